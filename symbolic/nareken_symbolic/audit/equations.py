"""The order in which a model's equations can be solved at a point."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import sympy as sp

from nareken_symbolic.audit.arithmetic import CannotTell
from nareken_symbolic.core.blocks import blocks
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.system import Equation, System, Variable

Names = frozenset[str]


@dataclass(frozen=True)
class Block:
    """One that `is_inner` is solved anew at each point of a total, given what the total fixes."""

    equations: tuple[Equation, ...]
    unknowns: tuple[Variable, ...]
    is_inner: bool = False


@dataclass(frozen=True)
class Uses:
    """The names in an equation: inside its totals and means of unknowns, and outside any.

    `running` are the parameters that those totals run over.
    """

    all: Names
    inside: Names
    outside: Names
    running: Names


def in_blocks(system: System, uses: Mapping[Equation, Uses]) -> list[Block]:
    """Inside a total, the unknown that an equation is about moves; the others are fixed."""
    order = _split(system, {e: used.all for e, used in uses.items()}, system.unknowns)
    inner, moving = _inner(system, order, uses)

    def through(names: Names) -> Names:
        for _ in inner:
            names = _joined((uses[e].all for name, e in inner.items() if name in names), names)
        return names

    if inner:
        outer = {e: through(used.all) for e, used in uses.items() if e not in inner.values()}
        order = _split(system, outer, [x for x in system.unknowns if x.name not in inner])
    for block in order:
        inside = through(_joined(uses[e].inside for e in block.equations))
        is_circular = any(x.name in inside for x in block.unknowns)
        if is_circular and any(uses[e].outside & moving for e in block.equations):
            raise CannotTell("an unknown moves inside the total that determines it")
    return order + [Block((e,), (system.by_symbol[_subject(e)],), True) for e in inner.values()]


def _inner(
    system: System, order: list[Block], uses: Mapping[Equation, Uses]
) -> tuple[dict[str, Equation], Names]:
    """The equations of the unknowns that wait for a total and move inside it; all that moves."""
    moving, later = _joined(used.running for used in uses.values()), frozenset[str]()
    waiting: list[Equation] = []
    for block in order if moving else ():
        used, own = _joined(uses[e].all for e in block.equations), {x.name for x in block.unknowns}
        plain = [e for e in block.equations if not uses[e].running]
        if used & later or len(plain) < len(block.equations):
            later |= own
            waiting += [e for e in plain if _subject(e) in system.unknowns]
        elif used & moving:
            moving |= own
    inner = {}
    for equation in waiting * len(waiting):
        name = _subject(equation).name
        if name not in moving and uses[equation].all & moving:
            inner[name] = equation
            moving |= {name}
    return inner, moving


def _split(
    system: System, uses: Mapping[Equation, Names], unknowns: Iterable[sp.Symbol]
) -> list[Block]:
    equations, named = {e.name: e for e in uses}, {x.name: x for x in unknowns}
    own = {e.name: [named[x] for x in sorted(used & named.keys())] for e, used in uses.items()}
    try:
        found = blocks(own, list(named.values()))
    except ModelError:
        raise CannotTell("it cannot tell which equation gives which unknown") from None
    return [
        Block(tuple(equations[name] for name in names), tuple(system.by_symbol[x] for x in solved))
        for names, solved in found
    ]


def _subject(equation: Equation) -> sp.Expr:
    return equation.choice or equation.left


def _joined(groups: Iterable[Names], start: Names = frozenset()) -> Names:
    return start.union(*groups)
