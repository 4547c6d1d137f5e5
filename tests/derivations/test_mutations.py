"""Spoil each proved formula and sign of the bundled papers, and see the spoiled claim refuted.

A mutant that survives must be the same formula in another form. That is judged without the prover:
plain sympy evaluates both at a point, with an arbitrary formula for each unspecified function.
"""

from importlib.metadata import entry_points
from random import Random

import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

import nareken as nk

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


def stated(name, checked, kind):
    """Each proved claim of that kind, with a section of a new paper for its mutants."""
    spoiled, found = nk.Paper("Mutants"), []
    for section in PAPERS[name].load().paper.sections:
        for claim in section.claims:
            if claim.kind == kind and checked(name)[claim.id].verdict == "proved":
                notes = {"given": claim.given, "at": None if claim.at is None else dict(claim.at)}
                found.append((claim, spoiled.section(claim.id, section.model), notes))
    assert found
    return spoiled, found


def only(*relations):
    """As a conjunction, a false claim is refuted without the costly search for what is true."""
    return sp.And(*(kind(left, right, evaluate=False) for kind, left, right in relations))


@pytest.mark.parametrize("name", PAPERS)
def test_every_spoiled_formula_is_refuted(checked, name):
    spoiled, originals = stated(name, checked, "formula")
    pairs = {}
    for claim, claims, notes in originals:
        of, printed = claim.statement.of, claim.statement.printed[-1]
        for edit, mutant in mutants(printed, Random(claim.id)).items():
            id = f"{claim.id}: {edit}"
            claims.holds(id, only((sp.Le, of, mutant), (sp.Ge, of, mutant)), **notes)
            pairs[id] = (claims.model, claim.given, printed, mutant)
    results = nk.check(spoiled, time_limit=60)
    survivors = [result for result in results.values() if result.verdict != "refuted"]
    assert [(r.id, r.verdict, r.reason) for r in survivors if not is_same(*pairs[r.id])] == []
    assert len(results) - len(survivors) > len(originals)


@pytest.mark.parametrize("name", PAPERS)
def test_every_flipped_sign_is_refuted(checked, name):
    spoiled, originals = stated(name, checked, "sign")
    for claim, claims, notes in originals:
        effect = claim.statement
        slope, flipped = claims.model.derivative(effect.of, effect.by), FLIPPED[effect.sign]
        claims.holds(claim.id, only((flipped, slope, 0), (flipped, 2 * slope, 0)), **notes)
    results = nk.check(spoiled, time_limit=60)
    assert [(r.id, r.verdict, r.reason) for r in results.values() if r.verdict != "refuted"] == []
