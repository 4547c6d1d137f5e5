"""What depends on what in a declared model, and the order in which its equations are solved."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.audit.arithmetic import CannotTell
from nareken_symbolic.core.blocks import blocks
from nareken_symbolic.core.operators import At, Expectation, Total
from nareken_symbolic.core.primitives import PRIMITIVES
from nareken_symbolic.core.system import Assumption, Equation, Function, Role, System, Variable
from nareken_symbolic.core.trees import BINDERS, nodes

Names = frozenset[str]


@dataclass(frozen=True)
class Block:
    equations: tuple[Equation, ...]
    unknowns: tuple[Variable, ...]


class Dependencies:
    """By name. `formulas` are those that were given for unspecified functions."""

    def __init__(self, system: System, formulas: tuple[tuple[str, sp.Lambda], ...]) -> None:
        self.system = system
        self.shocks = {v.name: v for v in system.variables if v.distribution}
        self.parameters = frozenset(symbol.name for symbol in system.parameters)
        self.defined = frozenset(symbol.name for symbol in system.definitions)
        self.recurrences = dict(filter(None, map(_recurrence, system.assumptions)))
        self._formulas = dict(formulas)
        self._direct: dict[str, list[sp.Basic]] = {}
        self._names: dict[sp.Basic, Names] = {}
        self.blocks = list(self._ordered())
        self.block_of = {x.name: block for block in self.blocks for x in block.unknowns}

    def names(self, node: sp.Basic) -> Names:
        """All that the node's value may depend on, through definitions and equations."""
        if node not in self._names:
            is_leaf = node.is_Symbol or isinstance(node, AppliedUndef | Expectation)
            own = frozenset(_name(part) for part in self.parts(node)) if is_leaf else frozenset()
            self._names[node] = (own - {""}).union(*map(self.names, node.args))
        return self._names[node]

    def parts(self, *roots: sp.Basic, solved: bool = True) -> list[sp.Basic]:
        """Their nodes, and those of the definitions, functions and equations behind them."""
        seen: dict[sp.Basic, None] = {}
        waiting = list(roots)
        while waiting:
            if (node := waiting.pop()) not in seen:
                seen[node] = None
                waiting += [*node.args, *self._behind(node, solved)]
        return list(seen)

    def switches(self, *roots: sp.Basic) -> list[sp.Expr]:
        """Quantities that are zero at a kink, a jump, a pole or the edge of a function's domain."""
        found: list[sp.Expr] = []
        for node in self.parts(*roots):
            if isinstance(node, sp.Piecewise):
                tests = nodes(*(pair.cond for pair in node.args), skip=sp.Expr)
                found += [test.lhs - test.rhs for test in tests if test.is_Relational]
            elif isinstance(node, sp.Max | sp.Min | sp.KroneckerDelta):
                found += [a - b for n, a in enumerate(node.args) for b in node.args[:n]]
            elif isinstance(node, sp.Abs | sp.sign | sp.Heaviside | sp.log):
                found.append(node.args[0])
            elif node.is_Pow and not (node.exp.is_Integer and node.exp > 0):
                found.append(node.base)
        return [switch for switch in dict.fromkeys(found) if not switch.is_number]

    def is_smooth(self, node: sp.Basic) -> bool:
        kinds = (PRIMITIVES.get(type(part)) for part in self.parts(node))
        return all(kind is None or kind.is_smooth for kind in kinds)

    @lru_cache(maxsize=5000)  # noqa: B019
    def is_linear(self, block: Block) -> bool:
        own = frozenset(x.name for x in block.unknowns)
        return all(self.degree(e.left - e.right, own) <= 1 for e in block.equations)

    @cached_property
    def in_order(self) -> list[sp.Symbol]:
        """Definitions and unknowns, each after most of those that it needs."""
        return [*(x.symbol for b in self.blocks for x in b.unknowns), *self.system.definitions]

    def degree(self, node: sp.Basic, unknowns: Names) -> int:
        """0, 1, or more."""
        if self.names(node).isdisjoint(unknowns):
            return 0
        if node.is_Add or node.is_Mul:
            return (max if node.is_Add else sum)([self.degree(a, unknowns) for a in node.args])
        if node in self.system.definitions:
            return self.degree(self.system.definitions[node], unknowns)
        if isinstance(node, sp.Sum) and self.names(sp.Tuple(*node.limits)).isdisjoint(unknowns):
            return self.degree(node.function, unknowns)
        return 1 if node.is_Symbol and node.name in unknowns else 2

    def _behind(self, node: sp.Basic, solved: bool) -> list[sp.Basic]:
        if isinstance(node, Expectation):
            laws = (shock.distribution for shock in self.shocks.values())
            return [m for law in laws if law for m in (law.mean, law.deviation) if m is not None]
        declared = self.system.declared.get(name := _name(node))
        if isinstance(declared, Function):
            bodies = (declared.body, self._formulas.get(name))
            rule = [self.recurrences[name].relation] if name in self.recurrences else []
            return [body.expr for body in bodies if body is not None] + rule
        if declared is not None and declared.value is not None:
            return [declared.value]
        if declared is not None and declared.role is Role.UNKNOWN and solved:
            return [side for e in self.block_of[name].equations for side in _sides(e)]
        return []

    def _ordered(self) -> Iterator[Block]:
        for block in self._split(self.system.equations, self.system.unknowns):
            totals = [e for e in block.equations if self._runs_over(e)]
            if not totals:
                yield block
                continue
            # Inside a total, the unknown that an equation is about moves; the others are fixed.
            each = [e for e in block.equations if e not in totals]
            moving = {e.choice or e.left for e in each} & {x.symbol for x in block.unknowns}
            running = frozenset().union(*map(self._runs_over, totals))
            if running.isdisjoint(self._free(*block.equations)):
                yield block
            elif len(moving) < len(each) or not running.isdisjoint(self._free(*totals)):
                raise CannotTell("an unknown moves inside the total that determines it")
            else:
                yield Block(
                    tuple(totals), tuple(x for x in block.unknowns if x.symbol not in moving)
                )
                yield from self._split(tuple(each), tuple(sorted(moving, key=str)))

    def _split(
        self, equations: tuple[Equation, ...], unknowns: tuple[sp.Symbol, ...]
    ) -> list[Block]:
        by_name, wanted = {e.name: e for e in equations}, set(unknowns)
        stated = {e.name: self.parts(e.left, e.right, solved=False) for e in equations}
        uses = {name: [x for x in parts if x in wanted] for name, parts in stated.items()}
        return [
            Block(tuple(by_name[n] for n in names), tuple(self.system.by_symbol[x] for x in found))
            for names, found in blocks(uses, unknowns)
        ]

    def _runs_over(self, equation: Equation) -> Names:
        """The parameters that move inside those of its totals and means that hold an unknown."""
        found: set[str] = set()
        for node in self.parts(equation.left, equation.right, solved=False):
            if isinstance(node, (Expectation, At, Total, *BINDERS)):
                inside = self.parts(node.args[0], solved=False)
                if not set(inside).isdisjoint(self.system.unknowns):
                    own = {_name(x) for x in getattr(node, "variables", ())}
                    found |= self.shocks.keys() if isinstance(node, Expectation) else own
        return self.parameters & found

    def _free(self, *equations: Equation) -> Names:
        """The names that stand outside any total, or behind an unknown that does."""
        outside = nodes(*(s for e in equations for s in _sides(e)), skip=(Expectation, *BINDERS))
        found = self.parts(*(node for node in outside if node.is_Symbol), solved=False)
        others = [e for e in self.system.equations if e not in equations and not self._runs_over(e)]
        if behind := [e for e in others if (e.choice or e.left) in found and len(equations) > 1]:
            return self._free(*equations, *behind)
        return frozenset(map(_name, found))


@lru_cache(maxsize=256)
def dependencies(system: System, formulas: tuple[tuple[str, sp.Lambda], ...] = ()) -> Dependencies:
    return Dependencies(system, formulas)


def _name(node: sp.Basic) -> str:
    return str(node.name) if node.is_Symbol or isinstance(node, AppliedUndef) else ""


def _sides(equation: Equation) -> list[sp.Expr]:
    return [equation.left, equation.right]


def _recurrence(assumption: Assumption) -> tuple[str, Assumption] | None:
    """An assumption f(k + 1) = ... for all k, which gives f from its earlier values."""
    relation = assumption.relation
    if len(assumption.for_all) != 1 or not isinstance(relation, sp.Eq):
        return None
    call, (k,) = relation.lhs, assumption.for_all
    if (
        not isinstance(call, AppliedUndef)
        or len(call.args) != 1
        or not (call.args[0] - k).is_Integer
    ):
        return None
    own = [other for other in relation.rhs.atoms(AppliedUndef) if other.name == call.name]
    is_later = all((call.args[0] - other.args[0]).is_positive for other in own)
    return (call.name, assumption) if is_later else None
