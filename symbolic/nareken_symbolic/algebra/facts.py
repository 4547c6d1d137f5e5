"""Statements about signs: the one form in which the provers see every relation."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Protocol

import sympy as sp

from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.trees import substituted, symbols

Signs = frozenset[int]
POSITIVE, ZERO, NEGATIVE = frozenset({1}), frozenset({0}), frozenset({-1})
NONNEGATIVE, NONPOSITIVE, NONZERO = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE
ANY = NONZERO | ZERO

_RELATIONS = {
    POSITIVE: sp.Gt,
    NEGATIVE: sp.Lt,
    NONNEGATIVE: sp.Ge,
    NONPOSITIVE: sp.Le,
    ZERO: sp.Eq,
    NONZERO: sp.Ne,
}
_SIGNS = {kind: signs for signs, kind in _RELATIONS.items()}
_INFINITIES = frozenset({sp.oo, -sp.oo})


class Oracle(Protocol):
    """What the algebra may ask about the domain that it works on."""

    def signs(self, expression: sp.Expr) -> Signs:
        """The signs that the expression can have where it is defined; perhaps more."""

    def interval_signs(self, expression: sp.Expr) -> Signs:
        """The same, but only by what costs nothing."""

    def learn(self, expression: sp.Expr, signs: Signs) -> None:
        """Remember a sign that follows from known ones."""


@dataclass(frozen=True)
class Signed:
    """The value has one of these signs."""

    value: sp.Expr
    signs: Signs


@dataclass(frozen=True)
class All:
    parts: tuple["Fact", ...]


@dataclass(frozen=True)
class Either:
    parts: tuple["Fact", ...]


Fact = Signed | All | Either
TRUE, FALSE = All(()), Either(())


def times(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a in left for b in right)


def signed(value: sp.Expr, signs: Signs) -> Fact:
    if value.is_Rational or value in _INFINITIES:
        return TRUE if sp.sign(value) in signs else FALSE
    if signs == ANY:
        return TRUE
    return Signed(value, signs) if signs else FALSE


def every(*facts: Fact) -> Fact:
    parts = tuple(dict.fromkeys(part for fact in facts for part in conjuncts(fact)))
    if FALSE in parts:
        return FALSE
    return parts[0] if len(parts) == 1 else All(parts)


def either(*facts: Fact) -> Fact:
    """Alternatives about one value become one: x > 0 or x = 0 is x >= 0."""
    merged: dict[object, Fact] = {}
    for part in chain.from_iterable(map(_alternatives, facts)):
        if not isinstance(part, Signed):
            merged[part] = part
        elif isinstance(earlier := merged.get(part.value), Signed):
            merged[part.value] = signed(part.value, part.signs | earlier.signs)
        else:
            merged.setdefault(part.value, part)
    parts = tuple(merged.values())
    if TRUE in parts:
        return TRUE
    return parts[0] if len(parts) == 1 else Either(parts)


def negation(fact: Fact) -> Fact:
    if isinstance(fact, Signed):
        return Signed(fact.value, ANY - fact.signs)
    return (either if isinstance(fact, All) else every)(*map(negation, fact.parts))


def implies(condition: Fact, conclusion: Fact) -> Fact:
    return either(negation(condition), conclusion)


def same_sign(left: sp.Expr, right: sp.Expr) -> Fact:
    cases = (NEGATIVE, ZERO, POSITIVE)
    return either(*(every(signed(left, signs), signed(right, signs)) for signs in cases))


def conjuncts(fact: Fact) -> tuple[Fact, ...]:
    return fact.parts if isinstance(fact, All) else (fact,)


def _alternatives(fact: Fact) -> tuple[Fact, ...]:
    return fact.parts if isinstance(fact, Either) else (fact,)


def leaves(*facts: Fact) -> Iterator[Signed]:
    for fact in facts:
        if isinstance(fact, Signed):
            yield fact
        else:
            yield from leaves(*fact.parts)


def values(*facts: Fact) -> list[sp.Expr]:
    return list(dict.fromkeys(leaf.value for leaf in leaves(*facts)))


def with_leaves(fact: Fact, change: Callable[[Signed], Fact]) -> Fact:
    """The fact with another in place of each of its leaves."""
    if isinstance(fact, Signed):
        return change(fact)
    join = every if isinstance(fact, All) else either
    return join(*(with_leaves(part, change) for part in fact.parts))


def mapped(fact: Fact, change: Callable[[sp.Expr], sp.Expr]) -> Fact:
    return with_leaves(fact, lambda leaf: signed(change(leaf.value), leaf.signs))


def replaced(fact: Fact, changes: Mapping[sp.Expr, sp.Expr]) -> Fact:
    return mapped(fact, lambda value: substituted(value, changes))


def as_fact(relation: sp.Basic, change: Callable[[sp.Expr], sp.Expr] = lambda side: side) -> Fact:
    """A sympy relation, or a Boolean of relations, with a change made to each side."""
    if relation in (sp.true, sp.false):
        return TRUE if relation else FALSE
    if relation.is_Relational and all(isinstance(side, sp.Expr) for side in relation.args):
        left, right = map(change, relation.args)
        return signed(left - right if left != right else sp.S.Zero, _SIGNS[type(relation)])
    if isinstance(relation, sp.Xor | sp.ITE):
        return as_fact(relation.to_nnf(simplify=False), change)
    if not isinstance(relation, sp.And | sp.Or | sp.Not | sp.Implies | sp.Equivalent):
        raise UnsupportedError(f"{type(relation).__name__} is not supported in a relation")
    parts = [as_fact(part, change) for part in relation.args]
    if isinstance(relation, sp.Equivalent):
        return every(*map(implies, parts, [*parts[1:], parts[0]]))
    if isinstance(relation, sp.And | sp.Or):
        return (every if isinstance(relation, sp.And) else either)(*parts)
    return negation(parts[0]) if isinstance(relation, sp.Not) else implies(*parts)


def interior(fact: Fact) -> Fact:
    """The fact with each weak inequality made strict."""
    return negation(with_boundary(negation(fact)))


def mentioned(*facts: Fact) -> frozenset[sp.Symbol]:
    return frozenset().union(*map(symbols, values(*facts)))


def with_boundary(fact: Fact) -> Fact:
    """The fact with each strict inequality made weak."""

    def weakened(leaf: Signed) -> Fact:
        return leaf if leaf.signs == NONZERO else Signed(leaf.value, leaf.signs | ZERO)

    return with_leaves(fact, weakened)


def as_relation(fact: Fact) -> sp.Basic:
    """The fact as sympy, with negative terms moved to the right: r > z."""
    if not isinstance(fact, Signed):
        return (sp.And if isinstance(fact, All) else sp.Or)(*map(as_relation, fact.parts))
    terms = sp.Add.make_args(fact.value)
    right = -sp.Add(*(term for term in terms if term.as_coeff_Mul()[0].is_negative))
    left = fact.value + right
    if left.is_number and not right.is_number:
        return _RELATIONS[times(fact.signs, NEGATIVE)](right, left, evaluate=False)
    return _RELATIONS[fact.signs](left, right, evaluate=False)


def informative(facts: Iterable[Fact]) -> list[Fact]:
    """Each fact once, without those that are plainly true."""
    return [fact for fact in dict.fromkeys(facts) if fact != TRUE]
