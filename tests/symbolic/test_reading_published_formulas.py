"""The notation of the bundled papers, with each expected value written out in sympy."""

import pytest
import sympy as sp
from sympy import And, Eq, Product, Rational, Sum, oo

from nareken_symbolic.core.operators import Total
from nareken_symbolic.declare.model import Model

h, i, j, k, x = sp.symbols("h i j k x", integer=True)


def neutrality():
    model = Model()
    i, g, n, T, pi = model.parameters("i g n T pi")
    a, p, rho, e, S, C2, C3, R3 = map(model.function, ["a", "p", "rho", "e", "S", "C2", "C3", "R3"])
    revalued, growth = (
        model.parameter("revalued", tex="C2(65)^*"),
        model.function("growth", tex="g"),
    )
    t = sp.Symbol("t", integer=True)
    discount = (1 + i) ** -2
    printed = {
        r"$$C2(65) = 32 \times 5\% \times \text{€ } 30\,000 = \text{€ } 48\,000 \quad (4.2)$$": And(
            Eq(C2(65), 48000), Eq(48000, 48000, evaluate=False)
        ),
        r"C3(63) = C2(65)^* \cdot \frac{1}{(1+i)^2} \cdot p(63,65) \quad (4.3)": Eq(
            C3(63), revalued * discount * p(63, 65)
        ),
        r"48\,000 \text{ €} \times \frac{1}{(1,02)^2} \times \frac{878\,468}{895\,671}": (
            48000 / Rational("1.02") ** 2 * Rational(878468, 895671)
        ),
        r"\rho(n) = \frac{1}{\left(\frac{1+i}{1+g}\right)^n} \cdot p(65-n, 65) \quad (4.7)": Eq(
            rho(n), p(65 - n, 65) / ((1 + i) / (1 + g)) ** n
        ),
        r"\text{met } a(65) = \sum_{x=65}^{110} p(65, x) \frac{(1+g)^{x-65}}{(1+i)^{x-65}}": Eq(
            a(65), Sum(p(65, x) * (1 + g) ** (x - 65) / (1 + i) ** (x - 65), (x, 65, 110))
        ),
        r"R3(63) = 7200\text{€} \times \frac{(1,015)^2}{16,161255}": Eq(
            R3(63), 7200 * Rational("1.015") ** 2 / Rational("16.161255")
        ),
        r"\frac{e(65)}{e(65-n)} \quad (5.18)": e(65) / e(65 - n),
        r"\frac{1}{a(65)} \cdot \sum_{t=T-45}^T \pi \cdot S_t \cdot g(t, T) \quad (5.17)": (
            Sum(pi * S(t) * growth(t, T), (t, T - 45, T)) / a(65)
        ),
    }
    return [(model, text, value) for text, value in printed.items()]


def balance_sheet():
    model = Model()
    r, s, c, u, q, sigma_1, sigma_2 = model.parameters("r s c u q sigma_1 sigma_2")
    old = model.parameter("old", tex=r"{}_1L^{\text{oud}}")
    new = model.parameter("new", tex=r"L^{\text{nieuw}}")
    base = model.parameter("base", tex=r"B^{\text{nieuw}}")
    fair = model.parameter("fair", tex=r"\alpha^x")
    R, change = model.parameter("reserve", tex="R"), model.parameter("change", tex=r"\Delta R")
    U = model.function("U", tex=r"{}_1U^{\text{oud}}")
    at_rate = Model()
    rate, reserve = at_rate.parameter("r"), at_rate.function("R")
    printed = {
        r"\begin{aligned} {}_1L^{\text{oud}} &= \sum_{i=0}^{\infty} {}_1U_i^{\text{oud}}"
        r" \frac{(1+s)^i}{(1+r)^i} \quad \text{en} \\ L^{\text{nieuw}} &= \alpha^x B^{\text{nieuw}}"
        r"\end{aligned}": And(
            Eq(old, Sum(U(i) * (1 + s) ** i / (1 + r) ** i, (i, 0, oo))), Eq(new, fair * base)
        ),
        r"\alpha^x = L^{\text{nieuw}}/B^{\text{nieuw}}": Eq(fair, new / base),
        r"$(r - s) - 0,04$": r - s - Rational(1, 25),
        r"c = u - (q - \sigma_1)R + \sigma_2 + \Delta R": Eq(
            c, u - (q - sigma_1) * R + sigma_2 + change
        ),
    }
    slope = Total(sp.log(reserve(rate)), rate)
    return [
        *((model, text, value) for text, value in printed.items()),
        (at_rate, r"\frac{d rR(r)}{dr} = 0", Eq(Total(rate * reserve(rate), rate), 0)),
        (at_rate, r"r = -\left(\frac{d \log R(r)}{dr}\right)^{-1}", Eq(rate, -1 / slope)),
    ]


def projection_rate():
    model = Model()
    t, p, r, N, age = model.parameters("t p r N h")
    last, entry = model.parameter("last", tex="N^{(I)}"), model.parameter("A_new", tex="A_+")
    A, P, Delta = (model.function(name, tex=tex) for name, tex in TWO_ARGUMENTS.items())
    q, W, C, alpha = map(model.function, ["q", "W", "C", "alpha"])
    mean = model.function("mean", tex=r"E_t^Q \alpha_{\cdot}")
    new = model.function("new", tex=r"A_{\cdot,+}(\cdot)")
    fund = model.function("fund", tex=r"\tilde{W}_{\cdot}^{(\cdot)}")
    printed = {
        r"$$(1) W_t = \sum_{h \geq 1} A_t(h) P_t(h) (1+p)^{-h}.$$": Eq(
            W(t), Sum(A(t, h) * P(t, h) * (1 + p) ** -h, (h, 1, oo))
        ),
        r"q(h) = \min\{1, h/N\}": Eq(q(age), sp.Min(1, age / N)),
        r"(2) A_{t+1}(h) = A_t(h+1) P_t(1) [1 + q(h+1) \alpha_{t+1}].": Eq(
            A(t + 1, age), A(t, age + 1) * P(t, 1) * (1 + q(age + 1) * alpha(t + 1))
        ),
        r"(12) \quad \Delta_t(h) \equiv \prod_{k=1}^h \frac{1+q(h+1-k)E_t^Q \alpha_{t+k}}{1+r}"
        r" - (1+p)^{-h},": Eq(
            Delta(t, age),
            Product((1 + q(age + 1 - k) * mean(t + k)) / (1 + r), (k, 1, age)) - (1 + p) ** -age,
        ),
        r"A_{t,+}(h) = I\{h \geq N\}A_+": Eq(
            new(t, age), sp.Piecewise((1, age >= N), (0, True)) * entry
        ),
        r"\tilde{W}_t^{(1)} + \sum_{j=1}^{N^{(I)}} \frac{C_t}{(1+r)^j}": (
            fund(t, 1) + Sum(C(t) / (1 + r) ** j, (j, 1, last))
        ),
        r"h \in [1, N^{(I)}]": And(sp.Le(1, age), age <= last),
    }
    return [(model, text, value) for text, value in printed.items()]


TWO_ARGUMENTS = {"A": r"A_\cdot(\cdot)", "P": r"P_\cdot(\cdot)", "Delta": r"\Delta_\cdot(\cdot)"}
PRINTED = [*neutrality(), *balance_sheet(), *projection_rate()]


@pytest.mark.parametrize(("model", "text", "value"), PRINTED, ids=[row[1][:40] for row in PRINTED])
def test_as_published(model, text, value):
    assert model.parse(text, decimal=",") == value
