"""Each kind of claim, true and false. Witnesses are checked in formulas derived by hand."""

import pytest
import sympy as sp
from sympy import Eq, Rational, oo

import nareken as nk

POSITIVE = "(0, inf)"
a, b, d, t, p, x, R = sp.symbols("a b d t p x R", real=True)
PRICE = (a + d * t) / (b + d)
REVENUE = t * d * (a - b * t) / (b + d)


@pytest.fixture
def is_explained():
    return True


@pytest.fixture
def market(model):
    model.parameters("a b d", POSITIVE)
    model.parameter("t", "[0, inf)")
    model.unknowns("p x")
    model.equation("demand", Eq(x, a - b * p))
    model.equation("supply", Eq(x, d * (p - t)))
    model.assume(a > b * t)
    model.define("R", t * x)
    model.calibrate(a=10, b=1, d=2, t=1.5)


def in_market(point):
    """The point, once it is seen to be made of plain fractions and to lie in the domain."""
    assert point.keys() == {a, b, d, t}
    assert all(v.is_Rational and max(abs(v.p), v.q) <= 100 for v in point.values())
    assert sp.And(a > 0, b > 0, d > 0, t >= 0, a > b * t).subs(point)
    return point


def test_formulas(market, claims, decide):
    claims.formula("true/latex", p, r"\frac{a + d t}{b + d}")
    claims.formula("true/chain", x, "x = a - b*p = d*(a - b*t)/(b + d)")
    claims.formula("true/given", p, a / (b + d), given=Eq(t, 0))
    claims.formula("false", p, (a + b * t) / (b + d))
    claims.formula("false/chain", x, "x = a - b*p = d*(a + b*t)/(b + d)")
    claims.formula("false/barely", p, PRICE + t / 10**40)
    results = decide()
    point = in_market(results["false"].witness)
    assert PRICE.subs(point) != ((a + b * t) / (b + d)).subs(point)
    assert results["false"].witnesses[0].values[p] == PRICE.subs(point)
    assert sp.cancel(results["false"].derived - PRICE) == 0
    assert results["true/latex"].argument
    assert results["true/latex"].witness is None


def test_a_wrong_formula_is_repaired_by_one_small_edit(market, claims, decide):
    claims.formula("false/sign", p, (a - d * t) / (b + d))
    claims.formula("false/factor", p, (a + t) / (b + d))
    claims.formula("false/symbol", p, (a + b * t) / (b + d))
    claims.formula("false/brackets", p, a + d * t / (b + d))
    claims.formula("false/hopeless", p, sp.exp(a) + 17)
    results = dict(decide())
    assert results.pop("false/hopeless").repair is None
    assert {sp.cancel(result.repair - PRICE) for result in results.values()} == {0}


def test_an_index_that_is_off_by_one_is_repaired(model, claims, decide):
    v, n = model.parameter("v", "(0, 1)"), model.parameter("n", "[1, inf)", integer=True)
    k = model.index("k")
    claims.formula("false", sp.Sum(v**k, (k, 0, n)), (1 - v**n) / (1 - v))
    assert decide()["false"].repair.subs({v: Rational(1, 2), n: 2}) == Rational(7, 4)


def test_signs(market, claims, decide):
    claims.sign("true/+", p, t, "+")
    claims.sign("true/-", x, t, "-")
    claims.sign("true/weak", R, a, ">=0")
    claims.sign("true/0", x + b * p, t, "0")
    claims.sign("true/together", x, a + d, "+")
    claims.sign("true/given", R, t, "+", given=2 * b * t < a)
    claims.sign("true/at", R, t, "+", at={})
    claims.sign("true/both", R, t, "+/-")
    claims.sign("false", R, t, "+")
    claims.sign("false/at", R, t, "+", at={t: 6})
    claims.sign("false/only-at-the-end", R, a, "+")
    claims.sign("false/both", p, t, "+/-")
    results, slope = decide(), REVENUE.diff(t)
    assert slope.subs(in_market(results["false"].witness)) < 0
    assert in_market(results["false/only-at-the-end"].witness)[t] == 0
    both = [in_market(witness.point) for witness in results["true/both"].witnesses]
    assert [sp.sign(slope.subs(point)) for point in both] == [1, -1]
    signs = [results[id].sign for id in ("false", "false/only-at-the-end", "false/both")]
    assert signs == ["+/-", ">=0", "+"]
    assert "At the calibration the claim holds" in str(results["false"].truth)


