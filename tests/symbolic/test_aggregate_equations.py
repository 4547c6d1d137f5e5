"""Equations and objectives that hold a mean or a total. Solutions are worked out by hand."""

import pytest
import sympy as sp
from sympy import Eq, Integral, Piecewise, Sum, oo

import nareken as nk


@pytest.fixture
def market(model):
    """A continuum of buyers, whose demands add up to the supply."""
    a, supply = model.parameters("a supply", "(0, inf)")
    i, (x, p) = model.parameter("i", "[0, 1]"), model.unknowns("x p")
    model.equation("clearing", Eq(Integral(x, (i, 0, 1)), supply))
    return a, supply, i, x, p


def test_one_price_clears_the_market(model, market, claims, decide):
    a, supply, i, x, p = market
    model.equation("demand", Eq(x, a * i - p))
    claims.formula("price", p, a / 2 - supply)
    claims.formula("false", p, a * i - supply)
    decide()


def test_it_must_be_clear_which_unknown_moves(model, market):
    a, _, i, x, p = market
    model.equation("demand", Eq(x + p, a * i))
    with pytest.raises(nk.NarekenError, match="whether x or p moves with i"):
        nk.solve(model)


def test_it_must_be_clear_further_down_too(model, market):
    a, _, i, x, p = market
    model.equation("double", Eq(x, 2 * model.unknown("half")))
    model.equation("demand", Eq(model["half"] + p, a * i))
    with pytest.raises(nk.NarekenError, match="Write 'demand' with the one that moves"):
        nk.solve(model)


def test_a_buyers_choice_moves_with_the_type(model, market):
    a, supply, i, x, p = market
    model.maximise("buyer", a * i * x - x**2 / 2 - p * x, x)
    assert sp.expand(nk.solve(model)[p]) == a / 2 - supply


def test_demand_can_move_through_another_unknown(model, market):
    a, supply, i, x, p = market
    model.equation("income", Eq(2 * model.unknown("income"), a * i))
    model.equation("demand", Eq(x, model["income"] - p))
    assert sp.expand(nk.solve(model)[p]) == a / 4 - supply


def test_a_leader_counts_on_the_followers_reaction(model, claims, decide):
    a, seen = model.parameters("a seen")
    leader, follower = model.unknowns("leader follower")
    model.maximise("follower", (a - seen - follower) * follower, follower)
    reaction = model.at(follower, {seen: leader})
    model.maximise("leader", (a - leader - reaction) * leader, leader)
    claims.formula("leader", leader, a / 2)
    claims.formula("follower", reaction, a / 4)
    claims.formula("false", leader, a / 3)
    decide()


def test_a_fair_premium(model, claims, decide):
    mu = model.parameter("mu", "(0, inf)")
    loss, (profit, margin, P) = model.shock("loss", mean=mu), model.unknowns("profit margin P")
    model.equation("margin", Eq(margin, P - loss))
    model.equation("profit", Eq(profit, 2 * margin))
    model.equation("fair", Eq(model.expectation(profit), 0))
    claims.formula("premium", P, mu)
    claims.formula("false", P, loss)
    decide()


def test_a_lifetime_budget(model, claims, decide):
    v, b, wealth = model.parameters("v b wealth", "(0, 1)")
    t, (later, first) = (
        model.parameter("t", "[0, inf)", integer=True),
        model.unknowns("later first"),
    )
    model.equation("euler", Eq(later, first * (b / v) ** t))
    model.equation("budget", Eq(Sum(v**t * later, (t, 0, oo)), wealth))
    claims.formula("first", first, wealth * (1 - b))
    decide()


def test_a_portfolio_share_is_chosen_before_the_return(model, claims, decide):
    mu, s = model.parameters("mu s", "(0, inf)")
    R, (c, w) = model.shock("R", mean=mu, deviation=s), model.unknowns("c w")
    model.equation("outcome", Eq(c, w * R))
    model.equation("optimum", Eq(model.expectation((1 - c) * R), 0))
    claims.formula("share", w, mu / (mu**2 + s**2))
    decide()


