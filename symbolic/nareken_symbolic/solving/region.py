"""The part of a model's domain that one solution covers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import with_calls
from nareken_symbolic.algebra.definedness import without_fractions
from nareken_symbolic.algebra.facts import NONZERO, ZERO, Fact, as_fact, signed
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.algebra.trees import symbols
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.shapes import in_range
from nareken_symbolic.errors import listed
from nareken_symbolic.printing import plain
from nareken_symbolic.proving.prover import is_empty
from nareken_symbolic.solving.closure import Closure, Notes
from nareken_symbolic.system import Role

_FIRST_POINTS = 16


class Kind(Enum):
    DECLARED = auto()  # an assumption or a range
    EQUATION = auto()  # of an implicit step
    REAL = auto()  # an equation has a real value: a sum converges, a logarithm exists
    SOLVABLE = auto()  # the solution exists
    REGULAR = auto()  # no pole


@dataclass(frozen=True)
class Limitation:
    """A closed fact, where it comes from, and the unknowns that need it."""

    fact: Fact
    kind: Kind
    label: str
    unknowns: tuple[sp.Symbol, ...] = ()
    is_on_inputs: bool = False


class Region:
    def __init__(self, closure: Closure) -> None:
        self.closure = closure

    @cached_property
    def limitations(self) -> list[Limitation]:
        found = [*self._declared(), *self._from_steps()]
        return [limitation for limitation in found if limitation.fact != logic.TRUE]

    @cached_property
    def domain(self) -> Domain:
        return self.within(self.limitations)

    def fresh(self) -> Domain:
        """The domain with its first points, whatever has been asked of other copies since."""
        return replace(self._explored)

    @cached_property
    def _explored(self) -> Domain:
        domain = self.within(self.limitations)
        return replace(domain, hints=tuple(domain.sampler.points(_FIRST_POINTS)) or domain.hints)

    @cached_property
    def conditions(self) -> list[Limitation]:
        """What the solution needs beyond what the user declared."""
        own = (Kind.DECLARED, Kind.EQUATION)
        if all(limitation.kind in own for limitation in self.limitations):
            return []
        stated = [x for x in self.limitations if x.kind is Kind.DECLARED]
        declared = self.within(stated)
        # The range of an unknown, in closed form, would itself seem to rule out that form's poles.
        inputs = self.within([x for x in stated if x.is_on_inputs])
        needed = (x for x in self.limitations if x.kind not in own)
        return [
            x for x in needed if not (inputs if x.kind is Kind.REGULAR else declared).knows(x.fact)
        ]

    def within(self, limitations: Sequence[Limitation]) -> Domain:
        """The parameters and implicit unknowns, under these limitations."""
        system, base = self.closure.system, self.closure.writer.ranges
        implicit = tuple(unknown for unknowns, _ in self.closure.implicit for unknown in unknowns)
        box = {**base.box, **{u: Interval.of(system.by_symbol[u].range) for u in implicit}}
        universals = tuple(
            replace(u, fact=self.closure.fact(u.fact)) for u in base.theory.universals
        )
        domain = replace(
            base, box=box, implicit=implicit, theory=replace(base.theory, universals=universals)
        )
        # What is assumed of a function applies once its arguments are known to be in range.
        plain_first = [x.fact for x in limitations if not domain.about(*logic.values(x.fact)).calls]
        return domain.given(*plain_first).given(*(x.fact for x in limitations))

    def clash(self, extra: Sequence[Limitation] = ()) -> str | None:
        """If the domain is proved empty: a smallest set of limitations that leave nothing."""
        for universal in () if extra else (u for u in self.domain.theory.universals if u.is_local):
            inside = (in_range(symbol, bounds) for symbol, bounds in universal.running.items())
            somewhere = self.domain.keeping(()).given(*inside).about(*universal.calls)
            if is_empty(somewhere):
                return (
                    f"what is assumed of {listed(sorted({call.name for call in universal.calls}))}"
                )
        kept = [*self.limitations, *extra]
        if not is_empty(self.within(kept) if extra else self.domain, depth=len(kept) < 8):
            return None
        for limitation in list(kept) if len(kept) <= 40 else ():
            rest = [other for other in kept if other is not limitation]
            kept = rest if is_empty(self.within(rest), depth=1) else kept
        used = frozenset().union(*(symbols(v) for x in kept for v in logic.values(x.fact)))
        ranged = (
            v
            for v in self.closure.system.variables
            if v.symbol in used and v.range.relations(v.symbol)
        )
        labels = [*(x.label for x in kept), *(f"{v.name} in {v.range}" for v in ranged)]
        return listed(dict.fromkeys(labels))

    def _declared(self) -> Iterator[Limitation]:
        closure, system = self.closure, self.closure.system
        open_unknowns = set(system.unknowns) - {u for step in closure.steps for u in step.unknowns}
        for assumption, relation in closure.writer.assumptions:
            if not symbols(closure.writer.expanded(relation)) & open_unknowns:
                notes = Notes()
                fact = as_fact(closure.closed(relation, notes))
                label = plain(assumption.relation)
                yield Limitation(
                    logic.every(*map(without_fractions, notes.needs.real), fact),
                    Kind.DECLARED,
                    label,
                    is_on_inputs=self._is_on_inputs(relation),
                )
                yield Limitation(
                    logic.every(*notes.needs.regular, *notes.edges), Kind.REGULAR, label
                )
        box = closure.writer.loose.box if system.equations else closure.writer.ranges.box
        for variable in system.variables:
            if variable.symbol in closure.formulas and variable.range.relations(variable.symbol):
                bounds = Interval.of(variable.range)
                reach = enclosure(closure.formulas[variable.symbol], box)
                is_open = symbols(closure.writer.expanded(variable.symbol)) & open_unknowns - {
                    variable.symbol
                }
                if (reach.meet(bounds) != reach or system.assumptions) and not is_open:
                    fact = in_range(closure.closed(variable.symbol), variable.range)
                    label, is_own = (
                        f"{variable.name} in {variable.range}",
                        self._is_on_inputs(variable.symbol),
                    )
                    yield Limitation(fact, Kind.DECLARED, label, is_on_inputs=is_own)
            if (
                variable.role is Role.UNKNOWN
                and variable.integer
                and variable.symbol in closure.formulas
            ):
                value = closure.closed(variable.symbol)
                yield Limitation(
                    signed(value - sp.floor(value), ZERO),
                    Kind.DECLARED,
                    f"{variable.name} is whole",
                )

    def _is_on_inputs(self, stated: sp.Basic) -> bool:
        return self.closure.formulas.keys().isdisjoint(
            symbols(self.closure.writer.expanded(stated))
        )

    def _from_steps(self) -> Iterator[Limitation]:
        for step in self.closure.steps:
            label = (
                f"the equation{'s' * (len(step.equations) > 1)} {listed(map(repr, step.equations))}"
            )
            groups = {
                Kind.REGULAR: [signed(with_calls(value), NONZERO) for value in step.nonzero],
                Kind.REAL: [as_fact(with_calls(relation)) for relation in step.defined],
                Kind.SOLVABLE: [
                    as_fact(with_calls(r)) for r in step.requires if r not in step.defined
                ],
                Kind.EQUATION: [signed(with_calls(residual), ZERO) for residual in step.residuals],
            }
            for kind, facts in groups.items():
                for fact in facts:
                    yield Limitation(self.closure.fact(fact), kind, label, step.unknowns)
