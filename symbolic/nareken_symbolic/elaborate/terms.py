"""A declared quantity as a plain term in the parameters, by way of one solution's steps."""

from collections.abc import Sequence
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.normal import product, tidy
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import (
    HIGHEST_TIDIED,
    LARGEST_FACTORED,
    LONG_CHAIN,
    LONGEST_CHAIN_AS_TYPED,
    LONGEST_TIDIED,
)
from nareken_symbolic.core.operators import OPERATORS
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    degree,
    is_rational_function,
    rebuilt,
    size,
    sorted_symbols,
    substituted,
)
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.elaborate.solved_form import Changes, SolvedForm


class Terms(SolvedForm):
    """Puts the formulas into each other on demand. A subclass works out the operators."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        self._values: Changes = {}
        self._closed: dict[sp.Basic, sp.Basic] = {}

    def extend(self, steps: Sequence[Step]) -> None:
        """Add later steps. What was found for the earlier unknowns still holds."""
        super().extend(steps)
        for symbol in self.definitions.formulas.keys() - self.definitions.constants:
            self._values.pop(symbol, None)
        self._closed.clear()
        vars(self).pop("implicit", None)

    @cached_property
    def implicit(self) -> list[tuple[tuple[sp.Symbol, ...], list[sp.Expr]]]:
        """The unknowns of each implicit step, with its closed residuals."""
        steps = (step for step in self.steps if step.residuals)
        return [(step.unknowns, [self.closed(r) for r in step.residuals]) for step in steps]

    def closed(self, expression: sp.Basic) -> sp.Basic:
        """In parameters and implicit unknowns, with derivatives and expectations worked out."""
        if expression not in self._closed:
            value = self.resolved(self.definitions.written(expression))
            self._closed[expression] = self.definitions.expanded(value)
        return self._closed[expression]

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
        return self.resolved(written)

    def resolved(self, node: sp.Basic, is_in_term: bool = False) -> sp.Basic:
        """The same for a part that is already in written form.

        A series in the term of another is closed with that one, which knows where its index runs.
        """
        if not contains((*OPERATORS, *BINDERS), node):
            known = [s for s in sorted_symbols(node) if s in self.formulas]
            values = {s: self._value(s) for s in known if s not in self.definitions.bulky}
            return substituted(node, values)
        if isinstance(node, (*OPERATORS, *BINDERS)):
            return self.worked_out(node, is_in_term)
        return rebuilt(node, [self.resolved(part, is_in_term) for part in node.args])

    def worked_out(self, node: sp.Expr, is_in_term: bool) -> sp.Expr:
        """The value of an operator or a series."""
        raise NotImplementedError

    def _value(self, symbol: sp.Symbol) -> sp.Expr:
        if symbol in self._values:
            return self._values[symbol]
        sources = self.sources(symbol, self._values.keys() | self.definitions.bulky)
        chain = [source for source in sources if source in self.formulas]
        is_long = len(chain) > (LONG_CHAIN if self.steps else LONGEST_CHAIN_AS_TYPED)
        if is_long and all(is_rational_function(self.formulas[source]) for source in chain):
            self._values[symbol] = self._at_once(chain)
            return self._values[symbol]
        for source in chain:
            value = self.resolved(self.formulas[source])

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
        if max(len(ratio.top) + len(ratio.bottom), ratio.top.total_degree()) > LARGEST_FACTORED:
            return ring.expression(ratio.top) / ring.expression(ratio.bottom)
        return product(*ring.factors(ratio), oracle)

    def _tidy(self, value: sp.Expr) -> sp.Expr:
        if size(value) > LONGEST_TIDIED or degree(value) > HIGHEST_TIDIED:
            return value
        try:
            return tidy(value, self.definitions.loose.near(value))
        except (NoValueError, UnsupportedError):
            return value
