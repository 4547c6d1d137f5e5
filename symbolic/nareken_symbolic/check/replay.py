"""A second, independent evaluation of a witness, in the model as it was declared.

It shares no arithmetic with the provers: mpmath evaluates the original equations, and takes
derivatives by moving a parameter and solving again.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from math import factorial, prod
from typing import Any

import mpmath as mp
import sympy as sp
from flint import fmpq

from nareken_symbolic.algebra.calculus import with_calls, with_functions
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.points import ImpreciseError, NoValueError, Point
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.operators import At, Expectation, Total
from nareken_symbolic.core.system import Setting, Tabulated
from nareken_symbolic.core.trees import (
    BINDERS,
    Series,
    UnsupportedError,
    contains,
    layers,
    nodes,
    parts,
    sorted_symbols,
)
from nareken_symbolic.domains.draws import plain_values
from nareken_symbolic.elaborate.elaborator import Elaborator

DIGITS = (60, 240, 1500)
_LONG_CHAIN = 40
_MOST_DOUBLINGS = 14
_FAR = 10**20
FAILURES = (
    ArithmeticError,
    ValueError,
    KeyError,
    TypeError,
    NoValueError,
    ImpreciseError,
    UnsupportedError,
)
Real = Any
Jets = dict[str, list[tuple[list[Real], tuple[int, ...], Real]]]

_COMPARISONS = {
    sp.Gt: (1,),
    sp.Ge: (0, 1),
    sp.Lt: (-1,),
    sp.Le: (-1, 0),
    sp.Eq: (0,),
    sp.Ne: (-1, 1),
}
_FUNCTIONS: dict[type, Callable[..., Real]] = {
    sp.Add: lambda *terms: mp.fsum(terms),
    sp.Mul: lambda *factors: mp.fprod(factors),
    sp.Pow: mp.power,
    sp.Abs: abs,
    sp.Max: max,
    sp.Min: min,
    sp.sign: lambda x: _compared(x, 0),
    sp.Heaviside: lambda x, at: (0, at, 1)[_compared(x, 0) + 1],
    sp.KroneckerDelta: lambda x, y: int(not _compared(x, y)),
    sp.floor: lambda x: mp.floor(_snapped(x)),
    sp.ceiling: lambda x: mp.ceil(_snapped(x)),
    sp.Mod: lambda x, y: x - y * mp.floor(_snapped(x / y)),
    sp.LambertW: mp.lambertw,
}


def confirms(
    elaborator: Elaborator,
    point: Point,
    settings: Mapping[str, Setting],
    *true: sp.Basic,
    whole: bool = True,
) -> bool:
    """Whether the relations hold at the point; and with `whole`, the entire model as well."""
    system = elaborator.system
    relations = list(true)
    if whole:
        relations += [sp.Eq(e.left, e.right, evaluate=False) for e in system.equations]
        relations += [assumption.relation for assumption, _ in elaborator.definitions.assumptions]
        ranged = (
            v
            for v in system.variables
            if v.symbol in elaborator.formulas or v.symbol in point.values
        )
        relations += [relation for v in ranged for relation in v.range.relations(v.symbol)]
    for digits in DIGITS:
        with mp.workdps(digits):
            try:
                replay = Replay.at(elaborator, point, settings)
                if all(
                    replay.holds(elaborator.definitions.written(relation)) for relation in relations
                ):
                    return True
            except FAILURES:
                continue
    return False


def lacks_value(
    elaborator: Elaborator, point: Point, settings: Mapping[str, Setting], relation: sp.Basic
) -> bool:
    """Whether the relation has no truth value at the point, as something in it is not real."""
    with mp.workdps(DIGITS[0]):
        try:
            return Replay.at(elaborator, point, settings).truth(relation) is None
        except FAILURES:
            return False


def all_converge(
    elaborator: Elaborator, point: Point, settings: Mapping[str, Setting], stated: sp.Basic
) -> bool:
    """Whether the sums and integrals plainly do, as when terms that diverge apart cancel."""
    with mp.workdps(DIGITS[0]), suppress(*FAILURES):
        replay = Replay.at(elaborator, point, settings)
        found = parts((sp.Sum, sp.Integral), stated)
        return bool(found) and all(map(replay.dies_out, found))
    return False


@dataclass
class Replay:
    """`inputs` are parameters and indices; `guesses` are where implicit unknowns were found."""

    elaborator: Elaborator
    settings: Mapping[str, Setting]
    inputs: dict[sp.Expr, Real]
    guesses: dict[sp.Expr, Real]
    jets: Jets
    _known: dict[sp.Basic, Real] = field(default_factory=dict, init=False)

    @classmethod
    def at(cls, elaborator: Elaborator, point: Point, settings: Mapping[str, Setting]) -> "Replay":
        def number(expression: sp.Expr) -> Real:
            value = point.value(expression, mp.mp.prec + 64)
            if isinstance(value, fmpq):
                return mp.mpf(int(value.p)) / int(value.q)
            return mp.ldexp(*map(int, value.mid().man_exp()))

        jets: Jets = {}
        for call in (key for key in point.values if isinstance(key, Call)):
            centre = [number(argument) for argument in call.arguments]
            jets.setdefault(call.name, []).append((centre, call.orders, number(call)))
        numbers = {key: number(key) for key in point.values if key.is_Symbol}
        guesses = {u: numbers.pop(u) for u in elaborator.system.unknowns if u in numbers}
        return cls(elaborator, settings, numbers, guesses, jets)

    def holds(self, relation: sp.Basic) -> bool:
        if (truth := self.truth(relation)) is None:
            raise NoValueError
        return truth

    def truth(self, relation: sp.Basic) -> bool | None:
        """None if a part has no value, unless the other parts decide."""
        if relation.is_Relational:
            try:
                return _compared(*map(self.value, relation.args)) in _COMPARISONS[type(relation)]
            except (NoValueError, ZeroDivisionError):
                return None
        truths = [self.truth(part) for part in relation.args]
        guesses = product(*((True, False) if truth is None else (truth,) for truth in truths))
        outcomes = {bool(relation.func(*guess) if truths else relation) for guess in guesses}
        return outcomes.pop() if len(outcomes) == 1 else None

    def value(self, node: sp.Expr) -> Real:
        if node not in self._known:
            value = self._computed(node)
            if isinstance(value, mp.mpc):
                raise NoValueError
            self._known[node] = value
        return self._known[node]

    def dies_out(self, series: sp.Expr) -> bool:
        """Whether next to nothing is added near the ends at which it could diverge."""
        inside, _, first, last = layers(series)
        if contains(BINDERS, inside):
            return False
        term, far = self._term(series), mp.mpf(_FAR)
        added = [term(far) * far] if last is sp.oo else []
        if isinstance(series, sp.Integral):
            ends = ((end, side) for end, side in ((first, 1), (last, -1)) if end is not sp.oo)
            added += [term(self.value(end) + side / far) / far for end, side in ends]
        return all(abs(part) < far**-0.5 for part in added)

    def _computed(self, node: sp.Expr) -> Real:
        if node.is_Rational:
            return mp.mpf(node.p) / node.q
        if node.is_Symbol:
            return self.inputs[node] if node in self.inputs else self._solved(node)
        if not node.args:
            return mp.mpf(node.evalf(mp.mp.dps)) if node.is_finite else mp.inf * int(sp.sign(node))
        if isinstance(node, Call):
            return self._called(node)
        if isinstance(node, Total):
            return self._slope(node)
        if isinstance(node, At):
            return self._moved({x: self.value(new) for x, new in node.args[1:]}).value(node.args[0])
        if isinstance(node, Series) and node.limits[-1][2] is not sp.oo:
            return self._series(node, int(mp.nint(self.value(node.limits[-1][2]))))
        if isinstance(node, Series) and self._has_formulas(node):
            return self._endless(node)
        if isinstance(node, Expectation | sp.Integral | Series):
            return self._closed(node)
        if isinstance(node, sp.Piecewise):
            for value, when in node.args:
                if self.holds(when):
                    return self.value(value)
            raise NoValueError
        function = _FUNCTIONS.get(node.func) or getattr(mp, node.func.__name__)
        return function(*map(self.value, node.args))

    def _solved(self, symbol: sp.Symbol) -> Real:
        formulas = self.elaborator.formulas
        if symbol in formulas:
            if len(formulas) > _LONG_CHAIN:  # in order, as recursion would go too deep
                for source in self.elaborator.sources(symbol, self._known.keys())[:-1]:
                    self._known[source] = self.value(formulas.get(source, source))
            return self.value(formulas[symbol])
        step = next(step for step in self.elaborator.steps if symbol in step.unknowns)
        root = [self.guesses[unknown] for unknown in step.unknowns]

        def residuals(*values: Real) -> list[Real]:
            moved = self._moved(dict(zip(step.unknowns, values, strict=True)))
            return [moved.value(with_calls(residual)) for residual in step.residuals]

        if any(abs(residual) > mp.eps * 2**20 for residual in residuals(*root)):
            root = list(mp.findroot(residuals, root, solver="mdnewton", verify=False))
        self._known.update(zip(step.unknowns, root, strict=True))
        return self._known[symbol]

    def _slope(self, total: Total) -> Real:
        of, by = total.args
        rates = {symbol: self.value(by.coeff(symbol)) for symbol in sorted_symbols(by)}
        if not rates.keys() <= self.inputs.keys() or self.elaborator.closed(of).has(sp.Integral):
            return self._closed(total)

        def stepped(step: Real) -> Real:
            moved = self._moved({x: self.inputs[x] + rate * step for x, rate in rates.items()})
            return moved.value(of)

        if any(symbol.is_integer for symbol in rates):
            return stepped(1) - self.value(of)
        step = mp.mpf(10) ** (-mp.mp.dps // 3)
        with mp.workdps(mp.mp.dps * 5 // 3):
            # Forwards only: the other side may lie outside the domain.
            return (4 * stepped(step) - stepped(2 * step) - 3 * stepped(0)) / (2 * step)

    def _series(self, node: sp.Expr, last: int) -> Real:
        first = int(mp.nint(self.value(layers(node)[2])))
        terms = map(self._term(node), range(first, last + 1))
        return mp.fsum(terms) if isinstance(node, sp.Sum) else mp.fprod(terms)

    def _term(self, node: sp.Expr) -> Callable[[Real], Real]:
        term, index, _, _ = layers(node)
        names = [index, *(symbol for symbol in self.inputs if symbol.name == index.name)]
        return lambda position: self._moved(dict.fromkeys(names, mp.mpf(position))).value(term)

    def _has_formulas(self, node: sp.Expr) -> bool:
        settings = (self.settings.get(n.name) for n in nodes(node) if isinstance(n, Call))
        return isinstance(node, sp.Sum) and any(isinstance(s, sp.Lambda) for s in settings)

    def _endless(self, node: sp.Sum) -> Real:
        term = self._term(node)
        return _until_negligible(
            lambda start, stop: mp.fsum(map(term, range(int(start), int(stop)))),
            self.value(layers(node)[2]),
        )

    def _integral(self, node: sp.Integral) -> Real:
        _, _, low, high = layers(node)
        term = self._term(node)
        if high is not sp.oo:
            return mp.quad(term, mp.linspace(self.value(low), self.value(high), 5))
        return _until_negligible(lambda *ends: mp.quad(term, ends), self.value(low))

    def _closed(self, node: sp.Expr) -> Real:
        """Here there is nothing to replay, and the closed form is taken on trust."""
        closed = self.elaborator.closed(node)
        if not closed.has(sp.oo) and not closed.has(sp.Integral):
            return self.value(closed)
        if isinstance(node, sp.Integral):
            return self._integral(node)
        if not isinstance(node, Series) and closed != node:
            return self.value(closed)
        tables = [table for table in self.settings.values() if isinstance(table, Tabulated)]
        if not tables or not isinstance(node, sp.Sum):
            raise UnsupportedError
        return self._series(node, max(table.first + len(table.values) for table in tables))

    def _called(self, call: Call) -> Real:
        setting, point = self.settings.get(call.name), [self.value(a) for a in call.arguments]
        if isinstance(setting, sp.Lambda):
            return self.value(with_functions(call, {call.name: setting}))
        if isinstance(setting, Tabulated):
            return self.value(setting.at(int(mp.nint(point[0]))))
        # The function is its Taylor polynomial around the witness's point.
        terms = {}
        for centre, orders, value in self.jets.get(call.name, ()):
            if _is_near(point, centre):
                left = [high - low for high, low in zip(orders, call.orders, strict=True)]
                if min(left) >= 0:
                    shifts = zip(point, centre, left, strict=True)
                    terms[orders] = value * prod((x - c) ** n / factorial(n) for x, c, n in shifts)
        if call.orders not in terms and not any(call.orders):
            bounds = Interval.of(self.elaborator.system.lookup(call.name).range)
            terms[call.orders] = self.value(sp.Rational(plain_values(bounds, False)[0]))
        return mp.fsum(terms.values())

    def _moved(self, changes: Mapping[sp.Expr, Real]) -> "Replay":
        return replace(self, inputs={**self.inputs, **changes})


def _until_negligible(part: Callable[[Real, Real], Real], start: Real) -> Real:
    """The total of ever longer stretches; nothing is extrapolated, so it cannot miss divergence."""
    total = mp.mpf(0)
    for doublings in range(3, _MOST_DOUBLINGS if mp.mp.dps < DIGITS[1] else 0):
        added = part(start, start + 2**doublings)
        total, start = total + added, start + 2**doublings
        if abs(added) <= mp.sqrt(mp.eps) * abs(total):
            return total
    raise ImpreciseError


def _compared(left: Real, right: Real) -> int:
    if mp.isinf(left) or mp.isinf(right):
        return int(left > right) - int(left < right)
    noise = mp.mpf(10) ** (-mp.mp.dps // 2) * max(1, abs(left), abs(right))
    return 0 if abs(left - right) <= noise else 1 if left > right else -1


def _is_near(point: list[Real], centre: list[Real]) -> bool:
    gaps = (abs(x - c) / (abs(c) + 1e-3) for x, c in zip(point, centre, strict=True))
    return len(point) == len(centre) and all(gap <= 1e-15 for gap in gaps)


def _snapped(x: Real) -> Real:
    return x if _compared(x, mp.nint(x)) else mp.nint(x)
