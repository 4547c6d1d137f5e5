"""Total derivatives, expectations and values at other parameters, worked out on a solution."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from nareken_symbolic.algebra.calculus import change, derivative
from nareken_symbolic.algebra.definedness import Needs, needs, without_fractions
from nareken_symbolic.algebra.facts import as_fact
from nareken_symbolic.algebra.kinks import KINKS, edges, off_the_edge
from nareken_symbolic.analysis.expectations import expectation
from nareken_symbolic.core.operators import At, Expectation, Total
from nareken_symbolic.core.trees import (
    UnsupportedError,
    contains,
    is_rational_function,
    nodes,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.elaborate.defined_functions import in_distributions
from nareken_symbolic.elaborate.definitions import OPERATORS
from nareken_symbolic.elaborate.obligations import Changes, Obligations, mapped_needs

if TYPE_CHECKING:
    from nareken_symbolic.elaborate.elaborator import Elaborator


def operated(elaborator: "Elaborator", node: sp.Expr, obligations: Obligations) -> sp.Expr:
    """The closed form of a Total, an Expectation or an At."""
    of, *details = node.args
    if isinstance(node, Total) and not symbols(details[0]) <= set(elaborator.system.parameters):
        return elaborator.resolved(_partial(elaborator, of, details[0]), obligations)
    inner = Obligations()
    value = elaborator.closed(of, inner)
    obligations.add(replace(inner, needs=Needs()))  # each operator has its own use for the needs
    if isinstance(node, Expectation):
        obligations.require(inner.needs)
        return elaborator.resolved(_mean(elaborator, value, inner), obligations)
    if isinstance(node, At):
        if fixed := [x for x, _ in details if x not in elaborator.system.parameters]:
            raise UnsupportedError(f"it gives {fixed[0]} another value, and that is no parameter")
        moves = {symbol: elaborator.closed(new, obligations) for symbol, new in details}
        return _moved(elaborator, value, moves, inner, obligations)
    obligations.require(inner.needs)
    (by,) = details
    rates = {symbol: derivative(by, symbol) for symbol in sorted_symbols(by)}
    if any(symbol.is_integer for symbol in rates):
        one_step = {symbol: symbol + rate for symbol, rate in rates.items()}
        return _moved(elaborator, value, one_step, inner, obligations) - value
    return _slope(elaborator, value, rates, obligations)


def _mean(elaborator: "Elaborator", value: sp.Expr, inner: Obligations) -> sp.Expr:
    _refuse_implicit(elaborator, value, "an expectation")
    shocks = {v.symbol: v.distribution for v in elaborator.system.variables if v.distribution}
    _refuse_truncated(elaborator, [x for x, law in shocks.items() if law.normal and value.has(x)])
    moments = [m for law in shocks.values() for m in (law.mean, law.deviation) if m is not None]
    if freed := [x for x in shocks if x in elaborator.system.unknowns]:
        raise UnsupportedError(f"a mean needs {freed[0]} to be a shock, and it is an unknown now")
    behind = in_distributions(elaborator.system, symbols(value))
    inputs = (part for x in elaborator.sources(sp.Tuple(*behind)) for part in elaborator.inputs(x))
    outside_means = nodes(*behind, *inputs, skip=Expectation)
    if not shocks.keys().isdisjoint(outside_means):
        raise UnsupportedError("the distribution of a shock depends on a shock")
    domain = elaborator.definitions.loose.near(value, *moments)
    domain = domain.given(*map(without_fractions, inner.needs.both))
    return elaborator.definitions.written(expectation(value, shocks, domain))


def _moved(
    elaborator: "Elaborator",
    value: sp.Expr,
    moves: Changes,
    inner: Obligations,
    obligations: Obligations,
) -> sp.Expr:
    _refuse_implicit(elaborator, value, "a value at other parameters")
    obligations.moves.append(moves)
    for nested in inner.moves:
        obligations.moves.append(moves | {s: substituted(new, moves) for s, new in nested.items()})
    obligations.require(mapped_needs(inner.needs, lambda needed: substituted(needed, moves)))
    return substituted(value, moves)


def _slope(
    elaborator: "Elaborator", value: sp.Expr, direction: Changes, obligations: Obligations
) -> sp.Expr:
    """The rate of change as the parameters move and the implicit unknowns follow."""
    obligations.directions |= set(direction)
    rates = dict(direction)
    for unknowns, residuals in elaborator.implicit:
        if set(unknowns) & set(elaborator.sources(value)):
            rates |= _implicit_rates(unknowns, residuals, rates)
    slope, moving = change(value, rates), frozenset(rates)
    kinked = sp.Tuple(value, *(r for _, residuals in elaborator.implicit for r in residuals))
    obligations.edges += [off_the_edge(edge, moving) for edge in edges(kinked, moving)]
    if not is_rational_function(value) or len(rates) > len(direction):
        obligations.needs.regular += needs(slope).regular
    return slope


def _partial(elaborator: "Elaborator", of: sp.Expr, by: sp.Expr) -> sp.Expr:
    """By an unknown or a definition, a derivative can only be that of the formula as written."""
    formula = elaborator.definitions.expanded(of, symbols(by))
    if not by.is_Symbol or by not in symbols(formula) or contains(OPERATORS, formula):
        raise UnsupportedError(f"{by} is not a parameter, and {of} is no formula in it")
    if elaborator.definitions.counterfactuals(formula):
        raise UnsupportedError(f"{by} is not a parameter, and {of} holds a total of unknowns")
    if elaborator.system.has_stopped_adjusting(by, symbols(formula)):
        raise UnsupportedError(f"{by} is no longer a parameter, so the unknowns cannot follow it")
    return derivative(formula, by)


def _refuse_implicit(elaborator: "Elaborator", value: sp.Expr, what: str) -> None:
    if elaborator.is_implicit(value):
        raise UnsupportedError(f"{what} needs a closed form, and the solution is implicit")


def _refuse_truncated(elaborator: "Elaborator", normal: list[sp.Symbol]) -> None:
    definitions = elaborator.definitions
    if not normal:
        return
    stated = [definitions.expanded(relation) for _, relation in definitions.assumptions]
    if contains(KINKS, definitions.sides()):  # the solver may have used a bound to drop a case
        for x in elaborator.system.unknowns:
            stated += elaborator.system.by_symbol[x].range.relations(x)
        stated = [
            elaborator.closed(relation) for relation in stated if _is_plain(elaborator, relation)
        ]
    for relation in stated:
        for shock in set(normal).intersection(nodes(relation, skip=Expectation)):
            if not definitions.ranges.knows(as_fact(relation)):
                raise UnsupportedError(f"the domain rules out values of the normal {shock}")


def _is_plain(elaborator: "Elaborator", relation: sp.Basic) -> bool:
    """Whether it can be closed without working out another mean."""
    behind = map(elaborator.inputs, elaborator.sources(relation))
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
