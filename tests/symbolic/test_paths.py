"""Claims on paths. The expected verdicts are textbook results, and slips planted in them."""

import pytest
import sympy as sp

import nareken as nk
from nareken_symbolic.check.paths import judging
from nareken_symbolic.dynamics.windows import Window


def funding_ratio(model):
    model.parameter("a", "(0, 2)")
    F0, s = model.parameters("F0 s", "(0, inf)")
    t = model.time("t")
    model.path("F", initial=F0)
    model.shock("e", deviation=s, normal=True, over=t)
    model.equation("smoothing", "F_{t+1} = F_t - a (F_t - 1) + e_{t+1}")
    model.calibrate(a=0.1, F0=1, s=0.08)


def test_forecasts_iterate_and_moments_follow_by_induction(model, claims, decide):
    funding_ratio(model)
    model.parameter("n", "[0, inf)", integer=True)
    claims.holds("tower", "E_t[E_{t+1}[F_{t+3}]] = E_t[F_{t+3}]")
    claims.holds("any-horizon", "E_t[F_{t+n}] - 1 = (1 - a)^n (F_t - 1)")
    claims.holds("variance", "Var_t[F_{t+2}] = s^2 (1 + (1 - a)^2)")
    claims.holds("false-without-the-mean", "F_{t+1} - 1 = (1 - a) (F_t - 1)")
    decide()


def test_a_recursion_of_second_order(model, claims, decide):
    model.time("t")
    F = model.path("F", initial={0: 0, 1: 1})
    model.equation("Fibonacci", "F_{t+2} = F_{t+1} + F_t")
    claims.number("tenth", F(10), "55")
    claims.holds("Cassini", "F_{t+2} F_t - F_{t+1}^2 = (-1)^{t+1}")
    claims.holds("sum", r"\sum_{j=0}^t F_j = F_{t+2} - 1")
    claims.holds("false-for-long", "F_t < 1000")
    assert decide()["Cassini"].audit.points


def test_solow_s_capital_moves_steadily_to_its_steady_state(model, claims, decide):
    alpha, s, delta = model.parameters("alpha s delta", "(0, 1)")
    k0, t = model.parameter("k0", "(0, inf)"), model.time("t")
    k = model.path("k", "(0, inf)", initial=k0)
    model.equation("accumulation", r"k_{t+1} = s k_t^\alpha + (1 - \delta) k_t")
    level = (s / delta) ** (1 / (1 - alpha))
    claims.holds("rises", k(t + 1) > k(t), given=k0 < level)
    claims.holds("false-always-rises", k(t + 1) > k(t))
    claims.limit("converges", k(t), t, sp.oo, level)
    decide()


def test_bubbles_count_until_they_are_ruled_out(model, paper, decide):
    r, g = model.parameter("r", "(0, inf)"), model.parameter("g", "(-1, inf)")
    t = model.time("t")
    model.path("d", "(0, inf)", initial=1)
    p = model.path("p", "(0, inf)")
    model.assume(g < r)
    model.equation("dividend", "d_{t+1} = (1 + g) d_t")
    model.equation("price", "p_t = (p_{t+1} + d_{t+1}) / (1 + r)")
    paper.section("Any", model).formula("false-Gordon", p(t), "d_{t+1} / (r - g)")
    sound = model.extend()
    sound.assume(sound.no_bubbles())
    claims = paper.section("Fundamental", sound)
    claims.formula("Gordon", p(t), r"d_{t+1} / (r - g) = \sum_{j=1}^\infty d_{t+j} / (1 + r)^j")
    claims.formula("false-timing", p(t), "d_t / (r - g)")
    point = decide()["false-Gordon"].witness
    assert point[p(0)] > (1 + point[g]) / (point[r] - point[g]), "a negative bubble bursts"


def test_a_path_that_leaves_its_range_later_is_no_witness(model, claims, check):
    model.time("t")
    model.path("x", "(0, 1)")
    model.equation("doubling", "x_{t+1} = 2 x_t - 1/2")
    claims.holds("only-path", "x_t = 1/2")
    assert check()["only-path"].verdict != "refuted"


def test_a_rule_is_checked_in_a_concave_problem_under_uncertainty(model, claims, decide):
    beta = model.parameters("alpha beta", "(0, 1)")[1]
    t = model.time("t")
    k, c = model.path("k", "(0, inf)", initial=1), model.path("c", "(0, inf)")
    model.shock("e", deviation=1, normal=True, over=t)
    utility = model.expectation(sp.Sum(beta**t * sp.log(c(t)), (t, 0, sp.oo)))
    model.maximise("plan", utility, [c, k], [r"c_t + k_{t+1} = \exp(e_t) k_t^\alpha"])
    model.assume(model.no_bubbles())
    claims.holds("Euler", r"1/c_t = \beta E_t[\alpha \exp(e_{t+1}) k_{t+1}^{\alpha-1} / c_{t+1}]")
    claims.holds("Brock-Mirman", r"c_t = (1 - \alpha \beta) \exp(e_t) k_t^\alpha")
    claims.holds("false-rule", r"c_t = (1 - \beta) \exp(e_t) k_t^\alpha")
    decide()


def test_continuous_time(model, paper, decide):
    model.parameters("r S0", "(0, inf)")
    model.time("t", continuous=True)
    S, q = model.path("S", "(0, inf)", initial="S0"), model.path("q", "(0, inf)")
    model.maximise("mine", r"\int_0^\infty e^{-r t} \ln(q) dt", [q, S], [r"\dot S = -q"])
    model.assume(model.no_bubbles())
    claims = paper.section("Hotelling", model)
    claims.holds("rule", r"\dot q / q = -r")
    claims.holds("stock", "S = S0 e^{-r t}")
    claims.holds("false-rule", "q = S / r")
    decide()


