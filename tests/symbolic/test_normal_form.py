"""The normal form keeps every value, and finds the zeros that follow from the laws of powers."""

from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import exp, log, sqrt

from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.normal import factored, is_zero, tidy
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.domains.domain import Domain

a, b, x, y = sp.symbols("a b x y", real=True)
n = sp.Symbol("n", integer=True)
POSITIVE = Interval(Fraction(0))


def domain():
    return Domain({a: POSITIVE, b: POSITIVE, x: Interval(), y: Interval(), n: Interval()})


@pytest.mark.parametrize(
    "zero",
    [
        (x**2 - y**2) / (x - y) - x - y,
        (a * b) ** x - a**x * b**x,
        (a**x) ** y - a ** (x * y),
        a ** (1 / (1 - x)) - a * a ** (x / (1 - x)),
        log(a**x / b) - x * log(a) + log(b),
        exp(x * log(a) + y) - a**x * exp(y),
        sqrt(a**2 + 2 * a * b + b**2) - a - b,
        1 / (sqrt(a + 1) - sqrt(a)) - sqrt(a + 1) - sqrt(a),
        log(12) - 2 * log(2) - log(3),
        (-a) ** n * (-b) ** n - (a * b) ** n * (-1) ** (2 * n),
    ],
    ids=str,
)
def test_a_law_of_powers(zero):
    assert is_zero(zero, domain())


@pytest.mark.parametrize(
    "other",
    [
        sqrt(x**2 + 2 * x * y + y**2) - x - y,
        sqrt(x * y) - sqrt(x) * sqrt(y),
        log(x**2 * y**2) - 2 * log(x) - 2 * log(y),
        (x**2) ** y - x ** (2 * y),
        (a + b) ** x - a**x - b**x,
        a**x * b**y - (a * b) ** (x + y),
        log(a + b) - log(a) - log(b),
    ],
    ids=str,
)
def test_a_law_that_does_not_hold_for_all_signs_is_not_used(other):
    assert not is_zero(other, domain())


def test_dividing_by_a_hidden_zero_has_no_value():
    with pytest.raises(NoValueError):
        factored(1 / ((x + 1) ** 2 - x**2 - 2 * x - 1), domain())


def _formulas(inner):
    pairs = st.tuples(inner, inner)
    steps = [
        lambda p, q: p + q,
        lambda p, q: p * q,
        lambda p, q: p - q / (1 + p**2),
        lambda p, q: (a + p**2) ** q,
        lambda p, q: sqrt(sp.expand(p**2)) * q,
        lambda p, q: log(a * b**p * (1 + q**2)),
        lambda p, q: exp(p * log(a) - q),
    ]
    return st.builds(lambda step, pair: step(*pair), st.sampled_from(steps), pairs)


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(st.recursive(st.sampled_from([a, b, x, y, sp.S(2), -sp.S.Half]), _formulas, max_leaves=4))
def test_the_value_stays_the_same(formula):
    point = {
        a: sp.Rational(7, 5),
        b: sp.Rational(2, 7),
        x: sp.Rational(-4, 3),
        y: sp.Rational(3, 5),
    }
    wanted = float(formula.evalf(30, subs=point))
    for form in (factored(formula, domain()), tidy(formula, domain())):
        assert complex(form.evalf(30, subs=point)) == pytest.approx(wanted, rel=1e-12, abs=1e-20)
