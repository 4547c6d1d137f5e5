"""Sympy expressions as graphs: one division for a product, powers by squaring, few exp calls."""

import math
from collections.abc import Callable, Mapping
from functools import reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_numeric import graph
from nareken_numeric.graph import NAN, ONE, ZERO, Node, Table, apply, equal, select
from nareken_numeric.lowering import polynomials, series, signs
from nareken_numeric.lowering.tails import Guarded, PowerTail, Provided, Tail
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.system import System, Tabulated

LONGEST_SQUARING = 256  # the rounding error of a power by squaring grows with its exponent


def _sign(x: Node) -> Node:
    return select(x > 0, 1, select(x < 0, -1, x))


def _gamma(x: Node) -> Node:
    return select(equal(x, 0), NAN, apply("gamma", x))  # languages disagree at this one pole


def _binomial(n: Node, k: Node) -> Node:
    logs = apply("lgamma", n + 1) - apply("lgamma", k + 1) - apply("lgamma", n - k + 1)
    value, is_whole_k = apply("exp", logs), equal(k, apply("floor", k))
    is_count = is_whole_k & equal(n, apply("floor", n))
    in_triangle = select(is_count, apply("floor", value + 0.5), value)
    beyond = select(is_count & (n >= 0) | is_whole_k & (k < 0), 0, NAN)
    return select((k > -1) & (n - k > -1), in_triangle, beyond)


def _operation(op: str) -> Callable[..., Node]:
    return lambda *args: apply(op, *args)


FUNCTIONS: Mapping[type, Callable[..., Node]] = {
    **{getattr(sp, op): _operation(op) for op in graph.LIBRARY_FUNCTIONS if op != "lgamma"},
    sp.loggamma: lambda x: select(x > 0, apply("lgamma", x), NAN),
    sp.gamma: _gamma,
    sp.factorial: lambda n: _gamma(n + 1),
    sp.binomial: _binomial,
    sp.Abs: abs,
    sp.Min: lambda *args: reduce(_operation("min"), args),
    sp.Max: lambda *args: reduce(_operation("max"), args),
    sp.And: lambda *args: graph.every(args),
    sp.Or: lambda *args: reduce(Node.__or__, args),
}
STEP_FUNCTIONS: Mapping[type, Callable[..., Node]] = {
    sp.floor: _operation("floor"),
    sp.ceiling: lambda x: -apply("floor", -x),
    sp.frac: lambda x: x - apply("floor", x),
    sp.Mod: lambda x, y: x - y * apply("floor", x / y),
    sp.sign: _sign,
    sp.Heaviside: lambda x, middle: select(x > 0, 1, select(x < 0, 0, x + middle)),
    sp.KroneckerDelta: lambda x, y: select(equal(x, y), 1, 0),
    sp.Lt: Node.__lt__,
    sp.Le: Node.__le__,
    sp.Gt: Node.__gt__,
    sp.Ge: Node.__ge__,
    sp.Eq: equal,
    sp.Ne: lambda x, y: (x < y) | (x > y),
}


