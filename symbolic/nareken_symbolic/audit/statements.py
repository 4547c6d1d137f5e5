"""Whether a claim's statement is true at one solution of its model, by the definitions."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

import sympy as sp

from nareken_symbolic.audit import calculus, roots
from nareken_symbolic.audit.arithmetic import (
    HALF,
    ONE,
    ZERO,
    CannotTell,
    NoValue,
    Number,
    Undefined,
    bits,
    by_convention,
    compare,
    floor,
    precision,
    sign,
)
from nareken_symbolic.audit.state import Ambiguous, Numbers, State
from nareken_symbolic.core import claims
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.signs import Sign

_FAR = [Fraction(10) ** digits for digits in (4, 8, 16, 32)]
_FAR_WITH_SUMS = [Fraction(10) ** digits for digits in (1, 3, 6, 12)]
_SHORT = [Fraction(2) ** n for n in (3, 5, 7, 9)]
_BITS_ON_A_PATH = 110  # for each power of the smallest distance that may cancel


def truth(state: State, claim: claims.Claim) -> bool:
    """For a claim about some point, such as a possibility: whether this is such a point."""
    match claim.statement:
        case claims.Identity(of, printed):
            return state.truth(sp.And(*(sp.Eq(of, side, evaluate=False) for side in printed)))
        case claims.Holds(relation) | claims.Possible(relation):
            return state.truth(relation)
        case claims.Threshold(relation, condition):
            return state.truth(relation) == state.truth(condition)
        case claims.Effect(of, by, claimed) if claimed is not Sign.BOTH:
            return state.truth(claimed.relation(Total(of, by)))
        case claims.Limit():
            return _limit(state, claim.statement, claim.given)
        case claims.Extremum():
            return _extremum(state, claim.statement, claim.given)
        case claims.Approximation():
            return _approximation(state, claim.statement, claim.given)
    raise CannotTell(f"it does not know claims of the kind {claim.kind}")


def number(state: State, claim: claims.Number, baseline: State | None) -> Number:
    """The level, or the change from the baseline."""
    step = state.value(claim.printed.step)

    def level(there: State) -> Number:
        value = there.value(claim.of)
        if not claim.round_first:
            return value
        side = Number.of(sign(value))
        return side * floor(side * value / step + HALF) * step

    return level(state) - (ZERO if baseline is None else level(baseline))


def rounds_to(state: State, value: Number, claim: claims.Number) -> bool:
    gap, half = value - state.value(claim.printed.value), state.value(claim.printed.step) * HALF
    return compare(gap, half) <= 0 and compare(-gap, half) <= 0


def _limit(state: State, claim: claims.Limit, given: sp.Basic | None) -> bool:
    """From each side that the parameter's range allows; one inside the assumptions comes first."""
    x, bounds = claim.parameter, state.model.system.by_symbol[claim.parameter].range
    paths: list[Callable[[State, Number], Numbers]] = []
    if claim.to.is_infinite:
        paths.append(lambda _, far: {x.name: far if claim.to > 0 else -far})
        if x.is_integer:  # odd numbers too
            paths.append(lambda _, far: {x.name: (far if claim.to > 0 else -far) + ONE})
    for side in () if claim.to.is_infinite else (ONE, -ONE):
        if roots.is_within(state.value(claim.to) + side / Number(_FAR[0]), bounds):
            paths.append(lambda s, far, side=side: {x.name: s.value(claim.to) + side / far})  # type: ignore[misc]
    if not paths:
        raise CannotTell(f"{x} cannot come near {claim.to}")
    inside = [
        path for path in paths if _is_inside(state.moved(path(state, Number(_FAR[1]))), given)
    ]
    if not inside:
        by_convention("the path leaves the assumptions")
    limit = int(sp.sign(claim.value)) if claim.value.is_infinite else state.value(claim.value)
    return all(
        calculus.tends_to(_along(state, claim.of, path, 0), limit) for path in inside or paths
    )


