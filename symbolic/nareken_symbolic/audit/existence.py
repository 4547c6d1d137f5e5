"""Whether a model has a solution at a point, by searching for one."""

from typing import Any

from nareken_symbolic.audit.arithmetic import by_convention
from nareken_symbolic.audit.dependencies import dependencies
from nareken_symbolic.core.operators import Solvable


def is_solvable(state: Any, relation: Solvable) -> bool:
    """A search is sure to miss nothing only in linear equations."""
    model = dependencies(relation.system)
    inputs = {name: x for name, x in state.inputs.items() if name in model.parameters}
    count = len(type(state)(state.rule, model, state.functions, inputs).solutions())
    if count < 1 + relation.unique and not all(map(model.is_linear, model.blocks)):
        by_convention("the search may have missed a solution")
    return count == 1 if relation.unique else count > 0
