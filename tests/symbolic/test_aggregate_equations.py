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


def test_the_range_of_an_unknown_does_not_cut_off_a_normal_shock(model, claims, never_wrong):
    a, e = model.parameter("a", "(0, inf)"), model.shock("e", deviation=1, normal=True)
    y, size = model.unknown("y", "(0, inf)"), model.unknown("size")
    model.equation("level", Eq(y, a + e))
    model.equation("size", Eq(size, sp.Abs(y)))
    claims.formula("false", model.expectation(size), a)
    never_wrong()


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
