"""A declared model as stages, and whether it is too large to look for closed forms."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.core import blocks as ordering
from nareken_symbolic.core.calls import without_calls
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import (
    LARGEST_CLOSED_BLOCK,
    LARGEST_CLOSED_FORM,
    LARGEST_CLOSED_LINEAR_BLOCK,
    LONGEST_CLOSED_CHAIN,
)
from nareken_symbolic.core.operators import OPERATORS, At, Total
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Role, Setting, System, Variable
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    layers,
    nodes,
    rewritten,
    sorted_symbols,
    substituted,
    symbols,
)
from nareken_symbolic.elaborate.defined_functions import without_bodies
from nareken_symbolic.solve.jacobians import Tangents, slope_off_kinks
from nareken_symbolic.solve.stages import Provided, Stage, Stages, unfolded_size
from nareken_symbolic.syntax.printing import plain

_TERMS = 10  # a guess at the length of a sum
_LONG_SUM = 8  # unknowns


class Staging:
    """The `stages` of a system, and quantities in terms of them.

    It raises UnsupportedError if the equations themselves need the solution elsewhere.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.stages = Stages()
        self._tangents = Tangents(self.stages, slope_off_kinks)
        opened = {e.name: tuple(map(self._opened, (e.left, e.right))) for e in system.equations}
        self._defined = Stages(Stage((x,), self._opened(v)) for x, v in system.definitions.items())
        self._equations = sp.Tuple(*(side for pair in opened.values() for side in pair))
        simple, later = [], dict[sp.Symbol, sp.Expr]()
        for stage in self._defined.in_order:
            formula = self._bound(stage.formula)
            if contains(OPERATORS, formula) or not later.keys().isdisjoint(symbols(formula)):
                later[stage.unknowns[0]] = formula
            else:
                simple.append(Stage(stage.unknowns, formula))
        sides = {name: tuple(map(self._bound, pair)) for name, pair in opened.items()}
        for side in (side for pair in sides.values() for side in pair):
            if contains(OPERATORS, side) or not later.keys().isdisjoint(symbols(side)):
                raise UnsupportedError("an equation needs the solution at other parameters")
        self.stages.add([*simple, *self._blocks(sides)])
        for symbol, formula in later.items():
            self.stages.add([Stage((symbol,), self._differentiated(formula))])

    def formula(self, quantity: sp.Basic) -> sp.Basic:
        """A quantity or relation in the inputs and the stages. It may hold `At` and `Provided`."""
        return self._differentiated(self._bound(self._opened(quantity)))

    @cached_property
    def ranged(self) -> list[Variable]:
        """The variables that are computed, and then have to lie in their range."""
        computed = (v for v in self.system.variables if v.symbol in self.stages)
        return [v for v in computed if v.role is Role.UNKNOWN or v.range != Range()]

    @cached_property
    def assumptions(self) -> list[tuple[sp.Basic, str]]:
        """Those about the model's own point, each with its text."""
        stated = (a.relation for a in self.system.assumptions if not a.for_all)
        return [(self.formula(relation), plain(relation)) for relation in stated]

    @cached_property
    def conditions(self) -> list[tuple[sp.Basic, str]]:
        return [*((in_range(v), f"{v.name} in {v.range}") for v in self.ranged), *self.assumptions]

    @cached_property
    def is_large(self) -> bool:
        """Also if an unknown is defined by where its search starts."""
        if any(variable.start is not None for variable in self.system.variables):
            return True
        depths: dict[sp.Symbol, int] = {}
        sizes: dict[sp.Basic, int] = {}
        for stage in self.stages.in_order:
            used = [symbols(part) for part in stage.parts]
            depth = 1 + max((depths.get(x, 0) for each in used for x in each), default=0)
            if stage.residuals:
                if self._is_large_block(stage):
                    return True
            else:
                sizes[stage.unknowns[0]] = unfolded_size(stage.formula, sizes)
            if (
                depth > LONGEST_CLOSED_CHAIN
                or sizes.get(stage.unknowns[0], 0) > LARGEST_CLOSED_FORM
            ):
                return True
            depths |= dict.fromkeys(stage.unknowns, depth)
        return False

    def _is_large_block(self, block: Stage) -> bool:
        sizes: dict[sp.Basic, int] = {}
        held = {x: {x} for x in block.unknowns}

        def unknowns_in(formula: sp.Expr) -> set[sp.Symbol]:
            return set().union(*(held.get(x, ()) for x in symbols(formula)))

        for stage in self.stages.inside(block):
            sizes[stage.unknowns[0]] = unfolded_size(stage.formula, sizes, _TERMS)
            held[stage.unknowns[0]] = unknowns_in(stage.formula)
        most = LARGEST_CLOSED_LINEAR_BLOCK if self.stages.is_linear(block) else LARGEST_CLOSED_BLOCK
        return (
            sum(len(unknowns_in(residual)) for residual in block.residuals) > most
            or sum(unfolded_size(r, sizes, _TERMS) for r in block.residuals) > LARGEST_CLOSED_FORM
        )

    def _blocks(self, sides: Mapping[str, tuple[sp.Expr, ...]]) -> Iterator[Stage]:
        unknowns, defined = self.system.unknowns, self._defined
        defined_in = {defined.bits([x]): x for x in unknowns}
        position, wanted = {x: n for n, x in enumerate(unknowns)}, sum(defined_in)

        def used(residual: sp.Expr) -> list[sp.Symbol]:
            bits, found = defined.reach(residual) & wanted, []
            while bits:
                found.append(defined_in[bits & -bits])
                bits &= bits - 1
            return sorted(found, key=position.__getitem__)

        residuals = {name: left - right for name, (left, right) in sides.items()}
        for names, block in ordering.blocks({n: used(r) for n, r in residuals.items()}, unknowns):
            explicit = (
                value
                for x, value in (sides[names[0]], sides[names[0]][::-1])
                if (x,) == block and not defined.rests_on(value, block)
            )
            if (formula := next(explicit, None)) is not None:
                yield Stage(block, formula)
            else:
                yield from _with_shared_sums(block, [residuals[name] for name in names])

    def _opened(self, expression: sp.Basic) -> sp.Basic:
        """With the functions that have a formula written out, and their derivatives."""
        if not contains(AppliedUndef, expression):
            return expression
        return without_calls(with_calls(without_bodies(self.system, expression)))

    def _bound(self, expression: sp.Basic) -> sp.Basic:
        """With an index of its own for each sum over a parameter."""

        def rule(series: sp.Basic) -> sp.Basic | None:
            if not isinstance(series, BINDERS) or len(series.limits[-1]) != 3:
                return None
            term, index, *ends = layers(series)
            declared = self.system.declared.get(index.name)
            if isinstance(declared, Variable) and declared.role is not Role.INDEX:
                if declared.role is not Role.PARAMETER:
                    raise UnsupportedError(f"it runs over {index}, which is no parameter")
                term, index = (
                    substituted(term, {index: declared.symbol}),
                    sp.Dummy(index.name, **index.assumptions0),
                )
                term = self._moved(term, declared.symbol, index)
            return series.func(self._bound(term), (index, *map(self._bound, ends)))

        return rewritten(expression, rule) if contains(BINDERS, expression) else expression

    def _moved(self, term: sp.Expr, parameter: sp.Symbol, value: sp.Expr) -> sp.Expr:
        """By substitution, unless unknowns adjust or a long chain of definitions follows."""
        defined = self._defined
        behind = defined.behind(sorted_symbols(term), lambda x: defined.rests_on(x, [parameter]))
        adjusts = defined.rests_on(term, self.system.unknowns)
        if (
            (adjusts and defined.rests_on(self._equations, [parameter]))
            or len(behind) > LONGEST_CLOSED_CHAIN
            or contains(OPERATORS, term, *(stage.formula for stage in behind))
        ):
            return At(term, sp.Tuple(parameter, value))
        values = {parameter: value}
        for stage in behind:
            values[stage.unknowns[0]] = substituted(self._bound(stage.formula), values)
        return substituted(term, values)

    def _differentiated(self, expression: sp.Basic) -> sp.Basic:
        def rule(part: sp.Basic) -> sp.Basic | None:
            if not isinstance(part, Total):
                return None
            of, direction = self._differentiated(part.args[0]), part.args[1]
            moving = sorted_symbols(direction)
            if not set(moving) <= set(self.system.parameters):
                raise UnsupportedError(f"{direction} is not a parameter")
            if any(x.is_integer for x in moving):
                return At(of, *(sp.Tuple(x, x + direction.diff(x)) for x in moving)) - of
            return Provided(self._tangents.rate(of, direction), of)

        return rewritten(expression, rule) if contains(Total, expression) else expression


