"""Rigorous values at a point: exact fractions where possible, otherwise balls."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial, reduce
from operator import add, mul
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from nareken_symbolic.algebra import balls
from nareken_symbolic.algebra.balls import ImpreciseError, NoValueError, Number
from nareken_symbolic.algebra.facts import All, Fact, Signed
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.algebra.quadrature import Quadrature
from nareken_symbolic.algebra.tails import tail
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import (
    MOST_EXACT_BITS,
    MOST_TERMS_AT_A_POINT,
    MOST_TERMS_OF_A_TAIL,
    PRECISIONS,
    TERMS_BETWEEN_BOUNDS,
)
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.system import Tabulated
from nareken_symbolic.core.trees import Series, contains, layers, parts, substituted, symbols

__all__ = ["FAILURES", "ImpreciseError", "NoValueError", "Point", "Values"]

Values = Mapping[sp.Expr, Any]
_Known = dict[sp.Basic, Number]

FAILURES = (
    ArithmeticError,
    ValueError,
    KeyError,
    TypeError,
    NoValueError,
    ImpreciseError,
    UnsupportedError,
)
"""What evaluating at a point can raise."""


class Point:
    """Values for symbols and calls: numbers, balls, or formulas in the other ones.

    An expression whose sums take more than so many `terms` counts as having no value.
    """

    def __init__(
        self,
        values: Values,
        data: Mapping[str, Tabulated] | None = None,
        terms: int = MOST_TERMS_AT_A_POINT,
    ) -> None:
        self.values = values
        self.data = data or {}
        self._terms = terms
        self._spent = 0
        self._known: dict[int, _Known] = {}
        self._signs: dict[sp.Expr, int | None] = {}
        self._around: dict[sp.Expr, Interval] = {}

    @cached_property
    def key(self) -> tuple[object, ...]:
        """The values in a form that can be compared and hashed, as balls cannot."""
        return tuple(x if isinstance(x, sp.Basic) else str(x) for x in self.values.values())

    def value(self, expression: sp.Expr, precision: int = PRECISIONS[0]) -> Number:
        self._spent = 0
        with ctx.workprec(precision):
            return self._value(expression, self._known.setdefault(precision, {}))

    def sign(self, expression: sp.Expr) -> int | None:
        """None where no precision can tell, as for an irrational way to write zero."""
        if expression not in self._signs:
            self._signs[expression] = self._sign(expression)
        return self._signs[expression]

    def holds(self, fact: Fact) -> bool | None:
        """None where the fact has no truth value here, or none can be found."""
        if isinstance(fact, Signed):
            try:
                sign = self.sign(fact.value)
            except NoValueError:
                return None
            return None if sign is None else sign in fact.signs
        decisive = not isinstance(fact, All)
        is_open = False
        for part in fact.parts:
            truth = self.holds(part)
            if truth is decisive:
                return decisive
            is_open |= truth is None
        return None if is_open else not decisive

    def lies_in(self, box: Mapping[sp.Expr, Interval]) -> bool:
        """Whether each variable of the box is in its interval, and whole if it has to be."""
        for variable, interval in box.items():
            # Narrower domains share most intervals, and try the same points again.
            if self._around.get(variable) is not interval:
                if not self._is_within(variable, interval):
                    return False
                self._around[variable] = interval
        return True

    def shown(self, expression: sp.Expr, digits: int = 20) -> sp.Expr:
        """The value as a fraction, or as a Float if it is irrational."""
        value = self.value(expression, PRECISIONS[1])
        if isinstance(value, arb) and value.rel_accuracy_bits() < 4 * digits:
            value = self.value(expression, PRECISIONS[2])
        if isinstance(value, fmpq):
            return sp.Rational(int(value.p), int(value.q))
        return sp.S.Zero if value.contains(0) else sp.Float(value.str(digits, radius=False), digits)

    def last_index(self, node: sp.Expr, known: _Known | None = None) -> int:
        """Where an infinite sum ends because its data, such as survivors, are used up."""
        last, beyond = self.past_the_data(node, known)
        if sp.expand(beyond) != 0:
            raise UnsupportedError("an infinite sum or product has no closed form")
        return last

    def past_the_data(self, node: sp.Expr, known: _Known | None = None) -> tuple[int, sp.Expr]:
        """An index of an infinite sum at which its data have ended, and the term from there on."""
        term, index, _, _ = layers(node)
        ends, after = [], {}
        for call in parts(Call, term):
            table, place = self.data.get(call.name), call.arguments[-1]
            # Rounding down takes off less than 1, and the end of the data is a whole number.
            rounded = [part for part in sp.Add.make_args(place) if isinstance(part, sp.floor)]
            line = place + sp.Add(*(part.args[0] - part for part in rounded))
            pace = line.coeff(index)
            shift = line - pace * index
            is_steady = (
                pace.is_Rational
                and pace > 0
                and not sp.Tuple(*call.arguments[:-1], shift).has(index)
            )
            if table and table.after is not None and is_steady:
                offset = balls.whole(self._value(sp.floor(shift), known or {}))
                ends.append(int(sp.ceiling((table.end + len(rounded) - offset) / pace)))
                after[call] = table.after
        if not ends or not isinstance(node, sp.Sum):
            raise UnsupportedError("an infinite sum or product has no closed form")
        return max(ends), substituted(term, after)

    def _sign(self, expression: sp.Expr) -> int | None:
        for precision in PRECISIONS:
            with suppress(ImpreciseError):
                return balls.sign(self.value(expression, precision))
        return None

    def _is_within(self, variable: sp.Expr, interval: Interval) -> bool:
        value = self.values[variable]
        if isinstance(value, sp.Rational):
            is_whole_enough = value.q == 1 or not variable.is_integer
            return is_whole_enough and interval.holds(Fraction(value.p, value.q))
        if variable.is_integer:
            return False
        return all(
            self.sign(variable - sp.Rational(end)) == side for end, _, side in interval.finite_ends
        )

    def _value(self, node: sp.Basic, known: _Known) -> Number:
        value = known.get(node)
        if value is None:
            value = self._computed(node, known)
            if isinstance(value, arb) and not value.is_finite():
                raise ImpreciseError
            known[node] = value
        return value

    def _computed(self, node: sp.Basic, known: _Known) -> Number:
        if node.is_Rational:
            return fmpq(node.p, node.q)
        if (given := self.values.get(node)) is not None:
            return self._value(given, known) if isinstance(given, sp.Basic) else given
        if node.is_Add or node.is_Mul:
            return reduce(add if node.is_Add else mul, self._arguments(node, known))
        if node.is_Pow:
            return balls.power(*self._arguments(node, known))
        if isinstance(node, BY_CASES):
            return self._kink(node, known)
        if isinstance(node, sp.Function):
            return balls.applied(node.func, self._arguments(node, known))
        if isinstance(node, Series):
            return self._series(node, known)
        if isinstance(node, sp.Integral):
            return Quadrature(node, partial(self._value, known=known), self._terms).total()
        if isinstance(node, Call) and node.name in self.data and not node.order:
            return self._tabulated(node, [self._value(x, known) for x in node.arguments])
        return _constant(node)

    def _arguments(self, node: sp.Basic, known: _Known) -> list[Number]:
        return [self._value(argument, known) for argument in node.args]

    def _kink(self, node: sp.Expr, known: _Known) -> Number:
        def holds(fact: Fact) -> bool:
            if isinstance(fact, Signed):
                return balls.sign(self._value(fact.value, known)) in fact.signs
            return (all if isinstance(fact, All) else any)(map(holds, fact.parts))

        for value, condition in cases(node):
            if holds(condition):
                return self._value(value, known)
        raise NoValueError

    def _series(self, node: sp.Expr, known: _Known) -> Number:
        term, index, first, last = layers(node)
        start = balls.whole(self._value(first, known))
        if last is sp.oo and isinstance(node, sp.Sum) and not contains(Call, term):
            return self._endless(term, index, start, known)
        end = (
            self.last_index(node, known) if last is sp.oo else balls.whole(self._value(last, known))
        )
        self._spent += max(0, end - start)
        if self._spent > self._terms:
            raise NoValueError
        total, combine = (fmpq(0), add) if isinstance(node, sp.Sum) else (fmpq(1), mul)
        outer = {part: value for part, value in known.items() if index not in symbols(part)}
        for position in range(start, end + 1):
            total = combine(total, self._value(term, {**outer, index: fmpq(position)}))
            if isinstance(total, fmpq) and total.height_bits() > MOST_EXACT_BITS:
                total = arb(total)
        return total

    def _endless(self, term: sp.Expr, index: sp.Symbol, start: int, known: _Known) -> Number:
        """Term by term, until the rest is too small to matter or the work runs out."""
        outer = {part: value for part, value in known.items() if index not in symbols(part)}
        exact = {x: self._value(x, known) for x in symbols(term) - {index}}
        if all(isinstance(x, fmpq) for x in exact.values()):
            numbers = {x: sp.Rational(int(v.p), int(v.q)) for x, v in exact.items()}
            if (
                substituted(term, numbers) == 0
                and self._value(term, {**outer, index: fmpq(start)}) == 0
            ):
                return fmpq(0)
        total, rest = arb(0), None
        for position in range(start, start + MOST_TERMS_OF_A_TAIL + 1):
            here: _Known = {**outer, index: fmpq(position)}
            if position > 0 and (position - start) % TERMS_BETWEEN_BOUNDS == 0:
                rest = tail(term, index, lambda part: arb(self._value(part, here)))  # noqa: B023
                is_last = position - start == MOST_TERMS_OF_A_TAIL
                if rest is not None and (is_last or rest <= abs(total) * arb(2) ** -ctx.prec):
                    return total + arb(0, rest)
            total += self._value(term, here)
        raise UnsupportedError("an infinite sum or product has no closed form")

    def _tabulated(self, call: Call, arguments: list[Number]) -> Number:
        exact = [Fraction(int(x.p), int(x.q)) for x in arguments if isinstance(x, fmpq)]
        value = self.data[call.name].at(*exact) if len(exact) == len(arguments) else None
        if value is None:
            argument = ", ".join(map(str, arguments))
            raise UnsupportedError(f"the data for {call.name} have no value at {argument}")
        return fmpq(value.p, value.q)


def _constant(node: sp.Basic) -> Number:
    if node is sp.E:
        return arb.const_e()
    if node is sp.pi:
        return arb.pi()
    if node in (sp.nan, sp.zoo, sp.I, sp.oo, -sp.oo):
        raise NoValueError
    if node.is_Symbol or isinstance(node, Call):
        raise UnsupportedError(f"{node.name} has no value")
    raise UnsupportedError(f"{type(node).__name__} is not supported")
