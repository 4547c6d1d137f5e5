"""All solutions of one block of equations."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from itertools import product as product_of

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NONZERO, ZERO, Fact, signed
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.algebra.normal import normal_forms, product, tidy
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ratios import Polynomial, factorised
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.analysis.isolating import Root
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.limits import MOST_PIVOT_RETRIES, MOST_PIVOTS
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.trees import parts, substituted, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.prove.prover import is_empty
from nareken_symbolic.solve.linear import Row, eliminate, linear_row
from nareken_symbolic.solve.pivots import Pivot, pivots


class NotUniqueError(Exception):
    """The equations leave an unknown free, where the conditions hold."""

    def __init__(self, conditions: tuple[Fact, ...] = ()) -> None:
        self.conditions = conditions


@dataclass(frozen=True)
class BlockSolution:
    """One solution: formulas for some unknowns, and the `residuals` that fix the others."""

    values: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    residuals: tuple[sp.Expr, ...] = ()
    requires: tuple[Fact, ...] = ()
    method: str = "linear"


@dataclass
class BlockSolver:
    """`nonzero` collects what was divided by: where one is zero, the solutions may differ."""

    nonzero: list[sp.Expr] = field(default_factory=list)
    _retries: int = 0

    def solutions(
        self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[BlockSolution]:
        if logic.FALSE in domain.facts:
            return []
        try:
            return self._at_kinks(residuals, unknowns, domain)
        except NoValueError:
            return []
        except NotUniqueError:
            if is_empty(domain):
                return []
            raise

    def _at_kinks(
        self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[BlockSolution]:
        kink = next((k for k in parts(BY_CASES, *residuals) if symbols(k) & set(unknowns)), None)
        if kink is None:
            return self._at_zero_bases(residuals, unknowns, domain)
        found = []
        for value, condition in cases(kink):
            part = domain.given(condition).substituted({kink: value})
            inner = self.solutions(
                [substituted(r, {kink: value}) for r in residuals], unknowns, part
            )
            found += [_requiring(solution, [condition], "cases") for solution in inner]
        return found if _are_explicit(found) else self._smooth(residuals, unknowns, domain)

    def _at_zero_bases(
        self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[BlockSolution]:
        """The laws of powers need a positive base, so a base that may be zero is a case apart."""
        powers = parts(sp.Pow, *residuals)
        bases = [p.base for p in powers if not (p.exp.is_Rational or p.exp.is_integer)]
        x = next((b for b in bases if b in unknowns and domain.signs(b) == logic.NONNEGATIVE), None)
        if x is None:
            return self._smooth(residuals, unknowns, domain)
        positive, zero = signed(x, logic.POSITIVE), {x: sp.S.Zero}
        inner = self.solutions(residuals, unknowns, domain.given(positive))
        found = [_requiring(solution, [positive], "powers") for solution in inner]
        others, own = (
            [unknown for unknown in unknowns if unknown != x],
            [p for p in powers if p.base == x],
        )
        exponents = list(dict.fromkeys(p.exp for p in own if not p.exp.is_Rational))
        for signs in product_of([logic.POSITIVE, ZERO], repeat=len(exponents)):  # 0^0 is 1
            facts = [
                signed(exponent, sign) for exponent, sign in zip(exponents, signs, strict=True)
            ]
            values = {
                p: sp.S(int(signs[exponents.index(p.exp)] == ZERO))
                for p in own
                if p.exp in exponents
            }
            at_zero = [substituted(residual, values | zero) for residual in residuals]
            corner = self.solutions(
                at_zero, others, domain.given(*facts).substituted(values | zero)
            )
            found += [
                _requiring(replace(s, values=zero | s.values), facts, s.method) for s in corner
            ]
        return found if _are_explicit(found) else self._smooth(residuals, unknowns, domain)

    def _smooth(
        self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[BlockSolution]:
        """Factor by factor; then by elimination if all is linear, or else by substitution."""
        moving = frozenset(unknowns)
        ring, ratios = normal_forms(residuals, domain)
        numerators = [ratio.top for ratio in ratios if not ratio.is_zero]
        options = [self._vanishing(top, ring, moving, domain) for top in numerators]
        if not all(options):
            return []
        if len(options) < len(unknowns):
            raise NotUniqueError
        for position, factors in enumerate(options):
            if len(factors) > 1:
                rest = [sp.Mul(*other) for n, other in enumerate(options) if n != position]
                found = [
                    solution for f in factors for solution in self._given(f, rest, unknowns, domain)
                ]
                return found if _are_explicit(found) else [_implicit(residuals)]
        rows = [linear_row(p, ring, moving) for factors in options for p in factors.values()]
        if None in rows:
            return self._by_substitution(residuals, unknowns, domain)
        return self._linear([row for row in rows if row is not None], len(unknowns), ring, domain)

    def _vanishing(
        self, numerator: Polynomial, ring: Ring, moving: frozenset[sp.Symbol], domain: Domain
    ) -> dict[sp.Expr, Polynomial]:
        """The factors that the unknowns can make zero."""
        factors = {ring.expression(factor): factor for factor, _ in factorised(numerator)[1]}
        own = {factor: p for factor, p in factors.items() if symbols(factor) & moving}
        self.nonzero += [factor for factor in factors if factor not in own]
        if len(own) == 1 and linear_row(next(iter(own.values())), ring, moving) is not None:
            return own
        return {factor: p for factor, p in own.items() if 0 in domain.signs(factor)}

    def _linear(
        self, rows: list[Row], count: int, ring: Ring, domain: Domain
    ) -> list[BlockSolution]:
        result = eliminate(rows, count, ring)
        if contradictions := [constant for constant in result.left if not constant.is_zero]:
            self.nonzero.append(ring.factored(contradictions[0]))
            return []
        if len(result.values) < count:
            raise NotUniqueError
        self.nonzero += [factor for factor, _ in ring.factors(result.determinant)[1]]
        values = {x: product(*ring.factors(value), domain) for x, value in result.values.items()}
        return [BlockSolution(values)]

    def _given(
        self, factor: sp.Expr, rest: list[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[BlockSolution]:
        """The solutions at which this factor is zero."""
        try:
            found = self.solutions([factor, *rest], unknowns, domain)
        except NotUniqueError as error:
            raise NotUniqueError((signed(factor, ZERO), *error.conditions)) from None
        return [replace(solution, method="factoring") for solution in found]

    def _by_substitution(
        self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[BlockSolution]:
        """Isolate one unknown and put it into the rest. Another choice may avoid a dead end."""
        fallback, fallback_nonzero = [_implicit(residuals)], []
        before = len(self.nonzero)
        for pivot in islice(pivots(residuals, unknowns, domain), MOST_PIVOTS):
            found = []
            for root in pivot.roots:
                found += self._after(pivot, root, residuals, unknowns, domain)
            if _are_explicit(found):
                return found
            is_plain = len(found) == 1 and [root.method for root in pivot.roots] == ["linear"]
            is_plain &= all(pivot.unknown not in symbols(call) for call in parts(Call, *residuals))
            if is_plain and len(found[0].residuals) < len(fallback[0].residuals):
                fallback, fallback_nonzero = found, self.nonzero[before:]
            del self.nonzero[before:]
            self._retries += 1
            if self._retries > MOST_PIVOT_RETRIES:
                break
        self.nonzero += fallback_nonzero
        return fallback

    def _after(
        self,
        pivot: Pivot,
        root: Root,
        residuals: Sequence[sp.Expr],
        unknowns: Sequence[sp.Symbol],
        domain: Domain,
    ) -> list[BlockSolution]:
        """The solutions with one root put into the other equations."""
        x = pivot.unknown
        others = [unknown for unknown in unknowns if unknown != x]
        self.nonzero += [value for value in root.nonzero if not symbols(value) & set(others)]
        narrowed = domain.given(*root.requires, *(signed(value, NONZERO) for value in root.nonzero))
        if logic.FALSE in narrowed.facts or root.value.has(sp.I, sp.zoo, sp.nan):
            return []
        value = tidy(root.value, narrowed)
        rest = [substituted(r, {x: value}) for n, r in enumerate(residuals) if n != pivot.equation]
        inner = (
            self.solutions(rest, others, narrowed.substituted({x: value}))
            if rest
            else [BlockSolution()]
        )
        found = []
        for solution in inner:
            values = {x: substituted(value, solution.values), **solution.values}
            found.append(_requiring(replace(solution, values=values), root.requires, root.method))
        return found


def _implicit(residuals: Sequence[sp.Expr]) -> BlockSolution:
    return BlockSolution(residuals=tuple(residuals), method="implicit")


def _are_explicit(solutions: list[BlockSolution]) -> bool:
    return not any(solution.residuals for solution in solutions)


def _requiring(solution: BlockSolution, facts: Sequence[Fact], method: str) -> BlockSolution:
    """The solution with more conditions, named after the most telling method that it took."""
    added = (logic.replaced(fact, solution.values) for fact in facts)
    method = "substitution" if method == "linear" else method
    is_plain = solution.method in ("linear", "substitution") or (
        method == "cases" and not solution.residuals
    )
    return replace(
        solution,
        requires=(*solution.requires, *added),
        method=method if is_plain else solution.method,
    )
