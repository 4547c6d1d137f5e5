"""Dynare's expressions, as sympy."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import sympy as sp

from nareken_symbolic.dynare.scanner import NAME, NUMBER, Scanner

_LONGEST_NUMBER, _LARGEST_EXPONENT = 400, 1000
_LONGEST_POWER = 10_000  # bits that sympy may need to work out a power of a number
_DIGITS = 60
_COMPARISONS = (
    {"==": sp.Eq, "!=": sp.Ne},
    {"<": sp.Lt, ">": sp.Gt, "<=": sp.Le, ">=": sp.Ge},
)


def _normcdf(x: sp.Expr, mean: sp.Expr = sp.S.Zero, deviation: sp.Expr = sp.S.One) -> sp.Expr:
    return (1 + sp.erf((x - mean) / (deviation * sp.sqrt(2)))) / 2


def _normpdf(x: sp.Expr, mean: sp.Expr = sp.S.Zero, deviation: sp.Expr = sp.S.One) -> sp.Expr:
    return sp.exp(-(((x - mean) / deviation) ** 2) / 2) / (deviation * sp.sqrt(2 * sp.pi))


def _extreme(kind: type, x: sp.Expr, y: sp.Expr) -> sp.Expr:
    return kind(x, y, evaluate=bool(x.is_Rational and y.is_Rational))


_AS_IN_SYMPY = "exp sin cos tan asin acos atan sinh cosh tanh erf erfc sign"
FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **{name: getattr(sp, name) for name in _AS_IN_SYMPY.split()},
    "log": lambda x: sp.log(x),
    "ln": lambda x: sp.log(x),
    "log10": lambda x: sp.log(x) / sp.log(10),
    "sqrt": lambda x: sp.sqrt(x),
    "cbrt": lambda x: sp.sign(x) * sp.cbrt(sp.Abs(x)),
    "abs": sp.Abs,
    "asinh": lambda x: sp.log(x + sp.sqrt(x**2 + 1)),
    "acosh": lambda x: sp.log(x + sp.sqrt(x**2 - 1)),
    "atanh": lambda x: sp.log((1 + x) / (1 - x)) / 2,
    "max": partial(_extreme, sp.Max),
    "min": partial(_extreme, sp.Min),
    "normcdf": _normcdf,
    "normpdf": _normpdf,
}


@dataclass(frozen=True)
class Expressions:
    """`named` gives the meaning of a name that has just been taken, and may read on."""

    scanner: Scanner
    named: Callable[[str, "Expressions"], sp.Expr]

    def read(self, level: int = 0) -> sp.Expr:
        """A comparison is 1 if it holds, and else 0."""
        if level == len(_COMPARISONS):
            return self._sum()
        found = self.read(level + 1)
        while sign := self.scanner.accept(*_COMPARISONS[level]):
            holds = _COMPARISONS[level][sign](found, self.read(level + 1))
            found = sp.Piecewise((1, holds), (0, True))
        return found

    def arguments(self) -> list[sp.Expr]:
        self.scanner.expect("(")
        found = [self.read()]
        while self.scanner.accept(","):
            found.append(self.read())
        self.scanner.expect(")")
        return found

    def call(self, name: str) -> sp.Expr:
        """Of one of the `FUNCTIONS`."""
        arguments = self.arguments()
        try:
            return self._finite(FUNCTIONS[name.lower()](*arguments))
        except (TypeError, ValueError):
            raise self.scanner.error(
                f"{name} cannot take these arguments", "Correct them"
            ) from None

    def _sum(self) -> sp.Expr:
        terms = [self._product()]
        while sign := self.scanner.accept("+", "-"):
            terms.append(self._product() if sign == "+" else -self._product())
        return sp.Add(*terms)

    def _product(self) -> sp.Expr:
        factors = [self._signed(self._power)]
        while sign := self.scanner.accept("*", "/"):
            factor = self._signed(self._power)
            factors.append(factor if sign == "*" else self._finite(sp.Pow(factor, -1)))
        return self._finite(shortened(sp.Mul(*factors)))

    def _signed(self, operand: Callable[[], sp.Expr]) -> sp.Expr:
        if sign := self.scanner.accept("+", "-"):
            return self._signed(operand) if sign == "+" else -self._signed(operand)
        return operand()

    def _power(self) -> sp.Expr:
        found = self._atom()
        while self.scanner.accept("^"):  # from the left, as in MATLAB
            exponent = self._signed(self._atom)
            if exponent.is_Rational and abs(exponent) > _LARGEST_EXPONENT:
                raise self.scanner.error("a power is too high", "Write it with exp and log")
            found = self._finite(power(found, exponent))
        return found

    def _atom(self) -> sp.Expr:
        scanner = self.scanner
        if scanner.accept("("):
            inner = self.read()
            scanner.expect(")")
            return inner
        if NAME.fullmatch(scanner.next):
            return self.named(scanner.take(), self)
        if not (number := NUMBER.fullmatch(scanner.next)):
            raise scanner.unexpected("a number, a name or (")
        if len(number[0]) > _LONGEST_NUMBER or abs(int(number[2] or 0)) > _LONGEST_NUMBER:
            raise scanner.error(f"{number[0][:30]} is beyond floating point", "Correct it")
        scanner.take()
        return sp.Rational(number[1]) * sp.Integer(10) ** int(number[2] or 0)

    def _finite(self, value: sp.Expr) -> sp.Expr:
        if value.is_number and (value.has(sp.zoo, sp.nan, sp.oo) or value.is_real is False):
            raise self.scanner.error("this has no real value", "Look for 1/0 or log(0)")
        return value


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """A number such as 1.0123^0.3612345 is rounded: sympy would need millions of digits."""
    number, _ = base.as_coeff_Mul()
    is_worked_out = exponent.is_Rational and abs(number) not in (0, 1)
    if is_worked_out and _bits(number) * max(exponent.q, abs(exponent.p)) > _LONGEST_POWER:
        size = abs(number).evalf(_DIGITS) ** exponent.evalf(_DIGITS)
        return _rounded(size) * (base / abs(number)) ** exponent
    return base**exponent


def shortened(value: sp.Expr) -> sp.Expr:
    """A fraction is rounded once it has thousands of digits, as after many steps of a loop."""
    is_long = value.is_Rational and _bits(value) > _LONGEST_POWER
    return _rounded(value.evalf(_DIGITS)) if is_long else value


def _bits(number: sp.Rational) -> int:
    return int(max(number.p.bit_length(), number.q.bit_length()))


def _rounded(number: sp.Float) -> sp.Expr:
    """Beyond floating point it has no value, as in MATLAB."""
    return sp.Rational(number) if 1e-308 < abs(number) < 1e308 else sp.nan
