"""Values for a model's parameters and functions, at which a claim is true or false."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import sympy as sp

from nareken_symbolic.core.system import Input, Setting, Tabulated


class Jet(NamedTuple):
    """The value of a function, differentiated so often in each argument, at one place."""

    place: tuple[sp.Expr, ...]
    orders: tuple[int, ...]
    value: sp.Expr


@dataclass(frozen=True)
class Valuation:
    """By name. A number for an unknown only picks the solution that lies there.

    `outcomes` give a law to shocks whose declarations leave it open.
    """

    numbers: Mapping[str, sp.Expr] = field(default_factory=dict)
    functions: Mapping[str, Tabulated | sp.Lambda | tuple[Jet, ...]] = field(default_factory=dict)
    outcomes: Mapping[str, tuple[tuple[sp.Expr, sp.Expr], ...]] = field(default_factory=dict)

    def with_numbers(self, numbers: Mapping[str, sp.Expr]) -> "Valuation":
        return replace(self, numbers={**self.numbers, **numbers})

    def with_settings(self, settings: Mapping[str, Setting]) -> "Valuation":
        numbers = {name: s.value for name, s in settings.items() if isinstance(s, Input)}
        functions = {name: s for name, s in settings.items() if not isinstance(s, Input)}
        return replace(self.with_numbers(numbers), functions={**self.functions, **functions})
