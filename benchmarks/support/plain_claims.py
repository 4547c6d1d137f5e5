"""What a careful user of sympy, z3 and random sampling would write to check a claim.

It reads the same declarations as nareken, and uses none of its solver or prover. It samples for
a counterexample, asks z3, and then simplifies and asks again. It is as trusting as such scripts
are: it believes `solve`, `limit` and floats.
"""

import math
import random
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import sympy as sp
import z3
from support.to_z3 import Query
from sympy.core.function import AppliedUndef

from nareken_symbolic.core import claims
from nareken_symbolic.core.operators import At, Expectation, Total
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import Input, System, Tabulated
from nareken_symbolic.elaborate.defined_functions import without_bodies

SAMPLES = 200
TOLERANCE = 1e-9
UNSPECIFIED = (AppliedUndef, sp.Derivative, sp.Subs)
OPPOSITE = {"proved": "refuted", "refuted": "proved", "undecided": "undecided"}


class OutOfTime(BaseException):
    """Not an Exception, since sympy catches those."""


@contextmanager
def attempt(seconds: float) -> Iterator[None]:
    """Give up on a block that fails or takes too long."""

    def interrupt(*_: object) -> None:
        raise OutOfTime

    signal.signal(signal.SIGALRM, interrupt)
    with suppress(OutOfTime, Exception):
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds, 0.5)
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)


