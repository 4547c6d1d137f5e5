"""Paths by their definition: the declared laws written out date by date, as an ordinary model.

A forecast is the mean over a branch of that model, in which the later shocks are drawn anew.
In continuous time, the laws and their derivatives are written out at date 0.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from nareken_symbolic.audit.arithmetic import CannotTell
from nareken_symbolic.core import claims
from nareken_symbolic.core.blocks import matching
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.limits import AUDIT_DATES, AUDIT_LATEST_DATE
from nareken_symbolic.core.operators import ConditionalMean, Expectation, Statistic
from nareken_symbolic.core.paths import Forecast, Stable, calendar_of
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Assumption, Equation, Role, System, Variable
from nareken_symbolic.core.trees import contains, layers, rewritten, substituted, symbols

_FURTHER = 2  # dates after the last one of a claim at which a path has to be in its range


class Value(NamedTuple):
    """Of a path at a date, on the `branch` that leaves the path after that date, if any."""

    name: str
    date: int
    branch: sp.Expr | None = None

    @property
    def symbol(self) -> sp.Symbol:
        return sp.Symbol(f"{self.name}({self.date}|{self.branch})", real=True)


class WrittenOut:
    """`system` and `claim` say the same of the first dates; with a `date`, of that one only."""

    def __init__(self, system: System, claim: Claim, date: sp.Expr | None = None) -> None:
        self._calendar = calendar = calendar_of(system)
        self._values: dict[sp.Symbol, Value] = {}
        opened = claims.mapped(claim, calendar.opened)
        stated = sp.Tuple(*claims.formulas_in(opened))
        bounds = [calendar.opened(a.relation) for a in calendar.dynamics.bounds]
        laws = sp.Tuple(*(law.residual for law in calendar.laws))
        if calendar.dynamics.no_bubbles or calendar.conditions or contains(Forecast, laws):
            raise CannotTell("its paths look forward, so they cannot be followed date by date")
        if contains(Stable, stated, *bounds) or any(x.last is not sp.oo for x in calendar.laws):
            raise CannotTell("it is not about paths that can be followed for ever")
        self.claim = self._at_dates(opened, date)
        horizon = max((value.date for value in self._values.values()), default=0)
        if horizon > AUDIT_LATEST_DATE:
            raise CannotTell(f"it follows paths up to date {AUDIT_LATEST_DATE}")
        self.system = self._model(system, bounds, horizon, _FURTHER if date is None else 0)

    def numbers(self, point: Mapping[sp.Expr, sp.Expr]) -> dict[str, sp.Expr]:
        """A witness by name. It has to give each value that the laws leave free."""
        calendar, found = self._calendar, {}
        for key, number in point.items():
            if key.is_Symbol or (calendar.path_of(key) and calendar.date(key).is_Integer):
                found[(key if key.is_Symbol else self._value(key).symbol).name] = number
        own = (self._values.get(symbol) for symbol in self.system.parameters)
        shocks = {shock.name for shock in calendar.shocks}
        if any(v and v.name not in shocks and v.symbol.name not in found for v in own):
            raise CannotTell("the witness does not fix the start of its path")
        return {name: number for name, number in found.items() if name in self.system.declared}

    def _at_dates(self, claim: Claim, date: sp.Expr | None) -> Claim:
        calendar, statement = self._calendar, claim.statement
        stated = sp.Tuple(*claims.formulas_in(claim))
        if calendar.time in (*claims.varied(statement), getattr(statement, "by", None)):
            raise CannotTell("it moves the time")
        settings = {**calendar.system.settings, **dict(claim.at or ())}
        is_calibrated = claim.at is not None or isinstance(statement, claims.Number)
        if date is None and is_calibrated and calendar.time.name in settings:
            date = getattr(settings[calendar.time.name], "value", None)
        first = calendar.first_date(stated)
        relation = _relation(statement)
        runs = calendar.time in symbols(stated) and not calendar.is_continuous
        if date is not None or relation is None or not runs:
            there = sp.S(first if date is None else date)
            return claims.mapped(claim, lambda formula: self._written(calendar.at(formula, there)))
        parts = sp.And.make_args(sp.true if claim.given is None else claim.given)
        always = [self._written(part) for part in parts if calendar.time not in symbols(part)]
        dated = sp.Implies(sp.And(*(p for p in parts if calendar.time in symbols(p))), relation)
        each = (self._written(calendar.at(dated, first + n)) for n in range(AUDIT_DATES))
        return replace(claim, statement=claims.Holds(sp.And(*each)), given=sp.And(*always))

    def _value(self, node: sp.Expr, branch: sp.Expr | None = None) -> Value:
        calendar = self._calendar
        name, date = calendar.name_of(node), calendar.date(node)
        if not date.is_Integer or (calendar.is_continuous and date != 0):
            raise CannotTell("it has a date at which the laws were not written out")
        if calendar.is_continuous:
            inner = node.expr if isinstance(node, sp.Subs) else node
            return Value(name, int(getattr(inner, "derivative_count", 0)))
        return Value(name, int(date), branch if branch is not None and date > branch else None)

    def _written(self, formula: sp.Basic, branch: sp.Expr | None = None) -> sp.Basic:
        calendar = self._calendar

        def rule(node: sp.Basic) -> sp.Basic | None:
            if isinstance(node, Forecast | Statistic) and calendar.values(node):
                if branch is not None or any(v.distribution for v in calendar.system.variables):
                    raise CannotTell("it has a mean of a mean, or shocks of two kinds")
                if isinstance(node, ConditionalMean):
                    raise CannotTell("it has a mean given a value of a path")
                if isinstance(node, Forecast):
                    return Expectation(self._written(*node.args))
                return node.func(*(self._written(part, -sp.oo) for part in node.args))
            if isinstance(node, sp.Sum | sp.Product) and calendar.values(node):
                term, index, first, last = layers(node)
                if not (last - first).is_Integer:
                    raise CannotTell("it has a sum over dates of no fixed length")
                each = (substituted(term, {index: first + n}) for n in range(last - first + 1))
                whole = sp.Add if isinstance(node, sp.Sum) else sp.Mul
                return whole(*(self._written(own, branch) for own in each))
            if not calendar.path_of(node):
                return None
            value = self._value(node, branch)
            if value[:2] in calendar.given:
                return calendar.given[value[:2]]
            self._values[value.symbol] = value
            return value.symbol

        return rewritten(formula, rule)

    def _equations(self, horizon: int, branch: sp.Expr | None) -> Iterator[Equation]:
        calendar = self._calendar
        for law in calendar.laws:
            latest = max(lead for _, lead in calendar.leads(law.residual) or [("", 0)])
            for step in range(law.first, horizon - latest + 1):
                if branch is None or step + latest > branch:
                    sides = (
                        calendar.at(calendar.advanced(x, step), 0) for x in (law.left, law.right)
                    )
                    left, right = (self._written(side, branch) for side in sides)
                    yield Equation(f"{law.name} {step} {branch}", left, right)

    def _model(self, system: System, bounds: list[sp.Basic], horizon: int, further: int) -> System:
        calendar = self._calendar
        branches = {value.branch for value in self._values.values() if value.branch is not None}
        equations = [*self._equations(horizon + further * (not calendar.is_continuous), None)]
        equations += [e for own in sorted(branches) for e in self._equations(horizon, own)]
        dates = range(1 if calendar.is_continuous else horizon + 1)
        assumed = [
            self._written(calendar.at(bound, date))
            for bound in bounds
            for date in dates
            if date >= calendar.first_date(bound)
        ]
        assumed += [
            relation
            for (name, date), value in calendar.given.items()
            for relation in self._range(Value(name, date)).relations(value)
        ]
        shocks = {shock.name: shock.distribution for shock in calendar.shocks}
        values = sorted(self._values.values(), key=lambda value: -value.date)
        assumed += [r for v in values if (law := shocks.get(v.name)) for r in law.support(v.symbol)]
        holding = [(e.name, symbols(e.left) | symbols(e.right)) for e in equations]
        uses = {
            v: [n for n, own in holding if v.symbol in own] for v in values if v.name not in shocks
        }
        solved = matching(uses)
        if len(solved) < len(equations):
            raise CannotTell("its laws say more than the values can meet")
        added = (
            Variable(
                value.symbol,
                Role.UNKNOWN if value in solved else Role.PARAMETER,
                self._range(value),
                value.name,
                distribution=None if value.branch is None else shocks.get(value.name),
            )
            for value in reversed(values)
        )
        static = calendar.without_paths()
        return replace(
            static,
            variables=(*static.variables, *added),
            equations=(*static.equations, *equations),
            assumptions=(*static.assumptions, *map(Assumption, assumed)),
        )

    def _range(self, value: Value) -> Range:
        is_rate = self._calendar.is_continuous and value.date > 0
        return Range() if is_rate else self._calendar.system.paths[value.name].range


def _relation(statement: claims.Statement) -> sp.Basic | None:
    match statement:
        case claims.Identity(of, printed):
            return sp.And(*(sp.Eq(of, side, evaluate=False) for side in printed))
        case claims.Holds(relation):
            return relation
        case claims.Threshold(relation, condition):
            return sp.Equivalent(relation, condition)
    return None
