"""Expressions in the parameters alone, by way of one solution's steps."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import change, derivative, with_calls
from nareken_symbolic.algebra.definedness import Needs, needs, without_fractions
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.kinks import edges, off_the_edge
from nareken_symbolic.algebra.normal import product, tidy
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.algebra.trees import (
    Series,
    UnsupportedError,
    contains,
    degree,
    is_rational_function,
    size,
    sorted_symbols,
    symbols,
)
from nareken_symbolic.analysis.expectations import expectation
from nareken_symbolic.analysis.sums import Closer
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.operators import At, Expectation, Total
from nareken_symbolic.solving.writing import OPERATORS, writer
from nareken_symbolic.system import System, rebuilt, substituted

if TYPE_CHECKING:
    from nareken_symbolic.solution import Step

Changes = dict[sp.Symbol, sp.Expr]
_LONG_CHAIN = 25
_LONGEST_TIDIED, _HIGHEST_TIDIED = 3000, 80


@dataclass
class Notes:
    """What closing an expression came across, in closed form.

    `edges` keep a derivative away from kinks, `moves` are other parameter values at which it looks, and `directions` the parameters by
    which it is differentiated.
    """

    needs: Needs = field(default_factory=Needs)
    edges: list[Fact] = field(default_factory=list)
    moves: list[Changes] = field(default_factory=list)
    directions: set[sp.Symbol] = field(default_factory=set)

    def add(self, other: "Notes") -> None:
        self.needs.real += other.needs.real
        self.needs.regular += other.needs.regular
        self.edges += other.edges
        self.moves += other.moves
        self.directions |= other.directions


class Closure:
    def __init__(self, system: System, steps: Sequence["Step"]) -> None:
        self.system, self.steps, self.writer = system, steps, writer(system)
        self.formulas: Changes = dict(self.writer.definitions)
        for step in steps:
            self.formulas.update(zip(step.unknowns, map(with_calls, step.values), strict=False))
        self._residuals = {
            u: [*map(with_calls, s.residuals)] for s in steps if s.residuals for u in s.unknowns
        }
        self._values: Changes = {}
        self._notes: dict[sp.Symbol, Notes] = {}
        self._forms: dict[sp.Basic, tuple[sp.Basic, Notes]] = {}
        self._all_notes: dict[sp.Basic, Notes] = {}

    @cached_property
    def implicit(self) -> list[tuple[tuple[sp.Symbol, ...], list[sp.Expr]]]:
        """The unknowns of each implicit step, with its closed residuals."""
        steps = (step for step in self.steps if step.residuals)
        return [(step.unknowns, [self.closed(r) for r in step.residuals]) for step in steps]

    def closed(self, expression: sp.Basic, notes: Notes | None = None) -> sp.Basic:
        """In parameters and implicit unknowns, with derivatives and expectations worked out."""
        if expression not in self._forms:
            written, found = self.writer.written(expression), Notes()
            self._forms[expression] = self.writer.expanded(self._closed(written, found)), found
        if notes is not None:
            if expression not in self._all_notes:
                self._all_notes[expression] = self._collected(expression)
            notes.add(self._all_notes[expression])
        return self._forms[expression][0]

    def _collected(self, expression: sp.Basic) -> Notes:
        written, notes = self.writer.written(expression), Notes()
        sources = self.sources(written)
        own = [self.formulas[symbol] for symbol in sources if symbol in self.writer.definitions]
        earlier = (self._notes[symbol] for symbol in sources if symbol in self._notes)
        for found in (*earlier, self._forms[expression][1], self._own_notes(*own, written)):
            notes.add(found)
        real, regular = (
            [logic.mapped(fact, self.writer.expanded) for fact in dict.fromkeys(facts)]
            for facts in (notes.needs.real, notes.needs.regular)
        )
        return replace(notes, needs=Needs(real, regular))

    def fact(self, fact: Fact) -> Fact:
        return logic.mapped(fact, self.closed)

    def simplified(self, expression: sp.Expr) -> sp.Expr:
        """The closed form, factored where that is shorter."""
        return self.writer.expanded(self._tidy(self.unexpanded(expression)))

    def unexpanded(self, expression: sp.Expr) -> sp.Expr:
        """The closed form, with the bulky definitions still by name."""
        written = self.writer.written(expression)
        return self._closed(
            self.formulas[written] if written in self.writer.bulky else written, Notes()
        )

    def sources(self, expression: sp.Basic, known: Iterable[sp.Symbol] = ()) -> list[sp.Symbol]:
        """The unknowns and definitions that an expression rests on, earliest first."""
        order: list[sp.Symbol] = []
        seen = set(known)
        stack = [(symbol, False) for symbol in reversed(sorted_symbols(expression))]
        while stack:
            symbol, is_ready = stack.pop()
            inputs = (
                [self.formulas[symbol]] if symbol in self.formulas else self._residuals.get(symbol)
            )
            if is_ready:
                order.append(symbol)
            elif symbol not in seen and inputs is not None:
                seen.add(symbol)
                stack += [(symbol, True), *((s, False) for s in reversed(sorted_symbols(*inputs)))]
        return order

    def _own_notes(self, *written: sp.Basic) -> Notes:
        """Read from the formulas as declared, since simplifying may cancel a pole or a root."""
        found = needs(*written, may_be_whole=True)
        real, regular = (
            [logic.mapped(fact, lambda value: self._closed(value, Notes())) for fact in facts]
            for facts in (found.real, found.regular)
        )
        return Notes(Needs(real, regular))

    def _closed(self, node: sp.Basic, notes: Notes) -> sp.Basic:
        if not contains((*OPERATORS, sp.Integral, sp.Sum, sp.Product), node):
            known = [
                s for s in sorted_symbols(node) if s in self.formulas and s not in self.writer.bulky
            ]
            return substituted(node, {symbol: self._value(symbol) for symbol in known})
        if isinstance(node, OPERATORS):
            return self._operated(node, notes)
        if not isinstance(node, Series | sp.Integral):
            return rebuilt(node, [self._closed(argument, notes) for argument in node.args])
        node = self.writer.capturing(rebuilt(node, [self._closed(a, notes) for a in node.args]))
        if isinstance(node, Series) and node.limits[-1][2] is not sp.oo:
            return node
        node = self.writer.expanded(node)
        closer = Closer(self.writer.loose.near(node))
        value = closer.closed(node)
        notes.needs.real += closer.convergence
        return value

    def _operated(self, node: sp.Expr, notes: Notes) -> sp.Expr:
        if isinstance(node, Total) and not symbols(node.args[1]) <= set(self.system.parameters):
            return self._closed(self._partial(*node.args), notes)
        inner = Notes()
        value = self.closed(node.args[0], inner)
        notes.moves += inner.moves
        notes.edges += inner.edges
        notes.directions |= inner.directions
        if isinstance(node, Expectation):
            self._refuse_implicit(value, "an expectation")
            shocks = {v.symbol: v.distribution for v in self.system.variables if v.distribution}
            mean = expectation(
                value,
                shocks,
                self.writer.loose.near(value).given(*map(without_fractions, inner.needs.both)),
            )
            return self._closed(self.writer.written(mean), notes)
        if isinstance(node, At):
            moves = {symbol: self.closed(new, notes) for symbol, new in node.args[1:]}
            return self._moved(value, moves, inner, notes)
        by = node.args[1]
        notes.needs.real += inner.needs.real
        notes.needs.regular += inner.needs.regular
        rates = {symbol: derivative(by, symbol) for symbol in sorted_symbols(by)}
        if any(symbol.is_integer for symbol in rates):
            return (
                self._moved(value, {s: s + rate for s, rate in rates.items()}, inner, notes) - value
            )
        notes.directions |= set(rates)
        for unknowns, residuals in self.implicit:
            if set(unknowns) & set(self.sources(value)):
                rates |= _implicit_rates(unknowns, residuals, rates)
        kinked = sp.Tuple(value, *(r for _, residuals in self.implicit for r in residuals))
        slope = change(value, rates)
        notes.edges += [off_the_edge(e, frozenset(rates)) for e in edges(kinked, frozenset(rates))]
        is_smooth = is_rational_function(value) and len(rates) == len(symbols(by))
        notes.needs.regular += [] if is_smooth else needs(slope).regular
        return slope

    def _moved(self, value: sp.Expr, moves: Changes, inner: Notes, notes: Notes) -> sp.Expr:
        self._refuse_implicit(value, "a value at other parameters")
        notes.moves.append(moves)
        notes.moves += [
            moves | {s: substituted(v, moves) for s, v in m.items()} for m in inner.moves
        ]
        notes.needs.real += [logic.replaced(fact, moves) for fact in inner.needs.real]
        notes.needs.regular += [logic.replaced(fact, moves) for fact in inner.needs.regular]
        return substituted(value, moves)

    def _partial(self, of: sp.Expr, by: sp.Expr) -> sp.Expr:
        """By an unknown or a definition, a derivative can only mean that of the formula as written."""
        formula = self.writer.expanded(of, symbols(by))
        if not by.is_Symbol or by not in symbols(formula) or contains(OPERATORS, formula):
            raise UnsupportedError(f"{by} is not a parameter, and {of} is no formula in it")
        return derivative(formula, by)

    def _refuse_implicit(self, value: sp.Expr, what: str) -> None:
        if symbols(value) & self._residuals.keys():
            raise UnsupportedError(f"{what} needs a closed form, and the solution is implicit")

    def _value(self, symbol: sp.Symbol) -> sp.Expr:
        if symbol not in self._values:
            order = [
                s
                for s in self.sources(symbol, self._values.keys() | self.writer.bulky)
                if s in self.formulas
            ]
            if (
                self.steps
                and len(order) > _LONG_CHAIN
                and all(is_rational_function(self.formulas[s]) for s in order)
            ):
                self._values[symbol] = self._at_once(order)
                return self._values[symbol]
            for source in order:
                value = self._closed(self.formulas[source], self._notes.setdefault(source, Notes()))
                is_as_typed = source in self.writer.constants or not self.steps
                self._values[source] = value if is_as_typed else self._tidy(value)
        return self._values[symbol]

    def _at_once(self, order: list[sp.Symbol]) -> sp.Expr:
        """The last of a long chain, without writing down those before it."""
        earlier = [
            s for s in sorted_symbols(*(self.formulas[s] for s in order)) if s in self._values
        ]
        bound = [*((s, self._values[s]) for s in earlier), *((s, self.formulas[s]) for s in order)]
        ring = Ring([], oracle := Domain(self.writer.loose.box), bound)
        ratio = ring.ratio(order[-1])
        if (
            len(ratio.top) + len(ratio.bottom) > _LONG_CHAIN**2
            or ratio.top.total_degree() > _LONG_CHAIN**2
        ):
            return ring.expression(ratio.top) / ring.expression(ratio.bottom)
        return product(*ring.factors(ratio), oracle)

    def _tidy(self, value: sp.Expr) -> sp.Expr:
        if size(value) > _LONGEST_TIDIED or degree(value) > _HIGHEST_TIDIED:
            return value
        try:
            return tidy(value, self.writer.loose.near(value))
        except (NoValueError, UnsupportedError):
            return value


def _implicit_rates(
    unknowns: Sequence[sp.Symbol], residuals: Sequence[sp.Expr], rates: Changes
) -> Changes:
    """The implicit function theorem, by Cramer's rule so that only the determinant divides."""
    slopes = [[derivative(residual, unknown) for unknown in unknowns] for residual in residuals]
    pushes = [-change(residual, rates) for residual in residuals]
    determinant = _determinant(slopes)
    return {
        unknown: _determinant(
            [[*r[:n], p, *r[n + 1 :]] for r, p in zip(slopes, pushes, strict=True)]
        )
        / determinant
        for n, unknown in enumerate(unknowns)
    }


def _determinant(rows: list[list[sp.Expr]]) -> sp.Expr:
    if not rows:
        return sp.S.One
    minors = (
        (n, e, [[*row[:n], *row[n + 1 :]] for row in rows[1:]])
        for n, e in enumerate(rows[0])
        if e != 0
    )
    return sp.Add(*((-1) ** n * entry * _determinant(minor) for n, entry, minor in minors))
