"""A model as immutable data: what the solver, the provers and the exports are given."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core.errors import ModelError, suggestion
from nareken_symbolic.core.ranges import Range

SLOT = "·"
"""Where an argument goes, in the name of a function from a `Family`."""


class Role(StrEnum):
    PARAMETER = "parameter"
    UNKNOWN = "unknown"
    DEFINITION = "definition"
    INDEX = "index"


@dataclass(frozen=True)
class Distribution:
    """What is known of a random parameter. Different random parameters are independent.

    A discrete one has `outcomes`: each value with its probability.
    """

    mean: sp.Expr
    deviation: sp.Expr | None
    normal: bool
    outcomes: tuple[tuple[sp.Expr, sp.Expr], ...] = ()

    @property
    def parts(self) -> list[sp.Expr]:
        """The formulas that fix it."""
        moments = [self.mean] if self.deviation is None else [self.mean, self.deviation]
        return [part for outcome in self.outcomes for part in outcome] or moments

    def mapped(self, change: Callable[[sp.Expr], sp.Expr]) -> "Distribution":
        deviation = None if self.deviation is None else change(self.deviation)
        outcomes = tuple((change(x), change(p)) for x, p in self.outcomes)
        return Distribution(change(self.mean), deviation, self.normal, outcomes)

    def centred(self) -> "Distribution":
        outcomes = tuple((x - self.mean, p) for x, p in self.outcomes)
        return replace(self, mean=sp.S.Zero, outcomes=outcomes)

    def support(self, shock: sp.Expr) -> list[sp.Basic]:
        """For a discrete one: that the shock is one of its outcomes."""
        options = [sp.Eq(shock, x, evaluate=False) for x, _ in self.outcomes]
        return [sp.Or(*options)] if options else []


@dataclass(frozen=True)
class Variable:
    """A declared symbol. A definition has a `value`; a shock has a `distribution`.

    It has a `former_role` if `reclose` or `redefine` changed its role. An unknown with a
    `start` means the solution that Newton's method reaches from there, whatever others exist.
    """

    symbol: sp.Symbol
    role: Role
    range: Range
    tex: str
    about: str = ""
    value: sp.Expr | None = None
    distribution: Distribution | None = None
    former_role: Role | None = None
    start: sp.Rational | None = None

    @property
    def name(self) -> str:
        return str(self.symbol.name)

    @property
    def integer(self) -> bool:
        return bool(self.symbol.is_integer)


@dataclass(frozen=True)
class Function:
    """A declared function or sequence: unspecified, unless it has a `body`.

    One that `decays` ends, or falls at least geometrically, as its last argument grows. A claim
    that calls a function speaks only of arguments in its `domain`. The `assumptions` of one from a
    family join the model's when it is used.
    """

    name: str
    range: Range
    tex: str
    about: str = ""
    body: sp.Lambda | None = None
    decays: bool = False
    domain: sp.Lambda | None = None
    assumptions: tuple["Assumption", ...] = ()

    @property
    def symbol(self) -> Any:
        return sp.Function(self.name, real=True)


@dataclass(frozen=True)
class Path(Function):
    """An unknown at each date; with a `distribution`, a new draw at each date.

    `initial` holds the values that are given, by date. `level` is its steady state, where the
    model itself declares that, as a definition or an unknown.
    """

    initial: tuple[tuple[int, sp.Expr], ...] = ()
    distribution: Distribution | None = None
    level: sp.Symbol | None = None


@dataclass(frozen=True)
class Equation:
    """A first-order condition has the `choice` that it is for, and its `objective`.

    The means and integrals in `worked_out` were closed for it, with their unknowns as constants.
    """

    name: str
    left: sp.Expr
    right: sp.Expr
    about: str = ""
    choice: sp.Symbol | None = None
    objective: sp.Expr | None = None
    worked_out: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True)
class Assumption:
    """A relation that holds on the domain, for every value of the symbols in `for_all`."""

    relation: sp.Basic
    about: str = ""
    for_all: tuple[sp.Symbol, ...] = ()


@dataclass(frozen=True)
class Law:
    """An equation on paths. With the time in it, it holds at each date from `first` to `last`.

    The condition for a `free_end` lapses if another condition has that value.
    """

    name: str
    left: sp.Expr
    right: sp.Expr
    about: str = ""
    first: int = 0
    last: sp.Expr = sp.oo
    free_end: sp.Expr | None = None

    @property
    def residual(self) -> sp.Expr:
        return self.left - self.right


@dataclass(frozen=True)
class Plan:
    """A choice of paths that maximises the sum or integral of `discount` * `reward`.

    Each of the `constraints` is a multiplier with what it keeps at zero, in current value. Under
    the transversality condition, each price times its stock in `vanishing` tends to zero.
    """

    name: str
    discount: sp.Expr
    reward: sp.Expr
    choices: tuple[str, ...]
    constraints: tuple[tuple[sp.Expr, sp.Expr], ...]
    vanishing: tuple[tuple[sp.Expr, sp.Expr], ...]


@dataclass(frozen=True)
class Dynamics:
    """What a model says about time. `bounds` are the assumptions on paths."""

    time: sp.Symbol
    laws: tuple[Law, ...] = ()
    bounds: tuple[Assumption, ...] = ()
    plans: tuple[Plan, ...] = ()
    no_bubbles: bool = False

    @property
    def is_continuous(self) -> bool:
        return not self.time.is_integer


@dataclass(frozen=True)
class Tabulated:
    """A function given by data: `values` from index `first` on, then `after` if that is known.

    With `rows`, it has an argument before that index, and `values` has such a run for each row,
    with None for a gap. If it `is_linear`, it also has values between the whole numbers.
    """

    first: int
    values: tuple[sp.Rational | None, ...]
    after: sp.Rational | None = None
    rows: range | None = None
    is_linear: bool = False

    @property
    def arity(self) -> int:
        return 2 if self.rows else 1

    @property
    def end(self) -> int:
        """The first index that has no data."""
        return self.first + len(self.values) // len(self.rows or [0])

    def at(self, *arguments: int | Fraction) -> sp.Rational | None:
        *row, index = arguments
        if len(arguments) != self.arity or index < self.first:
            return None
        if self.rows and (row[0] % 1 or int(row[0]) not in self.rows):
            return None
        if index >= self.end:
            return self.after
        if share := index % 1:
            low, high = self.at(*row, index // 1), self.at(*row, index // 1 + 1)
            if not self.is_linear or low is None or high is None:
                return None
            return low + sp.Rational(share) * (high - low)
        start = self.rows.index(int(row[0])) * (self.end - self.first) if self.rows else 0
        return self.values[start + int(index) - self.first]


@dataclass(frozen=True)
class Input:
    """A calibrated number.

    It is exact, unless it was printed rounded to `step`. It is `assumed` when the paper does
    not print it.
    """

    value: sp.Expr
    step: sp.Rational | None = None
    assumed: bool = False


Setting: TypeAlias = Input | Tabulated | sp.Lambda


class Written(NamedTuple):
    """A call as it stands among a formula's tokens, up to `end`; a `power` may stand inside it."""

    name: str
    arguments: tuple[Sequence[Any], ...]
    end: int
    power: tuple[Any, ...] = ()


