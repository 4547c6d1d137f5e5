"""Questions about one claim, answered over all branches of the solution."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calls import without_calls
from nareken_symbolic.algebra.facts import Fact
from nareken_symbolic.algebra.points import NoValueError, Point
from nareken_symbolic.algebra.trees import Series, UnsupportedError, contains, nodes, symbols
from nareken_symbolic.checking.calibration import Calibration, specialised
from nareken_symbolic.checking.case import Case, Gap
from nareken_symbolic.checking.witnesses import witness
from nareken_symbolic.claims import Claim
from nareken_symbolic.errors import ModelError, listed
from nareken_symbolic.operators import At, Expectation, Total
from nareken_symbolic.printing import plain
from nareken_symbolic.proving.decide import Doubt
from nareken_symbolic.proving.proof import Proof
from nareken_symbolic.proving.prover import is_empty
from nareken_symbolic.proving.search import is_near_a_tie
from nareken_symbolic.results import Result, Verdict, Witness
from nareken_symbolic.sentences import Sentence, say
from nareken_symbolic.solution import Solution
from nareken_symbolic.solving.region import Kind, Limitation
from nareken_symbolic.solving.shorthand import in_shorthand
from nareken_symbolic.solving.solver import solve
from nareken_symbolic.solving.writing import writer


@dataclass(frozen=True)
class Inquiry:
    """`tell` hears each result that stands if time runs out before a better one."""

    solution: Solution
    claim: Claim
    calibration: Calibration
    tell: Callable[[Result], None]
    _cases: dict[object, tuple["Inquiry", list[Case]]] = field(default_factory=dict)

    @property
    def quietly(self) -> "Inquiry":
        """For side questions, whose doubts are not the claim's."""
        return replace(self, tell=lambda _: None)

    def result(self, verdict: Verdict, **evidence: object) -> Result:
        return Result(self.claim, verdict, **evidence)  # type: ignore[arg-type]

    def cases(self, relation: sp.Basic, given: sp.Basic = sp.true) -> list[Case]:
        given = given if self.claim.given is None else sp.And(given, self.claim.given)
        branches, system = self.solution.branches, self.solution.system
        shocks = {variable.symbol for variable in system.variables if variable.distribution}
        if symbols(given) & shocks and contains(Expectation, writer(system).expanded(relation)):
            raise UnsupportedError("a mean that is conditional on a shock is not supported")
        if len(branches) > 1 and self._looks_elsewhere(sp.Tuple(relation, given)):
            try:
                branches = (self.solution.unique,)
            except ModelError:
                raise UnsupportedError(
                    "it compares two points, and each has several solutions"
                ) from None
        key = (relation, given, id(self.solution), id(self.calibration))
        if key not in self._cases:
            several = len(branches) > 1
            self._cases[key] = (
                self,
                [Case(b.region, relation, given, self.calibration, several) for b in branches],
            )
        return self._cases[key][1]

    def holds(self, relation: sp.Basic, given: sp.Basic = sp.true) -> Result:
        """The verdict on a relation over the whole domain."""
        cases = self.cases(relation, given)
        if not any(case.sample for case in cases) and all(is_empty(c.domain, 1) for c in cases):
            return self._on_no_point(cases, relation, given)
        # A glance at every branch first: one that is hard to prove must not hide a plain fault.
        for case in cases if len(cases) > 1 else ():
            if point := case.counterexample(0):
                return self._refuted(case, point)
        proofs, doubts = [], []
        for case in cases:
            outcome = case.decide(lambda doubt: self.tell(self._doubted(doubt)))
            if isinstance(outcome, Point | Gap):
                return self._refuted(case, outcome)
            if isinstance(outcome, Proof):
                proofs.append(outcome)
            elif case.sample or not is_empty(case.domain, 1):
                doubts.append(outcome)
        if doubts:
            return self._doubted(next((d for d in doubts if not d.tried), doubts[0]))
        if not any(case.sample for case in cases):
            return self._doubted(Doubt(reason="no point was found that meets all the assumptions"))
        return self._proved(cases, proofs)

    def example(
        self, relation: sp.Basic, effort: int = 1, given: sp.Basic = sp.true
    ) -> Witness | None:
        """A confirmed point where the relation holds. Effort runs from 0, a glance, to 2."""
        for case in self.cases(negated(relation), given):
            if point := case.counterexample(effort):
                return witness(case, point, len(self.solution.branches) > 1)
        return None

    def shown(self, expression: sp.Expr) -> sp.Expr | None:
        """The closed form for a reader; None where there are several."""
        try:
            return self.solution.in_shorthand(expression)
        except ModelError:
            return None

    def readable(self, fact: Fact) -> sp.Basic:
        """A closed fact as a relation in the paper's shorthand."""

        def short(value: sp.Expr) -> sp.Expr:
            form = in_shorthand(self.solution.system, value)
            return form if form.is_Add else value

        return without_calls(logic.as_relation(logic.mapped(fact, short)))

    def rests_on(self, stated: sp.Basic) -> frozenset[sp.Symbol]:
        """The symbols that can affect a quantity or a relation, by any route."""
        bodies = [s for s in self.calibration.settings.values() if isinstance(s, sp.Lambda)]
        found: frozenset[sp.Symbol] = frozenset()
        for branch in self.solution.branches:
            closure = branch.region.closure
            roots = closure.writer.written(sp.Tuple(stated, *bodies))
            sources = closure.sources(roots)
            steps = [step for step in branch.steps if set(step.unknowns) & set(sources)]
            tests = [part for step in steps for part in (*step.residuals, *step.requires)]
            tests += [branch.condition] if len(self.solution.branches) > 1 else []
            formulas = (closure.formulas.get(symbol, symbol) for symbol in sources)
            found |= symbols(closure.writer.expanded(sp.Tuple(roots, *formulas, *tests)))
        return found

    def _looks_elsewhere(self, stated: sp.Basic) -> bool:
        words = self.solution.branches[0].region.closure.writer
        stated = words.expanded(words.written(stated))
        by_steps = any(
            s.is_integer for total in stated.atoms(Total) for s in symbols(total.args[1])
        )
        return by_steps or contains(At, stated)

    def _proved(self, cases: list[Case], proofs: list[Proof]) -> Result:
        parts: list[Proof | Sentence] = []
        for number, proof in enumerate(proofs, 1):
            heading = [say("On solution {} of {}:", number, len(proofs))] if len(proofs) > 1 else []
            parts += [*heading, proof]
        whole = Proof.joined(listed(dict.fromkeys(proof.method for proof in proofs)), *parts)
        conditions = dict.fromkeys(
            fact for case in cases if case.sample for fact in case.conditions
        )
        stated = nodes(*logic.values(*(case.goal for case in cases)))
        endless = (
            node for node in stated if isinstance(node, Series) and node.limits[-1][2] is sp.oo
        )
        converging = [
            sp.Lt(sp.Abs(node, evaluate=False), sp.oo, evaluate=False) for node in endless
        ]
        return self.result(
            Verdict.PROVED,
            method=whole.method,
            argument=whole.steps or (say("With the solution put in, it is true as it stands."),),
            conditions=tuple(
                map(without_calls, (*map(logic.as_relation, conditions), *converging))
            ),
            certificates=tuple(dict.fromkeys(filter(None, map(_script, whole.certificates)))),
        )

    def _refuted(self, case: Case, found: Point | Gap) -> Result:
        several = len(self.solution.branches) > 1
        if isinstance(found, Point):
            is_inexact = self.claim.has_rounding or self.solution.system.has_rounding
            if is_inexact and is_near_a_tie(found, case.goal):
                raise UnsupportedError(
                    "it fails only by the rounding of a float that sympy computed with; "
                    "write sp.Rational(1, 2) for 0.5, or give the formula as text"
                )
            witnesses = (witness(case, found, several),)
            return self.result(Verdict.REFUTED, method="counterexample", witnesses=witnesses)
        if found.need == logic.FALSE:
            truth = say("It has no real value anywhere: it divides by zero, or a sum diverges.")
        else:
            truth = say("It has a real value only where {}.", self.readable(found.need))
        point = witness(case, found.point, False).point
        return self.result(
            Verdict.REFUTED, method="no real value", witnesses=(Witness(point),), truth=truth
        )

    def _doubted(self, doubt: Doubt) -> Result:
        if not doubt.tried:
            return self.result(Verdict.UNDECIDED, reason=doubt.reason)
        tried = say("{}.", doubt.tried[0].upper() + doubt.tried[1:])
        return self.result(
            Verdict.SUPPORTED,
            method="sampling",
            argument=(tried,),
            reason=f"{doubt.reason}; {doubt.tried}",
        )

    def _on_no_point(self, cases: list[Case], relation: sp.Basic, given: sp.Basic) -> Result:
        """The claim speaks of nothing, or only of points where something has no value."""
        for case in cases:
            if not is_empty(case.outer, 1):
                outcome = case.decide(lambda _: None)
                if isinstance(outcome, Gap):
                    return self._refuted(case, outcome)
                raise UnsupportedError("it divides by zero wherever the claim applies")
        if not contains(Total, relation) and (afresh := self.at_the_pole(cases[0])):
            return afresh.holds(relation, given)
        if any(x.kind is Kind.REGULAR for x in cases[0].region.conditions) and contains(
            Total, relation
        ):
            raise UnsupportedError("it asks for a derivative at a pole of the solution")
        if given != sp.true or contains(At, relation):
            raise UnsupportedError("it compares with a point outside the domain")
        stated = [f"{s} = {plain(v)}" for s, v in self.calibration.numbers.items()]
        extra = [Limitation(cases[0].condition, Kind.DECLARED, f"given={plain(cases[0].given)}")]
        extra += [
            Limitation(logic.signed(s - v, logic.ZERO), Kind.DECLARED, label)
            for (s, v), label in zip(self.calibration.numbers.items(), stated, strict=True)
        ]
        clash = cases[0].region.clash(extra) or "its conditions and the model's"
        raise ModelError(
            f"The claim {self.claim.id} speaks of no point at all. These cannot hold together: {clash}.\n"
            "Correct its given= or at=, or state it about a model with fewer assumptions."
        )

    def at_the_pole(self, case: Case) -> "Inquiry | None":
        """The same inquiry, with the model solved for just the values that the claim fixes."""
        system = self.solution.system
        if not any(limitation.kind is Kind.REGULAR for limitation in case.region.limitations):
            return None
        values = dict(self.calibration.numbers)
        for equality in (part for part in sp.And.make_args(case.given) if isinstance(part, sp.Eq)):
            for x, value in (equality.args, equality.args[::-1]):
                others = symbols(value) & {x, *values, *system.unknowns, *system.definitions}
                if x in system.parameters and x not in values and not others:
                    values[x] = value
                    break
        if not values:
            return None
        narrow = specialised(system, values)
        settings = {n: s for n, s in self.calibration.settings.items() if n not in map(str, values)}
        return replace(self, solution=solve(narrow), calibration=Calibration(narrow, settings))


def negated(relation: sp.Basic) -> sp.Basic:
    return relation.negated if relation.is_Relational else sp.Not(relation)


def _script(make: Callable[[], str]) -> str:
    try:
        return make()
    except (NoValueError, UnsupportedError):
        return ""