def test_a_derived_table_knows_where_a_sign_flips(market, model):
    table = nk.sign_table(model, of=[p, x, R], by=[t, a], time_limit=120)
    assert [table[y, t] for y in (p, x, R)] == ["+", "-", "+/-"]
    assert [table[y, a] for y in (p, x, R)] == ["+", "+", ">=0"]
    rises = [table.condition(R, t).subs({a: 10, b: 1, d: 2, t: tax}) for tax in (4, 5, 6)]
    assert rises == [True, False, False]


def test_the_effect_of_a_whole_number_is_the_change_in_one_step(model, claims, decide):
    n = model.parameter("n", "[0, inf)", integer=True)
    claims.sign("true", (4 * n - 1) ** 2, n, "+")  # the derivative is negative at 0
    claims.sign("false", n * (n - 1), n, "+")
    assert decide()["false"].witness == {n: 0}


def test_relations_thresholds_and_possibilities(market, model, claims, decide):
    rises = model.derivative(R, t) > 0
    claims.holds("true", p > t)
    claims.holds("true/boolean", sp.Implies(t > 0, (R > 0) & (p > a / (b + d))))
    claims.holds("true/elsewhere", model.at(p, {t: 0}) <= p)
    claims.holds("true/folded", sp.true)
    claims.holds("false/folded", sp.false)
    claims.holds("false", p > 2 * t)
    claims.iff("true/iff", rises, 2 * b * t < a)
    claims.iff("false/only-if", rises, 3 * b * t < a)
    claims.iff("false/boundary", rises, 2 * b * t <= a)
    claims.possible("true/possible", Eq(p, 2 * t))
    claims.possible("false/possible", x < 0)
    results = decide()
    assert (PRICE - 2 * t).subs(in_market(results["false"].witness)) <= 0
    assert ((2 * b * t < a) & (a <= 3 * b * t)).subs(in_market(results["false/only-if"].witness))
    assert (2 * b * t - a).subs(results["false/boundary"].witness) == 0
    assert (PRICE - 2 * t).subs(results["true/possible"].witness) == 0


def test_what_sympy_alone_leaves_open_or_gets_wrong(model, claims, decide):
    b, (r, t) = model.parameter("b", "(0, 1)"), model.parameters("r t", POSITIVE)
    claims.formula("true/float-exponent", (1 + r) ** 2.0, (1 + r) ** 2)
    claims.formula("true/decimals", 0.1 * r + 0.2 * r, 3 * r / 10)
    claims.holds("true/inverse", 1 / b - 1 > 0)
    claims.holds("true/power", (1 + r) ** t > 1)
    claims.holds("true/tiny", "5 + log(1 + 10^-12) > 5")
    claims.holds("true/tangent", sp.log(1 + r) < r)
    claims.holds("false/bernoulli", (1 + r) ** t >= 1 + r * t)
    assert 0 < decide()["false/bernoulli"].witness[t] < 1


def test_numbers(market, claims, decide):
    claims.number("true", R, "8,5")
    claims.number("true/digits", p, "4.33")
    claims.number("true/percent", t / p, "35%")
    claims.number("true/at", R, "10.7", at={t: 2})
    claims.number("true/nearest", R, "10", nearest=5)
    claims.number("true/irrational", sp.sqrt(p), "2.08167")
    claims.number("true/change", p, "0.3", at={t: 2}, minus={})
    claims.number("true/rounded-change", p, "0.4", at={t: 2}, minus={}, round_first=True)
    claims.number("false/last-digit", p, "4.34")
    claims.number("false/trailing-zero", p, "4.30")
    claims.number("false/cut-off", R, "10.6", at={t: 2})
    results = decide()
    assert results["false/last-digit"].value == Rational(13, 3)
    assert results["false/cut-off"].witness == {a: 10, b: 1, d: 2, t: 2}


def test_a_table_of_numbers_has_a_claim_for_each_printed_cell(market, claims, check):
    rows = {"low": ({t: 1}, ["4.0", "6.0"]), "high": ({t: 4}, ["6.5", None])}
    claims.number_table("T", [p, R], rows, erratum={"high/p": "it is 6"})
    results = check()
    found = {id: (result.verdict, result.surprising) for id, result in results.items()}
    assert found == {
        "T/low/p": ("proved", False),
        "T/low/R": ("proved", False),
        "T/high/p": ("refuted", False),
    }


def test_an_erratum_does_not_change_the_verdict(market, claims, decide):
    claims.holds("true", p > t, erratum="thought to be wrong")
    assert decide()["true"].surprising


