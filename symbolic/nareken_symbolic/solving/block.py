"""All solutions of one block of equations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calls import Call
from nareken_symbolic.algebra.facts import NONZERO, ZERO, Fact, signed
from nareken_symbolic.algebra.kinks import KINKS, cases
from nareken_symbolic.algebra.normal import normal_forms, product, tidy
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.trees import is_arithmetic, nodes, parts, size, symbols
from nareken_symbolic.analysis.isolating import Root, isolate
from nareken_symbolic.domains import smt
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.proving.prover import is_empty
from nareken_symbolic.solving.linear import eliminate, linear_row
from nareken_symbolic.system import substituted

_MOST_RETRIES = 4
_Move = tuple[int, sp.Symbol, list[Root]]
"""The equation at this position gives these roots for the symbol."""


class NotUniqueError(Exception):
    """The equations leave an unknown free, where the conditions hold."""

    def __init__(self, conditions: tuple[Fact, ...] = ()) -> None:
        self.conditions = conditions


@dataclass(frozen=True)
class Way:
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

    def ways(
        self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[Way]:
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
    ) -> list[Way]:
        kink = next((k for k in parts(KINKS, *residuals) if symbols(k) & set(unknowns)), None)
        if kink is None:
            return self._at_zero_bases(residuals, unknowns, domain)
        found = []
        for value, condition in cases(kink):
            part = domain.given(condition).substituted({kink: value})
            inner = self.ways([substituted(r, {kink: value}) for r in residuals], unknowns, part)
            found += [_requiring(way, [condition], "cases") for way in inner]
        is_explicit = not any(way.residuals for way in found)
        return found if is_explicit else self._smooth(residuals, unknowns, domain)

    def _at_zero_bases(
        self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[Way]:
        """The laws of powers need a positive base, so a base that may be zero is a case apart."""
        bases = (
            p.base for p in parts(sp.Pow, *residuals) if not (p.exp.is_Rational or p.exp.is_integer)
        )
        x = next((b for b in bases if b in unknowns and domain.signs(b) == logic.NONNEGATIVE), None)
        if x is None:
            return self._smooth(residuals, unknowns, domain)
        positive = signed(x, logic.POSITIVE)
        inner = [
            _requiring(w, [positive], "powers")
            for w in self.ways(residuals, unknowns, domain.given(positive))
        ]
        at_zero = [substituted(residual, {x: sp.S.Zero}) for residual in residuals]
        others = [unknown for unknown in unknowns if unknown != x]
        corner = self.ways(at_zero, others, domain.substituted({x: sp.S.Zero}))
        found = [*inner, *(replace(way, values={x: sp.S.Zero, **way.values}) for way in corner)]
        return (
            self._smooth(residuals, unknowns, domain) if any(w.residuals for w in found) else found
        )

    def _smooth(
        self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[Way]:
        moving = frozenset(unknowns)
        ring, ratios = normal_forms(residuals, domain)
        options = []
        for ratio in (ratio for ratio in ratios if not ratio.is_zero):
            factors = {ring.expression(factor): factor for factor, _ in ratio.top.factor()[1]}
            self.nonzero += [factor for factor in factors if not symbols(factor) & moving]
            own = {f: p for f, p in factors.items() if symbols(f) & moving}
            is_plain = (
                len(own) == 1 and linear_row(next(iter(own.values())), ring, moving) is not None
            )
            options.append({f: p for f, p in own.items() if is_plain or 0 in domain.signs(f)})
        if not all(options):
            return []
        if len(options) < len(unknowns):
            raise NotUniqueError
        for position, alternatives in enumerate(options):
            if len(alternatives) > 1:
                rest = [sp.Mul(*other) for other in (*options[:position], *options[position + 1 :])]
                found = [
                    way for f in alternatives for way in self._given(f, rest, unknowns, domain)
                ]
                if not any(way.residuals for way in found):
                    return found
                return [Way(residuals=tuple(residuals), method="implicit")]
        rows = [linear_row(p, ring, moving) for option in options for p in option.values()]
        if None in rows:
            return self._by_substitution(residuals, unknowns, domain)
        result = eliminate([row for row in rows if row is not None], len(unknowns), ring)
        if contradictions := [constant for constant in result.left if not constant.is_zero]:
            self.nonzero.append(ring.factored(contradictions[0]))
            return []
        if len(result.values) < len(unknowns):
            raise NotUniqueError
        self.nonzero += [factor for factor, _ in ring.factors(result.determinant)[1]]
        return [
            Way({x: product(*ring.factors(value), domain) for x, value in result.values.items()})
        ]

    def _given(
        self, factor: sp.Expr, rest: list[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[Way]:
        try:
            return [
                replace(w, method="factoring") for w in self.ways([factor, *rest], unknowns, domain)
            ]
        except NotUniqueError as error:
            raise NotUniqueError((signed(factor, ZERO), *error.conditions)) from None

    def _by_substitution(
        self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> list[Way]:
        """Isolate one unknown and put it into the rest. Another choice may avoid a dead end."""
        fallback, fallback_nonzero = [Way(residuals=tuple(residuals), method="implicit")], []
        before = len(self.nonzero)
        for move in islice(self._moves(residuals, unknowns, domain), 3):
            found = [
                w for root in move[2] for w in self._after(move, root, residuals, unknowns, domain)
            ]
            if not any(way.residuals for way in found):
                return found
            is_plain = len(found) == 1 and [root.method for root in move[2]] == ["linear"]
            is_plain &= all(move[1] not in symbols(call) for call in parts(Call, *residuals))
            if is_plain and len(found[0].residuals) < len(fallback[0].residuals):
                fallback, fallback_nonzero = found, self.nonzero[before:]
            del self.nonzero[before:]
            self._retries += 1
            if self._retries > _MOST_RETRIES:
                break
        self.nonzero += fallback_nonzero
        return fallback

    def _after(
        self,
        move: _Move,
        root: Root,
        residuals: Sequence[sp.Expr],
        unknowns: Sequence[sp.Symbol],
        domain: Domain,
    ) -> list[Way]:
        position, x, _ = move
        others = [unknown for unknown in unknowns if unknown != x]
        self.nonzero += [value for value in root.nonzero if not symbols(value) & set(others)]
        narrowed = domain.given(*root.requires, *(signed(value, NONZERO) for value in root.nonzero))
        if logic.FALSE in narrowed.facts or root.value.has(sp.I, sp.zoo, sp.nan):
            return []
        value = tidy(root.value, narrowed)
        rest = [substituted(r, {x: value}) for n, r in enumerate(residuals) if n != position]
        inner = self.ways(rest, others, narrowed.substituted({x: value})) if rest else [Way()]
        return [
            _requiring(
                replace(way, values={x: substituted(value, way.values), **way.values}),
                root.requires,
                root.method,
            )
            for way in inner
        ]

    def _moves(
        self, residuals: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol], domain: Domain
    ) -> Iterator[_Move]:
        """Best first: a product of powers keeps the other equations simple, and a sum may not."""
        moving = frozenset(unknowns)
        buried = [symbols(n) for n in nodes(*residuals) if n.args and not is_arithmetic(n)]
        pairs = [(n, x) for n, r in enumerate(residuals) for x in unknowns if x in symbols(r)]
        pairs.sort(
            key=lambda p: (len(symbols(residuals[p[0]]) & moving), sum(p[1] in b for b in buried))
        )
        later = []
        for position, x in pairs:
            roots = isolate(residuals[position], x, domain)
            if roots is None or not self._is_complete(roots, residuals[position], moving, domain):
                continue
            sums = sum(
                _sums_of(tidy(root.value, domain), moving)
                for root in roots
                if symbols(root.value) & moving
            )
            if not sums:
                yield position, x, roots
            else:
                cost = (
                    len(roots),
                    any(x in b for b in buried),
                    roots[0].method != "linear",
                    size(roots[0].value),
                )
                later.append((cost, (position, x, roots)))
        yield from (move for _, move in sorted(later, key=lambda pair: pair[0]))

    def _is_complete(
        self, roots: list[Root], residual: sp.Expr, moving: frozenset[sp.Symbol], domain: Domain
    ) -> bool:
        """Dividing by something that holds an unknown must lose no solution."""
        divisors = [v for root in roots for v in root.nonzero if symbols(v) & moving]
        return all(
            domain.signs(value) <= NONZERO
            or smt.proves(domain.given(signed(residual, ZERO)), signed(value, NONZERO), smt.BRIEF)
            for value in divisors
        )


def _requiring(way: Way, facts: Sequence[Fact], method: str) -> Way:
    added = (logic.replaced(fact, way.values) for fact in facts)
    method = "substitution" if method == "linear" else method
    is_plain = way.method in ("linear", "substitution") or (method == "cases" and not way.residuals)
    return replace(way, requires=(*way.requires, *added), method=method if is_plain else way.method)


def _sums_of(value: sp.Expr, moving: frozenset[sp.Symbol]) -> int:
    return sum(bool(node.is_Add and symbols(node) & moving) for node in nodes(value))
