"""A life table, and the probabilities and annuities that follow from it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import sympy as sp

from nareken_numeric.life_tables.closing import SURVIVOR_DIGITS, Mortality, closed
from nareken_numeric.life_tables.cohorts import read_cohort, read_projection
from nareken_numeric.life_tables.reader import read_mortality
from nareken_numeric.life_tables.series import Point, Series, check_probabilities
from nareken_numeric.life_tables.vocabulary import OLDEST_AGE
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.exact import exact_fraction
from nareken_symbolic.core.files import FileName, located
from nareken_symbolic.core.system import Tabulated

ByAge = Iterable[float | Fraction] | Mapping[int, float | Fraction]

_LAST_SHARE = 1e-20  # a law of mortality is followed until this share is alive


@dataclass(frozen=True, repr=False)
class LifeTable:
    """Survivors l(x) at whole ages. Made by `read`, `makeham`, `from_q` or `from_survivors`."""

    _mortality: Mortality
    _law: sp.Lambda | None = None

    def __post_init__(self) -> None:
        if not isinstance(self._mortality, Mortality):
            raise ModelError(
                "A life table is not made by calling LifeTable itself.\n"
                "Use LifeTable.read(file), .from_q(values), .from_survivors(values) or .makeham."
            )

    @classmethod
    def read(
        cls,
        path: FileName,
        *,
        sex: str | None = None,
        year: int | str | None = None,
        table: str | None = None,
        born: int | None = None,
    ) -> "LifeTable":
        """The table in a file. If it holds several, the error lists the choices.

        `sex` is "male", "female" or "both"; `year` is a year or a period such as "2018-2020";
        `table` is any other label, such as a region, a column's header or "ultimate".
        `born` gives a cohort's table from a projection: q at age x is that of the year born + x.
        """
        if born is None:
            return cls(read_mortality(located(path), sex, year, table))
        if year is not None or isinstance(born, bool) or not isinstance(born, Integral):
            raise ModelError(
                "A cohort is chosen by one year of birth, without year=.\nGive born=1960."
            )
        return cls(read_cohort(located(path), sex, table, int(born)))

    @staticmethod
    def projection(
        path: FileName, *, sex: str | None = None, table: str | None = None
    ) -> dict[tuple[int, int], Fraction]:
        """A projection's probabilities of death by (age, year), as data for a function q(x, t)."""
        return read_projection(located(path), sex, table)

    @classmethod
    def from_q(cls, q: ByAge, *, first_age: int | None = None) -> "LifeTable":
        """From probabilities of death: a list from `first_age` (0) on, or a dict by age."""
        deaths = _series("q", q, first_age)
        check_probabilities(deaths)
        return cls(closed(deaths, {}, {}))

    @classmethod
    def from_survivors(cls, survivors: ByAge, *, first_age: int | None = None) -> "LifeTable":
        """From survivors: a list from `first_age` (0) on, or a dict by age."""
        return cls(closed({}, _series("l", survivors, first_age), {}))

    @classmethod
    def makeham(cls, A: float, B: float, c: float) -> "LifeTable":
        """l(x) = l(0) exp(-A x - B (c^x - 1) / ln c): the force of mortality is A + B c^x.

        Needs c > 1, B > 0 and A >= -B. With A = 0 it is Gompertz's law.
        """
        law = [sp.Rational(exact_fraction(name, x)) for name, x in (("A", A), ("B", B), ("c", c))]
        A, B, c = map(float, law)
        if not (c > 1 and B > 0 and A >= -B):
            raise ModelError(
                f"Makeham's law needs c > 1, B > 0 and A >= -B, not {A=}, {B=}, {c=}.\n"
                "The force of mortality is A + B c^x, such as 0.00022 + 2.7e-6 * 1.124^x."
            )
        rates: list[float] = []
        share = 1.0
        while share > _LAST_SHARE and len(rates) < OLDEST_AGE:
            rates.append(-math.expm1(-A - B * c ** len(rates) * (c - 1) / math.log(c)))
            share *= 1 - rates[-1]
        mortality = cls.from_q(rates)._mortality
        closure = mortality.closure.replace("data", "law's values")
        return cls(replace(mortality, closure=closure), _makeham(*law))

    @property
    def ages(self) -> range:
        """The ages at which someone is alive."""
        first = self._mortality.first_age
        return range(first, first + len(self._mortality.survivors))

    @property
    def closure(self) -> str:
        """A sentence on what happens after the last age in the data."""
        return self._mortality.closure

    @property
    def source(self) -> str:
        """A sentence on which columns of the file were used, and as what; empty without a file."""
        return self._mortality.source

    def rounded(self, decimals: int = 0) -> "LifeTable":
        """The table with its survivors rounded as in print; by default, to whole persons."""
        if not isinstance(decimals, int) or not 0 <= decimals <= SURVIVOR_DIGITS:
            raise ModelError(
                f"Cannot round survivors to {decimals!r} decimals.\nGive 0 for whole persons."
            )
        step = Fraction(1, 10**decimals)
        if self._mortality.survivors[0] <= step:
            raise ModelError(
                f"The survivors start from {self.survivors(self.ages.start):g}, so rounding "
                "leaves no table.\nGive more decimals, such as rounded(5)."
            )
        survivors = [(2 * alive + step) // (2 * step) * step for alive in self._mortality.survivors]
        mortality = self.from_survivors(dict(zip(self.ages, survivors, strict=True)))._mortality
        end = mortality.first_age + len(mortality.survivors)
        sooner = f" With rounded survivors, nobody reaches age {end}." if end in self.ages else ""
        return LifeTable(replace(mortality, closure=self.closure + sooner, source=self.source))

    def survivors(self, age: int) -> float:
        """l(age), on the file's own scale; a table of probabilities starts from 100,000."""
        is_past = _whole(age) > self.ages[-1]
        return 0.0 if is_past else float(self._mortality.survivors[self._index(age)])

    def q(self, age: int) -> float:
        """The probability that someone of this age dies within a year."""
        return float(self._mortality.deaths[self._index(age)])

    def survival(self, age: int, to: int) -> float:
        """l(to) / l(age): the probability that someone of this age reaches the age `to`."""
        shares, years = self._shares(age), _whole(to) - _whole(age)
        if years < 0:
            raise ModelError(
                f"Survival from age {age} to age {to} runs backwards.\n"
                f"Give two ages, not a number of years: survival({age}, {age + to})."
            )
        return shares[years] if years < len(shares) else 0.0

    def annuity_due(self, age: int, rate: float) -> float:
        """The sum over k >= 0 of l(age + k) / l(age) / (1 + rate)^k: 1 a year, in advance."""
        growth = 1 + float(exact_fraction("The rate", rate))
        if growth <= 0:
            raise ModelError(f"The rate {rate} is not above -1.\nGive 2% as 0.02.")
        value = 0.0
        for share in reversed(self._shares(age)):
            value = share + value / growth
        return value

    def life_expectancy(self, age: int, *, curtate: bool = False) -> float:
        """The years left, with deaths at mid-year; if `curtate`, only the whole years."""
        return math.fsum(self._shares(age)[1:]) + (0 if curtate else 0.5)

    def tabulated(self) -> Tabulated:
        """The survivors as exact data for a model: `model.calibrate(l=table)` calls this."""
        values = tuple(map(sp.Rational, self._mortality.survivors))
        return Tabulated(self.ages.start, values, after=sp.Integer(0))

    def formula(self) -> sp.Lambda:
        """The survivors at every age, whole or not, for a model that needs them to be smooth."""
        if self._law is None:
            raise ModelError(
                "The model needs survivors at every age, but this table has no law of mortality.\n"
                'Use LifeTable.makeham, or fractional="uniform" or "constant force" in nk.Life.'
            )
        return self._law

    def __repr__(self) -> str:
        about = f"{self.source} {self.closure}".strip()
        return f"<LifeTable, ages {self.ages.start} to {self.ages[-1]}. {about}>"

    def _index(self, age: int) -> int:
        if _whole(age) not in self.ages:
            raise ModelError(
                f"The life table has nobody aged {age}.\n"
                f"Its ages run from {self.ages.start} to {self.ages[-1]}."
            )
        return _whole(age) - self.ages.start

    def _shares(self, age: int) -> list[float]:
        survivors = self._mortality.survivors[self._index(age) :]
        return [float(alive / survivors[0]) for alive in survivors]


def _makeham(A: sp.Rational, B: sp.Rational, c: sp.Rational) -> sp.Lambda:
    age = sp.Symbol("age", real=True)
    return sp.Lambda(age, 100_000 * sp.exp(-A * age - B * (c**age - 1) / sp.log(c)))


def _whole(age: Any) -> int:
    if not (isinstance(age, Real) and float(age) >= 0 and float(age).is_integer()):
        raise ModelError(f"{age!r} is not a whole age.\nGive one whole number, such as 65.")
    return int(float(age))


def _series(name: str, values: Any, first_age: int | None) -> Series:
    if first_age is None and hasattr(values, "items"):
        by_age = dict(sorted((_whole(age), value) for age, value in values.items()))
    elif isinstance(values, Iterable) and not isinstance(values, str | Mapping):
        by_age = dict(enumerate(values, _whole(first_age or 0)))
    else:
        by_age = {}
    if not by_age or max(by_age) - min(by_age) >= len(by_age):
        raise ModelError(
            f"{name} needs a value for every age from the first to the last.\n"
            "Give a list, with first_age= unless it starts at 0; or a dict by age."
        )
    places = {age: f"{name}({age})" for age in by_age}
    return {x: Point(exact_fraction(places[x], by_age[x]), Fraction(0), places[x]) for x in by_age}
