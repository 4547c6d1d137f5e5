"""The smallest blocks of equations that can be solved one after another."""

from collections import deque
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from nareken_symbolic.core.errors import ModelError, listed

Block = tuple[tuple[str, ...], tuple[sp.Symbol, ...]]
Uses = Mapping[str, Sequence[sp.Symbol]]
Key = TypeVar("Key", bound=Hashable)
Partner = TypeVar("Partner", bound=Hashable)


def blocks(uses: Uses, unknowns: Sequence[sp.Symbol]) -> list[Block]:
    """`uses` gives the unknowns of each named equation."""
    matched = matching(uses)
    source = {unknown: name for name, unknown in matched.items()}
    spare = [name for name in uses if name not in matched]
    _check_count(uses, unknowns, source, spare)
    edges = [(name, source[u]) for name, used in uses.items() for u in used if source[u] != name]
    row = {name: position for position, name in enumerate(uses)}
    column = {source[unknown]: position for position, unknown in enumerate(unknowns)}
    found = []
    for group in strongly_connected_components((list(uses), edges)):
        names = sorted(group, key=lambda name: row[name])
        columns = sorted(column[name] for name in group)
        found.append((tuple(names), tuple(unknowns[position] for position in columns)))
    return found


def matching(options: Mapping[Key, Sequence[Partner]]) -> dict[Key, Partner]:
    """A partner of its own for as many keys as can have one. Earlier keys come first."""
    owner: dict[Partner, Key] = {}
    for key in options:
        before: dict[Partner, Partner | None] = dict.fromkeys(options[key])
        waiting = deque(before)
        while waiting and waiting[0] in owner:
            taken = waiting.popleft()
            new = [partner for partner in options[owner[taken]] if partner not in before]
            before.update(dict.fromkeys(new, taken))
            waiting += new
        partner = waiting[0] if waiting else None
        while partner is not None:
            previous = before[partner]
            owner[partner], partner = (key if previous is None else owner[previous]), previous
    return {key: partner for partner, key in owner.items()}


def _check_count(
    uses: Uses, unknowns: Sequence[sp.Symbol], source: Mapping[sp.Symbol, str], spare: list[str]
) -> None:
    problems, fix = [], "Add an equation, or declare an unknown as a parameter."
    if len(source) < len(unknowns):
        problems.append(_too_few(uses, unknowns, source))
    if spare:
        problems.append(_too_many(uses, unknowns, source, spare))
        fix = (
            "Declare the missing unknown, or state the spare equation as a claim or an assumption."
        )
    if problems:
        raise ModelError("\n".join([*problems, fix]))


def _too_few(uses: Uses, unknowns: Sequence[sp.Symbol], source: Mapping[sp.Symbol, str]) -> str:
    """Names every unknown that another matching could have left without an equation."""
    gives = {name: unknown for unknown, name in source.items()}
    loose = [unknown for unknown in unknowns if unknown not in source]
    for unknown in loose:  # the list grows as it is walked
        loose += [x for name, x in gives.items() if unknown in uses[name] and x not in loose]
    names = [repr(name) for name in uses if gives.get(name) in loose]
    stated = f"only {listed(names)}" if names else "no equation"
    return f"Too few equations: for {listed(x for x in unknowns if x in loose)} there is {stated}."


def _too_many(
    uses: Uses, unknowns: Sequence[sp.Symbol], source: Mapping[sp.Symbol, str], unmatched: list[str]
) -> str:
    """Names every equation that another matching could have left without an unknown."""
    spare = list(unmatched)
    for name in spare:  # the list grows as it is walked
        spare += [source[x] for x in uses[name] if source[x] not in spare]
    own = [unknown for unknown in unknowns if source.get(unknown) in spare]
    held = f"only {listed(own)} to determine" if own else "no unknown"
    names = [repr(name) for name in uses if name in spare]
    return f"Too many equations: {listed(names)} {'have' if spare[1:] else 'has'} {held}."
