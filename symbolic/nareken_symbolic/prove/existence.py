"""How many solutions some equations have: none, some, at most one, or several."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.facts import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Fact,
    Signed,
    signed,
)
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.analysis.limits import Asymptotics, approach
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.primitives import JUMPS, NOT_SMOOTH
from nareken_symbolic.core.trees import contains, fresh, substituted, symbols
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.constraints import in_order, within
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.quantified import ExistenceQuery
from nareken_symbolic.domains.termwise import has_value
from nareken_symbolic.prove.methods.uniqueness import same_roots
from nareken_symbolic.prove.proof import Proof, prove_all
from nareken_symbolic.prove.prover import Prover
from nareken_symbolic.prove.samples import sample_of
from nareken_symbolic.prove.search import is_false_somewhere
from nareken_symbolic.syntax.sentences import say

_FAILURES = (NoValueError, UnsupportedError)


@dataclass(frozen=True)
class Roots:
    """The values of the `unknowns` that meet all `facts`, each after those that give it a value.

    Each such root is one solution of a model, whose own unknowns then have these `values`.
    """

    unknowns: tuple[sp.Symbol, ...]
    facts: tuple[Fact, ...]
    values: tuple[sp.Expr, ...]

    def at(self, changes: Mapping[sp.Expr, sp.Expr]) -> "Roots":
        unknowns = tuple(changes.get(x, x) for x in self.unknowns)
        facts = logic.informative(logic.replaced(fact, changes) for fact in self.facts)
        return Roots(unknowns, tuple(facts), tuple(substituted(x, changes) for x in self.values))

    def beside(self, other: "Roots") -> "Roots":
        """Pairs of different solutions, one of each."""
        copies = {x: sp.Symbol(f"{x.name}*", **x.assumptions0) for x in other.unknowns}
        is_same, other = other is self, other.at(copies)
        sides = (self.unknowns, other.unknowns) if is_same else (self.values, other.values)
        apart = logic.either(*(signed(a - b, NONZERO) for a, b in zip(*sides, strict=True)))
        return Roots((*self.unknowns, *other.unknowns), (*self.facts, *other.facts, apart), ())

    def domain(self, outer: Domain, but: Fact | None = None) -> Domain:
        inner = replace(outer, implicit=self.unknowns).about(*self.unknowns)
        for fact in (fact for fact in self.facts if fact != but):
            inner = inner.given(fact)
        return inner

    def is_own(self, fact: Fact) -> bool:
        return not logic.mentioned(fact).isdisjoint(self.unknowns)

    @property
    def equations(self) -> list[Signed]:
        signs = (fact for fact in self.facts if isinstance(fact, Signed) and fact.signs == ZERO)
        return [fact for fact in signs if self.is_own(fact)]


def proved(domain: Domain, goal: Fact, depth: int = 1) -> Proof | None:
    with suppress(*_FAILURES):
        domain = domain.about(*logic.values(goal))
        if domain.knows(goal):
            return Proof("signs")
        if not is_false_somewhere(domain, goal):
            return next(filter(None, (Prover(n)(domain, goal) for n in range(depth + 1))), None)
    return None


def has_none(domain: Domain, roots: Roots) -> Proof | None:
    """One condition fails wherever the others hold."""
    if sample_of(whole := roots.domain(domain)):
        return None
    if proof := proved(whole, logic.FALSE, 0):
        return Proof.joined("no solution", say("The conditions for a solution conflict."), proof)
    for fact in (fact for fact in reversed(roots.facts) if isinstance(fact, Signed)):
        earlier = replace(roots, facts=roots.facts[: roots.facts.index(fact)])
        for side, rest in product(NONZERO - fact.signs or [1], (roots, earlier)):
            goal = signed(fact.value, logic.ANY - fact.signs - {-side})
            if proof := proved(rest.domain(domain, but=fact), goal, 2):
                step = say("A solution needs {}, which fails.", logic.as_relation(fact))
                return Proof.joined("no solution", step, proof)
    return None


def has_some(domain: Domain, roots: Roots) -> Proof | None:
    if not roots.unknowns:
        return _each(domain, list(roots.facts))
    return _by_search(domain, roots, lambda: _by_intermediate_values(domain, roots))


def _by_search(
    domain: Domain, roots: Roots, otherwise: Callable[[], Proof | None] = lambda: None
) -> Proof | None:
    alone = roots.domain(Domain({}))
    if alone.box.keys() <= {*roots.unknowns} and sample_of(alone):
        return Proof.joined("example", say("A solution was found and enclosed."))
    if proof := otherwise():
        return proof
    with suppress(*_FAILURES):
        if ExistenceQuery(domain, roots.unknowns, logic.every(*roots.facts)).is_proved(
            smt.THOROUGH
        ):
            step = say("Quantifier elimination shows that there is a solution.")
            return Proof.joined("quantifier elimination", step)
    return None


def has_at_most_one(domain: Domain, roots: Roots) -> Proof | None:
    if not roots.unknowns:
        return Proof("closed form")
    if proof := _by_single_crossing(domain, roots, 0):
        return proof
    if sample_of(pairs := roots.beside(roots).domain(domain)):
        return None
    if proof := proved(pairs, logic.FALSE, 0):
        return Proof.joined("uniqueness", say("Any two solutions are the same."), proof)
    return _by_single_crossing(domain, roots, 1)


def has_several(domain: Domain, roots: Roots) -> Proof | None:
    """One on each side of a turning point, or else by the pairs of them."""
    if len(roots.unknowns) == 1 and roots.equations:
        (x,) = roots.unknowns
        for turn in _turning_points(roots.equations[0].value, x, _line(domain, roots, x)):
            sides = (signed(x - turn, side) for side in (NEGATIVE, POSITIVE))
            halves = (replace(roots, facts=(side, *roots.facts)) for side in sides)
            proofs = [_by_intermediate_values(domain, half) for half in halves]
            if all(proofs):
                return Proof.joined("intermediate values", *filter(None, proofs))
    return _by_search(domain, roots.beside(roots)) if roots.unknowns else None


def changes_sign(residual: sp.Expr, x: sp.Symbol, domain: Domain) -> bool:
    """Whether it is continuous in x, with opposite signs at the two ends of x's interval."""
    if x in logic.mentioned(*domain.facts):
        return False
    outer = replace(domain, box={y: span for y, span in domain.box.items() if y != x})
    facts = (*logic.conjuncts(within(x, domain.box[x])), signed(residual, ZERO))
    return any(True for _ in _crossings(outer, Roots((x,), facts, ()), residual, x))