@lru_cache(maxsize=64)
def staging(system: System) -> Staging | None:
    """None if only closed forms can give the model a meaning."""
    try:
        return Staging(system)
    except UnsupportedError:
        return None


def needs_closed_form(formula: sp.Basic) -> bool:
    """Whether it holds a mean, a probability or the like, which no value at a point can give."""
    usual = (sp.Add, sp.Mul, sp.Pow, sp.Function, sp.Max, sp.Min, At, Total, *BINDERS)
    return any(
        isinstance(p, sp.Expr) and p.args and not isinstance(p, usual) for p in nodes(formula)
    )


def in_range(variable: Variable) -> sp.Basic:
    x = variable.symbol
    is_whole = [sp.Eq(x, sp.floor(x, evaluate=False), evaluate=False)] * variable.integer
    return sp.And(*variable.range.relations(x), *is_whole)


def with_settings(system: System, settings: Mapping[str, Setting]) -> System:
    """The system with this calibration, and the formulas in it as those of its functions."""
    bodies = {name: body for name, body in settings.items() if isinstance(body, sp.Lambda)}
    functions = tuple(replace(f, body=bodies.get(f.name, f.body)) for f in system.functions)
    return replace(system, functions=functions, calibration=tuple(settings.items()))


def _with_shared_sums(block: tuple[sp.Symbol, ...], residuals: list[sp.Expr]) -> Iterator[Stage]:
    """A long sum of unknowns that several equations hold gets a stage, as if it had a name."""
    unknowns, uses = frozenset(block), Counter[sp.Basic]()

    def count(part: sp.Basic) -> None:
        if not isinstance(part, BINDERS) and len(symbols(part) & unknowns) > _LONG_SUM:
            uses[part] += 1
            for argument in part.args if uses[part] == 1 else ():
                count(argument)

    for residual in residuals:
        count(residual)
    names = {p: sp.Dummy("total", real=True) for p, n in uses.items() if n > 1 and p.is_Add}
    yield from (Stage((name,), total) for total, name in names.items())
    named = [rewritten(residual, names.get) for residual in residuals] if names else residuals
    yield Stage(block, residuals=tuple(named))