def test_a_number_with_no_closed_form_is_simulated(model, claims, check):
    t = model.time("t")
    X, e = model.path("X", initial=0), model.shock("e", deviation=1, normal=True, over=t)
    model.equation("queue", sp.Eq(X(t + 1), sp.Max(0, X(t) + e(t + 1))))
    # By Sparre Andersen's theorem, the chance is binomial(10, 5) / 4^5.
    claims.number("empty", model.probability(X(5) <= 0), "24.6%")
    claims.number("wrong", model.probability(X(5) <= 0), "26.6%")
    assert [result.verdict for result in check().values()] == ["supported", "undecided"]


def test_the_audit_stops_a_fault_in_solving_the_laws(model, claims, paper, monkeypatch):
    model.time("t")
    model.path("x", initial=1)
    model.equation("doubling", "x_{t+1} = 2 x_t")
    claims.holds("wrong", "x_{t+1} = -2 x_t")
    put = Window.put
    monkeypatch.setattr(Window, "put", lambda self, x, value, *law: put(self, x, -value, *law))
    result = judging.judge(judging.solved(model.system), claims.claims[0], lambda _: None)
    assert result.verdict == "undecided" and result.is_fault


def test_paths_are_computed_at_any_date(model):
    model.parameter("s", "(0, 1)")
    model.time("t")
    model.path("k", "(0, inf)", initial=1)
    model.equation("growth", r"k_{t+1} = s \sqrt{k_t} + k_t / 2")
    k = 1.0
    for _ in range(30):
        k = 0.8 * k**0.5 + k / 2
    assert nk.lambdify(model, "k_{30}")(s=0.8) == pytest.approx(k)
    assert nk.lambdify(model, "k_t")(s=0.8, t=[0, 30]) == pytest.approx([1, k])


@pytest.mark.parametrize(
    ("laws", "cause"),
    [
        (["x_{t+1} = x_t / 2 + y_t"], "Too few equations"),
        (["x_{t+1} = x_t + 1", "y_t = x_t"], "no steady state"),
        (["x_{t+1} = x_t", "y_t = x_t"], "many steady states"),
        (["x_{t+1} = x_t / 2 + t", "y_t = x_t"], "changes with t"),
        (["x_{t+1} = x_t^2", "y_t = x_t"], "several"),
    ],
)
def test_an_ill_posed_model_is_an_error_that_names_the_cause(model, claims, paper, laws, cause):
    model.time("t")
    model.path("x", initial=1), model.path("y")
    for law in laws:
        model.equation(law, law)
    with pytest.raises(nk.NarekenError, match=cause):
        claims.holds("stable", model.stable())
        nk.check(paper, workers=1, time_limit=120)


@pytest.mark.parametrize("text", [r"\dot c", "E_t[c]"])
def test_no_error_advises_declaring_the_notation_of_time(model, text):
    model.parameter("c")
    with pytest.raises(nk.NarekenError, match=r"model\.time"):
        model.parse(text)


def test_nothing_is_proved_of_a_date_after_the_horizon(model, claims, check):
    beta, t = model.parameter("beta", "(0, 1)"), model.time("t")
    W, c = model.path("W", initial=1), model.path("c", "(0, inf)")
    utility = sp.Sum(beta**t * sp.log(c(t)), (t, 0, 3))
    model.maximise("plan", utility, [c, W], ["W_{t+1} = W_t - c_t", "W_4 = 0"])
    claims.holds("last", r"c_3 = \beta c_2")
    claims.holds("after", r"c_4 = \beta c_3")
    model.assume(model.no_bubbles())
    claims.holds("as-if-endless", r"c_0 = (1 - \beta) W_0")
    assert [result.verdict for result in check().values()] == ["proved", "undecided", "refuted"]


def test_a_law_that_is_not_smooth_may_have_several_paths(model, claims, check):
    model.time("t", continuous=True)
    model.path("x", "[0, inf)", initial=0)
    model.equation("Peano", r"\dot x = \sqrt{x}")
    claims.holds("leaves", "x = t^2 / 4")
    claims.holds("stays", "x = 0")
    assert "proved" not in [result.verdict for result in check().values()]


def test_a_free_end_has_its_own_condition(model, claims, decide):
    beta, t = model.parameter("beta", "(0, 1)"), model.time("t")
    x = model.path("x", initial={-1: 0})
    model.maximise("plan", sp.Sum(beta**t * (x(t) - (x(t) - x(t - 1)) ** 2 / 2), (t, 0, 2)), [x])
    claims.holds("last", "x_2 - x_1 = 1")
    claims.holds("before", r"x_1 - x_0 = 1 + \beta")
    claims.holds("false-first", "x_0 = 1")
    decide()


def test_a_closed_form_is_not_used_after_its_path_has_exploded(model, claims, check):
    model.time("t", continuous=True)
    x = model.path("x", "(0, inf)", initial=2)
    model.equation("explosive", r"\dot x = x^2 - x")
    claims.holds("negative", x(5) < 0)
    assert check()["negative"].verdict != "proved"


def test_a_proof_says_so_if_a_path_starts_late(model, claims, decide):
    t = model.time("t")
    model.path("x", "(0, inf)", initial=1), model.path("y")
    model.equation("halving", "x_{t+1} = x_t / 2")
    model.equation("lag", "y_{t+1} = x_t")
    claims.holds("positive", "y_t > 0")
    assert decide()["positive"].conditions == (t >= 1,)
