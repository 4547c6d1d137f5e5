"""The unknowns of a block of equations that is not linear, as searches."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import sympy as sp

from nareken_numeric import graph
from nareken_numeric.formulas import Formulas
from nareken_numeric.graph import Node, apply, select
from nareken_numeric.lowering import linear, roots, uniqueness
from nareken_numeric.lowering.conditions import ROUNDING_SLACK, in_range, magnitude, met
from nareken_numeric.lowering.derivatives import derivative
from nareken_numeric.lowering.expressions import Lowering
from nareken_numeric.lowering.roots import Span, Vector
from nareken_symbolic.core.errors import OutputError, listed
from nareken_symbolic.solve.jacobians import jacobian
from nareken_symbolic.solve.stages import Stage

SMALLEST_RESIDUAL = 1e-250


class Search:
    """`root` has a value for each unknown, and `is_ambiguous` holds where another root is seen."""

    def __init__(
        self, block: Stage, formulas: Formulas, lowering: Lowering, has_matrices: bool
    ) -> None:
        self._block, self._formulas, self._lowering = block, formulas, lowering
        self._has_matrices = has_matrices
        self._variables = [lowering.system.by_symbol[unknown] for unknown in block.unknowns]
        self._conditions = formulas.conditions_on(block)
        self._points: dict[tuple[Node, ...], Lowering] = {}
        if len(block.residuals) != len(block.unknowns) or any(v.integer for v in self._variables):
            raise OutputError(
                f"Cannot search for {listed(block.unknowns)} numerically.\n"
                "A root finder needs real unknowns, and one equation for each."
            )
        if all(variable.start is not None for variable in self._variables):
            starts = [lowering(variable.start) for variable in self._variables]
            self.root = self._by_newton(lambda _: starts, graph.node(roots.STEPS_PER_START))
            self.is_ambiguous = graph.FALSE  # the start defines the root
        else:
            self.root, self.is_ambiguous = self._jointly() if block.unknowns[1:] else self._alone()

    def is_in_ranges(self, point: Vector) -> Node:
        return graph.every(map(in_range, point, self._variables))

    def _alone(self) -> tuple[Vector, Node]:
        (variable,), (residual,) = self._variables, self._block.residuals
        span = Span.of(variable.range)

        def value(x: Node) -> Node:
            there = self._at([x])
            if not there.bounds.may_overflow(residual):
                return there(residual)
            # Where all terms underflow, neither a zero nor a sign means anything.
            is_seen = (magnitude(residual, there) > SMALLEST_RESIDUAL) | (abs(x) < 1e-100)
            return select(is_seen, there(residual), graph.NAN)

        def slope(x: Node) -> Node:
            return graph.node(jacobian(self._block, self._at([x]), derivative)[0].get(0, 0))

        def clear_value(x: Node) -> Node:
            noise = ROUNDING_SLACK * magnitude(residual, self._at([x]))
            return select(abs(value(x)) <= noise, 0, value(x))

        bracket, is_ambiguous = roots.bracket(span, value), graph.FALSE
        if not uniqueness.is_monotone(variable.symbol, self._formulas):
            count, last = uniqueness.crossings(
                variable.range, self._narrowed(span), clear_value, lambda x: self._is_assumed([x])
            )
            is_ambiguous = count > 1
            if last:  # the root that is nearest the middle may be ruled out
                is_seen = last[0] < last[1]
                bracket = [select(is_seen, a, b) for a, b in zip(last, bracket, strict=True)]
        return [roots.refined(f"{variable.name}_guess", bracket, value, slope)], is_ambiguous

    def _narrowed(self, span: Span) -> Span:
        """By assumptions such as x > a, so that a scan is fine where the root has to be."""
        (x,), stages = self._block.unknowns, self._lowering.stages
        for relation in (r for c in self._conditions for r in sp.And.make_args(c.relation)):
            if isinstance(relation, sp.Lt | sp.Le | sp.Gt | sp.Ge):
                rest, term = (relation.gts - relation.lts).as_independent(x, as_Add=True)
                if (term / x).is_Rational and term != 0 and not stages.rests_on(rest, [x]):
                    with suppress(OutputError):
                        span = span.cut(self._lowering(-rest * x / term), is_low=term / x > 0)
        return span

    def _by_newton(self, start: Callable[[Node], Vector], steps: Node) -> Vector:
        def newton(point: Vector, values: Vector) -> Vector:
            slopes = jacobian(self._block, self._at(point), derivative)
            moves = linear.solved(slopes, [-value for value in values], self._has_matrices)
            return moves[: len(point)]

        return roots.common_root(
            [variable.name for variable in self._variables],
            [variable.range for variable in self._variables],
            lambda point: list(map(self._at(point), self._block.residuals)),
            newton,
            start,
            steps,
        )

    def _jointly(self) -> tuple[Vector, Node]:
        ranges = [variable.range for variable in self._variables]
        return uniqueness.from_all_corners(
            [variable.name for variable in self._variables],
            lambda leanings, steps: self._by_newton(
                partial(roots.scattered, ranges, leanings), steps
            ),
            lambda point: self.is_in_ranges(point) & self._is_assumed(point),
        )

    def _is_assumed(self, point: Vector) -> Node:
        """Whether the conditions on these unknowns, which may rule a root out, hold there."""
        holds = graph.TRUE
        for condition in self._conditions:
            with suppress(OutputError):
                is_met = met(condition, self._at(point))
                for parameter in self._formulas.optional_in(condition.relation):
                    is_met |= apply("isnan", self._lowering(parameter))
                holds &= is_met
        return holds

    def _at(self, point: Vector) -> Lowering:
        if (key := tuple(point)) not in self._points:
            values = dict(zip(self._block.unknowns, point, strict=True))
            self._points[key] = self._lowering.given(values)
        return self._points[key]
