"""The scripts and brackets that follow a function's name."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from nareken_symbolic.syntax.reading.grammar.notation import VISIBLE_BRACKETS
from nareken_symbolic.syntax.reading.grammar.stream import Lexeme, Lexemes, Stream, bracketed
from nareken_symbolic.syntax.reading.grammar.tokens import Token, run_end


@dataclass
class Scripts:
    lower: Sequence[Token] = ()
    upper: Sequence[Token] = ()
    primes: list[Token] = field(default_factory=list)


def take_scripts(stream: Stream) -> Scripts:
    scripts = Scripts()
    while True:
        mark = stream.peek().text
        if mark == "'":
            scripts.primes.append(stream.take())
        elif mark == "_" and not scripts.lower:
            stream.take()
            scripts.lower = stream.script()
        elif mark == "^" and not scripts.upper and _is_plain_script(stream, scripts):
            stream.take()
            is_orders = stream.peek().text == "(" and not scripts.lower
            scripts.upper = [stream.take()] if is_orders else stream.script()
        else:
            return scripts


def take_limits(stream: Stream) -> tuple[Sequence[Token], Sequence[Token]]:
    """What stands under and over a sum, an integral or a limit."""
    scripts: dict[str, Sequence[Token]] = {}
    while stream.peek().text in {"_", "^"} - scripts.keys():
        mark = stream.take().text
        scripts[mark] = stream.script()
    return scripts.get("_", ()), scripts.get("^", ())


def _is_plain_script(stream: Stream, scripts: Scripts) -> bool:
    """After l_x the grammar reads a power such as ^-1 or ^0.5, unless more of the call follows."""
    if not scripts.lower or stream.peek(1).text in ("{", "*"):
        return True
    after = stream.tokens[run_end(stream.tokens, stream.position + 1) :][:1]
    return stream.source.is_latex and bool(after) and after[0].text == "("


def brackets(token: Token) -> Token | None:
    """The brackets that the token is, or that it holds in braces as sympy prints them."""
    if token.text == "{" and len(token.inner) == 1:
        token = token.inner[0]
    return token if token.text in VISIBLE_BRACKETS else None


def raised(stream: Stream, upper: Sequence[Token]) -> Lexemes:
    if not upper:
        return []
    if stream.peek().text in ("^", "**"):
        raise stream.error(stream.peek(), "This is a second superscript.", "Add brackets.")
    return [Lexeme("CARET", upper[0].start), *bracketed(upper[0], stream.read(upper))]
