"""Verdicts on Dynare files. The conditions for determinacy are the textbook ones."""

from pathlib import Path

import pytest

import nareken as nk
from nareken.dynare_files import claims_of

EXAMPLE = Path(__file__).parents[3] / "examples" / "growth.mod"
KEYNESIAN = """var pi x i; varexo e; parameters beta kappa phi;
    beta = 0.99; kappa = 0.1; phi = {};
    model(linear); pi = beta*pi(+1) + kappa*x; x = x(+1) - (i - pi(+1)); i = phi*pi + e; end;"""
SOLOW = """var k y; predetermined_variables k; parameters s alpha delta;
    s = 0.2; alpha = 0.5; delta = 0.1;
    model; k(+1) = s*y + (1 - delta)*k; y = k^alpha; end;"""
NUMERICAL = SOLOW + "initval; k = 3; y = 1.5; end;"


@pytest.fixture
def file(tmp_path):
    def written(text):
        (tmp_path / "m.mod").write_text(text)
        return tmp_path / "m.mod"

    return written


def check(path):
    return nk.check(claims_of(path), workers=1, time_limit=60)


def verdicts(results):
    return [str(result.verdict) for result in results.values()]


def test_a_slip_that_the_calibration_hides():
    results = check(EXAMPLE)
    assert verdicts(results) == ["proved", "refuted", *["proved"] * 5]
    slip = results["steady-state/2"]
    assert "relies on tau = 0" in str(slip.truth)
    assert (slip.fails, slip.claim.location.line) == ("near the calibration", 29)
    assert all(result.audit.points for result in list(results.values())[:6])


@pytest.mark.parametrize(
    ("k", "verdict", "words"),
    [
        ("(s/delta)^(1/(1 - alpha))", "proved", ""),
        ("(s/delta)^(1/alpha)", "refuted", "relies on alpha = 0.5"),
        ("4.0000001", "refuted", "to within"),
        ("s/delta", "refuted", "At the calibration its sides differ"),
        ("(-s)^alpha", "undecided", ""),
    ],
)
def test_steady_state_formulas(file, k, verdict, words):
    result = check(file(f"{SOLOW} steady_state_model; k = {k}; y = k^alpha; end;"))[
        "steady-state/1"
    ]
    assert result.verdict == verdict
    assert words in str(result.truth)


def test_a_steady_state_from_initval_is_enclosed(file):
    assert verdicts(check(file(NUMERICAL))) == ["proved"] * 3


def test_no_steady_state_is_no_refutation(file):
    assert verdicts(check(file("var x; model; x = x(-1) + 1; end;"))) == ["undecided"] * 2


@pytest.mark.parametrize(
    ("text", "verdict", "words"),
    [
        (KEYNESIAN.format(1.01), "proved", "if and only if"),
        (KEYNESIAN.format(0.99), "refuted", "indeterminate"),
        ("var x; model; x = x(-1); end;", "proved", ""),
        ("var x; model; x = 1.00001*x(-1); end;", "refuted", "explosive"),
        ("var x; model; x = 1.1*x(-1); end; check(qz_criterium = 1.2);", "proved", ""),
        ("var x; model; x = x(+1); end;", "refuted", "indeterminate"),
        ("var x; model; x(+1) = x/2; end;", "refuted", "indeterminate"),
        ("var x; predetermined_variables x; model; x(+1) = x/2; end;", "proved", ""),
        ("var x; model; x = 1.5*x(-1) - 0.6*x(-2); end;", "proved", "0.774597"),
        ("var x; model; x = max(x(-1), 0)/2; end;", "undecided", ""),
        ("var x; model; x = max(x(-1), -1)/2; end;", "proved", "0.5"),
        ("var x; model; x = 2*EXPECTATION(-1)(x) + x(-1)/2; end;", "proved", "0.5"),
        ("var x y; model; x = x(-1)/2; x = 0; end;", "undecided", ""),
        ("var x y; varexo e; model; x = x(-1)/2; x = e*y; end;", "undecided", ""),
    ],
    ids=range(14),
)
def test_determinacy(file, text, verdict, words):
    result = check(file(text))["determinate"]
    assert result.verdict == verdict
    assert words in " ".join(map(str, (result.truth, *result.argument)))


def test_ramsey_policy_gets_its_first_order_conditions(file):
    """Under commitment, x has the stable root of beta z^2 - (1 + beta + kappa^2/weight) z + 1."""
    result = check(
        file("""var pi x; parameters kappa; kappa = 1;
        model(linear); pi = 0.5*pi(+1) + kappa*x; end;
        planner_objective pi^2 + x^2; ramsey_model(planner_discount = 0.5); stoch_simul;""")
    )["determinate"]
    assert result.verdict == "proved"
    assert f"{2.5 - 4.25**0.5:.6g}" in " ".join(map(str, result.argument))


@pytest.mark.parametrize(
    "text",
    [NUMERICAL, SOLOW + "steady_state_model; k = (s/delta)^(1/(1-alpha)); y = k^alpha; end;"],
    ids=["initval", "formulas"],
)
def test_a_papers_own_claims(file, text):
    model, paper = nk.Model.read(file(text)), nk.Paper("Solow")
    claims = paper.section("At rest", model.steady_state())
    claims.formula("ratio", "k/y", "s/delta")
    claims.formula("slip", "y", "(s/delta)^(1/(1 - alpha))")
    claims.number("level", "k", "4.00")
    claims.sign("saving", "y", "s", "-", at={})
    paper.section("In time", model).holds("returns", model.stable(), at={})
    ratio, *others = verdicts(nk.check(paper, workers=1, time_limit=60))
    assert ratio == ("supported" if text is NUMERICAL else "proved")  # k = 0 is a root too
    assert others == ["refuted", "proved", "refuted", "proved"]


def test_a_proof_names_the_pinned_parameters_that_it_needs():
    paper = nk.Paper("Growth")
    paper.section("At rest", nk.Model.read(EXAMPLE).steady_state()).formula(
        "hours", "psi*c/(1 - n)", "(1 + tau)*w"
    )
    result = nk.check(paper, workers=1, time_limit=60)["hours"]
    assert (result.verdict, str(result.conditions)) == ("proved", "(Eq(tau, 0),)")


def test_a_sign_table_says_where_its_signs_hold(file):
    text = "steady_state_model; k = (s/delta)^(1/(1 - alpha)); y = k^alpha; end;"
    model = nk.Model.read(file(SOLOW + text)).steady_state()
    table = nk.sign_table(model, "k", ["s", "alpha"])
    # More weight on capital raises it only if s > delta, as it is at the calibration.
    assert table.shown(model["k"], model["alpha"]) == "+*"
    assert table[model["k"], model["s"]] == "+"
    assert "*: holds at the calibration" in repr(table)
