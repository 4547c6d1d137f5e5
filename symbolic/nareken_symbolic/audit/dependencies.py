"""What depends on what in a declared model."""

from functools import cached_property, lru_cache, reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.audit.equations import Block, Names, Uses, in_blocks
from nareken_symbolic.core.limits import LARGEST_BLOCK_SOLVED_AGAIN
from nareken_symbolic.core.operators import ConditionalMean, Solvable, Statistic
from nareken_symbolic.core.primitives import PRIMITIVES
from nareken_symbolic.core.system import Assumption, Equation, Function, Role, System
from nareken_symbolic.core.trees import BINDERS, nodes


class Dependencies:
    """By name. `formulas` are those that were given for unspecified functions."""

    def __init__(self, system: System, formulas: tuple[tuple[str, sp.Lambda], ...]) -> None:
        self.system = system
        self.shocks = {v.name: v for v in system.variables if v.distribution}
        self.parameters = frozenset(symbol.name for symbol in system.parameters)
        self.defined = frozenset(symbol.name for symbol in system.definitions)
        self.recurrences = dict(filter(None, map(_recurrence, system.assumptions)))
        self._formulas = dict(formulas)
        self._names: dict[sp.Basic, Names] = {}
        self.block_of: dict[str, Block] = {}
        self.blocks = in_blocks(system, {e: self._uses(e) for e in system.equations})
        self.block_of = {x.name: block for block in self.blocks for x in block.unknowns}

    def names(self, node: sp.Basic) -> Names:
        """All that the node's value may depend on, through definitions and equations."""
        if node not in self._names:
            is_plain = node.args and not isinstance(node, (AppliedUndef, Statistic, *BINDERS))
            if (block := self.block_of.get(_name(node))) and node != block.unknowns[0].symbol:
                return self.names(block.unknowns[0].symbol)
            found = map(self.names, node.args) if is_plain else [self._reached(node)]
            self._names[node] = reduce(_union, found)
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

    def is_costly(self, block: Block) -> bool:
        """Whether a search for its roots would take too long: it is large, or has nested sums."""
        if len(block.unknowns) > LARGEST_BLOCK_SOLVED_AGAIN:
            return True
        stated = self.parts(*(side for e in block.equations for side in _sides(e)), solved=False)
        sums = [part for part in stated if isinstance(part, sp.Sum)]
        inner = self.parts(*(part.function for part in sums), solved=False)
        return any(s.limits[1:] or s in inner for s in sums) and not self.is_linear(block)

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
        ends = sp.Tuple(*getattr(node, "limits", ()))
        if isinstance(node, sp.Sum | sp.Integral) and self.names(ends).isdisjoint(unknowns):
            return self.degree(node.function, unknowns)
        return 1 if node.is_Symbol and node.name in unknowns else 2

    def _behind(self, node: sp.Basic, solved: bool) -> list[sp.Basic]:
        if isinstance(node, Solvable):
            return [*node.system.parameters, *(s for e in node.system.equations for s in _sides(e))]
        if isinstance(node, Statistic):
            laws = (shock.distribution for shock in self.shocks.values())
            return [m for law in laws if law for m in law.parts]
        declared = self.system.declared.get(name := _name(node))
        if isinstance(declared, Function):
            bodies = (declared.body, self._formulas.get(name))
            rule = [self.recurrences[name].relation] if name in self.recurrences else []
            return [body.expr for body in bodies if body is not None] + rule
        if declared is not None and declared.value is not None:
            return [declared.value]
        if declared is not None and declared.role is Role.UNKNOWN and solved:
            block = self.block_of[name]
            if name != block.unknowns[0].name:
                return [block.unknowns[0].symbol]
            return [side for e in block.equations for side in _sides(e)]
        return []

    def _reached(self, root: sp.Basic) -> Names:
        found: set[str] = set()
        seen, waiting = set(), [(root, frozenset[str]())]
        while waiting:
            node, bound = item = waiting.pop()
            if not bound and node.is_Symbol and node in self._names:
                found |= self._names[node]
            elif item not in seen:
                seen.add(item)
                found |= {_name(node)} - bound
                inner = bound | self._bound_by(node)
                ends = (end for _, *ends in getattr(node, "limits", ()) for end in ends)
                waiting += [(part, bound) for part in (*ends, *self._behind(node, True))]
                waiting += [(part, inner) for part in node.args]
        return frozenset(found - {""})

    def _bound_by(self, node: sp.Basic) -> Names:
        """The parameters and indices that a mean or a series runs over."""
        if isinstance(node, Statistic):
            return frozenset(
                ()
                if isinstance(node, ConditionalMean)
                and any(isinstance(part, sp.Expr) for part in node.args[1:])
                else self.shocks
            )
        own = frozenset(map(_name, node.variables if isinstance(node, BINDERS) else ()))
        return own - self.defined - {x.name for x in self.system.unknowns} if own else own

    def _uses(self, equation: Equation) -> Uses:
        def names(*roots: sp.Basic) -> Names:
            return frozenset(map(_name, self.parts(*roots, solved=False)))

        unknowns, sides = {x.name for x in self.system.unknowns}, _sides(equation)
        running = (
            n for n in self.parts(*sides, solved=False) if self._bound_by(n) & self.parameters
        )
        totals = [total for total in running if names(total) & unknowns]
        outside = frozenset(map(_name, nodes(*sides, skip=(Statistic, *BINDERS))))
        moved = frozenset[str]().union(*map(self._bound_by, totals))
        return Uses(names(*sides), names(*totals), outside, moved)


@lru_cache(maxsize=256)
def dependencies(system: System, formulas: tuple[tuple[str, sp.Lambda], ...] = ()) -> Dependencies:
    return Dependencies(system, formulas)


def _union(one: Names, other: Names) -> Names:
    """One of the two if it holds the other, which saves memory in a large model."""
    return one if one is other or other <= one else other if one <= other else one | other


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
