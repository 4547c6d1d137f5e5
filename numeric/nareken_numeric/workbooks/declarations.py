"""A model's formulas as it declared them, and how far their indices can run."""

import math
from collections.abc import Iterator
from fractions import Fraction

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_numeric.formulas import range_problem
from nareken_numeric.program import Program
from nareken_numeric.workbooks.formulas import NoLayout
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import Function, Input, Tabulated
from nareken_symbolic.core.trees import Series, layers, nodes, rewritten, substituted, symbols
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.printing import plain

_MOST_ARGUMENTS = 250
_OPEN_END = 150  # rows, for a sum whose end the ranges do not limit


class Declarations:
    """Each sum has a Dummy for its index, so that a formula means the same wherever it is put.

    `limits` collects what the inputs must meet for the rows to be enough.
    """

    def __init__(self, program: Program) -> None:
        self.system = system = program.system
        self.data = {n: s for n, s in system.settings.items() if isinstance(s, Tabulated)}
        self.limits: list[sp.Basic] = []
        self._values: dict[sp.Symbol, sp.Expr] = dict(system.definitions)
        self._requires: list[sp.Basic] = []
        steps: tuple[Step, ...] = ()
        if system.unknowns:
            branch, *others = solve(system).branches
            if others or any(step.residuals for step in branch.steps):
                raise NoLayout
            steps = branch.steps
            for step in steps:
                self._values.update(zip(step.unknowns, step.values, strict=True))
                self._requires += step.requires
        self._box = {x: Interval.of(system.by_symbol[x].range) for x in system.parameters}
        self._lacking = {p.variable.symbol for p in program.parameters if p.is_optional}
        self._reached: dict[sp.Basic, frozenset[str]] = {}
        self._closed: dict[sp.Basic, sp.Basic] = {}
        for step in steps:
            self._values.update(self._as_stated(step))
        self.outputs = [self._with_dummies(output.quantity) for output in program.outputs]

    def value(self, symbol: sp.Symbol) -> sp.Expr:
        if symbol not in self._values:
            raise NoLayout
        return self._with_dummies(self._values[symbol])

    def body(self, call: AppliedUndef) -> sp.Expr:
        """An argument reaches into the definitions that the body uses."""
        body = self._lambda(call.name)
        if body is None:
            raise NoLayout
        opened = self._opened(body.expr, {x.name for x in body.variables}, may_adjust=False)
        arguments = dict(zip(body.variables, call.args, strict=True))
        return substituted(self._with_dummies(opened), arguments)

    def conditions(self) -> Iterator[tuple[sp.Basic, str]]:
        """Those of the domain that can be checked, apart from the parameters' own ranges."""
        found = [
            (relation, range_problem(variable))
            for variable in self.system.variables
            if variable.symbol in self._values
            for relation in variable.range.relations(variable.symbol)
        ]
        if any(self.system.by_symbol[x].integer for x in self.system.unknowns):
            raise NoLayout
        stated = [a.relation for a in self.system.assumptions if not a.for_all]
        found += [(r, f"The assumption {plain(r)} does not hold") for r in stated]
        found += [(r, f"The solution needs {plain(r)}") for r in self._requires]
        lacking = {x.name for x in self._lacking}
        lacking |= {
            f.name for f in self.system.functions if not f.body
        } - self.system.settings.keys()
        yield from (
            (self._with_dummies(r), why) for r, why in found if not self._reach(r) & lacking
        )

    def argument_of(self, call: AppliedUndef) -> sp.Symbol:
        body = self._lambda(call.name)
        assert body is not None
        return body.variables[0]

    def rows_of(self, call: AppliedUndef) -> range | None:
        """The range of a defined function's one whole argument, if the call stays inside it."""
        if self._lambda(call.name) is None or len(call.args) > 1 or not call.args[0].is_integer:
            return None
        declared = self.system.by_symbol.get(self.argument_of(call))
        if declared is None or not declared.range.high - declared.range.low < _MOST_ARGUMENTS:
            return None
        rows = range(math.ceil(declared.range.low), math.floor(declared.range.high) + 1)
        reach = self.interval(call.args[0])
        return rows if rows.start <= reach.low and reach.high < rows.stop else None

    def runs(self, index: sp.Symbol, values: range) -> None:
        self._box[index] = Interval(Fraction(values[0]), Fraction(values[-1]), False, False)

    def interval(self, value: sp.Expr) -> Interval:
        while used := symbols(value) & self._values.keys():
            value = substituted(value, {x: self._values[x] for x in used})
        return enclosure(value, self._box) if not value.has(AppliedUndef, sp.Sum) else Interval()

    def may_underflow(self, power: sp.Pow) -> bool:
        base, exponent = map(self.interval, power.args)
        if base.signs != {1}:
            return False
        ends = (math.log(x) if x else -math.inf for x in (base.low, base.high))
        return any(x * float(n) < -700 for x in ends for n in (exponent.low, exponent.high))

    def indices(self, series: sp.Expr, most: int) -> range:
        """All the values that the index takes, for any inputs that meet the `limits`."""
        first, last = self._ends(series)
        low, high = self.interval(first).low, self.interval(last).high
        if math.isinf(low):
            raise NoLayout
        if high - low >= most:
            numbers = self.system.settings
            known = {x: numbers[x.name] for x in self.system.parameters if x.name in numbers}
            there = {x: s.value for x, s in known.items() if isinstance(s, Input)}
            needed = self.interval(substituted(last, there)).high
            high = max(low + _OPEN_END, needed + (needed - low) // 4)
            if high - low >= most or any(isinstance(x, sp.Dummy) for x in symbols(last)):
                raise NoLayout
            self.limits.append(last <= math.floor(high))
        return range(math.ceil(low), max(math.floor(high), math.ceil(low)) + 1)

    def term(self, series: sp.Expr, index: sp.Symbol) -> sp.Expr:
        """At any index: outside the ends, it changes nothing."""
        (term, own, _, _), (first, last) = layers(series), self._ends(series)
        gaps = ((index >= first, index - first), (index <= last, last - index))
        inside = sp.And(*(test for test, gap in gaps if self.interval(gap).low < 0))
        term = substituted(term, {own: index})
        return sp.Piecewise((term, inside), (int(isinstance(series, sp.Product)), True))

    def _as_stated(self, step: Step) -> dict[sp.Symbol, sp.Expr]:
        """One unknown from one linear equation, with the calls that the solver writes out."""
        stated = [e for e in self.system.equations if e.name in step.equations]
        if len(stated) != 1 or len(step.unknowns) != 1:
            return {}
        (unknown,), gap = step.unknowns, stated[0].left - stated[0].right
        rest, own = gap.as_independent(unknown, as_Add=True)
        factor, left = own.as_independent(unknown, as_Add=False)
        is_alone = left == unknown and unknown.name not in self._reach(rest * factor)
        return {unknown: -rest / factor} if is_alone else {}

    def _ends(self, series: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """A sum stops where its table does."""
        term, index, first, last = layers(series)
        end = self._last_nonzero(term, index) if isinstance(series, sp.Sum) else None
        if end is not None and math.isinf(self.interval(last).high):
            last = end if last is sp.oo else sp.Min(last, end)
        if not (first.is_integer and last.is_integer):
            raise NoLayout
        return first, last

    def _last_nonzero(self, term: sp.Expr, index: sp.Symbol) -> sp.Expr | None:
        if term.is_Add or term.is_Mul:
            ends = [self._last_nonzero(part, index) for part in term.args]
            known = [end for end in ends if end is not None]
            if term.is_Mul or not known:
                return sp.Min(*known) if known else None
            return sp.Max(*known) if len(known) == len(ends) else None
        if term.is_Pow:
            return self._last_nonzero(term.base, index) if term.exp.is_positive else None
        if not isinstance(term, AppliedUndef):
            return None
        if (data := self.data.get(term.name)) is None:
            return self._last_nonzero(self.body(term), index)
        offset = term.args[-1] - index
        return data.end - 1 - offset if data.after == 0 and not offset.has(index) else None

    def _lambda(self, name: str) -> sp.Lambda | None:
        declared, setting = self.system.declared[name], self.system.settings.get(name)
        assert isinstance(declared, Function)
        return declared.body or (setting if isinstance(setting, sp.Lambda) else None)

    def _with_dummies(self, formula: sp.Basic) -> sp.Basic:
        def rule(node: sp.Basic) -> sp.Basic | None:
            if not isinstance(node, Series):
                return None
            term, index, first, last = layers(node)
            if isinstance(index, sp.Dummy):
                return node
            dummy = sp.Dummy(index.name, integer=True)
            term = self._with_dummies(self._opened(term, {index.name}, may_adjust=True))
            twins = {x: dummy for x in symbols(term) if x.name == index.name and not x.is_Dummy}
            return node.func(
                substituted(term, twins), (dummy, *map(self._with_dummies, (first, last)))
            )

        if formula not in self._closed:
            self._closed[formula] = rewritten(formula, rule)
        return self._closed[formula]

    def _opened(self, formula: sp.Expr, names: set[str], may_adjust: bool) -> sp.Expr:
        """With the definitions and calls written out that depend on these symbols out of sight."""

        def rule(node: sp.Basic) -> sp.Basic | None:
            if node in self._values and node.name not in names and self._reach(node) & names:
                if node in self.system.unknowns and not may_adjust:
                    return node
                return self._opened(self._values[node], names, may_adjust)
            body = self._lambda(node.name) if isinstance(node, AppliedUndef) else None
            if body is not None and self._reach(body) & names:
                return self._opened(self.body(node), names, may_adjust)
            return None

        return rewritten(formula, rule)

    def _reach(self, formula: sp.Basic) -> frozenset[str]:
        """The names of the symbols and functions on which it depends."""
        if formula not in self._reached:
            found = {x.name for x in symbols(formula)}
            found.update(
                *(self._reach(self._values[x]) for x in symbols(formula) & self._values.keys())
            )
            for call in (node for node in nodes(formula) if isinstance(node, AppliedUndef)):
                body = self._lambda(call.name)
                found |= {call.name} if body is None else self._reach(body)
            bound = {x.name for x in formula.variables} if isinstance(formula, sp.Lambda) else set()
            self._reached[formula] = frozenset(found - bound)
        return self._reached[formula]