class Lowering:
    """Turns expressions into nodes, given a node for each symbol.

    With `literal`, powers are not rewritten through logarithms, so that floor((1 + x)**n) is 8
    at x = 1 and n = 3.
    """

    def __init__(
        self, system: System, symbols: Mapping[sp.Basic, Node], literal: bool = False
    ) -> None:
        self.system = system
        self.symbols = symbols
        self.literal = literal
        self._known: dict[sp.Basic, Node] = dict(symbols)
        self._for_steps = self if literal else Lowering(system, symbols, literal=True)

    def __call__(self, expression: sp.Basic) -> Node:
        if expression not in self._known:
            self._known[expression] = self._lowered(expression)
        return self._known[expression]

    def given(self, symbols: Mapping[sp.Basic, Node]) -> "Lowering":
        inner = Lowering(self.system, {**self.symbols, **symbols}, self.literal)
        # A sum is not shared by the graph itself, because each loop has its own variables.
        inner._known |= {
            known: node
            for known, node in self._known.items()
            if isinstance(known, sp.Sum | sp.Product) and not known.has(*symbols)
        }
        return inner

    def is_positive(self, expression: sp.Expr) -> bool:
        return signs.is_positive(expression, self.system)

    def _lowered(self, expression: sp.Basic) -> Node:
        kind, args = expression.func, expression.args
        if expression in (sp.true, sp.false):
            return graph.TRUE if expression else graph.FALSE
        if isinstance(expression, sp.Sum | sp.Product):
            return series.lowered(expression, self)
        if isinstance(expression, Tail | Guarded | Provided):
            return expression.lowered(self)
        if isinstance(expression, AppliedUndef):
            return self._lookup(expression)
        if (number := _number(expression)) is not None:
            return graph.node(number)
        if kind is sp.Add:
            return self._sum(expression)
        if kind in (sp.Mul, sp.Pow, sp.exp):
            return self._product(expression)
        if kind is sp.log:
            excess = _excess_over_one(args[0])
            return apply("log", self(args[0])) if excess is None else apply("log1p", self(excess))
        if kind is sp.Piecewise:
            chosen = NAN
            for value, condition in reversed(args):
                chosen = select(self._for_steps(condition), self(value), chosen)
            return chosen
        if kind in FUNCTIONS:
            return FUNCTIONS[kind](*map(self, args))
        if kind in STEP_FUNCTIONS:
            return STEP_FUNCTIONS[kind](*map(self._for_steps, args))
        if kind in (sp.Not, sp.Implies, sp.Xor, sp.Equivalent, sp.ITE):
            return self(expression.to_nnf(simplify=False))
        raise OutputError(
            f"Numeric functions do not support {kind.__name__}, in {str(expression)[:60]}.\n"
            "Write it with arithmetic, exp, log, Min, Max, Abs, floor, Piecewise, Sum or Product."
        )

    def _sum(self, expression: sp.Add) -> Node:
        if (nested := polynomials.by_horner(expression, self)) is not None:
            return nested
        if len(expression.args) == 2 and not self.literal:
            for unit, other in (expression.args, reversed(expression.args)):
                if (fraction := _cancelled(unit, other)) is not None:
                    return self(fraction)
                if (growth := self._less_one(-other / unit)) is not None:
                    return -growth if unit == 1 else self(-unit) * growth
        added = [term for term in expression.args if not term.could_extract_minus_sign()]
        taken = [-term for term in expression.args if term.could_extract_minus_sign()]
        return reduce(Node.__sub__, map(self, taken), graph.total(map(self, added)))

    def _less_one(self, power: sp.Expr) -> Node | None:
        """exp(x) - 1 or (1 + x)**n - 1, with all its digits for a small x."""
        base, exponent = power.as_base_exp()
        if base is sp.E:
            return apply("expm1", self(exponent))
        if exponent == 1 or (excess := _excess_over_one(base)) is None:
            return None
        if self._compounding(base, exponent) is not None:
            return apply("expm1", self(exponent) * apply("log1p", self(excess)))
        return self(excess) * self(PowerTail(1, excess, base, exponent))

    def _product(self, expression: sp.Expr) -> Node:
        coefficient, rest = expression.as_coeff_Mul(rational=True)
        above, below, logarithms = [], [], []
        for base, exponent in polynomials.exponents(rest).items():
            if base is sp.E:
                logarithms.append(self(exponent))
            elif (excess := self._compounding(base, exponent)) is not None:
                logarithms.append(self(exponent) * apply("log1p", self(excess)))
            elif exponent.is_Rational and exponent < 0:
                below.append(self._power(base, -exponent))
            else:
                above.append(self._power(base, exponent))
        if logarithms:
            above.append(apply("exp", graph.total(logarithms)))
        # x/3 and 3*x/10 round better as they stand than with a rounded factor, if both are exact.
        top, bottom = abs(coefficient).as_numer_denom()
        if max(top, bottom) > 2**53 or not (bottom.p & (bottom.p - 1)):
            top, bottom = abs(coefficient), sp.S.One
        value = _multiplied([self(top), *above]) / _multiplied([self(bottom), *below])
        return -value if coefficient < 0 else value

    def _compounding(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
        """The x of a power (1 + x)**n that should go through log1p, which never rounds 1 + x."""
        if self.literal or (exponent.is_number and abs(exponent) <= LONGEST_SQUARING):
            return None
        excess = _excess_over_one(base)
        return excess if excess is not None and self.is_positive(base) else None

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Node:
        if exponent.is_Rational and exponent.q <= 2 and exponent.p <= LONGEST_SQUARING:
            root = self(base) if exponent.q == 1 else apply("sqrt", self(base))
            return graph.whole_power(root, exponent.p)
        return apply("pow", self(base), self(exponent))

    def _lookup(self, call: AppliedUndef) -> Node:
        data = self.system.settings.get(call.name)
        if not isinstance(data, Tabulated) or len(call.args) != 1:
            raise OutputError(
                f"The function {call.name} has no values, so {call} cannot be computed.\n"
                f"Give it a table or an sp.Lambda with model.calibrate({call.name}=...)."
            )
        if call.args[0].is_Integer:
            value = data.at(int(call.args[0]))
            return NAN if value is None else self(value)
        position = self._for_steps(call.args[0] - data.first)
        values = data.values if data.after is None else (*data.values, data.after)
        if data.after is not None:
            position = apply("min", position, len(data.values))
        return apply("lookup", position, data=Table(call.name, tuple(map(float, values))))


def _number(expression: sp.Basic) -> float | None:
    """The nearest double to a constant; nan if it is not real."""
    if not (isinstance(expression, sp.Expr) and expression.is_number):
        return None
    if expression.has(sp.Sum, sp.Product, Tail, Guarded, Provided):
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
