"""Where a term has a value: guarded conditions, each perhaps for all values of some indices."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import (
    FALSE,
    NONNEGATIVE,
    NONZERO,
    TRUE,
    ZERO,
    Fact,
    as_fact,
    either,
    every,
    signed,
)
from nareken_symbolic.core.limits import MOST_INSTANCES_WRITTEN_OUT
from nareken_symbolic.core.primitives import primitive
from nareken_symbolic.core.trees import BINDERS, layers, substituted, symbols

Change = Callable[[sp.Expr], sp.Expr]

_NOT_REAL = frozenset({sp.nan, sp.zoo, sp.I})


class Kind(Enum):
    REAL = auto()  # fails on open sets, as under a root or where a sum diverges
    REGULAR = auto()  # fails at a pole
    GENERIC = auto()  # fails at a pole of the closed form, where the quantity may have a value
    SMOOTH = auto()  # fails at a kink, where a derivative is taken
    DOMAIN = auto()  # the model holds at each point that a total or a mean runs through
    MOVE = auto()  # the point at which the `moved` parameters are the `terms` lies in the domain
    SLOPE = auto()  # the solution has a derivative in the `moved` parameters
    INTEGRABLE = auto()  # the integral in `terms` converges


@dataclass(frozen=True)
class Binder:
    """A whole index runs from `first` to `last`, and any other strictly between them.

    Sums, products, integrals and means all bind their index this way.
    """

    index: sp.Symbol
    first: sp.Expr
    last: sp.Expr

    @property
    def is_entered(self) -> Fact:
        """That the index has a value at all."""
        if self.first.is_infinite or self.last.is_infinite:
            return TRUE
        return signed(self.last - self.first, NONNEGATIVE if self.index.is_integer else NONZERO)


@dataclass(frozen=True)
class Obligation:
    """The fact holds for all values of the binders, outermost first.

    For the last three kinds, the fact says where the obligation lapses.
    """

    kind: Kind
    fact: Fact
    binders: tuple[Binder, ...] = ()
    terms: tuple[sp.Expr, ...] = ()
    moved: tuple[sp.Symbol, ...] = ()

    @property
    def changes(self) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(self.moved, self.terms, strict=True))

    @property
    def symbols(self) -> frozenset[sp.Symbol]:
        ends = (end for binder in self.binders for end in (binder.first, binder.last))
        return logic.mentioned(self.fact).union(*map(symbols, (*ends, *self.terms)))

    def mapped(self, change: Change) -> "Obligation":
        binders = tuple(Binder(b.index, change(b.first), change(b.last)) for b in self.binders)
        terms = tuple(map(change, self.terms))
        return Obligation(self.kind, logic.mapped(self.fact, change), binders, terms, self.moved)


@dataclass(frozen=True)
class Obligations:
    """Each once, those of inner parts first."""

    all: tuple[Obligation, ...] = ()

    @classmethod
    def of(cls, *groups: Iterable[Obligation]) -> "Obligations":
        return cls(tuple(dict.fromkeys(x for group in groups for x in group if x.fact != TRUE)))

    @classmethod
    def stating(cls, kind: Kind, *facts: Fact) -> "Obligations":
        return cls.of(Obligation(kind, fact) for fact in facts)

    def __iter__(self) -> Iterator[Obligation]:
        return iter(self.all)

    def __add__(self, other: "Obligations") -> "Obligations":
        return Obligations.of(self, other) if other.all else self

    def facts(self, *kinds: Kind) -> list[Fact]:
        """Those of these kinds that hold no index."""
        return [x.fact for kind in kinds for x in self.all if x.kind is kind and not x.binders]

    @property
    def real(self) -> list[Fact]:
        return self.facts(Kind.REAL)

    @property
    def regular(self) -> list[Fact]:
        return self.facts(Kind.REGULAR, Kind.GENERIC)

    @property
    def both(self) -> list[Fact]:
        return [*self.real, *self.regular]

    @property
    def moves(self) -> list[Obligation]:
        return [x for x in self.all if x.kind is Kind.MOVE and not x.binders]

    @property
    def quantified(self) -> list[Obligation]:
        return [x for x in self.all if x.binders or x.kind is Kind.INTEGRABLE]

    def mapped(self, change: Change) -> "Obligations":
        return Obligations.of(x.mapped(change) for x in self.all)

    def at(self, changes: Mapping[sp.Symbol, sp.Expr]) -> "Obligations":
        """At other parameters. A move from there starts with these changes."""

        def from_there(x: Obligation) -> Obligation:
            x = x.mapped(lambda value: substituted(value, changes))
            both = {**changes, **x.changes} if x.kind is Kind.MOVE else {}
            return replace(x, moved=tuple(both), terms=tuple(both.values())) if both else x

        return Obligations.of(map(from_there, self.all))

    def unless(self, *excuses: Fact) -> "Obligations":
        return Obligations.of(replace(x, fact=either(x.fact, *excuses)) for x in self.all)

    def for_all(self, binder: Binder, *twins: sp.Symbol) -> "Obligations":
        """For each value of the index. `twins` are other symbols that stand for it."""
        own = {binder.index, *twins}
        inner = {each.index for x in self.all for each in x.binders}
        index = binder.index
        while index in own | inner:  # a name that no user can declare
            index = sp.Symbol(f"{index.name}'", **binder.index.assumptions0)
        found: list[Obligation] = []
        for x in self.all:
            if own.isdisjoint(x.symbols):
                found += _outside(x, binder)
            else:
                renamed = x.mapped(lambda value: substituted(value, dict.fromkeys(own, index)))
                found += _instances(renamed, replace(binder, index=index))
        return Obligations.of(found)


NONE = Obligations()


def needs(*terms: sp.Basic, may_be_whole: bool = False) -> Obligations:
    """What plain terms need to have a value.

    With `may_be_whole`, a negative base is allowed where frac(exponent) is zero, for
    `without_fractions` to settle once more is known.
    """
    found = Obligations.of(*map(_of_plain_term, terms))
    return found if may_be_whole else Obligations.of(_settled(x) for x in found)


def without_fractions(fact: Fact) -> Fact:
    """An exponent that has not turned out whole is taken not to be."""
    return logic.mapped(fact, lambda value: sp.S.Half if isinstance(value, sp.frac) else value)


def from_parts(node: sp.Basic, of: Callable[[sp.Basic], Obligations], value: Change) -> Obligations:
    """The obligations of a node, given those of its parts and their values as plain terms."""
    if node in _NOT_REAL:
        return Obligations.stating(Kind.REAL, FALSE)
    if isinstance(node, sp.And | sp.Or | sp.Implies | sp.Not):
        return _of_connective(node, of, value)
    if isinstance(node, sp.Piecewise):
        return _of_pieces(node, of, value)
    if isinstance(node, BINDERS) and len(node.limits[-1]) == 3:
        term, index, first, last = layers(node)
        return of(first) + of(last) + of(term).for_all(Binder(index, value(first), value(last)))
    inner = Obligations.of(*map(of, node.args))
    if node.is_Pow and not (node.exp.is_Integer and node.exp >= 0):
        real, regular = _of_power(value(node.base), value(node.exp))
    elif isinstance(node, sp.Function | sp.Max | sp.Min):
        row = primitive(node)
        real, regular = (as_fact(test(*node.args), value) for test in (row.real, row.regular))
    else:
        return inner
    return Obligations.of(inner, [Obligation(Kind.REAL, real), Obligation(Kind.REGULAR, regular)])


@lru_cache(maxsize=20_000)
def _of_plain_term(node: sp.Basic) -> Obligations:
    return from_parts(node, _of_plain_term, lambda value: value)


def _of_power(base: sp.Expr, exponent: sp.Expr) -> tuple[Fact, Fact]:
    is_whole = TRUE if exponent.is_integer else signed(sp.frac(exponent), ZERO)
    real = either(signed(base, NONNEGATIVE), is_whole)
    return real, either(signed(base, NONZERO), signed(exponent, NONNEGATIVE))


def _of_connective(
    node: sp.Basic, of: Callable[[sp.Basic], Obligations], value: Change
) -> Obligations:
    """A part needs no value where the others decide alone."""
    if isinstance(node, sp.Not) or not any(of(part).all for part in node.args):
        return of(node.args[0])
    deciding = []
    for position, part in enumerate(node.args):
        fact = as_fact(part, value)
        is_denied = isinstance(node, sp.And) or (isinstance(node, sp.Implies) and not position)
        deciding.append(every(*of(part).both, logic.negation(fact) if is_denied else fact))
    return Obligations.of(
        *(of(part).unless(*deciding[:n], *deciding[n + 1 :]) for n, part in enumerate(node.args))
    )


def _of_pieces(
    node: sp.Piecewise, of: Callable[[sp.Basic], Obligations], value: Change
) -> Obligations:
    if node.args[-1].cond == sp.true and not any(
        of(part).all for pair in node.args for part in pair
    ):
        return NONE
    found, earlier = NONE, list[Fact]()
    for piece, condition in node.args:
        applies = as_fact(condition, value)
        found += of(condition).unless(*earlier) + of(piece).unless(
            *earlier, logic.negation(applies)
        )
        earlier.append(applies)
    return found + Obligations.stating(Kind.REAL, either(*earlier))


def _outside(x: Obligation, binder: Binder) -> Obligations:
    """What does not move with the index is needed only if there is a term at all."""
    if binder.is_entered == FALSE:
        return NONE
    if binder.is_entered == TRUE or x.kind is Kind.GENERIC:
        return Obligations((x,))
    if x.kind is Kind.REGULAR and not x.binders:  # the closed form has that pole in any case
        return Obligations((replace(x, kind=Kind.GENERIC),))
    return Obligations((x,)).unless(logic.negation(binder.is_entered))


def _instances(x: Obligation, binder: Binder) -> Iterator[Obligation]:
    """Without the binder, if it has few values."""
    count = binder.last - binder.first + 1
    if binder.index.is_integer and count.is_Integer and count <= MOST_INSTANCES_WRITTEN_OUT:
        for at in ({binder.index: binder.first + n} for n in range(count)):
            yield x.mapped(lambda value: substituted(value, at))  # noqa: B023
    else:
        yield replace(x, binders=(binder, *x.binders))


def _settled(x: Obligation) -> Obligation:
    return replace(x, fact=without_fractions(x.fact)) if x.kind is Kind.REAL else x
