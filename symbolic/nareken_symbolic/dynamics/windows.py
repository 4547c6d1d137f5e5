"""What the laws say about the values of paths at a few neighbouring dates."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import derivative
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.normal import factored, is_zero
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.analysis.isolating import isolate
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import (
    LONGEST_LAW,
    LONGEST_LAW_AS_WRITTEN,
    LONGEST_LAW_ISOLATED,
    MOST_DATES_IN_A_WINDOW,
)
from nareken_symbolic.core.operators import OPERATORS, At, Statistic, Total
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.system import Role, System, Variable
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    is_arithmetic,
    nodes,
    rewritten,
    size,
    substituted,
    symbols,
)
from nareken_symbolic.dynamics.forecasts import Knowledge, masked
from nareken_symbolic.dynamics.timeline import START, Timeline
from nareken_symbolic.syntax.sentences import equal

_OPAQUE = (Forecast, sp.Eq, Statistic, At, Total)


@dataclass(frozen=True)
class Span:
    """The leads from `low` to `high` around an origin that is never before `earliest`."""

    origin: sp.Expr
    low: int
    high: int
    earliest: int = 0


class Window:
    """Each law that fits in the spans is solved for one value, if that needs no further condition.

    `solved` gives values in terms of the free ones, `equations` are the residuals that are left,
    and `facts` is what else holds on each path. If it `divides`, it may divide by parameters
    that can be zero, and lists them in `pivots`.
    """

    def __init__(
        self,
        timeline: Timeline,
        spans: Sequence[Span],
        hypotheses: Sequence[sp.Basic] = (),
        divides: bool = False,
    ) -> None:
        self.timeline = timeline
        self.divides = divides
        self.pivots: list[sp.Expr] = []
        self.solved: dict[Call, sp.Expr] = {}
        self.equations: list[sp.Expr] = []
        self.facts: list[sp.Basic] = []
        self.requirements: list[sp.Basic] = []
        self.used: dict[Call, str] = {}
        self.domain = timeline.domain
        self._is_stuck = False  # once a law is left, those after it rarely have a closed form
        solvable = [h for h in hypotheses if isinstance(h, sp.Eq) and timeline.values(h)]
        self._learn(*(hypothesis for hypothesis in hypotheses if hypothesis not in solvable))
        self.solved |= timeline.given
        instances = [("", equation.lhs - equation.rhs) for equation in solvable]
        instances += [pair for span in spans for pair in self._instances(span)]
        if any(span.origin == 0 for span in spans):
            instances += [
                (x.name, x.residual) for x in timeline.conditions if timeline.is_plain(x.residual)
            ]
        self._learn(*(bound for span in spans for bound in self._bounds(span)))
        self._learn(*(need for _, residual in instances for need in needs(residual)))
        waiting = sorted(instances, key=lambda pair: self._urgency(pair[1]))
        for _ in range(2):
            waiting = [pair for pair in waiting if not self._solve(*pair)]
        self.equations = [self.of(residual) for _, residual in waiting]

    @property
    def knowledge(self) -> Knowledge:
        return Knowledge(self.timeline, self.domain)

    def of(self, formula: sp.Basic) -> sp.Basic:
        """In terms of the free values."""
        return self.knowledge.normal(substituted(formula, self.solved))

    def ordinary(self, stated: Sequence[sp.Basic], whole: bool) -> "Ordinary":
        """As an ordinary model. Unless it is `whole`, only with what is about the same values."""
        timeline = self.timeline
        for part in nodes(*stated):
            if isinstance(part, OPERATORS) and timeline.values(part):
                raise UnsupportedError("it compares paths at different parameters")
        if not all(map(timeline.is_plain, stated)):
            raise UnsupportedError("it has a sum or an integral over a path")

        def with_means(node: sp.Basic) -> sp.Basic | None:
            return self.of(node) if isinstance(node, Forecast) else None

        formulas = [rewritten(formula, with_means) for formula in stated]
        shown = {v: self.solved[v] for v in _atoms(timeline, *formulas) if v in self.solved}
        own = set(_atoms(timeline, *formulas, *shown.values())) - shown.keys()
        ranges = (
            relation
            for value, formula in self.solved.items()
            if value not in timeline.given
            for relation in timeline.range_of(value).relations(formula)
        )
        residuals = [*self.equations, *self._forecasts_of_equations(own)]
        facts = [*(equal(r, sp.S.Zero) for r in residuals), *ranges, *map(self.of, self.facts)]
        facts = [fact for fact in facts if fact != sp.true]
        if not whole:
            facts = [fact for fact in facts if own.issuperset(_atoms(timeline, fact))]
        return self._ordinary(formulas, shown, facts)

    def _ordinary(
        self, formulas: list[sp.Basic], shown: Mapping[Call, sp.Expr], facts: list[sp.Basic]
    ) -> "Ordinary":
        timeline, knowledge = self.timeline, self.knowledge
        draws: dict[Variable, None] = {}

        def drawn(node: sp.Basic) -> sp.Basic | None:
            if not isinstance(node, Forecast):
                return None
            static = knowledge.as_static(*node.args) if knowledge.is_draw(*node.args) else None
            draws.update(dict.fromkeys(static[1] if static else ()))
            return static[0] if static else node

        formulas, facts = ([rewritten(x, drawn) for x in own] for own in (formulas, facts))
        shown = {value: rewritten(formula, drawn) for value, formula in shown.items()}
        free = [x for x in _atoms(timeline, *formulas, *facts, *shown.values()) if x not in shown]
        means = [x for x in free if isinstance(x, Forecast)]
        facts += [mean > 0 for mean in means if self._signs(mean.args[0]) == logic.POSITIVE]
        variables = [
            *(timeline.variable(value, Role.PARAMETER) for value in free),
            *draws,
            *(timeline.variable(v, Role.DEFINITION, timeline.undated(x)) for v, x in shown.items()),
        ]
        system = timeline.extended(variables, map(timeline.undated, facts))
        return Ordinary(system, [timeline.undated(x) for x in formulas], not means)

    def _instances(self, span: Span) -> Iterator[tuple[str, sp.Expr]]:
        timeline = self.timeline
        if span.high - span.low > MOST_DATES_IN_A_WINDOW:
            raise UnsupportedError(f"it spans more than {MOST_DATES_IN_A_WINDOW} dates")
        for law in timeline.laws:
            leads = timeline.leads(law.left, law.right) or [0]
            low = 0 if timeline.is_continuous else span.low - min(leads)
            for shift in range(max(low, law.first - span.earliest), span.high - max(leads) + 1):
                date = span.origin + (0 if timeline.is_continuous else shift)
                is_smooth = not (timeline.is_continuous and shift) or self.is_smooth(law.residual)
                if is_smooth and timeline.knows(date <= law.last, self.domain):
                    residual = timeline.at(timeline.advanced(law.residual, shift), span.origin)
                    if timeline.is_plain(residual):
                        yield law.name, residual

    def is_smooth(self, formula: sp.Basic) -> bool:
        """Whether it can be differentiated at every point that a path can reach."""
        moving = [n for n in nodes(formula) if self.timeline.time in symbols(n)]
        roots = (n.base for n in moving if n.is_Pow and not n.exp.is_integer)
        return all(self._signs(base) == logic.POSITIVE for base in roots) and all(
            is_arithmetic(n) or isinstance(n, (sp.Symbol, sp.Pow, Call, *_SMOOTH)) for n in moving
        )

    def _bounds(self, span: Span) -> Iterator[sp.Basic]:
        timeline = self.timeline
        for bound in timeline.bounds:
            if timeline.time not in symbols(bound):
                yield bound
            elif timeline.is_continuous:
                yield timeline.at(bound, span.origin)
            else:
                leads, first = timeline.leads(bound) or [0], timeline.first_date(bound)
                low = max(span.low - min(leads), first - span.earliest)
                for shift in range(low, span.high - max(leads) + 1):
                    yield timeline.at(bound, span.origin + shift)

    def _learn(self, *relations: sp.Basic) -> None:
        for relation in filter(self.timeline.is_plain, dict.fromkeys(relations)):
            if contains(_OPAQUE, relation) or not self.timeline.knows(relation, self.domain):
                self._narrow(relation)
                self.facts.append(relation)

    def _narrow(self, relation: sp.Basic) -> None:
        if not contains(_OPAQUE, relation):
            self.domain = self.domain.given(logic.as_fact(relation))

    def _urgency(self, residual: sp.Expr) -> tuple[int, bool, int]:
        """Early dates first, and simple laws before those that they go into."""
        dates = [d.as_coeff_Add()[0] for d in self.knowledge.dates(residual) if d != START]
        values = self.timeline.values(residual)
        leads = map(self.timeline.lead, values) if self.timeline.is_continuous else dates
        return int(max(leads, default=0)), contains(Forecast, residual), len(values)

    def _solve(self, name: str, residual: sp.Expr) -> bool:
        timeline, residual = self.timeline, self.of(residual)
        if size(residual) > LONGEST_LAW:
            raise UnsupportedError("the formulas grow too long from date to date")
        plain, back = masked(residual)
        with suppress(NoValueError):
            if size(plain) > LONGEST_LAW_AS_WRITTEN or len(timeline.values(plain)) > 1:
                short = factored(plain, self.domain)
                is_simpler = len(timeline.values(short)) < len(timeline.values(plain))
                plain = short if is_simpler or size(short) * 2 < size(plain) else plain
            if is_zero(plain, self.domain):
                return True
        hidden = set(timeline.values(*back.values()))
        values = [v for v in timeline.values(plain) if not timeline.is_shock(v) and v not in hidden]
        latest = max(map(timeline.lead, values), default=0)
        values.sort(key=self._preference, reverse=True)
        if timeline.is_random:  # a value may only be put in terms of what is known with it
            values = [v for v in values if self.knowledge.is_known(residual, v.arguments[0])]
        newest = [value for value in values if timeline.lead(value) == latest]
        is_hopeless = self._is_stuck and size(plain) > LONGEST_LAW_ISOLATED
        own_ways = [self._by_dividing, *([] if back or is_hopeless else [self._by_isolating])]
        ways = [(v, way) for way in own_ways for v in newest]
        ways += [(v, self._by_dividing) for v in values if v not in newest and not self.divides]
        for may_vanish in dict.fromkeys([False, self.divides]):
            for value, way in ways:
                if (root := way(plain, value, may_vanish)) is not None:
                    self.put(value, substituted(root, back), name)
                    return True
        self._is_stuck = True
        return False

    def _preference(self, value: Call) -> tuple[int, bool, bool, bool, str]:
        timeline = self.timeline
        lead, path = timeline.lead(value), timeline.system.paths[value.name]
        is_multiplier = any(
            own.name == value.name
            for plan in timeline.dynamics.plans
            for own, _ in plan.constraints
        )
        return lead, is_multiplier, value.name not in timeline.moving, not path.initial, value.name

    def _by_dividing(self, residual: sp.Expr, value: Call, may_vanish: bool) -> sp.Expr | None:
        holders = (node for node in nodes(residual) if node != value and node.has(value))
        if not all(node.is_Add or node.is_Mul for node in holders):
            return None
        slope = derivative(residual, value)
        if slope.has(value) or not self._may_divide_by(slope, may_vanish):
            return None
        return -substituted(residual, {value: sp.S.Zero}) / slope

    def _by_isolating(self, residual: sp.Expr, value: Call, may_vanish: bool) -> sp.Expr | None:
        x = sp.Symbol("value'", real=True)
        domain = self.domain.with_variable(x, Interval.of(self.timeline.range_of(value)))
        domain = domain.given(*(logic.replaced(f, {value: x}) for f in self.domain.facts))
        with suppress(NoValueError, UnsupportedError):
            roots = isolate(substituted(residual, {value: x}), x, domain) or []
            if len(roots) == 1 and all(
                self._may_divide_by(x, may_vanish) for x in roots[0].nonzero
            ):
                self.requirements += map(logic.as_relation, roots[0].requires)
                self._learn(*self.requirements)
                return roots[0].value
        return None

    def _may_divide_by(self, divisor: sp.Expr, may_vanish: bool) -> bool:
        if self._signs(divisor) <= logic.NONZERO:
            return True
        is_constant = not self.timeline.values(divisor) and symbols(divisor) <= (
            self.timeline.static.by_symbol.keys() - {self.timeline.time}
        )
        if may_vanish and is_constant and not is_zero(divisor, self.domain):
            self.pivots.append(divisor)
            return True
        return False

    def _signs(self, formula: sp.Expr) -> logic.Signs:
        return self.domain.signs(masked(formula)[0])

    def put(self, value: Call, formula: sp.Expr, law: str = "") -> None:
        self.solved = {
            old: self.knowledge.normal(substituted(own, {value: formula}))
            for old, own in self.solved.items()
        }
        self.solved[value], self.used[value] = formula, law
        for relation in self.timeline.range_of(value).relations(formula):
            self._narrow(relation)
        for fact in self.facts:
            if fact.has(value):
                self._narrow(self.of(fact))

    def _forecasts_of_equations(self, atoms: set[sp.Expr]) -> Iterator[sp.Expr]:
        """An equation that holds on each path also holds on average."""
        means = [x for x in (*atoms, *_atoms(self.timeline, *self.equations)) if x.func is Forecast]
        for date in sorted({mean.args[1] for mean in means}, key=str):
            for residual in self.equations:
                if not self.knowledge.is_known(residual, date):
                    yield self.knowledge.mean(residual, date)


@dataclass(frozen=True)
class Ordinary:
    """A static model, and formulas in it. Unless it `is_exact`, it allows more than paths do."""

    system: System
    formulas: list[sp.Basic]
    is_exact: bool = True


_SMOOTH = (sp.exp, sp.log, sp.sin, sp.cos, sp.tanh, sp.sinh, sp.cosh, sp.atan, sp.erf)


def spans_of(
    timeline: Timeline, formula: sp.Basic, first: int = 0, back: int = 0, ahead: int = 0
) -> list[Span]:
    """Around each origin in the formula, where the time is not before `first`."""
    leads: dict[sp.Expr, list[int]] = {}
    earliest: dict[sp.Expr, int] = {}
    for value in timeline.values(formula):
        origin, lead = timeline.place(value)
        leads.setdefault(origin, []).append(lead)
        if not timeline.is_shock(value):
            start = timeline.calendar.starts[value.name] - lead
            earliest[origin] = max(start, earliest.get(origin, start))
    if timeline.is_continuous:
        return [Span(origin, 0, max(own) + ahead) for origin, own in leads.items()]
    for mean in (node for node in nodes(formula) if isinstance(node, Forecast)):
        lead, origin = mean.args[1].as_coeff_Add()
        if origin in leads and lead.is_Integer:
            leads[origin].append(int(lead))
    earliest[timeline.time] = max(first, earliest.get(timeline.time, first))
    beginning = min([0, *timeline.calendar.starts.values()])
    return [
        Span(origin, beginning, max(0, *own) + ahead)
        if origin == 0
        else Span(
            origin, min(own) - back, max(own) + ahead, earliest.get(origin, -MOST_DATES_IN_A_WINDOW)
        )
        for origin, own in leads.items()
    ]


def _atoms(timeline: Timeline, *formulas: sp.Basic) -> list[sp.Expr]:
    """The forecasts, and the values outside them."""
    found = nodes(*formulas, skip=Forecast)
    paths = timeline.system.paths
    return [n for n in found if n.func is Forecast or (isinstance(n, Call) and n.name in paths)]


def needs(residual: sp.Expr) -> Iterator[sp.Basic]:
    """A law that holds has a value."""
    for node in nodes(residual, skip=(sp.Piecewise, Forecast, *BINDERS)):
        if isinstance(node, sp.log):
            yield sp.Gt(node.args[0], 0)
        elif node.is_Pow and not node.exp.is_integer and not contains(sp.Sum, node):
            yield (sp.Gt if node.exp.is_negative else sp.Ge)(node.base, 0)
        elif node.is_Pow and node.exp.is_negative:
            yield sp.Ne(node.base, 0)
