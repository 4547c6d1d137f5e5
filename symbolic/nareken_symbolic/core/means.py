"""A mean that the declarations do not fix, as an unspecified function of what it depends on."""

from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from nareken_symbolic.core.operators import At, Expectation, Total
from nareken_symbolic.core.primitives import JUMPS
from nareken_symbolic.core.system import Distribution
from nareken_symbolic.core.trees import contains, sorted_symbols, substituted, symbols

Laws = dict[sp.Symbol, Distribution]


@dataclass(frozen=True)
class Mean:
    """That of `body` over the shocks in `laws`, whose outcomes all meet the `support`."""

    body: sp.Expr
    laws: tuple[tuple[sp.Symbol, Distribution], ...]
    support: tuple[sp.Basic, ...] = ()

    @property
    def shocks(self) -> list[sp.Symbol]:
        return [shock for shock, _ in self.laws]

    @property
    def in_laws(self) -> frozenset[sp.Symbol]:
        return symbols(sp.Tuple(*(part for _, law in self.laws for part in law.parts)))

    @property
    def slots(self) -> list[sp.Symbol]:
        used = sorted_symbols(self.body, *self.support, *self.in_laws)
        return [symbol for symbol in used if symbol not in self.shocks]

    def at(self, values: dict[sp.Symbol, sp.Expr]) -> "Mean":
        laws = tuple((x, law.mapped(lambda m: substituted(m, values))) for x, law in self.laws)
        support = tuple(substituted(relation, values) for relation in self.support)
        return replace(self, body=substituted(self.body, values), laws=laws, support=support)

    def as_declared(self, orders: tuple[int, ...], arguments: list[sp.Expr]) -> sp.Expr:
        """In the operators that a user writes."""
        moves = {x: new for x, new in zip(self.slots, arguments, strict=True) if x != new}
        is_plain = self.in_laws.isdisjoint(moves) and not sp.Tuple(*arguments).has(*self.shocks)
        if is_plain and not any(orders):
            return Expectation(substituted(self.body, moves))
        value = Expectation(self.body)
        for x, order in zip(self.slots, orders, strict=True):
            for _ in range(order):
                value = Total(value, x)
        return At(value, *map(sp.Tuple, moves, moves.values())) if moves else value


class MeanName(Str):
    """The name of such a function in a `Call`, whose arguments are the mean's slots."""

    __slots__ = ("mean",)
    mean: Mean

    def __new__(cls, mean: Mean) -> "MeanName":
        name: MeanName = super().__new__(cls, f"E[{mean.body}]")
        name.mean = mean
        return name

    @property
    def hidden_types(self) -> list[type]:
        """The mean of what jumps may jump too, and nothing may take it to be continuous."""
        return [kind for kind in JUMPS if contains(kind, self.mean.body)]

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.mean,)

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.name, str(self.mean)
