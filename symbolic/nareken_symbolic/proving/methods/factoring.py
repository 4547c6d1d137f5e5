"""A sign as the product of the signs of the factors."""

from dataclasses import dataclass
from functools import reduce

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import NEGATIVE, POSITIVE, Fact, Signed, Signs, signed
from nareken_symbolic.algebra.normal import factors, product
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.algebra.trees import contains, is_rational_function, size, symbols
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.signs import Finding, power
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.sentences import Sentence, equal, say

_LONGEST_SHOWN = 60
_SOURCES = {
    "range": "By the ranges, {}.",
    "assumption": "From the assumptions, {}.",
    "terms": "Term by term, {}.",
    "solver": "The solver z3 shows that {}.",
}


@dataclass(frozen=True)
class Core:
    """An expression as `sign` times `value` times something positive."""

    sign: int
    value: sp.Expr

    def goal(self, signs: Signs) -> Fact:
        return signed(self.sign * self.value, signs)


def core(domain: Domain, expression: sp.Expr) -> Core:
    """The factors that decide the sign."""
    number, found = factors(expression, domain)
    sign, doubtful = int(sp.sign(number)), []
    for factor, times in found:
        signs = power(domain.finder.finding(factor).signs, times)
        if signs in (POSITIVE, NEGATIVE):
            sign *= min(signs)
        else:
            doubtful.append(factor ** (2 - times % 2))
    return Core(sign, sp.Mul(*doubtful))


def by_factors(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed):
        return None
    if not symbols(goal.value) and not contains(Call, goal.value):
        step = say("Evaluated with rigorous error bounds, {}.", logic.as_relation(goal))
        return Proof("interval arithmetic", (step,)) if Point({}).holds(goal) else None
    if goal.signs == logic.ZERO:
        return None
    number, found = factors(goal.value, domain)
    findings = {factor: domain.finder.finding(factor) for factor, _ in found}
    each = (power(findings[factor].signs, times) for factor, times in found)
    if not reduce(logic.times, each, frozenset({int(sp.sign(number))})) <= goal.signs:
        if not domain.at_sight(goal.value) <= goal.signs:
            return None
        return Proof("ranges", (say("Term by term, {}.", logic.as_relation(goal)),))
    written = product(number, found, domain)
    is_new = len(found) > 1 and size(written) <= _LONGEST_SHOWN
    steps = [say("In factors, the sign is that of {}.", written)] if is_new else []
    used = {f: findings[f] for f, times in found if times % 2 or 0 not in goal.signs}
    for source, template in _SOURCES.items():
        if claims := [
            _shown(f, x.signs)
            for f, x in used.items()
            if x.source == source and x.signs != logic.ANY
        ]:
            steps.append(say(template, claims))
    steps += [_slack_step(f, finding) for f, finding in used.items() if finding.source == "slack"]
    is_polynomial = is_rational_function(goal.value) or any(
        x.source == "solver" for x in used.values()
    )
    scripts = (lambda: smt.Problem(domain, goal, smt.BRIEF.lemmas).script,) if is_polynomial else ()
    return Proof("factoring", tuple(steps), scripts)


def _shown(factor: sp.Expr, signs: Signs) -> sp.Basic | Sentence:
    if size(factor) > _LONGEST_SHOWN:
        word = "positive" if 1 in signs else "negative"
        return say(
            "a factor of {} terms is {}{}", len(factor.args), word, " or zero" * (0 in signs)
        )
    return logic.as_relation(Signed(factor, signs))


def _slack_step(factor: sp.Expr, finding: Finding) -> Sentence:
    moves, result = finding.slack.written() if finding.slack else ([], None)
    word = "positive" if 1 in finding.signs else "negative"
    outcome = (
        say("its terms are all {}", word)
        if result is None
        else say("it is a positive multiple of {}", result)
    )
    return say(
        "{}: the ranges and assumptions allow {} with no new variable negative, and then {}.",
        _shown(factor, finding.signs),
        [equal(old, new) for old, new in moves],
        outcome,
    )
