"""Claims about every life table. The identities are those of the textbooks."""

import pytest
import sympy as sp

import nareken as nk
from nareken_symbolic.syntax.printing import plain

TRUE = [
    r"A_x = \sum_{k=0}^\infty v^{k+1} {}_kp_x q_{x+k}",
    r"(IA)_x = \ddot a_x - d (I\ddot a)_x",
    r"\sum_{k=0}^{n-1} {}_{k|}\ddot a_{x:\angl{n-k}} = (I\ddot a)_{x:\angl{n}}",
    r"({}_tV_{x:\angl{n}} + P_{x:\angl{n}})(1+i) = q_{x+t} + p_{x+t} \, {}_{t+1}V_{x:\angl{n}}",
    r"a_{x|y} = \sum_{k=1}^\infty v^k {}_kq_x \, {}_kp_y",
    r"\mathring e_x = e_x + 1/2",
    r"\bar A_x = \frac{i}{\delta} A_x",
    r"\ddot a_{[x]} = 1 + v p_{[x]} \ddot a_{[x]+1}",
    "A_x > 0",
    r"a_x \le (1 - v^{e_x})/i",
]
# The last three fail only in childhood, at a table's last age, and by Jensen's inequality.
FALSE = [
    r"A_x = 1 - i \ddot a_x",
    r"\ddot a_{x+1} \le \ddot a_x",
    "a_x > 0",
    r"a_x \ge (1 - v^{e_x})/i",
]


def section(paper, rates="(0, inf)", fractional="uniform"):
    model = nk.Model(f"{rates} {fractional}")
    model.parameters("x y t", "[0, inf)", integer=True)
    model.parameter("n", "[1, inf)", integer=True)
    nk.Life(model, model.parameter("i", rates), fractional)
    model.calibrate(i=0.05, l=nk.LifeTable.makeham(0.00022, 2.7e-6, 1.124))
    return paper.section(model.title, model)


@pytest.fixture(scope="module")
def results():
    paper = nk.Paper("Life contingencies")
    claims = section(paper)
    for text in (*TRUE, *FALSE):
        claims.holds(text, text)
    claims.number("to the end", r"\sum_{k=0}^\infty v^{k+1} {}_kp_{65} q_{65+k}", "0.35477")
    section(paper, "(-1, inf)").holds("any interest", r"A_x = 1 - d \ddot a_x")
    claims = section(paper, fractional="law")
    claims.number("by the law", r"\bar a_{65}", "13.0453")
    claims.number("yearly", r"\ddot a_{65}", "13.5498")
    claims.holds("split", r"\bar a_x = \bar a_{x:\angl{n}} + {}_nE_x \bar a_{x+n}")
    claims.holds("only uniform", r"\bar A_x = \frac{i}{\delta} A_x")
    return nk.check(paper, time_limit=60, workers=1)


@pytest.mark.parametrize("id", [*TRUE, "to the end", "by the law", "yearly", "split"])
def test_it_is_proved_with_no_condition(results, id):
    assert (results[id].verdict, results[id].conditions) == ("proved", ())


@pytest.mark.parametrize("id", [*FALSE, "only uniform"])
def test_it_is_refuted(results, id):
    assert results[id].verdict == "refuted"


def test_negative_interest_needs_convergence(results):
    assert results["any interest"].verdict == "proved"
    assert all(condition.has(sp.Sum) for condition in results["any interest"].conditions)
    assert results["any interest"].conditions


def test_a_witness_is_realistic(results):
    witness = {str(key): value for key, value in results[FALSE[0]].witness.items()}
    assert (witness["x"], witness["i"]) == (65, sp.Rational(1, 20))


def test_a_false_identity_is_repaired(results):
    assert plain(results[FALSE[0]].repair) == "1 - d*ä_x"


def test_a_manuscript_needs_no_definitions(tmp_path):
    (tmp_path / "note.tex").write_text(
        r"""\section{Insurance}
        It follows that \[ A_{x:\angl{n}} = 1 - d \ddot a_{x:\angl{n}}. \]
        Hence \[ \ax**{x:\angl{2}} = 1 + v \px{x}. \]
        Thus \[ \ddot a_{x:\angl{2}} = 1 + v q_x. \]
        \section{A constant force}
        With a constant force, it follows that \[ {}_2p_x = p_x^2. \]
        """
    )
    results = nk.check(nk.Manuscript(tmp_path / "note.tex"), time_limit=60, workers=1)
    verdicts = {result.claim.location.line: result.verdict for result in results.values()}
    assert verdicts.pop(6, "undecided") == "undecided"
    assert verdicts == {2: "proved", 3: "proved", 4: "refuted"}
