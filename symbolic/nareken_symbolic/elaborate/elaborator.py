"""The meaning of derivatives, means, series and values at other parameters.

Each has a rule for its value as a plain term, and one for the obligations under which it has that
value. Nothing else in the engine knows what these operators move.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.calculus import change, derivative, implicit_rates, with_calls
from nareken_symbolic.algebra.facts import FALSE, Fact, as_fact
from nareken_symbolic.algebra.kinks import edges, off_the_edge
from nareken_symbolic.algebra.obligations import (
    NONE,
    Binder,
    Kind,
    Obligation,
    Obligations,
    from_parts,
    needs,
    without_fractions,
)
from nareken_symbolic.analysis.expectations import averaged_anew
from nareken_symbolic.analysis.sums import ClosedForms
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.operators import OPERATORS, At, Expectation, Quantile, Statistic, Total
from nareken_symbolic.core.steps import Step
from nareken_symbolic.core.system import Distribution, System
from nareken_symbolic.core.trees import (
    BINDERS,
    contains,
    evaluated,
    is_rational_function,
    layers,
    nodes,
    parts,
    sorted_symbols,
    substituted,
    symbols,
    unevaluated,
)
from nareken_symbolic.domains.constraints import within
from nareken_symbolic.elaborate.binders import holds_throughout
from nareken_symbolic.elaborate.defined_functions import in_distributions, without_bodies
from nareken_symbolic.elaborate.recurrences import following
from nareken_symbolic.elaborate.solved_form import Changes
from nareken_symbolic.elaborate.statistics import law_of, statistic
from nareken_symbolic.elaborate.terms import Terms


class Elaborator(Terms):
    """With `may_copy`, an implicit unknown gets a copy at each other point that is looked at.

    The copy is one of the changes of that move, so a problem makes it meet the equations there.
    """

    def __init__(self, system: System, steps: Sequence[Step], may_copy: bool = False) -> None:
        super().__init__(system)
        self._may_copy = may_copy
        self._copies: dict[sp.Tuple, Changes] = {}
        self._obligations: dict[tuple[sp.Basic, bool], Obligations] = {}
        self._of_symbols: dict[sp.Symbol, Obligations] = {}
        self._summed: dict[sp.Expr, tuple[sp.Expr, Obligations]] = {}
        self.extend(steps)

    def extend(self, steps: Sequence[Step]) -> None:
        super().extend(steps)
        self._obligations.clear()
        self._of_symbols.clear()

    @property
    def copies(self) -> tuple[sp.Symbol, ...]:
        return tuple(copy for copies in self._copies.values() for copy in copies.values())

    def obligations(self, node: sp.Basic, is_in_term: bool = False) -> Obligations:
        """Read from the formulas as declared, since simplifying may cancel a pole or a root."""
        if (node, is_in_term) not in self._obligations:
            self._obligations[node, is_in_term] = self._obliged(node, is_in_term)
        return self._obligations[node, is_in_term]

    def worked_out(self, node: sp.Expr, is_in_term: bool) -> sp.Expr:
        if isinstance(node, BINDERS):
            series = self._with_solution(node)
            return series if is_in_term else self._sum(series)[0]
        if isinstance(node, Statistic):
            return self.resolved(self._mean(node)[0])
        if self._is_partial(node):
            return self.resolved(self._partial(*node.args))
        if moves := self._moves(node):
            value = self._movable(node.args[0], moves)
            there = averaged_anew(substituted(value, moves), self.definitions.loose)
            return there - (value if isinstance(node, Total) else 0)
        rates = self._rates(node)
        slope = change(self._movable(node.args[0], rates), rates)
        return averaged_anew(slope, self.definitions.loose)

    def along(self, total: sp.Expr, assumed: bool = True) -> Obligations:
        """That the model holds at each point that a series or a mean runs through.

        Without `assumed`, only the solution has to exist there, within the ranges.
        """
        found = NONE
        for binder, parameter in self._running(total):
            wanted = [
                f for f in self._premises(total.args[0], assumed) if parameter in logic.mentioned(f)
            ]
            lasting = wanted if binder.index.is_integer else map(_but_for_points, wanted)
            found += Obligations.stating(Kind.DOMAIN, *lasting).for_all(binder, parameter)
        return found

    def _obliged(self, node: sp.Basic, is_in_term: bool) -> Obligations:
        def of(part: sp.Basic) -> Obligations:
            return self.obligations(part, is_in_term)

        def value(part: sp.Expr) -> sp.Expr:
            written = self.definitions.written(evaluated(part))
            return self.definitions.expanded(self.resolved(written, is_in_term))

        if node.is_Symbol:
            return self._of_symbol(node)
        if isinstance(node, AppliedUndef):
            body = without_bodies(self.system, node, unevaluated)
            return Obligations.of(*map(of, node.args)) if body == node else of(body)
        if node.is_Mul and sum(map(self.system.has_domain, node.args)) > 1:
            # A call outside its domain needs no value if the factor that makes it so cancels it.
            calls = [factor for factor in node.args if self.system.has_domain(factor)]
            rest = (part for f in node.args for part in (f.args if f in calls else [f]))
            together = without_bodies(self.system, sp.Mul(*calls))
            return Obligations.of(*map(of, (*rest, together)))
        if isinstance(node, sp.Derivative | sp.Subs):
            return of(self.definitions.written(node))
        if isinstance(node, sp.Abs) and (formula := with_calls(node)).func is not sp.Abs:
            return of(formula)
        if isinstance(node, BINDERS):
            return self._of_series(node, is_in_term)
        if isinstance(node, Statistic):
            return self._of_mean(node)
        if isinstance(node, At | Total):
            return self._of_move(node)
        return from_parts(node, of, value)

    def _of_symbol(self, symbol: sp.Symbol) -> Obligations:
        """Those of the definitions behind it. What its equations need belongs to the solution."""
        for source in self.sources(symbol, self._of_symbols):  # in order: a chain can be long
            if source in self.system.definitions:
                self._of_symbols[source] = self.obligations(self.system.definitions[source])
            else:
                used = sorted_symbols(*self.inputs(source))
                self._of_symbols[source] = Obligations.of(
                    *(self._of_symbols.get(x, NONE) for x in used)
                )
        return self._of_symbols.get(symbol, NONE)

    # Derivatives, and values at other parameters

    def _of_move(self, node: sp.Expr) -> Obligations:
        inner = self.obligations(node.args[0])
        if self._is_partial(node):
            return inner + self.obligations(self._partial(*node.args))
        if moves := self._moves(node):
            move = Obligation(Kind.MOVE, FALSE, (), tuple(moves.values()), tuple(moves))
            here = inner if isinstance(node, Total) else self.obligations(sp.Tuple(*node.args[1:]))
            return Obligations.of(here, [move], inner.at(moves))
        rates, value = self._rates(node), self.closed(node.args[0])
        direction, moving = tuple(sorted_symbols(node.args[1])), frozenset(rates)
        kinked = sp.Tuple(value, *(r for _, residuals in self.implicit for r in residuals))
        smooth = (off_the_edge(edge, moving) for edge in edges(kinked, moving))
        found = inner + Obligations.stating(Kind.SMOOTH, *smooth)
        if not is_rational_function(value) or len(rates) > len(direction):
            poles = (f for f in needs(self.closed(node)).regular if f not in inner.regular)
            found += Obligations.stating(Kind.GENERIC, *poles)
        return Obligations.of(found, [Obligation(Kind.SLOPE, FALSE, (), direction, direction)])

    def _is_partial(self, node: sp.Expr) -> bool:
        return isinstance(node, Total) and not symbols(node.args[1]) <= set(self.system.parameters)

    def _partial(self, of: sp.Expr, by: sp.Expr) -> sp.Expr:
        """By an unknown or a definition, a derivative is that of the formula as written."""
        formula = self.definitions.expanded(self.definitions.written(of), symbols(by))
        if not by.is_Symbol or by not in symbols(formula) or contains(OPERATORS, formula):
            raise UnsupportedError(f"{by} is not a parameter, and {of} is no formula in it")
        if self.definitions.counterfactuals(formula):
            raise UnsupportedError(f"{by} is not a parameter, and {of} holds a total of unknowns")
        if self.system.has_stopped_adjusting(by, symbols(formula)):
            raise UnsupportedError(
                f"{by} is no longer a parameter, so the unknowns cannot follow it"
            )
        return derivative(formula, by)

    def _moves(self, node: sp.Expr) -> Changes:
        """The other point of an At, or of the step of a whole number; none for a derivative."""
        if isinstance(node, At):
            moves = {x: self.closed(new) for x, new in node.args[1:]}
        elif any(x.is_integer for x in symbols(node.args[1])):
            moves = {x: x + derivative(node.args[1], x) for x in sorted_symbols(node.args[1])}
        else:
            return {}
        if fixed := [x for x in moves if x not in self.system.parameters]:
            raise UnsupportedError(f"it gives {fixed[0]} another value, and that is no parameter")
        if not self._may_copy:
            self._refuse_implicit(self.closed(node.args[0]), "a value at other parameters")
            return moves
        key, marks = sp.Tuple(*moves.items()), "'" * (len(self._copies) + 2)
        if key not in self._copies:
            copies = self._copies[key] = {}
            for unknowns, residuals in self.implicit:
                if symbols(sp.Tuple(*residuals)) & {*moves, *copies}:
                    copies |= {x: sp.Symbol(x.name + marks, **x.assumptions0) for x in unknowns}
        return moves | self._copies[key]

    def _rates(self, total: Total) -> Changes:
        """How fast the parameters move, and the implicit unknowns that follow them."""
        of, by = total.args
        rates = {symbol: derivative(by, symbol) for symbol in sorted_symbols(by)}
        behind = set(self.sources(self.closed(of)))
        for unknowns, residuals in self.implicit:
            if behind.intersection(unknowns):
                self._refuse_following(sp.Tuple(*residuals), rates)
                rates |= implicit_rates(unknowns, residuals, rates)
        return rates

    def _movable(self, of: sp.Expr, moving: Changes) -> sp.Expr:
        """The closed form, in which all that moves with these parameters can be seen to."""
        value = self.closed(of)
        if self._copies and symbols(value).intersection(self.copies):
            raise UnsupportedError("it compares more than two points of an implicit solution")
        return following(value, self.definitions.universals, frozenset(moving))

    def _refuse_following(self, term: sp.Basic, moving: Changes) -> None:
        if following(term, self.definitions.universals, frozenset(moving)) != term:
            raise UnsupportedError("an implicit unknown rests on a sequence that moves as well")

    def _refuse_implicit(self, value: sp.Expr, what: str) -> None:
        if self.is_implicit(value) or symbols(value).intersection(self.copies):
            raise UnsupportedError(f"{what} needs a closed form, and the solution is implicit")

    # Sums, products and integrals

    def _with_solution(self, series: sp.Expr) -> sp.Expr:
        """The series with the solution in its term and its ends, and nothing summed yet."""
        if len(series.limits[-1]) != 3:
            raise UnsupportedError("an integral needs both of its ends")
        self.definitions.refuse_unclear(series)
        term, index, first, last = layers(self.definitions.capturing(series))
        value = self.resolved(term, is_in_term=True)
        for _, parameter in self._running(series):
            self._refuse_implicit(value, f"a total over {parameter}")
        if (parameter := self.definitions.parameter_named(index)) is not None:
            self._refuse_following(value, {parameter: index})
        self._require_along(series, f"{index} may run outside the domain of the model")
        ends = (index, self.resolved(first), self.resolved(last))
        return self.definitions.capturing(series.func(value, ends))

    def _sum(self, series: sp.Expr) -> tuple[sp.Expr, Obligations]:
        """With endless series and integrals in closed form. A finite series stays as it is."""
        if not any(isinstance(node, BINDERS) and _is_limit(node) for node in nodes(series)):
            return series, NONE
        if series not in self._summed:
            expanded = self.definitions.expanded(series)
            forms = ClosedForms(self.definitions.loose.near(expanded), finite=_is_limit(series))
            value = forms.closed(expanded)
            left = (Obligation(Kind.INTEGRABLE, FALSE, (), (x,)) for x in parts(sp.Integral, value))
            convergence = Obligations.stating(Kind.REAL, *forms.convergence)
            self._summed[series] = value, Obligations.of(convergence, left)
        return self._summed[series]

    def _of_series(self, series: sp.Expr, is_in_term: bool) -> Obligations:
        solved = self._with_solution(written := self.definitions.written(series))
        term, index, first, last = layers(series if self.definitions.is_own(series) else written)
        binder = Binder(index, self.closed(first), self.closed(last))
        twins = filter(None, [self.definitions.parameter_named(index)])
        found = self.obligations(sp.Tuple(first, last), is_in_term)
        found += self.obligations(term, is_in_term=True).for_all(binder, *twins)
        return found if is_in_term else found + self._sum(solved)[1]

    def _running(self, total: sp.Expr) -> Iterator[tuple[Binder, sp.Symbol]]:
        """The parameters that a series or a mean moves, where the solution has to follow."""
        if isinstance(total, Statistic):
            for shock, law in self._shocks.items():
                if law.normal and self.drives(shock, total):
                    yield Binder(shock, -sp.oo, sp.oo), shock
            return
        term, index, first, last = layers(total)
        parameter = self.definitions.parameter_named(index)
        if parameter is not None and (contains(OPERATORS, term) or self.drives(parameter, term)):
            yield Binder(index, self.closed(first), self.closed(last)), parameter

    def _require_along(self, total: sp.Expr, otherwise: str) -> None:
        for binder, parameter in self._running(total):
            inside = logic.with_boundary(within(parameter, self.definitions.ranges.box[parameter]))
            premises = [f for f in self._premises(total.args[0]) if parameter in logic.mentioned(f)]
            wanted = Obligations.stating(Kind.DOMAIN, inside).for_all(
                binder, parameter
            ) + self.along(total)
            if not all(holds_throughout(x, self.definitions.loose, premises) for x in wanted):
                raise UnsupportedError(otherwise)

    def _premises(self, term: sp.Expr, assumed: bool = True) -> list[Fact]:
        """What the closed forms of the term's unknowns rest on; it holds at the model's point."""
        definitions, steps = self.definitions, self.steps_behind(term)
        stated = [
            definitions.expanded(relation) for _, relation in definitions.assumptions if assumed
        ]
        stated = [r for r in stated if not definitions.counterfactuals(r) and not r.has(Statistic)]
        stated += [with_calls(relation) for step in steps for relation in step.requires]
        ranges = (self.system.by_symbol[x].range.relations(x) for x in self.sources(term))
        facts = [*map(as_fact, chain(stated, *ranges))]
        facts += [
            logic.signed(with_calls(v), logic.NONZERO) for step in steps for v in step.nonzero
        ]
        return [*logic.conjuncts(self.fact(logic.every(*facts)))]

    # Means

    @property
    def _shocks(self) -> dict[sp.Symbol, Distribution]:
        return {v.symbol: v.distribution for v in self.system.variables if v.distribution}

    def _is_random(self, unknown: sp.Symbol) -> bool:
        """Whether a shock stands outside any mean in what determines it."""
        inputs = (part for x in self.sources(unknown) for part in self.inputs(x))
        stated = nodes(*inputs, skip=(Expectation, Quantile))
        return not self._shocks.keys().isdisjoint(stated)

    def _mean(self, mean: Statistic) -> tuple[sp.Expr, Obligations]:
        value, shocks = sp.Tuple(*map(self.closed, mean.args)), self._shocks
        if any(map(self._is_random, symbols(value))) or value.has(*self.copies):
            self._refuse_implicit(value, "an expectation")
        if freed := [x for x in shocks if x in self.system.unknowns]:
            raise UnsupportedError(
                f"a mean needs {freed[0]} to be a shock, and it is an unknown now"
            )
        behind = in_distributions(self.system, symbols(value))
        inputs = (part for x in self.sources(sp.Tuple(*behind)) for part in self.inputs(x))
        if not shocks.keys().isdisjoint(nodes(*behind, *inputs, skip=Statistic)):
            raise UnsupportedError("the distribution of a shock depends on a shock")
        self._refuse_following(value, dict.fromkeys(shocks, sp.S.Zero))
        for shock in (x for x, law in shocks.items() if law.normal and value.has(x)):
            assumed = (self.definitions.expanded(r) for _, r in self.definitions.assumptions)
            limiting = (r for r in assumed if shock in nodes(r, skip=Statistic))
            if not all(self.definitions.ranges.knows(as_fact(r)) for r in limiting):
                raise UnsupportedError(f"the domain rules out values of the normal {shock}")
        self._require_along(
            mean, "the model may have no solution for some values of a normal shock"
        )
        loose, used = self.definitions.loose, (x for x in shocks if value.has(x))
        laws = {x: law_of(self.system.by_symbol[x], self.closed, loose) for x in used}
        moments = [part for law in laws.values() for part in law.parts]
        inner = map(without_fractions, self.obligations(sp.Tuple(*mean.args)).both)
        near = loose.near(value, *moments)
        stated = near.keeping(
            f for f in near.facts if logic.mentioned(f) <= {*self.system.parameters}
        )
        found, wanted = statistic(type(mean), value, laws, near.given(*inner), stated)
        return self.definitions.written(found), wanted

    def _of_mean(self, mean: Statistic) -> Obligations:
        """A normal shock takes every value. Any other may take just those that the model allows."""
        term = self.definitions.written(sp.Tuple(*mean.args))
        found = self.obligations(sp.Tuple(*mean.args))
        for shock, law in self._shocks.items():
            if law.normal:
                found = found.for_all(Binder(shock, -sp.oo, sp.oo))
            elif (
                self.drives(shock, term)
                or any(shock in x.symbols for x in found)
                or (law.outcomes and self.closed(term).has(shock) and shock in self.system.tried)
            ):
                places = [self.closed(x) for x, _ in law.outcomes or [(law.mean, law.mean)]]
                moves = [Obligation(Kind.MOVE, FALSE, (), (x,), (shock,)) for x in places]
                found = Obligations.of(found, moves, *(found.at({shock: x}) for x in places))
        laws = (law for shock, law in self._shocks.items() if self.closed(term).has(shock))
        moments = sp.Tuple(*(part for law in laws for part in law.parts))
        own = NONE if isinstance(mean, Expectation) else self._mean(mean)[1].mapped(self.closed)
        return found + self.obligations(moments) + own


class Elaborators:
    """The elaborator of the steps so far. Along a chain, each block carries on from the last."""

    def __init__(self, system: System) -> None:
        self._latest = Elaborator(system, ())

    def of(self, steps: tuple[Step, ...]) -> Elaborator:
        known = len(self._latest.steps)
        if steps[:known] == self._latest.steps:
            self._latest.extend(steps[known:])
        else:
            self._latest = Elaborator(self._latest.system, steps)
        return self._latest


def _is_limit(series: sp.Expr) -> bool:
    return isinstance(series, sp.Integral) or any(last is sp.oo for *_, last in series.limits)


def _but_for_points(fact: Fact) -> Fact:
    """An integral does not notice what happens at single points."""
    is_pole = isinstance(fact, logic.Signed) and fact.signs == logic.NONZERO
    return logic.TRUE if is_pole else logic.with_boundary(fact)
