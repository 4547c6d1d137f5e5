"""Means, conditional means and quantiles, by running through the outcomes of the shocks."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cmp_to_key
from itertools import pairwise
from math import inf

import mpmath as mp
import sympy as sp

from nareken_symbolic.audit import arithmetic, calculus
from nareken_symbolic.audit.arithmetic import (
    HALF,
    ONE,
    ZERO,
    CannotTell,
    NoValue,
    Number,
    Undefined,
    compare,
    sign,
)
from nareken_symbolic.audit.calculus import Curve, total
from nareken_symbolic.audit.operators import breaks_of
from nareken_symbolic.audit.state import State, constant
from nareken_symbolic.core.operators import (
    ConditionalMean,
    Expectation,
    Quantile,
    event_of,
    indicator,
)
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Distribution

Vector = list[Number]

_CUBIC = 3


def mean(state: State, node: Expectation) -> Number:
    return _mean_over(
        state, [x for x in state.model.shocks if x in state.model.names(node.args[0])], node.args[0]
    )


def _mean_over(state: State, names: list[str], of: sp.Expr) -> Number:
    """A shock whose law is left open gets a two-point law with the declared moments."""
    if not names:
        return state.value(of)
    shock = state.model.shocks[names[0]]
    assert shock.distribution is not None
    if shock.distribution.outcomes:
        found = _outcomes(state, shock.name)
        return total(_mean_over(state.moved({shock.name: x}), names[1:], of) * p for x, p in found)
    if (exact := _normal_mean(state, names, of)) is not None:
        return exact
    law, centre = shock.distribution, state.value(shock.distribution.mean)
    deviation = None if law.deviation is None else state.value(law.deviation)

    def given(x: Number) -> State:
        return state.moved({shock.name: x})

    if law.normal and deviation is not None:
        scale: Curve = lambda z: centre + deviation * z  # noqa: E731
        places = [Fraction(n) for n in range(-12, 13)]
        breaks = breaks_of(state, of, shock.symbol, places, scale)
        return calculus.normal_mean(lambda z: _mean_over(given(scale(z)), names[1:], of), breaks)
    for outcomes in _two_point_laws(centre, deviation, shock.range):
        if all(given(x).is_inside(frozenset({shock.name})) for x, _ in outcomes):
            return total(_mean_over(given(x), names[1:], of) * p for x, p in outcomes)
    raise CannotTell(f"no law was found for {shock.name}")


def _outcomes(state: State, name: str) -> list[tuple[Number, Number]]:
    """Those of a discrete shock, with their chances. They have to fit all that is declared."""
    law = _law(state, name)
    found = [(state.value(x), state.value(p)) for x, p in law.outcomes]
    mean = state.value(law.mean)
    gaps = [total(p for _, p in found) - ONE, total(x * p for x, p in found) - mean]
    if law.deviation is not None:
        squares = total((x - mean) * (x - mean) * p for x, p in found)
        gaps.append(squares - state.value(law.deviation**2))
    is_inside = all(state.moved({name: x}).is_inside(frozenset({name})) for x, _ in found)
    if not is_inside or not all(gap.seems_zero for gap in gaps):
        raise Undefined
    return found


def _normal_mean(state: State, names: Sequence[str], of: sp.Expr) -> Number | None:
    """Without nested integrals, for a cubic in normal shocks or a linear inequality in them."""
    if not all(_law(state, name).normal for name in names):
        return None
    if _degree(state, of, frozenset(names)) <= _CUBIC:
        origin = [ZERO] * len(names)
        return _of_cubic(lambda z: _at(state, names, z).value(of), origin, _units(len(names)))
    event = event_of(of)
    gap = event.gts - event.lts if isinstance(event, sp.Gt | sp.Ge | sp.Lt | sp.Le) else None
    if gap is None or not _is_jointly_normal(state, names, gap):
        if names[1:] and not state.model.is_smooth(of):
            raise CannotTell("a mean has a kink, and runs over several normal shocks")
        return None
    centre, slopes = _linear(state, names, gap)
    if not sign(variance := _dot(slopes, slopes)):
        return _at(state, names, [ZERO] * len(names)).value(of)
    return arithmetic.applied(mp.ncdf, centre / arithmetic.power(variance, HALF))


def conditional_mean(state: State, node: ConditionalMean) -> Number:
    """Over the outcomes that agree with what is known; a signal leaves a plane of normal ones."""
    of, *given = node.args
    given = [p for part in given for p in (part.args if isinstance(part, sp.And) else [part])]
    names = [x for x in _shocks(state, *node.args) if state.model.shocks[x].symbol not in given]
    signals, events = [], []
    for part in given:
        own = [name for name in _shocks(state, part) if name in names]
        if isinstance(part, sp.Expr) and own:
            part = sp.Eq(part, state.value(part).as_sympy(), evaluate=False)
        if isinstance(part, sp.Eq) and not all(_law(state, name).outcomes for name in own):
            signals.append(part.lhs - part.rhs)
        elif not isinstance(part, sp.Expr):
            events.append(part)
    weight = indicator(sp.And(*events)) if events else sp.S.One
    normal = [name for name in _shocks(state, *signals) if name in names]
    others = [name for name in names if name not in normal]
    if not all(_is_jointly_normal(state, normal, signal) for signal in signals):
        raise CannotTell("a mean is given a quantity that is not normal")
    origin, axes = _plane([_linear(state, normal, signal) for signal in signals], len(normal))

    def mean(term: sp.Expr, place: Vector, rest: list[Vector]) -> Number:
        if not rest or _degree(state, term, frozenset(normal)) <= _CUBIC:
            return _of_cubic(lambda z: _mean_over(_at(state, normal, z), others, term), place, rest)
        return calculus.normal_mean(lambda z: mean(term, _plus(place, z, rest[0]), rest[1:]), [])

    if signals and not state.model.is_smooth(of * weight):
        raise CannotTell("a conditional mean has a kink")
    return mean(of * weight, origin, axes) / mean(weight, origin, axes)


def quantile(state: State, node: Quantile) -> Number:
    of, level, names = node.args[0], state.value(node.args[1]), _shocks(state, node.args[0])
    if sign(level) <= 0 or compare(level, ONE) >= 0:
        raise NoValue
    if all(_law(state, name).outcomes for name in names):
        found = [(there.value(of), p) for there, p in _all_outcomes(state, names)]
        reached = ZERO
        by_value = cmp_to_key(compare)
        for value, chance in sorted(found, key=lambda pair: by_value(pair[0])):
            if compare(reached := reached + chance, level) >= 0:
                return value
    score = arithmetic.applied(lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1), level)
    if _is_jointly_normal(state, names, of):
        centre, slopes = _linear(state, names, of)
        return centre + score * arithmetic.power(_dot(slopes, slopes), HALF)
    if len(names) == 1 and _law(state, names[0]).normal:
        line = [_at(state, names, [Number.of(Fraction(n, 2))]).value(of) for n in range(-16, 17)]
        steps = {compare(b, a) for a, b in pairwise(line)} - {0}
        if len(steps) <= 1:
            return _at(state, names, [-score if -1 in steps else score]).value(of)
    raise CannotTell("a quantile is neither discrete nor monotone in one normal quantity")


def _law(state: State, name: str) -> Distribution:
    law = state.model.shocks[name].distribution
    assert law is not None
    return law


def _shocks(state: State, *parts: sp.Basic) -> list[str]:
    return [name for name in state.model.shocks if name in state.model.names(sp.Tuple(*parts))]


def _all_outcomes(state: State, names: Sequence[str]) -> Iterator[tuple[State, Number]]:
    if not names:
        yield state, ONE
    for x, p in _outcomes(state, names[0]) if names else ():
        for there, q in _all_outcomes(state.moved({names[0]: x}), names[1:]):
            yield there, p * q


def _is_jointly_normal(state: State, names: Sequence[str], quantity: sp.Expr) -> bool:
    is_linear = _degree(state, quantity, frozenset(names)) <= 1
    return is_linear and all(_law(state, name).normal for name in names)


def _degree(state: State, node: sp.Basic, names: frozenset[str]) -> float:
    """As a polynomial in these shocks. A mean given jointly normal quantities keeps it."""
    model = state.model
    if names.isdisjoint(model.names(node)):
        return 0
    if node in model.system.definitions:
        return _degree(state, model.system.definitions[node], names)
    if node.is_Symbol and node.name in model.block_of and node.name not in names:
        block = model.block_of[node.name]
        own = frozenset(x.name for x in block.unknowns)
        sides = (side for e in block.equations for side in (e.left, e.right))
        return 1 if all(_degree(state, side, names | own) <= 1 for side in sides) else inf
    if node.is_Add or node.is_Mul:
        return (max if node.is_Add else sum)([_degree(state, a, names) for a in node.args])
    if node.is_Pow and node.exp.is_Integer and node.exp > 0:
        return _degree(state, node.base, names) * int(node.exp)
    if isinstance(node, ConditionalMean):
        of, *given = node.args
        is_linear = all(_is_jointly_normal(state, _shocks(state, q), q) for q in given)
        return _degree(state, of, frozenset(model.shocks)) if is_linear else inf
    return 1 if node.is_Symbol else inf


def _of_cubic(cubic: Callable[[Vector], Number], origin: Vector, axes: list[Vector]) -> Number:
    """Two points on each axis have the first three moments of standard normal scores."""
    reach = arithmetic.power(Number.of(len(axes)), HALF)
    places = [_plus(origin, z, axis) for axis in axes for z in (reach, -reach)] or [origin]
    return total(map(cubic, places)) / Number.of(len(places))


def _at(state: State, names: Sequence[str], scores: Vector) -> State:
    """With each normal shock so many deviations from its mean."""
    laws = {name: _law(state, name) for name in names}
    values = (
        state.value(law.mean) + state.value(law.deviation) * z
        for law, z in zip(laws.values(), scores, strict=True)
    )
    return state.moved(dict(zip(names, values, strict=True)))


def _units(count: int) -> list[Vector]:
    return [[ONE if m == n else ZERO for m in range(count)] for n in range(count)]


def _linear(state: State, names: Sequence[str], quantity: sp.Expr) -> tuple[Number, Vector]:
    """Its value at the means, and its change for one deviation of each shock."""
    centre = _at(state, names, [ZERO] * len(names)).value(quantity)
    return centre, [_at(state, names, unit).value(quantity) - centre for unit in _units(len(names))]


def _plane(zeros: list[tuple[Number, Vector]], count: int) -> tuple[Vector, list[Vector]]:
    """Where linear functions vanish: the point nearest the origin, and orthonormal axes."""
    origin, across = [ZERO] * count, list[Vector]()
    for level, slopes in zeros:
        if (normal := _orthonormal(slopes, across)) is None:
            raise CannotTell("a signal tells nothing new")
        origin = _plus(origin, -(level + _dot(slopes, origin)) / _dot(slopes, normal), normal)
        across.append(normal)
    axes: list[Vector] = []
    for unit in _units(count):
        axes += filter(None, [_orthonormal(unit, across + axes)])
    return origin, axes


def _orthonormal(vector: Vector, others: list[Vector]) -> Vector | None:
    for other in others:
        vector = _plus(vector, -_dot(vector, other), other)
    if all(x.seems_zero for x in vector):
        return None
    length = arithmetic.power(_dot(vector, vector), HALF)
    return [x / length for x in vector]


def _dot(one: Vector, other: Vector) -> Number:
    return total(a * b for a, b in zip(one, other, strict=True))


def _plus(vector: Vector, times: Number, other: Vector) -> Vector:
    return [a + times * b for a, b in zip(vector, other, strict=True)]


def _two_point_laws(
    mean: Number, deviation: Number | None, bounds: Range
) -> Iterator[list[tuple[Number, Number]]]:
    """Outcomes with their chances. The first law is skewed, so that odd moments show."""
    spreads = (
        [ONE, HALF * HALF, Number.of(Fraction(1, 1000)), ZERO] if deviation is None else [deviation]
    )
    for spread in spreads:
        if not sign(spread):
            yield [(mean, ONE)]
            return
        drops = [spread * Number.of(Fraction(n, 12)) for n in (8, 12, 18, 2, 72)]
        if bounds.low.is_finite:
            drops.append(mean - constant(bounds.low.p, bounds.low.q))
        for drop in (drop for drop in drops if not drop.seems_zero):
            rise = spread * spread / drop
            yield [(mean - drop, rise / (rise + drop)), (mean + rise, drop / (rise + drop))]