class Script:
    """One model. Its equations stay as constraints unless `solve` finds one solution."""

    def __init__(self, system: System, seconds: float) -> None:
        self.system, self.seconds = system, seconds
        self.symbols = {v.symbol: _with_sign(v) for v in system.variables if v.value is None}
        self.ranges = {new: system.by_symbol[old].range for old, new in self.symbols.items()}
        self.unknowns = [self.symbols[x] for x in system.unknowns]
        self.solution, self.residuals, self.domain = {}, [], None
        with attempt(seconds):
            self.residuals = [self.closed(e.left - e.right) for e in system.equations]
            found = sp.solve(self.residuals, self.unknowns, dict=True) if self.unknowns else []
            if len(found) == 1 and len(found[0]) == len(self.unknowns):
                self.solution, self.unknowns, self.residuals = found[0], [], []
        with attempt(seconds):
            self.domain = [
                *(r for x, b in self.ranges.items() for r in _within(self.closed(x), b)),
                *(self.closed(assumption.relation) for assumption in system.assumptions),
            ]

    def verdict(self, claim: claims.Claim) -> str:
        with attempt(self.seconds):
            given = [] if claim.given is None else [self.closed(claim.given)]
            return self._judge(claim, [*self.domain, *given])
        return "undecided"

    def closed(self, formula: sp.Basic) -> sp.Basic:
        formula = without_bodies(self.system, formula)
        while formula.free_symbols & self.system.definitions.keys():
            formula = formula.xreplace(self.system.definitions)
        formula = formula.xreplace(self.symbols).subs(self.solution)
        formula = formula.replace(lambda part: isinstance(part, Total | At | Expectation), self._do)
        return formula.doit() if formula.has(sp.Sum, sp.Product, sp.Integral) else formula

    def _do(self, operator: sp.Expr) -> sp.Expr:
        of = operator.args[0].doit()
        if isinstance(operator, Expectation):
            return self._mean(of)
        if isinstance(operator, At):
            if self.unknowns:
                raise NotImplementedError
            return of.subs(dict(operator.args[1:]), simultaneous=True)
        by = operator.args[1]
        if by.is_Symbol and by.is_integer:
            return self._do(At(of, sp.Tuple(by, by + 1))) - of
        return sum(by.coeff(x) * self._derivative(of, x) for x in by.free_symbols)

    def _derivative(self, of: sp.Expr, x: sp.Symbol) -> sp.Expr:
        """By the implicit function theorem, where there is no closed form."""
        if not self.unknowns:
            return of.diff(x)
        residuals = sp.Matrix(self.residuals)
        jacobian = residuals.jacobian(self.unknowns)
        moves = -jacobian.adjugate() * residuals.diff(x) / jacobian.det(method="berkowitz")
        return of.diff(x) + sp.Matrix([of]).jacobian(self.unknowns).dot(moves)

    def _mean(self, of: sp.Expr) -> sp.Expr:
        for variable in self.system.variables:
            if law := variable.distribution:
                x, mean, spread = map(self.closed, (variable.symbol, law.mean, law.deviation))
                if of.is_polynomial(x) and sp.degree(of, x) <= 2:
                    of = of.subs(x, mean) + of.diff(x, 2) * spread**2 / 2
                elif law.normal and not (rate := sp.simplify(of.diff(x) / of)).has(x):
                    of = of.subs(x, mean) * sp.exp((rate * spread) ** 2 / 2)
                else:
                    raise NotImplementedError
        return sp.simplify(of)

    def _judge(self, claim: claims.Claim, domain: list[sp.Basic]) -> str:
        closed = self.closed
        match claim.statement:
            case claims.Identity(of, printed):
                relation = sp.And(*(sp.Eq(closed(of), closed(side)) for side in printed))
            case claims.Number(of, printed):
                error = self._at_calibration(closed(of), claim.at) - printed.value
                if abs(error) <= printed.step / 2:
                    return "proved"
                rounded = any(isinstance(s, Input) and s.step for _, s in self.system.calibration)
                return "undecided" if rounded else "refuted"
            case claims.Effect(of, by, Sign.BOTH):
                effect = closed(Total(of, by))
                found = {self._decide(one, domain) for one in (effect >= 0, effect <= 0)}
                if "proved" in found:
                    return "refuted"
                return "proved" if found == {"refuted"} else "undecided"
            case claims.Effect(of, by, sign):
                relation = sign.relation(closed(Total(of, by)))
            case claims.Holds(stated):
                relation = closed(stated)
            case claims.Possible(stated):
                return OPPOSITE[self._decide(~closed(stated), domain)]
            case claims.Threshold(stated, condition):
                relation = sp.Equivalent(closed(stated), closed(condition))
            case claims.Limit(of, x, to, value) if not self.unknowns:
                limit = sp.limit(closed(of), closed(x), closed(to), "-" if to == 1 else "+")
                relation = sp.Eq(limit, closed(value))
            case claims.Extremum(of, x, where, largest) if where.lhs == x:
                gain = closed(At(of, sp.Tuple(x, where.rhs)) - of)
                relation = gain >= 0 if largest else gain <= 0
            case claims.Approximation(of, printed, small, order, within, box):
                error, scale = closed(printed - of), sp.Dummy()
                scaled = error.subs({closed(x): scale * closed(x) for x in small})
                terms = [scaled.diff(scale, k).subs(scale, 0) for k in range(order + 1) if small]
                bounded = sp.true if within is None else abs(error) <= within
                relation = sp.And(bounded, *(sp.Eq(term, 0) for term in terms))
                domain = domain + [r for x, bounds in box for r in _within(closed(x), bounds)]
            case _:
                return "undecided"
        return self._decide(relation, domain)

    def _decide(self, relation: sp.Basic, domain: list[sp.Basic]) -> str:
        if any(not _holds(relation, point) for point in self._samples(relation, domain)):
            return "refuted"
        for rewrite in (lambda side: side, sp.factor, sp.simplify):
            sides = {r: r.func(rewrite(r.lhs - r.rhs), 0) for r in relation.atoms(sp.Rel)}
            relations = [*domain, *(sp.Eq(r, 0) for r in self.residuals), ~relation.xreplace(sides)]
            query = Query(self._at_each_call(relations), self.seconds / 5)
            if query.answer == z3.unsat:
                return "proved"
            if query.answer == z3.sat and all(isinstance(x, UNSPECIFIED) for x in query.opaque):
                return "refuted"
        return "undecided"

    def _at_each_call(self, relations: list[sp.Basic]) -> list[sp.Basic]:
        """Add the assumptions on a function of one argument, at each argument that occurs."""
        calls = {call for r in relations for call in r.atoms(AppliedUndef) if len(call.args) == 1}
        return relations + [
            self.closed(a.relation).subs(self.closed(a.for_all[0]), call.args[0]).doit()
            for a in self.system.assumptions
            for call in sorted(calls, key=str)
            if len(a.for_all) == 1 and a.relation.has(call.func)
        ]

    def _samples(self, relation: sp.Basic, domain: list[sp.Basic]) -> Iterator[dict]:
        draws, deadline = random.Random(1), time.monotonic() + self.seconds / 5
        if sp.Tuple(relation, *domain, *self.residuals).has(*UNSPECIFIED):
            return
        for _ in range(SAMPLES):
            if time.monotonic() > deadline:
                return
            point = {x: _draw(x, bounds, draws) for x, bounds in self.ranges.items()}
            with suppress(ValueError, TypeError, ZeroDivisionError):
                point = self._completed(point)
                if all(_holds(condition, point) for condition in domain):
                    _holds(relation, point)  # a point where it is undefined is skipped
                    yield point

    def _completed(self, point: dict) -> dict:
        """The point with its unknowns solved numerically, starting from their values in it."""
        if not self.unknowns:
            return point
        fixed = {x: value for x, value in point.items() if x not in self.unknowns}
        residuals = [residual.xreplace(fixed) for residual in self.residuals]
        root = sp.nsolve(residuals, self.unknowns, [point[x] for x in self.unknowns], prec=30)
        return fixed | dict(zip(self.unknowns, root, strict=True))

    def _at_calibration(self, of: sp.Expr, changes: claims.Settings | None) -> sp.Expr:
        point = dict.fromkeys(self.unknowns, 0.5)
        settings = {self.system.lookup(name).symbol: s for name, s in self.system.calibration}
        settings |= {self.system.lookup(name).symbol: s for name, s in changes or ()}
        point |= {self.symbols[x]: s.value for x, s in settings.items() if isinstance(s, Input)}
        value = of.xreplace(self._completed(point)).doit()
        for function, table in settings.items():
            if isinstance(table, Tabulated):
                value = value.replace(function, table.at)
        return value.evalf(30)


