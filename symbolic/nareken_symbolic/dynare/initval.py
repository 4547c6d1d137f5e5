"""The steady state at or nearest the values in `initval`, in floating point.

What is found here is only a start: whether it is a steady state is shown elsewhere.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from nareken_symbolic.core.trees import nodes

Vector = NDArray[np.float64]

_STEPS, _HALVINGS = 200, 30
_IMAGINARY = 1e-100  # the step with which complex arithmetic gives exact derivatives
_SINGULAR, _SETTLED, _SOLVED = 1e-11, 1e-9, 1e-9


@dataclass(frozen=True)
class Root:
    """Where there are many, the unknowns in `free` pick one, and the rows in `spare` follow."""

    values: Sequence[float]
    free: frozenset[int]
    spare: frozenset[int]


def nearest_root(
    residuals: Sequence[sp.Expr],
    start: Mapping[sp.Symbol, float],
    formulas: Mapping[sp.Symbol, sp.Expr],
) -> Root | None:
    """`formulas` gives all other symbols, each after those that it uses."""
    function = _Function(residuals, list(start), formulas)
    first = np.array(list(start.values()))
    with np.errstate(all="ignore"):
        for point in (first, *(np.where(first == 0, x, first) for x in (0.5, 1.0, 0.1))):
            if np.isfinite(function.values(point)).all():
                for search in (_newton, _trust_region):
                    if (found := search(function, point)) is not None:
                        return Root(found.tolist(), *_dependent(function.slopes(found)))
    return None


class _Function:
    def __init__(
        self,
        residuals: Sequence[sp.Expr],
        unknowns: Sequence[sp.Symbol],
        formulas: Mapping[sp.Symbol, sp.Expr],
    ) -> None:
        pairs = (part for x, formula in formulas.items() for part in (formula, x))
        place = {node: n for n, node in enumerate(nodes(*unknowns, *pairs, *residuals))}
        self._steps = [
            (
                _operation(node),
                [place[a] for a in ([formulas[node]] if node.is_Symbol else node.args)],
            )
            for node in list(place)[len(unknowns) :]
        ]
        self._results = [place[residual] for residual in residuals]

    def values(self, point: Vector) -> Vector:
        return np.array(self._computed(point), dtype=float)

    def slopes(self, point: Vector) -> Vector:
        moved = point[:, None] + 1j * _IMAGINARY * np.eye(len(point))
        rows = [np.broadcast_to(np.imag(row), len(point)) for row in self._computed(moved)]
        return np.asarray(np.nan_to_num(np.array(rows) / _IMAGINARY, posinf=1e30, neginf=-1e30))

    def _computed(self, point: Any) -> list[Any]:
        known = list(point)
        for operation, places in self._steps:
            known.append(operation(*[known[n] for n in places]))
        return [known[n] for n in self._results]


def _operation(node: sp.Basic) -> Callable[..., Any]:
    from scipy import special

    if node.is_Symbol:
        return lambda x: x
    if not node.args:
        number = bool(node) if node in (sp.true, sp.false) else np.float64(complex(node).real)
        return lambda: number
    if node.is_Relational:
        compare = getattr(operator, _COMPARISONS[node.rel_op])
        return lambda x, y: compare(np.real(x), np.real(y))
    name = type(node).__name__
    return (
        _OPERATIONS.get(name)
        or getattr(special, name, None)
        or getattr(np, name.replace("a", "arc", name[0] == "a"))
    )


_COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "Add": lambda *terms: reduce(operator.add, terms),
    "Mul": lambda *factors: reduce(operator.mul, factors),
    "Pow": operator.pow,
    "Max": lambda *values: reduce(np.maximum, values),  # by the real part first
    "Min": lambda *values: reduce(np.minimum, values),
    "Abs": lambda x: x * np.sign(np.real(x)),
    "sign": lambda x: np.sign(np.real(x)),
    "And": lambda *parts: reduce(np.logical_and, parts),
    "Or": lambda *parts: reduce(np.logical_or, parts),
    "Not": np.logical_not,
    "ITE": np.where,
    "ExprCondPair": lambda *pair: pair,
    "Piecewise": lambda *pairs: np.select([c for _, c in pairs], [x for x, _ in pairs], np.nan),
}


def _newton(function: _Function, point: Vector) -> Vector | None:
    """With the shortest steps, so that on a line of steady states it ends at a near one."""
    values = function.values(point)
    for _ in range(_STEPS):
        slopes = function.slopes(point)
        scales = _largest(slopes, axis=1)[:, 0]
        step = np.linalg.lstsq(slopes / scales[:, None], -values / scales, rcond=1e-14)[0]
        if not values.any() or np.all(np.abs(step) <= _SETTLED * (np.abs(point) + 1e-3)):
            sizes = scales + np.abs(slopes) @ np.abs(point)
            return point + step if np.all(np.abs(values) <= _SOLVED * sizes) else None
        for halving in range(_HALVINGS):
            after = function.values(trial := point + step / 2**halving)
            if np.linalg.norm(after / scales) < np.linalg.norm(values / scales):
                point, values = trial, after
                break
        else:
            return point if np.abs(values).max() < 1e-12 else None
    return None


def _trust_region(function: _Function, point: Vector) -> Vector | None:
    from scipy.optimize import least_squares

    try:
        found = least_squares(function.values, point, function.slopes, max_nfev=_STEPS)
    except (ValueError, np.linalg.LinAlgError):
        return None
    return _newton(function, found.x)


def _dependent(slopes: Vector) -> tuple[frozenset[int], frozenset[int]]:
    """The columns and the rows without which the matrix is square and can be inverted."""
    from scipy.linalg import qr

    slopes = np.where(np.abs(slopes) < 1e-13, 0, slopes)  # such as what rounding leaves of 1 - 1
    for axis in (1, 0):
        slopes = slopes / _largest(slopes, axis)
    left, sizes, right = np.linalg.svd(slopes)
    rank = int(np.sum(sizes > _SINGULAR))

    def pivots(null: Vector) -> frozenset[int]:
        return frozenset(qr(null, pivoting=True)[2][: len(null)].tolist() if len(null) else ())

    return pivots(right[rank:]), pivots(left.T[rank:])


def _largest(matrix: Vector, axis: int) -> Vector:
    sizes = np.abs(matrix).max(axis=axis, keepdims=True)
    return np.where(sizes > 0, sizes, 1.0)
