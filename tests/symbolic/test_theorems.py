"""Economics problems by Mulligan, Bradford, Davenport, England and Tonks (CC BY 4.0).

theorems.toml has the full credit and most of the formulas. The two problems that repeat one
pattern are built here. The expected answers are the ones that the authors publish.
"""

import tomllib
from functools import partial
from itertools import combinations
from pathlib import Path

import pytest
import sympy as sp

import nareken as nk

LISTED = tomllib.loads(Path(__file__).with_name("theorems.toml").read_text(encoding="utf-8"))


def with_variables(title, count):
    """A model, and its parameters v[1] to v[count]."""
    model = nk.Model(title)
    return model, [None, *(model.parameter(f"v{k}") for k in range(1, count + 1))]


def listed(name):
    problem = LISTED[name]
    model, _ = with_variables(name, problem["variables"])
    model.assume(*problem["assumptions"])
    return model, model.parse(problem["hypothesis"])


def risk_aversion_reduces_investment():
    """Model 0086. v4 to v18 are the inner products of five vectors, so no minor is negative."""
    model, v = with_variables("Risk aversion reduces investment", 19)
    upper, entries = [(i, j) for i in range(5) for j in range(i, 5)], v[4:19]
    products = dict(zip(upper, entries, strict=True))
    gram = sp.Matrix(5, 5, lambda i, j: products[min(i, j), max(i, j)])
    curvature = v[3] - 2 * v[8] + v[12]
    model.assume(sp.Eq(v[19] * curvature + v[7], v[2]), v[7] < v[2], v[1] * curvature < 0)
    model.assume(v[13] > 0, v[1] >= 1, v[1] * v[16] >= v[2] ** 2, v[1] * v[18] >= v[3] ** 2)
    for size in range(1, 6):
        for rows in map(list, combinations(range(5), size)):
            model.assume(gram[rows, rows].det(method="laplace").expand() >= 0)
    return model, v[19] < 0


def constant_absolute_risk_aversion():
    """Model 1001, with 101 variables: in each of 33 states a return x, and u' and u'' there."""
    model, v = with_variables("Constant absolute risk aversion", 101)
    aversion, wealth_effect, returns = v[1], v[2], v[3:36]
    states = list(zip(returns, v[36:69], v[69:102], strict=True))
    first_order = sum(slope * (x - 1) for x, slope, _ in states)
    second_order = sum(bend * (x - 1) ** 2 for x, _, bend in states)
    shift = sum(bend * (x - 1) for x, _, bend in states)
    model.assume(sp.Eq(first_order.expand(), 0), second_order.expand() < 0)
    model.assume(sp.Eq((shift + wealth_effect * second_order).expand(), 0))
    model.assume(sum(returns) > 33, returns[0] < 1, aversion > 0)
    model.assume(*(sp.Eq(aversion * slope + bend, 0) for _, slope, bend in states))
    return model, sp.Eq(wealth_effect, 0)


THEOREMS = {
    **{name: partial(listed, name) for name in LISTED if name != "government-purchases"},
    "risk-aversion": risk_aversion_reduces_investment,
    "absolute-risk-aversion": constant_absolute_risk_aversion,
}


def result(model, kind, relation):
    paper = nk.Paper(model.title)
    getattr(paper.section(model.title, model), kind)("claim", relation)
    return nk.check(paper, time_limit=60)["claim"]


@pytest.mark.parametrize("name", THEOREMS)
def test_the_hypothesis_follows(name):
    model, hypothesis = THEOREMS[name]()
    found = result(model, "holds", hypothesis)
    assert found.verdict == "proved", found.reason


@pytest.mark.parametrize("with_hypothesis", [False, True])
def test_government_purchases_have_an_example(with_hypothesis):
    model, hypothesis = listed("government-purchases")
    wanted = hypothesis if with_hypothesis else sp.true
    found = result(model, "possible", wanted)
    assert found.verdict == "proved", found.reason
    relations = [wanted, *map(model.parse, LISTED["government-purchases"]["assumptions"])]
    assert all(relation.subs(found.witness) is sp.true for relation in relations)
