"""How far a wrong formula is off at the calibration, and which printed numbers follow it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.audit import statements
from nareken_symbolic.audit.arithmetic import Number
from nareken_symbolic.audit.state import State
from nareken_symbolic.check.explain import round_values
from nareken_symbolic.check.explain.nearest_witness import on_equations
from nareken_symbolic.check.explain.probe import Probe, value_of, within
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.core import claims, limits
from nareken_symbolic.core.system import System


def wrong_formula(result: Result) -> tuple[sp.Expr, sp.Expr] | None:
    """The quantity, and what a refuted claim prints for it."""
    said, link = result.claim.statement, result.link
    if result.verdict is not Verdict.REFUTED:
        return None
    if isinstance(said, claims.Identity):
        return said.of, said.printed[0] if link is None else link.args[1]
    stated = said.relation if isinstance(said, claims.Holds) and link is None else link
    return (stated.lhs, stated.rhs) if isinstance(stated, sp.Eq) else None


def impact(probe: Probe, result: Result) -> dict[str, float] | None:
    """Printed and derived at the calibration; of several solutions, where they differ most."""
    said, found = result.claim.statement, []
    if isinstance(said, claims.Number) and result.value is not None:
        found = [(said.printed.value, result.value)]
    elif (formula := wrong_formula(result)) and probe.is_calibrated:
        with within(limits.AUDIT_STEPS_AT_MOST, 128):
            states = _at_the_calibration(probe)
            found = [(value_of(s, formula[1]), value_of(s, formula[0])) for s in states]
    pairs = [(float(a), float(b)) for a, b in found if a is not None and b is not None]
    finite = [pair for pair in pairs if abs(pair[0] - pair[1]) < float("inf")]
    if not finite:
        return None
    printed, derived = max(finite, key=lambda pair: abs(pair[0] - pair[1]))
    return {"printed": printed, "derived": derived}


def with_numbers_traced(results: Mapping[str, Result]) -> dict[str, Result]:
    """Each refuted formula, with the printed numbers that tell it from the right one."""
    numbers = [r for r in results.values() if r.kind == "number" and r.value is not None]
    numbers = [r for r in numbers if r.claim.origin is not claims.Origin.ADDED]
    traced = dict(results)
    for id, result in results.items():
        if formula := wrong_formula(result):
            follows = (_follows(number, result, *formula) for number in numbers)
            traced[id] = replace(result, follows=dict(pair for each in follows for pair in each))
    return traced


def _follows(
    number: Result, wrong: Result, of: sp.Expr, printed: sp.Expr
) -> Iterator[tuple[str, str]]:
    said, given = number.claim.statement, wrong.claim.given
    assert isinstance(said, claims.Number)
    if said.minus is not None or wrong.claim.at or not _rests_on(number.system, said.of, of):
        return
    # In another model, the formula is only in force if the same closed form holds there.
    in_force = [] if given is None else [given]
    if number.system != wrong.system:
        if wrong.derived in (None, of):
            return
        in_force.append(sp.Eq(of, wrong.derived, evaluate=False))
    stated = sp.Tuple(printed, *in_force)
    names = {x.name for x in (*stated.free_symbols, *stated.atoms(AppliedUndef))}
    if not all(name in number.system.declared for name in names):
        return
    with within(limits.AUDIT_STEPS_AT_MOST):
        for state in _at_the_calibration(Probe(number.system, number.claim))[:1]:
            if all(map(state.meets, in_force)):
                values = _with_formula(state, said.of, of, printed), state.value(said.of)
                by_printed, by_derived = (statements.rounds_to(state, x, said) for x in values)
                if by_printed != by_derived:
                    yield number.id, "printed" if by_printed else "derived"


def _rests_on(system: System, quantity: sp.Expr, of: sp.Expr) -> bool:
    """Whether it is computed from `of`: by definitions, or equations that give an unknown."""
    if not of.is_Symbol:
        return bool(quantity.has(of))
    formulas = {**{e.left: e.right for e in system.equations}, **system.definitions}
    found, waiting = set(), set(quantity.free_symbols)
    while waiting:
        found |= waiting
        waiting = {x for name in waiting & formulas.keys() for x in formulas[name].free_symbols}
        waiting -= found
    return of in found


def _with_formula(state: State, quantity: sp.Expr, of: sp.Expr, printed: sp.Expr) -> Number:
    """The quantity, had it been computed with the printed formula."""
    if of.is_Symbol:
        return state.moved({of.name: state.value(printed)}).value(quantity)
    return state.value(quantity.xreplace({of: printed}))


def _at_the_calibration(probe: Probe) -> list[State]:
    """A parameter that has no number does not matter here, so any value does."""
    system, given = probe.system, probe.calibration
    others = {
        x.name: round_values.modest(system.by_symbol[x], n) for n, x in enumerate(system.parameters)
    }
    return probe.states(on_equations(probe, replace(given, numbers={**others, **given.numbers})))
