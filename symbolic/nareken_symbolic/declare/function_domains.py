"""What a claim takes for granted by calling a function: that its arguments are in the domain."""

from collections.abc import Iterator
from dataclasses import fields, replace

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra.facts import Signed, as_fact
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.core import claims
from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.system import Function, System
from nareken_symbolic.core.trees import BINDERS, applied, substituted, symbols


def formulas_of(claim: claims.Claim) -> list[sp.Basic]:
    said = claim.statement
    if isinstance(said, claims.Effect):
        found: list[object] = [Total(said.of, said.by)]
    else:
        found = [getattr(said, part.name) for part in fields(said)]
    flat = (x for part in found for x in (part if isinstance(part, tuple) else [part]))
    return [part for part in (*flat, claim.given) if isinstance(part, sp.Basic)]


def within_domains(claim: claims.Claim, system: System) -> claims.Claim:
    """The claim, given that each function is called inside its domain."""
    if not any(function.domain for function in system.functions):
        return claim
    said, stated = claim.statement, formulas_of(claim)
    if any(symbols(formula) & set(system.unknowns) for formula in _opened(stated, system)):
        stated += [side for e in system.equations for side in (e.left, e.right)]
    moving = {getattr(said, name, None) for name in ("parameter", "over")}
    fixed = set(system.parameters) - moving
    box = {x: Interval.of(system.by_symbol[x].range) for x in system.parameters}
    found = (condition for formula in stated for condition in _conditions(formula, system))
    implied = [c for c in dict.fromkeys(found) if symbols(c) <= fixed and not _is_plain(c, box)]
    if not implied:
        return claim
    given = sp.And(*implied, sp.true if claim.given is None else claim.given)
    own = () if claim.given is None else sp.And.make_args(claim.given)
    return replace(claim, given=given, implied=tuple(c for c in implied if c not in own))


def _opened(stated: list[sp.Basic], system: System) -> Iterator[sp.Basic]:
    """The formulas, and the definitions that they use."""
    pending, seen = list(stated), set[sp.Basic]()
    while pending:
        if (formula := pending.pop()) not in seen:
            seen.add(formula)
            yield formula
            pending += [system.definitions.get(s, s) for s in symbols(formula)]


def _conditions(node: sp.Basic, system: System) -> Iterator[sp.Basic]:
    """Those that depend on an index or on a case are left to the prover, as poles."""
    if node in system.definitions:
        yield from _conditions(system.definitions[node], system)
    if isinstance(node, sp.Piecewise):
        return
    inner = [c for argument in node.args for c in _conditions(argument, system)]
    if isinstance(node, BINDERS):
        names = {index.name for index in node.variables}
        inner = [c for c in inner if names.isdisjoint(s.name for s in symbols(c))]
    elif isinstance(node, At):
        inner = [substituted(c, dict(map(tuple, node.args[1:]))) for c in inner]
    elif isinstance(node, Total):
        by = node.args[1]
        inner += [
            substituted(c, {x: x + by.coeff(x) for x in symbols(by) if x.is_integer}) for c in inner
        ]
    elif isinstance(node, AppliedUndef) and isinstance(f := system.declared[node.name], Function):
        if f.domain is not None:
            written = tuple(_written_out(argument, system) for argument in node.args)
            inner += sp.And.make_args(applied(f.domain, written))
        elif f.body is not None:
            inner += _conditions(applied(f.body, node.args), system)
    yield from inner


def _written_out(argument: sp.Expr, system: System) -> sp.Expr:
    used = symbols(argument) & system.definitions.keys()
    return substituted(argument, {s: _written_out(system.definitions[s], system) for s in used})


def _is_plain(condition: sp.Basic, box: dict[sp.Expr, Interval]) -> bool:
    """Whether the ranges already say so."""
    if condition.has(AppliedUndef):
        return False
    fact = as_fact(condition)
    return condition == sp.true or (
        isinstance(fact, Signed) and enclosure(fact.value, box).signs <= fact.signs
    )
