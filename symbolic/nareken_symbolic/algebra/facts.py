"""Statements about signs: the one form in which the provers see every relation."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Protocol

import sympy as sp

from nareken_symbolic.algebra.trees import UnsupportedError, symbols
from nareken_symbolic.system import substituted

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


class Oracle(Protocol):
    """What the algebra may ask about the domain that it works on."""

    def signs(self, expression: sp.Expr) -> Signs:
        """The signs that the expression can have where it is defined; perhaps more."""

    def at_sight(self, expression: sp.Expr) -> Signs:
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
    if value.is_Rational or value in (sp.oo, -sp.oo):
        return TRUE if sp.sign(value) in signs else FALSE
    return TRUE if signs == ANY else Signed(value, signs) if signs else FALSE


def every(*facts: Fact) -> Fact:
    parts = tuple(dict.fromkeys(part for fact in facts for part in conjuncts(fact)))
    return FALSE if FALSE in parts else parts[0] if len(parts) == 1 else All(parts)


def either(*facts: Fact) -> Fact:
    merged: dict[object, Fact] = {}
    for part in (
        p for fact in facts for p in (fact.parts if isinstance(fact, Either) else (fact,))
    ):
        same = merged.get(part.value) if isinstance(part, Signed) else None
        if isinstance(part, Signed) and isinstance(same, Signed):
            merged[part.value] = signed(part.value, part.signs | same.signs)
        else:
            merged.setdefault(part.value if isinstance(part, Signed) else part, part)
    parts = tuple(merged.values())
    return TRUE if TRUE in parts else parts[0] if len(parts) == 1 else Either(parts)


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


def leaves(*facts: Fact) -> Iterator[Signed]:
    for fact in facts:
        yield from (fact,) if isinstance(fact, Signed) else leaves(*fact.parts)


def values(*facts: Fact) -> list[sp.Expr]:
    return list(dict.fromkeys(leaf.value for leaf in leaves(*facts)))


def mapped(fact: Fact, change: Callable[[sp.Expr], sp.Expr]) -> Fact:
    if isinstance(fact, Signed):
        return signed(change(fact.value), fact.signs)
    return (every if isinstance(fact, All) else either)(*(mapped(p, change) for p in fact.parts))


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
    if isinstance(fact, Signed):
        return Signed(fact.value, fact.signs | ZERO) if fact.signs != NONZERO else fact
    return (every if isinstance(fact, All) else either)(*map(with_boundary, fact.parts))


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
