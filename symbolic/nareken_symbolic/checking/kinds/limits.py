"""Limits, and approximations that are good to an order or within a bound."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calls import without_calls
from nareken_symbolic.algebra.facts import NONZERO, Fact, signed
from nareken_symbolic.algebra.normal import tidy
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.algebra.trees import UnsupportedError, fresh, symbols
from nareken_symbolic.analysis.limits import Asymptotics, OpenSignError, approach
from nareken_symbolic.analysis.sums import Closer
from nareken_symbolic.checking.case import Case, sample_of
from nareken_symbolic.checking.inquiry import Inquiry
from nareken_symbolic.checking.replay import FAILURES
from nareken_symbolic.claims import Approximation, Limit
from nareken_symbolic.errors import ModelError
from nareken_symbolic.proving.prover import is_empty
from nareken_symbolic.results import Result, Verdict, Witness
from nareken_symbolic.sentences import equal, say
from nareken_symbolic.system import substituted

Found = TypeVar("Found")
_MOST_SPLITS = 4
_FAR = sp.Integer(10**40)
_RANK = [Verdict.REFUTED, Verdict.UNDECIDED, Verdict.SUPPORTED, Verdict.PROVED]


def check_limit(inquiry: Inquiry, limit: Limit) -> Result:
    x = limit.parameter
    settings = {n: s for n, s in inquiry.calibration.settings.items() if n != x.name}
    inquiry = replace(inquiry, calibration=replace(inquiry.calibration, settings=settings))
    case, closed = _closed(inquiry, limit.of)
    to, far = case.closed(limit.to), fresh("T", [*case.outer.box, closed])
    if x in symbols(to) | symbols(case.closed(limit.value)):
        raise UnsupportedError(f"the limit as printed still depends on {x}")
    sides = [1] if to.is_infinite else sorted(case.outer.signs(x - to) & NONZERO)
    results = []
    for side in sides:
        path = approach(closed, x, to, side, far)
        for where, value, generic in _by_signs(case, far, lambda a: a.limit(path)):  # noqa: B023
            result = inquiry.holds(_same(value, limit.value), where)
            if result.verdict is Verdict.REFUTED and not _nears(
                result.witnesses[0], path, far, value, case.closed(limit.value)
            ):
                raise UnsupportedError("a second evaluation does not confirm the derived limit")
            shown = inquiry.shown(value) if value.is_finite is not False else value
            there = say("") if where == sp.true else say(" where {}", where)
            step = say("By its leading term, {} tends to {}{}.", limit.of, shown, there)
            others = [
                Witness({s: v for s, v in w.point.items() if s != x}) for w in result.witnesses
            ]
            results.append(
                replace(
                    result,
                    method="leading term",
                    argument=(step,),
                    conditions=(*result.conditions, *generic),
                    witnesses=tuple(others),
                    derived=shown,
                    truth=say("{} tends to {}{}.", limit.of, shown, there) if others else None,
                )
            )
    return _weakest(results)


def check_approximation(inquiry: Inquiry, claim: Approximation) -> Result:
    error, results = claim.printed - claim.of, []
    if claim.small:
        results += _orders(inquiry, claim, error)
    if claim.within is not None:
        box = sp.And(
            *(relation for symbol, bounds in claim.box for relation in bounds.relations(symbol))
        )
        sides = (sp.Le(side * error, claim.within, evaluate=False) for side in (1, -1))
        results.append(inquiry.holds(sp.And(*sides), box))
    result = _weakest(results)
    inquiry.tell(result)
    exact = inquiry.shown(error)
    size = say("") if exact is None else say("The error, printed less true, is exactly {}. ", exact)
    notes = [r.truth for r in results if r.truth][:1]
    return replace(result, derived=exact, truth=say("{}{}", size, notes))


def _orders(inquiry: Inquiry, claim: Approximation, error: sp.Expr) -> Iterator[Result]:
    """All the small parameters shrink at one rate, in any proportion."""
    case, closed = _closed(inquiry, error)
    far = fresh("T", [*case.outer.box, closed])
    path = substituted(closed, {symbol: symbol / far for symbol in claim.small})

    def examined(asymptotics: Asymptotics) -> tuple[sp.Expr, sp.Expr, bool]:
        lead = asymptotics.lead(path)
        return lead.coefficient, -lead.scale[1], asymptotics.is_smaller(lead, claim.order)

    for where, (leading, order, is_good), generic in _by_signs(case, far, examined):
        result = inquiry.holds(equal(sp.S.Zero if is_good else leading, sp.S.Zero), where)
        step = say(
            "Its leading term is {}, of order {} in {}.",
            tidy(leading, case.outer),
            order,
            claim.small,
        )
        truth = step if leading != 0 else say("It is exact.")
        yield replace(
            result, method="leading term", argument=(truth,), conditions=generic, truth=truth
        )


def _closed(inquiry: Inquiry, quantity: sp.Expr) -> tuple[Case, sp.Expr]:
    try:
        single = replace(
            inquiry, solution=replace(inquiry.solution, branches=(inquiry.solution.unique,))
        )
    except ModelError:
        raise UnsupportedError("the model has several solutions") from None
    (case,) = single.cases(sp.true)
    closed = case.closed(quantity)
    if symbols(closed) & set(case.outer.implicit):
        raise UnsupportedError("a limit needs a closed form, and the solution is implicit")
    return case, Closer(case.outer).closed(closed)


def _by_signs(
    case: Case, far: sp.Symbol, find: Callable[[Asymptotics], Found], known: tuple[Fact, ...] = ()
) -> Iterator[tuple[sp.Basic, Found, tuple[sp.Basic, ...]]]:
    """What is found on each part of the domain, with the conditions that it took for granted."""
    domain = case.outer.given(*known)
    if known and not sample_of(domain) and is_empty(domain, 1):
        return
    asymptotics = Asymptotics(domain, far)
    try:
        found = find(asymptotics)
    except OpenSignError as error:
        if len(known) >= _MOST_SPLITS:
            raise
        for sign in sorted(domain.signs(error.expression)):
            yield from _by_signs(
                case, far, find, (*known, signed(error.expression, frozenset({sign})))
            )
        return
    generic = [signed(value, NONZERO) for value in dict.fromkeys(asymptotics.generic)]
    where = logic.as_relation(logic.every(*known))
    yield where, found, tuple(without_calls(logic.as_relation(fact)) for fact in generic)


def _same(derived: sp.Expr, printed: sp.Expr) -> sp.Basic:
    is_infinite = {derived, printed} & {sp.oo, -sp.oo}
    return sp.S(derived == printed) if is_infinite else equal(derived, printed)


def _nears(
    witness: Witness, path: sp.Expr, far: sp.Symbol, derived: sp.Expr, printed: sp.Expr
) -> bool:
    """Whether, far along the path, the value is closer to the derived limit than to the printed."""
    point = Point({**witness.point, far: _FAR})
    try:
        value, mine, theirs = (
            sp.atan(end if end.is_infinite else point.shown(end, 60)).evalf(60)
            for end in (path, derived, printed)
        )
    except FAILURES:
        return False
    return bool(abs(value - mine) < abs(value - theirs))


def _weakest(results: Sequence[Result]) -> Result:
    if not results:
        raise UnsupportedError("the parameter cannot approach that value within the domain")
    worst = min(results, key=lambda result: _RANK.index(result.verdict))
    if worst.verdict is not Verdict.PROVED:
        return worst
    steps = dict.fromkeys(step for result in results for step in result.argument)
    conditions = dict.fromkeys(c for result in results for c in result.conditions)
    scripts = tuple(script for result in results for script in result.certificates)
    return replace(worst, argument=tuple(steps), conditions=tuple(conditions), certificates=scripts)
