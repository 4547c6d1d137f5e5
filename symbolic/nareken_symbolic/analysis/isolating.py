"""Solving one equation for one symbol, by steps that can all be undone."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, Fact, signed
from nareken_symbolic.algebra.normal import factored, normal_forms, positive_factors
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ratios import (
    Polynomial,
    Ratio,
    coefficients,
    factorised,
    linear_parts,
    used,
)
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import DEEPEST_ISOLATION
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.domains.domain import Domain


@dataclass(frozen=True)
class Root:
    """The symbol has this value where `requires` holds, unless one of `nonzero` is zero."""

    value: sp.Expr
    nonzero: tuple[sp.Expr, ...] = ()
    requires: tuple[Fact, ...] = ()
    method: str = "linear"


def zeros(
    value: sp.Expr, among: Iterable[sp.Symbol], domain: Domain
) -> Iterator[tuple[sp.Symbol, list[sp.Expr], bool]]:
    """Each symbol that it can be solved for, with its roots, and whether it has no other zeros."""
    for x in (x for x in among if x in symbols(value)):
        roots = None
        with suppress(NoValueError, UnsupportedError):
            roots = isolate(value, x, domain)
        if roots and all(domain.knows(fact) for root in roots for fact in root.requires):
            possible = (r.value for r in roots if _may_hold(within(r.value, domain.box[x]), domain))
            divisors = (divisor for root in roots for divisor in root.nonzero)
            yield x, list(possible), all(domain.signs(each) <= NONZERO for each in divisors)


def _may_hold(fact: Fact, domain: Domain) -> bool:
    return not any(domain.knows(logic.negation(part)) for part in logic.conjuncts(fact))


def isolate(residual: sp.Expr, x: sp.Symbol, domain: Domain, depth: int = 0) -> list[Root] | None:
    """All real roots of the residual in x; None if they have no closed form here."""
    ring, (ratio,) = normal_forms([residual], domain)
    if ratio.is_zero or depth > DEEPEST_ISOLATION:
        return None
    moving = [n for n in used(ratio.top) if x in symbols(ring.atom(n))]
    roots: list[Root] = []
    fixed = []
    for polynomial, _ in factorised(ratio.top)[1]:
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
    return [replace(root, nonzero=(*fixed, *root.nonzero)) for root in roots]


@dataclass(frozen=True)
class _Step:
    """What a rearrangement of the equation rests on, in the terms of `Root`."""

    method: str = "linear"
    nonzero: tuple[sp.Expr, ...] = ()
    requires: tuple[Fact, ...] = ()

    def before(self, roots: list[Root] | None, x: sp.Symbol) -> list[Root] | None:
        """The roots of the rearranged equation, with this step's conditions added."""
        if roots is None:
            return None
        found = []
        for root in roots:
            at_root = {x: root.value}
            nonzero = (*(value.xreplace(at_root) for value in self.nonzero), *root.nonzero)
            requires = (*root.requires, *(logic.replaced(fact, at_root) for fact in self.requires))
            method = root.method if self.method == "linear" else self.method
            found.append(Root(root.value, nonzero, requires, method))
        return found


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
        for method in (self._in_one_atom, self._by_powers, self._by_logarithms, self._by_raising):
            if (roots := method()) is not None:
                return roots
        return None

    def _in_one_atom(self) -> list[Root] | None:
        """Linear or quadratic in a power of the only atom that moves."""
        if len(self.moving) != 1:
            return None
        split = {k: part for (k,), part in coefficients(self.polynomial, self.moving).items()}
        stride = int(sp.gcd(list(split)))
        if max(split) > 2 * stride:
            return None
        nothing = self.polynomial * 0
        c, b, a = (self.ring.expression(split.get(k * stride, nothing)) for k in range(3))
        if a == 0:
            step, values = _Step(nonzero=(b,)), [-c / b]
        else:
            discriminant = factored(b**2 - 4 * a * c, self.domain)
            step = _Step("quadratic", (a,), (signed(discriminant, NONNEGATIVE),))
            values = [(-b + side * sp.sqrt(discriminant)) / (2 * a) for side in (1, -1)]
        base, exponent = self.ring.generators[self.moving[0]]
        roots = _together([self._of_power(base, exponent * stride, value) for value in values])
        return step.before(roots, self.x)

    def _of_power(self, base: sp.Expr, exponent: sp.Expr, value: sp.Expr) -> list[Root] | None:
        """The roots of base^exponent = value."""
        if exponent == 1:
            return self._of_atom(base, value)
        is_positive = self.domain.signs(base) == POSITIVE
        positive = (signed(value, POSITIVE),)
        if is_positive and self.x in symbols(exponent):
            step = _Step("logarithms", requires=positive)
            return self._then(exponent * sp.log(base) - sp.log(value), step)
        if is_positive:
            step = _Step("powers", (exponent,), positive)
            return self._then(base - value ** (1 / exponent), step)
        if not exponent.is_Rational:
            return None
        branches = []
        for side in (1, -1) if exponent.is_Integer else (1,):
            magnitude = side**exponent * value
            step = _Step("powers", requires=(signed(magnitude, NONNEGATIVE),))
            branches.append(self._then(base - side * magnitude ** (1 / exponent), step))
        return _together(branches)

    def _of_atom(self, atom: sp.Expr, value: sp.Expr) -> list[Root] | None:
        """The roots of atom = value."""
        if atom == self.x:
            return [Root(value)]
        if atom.is_Add:
            return self._then(atom - value, _Step())
        if isinstance(atom, sp.log):
            return self._then(atom.args[0] - sp.exp(value), _Step("logarithms"))
        if atom.is_Pow and self.x not in symbols(atom.exp):
            return self._from_zero(atom, value)
        return None

    def _from_zero(self, power: sp.Expr, value: sp.Expr) -> list[Root] | None:
        """The roots of a power whose base is not known to be positive, but must not be negative."""
        signs = self.domain.signs(power.exp)
        if power.exp.is_integer or signs not in (POSITIVE, NEGATIVE):
            return None
        allowed = NONNEGATIVE if signs == POSITIVE else POSITIVE
        step = _Step("powers", requires=(signed(value, allowed),))
        return self._then(power.base - value ** (1 / power.exp), step)

    def _by_powers(self) -> list[Root] | None:
        """Two terms in the powers: their quotient is a product of powers that equals 1."""
        generators = self.ring.generators
        bases = {n: generators[n][0] for n in self.moving if generators[n][1] != 1}
        if not bases or any(self.domain.signs(base) != POSITIVE for base in bases.values()):
            return None
        split = coefficients(self.polynomial, bases)
        if len(split) != 2:
            return None
        left, right = (part * self._monomial(bases, degrees) for degrees, part in split.items())
        _, divisor = map(self.ring.expression, split.values())
        if self._may_vanish_at_a_root(divisor):
            return None
        quotient = -Ratio.of(left) / Ratio.of(right)
        written = self.ring.factored(quotient)
        fixed = self._fixed_factor(written)
        signs = self.domain.signs(written / fixed)
        if signs not in (POSITIVE, NEGATIVE):
            return None
        is_positive = signed(min(signs) * fixed, POSITIVE)
        step = _Step("powers", (self._fixed_factor(divisor),), (is_positive,))
        return self._of_unit_product(quotient, step)

    def _of_unit_product(self, product: Ratio, step: _Step) -> list[Root] | None:
        """The roots of product = 1, by its logarithm or by a root that all exponents share."""
        narrowed = self.domain.given(*step.requires)
        exponents: dict[sp.Expr, sp.Expr] = {}
        for base, exponent in positive_factors(product, self.ring, narrowed):
            exponents[base] = exponents.get(base, 0) + exponent
        moving, level = {}, sp.S.One
        for base, exponent in exponents.items():
            if self.x not in symbols(base) | symbols(exponent):
                level *= base**-exponent
            elif (plain := factored(exponent, narrowed)) != 0:
                moving[base] = plain
        if not moving:
            return None
        if any(self.x in symbols(exponent) for exponent in moving.values()):
            logarithm = sp.Add(*(exponent * sp.log(base) for base, exponent in moving.items()))
            return self._then(logarithm - sp.log(level), step)
        first = next(iter(moving.values()))
        shares = {base: factored(exponent / first, narrowed) for base, exponent in moving.items()}
        if first.is_Rational or not all(share.is_Rational for share in shares.values()):
            return None
        root = sp.Mul(*(base**share for base, share in shares.items()))
        step = replace(step, nonzero=(*step.nonzero, first))
        return self._then(root - level ** (1 / first), step)

    def _by_logarithms(self) -> list[Root] | None:
        """A sum of logarithms with fixed coefficients."""
        atoms = [self.ring.atom(n) for n in self.moving]
        split = coefficients(self.polynomial, self.moving)
        if not all(isinstance(atom, sp.log) for atom in atoms) or any(sum(k) > 1 for k in split):
            return None
        scale = self.ring.expression(next(part for degrees, part in split.items() if sum(degrees)))
        power = sp.exp(self.ring.expression(self.polynomial) / scale)
        return self._then(power - 1, _Step("logarithms", (scale,)))

    def _by_raising(self) -> list[Root] | None:
        """Linear in a root: put it on one side and raise. The other side must not be negative."""
        for position in self.moving:
            radicand, exponent = self.ring.atom(position).as_base_exp()
            is_root = exponent.is_Rational and exponent.p == 1 and exponent.q > 1
            if not is_root or self.polynomial.degrees()[position] != 1:
                continue
            slope, rest = map(self.ring.expression, linear_parts(self.polynomial, position))
            if self._may_vanish_at_a_root(slope):
                continue
            other = -rest / slope
            step = _Step("squaring", (slope,), (signed(other, NONNEGATIVE),))
            return self._then(radicand - other**exponent.q, step)
        return None

    def _may_vanish_at_a_root(self, divisor: sp.Expr) -> bool:
        return self.x in symbols(divisor) and not self.domain.signs(divisor) <= NONZERO

    def _fixed_factor(self, product: sp.Expr) -> sp.Expr:
        return product.as_independent(self.x, as_Add=False)[0]

    def _monomial(self, positions: Iterable[int], degrees: tuple[int, ...]) -> Polynomial:
        monomial = self.ring.context.constant(1)
        for position, degree in zip(positions, degrees, strict=True):
            monomial *= self.ring.context.gen(position) ** degree
        return monomial

    def _then(self, residual: sp.Expr, step: _Step) -> list[Root] | None:
        """The roots of the residual that the step leads to."""
        narrowed = self.domain.given(*step.requires, *(signed(n, NONZERO) for n in step.nonzero))
        if logic.FALSE in narrowed.facts or residual.has(sp.I, sp.zoo, sp.nan):
            is_impossible = any(self.domain.knows(logic.negation(fact)) for fact in step.requires)
            return [] if is_impossible else None
        return step.before(isolate(residual, self.x, narrowed, self.depth + 1), self.x)


def _together(branches: list[list[Root] | None]) -> list[Root] | None:
    """The roots of all branches, unless some are unknown."""
    roots = []
    for branch in branches:
        if branch is None:
            return None
        roots += branch
    return roots
