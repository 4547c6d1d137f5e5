"""A goal with sums of symbolic length, at one length after another."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, islice, product, takewhile

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.kinks import KINKS
from nareken_symbolic.algebra.trees import contains, nodes, parts, sorted_symbols, symbols
from nareken_symbolic.analysis.sums import written_out
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.system import substituted

_LONG = (7, 12, 25)
_SHORT = 5
_MOST = 24
_MOST_EQUATIONS = 7
_LONGEST = 125


@dataclass(frozen=True)
class Horizon:
    """The problem with whole numbers for `lengths`, and its sums written out."""

    lengths: dict[sp.Symbol, sp.Expr]
    domain: Domain
    goal: Fact


def horizons(domain: Domain, goal: Fact) -> Iterator[Horizon]:
    """Short lengths first, then a few long ones; only those that the domain allows."""
    stated = logic.values(goal, *domain.facts)
    series = [node for node in nodes(*stated) if isinstance(node, sp.Sum | sp.Product)]
    ends = [end for node in series for limits in node.limits for end in limits[1:]]
    ends += [
        a
        for call in parts(Call, *stated)
        for a in call.arguments
        if all(s.is_integer for s in symbols(a))
    ]
    moving = [symbol for symbol in sorted_symbols(*ends) if symbol in domain.box]
    tests = [*logic.values(*domain.facts), *parts(KINKS, *stated)]
    named = {
        abs(int(n))
        for n in nodes(*tests, skip=(Call, sp.Sum))
        if n.is_Integer and abs(n) < _LONGEST
    }
    options = [_lengths(domain.box[symbol], sorted(named)[-2:]) for symbol in moving]
    ranks = product(*(range(len(values)) for values in options))
    short_first = sorted(islice(ranks, 5000), key=lambda r: (max(r, default=0) >= _SHORT, sum(r)))
    choices = ([values[n] for values, n in zip(options, r, strict=True)] for r in short_first)
    found = (_at(domain, goal, dict(zip(moving, chosen, strict=True))) for chosen in choices)
    possible = islice((horizon for horizon in found if horizon), _MOST)
    return takewhile(lambda h: len(h.domain.equations) <= _MOST_EQUATIONS, possible)


def has_lengths(domain: Domain, goal: Fact) -> bool:
    """Whether there are sums, or recurrences, that a point can only be tried on when written out."""
    stated = logic.values(goal, *domain.facts)
    is_recurrent = domain.calls and any(universal.defines for universal in domain.theory.universals)
    return bool(is_recurrent or parts((sp.Sum, sp.Product), *stated))


def _at(domain: Domain, goal: Fact, lengths: dict[sp.Symbol, sp.Expr]) -> Horizon | None:
    plain = (fact for fact in domain.facts if not contains((Call, sp.Sum), *logic.values(fact)))
    if any(logic.replaced(fact, lengths) == logic.FALSE for fact in plain):
        return None
    series = parts((sp.Sum, sp.Product), *logic.values(*domain.facts))
    written = {node: written_out(substituted(node, lengths)) for node in series}
    fixed = domain.substituted({**written, **lengths})
    goal = logic.mapped(logic.replaced(goal, lengths), written_out)
    is_possible = logic.FALSE not in fixed.facts
    return Horizon(lengths, fixed.about(*logic.values(goal)), goal) if is_possible else None


def _lengths(interval: Interval, named: list[int]) -> list[sp.Expr]:
    whole = interval.whole()
    start = int(whole.low if isinstance(whole.low, Fraction) else min(0, whole.high - _SHORT))
    values = [*islice(count(start), _SHORT), *(start + length for length in _LONG)]
    values += [-1, *(number + 1 for number in named)]
    return [sp.Integer(value) for value in dict.fromkeys(values) if whole.holds(Fraction(value))]
