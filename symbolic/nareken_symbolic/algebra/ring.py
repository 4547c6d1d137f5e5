"""Expressions as quotients of polynomials in atoms: the exact normal form.

An atom is a symbol, a power, or any part that is not arithmetic. The powers of one positive base
are written in a basis of their exponents, so x^(1/(1-a)) is x times x^(a/(1-a)). Atoms are taken
to be independent: a zero here is a true zero, but a true zero may be missed.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import compress
from math import lcm
from operator import add, mul

import sympy as sp
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx

from nareken_symbolic.algebra.facts import NONNEGATIVE, NONZERO, POSITIVE, Oracle
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ratios import Polynomial, Ratio, coefficients, factorised
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import HIGH_POWER, HIGHEST_DEGREE_EXPANDED, LARGEST_PRIME
from nareken_symbolic.core.trees import is_arithmetic, size

Power = tuple[sp.Expr, sp.Expr]
Factors = list[tuple[sp.Expr, int]]

_NO_VALUES = frozenset({sp.nan, sp.zoo, sp.I, sp.oo, -sp.oo})


class Ring:
    """Holds the given expressions. `bound` symbols stand for formulas in the ones before them."""

    def __init__(
        self,
        expressions: Iterable[sp.Expr],
        oracle: Oracle,
        bound: Sequence[tuple[sp.Symbol, sp.Expr]] = (),
    ) -> None:
        self._oracle = oracle
        self._atoms: dict[sp.Expr, None] = {}
        self._exponents: dict[sp.Expr, dict[sp.Expr, None]] = {}
        self._powers: dict[sp.Expr, list[Power]] = {}
        self._shifts: dict[sp.Symbol, sp.Expr] = {}
        self._factorings: dict[str, tuple[fmpq, Factors]] = {}
        self._seen = {symbol for symbol, _ in bound}
        for expression in (*(value for _, value in bound), *expressions):
            self._discover(expression)

        # With 1 + r as the atom in place of r, (1 + r)^23 stays a single term.
        shifts = {
            x: b for x, b in self._shifts.items() if x in self._atoms and x not in self._exponents
        }
        atoms = dict.fromkeys(shifts.get(atom, atom) for atom in self._atoms)
        self._coordinates = {base: self._basis(base) for base in self._exponents}
        powers = self._basic_powers()
        # An atom of which a root is taken is a power of that root, and needs no generator.
        rooted = {base: e for base, e in powers if e.is_Rational and base in atoms}
        self.generators: list[Power] = [(atom, sp.S.One) for atom in atoms if atom not in rooted]
        self.generators += powers
        self.roots = [
            (position, base, exponent.q)
            for position, (base, exponent) in enumerate(self.generators)
            if exponent.is_Rational and exponent != 1 and base not in rooted
        ]

        self.context = fmpq_mpoly_ctx.get(("x", max(len(self.generators), 1)), "lex")
        self._letters = dict(zip(self.generators, map(Ratio.of, self.context.gens()), strict=False))
        self._ratios: dict[sp.Expr, Ratio] = {}
        for base, exponent in rooted.items():
            self._ratios[base] = self._letters[base, exponent] ** exponent.q
        for symbol, base in shifts.items():
            self._shift(symbol, base)
        for symbol, value in bound:
            self._ratios[symbol] = self._ratio(value)

    def ratio(self, expression: sp.Expr) -> Ratio:
        """The normal form of one of the ring's expressions, or of arithmetic on their parts."""
        ratio = self._ratio(expression)
        return self._reduced(ratio.top) / self._reduced(ratio.bottom) if self.roots else ratio

    def atom(self, position: int) -> sp.Expr:
        base, exponent = self.generators[position]
        return base**exponent

    def expression(self, polynomial: Polynomial) -> sp.Expr:
        terms = []
        for degrees, coefficient in polynomial.terms():
            present = compress(zip(self.generators, map(int, degrees), strict=False), degrees)
            terms.append(_term(int(coefficient.p), int(coefficient.q), tuple(present)))
        return sp.Add(*terms)

    def factors(self, ratio: Ratio) -> tuple[sp.Rational, Factors]:
        """A number, and irreducible factors with their whole exponents."""
        (above, tops), (below, bottoms) = map(self._factorised, (ratio.top, ratio.bottom))
        return rational(above / below), [*tops, *((factor, -times) for factor, times in bottoms)]

    def factored(self, ratio: Ratio) -> sp.Expr:
        number, factors = self.factors(ratio)
        return sp.Mul(*(factor**times for factor, times in factors)) * number

    def _factorised(self, polynomial: Polynomial) -> tuple[fmpq, Factors]:
        """Remembered, as the unknowns of a block share their denominator."""
        if (key := str(polynomial)) not in self._factorings:
            number, found = factorised(polynomial)
            self._factorings[key] = number, [(self.expression(f), int(n)) for f, n in found]
        return self._factorings[key]

    def _discover(self, node: sp.Expr) -> None:
        if node in self._seen:
            return
        self._seen.add(node)
        if node in _NO_VALUES:
            raise NoValueError
        if is_arithmetic(node):
            if node.is_Pow and abs(node.exp) >= HIGH_POWER and node.base.is_Add:
                symbol = node.base.as_coeff_Add()[1].as_coeff_Mul()[1]
                if symbol.is_Symbol:
                    self._shifts.setdefault(symbol, node.base)
            for argument in node.args:
                self._discover(argument)
        elif powers := self._split(node):
            self._powers[node] = powers
            for base, exponent in powers:
                self._discover(base)
                self._exponents.setdefault(base, {})[exponent] = None
        else:
            self._atoms[node] = None

    def _split(self, node: sp.Expr) -> list[Power]:
        """The node as powers that obey the law of exponents; none if it may not."""
        if not (node.is_Pow or isinstance(node, sp.exp)):
            return []
        base, exponent = node.as_base_exp()
        if base.is_Rational and base > 0:
            primes = sp.factorrat(base, limit=LARGEST_PRIME).items()
            return [(sp.Integer(prime), times * exponent) for prime, times in primes]
        signs = self._oracle.signs(base)
        if signs == POSITIVE or (exponent.is_Rational and signs <= NONNEGATIVE):
            return [(base, exponent)]
        terms = exponent.expand().as_coefficients_dict()
        is_whole = all(term.is_integer and times.is_Integer for term, times in terms.items())
        return [(base, exponent)] if is_whole and signs <= NONZERO else []

    def _basis(self, base: sp.Expr) -> Mapping[sp.Expr, Mapping[sp.Expr, int]]:
        """Each exponent of this base as a whole combination of a few."""
        exponents = list(self._exponents[base])
        if all(exponent.is_Rational for exponent in exponents):
            step = sp.Rational(1, lcm(*(exponent.q for exponent in exponents)))
            return {exponent: {step: int(exponent / step)} for exponent in exponents}
        if self._oracle.signs(base) != POSITIVE:
            terms = {e: e.expand().as_coefficients_dict() for e in exponents}
            return {e: {term: int(n) for term, n in terms[e].items()} for e in exponents}
        return _whole_coordinates(exponents, self._oracle)

    def _basic_powers(self) -> list[Power]:
        """The powers of which all others are products, apart from the bases themselves."""
        found: dict[Power, None] = {}
        for base, coordinates in self._coordinates.items():
            for steps in coordinates.values():
                found.update({(base, step): None for step in steps if step != 1})
        return list(found)

    def _shift(self, symbol: sp.Symbol, base: sp.Expr) -> None:
        """Write the symbol in the atom `base`, which is linear in it."""
        if base not in self._ratios:
            self._ratios[base] = self._letters[base, sp.S.One]
        offset, _ = base.as_coeff_Add()
        moved = self._ratios[base] - self._ratio(offset)
        self._ratios[symbol] = moved / self._ratio(base.coeff(symbol))

    def _ratio(self, node: sp.Expr) -> Ratio:
        if node not in self._ratios:
            self._ratios[node] = self._converted(node)
        return self._ratios[node]

    def _converted(self, node: sp.Expr) -> Ratio:
        if node.is_Rational:
            return Ratio.of(self.context.constant(fmpq(node.p, node.q)))
        if node.is_Add or node.is_Mul:
            return reduce(add if node.is_Add else mul, map(self._ratio, node.args))
        if is_arithmetic(node):
            return _raised(self._ratio(node.base), int(node.exp))
        if node not in self._powers:
            return self._letters[node, sp.S.One]
        factors = [
            _raised(self._ratio(base) if step == 1 else self._letters[base, step], times)
            for base, exponent in self._powers[node]
            for step, times in self._coordinates[base][exponent].items()
        ]
        return reduce(mul, factors, self._ratio(sp.S.One))

    def _reduced(self, polynomial: Polynomial) -> Ratio:
        """With t^k put back to b, for each root t = b^(1/k)."""
        for position, base, order in reversed(self.roots):
            if polynomial.degrees()[position] < order:
                continue
            root, inside = Ratio.of(self.context.gen(position)), self._ratio(base)
            total = self._ratio(sp.S.Zero)
            for (degree,), part in coefficients(polynomial, [position]).items():
                total += Ratio.of(part) * inside ** (degree // order) * root ** (degree % order)
            return self._reduced(total.top) / self._reduced(total.bottom)
        return Ratio.of(polynomial)


def rational(number: fmpq) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


@lru_cache(maxsize=20_000)
def _term(top: int, bottom: int, degrees: tuple[tuple[Power, int], ...]) -> sp.Expr:
    """A fraction times whole powers of generators, with those of one base put together."""
    exponents: dict[sp.Expr, sp.Expr] = {}
    for (base, exponent), degree in degrees:
        exponents[base] = exponents.get(base, sp.S.Zero) + exponent * degree
    return sp.Mul(sp.Rational(top, bottom), *(base**e for base, e in exponents.items()))


def _raised(ratio: Ratio, exponent: int) -> Ratio:
    if abs(exponent) > HIGHEST_DEGREE_EXPANDED and not (ratio.top * ratio.bottom).is_constant():
        raise UnsupportedError(f"a power of {exponent} is too high to multiply out")
    return ratio**exponent


def _whole_coordinates(
    exponents: list[sp.Expr], oracle: Oracle
) -> dict[sp.Expr, dict[sp.Expr, int]]:
    """Coordinates over the rationals in the plainest exponents, scaled to be whole."""
    plain = (e.as_coeff_Add()[1].as_coeff_Mul()[1] for e in exponents if not e.is_Rational)
    columns = list(dict.fromkeys([sp.S.One, *sorted(plain, key=_plainness), *exponents]))
    ring = Ring(columns, oracle)
    ratios = [ring.ratio(column) for column in columns]
    common = reduce(lambda a, b: a * b / a.gcd(b), (ratio.bottom for ratio in ratios))
    vectors = [(ratio.top * (common / ratio.bottom)).to_dict() for ratio in ratios]
    monomials = sorted({monomial for vector in vectors for monomial in vector})
    echelon, rank = fmpq_mat([[v.get(m, 0) for v in vectors] for m in monomials]).rref()
    found: dict[sp.Expr, dict[sp.Expr, int]] = {exponent: {} for exponent in exponents}
    for row in echelon.tolist()[:rank]:
        entries = dict(zip(columns, row, strict=True))
        pivot = next(column for column, entry in entries.items() if entry)
        scale = lcm(*(int(entries[exponent].q) for exponent in exponents))
        for exponent in exponents:
            if entries[exponent]:
                found[exponent][pivot / scale] = int((entries[exponent] * scale).p)
    return found


def _plainness(exponent: sp.Expr) -> tuple[int, str]:
    return size(exponent), str(exponent)