def test_firms_that_react_to_their_sum(model, claims, decide):
    a, i = model.parameter("a"), model.parameter("i", "[1, 3]", integer=True)
    q, total = model.unknowns("q total")
    model.equation("firm", Eq(q, a - i - total))
    model.equation("total", Eq(total, Sum(q, (i, 1, 3))))
    claims.formula("total", total, (3 * a - 6) / 4)
    decide()


def test_a_total_does_not_use_what_is_assumed_of_one_point(model):
    i, (q, p) = model.parameter("i", "[0, inf)"), model.unknowns("q p")
    model.assume(i < 1)
    model.equation("each", Eq(q, sp.Abs(1 - i) + p / 4))
    model.equation("total", Eq(p, Integral(q, (i, 0, 2))))
    assert nk.solve(model)[p] == 2


def test_the_range_of_an_unknown_does_not_cut_off_a_normal_shock(model, claims, decide):
    a, e = model.parameter("a", "(0, inf)"), model.shock("e", deviation=1, normal=True)
    y, size = model.unknown("y", "(0, inf)"), model.unknown("size")
    model.equation("level", Eq(y, a + e))
    model.equation("size", Eq(size, sp.Abs(y)))
    claims.formula("false", model.expectation(size), a)
    decide(unless=["no solution for some"])


class TestEffort:
    @pytest.fixture
    def effort(self, model):
        return model.unknown("effort")

    def test_it_moves_the_mean_of_a_shock(self, model, effort, claims, decide):
        k, output = model.parameter("k", "(0, inf)"), model.shock("output", mean=effort)
        model.maximise("agent", model.expectation(output) - k * effort**2 / 2, effort)
        claims.formula("optimum", effort, 1 / k)
        decide()

    def test_it_moves_the_chance_of_a_prize(self, model, effort, claims, decide):
        luck = model.shock("luck", deviation=1, normal=True)
        chance = model.expectation(Piecewise((1, effort + luck > 0), (0, True)))
        model.maximise("agent", chance - effort**2 / 2, effort)
        claims.formula("optimum", effort, sp.exp(-(effort**2) / 2) / sp.sqrt(2 * sp.pi))
        claims.formula("false", effort, 0)
        decide()

    def test_it_moves_a_threshold_in_an_integral(self, model, effort, claims, decide):
        prize, s = model.parameter("prize", "(0, inf)"), sp.Symbol("s", real=True)
        gain = Integral(Piecewise((prize, s < effort), (0, True)), (s, -1, oo))
        model.maximise("agent", gain - effort**2 / 2, effort)
        claims.formula("optimum", effort, prize)
        decide()

    def test_a_fixed_wage_in_the_mean_is_taken_as_given(self, model, effort):
        bonus, wage = model.parameter("bonus"), model.unknown("wage")
        pay = model.expectation(wage + bonus * model.shock("output", mean=effort))
        model.maximise("agent", pay - effort**2 / 2, effort)
        model.equation("participation", Eq(pay, effort**2 / 2))
        assert nk.solve(model)[wage] == -(bonus**2) / 2

    def test_a_wage_that_moves_with_the_shock_is_not(self, model, effort):
        wage, output = model.unknown("wage"), model.shock("output", mean=effort)
        model.maximise("agent", model.expectation(wage) - effort**2 / 2, effort)
        model.equation("contract", Eq(wage, output / 2))
        with pytest.raises(nk.NarekenError, match="wage moves in it"):
            nk.solve(model)

    def test_another_effort_has_another_mean(self, model, effort, claims, decide):
        pay = model.expectation(model.shock("output", mean=effort))
        value = model.define("value", pay - effort**2 / 2, of=effort)
        model.maximise("agent", value(effort), effort)
        claims.holds("false", value(0) > value(effort))
        claims.formula("false area", Integral(pay, (effort, 0, effort)), effort**2)
        decide(unless=["is no parameter"])

    def test_an_equation_sees_it_behind_a_mean(self, model, effort, claims, decide):
        k, wage = model.parameter("k"), model.unknown("wage")
        model.equation("wage", Eq(wage, model.expectation(model.shock("output", mean=effort))))
        model.equation("effort", Eq(effort, k + wage / 2))
        claims.formula("wage", wage, 2 * k)
        decide()

    def test_it_cannot_itself_be_random(self, model, effort, claims, decide):
        model.equation("mood", Eq(effort, model.shock("mood")))
        claims.formula("false", model.expectation(model.shock("output", mean=effort)), effort)
        decide(unless=["depends on a shock"])


