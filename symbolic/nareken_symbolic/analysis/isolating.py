"""Solving one equation for one symbol, by steps that can all be undone."""

from dataclasses import dataclass

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONNEGATIVE, NONZERO, POSITIVE, Fact, signed
from nareken_symbolic.algebra.normal import factored, normal_forms, positive_factors
from nareken_symbolic.algebra.ratios import Polynomial, Ratio, coefficients, used
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.algebra.trees import symbols
from nareken_symbolic.domains.domain import Domain

_DEEPEST = 6


@dataclass(frozen=True)
class Root:
    """The symbol has this value where `requires` holds, unless one of `nonzero` is zero."""

    value: sp.Expr
    nonzero: tuple[sp.Expr, ...] = ()
    requires: tuple[Fact, ...] = ()
    method: str = "linear"


def isolate(residual: sp.Expr, x: sp.Symbol, domain: Domain, depth: int = 0) -> list[Root] | None:
    """All real roots of the residual in x; None if they have no closed form here."""
    ring, (ratio,) = normal_forms([residual], domain)
    if ratio.is_zero or depth > _DEEPEST:
        return None
    moving = [n for n in used(ratio.top) if x in symbols(ring.atom(n))]
    roots: list[Root] = []
    fixed = []
    for polynomial, _ in ratio.top.factor()[1]:
        factor = ring.expression(polynomial)
        if x not in symbols(factor):
            fixed.append(factor)
        elif 0 in domain.signs(factor):
            own = [position for position in moving if position in used(polynomial)]
            found = _Factor(ring, polynomial, own, x, domain, depth).roots()
            if found is None:
                return None
            roots += found
    if fixed and not roots and not all(domain.signs(factor) <= NONZERO for factor in fixed):
        return None
    return [Root(r.value, (*fixed, *r.nonzero), r.requires, r.method) for r in roots]


