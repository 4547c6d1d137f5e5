"""A sum or product written with dots, such as 1 + b + b^2 + ... + b^n, as a series."""

from collections.abc import Iterator, Sequence
from itertools import islice, permutations, product

import sympy as sp

from nareken_symbolic.core.trees import fresh, nodes, substituted
from nareken_symbolic.syntax.reading.grammar.operations import Refused

_MOST_PATTERNS = 24
_MOST_PAIRED = 3


def with_dots(kind: type, before: Sequence[sp.Expr], after: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The terms or factors, with one series in place of the dots and of all that it covers."""
    k = fresh("k", [*before, *after], integer=True)
    found: dict[sp.Expr, list[sp.Expr]] = {}
    for term in islice(_general_terms(before, after, k), _MOST_PATTERNS):
        shown = _fitting(term, k, before[::-1], sp.S.Zero, -1)
        last = _position(term, k, after[0]) if after else sp.oo
        if last is None or not shown or (not after and shown < _needed(term, before)):
            continue
        closing = _fitting(term, k, after, last, 1) if after else 0
        whole = kind(substituted(term, {k: k - shown + 1}), (k, 0, last + closing + shown - 2))
        found[_at(term, k, sp.S.One)] = [*before[:-shown], whole, *after[closing:]]
    if len(found) != 1:
        raise Refused(
            r"The terms around these dots show no single pattern. Write it with \sum or \prod."
        )
    return next(iter(found.values()))


def _general_terms(
    before: Sequence[sp.Expr], after: Sequence[sp.Expr], k: sp.Symbol
) -> Iterator[sp.Expr]:
    """Guesses in which k = 0 gives the term just before the dots."""
    is_shown = False
    for term in _lines(before[-2], before[-1], k + 1) if before[1:] else ():
        if not after or _position(term, k, after[0]) is not None:
            is_shown = True
            yield term
    if before and after and not is_shown:
        for term in _lines(before[-1], after[0], k):
            slopes = {sp.expand(part).coeff(k) for part in _moving(term, k)}
            for slope in slopes:
                if slope.free_symbols and slopes <= {slope, -slope}:
                    falls = all(
                        t.is_number or t.as_coeff_Mul()[0] < 0 for t in sp.Add.make_args(slope)
                    )
                    steps = -slope if falls else slope
                    moved = {p: sp.cancel(p.subs(k, k / steps)) for p in _moving(term, k)}
                    yield term.xreplace(moved)


def _lines(first: sp.Expr, second: sp.Expr, k: sp.Expr) -> Iterator[sp.Expr]:
    """Formulas that are `first` at k = 0 and `second` at k = 1, by steps or by a ratio."""
    if first == second:
        yield first
    elif first.is_Rational and second.is_Rational:
        yield first + (second - first) * k
        if first and second:
            yield first * (second / first) ** k
            yield 1 / (1 / first + (1 / second - 1 / first) * k)
    elif (second - first).is_Integer or (first.is_Integer and second.is_Symbol):
        yield first + (second - first) * k
    elif first.is_Function and first.func == second.func:
        yield first.func(*(a + (b - a) * k for a, b in zip(first.args, second.args, strict=True)))
    elif first.is_Add and second.is_Add:
        shared = sp.Add(*set(first.args) & set(second.args))
        if shared != 0:
            yield from (shared + rest for rest in _lines(first - shared, second - shared, k))
    else:
        yield from _factorwise(first, second, k)


def _factorwise(first: sp.Expr, second: sp.Expr, k: sp.Expr) -> Iterator[sp.Expr]:
    (a, one), (b, other) = first.as_coeff_Mul(), second.as_coeff_Mul()
    old, new = ({} if part == 1 else dict(part.as_powers_dict()) for part in (one, other))
    gone, come = [x for x in old if x not in new], [x for x in new if x not in old]
    if len(gone) > len(come) or len(come) > _MOST_PAIRED:
        return
    for order in permutations(come, len(gone)):
        origins = dict(zip(order, gone, strict=True))
        if any(origins[x].is_Symbol and x.is_Symbol for x in origins):
            continue
        choices = [list(_lines(a, b, k))]
        for base, exponent in new.items():
            start = old.get(origins.get(base, base), 0)
            is_whole = (origins.get(base), base) == (first, second)
            bases = [] if is_whole else _lines(origins.get(base, base), base, k)
            choices.append([x ** (start + (exponent - start) * k) for x in bases])
        yield from (sp.Mul(*factors) for factors in product(*choices))


def _needed(term: sp.Expr, before: Sequence[sp.Expr]) -> int:
    """Any two terms start a geometric series, so only a moving subscript makes two enough."""
    has_sequence = any(node.is_Function for node in nodes(term))
    return 2 if has_sequence and len(before) == 2 else 3


def _moving(term: sp.Expr, k: sp.Symbol) -> list[sp.Expr]:
    """The largest parts that are linear in k."""
    if not term.has(k):
        return []
    if term.is_polynomial(k) and not term.diff(k).has(k) and not term.atoms(sp.Function):
        return [term]
    return [part for argument in term.args for part in _moving(argument, k)]


def _position(term: sp.Expr, k: sp.Symbol, wanted: sp.Expr) -> sp.Expr | None:
    """The k at which the term is the wanted one."""
    for part, value in product(_moving(term, k), nodes(wanted)):
        if isinstance(value, sp.Expr):
            place = sp.cancel((value - part.subs(k, 0)) / part.diff(k))
            is_later = place.is_Integer and place > 0
            is_count = place.free_symbols and all(
                t.as_coeff_Mul()[0].is_Integer and t.as_coeff_Mul()[1].is_Atom
                for t in sp.Add.make_args(place)
            )
            if (is_later or is_count) and _is_same(_at(term, k, place), wanted):
                return place
    return None


def _fitting(
    term: sp.Expr, k: sp.Symbol, shown: Sequence[sp.Expr], start: sp.Expr, step: int
) -> int:
    """How many of the shown terms in a row the general term gives."""
    for count, value in enumerate(shown):
        if not _is_same(_at(term, k, start + step * count), value):
            return count
    return len(shown)


def _at(term: sp.Expr, k: sp.Symbol, place: sp.Expr) -> sp.Expr:
    return term.xreplace({part: sp.expand(part.subs(k, place)) for part in _moving(term, k)})


def _is_same(one: sp.Expr, other: sp.Expr) -> bool:
    def plain(value: sp.Expr) -> sp.Expr:
        return sp.expand(value, multinomial=False, power_exp=False, force=True)

    return bool(one == other or plain(one) == plain(other))
