"""A goal with sums of symbolic length, at one length after another."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, product

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.analysis.sums import written_out
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.limits import (
    LONG_HORIZONS,
    LONGEST_HORIZON_WRITTEN_OUT,
    MOST_COMBINED_HORIZONS,
    MOST_EQUATIONS_AT_A_HORIZON,
    MOST_HORIZONS,
    SHORT_HORIZON,
)
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.trees import (
    Series,
    contains,
    nodes,
    parts,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.domains.domain import Domain


@dataclass(frozen=True)
class Horizon:
    """The problem with whole numbers for `lengths`, and its sums written out."""

    lengths: dict[sp.Symbol, sp.Expr]
    domain: Domain
    goal: Fact
    is_long: bool


def horizons(domain: Domain, goal: Fact, *, only_short: bool = False) -> Iterator[Horizon]:
    """Short lengths first, then a few long ones; only those that the domain allows."""
    stated = logic.values(goal, *domain.facts)
    moving = [symbol for symbol in sorted_symbols(*_ends(stated)) if symbol in domain.box]
    thresholds = _thresholds([*logic.values(*domain.facts), *parts(BY_CASES, *stated)])
    options = [_lengths(domain.box[symbol], thresholds) for symbol in moving]
    found = 0
    for ranks in _short_first(options):
        if only_short and _is_long(ranks):
            return
        lengths = {s: values[rank] for s, values, rank in zip(moving, options, ranks, strict=True)}
        horizon = _at(domain, goal, lengths, is_long=_is_long(ranks))
        if horizon is None:
            continue
        if len(horizon.domain.equations) > MOST_EQUATIONS_AT_A_HORIZON:
            return
        yield horizon
        found += 1
        if found == MOST_HORIZONS:
            return


def has_lengths(domain: Domain, goal: Fact) -> bool:
    """Whether there are sums or recurrences, which have to be written out to try a point."""
    stated = logic.values(goal, *domain.facts)
    is_recurrent = domain.calls and any(universal.defines for universal in domain.theory.universals)
    return bool(is_recurrent or parts((sp.Sum, sp.Product), *stated))


def _ends(stated: list[sp.Expr]) -> list[sp.Expr]:
    """The ends of sums and products, and the whole-number arguments of sequences."""
    series = [node for node in nodes(*stated) if isinstance(node, Series)]
    ends = [end for node in series for limits in node.limits for end in limits[1:]]
    arguments = [argument for call in parts(Call, *stated) for argument in call.arguments]
    return ends + [a for a in arguments if all(symbol.is_integer for symbol in symbols(a))]


def _thresholds(tests: list[sp.Expr]) -> list[int]:
    """The two largest whole numbers in the conditions: past those, another case may apply."""
    numbers = {abs(int(n)) for n in nodes(*tests, skip=(Call, sp.Sum)) if n.is_Integer}
    return sorted(number for number in numbers if number < LONGEST_HORIZON_WRITTEN_OUT)[-2:]


def _short_first(options: list[list[sp.Expr]]) -> list[tuple[int, ...]]:
    """Ways to take one from each list of options, by position."""
    ranks = islice(product(*(range(len(values)) for values in options)), MOST_COMBINED_HORIZONS)
    return sorted(ranks, key=lambda chosen: (_is_long(chosen), sum(chosen)))


def _is_long(ranks: tuple[int, ...]) -> bool:
    return any(rank >= SHORT_HORIZON for rank in ranks)


def _at(
    domain: Domain, goal: Fact, lengths: dict[sp.Symbol, sp.Expr], is_long: bool
) -> Horizon | None:
    plain = (fact for fact in domain.facts if not contains((Call, sp.Sum), *logic.values(fact)))
    if any(logic.replaced(fact, lengths) == logic.FALSE for fact in plain):
        return None
    series = parts((sp.Sum, sp.Product), *logic.values(*domain.facts))
    written = {node: written_out(substituted(node, lengths)) for node in series}
    fixed = domain.substituted({**written, **lengths})
    goal = logic.mapped(logic.replaced(goal, lengths), written_out)
    if logic.FALSE in fixed.facts:
        return None
    return Horizon(lengths, fixed.about(*logic.values(goal)), goal, is_long)


def _lengths(interval: Interval, thresholds: list[int]) -> list[sp.Expr]:
    whole = interval.whole()
    start = int(
        whole.low if isinstance(whole.low, Fraction) else min(0, whole.high - SHORT_HORIZON)
    )
    values = [*range(start, start + SHORT_HORIZON), *(start + length for length in LONG_HORIZONS)]
    values += [-1, *(number + 1 for number in thresholds)]
    return [sp.Integer(value) for value in dict.fromkeys(values) if whole.holds(Fraction(value))]