@dataclass
class _Factor:
    """An irreducible polynomial, in which the atoms at the positions `moving` hold x."""

    ring: Ring
    polynomial: Polynomial
    moving: list[int]
    x: sp.Symbol
    domain: Domain
    depth: int

    def roots(self) -> list[Root] | None:
        methods = (self._in_one_atom, self._by_powers, self._by_logarithms, self._by_raising)
        return next((roots for method in methods if (roots := method()) is not None), None)

    def _in_one_atom(self) -> list[Root] | None:
        """Linear or quadratic in a power of the only atom that moves."""
        if len(self.moving) != 1:
            return None
        split = {k: c for (k,), c in coefficients(self.polynomial, self.moving).items()}
        step = int(sp.gcd(list(split)))
        if max(split) > 2 * step:
            return None
        c, b, a = (
            self.ring.expression(split[k * step]) if k * step in split else sp.S.Zero
            for k in range(3)
        )
        if a == 0:
            options = [Root(-c / b, (b,))]
        else:
            gap = factored(b**2 - 4 * a * c, self.domain)
            real = (signed(gap, NONNEGATIVE),)
            options = [
                Root((-b + s * sp.sqrt(gap)) / (2 * a), (a,), real, "quadratic") for s in (1, -1)
            ]
        base, exponent = self.ring.generators[self.moving[0]]
        return self._chained(
            [(option, self._inverted(base, exponent * step, option.value)) for option in options]
        )

    def _inverted(self, base: sp.Expr, exponent: sp.Expr, value: sp.Expr) -> list[Root] | None:
        """The roots of base^exponent = value."""
        if exponent == 1 and base == self.x:
            return [Root(value)]
        if exponent == 1 and base.is_Add:
            return self._then(base - value, Root(value))
        if exponent == 1 and isinstance(base, sp.log):
            return self._then(base.args[0] - sp.exp(value), Root(value, method="logarithms"))
        if exponent == 1 and base.is_Pow and self.x not in symbols(base.exp):
            return self._from_zero(base, value)
        if exponent == 1:
            return None
        positive = (signed(value, POSITIVE),)
        if self.x in symbols(exponent):
            if self.domain.signs(base) != POSITIVE:
                return None
            return self._then(
                exponent * sp.log(base) - sp.log(value), Root(value, (), positive, "logarithms")
            )
        if self.domain.signs(base) == POSITIVE:
            return self._then(
                base - value ** (1 / exponent), Root(value, (exponent,), positive, "powers")
            )
        if not exponent.is_Rational:
            return None
        options = [(1, 1)] if exponent.q > 1 else [(1, 1), (-1, (-1) ** exponent.p)]
        steps = [
            (
                Root(value, (), (signed(sign * value, NONNEGATIVE),), "powers"),
                base - side * (sign * value) ** (1 / exponent),
            )
            for side, sign in options
        ]
        return self._chained([(step, self._solved(residual, step)) for step, residual in steps])

    def _from_zero(self, power: sp.Expr, value: sp.Expr) -> list[Root] | None:
        """The roots of a power whose base is not known to be positive, but must not be negative."""
        if power.exp.is_integer or self.domain.signs(power.exp) not in (POSITIVE, logic.NEGATIVE):
            return None
        allowed = NONNEGATIVE if self.domain.signs(power.exp) == POSITIVE else POSITIVE
        step = Root(value, (), (signed(value, allowed),), "powers")
        return self._then(power.base - value ** (1 / power.exp), step)

    def _by_powers(self) -> list[Root] | None:
        """Two terms in the powers: their quotient is a product of powers that equals 1."""
        powers = [n for n in self.moving if self.ring.generators[n][1] != 1]
        if not powers or any(
            self.domain.signs(self.ring.generators[n][0]) != POSITIVE for n in powers
        ):
            return None
        split = list(coefficients(self.polynomial, powers).items())
        if len(split) != 2:
            return None
        left, right = (Ratio.of(part * self._monomial(powers, degrees)) for degrees, part in split)
        quotient = self.ring.factored(-left / right)
        rest = self.ring.expression(split[1][1])
        if self.x in symbols(rest) and not self.domain.signs(rest) <= NONZERO:
            return None
        fixed = quotient.as_independent(self.x, as_Add=False)[0]
        if self.domain.signs(quotient / fixed) not in (POSITIVE, logic.NEGATIVE):
            return None
        sign = min(self.domain.signs(quotient / fixed))
        step = Root(
            fixed,
            (rest.as_independent(self.x, as_Add=False)[0],),
            (signed(sign * fixed, POSITIVE),),
            "powers",
        )
        narrowed = self.domain.given(*step.requires)
        exponents: dict[sp.Expr, sp.Expr] = {}
        for base, exponent in positive_factors(-left / right, self.ring, narrowed):
            exponents[base] = exponents.get(base, 0) + exponent
        moving = {
            b: factored(e, narrowed)
            for b, e in exponents.items()
            if self.x in symbols(b) | symbols(e)
        }
        level = sp.Mul(*(b**-e for b, e in exponents.items() if b not in moving))
        moving = {base: exponent for base, exponent in moving.items() if exponent != 0}
        if any(self.x in symbols(exponent) for exponent in moving.values()):
            return self._then(
                sp.Add(*(e * sp.log(b) for b, e in moving.items())) - sp.log(level), step
            )
        first = next(iter(moving.values()), sp.S.Zero)
        shares = {base: factored(exponent / first, narrowed) for base, exponent in moving.items()}
        if (
            not shares
            or first.is_Rational
            or not all(share.is_Rational for share in shares.values())
        ):
            return None
        step = Root(fixed, (*step.nonzero, first), step.requires, "powers")
        return self._then(
            sp.Mul(*(b**share for b, share in shares.items())) - level ** (1 / first), step
        )

    def _by_logarithms(self) -> list[Root] | None:
        """A sum of logarithms with fixed coefficients."""
        atoms = [self.ring.atom(n) for n in self.moving]
        split = coefficients(self.polynomial, self.moving)
        if not all(isinstance(atom, sp.log) for atom in atoms) or any(sum(k) > 1 for k in split):
            return None
        scale = self.ring.expression(next(part for degrees, part in split.items() if sum(degrees)))
        power = sp.exp(self.ring.expression(self.polynomial) / scale)
        return self._then(power - 1, Root(power, (scale,), (), "logarithms"))

    def _by_raising(self) -> list[Root] | None:
        """Linear in a root: put it on one side and raise. The other side must not be negative."""
        for position in self.moving:
            radicand, exponent = self.ring.atom(position).as_base_exp()
            if (
                exponent.is_Rational
                and exponent.p == 1 < exponent.q
                and self.polynomial.degrees()[position] == 1
            ):
                split = coefficients(self.polynomial, [position])
                slope = self.ring.expression(split[1,])
                if self.x in symbols(slope) and not self.domain.signs(slope) <= NONZERO:
                    continue
                other = -self.ring.expression(split.get((0,), self.polynomial * 0)) / slope
                step = Root(other, (slope,), (signed(other, NONNEGATIVE),), "squaring")
                return self._then(radicand - other**exponent.q, step)
        return None

    def _monomial(self, positions: list[int], degrees: tuple[int, ...]) -> Polynomial:
        monomial = self.ring.context.constant(1)
        for position, degree in zip(positions, degrees, strict=True):
            monomial *= self.ring.context.gen(position) ** degree
        return monomial

    def _then(self, residual: sp.Expr, step: Root) -> list[Root] | None:
        return self._chained([(step, self._solved(residual, step))])

    def _solved(self, residual: sp.Expr, step: Root) -> list[Root] | None:
        narrowed = self.domain.given(*step.requires, *(signed(n, NONZERO) for n in step.nonzero))
        if logic.FALSE in narrowed.facts or residual.has(sp.I, sp.zoo, sp.nan):
            return [] if any(self.domain.knows(logic.negation(f)) for f in step.requires) else None
        return isolate(residual, self.x, narrowed, self.depth + 1)

    def _chained(self, steps: list[tuple[Root, list[Root] | None]]) -> list[Root] | None:
        roots = []
        for step, inner in steps:
            if inner is None:
                return None
            for root in inner:
                requires = (logic.replaced(fact, {self.x: root.value}) for fact in step.requires)
                nonzero = (value.xreplace({self.x: root.value}) for value in step.nonzero)
                method = root.method if step.method == "linear" else step.method
                roots.append(
                    Root(root.value, (*nonzero, *root.nonzero), (*root.requires, *requires), method)
                )
        return roots
