"""The language-neutral program that the compiler and every export are given."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy as sp

from nareken_numeric.graph import NAN, Node, Table, every, select, walk
from nareken_symbolic.core.system import System, Variable


@dataclass(frozen=True)
class Parameter:
    """An input. Its default is the calibration, nan if it needs no value, or else None."""

    variable: Variable
    node: Node
    default: float | None

    @property
    def name(self) -> str:
        return self.variable.name

    @property
    def is_optional(self) -> bool:
        return self.default is not None and math.isnan(self.default)


@dataclass(frozen=True)
class Output:
    name: str
    node: Node
    about: str = ""
    quantity: sp.Expr | None = None


@dataclass(frozen=True)
class Check:
    """A condition of the domain, what to say where it fails, and the parameters to show then."""

    condition: Node
    problem: str
    parameters: tuple[Parameter, ...]


@dataclass(frozen=True, eq=False)
class Program:
    """`labels` holds the model's own names for intermediate results; `system` is the model."""

    title: str
    parameters: tuple[Parameter, ...]
    outputs: tuple[Output, ...]
    checks: tuple[Check, ...]
    labels: Mapping[Node, str]
    assumptions: tuple[str, ...]
    system: System = field(default=System(""))

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        return tuple(walk(self.roots))

    @property
    def roots(self) -> tuple[Node, ...]:
        return (*(c.condition for c in self.checks), *(output.node for output in self.outputs))

    @cached_property
    def loop_depth(self) -> int:
        """How many loops run inside each other."""
        depths: dict[Node, int] = {}
        for loop in (node for node in reversed(self.nodes) if node.op == "loop"):
            depth = 1 + max(map(depths.__getitem__, loop.states), default=0)
            depths |= dict.fromkeys(loop.data.states, depth)
        return max(depths.values(), default=0)

    @cached_property
    def operations(self) -> frozenset[str]:
        return frozenset(node.op for node in self.nodes)

    @property
    def tables(self) -> tuple[Table, ...]:
        return tuple(dict.fromkeys(node.data for node in self.nodes if node.op == "lookup"))

    @property
    def inside(self) -> Node:
        """Whether the inputs lie in the domain."""
        return every(check.condition for check in self.checks)

    def with_nan_outside(self) -> "Program":
        """The program that gives nan where this one fails a check."""
        inside = self.inside
        outputs = [replace(out, node=select(inside, out.node, NAN)) for out in self.outputs]
        return replace(self, outputs=tuple(outputs), checks=())
