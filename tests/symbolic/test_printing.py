import subprocess

import pytest
import sympy as sp
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from latex2mathml.converter import convert

from nareken_symbolic.core.operators import At, Expectation, Total
from nareken_symbolic.declare.model import Model
from nareken_symbolic.syntax.printing import latex, plain

model = Model()
a, b, i, r, t, wo, beta, alpha_y, C1 = model.parameters("a b i r t wo beta alpha_y C1")
n = model.parameter("n", integer=True)
star = model.unknown("p_star", tex="p^*")
w_bar = model.parameter("w_bar", tex=r"\bar w")
change = model.parameter("change", tex=r"\Delta R")
old = model.parameter("old", tex=r"{}_1L^{\text{oud}}")
u, f, F = model.function("u"), model.function("f", tex="f^h"), model.function("F")
survival = model.function("survival", tex=r"{}_{\cdot}q_{\cdot}")
k = sp.Symbol("k", integer=True)
HELD = {"evaluate": False}

EXAMPLES = [
    (r + 1 + r**2, "1 + r + r^2", "1 + r + r^{2}"),
    (-b + 1, "1 - b", "1 - b"),
    (n + 1, "n + 1", "n + 1"),
    ((a + b * t) / (b - 1), "(a + b*t)/(b - 1)", r"\frac{a + b t}{b - 1}"),
    (-((1 + r) ** -n), "-(1 + r)^(-n)", "-(1 + r)^{-n}"),
    (star**2 * wo, "p_star^2*wo", r"(p^*)^{2} \, \mathit{wo}"),
    (3 * 2**a / sp.sqrt(b), "3*2^a/sqrt(b)", r"\frac{3 \cdot 2^{a}}{\sqrt{b}}"),
    (u(a + 1).diff(a), "u'(a + 1)", "u'(a + 1)"),
    (f(a).diff(a, 2), "f''(a)", "{f^h}''(a)"),
    (F(a, b).diff(b), "diff(F(a, b), b)", r"\frac{\partial F(a, b)}{\partial b}"),
    (F(a + 1, b).diff(a), "F^(1,0)(a + 1, b)", "F^{(1,0)}(a + 1, b)"),
    (survival(n, a + 1), "survival(n, a + 1)", "{}_{n}q_{a + 1}"),
    (sp.Sum(r**k, (k, 0, sp.oo)), "sum(r^k, k = 0..inf)", r"\sum_{k = 0}^{\infty} r^{k}"),
    (Total(star, t), "dp_star/dt", r"\frac{\mathrm{d} p^*}{\mathrm{d} t}"),
    (Expectation(a * b), "E[a*b]", r"\mathrm{E}\left[a b\right]"),
    (At(star, sp.Tuple(t, 0)), "(p_star at t = 0)", r"\left. p^* \right|_{t = 0}"),
    (sp.Eq(1, 2, **HELD), "1 = 2", "1 = 2"),
    (sp.Mul(-1, a + b, **HELD), "-(a + b)", "-(a + b)"),
    (sp.Mul(2, -3, a, **HELD), "2*(-3)*a", "2 (-3) a"),
    (sp.Add(a, sp.Mul(-1, a + b, **HELD), **HELD), "a - (a + b)", "a - (a + b)"),
    (sp.Pow(-2, a), "(-2)^a", "(-2)^{a}"),
    (~((a > 0) & (b >= 1)), "not (b >= 1 and a > 0)", r"\text{not } (b \geq 1 \text{ and } a > 0)"),
    (sp.Symbol("xi_1") + sp.Dummy("eta"), "eta + xi_1", r"\eta + \xi_{1}"),
]


@pytest.mark.parametrize(("value", "text", "tex"), EXAMPLES, ids=[row[1] for row in EXAMPLES])
def test_layout(value, text, tex):
    assert (plain(value), latex(value, model.system)) == (text, tex)
    assert "<math" in convert(tex)