def _each(domain: Domain, facts: list[Fact]) -> Proof | None:
    proofs = []
    for fact in facts:
        if (proof := proved(domain, fact, 2)) is None:
            return None
        proofs.append(proof)
        domain = domain.given(fact)
    return Proof.joined("closed form", *proofs)


def _by_intermediate_values(domain: Domain, roots: Roots) -> Proof | None:
    """One unknown after another, each from an equation that holds no later one."""
    if not roots.unknowns:
        return _each(domain, list(roots.facts))
    for equation, x in product(roots.equations, roots.unknowns):
        if symbols(equation.value).intersection(roots.unknowns) == {x}:
            facts = tuple(fact for fact in roots.facts if fact != equation)
            rest = Roots(tuple(y for y in roots.unknowns if y != x), facts, ())
            for path, crossing in _crossings(domain, roots, equation.value, x):
                found = replace(path.given(equation), implicit=(*domain.implicit, x))
                if proof := _by_intermediate_values(found, rest):
                    return Proof.joined("intermediate values", crossing, proof)
    return None


def _bounds(roots: Roots, x: sp.Symbol, domain: Domain) -> Iterator[tuple[Fact, sp.Expr, int]]:
    """The facts that keep x on one side of a value, with that value and that side."""
    for fact in roots.facts:
        if (
            isinstance(fact, Signed)
            and len(fact.signs & NONZERO) == 1
            and not contains(NOT_SMOOTH, fact.value)
        ):
            slope = derivative(fact.value, x)
            is_alone = symbols(fact.value).intersection(roots.unknowns) == {x}
            if is_alone and x not in symbols(slope):
                signs = domain.about(fact.value).signs(slope)
                end = -substituted(fact.value, {x: sp.S.Zero}) / slope
                if signs in (POSITIVE, NEGATIVE) and has_value(domain.about(end), end):
                    yield fact, end, min(signs) * sum(fact.signs)


def _line(domain: Domain, roots: Roots, x: sp.Symbol) -> Domain:
    """An interval of x that holds all roots."""
    return domain.about(x).given(*(fact for fact, _, _ in _bounds(roots, x, domain)))


