"""Rigorous values at a point: exact fractions where possible, otherwise balls."""

from collections.abc import Mapping
from functools import reduce
from operator import add, mul
from typing import Any

import sympy as sp
from flint import arb, ctx, fmpq

from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import All, Fact, Signed
from nareken_symbolic.algebra.kinks import KINKS, cases
from nareken_symbolic.algebra.trees import Series, UnsupportedError, symbols
from nareken_symbolic.system import Tabulated

Number = Any
"""An exact `fmpq`, or an `arb` ball that holds the true value."""

PRECISIONS = (128, 512, 4096)
MOST_TERMS = 200_000
_MOST_EXACT_BITS = 20_000
_SMOOTH = {
    sp.sin: "sin",
    sp.cos: "cos",
    sp.tan: "tan",
    sp.asin: "asin",
    sp.acos: "acos",
    sp.atan: "atan",
    sp.sinh: "sinh",
    sp.cosh: "cosh",
    sp.tanh: "tanh",
    sp.erf: "erf",
    sp.erfc: "erfc",
    sp.gamma: "gamma",
    sp.LambertW: "lambertw",
}


class NoValueError(Exception):
    """The expression has no real value at the point."""


class ImpreciseError(Exception):
    """The balls are too wide to tell."""


class Point:
    """Values for symbols and calls: numbers, balls, or formulas in the other ones.

    An expression whose sums take more than so many `terms` counts as having no value.
    """

    def __init__(
        self,
        values: Mapping[sp.Expr, Any],
        data: Mapping[str, Tabulated] | None = None,
        terms: int = MOST_TERMS,
    ) -> None:
        self._terms = terms
        self._spent = 0
        self.values = values
        self.box: object = None  # one that the point is known to lie in
        self.data = data or {}
        self._known: dict[int, dict[sp.Basic, Number]] = {}

    def value(self, expression: sp.Expr, precision: int = PRECISIONS[0]) -> Number:
        self._spent = 0
        with ctx.workprec(precision):
            return self._value(expression, self._known.setdefault(precision, {}))

    def sign(self, expression: sp.Expr) -> int | None:
        """None where no precision can tell, as for an irrational way to write zero."""
        for precision in PRECISIONS:
            try:
                return _sign(self.value(expression, precision))
            except ImpreciseError:
                continue
        return None

    def holds(self, fact: Fact) -> bool | None:
        """None where the fact has no truth value here, or none can be found."""
        if isinstance(fact, Signed):
            try:
                sign = self.sign(fact.value)
            except NoValueError:
                return None
            return None if sign is None else sign in fact.signs
        decisive = not isinstance(fact, All)
        answer: bool | None = not decisive
        for part in fact.parts:
            truth = self.holds(part)
            if truth is decisive:
                return decisive
            answer = None if truth is None else answer
        return answer

    def shown(self, expression: sp.Expr, digits: int = 20) -> sp.Expr:
        """The value as a fraction, or as a Float if it is irrational."""
        value = self.value(expression, PRECISIONS[1])
        if isinstance(value, arb) and value.rel_accuracy_bits() < 4 * digits:
            value = self.value(expression, PRECISIONS[2])
        if isinstance(value, fmpq):
            return sp.Rational(int(value.p), int(value.q))
        return sp.S.Zero if value.contains(0) else sp.Float(value.str(digits, radius=False), digits)

    def _value(self, node: sp.Basic, known: dict[sp.Basic, Number]) -> Number:
        if node not in known:
            value = self._computed(node, known)
            if isinstance(value, arb) and not value.is_finite():
                raise ImpreciseError
            known[node] = value
        return known[node]

    def _computed(self, node: sp.Basic, known: dict[sp.Basic, Number]) -> Number:
        if node.is_Rational:
            return fmpq(node.p, node.q)
        if node in self.values:
            given = self.values[node]
            return self._value(given, known) if isinstance(given, sp.Basic) else given
        if node.is_Add or node.is_Mul:
            return reduce(add if node.is_Add else mul, [self._value(a, known) for a in node.args])
        if node.is_Pow:
            return _power(self._value(node.base, known), self._value(node.exp, known))
        if isinstance(node, Series):
            return self._series(node, known)
        if isinstance(node, KINKS):
            return self._kink(node, known)
        if isinstance(node, Call) and node.name in self.data and not any(node.orders):
            return self._tabulated(node, self._value(node.arguments[0], known))
        if node in (sp.E, sp.pi):
            return arb.const_e() if node is sp.E else arb.pi()
        if node in (sp.nan, sp.zoo, sp.I, sp.oo, -sp.oo):
            raise NoValueError
        if isinstance(node, sp.Function):
            return _function(node.func, [self._value(a, known) for a in node.args])
        if node.is_Symbol or isinstance(node, Call):
            raise UnsupportedError(f"{node.name} has no value")
        raise UnsupportedError(f"{type(node).__name__} is not supported")

    def _kink(self, node: sp.Expr, known: dict[sp.Basic, Number]) -> Number:
        def holds(fact: Fact) -> bool:
            if isinstance(fact, Signed):
                return _sign(self._value(fact.value, known)) in fact.signs
            return (all if isinstance(fact, All) else any)(map(holds, fact.parts))

        for value, condition in cases(node):
            if holds(condition):
                return self._value(value, known)
        raise NoValueError

    def _series(self, node: sp.Expr, known: dict[sp.Basic, Number]) -> Number:
        *inner, (index, first, last) = node.limits
        term = node.func(node.function, *inner) if inner else node.function
        start = _whole(self._value(first, known))
        end = self.last_index(node, known) if last is sp.oo else _whole(self._value(last, known))
        self._spent += max(0, end - start)
        if self._spent > self._terms:
            raise NoValueError
        total, combine = (fmpq(0), add) if isinstance(node, sp.Sum) else (fmpq(1), mul)
        outer = {part: value for part, value in known.items() if index not in symbols(part)}
        for position in range(start, end + 1):
            total = combine(total, self._value(term, {**outer, index: fmpq(position)}))
            if isinstance(total, fmpq) and total.height_bits() > _MOST_EXACT_BITS:
                total = arb(total)
        return total

    def last_index(self, node: sp.Expr, known: dict[sp.Basic, Number] | None = None) -> int:
        """Where an infinite sum ends because a factor's data, such as survivors, are used up."""
        index = node.limits[-1][0]
        for call in sp.Mul.make_args(node.function) if isinstance(node, sp.Sum) else ():
            table = self.data.get(call.name) if isinstance(call, Call) else None
            if table and table.after == 0 and index not in symbols(call.arguments[0] - index):
                shift = _whole(self._value(call.arguments[0] - index, known or {}))
                return table.first + len(table.values) - shift
        raise UnsupportedError("an infinite sum or product has no closed form")

    def _tabulated(self, call: Call, argument: Number) -> Number:
        is_whole = isinstance(argument, fmpq) and argument.q == 1
        value = self.data[call.name].at(int(argument.p)) if is_whole else None
        if value is None:
            raise UnsupportedError(f"the data for {call.name} have no value at {argument}")
        return fmpq(value.p, value.q)


