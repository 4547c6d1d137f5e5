"""The slips that authors make, planted in a formula. This shares no code with the repairs."""

from collections.abc import Iterator, Sequence
from random import Random

import sympy as sp
from sympy.core.function import AppliedUndef

Parameters = Sequence[sp.Symbol]


def sign(part: sp.Expr, _: Parameters) -> Iterator[sp.Expr]:
    yield from (part - 2 * term for term in (part.args if part.is_Add else ()))


def index(part: sp.Expr, _: Parameters) -> Iterator[sp.Expr]:
    if isinstance(part, AppliedUndef):
        for n, argument in enumerate(part.args):
            yield from (with_argument(part, n, argument + step) for step in (1, -1))


def exponent(part: sp.Expr, _: Parameters) -> Iterator[sp.Expr]:
    if part.is_Pow and part.exp != -1:
        yield from (part.base**wrong for wrong in (part.exp + 1, part.exp - 1, -part.exp))


def bound(part: sp.Expr, _: Parameters) -> Iterator[sp.Expr]:
    if isinstance(part, sp.Sum | sp.Product):
        k, first, last = part.limits[-1]
        for ends in ((first + 1, last), (first - 1, last), (first, last + 1), (first, last - 1)):
            yield with_argument(part, len(part.args) - 1, sp.Tuple(k, *ends))


def symbol(part: sp.Expr, parameters: Parameters) -> Iterator[sp.Expr]:
    if part in parameters:
        yield from (other for other in parameters if other.is_integer == part.is_integer)


def factor(part: sp.Expr, _: Parameters) -> Iterator[sp.Expr]:
    yield from (part / lost for lost in (part.args if part.is_Mul else ()) if lost != -1)


def bracket(part: sp.Expr, _: Parameters) -> Iterator[sp.Expr]:
    """a (b + c) as a b + c, a/(b + c) as a/b + c, (b + c)^n as b + c^n; likewise an exponent."""
    for inner in part.args if part.is_Mul else ():
        base, power = inner.as_base_exp()
        if base.is_Add and power in (1, -1):
            first, *others = as_written(base)
            yield part / inner * first**power + sp.Add(*others)
    if part.is_Pow and part.base.is_Add and part.exp != -1:
        *others, last = as_written(part.base)
        yield sp.Add(*others) + last**part.exp
    if part.is_Pow and part.exp.is_Add:
        first, *others = as_written(part.exp)
        yield part.base**first + sp.Add(*others)


def digits(part: sp.Expr, _: Parameters) -> Iterator[sp.Expr]:
    typed = f"{float(abs(part)):g}" if part.is_Rational else ""
    if typed and sp.Rational(typed) == abs(part) and part.q != 2:
        for n in range(len(typed) - 1):
            if typed[n : n + 2].isdigit():
                swapped = typed[:n] + typed[n + 1] + typed[n] + typed[n + 2 :]
                yield sp.sign(part) * sp.Rational(swapped)


SLIPS = {s.__name__: s for s in (sign, index, exponent, bound, symbol, factor, bracket, digits)}


def planted(formula: sp.Expr, parameters: Parameters, random: Random) -> tuple[str, sp.Expr] | None:
    """One of the kinds of slip that the formula allows, at one of its places."""
    options = {
        name: [f for f in variants(formula, slip, parameters) if f != formula and is_real(f)]
        for name, slip in SLIPS.items()
    }
    if not (kinds := [name for name in options if options[name]]):
        return None
    kind = random.choice(kinds)
    return kind, random.choice(options[kind])


def variants(node: sp.Basic, slip, parameters: Parameters) -> Iterator[sp.Basic]:
    if isinstance(node, sp.Expr):
        yield from slip(node, parameters)
    if (
        node.is_Add
        or node.is_Mul
        or node.is_Pow
        or isinstance(node, sp.Function | sp.Sum | sp.Product)
    ):
        is_series = isinstance(node, sp.Sum | sp.Product)
        for n, argument in enumerate(node.args[:1] if is_series else node.args):
            yield from (with_argument(node, n, new) for new in variants(argument, slip, parameters))


def as_written(total: sp.Add) -> list[sp.Expr]:
    """Authors write 1 + r and n - 1, where sympy has r + 1."""
    return sorted(
        total.as_ordered_terms(), key=lambda t: (t.could_extract_minus_sign(), not t.is_Number)
    )


def with_argument(node: sp.Basic, position: int, new: sp.Basic) -> sp.Basic:
    return node.func(*node.args[:position], new, *node.args[position + 1 :])


def is_real(formula: sp.Expr) -> bool:
    return not formula.has(sp.zoo, sp.nan, sp.I)
