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
    informative,
    mapped,
    signed,
)
from nareken_symbolic.algebra.kinks import JUMPS, KINKS, cases
from nareken_symbolic.core.trees import Series, UnsupportedError, symbols

_NOT_REAL = frozenset({sp.nan, sp.zoo, sp.I})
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
    walk = _Walk(may_be_whole)
    for expression in expressions:
        walk.visit(expression, TRUE, frozenset())
    return Needs(informative(walk.found.real), informative(walk.found.regular))


def without_fractions(fact: Fact) -> Fact:
    """An exponent that has not turned out whole is taken not to be."""
    return mapped(fact, lambda value: sp.S.Half if isinstance(value, sp.frac) else value)


@dataclass
class _Walk:
    """A part is used only where its `guard` holds; `bound` holds the indices around it."""

    may_be_whole: bool
    found: Needs = field(default_factory=Needs)
    _seen: set[tuple[sp.Basic, Fact]] = field(default_factory=set)

    def visit(self, node: sp.Basic, guard: Fact, bound: frozenset[sp.Symbol]) -> None:
        if node in _NOT_REAL:
            self.found.real.append(implies(guard, FALSE))
        if not node.args or (node, guard) in self._seen:
            return
        self._seen.add((node, guard))
        if isinstance(node, sp.Piecewise):
            if not symbols(node) & bound:
                self._visit_pieces(node, guard, bound)
            return
        inner = bound | set(node.variables) if isinstance(node, Series | sp.Integral) else bound
        for argument in node.args:
            self.visit(argument, guard, inner)
        if (node.is_Pow or isinstance(node, sp.Function)) and not symbols(node.args[0]) & bound:
            real, regular = self._of_power(node, bound) if node.is_Pow else _of_function(node)
            self.found.real.append(implies(guard, real))
            self.found.regular.append(implies(guard, regular))

    def _visit_pieces(self, node: sp.Piecewise, guard: Fact, bound: frozenset[sp.Symbol]) -> None:
        options = cases(node)
        for (value, condition), pair in zip(options, node.args, strict=True):
            self.visit(pair.cond, guard, bound)
            self.visit(value, every(guard, condition), bound)
        if node.args[-1].cond != sp.true:
            self.found.real.append(implies(guard, either(*(when for _, when in options))))

    def _of_power(self, power: sp.Pow, bound: frozenset[sp.Symbol]) -> tuple[Fact, Fact]:
        base, exponent = power.args
        real = TRUE if exponent.is_integer else signed(base, NONNEGATIVE)
        if symbols(exponent) & bound:
            return real, TRUE
        if self.may_be_whole and real != TRUE:
            real = either(real, signed(sp.frac(exponent), ZERO))
        return real, either(signed(base, NONZERO), signed(exponent, NONNEGATIVE))


def _of_function(node: sp.Expr) -> tuple[Fact, Fact]:
    """Where it is real, and where it has no pole."""
    argument = node.args[0]
    if isinstance(node, sp.log):
        return signed(argument, NONNEGATIVE), signed(argument, NONZERO)
    if isinstance(node, sp.asin | sp.acos):
        return signed(1 - argument**2, NONNEGATIVE), TRUE
    if isinstance(node, sp.LambertW):
        return signed(argument + 1 / sp.E, NONNEGATIVE), TRUE
    if isinstance(node, sp.Mod):
        return TRUE, signed(node.args[1], NONZERO)
    if isinstance(node, sp.tan):
        return TRUE, signed(sp.cos(argument), NONZERO)
    if isinstance(node, (*_ALWAYS_REAL, *KINKS, *JUMPS)):
        return TRUE, TRUE
    raise UnsupportedError(f"the function {node.func.__name__} is not supported")
