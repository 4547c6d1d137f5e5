"""Random models and claims whose truth is known by construction.

Each family states claims with ids that start with "true" or "false". Many of the false ones fail
only at one point, on a tiny set, or far away, where sampling does not look.
"""

from random import Random

import pytest
import sympy as sp
from sympy import Eq, Rational

import nareken as nk

POSITIVE = "(0, inf)"
SEEDS = range(5)


def fraction(random):
    return Rational(random.randint(1, 30), random.randint(1, 12))


def positive(random, symbols, depth, rational=False):
    """An expression that is positive for positive symbols, as each of these steps keeps it so."""
    if not depth:
        return random.choice([*symbols, *symbols, fraction(random)])
    x, y = (positive(random, symbols, depth - 1, rational) for _ in range(2))
    steps = [x + y, x * y, x / y, 1 / (1 + x), (x - y) ** 2 + x]
    others = [
        sp.sqrt(x),
        sp.exp(-x / (1 + x)),
        sp.log(1 + x),
        x ** random.choice(symbols),
        sp.Min(x, y),
    ]
    return random.choice(steps if rational else steps + others)


def rising(random, x, others, depth):
    """A positive expression with a positive derivative in x."""
    if not depth:
        return x
    inner, fixed = rising(random, x, others, depth - 1), positive(random, others, 1, True)
    return random.choice(
        [inner * fixed + x, inner / (fixed + inner), inner**fixed, sp.log(1 + inner), inner * x]
    )


def planted_solution(random, model, claims):
    """Mixing the equations by a matrix with a positive determinant keeps their solution."""
    symbols, unknowns = model.parameters("a b c", POSITIVE), model.unknowns("x y z")
    values = [positive(random, symbols, 2, True) for _ in unknowns]
    lower, upper = (
        sp.Matrix(3, 3, lambda i, j: random.choice([*symbols, 1, 2]) if i >= j else 0) for _ in "LU"
    )
    for number, row in enumerate(lower * upper.T * (sp.Matrix(unknowns) - sp.Matrix(values))):
        model.equation(f"e{number}", Eq(row, 0))
    x, value, a = unknowns[0], values[0], symbols[0]
    claims.formula("true", x, sp.together(value))
    claims.holds("true/sign", x * unknowns[1] > 0)
    claims.holds("false/tiny", x >= value + a / 10 ** random.randint(20, 60))
    claims.holds("false/far", x + sp.Min(0, 10 ** random.randint(6, 30) - a) >= value)


def planted_roots(random, model, claims):
    a, x = model.parameter("a", POSITIVE), model.unknown("x", "[0, inf)")
    low, gap = random.choice([0, fraction(random)]) * a, Rational(1, 10 ** random.randint(0, 12))
    never_zero = x**2 - a * x + a**2 + fraction(random)
    model.equation("e", Eq(sp.expand((x + a) * (x - low) * (x - low - gap) * never_zero), 0))
    claims.holds("true", (x >= low) & (x <= low + gap))
    claims.possible("true/possible", x > low)
    claims.holds("false/first", x > low)
    claims.holds("false/second", x < low + gap)


def narrow_failures(random, model, claims):
    symbols = a, b, _ = model.parameters("a b c", POSITIVE)
    scale, tiny = positive(random, symbols, 2), Rational(1, 10 ** random.randint(6, 30))
    distance = sp.expand((a - fraction(random)) ** 2 + (b - a * fraction(random)) ** 2)
    claims.holds("true", scale * distance >= 0)
    claims.holds("true/barely", scale * (distance + tiny) > 0)
    claims.holds("false/point", scale * distance > 0)
    claims.holds("false/tiny", scale * (distance - tiny) >= 0)
    claims.holds("false/far", scale * (1 - tiny * a) > 0)


def assumed_inequalities(random, model, claims):
    """What is assumed is tight at a known point, so a strict version fails there."""
    symbols = model.parameters("a b c", random.choice(["[0, 1]", "[0, inf)", "[-1, 1]", None]))
    point = {symbol: random.choice([0, 1, Rational(1, 3)]) for symbol in symbols}
    slacks = []
    for symbol in symbols[:2]:
        form = symbol * random.choice([*symbols, 1]) - fraction(random) * symbols[2]
        slacks.append(form - form.subs(point))
        model.assume(slacks[-1] >= 0)
    total = sp.expand(sum(slack * (1 + random.choice(symbols) ** 2) for slack in slacks))
    claims.holds("true", total >= 0)
    claims.holds("false", total > 0)


