from pathlib import Path

import pytest
import sympy as sp
from sympy import And, Eq, Rational, exp, log, oo, sqrt

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.files import Location
from nareken_symbolic.core.operators import At, Expectation, Total
from nareken_symbolic.declare.model import Model
from nareken_symbolic.syntax.reading.grammar.source import Quotation, Source
from nareken_symbolic.syntax.reading.grammar.spellings import Index, spellings_of
from nareken_symbolic.syntax.reading.grammar.tokenising import tokenise

model = Model()
a, b, c, i, k, n, r, t, w, x, y, L = model.parameters("a b c i k n r t w x y L")
alpha, beta, tau, epsilon, wo = model.parameters("alpha beta tau epsilon wo")
x_1, c_t, c_ab, c_ba, alpha_y, C1 = model.parameters("x_1 c_t c_ab c_ba alpha_y C1")
p, q = model.unknowns("p q")
star = model.parameter("p_star", tex="p^*")
w_bar = model.parameter("w_bar", tex=r"\bar w")
change = model.parameter("dR", tex=r"\Delta R")
old = model.parameter("old", tex=r"{}_1L^{\text{oud}}")
fund = model.parameter("fund", tex=r"\tilde{W}_t^{(j)}")
u, F, S, l = (model.function(name) for name in "uFSl")
annuity = model.function("annuity", tex=r"\ddot{a}")
survival = model.define("s", l(y) / l(x), of=(x, y))
rights = model.define("A", t * x, of=(t, x))
model.define("G", 2 * model.define("growth", (1 + r) ** t))
model.assume(l(x) > 0, F(k, L) > 0)
h, j = sp.symbols("h j", integer=True)
whole_k = sp.Symbol("k", integer=True)
half = Rational(1, 2)


def cases(*rows):
    return pytest.mark.parametrize(("text", "expected"), rows, ids=[row[0] for row in rows])


@cases(
    ("a + b*c - x/y", a + b * c - x / y),
    ("-x**2 + 2^-n", -(x**2) + 2**-n),
    ("a^b^c", a ** (b**c)),
    ("a/b/c * x", a * x / (b * c)),
    ("a - -b", a + b),
    ("2ab + 3 x y", 2 * a * b + 3 * x * y),
    ("w(1-tau)", w * (1 - tau)),
    ("wo + alpha_y*C1", wo + alpha_y * C1),
    ("sqrt(x) + ln(y) + log(x, 2) + exp(-r*t)", sqrt(x) + log(y) + log(x) / log(2) + exp(-r * t)),
    ("Abs(x) + Min(x, y) + max(0,1-x)", abs(x) + sp.Min(x, y) + sp.Max(0, 1 - x)),
    ("|a - |b|| c", abs(a - abs(b)) * c),
    ("Sum(r**h, (h, 0, oo))", sp.Sum(r**h, (h, 0, oo))),
    ("Piecewise((n, Eq(i, 0)), (1/i, True))", sp.Piecewise((n, Eq(i, 0)), (1 / i, True))),
    ("n! + π", sp.factorial(n) + sp.pi),
    ("1.025 x + 1e-3 + .5", Rational(41, 40) * x + Rational(501, 1000)),
    ("(1 + r)^2.0", (1 + r) ** 2),
    ("a + b    (4.5)", a + b),
    ("p* - 1", star - 1),
    ("p*x", p * x),
)
def test_plain_text(text, expected):
    assert model.parse(text) == expected


@cases(
    ("α·x² − β×y⁻¹", alpha * x**2 - beta / y),
    ("𝛼𝑥 + ε + x₁", alpha * x + epsilon + x_1),
    ("w\u0304 L + ∆R + p∗", w_bar * L + change + star),
    ("√(a + b) + ½x", sqrt(a + b) + x / 2),
    ("ä(65) + u′(c)", annuity(65) + u(c).diff(c)),
    ("€ 51\u202f000 × 0,75%", Rational(765, 2)),
)
def test_unicode(text, expected):
    assert model.parse(text) == expected


