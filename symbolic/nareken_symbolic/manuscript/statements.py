"""What a document states, as data: each link of each formula, and what became of each display."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

import sympy as sp

from nareken_symbolic.core.files import Location
from nareken_symbolic.manuscript.explicit.rewriter import Rewriter
from nareken_symbolic.manuscript.explicit.units import rewritten
from nareken_symbolic.manuscript.notation import Notation
from nareken_symbolic.manuscript.passages import Text
from nareken_symbolic.manuscript.prose import Context
from nareken_symbolic.manuscript.sides import Side, read_quantity, read_side
from nareken_symbolic.manuscript.symbols import Symbols
from nareken_symbolic.syntax.reading.grammar.source import Source, quoted
from nareken_symbolic.syntax.reading.grammar.tokenising import tokenise
from nareken_symbolic.syntax.reading.grammar.tokens import Token


class Role(Enum):
    PREMISE = auto()
    STEP = auto()
    UNMARKED = auto()  # the text does not say: a step if it follows, and otherwise a premise


@dataclass(frozen=True)
class Place:
    """Where a statement stands. Each field counts from the start of the document.

    A `setting` ends at an example, at "now suppose" and at the heading of a section.
    `variable` is that of the last integral.
    """

    passage: int
    order: int
    formula: int
    paragraph: int
    setting: int
    headings: tuple[str, ...]
    variable: Token | None = None


@dataclass(frozen=True, eq=False)
class Statement:
    """One link: two neighbouring sides, and the sign between them.

    A display with no relation, such as an objective, has the sign "" and one side twice. `name`
    is how a result cites it: "(4)", or "line 212". `link` counts the links before it in its
    chain. `cited` are the statements that its prose refers to. A statement is `qualified` by
    words or a condition that could not be read.
    """

    number: int
    left: Side
    sign: str
    right: Side
    role: Role
    name: str
    location: Location
    place: Place
    context: Context
    is_display: bool
    link: int = 0
    conditions: tuple[sp.Basic, ...] = ()
    cited: tuple[int, ...] = ()
    qualified: bool = False
    accepted: str | None = None

    @property
    def is_equation(self) -> bool:
        return self.sign == "="


@dataclass(frozen=True)
class Display:
    """`reason` says why it was not read, in whole or in part."""

    location: Location
    passage: int
    headings: tuple[str, ...]
    reason: str = ""

    @property
    def is_read(self) -> bool:
        return not self.reason


@dataclass(frozen=True)
class Reading:
    """A document as it was read. `ids` has the id of the claim for each possible step.

    `outline` has each heading after those above it, and `labels` what each label prints as.
    """

    text: Text
    decimal: str
    notation: Notation
    symbols: Symbols
    statements: tuple[Statement, ...]
    displays: tuple[Display, ...]
    ids: Mapping[int, str]
    outline: tuple[tuple[str, ...], ...]
    labels: Mapping[str, str]

    def side(self, statement: Statement, text: str) -> Side:
        """Other LaTeX, read as if it stood in the statement."""
        rewrite = self._rewriter(statement, text)
        return read_side(tokenise(rewrite.source, rewrite.source.formula), text, rewrite)

    def value(self, statement: Statement, text: str) -> sp.Expr:
        """The same, in its likeliest reading only."""
        rewrite = self._rewriter(statement, text)
        return read_quantity(tokenise(rewrite.source, rewrite.source.formula), rewrite)

    def _rewriter(self, statement: Statement, text: str) -> Rewriter:
        source, place = Source(quoted(text), self.decimal), statement.place
        return Rewriter(rewritten, source, self.notation, self.symbols, place.order, place.variable)
