"""A combination of sums over one range has a sign if the combined term has it."""

from collections.abc import Iterator

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import NONNEGATIVE, ZERO, Fact, Signed, signed
from nareken_symbolic.algebra.kinks import KINKS
from nareken_symbolic.algebra.normal import factored, factors
from nareken_symbolic.algebra.trees import contains, fresh, layers, nodes, parts, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.termwise import has_term
from nareken_symbolic.proving.methods.factoring import core
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.sentences import say
from nareken_symbolic.system import substituted


def by_terms(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or goal.signs == logic.NONZERO or not parts(sp.Sum, goal.value):
        return None
    if goal.signs == ZERO and not contains(KINKS, goal.value):
        return None
    index = fresh("k", [*domain.box, goal.value], integer=True)
    for value in _deciding(domain, goal):
        if combined := _combined(domain, value, index):
            term, first, last = combined
            has_terms = last is sp.oo or domain.signs(last - first) <= NONNEGATIVE
            is_enough = 0 in goal.signs or has_term(domain, term, index, first, last, goal.signs)
            signs = goal.signs | ZERO if is_enough else goal.signs
            if (is_enough or has_terms) and (
                proof := prove(domain.inside(index, first, last), signed(term, signs))
            ):
                step = say("Take the terms one by one, for {} from {} to {}.", index, first, last)
                strict = [say("At least one of them is not zero.")] * (signs != goal.signs)
                return Proof.joined("term by term", step, proof, *strict)
    return None


def _deciding(domain: Domain, goal: Signed) -> Iterator[sp.Expr]:
    """Expressions whose having the goal's signs is enough."""
    if goal.signs == ZERO:
        yield from (factor for factor, times in factors(goal.value, domain)[1] if times > 0)
    else:
        deciding = core(domain, goal.value)
        yield deciding.sign * deciding.value


def _combined(
    domain: Domain, value: sp.Expr, index: sp.Symbol
) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """The value as one sum: its term, and the first and last index."""
    sums = parts(sp.Sum, value)
    if len({node.limits[-1][1:] for node in sums}) != 1:
        return None
    names = {node: fresh(f"S{n}", [*domain.box, value]) for n, node in enumerate(sums)}
    outline, letters = substituted(value, names), set(names.values())
    if any(not (n.is_Add or n.is_Mul) for n in nodes(outline) if n.args and symbols(n) & letters):
        return None
    weights = {node: factored(derivative(outline, name), domain) for node, name in names.items()}
    if any(symbols(weight) & letters for weight in weights.values()):
        return None
    _, first, last = sums[0].limits[-1]
    terms = [w * substituted(layers(s)[0], {layers(s)[1]: index}) for s, w in weights.items()]
    rest = substituted(outline, dict.fromkeys(letters, sp.S.Zero))
    if rest != 0 and (last is sp.oo or not domain.signs(last - first) <= NONNEGATIVE):
        return None
    return sp.Add(*terms) + (rest / (last - first + 1) if rest != 0 else 0), first, last