@cases(
    (r"\frac{a}{b} + \dfrac12 + \tfrac xy + {c \over r}", a / b + half + x / y + c / r),
    (r"\sqrt{x} \sqrt[3]{y} \sqrt2", sqrt(2) * sqrt(x) * y ** Rational(1, 3)),
    (r"\left( a + b \right) \Bigl[ x \,+\; y \Bigr] \{1 - t\}", (a + b) * (x + y) * (1 - t)),
    (r"\left| x \right| + \lvert y \rvert + \lfloor r \rfloor", abs(x) + abs(y) + sp.floor(r)),
    (r"\beta {c}_{t} + k", beta * c_t + k),
    (r"c_{ab} - c_{ba}", c_ab - c_ba),
    (r"0{,}5 x", x / 2),
    (r"x^2_1 + y", x_1**2 + y),
    (r"{p^{\ast}}^2 + \overline{w} L + \Delta R", star**2 + w_bar * L + change),
    (r"{}_{1}L^{\mathrm{oud}} + \widetilde W^{(j)}_{t}", old + fund),
    (r"\mathit{wo} + \alpha_{y} + C_1 + \varepsilon", wo + alpha_y + C1 + epsilon),
    (r"\frac{a}{b} \quad (4.5)", a / b),
    (r"\[ x + y. \tag{3} \]", x + y),
    (r"34 \times 5\% \times \text{€ } 30\,000", 51000),
    (r"\frac{1}{(1,02)^2}", Rational(50, 51) ** 2),
    (r"x e^{-rt} + we^r + \pi", x * exp(-r * t) + w * exp(r) + sp.pi),
    (r"\beta^tx", beta**t * x),
    (r"\ln c + \beta \ln x^2 - \log_{10} y", log(c) + beta * log(x**2) - log(y) / log(10)),
    (r"\min\{1, x/n\} + (x - k)^+", sp.Min(1, x / n) + sp.Max(x - k, 0)),
    (r"p^{*2} + p^{\ast\alpha}", star**2 + star**alpha),
    (r"x \underbrace{- a}_{(-)} + \overbrace{bc}^\text{gain}", x - a + b * c),
    (r"x \textcolor{red}{+ a} {-} \underset{(+)}{b} \vphantom{\frac{1}{2}}", x + a - b),
    (r"a \qquad \text{(FOC)}", a),
    (r"\mathbf{1}_{\{x > n\}} a", a * sp.Piecewise((1, x > n), (0, True))),
    (r"\operatorname{Var}(x)", Expectation(x**2) - Expectation(x) ** 2),
    (r"\binom{n}{k}", sp.binomial(n, k)),
    (r"E[x y] + \mathbb{E}\left(r\right)^2", Expectation(x * y) + Expectation(r) ** 2),
    (
        r"\begin{cases} n, & \text{if } i = 0 \\ 1/i & \text{otherwise.} \end{cases}",
        sp.Piecewise((n, Eq(i, 0)), (1 / i, True)),
    ),
)
def test_latex(text, expected):
    assert model.parse(text) == expected


