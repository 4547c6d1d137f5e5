"""The sign of an expression on a domain, from its factors."""

from dataclasses import replace
from functools import cached_property, lru_cache, reduce

import sympy as sp

from nareken_symbolic.algebra.facts import (
    ANY,
    NEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Signed,
    Signs,
    signed,
    times,
    values,
)
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.algebra.normal import factors
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ring import Factors
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import (
    LARGEST_FACTOR_FOR_SOLVER,
    MOST_FACTS_FOR_A_SIGN,
    POINTS_FOR_A_SIGN,
)
from nareken_symbolic.core.trees import BINDERS, contains, parts, size
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.constraints import Constraints, SignOracle
from nareken_symbolic.domains.sign_evidence import Finding
from nareken_symbolic.domains.slack import by_slack
from nareken_symbolic.domains.termwise import termwise

_GENERAL = (Call, *BINDERS)


class SignFinder:
    """Remembers what it finds. The normal form asks it about bases, so it may be re-entered."""

    def __init__(self, domain: Constraints) -> None:
        self._domain = domain
        self.known: dict[sp.Expr, Signs] = {e: found.signs for e, found in domain.learned.items()}
        self.assumed: dict[sp.Expr, Signs] = {}
        self._intervals: dict[sp.Expr, Interval] = dict(domain.box)
        self._enclosures: dict[sp.Expr, Interval] = {}
        self._settled: set[sp.Expr] = set()
        self._findings = {e: f for e, f in domain.learned.items() if f.source and len(f.signs) == 1}
        self._unread = [fact for fact in reversed(domain.facts) if isinstance(fact, Signed)]
        self._widened: dict[tuple[sp.Expr, ...], Constraints] = {(): domain}
        self._is_searching = False
        for expression, signs in self.known.items():
            self._narrow(expression, signs)
        for fact in self._unread:
            self.learn(fact.value, fact.signs)

    def learn(self, expression: sp.Expr, signs: Signs) -> None:
        if signs != ANY and not expression.is_Rational:
            self.known[expression] = (self.known.get(expression, ANY) & signs) or signs
            self._narrow(expression, signs)

    def learned(self) -> dict[sp.Expr, Finding]:
        """What is known here holds on any part of the domain as well."""
        found = {e: f for e, f in self._findings.items() if len(f.signs) == 1}
        return {e: Finding(signs, "") for e, signs in self.known.items()} | found

    def interval_signs(self, expression: sp.Expr) -> Signs:
        """By interval arithmetic and what is known already."""
        if expression not in self._enclosures and self._domain.theory.ranges:
            for call in parts(Call, expression):
                self._intervals.setdefault(call, self._domain.theory.range(call))
        signs = enclosure(expression, self._intervals, self._enclosures).signs
        signs &= self.known.get(expression, ANY)
        if len(signs) > 1 and expression.is_Add:
            signs &= times(self.known.get(-expression, ANY), NEGATIVE)
        return signs or ANY

    def plainly(self, expression: sp.Expr) -> Signs:
        """At sight, or as one of the facts plus something of the same sign."""
        signs = self.interval_signs(expression)
        for fact in self._domain.facts:
            if len(signs) <= 1:
                break
            if not isinstance(fact, Signed) or fact.signs == NONZERO:
                continue
            if _basic_terms(expression).isdisjoint(_basic_terms(fact.value)):
                continue
            known = Interval.with_signs(fact.signs)
            if fact.value.is_integer:
                known = known.whole()
            for rest, part in ((-fact.value, known), (fact.value, known.negated())):
                reach = enclosure(expression + rest, self._intervals, self._enclosures)
                signs &= reach.plus(part).signs
        return signs or ANY

    def signs(self, expression: sp.Expr) -> Signs:
        if len(self.interval_signs(expression)) > 1 and expression not in self._settled:
            self._settled.add(expression)
            try:
                self.learn(expression, self._searched(expression))
            except (NoValueError, UnsupportedError):
                return self.interval_signs(expression)
            if self._is_searching:
                self._settled.discard(expression)
        return self.interval_signs(expression)

    def finding(self, factor: sp.Expr) -> Finding:
        """The signs of a factor that splits no further."""
        if factor not in self._findings:
            found = self._examined(factor)
            self.learn(factor, found.signs)
            if self._is_searching:
                return found
            self._findings[factor] = found
        return self._findings[factor]

    def read_facts(self) -> None:
        """Pass each fact's sign on to its factors."""
        while self._unread:
            fact = self._unread.pop()
            try:
                number, found = factors(fact.value, self._domain)
            except (NoValueError, UnsupportedError):
                continue
            self._read_product(fact.signs, number, found)

    def _read_product(self, signs: Signs, number: sp.Rational, found: Factors) -> None:
        """If all factors but one have a known sign, the product's signs give that one's."""
        rest, doubtful = times(signs, _signs_of(number)), []
        for factor, exponent in found:
            own = enclosure(factor, self._domain.box).signs & self.assumed.get(factor, ANY)
            if exponent < 0 or 0 not in signs:
                own &= NONZERO
                self.learn(factor, NONZERO)
            if len(power(own, exponent)) == 1:
                rest = times(rest, power(own, exponent))
            else:
                doubtful.append((factor, exponent))
        if number == 0 or len(doubtful) != 1:
            return
        ((factor, exponent),) = doubtful
        if exponent % 2:
            self.assumed[factor] = rest & self.assumed.get(factor, ANY)
            self.learn(factor, rest)

    def _searched(self, expression: sp.Expr) -> Signs:
        for series in parts(BINDERS, expression):
            if series not in self._settled or series == expression:
                self._settled.add(series)
                self.learn(series, termwise(self._domain, series))
        if len(self.interval_signs(expression)) == 1 or isinstance(expression, BINDERS):
            return self.interval_signs(expression)
        if (wider := self._wider(expression)) is not self._domain:
            return wider.signs(expression)
        number, found = factors(expression, self._domain)
        each = (power(self.finding(factor).signs, exponent) for factor, exponent in found)
        return reduce(times, each, _signs_of(number))

    @cached_property
    def _algebraic(self) -> SignOracle:
        """For the wider domain that knows nothing of calls and sums, where points are cheap."""
        domain = self._domain
        facts = tuple(fact for fact in domain.facts if not contains(_GENERAL, *values(fact)))
        box = {variable: domain.box[variable] for variable in domain.box if variable.is_Symbol}
        return replace(domain, box=box, facts=facts, learned={}).finder

    def _wider(self, expression: sp.Expr) -> Constraints:
        box = self._domain.box
        new = tuple(part for part in parts((Call, sp.Symbol), expression) if part not in box)
        if new not in self._widened:
            self._widened[new] = self._domain.about(*new)
        return self._widened[new]

    def _examined(self, factor: sp.Expr) -> Finding:
        signs = enclosure(factor, self._domain.box).signs
        if len(signs) == 1:
            return Finding(signs, "range")
        self.read_facts()
        for series in parts(BINDERS, factor):
            self.signs(series)
        if len(self.assumed.get(factor, ANY)) == 1:
            return Finding(self.assumed[factor], "assumption")
        best = Finding(
            self.interval_signs(factor), "terms" if contains(BINDERS, factor) else "assumption"
        )
        if len(best.signs) == 1 or self._is_searching or isinstance(factor, BINDERS):
            return best
        self._is_searching = True
        try:
            return self._by_slack_or_solver(factor, best)
        finally:
            self._is_searching = False

    def _by_slack_or_solver(self, factor: sp.Expr, best: Finding) -> Finding:
        domain = self._domain
        is_general = contains(_GENERAL, factor)
        if not is_general and (domain.calls or contains(_GENERAL, *values(*domain.facts))):
            found = self._algebraic.finding(factor)
            return replace(found, signs=(found.signs & best.signs) or best.signs)
        is_sampled = not is_general or bool(domain.sampler.found)
        seen = domain.sampler.signs(factor, POINTS_FOR_A_SIGN) if is_sampled else frozenset()
        if best.signs <= seen or seen >= NONZERO:
            return best
        if (plain := self.plainly(factor)) < best.signs:
            best = Finding(plain, "assumption")
        slack = by_slack(domain, factor) if factor.is_Add and len(best.signs) > 1 else None
        if slack and _narrows(slack.signs, best.signs):
            best = Finding(slack.signs & best.signs, "slack", slack)
        return self._by_solver(factor, best, seen) if is_sampled else best

    def _by_solver(self, factor: sp.Expr, best: Finding, seen: Signs) -> Finding:
        """Asks only about signs that agree with those `seen` at some points."""
        related = self._domain.related(factor)
        is_lone = not factor.is_Add and not related
        if (
            is_lone
            or len(related) > MOST_FACTS_FOR_A_SIGN
            or size(factor) > LARGEST_FACTOR_FOR_SOLVER
        ):
            return best
        for signs in (POSITIVE, POSITIVE | ZERO, NEGATIVE, NEGATIVE | ZERO):
            is_worth_asking = seen <= signs and _narrows(signs, best.signs)
            if is_worth_asking and smt.proves(self._domain, signed(factor, signs), smt.BRIEF):
                best = Finding(signs & best.signs, "solver")
        return best

    def _narrow(self, expression: sp.Expr, signs: Signs) -> None:
        before = self._intervals.get(expression, Interval())
        if isinstance(expression, Call):
            before = before.meet(self._domain.theory.range(expression))
        interval = before.meet(Interval.with_signs(signs))
        if interval != self._intervals.get(expression) and not interval.is_empty:
            self._intervals[expression] = interval
            if expression in self._enclosures:
                self._enclosures.clear()


def power(signs: Signs, exponent: int) -> Signs:
    """The signs of a whole power, where it is defined."""
    signs = signs - ZERO if exponent < 0 and signs != ZERO else signs
    return signs if exponent % 2 else frozenset(map(abs, signs))


def _signs_of(number: sp.Rational) -> Signs:
    return frozenset({int(sp.sign(number))})


def _narrows(new: Signs, old: Signs) -> bool:
    """Whether the new signs rule out some of the old ones, but not all."""
    return bool(new & old) and not old <= new


@lru_cache(maxsize=10_000)
def _basic_terms(expression: sp.Expr) -> frozenset[sp.Expr]:
    """The terms that are not constant, without their coefficients."""
    return frozenset(term.as_coeff_Mul()[1] for term in sp.Add.make_args(expression)) - {sp.S.One}
