"""The part of a model's domain that one solution covers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.facts import NONZERO, ZERO, Fact, as_fact, signed
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.algebra.obligations import Kind, Obligation, without_fractions
from nareken_symbolic.core.errors import listed
from nareken_symbolic.core.limits import FIRST_POINTS, MOST_FOR_A_DEEP_CLASH, MOST_TO_THIN_OUT
from nareken_symbolic.core.operators import Statistic
from nareken_symbolic.core.system import Variable
from nareken_symbolic.core.trees import BINDERS, symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.shapes import in_range
from nareken_symbolic.elaborate.binders import at_the_ends, holds_throughout
from nareken_symbolic.elaborate.elaborator import Elaborator
from nareken_symbolic.prove.prover import is_empty
from nareken_symbolic.syntax.printing import plain


class Source(Enum):
    DECLARED = auto()  # an assumption or a range
    EQUATION = auto()  # of an implicit step
    REAL = auto()  # an equation has a real value: a sum converges, a logarithm exists
    SOLVABLE = auto()  # the solution exists
    REGULAR = auto()  # no pole


@dataclass(frozen=True)
class Limitation:
    """A closed fact, where it comes from, and the unknowns that need it."""

    fact: Fact
    source: Source
    label: str
    unknowns: tuple[sp.Symbol, ...] = ()
    is_on_inputs: bool = False


class Region:
    """Where one solution is valid: its `limitations` one by one, and together as a `domain`."""

    def __init__(self, elaborator: Elaborator) -> None:
        self.elaborator = elaborator

    @cached_property
    def limitations(self) -> list[Limitation]:
        found = [*self._from_assumptions(), *self._from_ranges(), *self._from_steps()]
        found += self._from_totals()
        return [limitation for limitation in found if limitation.fact != logic.TRUE]

    @cached_property
    def domain(self) -> Domain:
        return self.within(self.limitations)

    @property
    def has_poles(self) -> bool:
        return any(limitation.source is Source.REGULAR for limitation in self.limitations)

    def fresh(self) -> Domain:
        """The domain with its first points, whatever has been asked of other copies since."""
        return replace(self._explored)

    @cached_property
    def _explored(self) -> Domain:
        domain = self.within(self.limitations)
        return replace(domain, hints=tuple(domain.sampler.points(FIRST_POINTS)) or domain.hints)

    @cached_property
    def conditions(self) -> list[Limitation]:
        """What the solution needs beyond what the user declared."""
        own = (Source.DECLARED, Source.EQUATION)
        if all(limitation.source in own for limitation in self.limitations):
            return []
        stated = [x for x in self.limitations if x.source is Source.DECLARED]
        declared = self.within(stated)
        # The range of an unknown, in closed form, would itself seem to rule out that form's poles.
        inputs = self.within([x for x in stated if x.is_on_inputs])
        found = []
        for limitation in self.limitations:
            known = inputs if limitation.source is Source.REGULAR else declared
            if limitation.source not in own and not known.knows(limitation.fact):
                found.append(limitation)
        return found

    def within(self, limitations: Sequence[Limitation]) -> Domain:
        """The parameters and implicit unknowns, under these limitations."""
        system, base = self.elaborator.system, self.elaborator.definitions.ranges
        implicit = tuple(
            unknown for unknowns, _ in self.elaborator.implicit for unknown in unknowns
        )
        box = {**base.box, **{u: Interval.of(system.by_symbol[u].range) for u in implicit}}
        universals = tuple(
            replace(u, fact=self.elaborator.fact(u.fact)) for u in base.theory.universals
        )
        domain = replace(
            base, box=box, implicit=implicit, theory=replace(base.theory, universals=universals)
        )
        # What is assumed of a function applies once its arguments are known to be in range.
        plain_first = [x.fact for x in limitations if not domain.about(*logic.values(x.fact)).calls]
        return domain.given(*plain_first).given(*(x.fact for x in limitations))

    def clash(self, extra: Sequence[Limitation] = ()) -> str | None:
        """If the domain is proved empty: a smallest set of limitations that leave nothing."""
        if not extra and (names := self._impossible_functions()):
            return f"what is assumed of {listed(names)}"
        kept = [*self.limitations, *extra]
        depth = 1 if len(kept) <= MOST_FOR_A_DEEP_CLASH else 0
        if not is_empty(self.within(kept) if extra else self.domain, depth):
            return None
        if len(kept) <= MOST_TO_THIN_OUT:
            kept = self._thinned_out(kept)
        used = logic.mentioned(*(limitation.fact for limitation in kept))
        ranged = [v for v in self.elaborator.system.variables if v.symbol in used and _has_range(v)]
        labels = [limitation.label for limitation in kept] + [_range_label(v) for v in ranged]
        return listed(dict.fromkeys(labels))

    def _impossible_functions(self) -> list[str]:
        """The functions in an assumption that no value at any one argument can meet."""
        for universal in self.domain.theory.universals:
            inside = (in_range(symbol, bounds) for symbol, bounds in universal.running.items())
            if is_empty(
                self.domain.keeping(())
                .given(*inside)
                .about(*logic.values(universal.fact))
                .given(universal.fact)
            ):
                return sorted({call.name for call in universal.calls})
        return []

    def _thinned_out(self, clashing: list[Limitation]) -> list[Limitation]:
        kept = clashing
        for limitation in clashing:
            rest = [other for other in kept if other is not limitation]
            if is_empty(self.within(rest), depth=1):
                kept = rest
        return kept

    @cached_property
    def _unsolved(self) -> set[sp.Symbol]:
        """The unknowns of later blocks, while the solver is still at work."""
        solved = {unknown for step in self.elaborator.steps for unknown in step.unknowns}
        return set(self.elaborator.system.unknowns) - solved

    def _from_assumptions(self) -> Iterator[Limitation]:
        for assumption, relation in self.elaborator.definitions.assumptions:
            if self._inputs(relation) & self._unsolved:
                continue
            needed = self.elaborator.obligations(assumption.relation)
            wanted = (*map(without_fractions, needed.both), *needed.facts(Kind.SMOOTH))
            fact = logic.every(*wanted, as_fact(relation, self.elaborator.closed))
            label, is_on_inputs = plain(assumption.relation), self._is_on_inputs(relation)
            yield Limitation(fact, Source.DECLARED, label, is_on_inputs=is_on_inputs)

    @cached_property
    def _along_totals(self) -> list[Obligation]:
        """An unknown keeps to its range at each point that an equation's total runs through."""
        definitions = self.elaborator.definitions
        if self._unsolved or not self.elaborator.steps:
            return []
        stated = definitions.counterfactuals(definitions.sides())
        totals = (total for total in stated if isinstance(total, (Statistic, *BINDERS)))
        wanted = (x for total in totals for x in self.elaborator.along(total, assumed=False))
        return [x for x in wanted if not holds_throughout(x, definitions.loose)]

    @cached_property
    def throughout(self) -> list[Obligation]:
        """Those that could not be put as a limitation, and so are left to prove."""
        return [x for x in self._along_totals if x.binders and at_the_ends(x) is None]

    def _from_totals(self) -> Iterator[Limitation]:
        for x in self._along_totals:
            if (fact := at_the_ends(x) if x.binders else x.fact) is not None:
                yield Limitation(fact, Source.DECLARED, "the ranges along a total")

    def _from_ranges(self) -> Iterator[Limitation]:
        """What has a formula still has to lie in its range, and be whole if it was declared so."""
        for variable in self.elaborator.system.variables:
            symbol = variable.symbol
            if symbol not in self.elaborator.formulas:
                continue
            if _has_range(variable) and self._range_may_bind(variable):
                fact = in_range(self.elaborator.closed(symbol), variable.range)
                label = _range_label(variable)
                yield Limitation(
                    fact, Source.DECLARED, label, is_on_inputs=self._is_on_inputs(symbol)
                )
            if variable.integer and not self.elaborator.formulas[symbol].is_integer:
                value = self.elaborator.closed(symbol)
                is_whole = signed(value - sp.floor(value), ZERO)
                yield Limitation(is_whole, Source.DECLARED, f"{variable.name} is whole")

    def _range_may_bind(self, variable: Variable) -> bool:
        system, definitions = self.elaborator.system, self.elaborator.definitions
        if (self._inputs(variable.symbol) & self._unsolved) - {variable.symbol}:
            return False
        if system.assumptions:
            return True
        box = definitions.loose.box if system.equations else definitions.ranges.box
        reach = enclosure(self.elaborator.formulas[variable.symbol], box)
        return reach.meet(Interval.of(variable.range)) != reach

    def _from_steps(self) -> Iterator[Limitation]:
        for step in self.elaborator.steps:
            noun = "equations" if len(step.equations) > 1 else "equation"
            label = f"the {noun} {listed(map(repr, step.equations))}"
            solvable = [relation for relation in step.requires if relation not in step.defined]
            groups = {
                Source.REGULAR: [signed(with_calls(value), NONZERO) for value in step.nonzero],
                Source.REAL: [as_fact(with_calls(relation)) for relation in step.defined],
                Source.SOLVABLE: [as_fact(with_calls(relation)) for relation in solvable],
                Source.EQUATION: [
                    signed(with_calls(residual), ZERO) for residual in step.residuals
                ],
            }
            for source, facts in groups.items():
                for fact in facts:
                    yield Limitation(self.elaborator.fact(fact), source, label, step.unknowns)

    def _inputs(self, stated: sp.Basic) -> frozenset[sp.Symbol]:
        """The parameters and unknowns in it, once the definitions are written out."""
        return symbols(self.elaborator.definitions.expanded(stated))

    def _is_on_inputs(self, stated: sp.Basic) -> bool:
        return self._inputs(stated).isdisjoint(self.elaborator.formulas)


def _has_range(variable: Variable) -> bool:
    return bool(variable.range.relations(variable.symbol))


def _range_label(variable: Variable) -> str:
    return f"{variable.name} in {variable.range}"
