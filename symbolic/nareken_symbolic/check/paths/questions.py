"""A claim on paths, and how to ask the judge about ordinary models on its behalf."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import sympy as sp

from nareken_symbolic.check import judge
from nareken_symbolic.check.at_calibration import is_about_one_point, is_large, judge_at_calibration
from nareken_symbolic.check.results import Result, Verdict, Witness
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Claim, Statement, formulas_in, mapped
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.operators import At, Total
from nareken_symbolic.core.paths import calendar_of
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import Input, Setting, System
from nareken_symbolic.core.trees import contains, substituted, symbols
from nareken_symbolic.dynamics.explicit import with_bodies
from nareken_symbolic.dynamics.timeline import Timeline, timeline_of
from nareken_symbolic.elaborate.calibration import specialised
from nareken_symbolic.solve.solution import Solution
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.sentences import Sentence, equal

Judge = Callable[[Solution, Claim, judge.Tell], Result]
Point = Mapping[sp.Expr, sp.Expr]

# How many of the judge's rounds a side question gets.
GLANCE, BRIEF, PATIENT = 1, 5, 9


class _Enough(BaseException):
    """Stops the judge, who would catch any ordinary exception."""


@dataclass(frozen=True)
class Question:
    """The formulas of `claim` are written for the timeline.

    `hints` are points that are worth a try. The `fixed` values and formulas went into the model.
    """

    timeline: Timeline
    claim: Claim
    declared: tuple[System, Claim]
    tell: judge.Tell = lambda _: None
    judge: Judge = judge.judge
    hints: list[Point] = field(default_factory=list)
    fixed: Point | None = None

    @classmethod
    def of(cls, system: System, claim: Claim, **options: Any) -> "Question":
        """At the calibration, each date is a number and each calibrated function a formula."""
        declared, is_number = (system, claim), isinstance(claim.statement, claims.Number)
        if is_number and claim.at is None:
            claim = replace(claim, at=())
        settings = {} if claim.at is None else {**system.settings, **dict(claim.at)}
        system = with_bodies(system, settings)
        own = tuple(s for s in claim.at or () if not isinstance(s[1], sp.Lambda))
        claim = replace(claim, at=None if claim.at is None else own, typed=())
        dates = _calibrated_dates(system, claim, settings)
        timeline = timeline_of(_ending_at(system, dates))
        claim = mapped(claim, lambda formula: substituted(timeline.written(formula), dates))
        return cls(timeline, claim, declared, **options)._with_assumptions()

    @property
    def statement(self) -> Statement:
        return self.claim.statement

    @property
    def given(self) -> sp.Basic:
        return sp.true if self.claim.given is None else self.claim.given

    @cached_property
    def relation(self) -> sp.Basic | None:
        """What it says of each date and each path, if it is that kind of claim."""
        match self.statement:
            case claims.Identity(of, printed):
                return sp.And(*(equal(of, side) for side in printed))
            case claims.Holds(relation):
                return relation
            case claims.Threshold(relation, condition):
                return sp.Equivalent(relation, condition)
            case claims.Effect(of, by, sign) if sign is not Sign.BOTH:
                timeline = self.timeline
                if by != timeline.time:
                    return sign.relation(Total(of, by))
                return sign.relation(timeline.advanced(of) - (0 if timeline.is_continuous else of))
            case claims.Number(of, printed, None):
                return sp.And(
                    sp.Ge(of, printed.value - printed.step / 2, evaluate=False),
                    sp.Le(of, printed.value + printed.step / 2, evaluate=False),
                )
        return None

    @cached_property
    def settings(self) -> Mapping[str, Setting]:
        """Those in force."""
        at = self.claim.at
        return {} if at is None else {**self.timeline.system.settings, **dict(at)}

    @property
    def is_exact(self) -> bool:
        """Whether no input that it may rest on is rounded or assumed."""
        own = (x for x in self.settings.values() if isinstance(x, Input))
        return not any(setting.step or setting.assumed for setting in own)

    def on(self, timeline: Timeline) -> "Question":
        return replace(self, timeline=timeline)

    def stating(self, statement: Statement) -> "Question":
        return replace(self, claim=replace(self.claim, statement=statement), judge=judge.judge)

    def pinned(self, settings: Mapping[str, Setting]) -> "Question":
        """The same claim at one point, with numbers in place of all that it does not move."""
        system, claim = self.declared
        settings = {**self.settings, **dict(claim.at or ()), **settings}
        moved = _moved(self.claim) | {self.timeline.time}
        numbers = {
            x: setting.value
            for x in system.parameters
            if isinstance(setting := settings.get(x.name), Input)
            and not (
                x in moved or setting.step or setting.assumed or system.by_symbol[x].distribution
            )
        }
        at = tuple(pair for pair in settings.items() if pair[0] not in {x.name for x in numbers})
        bodies = {
            system.lookup(name).symbol(*body.variables): body.expr
            for name, body in at
            if isinstance(body, sp.Lambda)
        }
        narrow = _ending_at(specialised(replace(system, calibration=()), numbers), numbers)
        fixed = {**numbers, **bodies}
        there = Question.of(narrow, replace(claim, at=at), judge=self.judge, fixed=fixed)
        return replace(there, declared=self.declared)

    def ask(
        self,
        system: System,
        statement: Statement,
        given: sp.Basic = sp.true,
        patience: int | None = None,
        is_side: bool = True,
    ) -> Result:
        """The verdict on an ordinary claim. A side question ends as soon as it has one."""
        claim = Claim(self.claim.id, statement, None if given == sp.true else given, self.claim.at)
        claim = replace(
            claim,
            has_rounding=self.claim.has_rounding,
            is_explained=self.claim.is_explained and not is_side,
        )
        heard, rounds = [self.undecided("no method of proof applies")], count(1)

        def listen(result: Result) -> None:
            heard.append(result)
            if is_decided(result):
                if is_side:
                    raise _Enough
            elif patience is not None and next(rounds) >= patience:
                raise _Enough

        try:
            if is_about_one_point(system, claim) and self.judge is judge.judge and is_large(system):
                attempt = judge_at_calibration(system, claim, listen)
                if attempt.is_final:
                    return attempt.result
            return (judge.judge if is_side else self.judge)(solve(system), claim, listen)
        except _Enough:
            return heard[-1]
        except ModelError as error:
            return self.undecided(str(error).partition("\n")[0].rstrip("."))

    def lemma(self, relation: sp.Basic, timeline: Timeline | None = None) -> bool:
        """Whether a relation in the parameters, and in values within their ranges, is proved."""
        timeline = timeline or self.timeline
        if relation in (sp.true, sp.false):
            return bool(relation)
        free = (timeline.variable(value) for value in timeline.values(relation))
        statement = claims.Holds(timeline.undated(relation))
        parts = sp.And.make_args(self.given)
        given = [p for p in parts if not timeline.values(p) and timeline.time not in symbols(p)]
        result = self.ask(timeline.extended(free), statement, sp.And(*given), PATIENT)
        self.hints.extend(witness.point for witness in result.witnesses)
        return is_proof(result) and not any(map(self.is_on_values, result.conditions))

    def is_on_values(self, formula: sp.Basic) -> bool:
        return not symbols(formula) <= self.timeline.static.by_symbol.keys()

    def undecided(self, reason: str) -> Result:
        return Result(self.claim, Verdict.UNDECIDED, reason=reason)

    def restated(self, result: Result, *first: Sentence) -> Result:
        """In terms of paths again, with these sentences before its argument."""
        dated, fixed = self.timeline.dated, self.fixed or {}

        def maybe(formula: sp.Basic | None) -> Any:
            return None if formula is None else dated(formula)

        def shown(witness: Witness) -> Witness:
            point, values = (
                {dated(key): dated(value) for key, value in own.items()}
                for own in (witness.point, witness.values)
            )
            return replace(witness, point={**fixed, **point}, values=values)

        return replace(
            result,
            claim=self.declared[1],
            reason="" if result.reason == judge.TRIVIAL else result.reason,
            argument=tuple(step.mapped(dated) for step in (*first, *result.argument)),
            conditions=tuple(map(dated, result.conditions)),
            witnesses=tuple(map(shown, result.witnesses)),
            truth=result.truth and result.truth.mapped(dated),
            derived=maybe(result.derived),
            positive_if=maybe(result.positive_if),
            repair=maybe(result.repair),
            link=maybe(result.link),
            inputs=result.inputs if result.value is None else {**fixed, **result.inputs},
        )

    def _with_assumptions(self) -> "Question":
        """What is given of the parameters alone narrows the model, so that signs are known."""
        timeline = self.timeline
        parts = sp.And.make_args(substituted(self.given, timeline.given))
        moving = {timeline.time, *claims.varied(self.statement)}
        stated = sp.Tuple(*claims.formulas(self.statement), *parts)
        if contains((At, Total), stated) or isinstance(self.statement, claims.Effect):
            return replace(self, claim=replace(self.claim, given=sp.And(*parts)))
        moving |= symbols(sp.Tuple(*timeline.values(stated)))
        static = [p for p in parts if not timeline.values(p) and not symbols(p) & moving]
        rest = sp.And(*(part for part in parts if part not in static))
        narrow = timeline.assuming(*static)
        claim = replace(self.claim, given=rest)
        if narrow is not timeline:
            claim = mapped(claim, narrow.with_constants)
        return replace(self, timeline=narrow, claim=claim)


def is_decided(result: Result) -> bool:
    return result.verdict in (Verdict.PROVED, Verdict.REFUTED)


def is_proof(result: Result) -> bool:
    """One that needs a rounding of the inputs cannot be a step of another."""
    return result.verdict is Verdict.PROVED and result.method != "rounded inputs"


def joined(question: Question, method: str, parts: Sequence[Result | Sentence]) -> Result:
    """One proof from several, in reading order."""
    proofs = [part for part in parts if isinstance(part, Result)]
    steps = (s for part in parts for s in (part.argument if isinstance(part, Result) else [part]))
    return Result(
        question.claim,
        Verdict.PROVED,
        method,
        tuple(steps),
        conditions=tuple(dict.fromkeys(c for proof in proofs for c in proof.conditions)),
        audit=min((p.audit for p in proofs if p.audit), key=lambda a: a.points, default=None),
        certificates=tuple(dict.fromkeys(c for proof in proofs for c in proof.certificates)),
    )


def _moved(claim: Claim) -> set[sp.Symbol]:
    """The parameters that the claim takes at more than one value."""
    statement, stated = claim.statement, sp.Tuple(*formulas_in(claim))
    moves = [move for node in stated.atoms(At, Total) for move in node.args[1:]]
    baseline = dict(getattr(statement, "minus", None) or ())
    changed = (
        sp.Symbol(x, **kind) for x in baseline for kind in ({"real": True}, {"integer": True})
    )
    own = symbols(sp.Tuple(getattr(statement, "by", 0), *moves))
    return {*claims.varied(statement), *own, *changed}


def _calibrated_dates(
    system: System, claim: Claim, settings: Mapping[str, Setting]
) -> dict[sp.Basic, sp.Expr]:
    """The parameters that fix a date, with their values."""
    calendar, timeline = calendar_of(system), timeline_of(system)
    stated = sp.Tuple(*map(timeline.written, formulas_in(claim)))
    stated += tuple(law.residual for law in timeline.conditions)
    series = [node for node in stated.atoms(sp.Sum, sp.Product) if timeline.values(node)]
    ends = (end for node in series for limits in node.limits for end in limits[1:])
    dates = sp.Tuple(*timeline.values(stated), *ends, *(law.last for law in calendar.laws))
    moved = _moved(mapped(claim, timeline.written))
    found = {}
    for symbol in symbols(dates) & symbols(sp.Tuple(stated, *(x.last for x in calendar.laws))):
        setting = settings.get(symbol.name)
        if isinstance(setting, Input) and symbol not in moved:
            if setting.step or setting.assumed:
                raise UnsupportedError(f"the date {symbol} is not given exactly")
            found[symbol] = setting.value
    return found


def _ending_at(system: System, dates: Mapping[sp.Basic, sp.Expr]) -> System:
    """With these values in the last dates of the laws, and in the conditions."""
    calendar = calendar_of(system)
    own = {symbol: value for symbol, value in dates.items() if symbol != calendar.time}
    if not own:
        return system
    conditions = [
        replace(
            law, left=substituted(law.left, own), right=substituted(law.right, own), free_end=None
        )
        for law in calendar.conditions
    ]
    laws = [replace(law, last=substituted(law.last, own)) for law in calendar.laws]
    return replace(system, dynamics=replace(calendar.dynamics, laws=(*laws, *conditions)))
