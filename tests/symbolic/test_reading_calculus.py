"""Integrals, limits, dots, approximations and "for all", as papers print them."""

import pytest
import sympy as sp
from sympy import Integral, Limit, exp, oo

import nareken as nk
from nareken_symbolic.core.errors import ModelError, ReadError

model = nk.Model()
a, b, r, x = model.parameters("a b r x", "(0, 1)")
n, t = model.parameters("n t", "[0, inf)", integer=True)
f, y = model.function("f"), model.function("y")
model.calibrate(a=0.5, b=0.25, r=0.03)
s, u = sp.symbols("s u", real=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\int_0^\infty e^{-rs} f(s)\,ds", Integral(exp(-r * s) * f(s), (s, 0, oo))),
        (r"2\int_{a}^{b} x + 1 \mathrm{d}x - a", 2 * Integral(x + 1, (x, a, b)) - a),
        (r"\int_0^1 \int_0^s u s\,du\,ds", Integral(Integral(u * s, (u, 0, s)), (s, 0, 1))),
        (r"\int_1^a \frac{ds}{s}", Integral(1 / s, (s, 1, a))),
        (r"\int_a^b dx", Integral(1, (x, a, b))),
        (r"\lim_{n \to \infty} a^n + b", Limit(a**n, n, oo) + b),
        (r"\lim_{s \downarrow 0} f(s)", Limit(f(s), s, 0, "+")),
        (r"\lim_{x \rightarrow 1^-} f(x)", Limit(f(x), x, 1, "-")),
        (r"y_t > a, \quad \forall t", y(t) > a),
        (r"y_t > a \quad \text{for all } t \geq 0", y(t) > a),
        (r"y_t > a, \quad t = 0, 1, \ldots", y(t) > a),
        (r"y_t > a \ \forall t \geq 2", sp.Implies(t >= 2, y(t) > a)),
        (r"y_t > a, \quad t = 1, \ldots, n", sp.Implies(sp.Le(1, t) & (t <= n), y(t) > a)),
    ],
)
def test_it_is_read(text, expected):
    assert model.parse(text) == expected


@pytest.mark.parametrize(
    ("text", "written_out"),
    [
        (r"1 + b + \cdots + b^n", "1 + b + b^2 + b^3 + b^4"),
        (r"a + 1 + b + b^2 + \dots + b^{n-1} + b^n", "a + 1 + b + b^2 + b^3 + b^4"),
        (r"y_1 + \ldots + y_n", "y_1 + y_2 + y_3 + y_4"),
        (r"1 + 2 + \cdots + n", "10"),
        (r"1 + 2 + ... + 100", "5050"),
        (r"y_t + b y_{t+1} + \cdots + b^n y_{t+n}", "sum(b^k y(t + k), k = 0..4)"),
        (
            r"\frac{a}{1+r} + \frac{a}{(1+r)^2} + \cdots + \frac{a}{(1+r)^n}",
            "sum(a/(1+r)^k, k=1..4)",
        ),
        (r"(1 + y_1)(1 + y_2) \cdots (1 + y_n)", "(1 + y_1)(1 + y_2)(1 + y_3)(1 + y_4)"),
        (r"1 + \frac12 + \frac14 + \cdots", "2"),
        (r"1 - \frac13 + \frac19 - \cdots", "3/4"),
    ],
)
def test_dots_are_filled_in(text, written_out):
    difference = model.parse(text).subs(n, 4) - model.parse(written_out)
    assert sp.simplify(difference.doit()) == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"1 + x + \cdots", "no single pattern"),
        (r"1 + x + \frac{x^2}{2} + \frac{x^3}{6} + \cdots", "no single pattern"),
        (r"a + \cdots + b", "no single pattern"),
        (r"\int f(x) dx", "lacks an end"),
        (r"\int_0^1 x df(x)", "no variable"),
        (r"y_t > 0 \forall z", "z is not declared"),
    ],
)
def test_what_is_unclear_is_refused(text, cause):
    with pytest.raises(ReadError, match=cause):
        model.parse(text)


def test_they_are_checked():
    paper = nk.Paper("Calculus")
    claims = paper.section("As printed", model)
    claims.holds("T-integral", r"\int_0^\infty e^{-rs} ds = \frac{1}{r}")
    claims.holds("F-integral", r"\int_0^a s\,ds = a^2")
    claims.holds("T-dots", r"1 + b + b^2 + \cdots = \frac{1}{1 - b}")
    claims.holds("T-limit", r"\lim_{n \to \infty} (a + b^n) = a")
    claims.holds("F-limit", r"\lim_{r \to 0^+} \frac{e^{ar} - 1}{r} = 1")
    claims.holds("T-number", r"\frac{a}{1 + r} \approx 0.485")
    claims.holds("F-number", r"\frac{a}{1 + r} \approx 0.487.")
    claims.approximation("T-near", "log(1 + r)", r"\ln(1 + r) \approx r", small=[r])
    for id, result in nk.check(paper, workers=1, time_limit=60).items():
        assert result.verdict == {"T": "proved", "F": "refuted"}[id[0]], id
    with pytest.raises(ModelError, match="how near"):
        claims.holds("vague", r"a \approx b")
    with pytest.raises(ModelError, match="for all"):
        claims.possible("some", r"f(x) > 0 \forall x")