class Family(ABC):
    """Functions that are too many to declare one by one, such as a field's standard notation."""

    @abstractmethod
    def function(self, name: str) -> Function | None:
        """The member with this name."""

    @abstractmethod
    def find(
        self, tokens: Sequence[Any], start: int, text: str, system: "System"
    ) -> Written | None:
        """The member that is written at this token. A ValueError says why it cannot be read."""

    @abstractmethod
    def extends(self, name: str) -> bool:
        """Whether it reads and calls this declared function too."""

    @abstractmethod
    def call(self, name: str, arguments: Sequence[sp.Expr]) -> sp.Expr | None:
        """The call that is meant by this name, which may depend on the arguments being whole."""

    @abstractmethod
    def neighbours(self, call: sp.Expr, beside: Sequence[sp.Expr]) -> list[sp.Expr]:
        """Calls that may have been meant in its place, or lost, in a formula with these calls."""

    @abstractmethod
    def examples(self, system: "System", stated: sp.Basic) -> Iterator[Mapping[str, Setting]]:
        """Typical settings, whose functions meet all that is assumed for every argument."""


class _Declared(dict[str, Variable | Function]):
    """It lists what was declared, but also finds the members of families."""

    def __init__(self, items: Mapping[str, Variable | Function], families: Sequence[Family]):
        super().__init__(items)
        self._families = families

    def __missing__(self, name: str) -> Function:
        for family in self._families:
            if (found := family.function(name)) is not None:
                return found
        raise KeyError(name)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.get(name) is not None

    def get(self, name: str, default: Any = None) -> Any:
        try:
            return self[name]
        except KeyError:
            return default


