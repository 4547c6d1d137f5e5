"""Total derivatives, expectations and values at other parameters, worked out on a solution."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from nareken_symbolic.algebra.calculus import change, derivative
from nareken_symbolic.algebra.definedness import Needs, needs, without_fractions
from nareken_symbolic.algebra.facts import as_fact
from nareken_symbolic.algebra.kinks import KINKS, edges, off_the_edge
from nareken_symbolic.algebra.trees import (
    UnsupportedError,
    contains,
    is_rational_function,
    nodes,
    sorted_symbols,
    symbols,
)
from nareken_symbolic.analysis.expectations import expectation
from nareken_symbolic.bodies import in_distributions
from nareken_symbolic.operators import At, Expectation, Total
from nareken_symbolic.solving.notes import Changes, Notes, mapped_needs
from nareken_symbolic.solving.writing import OPERATORS
from nareken_symbolic.system import substituted

if TYPE_CHECKING:
    from nareken_symbolic.solving.closure import Closure


def operated(closure: "Closure", node: sp.Expr, notes: Notes) -> sp.Expr:
    """The closed form of a Total, an Expectation or an At."""
    of, *details = node.args
    if isinstance(node, Total) and not symbols(details[0]) <= set(closure.system.parameters):
        return closure.resolved(_partial(closure, of, details[0]), notes)
    inner = Notes()
    value = closure.closed(of, inner)
    notes.add(replace(inner, needs=Needs()))  # each operator has its own use for the needs
    if isinstance(node, Expectation):
        notes.require(inner.needs)
        return closure.resolved(_mean(closure, value, inner), notes)
    if isinstance(node, At):
        if fixed := [x for x, _ in details if x not in closure.system.parameters]:
            raise UnsupportedError(f"it gives {fixed[0]} another value, and that is no parameter")
        moves = {symbol: closure.closed(new, notes) for symbol, new in details}
        return _moved(closure, value, moves, inner, notes)
    notes.require(inner.needs)
    (by,) = details
    rates = {symbol: derivative(by, symbol) for symbol in sorted_symbols(by)}
    if any(symbol.is_integer for symbol in rates):
        one_step = {symbol: symbol + rate for symbol, rate in rates.items()}
        return _moved(closure, value, one_step, inner, notes) - value
    return _slope(closure, value, rates, notes)


def _mean(closure: "Closure", value: sp.Expr, inner: Notes) -> sp.Expr:
    _refuse_implicit(closure, value, "an expectation")
    shocks = {v.symbol: v.distribution for v in closure.system.variables if v.distribution}
    _refuse_truncated(closure, [x for x, law in shocks.items() if law.normal and value.has(x)])
    moments = [m for law in shocks.values() for m in (law.mean, law.deviation) if m is not None]
    if freed := [x for x in shocks if x in closure.system.unknowns]:
        raise UnsupportedError(f"a mean needs {freed[0]} to be a shock, and it is an unknown now")
    behind = in_distributions(closure.system, symbols(value))
    inputs = (part for x in closure.sources(sp.Tuple(*behind)) for part in closure.inputs(x))
    outside_means = nodes(*behind, *inputs, skip=Expectation)
    if not shocks.keys().isdisjoint(outside_means):
        raise UnsupportedError("the distribution of a shock depends on a shock")
    domain = closure.writer.loose.near(value, *moments)
    domain = domain.given(*map(without_fractions, inner.needs.both))
    return closure.writer.written(expectation(value, shocks, domain))


def _moved(
    closure: "Closure", value: sp.Expr, moves: Changes, inner: Notes, notes: Notes
) -> sp.Expr:
    _refuse_implicit(closure, value, "a value at other parameters")
    notes.moves.append(moves)
    for nested in inner.moves:
        notes.moves.append(moves | {s: substituted(new, moves) for s, new in nested.items()})
    notes.require(mapped_needs(inner.needs, lambda needed: substituted(needed, moves)))
    return substituted(value, moves)


def _slope(closure: "Closure", value: sp.Expr, direction: Changes, notes: Notes) -> sp.Expr:
    """The rate of change as the parameters move and the implicit unknowns follow."""
    notes.directions |= set(direction)
    rates = dict(direction)
    for unknowns, residuals in closure.implicit:
        if set(unknowns) & set(closure.sources(value)):
            rates |= _implicit_rates(unknowns, residuals, rates)
    slope, moving = change(value, rates), frozenset(rates)
    kinked = sp.Tuple(value, *(r for _, residuals in closure.implicit for r in residuals))
    notes.edges += [off_the_edge(edge, moving) for edge in edges(kinked, moving)]
    if not is_rational_function(value) or len(rates) > len(direction):
        notes.needs.regular += needs(slope).regular
    return slope


def _partial(closure: "Closure", of: sp.Expr, by: sp.Expr) -> sp.Expr:
    """By an unknown or a definition, a derivative can only be that of the formula as written."""
    formula = closure.writer.expanded(of, symbols(by))
    if not by.is_Symbol or by not in symbols(formula) or contains(OPERATORS, formula):
        raise UnsupportedError(f"{by} is not a parameter, and {of} is no formula in it")
    if closure.writer.looking_elsewhere(formula):
        raise UnsupportedError(f"{by} is not a parameter, and {of} holds a total of unknowns")
    if closure.system.has_stopped_adjusting(by, symbols(formula)):
        raise UnsupportedError(f"{by} is no longer a parameter, so the unknowns cannot follow it")
    return derivative(formula, by)


def _refuse_implicit(closure: "Closure", value: sp.Expr, what: str) -> None:
    if closure.is_implicit(value):
        raise UnsupportedError(f"{what} needs a closed form, and the solution is implicit")


def _refuse_truncated(closure: "Closure", normal: list[sp.Symbol]) -> None:
    words = closure.writer
    if not normal:
        return
    stated = [words.expanded(relation) for _, relation in words.assumptions]
    if contains(KINKS, words.sides()):  # the solver may have used a bound to drop a case
        for x in closure.system.unknowns:
            stated += closure.system.by_symbol[x].range.relations(x)
        stated = [closure.closed(relation) for relation in stated if _is_plain(closure, relation)]
    for relation in stated:
        for shock in set(normal).intersection(nodes(relation, skip=Expectation)):
            if not words.ranges.knows(as_fact(relation)):
                raise UnsupportedError(f"the domain rules out values of the normal {shock}")


def _is_plain(closure: "Closure", relation: sp.Basic) -> bool:
    """Whether it can be closed without working out another mean."""
    behind = map(closure.inputs, closure.sources(relation))
    return not contains(OPERATORS, relation, *(part for parts in behind for part in parts))


def _implicit_rates(
    unknowns: Sequence[sp.Symbol], residuals: Sequence[sp.Expr], rates: Changes
) -> Changes:
    """The implicit function theorem, by Cramer's rule so that only the determinant divides."""
    slopes = [[derivative(residual, unknown) for unknown in unknowns] for residual in residuals]
    pushes = [-change(residual, rates) for residual in residuals]
    determinant = _determinant(slopes)
    found = {}
    for n, unknown in enumerate(unknowns):
        rows = [[*row[:n], push, *row[n + 1 :]] for row, push in zip(slopes, pushes, strict=True)]
        found[unknown] = _determinant(rows) / determinant
    return found


def _determinant(rows: list[list[sp.Expr]]) -> sp.Expr:
    """By cofactors of the first row."""
    if not rows:
        return sp.S.One
    terms = []
    for n, entry in enumerate(rows[0]):
        if entry != 0:
            minor = [[*row[:n], *row[n + 1 :]] for row in rows[1:]]
            terms.append((-1) ** n * entry * _determinant(minor))
    return sp.Add(*terms)