def test_rounded_inputs_are_intervals(model, claims, decide):
    r = model.parameter("r", POSITIVE)
    model.calibrate(r=nk.rounded("3%"))
    growth = (1 + r) ** 10  # 1.280 at 2.5%, 1.344 at 3% and 1.411 at 3.5%
    claims.number("true", growth, "1.34")
    claims.number("true/needs-rounding", growth, "1.40")
    claims.number("false/above", growth, "1.42")
    claims.number("false/below", growth, "1.27")
    results = decide()
    assert results["true/needs-rounding"].method == "rounded inputs" != results["true"].method


def test_a_coarser_step_of_a_rounded_input_is_in_its_own_unit(model, claims, decide):
    share = model.parameter("share")
    model.calibrate(share=nk.rounded("35%", nearest=5))
    claims.number("true", 100 * share, "37")
    claims.number("false", 100 * share, "39")
    decide()


def test_rounding_cannot_take_an_input_outside_the_assumptions(model, claims, decide):
    r, g = model.parameters("r g")
    model.assume(r > g)
    model.calibrate(r=nk.rounded("0.03"), g=0.029)
    claims.number("false", r - g, "-0.003")
    decide(unless=["rounding"])


def test_a_mismatch_on_an_unprinted_input_is_no_fault_of_the_paper(model, claims, check):
    r, w = model.parameters("r w")
    model.calibrate(r=nk.assumed(0.03), w=10)
    claims.number("agrees", r * w, "0.3")
    claims.number("differs", r * w, "0.5")
    claims.holds("fails", r * w > 1, at={})
    claims.number("unrelated", 2 * w, "21")
    results = check()
    assert [r.verdict for r in results.values()] == ["proved", "undecided", "undecided", "refuted"]
    assert "distance of -0.2" in results["differs"].reason


def test_a_number_without_its_inputs_is_undecided(model, claims, check):
    r, w = model.parameters("r w")
    model.calibrate(w=10)
    claims.number("n", r * w, "10")
    result = check()["n"]
    assert result.verdict == "undecided"
    assert "no value for r" in result.reason


def test_numbers_survive_cancellation_and_near_ties(model, claims, decide):
    y = model.parameter("y")
    model.calibrate(y=400)
    one = (sp.exp(y) + 1) ** 2 - sp.exp(2 * y) - 2 * sp.exp(y)
    claims.number("true", one, "1")
    claims.number("false", one, "0")
    claims.number("false/tie", Rational(1, 2) + sp.sqrt(y + 1) / 10**36, "0")
    decide()


def test_limits(market, claims, decide):
    claims.limit("true", p, d, oo, t)
    claims.limit("true/zero", x, d, 0, 0)
    claims.limit("true/infinite", p, a, oo, oo)
    claims.limit("true/compounding", (1 + t / d) ** d, d, oo, sp.exp(t))
    claims.limit("true/log-utility", (b**d - 1) / d, d, 0, sp.log(b))
    claims.limit("false", p, d, oo, a / b)
    claims.limit("false/infinite", p, a, oo, -oo)
    result = decide()["false"]
    assert result.derived == t
    assert (a / b - t).subs(result.witness) != 0


def test_extrema(market, claims, decide):
    claims.maximum("true", R, t, a / (2 * b))
    claims.maximum("true/equation", R, t, Eq(2 * b * t, a))
    claims.minimum("true/end", p, t, 0)
    claims.maximum("false", R, t, a / (3 * b))
    claims.minimum("false/kind", R, t, a / (2 * b))
    claims.maximum("false/outside", p, t, a / b)
    point = in_market(decide()["false"].witness)
    assert REVENUE.subs(point) > REVENUE.subs(t, a / (3 * b)).subs(point)


def test_approximations(model, claims, decide):
    r, g = model.parameters("r g", "(-1, 1)")
    real = (1 + r) / (1 + g) - 1
    box = {r: "[0, 0.05]", g: "[0, 0.05]"}  # the error is at most 1/420, at r = 0 and g = 0.05
    claims.approximation("true", real, r - g, small=[r, g])
    claims.approximation("true/second", real, (r - g) * (1 - g), small=[r, g], order=2)
    claims.approximation("true/box", real, r - g, within=0.0024, box=box)
    claims.approximation("false", real, r + g, small=[r, g])
    claims.approximation("false/second", real, r - g, small=[r, g], order=2)
    claims.approximation("false/box", real, r - g, within=0.0023, box=box)
    results = decide()
    assert sp.cancel(results["true"].derived - g * (r - g) / (1 + g)) == 0
    point = results["false/box"].witness
    assert abs(real - (r - g)).subs(point) > Rational(23, 10000)
    assert all(0 <= value <= Rational(1, 20) for value in point.values())


