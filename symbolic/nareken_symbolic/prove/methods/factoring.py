"""A sign as the product of the signs of the factors."""

from dataclasses import dataclass
from functools import reduce

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NEGATIVE, POSITIVE, Fact, Signed, Signs
from nareken_symbolic.algebra.normal import factors, product
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.trees import contains, is_rational_function, size, symbols
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.sign_evidence import Finding
from nareken_symbolic.domains.signs import power
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import Sentence, say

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

    @property
    def expression(self) -> sp.Expr:
        return self.sign * self.value

    def goal(self, signs: Signs) -> Fact:
        return logic.signed(self.expression, signs)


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
        if not domain.interval_signs(goal.value) <= goal.signs:
            return None
        return Proof("ranges", (say("Term by term, {}.", logic.as_relation(goal)),))
    written = product(number, found, domain)
    steps = []
    if len(found) > 1 and size(written) <= _LONGEST_SHOWN:
        steps.append(say("In factors, the sign is that of {}.", written))
    # An even power needs no argument if the goal allows zero.
    used = {f: findings[f] for f, times in found if times % 2 or 0 not in goal.signs}
    steps += _reasons(used)
    took_solver = any(finding.source == "solver" for finding in used.values())
    if not is_rational_function(goal.value) and not took_solver:
        return Proof("factoring", tuple(steps))

    def certificate() -> str:
        return smt.Query(domain, goal, smt.BRIEF.lemmas).script

    return Proof("factoring", tuple(steps), (certificate,))


def _reasons(findings: dict[sp.Expr, Finding]) -> list[Sentence]:
    """Why the factors have their signs, grouped by how that was found."""
    steps = []
    findings = {
        factor: Finding(found.signs, "range") if found.slack and found.slack.is_by_ranges else found
        for factor, found in findings.items()
    }
    for source, template in _SOURCES.items():
        shown = [
            _shown(factor, finding.signs)
            for factor, finding in findings.items()
            if finding.source == source and finding.signs != logic.ANY
        ]
        if shown:
            steps.append(say(template, shown))
    for factor, finding in findings.items():
        if finding.source == "slack":
            steps.append(_slack_step(factor, finding))
    return steps


def _shown(factor: sp.Expr, signs: Signs) -> sp.Basic | Sentence:
    if size(factor) <= _LONGEST_SHOWN:
        return logic.as_relation(Signed(factor, signs))
    if 1 in signs:
        sign = say("positive or zero") if 0 in signs else say("positive")
    else:
        sign = say("negative or zero") if 0 in signs else say("negative")
    return say("a factor of {} terms is {}", len(factor.args), sign)


def _slack_step(factor: sp.Expr, finding: Finding) -> Sentence:
    shown = _shown(factor, finding.signs)
    if finding.slack is None or (terms := finding.slack.terms()) is None:
        return say(
            "{}: written in the margins that the ranges and assumptions leave, "
            "its terms all have one sign.",
            shown,
        )
    return say(
        "{}: up to a positive factor this is {}, whose terms have one sign by the assumptions.",
        shown,
        sp.Add(*terms, evaluate=False),
    )
