"""What each symbol means, as a formula in the survivors l and the rate of interest."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import product
from typing import Any

import sympy as sp

from nareken_actuarial.symbols import Accent, Cover, Growth, Status, Symbol

Arguments = Mapping[str, sp.Expr]
Survivors = Callable[[sp.Expr], sp.Expr]

l = sp.Function("l", real=True)
l_select = sp.Function("l_select", real=True)
"""l_select(x, r) are the survivors r years after selection at age x."""

_ZERO, _ONE = sp.S.Zero, sp.S.One


class Fractional(StrEnum):
    """How deaths fall within a year."""

    UNIFORM = "uniform"
    CONSTANT_FORCE = "constant force"
    LAW = "law"


class Unsupported(ValueError):
    """The symbol has no formula on this basis. The message says what would give it one."""


@dataclass(frozen=True)
class Basis:
    """The rates of interest and discount, and the symbols that sums and integrals run over."""

    i: sp.Expr
    v: sp.Expr
    d: sp.Expr
    delta: sp.Expr
    fractional: Fractional
    may_be_zero: bool
    year: sp.Symbol
    payment: sp.Symbol
    time: sp.Symbol

    @property
    def doubled(self) -> "Basis":
        """At twice the force of interest, which gives second moments."""
        v = self.v**2
        return replace(self, i=(1 + self.i) ** 2 - 1, v=v, d=1 - v, delta=2 * self.delta)

    @property
    def without_interest(self) -> "Basis":
        return replace(self, i=_ZERO, v=_ONE, d=_ZERO, delta=_ZERO)

    def nominal_interest(self, m: sp.Expr) -> sp.Expr:
        return m * ((1 + self.i) ** (1 / m) - 1)

    def nominal_discount(self, m: sp.Expr) -> sp.Expr:
        return m * (1 - self.v ** (1 / m))

    def unless_zero(self, value: sp.Expr, at_zero: sp.Expr) -> sp.Expr:
        return (
            sp.Piecewise((at_zero, sp.Eq(self.i, 0)), (value, True)) if self.may_be_zero else value
        )

    def between(self, table: Survivors, age: sp.Expr) -> sp.Expr:
        """The survivors at any age, from those at whole ages."""
        if age.is_integer or self.fractional is Fractional.LAW:
            return table(age)
        whole = sp.floor(age)
        return self.within(table(whole), table(whole + 1), age - whole)

    def within(self, start: sp.Expr, end: sp.Expr, s: sp.Expr) -> sp.Expr:
        if self.fractional is Fractional.UNIFORM:
            return (1 - s) * start + s * end
        return start ** (1 - s) * end**s


@dataclass(frozen=True)
class Contract:
    """A symbol with its arguments."""

    symbol: Symbol
    arguments: Arguments
    basis: Basis

    @property
    def value(self) -> sp.Expr:
        symbol = self.symbol
        if symbol.second_moment:
            return replace(self._with(second_moment=False), basis=self.basis.doubled).value
        if symbol.status in (Status.LAST_SURVIVOR, Status.REVERSIONARY):
            x, y = (self._with(status=Status.SINGLE, x=self.arguments[age]).value for age in "xy")
            joint = self._with(status=Status.JOINT).value
            return y - joint if symbol.status is Status.REVERSIONARY else x + y - joint
        return _VALUES[symbol.letter](self)

    @property
    def conditions(self) -> list[sp.Basic]:
        """No age or period is negative, the lives are alive, and a reserve lies in its term."""
        found = [x > 0 if name in "hm" else x >= 0 for name, x in self.arguments.items()]
        if self.symbol.letter in "ldDNSCMR":
            return found
        lives = replace(self, symbol=self.symbol.benefit or self.symbol)
        times = [_ZERO, self.t] if self.symbol.letter == "V" else [_ZERO]
        found += [life(time) > 0 for life in lives._lives for time in times]
        if self.symbol.letter in "PV" and "n" in self.arguments:
            found += [
                self.n >= 1,
                *(self.arguments[k] <= self.n for k in "ht" if k in self.arguments),
            ]
        return found

    @property
    def u(self) -> sp.Expr:
        return self.arguments["u"] if self.symbol.deferred else _ZERO

    @property
    def t(self) -> sp.Expr:
        return self.arguments["t"] if self.symbol.duration else _ONE

    @property
    def n(self) -> sp.Expr:
        return self.arguments.get("n", sp.oo)

    @property
    def m(self) -> sp.Expr:
        return self.arguments["m"] if self.symbol.mthly else _ONE

    def _with(self, **changes: Any) -> "Contract":
        """With other marks on the symbol, and other arguments, whose names are single letters."""
        arguments = {name: changes.pop(name) for name in list(changes) if len(name) == 1}
        return Contract(
            replace(self.symbol, **changes), {**self.arguments, **arguments}, self.basis
        )

    def _later(self, years: sp.Expr) -> "Contract":
        """For the same lives, so many years on."""
        given = self.arguments
        if self.symbol.status in (Status.SELECTED, Status.SELECT):
            return self._with(status=Status.SELECT, r=given.get("r", _ZERO) + years)
        return self._with(**{age: given[age] + years for age in "xy" if age in given})

    @property
    def _tables(self) -> list[tuple[Survivors, sp.Expr]]:
        """For each life, its table and where it stands in it."""
        given, status = self.arguments, self.symbol.status
        if status in (Status.SELECTED, Status.SELECT):
            if not given["x"].is_integer:
                raise Unsupported("Give a whole age of selection, or declare it with integer=True.")
            return [(lambda r: l_select(given["x"], r), given.get("r", _ZERO))]
        return [
            (l, given[age]) for age in ("x" if status is Status.SINGLE else "xy") if age in given
        ]

    @property
    def _lives(self) -> list[Survivors]:
        def life(table: Survivors, age: sp.Expr) -> Survivors:
            return lambda time: self.basis.between(table, age + time)

        return [life(*pair) for pair in self._tables]

    def _alive(self, time: sp.Expr = _ZERO) -> sp.Expr:
        return sp.Mul(*(life(time) for life in self._lives))

    def _discounted(self, time: sp.Expr) -> sp.Expr:
        return _ZERO if time.has(sp.oo) else self.basis.v**time * self._alive(time)

    def _amount(self, year: sp.Expr) -> sp.Expr:
        """The benefit in a year, counted from now."""
        passed = year - self.u
        amounts = {Growth.LEVEL: _ONE, Growth.INCREASING: passed + 1, Growth.CONTINUOUS: passed}
        return amounts.get(self.symbol.growth, self.n - passed)

    def _years(self, term: sp.Expr) -> sp.Expr:
        """The sum over the years of the contract."""
        if not (self.u.is_integer and (self.n is sp.oo or self.n.is_integer)):
            raise Unsupported("Give whole years, or declare them with integer=True.")
        last = sp.oo if self.n is sp.oo else self.u + self.n - 1
        return sp.Sum(term, (self.basis.year, self.u, last))

    @property
    def _is_yearly(self) -> bool:
        return not self.symbol.mthly and self.symbol.accent is not Accent.CONTINUOUS

    @property
    def _is_polynomial(self) -> bool:
        """Whether the survivors are, within each year of the contract, a polynomial in time."""
        is_whole = all(age.is_integer for _, age in self._tables)
        return is_whole and self.basis.fractional is Fractional.UNIFORM

    def survival(self) -> sp.Expr:
        return self._alive(self.t) / self._alive()

    def deaths(self) -> sp.Expr:
        if self.symbol.mthly:
            return self.basis.nominal_discount(self.m)
        return self._alive(self.u) - self._alive(self.u + self.t)

    def force(self) -> sp.Expr:
        """At a whole age, that of the year that starts there."""
        total, s = _ZERO, self.basis.time
        for table, age in self._tables:
            start, end = table(sp.floor(age)), table(sp.floor(age) + 1)
            if self.basis.fractional is Fractional.LAW:
                total -= sp.Subs(table(s).diff(s), s, age) / table(age)
            elif self.basis.fractional is Fractional.UNIFORM:
                total += (start - end) / self.basis.between(table, age)
            else:
                total -= sp.log(end / start)
        return total

    def expectancy(self) -> sp.Expr:
        accent = Accent.CONTINUOUS if self.symbol.accent is Accent.COMPLETE else Accent.NONE
        return replace(self._with(accent=accent), basis=self.basis.without_interest).annuity()

    def annuity(self) -> sp.Expr:
        if self.symbol.status is Status.CERTAIN:
            return self._certain()
        return self._payments() / self._alive()

    def accumulation(self) -> sp.Expr:
        return self.annuity() * self._alive() / self._discounted(self.n)

    def _certain(self) -> sp.Expr:
        basis, n, accent = self.basis, self.n, self.symbol.accent
        rates = {
            Accent.CONTINUOUS: basis.delta,
            Accent.DUE: basis.nominal_discount(self.m),
            Accent.NONE: basis.nominal_interest(self.m),
        }
        rate = basis.d if accent is Accent.DUE and not self.symbol.mthly else rates[accent]
        last, rest = (_ZERO, _ZERO) if n is sp.oo else (basis.v**n, n * basis.v**n)
        top, at_zero = {
            Growth.LEVEL: (1 - last, n),
            Growth.INCREASING: ((1 - last) / basis.d - rest, n * (n + 1) / 2),
            Growth.DECREASING: (n - (1 - last) / basis.i, n * (n + 1) / 2),
            Growth.CONTINUOUS: ((1 - last) / basis.delta - rest, n**2 / 2),
        }[self.symbol.growth]
        value = basis.v**self.u * top / rate
        if n is sp.oo:  # a perpetuity has no value unless interest is positive
            return sp.Piecewise((value, basis.i > 0)) if basis.may_be_zero else value
        return basis.unless_zero(value, at_zero)

    def _payments(self) -> sp.Expr:
        """The present value of an annuity to all who are alive now."""
        basis, k, s = self.basis, self.basis.year, self.basis.time
        late = int(self.symbol.accent is Accent.NONE)
        if self._is_yearly:
            return self._years(self._amount(k) * self._discounted(k + late))
        if self._is_polynomial:
            return self._by_parts(lambda f: self._in_a_year(basis.v**s * f))
        if self.symbol.mthly:
            is_whole = all(age.is_integer for _, age in self._tables)
            if basis.fractional is Fractional.LAW or not is_whole:
                return self._in_a_year(self._years(self._amount(k) * self._discounted(k + s)))
            share = sp.Piecewise((self._share**s, self._alive(k) > 0), (0, True))
            inner = self._in_a_year(basis.v**s * share)
        elif basis.fractional is Fractional.LAW:
            if self.symbol.growth in (Growth.LEVEL, Growth.CONTINUOUS):
                paid = self._amount(s) * self._discounted(s)
                return sp.Integral(paid, (s, self.u, self.u + self.n))
            return self._years(self._amount(k) * sp.Integral(self._discounted(s), (s, k, k + 1)))
        elif self.symbol.growth is Growth.CONTINUOUS or not all(
            a.is_integer for _, a in self._tables
        ):
            raise Unsupported('Give whole ages and uniform deaths, or fractional="law".')
        else:
            ratio = basis.v * self._share
            ended, level = sp.Eq(self._alive(k + 1), 0), sp.Eq(ratio, 1)
            inner = sp.Piecewise((0, ended), (1, level), ((ratio - 1) / sp.log(ratio), True))
        return self._years(self._amount(k) * self._discounted(k) * inner)

    @property
    def _share(self) -> sp.Expr:
        return self._alive(self.basis.year + 1) / self._alive(self.basis.year)

    def _in_a_year(self, term: sp.Expr) -> sp.Expr:
        """The mean over the times of payment within a year."""
        s, j, m = self.basis.time, self.basis.payment, self.m
        if not self.symbol.mthly:
            return sp.Integral(term, (s, 0, 1)) if self.basis.i else sp.integrate(term, (s, 0, 1))
        if not m.is_integer:
            raise Unsupported("Give a whole number of payments, or declare it with integer=True.")
        first = int(self.symbol.accent is Accent.NONE)
        return sp.Sum(term.subs(s, j / m), (j, first, m - 1 + first)) / m

    def _by_parts(self, weight: Callable[[sp.Expr], sp.Expr], is_death: bool = False) -> sp.Expr:
        """With uniform deaths, the survivors within a year are a sum of parts f(s) * count(k).

        For an annuity no part is negative; for an insurance each holds the deaths of a life.
        """
        k, s, v = self.basis.year, self.basis.time, self.basis.v
        parts = {_ONE: _ONE}
        for life in self._lives:
            now, later = life(k), life(k + 1)
            own = [(_ONE, now), (-s, now - later)] if is_death else [(1 - s, now), (s, later)]
            earlier, parts = parts, defaultdict(int)
            for (f, count), (g, other) in product(earlier.items(), own):
                parts[f * g] += count * other
        total = _ZERO
        for shape, count in ((f, count) for f, count in parts.items() if f != 1):
            f = -shape.diff(s) if is_death and not self.symbol.mthly else shape
            total += weight(f) * self._years(self._amount(k) * v**k * count)
            if self.symbol.growth is Growth.CONTINUOUS:
                total += weight(s * f) * self._years(v**k * count)
        return total

    def insurance(self) -> sp.Expr:
        cover, end = self.symbol.cover, self.u + self.n
        on_survival = _ZERO
        if self.symbol.term and cover is not Cover.DEATH:
            last = end if self.symbol.growth is Growth.CONTINUOUS else end - 1
            on_survival = self._amount(last) * self._discounted(end)
        on_death = _ZERO if cover is Cover.SURVIVAL else self._claims()
        return (on_death + on_survival) / self._alive()

    def _claims(self) -> sp.Expr:
        """The present value of what is paid on death, for all who are alive now."""
        basis, k, s, m = self.basis, self.basis.year, self.basis.time, self.m
        if self._is_yearly:
            dying = self._alive(k) - self._alive(k + 1)
            return self._years(self._amount(k) * basis.v ** (k + 1) * dying)
        if self._is_polynomial:

            def weight(f: sp.Expr) -> sp.Expr:
                dying = sp.expand(m * (f.subs(s, s - 1 / m) - f)) if self.symbol.mthly else f
                return self._in_a_year(basis.v**s * dying)

            return self._by_parts(weight, is_death=True)
        # What is held at the start and not at the end went to interest or to claims.
        rate = basis.nominal_discount(m) if self.symbol.mthly else basis.delta
        annuity = self._with(accent=Accent.DUE) if self.symbol.mthly else self
        end = self.u + self.n
        if self.symbol.growth is Growth.LEVEL:
            released = self._discounted(self.u) - self._discounted(end)
        elif self.symbol.growth is Growth.CONTINUOUS:
            held = self.n * self._discounted(end) if self.symbol.term else _ZERO
            released = annuity._with(growth=Growth.LEVEL)._payments() - held
        else:
            released = self._years(
                self._amount(k) * (self._discounted(k) - self._discounted(k + 1))
            )
        return released - rate * annuity._payments()

    def _benefit(self) -> "Contract":
        assert self.symbol.benefit is not None
        return replace(self, symbol=self.symbol.benefit)

    def _premiums(self, passed: sp.Expr = _ZERO) -> sp.Expr:
        """The annuity of the premiums that are still due."""
        benefit = self._benefit()
        years = benefit.u if benefit.symbol.deferred else self.n
        if self.symbol.limited:
            years = self.arguments["h"]
        accent = self.symbol.accent if self.symbol.accent.value else Accent.DUE
        annuity = Symbol("a", benefit.symbol.status, accent, mthly=self.symbol.mthly)
        is_over = self.symbol.limited and passed != 0 and self.basis.fractional is Fractional.LAW
        left = sp.Max(years - passed, 0) if is_over else years - passed
        return replace(self, symbol=annuity)._with(n=left)._later(passed).value

    def premium(self) -> sp.Expr:
        return self._benefit().value / self._premiums()

    def reserve(self) -> sp.Expr:
        benefits = self._benefit()._later(self.t)._with(n=self.n - self.t)
        return benefits.value - self.premium() * self._premiums(self.t)

    def commutation(self) -> sp.Expr:
        """D and C, then their sums N and M, then the sums of those, S and R."""
        order, letter = divmod("DCNMSR".index(self.symbol.letter), 2)
        growth = Growth.INCREASING if order == 2 else Growth.LEVEL
        contract = self._with(growth=growth, n=sp.oo if order else _ONE)
        value = contract._claims() if letter else contract._with(accent=Accent.DUE)._payments()
        if not order:
            first = {self.basis.year: 0}
            value = value.replace(
                lambda part: isinstance(part, sp.Sum), lambda s: s.function.subs(first)
            )
        return self.basis.v ** (self.arguments["x"] + self.arguments.get("r", 0)) * value

    def alpha(self) -> sp.Expr:
        basis = self.basis
        both = basis.nominal_interest(self.m) * basis.nominal_discount(self.m)
        if self.symbol.letter == r"\alpha":
            return basis.unless_zero(basis.i * basis.d / both, _ONE)
        excess = basis.i - basis.nominal_interest(self.m)
        return basis.unless_zero(excess / both, (self.m - 1) / (2 * self.m))


_VALUES: dict[str, Callable[[Contract], sp.Expr]] = {
    "a": Contract.annuity,
    "s": Contract.accumulation,
    "A": Contract.insurance,
    "E": lambda contract: contract.basis.v**contract.t * contract.survival(),
    "P": Contract.premium,
    "V": Contract.reserve,
    "p": Contract.survival,
    "q": lambda contract: contract.deaths() / contract._alive(),
    "l": Contract._alive,
    "d": Contract.deaths,
    "e": Contract.expectancy,
    "i": lambda contract: contract.basis.nominal_interest(contract.m),
    r"\mu": Contract.force,
    **dict.fromkeys((r"\alpha", r"\beta"), Contract.alpha),
    **dict.fromkeys("DNSCMR", Contract.commutation),
}
