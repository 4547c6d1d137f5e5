"""A system's declarations in the form that the algebra works on."""

from collections.abc import Collection
from functools import cached_property, lru_cache

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import HIGHEST_PLAIN_POWER, LONGEST_DEFINITION_BOUNDED
from nareken_symbolic.core.operators import OPERATORS, At, Statistic, Total
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Assumption, Input, Role, System, Variable
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    fresh,
    is_arithmetic,
    nodes,
    rewritten,
    size,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.functions import Theory, Universal
from nareken_symbolic.elaborate.defined_functions import in_distributions, without_bodies


class Definitions:
    """Writes out definitions on demand, and knows what holds before anything is solved."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._unknowns = frozenset(system.unknowns)
        self._expanded: dict[frozenset[sp.Symbol], dict[sp.Symbol, sp.Expr]] = {}
        self.formulas = {
            s: with_calls(without_bodies(system, v)) for s, v in system.definitions.items()
        }
        # A sum over a parameter looks into the other definitions, so this takes a second pass.
        self.formulas = {s: self.written(value) for s, value in self.formulas.items()}
        self._expanded.clear()

    def written(self, expression: sp.Basic) -> sp.Basic:
        """With defined functions written out, and unspecified ones as calls."""
        written = with_calls(without_bodies(self.system, expression))
        if not contains(BINDERS, written):
            return written
        return rewritten(written, lambda n: self.capturing(n) if isinstance(n, BINDERS) else None)

    def sides(self, names: Collection[str] | None = None) -> sp.Tuple:
        """Both sides of the equations with these names, or of all, written out."""
        chosen = (e for e in self.system.equations if names is None or e.name in names)
        sides = sp.Tuple(*(side for e in chosen for side in (e.left, e.right)))
        return self.expanded(self.written(sides))

    def capturing(self, series: sp.Expr) -> sp.Expr:
        """A sum over a symbol of the model moves it inside the definitions in its term too.

        An index that is no parameter gets a new name, as the solution has a value for the old one.
        """
        term, (*inner, (index, *ends)) = series.function, series.limits
        if inner:
            term = self.capturing(series.func(term, *inner))
        if (parameter := self.parameter_named(index)) is not None:
            term = _with_index(self.expanded(term), parameter, index)
        elif self.is_unclear(index, term):
            return series  # to be refused where it is used
        elif index in self._unknowns or index in self.formulas:
            renamed = fresh(index.name, [*self.system.by_symbol, series], bool(index.is_integer))
            term = substituted(self.expanded(term, frozenset({index})), {index: renamed})
            index = renamed
        elif not inner:
            return series
        return series.func(term, (index, *ends))

    def is_unclear(self, index: sp.Symbol, term: sp.Expr) -> bool:
        """Whether the index is no parameter, while the term may count on unknowns that adjust."""
        declared = self.system.declared.get(index.name)
        if not isinstance(declared, Variable) or declared.role in (Role.PARAMETER, Role.INDEX):
            return False
        term = self.expanded(term, frozenset({declared.symbol}))
        is_moved = any(node.has(index) for node in nodes(term) if isinstance(node, At | Total))
        is_moved |= contains(Statistic, term) and index in in_distributions(self.system)
        return is_moved or self.system.has_stopped_adjusting(declared.symbol, symbols(term))

    def refuse_unclear(self, series: sp.Expr) -> None:
        for index in series.variables:
            if self.is_unclear(index, series.function):
                raise UnsupportedError(f"it runs over {index}, which is no parameter of this model")

    def is_own(self, series: sp.Expr) -> bool:
        """Whether its indices are its own, and move nothing else in the model."""
        declared = (self.system.declared.get(index.name) for index in series.variables)
        return all(not isinstance(v, Variable) or v.role is Role.INDEX for v in declared)

    def parameter_named(self, index: sp.Symbol) -> sp.Symbol | None:
        declared = self.system.declared.get(index.name)
        if isinstance(declared, Variable) and declared.role is Role.PARAMETER:
            return declared.symbol
        return None

    def counterfactuals(self, stated: sp.Basic) -> list[sp.Expr]:
        """The parts that need the solution at other parameters or shocks, and not just nearby."""
        if not contains(
            (*OPERATORS, *BINDERS), written := self.expanded(self.written(_quantities(stated)))
        ):
            return []
        return [node for node in nodes(written) if self._is_counterfactual(node)]

    def varied(self, stated: sp.Basic) -> set[sp.Symbol]:
        """The parameters that a derivative, a mean, a series or another value moves."""
        found: set[sp.Symbol] = set()
        for node in nodes(self.expanded(self.written(_quantities(stated)))):
            found |= self.runs_over(node)
            if isinstance(node, Total):
                found |= symbols(node.args[1])
            elif isinstance(node, At):
                found |= {x for x, _ in node.args[1:]}
        return found

    def runs_over(self, node: sp.Basic) -> set[sp.Symbol]:
        """The parameters over which this mean, sum, product or integral runs."""
        if isinstance(node, Statistic):
            return {v.symbol for v in self.system.variables if v.distribution}
        indices = node.variables if isinstance(node, BINDERS) else ()
        return {x for x in map(self.parameter_named, indices) if x is not None}

    def _is_counterfactual(self, node: sp.Basic) -> bool:
        if isinstance(node, Total):
            return any(symbol.is_integer for symbol in symbols(node.args[1]))
        moves = isinstance(node, BINDERS) and any(map(self.parameter_named, node.variables))
        if moves or isinstance(node, Statistic):
            inside = node if isinstance(node, Statistic) else node.args[0]
            return not symbols(inside).isdisjoint(self._unknowns)
        return isinstance(node, At)

    def expanded(
        self, expression: sp.Basic, keeping: frozenset[sp.Symbol] = frozenset()
    ) -> sp.Basic:
        """With the definitions written out too, apart from those to keep."""
        known = self._expanded.setdefault(keeping, {})
        used = [s for s in sorted_symbols(expression) if s in self.formulas and s not in keeping]
        for symbol in (symbol for symbol in used if symbol not in known):
            known[symbol] = self.expanded(self.formulas[symbol], keeping)
        return substituted(expression, {s: known[s] for s in used}) if used else expression

    @cached_property
    def constants(self) -> frozenset[sp.Symbol]:
        """Definitions in parameters alone. The solver keeps them as they are: they read better."""
        moving = {*self._unknowns, *(v.symbol for v in self.system.variables if v.distribution)}
        opaque = (*OPERATORS, sp.Integral)
        moving |= {s for s, v in self.formulas.items() if contains(opaque, v) or v.has(sp.oo)}
        while added := {s for s, v in self.formulas.items() if symbols(v) & moving} - moving:
            moving |= added
        return frozenset(self.formulas.keys() - moving)

    @cached_property
    def bulky(self) -> frozenset[sp.Symbol]:
        """Constants, such as a compounded rate, that are best put in only after simplifying."""
        return frozenset(s for s in self.constants if any(map(_is_bulky, nodes(self.formulas[s]))))

    @cached_property
    def assumptions(self) -> list[tuple[Assumption, sp.Basic]]:
        """Those about the model's own point, each with its written form."""
        return [(a, self.written(a.relation)) for a in self.system.assumptions if not a.for_all]

    @cached_property
    def universals(self) -> tuple[Universal, ...]:
        """The assumptions that hold for all arguments of a function."""
        return tuple(self._universal(a) for a in self.system.assumptions if a.for_all)

    @cached_property
    def ranges(self) -> Domain:
        """The parameters in their ranges."""
        variables = [v for v in self.system.variables if v.role is Role.PARAMETER]
        functions = self.system.functions
        decaying = frozenset(f.name for f in functions if f.decays)
        theory = Theory({f.name: f.range for f in functions}, self.universals, decaying)
        calibration = {}
        for variable in variables:
            if isinstance(setting := self.system.settings.get(variable.name), Input):
                calibration[variable.symbol] = setting.value
        box = {variable.symbol: Interval.of(variable.range) for variable in variables}
        return Domain(box, theory=theory, hints=(Point(calibration),) if calibration else ())

    @cached_property
    def loose(self) -> Domain:
        """Parameters, constants and unknowns as if they were independent, with the assumptions."""
        box = {**self.ranges.box, **{x: self._interval(x) for x in self.system.unknowns}}
        stated = [r for _, r in self.assumptions if not contains(OPERATORS, self.expanded(r))]
        for symbol in self._in_order(self.bulky):
            box[symbol] = enclosure(self.expanded(symbol), box).meet(self._interval(symbol))
        exact = Domain(box, theory=self.ranges.theory).given(*self._facts(stated, self.bulky))
        box = dict(exact.box)
        for symbol in self._in_order(self.constants - self.bulky):
            value = self.expanded(symbol, self.bulky)
            short = value if size(value) <= LONGEST_DEFINITION_BOUNDED else self.formulas[symbol]
            interval = enclosure(short, box).meet(self._interval(symbol))
            if (
                self.system.equations
                and len(interval.signs) > 1
                and size(value) <= LONGEST_DEFINITION_BOUNDED
            ):
                interval = interval.meet(Interval.with_signs(exact.near(value).signs(value)))
            box[symbol] = interval
        return Domain(box, exact.facts, exact.theory).given(*self._facts(stated, self.constants))

    def _universal(self, assumption: Assumption) -> Universal:
        # New names, since the symbol may also be an unknown with a value of its own.
        names = {symbol: _primed(symbol) for symbol in assumption.for_all}
        relation = self.expanded(substituted(self.written(assumption.relation), names))
        declared = self.system.by_symbol
        ranges = {new: declared[s].range if s in declared else Range() for s, new in names.items()}
        return Universal(ranges, logic.as_fact(relation))

    def _facts(self, relations: list[sp.Basic], keeping: frozenset[sp.Symbol]) -> list[logic.Fact]:
        return [logic.as_fact(self.expanded(relation, keeping)) for relation in relations]

    def _interval(self, symbol: sp.Symbol) -> Interval:
        return Interval.of(self.system.by_symbol[symbol].range)

    def _in_order(self, defined: frozenset[sp.Symbol]) -> list[sp.Symbol]:
        return [symbol for symbol in self.formulas if symbol in defined]


@lru_cache(maxsize=64)
def definitions_of(system: System) -> Definitions:
    return Definitions(system)


def _quantities(stated: sp.Basic) -> sp.Tuple:
    """Apart from their relations: sympy would turn x = x into true."""
    return sp.Tuple(*(node for node in nodes(stated, skip=sp.Expr) if isinstance(node, sp.Expr)))


def _with_index(term: sp.Expr, parameter: sp.Symbol, index: sp.Symbol) -> sp.Expr:
    """A sum over a real parameter has a whole twin for an index. An operator needs the former."""

    def rule(node: sp.Basic) -> sp.Basic | None:
        if isinstance(node, OPERATORS):
            return substituted(node, {index: parameter})
        return None if contains(OPERATORS, node) else substituted(node, {parameter: index})

    return term if index == parameter else rewritten(term, rule)


def _is_bulky(node: sp.Basic) -> bool:
    if not is_arithmetic(node):
        return bool(node.args)
    return bool(node.is_Pow and abs(node.exp) > HIGHEST_PLAIN_POWER)


def _primed(symbol: sp.Symbol) -> sp.Symbol:
    name = f"{symbol.name}'"
    return sp.Symbol(name, integer=True) if symbol.is_integer else sp.Symbol(name, real=True)
