"""Formulas to try for unspecified functions, and whether they meet what is assumed everywhere."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import islice, product

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.audit import roots
from nareken_symbolic.audit.arithmetic import CannotTell, NoValue, Number, lenient
from nareken_symbolic.audit.calls import OutOfRange
from nareken_symbolic.audit.dependencies import Dependencies
from nareken_symbolic.audit.state import State
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Assumption, Function

_X, _Y = sp.Symbol("x'", real=True), sp.Symbol("y'", real=True)
_Q = sp.Rational
_CURVES = [
    _Q(3, 5) ** _X,
    _Q(1, 2) ** _X / 3 + _Q(1, 3) ** _X / 2,
    1 / (1 + _Q(3, 2) ** _X),
    sp.sqrt(_X),
    _X**2 / 2 + _X,
    sp.log(_X),
    1 - _Q(1, 2) ** _X,
    _Q(6, 5) ** _X,
    _X**-2,
    4 - _X,
    _X / (1 + _X),
    1 / (1 + _Q(2, 3) ** _X),
    _X / 2,
    sp.Max(0, 1 - _X / 4),
    -(_X**2),
    -(_Q(3, 2) ** _X),
    -sp.log(_X),
    _X**3 + _X,
    sp.S.One,
    _Q(1, 2),
]
_SURFACES = [
    _X ** _Q(1, 3) * _Y ** _Q(2, 3),
    _X ** _Q(1, 3) * _Y ** _Q(1, 2),
    sp.log(_X) + 2 * sp.log(_Y),
    *(a * _X / 2 + b * _Y / 3 + 1 for a in (1, -1) for b in (-1, 1)),
    _Y / (1 + _X),
    _X / (1 + _Y),
    _X**2 + _X * _Y + _Y**2,
    sp.exp(-_X - _Y),
]
_WHOLE = [0, 1, 2, 3, 5, 8, 20, 70, 150, -1, -2, -9]
_MOST_INSTANCES = 60
_FAR, _TINY = 2000, -60  # an argument, and the power of 2 that a value there stays below


def scale_of(name: str) -> sp.Symbol:
    """The factor in a function's formula, by which it can be made to meet an equation."""
    return sp.Symbol(f"{name}'s scale", real=True)


def formulas(call: AppliedUndef) -> Iterator[sp.Lambda]:
    scale, more = scale_of(call.name), sp.symbols(f"z':{max(len(call.args) - 2, 0)}", real=True)
    if len(call.args) == 1:
        return (sp.Lambda(_X, scale * curve) for curve in _CURVES)
    rest = sp.Mul(*(sp.root(z, 7) for z in more))
    return (sp.Lambda((_X, _Y, *more), scale * surface * rest) for surface in _SURFACES)


def meets_everywhere(state: State, assumption: Assumption, is_thorough: bool) -> bool:
    """On a grid. Far out, where digits run short, a tie or an overflow is let pass."""
    model = state.model
    is_recursive = not model.recurrences.keys().isdisjoint(model.names(assumption.relation))
    axes = [
        _axis(model, x, is_thorough, is_thorough and not is_recursive) for x in assumption.for_all
    ]
    names = [x.name for x in assumption.for_all]
    points = list(product(*axes))
    with lenient():
        for point in islice(points, 0, None, len(points) // _MOST_INSTANCES + 1):
            there = state.holding(dict(zip(names, map(Number, point), strict=True)))
            is_far = any(x and not Fraction(1, 50) < abs(x) < 8 for x in point)
            try:
                if not (
                    there.meets(assumption.relation) or (is_far and _is_a_tie(there, assumption))
                ):
                    return False
            except CannotTell as reason:
                if not is_far or isinstance(reason, OutOfRange):
                    return False
    return True


def _is_a_tie(state: State, assumption: Assumption) -> bool:
    if not (relation := assumption.relation).is_Relational:
        return False
    with suppress(NoValue, CannotTell):
        gap = state.value(relation.lhs) - state.value(relation.rhs)
        return gap.seems_zero and not gap.is_exact
    return False


def _axis(model: Dependencies, x: sp.Symbol, is_dense: bool, is_far: bool) -> list[Fraction]:
    declared = model.system.by_symbol.get(x)
    bounds = declared.range if declared else Range()
    if x.is_integer:
        start = int(bounds.low) if bounds.low.is_finite else 0
        steps = [*_WHOLE, *([10**4, 10**9, -(10**4)] if is_far else [])]
        found = [Fraction(start + n) for n in steps if start + n in bounds]
    else:
        found = [v for v in roots.grid(bounds) if is_far or abs(v) < 50]
    return found if is_dense else found[:: len(found) // 4 + 1]


def broken(state: State, is_thorough: bool, latest: str = "") -> bool:
    """Whether an assumption for all arguments fails; with `latest`, one that it has completed."""
    model = state.model
    missing = {f.name for f in model.system.functions if f.body is None} - state.functions.keys()
    stated = ((a, names_in(model, a)) for a in model.system.assumptions if a.for_all)
    ready = (a for a, names in stated if not names & missing and (not latest or latest in names))
    decaying = (f for f in model.system.functions if f.decays and latest in ("", f.name))
    if not all(_decays(state, function) for function in decaying):
        return True
    return not all(meets_everywhere(state, assumption, is_thorough) for assumption in ready)


@lru_cache(maxsize=1000)
def names_in(model: Dependencies, assumption: Assumption) -> frozenset[str]:
    """What it depends on. A symbol that runs through all values does not bring its equations."""
    running = {x: sp.Symbol(f"{x}'", **x.assumptions0) for x in assumption.for_all}
    return model.names(assumption.relation.xreplace(running))


def _decays(state: State, function: Function) -> bool:
    """Far out, a formula has to be smaller than any modest power of its argument."""
    if isinstance(formula := state.functions.get(function.name), sp.Lambda):
        far = function.symbol(*[1] * (len(formula.variables) - 1), _FAR)
        with suppress(NoValue, CannotTell):
            return state.value(far).size < _TINY
    return True
