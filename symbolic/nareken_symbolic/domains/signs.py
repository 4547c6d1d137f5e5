"""The sign of an expression on a domain, from its factors."""

from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING

import sympy as sp

from nareken_symbolic.algebra.facts import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Signed,
    Signs,
    signed,
    times,
)
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.algebra.normal import factors
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.trees import UnsupportedError, parts
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.slack import Slack, by_slack

if TYPE_CHECKING:
    from nareken_symbolic.domains.domain import Domain

_SAMPLES = 8


@dataclass(frozen=True)
class Finding:
    """The signs of one factor, and their source: "range", "assumption", "slack" or "solver"."""

    signs: Signs
    source: str
    slack: Slack | None = None


class SignFinder:
    """Remembers what it finds. The normal form asks it about bases, so it may be re-entered."""

    def __init__(self, domain: "Domain") -> None:
        self._domain = domain
        self.known: dict[sp.Expr, Signs] = dict(domain.learned)
        self.assumed: dict[sp.Expr, Signs] = {}
        self._intervals: dict[sp.Expr, Interval] = dict(domain.box)
        self._enclosures: dict[sp.Expr, Interval] = {}
        self._settled: set[sp.Expr] = set()
        self._findings: dict[sp.Expr, Finding] = {}
        self._unread = [fact for fact in reversed(domain.facts) if isinstance(fact, Signed)]
        self._is_searching = False
        for expression, signs in domain.learned.items():
            self._narrow(expression, signs)
        for fact in self._unread:
            self.learn(fact.value, fact.signs)

    def learn(self, expression: sp.Expr, signs: Signs) -> None:
        if signs != ANY and not expression.is_Rational:
            self.known[expression] = (self.known.get(expression, ANY) & signs) or signs
            self._narrow(expression, signs)

    def at_sight(self, expression: sp.Expr) -> Signs:
        """By interval arithmetic and what is known already."""
        signs = enclosure(expression, self._intervals, self._enclosures).signs
        signs &= self.known.get(expression, ANY)
        if len(signs) > 1 and expression.is_Add:
            signs &= times(self.known.get(-expression, ANY), NEGATIVE)
        return signs or ANY

    def signs(self, expression: sp.Expr) -> Signs:
        if len(self.at_sight(expression)) > 1 and expression not in self._settled:
            self._settled.add(expression)
            try:
                self.learn(expression, self._searched(expression))
            except (NoValueError, UnsupportedError):
                return self.at_sight(expression)
            if self._is_searching:
                self._settled.discard(expression)
        return self.at_sight(expression)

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
            rest, doubtful = times(fact.signs, frozenset({int(sp.sign(number))})), []
            for factor, exponent in found:
                signs = enclosure(factor, self._domain.box).signs
                signs &= self.assumed.get(factor, ANY)
                if exponent < 0 or 0 not in fact.signs:
                    signs &= NONZERO
                    self.learn(factor, NONZERO)
                if len(power(signs, exponent)) == 1:
                    rest = times(rest, power(signs, exponent))
                else:
                    doubtful.append((factor, exponent))
            if number != 0 and len(doubtful) == 1 and doubtful[0][1] % 2:
                self.assumed[doubtful[0][0]] = rest & self.assumed.get(doubtful[0][0], ANY)
                self.learn(doubtful[0][0], rest)

    def _searched(self, expression: sp.Expr) -> Signs:
        wider = self._domain.about(expression)
        if wider is not self._domain:
            return wider.signs(expression)
        for series in parts((sp.Sum, sp.Product), expression):
            if series not in self.known:
                self.learn(series, self._termwise(series))
        if len(self.at_sight(expression)) == 1:
            return self.at_sight(expression)
        number, found = factors(expression, self._domain)
        each = (power(self.finding(factor).signs, exponent) for factor, exponent in found)
        return reduce(times, each, frozenset({int(sp.sign(number))}))

    def _examined(self, factor: sp.Expr) -> Finding:
        signs = enclosure(factor, self._domain.box).signs
        if len(signs) == 1:
            return Finding(signs, "range")
        self.read_facts()
        for series in parts((sp.Sum, sp.Product), factor):
            if series not in self.known:
                self.learn(series, self._termwise(series))
        if len(self.assumed.get(factor, ANY)) == 1:
            return Finding(self.assumed[factor], "assumption")
        if self._is_searching:
            return Finding(self.at_sight(factor), "range")
        self._is_searching = True
        try:
            return self._by_slack_or_solver(factor, Finding(self.at_sight(factor), "range"))
        finally:
            self._is_searching = False

    def _by_slack_or_solver(self, factor: sp.Expr, best: Finding) -> Finding:
        seen = self._domain.sampler.signs(factor, _SAMPLES) if len(best.signs) > 1 else best.signs
        if best.signs <= seen or seen >= NONZERO:
            return best
        slack = by_slack(self._domain, factor) if factor.is_Add else None
        if slack and slack.signs & best.signs and slack.signs & best.signs < best.signs:
            best = Finding(slack.signs & best.signs, "slack", slack)
        for side in (POSITIVE, NEGATIVE):
            for signs in (side, side | ZERO):
                is_worth_asking = seen <= signs and signs & best.signs and not best.signs <= signs
                if is_worth_asking and smt.proves(self._domain, signed(factor, signs), smt.BRIEF):
                    best = Finding(signs & best.signs, "solver")
        return best

    def _termwise(self, series: sp.Expr) -> Signs:
        *inner, (index, first, last) = series.limits
        if index in self._domain.box:
            return ANY
        term = series.func(series.function, *inner) if inner else series.function
        signs = self._domain.inside(index, first, last).signs(term)
        if isinstance(series, sp.Product):
            is_strict = signs == POSITIVE and last is not sp.oo
            return POSITIVE if is_strict else NONNEGATIVE if signs <= NONNEGATIVE else ANY
        if signs >= NONZERO:
            return ANY
        has_terms = last is sp.oo or self.signs(last - first) <= NONNEGATIVE
        return signs if has_terms else signs | ZERO

    def _narrow(self, expression: sp.Expr, signs: Signs) -> None:
        before = self._intervals.get(expression, Interval())
        interval = before.meet(Interval.with_signs(signs))
        if interval != before and not interval.is_empty:
            self._intervals[expression] = interval
            if expression in self._enclosures:
                self._enclosures.clear()


def power(signs: Signs, exponent: int) -> Signs:
    """The signs of a whole power, where it is defined."""
    signs = signs - ZERO if exponent < 0 and signs != ZERO else signs
    return signs if exponent % 2 else frozenset(map(abs, signs))
