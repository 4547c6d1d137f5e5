"""Looking for a point where a goal is false."""

from collections.abc import Iterator
from itertools import product, takewhile
from math import inf
from random import Random

import sympy as sp
from flint import arb

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import ZERO, Fact, Signed, signed
from nareken_symbolic.algebra.kinks import edges
from nareken_symbolic.algebra.normal import factors, is_zero
from nareken_symbolic.algebra.points import ImpreciseError, NoValueError, Point
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import (
    CLIMB_STEPS,
    CLIMBS,
    EDGE_POINTS,
    EXTREME_DIGITS,
    FAR_LENGTHS,
    LARGEST_EXTREME_EXPONENT,
    LONGEST_EDGE,
    MOST_CENTRES,
    MOST_EDGES,
    MOST_PLAINER,
    MOST_TIED,
    NEAR_TIE,
    PLAIN_DENOMINATORS,
    PLAIN_TRIES,
    POINTS_AT_A_GLANCE,
)
from nareken_symbolic.core.trees import (
    contains,
    degree,
    nodes,
    parts,
    size,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.draws import plain_values
from nareken_symbolic.domains.sampling import Values


def truth(point: Point, fact: Fact) -> bool | None:
    """Like Point.holds, but it also recognises an irrational way to write zero."""
    try:
        answer = point.holds(fact)
        if answer is not None or not all(isinstance(v, sp.Basic) for v in point.values.values()):
            return answer
        return point.holds(logic.mapped(fact, lambda value: _zero_or_same(value, point)))
    except (ImpreciseError, NoValueError, UnsupportedError):
        return None


def is_false_somewhere(domain: Domain, goal: Fact) -> bool:
    """A glance at a few points, which saves trying to prove what is false."""
    if contains(Call, *parts((sp.Sum, sp.Product), *logic.values(goal, *domain.facts))):
        return False
    if domain.calls and not all(u.is_local for u in domain.theory.universals):
        return False
    try:
        return any(
            point.holds(goal) is False for point in domain.sampler.points(POINTS_AT_A_GLANCE)
        )
    except UnsupportedError:
        return False


def from_solver(domain: Domain, goal: Fact, effort: smt.Effort) -> Iterator[Point]:
    """The solver's suggestion, and roundings of it."""
    reduced, changes = (domain, {}) if domain.sampler.is_dense else domain.sampler.reduction
    goal = logic.replaced(goal, changes)
    model = smt.example(reduced.about(*logic.values(goal)), goal, effort)
    if model is None:
        return
    around = next(domain.sampler.points(1), None)
    rest: Values = around.values if around else {}
    denominators = () if domain.sampler.is_dense else PLAIN_DENOMINATORS
    for denominator in (*denominators, None):
        rounded = {v: _rounded(x, denominator) for v, x in model.items()}
        yield from domain.sampler.completed({**rest, **rounded})


def on_edges(domain: Domain, goal: Fact) -> Iterator[Point]:
    """Points at kinks, on closed boundaries, and where a factor of the goal is zero."""
    stated = logic.values(goal)
    candidates = [edge for value in stated for edge in edges(value, symbols(value))]
    candidates += [leaf.value for leaf in logic.leaves(*domain.facts) if leaf.signs > ZERO]
    for leaf in logic.leaves(goal):
        if 0 not in leaf.signs:
            candidates += _numerator_factors(leaf.value, domain)
    variables = [variable for variable in domain.box if variable in logic.mentioned(goal)]
    pairs = product(variables[:MOST_TIED], repeat=2)
    candidates += [one - other for one, other in pairs if one.name < other.name]
    for edge in list(dict.fromkeys(candidates))[:MOST_EDGES]:
        if 0 in domain.interval_signs(edge) and size(edge) <= LONGEST_EDGE:
            yield from domain.given(signed(edge, ZERO)).sampler.points(EDGE_POINTS)


def downhill(domain: Domain, goal: Fact, count: int) -> Iterator[Point]:
    """From the points where the goal holds most narrowly, walk to where it holds less."""
    if domain.sampler.is_dense:
        return
    random = Random(2)
    starts = sorted(domain.sampler.points(count), key=lambda point: _margin(point, goal))
    third = len(starts) // 3
    for best in (*starts[:CLIMBS], *starts[third :: third + 1]):
        margin = _margin(best, goal)
        if not domain.sampler.free or not 0 < margin < inf:
            continue
        for _ in range(CLIMB_STEPS):
            for point in domain.sampler.varied(best, random):
                if (closer := _margin(point, goal)) < margin:
                    best, margin = point, closer
                    yield point


def at_centres(domain: Domain, goal: Fact) -> Iterator[Point]:
    """Where a square or an absolute value is zero: a narrow peak or dip has its centre there."""
    found = parts((sp.Pow, sp.Abs), *logic.values(goal))
    insides = [n.args[0] for n in found if not n.is_Pow or (n.exp.is_Integer and n.exp.is_even)]
    centres = [i for i in insides if i.is_Add and degree(i) == 1 and 0 in domain.interval_signs(i)]
    zeros = [signed(centre, ZERO) for centre in centres[:MOST_CENTRES]]
    for fact in dict.fromkeys([*zeros, logic.every(*zeros)]):
        yield from domain.given(fact).sampler.points(4)


def at_extremes(domain: Domain) -> Iterator[Point]:
    """One variable at a time, far larger or far nearer to an end than sampling goes."""
    sampler = domain.sampler
    if sampler.is_dense:
        return
    real = [variable for variable in sampler.free if not variable.is_integer][:MOST_CENTRES]
    for start, digits, variable in product(sampler.points(1), EXTREME_DIGITS, real):
        low, high = sampler.reduction[0].box[variable][:2]
        for end, inwards in ((low, 1), (high, -1)):
            huge = sp.Integer(10) ** digits
            value = -inwards * huge if abs(end) == inf else sp.Rational(end) + inwards / huge
            yield from sampler.completed({**start.values, variable: value})


def far_out(domain: Domain, goal: Fact) -> Iterator[Point]:
    """Sums with no closed form, at lengths that are too costly for sampling."""
    series = parts((sp.Sum, sp.Product), *logic.values(goal))
    if (
        domain.equations
        or not series
        or any(contains((Call, sp.Sum, sp.Product), s.function) for s in series)
    ):
        return
    lengths = sorted_symbols(*(s.limits[-1][2] for s in series))
    for length in FAR_LENGTHS:
        for near in domain.sampler.points(1):
            point = Point({**near.values, **dict.fromkeys(lengths, sp.Integer(length))})
            if point.lies_in(domain.box) and all(map(point.holds, domain.facts)):
                yield point


def plainer(domain: Domain, goal: Fact, point: Point) -> Point:
    """A point where the goal is false as well, with plainer numbers where those will do."""
    if domain.sampler.is_dense:
        return point
    free = domain.sampler.free
    are_numbers = all(getattr(point.values.get(variable), "is_number", False) for variable in free)
    if not are_numbers or len(free) > MOST_PLAINER:
        return point
    for variable in (*free, *free):  # a change in one may make room for another
        for new in _plainer_values(domain, variable, point.values[variable]):
            options = domain.sampler.completed({**point.values, variable: new})
            if better := next((p for p in options if truth(p, goal) is False), None):
                point = better
                break
    return point


def is_near_a_tie(point: Point, goal: Fact) -> bool:
    """Whether an error in the last digits of a double could make the goal false here."""
    leaves = list(logic.leaves(goal))
    if any(abs(_margin(point, leaf)) < NEAR_TIE for leaf in leaves):
        return True
    return any(abs(point.shown(leaf.value)) < NEAR_TIE for leaf in leaves)


def _numerator_factors(value: sp.Expr, domain: Domain) -> list[sp.Expr]:
    try:
        _, found = factors(value, domain)
    except (NoValueError, UnsupportedError):
        return []
    return [factor for factor, times in found if times > 0]


def _plainer_values(domain: Domain, variable: sp.Expr, old: sp.Expr) -> list[sp.Expr]:
    """The values that read better than the old one, best first."""
    reduced, _ = domain.sampler.reduction
    plain = [sp.Rational(v) for v in plain_values(reduced.box[variable], bool(variable.is_integer))]
    if old in plain[: 1 if domain.equations else PLAIN_TRIES]:
        return []
    options = [*plain[:PLAIN_TRIES], _rounded(old, 10)]
    if abs(old) < 1e300:
        options += [sp.Rational(f"{float(old):.{digits}e}") for digits in (0, 1, 2, 4, 7)]
    return list(takewhile(lambda new: new != old, options))


def _rounded(value: sp.Expr, denominator: int | None) -> sp.Expr:
    return (
        sp.Rational(value if value.is_Rational else value.evalf(30)).limit_denominator(denominator)
        if denominator
        else value
    )


def _zero_or_same(value: sp.Expr, point: Point) -> sp.Expr:
    if point.sign(value) is not None:
        return value
    exponents = (n.exp for n in nodes(value) if n.is_Pow and not n.exp.is_Rational)
    if any(abs(point.shown(exponent)) > LARGEST_EXTREME_EXPONENT for exponent in exponents):
        return value
    number = value
    for _ in range(3):  # eliminated variables are formulas in the free ones
        number = substituted(number, point.values)
    return sp.S.Zero if is_zero(number, Domain({})) else value


def _margin(point: Point, goal: Fact) -> float:
    """How far the goal is from failing; for a sum, relative to the size of its terms."""
    if not isinstance(goal, Signed):
        pick = min if isinstance(goal, logic.All) else max
        return pick((_margin(point, part) for part in goal.parts), default=inf)
    try:
        terms = [arb(point.value(term)) for term in sp.Add.make_args(goal.value)]
    except (ImpreciseError, NoValueError, UnsupportedError):
        return inf
    scale = sum(map(abs, terms)) if len(terms) > 1 else arb(1)
    value = float(sum(terms) / scale) if scale > 0 else 0.0
    return value * sum(goal.signs) if sum(goal.signs) else abs(value)