@cases(
    ("u(1-tau)", u(1 - tau)),
    ("s(63,65)", survival(63, 65)),
    ("l(0,5) + s(0,5; 2)", l(half) + survival(half, 2)),
    (r"\frac{l_{x+1}}{l_x} + l_65", l(x + 1) / l(x) + l(65)),
    (r"\ddot{a}_{65} + \ddot a_x^2", annuity(65) + annuity(x) ** 2),
    (r"S_t (1 + r) + l_x(1 + r)", S(t) * (1 + r) + l(x) * (1 + r)),
    (r"A_{t+1}(x)", rights(t + 1, x)),
    (r"ru(c)", r * u(c)),
    (r"u^2(c) + u''(c)", u(c) ** 2 + u(c).diff(c, 2)),
    (r"u^\prime(w - c)", -u(w - c).diff(c)),
    (r"F_k(k, L)", F(k, L).diff(k)),
    (r"\frac{\partial^2 F(k, L)}{\partial k \partial L}", F(k, L).diff(k, L)),
    (r"\frac{d}{dc} u(c)", u(c).diff(c)),
    (r"\frac{\partial p}{\partial t} + \frac{dp}{da}", Total(p, t) + Total(p, a)),
    (r"\frac{\mathrm{d}^2 p}{\mathrm{d} t^2}", Total(Total(p, t), t)),
    (r"\frac{d u(p)}{dt}", Total(u(p), t)),
    (r"\frac{d F(p, t)}{dt}", Total(F(p, t), t)),
    (r"\frac{d \ln p}{d \ln t}", t * Total(log(p), t)),
    (r"F_{kL}(k, L) + F_2(k, L)", F(k, L).diff(k, L) + F(k, L).diff(L)),
    (r"a \left.\frac{dp}{dt}\right|_{t=0}", a * At(Total(p, t), sp.Tuple(t, 0))),
    (r"\frac{dp}{dt}\Big|_{t=0, r=i}", At(Total(p, t), sp.Tuple(t, 0), sp.Tuple(r, i))),
    ("dp/dt + ∂p/∂a", Total(p, t) + Total(p, a)),
)
def test_functions_and_derivatives(text, expected):
    assert model.parse(text) == expected


@cases(
    (r"\sum_{h \geq 1} l(h) r^{-h} + 1", sp.Sum(l(h) * r**-h, (h, 1, oo)) + 1),
    (r"k \sum^n_{k=0} k", k * sp.Sum(whole_k, (whole_k, 0, n))),
    (r"\sum\limits_{0 < h < n} hx", sp.Sum(h * x, (h, 1, n - 1))),
    (r"\prod_{h=1}^n (1 - ah)", sp.Product(1 - a * h, (h, 1, n))),
    (r"\sum_{h=1}^n \sum_{j=1}^h j", sp.Sum(j, (j, 1, h), (h, 1, n))),
    (r"\sum_{\substack{1 \le h \le n \\ 1 \le j \le h}} j", sp.Sum(j, (j, 1, h), (h, 1, n))),
)
def test_sums_and_products(text, expected):
    assert model.parse(text) == expected


@cases(
    (
        r"\frac{{\partial p}}{{\partial t}} + \frac{{{\rm{d}}p}}{{{\rm{d}}a}}",
        Total(p, t) + Total(p, a),
    ),
    (r"\frac{{{\partial ^2}p}}{{\partial {t^2}}}", Total(Total(p, t), t)),
    (r"{{\partial p} \over {\partial t}}", Total(p, t)),
    (r"\pdv[2]{p}{t} + \dv{p}{a}", Total(Total(p, t), t) + Total(p, a)),
    (r"{\beta ^t}{u'}\left( {{c_t}} \right)", beta**t * u(c_t).diff(c_t)),
    (r"\max \left\{ {0,a} \right\} + {\mathbb{E}}[x]", sp.Max(0, a) + Expectation(x)),
    (r"{\textstyle\sum_{h=1}^n} h", sp.Sum(h, (h, 1, n))),
    (r"\underset{h=1}{\overset{n}{\dsum }}h", sp.Sum(h, (h, 1, n))),
)
def test_latex_from_equation_editors(text, expected):
    assert model.parse(text) == expected