def test_a_price_alone_on_its_side_does_not_make_a_total_constant(model, market):
    a, _, i, x, p = market
    model.equation("marginal value", Eq(p, a * i - x))
    with pytest.raises(nk.NarekenError, match="whether x or p moves with i"):
        nk.solve(model)


def test_a_second_total_in_the_demand_is_refused(model, market):
    _, _, i, x, p = market
    model.equation("peers", Eq(x, i + Integral(x, (i, 0, 1)) / 2 - p))
    with pytest.raises(nk.NarekenError, match="an unknown in place of any total"):
        nk.solve(model)


def test_demand_and_supply_over_types(model):
    a, i = model.parameter("a"), model.parameter("i", "[0, 1]")
    x, y, p = model.unknowns("x y p")
    model.equation("demand", Eq(x, a * i - p))
    model.equation("supply", Eq(y, p * i))
    model.equation("clearing", Eq(Integral(x - y, (i, 0, 1)), 0))
    assert nk.solve(model)[p] == a / 3


def test_precautionary_saving(model, claims, decide):
    g, s = model.parameters("g s", "(0, inf)")
    e = model.shock("e", deviation=s, normal=True)
    now, later, saving = model.unknowns("now later saving")
    model.equation("now", Eq(now, 1 - saving))
    model.equation("later", Eq(later, 1 + saving + e))
    model.equation("euler", Eq(sp.exp(-g * now), model.expectation(sp.exp(-g * later))))
    claims.formula("saving", saving, g * s**2 / 4)
    decide()


def test_a_choice_of_the_last_type(model, claims, decide):
    """The last one who is served is worth a - n, and costs k n."""
    a, k = model.parameters("a k", "(0, inf)")
    i, (worth, n) = model.parameter("i"), model.unknowns("worth n")
    total = Integral(worth, (i, 0, n))
    model.maximise("planner", total - k * n**2 / 2, n)
    model.equation("worth", Eq(worth, a - i))
    assert nk.solve(model)[n] == a / (1 + k)
    model.define("total", total)
    claims.formula("false", r"\frac{\partial total}{\partial n}", a - i)
    decide(unless=["holds a total"])


def test_a_price_under_an_integral_over_a_spare_parameter(model):
    a, z = model.parameters("a z")
    p, q = model.unknowns("p q")
    model.maximise("buyer", Integral(a - z - p, (z, 0, q)), q)
    model.equation("supply", Eq(p, q))
    assert nk.solve(model)[q] == a / 2


@pytest.mark.parametrize("is_shock", [False, True])
def test_what_a_total_runs_over_cannot_be_freed(model, is_shock):
    i = model.shock("i") if is_shock else model.parameter("i")
    x, total = model.unknowns("x total")
    model.equation("each", Eq(x, 1 + i))
    model.equation("all", Eq(total, model.expectation(x) if is_shock else Integral(x, (i, 0, 1))))
    with pytest.raises(nk.NarekenError, match=r"no parameter|to be a shock"):
        nk.solve(model.reclose(fix=x, free=i))


def test_a_net_premium_from_a_life_table(model, claims, decide):
    """Half die in each of two years. At 100% interest, the benefit is 3/8 and the annuity 5/4."""
    alive, k, premium = model.function("l"), model.index("k"), model.unknown("premium")
    model.calibrate(l=nk.LifeTable.from_survivors([2, 1, 0]))
    benefit = Sum((alive(k) - alive(k + 1)) / 2 ** (k + 1), (k, 0, oo))
    model.equation("equivalence", Eq(premium * Sum(alive(k) / 2**k, (k, 0, oo)), benefit))
    claims.number("premium", premium, "0.3000")
    claims.number("false", premium, "0.3001")
    decide()
