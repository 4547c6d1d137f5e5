"""Formulas to try for unspecified functions, where a few of their values make no witness.

That is so in an endless sum, and under assumptions too involved to tell whether values fit them.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_functions
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.analysis.decay import converges
from nareken_symbolic.check.solved_functions import solved_functions
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_TRIAL_FUNCTIONS
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.trees import Series, nodes
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.realisability import realisable
from nareken_symbolic.domains.shapes import in_range
from nareken_symbolic.domains.termwise import has_value
from nareken_symbolic.elaborate.problem import Problem
from nareken_symbolic.prove.prover import Prover
from nareken_symbolic.prove.samples import sample_of
from nareken_symbolic.prove.search import is_false_somewhere

Bodies = dict[str, sp.Lambda]

_K = sp.Symbol("k", integer=True)
_HALF, _THIRD = sp.Rational(1, 2) ** _K, sp.Rational(1, 3) ** _K
_SEQUENCES = (
    _HALF,
    sp.Rational(9, 10) ** _K,
    (_HALF + _THIRD) / 2,
    (_HALF + 1) / 3,
    _HALF / 2,
    sp.S.One,
    1 - _HALF / 2,
    sp.Rational(11, 10) ** _K,
    -_HALF,
)
_X = sp.Symbol("x", real=True)
_BENDS = (
    sp.exp(-_X),
    sp.exp(-_X) + sp.exp(-3 * _X),
    sp.exp(_X),
    sp.log(_X),
    sp.sqrt(_X),
    1 / _X,
    _X**3,
)
_CURVES = (*_BENDS, *(-bend for bend in _BENDS), 1 - sp.exp(-_X), _X / (1 + _X))


def trial_functions(problem: Problem) -> Iterator[Bodies]:
    """A formula for each function, proved to meet all that is assumed for every argument."""
    stated = nodes(*logic.values(problem.goal, *problem.outer.facts))
    theory, calls = problem.outer.theory, [node for node in stated if isinstance(node, Call)]
    is_endless = any(isinstance(node, Series) and node.has(sp.oo) for node in stated)
    if any(call.mean for call in calls):
        return
    if not calls or not (is_endless or realisable(theory, problem.domain.calls) == logic.FALSE):
        return
    calls += [call for universal in theory.universals for call in universal.calls]
    yield from fitting(calls, problem)


def fitting(calls: list[Call], problem: Problem) -> Iterator[Bodies]:
    if any(len(call.arguments) > 1 for call in calls):
        return
    names = sorted({call.name for call in calls})
    if any(name in problem.calibration.settings for name in names):
        return
    yield from (bodies for bodies in solving(problem) if bodies.keys() >= {*names})
    smooth = {c.name for c in calls if c.order or not c.arguments[0].is_integer}
    options = [list((_curves if n in smooth else _sequences)(n, problem.outer)) for n in names]
    for chosen in islice(product(*options), MOST_TRIAL_FUNCTIONS):
        bodies = dict(zip(names, chosen, strict=True))
        if len(bodies) == 1 or _fits(bodies, problem.outer):
            yield bodies


def solving(problem: Problem) -> Iterator[Bodies]:
    """Formulas that are proved to solve the differential equations that are assumed."""
    if any(u.is_equation and u.order for u in problem.outer.theory.universals):
        solved = islice(solved_functions(problem.outer, _CURVES, _X), MOST_TRIAL_FUNCTIONS)
        yield from (bodies for bodies in solved if _fits(bodies, problem.outer))


def functions_exist(problem: Problem) -> bool:
    """Whether some functions are known to meet all that is assumed for every argument."""
    theory, system = problem.outer.theory, problem.elaborator.system
    examples = (x for family in system.families for x in family.examples(system, sp.true))
    if (typical := next(examples, None)) and all(
        u.names <= typical.keys() for u in theory.universals
    ):
        return True
    calls = [call for universal in theory.universals for call in universal.calls]
    if all(universal.is_local and not universal.order for universal in theory.universals):
        return True  # a value at one argument does not bind that at another
    if (
        all(universal.defines for universal in theory.universals)
        and realisable(theory, ()) != logic.FALSE
    ):
        return all(
            theory.ranges[str(universal.defines)] == Range() for universal in theory.universals
        )
    shapes = problem.outer.about(*(c for u in theory.universals if u.is_local for c in u.calls))
    if all(u.is_local for u in theory.universals) and sample_of(
        shapes.given(realisable(theory, shapes.calls))
    ):
        return True
    return any(True for _ in fitting(calls, problem))


def _curves(name: str, domain: Domain) -> Iterator[sp.Lambda]:
    bodies = (sp.Lambda(_X, curve) for curve in _CURVES)
    return (body for body in bodies if _fits({name: body}, domain))


def _sequences(name: str, domain: Domain) -> Iterator[sp.Lambda]:
    """A formula that leaves the range for negative arguments is held level or mirrored there."""
    for sequence in _SEQUENCES:
        mirrored = 2 * sequence.subs(_K, 0) - sequence.subs(_K, -_K)
        before = (sequence, sequence.subs(_K, 0), mirrored)
        forms = (sp.Piecewise((sequence, _K >= 0), (other, True)) for other in before)
        bodies = (sp.Lambda(_K, form) for form in forms)
        yield from islice((body for body in bodies if _fits({name: body}, domain)), 1)


def _fits(bodies: Bodies, domain: Domain) -> bool:
    parameters = Domain({s: interval for s, interval in domain.box.items() if s.is_Symbol})
    anywhere = sp.Symbol("k'", real=True)
    calls = (Call.of(name, anywhere) for name in bodies)
    for name in bodies.keys() & domain.theory.decaying:
        far = with_functions(Call.of(name, _K), bodies)
        if not converges(
            sp.Sum(far.args[0].expr if far.is_Piecewise else far, (_K, 0, sp.oo)), parameters
        ):
            return False
    wanted: list[tuple[Domain, Fact]] = [
        (parameters, within(call, domain.theory.range(call))) for call in calls
    ]
    for universal in domain.theory.universals:
        if universal.names <= bodies.keys():
            inside = (in_range(symbol, bounds) for symbol, bounds in universal.running.items())
            where = parameters.given(*inside)
            levels = (Call.of(call.name, *call.arguments) for call in universal.calls)
            if not has_value(where, *(with_functions(level, bodies) for level in levels)):
                return False
            wanted.append((where, universal.fact))
    with suppress(NoValueError, UnsupportedError):
        return all(
            _is_proved(where, logic.mapped(fact, lambda value: with_functions(value, bodies)))
            for where, fact in wanted
        )
    return False


def _is_proved(domain: Domain, goal: Fact) -> bool:
    domain = domain.about(*logic.values(goal))
    return not is_false_somewhere(domain, goal) and Prover()(domain, goal) is not None
