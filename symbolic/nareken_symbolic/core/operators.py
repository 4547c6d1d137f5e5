"""Operators that only a solved model can evaluate."""

from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from nareken_symbolic.core.system import System


class Total(sp.Expr):
    """Total(y, x): the change in y as parameter x rises and the unknowns adjust."""

    is_commutative = True
    is_real = True

    def _sympystr(self, printer: Any) -> str:
        of, by = (printer.parenthesize(part, 100) for part in self.args)
        return f"d{of}/d{by}"

    def _latex(self, printer: Any) -> str:
        of, by = (printer.parenthesize(part, 100) for part in self.args)
        return rf"\frac{{\mathrm{{d}} {of}}}{{\mathrm{{d}} {by}}}"


class Statistic(sp.Expr):
    """A quantity that runs over the outcomes of the model's shocks."""

    is_commutative = True
    is_real = True
    is_number = False


class Expectation(Statistic):
    """Expectation(y): the mean of y. That of an `indicator` is a probability."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return Expectation(self.args[0].diff(symbol))

    def _sympystr(self, printer: Any) -> str:
        return _written(printer.doprint, self.args, "E[{}]", "Pr({})", " | ")

    def _latex(self, printer: Any) -> str:
        return _written(printer._print, self.args, *_TYPESET)


class ConditionalMean(Statistic):
    """ConditionalMean(y, q, ...): the mean of y, given some quantities or relations."""

    _sympystr, _latex = Expectation._sympystr, Expectation._latex


class Quantile(Statistic):
    """Quantile(y, p): the least value that y stays at or below with at least the chance p."""

    def _sympystr(self, printer: Any) -> str:
        return f"quantile({', '.join(map(printer.doprint, self.args))})"

    def _latex(self, printer: Any) -> str:
        return rf"\operatorname{{quantile}}\left({', '.join(map(printer._print, self.args))}\right)"


def indicator(event: sp.Basic) -> sp.Expr:
    if event in (sp.true, sp.false):
        return sp.Integer(bool(event))
    return sp.Piecewise((1, event), (0, True), evaluate=False)


def event_of(quantity: sp.Basic) -> sp.Basic | None:
    """The relation of which it is the indicator, if it is one."""
    is_indicator = quantity.is_Piecewise and quantity.args[1:] == ((0, True),)
    return quantity.args[0].cond if is_indicator and quantity.args[0].expr == 1 else None


def mean_of(quantity: sp.Expr, *given: sp.Basic) -> sp.Expr:
    return ConditionalMean(quantity, *given) if given else Expectation(quantity)


_TYPESET = (r"\mathrm{{E}}\left[{}\right]", r"\Pr\left({}\right)", r" \mid ")


def _written(show: Any, parts: Any, mean: str, probability: str, bar: str) -> str:
    of, *given = parts
    event, known = event_of(of), bar + ", ".join(map(show, given)) if given else ""
    return (
        mean.format(show(of) + known) if event is None else probability.format(show(event) + known)
    )


class Approximately(Boolean):
    """Approximately(a, b): a ≈ b as it was read. It has no truth until a claim says how near."""

    def _sympystr(self, printer: Any) -> str:
        return " ≈ ".join(map(printer.doprint, self.args))

    def _latex(self, printer: Any) -> str:
        return r" \approx ".join(map(printer._print, self.args))


class Solvable(sp.Atom, Boolean):
    """The system has a solution in its unknowns' ranges; if `unique`, exactly one."""

    __slots__ = ("system", "unique")
    system: System
    unique: bool

    def __new__(cls, system: System, unique: bool = False) -> "Solvable":
        solvable: Solvable = super().__new__(cls)
        solvable.system, solvable.unique = system, unique
        return solvable

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self._hashable_content()

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.system, self.unique

    def compare(self, other: sp.Basic) -> int:
        keys = self.sort_key(), other.sort_key()
        return int(keys[0] > keys[1]) - int(keys[0] < keys[1])

    def _sympystr(self, printer: Any) -> str:
        return "uniquely solvable" if self.unique else "solvable"

    def _latex(self, printer: Any) -> str:
        return rf"\text{{{self._sympystr(printer)}}}"


class At(sp.Expr):
    """At(y, (x, a), ...): the value that y takes when parameter x is a instead."""

    is_commutative = True
    is_real = True

    def _sympystr(self, printer: Any) -> str:
        settings = ", ".join(f"{x} = {printer.doprint(a)}" for x, a in self.args[1:])
        return f"({printer.doprint(self.args[0])} at {settings})"

    def _latex(self, printer: Any) -> str:
        settings = ", ".join(f"{printer._print(x)} = {printer._print(a)}" for x, a in self.args[1:])
        return rf"\left. {printer.parenthesize(self.args[0], 50)} \right|_{{{settings}}}"


OPERATORS = (At, Statistic, Total)
"""Those whose value comes from the model at other points."""
