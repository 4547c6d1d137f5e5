"""One step with all that it may rest on, and its proof."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.check.steps import conventions
from nareken_symbolic.check.steps.dependence import Dependence
from nareken_symbolic.check.steps.facts import Fact, worked_out
from nareken_symbolic.check.steps.floats import Budget
from nareken_symbolic.check.steps.moments import Moments, names_in
from nareken_symbolic.check.steps.points import Sides
from nareken_symbolic.check.steps.premises import MOST_PREMISES, defined_by, ranges_in
from nareken_symbolic.check.steps.search import Search, Trial, appears_true
from nareken_symbolic.check.steps.systems import Question, questions, verdict
from nareken_symbolic.core.claims import Claim, Uncheckable
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import contains, rewritten
from nareken_symbolic.manuscript.operators import Operator
from nareken_symbolic.manuscript.sides import Side
from nareken_symbolic.manuscript.statements import Reading, Role, Statement

_NO_PROOF = "it holds at the points that were tried, but no proof was found"
_WORK = 700_000  # roughly, operations in floating point for one search
NO_CLAIM = Claim("", Uncheckable("", ""))


@dataclass(frozen=True)
class Task:
    """A step, the statements that it may rest on, and how the steps among those came out."""

    number: int
    candidates: tuple[int, ...]
    proved: frozenset[int]
    doubtful: frozenset[int]
    repaired: Mapping[int, tuple[Side, Side]]


@dataclass(frozen=True)
class Outcome:
    """`asked` is the model and claim that the engine decided.

    No later step is refuted from one that `is_doubtful`.
    """

    result: Result
    premises: tuple[int, ...] = ()
    repaired: tuple[Side, Side] | None = None
    asked: tuple[System, Claim] | None = None
    is_premise: bool = False
    is_repeated: bool = False
    is_doubtful: bool = False


class StepInquiry:
    def __init__(self, reading: Reading, task: Task) -> None:
        self.reading, self.task = reading, task
        self.step = reading.statements[task.number]
        self.printed = self.step.left
        mended = task.repaired.get(task.number - 1) if self.step.link else None
        if mended and mended[1].text != self.printed.text:  # one slip gives one finding
            self.step = replace(self.step, left=mended[1])
        earlier = [reading.statements[number] for number in task.candidates]
        self.dependence = Dependence(earlier, reading.symbols)
        self.candidates = [s for s in earlier if not self.dependence.doubt(s)]

    @property
    def is_definition(self) -> bool:
        """Whether a name that stands alone here is new, so that nothing can give it."""
        step, symbols = self.step, self.reading.symbols
        heard = names_in(
            sp.Tuple(*(side.value for s in self.candidates for side in (s.left, s.right)))
        )
        heads = {symbols.names[name].head[0] for name in heard if name in symbols.names}
        for side, other in (
            (step.left.value, step.right.value),
            (step.right.value, step.left.value),
        ):
            if (
                side.is_Symbol or isinstance(side, AppliedUndef)
            ) and side.name not in heard | names_in(other):
                name = symbols.names[side.name]
                if name.head[0] not in heads or (name.brackets and name.head != "Γ"):
                    return True
        return False

    @cached_property
    def moments(self) -> Moments:
        moments = Moments(self.reading.symbols)
        for statement in (self.step, *self.candidates[:MOST_PREMISES]):
            sides = sp.Tuple(statement.left.value, statement.right.value)
            outside = names_in(sides, enters=False) - self.reading.symbols.random
            moments.learn([sides], outside)
        moments.spread([fact.sides for fact in self.facts(self.trusted)])
        return moments

    @cached_property
    def trusted(self) -> list[Statement]:
        """The candidates that are in force: not in doubt, and not replaced by a later one."""
        stated = (s for s in self.candidates if s.role is not Role.STEP and not s.link)
        settings = {defined_by(s): s.place.setting for s in sorted(stated, key=lambda s: s.number)}

        def is_in_force(statement: Statement) -> bool:
            name, setting = defined_by(statement), statement.place.setting
            if name is not None and settings.get(name, 0) > setting:
                return False
            is_local = (
                statement.right.value.is_number if name is not None else not statement.is_display
            )
            return not is_local or setting == self.step.place.setting

        return [
            statement
            for statement in self.candidates
            if statement.number not in self.task.doubtful
            and not (statement.qualified or any(c.is_Equality for c in statement.conditions))
            and (statement.number in self.step.cited or is_in_force(statement))
        ]

    @cached_property
    def general(self) -> list[Statement]:
        """The trusted candidates without the values, such as a = 0, that the prose mentions."""
        return [s for s in self.trusted if s.is_display or not s.right.value.is_number]

    def search(self, fixed: Mapping[str, float] | None = None) -> Search:
        ranges = ranges_in(self.candidates, self.step)
        return Search(self.reading.symbols, self.moments, Budget(_WORK), ranges, fixed or {})

    def facts(
        self, statements: Sequence[Statement], value: Callable[[Side], sp.Expr] = lambda s: s.value
    ) -> list[Fact]:
        """Each equation as a fact; one that was refuted in its repaired form, and as printed."""
        found = []
        for statement in filter(lambda s: s.is_equation, statements):
            number, chain = statement.number, self._broken_chain(statement)
            forms = [(statement.left, statement.right)]
            if repaired := self.task.repaired.get(number):
                forms = [repaired, *(forms if statements is self.candidates else [])]
            # Of x = a = b, a later step mostly needs x = b.
            first = self.reading.statements[number - statement.link]
            links = self.reading.statements[first.number : number + 1]
            is_whole = defined_by(first) is not None and all(
                s in statements and s.is_equation for s in links
            )
            if is_whole and statement.link:
                sources = tuple(link.number for link in links)
                found += [Fact(value(first.left), value(b), sources, chain=chain) for _, b in forms]
            if not (is_whole and statement.link and chain):
                found += [Fact(value(a), value(b), (number,), chain=chain) for a, b in forms]
        return found[:MOST_PREMISES]

    def _broken_chain(self, statement: Statement) -> int:
        """The number of its formula, if that is x = a = b and a = b may be false."""
        first = self.reading.statements[statement.number - statement.link]
        links = (s for s in self.candidates if s.place.formula == statement.place.formula)
        failed = (
            s
            for s in links
            if s.link
            and not s.right.value.is_number
            and s.number in {*self.task.doubtful, *self.task.repaired}
        )
        return statement.place.formula * (defined_by(first) is not None and any(failed))

    def trials(
        self,
        search: Search,
        sides: Sides,
        statements: Sequence[Statement],
        facts: Sequence[Fact] | None = None,
    ) -> Iterator[Iterator[Trial]]:
        """A growing run of trials for each convention under which the step may be meant."""
        stated = self.facts(statements) if facts is None else facts
        definitions = conventions.definitions(stated, self.reading.symbols)
        sources: list[int] = []
        left, right = (worked_out(side, definitions, sources) for side in sides)
        own = [Fact(*c.args) for c in self.step.conditions if isinstance(c, sp.Eq)]
        own += [Fact(sp.S.Zero, sp.S.Zero, tuple(sources))] * bool(sources)
        offered = []
        for fact in stated:
            used = list(fact.sources)
            taken = [worked_out(side, definitions, used) for side in fact.sides]
            offered.append(replace(fact, left=taken[0], right=taken[1], sources=tuple(used)))
        for extra in conventions.readings(
            self.step, statements, offered, definitions, self.reading.symbols
        ):
            yield search.grown((left, right), [*own, *extra], offered)

    def differentiated(self, formula: sp.Expr, statements: Sequence[Statement]) -> sp.Expr:
        return worked_out(
            formula, conventions.definitions(self.facts(statements), self.reading.symbols), []
        )

    def proof(self) -> Outcome | None:
        step = self.step
        others = [s.value if s.other is None else s.other for s in (step.left, step.right)]
        lefts = dict.fromkeys([step.left.value, self.printed.value])
        readings = [*((left, step.right.value) for left in lefts), (others[0], others[1])]
        statements = self.candidates if step.sign == "=" else []
        for sides in dict.fromkeys(readings):
            search = self.search()
            for run in self.trials(search, sides, statements):
                if trial := next(filter(appears_true, run), None):
                    smallest = self.smallest(search, trial)
                    unworked = self._unworked(smallest, sides)
                    outcome = (unworked and self.proved(unworked)) or self.proved(smallest)
                    return outcome or self.undecided(reason=_NO_PROOF)
        return None

    def _unworked(self, trial: Trial, sides: Sides) -> Trial | None:
        """The trial with its derivatives left to the engine, where nothing else has to move."""
        if trial.equations[1:] or any(f.left != f.right for f in trial.facts):
            return None
        defined = conventions.definitions(self.facts(self.candidates), self.reading.symbols)
        left, right = (worked_out(side, defined, [], Total) for side in sides)
        is_plain = not contains((AppliedUndef, Operator), left, right)
        is_used = contains(Total, left, right) and not contains(Total, *trial.goal)
        return replace(trial, sides=(left, right)) if is_plain and is_used else None

    def smallest(self, search: Search, trial: Trial) -> Trial:
        return search.pruned(
            trial,
            lambda t: (
                all(f in t.facts for f in trial.facts if f.left == f.right) and appears_true(t)
            ),
        )

    def proved(self, trial: Trial) -> Outcome | None:
        for asked in questions(trial, {}):
            result = verdict(asked.system, claim := asked.holds())
            if result.verdict is Verdict.PROVED:
                return self.outcome(result, trial, asked, claim)
        return None

    def outcome(self, result: Result, trial: Trial, asked: Question, claim: Claim) -> Outcome:
        """The engine's result, in the manuscript's own terms."""

        def own(formula: sp.Basic) -> sp.Basic:
            return self.as_written(formula.xreplace(dict(asked.stands_for)))

        notes = tuple(fact.note for fact in trial.facts if fact.note)
        witnesses = (
            Witness(
                {own(k): v for k, v in w.point.items()}, {own(k): v for k, v in w.values.items()}
            )
            for w in result.witnesses
        )
        conditions = (
            (*asked.conditions, *result.conditions) if result.verdict is Verdict.PROVED else ()
        )
        shown = Result(
            NO_CLAIM,
            result.verdict,
            method=result.method,
            argument=(
                *dict.fromkeys(notes),
                *(sentence.mapped(own) for sentence in result.argument),
            ),
            conditions=tuple(dict.fromkeys(map(own, conditions))),
            witnesses=tuple(witnesses),
            value=result.value,
            certificates=result.certificates,
            audit=result.audit,
        )
        is_repeated = len(trial.facts) == 1 and set(trial.facts[0].sides) == set(trial.goal)
        return Outcome(
            shown,
            tuple(
                sorted(
                    {*trial.sources, *[self.task.number - 1] * (self.step.left is not self.printed)}
                )
            ),
            asked=(asked.system, claim),
            is_repeated=is_repeated,
            is_doubtful=not self.task.repaired.keys().isdisjoint(trial.sources),
        )

    def as_written(self, formula: sp.Basic) -> sp.Basic:
        """With the means, derivatives and numbers back for which symbols stood in."""

        def rule(node: sp.Basic) -> sp.Basic | None:
            if not (node.is_Symbol or isinstance(node, AppliedUndef)):
                return None
            origin = self.moments.origins.get(node.name)
            if isinstance(origin, sp.Lambda):
                return origin.expr.subs(
                    list(zip(origin.variables, map(self.as_written, node.args), strict=True)),
                    simultaneous=True,
                )
            return origin

        return rewritten(formula, rule) if self.moments.origins else formula

    def undecided(self, reason: str) -> Outcome:
        return Outcome(Result(NO_CLAIM, Verdict.UNDECIDED, reason=reason), is_doubtful=True)
