"""Formulas to try for unspecified sequences: in an endless sum, a few values make no witness."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_functions
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.trees import Series, UnsupportedError, nodes
from nareken_symbolic.checking.scope import Scope
from nareken_symbolic.domains.domain import Domain, within
from nareken_symbolic.domains.shapes import in_range
from nareken_symbolic.proving.prover import Prover
from nareken_symbolic.proving.search import is_false_somewhere

Bodies = dict[str, sp.Lambda]

_K = sp.Symbol("k", integer=True)
_HALF, _THIRD = sp.Rational(1, 2) ** _K, sp.Rational(1, 3) ** _K
_SEQUENCES = (
    _HALF,
    sp.Rational(9, 10) ** _K,
    (_HALF + _THIRD) / 2,
    (_HALF + sp.S.One) / 3,
    sp.S.One,
    1 - _HALF / 2,
    sp.Rational(11, 10) ** _K,
    -_HALF,
)
_MOST_TRIED = 12


def specimens(scope: Scope) -> Iterator[Bodies]:
    """A formula for each sequence, proved to meet all that is assumed for every argument."""
    stated = nodes(*logic.values(scope.goal, *scope.outer.facts))
    if not any(isinstance(node, Series) and node.has(sp.oo) for node in stated):
        return
    universals = scope.outer.theory.universals
    calls = [n for n in stated if isinstance(n, Call)] + [c for u in universals for c in u.calls]
    if not calls or any(len(call.arguments) > 1 or call.order for call in calls):
        return
    names = sorted({call.name for call in calls})
    if any(name in scope.calibration.settings for name in names):
        return
    options = [list(_for_one(name, scope.outer)) for name in names]
    for chosen in islice(product(*options), _MOST_TRIED):
        bodies = dict(zip(names, chosen, strict=True))
        if len(bodies) == 1 or _fits(bodies, scope.outer):
            yield bodies


def _for_one(name: str, domain: Domain) -> Iterator[sp.Lambda]:
    """A formula that leaves the range for negative arguments is held level there."""
    for sequence in _SEQUENCES:
        forms = (sequence, sequence.xreplace({_K: sp.Max(_K, 0)}))
        bodies = (sp.Lambda(_K, form) for form in forms)
        yield from islice((body for body in bodies if _fits({name: body}, domain)), 1)


def _fits(bodies: Bodies, domain: Domain) -> bool:
    parameters = Domain({s: interval for s, interval in domain.box.items() if s.is_Symbol})
    anywhere = sp.Symbol("k'", real=True)
    calls = (Call.of(name, anywhere) for name in bodies)
    wanted: list[tuple[Domain, Fact]] = [
        (parameters, within(call, domain.theory.range(call))) for call in calls
    ]
    for universal in domain.theory.universals:
        if universal.names <= bodies.keys():
            inside = (in_range(symbol, bounds) for symbol, bounds in universal.running.items())
            wanted.append((parameters.given(*inside), universal.fact))
    with suppress(NoValueError, UnsupportedError):
        return all(
            _is_proved(where, logic.mapped(fact, lambda value: with_functions(value, bodies)))
            for where, fact in wanted
        )
    return False


def _is_proved(domain: Domain, goal: Fact) -> bool:
    domain = domain.about(*logic.values(goal))
    return not is_false_somewhere(domain, goal) and Prover()(domain, goal) is not None
