"""The smallest blocks of equations that can be solved one after another."""

from collections import deque
from collections.abc import Mapping, Sequence

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from nareken_symbolic.errors import ModelError, listed

Block = tuple[tuple[str, ...], tuple[sp.Symbol, ...]]
Uses = Mapping[str, Sequence[sp.Symbol]]


def blocks(uses: Uses, unknowns: Sequence[sp.Symbol]) -> list[Block]:
    """`uses` gives the unknowns of each named equation."""
    source: dict[sp.Symbol, str] = {}
    spare = [name for name in uses if not _matched(name, uses, source)]
    _check_count(uses, unknowns, source, spare)
    number = {name: position for position, name in enumerate(uses)}
    edges = [(name, source[u]) for name, used in uses.items() for u in used if source[u] != name]
    gives = {source[unknown]: (position, unknown) for position, unknown in enumerate(unknowns)}
    return [
        (
            tuple(sorted(group, key=number.__getitem__)),
            tuple(u for _, u in sorted(map(gives.__getitem__, group))),
        )
        for group in strongly_connected_components((list(uses), edges))
    ]


def _matched(name: str, uses: Uses, source: dict[sp.Symbol, str]) -> bool:
    """Give the equation an unknown of its own, moving earlier ones along where needed."""
    reached_from: dict[sp.Symbol, tuple[str, sp.Symbol | None]] = {}
    waiting: deque[tuple[str, sp.Symbol | None]] = deque([(name, None)])
    while waiting:
        equation, held = waiting.popleft()
        for unknown in (u for u in uses[equation] if u not in reached_from):
            reached_from[unknown] = (equation, held)
            if unknown not in source:
                while unknown is not None:
                    source[unknown], unknown = reached_from[unknown]
                return True
            waiting.append((source[unknown], unknown))
    return False


def _check_count(
    uses: Uses, unknowns: Sequence[sp.Symbol], source: Mapping[sp.Symbol, str], spare: list[str]
) -> None:
    problems = []
    if loose := [unknown for unknown in unknowns if unknown not in source]:
        gives = {name: unknown for unknown, name in source.items()}
        for unknown in loose:
            loose += [gives[n] for n in gives if unknown in uses[n] and gives[n] not in loose]
        names = [repr(name) for name in uses if gives.get(name) in loose]
        stated = f"only {listed(names)}" if names else "no equation"
        problems.append(
            f"Too few equations: for {listed(u for u in unknowns if u in loose)} there is {stated}."
        )
    fix = "Add an equation, or declare an unknown as a parameter."
    if spare:
        for name in spare:
            spare += [source[u] for u in uses[name] if source[u] not in spare]
        own = [unknown for unknown in unknowns if source.get(unknown) in spare]
        held = f"only {listed(own)} to determine" if own else "no unknown"
        names = [repr(name) for name in uses if name in spare]
        problems.append(
            f"Too many equations: {listed(names)} {'have' if spare[1:] else 'has'} {held}."
        )
        fix = (
            "Declare the missing unknown, or state the spare equation as a claim or an assumption."
        )
    if problems:
        raise ModelError("\n".join([*problems, fix]))
