"""What all parts of the rewriting share: the notation, the symbols, and the doubts so far."""

from collections.abc import Callable
from dataclasses import dataclass, field

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.printed_numbers import PrintedNumber
from nareken_symbolic.manuscript.explicit.terms import Unit, grouped, sign, word
from nareken_symbolic.manuscript.names import Tokens, Written, arguments, written
from nareken_symbolic.manuscript.notation import Notation
from nareken_symbolic.manuscript.symbols import Name, Symbols
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.tokens import Token

Found = tuple[list[Unit], int]
"""What some tokens stand for, and where they end."""


@dataclass
class Rewriter:
    """Called with tokens, it gives their explicit form. `place` is the formula's number.

    Where a reader could hesitate it takes the likelier meaning, or with `contrary` the other,
    and is then `in_doubt`. A number that `is_rounded` becomes a symbol, listed in `inputs`.
    `variable` is that of the last integral, for the [F]_a^b that follows it.
    """

    rewrite: Callable[["Rewriter", Tokens, int], list[Token]]
    source: Source
    notation: Notation
    symbols: Symbols
    place: int
    variable: Token | None = None
    contrary: bool = False
    is_rounded: Callable[[PrintedNumber], bool] = lambda _: False
    in_doubt: bool = False
    has_matrices: bool = False
    numbers: list[PrintedNumber] = field(default_factory=list)
    inputs: dict[str, PrintedNumber] = field(default_factory=dict)

    def __call__(self, tokens: Tokens, integrals: int = 0) -> list[Token]:
        """`integrals` counts those around the tokens that still wait for their dx."""
        return self.rewrite(self, tokens, integrals)

    def either(self, likelier: bool, is_in_doubt: bool = True) -> bool:
        self.in_doubt |= is_in_doubt
        return likelier != (self.contrary and is_in_doubt)

    def name(self, where: Token, name: Name) -> Token:
        plain = self.symbols.named(name)
        return word(where, plain, self.symbols.symbol(plain))

    def written(self, tokens: Tokens, start: int = 0) -> Written | None:
        return written(tokens, start, self.notation.words) if start < len(tokens) else None

    def arguments(self, tokens: Tokens) -> list[Tokens]:
        return arguments(tokens, self.source.decimal)

    def raised(self, base: list[Token], power: Tokens) -> list[Token]:
        if not power:
            return base
        where = power[0]
        return [grouped(where, base), sign(where, "^"), grouped(where, self(power))]

    def error(self, where: Token, cause: str) -> ReadError:
        return self.source.error(where.start, cause)