@cases(
    (r"a > 0 \text{ if and only if } b > 0", sp.Equivalent(a > 0, b > 0)),
    ("a = b = c", And(Eq(a, b), Eq(b, c))),
    (r"0 < a \leq 1", And(sp.Lt(0, a), a <= 1)),
    ("(a > 0) & (b != 1) | (c == 2)", And(a > 0, sp.Ne(b, 1)) | Eq(c, 2)),
    ("a > 0 and not b > 0 or c > 0", And(a > 0, b <= 0) | (c > 0)),
    (r"a > 0 \text{ and } b \ge 0 \Rightarrow c > 0", sp.Implies(And(a > 0, b >= 0), c > 0)),
    (r"a \in [0,1)", And(sp.Le(0, a), a < 1)),
    (r"a \in ]0, 1[", And(sp.Lt(0, a), a < 1)),
    ("a, b > 0", And(a > 0, b > 0)),
    (r"\Rightarrow p \overset{!}{=} a", Eq(p, a)),
    (r"p = a, \qquad q = b", And(Eq(p, a), Eq(q, b))),
    (r"\begin{cases} p &= a \\ q &= b \end{cases}", And(Eq(p, a), Eq(q, b))),
    (r"(7) x \equiv a.", Eq(x, a)),
    (
        r"\begin{aligned} x &= a \\ &\quad - b \\ &= c \end{aligned}",
        And(Eq(x, a - b), Eq(a - b, c)),
    ),
    (r"\begin{aligned} x &= a, \\ -y &= b \end{aligned}", And(Eq(x, a), Eq(-y, b))),
    ("5 + log(1 + 10^-12) > 5", sp.Gt(5 + log(1 + Rational(1, 10**12)), 5, evaluate=False)),
    ("1 = 2", Eq(1, 2, evaluate=False)),
)
def test_relations(text, expected):
    assert model.parse(text) == expected


@cases(
    ("a/bc", "above or below"),
    ("1/2x", "above or below"),
    ("a/b (1 + r)", "above or below"),
    ("e^rt", "where this script ends"),
    ("e^-r t", "part of the exponent"),
    (r"\ln x y", "part of the argument"),
    (r"\ln(1 + r)^n", "power of the logarithm"),
    ("1,025 x", 'decimal=","'),
    ("max(0,5, x)", "decimal mark or separate"),
    ("log(8,2)", "decimal mark or separate"),
    (r"2\frac{1}{2}", "mixed number"),
    ("(1 + r)2", "lost its place"),
    ("x = a + b (3)", "equation number or a factor"),
    (r"x = a \quad y = b", "stands apart"),
    ("x = a\ny = b", "stands apart"),
    ("x = a, t > 0", "Give one formula"),
    (r"p = a, \quad t = 0", "Give one formula"),
    (r"p = a \text{ if } t > 0", "a condition goes in given="),
    ("30.000 x", "could be 30000"),
    ("€ 7.125 + x", "could be 7125"),
    ("w(63,65)", "written like a function"),
    (r"\begin{split} x &= a - \\ &- b \end{split}", "the first one repeated"),
    (r"\sum_{b=0}^n c_{ab}", "cannot vary"),
    (r"\sum_{j=0}^n \tilde{W}_t^{(j)}", "cannot vary"),
    (r"\sum_{t=0}^n G", "cannot vary"),
    ("u_c", "u at c, or its derivative"),
    ("S_p", "S at p, or its derivative"),
    ("w(t)^2", "written like a function"),
    ("a p|_{t=0}", "how much of this product"),
    (r"\frac{dp}{dt}|_{q=0}", "value of a parameter"),
    ("{1 + r}^2", "would not be printed"),
    ("w(t)", "written like a function"),
    ("S_t(x)", "one more argument"),
    ("u^{-1}(x)", "inverse"),
    (r"\ddot{a}^{(12)}_x", "part of a name"),
    ("pi r + p i", "one word or a product"),
    (r"\prod_{h=1}^n (1 + h) w", "inside the product or after"),
    (r"\sum_{t=0}^n c_t", "cannot vary"),
    (r"\sum_{h=0}^n h + h", "outside its sum"),
    (r"\sum_h h", "not stated in full"),
)
def test_two_readings_are_refused(text, expected):
    with pytest.raises(ReadError) as error:
        model.parse(text)
    assert expected in str(error.value)


