"""An unknown with no closed form, as a sympy expression that can be evaluated."""

from typing import Any

import sympy as sp

from nareken_symbolic.algebra.facts import ZERO, signed
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.core.errors import ModelError, listed
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.trees import UnsupportedError
from nareken_symbolic.domains.domain import Domain


class RootOf(sp.Expr):
    """RootOf(x, residuals, ranges): x where all residuals are zero, each unknown in its range.

    A range is (unknown, low, high, low is open, high is open). With numbers for the parameters,
    float() and evalf() give a verified root, to at most 45 digits.
    """

    is_commutative = True
    is_real = True

    @classmethod
    def of(cls, x: sp.Symbol, residuals: list[sp.Expr], ranges: dict[sp.Symbol, Range]) -> "RootOf":
        ends = (sp.Tuple(unknown, *vars(bounds).values()) for unknown, bounds in ranges.items())
        return cls(x, sp.Tuple(*residuals), sp.Tuple(*ends))

    @property
    def unknown(self) -> sp.Symbol:
        return self.args[0]

    @property
    def residuals(self) -> sp.Tuple:
        return self.args[1]

    @property
    def ranges(self) -> sp.Tuple:
        return self.args[2]

    @property
    def bound_symbols(self) -> list[sp.Symbol]:
        return [unknown for unknown, *_ in self.ranges]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(self.residuals.free_symbols) - set(self.bound_symbols)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_evalf(self, precision: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        from_floats = {f: sp.Rational(str(f)) for f in self.residuals.atoms(sp.Float)}
        box = {
            unknown: Interval.of(Range(low, high, bool(low_open), bool(high_open)))
            for unknown, low, high, low_open, high_open in self.ranges
        }
        facts = (signed(residual.xreplace(from_floats), ZERO) for residual in self.residuals)
        try:
            points: list[Point] = list(Domain(box).given(*facts).sampler.points(2))
        except UnsupportedError:
            return None
        roots = [point.shown(self.unknown, 45) for point in points]
        if len(roots) == 1:
            return roots[0]._eval_evalf(precision)
        found = "no value that could be found"
        if roots:
            found = f"several values, such as {listed(root.evalf(6) for root in roots)}"
        raise ModelError(f"{self.unknown} has {found}.\nGive it a range with one solution.")

    def _sympystr(self, printer: Any) -> str:
        equations = ", ".join(f"{printer.doprint(residual)} = 0" for residual in self.residuals)
        return f"({self.unknown} such that {equations})"

    def _latex(self, printer: Any) -> str:
        equations = r",\; ".join(f"{printer._print(residual)} = 0" for residual in self.residuals)
        return rf"\left( {printer._print(self.unknown)} \;:\; {equations} \right)"