def _with_sign(variable) -> sp.Symbol:
    bounds = variable.range
    sign = {} if bounds.low < 0 else {"nonnegative" if 0 in bounds else "positive": True}
    return sp.Symbol(variable.name, **variable.symbol.assumptions0 | sign)


def _within(x: sp.Expr, bounds) -> list[sp.Basic]:
    ends = [(bounds.low, sp.Ge, sp.Gt), (bounds.high, sp.Le, sp.Lt)]
    return [
        (weak if end in bounds else strict)(x, end, evaluate=False)
        for end, weak, strict in ends
        if end.is_finite
    ]


def _draw(x: sp.Symbol, bounds, draws: random.Random) -> sp.Expr:
    reach = draws.choice([1, 5, 50])
    low = bounds.low if bounds.low.is_finite else min(bounds.high, 0) - reach
    high = bounds.high if bounds.high.is_finite else max(low, 0) + reach
    if x.is_integer:
        return sp.Integer(draws.randint(int(low), int(high)))
    return sp.Float(draws.uniform(float(low), float(high)), 30)


def _holds(relation: sp.Basic, point: dict) -> bool:
    """Sides that agree to the tolerance are equal, and too close to call for an inequality."""

    def truth(part: sp.Rel) -> sp.Basic:
        left, right = (float(side.xreplace(point).doit()) for side in part.args)
        close = math.isclose(left, right, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
        is_exact = all(x.is_integer for x in part.free_symbols)
        if close and not is_exact and not isinstance(part, sp.Eq | sp.Ne):
            raise ValueError
        return part.func(0 if close else sp.sign(left - right), 0)

    return bool(relation.xreplace({part: truth(part) for part in relation.atoms(sp.Rel)}))
