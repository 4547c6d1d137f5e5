"""Unspecified functions and their derivatives, in a form that survives substitution."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from nareken_symbolic.core.means import Mean, MeanName
from nareken_symbolic.core.trees import contains, fresh, nodes, rewritten, symbols


class Call(sp.Expr):
    """Call(name, orders, *arguments): a function, differentiated so often in each argument."""

    is_commutative = True
    is_real = True
    is_number = False

    @classmethod
    def of(cls, name: str, *arguments: sp.Expr) -> "Call":
        return cls(Str(name), sp.Tuple(*[0] * len(arguments)), *arguments)

    @property
    def name(self) -> str:
        return str(self.args[0].name)

    @property
    def mean(self) -> Mean | None:
        """The mean that it stands for, unless it is a function of the user's."""
        return getattr(self.args[0], "mean", None)

    @property
    def orders(self) -> tuple[int, ...]:
        return tuple(map(int, self.args[1]))

    @property
    def order(self) -> int:
        return sum(self.orders)

    @property
    def arguments(self) -> tuple[sp.Expr, ...]:
        return tuple(self.args[2:])

    def is_like(self, other: "Call") -> bool:
        """Whether both are the same derivative of the same function."""
        return bool(self.args[:2] == other.args[:2])

    def at(self, *arguments: sp.Expr) -> "Call":
        return Call(*self.args[:2], *arguments)

    def differentiated(self, position: int, times: int = 1) -> "Call":
        orders = [order + times * (n == position) for n, order in enumerate(self.orders)]
        return Call(self.args[0], sp.Tuple(*orders), *self.arguments)

    def _sympystr(self, printer: Any) -> str:
        return str(printer.doprint(without_calls(self)))


def points_of(name: str, calls: Iterable[Call]) -> list[tuple[sp.Expr, ...]]:
    """The arguments at which the named function, or a derivative of it, is called."""
    return list(dict.fromkeys(call.arguments for call in calls if call.name == name))


def means_in(*expressions: sp.Basic) -> list[Call]:
    """The means that the declared laws leave open."""
    found = nodes(*expressions) if contains(MeanName, *expressions) else []
    return [node for node in found if isinstance(node, Call) and node.mean is not None]


def without_calls(expression: sp.Basic) -> sp.Basic:
    """The expression as a user would write it, with sympy's own functions and derivatives."""
    if not contains(Call, expression):
        return expression
    return rewritten(expression, lambda node: _as_sympy(node) if isinstance(node, Call) else None)


def _as_sympy(call: Call) -> sp.Expr:
    arguments = [without_calls(argument) for argument in call.arguments]
    if call.mean is not None:
        return without_calls(call.mean.as_declared(call.orders, arguments))
    slots, points = list(arguments), {}
    for position, (argument, order) in enumerate(zip(arguments, call.orders, strict=True)):
        is_plain = argument.is_Symbol and sum(argument in symbols(a) for a in arguments) == 1
        if order and not is_plain:
            slots[position] = fresh("xi", [*slots, *arguments])
            points[slots[position]] = argument
    value = sp.Function(call.name, real=True)(*slots)
    if counts := [(slot, order) for slot, order in zip(slots, call.orders, strict=True) if order]:
        value = sp.Derivative(value, *counts)
    return sp.Subs(value, tuple(points), tuple(points.values())) if points else value