@dataclass(frozen=True)
class System:
    """Everything declared in a model.

    `calibration` is keyed by name. With `has_rounding`, a formula came with a computed float.
    The `special` definitions are parameters that were given a formula, to check one case.
    The `tried` shocks were given outcomes, to look for a witness.
    Without `has_ranges` it comes from a file that states none, and a claim speaks only of points
    where it has a value.
    """

    title: str
    variables: tuple[Variable, ...] = ()
    functions: tuple[Function, ...] = ()
    equations: tuple[Equation, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    calibration: tuple[tuple[str, Setting], ...] = ()
    has_rounding: bool = False
    dynamics: Dynamics | None = None
    families: tuple[Family, ...] = ()
    special: tuple[sp.Symbol, ...] = ()
    tried: tuple[sp.Symbol, ...] = ()
    matrices: tuple[tuple[str, sp.Expr], ...] = ()
    matrix_assumptions: tuple[sp.Basic, ...] = ()  # on those of any size
    has_ranges: bool = True

    def __hash__(self) -> int:
        return hash((self.title, self.variables[-3:], self.equations[-3:], len(self.variables)))

    def __reduce__(self) -> tuple[Any, ...]:
        return System, tuple(getattr(self, part.name) for part in fields(self))

    def with_variable(self, added: Variable) -> "System":
        grown = replace(self, variables=(*self.variables, added))
        return self._passing_on(grown, added)

    def with_equation(self, added: Equation) -> "System":
        return self._passing_on(replace(self, equations=(*self.equations, added)))

    def with_family(self, added: Family) -> "System":
        return replace(self, families=(*self.families, added))

    def has_domain(self, part: sp.Basic) -> bool:
        """Whether it is a call of a function that has a `domain`."""
        function = self.declared.get(part.name) if isinstance(part, AppliedUndef) else None
        return isinstance(function, Function) and function.domain is not None

    def calls(self, *stated: sp.Basic) -> list[AppliedUndef]:
        """Those in the formulas and in the definitions that they use, but not inside functions."""
        found, seen, pending = set[AppliedUndef](), set[sp.Basic](), list(stated)
        while pending:
            if (formula := pending.pop()) not in seen:
                seen.add(formula)
                found |= formula.atoms(AppliedUndef)
                pending += [self.definitions.get(s, s) for s in formula.atoms(sp.Symbol)]
        return sorted(found, key=str)

    def using(self, *stated: sp.Basic) -> "System":
        """With the members of families declared that these formulas or the model itself call."""
        if not self.families:
            return self
        own = [side for e in self.equations for side in (e.left, e.right)]
        own += [*self.definitions.values(), *(a.relation for a in self.assumptions)]
        system, pending = self, [*stated, *own, *(f.body for f in self.functions if f.body)]
        while pending:
            for name in sorted({call.name for call in pending.pop().atoms(AppliedUndef)}):
                added = system.declared[name]
                if isinstance(added, Function) and added not in system.functions:
                    assumptions = (*system.assumptions, *added.assumptions)
                    functions = (*system.functions, added)
                    system = replace(system, functions=functions, assumptions=assumptions)
                    pending += [added.body] if added.body else []
        return system

    @cached_property
    def declared(self) -> Mapping[str, Variable | Function]:
        everything: tuple[Variable | Function, ...] = (*self.variables, *self.functions)
        return self._with_families({item.name: item for item in everything})

    @cached_property
    def by_symbol(self) -> Mapping[sp.Symbol, Variable]:
        return {variable.symbol: variable for variable in self.variables}

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return self._with_role(Role.PARAMETER)

    @cached_property
    def unknowns(self) -> tuple[sp.Symbol, ...]:
        return self._with_role(Role.UNKNOWN)

    @cached_property
    def paths(self) -> Mapping[str, Path]:
        """By name, with the shocks over time."""
        return {f.name: f for f in self.functions if isinstance(f, Path)}

    @cached_property
    def definitions(self) -> Mapping[sp.Symbol, sp.Expr]:
        """Each defined symbol with its formula as declared, which may use other definitions."""
        return {v.symbol: v.value for v in self.variables if v.value is not None}

    @cached_property
    def settings(self) -> Mapping[str, Setting]:
        return dict(self.calibration)

    def has_stopped_adjusting(self, symbol: sp.Symbol, others: Iterable[sp.Symbol]) -> bool:
        """Whether the symbol is a parameter no more, and one of the others used to follow it."""
        variable = self.by_symbol.get(symbol)
        if variable is None or variable.former_role is not Role.PARAMETER:
            return False
        found = (self.by_symbol[x] for x in others if x != symbol and x in self.by_symbol)
        return any(v.role is Role.UNKNOWN or v.former_role is Role.UNKNOWN for v in found)

    def lookup(self, name: str) -> Variable | Function:
        """What the name was declared as."""
        if name not in self.declared:
            raise ModelError(
                f"{name} is not declared in the model {self.title!r}."
                f"{suggestion(name, self.declared)}\n"
                "Declare it with model.parameter, model.unknown, model.define or model.function."
            )
        return self.declared[name]

    def _passing_on(self, grown: "System", *added: Variable) -> "System":
        """Hand the cached look-ups to a copy: building them anew is slow in a large model."""
        vars(grown)["declared"] = self._with_families(
            {**self.declared, **{v.name: v for v in added}}
        )
        vars(grown)["by_symbol"] = {**self.by_symbol, **{v.symbol: v for v in added}}
        return grown

    def _with_families(self, named: dict[str, Any]) -> Mapping[str, Variable | Function]:
        return _Declared(named, self.families) if self.families else named

    def _with_role(self, role: Role) -> tuple[sp.Symbol, ...]:
        return tuple(variable.symbol for variable in self.variables if variable.role is role)