def compositions(random, model, claims):
    x, *others = model.parameters("x a b", POSITIVE)
    level, place = rising(random, x, others, 2), fraction(random)
    claims.sign("true", level, x, "+")
    claims.sign("true/inverse", 1 / level, x, "-")
    claims.sign("false", level, x, "<=0")
    claims.sign("false/flat-once", sp.expand((x - place) ** 3 * others[0]), x, "+")
    claims.sign("false/capped", level.subs(x, sp.Min(x, 10 ** random.randint(3, 12))), x, "+")


def laws_of_powers(random, model, claims):
    symbols, (s, t) = model.parameters("a b", POSITIVE), model.parameters("s t")
    x, y = (positive(random, symbols, 1, True) for _ in range(2))
    m, n = (random.choice([s, t, s - t, 1 / (1 + s**2), fraction(random)]) for _ in range(2))
    power = (x**m * y) ** n
    claims.formula("true", power, sp.expand(x) ** sp.expand(m * n) * y**n)
    claims.formula("true/log", sp.log(power), m * n * sp.log(x) + n * sp.log(y))
    claims.holds("false", power >= x ** (m * n) * (y * (1 + Rational(1, 10**25))) ** n)
    claims.holds("false/negative", ((s - fraction(random)) ** 2) ** Rational(3, 2) <= s**3)


def telescopes(random, model, claims):
    v, k = model.parameter("v", "(0, 1)"), model.index("k")
    n, first = model.parameter("n", "[2, inf)", integer=True), random.randint(1, 3)
    level = random.choice([k * v**k, k**3 + v * k, 1 / (k + v), model.function("f")(k) * v**k])
    series = sp.Sum(sp.expand(level.subs(k, k + 1) - level), (k, first, n))
    value = level.subs(k, n + 1) - level.subs(k, first)
    claims.formula("true", series, value)
    claims.holds("false/always", series > value)
    if not level.has(model["f"]):  # long horizons of an unspecified sequence take many seconds
        claims.holds("false/long", series >= value + sp.Max(0, n - random.randint(30, 100)))


def leading_terms(random, model, claims):
    x, *others = model.parameters("x a b", POSITIVE)
    top, bottom = (positive(random, others, 1, True) for _ in range(2))
    scales = [1 / x, sp.S.One, sp.log(x), sp.sqrt(x), x, x * sp.log(x), x**2, sp.exp(x / 1000)]
    large, *small = sorted(random.sample(range(len(scales)), 3), reverse=True)
    ratio = (top * scales[large] + 10**9 * scales[small[0]]) / (
        bottom * scales[large] + scales[small[1]] ** 2 / (1 + scales[small[1]] ** 2) / x**2
    )
    claims.limit("true", ratio, x, sp.oo, top / bottom)
    claims.limit("false", ratio, x, sp.oo, 2 * top / bottom)


def implicit_numbers(random, model, claims):
    """The root has seven decimals and ends in 4999 or 5001, just beside a rounding boundary."""
    a, x = model.parameter("a", POSITIVE), model.unknown("x", POSITIVE)
    digits, side = random.randint(100, 998), random.choice([-1, 1])
    root = Rational(digits * 10**4 + 5000 + side, 10**7)
    curve = x ** random.choice([5, 7]) + fraction(random) * x**2 + x
    model.equation("e", Eq(curve, a))
    model.calibrate(a=curve.subs(x, root))
    claims.number("true", x, f"0.{digits + (side > 0)}")
    claims.number("false", x, f"0.{digits + (side < 0)}")
    claims.sign("true/sign", x, a, "+")


FAMILIES = [
    planted_solution,
    planted_roots,
    narrow_failures,
    assumed_inequalities,
    compositions,
    laws_of_powers,
    telescopes,
    leading_terms,
    implicit_numbers,
]


def checked_family(family, seed):
    model, paper = nk.Model(), nk.Paper(f"{family.__name__} {seed}")
    family(Random(paper.title), model, paper.section("Claims", model))
    return nk.check(paper, time_limit=120, workers=1)


@pytest.mark.parametrize("family", FAMILIES)
def test_no_verdict_is_wrong_and_most_are_decided(family):
    results = [result for seed in SEEDS for result in checked_family(family, seed).values()]
    decided = [result for result in results if result.verdict in ("proved", "refuted")]
    assert [r for r in decided if (r.verdict == "proved") != r.id.startswith("true")] == []
    assert [r.reason for r in results if r.reason.startswith("a fault in")] == []
    assert len(decided) >= 0.8 * len(results)
