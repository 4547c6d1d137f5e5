"""Questions about one claim, answered over all branches of the solution."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.obligations import NONE, Obligations
from nareken_symbolic.algebra.points import FAILURES, NoValueError, Point
from nareken_symbolic.analysis.isolating import zeros
from nareken_symbolic.check import evidence
from nareken_symbolic.check.case import Case, Gap
from nareken_symbolic.check.examples import failing_examples
from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.check.trial_functions import trial_functions
from nareken_symbolic.check.trial_laws import trial_laws
from nareken_symbolic.check.witnesses import witness
from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.operators import Statistic
from nareken_symbolic.core.trees import contains, symbols
from nareken_symbolic.core.valuations import Valuation
from nareken_symbolic.elaborate.calibration import Calibration, specialised
from nareken_symbolic.elaborate.defined_functions import in_distributions
from nareken_symbolic.elaborate.definitions import definitions_of
from nareken_symbolic.elaborate.problem import Problem
from nareken_symbolic.elaborate.region import Limitation, Source
from nareken_symbolic.prove.decide import Doubt
from nareken_symbolic.prove.proof import Proof
from nareken_symbolic.prove.prover import is_empty
from nareken_symbolic.solve.solution import Branch, Solution
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.printing import plain


@dataclass(frozen=True)
class Inquiry:
    """`tell` hears each result that stands if time runs out before a better one.

    Each relation has to meet the obligations in `needing` besides its own.
    """

    solution: Solution
    claim: Claim
    calibration: Calibration
    tell: Callable[[Result], None]
    needing: Obligations = NONE
    _problems: dict[object, list[Problem]] = field(default_factory=dict, init=False)

    @property
    def quietly(self) -> "Inquiry":
        """For side questions, whose doubts are not the claim's."""
        quiet = replace(self, tell=lambda _: None)
        vars(quiet)["_problems"] = self._problems
        return quiet

    @property
    def merged(self) -> Branch:
        """All branches as one, for questions about more than one point."""
        try:
            return self.solution.unique
        except ModelError:
            raise UnsupportedError("it compares points that have several solutions") from None

    def result(self, verdict: Verdict, **found: Any) -> Result:
        return Result(self.claim, verdict, **found)

    def cases(self, relation: sp.Basic, given: sp.Basic = sp.true) -> list[Case]:
        key = (relation.args if relation.is_Relational else relation, given)
        if key not in self._problems:
            self._problems[key] = self._problems_of(relation, given)
        return [Case(problem, relation) for problem in self._problems[key]]

    def holds(self, relation: sp.Basic, given: sp.Basic = sp.true) -> Result:
        """The verdict on a relation over the whole domain."""
        cases, claim = self.cases(relation, given), self.claim
        has_point = any(case.problem.sample for case in cases)
        if lost := next((case.problem for case in cases if case.problem.is_at_a_pole), None):
            if afresh := self.at_the_pole(lost):
                return afresh.holds(relation, given)
            raise UnsupportedError("it speaks only of points where the closed form has a pole")
        if not has_point and all(is_empty(case.problem.domain, 1) for case in cases):
            return self._on_no_point(cases, given)
        if len(cases) > 1:  # a branch that is hard to prove must not hide a plain fault in another
            for case in cases:
                if point := case.counterexample(0):
                    return evidence.refuted(claim, case, point)
        if found := self._for_trial_functions(relation, given):
            return evidence.refuted(claim, *found)
        proofs, doubts = [], []
        for case in cases:
            outcome = case.decide(lambda doubt: self.tell(evidence.doubted(claim, doubt)))
            if isinstance(outcome, Point | Gap):
                return evidence.refuted(claim, case, outcome)
            if isinstance(outcome, Proof):
                proofs.append(outcome)
            elif case.problem.sample or not is_empty(case.problem.domain, 1):
                doubts.append(outcome)
        if not doubts and not has_point:
            doubts.append(Doubt(reason="no point was found that meets all the assumptions"))
        if doubts:
            return evidence.doubted(claim, min(doubts, key=lambda doubt: bool(doubt.tried)))
        lifted = []
        for fact in dict.fromkeys(
            f for case in cases if case.problem.sample for f in case.problem.generic
        ):
            if special := self._special_case(relation, given, fact, cases[0].problem):
                if special.verdict is Verdict.REFUTED and not special.lacks_value:
                    return special
                lifted += [fact] * (special.verdict is Verdict.PROVED and not special.conditions)
        return evidence.proved(claim, cases, proofs, lifted)

    def samples(self) -> list[Valuation]:
        """Points of the domain that were found along the way."""
        found = []
        for problem in (p for problems in self._problems.values() for p in problems):
            with suppress(*FAILURES):
                if point := vars(problem).get("sample"):
                    numbers = Case(problem, problem.relation).valuation(point).numbers
                    found.append(Valuation(numbers))
        return found

    def example(self, relation: sp.Basic, effort: int = 1) -> Witness | None:
        """A confirmed point where the relation holds. Effort runs from 0, a glance, to 2."""
        for case in self.cases(negated(relation)):
            if point := case.counterexample(effort):
                return witness(case, point)
        found = self._for_trial_functions(negated(relation))
        return witness(*found) if found else None

    def shown(self, expression: sp.Expr) -> sp.Expr | None:
        """The closed form for a reader; None where there are several."""
        try:
            return self.solution.in_shorthand(expression)
        except ModelError:
            return None

    def rests_on(self, stated: sp.Basic) -> frozenset[sp.Symbol]:
        """The symbols that can affect a quantity or a relation, by any route."""
        bodies = [s for s in self.calibration.settings.values() if isinstance(s, sp.Lambda)]
        found: frozenset[sp.Symbol] = frozenset()
        for branch in self.solution.branches:
            elaborator = branch.region.elaborator
            roots = elaborator.definitions.written(sp.Tuple(stated, *bodies))
            sources = elaborator.sources(roots)
            steps = elaborator.steps_behind(roots)
            tests = [part for step in steps for part in (*step.residuals, *step.requires)]
            if len(self.solution.branches) > 1:
                tests.append(branch.condition)
            formulas = (elaborator.formulas.get(symbol, symbol) for symbol in sources)
            used = elaborator.definitions.expanded(sp.Tuple(roots, *formulas, *tests))
            found |= symbols(used)
            names = {name for step in steps for name in step.equations}
            if contains(Statistic, used, elaborator.definitions.sides(names)):
                found |= in_distributions(self.solution.system)
            found |= self._limiting(found, branch)
        return found

    def _limiting(self, used: frozenset[sp.Symbol], branch: Branch) -> frozenset[sp.Symbol]:
        """The symbols on which the domain of those without a value depends."""
        free = used.intersection(self.solution.system.parameters) - self.calibration.inputs.keys()
        return logic.mentioned(*branch.region.domain.related(*free)) if free else frozenset()

    def at_the_pole(self, problem: Problem) -> "Inquiry | None":
        """The same inquiry, with the model solved for just the values that the claim fixes."""
        values = self.calibration.fixed_by(problem.given)
        if not values or not problem.region.has_poles:
            return None
        return self._specialised(values, problem)

    def _special_case(
        self, relation: sp.Basic, given: sp.Basic, condition: logic.Fact, problem: Problem
    ) -> Result | None:
        """The verdict where a divisor of the closed form is zero, if that case can be solved."""
        (divisor, *others), system = logic.values(condition), self.solution.system
        if others or problem.needing.all:
            return None
        for x, roots, are_all in zeros(divisor, system.parameters, problem.inputs):
            with suppress(NoValueError, UnsupportedError, ModelError):
                cases = (self.quietly._specialised({x: without_calls(r)}, problem) for r in roots)
                results = [case.holds(relation, given) for case in cases]
                if refuted := [r for r in results if r.verdict is Verdict.REFUTED]:
                    return refuted[0]
                short = (r for r in results if r.verdict is not Verdict.PROVED or r.conditions)
                return next(short, results[0]) if results and are_all else None
        return None

    def _specialised(self, values: dict[sp.Symbol, sp.Expr], problem: Problem) -> "Inquiry":
        system = self.solution.system
        definitions = definitions_of(system)
        stated = sp.Tuple(problem.relation, problem.given, definitions.sides())
        stated += tuple(assumption.relation for assumption in system.assumptions)
        if definitions.varied(stated) & symbols(sp.Tuple(*values, *values.values())):
            raise UnsupportedError("it varies a parameter from a pole of the solution")
        narrow = specialised(system, values)
        calibration = Calibration(narrow, self.calibration.without(values).settings)
        try:
            return replace(self, solution=solve(narrow), calibration=calibration)
        except ModelError:
            raise UnsupportedError(
                "the equations have no single solution at these values"
            ) from None

    def _for_trial_functions(
        self, relation: sp.Basic, given: sp.Basic = sp.true
    ) -> tuple[Case, Point] | None:
        """A counterexample in which each unspecified function has a formula, and shock a law."""
        problem = self.cases(relation, given)[0].problem
        for system in trial_laws(problem):
            with suppress(NoValueError, UnsupportedError, ModelError):
                calibration = replace(self.calibration, system=system)
                trial = replace(self, solution=solve(system), calibration=calibration)
                for case in trial.cases(relation, given):
                    if point := case.counterexample(1):
                        return case, point
                if found := trial._for_trial_functions(relation, given):
                    return found
        for settings, typical in failing_examples(problem):
            with suppress(*FAILURES):
                calibration = replace(self.calibration, settings=settings)
                for case in replace(self, calibration=calibration).cases(relation, given):
                    if case.fails_at(typical):
                        return case, typical
        for bodies in trial_functions(problem):
            calibration = replace(
                self.calibration, settings={**self.calibration.settings, **bodies}
            )
            with suppress(NoValueError, UnsupportedError):
                for case in replace(self, calibration=calibration).cases(relation, given):
                    if point := case.counterexample(0):
                        return case, point
        return None

    def _problems_of(self, relation: sp.Basic, given: sp.Basic) -> list[Problem]:
        if self.claim.given is not None:
            given = sp.And(given, self.claim.given)
        branches, system = self.solution.branches, self.solution.system
        definitions = definitions_of(system)
        shocks = {variable.symbol for variable in system.variables if variable.distribution}
        if symbols(given) & shocks and contains(Statistic, definitions.expanded(relation)):
            raise UnsupportedError("a mean that is conditional on a shock is not supported")
        if branches[1:] and definitions.counterfactuals(sp.Tuple(relation, given)):
            branches = (self.merged,)
        several = len(branches) > 1
        return [
            Problem(b.region, relation, given, self.calibration, several, self.needing)
            for b in branches
        ]

    def _on_no_point(self, cases: list[Case], given: sp.Basic) -> Result:
        """The claim speaks of nothing, or only of points where something has no value."""
        for case in cases:
            if not is_empty(case.problem.outer, 1):
                outcome = case.decide(lambda _: None)
                if isinstance(outcome, Gap):
                    return evidence.refuted(self.claim, case, outcome)
                raise UnsupportedError(
                    "it may divide by zero or diverge wherever the claim applies"
                )
        relation, problem = cases[0].relation, cases[0].problem
        if afresh := self.at_the_pole(problem):
            return afresh.holds(relation, given)
        if given != sp.true or problem.needs.moves:
            raise UnsupportedError("it compares with a point outside the domain")
        raise ModelError(
            f"The claim {self.claim.id} speaks of no point at all. "
            f"These cannot hold together: {_clash(problem)}.\n"
            "Correct its given= or at=, or state it about a model with fewer assumptions."
        )


def negated(relation: sp.Basic) -> sp.Basic:
    return relation.negated if relation.is_Relational else sp.Not(relation)


def _clash(problem: Problem) -> str:
    own = [Limitation(problem.condition, Source.DECLARED, f"given={plain(problem.given)}")]
    for symbol, value in problem.calibration.numbers.items():
        fact = logic.signed(symbol - value, logic.ZERO)
        own.append(Limitation(fact, Source.DECLARED, f"{symbol} = {plain(value)}"))
    return problem.region.clash(own) or "its conditions and the model's"
