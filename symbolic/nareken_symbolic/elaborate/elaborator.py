"""Expressions in the parameters alone, by way of one solution's steps."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.definedness import needs
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.normal import product, tidy
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import (
    BINDERS,
    UnsupportedError,
    contains,
    degree,
    is_rational_function,
    rebuilt,
    size,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.elaborate.binders import summed, with_solution
from nareken_symbolic.elaborate.definitions import OPERATORS, definitions_of
from nareken_symbolic.elaborate.obligations import Changes, mapped_needs
from nareken_symbolic.elaborate.obligations import Obligations as Obligations
from nareken_symbolic.elaborate.operators import operated

_LONG_CHAIN, _LONGEST_AS_TYPED = 25, 100
_LARGEST_FACTORED = 625
_LONGEST_TIDIED, _HIGHEST_TIDIED = 3000, 80


class Elaborator:
    """The `formulas` of the definitions and of the steps, put into each other on demand."""

    def __init__(self, system: System, steps: Sequence[Step]) -> None:
        self.system, self.definitions = system, definitions_of(system)
        self.steps: tuple[Step, ...] = ()
        self.formulas: Changes = dict(self.definitions.formulas)
        self._residuals: dict[sp.Symbol, list[sp.Expr]] = {}
        self._values: Changes = {}
        self._obligations: dict[sp.Symbol, Obligations] = {}
        self._forms: dict[sp.Basic, tuple[sp.Basic, Obligations]] = {}
        self._all_obligations: dict[sp.Basic, Obligations] = {}
        self.extend(steps)

    def extend(self, steps: Sequence[Step]) -> None:
        """Add later steps. What was found for the earlier unknowns still holds."""
        self.steps = (*self.steps, *steps)
        for step in steps:
            self.formulas.update(zip(step.unknowns, map(with_calls, step.values), strict=False))
            if step.residuals:
                residuals = [with_calls(residual) for residual in step.residuals]
                self._residuals.update(dict.fromkeys(step.unknowns, residuals))
        for symbol in self.definitions.formulas.keys() - self.definitions.constants:
            self._values.pop(symbol, None)
            self._obligations.pop(symbol, None)
        self._forms.clear()
        self._all_obligations.clear()
        vars(self).pop("implicit", None)

    @cached_property
    def implicit(self) -> list[tuple[tuple[sp.Symbol, ...], list[sp.Expr]]]:
        """The unknowns of each implicit step, with its closed residuals."""
        steps = (step for step in self.steps if step.residuals)
        return [(step.unknowns, [self.closed(r) for r in step.residuals]) for step in steps]

    def closed(self, expression: sp.Basic, obligations: Obligations | None = None) -> sp.Basic:
        """In parameters and implicit unknowns, with derivatives and expectations worked out."""
        if expression not in self._forms:
            written, found = self.definitions.written(expression), Obligations()
            self._forms[expression] = (
                self.definitions.expanded(self.resolved(written, found)),
                found,
            )
        if obligations is not None:
            if expression not in self._all_obligations:
                self._all_obligations[expression] = self._collected(expression)
            obligations.add(self._all_obligations[expression])
        return self._forms[expression][0]

    def fact(self, fact: Fact) -> Fact:
        return logic.mapped(fact, self.closed)

    def simplified(self, expression: sp.Expr) -> sp.Expr:
        """The closed form, factored where that is shorter."""
        return self.definitions.expanded(self._tidy(self.unexpanded(expression)))

    def unexpanded(self, expression: sp.Expr) -> sp.Expr:
        """The closed form, with the bulky definitions still by name."""
        written = self.definitions.written(expression)
        if written in self.definitions.bulky:
            written = self.formulas[written]
        return self.resolved(written, Obligations())

    def resolved(
        self, node: sp.Basic, obligations: Obligations, is_in_term: bool = False
    ) -> sp.Basic:
        """The same for a part that is already in written form.

        A series in the term of another is closed with that one, which knows where its index runs.
        """
        if not contains((*OPERATORS, *BINDERS), node):
            known = [s for s in sorted_symbols(node) if s in self.formulas]
            values = {s: self._value(s) for s in known if s not in self.definitions.bulky}
            return substituted(node, values)
        if isinstance(node, OPERATORS):
            return operated(self, node, obligations)
        if isinstance(node, BINDERS):
            series = with_solution(self, node, obligations)
            return series if is_in_term else summed(self, series, obligations)
        return rebuilt(node, [self.resolved(part, obligations, is_in_term) for part in node.args])

    def sources(self, expression: sp.Basic, known: Iterable[sp.Symbol] = ()) -> list[sp.Symbol]:
        """The unknowns and definitions that an expression rests on, earliest first."""
        order: list[sp.Symbol] = []
        seen = set(known)
        stack = [(symbol, False) for symbol in reversed(sorted_symbols(expression))]
        while stack:
            symbol, is_ready = stack.pop()
            if is_ready:
                order.append(symbol)
            elif symbol not in seen and (inputs := self.inputs(symbol)):
                seen.add(symbol)
                stack.append((symbol, True))
                stack += [(used, False) for used in reversed(sorted_symbols(*inputs))]
        return order

    def steps_behind(self, expression: sp.Basic) -> list[Step]:
        sources = set(self.sources(expression))
        return [step for step in self.steps if not sources.isdisjoint(step.unknowns)]

    def is_implicit(self, value: sp.Expr) -> bool:
        """Whether a closed form holds an unknown that has no formula."""
        return not symbols(value).isdisjoint(self._residuals)

    def inputs(self, symbol: sp.Symbol) -> list[sp.Expr]:
        """The formula of an unknown or a definition, or else the residuals that fix it."""
        if symbol in self.formulas:
            return [self.formulas[symbol]]
        return self._residuals.get(symbol, [])

    def _collected(self, expression: sp.Basic) -> Obligations:
        """The obligations of an expression, and of all that it rests on."""
        written, obligations = self.definitions.written(expression), Obligations()
        sources = self.sources(written)
        formulas = [self.formulas[s] for s in sources if s in self.definitions.formulas]
        # Read from the formulas as declared, since simplifying may cancel a pole or a root.
        declared = needs(*formulas, written, may_be_whole=True)
        own = mapped_needs(declared, lambda value: self.resolved(value, Obligations()))
        for symbol in sources:
            obligations.add(self._obligations.get(symbol, Obligations()))
        _, found = self._forms[expression]
        obligations.add(found)
        obligations.require(own)
        return replace(
            obligations, needs=mapped_needs(obligations.needs, self.definitions.expanded)
        )

    def _value(self, symbol: sp.Symbol) -> sp.Expr:
        if symbol in self._values:
            return self._values[symbol]
        sources = self.sources(symbol, self._values.keys() | self.definitions.bulky)
        chain = [source for source in sources if source in self.formulas]
        is_long = len(chain) > (_LONG_CHAIN if self.steps else _LONGEST_AS_TYPED)
        if is_long and all(is_rational_function(self.formulas[source]) for source in chain):
            self._values[symbol] = self._at_once(chain)
            return self._values[symbol]
        for source in chain:
            value = self.resolved(
                self.formulas[source], self._obligations.setdefault(source, Obligations())
            )
            is_as_typed = source in self.definitions.constants or not self.steps
            self._values[source] = value if is_as_typed else self._tidy(value)
        return self._values[symbol]

    def _at_once(self, chain: list[sp.Symbol]) -> sp.Expr:
        """The last of a long chain, without writing down those before it."""
        formulas = {symbol: self.formulas[symbol] for symbol in chain}
        used = sorted_symbols(*formulas.values())
        earlier = [(symbol, self._values[symbol]) for symbol in used if symbol in self._values]
        oracle = Domain(self.definitions.loose.box)
        ring = Ring([], oracle, [*earlier, *formulas.items()])
        ratio = ring.ratio(chain[-1])
        if max(len(ratio.top) + len(ratio.bottom), ratio.top.total_degree()) > _LARGEST_FACTORED:
            return ring.expression(ratio.top) / ring.expression(ratio.bottom)
        return product(*ring.factors(ratio), oracle)

    def _tidy(self, value: sp.Expr) -> sp.Expr:
        if size(value) > _LONGEST_TIDIED or degree(value) > _HIGHEST_TIDIED:
            return value
        try:
            return tidy(value, self.definitions.loose.near(value))
        except (NoValueError, UnsupportedError):
            return value


class Elaborators:
    """The elaborator of the steps so far. Along a chain, each block carries on from the last."""

    def __init__(self, system: System) -> None:
        self._latest = Elaborator(system, ())

    def of(self, steps: tuple[Step, ...]) -> Elaborator:
        known = len(self._latest.steps)
        if steps[:known] == self._latest.steps:
            self._latest.extend(steps[known:])
        else:
            self._latest = Elaborator(self._latest.system, steps)
        return self._latest
