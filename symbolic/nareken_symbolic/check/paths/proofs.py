"""Proving a relation at every date: from the laws nearby, by induction, or by a barrier."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.check.paths.questions import BRIEF, PATIENT, Question, is_proof, joined
from nareken_symbolic.check.results import Result
from nareken_symbolic.core import claims
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import DEEPEST_INDUCTION
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.trees import nodes, size, substituted, symbols
from nareken_symbolic.dynamics.auxiliary import Extension
from nareken_symbolic.dynamics.recursions import recursion_of
from nareken_symbolic.dynamics.timeline import Timeline
from nareken_symbolic.dynamics.windows import Window, spans_of
from nareken_symbolic.syntax.sentences import Sentence, equal, say

_SHOWN_VALUES, _SHOWN_SIZE = 4, 60


@dataclass(frozen=True)
class Goal:
    """The `relation` holds on each path, at each date that meets the `dates` and has its values.

    The `known` relations may be used.
    """

    question: Question
    timeline: Timeline
    relation: sp.Basic
    dates: tuple[sp.Basic, ...] = ()
    known: tuple[sp.Basic, ...] = ()
    notation: tuple[Sentence, ...] = ()

    @classmethod
    def of(cls, question: Question, relation: sp.Basic) -> "Goal":
        extension = Extension(question.timeline)
        whole = sp.Tuple(relation, question.given)
        exists = question.timeline.existence(whole)
        relation, given = extension.plain(whole)
        timeline, parts = extension.timeline, [*sp.And.make_args(given), *exists]
        dates = [part for part in parts if not timeline.values(part) and part != sp.true]
        known = [
            p for p in parts if timeline.values(p) and not symbols(sp.Tuple(*timeline.values(p)))
        ]
        known = [part for part in known if timeline.time not in symbols(part)]
        if local := [part for part in parts if part not in (*dates, *known, sp.true)]:
            relation = sp.Implies(sp.And(*local), relation)
        names = [say("Write {} for {}.", *pair) for pair in extension.meanings.items()]
        return cls(question, timeline, relation, tuple(dates), tuple(known), tuple(names))

    @cached_property
    def first(self) -> int:
        return self._lowest(self.timeline.time) or 0

    def directly(self, ahead: int = 0, patience: int = BRIEF) -> Result | None:
        """From the laws at its own dates, and at so many more."""
        return self._named(
            self._in_window(self.relation, self.dates, self.first, ahead=ahead, patience=patience)
        )

    def by_induction(self, patience: int = PATIENT) -> Result | None:
        timeline = self.timeline
        if timeline.is_continuous:
            return self._named(self._by_barrier(patience))
        spans = (
            max(own) - min(own) for law in timeline.laws if (own := timeline.leads(law.residual))
        )
        depths = dict.fromkeys([1, min(max(spans, default=1), DEEPEST_INDUCTION), 2])
        for counter in self._counters():
            for depth in filter(None, depths):
                if proof := self._induction(counter, depth, patience):
                    return self._named(proof)
        return None

    def proof(self, patience: int = PATIENT) -> Result | None:
        return self.directly() or self.directly(1) or self.by_induction(patience)

    def _named(self, proof: Result | None) -> Result | None:
        return proof and self.question.restated(proof, *self.notation)

    def _in_window(
        self,
        relation: sp.Basic,
        hypotheses: Sequence[sp.Basic],
        first: int = 0,
        back: int = 0,
        ahead: int = 0,
        patience: int = BRIEF,
    ) -> Result | None:
        timeline, question = self.timeline, self.question
        hypotheses = [h for h in (*hypotheses, *self.known) if h != sp.true]
        if relation == sp.true or sp.false in hypotheses:
            return joined(question, "the laws", [say("It holds as it stands.")])
        with suppress(UnsupportedError):
            spans = spans_of(timeline, sp.Tuple(relation, *hypotheses), first, back, ahead)
            window, asked = Window(timeline, spans, hypotheses), None
            for whole in (False, True):
                ordinary = window.ordinary([relation], whole)
                if ordinary.system == asked:
                    break
                asked = ordinary.system
                result = question.ask(asked, claims.Holds(ordinary.formulas[0]), patience=patience)
                if is_proof(result):
                    steps = (*_substitutions(window, relation), *result.argument)
                    return replace(result, argument=steps)
                question.hints.extend(witness.point for witness in result.witnesses)
        return None

    def _counters(self) -> Iterator[sp.Symbol]:
        """The whole numbers in its dates, on which the model itself does not depend."""
        timeline, static = self.timeline, self.timeline.static
        fixed = sp.Tuple(
            *(a.relation for a in static.assumptions if not a.for_all),
            *(e.left - e.right for e in static.equations),
            *(x for name, x in static.definitions.items() if name in symbols(self.relation)),
            *self.known,
        )
        laws = sp.Tuple(*(law.residual for law in (*timeline.laws, *timeline.conditions)))
        own = symbols(sp.Tuple(*timeline.values(self.relation))) - symbols(fixed)
        own -= symbols(sp.Tuple(laws, *timeline.given.values(), *timeline.bounds)) - {timeline.time}
        free = (x for x in own if x.is_integer and x.name not in self.question.settings)
        yield from sorted(free, key=lambda x: (x == timeline.time, x.name))

    def _lowest(self, counter: sp.Symbol) -> int | None:
        low = self.timeline.static.by_symbol[counter].range.low
        for date in self.dates:
            ahead = date.gts - date.lts - counter if hasattr(date, "gts") else counter
            if ahead.is_Integer and counter.is_integer:
                low = max(low, -ahead + isinstance(date, sp.Gt | sp.Lt))
        return int(low) if low.is_finite else None

    def _induction(self, counter: sp.Symbol, depth: int, patience: int) -> Result | None:
        """Each date follows from the `depth` dates before it."""
        if (low := self._lowest(counter)) is None:
            return None
        timeline, start = self.timeline, low + depth
        dates = [*self.dates, counter >= start]
        domain = Window(timeline, [], dates).domain

        def moved(formula: sp.Basic, to: sp.Expr | int) -> sp.Basic:
            return substituted(formula, {counter: sp.S(to)})

        earlier: list[sp.Basic] = []
        for lag in range(depth, 0, -1):
            there = (moved(date, counter - lag) for date in self.dates)
            open_dates = sp.And(*(date for date in there if not timeline.knows(date, domain)))
            earlier += sp.And.make_args(sp.Implies(open_dates, moved(self.relation, counter - lag)))
        first = start if counter == timeline.time else self.first
        step = self._in_window(self.relation, [*dates, *earlier], first, patience=patience)
        if step is None or not self._is_unconditional(step, counter):
            return None
        parts: list[Result | Sentence] = [say("By induction on {}.", counter)]
        for date in range(low, start):
            own = tuple(moved(each, date) for each in self.dates)
            goal = replace(self, relation=moved(self.relation, date), dates=own, notation=())
            base = goal._in_window(goal.relation, own, goal.first, patience=patience)
            base = base or goal._in_window(goal.relation, own, goal.first, ahead=1)
            if base is None or not self._is_unconditional(base, counter):
                return None
            parts += [say("At {}:", equal(counter, sp.S(date))), base]
        since = [counter - lag for lag in range(depth, 0, -1)]
        return joined(self.question, "induction", [*parts, say("If it holds at {}:", since), step])

    def _is_unconditional(self, proof: Result, counter: sp.Symbol) -> bool:
        """A condition on the date or on a value could break the chain."""
        conditions = sp.Tuple(*proof.conditions)
        return counter not in symbols(conditions) and not self.question.is_on_values(conditions)

    def _by_barrier(self, patience: int) -> Result | None:
        """It holds at the start, and where its sides meet, the laws do not take a path across."""
        parts: list[Result | Sentence] = []
        for relation in sp.And.make_args(self.relation):
            if (proof := self._barrier(relation, patience)) is None:
                return None
            parts.append(proof)
        return joined(self.question, "differentiating in time", parts)

    def _barrier(self, relation: sp.Basic, patience: int) -> Result | None:
        timeline, time = self.timeline, self.timeline.time
        is_upper = [
            d for d in self.dates if getattr(d, "lts", None) == time and time not in symbols(d.gts)
        ]
        if not relation.is_Relational or any(
            time in symbols(d) and d not in is_upper for d in self.dates
        ):
            return None
        gap = (
            relation.gts - relation.lts if hasattr(relation, "gts") else relation.lhs - relation.rhs
        )
        try:
            recursion = recursion_of(timeline)
            level, state = recursion.of(gap), recursion.state(gap)
            rate, steps = recursion.step(level), sp.Tuple(*map(recursion.step, state))
        except UnsupportedError:
            return None
        at_start = tuple(timeline.at(date, 0) for date in self.dates)
        base = self._in_window(timeline.at(relation, 0), at_start, patience=patience)
        if recursion.pivots or base is None or not self._is_unconditional(base, time):
            return None
        still = replace(self, timeline=timeline.with_laws([]), known=())

        def proof_of(part: sp.Basic, *where: sp.Basic) -> Result | None:
            found = still._in_window(part, [*self.dates, *where], patience=patience)
            return found if found and self._is_unconditional(found, time) else None

        stays = (sp.Ge if hasattr(relation, "gts") else sp.Eq)(rate, 0, evaluate=False)
        start: list[Result | Sentence] = [say("At {}:", equal(time, sp.S.Zero)), base]
        if proof := proof_of(stays):
            why = say("The laws give {} as the derivative of {}:", rate, gap)
            return joined(self.question, "", [*start, why, proof])
        # Only smooth laws have unique paths, and only a regular border is one that they keep to.
        slopes = sp.Or(*(sp.Ne(derivative(level, value), 0, evaluate=False) for value in state))
        on_border = equal(level, sp.S.Zero)
        if not recursion.window.is_smooth(sp.Tuple(level, steps)) or not proof_of(
            slopes, on_border
        ):
            return None
        if (proof := proof_of(stays, on_border)) is None:
            return None
        why = say("Where {}, the laws give {}:", equal(gap, sp.S.Zero), stays)
        return joined(
            self.question, "", [*start, why, proof, say("So no path crosses that border.")]
        )


def _substitutions(window: Window, relation: sp.Basic) -> Iterator[Sentence]:
    timeline = window.timeline
    own = [value for value in timeline.values(relation) if value in window.used]
    for value in own[:_SHOWN_VALUES]:
        if size(formula := window.solved[value]) <= _SHOWN_SIZE:
            yield say("The laws give {}.", equal(value, formula))
    means = [node for node in nodes(relation, skip=Forecast) if isinstance(node, Forecast)]
    for mean in means[:_SHOWN_VALUES]:
        if (formula := window.of(mean)) != mean and size(formula) <= _SHOWN_SIZE:
            yield say("The laws give {}.", equal(mean, formula))