@cases(
    ("a + alpah", "alpah is not declared. Did you mean alpha?"),
    ("x_2", "x_2 is not declared. Did you mean x_1?"),
    ("x2", "x2 is not declared"),
    ("x^* + 1", "x^* is not declared"),
    ("i^{(12)}", "i^{(12)} is not declared"),
    (r"\bar{r}", r"\bar{r} is not declared"),
    (r"\text{cab}", "is not declared"),
    (r"E_t[x]", "this model has no time"),
    ("d x + 1", "d is not declared"),
    ("2e + 1", "e is not declared"),
    ("u + 1", "u is a function"),
    ("s(1, 2, 3)", "s takes 2 arguments, not 3"),
    ("(a + b", "never closed"),
    ("a + b]", "matches no opening"),
    ("a +", "missing"),
    ("a / (b - b)", "divides by zero"),
    ("sqrt(-1)", "no real value"),
    ("(a > b) + 1", "a quantity is needed"),
    ("\frac{a}{b}", "raw string"),
    ("2 \times a", "raw string"),
    ("__import__('os')", "Cannot read"),
    (" ", "empty"),
)
def test_faults_are_named(text, expected):
    with pytest.raises(ReadError) as error:
        model.parse(text)
    assert expected in str(error.value)


@pytest.mark.parametrize("frame", ["{} and a > 0", "a > 0 => {}", "not ({} or a > 0)"])
def test_a_close_comparison_is_left_to_the_prover(frame):
    assert model.parse(frame.format("5 + log(1 + 10^-12) > 5")).has(log)


def test_the_error_points_at_the_character():
    with pytest.raises(ReadError) as error:
        model.parse("a + b ? c")
    _, formula, caret = str(error.value).splitlines()
    assert formula[caret.index("^")] == "?"


def test_declared_symbols_win_over_constants_and_keywords():
    own = Model()
    E, I, N, d, e, pi, lam, x = own.parameters("E I N d e pi lambda x")
    assert own.parse("E*x + I + lambda*N + d x") == E * x + I + lam * N + d * x
    assert own.parse(r"e^x + \pi + E[1 + x]") == e**x + pi + E * (1 + x)
    assert own.parse(r"\frac{\mathrm{d} N}{\mathrm{d} x}") == Total(N, x)
    for text in (r"\frac{dN}{dx}", "2e-3"):
        with pytest.raises(ReadError, match="could be"):
            own.parse(text)


def test_a_name_typed_exactly_wins_over_the_tex_of_another():
    own = Model()
    v, v_t = own.parameter("v", tex="v_t"), own.parameter("v_t")
    assert own.parse("v_t") == v_t
    assert own.parse("v + 2 v_t^2") == v + 2 * v_t**2
    assert own.parse(r"\frac{v_t}{2}") == v_t / 2
    quoted = Quotation("v_t")
    quoted.location = Location(Path("paper.tex"), 1)
    for text in ("v_{t}", quoted):
        with pytest.raises(ReadError, match="could be"):
            own.parse(text)


def test_letters_that_split_in_two_ways():
    own = Model()
    a, b, c, ab = own.parameters("a b c ab")
    assert own.parse("ab + a b + ca") == ab + a * b + c * a
    with pytest.raises(ReadError, match=r"a\*b\*c or ab\*c"):
        own.parse("abc")


def test_one_symbols_name_as_anothers_tex():
    own = Model()
    real, nominal = own.parameter("r", tex=r"\bar r"), own.parameter("nominal", tex="r")
    assert own.parse(r"r - \bar r") == own.parse("nominal - 1*r") == nominal - real
    assert own.parse("1 + r") == 1 + real


def test_a_tex_can_show_where_the_arguments_go():
    own = Model()
    x, n, v = own.parameters("x n v")
    certain = own.parameter("certain", tex=r"a_{\overline{n}|}")
    newborn = own.parameter("radix", tex="l_0")
    p = own.function("p", tex=r"{}_{\cdot}p_{\cdot}")
    a = own.function("a", tex=r"a_{\cdot:\overline{\cdot}|}")
    l = own.function("l", tex=r"l_\cdot")
    assert own.parse(r"v^n {}_np_{x+1} + p(2, x)") == v**n * p(n, x + 1) + p(2, x)
    assert own.parse(r"a_{65:\angl{n-1}} - a_{\overline{n|}}") == a(65, n - 1) - certain
    assert own.parse(r"vl_x^2 + l^2_65 + l_0") == v * l(x) ** 2 + l(65) ** 2 + newborn
    with pytest.raises(ReadError):
        own.parse("a_n")