def _approximation(state: State, claim: claims.Approximation, given: sp.Basic | None) -> bool:
    error = sp.Add(claim.printed, -claim.of, evaluate=False)
    is_in_box = all(roots.is_within(state.value(x), bounds) for x, bounds in claim.box)
    if claim.within is not None and is_in_box:
        if not state.truth(sp.Le(sp.Abs(error, evaluate=False), claim.within, evaluate=False)):
            return False
    elif not claim.small:
        raise CannotTell("no point in the box was found")
    if not claim.small:
        return True

    def path(origin: State, far: Number) -> Numbers:
        return {x.name: origin.value(x) / far for x in claim.small}

    if not _is_inside(state.moved(path(state, Number(_FAR[1]))), given):
        by_convention("the path leaves the assumptions")
    return calculus.tends_to(_along(state, error, path, claim.order), ZERO)


def _along(
    state: State, of: sp.Expr, path: Callable[[State, Number], Numbers], order: int
) -> list[Number]:
    """Values ever farther along a path, each times that power of how far it is."""
    moving = path(state, ONE).keys()
    series = (p for p in state.model.parts(of) if isinstance(p, sp.Sum | sp.Product))
    is_length = any(moving & state.model.names(sp.Tuple(*each.limits)) for each in series)
    if is_length:
        by_convention("a sum can only be followed to a few hundred terms")
    is_light = not any(isinstance(p, sp.Integral | sp.Sum) for p in state.model.parts(of))
    with precision(bits() + _BITS_ON_A_PATH * (order + 1) * is_light):
        origin, values = state.afresh({}), []
        for far in _SHORT if is_length else _FAR if is_light else _FAR_WITH_SUMS:
            values.append(origin.moved(path(origin, Number(far))).value(of) * Number(far**order))
        return values


def _extremum(state: State, claim: claims.Extremum, given: sp.Basic | None) -> bool:
    """The place lies in the domain, and no value that is tried does better."""
    x = claim.over
    inside = filter(None, (_at(state, x, place, given) for place in _places(state, claim)))
    places = [there for there in inside if _has_solution(there)]
    if not places:
        if claim.where.lhs != x or x.name in state.model.names(claim.where.rhs):
            by_convention("no place was found where the equation holds")
        return False
    for best in places:
        top = best.value(claim.of)
        for rival in filter(None, (_at(state, x, v, given) for v in _rivals(state, x, best))):
            with suppress(NoValue, CannotTell):
                if compare(rival.value(claim.of), top) == (1 if claim.largest else -1):
                    return False
    return True


def _places(state: State, claim: claims.Extremum) -> list[Number]:
    x, (left, right) = claim.over, claim.where.args
    if left == x and x.name not in state.model.names(right):
        return [state.value(right)]

    def residual(value: Number) -> Number:
        there = state.moved({x.name: value})
        return there.value(left) - there.value(right)

    return roots.zeros(residual, roots.grid(state.model.system.by_symbol[x].range))


def _rivals(state: State, x: sp.Symbol, best: State) -> Iterator[Number]:
    steps = (1, 2) if x.is_integer else (Fraction(1, 1000), Fraction(1, 10))
    yield from (best.value(x) + Number.of(side * step) for step in steps for side in (1, -1))
    yield from state.inputs.values()
    yield from map(Number, roots.grid(state.model.system.by_symbol[x].range)[::2])


def _at(state: State, x: sp.Symbol, value: Number, given: sp.Basic | None) -> State | None:
    with suppress(Undefined):
        there = state.at({x.name: value})
        if given is None or there.meets(given):
            return there
    return None


def _has_solution(state: State) -> bool:
    try:
        for unknown in state.model.system.unknowns:
            with suppress(Ambiguous):
                state.value(unknown)
    except NoValue:
        return False
    return True


def _is_inside(state: State, given: sp.Basic | None) -> bool:
    with suppress(CannotTell):
        return state.is_inside(state.changed) and (given is None or state.meets(given))
    return False
