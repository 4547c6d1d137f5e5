"""Spoil each proved formula and sign of the bundled papers, and see the spoiled claim refuted.

A mutant that survives must be the same formula in another form. That is judged without the prover:
plain sympy evaluates both at a point, with an arbitrary formula for each unspecified function.
"""

from dataclasses import replace
from importlib.metadata import entry_points
from random import Random

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import nareken as nk
from nareken_reports.findings import content_of

PAPERS = {entry.name: entry for entry in entry_points(group="nareken.papers")}
FLIPPED = {"+": sp.Le, ">=0": sp.Lt, "-": sp.Ge, "<=0": sp.Gt, "0": sp.Gt, "+/-": sp.Ge}


def mutants(formula, random):
    """With a sign flipped, two symbols swapped and a factor dropped, where it has those."""
    parts = list(sp.preorder_traversal(formula))
    ends = {end for part in parts for limits in getattr(part, "limits", ()) for end in limits}
    whole = [*ends, *(argument for call in formula.atoms(AppliedUndef) for argument in call.args)]
    parts = [part for part in parts if not any(other.has(part) for other in whole)]
    sums = [part for part in parts if part.is_Add]
    products = [part for part in parts if part.is_Mul]
    symbols = sorted(formula.free_symbols - sp.Tuple(*whole).free_symbols, key=str)
    found = {"flip": -formula}
    if sums:
        total = random.choice(sums)
        found["flip"] = formula.xreplace({total: total - 2 * random.choice(total.args)})
    if len(symbols) > 1:
        one, other = random.sample(symbols, 2)
        found["swap"] = formula.xreplace({one: other, other: one})
    if products:
        product = random.choice(products)
        found["drop"] = formula.xreplace({product: product / random.choice(product.args)})
    return {name: mutant for name, mutant in found.items() if mutant != formula}


def is_same(model, given, one, other):
    """Analytic formulas that differ anywhere also differ at an arbitrary point."""
    solution, random = nk.solve(model), Random(0)
    gap = solution[one - other]
    conditions = () if given is None else sp.And.make_args(given)
    if equalities := [solution[c.lhs - c.rhs] for c in conditions if isinstance(c, sp.Eq)]:
        gap = gap.subs(sp.solve(equalities, dict=True)[0])
    for symbol in sorted(gap.free_symbols, key=str):
        value = (
            random.randint(2, 4) if symbol.is_integer else sp.Rational(random.randint(1, 96), 97)
        )
        gap = gap.subs(symbol, value)
    gap = gap.doit()
    calls = sorted(gap.atoms(AppliedUndef), key=str)
    gap = gap.subs({call: sp.Rational(random.randint(1, 96), 97) for call in calls})
    return abs(gap.evalf(40)) < 1e-30


def only(*relations):
    """As a conjunction, a false claim is refuted without the costly search for what is true."""
    return sp.And(*(kind(left, right, evaluate=False) for kind, left, right in relations))


@pytest.mark.parametrize("name", PAPERS)
def test_every_mutant_that_differs_is_refuted(checked, name):
    spoiled, formulas = nk.Paper("Mutants"), {}
    distinct = {content_of(result): result for result in checked(name).values()}
    proved = {result.id for result in distinct.values() if result.verdict == "proved"}
    for section in PAPERS[name].load().paper.sections:
        model, claims = section.model, spoiled.section(section.title, section.model)
        for claim in (claim for claim in section.claims if claim.id in proved):
            notes = {"given": claim.given, "at": None if claim.at is None else dict(claim.at)}
            stated = claim.statement
            if claim.kind == "sign":
                slope, flipped = model.derivative(stated.of, stated.by), FLIPPED[stated.sign]
                claims.holds(claim.id, only((flipped, slope, 0), (flipped, 2 * slope, 0)), **notes)
            elif claim.kind == "formula":
                for edit, mutant in mutants(stated.printed[-1], Random(claim.id)).items():
                    id, sides = f"{claim.id}: {edit}", (stated.of, mutant)
                    claims.holds(id, only((sp.Le, *sides), (sp.Ge, *sides)), **notes)
                    formulas[id] = (model, claim.given, stated.printed[-1], mutant)
        claims.claims[:] = [replace(claim, is_explained=False) for claim in claims.claims]
    results = nk.check(spoiled, time_limit=60)
    survivors = [result for result in results.values() if result.verdict != "refuted"]
    different = [r for r in survivors if r.id not in formulas or not is_same(*formulas[r.id])]
    assert [(result.id, result.verdict, result.reason) for result in different] == []
    assert len(survivors) < len(results) / 10


def test_the_judge_of_sameness_tells_formulas_apart():
    model = nk.Model()
    (a, b), f = model.parameters("a b"), model.function("f")
    assert is_same(model, None, (a + b) * f(a), a * f(a) + b * f(a))
    assert is_same(model, sp.Eq(a, b), a * f(a), b * f(b))
    assert not is_same(model, None, a * f(a), a * f(b))
