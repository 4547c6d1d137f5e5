"""Limits, and approximations that are good to an order or within a bound."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calls import without_calls
from nareken_symbolic.algebra.definedness import without_fractions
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
from nareken_symbolic.domains.domain import within
from nareken_symbolic.domains.elimination import Changes, eliminated
from nareken_symbolic.errors import ModelError
from nareken_symbolic.proving.prover import is_empty
from nareken_symbolic.results import Result, Verdict, Witness
from nareken_symbolic.sentences import equal, say
from nareken_symbolic.solving.closure import Notes
from nareken_symbolic.system import substituted

Found = TypeVar("Found")
Path = Callable[[sp.Expr], sp.Expr]
_MOST_SPLITS = 5
_FAR = sp.Integer(10**40)
_RANK = [Verdict.REFUTED, Verdict.UNDECIDED, Verdict.SUPPORTED, Verdict.PROVED]


def check_limit(inquiry: Inquiry, limit: Limit) -> Result:
    x = limit.parameter
    case, closed, real = _closed(inquiry, limit.of)
    to, far = case.closed(limit.to), fresh("T", [*case.outer.box, closed])
    if x in symbols(to) | symbols(case.closed(limit.value)):
        raise UnsupportedError(f"the limit as printed still depends on {x}")
    reach = logic.replaced(logic.with_boundary(within(x, case.outer.box[x])), {x: to})
    if reach == logic.FALSE:
        raise UnsupportedError(f"{x} cannot approach {to} within its range")
    # Papers let a parameter run out of their assumptions; where it need not, it does not.
    own = [
        logic.with_boundary(f)
        for f in case.outer.facts
        if x in logic.mentioned(f) and not to.is_infinite
    ]
    near = logic.every(
        reach,
        *(
            logic.replaced(f, {x: to})
            for f in own
            if isinstance(f, logic.Signed) and not f.signs >= NONZERO and f.signs != logic.ZERO
        ),
    )
    is_near = not any(v.has(sp.zoo, sp.nan) for v in logic.values(near)) and sample_of(
        case.outer.given(near)
    )
    known = (near,) if is_near and not case.outer.given(near).equations else ()
    results = []
    for side in [1] if to.is_infinite else sorted(case.outer.signs(x - to) & NONZERO):
        path = partial(approach, symbol=x, to=to, side=side, far=far)
        for where, value, generic in _by_signs(
            case, far, partial(_limit, closed, real, x, path), known
        ):
            result = inquiry.holds(_same(value, limit.value), where)
            if result.verdict is Verdict.REFUTED:
                _confirm(
                    case, result.witnesses[0], path, far, (closed, value, case.closed(limit.value))
                )
            shown = value if value.is_infinite else inquiry.shown(value)
            there = (
                say("") if where in (sp.true, logic.as_relation(near)) else say(" where {}", where)
            )
            truth = say("{} tends to {}{}.", limit.of, shown, there)
            others = [
                Witness({s: v for s, v in w.point.items() if s != x}) for w in result.witnesses
            ]
            results.append(
                replace(
                    result,
                    method="leading term",
                    argument=(say("By its leading term, {}", truth),),
                    conditions=(*result.conditions, *generic),
                    witnesses=tuple(others),
                    derived=shown,
                    truth=truth if others else None,
                )
            )
    return _weakest(results)


def _limit(
    closed: sp.Expr,
    real: Fact,
    x: sp.Symbol,
    path: Path,
    asymptotics: Asymptotics,
    changes: Changes,
) -> sp.Expr:
    if x in changes:
        raise UnsupportedError(f"a condition holds {x} fixed")
    if not asymptotics.eventually(logic.mapped(logic.replaced(real, changes), path)):
        raise UnsupportedError("it has no real value near the limit")
    return asymptotics.limit(path(substituted(closed, changes)))


def check_approximation(inquiry: Inquiry, claim: Approximation) -> Result:
    error = claim.printed - claim.of
    results: list[Result] = []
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
    case, closed, real = _closed(inquiry, error)
    far = fresh("T", [*case.outer.box, closed])
    for symbol in claim.small:
        if not case.outer.box[symbol].low <= 0 <= case.outer.box[symbol].high:
            raise UnsupportedError(f"{symbol} cannot be small within its range")
    path = partial(substituted, values={symbol: symbol / far for symbol in claim.small})

    def examined(asymptotics: Asymptotics, changes: Changes) -> tuple[sp.Expr, sp.Expr, bool]:
        if not asymptotics.eventually(logic.mapped(logic.replaced(real, changes), path)):
            raise UnsupportedError("it has no real value when those parameters are small")
        lead = asymptotics.lead(path(substituted(closed, changes)))
        return lead.coefficient, -lead.scale[1], asymptotics.is_smaller(lead, claim.order)

    for where, (leading, order, is_good), generic in _by_signs(case, far, examined):
        result = inquiry.holds(equal(sp.S.Zero if is_good else leading, sp.S.Zero), where)
        if not is_good and result.verdict is not Verdict.REFUTED:
            raise UnsupportedError("the error's leading term may be zero")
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


def _closed(inquiry: Inquiry, quantity: sp.Expr) -> tuple[Case, sp.Expr, Fact]:
    """The quantity in closed form, and what it needs to have a real value."""
    try:
        single = replace(
            inquiry, solution=replace(inquiry.solution, branches=(inquiry.solution.unique,))
        )
    except ModelError:
        raise UnsupportedError("the model has several solutions") from None
    (case,) = single.cases(sp.true)
    notes, closer = Notes(), Closer(case.outer)
    closed = case.closed(quantity, notes)
    if symbols(closed) & set(case.outer.implicit):
        raise UnsupportedError("a limit needs a closed form, and the solution is implicit")
    closed = closer.closed(closed)
    real = (
        without_fractions(logic.mapped(need, case.calibration.applied)) for need in notes.needs.real
    )
    return case, closed, logic.every(*real, *closer.convergence)


def _by_signs(
    case: Case,
    far: sp.Symbol,
    find: Callable[[Asymptotics, Changes], Found],
    known: tuple[Fact, ...] = (),
) -> Iterator[tuple[sp.Basic, Found, tuple[sp.Basic, ...]]]:
    """What is found on each part of the domain, with the conditions that it took for granted."""
    domain = case.outer.given(*known)
    if known and not sample_of(domain) and is_empty(domain, 1):
        return
    reduced, changes = eliminated(domain)
    if known and set(reduced.equations) - set(case.outer.equations):
        raise UnsupportedError("the limit has a special case that cannot be worked out")
    asymptotics = Asymptotics(reduced, far)
    try:
        found = find(asymptotics, changes)
    except OpenSignError as error:
        if len(known) >= _MOST_SPLITS:
            raise
        for sign in sorted(reduced.signs(error.expression)):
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


def _confirm(
    case: Case, witness: Witness, path: Path, far: sp.Symbol, forms: Sequence[sp.Expr]
) -> None:
    """Far along the path, the point is in the domain and nearer the derived limit than the printed."""
    point = Point({**witness.point, far: _FAR})
    try:
        value, derived, printed = (
            sp.atan(end if end.is_infinite else point.shown(end, 60)).evalf(60)
            for end in (path(forms[0]), *forms[1:])
        )
        is_inside = all(point.holds(logic.mapped(f, path)) for f in case.outer.facts)
    except FAILURES:
        raise UnsupportedError("the derived limit differs, but cannot be confirmed") from None
    if not is_inside or not abs(value - derived) < abs(value - printed):
        raise UnsupportedError("the derived limit differs, but not on a path inside the domain")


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
