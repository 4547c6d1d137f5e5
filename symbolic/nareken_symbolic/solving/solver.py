"""Solving a system block by block."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calls import without_calls
from nareken_symbolic.algebra.definedness import needs
from nareken_symbolic.algebra.facts import NONZERO, Fact, Signed
from nareken_symbolic.algebra.normal import factors, is_zero, tidy
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.trees import UnsupportedError, contains, rewritten, symbols
from nareken_symbolic.analysis.sums import Closer, written_out
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.errors import ModelError, listed
from nareken_symbolic.operators import At, Expectation, Total
from nareken_symbolic.printing import plain
from nareken_symbolic.proving.prover import is_empty
from nareken_symbolic.solution import Branch, Solution, Step
from nareken_symbolic.solving.block import BlockSolver, NotUniqueError, Way
from nareken_symbolic.solving.closure import Closure
from nareken_symbolic.solving.ordering import blocks
from nareken_symbolic.solving.writing import writer
from nareken_symbolic.system import Role, System, substituted

MOST_BRANCHES = 256


class EmptyDomainError(ModelError):
    """No parameter values meet the assumptions and have a solution."""


@lru_cache(maxsize=64)
def solve(system: System) -> Solution:
    """All solutions of the equations inside the unknowns' ranges."""
    try:
        return _solved(system)
    except UnsupportedError as error:
        raise ModelError(
            f"Cannot solve {system.title!r}: {error}.\nState it in another form."
        ) from None


def _solved(system: System) -> Solution:
    words = writer(system)
    sides = {
        e.name: [words.expanded(words.written(side), words.constants) for side in (e.left, e.right)]
        for e in system.equations
    }
    order = {unknown: position for position, unknown in enumerate(system.unknowns)}
    uses = {
        name: sorted(symbols(left - right) & order.keys(), key=order.__getitem__)
        for name, (left, right) in sides.items()
    }
    branches: list[tuple[Step, ...]] = [()]
    for names, unknowns in blocks(uses, system.unknowns):
        block = _Block(system, names, unknowns, [sides[name] for name in names])
        grown = [(*steps, *added) for steps in branches for added in block.steps(steps)]
        if len(grown) > 1:
            grown = [
                steps for steps in grown if not is_empty(Branch(system, steps).region.domain, 1)
            ]
        if not grown or len(grown) > MOST_BRANCHES:
            raise block.failure(has_too_many=bool(grown))
        branches = grown
    solution = Solution(system, tuple(Branch(system, steps) for steps in branches))
    if len(branches) == 1 and (clash := solution.branches[0].region.clash()):
        raise EmptyDomainError(
            f"No values meet all that {system.title!r} assumes. These cannot hold together: {clash}.\n"
            "Drop or correct one of them."
        )
    return solution