def _sign(value: Number) -> int:
    if value > 0 or value < 0 or value == 0:
        return 1 if value > 0 else -1 if value < 0 else 0
    raise ImpreciseError


def _whole(value: Number) -> int:
    if not isinstance(value, fmpq) or value.q != 1:
        raise ImpreciseError
    return int(value.p)


def _power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, fmpq) and exponent.q == 1:
        if exponent < 0 and _sign(base) == 0:
            raise NoValueError
        if isinstance(base, fmpq):
            is_small = base.height_bits() * abs(exponent.p) <= _MOST_EXACT_BITS
            if is_small or base in (0, 1, -1):
                return base ** int(exponent.p if is_small else 2 + exponent.p % 2)
        elif base.contains(0):  # flint gives nan for a power of such a ball
            return arb(0, (base.abs_upper() ** exponent.p).upper()) if exponent else fmpq(1)
        return arb(base) ** exponent.p
    sign = _sign(base)
    if sign < 0 and isinstance(exponent, arb) and exponent.contains_integer():
        raise ImpreciseError
    if sign < 0 or (sign == 0 and _sign(exponent) < 0):
        raise NoValueError
    if sign == 0 or base == 1:
        return fmpq(sign)
    if isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q <= base.height_bits():
        root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
        if root ** int(exponent.q) == base:
            return _power(root, fmpq(exponent.p))
    return arb(base) ** arb(exponent)


def _function(function: type, arguments: list[Number]) -> Number:
    first = arguments[0]
    if function is sp.exp:
        return fmpq(1) if first == 0 else arb(first).exp()
    if function is sp.log:
        if _sign(first) <= 0:
            raise NoValueError
        return fmpq(0) if first == 1 else arb(first).log()
    if function in (sp.floor, sp.ceiling):
        whole = first.floor() if function is sp.floor else first.ceil()
        if isinstance(whole, arb) and (whole := whole.unique_fmpz()) is None:
            raise ImpreciseError
        return fmpq(whole)
    if function in (sp.factorial, sp.binomial, sp.Mod):
        if not all(isinstance(a, fmpq) and abs(a) <= _MOST_EXACT_BITS for a in arguments):
            raise ImpreciseError
        exact = function(*(sp.Rational(int(a.p), int(a.q)) for a in arguments))
        if not exact.is_Rational:
            raise ImpreciseError
        return fmpq(exact.p, exact.q)
    if function in _SMOOTH and len(arguments) == 1:
        return getattr(arb(first), _SMOOTH[function])()
    raise UnsupportedError(f"the function {function.__name__} is not supported")
