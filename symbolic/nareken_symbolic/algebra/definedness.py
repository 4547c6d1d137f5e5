"""Where an expression has a real value."""

from dataclasses import dataclass, field

import sympy as sp

from nareken_symbolic.algebra.facts import (
    FALSE,
    NONNEGATIVE,
    NONZERO,
    TRUE,
    ZERO,
    Fact,
    either,
    every,
    implies,
    mapped,
    signed,
)
from nareken_symbolic.algebra.kinks import JUMPS, KINKS, cases
from nareken_symbolic.algebra.trees import Series, UnsupportedError, symbols

_ALWAYS_REAL = (
    sp.exp,
    sp.sin,
    sp.cos,
    sp.atan,
    sp.sinh,
    sp.cosh,
    sp.tanh,
    sp.erf,
    sp.erfc,
    sp.gamma,
    sp.factorial,
    sp.binomial,
    sp.frac,
)


@dataclass
class Needs:
    """`real` fails on open sets, such as under a root; `regular` fails at poles."""

    real: list[Fact] = field(default_factory=list)
    regular: list[Fact] = field(default_factory=list)

    @property
    def both(self) -> list[Fact]:
        return [*self.real, *self.regular]


def needs(*expressions: sp.Basic, may_be_whole: bool = False) -> Needs:
    """What must hold for the expressions to have real values; inner parts come first.

    What depends on the index of a sum is left out. With `may_be_whole`, a negative base is allowed
    where frac(exponent) is zero, for `without_fractions` to settle once more is known.
    """
    found = Needs()
    seen: set[tuple[sp.Basic, Fact]] = set()

    def visit(node: sp.Basic, guard: Fact, bound: frozenset[sp.Symbol]) -> None:
        if not node.args or (node, guard) in seen:
            if node in (sp.nan, sp.zoo, sp.I):
                found.real.append(implies(guard, FALSE))
            return
        seen.add((node, guard))
        if isinstance(node, sp.Piecewise) and not symbols(node) & bound:
            options = cases(node)
            for (value, condition), pair in zip(options, node.args, strict=True):
                visit(pair.cond, guard, bound)
                visit(value, every(guard, condition), bound)
            if node.args[-1].cond != sp.true:
                found.real.append(implies(guard, either(*(c for _, c in options))))
        elif not isinstance(node, sp.Piecewise):
            inner = bound | set(node.variables) if isinstance(node, Series | sp.Integral) else bound
            for argument in node.args:
                visit(argument, guard, inner)
            if (node.is_Pow or isinstance(node, sp.Function)) and not symbols(node.args[0]) & bound:
                real, regular = _own(node, bound)
                if may_be_whole and node.is_Pow and not symbols(node.exp) & bound:
                    real = either(real, signed(sp.frac(node.exp), ZERO))
                found.real.append(implies(guard, real))
                found.regular.append(implies(guard, regular))

    for expression in expressions:
        visit(expression, TRUE, frozenset())
    real, regular = ([f for f in dict.fromkeys(fs) if f != TRUE] for fs in vars(found).values())
    return Needs(real, regular)


def without_fractions(fact: Fact) -> Fact:
    """An exponent that has not turned out whole is taken not to be."""
    return mapped(fact, lambda value: sp.S.Half if isinstance(value, sp.frac) else value)


def _own(node: sp.Expr, bound: frozenset[sp.Symbol]) -> tuple[Fact, Fact]:
    base = node.args[0]
    if isinstance(node, sp.log):
        return signed(base, NONNEGATIVE), signed(base, NONZERO)
    if isinstance(node, sp.asin | sp.acos | sp.LambertW):
        return signed(
            base + 1 / sp.E if isinstance(node, sp.LambertW) else 1 - base**2, NONNEGATIVE
        ), TRUE
    if isinstance(node, sp.tan):
        return TRUE, signed(sp.cos(base), NONZERO)
    if isinstance(node, (*_ALWAYS_REAL, *KINKS, *JUMPS)):
        return TRUE, TRUE
    if not node.is_Pow:
        raise UnsupportedError(f"the function {node.func.__name__} is not supported")
    real = TRUE if node.exp.is_integer else signed(base, NONNEGATIVE)
    if symbols(node.exp) & bound:
        return real, TRUE
    return real, either(signed(base, NONZERO), signed(node.exp, NONNEGATIVE))
