"""Interval arithmetic holds every value, and keeps open ends open."""

from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.core.primitives import PRIMITIVES
from nareken_symbolic.core.ranges import Range

x, y = sp.symbols("x y", real=True)
ONE_ARGUMENT = [f(x) for f in PRIMITIVES if 1 in getattr(f, "nargs", ()) and f is not sp.Piecewise]
FORMULAS = [x + y, x * y, x / y, x**2 - y, x**-3, x**y, sp.sqrt(x), sp.Max(x, y), sp.Min(x, -y)]


def interval(text):
    return Interval.of(Range.read(text))


@pytest.mark.parametrize(
    ("formula", "of_x", "of_y", "wanted"),
    [
        (x + y, "(0, 1]", "[2, 3]", "(2, 4]"),
        (x * y, "[0, 1]", "(0, inf)", "[0, inf)"),
        (x * y, "(0, 1)", "(-inf, 0)", "(-inf, 0)"),
        (x * y, "[-2, 1)", "(-1, 3]", "[-6, 3)"),
        (x**2, "(-1, 2]", None, "[0, 4]"),
        (1 / x, "(0, 2]", None, "[1/2, inf)"),
        (1 / x, "[-1, 1]", None, "(-inf, inf)"),
        (x**-2, "(-inf, -1]", None, "(0, 1]"),
        (sp.Abs(x), "(-3, -1]", None, "[1, 3)"),
        (sp.floor(x), "[0, 5/2]", None, "[0, 2]"),
        (sp.exp(x), "(-inf, 0]", None, "(0, 1]"),
    ],
    ids=str,
)
def test_the_ends_are_those_worked_out_by_hand(formula, of_x, of_y, wanted):
    assert enclosure(formula, {x: interval(of_x), y: interval(of_y)}) == interval(wanted)


@st.composite
def values_in_intervals(draw):
    value = draw(st.fractions(-3, 3, max_denominator=4))
    reaches = st.sampled_from([Fraction(0), Fraction(1, 3), Fraction(2), float("inf")])
    below, above = draw(reaches), draw(reaches)
    low_open, high_open = (r > 2 or (r > 0 and draw(st.booleans())) for r in (below, above))
    return sp.Rational(value), Interval(value - below, value + above, low_open, high_open)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(values_in_intervals(), values_in_intervals())
def test_each_value_lies_in_its_enclosure(one, other):
    for formula in (*FORMULAS, *ONE_ARGUMENT):
        value = formula.xreplace({x: one[0], y: other[0]})
        if value.is_real:
            near = value if value.is_Rational else sp.Rational(value.evalf(60))
            found = enclosure(formula, {x: one[1], y: other[1]})
            assert found.holds(Fraction(near.p, near.q)), (formula, found)
