"""Stability, against published conditions and against numpy's roots."""

from itertools import product

import numpy as np
import pytest
import sympy as sp

import nareken as nk
from nareken_symbolic.check.paths.computing import impulse_responses
from nareken_symbolic.dynamics.pencils import Ball, spectrum
from nareken_symbolic.dynamics.root_counts import on_the_left


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_root_counts_are_exact_also_in_singular_cases(degree):
    for polynomial in product(*[(-2, 0, 1)] * degree, (1, -2)):
        real = np.roots(polynomial[::-1]).real
        for count in range(degree + 1):
            found = on_the_left(list(map(sp.S, polynomial)), count, lambda x, kind: kind(x, 0))
            assert found == (sum(real < 0) == count and min(abs(real)) > 1e-4), polynomial


def test_the_roots_of_a_pencil_are_counted_with_a_proof():
    random = np.random.default_rng(1)
    left, right = random.normal(size=(2, 6, 6))
    now, later = np.diag([0, 0.5, -0.99, 1.01, -3, 1]), np.diag([1.0, 1, 1, 1, 1, 0])
    pencil = [Ball.exactly(left @ part @ right) for part in (later, now)]
    found = [spectrum(*pencil, predetermined) for predetermined in (2, 3, 4)]
    assert [(x.is_determinate, x.is_rigorous) for x in found] == [
        (False, True),
        (True, True),
        (False, True),
    ]
    assert not spectrum(pencil[0], Ball(pencil[1].middle, np.full((6, 6), 0.1)), 3).is_rigorous


def test_leeper_s_two_regimes_and_the_rank_condition(model, paper, decide):
    a, b = model.parameters("a b", "(0, inf)")
    model.time("t")
    model.path("k", initial=1), model.path("x")
    coupled, apart = model.extend(), model.extend()
    coupled.equation("stock", "k_{t+1} = a k_t - x_t")
    coupled.equation("jump", "x_{t+1} = b x_t")
    apart.equation("stock", "k_{t+1} = a k_t")
    apart.equation("jump", "x_{t+1} = b x_t + k_t")
    either = ((a < 1) & (b > 1)) | ((a > 1) & (b < 1))
    claims = paper.section("Coupled", coupled)
    claims.iff("regimes", coupled.stable(), either)
    claims.holds("at-a-point", coupled.stable(), at={a: 2, b: 0.5})
    claims = paper.section("Apart", apart)
    claims.iff("rank", apart.stable(), (a < 1) & (b > 1))
    claims.holds("false-count-alone", apart.stable(), at={a: 2, b: 0.5})
    decide()


def test_complex_roots(model, paper, decide):
    a, b = model.parameters("a b")
    flow = model.extend()
    model.time("t"), flow.time("t", continuous=True)
    model.path("y", initial={0: 0, -1: 0}), flow.path("y", initial={0: 1, 1: 0})
    model.equation("law", "y_t = a y_{t-1} + b y_{t-2}")
    flow.equation("law", r"\ddot y + a \dot y + b y = 0")
    triangle = (a + b < 1) & (b - a < 1) & (b > -1)
    paper.section("Steps", model).iff("triangle", model.stable(), triangle)
    claims = paper.section("Flow", flow)
    claims.iff("damped", flow.stable(), (a > 0) & (b > 0))
    claims.holds("false-undamped", flow.stable(), at={a: -1, b: 1})
    decide()


def test_an_impulse_response_looks_forward(model, claims, paper, tmp_path):
    a, rho = model.parameters("a rho", "(0, 2)")
    t = model.time("t")
    p, _ = model.path("p"), model.path("d", initial=0)
    e = model.shock("e", deviation=2, over=t)
    model.equation("price", "p_t = a E_t p_{t+1} + d_t")
    model.equation("dividend", r"d_{t+1} = \rho d_t + e_{t+1}")
    model.calibrate(a=0.9, rho=0.5)
    (found,) = impulse_responses(model.system, [p(t)], "e", sp.S(2), 3)
    assert found == pytest.approx(2 * 0.5 ** np.arange(3) / (1 - 0.9 * 0.5))
    claims.impulse_response("response", "A shock", [p], e)
    claims.region("region", "Stable", model.stable(), {a: (0, 2), rho: (0, 2)})
    assert nk.report(paper, tmp_path / "report.html").read_text().count("<figure") == 2
