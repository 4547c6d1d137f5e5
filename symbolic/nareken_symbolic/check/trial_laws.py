"""Laws to try for shocks of which only a range and some moments are declared."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.core.calls import means_in
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Assumption, Role, System, Variable
from nareken_symbolic.elaborate.problem import Problem

Outcomes = tuple[tuple[sp.Expr, sp.Expr], ...]

_LEFT_AT_THE_MEAN = (sp.S.Zero, sp.Rational(3, 4))
_ABOVE_ZERO = Range.read("(0, inf)")


def trial_laws(problem: Problem) -> Iterator[System]:
    """The model with two outcomes for each such shock, and then with three.

    How far they lie from the mean is left to parameters of its own, so that a search finds it.
    """
    system = problem.elaborator.system
    calls = means_in(*logic.values(problem.goal, *problem.outer.facts))
    laws = {x: law for call in calls if call.mean for x, law in call.mean.laws}
    shocks = [system.by_symbol[x] for x, law in laws.items() if not law.normal]
    for resting in _LEFT_AT_THE_MEAN if shocks else ():
        trial = system
        for shock in shocks:
            trial = _with_outcomes(trial, shock, resting)
        yield trial


def _with_outcomes(system: System, shock: Variable, resting: sp.Expr) -> System:
    law = shock.distribution
    assert law is not None
    added = [sp.Symbol(f"{shock.name} {way}", real=True) for way in ("down", "up")]
    drop, rise = added
    if law.deviation is not None:
        scale, skew = law.deviation / sp.sqrt(1 - resting), added.pop()
        drop, rise, added = skew, 1 / skew, [skew]
    else:
        scale = sp.S.One
    share = (1 - resting) / (drop + rise)
    outcomes = [(law.mean - scale * drop, share * rise), (law.mean + scale * rise, share * drop)]
    outcomes += [(law.mean, resting)] if resting else []
    inside = [Assumption(r) for x, _ in outcomes for r in shock.range.relations(x)]
    tried = replace(shock, distribution=replace(law, outcomes=tuple(outcomes)))
    variables = [tried if v is shock else v for v in system.variables]
    variables += [Variable(x, Role.PARAMETER, _ABOVE_ZERO, x.name) for x in added]
    return replace(
        system,
        variables=tuple(variables),
        assumptions=(*system.assumptions, *inside),
        tried=(*system.tried, shock.symbol),
    )


def is_spread(symbol: sp.Basic) -> bool:
    """Whether it is a parameter of a trial law. No user can declare such a name."""
    return bool(symbol.is_Symbol) and symbol.name.endswith((" down", " up"))


def tried_outcomes(system: System, numbers: Mapping[str, sp.Expr]) -> dict[str, Outcomes]:
    """The laws of a witness, as formulas in the declared moments."""
    spreads = {x: numbers.get(x.name, sp.S.One) for x in system.parameters if is_spread(x)}
    laws = {x.name: system.by_symbol[x].distribution for x in system.tried}
    return {n: law.mapped(lambda x: x.xreplace(spreads)).outcomes for n, law in laws.items() if law}
