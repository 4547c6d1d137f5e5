"""The leading term of a quantity along a path, as limits and approximations need it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, Fact, signed
from nareken_symbolic.algebra.obligations import Kind, Obligations, without_fractions
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.analysis.isolating import zeros
from nareken_symbolic.analysis.limits import Asymptotics, OpenSignError
from nareken_symbolic.analysis.sums import ClosedForms
from nareken_symbolic.check.inquiry import Inquiry
from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.core.calls import Call, without_calls
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import MOST_SPLITS_OF_A_LIMIT
from nareken_symbolic.core.trees import contains, fresh, sorted_symbols, substituted, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.elimination import eliminated
from nareken_symbolic.elaborate.problem import Problem
from nareken_symbolic.prove.prover import is_empty
from nareken_symbolic.prove.samples import sample_of
from nareken_symbolic.syntax.sentences import equal

Found = TypeVar("Found")
Path = Callable[[sp.Expr], sp.Expr]
"""Puts the moving parameters in terms of a variable that grows without bound."""

_FAR = sp.Integer(10**40)
_RANK = [Verdict.REFUTED, Verdict.UNDECIDED, Verdict.SUPPORTED, Verdict.PROVED]


@dataclass(frozen=True)
class Part(Generic[Found]):
    """What was found `where` something holds, taking the `conditions` for granted."""

    found: Found
    where: sp.Basic
    conditions: tuple[sp.Basic, ...]


@dataclass(frozen=True)
class Quantity:
    """A closed form, what it needs to have a real value, and a free name for the path."""

    problem: Problem
    domain: Domain
    stated: sp.Expr
    closed: sp.Expr
    real: Fact
    far: sp.Symbol
    obligations: Obligations
    copies: tuple[sp.Symbol, ...]

    @classmethod
    def of(cls, inquiry: Inquiry, quantity: sp.Expr) -> "Quantity":
        single = replace(inquiry, solution=replace(inquiry.solution, branches=(inquiry.merged,)))
        problem = single.cases(sp.true)[0].problem
        stated = single.cases(equal(quantity, quantity))[0].problem
        forms, obligations = ClosedForms(problem.outer), stated.needs
        closed = forms.closed(stated.closed(quantity))
        real = logic.mapped(logic.every(*obligations.real), problem.calibration.applied)
        needed = logic.every(without_fractions(real), *forms.convergence)
        far = fresh("T", [*problem.outer.box, closed])
        return cls(
            problem,
            problem.outer,
            quantity,
            closed,
            needed,
            far,
            obligations,
            stated.elaborator.copies,
        )

    @property
    def is_implicit(self) -> bool:
        return bool(symbols(self.closed) & {*self.domain.implicit, *self.copies})

    def needing(self, inquiry: Inquiry, moving: Collection[sp.Symbol]) -> Inquiry:
        """The inquiry, with the obligations that do not change as these parameters move.

        The others have to hold near the end of the path. If they hold an index, they are proved
        for all of the way.
        """
        changing = {*moving, *self.domain.implicit, *self.copies}
        always = (  # a case that applies only on a part of the path counts for all of it
            replace(x, fact=logic.FALSE) if x.kind is Kind.MOVE and changing & x.symbols else x
            for x in self.obligations
        )
        fixed = [x for x in always if changing.isdisjoint(x.symbols) and x.kind is not Kind.SLOPE]
        rest = [x for x in self.obligations.quantified if x not in fixed and x.kind is Kind.REAL]
        all_the_way = replace(inquiry.quietly, needing=Obligations.of(rest))
        if rest and all_the_way.holds(sp.true).verdict is not Verdict.PROVED:
            raise UnsupportedError("a term may have no real value near the limit")
        return replace(inquiry, needing=Obligations.of(fixed))

    def far_along(self, witness: Witness) -> Point:
        return Point({**witness.point, self.far: _FAR})

    def stays_inside(self, path: Path, witness: Witness) -> bool:
        """Whether the path from the witness ends up in the domain."""
        facts = (fact for fact in self.domain.facts if not contains(Call, *logic.values(fact)))
        return all(self.far_along(witness).holds(logic.mapped(fact, path)) for fact in facts)

    def keeps_assumptions(self, path: Path, known: tuple[Fact, ...]) -> bool:
        """Whether every path is known to end up in the domain."""
        domain = self.domain.given(*known)
        moved = [logic.mapped(fact, path) for fact in domain.facts]
        asymptotics = Asymptotics(domain, self.far)
        try:
            return all(asymptotics.eventually(f) for f in moved if f not in domain.facts)
        except (OpenSignError, UnsupportedError):
            return False

    def along(
        self,
        path: Path,
        find: Callable[[Asymptotics, sp.Expr], Found],
        known: tuple[Fact, ...] = (),
        moving: sp.Symbol | None = None,
    ) -> Iterator[Part[Found]]:
        """Split the domain by the sign of whatever the answer turns out to depend on."""
        domain = self.domain.given(*known)
        if known and not sample_of(domain) and is_empty(domain, 1):
            return
        reduced, changes = eliminated(domain)
        if moving in changes:
            raise UnsupportedError(f"a condition holds {moving} fixed")
        if known and set(reduced.equations) - set(self.domain.equations):
            raise UnsupportedError("the limit has a special case that cannot be worked out")
        asymptotics = Asymptotics(reduced, self.far, changes)
        try:
            if not asymptotics.eventually(logic.mapped(logic.replaced(self.real, changes), path)):
                raise UnsupportedError("it has no real value near the limit")
            found = find(asymptotics, path(substituted(self.closed, changes)))
        except OpenSignError as error:
            if len(known) >= MOST_SPLITS_OF_A_LIMIT:
                raise
            for sign in sorted(reduced.signs(error.expression)):
                side = signed(error.expression, frozenset({sign}))
                yield from self.along(path, find, (*known, side), moving)
            return
        generic = [signed(value, NONZERO) for value in dict.fromkeys(asymptotics.generic)]
        conditions = []
        for fact in generic:  # where it fails, the quantity may well have a value and a limit
            try:
                if len(known) >= MOST_SPLITS_OF_A_LIMIT:
                    raise UnsupportedError("the limit has too many special cases")
                cases = _where_it_fails(fact, reduced)
                yield from [p for c in cases for p in self.along(path, find, (*known, c), moving)]
            except (NoValueError, UnsupportedError):
                conditions.append(without_calls(logic.as_relation(fact)))
        yield Part(found, logic.as_relation(logic.every(*known, *generic)), tuple(conditions))


def _where_it_fails(nonzero: Fact, domain: Domain) -> list[Fact]:
    """Case by case, each solved for a parameter if the equation is not linear in any."""
    whole = logic.negation(nonzero)
    if set(eliminated(domain.given(whole))[0].equations) - set(domain.equations):
        (value,) = logic.values(nonzero)
        for x, roots, are_all in zeros(value, sorted_symbols(value), domain):
            if are_all:
                return [signed(x - root, logic.ZERO) for root in roots]
    return [whole]


def weakest(results: Sequence[Result]) -> Result:
    """The verdict on all parts together."""
    if not results:
        raise UnsupportedError("the parameter cannot approach that value within the domain")
    worst = min(results, key=lambda result: _RANK.index(result.verdict))
    if worst.verdict is not Verdict.PROVED:
        return worst
    steps = dict.fromkeys(step for result in results for step in result.argument)
    conditions = dict.fromkeys(c for result in results for c in result.conditions)
    scripts = tuple(script for result in results for script in result.certificates)
    return replace(worst, argument=tuple(steps), conditions=tuple(conditions), certificates=scripts)
