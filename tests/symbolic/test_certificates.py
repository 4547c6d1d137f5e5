"""The SMT-LIB scripts that come with proofs, re-checked by a second solver."""

import re

import cvc5
import pytest
import sympy as sp
from sympy import Eq

POSITIVE = "(0, inf)"


def answer(script):
    """What cvc5 says of the script: "sat", "unsat" or "unknown"."""
    terms = cvc5.TermManager()
    solver, symbols = cvc5.Solver(terms), cvc5.SymbolManager(terms)
    # Cylindrical coverings alone: the default heuristics stall on long products of factors.
    for option in (("nl-cov", "true"), ("nl-ext", "none"), ("tlimit-per", "60000")):
        solver.setOption(*option)
    parser = cvc5.InputParser(solver, symbols)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "certificate")
    replies = []
    while not (command := parser.nextCommand()).isNull():
        replies.append(command.invoke(solver, symbols))
    return "".join(replies).strip()


def turned_round(script):
    """With the last assertion, which denies the claim, negated."""
    start = script.rindex("(assert ")
    denial = re.fullmatch(r"\(assert (.*)\)\s*\(check-sat\)\s*", script[start:], re.DOTALL)[1]
    return f"{script[:start]}(assert (not {denial}))\n(check-sat)\n"


@pytest.fixture
def polynomial_claims(model, claims):
    a, b, d = model.parameters("a b d", POSITIVE)
    t, n = model.parameter("t", "[0, 1)"), model.parameter("n", integer=True)
    p, x = model.unknowns("p x")
    model.equation("demand", Eq(x, a - b * p))
    model.equation("supply", Eq(x, d * (p - t)))
    model.assume(a > b * t)
    claims.formula("formula", x * (b + d), a * d - b * d * t)
    claims.sign("sign", p, b, "-")
    claims.holds("assumed", x > 0)
    claims.holds("squares", a**2 + b**2 + d**2 >= a * b + b * d + a * d)
    claims.iff("threshold", model.derivative(t * x, t) > 0, a > 2 * b * t)
    claims.holds("whole", n**2 >= n)


def test_each_polynomial_proof_has_a_script_that_cvc5_confirms(polynomial_claims, decide):
    for id, result in decide().items():
        assert {answer(script) for script in result.certificates} == {"unsat"}, id


def test_a_script_is_unsatisfiable_only_through_its_claim(polynomial_claims, decide):
    results = decide()
    for id in ("formula", "sign", "assumed", "squares"):
        assert {answer(turned_round(script)) for script in results[id].certificates} == {"sat"}, id


def test_a_script_needs_the_ranges_that_the_proof_needs(model, claims, decide):
    y = model.parameter("y", POSITIVE)
    claims.holds("true", y**3 + 2 >= 3 * y)
    (script,) = decide()["true"].certificates
    assert answer(script) == "unsat"
    assert answer(re.sub(r"\(assert \(> \w+ 0\.0\)\)", "", script, count=1)) == "sat"


def test_roots_and_kinks_are_stated_exactly(model, claims, decide):
    y, z = model.parameters("y z", POSITIVE)
    claims.holds("true/root", y + z >= 2 * sp.sqrt(y * z))
    claims.holds("true/kink", sp.Max(y, z) >= (y + z) / 2)
    scripts = [script for result in decide().values() for script in result.certificates]
    assert {answer(script) for script in scripts} == {"unsat"}


def test_a_refutation_has_no_script(model, claims, decide):
    y = model.parameter("y")
    claims.holds("false", y**2 >= y)
    assert decide()["false"].certificates == ()


def test_cvc5_confirms_the_doorsnee_paper(checked):
    results = checked("doorsnee")
    scripts = {script: id for id, result in results.items() for script in result.certificates}
    assert len(scripts) > 50
    assert [id for script, id in scripts.items() if answer(script) != "unsat"] == []
