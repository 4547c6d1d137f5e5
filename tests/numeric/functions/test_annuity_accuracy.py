"""Closed forms against sums of payments in exact fractions, which have no singularity."""

import math
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp

import nareken as nk

model = nk.Model("Annuities")
i, g = model.parameters("i g", "(-1, inf)")
n = model.parameter("n", "(0, inf)")
v, q = 1 / (1 + i), (1 + g) / (1 + i)
YEARS = 30
GAPS = [0, 5e-324, 1e-17, -1e-12, 1e-8, -1e-5, 1e-3, 0.004, -0.03, 0.04, 0.2]
POINTS = [(growth + gap, growth) for growth in (0.0, 0.02) for gap in GAPS] + [(0.0, 0.02)]


@cache
def payments(i, g, weight=lambda k: 1):
    i, g = Fraction(i), Fraction(g)
    return sum(weight(k) * (1 + g) ** (k - 1) / (1 + i) ** k for k in range(1, YEARS + 1))


def year(k):
    return k


def level(i, g):
    return payments(i, 0)


def due(i, g):
    return (1 + i) * payments(i, 0)


def growing_due(i, g):
    return (1 + i) * payments(i, g)


SPELLINGS = [
    ((1 - (1 + i) ** -n) / i, level),
    (1 / i - 1 / (i * (1 + i) ** n), level),
    (((1 + i) ** n - 1) / (i * (1 + i) ** n), level),
    ((v - v ** (n + 1)) / (1 - v), level),
    ((1 - sp.exp(-n * sp.log(1 + i))) / i, level),
    ((1 - v**n) / (i * v), due),
    (i / (1 - v**n), lambda i, g: 1 / level(i, g)),
    (((1 - v**n) / (1 - v) - n * v**n) / i, lambda i, g: payments(i, 0, year)),
    ((1 - q**n) / (i - g), payments),
    (1 / (i - g) - (1 + g) ** n / ((i - g) * (1 + i) ** n), payments),
    (((1 + i) ** n - (1 + g) ** n) / (i - g) * v**n, payments),
    ((1 - q**n) / (1 - q), growing_due),
    ((1 - (1 + (i - g) / (1 + g)) ** -n) / (i - g), payments),
    ((1 - q**n) / (i - g) + (1 - v**n) / i, lambda i, g: payments(i, g) + level(i, g)),
    ((1 - q**n) / (i - g) * i / (1 - v**n), lambda i, g: payments(i, g) / level(i, g)),
]
RATES = {"i": [x for x, _ in POINTS], "g": [x for _, x in POINTS], "n": float(YEARS)}


def exactly(function):
    return [function(Fraction(x), Fraction(y)) for x, y in POINTS]


@pytest.mark.parametrize("term", [n, YEARS], ids=["n years", "30 years"])
@pytest.mark.parametrize(("formula", "exact"), SPELLINGS, ids=[str(f) for f, _ in SPELLINGS])
def test_every_spelling_holds_its_digits(expect, formula, exact, term):
    expect(model, formula.subs(n, term), RATES, exactly(exact), rtol=1e-13, precise=False)


@pytest.mark.parametrize("term", [n, YEARS], ids=["n years", "30 years"])
def test_derivatives_hold_their_digits_at_two_singularities(expect, term):
    def value(i, g):
        return payments(i, g) * level(i, g)

    def by_i(i, g):
        return -(payments(i, g, year) * level(i, g) + payments(i, g) * payments(i, 0, year)) / (
            1 + i
        )

    def by_g(i, g):
        return (payments(i, g, year) - payments(i, g)) / (1 + g) * level(i, g)

    formula = (1 - q**term) / (i - g) * (1 - v**term) / i
    expected = list(map(exactly, (value, by_i, by_g)))
    expect(model, [formula], RATES, expected, rtol=1e-12, precise=False, derivatives=[i, g])


def test_convexity_defined_in_the_model(expect):
    bond = model.extend()
    price = bond.define("P", (1 - v**n) / i)
    convexity = bond.define("C", bond.derivative(bond.derivative(price, i), i) / price)
    expected = exactly(
        lambda i, g: payments(i, 0, lambda k: k * (k + 1)) / (1 + i) ** 2 / level(i, g)
    )
    expect(bond, convexity, RATES, expected, rtol=1e-12, precise=False)


def test_derivative_by_the_term(expect):
    rates = np.array([1e-15, 1e-6, 0.03, 2])
    expected = (1 + rates) ** -2.5 * np.log1p(rates) / rates
    slope = model.derivative((1 - v**n) / i, n)
    expect(model, slope, {"i": [0, *rates], "n": 2.5}, [1, *expected], rtol=1e-13)


@pytest.mark.parametrize(
    ("formula", "force"),
    [
        ((1 - sp.exp(-i * n)) / i, lambda i, g: i),
        ((1 - sp.exp((g - i) * n)) / (i - g), lambda i, g: i - g),
        ((1 - v**n) / sp.log(1 + i), lambda i, g: math.log1p(i)),
        ((1 - q**n) / (sp.log(1 + i) - sp.log(1 + g)), lambda i, g: math.log1p(i) - math.log1p(g)),
        ((1 - sp.exp(g * n) * v**n) / (sp.log(1 + i) - g), lambda i, g: math.log1p(i) - g),
    ],
)
def test_continuous_annuities(expect, formula, force):
    expected = [YEARS * mpmath.hyp1f1(1, 2, -YEARS * force(*point)) for point in POINTS]
    expect(model, formula, RATES, expected, rtol=1e-13, precise=False)


def test_isoelastic_utility_becomes_logarithmic(expect):
    utility = nk.Model("Utility")
    c, gamma = utility.parameters("c gamma", "[0, inf)")
    expected = [math.log(3), math.log(3) - 2.0**-40 * math.log(3) ** 2 / 2, 2 / 3, -2]
    points = {"c": [3, 3, 3, 0], "gamma": [1, 1 + 2.0**-40, 2, 0.5]}
    expect(utility, (c ** (1 - gamma) - 1) / (1 - gamma), points, expected)


@pytest.mark.parametrize(
    ("bounds", "b", "a", "root"),
    [
        (None, -1, 2, 1),
        ("(-inf, 0)", -1, 2, 1),
        ("(0, inf)", 2, 0, 0.5),
        ("(0, inf)", 2, 1e-20, 0.5),
    ],
)
def test_the_quadratic_formula_is_removable_for_one_sign_only(expect, bounds, b, a, root):
    quadratic = nk.Model("a x**2 + b x = 1")
    A, B = quadratic.parameter("a"), quadratic.parameter("b", bounds)
    expect(quadratic, (sp.sqrt(B**2 + 4 * A) - B) / (2 * A), {"a": [a], "b": b}, [root])


def test_a_ratio_that_is_a_product_may_be_zero(expect):
    points = {"i": [0, 1, 0, 2], "g": [1, 0, 0, 0.5], "n": 3}
    expected = [[1, 1, 1, 3], [0, 1, 0, 6]]
    expect(
        model, [(1 - (i * g) ** n) / (1 - i * g)], points, expected, derivatives=g, precise=False
    )


def test_a_survival_rate_of_zero_leaves_the_first_payment(expect):
    formula = (1 - (g * v) ** 7) / (1 - g * v)
    expect(model, formula, {"i": [0.25, 0, 0.25], "g": [0, 1, 1.25]}, [1, 7, 7])


def test_a_true_pole_stays_a_pole(by_every_path):
    results = by_every_path(model, (2 - v**n) / i, {"i": [0.0], "n": 30.0})
    assert not np.isfinite(results).any()