def test_a_name_that_is_printed_as_a_formula_keeps_together():
    own = Model()
    net, e = own.parameter("net", tex="1 - t"), own.parameter("e")
    assert latex(e - net * sp.exp(e), own.system) == r"e - (1 - t) \exp(e)"
    assert latex(e - net, own.system) == "e - (1 - t)"


def test_a_fraction_of_thousands_of_digits_is_shown_as_a_decimal():
    value = sp.Rational(10**5000 + 1, 4 * 10**5000)
    assert (plain(value), latex(a - value * b, model.system)) == ("0.25", "a - 0.25 b")


def test_tex_compiles(program, tmp_path):
    values = [value**2 for value, *_ in EXAMPLES if isinstance(value, sp.Expr)]
    values += [sp.Piecewise((n, sp.Eq(i, 0)), (1 / i, True)), sp.Limit(1 / a, a, 0), old**a]
    body = "\n".join(rf"\[ {latex(value, model.system)} \]" for value in values)
    page = (
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "page.tex").write_text(page)
    command = [program("pdflatex"), "-halt-on-error", "-draftmode", "page.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert run.returncode == 0, run.stdout


symbols = st.sampled_from([a, b, i, r, t, wo, beta, alpha_y, C1, n, star, w_bar, change, old])
numbers = st.builds(sp.Rational, st.integers(-12, 12), st.sampled_from([1, 1, 2, 3]))
UNARY = [
    *(sp.exp, sp.log, sp.sqrt, sp.Abs, u, f, Expectation),
    lambda x: -x,
    lambda x: u(t).diff(t).subs(t, x + a),
    lambda x: sp.Sum(x * r**k, (k, 0, n - 1)),
    lambda x: sp.Product(x * (1 + k), (k, 1, n)),
    lambda x: Total(x + star, t),
    lambda x: At(x, sp.Tuple(t, 0)),
]
BINARY = [
    *(sp.Add, sp.Add, sp.Mul, sp.Mul, sp.Pow, F, survival),
    lambda x, y: x - y,
    lambda x, y: x / y,
    lambda x, y: sp.Max(x + a, y, evaluate=False),
    lambda x, y: sp.Piecewise((x, a > b), (y, True)),
]


def grown(parts):
    unary = st.builds(lambda make, x: make(x), st.sampled_from(UNARY), parts)
    return unary | st.builds(lambda make, x, y: make(x, y), st.sampled_from(BINARY), parts, parts)


expressions = st.recursive(symbols | symbols | numbers, grown, max_leaves=8)


def settled(value):
    """Whether sympy multiplies out 2 (a + b) depends on how the product was built."""
    return value.replace(lambda part: part.is_Mul or part.is_Pow or part.is_Add, sp.expand_mul)


@settings(
    max_examples=120, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
@given(expressions)
def test_what_is_printed_reads_back(value):
    assume(not value.has(sp.nan, sp.zoo, sp.I, sp.pi, sp.oo, sp.re, sp.im, sp.conjugate))
    for text in (plain(value), f"${latex(value, model.system)}$"):
        read = model.parse(text)
        assert read == value or settled(read) == settled(value), text


@pytest.mark.parametrize(
    ("value", "tex"),
    [
        (-sp.Mod(a, b), r"-(a \bmod b)"),
        (sp.Mod(-a, b), r"(-a) \bmod b"),
        (r * sp.Mod(a, b), r"r (a \bmod b)"),
        (sp.Mod(a * r, b + 1), r"(a r) \bmod (1 + b)"),
        (r + sp.Mod(a, b) ** 2, r"r + (a \bmod b)^{2}"),
        (sp.Mod(a, b) - r, r"(a \bmod b) - r"),
        (sp.Limit(u(a), a, sp.oo) - r, r"(\lim_{a \to \infty} u(a)) - r"),
    ],
)
def test_an_operator_without_an_end_gets_brackets(value, tex):
    assert latex(value, model.system) == tex
