"""An unknown with no closed form, as a sympy expression that can be evaluated."""

from typing import Any

import sympy as sp

from nareken_symbolic.algebra.facts import ZERO, signed
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.algebra.trees import UnsupportedError
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.errors import ModelError, listed
from nareken_symbolic.ranges import Range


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
    def bound_symbols(self) -> list[sp.Symbol]:
        return [bounds[0] for bounds in self.args[2]]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(self.args[1].free_symbols) - set(self.bound_symbols)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_evalf(self, precision: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        from_floats = {f: sp.Rational(str(f)) for f in self.args[1].atoms(sp.Float)}
        box = {x: Interval.of(Range(a, b, bool(c), bool(d))) for x, a, b, c, d in self.args[2]}
        facts = (signed(residual.xreplace(from_floats), ZERO) for residual in self.args[1])
        try:
            points: list[Point] = list(Domain(box).given(*facts).sampler.points(2))
        except UnsupportedError:
            return None
        roots = [point.shown(self.args[0], 45) for point in points]
        if len(roots) != 1:
            found = (
                f"several values, such as {listed(r.evalf(6) for r in roots)}"
                if roots
                else "no value that could be found"
            )
            raise ModelError(f"{self.args[0]} has {found}.\nGive it a range with one solution.")
        return roots[0]._eval_evalf(precision)

    def _sympystr(self, printer: Any) -> str:
        equations = ", ".join(f"{printer.doprint(residual)} = 0" for residual in self.args[1])
        return f"({self.args[0]} such that {equations})"

    def _latex(self, printer: Any) -> str:
        equations = r",\; ".join(f"{printer._print(residual)} = 0" for residual in self.args[1])
        return rf"\left( {printer._print(self.args[0])} \;:\; {equations} \right)"
