"""The unknowns of a step that has no closed form, as searches."""

from collections.abc import Sequence
from contextlib import suppress

from nareken_numeric import graph
from nareken_numeric.formulas import Formulas
from nareken_numeric.graph import Node, select
from nareken_numeric.lowering import roots, uniqueness
from nareken_numeric.lowering.conditions import ROUNDING_SLACK, condition_holds, in_range, magnitude
from nareken_numeric.lowering.derivatives import derivative
from nareken_numeric.lowering.expressions import Lowering
from nareken_numeric.lowering.roots import Vector
from nareken_symbolic.core.errors import OutputError, listed
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.trees import symbols


class Search:
    """`root` has a value for each unknown, and `is_ambiguous` holds where another root is seen."""

    def __init__(self, step: Step, formulas: Formulas, lowering: Lowering) -> None:
        self._step, self._formulas, self._lowering = step, formulas, lowering
        self._slopes = [[derivative(r, u) for u in step.unknowns] for r in step.residuals]
        self._variables = [lowering.system.by_symbol[unknown] for unknown in step.unknowns]
        if len(step.residuals) != len(step.unknowns) or any(v.integer for v in self._variables):
            raise OutputError(
                f"Cannot search for {listed(step.unknowns)} numerically.\n"
                "A root finder needs real unknowns, and one equation for each."
            )
        self.root, self.is_ambiguous = self._alone() if len(step.unknowns) == 1 else self._jointly()

    def is_in_ranges(self, point: Vector) -> Node:
        return graph.every(map(in_range, point, self._variables))

    def _alone(self) -> tuple[Vector, Node]:
        (variable,), (residual,), ((slope,),) = self._variables, self._step.residuals, self._slopes
        root = roots.bracketed_root(
            f"{variable.name}_guess",
            variable.range,
            lambda x: self._at([x])(residual),
            lambda x: self._at([x])(slope),
        )
        (as_solved,) = next(
            step.residuals for step in self._formulas.implicit if variable.symbol in step.unknowns
        )
        regions = (branch.region for branch in self._formulas.solution.branches)
        if all(uniqueness.is_monotone(as_solved, variable.symbol, region) for region in regions):
            return [root], graph.FALSE

        def sign(x: Node) -> Node:
            there = self._at([x])
            value, noise = there(residual), ROUNDING_SLACK * magnitude(residual, there)
            return select(value > noise, 1, select(value < -noise, -1, 0 * value))

        return [root], uniqueness.crosses_again(
            variable.range, sign, lambda x: self._is_assumed([x])
        )

    def _jointly(self) -> tuple[Vector, Node]:
        def search(leanings: Sequence[float], steps: int = roots.BLOCK_ROWS - 1) -> Vector:
            return roots.common_root(
                [variable.name for variable in self._variables],
                [variable.range for variable in self._variables],
                lambda point: list(map(self._at(point), self._step.residuals)),
                lambda point: [list(map(self._at(point), row)) for row in self._slopes],
                leanings,
                steps,
            )

        # The other searches give up sooner: in a spreadsheet an unfinished one is an error.
        root = search([0] * len(self._variables), roots.BLOCK_STEPS)
        return root, uniqueness.finds_another(
            root, search, lambda point: self.is_in_ranges(point) & self._is_assumed(point)
        )

    def _is_assumed(self, point: Vector) -> Node:
        """Whether the assumptions on these unknowns, which may rule a root out, hold there."""
        holds = graph.TRUE
        for condition in self._formulas.conditions:
            if symbols(condition.relation) & set(self._step.unknowns):
                # One that also needs a later unknown rules nothing out here.
                with suppress(OutputError):
                    holds &= condition_holds(condition.relation, self._at(point))
        return holds

    def _at(self, point: Vector) -> Lowering:
        return self._lowering.given(dict(zip(self._step.unknowns, point, strict=True)))
