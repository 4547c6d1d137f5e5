"""An unknown with no closed form, as a sympy expression that can be evaluated."""

import warnings
from typing import Any

import sympy as sp

from nareken_symbolic.algebra.facts import NONNEGATIVE, ZERO, as_fact, every, signed
from nareken_symbolic.algebra.intervals import Interval
from nareken_symbolic.algebra.points import Point
from nareken_symbolic.core.errors import ModelError, UnsupportedError, listed
from nareken_symbolic.core.limits import ROOT_DIGITS, SAME_ROOT
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.decide import Decider, Doubt


class RootOf(sp.Expr):
    """RootOf(x, residuals, ranges, assumed): x where all residuals are zero.

    Each unknown lies in its range there, and what is assumed of the unknowns holds.

    A range is (unknown, low, high, low is open, high is open). With numbers for the parameters,
    float() and evalf() give a verified root, to at most 45 digits.
    """

    is_commutative = True
    is_real = True

    @classmethod
    def of(
        cls,
        x: sp.Symbol,
        residuals: list[sp.Expr],
        ranges: dict[sp.Symbol, Range],
        assumed: sp.Basic,
    ) -> "RootOf":
        ends = (sp.Tuple(unknown, *vars(bounds).values()) for unknown, bounds in ranges.items())
        return cls(x, sp.Tuple(*residuals), sp.Tuple(*ends), assumed)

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
        return set(self.residuals.free_symbols | self.args[3].free_symbols) - set(
            self.bound_symbols
        )

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_evalf(self, precision: int) -> sp.Expr | None:
        if self.free_symbols:
            return None
        exact = self.xreplace({f: sp.Rational(str(f)) for f in self.atoms(sp.Float)})
        box = {
            unknown: Interval.of(Range(low, high, bool(low_open), bool(high_open)))
            for unknown, low, high, low_open, high_open in self.ranges
        }
        facts = (signed(residual, ZERO) for residual in exact.residuals)
        try:
            roots = self._roots(Domain(box).given(*facts, as_fact(exact.args[3])))
        except UnsupportedError:
            return None
        if len(roots) == 1:
            return roots[0]._eval_evalf(precision)
        found = "no value that could be found"
        if roots:
            found = f"several values, such as {listed(root.evalf(6) for root in roots)}"
        raise ModelError(f"{self.unknown} has {found}.\nGive it a range with one solution.")

    def _roots(self, domain: Domain) -> list[sp.Expr]:
        """None, two, or one that is then proved to be the only one."""
        x = self.unknown
        found = [point.shown(x, ROOT_DIGITS) for point in domain.sampler.all_roots()]
        if len(found) != 1:
            return found
        centre = sp.Rational(str(found[0].evalf(15)))
        room = (abs(centre) + SAME_ROOT) * SAME_ROOT
        near = every(signed(x - centre + room, NONNEGATIVE), signed(centre + room - x, NONNEGATIVE))
        outcome = Decider(domain, near, lambda _: True).decide()
        if isinstance(outcome, Doubt):
            warnings.warn(
                f"{x} = {found[0].evalf(6)} is a root, but there may be others.", stacklevel=2
            )
        return [*found, outcome.shown(x, ROOT_DIGITS)] if isinstance(outcome, Point) else found

    def _sympystr(self, printer: Any) -> str:
        equations = ", ".join(f"{printer.doprint(residual)} = 0" for residual in self.residuals)
        return f"({self.unknown} such that {equations})"

    def _latex(self, printer: Any) -> str:
        equations = r",\; ".join(f"{printer._print(residual)} = 0" for residual in self.residuals)
        return rf"\left( {printer._print(self.unknown)} \;:\; {equations} \right)"