def test_expectations(model, claims, decide):
    mu, sigma = model.parameter("mu"), model.parameter("sigma", POSITIVE)
    e, u = model.shock("e", mean=mu, deviation=sigma, normal=True), model.shock("u", mean=2)
    mean = model.expectation
    claims.formula("true/product", mean(e * u + 1), 2 * mu + 1)
    claims.formula("true/square", mean(e**2), mu**2 + sigma**2)
    claims.formula("true/lognormal", mean(sp.exp(e)), sp.exp(mu + sigma**2 / 2))
    claims.formula("false/jensen", mean(sp.exp(e)), sp.exp(mu))
    decide()


def test_a_simulation_never_proves_or_refutes(claims, check):
    def run(paths):
        return nk.Estimate(1.5, 0.01, paths)

    claims.simulated("agrees", "the mean", run, "1.5")
    claims.simulated("differs", "the mean", run, "2.5")
    claims.uncheckable("unprinted", "It is large.", "no data")
    results = check()
    assert [result.verdict for result in results.values()] == ["supported", *["undecided"] * 2]
    assert results["unprinted"].reason == "no data"


@pytest.mark.parametrize(
    ("notes", "named"),
    [({"given": a < b * t}, "a < b*t"), ({"at": {t: 20}}, "t = 20"), ({"given": x < 0}, "x < 0")],
)
def test_a_claim_about_no_point_is_an_error_and_no_proof(market, claims, check, notes, named):
    claims.holds("vacuous", p < 0, **notes)
    with pytest.raises(nk.NarekenError, match="vacuous speaks of no point") as caught:
        check()
    assert named in str(caught.value)


def test_a_condition_of_one_claim_does_not_reach_the_next(market, claims, decide):
    gap = sp.sqrt((b - d) ** 2)
    for round in "12":
        claims.formula(f"true/{round}", gap, b - d, given=b > d)
        claims.formula(f"false/{round}", gap, b - d)
        claims.formula(f"true/other/{round}", gap, d - b, given=b < d)
    decide()


def test_models_with_the_same_names_do_not_share_what_is_known(paper, decide):
    for id, range in (("true", POSITIVE), ("false", None), ("true/again", POSITIVE)):
        model = nk.Model()
        y = model.parameter("y", range)
        paper.section(id, model).holds(id, y**3 + y > 0)
    decide()


def test_an_unprinted_input_counts_however_indirectly_it_acts(model, claims, check):
    r, k = model.parameter("r", POSITIVE), model.parameter("k")
    y, z, w = model.unknowns("y z w")
    f = model.function("f")
    model.equation("upstream", Eq(y**5 + y, r))
    model.equation("downstream", Eq(z**5 + z, y))
    model.equation("branch", Eq(sp.Max(w, r), 2 * w - 5))
    model.calibrate(r=nk.assumed(2), f=sp.Lambda(k, r * k))
    for id, quantity in (("chain", z), ("branch", w), ("function", f(2))):
        claims.number(id, quantity, "7")
    assert {result.verdict for result in check().values()} == {"undecided"}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (sp.sqrt(0.5 * a), "sqrt(a/2)"),
        ((a / 1.03) ** 5, "a^5/1.03^5"),
        ((2 * a) ** 0.3, "(2*a)^0.3"),
    ],
)
def test_what_python_worked_out_in_floats_refutes_nothing(model, claims, decide, typed, meant):
    model.parameter("a", POSITIVE)
    try:
        claims.formula("true", typed, meant)
        decide(unless=["rounding"])
    except nk.NarekenError as error:
        assert "float" in str(error)


def test_what_is_said_of_a_leading_term(model, claims, decide):
    a, c = model.parameter("a", "(0, 1)"), model.parameter("c")
    claims.approximation("false order", a * sp.log(a), 0, small=[a])
    claims.approximation("flat", sp.exp(-1 / a), 0, small=[a])
    claims.limit("false side", 1 / c, c, 0, sp.oo)
    results = decide()
    assert "of order 1 in a, times a power of a logarithm" in str(results["false order"].truth)
    assert "exponential" in str(results["flat"].truth)
    assert str(results["false side"].truth) == "1/c tends to -inf as c nears 0 from below."
