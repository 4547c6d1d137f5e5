"""The conditions of a proof over all branches, as few and as plain as they can be."""

from collections.abc import Sequence

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.analysis.decay import converges
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.limits import MOST_CONDITIONS_COMPARED
from nareken_symbolic.core.operators import OPERATORS
from nareken_symbolic.core.trees import BINDERS, contains, nodes, parts, rewritten
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.elaborate.problem import Problem
from nareken_symbolic.prove.prover import Prover
from nareken_symbolic.prove.search import is_false_somewhere


def conditions(problems: Sequence[Problem], lifted: Sequence[Fact] = ()) -> tuple[sp.Basic, ...]:
    """Those of every branch, except that just one of the branches has to exist.

    The cases that the `lifted` ones leave out have been proved on their own.
    """
    found = [problem for problem in problems if problem.sample]
    own = [[f for f in p.existence if any(f not in q.existence for q in found)] for p in found]
    shared = (
        f
        for p in found
        for f in p.conditions
        if f not in lifted and not any(f in each for each in own)
    )
    facts = logic.informative(
        [*shared, logic.either(*(logic.every(*each) for each in own))] if found else []
    )
    relations = map(logic.as_relation, minimal(facts, found[0].inputs) if facts else ())
    return tuple(_readable(relation) for relation in (*relations, *_convergence(problems)))


def minimal(facts: Sequence[Fact], declared: Domain) -> list[Fact]:
    """Without alternatives that cannot hold, and without what the rest implies."""
    plain = (logic.with_leaves(fact, lambda leaf: _decided(leaf, declared)) for fact in facts)
    kept = logic.informative(part for fact in plain for part in logic.conjuncts(fact))
    for fact in reversed(kept[:MOST_CONDITIONS_COMPARED]):
        rest = declared.given(*(other for other in kept if other != fact)).about(
            *logic.values(fact)
        )
        is_compound = not isinstance(fact, logic.Signed)
        if rest.knows(fact) or (
            is_compound and not is_false_somewhere(rest, fact) and Prover()(rest, fact)
        ):
            kept.remove(fact)
    return kept


def _decided(leaf: logic.Signed, domain: Domain) -> Fact:
    possible = domain.about(leaf.value).signs(leaf.value)
    return logic.TRUE if possible <= leaf.signs else leaf if possible & leaf.signs else logic.FALSE


def _convergence(problems: Sequence[Problem]) -> list[sp.Basic]:
    """That each infinite sum or integral without a closed form has a value, unless it must."""
    outer = (
        (p, n) for p in problems for n in parts(BINDERS, *logic.values(p.goal)) or _cancelled(p)
    )
    stated = nodes(*(n for p, n in outer if not (n.has(sp.oo) and converges(n, p.domain))))
    endless = (n for n in stated if isinstance(n, BINDERS) and n.limits[-1][-1] is sp.oo)
    return [sp.Lt(sp.Abs(node, evaluate=False), sp.oo, evaluate=False) for node in endless]


def _cancelled(problem: Problem) -> list[sp.Expr]:
    """The stated sums over unspecified sequences of which the goal has no trace."""
    definitions = problem.elaborator.definitions
    stated = definitions.expanded(definitions.written(problem.relation))
    left = {call.name for call in nodes(*logic.values(problem.goal)) if isinstance(call, Call)}
    left |= problem.calibration.settings.keys()

    def is_gone(series: sp.Expr) -> bool:
        names = {call.name for call in nodes(series) if isinstance(call, Call)}
        return bool(names) and names.isdisjoint(left) and not contains(OPERATORS, series)

    return [*filter(is_gone, parts(sp.Sum, stated))]


def _readable(relation: sp.Basic) -> sp.Basic:
    """A condition on each term of a sum has the index as the user wrote it."""

    def unprimed(node: sp.Basic) -> sp.Basic | None:
        is_index = node.is_Symbol and node.name.endswith("'") and node.is_integer
        return sp.Symbol(node.name.rstrip("'"), integer=True) if is_index else None

    return without_calls(rewritten(relation, unprimed))
