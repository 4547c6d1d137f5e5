"""A yield curve: zero rates by maturity, compounded annually."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import sympy as sp

from nareken_numeric.curves.reader import read_rates
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.exact import exact, exact_fraction
from nareken_symbolic.core.files import FileName, located
from nareken_symbolic.core.system import Tabulated

Interpolation = Literal["linear", "constant forward"]

_BETWEEN = {"linear": "the zero rate is linear", "constant forward": "the forward rate is constant"}
_LONGEST = 1000  # years


@dataclass(frozen=True, repr=False)
class Curve:
    """Zero rates z(t): 1 in t years is worth (1 + z(t))^-t. Made by `read` or `from_rates`."""

    _points: tuple[tuple[Fraction, Fraction], ...]
    _interpolation: Interpolation = "linear"
    source: str = ""
    """A sentence on which column of the file was used, and in which unit."""

    def __post_init__(self) -> None:
        if not isinstance(self._points, tuple):
            raise ModelError(
                "A curve is not made by calling Curve itself.\n"
                "Use Curve.read(file) or Curve.from_rates({1: 0.02, 10: 0.03})."
            )
        if self._interpolation not in _BETWEEN:
            raise ModelError(
                f"{self._interpolation!r} is not an interpolation.\n"
                'Give "linear" or "constant forward".'
            )

    @classmethod
    def read(
        cls,
        path: FileName,
        *,
        table: str | None = None,
        unit: str | None = None,
        interpolation: Interpolation = "linear",
    ) -> "Curve":
        """The curve in a file. If it holds several, the error shows how to choose.

        `table` is a label or several, such as "RFR_spot_no_VA / Euro" or a date. `unit` is
        "fraction", "%" or "bp", for a file that leaves that unclear.
        """
        rates, source = read_rates(located(path), None if table is None else str(table), unit)
        return cls(tuple(rates.items()), interpolation, source)

    @classmethod
    def from_rates(
        cls, rates: Mapping[float, float], *, interpolation: Interpolation = "linear"
    ) -> "Curve":
        """From a dict of zero rates by maturity, as fractions: {1: 0.02, 10: 0.03}."""
        pairs = rates.items() if hasattr(rates, "items") else ()
        points = sorted((_years(t), exact_fraction("A rate", rate)) for t, rate in pairs)
        if not points or any(abs(rate) >= 1 for _, rate in points):
            raise ModelError(
                "A curve needs rates between -1 and 1, by maturity.\n"
                "Give 2% as 0.02, as in {1: 0.02, 10: 0.03}."
            )
        return cls(tuple(points), interpolation)

    @property
    def maturities(self) -> tuple[float, ...]:
        """Those for which a rate was given."""
        return tuple(float(t) for t, _ in self._points)

    @property
    def interpolation(self) -> str:
        """A sentence on the rates at other maturities."""
        first, last = self.maturities[0], self.maturities[-1]
        return (
            f"Between the maturities from {first:g} to {last:g} years "
            f"{_BETWEEN[self._interpolation]}; outside them the zero rate stays the same."
        )

    def rate(self, t: float) -> float:
        """The zero rate for t years, as a fraction."""
        return float(self._rate(_years(t)))

    def discount(self, t: float) -> float:
        """What 1 in t years is worth now: (1 + rate(t))^-t."""
        return math.pow(1 + self.rate(t), -float(t))

    def tabulated(self) -> Tabulated:
        """The rates as exact data for a model: `model.calibrate(z=curve)` calls this."""
        years = range(math.ceil(self._points[-1][0]) + 1)
        values = tuple(exact(self._rate(Fraction(t))) for t in years)
        are_whole = all(t.denominator == 1 for t, _ in self._points)
        is_linear = are_whole and self._interpolation == "linear"
        return Tabulated(0, values, after=sp.Rational(self._points[-1][1]), is_linear=is_linear)

    def __repr__(self) -> str:
        return f"<Curve. {f'{self.source} {self.interpolation}'.strip()}>"

    def _rate(self, t: Fraction) -> Fraction | float:
        points = self._points
        place = bisect_left(points, (t, -1))
        if not 0 < place < len(points) or points[place][0] == t:
            return points[min(place, len(points) - 1)][1]
        (start, early), (end, late) = points[place - 1 : place + 1]
        weight = (t - start) / (end - start)
        if self._interpolation == "linear":
            return early + weight * (late - early)
        growth = (1 - weight) * start * math.log1p(early) + weight * end * math.log1p(late)
        return math.expm1(growth / t)


def _years(t: Any) -> Fraction:
    if not 0 <= (years := exact_fraction("The maturity", t)) <= _LONGEST:
        raise ModelError(f"{t!r} is not a maturity.\nGive years from now, such as 10 or 0.5.")
    return years
