"""Sums, products and integrals, worked out on a solution."""

from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.definedness import Needs, without_fractions
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.trees import (
    BINDERS,
    UnsupportedError,
    contains,
    fresh,
    layers,
    nodes,
    parts,
    symbols,
)
from nareken_symbolic.analysis.sums import Closer
from nareken_symbolic.domains.domain import within
from nareken_symbolic.proving.prover import Prover
from nareken_symbolic.solving.notes import Notes
from nareken_symbolic.solving.writing import OPERATORS, Writer
from nareken_symbolic.system import substituted

if TYPE_CHECKING:
    from nareken_symbolic.solving.closure import Closure


def with_solution(closure: "Closure", series: sp.Expr, notes: Notes) -> sp.Expr:
    """The series with the solution in its term and its ends, and nothing summed yet."""
    if len(series.limits[-1]) != 3:
        raise UnsupportedError("an integral needs both of its ends")
    words, inner = closure.writer, Notes()
    term, index, *ends = layers(words.capturing(series))
    refuse_unclear(words, series)
    first, last = (closure.resolved(end, notes) for end in ends)
    value = closure.resolved(term, inner, is_in_term=True)
    solved = words.capturing(series.func(value, (index, first, last)))

    moved = words.parameter_named(index)
    own = {symbol for symbol in (index, moved) if symbol is not None}
    premises: list[Fact] = []
    if moved is not None and (contains(OPERATORS, term) or _drives(closure, moved, term)):
        if closure.is_implicit(value):
            raise UnsupportedError(f"it runs over {moved}, and the solution is implicit")
        inner.needs.real.append(logic.with_boundary(within(moved, words.ranges.box[moved])))
        premises = [f for f in _premises(closure, term) if moved in logic.mentioned(f)]
    running = [need for need in inner.needs.real if own & logic.mentioned(need)]
    # An integral does not notice what happens at single points.
    lasting = premises if index.is_integer else [*map(_but_for_points, premises)]
    if not all(_holds_throughout(closure, f, own, solved, premises) for f in (*running, *lasting)):
        raise UnsupportedError(f"{index} may run outside the domain of the model")
    fixed = [need for need in inner.needs.real if need not in running]
    notes.add(replace(inner, needs=Needs(fixed, inner.needs.regular)))
    return solved


def refuse_unclear(words: Writer, series: sp.Expr) -> None:
    for index in series.variables:
        if words.is_unclear(index, series.function):
            raise UnsupportedError(f"it runs over {index}, which is no parameter of this model")


def summed(closure: "Closure", series: sp.Expr, notes: Notes) -> sp.Expr:
    """With infinite series and integrals in closed form. A finite series stays as it is."""
    if not any(isinstance(node, BINDERS) and _is_limit(node) for node in nodes(series)):
        return series
    series = closure.writer.expanded(series)
    closer = Closer(closure.writer.loose.near(series), finite=_is_limit(series))
    value = closer.closed(series)
    notes.needs.real += closer.convergence
    notes.integrals += parts(sp.Integral, value)
    return value


def _is_limit(series: sp.Expr) -> bool:
    return isinstance(series, sp.Integral) or any(last is sp.oo for *_, last in series.limits)


def _drives(closure: "Closure", parameter: sp.Symbol, term: sp.Expr) -> bool:
    """Whether the parameter is in an equation behind the term, even if not in its solution."""
    names = {name for step in closure.steps_behind(term) for name in step.equations}
    return parameter in symbols(closure.writer.sides(names))


def _premises(closure: "Closure", term: sp.Expr) -> list[Fact]:
    """What the closed forms of the term's unknowns rest on, and so holds at the model's point."""
    words, steps = closure.writer, closure.steps_behind(term)
    stated = [words.expanded(relation) for _, relation in words.assumptions]
    stated = [relation for relation in stated if not words.looking_elsewhere(relation)]
    stated += [with_calls(relation) for step in steps for relation in step.requires]
    ranges = (closure.system.by_symbol[x].range.relations(x) for x in closure.sources(term))
    facts = [*map(logic.as_fact, chain(stated, *ranges))]
    facts += [logic.signed(with_calls(v), logic.NONZERO) for step in steps for v in step.nonzero]
    return [*logic.conjuncts(closure.fact(logic.every(*facts)))]


def _but_for_points(fact: Fact) -> Fact:
    is_pole = isinstance(fact, logic.Signed) and fact.signs == logic.NONZERO
    return logic.TRUE if is_pole else logic.with_boundary(fact)


def _holds_throughout(
    closure: "Closure", need: Fact, own: set[sp.Symbol], series: sp.Expr, premises: list[Fact]
) -> bool:
    words = closure.writer
    _, index, first, last = layers(words.expanded(series))
    position = fresh(index.name, [*words.loose.box, series], bool(index.is_integer))
    names = dict.fromkeys(own, position)
    there = logic.mapped(need, lambda value: substituted(words.expanded(value), names))
    domain = words.loose.near(first, last, *logic.values(there, *premises)).given(*premises)
    along = domain.inside if index.is_integer else domain.between
    path, wanted = along(position, first, last), without_fractions(there)
    return path.knows(wanted) or Prover()(path, wanted) is not None
