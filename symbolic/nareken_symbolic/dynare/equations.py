"""The model block: equations in dated variables, with their tags and local variables."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core import limits
from nareken_symbolic.core.errors import suggestion
from nareken_symbolic.core.files import Location
from nareken_symbolic.core.trees import contains, nodes, substituted, symbols
from nareken_symbolic.dynare.expressions import FUNCTIONS, Expressions
from nareken_symbolic.dynare.scanner import Scanner
from nareken_symbolic.dynare.workspace import symbol


@dataclass(frozen=True)
class Equation:
    """x(t + 1) is a dated value, and the symbol x its steady state."""

    left: sp.Expr
    right: sp.Expr
    location: Location
    name: str = ""

    def at_rest(self) -> "Equation":
        return replace(self, left=at_rest(self.left), right=at_rest(self.right))


def dated(*formulas: sp.Expr) -> list[AppliedUndef]:
    return [node for node in nodes(*formulas, skip=AppliedUndef) if isinstance(node, AppliedUndef)]


def lead(value: AppliedUndef) -> int:
    return int(value.args[0].as_coeff_Add()[0])


def shifted(formula: sp.Expr, steps: int) -> sp.Expr:
    return substituted(formula, {x: x.func(x.args[0] + steps) for x in dated(formula)})


def at_rest(formula: sp.Expr) -> sp.Expr:
    return substituted(formula, {x: symbol(x.name) for x in dated(formula)})


class ModelBlock:
    """`static` has the equations that take the place of others in the steady state, by position.

    A local variable is written out, unless it is one of the `constants`. The `auxiliary`
    equations define the variables that EXPECTATION needs.
    """

    def __init__(self, scanner: Scanner, kinds: dict[str, str]) -> None:
        self.equations: list[Equation] = []
        self.auxiliary: dict[str, Equation] = {}
        self.constants: dict[sp.Symbol, sp.Expr] = {}
        self._dynamic: list[int] = []
        self._static: list[Equation] = []
        self._locals: dict[str, sp.Expr] = {}
        self._scanner, self._kinds = scanner, kinds
        self._formula = Expressions(scanner, self._named).read

    @cached_property
    def time(self) -> sp.Symbol:
        return sp.Symbol(self.unused("t"), integer=True)

    @property
    def static(self) -> Mapping[int, Equation]:
        if len(self._static) != len(self._dynamic):
            cause = "the equations tagged [static] and [dynamic] differ in number"
            raise self._scanner.error(cause, "Give one of each kind for each pair")
        return dict(zip(self._dynamic, self._static, strict=True))

    def unused(self, name: str) -> str:
        while name in self._kinds or name in self._locals:
            name += "_"
        return name

    def value(self, name: str, lead: int = 0) -> sp.Expr:
        return sp.Function(name, real=True)(self.time + lead)

    def read_entry(self, location: Location) -> None:
        scanner = self._scanner
        if scanner.accept("#"):
            self._read_local()
            return
        tags = scanner.options("[]")
        equation = self.read_equation(scanner.location, tags)
        if "static" in tags:
            self._static.append(equation)
        elif "bind" not in tags:  # the steady state lies where no occasional constraint binds
            self._dynamic += [len(self.equations)] * ("dynamic" in tags)
            self.equations.append(equation)

    def read_equation(self, location: Location, tags: Mapping[str, str]) -> Equation:
        left = self._formula()
        right = self._formula() if self._scanner.accept("=") else sp.S.Zero
        self._scanner.expect(";")
        return Equation(left, right, location, " ".join(tags.get("name", "").split()))

    def _read_local(self) -> None:
        scanner = self._scanner
        if (name := scanner.name()) != self.unused(name):
            raise scanner.error(f"{name} is already declared", "Give the local another name")
        scanner.expect("=")
        formula = self._formula()
        scanner.expect(";")
        if not contains(AppliedUndef, formula) and name != self.time.name:
            self.constants[symbol(name)], formula = formula, symbol(name)
        self._locals[name] = formula

    def _named(self, name: str, reader: Expressions) -> sp.Expr:
        scanner = self._scanner
        if name in self._locals:
            return (
                shifted(self._locals[name], steps)
                if (steps := self._lead())
                else self._locals[name]
            )
        if name in self._kinds:
            steps = self._lead()
            return symbol(name) if self._kinds[name] == "parameters" else self.value(name, steps)
        match name.lower():
            case "steady_state":
                return at_rest(self._argument())
            case "diff":
                return (formula := self._argument()) - shifted(formula, -1)
            case "expectation":
                return self._expectation(self._lead(), self._argument())
            case known if known in FUNCTIONS:
                return reader.call(name)
        if scanner.next == "(" and not suggestion(name, self._kinds):
            cause = (
                f"{name} is neither declared nor one of Dynare's functions, and no MATLAB is run"
            )
            raise scanner.error(cause, "Write it out in the model block")
        advice = f"Declare it with var, varexo or parameters.{suggestion(name, self._kinds)}"
        raise scanner.error(f"{name} is not declared", advice.removesuffix("."))

    def _argument(self) -> sp.Expr:
        self._scanner.expect("(")
        formula = self._formula()
        self._scanner.expect(")")
        return formula

    def _lead(self) -> int:
        if self._scanner.next != "(":
            return 0
        steps = self._argument()
        if not steps.is_Integer or abs(steps) > limits.LONGEST_LEAD:
            cause = f"a lead or lag has to be a whole number up to {limits.LONGEST_LEAD}"
            raise self._scanner.error(cause, "For a product, write * before the bracket")
        return int(steps)

    def _expectation(self, date: int, formula: sp.Expr) -> sp.Expr:
        """What was expected at another date is a variable of its own, dated then."""
        name = self.unused(f"expectation_{len(self.auxiliary) + 1}")
        self._kinds[name] = "var"
        while symbols(formula) & self.constants.keys():
            formula = substituted(formula, self.constants)
        ahead = shifted(formula, -date)
        self.auxiliary[name] = Equation(self.value(name), ahead, self._scanner.location, name)
        return self.value(name, date)
