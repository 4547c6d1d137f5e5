"""A model's numbers and data, put into closed forms."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, partial

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls, with_functions
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.obligations import Obligation
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.analysis.sums import ClosedForms, written_out
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.claims import Settings
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.system import Input, Role, Setting, System, Tabulated
from nareken_symbolic.core.trees import layers, nodes, parts, rewritten, substituted, symbols
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.elaborate.defined_functions import without_bodies
from nareken_symbolic.elaborate.definitions import definitions_of


@dataclass(frozen=True)
class Calibration:
    """With `loose`, an input that was printed rounded ranges over all that rounds to it."""

    system: System
    settings: Mapping[str, Setting] = field(default_factory=dict)
    loose: bool = False

    @classmethod
    def of(cls, system: System, changes: Settings) -> "Calibration":
        settings = {**system.settings, **dict(changes)}
        defined = {f.name for f in system.functions if f.body is not None}
        return cls(system, {name: s for name, s in settings.items() if name not in defined})

    def without(self, symbols: Iterable[sp.Symbol]) -> "Calibration":
        names = {symbol.name for symbol in symbols}
        return replace(self, settings={n: s for n, s in self.settings.items() if n not in names})

    def fixed_by(self, given: sp.Basic) -> dict[sp.Symbol, sp.Expr]:
        """The numbers, and the parameters that a condition sets equal to other parameters."""
        system, values = self.system, dict(self.numbers)
        for equality in (part for part in sp.And.make_args(given) if isinstance(part, sp.Eq)):
            for x, value in (equality.args, equality.args[::-1]):
                others = symbols(value) & {x, *values, *system.unknowns, *system.definitions}
                if x in system.parameters and x not in values and not others:
                    values[x] = value
                    break
        return values

    @cached_property
    def inputs(self) -> dict[sp.Symbol, Input]:
        found = {self.system.lookup(name).symbol: s for name, s in self.settings.items()}
        return {symbol: setting for symbol, setting in found.items() if isinstance(setting, Input)}

    @cached_property
    def numbers(self) -> dict[sp.Symbol, sp.Expr]:
        return {s: i.value for s, i in self.inputs.items() if not (self.loose and i.step)}

    @cached_property
    def spans(self) -> dict[sp.Symbol, Interval]:
        found = {}
        for symbol, given in self.inputs.items():
            if given.step:
                low, high = (Fraction(str(given.value + side * given.step / 2)) for side in (-1, 1))
                bounds = Interval.of(self.system.by_symbol[symbol].range)
                found[symbol] = Interval(low, high, False, False).meet(bounds)
        return found

    @cached_property
    def tables(self) -> dict[str, Tabulated]:
        return {name: s for name, s in self.settings.items() if isinstance(s, Tabulated)}

    @cached_property
    def point(self) -> Point:
        return Point(self.numbers, self.tables)

    def with_formulas(self, expression: sp.Expr) -> sp.Expr:
        """With the functions that were calibrated by a formula written out."""
        bodies = {
            name: sp.Lambda(
                body.variables, definitions_of(self.system).expanded(with_calls(body.expr))
            )
            for name, body in self.settings.items()
            if isinstance(body, sp.Lambda)
        }
        return with_functions(expression, bodies)

    def applied(self, expression: sp.Expr) -> sp.Expr:
        if not self.settings:
            return expression
        expression = substituted(self.with_formulas(expression), self.numbers)
        if not any(isinstance(n, Call) and n.name in self.tables for n in nodes(expression)):
            return expression
        return rewritten(written_out(rewritten(expression, self._ended)), self._looked_up)

    def obligation(self, wanted: Obligation) -> Obligation:
        """With the numbers put in. Data are looked up for each value of an index in turn."""
        if not any(
            isinstance(n, Call) and n.name in self.tables for n in nodes(*logic.values(wanted.fact))
        ):
            return wanted.mapped(self.applied)
        numbered = wanted.mapped(lambda value: substituted(self.with_formulas(value), self.numbers))
        facts = (logic.mapped(fact, self.applied) for fact in self._instances(numbered))
        return Obligation(wanted.kind, logic.every(*facts))

    def _instances(self, wanted: Obligation) -> Iterator[logic.Fact]:
        if not wanted.binders:
            yield wanted.fact
            return
        outer, *inner = wanted.binders
        last = outer.last
        if last is sp.oo:  # past the end of the data, nothing changes
            last = outer.first + max(table.end - table.first for table in self.tables.values())
        if not (outer.index.is_integer and outer.first.is_Integer and last.is_Integer):
            raise UnsupportedError("a sum over data needs numbers for its ends")
        for at in ({outer.index: sp.Integer(k)} for k in range(outer.first, last + 1)):
            each = replace(wanted, binders=tuple(inner))
            yield from self._instances(each.mapped(partial(substituted, values=at)))

    def narrowed(self, domain: Domain) -> Domain:
        if not self.settings:
            return domain
        fixed = domain.substituted(self.numbers)
        compound = [*fixed.calls, *parts((sp.Sum, sp.Product), *logic.values(*fixed.facts))]
        changes = {node: new for node in compound if (new := self.applied(node)) != node}
        spans = [within(symbol, span) for symbol, span in self.spans.items() if self.loose]
        return fixed.substituted(changes).given(*spans)

    def _ended(self, node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, sp.Sum) or node.limits[-1][2] is not sp.oo:
            return None
        term, index, first, _ = layers(node)
        last, beyond = self.point.past_the_data(node)
        if sp.expand(beyond) == 0:
            return sp.Sum(term, (index, first, last))
        last, forms = max(last, self.point.shown(first)), ClosedForms(Domain({}))
        rest = forms.closed(sp.Sum(rewritten(beyond, self._looked_up), (index, last + 1, sp.oo)))
        if not all(map(self.point.holds, forms.convergence)):
            raise UnsupportedError("a sum diverges where its data have ended")
        return sp.Sum(term, (index, first, last)) + rest

    def _looked_up(self, node: sp.Basic) -> sp.Basic | None:
        if not isinstance(node, Call) or node.name not in self.tables:
            return None
        if symbols(node):
            raise UnsupportedError(
                f"the data for {node.name} need a number for {min(map(str, symbols(node)))}"
            )
        return self.point.shown(node)


def specialised(system: System, values: Mapping[sp.Symbol, sp.Expr]) -> System:
    """The system with formulas for some parameters: at a pole, it has to be solved afresh."""
    variables = (
        replace(v, role=Role.DEFINITION, value=values[v.symbol]) if v.symbol in values else v
        for v in system.variables
    )
    names = {symbol.name for symbol in values}
    calibration = tuple(pair for pair in system.calibration if pair[0] not in names)
    special = (*system.special, *values)
    return replace(system, variables=tuple(variables), calibration=calibration, special=special)


def with_calibrated_functions(system: System, settings: Mapping[str, Setting]) -> System:
    """A function whose calibration holds a parameter moves with it, so it has to go in first."""
    bodies = {n: s for n, s in settings.items() if isinstance(s, sp.Lambda) and s.free_symbols}
    if not bodies:
        return system
    functions = tuple(replace(f, body=bodies.get(f.name, f.body)) for f in system.functions)
    calibration = tuple(pair for pair in system.calibration if pair[0] not in bodies)
    defined = replace(system, functions=functions, calibration=calibration)
    settled = (a for a in system.assumptions if a.for_all)
    gone = [a for a in settled if not without_bodies(defined, a.relation).atoms(AppliedUndef)]
    return replace(defined, assumptions=tuple(a for a in system.assumptions if a not in gone))
