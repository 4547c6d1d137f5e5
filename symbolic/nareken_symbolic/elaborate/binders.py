"""Sums, products and integrals, worked out on a solution."""

from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.definedness import Needs, without_fractions
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.analysis.sums import ClosedForms
from nareken_symbolic.core.trees import (
    BINDERS,
    UnsupportedError,
    contains,
    fresh,
    layers,
    nodes,
    parts,
    substituted,
    symbols,
)
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.elaborate.definitions import OPERATORS, Definitions
from nareken_symbolic.elaborate.obligations import Obligations
from nareken_symbolic.prove.prover import Prover

if TYPE_CHECKING:
    from nareken_symbolic.elaborate.elaborator import Elaborator


def with_solution(elaborator: "Elaborator", series: sp.Expr, obligations: Obligations) -> sp.Expr:
    """The series with the solution in its term and its ends, and nothing summed yet."""
    if len(series.limits[-1]) != 3:
        raise UnsupportedError("an integral needs both of its ends")
    definitions, inner = elaborator.definitions, Obligations()
    term, index, *ends = layers(definitions.capturing(series))
    refuse_unclear(definitions, series)
    first, last = (elaborator.resolved(end, obligations) for end in ends)
    value = elaborator.resolved(term, inner, is_in_term=True)
    solved = definitions.capturing(series.func(value, (index, first, last)))

    moved = definitions.parameter_named(index)
    own = {symbol for symbol in (index, moved) if symbol is not None}
    premises: list[Fact] = []
    if moved is not None and (contains(OPERATORS, term) or _drives(elaborator, moved, term)):
        if elaborator.is_implicit(value):
            raise UnsupportedError(f"it runs over {moved}, and the solution is implicit")
        inner.needs.real.append(logic.with_boundary(within(moved, definitions.ranges.box[moved])))
        premises = [f for f in _premises(elaborator, term) if moved in logic.mentioned(f)]
    running = [need for need in inner.needs.real if own & logic.mentioned(need)]
    # An integral does not notice what happens at single points.
    lasting = premises if index.is_integer else [*map(_but_for_points, premises)]
    if not all(
        _holds_throughout(elaborator, f, own, solved, premises) for f in (*running, *lasting)
    ):
        raise UnsupportedError(f"{index} may run outside the domain of the model")
    fixed = [need for need in inner.needs.real if need not in running]
    obligations.add(replace(inner, needs=Needs(fixed, inner.needs.regular)))
    return solved


def refuse_unclear(definitions: Definitions, series: sp.Expr) -> None:
    for index in series.variables:
        if definitions.is_unclear(index, series.function):
            raise UnsupportedError(f"it runs over {index}, which is no parameter of this model")


def summed(elaborator: "Elaborator", series: sp.Expr, obligations: Obligations) -> sp.Expr:
    """With infinite series and integrals in closed form. A finite series stays as it is."""
    if not any(isinstance(node, BINDERS) and _is_limit(node) for node in nodes(series)):
        return series
    series = elaborator.definitions.expanded(series)
    forms = ClosedForms(elaborator.definitions.loose.near(series), finite=_is_limit(series))
    value = forms.closed(series)
    obligations.needs.real += forms.convergence
    obligations.integrals += parts(sp.Integral, value)
    return value


def _is_limit(series: sp.Expr) -> bool:
    return isinstance(series, sp.Integral) or any(last is sp.oo for *_, last in series.limits)


def _drives(elaborator: "Elaborator", parameter: sp.Symbol, term: sp.Expr) -> bool:
    """Whether the parameter is in an equation behind the term, even if not in its solution."""
    names = {name for step in elaborator.steps_behind(term) for name in step.equations}
    return parameter in symbols(elaborator.definitions.sides(names))


def _premises(elaborator: "Elaborator", term: sp.Expr) -> list[Fact]:
    """What the closed forms of the term's unknowns rest on, and so holds at the model's point."""
    definitions, steps = elaborator.definitions, elaborator.steps_behind(term)
    stated = [definitions.expanded(relation) for _, relation in definitions.assumptions]
    stated = [relation for relation in stated if not definitions.counterfactuals(relation)]
    stated += [with_calls(relation) for step in steps for relation in step.requires]
    ranges = (elaborator.system.by_symbol[x].range.relations(x) for x in elaborator.sources(term))
    facts = [*map(logic.as_fact, chain(stated, *ranges))]
    facts += [logic.signed(with_calls(v), logic.NONZERO) for step in steps for v in step.nonzero]
    return [*logic.conjuncts(elaborator.fact(logic.every(*facts)))]


def _but_for_points(fact: Fact) -> Fact:
    is_pole = isinstance(fact, logic.Signed) and fact.signs == logic.NONZERO
    return logic.TRUE if is_pole else logic.with_boundary(fact)


def _holds_throughout(
    elaborator: "Elaborator", need: Fact, own: set[sp.Symbol], series: sp.Expr, premises: list[Fact]
) -> bool:
    definitions = elaborator.definitions
    _, index, first, last = layers(definitions.expanded(series))
    position = fresh(index.name, [*definitions.loose.box, series], bool(index.is_integer))
    names = dict.fromkeys(own, position)
    there = logic.mapped(need, lambda value: substituted(definitions.expanded(value), names))
    domain = definitions.loose.near(first, last, *logic.values(there, *premises)).given(*premises)
    along = domain.inside if index.is_integer else domain.between
    path, wanted = along(position, first, last), without_fractions(there)
    return path.knows(wanted) or Prover()(path, wanted) is not None