def test_the_stated_decimal_mark_decides():
    assert model.parse("1,025 x + 30.000", decimal=",") == Rational(41, 40) * x + 30000
    assert model.parse("1,025 x + 30.000", decimal=".") == 1025 * x + 30
    assert model.parse("s(63,65) (1,015)^2", decimal=",") == survival(63, 65) * Rational("1.030225")


@pytest.mark.parametrize(
    "text",
    [
        "9^9^9^9",
        "((9^999)^999)^999",
        "exp(10^9 log(9))",
        "(10^9)!",
        "1e999999",
        "1.02^0.987654321",
        "(" * 5000 + "x" + ")" * 5000,
        "x^" * 500 + "x",
        "-" * 5000 + "x",
        "x + " * 6000 + "x",
        "9^9999 * " * 100 + "1",
    ],
    ids=lambda text: text[:20],
)
def test_past_the_limits(text):
    with pytest.raises(ReadError, match=r"limit|up to|levels deep|too long"):
        model.parse(text)


def test_within_the_limits():
    nested = x
    for _ in range(39):
        nested = 1 - r * nested
    assert model.parse("1 - r(" * 38 + "1 - r x" + ")" * 38) == nested
    assert model.parse("1.0001^3650") == Rational(10001, 10000) ** 3650


@pytest.mark.parametrize(
    "text", ["k(-1)", "k (+1)", "k[-1]", "a*k(-1)^alpha", "k(t-1)", r"k\left(t + 1\right)^2"]
)
def test_a_lag_of_a_symbol_is_not_a_product(text):
    with pytest.raises(ReadError, match="written like a function"):
        model.parse(text)


def test_an_alternating_sign_is_a_factor():
    assert model.parse("sum(a(-1)^h, h = 0..3)") == sp.Sum(a * (-1) ** h, (h, 0, 3))
    assert model.parse("a (t - 1) + k*(-1)") == a * (t - 1) - k


@cases(
    ("max(0, y - 12,500)", sp.Max(0, y - 12500)),
    ("min(1,250,000.5, y)", sp.Min(Rational("1250000.5"), y)),
    ("s(1,12,500)", survival(1, 12500)),
    ("max(0,y-12,500)", None),
    ("S(12,500)", None),
    ("s(65,100)", survival(65, 100)),
    ("max(x_1,100)", sp.Max(x_1, 100)),
    ("binomial(1,000, n)", sp.binomial(1000, n)),
    ("y ∈ [0,1,000]", And(sp.Le(0, y), y <= 1000)),
)
def test_a_comma_for_thousands_never_splits_arguments(text, expected):
    if expected is None:
        with pytest.raises(ReadError, match="could mark thousands"):
            model.parse(text, decimal=".")
    else:
        assert model.parse(text, decimal=".") == expected


@pytest.mark.parametrize(
    "frame",
    [
        r"\small %s \vspace{-2mm}",
        r"\setlength{\jot}{2pt}\arraycolsep=1.4pt \centering %s \vskip -1ex plus 1pt",
        r"\resizebox{0.9\linewidth}{!}{$\displaystyle %s$}",
        r"\scalebox{0.8}{$%s$}\mkern-3mu\rule{0pt}{3ex}",
        r"\begingroup\fontsize{8}{9}\selectfont \mathclap{%s}\endgroup\pagebreak[1]",
    ],
)
def test_layout_commands_are_skipped(frame):
    assert model.parse(frame % r"p = \frac{a}{b}") == Eq(p, a / b)


def test_a_name_is_compared_with_few_others():
    many = Model()
    many.parameters(" ".join(f"a_{k} x{k}" for k in range(200)))
    spellings = [
        s for d in many.system.declared.values() for s in spellings_of(d.name, d.tex, False)
    ]
    for text in ("a_150", "x150"):
        found = Index(spellings).candidates(tokenise(Source(text), text), 0)
        assert {spelling.name for spelling in found} == {text[:-2], text[:-1], text}
