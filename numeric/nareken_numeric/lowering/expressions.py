"""Sympy expressions as graphs: one division for a product, powers by squaring, few exp calls."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from typing import Self

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_numeric import graph
from nareken_numeric.graph import INFINITY, NAN, ONE, ZERO, Node, apply, equal, select
from nareken_numeric.lowering import logarithms, polynomials, quadrature, series
from nareken_numeric.lowering.bounds import bounds
from nareken_numeric.lowering.lookups import looked_up
from nareken_numeric.lowering.tails import Guarded, PowerTail, Tail
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.operators import At
from nareken_symbolic.core.primitives import PRIMITIVES, Pieces
from nareken_symbolic.core.system import System, Tabulated
from nareken_symbolic.core.trees import BINDERS, contains, symbols
from nareken_symbolic.solve.stages import AtPoint, Provided, Stages

LONGEST_SQUARING = 256  # the rounding error of a power by squaring grows with its exponent
LONGEST_FALLING = 8  # factors of a binomial coefficient that is written out
LAMBERT_STEPS, HALLEY_STEPS = 5, 3
STEEPEST_POWER, NEAR_ONE = 1e9, 1e-6  # such a power of a rounded sum has under 7 digits


def _gamma(x: Node) -> Node:
    return select(equal(x, 0), NAN, apply("gamma", x))  # languages disagree at this one pole


def _lambert_w(x: Node) -> Node:
    """Newton's method on w = log(x/w), from Winitzki's estimate; near -1/e, a series."""
    gap = apply("sqrt", 2 * graph.multiply_add(graph.node(math.e), x, 1))
    near = graph.horner(gap, (-1, 1, -1 / 3, 11 / 72, -43 / 540, 769 / 17280, -221 / 8505))
    log = apply("log1p", x)
    w = select(x < -0.3, near, log * (1 - apply("log1p", log) / (2 + log)))
    for _ in range(LAMBERT_STEPS):
        w = w / (1 + w) * (1 + apply("log", x / w))
    return select(equal(x, 0), 0, select(gap < 0.01, near, w))


def _inverse_erf(x: Node) -> Node:
    """Halley's method, from Winitzki's estimate."""
    size, log = abs(x), apply("log1p", -x) + apply("log1p", x)
    middle = 2 / (math.pi * 0.147) + log / 2
    w = apply("sqrt", abs(apply("sqrt", middle * middle - log / 0.147) - middle))
    for _ in range(HALLEY_STEPS):
        excess = select(size < 0.5, apply("erf", w) - size, (1 - size) - apply("erfc", w))
        step = excess * apply("exp", w * w) * (math.sqrt(math.pi) / 2)
        w = w - step / (1 + w * step)
    return select(abs(x) < 1e-9, x * (math.sqrt(math.pi) / 2), select(x < 0, -w, w))


def _operation(op: str) -> Callable[..., Node]:
    return lambda *args: apply(op, *args)


# A primitive that is not here is computed by the formula or the cases in its row of the table.
FUNCTIONS: Mapping[type, Callable[..., Node]] = {
    **{
        kind: _operation(row.method)
        for kind, row in PRIMITIVES.items()
        if row.method in graph.LIBRARY_FUNCTIONS
    },
    sp.loggamma: lambda x: select(x > 0, apply("lgamma", x), NAN),
    sp.gamma: _gamma,
    sp.factorial: lambda n: _gamma(n + 1),
    sp.LambertW: _lambert_w,
    sp.erfinv: _inverse_erf,
    sp.Abs: abs,
    sp.Min: lambda *args: reduce(_operation("min"), args),
    sp.Max: lambda *args: reduce(_operation("max"), args),
    sp.And: lambda *args: graph.every(args),
    sp.Or: lambda *args: reduce(Node.__or__, args),
}
STEP_FUNCTIONS: Mapping[type, Callable[..., Node]] = {
    sp.floor: _operation("floor"),
    sp.ceiling: lambda x: -apply("floor", -x),
    sp.Lt: Node.__lt__,
    sp.Le: Node.__le__,
    sp.Gt: Node.__gt__,
    sp.Ge: Node.__ge__,
    sp.Eq: equal,
    sp.Ne: lambda x, y: (x < y) | (x > y),
}


class Lowering(AtPoint[Node]):
    """Turns expressions into nodes, given a node for each input."""

    literal = False

    def __init__(self, system: System, stages: Stages, inputs: Mapping[sp.Basic, Node]) -> None:
        super().__init__(stages, inputs)
        self.system, self.bounds = system, bounds(system)

    def given(self, values: Mapping[sp.Basic, Node]) -> Self:
        inner = super().given(values)
        vars(inner).pop("_for_steps", None)
        return inner

    def is_positive(self, expression: sp.Expr) -> bool:
        return self.bounds.is_positive(expression)

    def argument(self, expression: sp.Expr) -> Node:
        """For use in a function, which might turn an infinity of the wrong sign into a number."""
        value = self(expression)
        if self.bounds.may_change_sign_at_a_pole(expression):
            return select(abs(value) < INFINITY, value, NAN)
        return value

    def kept(self, formula: sp.Expr) -> Node:
        return self.argument(formula)

    @cached_property
    def _for_steps(self) -> "Lowering":
        return self if self.literal else _Literal(self)

    def computed(self, expression: sp.Basic) -> Node:
        kind, args = expression.func, expression.args
        if expression is sp.true or expression is sp.false:
            return graph.TRUE if expression else graph.FALSE
        if isinstance(expression, sp.Sum | sp.Product):
            return series.lowered(expression, self)
        if isinstance(expression, sp.Integral):
            return quadrature.lowered(expression, self)
        if isinstance(expression, Tail | Guarded):
            return expression.lowered(self)
        if kind is Provided:
            return select(abs(self(args[1])) < INFINITY, self(args[0]), NAN)
        if isinstance(expression, AppliedUndef):
            return self._lookup(expression)
        if (number := _number(expression)) is not None:
            return graph.node(number)
        if kind is sp.Add:
            return self._sum(expression)
        if kind in (sp.Mul, sp.Pow, sp.exp):
            return self._product(expression)
        if kind is sp.log:
            return self._logarithm(args[0])
        if kind is sp.binomial:
            return self._binomial(*args)
        if kind in FUNCTIONS and not (kind is sp.LambertW and args[1:]):
            return FUNCTIONS[kind](*map(self.argument, args))
        if kind in STEP_FUNCTIONS:
            return STEP_FUNCTIONS[kind](*map(self._for_steps.argument, args))
        if (row := PRIMITIVES.get(kind)) and row.pieces:
            return self._by_cases(row.pieces(*args))
        if row and row.formula:
            return self._for_steps(row.formula(*args))
        if kind in (sp.Not, sp.Implies, sp.Xor, sp.Equivalent, sp.ITE):
            return self(expression.to_nnf(simplify=False))
        raise OutputError(
            f"Numeric functions do not support {kind.__name__}, in {str(expression)[:60]}.\n"
            "Write it with arithmetic, exp, log, Min, Max, Abs, floor, Piecewise, Sum or Integral."
        )

    def _by_cases(self, pieces: Pieces) -> Node:
        """nan where a condition that matters neither holds nor fails."""
        chosen = NAN
        for value, condition in reversed(pieces):
            if not self.bounds.has_value(condition):
                chosen = select(self._for_steps(~condition), chosen, NAN)
            chosen = select(self._for_steps(condition), self(value), chosen)
        return chosen

    def _logarithm(self, of: sp.Expr) -> Node:
        excess = _excess_over_one(of)
        direct = apply("log", self(of)) if excess is None else apply("log1p", self(excess))
        if not self.bounds.may_overflow(of):
            return direct
        return select(logarithms.is_modest(self(of)), direct, logarithms.scaled(of, self).logarithm)

    def _binomial(self, top: sp.Expr, bottom: sp.Expr) -> Node:
        if bottom.is_Integer and 0 <= bottom <= LONGEST_FALLING:
            return _multiplied([self(top) - j for j in range(bottom)]) / math.factorial(bottom)
        value = logarithms.binomial(top, bottom, self).value
        is_count = graph.every(
            logarithms.is_whole(self(x)) for x in (top, bottom) if not x.is_integer
        )
        return select(is_count, logarithms.nearest_whole(value), value)

    def _sum(self, expression: sp.Add) -> Node:
        if (nested := polynomials.by_horner(expression, self)) is not None:
            return nested
        if len(expression.args) == 2 and not self.literal:
            for unit, other in (expression.args, reversed(expression.args)):
                if (fraction := _cancelled(unit, other)) is not None:
                    return self(fraction)
                if isinstance(ratio := other / unit, sp.erf) or isinstance(-ratio, sp.erf):
                    tail = -ratio.args[0] if isinstance(ratio, sp.erf) else (-ratio).args[0]
                    return self(unit) * apply("erfc", self.argument(tail))
                if (difference := self._near_difference(unit, other)) is not None:
                    return difference
        return self._term_by_term(expression.args)

    def _term_by_term(self, terms: Sequence[sp.Expr]) -> Node:
        added = [term for term in terms if not term.could_extract_minus_sign()]
        taken = [-term for term in terms if term.could_extract_minus_sign()]
        return reduce(Node.__sub__, map(self, taken), graph.total(map(self, added)))

    def _near_difference(self, unit: sp.Expr, other: sp.Expr) -> Node | None:
        """unit + other as -unit*(ratio - 1), where that keeps digits and adds no pole."""
        ratio = -other / unit
        is_as_written = ratio in sp.Mul.make_args(other)
        if not is_as_written and ratio.as_base_exp()[1] == -1:
            return None
        if (growth := self._less_one(ratio)) is None:
            return None
        near = -growth if unit == 1 else self(-unit) * growth
        if is_as_written:
            return near
        return select(abs(growth) < 1, near, self._term_by_term([unit, other]))

    def _less_one(self, power: sp.Expr) -> Node | None:
        """exp(x) - 1 or (1 + x)**n - 1, with all its digits for a small x."""
        base, exponent = power.as_base_exp()
        if base is sp.E:
            return apply("expm1", self.argument(exponent))
        if exponent == 1 or (excess := _excess_over_one(base)) is None:
            return None
        if self._compounding(base, exponent) is not None:
            return apply("expm1", self.argument(exponent) * self._logarithm(base))
        return self(excess) * self(PowerTail(1, excess, base, exponent))

    def _product(self, expression: sp.Expr) -> Node:
        coefficient, rest = expression.as_coeff_Mul(rational=True)
        above, below, logs = [], [], []
        large_above, large_below, has_large_logs, can_help = [], [], False, False
        for base, exponent in polynomials.exponents(rest).items():
            is_large = self.bounds.may_overflow(sp.Pow(base, exponent, evaluate=False))
            can_help |= is_large and (not exponent.is_Integer or logarithms.can_help(base))
            if base is sp.E or self._compounding(base, exponent) is not None:
                logs.append(
                    self.argument(exponent) * (ONE if base is sp.E else self._logarithm(base))
                )
                has_large_logs |= is_large
            elif exponent.is_Rational and exponent < 0:
                below.append(self._power(base, -exponent))
                large_below += below[-1:] * is_large
            else:
                above.append(self._power(base, exponent))
                large_above += above[-1:] * is_large
        if logs:
            above.append(apply("exp", graph.total(logs)))
            large_above += above[-1:] * has_large_logs
        # x/3 and 3*x/10 round better as they stand than with a rounded factor, if both are exact.
        top, bottom = abs(coefficient).as_numer_denom()
        if max(top, bottom) > 2**53 or not (bottom.p & (bottom.p - 1)):
            top, bottom = abs(coefficient), sp.S.One
        value = _multiplied([self(top), *above]) / _multiplied([self(bottom), *below])
        value = -value if coefficient < 0 else value
        large_above += [self(top)] * self.bounds.may_overflow(top)
        if len(large_above) + len(large_below) < 2:
            return value
        if not can_help:
            return select(graph.every(abs(x) < INFINITY for x in large_below), value, NAN)
        sides = (large_above, large_below)
        is_sound = graph.every(logarithms.is_modest(x, len(side)) for side in sides for x in side)
        return select(is_sound, value, logarithms.product(expression, self).value)

    def _compounding(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
        """The x of a power (1 + x)**n that should go through log1p, which never rounds 1 + x."""
        if self.literal or (exponent.is_number and abs(exponent) <= LONGEST_SQUARING):
            return None
        excess = _excess_over_one(base)
        return excess if excess is not None and self.is_positive(base) else None

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Node:
        if exponent.is_Rational and exponent.q <= 2 and exponent.p <= LONGEST_SQUARING:
            root = self(base) if exponent.q == 1 else apply("sqrt", self(base))
            value = graph.whole_power(root, exponent.p)
        else:
            x, y = self(base), self(exponent)
            value = apply("pow", x, y)
            if not (exponent.is_number or self.bounds.has_value(base)):
                value = select(abs(x) < INFINITY, value, NAN)  # C takes nan to the power 0 for 1
            if base.is_Add and not self.bounds.is_polynomial(exponent):
                value = select((abs(y) < STEEPEST_POWER) | (abs(x - 1) > NEAR_ONE), value, NAN)
            if not self.bounds.has_value(exponent):
                value = select(abs(y) < INFINITY, value, NAN)
        if exponent.is_Integer or not self.bounds.may_overflow(base):
            return value
        by_logs = logarithms.power(base, exponent, self).value
        return select(logarithms.is_modest(self(base)), value, by_logs)

    def _lookup(self, call: AppliedUndef) -> Node:
        data = self.system.settings.get(call.name)
        if not isinstance(data, Tabulated) or len(call.args) != data.arity:
            raise OutputError(
                f"The function {call.name} has no values, so {call} cannot be computed.\n"
                f"Give it a table or an sp.Lambda with model.calibrate({call.name}=...)."
            )
        if all(argument.is_Rational for argument in call.args):
            value = data.at(*(Fraction(x.p, x.q) for x in call.args))
            return NAN if value is None else self(value)
        starts = [*(data.rows or ())[:1], data.first]
        positions = (self._for_steps(x - start) for x, start in zip(call.args, starts, strict=True))
        return looked_up(call.name, data, *positions)


class _Literal(Lowering):
    """Powers do not go through logarithms, so that floor((1 + x)**n) is 8 at x = 1 and n = 3."""

    literal = True

    def __init__(self, usual: Lowering) -> None:
        super().__init__(usual.system, Stages(), {})
        self._usual = usual

    def given(self, values: Mapping[sp.Basic, Node]) -> Self:
        return type(self)(self._usual.given(values))

    def computed(self, expression: sp.Basic) -> Node:
        if expression.is_Symbol or isinstance(expression, At):
            return self._usual(expression)
        return super().computed(expression)


def _number(expression: sp.Basic) -> float | None:
    """The nearest double to a constant; nan if it is not real."""
    if symbols(expression) or not (isinstance(expression, sp.Expr) and expression.is_number):
        return None
    if contains((*BINDERS, Tail, Guarded, Provided, At), expression):
        return None
    value = expression if expression.is_Rational else expression.evalf(30)
    return float(value) if value.is_Number else math.nan


def _cancelled(unit: sp.Expr, fraction: sp.Expr) -> sp.Expr | None:
    """1 - (1 + g)/(1 + i) as (i - g)/(1 + i); None unless terms cancel exactly."""
    divisors = [f.base for f in sp.Mul.make_args(fraction) if f.is_Pow and f.exp == -1]
    if not unit.is_Rational or len(divisors) != 1:
        return None
    top, bottom = fraction * divisors[0], divisors[0]
    terms = [*sp.Add.make_args(top), *sp.Add.make_args(unit * bottom)]
    total = sp.Add(*terms)
    return total / bottom if len(sp.Add.make_args(total)) <= len(terms) - 2 else None


def _excess_over_one(expression: sp.Expr) -> sp.Expr | None:
    return expression - 1 if expression.is_Add and expression.args[0] is sp.S.One else None


def _multiplied(factors: list[Node]) -> Node:
    """The product, with the factors that do not change in a loop first."""
    if ZERO in factors:
        return ZERO
    return reduce(Node.__mul__, sorted(factors, key=lambda factor: len(factor.states)), ONE)