def _turning_points(residual: sp.Expr, x: sp.Symbol, line: Domain) -> list[sp.Expr]:
    with suppress(*_FAILURES):
        found = isolate(derivative(residual, x), x, line.about(residual)) or ()
        return [root.value for root in found]
    return []


def _crossings(
    domain: Domain, roots: Roots, residual: sp.Expr, x: sp.Symbol
) -> Iterator[tuple[Domain, Proof]]:
    """Intervals on which the residual is continuous, with opposite signs at the ends."""
    if x.is_integer or contains(JUMPS, residual):
        return
    ends: dict[int, list[tuple[sp.Expr, bool]]] = {1: [], -1: []}
    for fact, end, side in _bounds(roots, x, domain):
        ends[side].append((end, 0 not in next(logic.leaves(fact)).signs))
    turns = _turning_points(residual, x, _line(domain, roots, x))
    inner = [(turn, False) for turn in turns if has_value(domain.about(turn), turn)]
    lows, highs = ([*(ends[s] or [(-s * sp.oo, True)]), *inner] for s in (1, -1))
    for (low, low_open), (high, high_open) in product(lows, highs):
        gap = POSITIVE if low_open or high_open else NONNEGATIVE
        if low == high or not proved(domain, in_order(low, high, gap)):
            continue
        above = in_order(low, x, POSITIVE if low_open else NONNEGATIVE)
        below = in_order(x, high, POSITIVE if high_open else NONNEGATIVE)
        path = domain.about(x).given(above, below).about(residual)
        with suppress(*_FAILURES):
            if not all(proved(path, need) for need in needs(residual).both):
                continue
            signs = []
            for end, is_open, side in ((low, low_open, 1), (high, high_open, -1)):
                signs.append(_near(residual, x, domain, end, is_open, side))
            for side in (1, -1):
                goals = [signed(s * v, w) for s, (v, w) in zip((side, -side), signs, strict=True)]
                if (proofs := prove_all(proved, ((domain, goal) for goal in goals))) is not None:
                    text = "{} is continuous in {}, and changes its sign between {} and {}."
                    step = say(text, residual, x, low, high)
                    yield path, Proof.joined("intermediate values", step, *proofs)
                    break


def _near(
    residual: sp.Expr, x: sp.Symbol, domain: Domain, end: sp.Expr, is_open: bool, side: int
) -> tuple[sp.Expr, logic.Signs]:
    """The value at a closed end, and the coefficient of the leading term at an open one."""
    if not is_open:
        return substituted(residual, {x: end}), NONNEGATIVE
    asymptotics = Asymptotics(domain, fresh("T", [*domain.box, residual]))
    leading = asymptotics.lead(approach(residual, x, end, side, asymptotics.far)).coefficient
    if asymptotics.generic or leading.has(asymptotics.far):
        raise UnsupportedError("the sign near the end is not known")
    return leading, POSITIVE


def _by_single_crossing(domain: Domain, roots: Roots, depth: int) -> Proof | None:
    """A smooth function that has the same strict slope at all its roots has just one."""
    if not roots.unknowns:
        return Proof("uniqueness")
    for equation, x in product(roots.equations, roots.unknowns):
        if symbols(equation.value).intersection(roots.unknowns) != {x}:
            continue
        line = _line(domain, roots, x).about(equation.value)
        if contains(JUMPS, equation.value) or not has_value(line, equation.value):
            continue
        at_a_root = replace(line.given(equation), implicit=(*domain.implicit, x))
        slope = derivative(equation.value, x)
        is_smooth = not contains(NOT_SMOOTH, equation.value) and has_value(line.about(slope), slope)
        places = [line, at_a_root] if is_smooth else [line]
        forms = (f for f in same_roots(equation.value, x, line) if has_value(line, f))
        for form, place, side in product(forms, places, (POSITIVE, NEGATIVE)):
            if monotone := proved(place, signed(derivative(form, x), side), depth):
                others = replace(roots, unknowns=tuple(y for y in roots.unknowns if y != x))
                step = say("{} crosses zero in one direction only, as {} rises.", form, x)
                rest = _by_single_crossing(at_a_root, others, depth)
                return rest and Proof.joined("single crossing", step, monotone, rest)
    return None