@dataclass(frozen=True)
class _Block:
    system: System
    names: tuple[str, ...]
    unknowns: tuple[sp.Symbol, ...]
    sides: list[list[sp.Expr]]

    def steps(self, earlier: tuple[Step, ...]) -> list[tuple[Step, ...]]:
        """Solved in the earlier unknowns; or in their closed forms, if those hide something."""
        residuals = [left - right for left, right in self.sides]
        others = symbols(sp.Tuple(*residuals)) - set(self.unknowns)
        is_shielded = any(
            self.system.by_symbol[symbol].role is not Role.PARAMETER for symbol in others
        )
        if not contains((Expectation, Total, At), *residuals):
            found = self._attempt(residuals)
            if not is_shielded or (found and not self._hides_something(found, earlier)):
                return found
        closure = Closure(self.system, earlier)
        return self._attempt([closure.closed(self._averaged(r, closure)) for r in residuals])

    def failure(self, has_too_many: bool) -> ModelError:
        names, unknowns = listed(map(repr, self.names)), listed(self.unknowns)
        if has_too_many:
            return ModelError(
                f"With {names} the model has more than {MOST_BRANCHES} solutions.\n"
                "Give the unknowns ranges that pick one."
            )
        ranges = [f"{u} in {self.system.by_symbol[u].range}" for u in self.unknowns]
        return EmptyDomainError(
            f"No real value of {unknowns} meets {names} and the assumptions, with {listed(ranges)}.\n"
            "Look for equations that contradict each other, or widen a range."
        )

    def _averaged(self, residual: sp.Expr, closure: Closure) -> sp.Expr:
        """The block's own unknowns pass through an expectation only if no shock moves them."""
        if contains((Total, At), residual):
            inside = [n for n in residual.atoms(Total, At) if symbols(n) & set(self.unknowns)]
            if inside:
                raise UnsupportedError(f"{plain(inside[0])} needs the solution of its own equation")
        outside = rewritten(residual, lambda n: sp.S.Pi if isinstance(n, Expectation) else None)
        shocks = {v.symbol for v in self.system.variables if v.distribution}
        is_inside = any(symbols(node) & set(self.unknowns) for node in residual.atoms(Expectation))
        others = [
            left - right for left, right in self.sides if not contains(Expectation, left, right)
        ]
        if is_inside and symbols(closure.closed(sp.Tuple(outside, *others))) & shocks:
            raise UnsupportedError(
                f"{listed(self.unknowns)} depends on a shock and on its own mean"
            )
        return residual

    def _hides_something(self, found: list[tuple[Step, ...]], earlier: tuple[Step, ...]) -> bool:
        """A divisor that is zero in truth, or an implicit equation that may have a closed form."""
        steps = [step for added in found for step in added]
        inputs = self.system.by_symbol
        divisors = [
            v
            for step in steps
            for v in step.nonzero
            if any(inputs[s].role is not Role.PARAMETER for s in v.free_symbols)
        ]
        words = writer(self.system)
        is_implicit = any(
            symbols(r) & (words.constants - words.bulky) for s in steps for r in s.residuals
        )
        if is_implicit or not divisors:
            return is_implicit
        closure = Closure(self.system, earlier)
        return any(
            is_zero(value, words.loose.near(value)) for value in map(closure.closed, divisors)
        )

    def _attempt(self, residuals: list[sp.Expr]) -> list[tuple[Step, ...]]:
        own = set(self.unknowns)
        wanted = needs(
            *(side for pair in self.sides for side in pair if not contains(Expectation, side)),
            *residuals,
        )
        outer = writer(self.system).loose.near(*residuals, *self.unknowns)
        closer = Closer(outer.given(*wanted.both), finite=False)
        opened = [closer.closed(written_out(r) if _is_short(r) else r) for r in residuals]
        real = [*wanted.real, *closer.convergence]
        domain = closer.domain.given(*closer.convergence)
        solver = BlockSolver()
        try:
            ways = solver.ways(opened, self.unknowns, domain)
        except NotUniqueError as error:
            raise self._not_unique(error.conditions) from None
        defined = [f for f in real if not symbols(sp.Tuple(*logic.values(f))) & own]
        conditions = [*(f for f in real if f not in defined), *wanted.regular]
        conditions += [logic.signed(value, NONZERO) for value in solver.nonzero]
        found = (self._steps(way, opened, defined, conditions, outer, domain) for way in ways)
        return list(
            {
                tuple(s.values for s in steps) + (steps[0].requires,): steps
                for steps in found
                if steps
            }.values()
        )

    def _steps(
        self,
        way: Way,
        residuals: list[sp.Expr],
        defined: list[Fact],
        conditions: list[Fact],
        outer: Domain,
        domain: Domain,
    ) -> tuple[Step, ...]:
        try:
            facts = [logic.replaced(fact, way.values) for fact in (*conditions, *way.requires)]
            narrowed = domain.given(*facts)
            if logic.FALSE in narrowed.facts:
                return ()
            values = {u: way.values[u] for u in self.unknowns if u in way.values}
            if way.method != "linear" or way.residuals:
                values = {unknown: tidy(value, narrowed) for unknown, value in values.items()}
            if not way.residuals:
                self._verify(residuals, values, narrowed)
            nonzero, requires = _sorted(facts, outer)
        except NoValueError:
            return ()
        real = _sorted(defined, outer)[1]
        implicit = tuple(unknown for unknown in self.unknowns if unknown not in values)
        shown = tuple(map(without_calls, values.values()))
        common = {"nonzero": nonzero, "requires": (*real, *requires), "defined": real}
        if not implicit:
            return (Step(self.names, self.unknowns, shown, method=way.method, **common),)
        left = tuple(map(without_calls, way.residuals))
        first = Step(self.names, implicit, residuals=left, method="implicit", **common)
        return (first, Step(self.names, tuple(values), shown)) if values else (first,)

    def _verify(
        self, residuals: list[sp.Expr], values: dict[sp.Symbol, sp.Expr], domain: Domain
    ) -> None:
        """By substitution: exactly, or else at points with rigorous bounds."""
        for residual in (substituted(residual, values) for residual in residuals):
            if not is_zero(residual, domain):
                around = domain.substituted(values).about(residual)
                if around.sampler.signs(residual, 4) - logic.ZERO:
                    raise UnsupportedError(
                        f"the solution for {listed(self.unknowns)} fails its check"
                    )

    def _not_unique(self, conditions: tuple[Fact, ...]) -> ModelError:
        where = f" where {listed(plain(logic.as_relation(c)) for c in conditions)}" * bool(
            conditions
        )
        return ModelError(
            f"There is no unique solution for {listed(self.unknowns)}: "
            f"{listed(map(repr, self.names))} {'are' if self.names[1:] else 'is'} dependent{where}.\n"
            "Replace an equation that follows from the others, or give the unknowns ranges."
        )


def _is_short(residual: sp.Expr) -> bool:
    return not contains(sp.Sum, residual) or written_out(residual).count_ops() < 60


def _sorted(
    facts: Sequence[Fact], domain: Domain
) -> tuple[tuple[sp.Expr, ...], tuple[sp.Basic, ...]]:
    """The facts that are not known anyway: factors that must not be zero, and the rest."""
    nonzero: dict[sp.Expr, None] = {}
    others: dict[sp.Basic, None] = {}
    for fact in _unknown(facts, domain):
        if isinstance(fact, Signed) and fact.signs == NONZERO:
            number, found = factors(fact.value, domain)
            if number == 0:
                raise NoValueError
            nonzero |= {without_calls(f): None for f, _ in found if 0 in domain.signs(f)}
        else:
            others[
                without_calls(logic.as_relation(logic.mapped(fact, lambda v: tidy(v, domain))))
            ] = None
    return tuple(nonzero), tuple(others)


def _unknown(facts: Sequence[Fact], domain: Domain) -> Iterator[Fact]:
    return (fact for fact in logic.conjuncts(logic.every(*facts)) if not domain.knows(fact))
