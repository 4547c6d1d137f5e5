"""Formulas in floating point, for trying thousands of edits that share most of their parts."""

import math
from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.audit.arithmetic import Number, effort
from nareken_symbolic.audit.state import State
from nareken_symbolic.check.explain.probe import NO_ANSWER
from nareken_symbolic.core.trees import layers
from nareken_symbolic.elaborate.defined_functions import without_bodies

Indices = tuple[tuple[sp.Symbol, int], ...]

_MOST_TERMS, _CLOSE = 150, 1e-7
_PARTS_PER_STEP = 8  # so many cost as much as one step of the interpreter
_FUNCTIONS: dict[type, Callable[..., float]] = {
    sp.Add: lambda *terms: sum(terms),
    sp.Mul: lambda *factors: math.prod(factors),
    sp.Pow: math.pow,
    sp.exp: math.exp,
    sp.log: math.log,
    sp.Max: max,
    sp.Min: min,
}


class Floats:
    """One point. What is not plain arithmetic is asked of the interpreter; nan is no answer."""

    def __init__(self, state: State) -> None:
        self._states: dict[Indices, State] = {(): state}
        self._known: dict[tuple[sp.Basic, Indices], float] = {}

    def truth(self, relation: sp.Basic) -> bool | None:
        """None if there is no answer, or an inequality is too close to call."""
        if not relation.is_Relational:
            parts = [self.truth(part) for part in relation.args]
            if isinstance(relation, sp.And) and False in parts:
                return False
            return None if None in parts or not parts else bool(relation.func(*parts))
        left, right = (self._value(side, ()) for side in relation.args)
        if not math.isfinite(left - right):
            return None
        if math.isclose(left, right, rel_tol=_CLOSE, abs_tol=1e-11):
            return True if isinstance(relation, sp.Eq) else None
        return bool(relation.func(1 if left > right else -1, 0))

    def _value(self, node: sp.Basic, indices: Indices) -> float:
        if (known := self._known.get((node, indices))) is None:
            try:
                known = self._computed(node, indices)
            except (ArithmeticError, ValueError, *NO_ANSWER):
                known = math.nan
            self._known[node, indices] = known
            effort.steps -= not len(self._known) % _PARTS_PER_STEP
        return known

    def _computed(self, node: sp.Basic, indices: Indices) -> float:
        if node.is_Rational:
            return float(node.p / node.q)
        if function := _FUNCTIONS.get(type(node)):
            return function(*[self._value(argument, indices) for argument in node.args])
        if node.is_Symbol and indices:
            running = dict(indices)
            return running[node] if node in running else self._value(node, ())
        if isinstance(node, sp.Sum | sp.Product):
            return self._series(node, indices)
        if isinstance(node, AppliedUndef) and not all(x.is_Integer for x in node.args):
            arguments = [self._value(argument, indices) for argument in node.args]
            if all(map(float.is_integer, map(float, arguments))):
                return self._value(node.func(*map(int, arguments)), ())
        system = self._states[()].model.system
        if system.has_domain(node) and all(x.is_Integer for x in node.args):
            return self._value(without_bodies(system, node), ())
        if indices not in self._states:
            numbers = {index.name: Number.of(value) for index, value in indices}
            self._states[indices] = self._states[()].holding(numbers)
        return float(self._states[indices].value(node).real)

    def _series(self, node: sp.Sum | sp.Product, indices: Indices) -> float:
        """An endless one is cut off, if its terms have died out by then."""
        term, index, *ends = layers(node)
        first = self._value(ends[0], indices)
        last = first + _MOST_TERMS if ends[1] is sp.oo else self._value(ends[1], indices)
        if first % 1 or last % 1 or last - first > _MOST_TERMS:
            return math.nan
        total, is_sum = float(isinstance(node, sp.Product)), isinstance(node, sp.Sum)
        for position in range(int(first), int(last) + 1):
            value = self._value(term, (*indices, (index, position)))
            before, total = total, total + value if is_sum else total * value
            # Finer while terms are left, as 1 - d a may cancel most digits of a sum.
            tolerance = _CLOSE / (100 if position == last else 10**6)
            has_settled = position > first + 3 and math.isclose(before, total, rel_tol=tolerance)
            if math.isnan(total) or (ends[1] is sp.oo and has_settled):
                return total
        return math.nan if ends[1] is sp.oo else total
