"""The table of primitives: one row for each function that a formula may use.

A function with no row is refused by name. Sums, products and powers are not functions here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Any

import sympy as sp

from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.ranges import Range

Pieces = list[tuple[sp.Expr, sp.Basic]]
"""Values with conditions, of which the first that holds applies."""


class Smoothness(IntEnum):
    JUMPS = 0
    KINKS = 1
    ANALYTIC = 2  # wherever it has a value
    ENTIRE = 3


def _always(*_: sp.Expr) -> sp.Basic:
    return sp.true


@dataclass(frozen=True)
class Primitive:
    """What is known of a function. Each callable takes the function's arguments.

    spellings   the names under which it is read; sympy prints it
    method      its name in mpmath and in FLINT, which give its value and its enclosure
    real        where it is real: this fails on open sets
    regular     where it has no pole
    bounds      all of its values
    slope       its derivative in the first argument
    pieces      its cases, if it is defined by cases
    formula     the same in other primitives, if it has one; this is what the provers see
    """

    spellings: str
    smoothness: Smoothness
    method: str = ""
    real: Callable[..., sp.Basic] = _always
    regular: Callable[..., sp.Basic] = _always
    bounds: Range = Range()  # noqa: RUF009
    slope: Callable[[sp.Expr], sp.Expr] | None = None
    pieces: Callable[..., Pieces] | None = None
    formula: Callable[..., sp.Expr | None] | None = None

    @property
    def is_smooth(self) -> bool:
        return self.smoothness >= Smoothness.ANALYTIC


_ge, _gt, _le, _lt, _eq, _ne = (
    partial(kind, evaluate=False) for kind in (sp.Ge, sp.Gt, sp.Le, sp.Lt, sp.Eq, sp.Ne)
)
_ZERO, _ONE = sp.S.Zero, sp.S.One


def _entire(name: str, slope: Callable[[sp.Expr], sp.Expr], bounds: str | None = None) -> Primitive:
    return Primitive(name, Smoothness.ENTIRE, name, bounds=Range.read(bounds), slope=slope)


def _arc(name: str, side: int, bounds: str) -> Primitive:
    return Primitive(
        name,
        Smoothness.ANALYTIC,
        name,
        real=lambda x: _le(x**2, 1),
        bounds=Range.read(bounds),
        slope=lambda x: side / sp.sqrt(1 - x**2),
    )


def _gamma(name: str, shift: int) -> Primitive:
    """Among whole numbers its poles are no thin set."""
    return Primitive(
        "factorial" if shift else "",
        Smoothness.ANALYTIC,
        name,
        real=lambda x: _ge(x + shift, 1) if x.is_integer else sp.true,
        regular=lambda x: sp.true if x.is_integer else _gt(x + shift, 0) | _ne(x, sp.floor(x)),
    )


def _extreme(kind: type, wins: Callable[..., sp.Basic]) -> Primitive:
    def pieces(first: sp.Expr, *rest: sp.Expr) -> Pieces:
        other = kind(*rest, evaluate=False) if rest[1:] else rest[0]
        return [(first, wins(first, other)), (other, sp.true)]

    return Primitive(f"{kind.__name__.lower()} {kind.__name__}", Smoothness.KINKS, pieces=pieces)


def _step(x: sp.Expr, below: sp.Expr, at: sp.Expr) -> Pieces:
    return [(_ONE, _gt(x, 0)), (below, _lt(x, 0)), (at, sp.true)]


def _modulus(z: sp.Expr) -> sp.Expr | None:
    """That of a + b sqrt(c), such as a root of a quadratic, is real for a negative c too."""
    roots = [p for p in z.atoms(sp.Pow) if not p.exp.is_integer and not p.base.is_number]
    if len(roots) != 1 or roots[0].exp is not sp.S.Half or not roots[0].base.is_Add:
        return None
    linear = z.xreplace({roots[0]: (y := sp.Dummy())})
    if not linear.is_polynomial(y) or (b := linear.diff(y)).has(y):
        return None
    a, c = linear.xreplace({y: _ZERO}), roots[0].base
    return sp.Piecewise(
        (sp.Max(z, -z, evaluate=False), _ge(c, 0)), (sp.sqrt(a**2 - b**2 * c), sp.true)
    )


def _bell(x: sp.Expr) -> sp.Expr:
    return 2 * sp.exp(-(x**2)) / sp.sqrt(sp.pi)


PRIMITIVES: dict[type, Primitive] = {
    sp.exp: _entire("exp", sp.exp, "(0, inf)"),
    sp.sin: _entire("sin", sp.cos, "[-1, 1]"),
    sp.cos: _entire("cos", lambda x: -sp.sin(x), "[-1, 1]"),
    sp.sinh: _entire("sinh", sp.cosh),
    sp.cosh: _entire("cosh", sp.sinh, "[1, inf)"),
    sp.erf: _entire("erf", _bell, "(-1, 1)"),
    sp.erfc: _entire("erfc", lambda x: -_bell(x), "(0, 2)"),
    sp.erfinv: Primitive(
        "erfinv",
        Smoothness.ANALYTIC,
        "erfinv",
        real=lambda x: _le(x**2, 1),
        regular=lambda x: _ne(x**2, 1),
        slope=lambda x: 1 / _bell(sp.erfinv(x)),
    ),
    sp.tanh: Primitive(
        "tanh",
        Smoothness.ANALYTIC,
        "tanh",
        bounds=Range.read("(-1, 1)"),
        slope=lambda x: 1 - sp.tanh(x) ** 2,
    ),
    sp.atan: Primitive(
        "atan",
        Smoothness.ANALYTIC,
        "atan",
        bounds=Range.read("(-1.5708, 1.5708)"),
        slope=lambda x: 1 / (1 + x**2),
    ),
    sp.asin: _arc("asin", 1, "(-1.5708, 1.5708)"),
    sp.acos: _arc("acos", -1, "[0, 3.1416)"),
    sp.tan: Primitive(
        "tan",
        Smoothness.ANALYTIC,
        "tan",
        regular=lambda x: _ne(sp.cos(x), 0),
        slope=lambda x: 1 + sp.tan(x) ** 2,
    ),
    sp.log: Primitive(
        "ln log",
        Smoothness.ANALYTIC,
        "log",
        real=lambda x: _ge(x, 0),
        regular=lambda x: _ne(x, 0),
        slope=lambda x: 1 / x,
    ),
    sp.LambertW: Primitive(
        "",
        Smoothness.ANALYTIC,
        "lambertw",
        real=lambda x: _ge(x, -1 / sp.E),
        bounds=Range.read("[-1, inf)"),
        slope=lambda x: 1 / (x + sp.exp(sp.LambertW(x))),
    ),
    sp.gamma: _gamma("gamma", 0),
    sp.factorial: _gamma("factorial", 1),
    sp.binomial: Primitive(
        "binomial",
        Smoothness.ANALYTIC,
        "binomial",
        regular=lambda n, k: sp.true if k.is_integer else _gt(n, -1) | _ne(n, sp.floor(n)),
    ),
    sp.Abs: Primitive(
        "abs Abs",
        Smoothness.KINKS,
        pieces=lambda x: [(x, _ge(x, 0)), (-x, sp.true)],
        formula=_modulus,
    ),
    sp.Max: _extreme(sp.Max, _ge),
    sp.Min: _extreme(sp.Min, _le),
    sp.Piecewise: Primitive(
        "Piecewise", Smoothness.JUMPS, pieces=lambda *pairs: [tuple(pair) for pair in pairs]
    ),
    sp.sign: Primitive("sign sgn", Smoothness.JUMPS, pieces=lambda x: _step(x, -_ONE, _ZERO)),
    sp.Heaviside: Primitive("", Smoothness.JUMPS, pieces=lambda x, at: _step(x, _ZERO, at)),
    sp.KroneckerDelta: Primitive(
        "", Smoothness.JUMPS, pieces=lambda x, y: [(_ONE, _eq(x, y)), (_ZERO, sp.true)]
    ),
    sp.floor: Primitive("floor", Smoothness.JUMPS, slope=lambda _: _ZERO),
    sp.ceiling: Primitive("ceil ceiling", Smoothness.JUMPS, slope=lambda _: _ZERO),
    sp.frac: Primitive("", Smoothness.JUMPS, formula=lambda x: x - sp.floor(x)),
    sp.Mod: Primitive(
        "",
        Smoothness.JUMPS,
        regular=lambda _, y: _ne(y, 0),
        formula=lambda x, y: x - y * sp.floor(x / y),
    ),
}


def _kinds(test: Callable[[Primitive], object]) -> tuple[type[Any], ...]:
    return tuple(kind for kind, row in PRIMITIVES.items() if test(row))


BY_CASES = _kinds(lambda row: row.pieces)
JUMPS = _kinds(lambda row: row.smoothness is Smoothness.JUMPS)
NOT_SMOOTH = _kinds(lambda row: not row.is_smooth)
ENTIRE = _kinds(lambda row: row.smoothness is Smoothness.ENTIRE)
SMOOTH_EVERYWHERE = _kinds(lambda row: row.is_smooth and row.real is row.regular is _always)
WITH_POLES = _kinds(lambda row: row.regular is not _always)


def primitive(call: sp.Basic) -> Primitive:
    if type(call) not in PRIMITIVES:
        raise UnsupportedError(f"the function {type(call).__name__} is not supported")
    return PRIMITIVES[type(call)]
