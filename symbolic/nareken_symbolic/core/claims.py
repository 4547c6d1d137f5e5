"""What a paper says, as immutable data: one class for each kind of statement."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, ClassVar

import sympy as sp

from nareken_symbolic.core.files import Location
from nareken_symbolic.core.operators import Solvable
from nareken_symbolic.core.printed_numbers import PrintedNumber
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import Setting
from nareken_symbolic.core.trees import nodes

Settings = tuple[tuple[str, Setting], ...]


@dataclass(frozen=True)
class Identity:
    """`of` equals each of `printed`."""

    kind: ClassVar = "formula"
    of: sp.Expr
    printed: tuple[sp.Expr, ...]


@dataclass(frozen=True)
class AtRest(Identity):
    """The steady state meets the `equation` of this name, for all parameters near their values."""

    equation: str = ""


@dataclass(frozen=True)
class Number:
    """`of`, less its value at the settings `minus`, rounds to the printed number."""

    kind: ClassVar = "number"
    of: sp.Expr
    printed: PrintedNumber
    minus: Settings | None = None
    round_first: bool = False


@dataclass(frozen=True)
class Effect:
    """The sign of the change in `of` as the parameters in `by` rise."""

    kind: ClassVar = "sign"
    of: sp.Expr
    by: sp.Expr
    sign: Sign


@dataclass(frozen=True)
class Holds:
    kind: ClassVar = "relation"
    relation: sp.Basic


@dataclass(frozen=True)
class Possible:
    kind: ClassVar = "possibility"
    relation: sp.Basic


@dataclass(frozen=True)
class Threshold:
    kind: ClassVar = "threshold"
    relation: sp.Basic
    condition: sp.Basic


@dataclass(frozen=True)
class Limit:
    kind: ClassVar = "limit"
    of: sp.Expr
    parameter: sp.Symbol
    to: sp.Expr
    value: sp.Expr


@dataclass(frozen=True)
class Extremum:
    """`of` is largest, or smallest, over the parameter `over` where the equation `where` holds."""

    kind: ClassVar = "extremum"
    of: sp.Expr
    over: sp.Symbol
    where: sp.Basic
    largest: bool


@dataclass(frozen=True)
class Approximation:
    """`printed` agrees with `of` to `order` in `small`, and to `within` on the `box`."""

    kind: ClassVar = "approximation"
    of: sp.Expr
    printed: sp.Expr
    small: tuple[sp.Expr, ...]
    order: int
    within: sp.Expr | None
    box: tuple[tuple[sp.Symbol, Range], ...]


@dataclass(frozen=True)
class Estimate:
    """What a simulation found: a mean with its standard error, over so many paths."""

    mean: float
    standard_error: float = 0.0
    paths: int = 1


@dataclass(frozen=True)
class Simulated:
    """A printed number or sign, against a function from a number of paths to an estimate."""

    kind: ClassVar = "simulation"
    quantity: str
    run: Callable[[int], Estimate]
    printed: PrintedNumber | Sign
    paths: int


@dataclass(frozen=True)
class Uncheckable:
    kind: ClassVar = "uncheckable"
    printed: str
    reason: str


@dataclass(frozen=True)
class Citation:
    """An earlier statement of a manuscript, by the name that a reader knows it by."""

    name: str
    location: Location
    is_undecided: bool = False


@dataclass(frozen=True)
class Step:
    """A step of a manuscript: as `printed` in LaTeX, read as the `relation`, and put right."""

    kind: ClassVar = "step"
    printed: str
    relation: sp.Basic
    premises: tuple[Citation, ...] = ()
    corrected: str = ""


Statement = (
    Identity
    | Number
    | Effect
    | Holds
    | Possible
    | Threshold
    | Limit
    | Extremum
    | Approximation
    | Simulated
    | Uncheckable
    | Step
)


@dataclass(frozen=True)
class Cell:
    """The place of a claim in a table."""

    table: str
    row: str
    column: str


class Origin(StrEnum):
    """Whose statement a claim is."""

    PAPER = "paper"
    DEFINITION = "definition"  # the paper's, but the model is built to make it true
    ADDED = "added"  # the checker's: a correction or a consequence


@dataclass(frozen=True)
class Claim:
    """A statement, with where it stands and what is known about it.

    With `at`, it speaks of the calibration, changed by those settings. `place` is its place in
    the paper, and `location` the line of the manuscript or paper file that states it. With
    `has_rounding`, one of its formulas came with a computed float. `quote` holds the authors' own
    words, and `typed` each formula that was given as text, with that text. `implied` are the parts
    of `given` that go without saying: a function that it calls has no value without them.
    """

    id: str
    statement: Statement
    given: sp.Basic | None = None
    at: Settings | None = None
    place: str = ""
    about: str = ""
    erratum: str | None = None
    reconstructed: bool = False
    time_limit: float | None = None
    location: Location | None = None
    cell: Cell | None = None
    has_rounding: bool = False
    quote: str = ""
    ambiguous: bool = False
    is_explained: bool = True  # if refuted: with a nearer witness, its impact and a repair
    origin: Origin = Origin.PAPER
    corrects: str | None = None
    typed: tuple[tuple[sp.Basic, str], ...] = field(default=(), compare=False)
    implied: tuple[sp.Basic, ...] = ()

    @property
    def stated_given(self) -> sp.Basic | None:
        if self.given is None or not self.implied:
            return self.given
        stated = [part for part in sp.And.make_args(self.given) if part not in self.implied]
        return sp.And(*stated) if stated else None

    @property
    def kind(self) -> str:
        return str(self.statement.kind)


def formulas(statement: Statement) -> list[sp.Basic]:
    """All quantities and relations in it."""
    parts = (p if isinstance(p, tuple) else (p,) for p in vars(statement).values())
    return [formula for part in parts for formula in part if isinstance(formula, sp.Basic)]


def varied(statement: Statement) -> list[sp.Symbol]:
    """The parameters that the statement itself moves, whatever their calibration."""
    if isinstance(statement, Approximation):
        return [*statement.small, *(symbol for symbol, _ in statement.box)]
    if isinstance(statement, Limit | Extremum):
        return [statement.parameter if isinstance(statement, Limit) else statement.over]
    return []


def _with_formulas(statement: Statement, change: Callable[[sp.Basic], sp.Basic]) -> Statement:
    """With each quantity and relation changed. What the statement moves stays."""
    kept = ("by", "parameter", "over", "small", "box")
    changes: dict[str, Any] = {}
    for name, part in vars(statement).items():
        if name not in kept and isinstance(part, sp.Basic):
            changes[name] = change(part)
        elif name == "printed" and isinstance(part, tuple):
            changes[name] = tuple(map(change, part))
    return replace(statement, **changes)


def mapped(claim: Claim, change: Callable[[sp.Basic], sp.Basic]) -> Claim:
    given = None if claim.given is None else change(claim.given)
    return replace(claim, statement=_with_formulas(claim.statement, change), given=given)


def formulas_in(claim: Claim) -> list[sp.Basic]:
    return [*formulas(claim.statement), *([] if claim.given is None else [claim.given])]


def solvables(claim: Claim) -> list[Solvable]:
    return [node for node in nodes(*formulas_in(claim)) if isinstance(node, Solvable)]
