"""Quantities on paths for functions, exports and figures: as an ordinary model, or as numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from nareken_symbolic.check.paths.numerical import Computed, converging
from nareken_symbolic.check.paths.points import numbers_at
from nareken_symbolic.check.paths.questions import Question
from nareken_symbolic.check.paths.stable_claims import in_conditions
from nareken_symbolic.check.paths.steady_states import determinacy_at
from nareken_symbolic.core.claims import Claim, Identity, formulas_in
from nareken_symbolic.core.errors import ModelError, UnsupportedError, listed
from nareken_symbolic.core.paths import Stable
from nareken_symbolic.core.system import Assumption, Setting, System
from nareken_symbolic.core.trees import substituted
from nareken_symbolic.dynamics.auxiliary import Extension
from nareken_symbolic.dynamics.bubbles import SaddlePath
from nareken_symbolic.dynamics.determinacy import Linearisation
from nareken_symbolic.dynamics.explicit import explicit, with_bodies
from nareken_symbolic.dynamics.impulses import responses
from nareken_symbolic.dynamics.pencils import Matrix
from nareken_symbolic.dynamics.recursions import can_jump
from nareken_symbolic.dynamics.steady_state import require_square, slopes
from nareken_symbolic.dynamics.timeline import Timeline
from nareken_symbolic.dynamics.trajectories import Numerical
from nareken_symbolic.solve.solution import Solution
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax import inputs
from nareken_symbolic.syntax.printing import plain
from nareken_symbolic.syntax.sentences import say


class NoClosedFormError(ModelError):
    """The paths can only be followed in floating point."""


def ordinary(system: System, formulas: Sequence[sp.Expr]) -> tuple[System, list[sp.Expr]]:
    """A model without time in which the formulas mean the same. The date is a parameter there."""
    try:
        if system.dynamics is None:
            system, claim = in_conditions(system, _as_claim(formulas))
            return system, formulas_in(claim)[1:]
        question = _question(with_bodies(system, system.settings), formulas)
        timeline, stated = question.timeline, formulas_in(question.claim)[1 : len(formulas) + 1]
        if not timeline.values(*stated) and not timeline.tied:
            return timeline.static, list(map(timeline.dated, stated))
        if all(law.last is sp.oo for law in timeline.laws):
            require_square(timeline.system)
        if timeline.dynamics.no_bubbles:
            timeline = _fundamental(question)
        model = explicit(timeline, [*stated, sp.And(*timeline.existence(sp.Tuple(*stated)))])
    except UnsupportedError as error:
        raise NoClosedFormError(
            f"{listed(map(plain, formulas))} cannot be written as a formula: {error}.\n"
            "Give a fixed date, as in F(10), or linearise the model."
        ) from None
    if model.free:
        raise _left_free(timeline, model.free)
    *values, exists = model.formulas
    own = (Assumption(part, "the path has started") for part in sp.And.make_args(exists))
    assumptions = (*model.system.assumptions, *(a for a in own if a.relation != sp.true))
    return _with_draws_named(timeline, replace(model.system, assumptions=assumptions), values)


def in_floating_point(
    system: System,
    formulas: Sequence[sp.Expr],
    settings: Mapping[str, Setting],
    dates: Sequence[float],
) -> Iterator[list[float]]:
    """For each formula, its values at the dates, on the one path that the model has."""
    question = _question(system, formulas).pinned({**system.settings, **settings})
    extension = Extension(question.timeline)
    stated = [extension.plain(x) for x in formulas_in(question.claim)[1 : len(formulas) + 1]]
    timeline = extension.timeline
    if timeline.is_random or timeline.conditions:
        raise UnsupportedError("it has shocks or a condition at a later date")
    model = Numerical(timeline, numbers_at(timeline.static, question.settings))
    exact = [sp.Integer(d) if not timeline.is_continuous else sp.Float(d) for d in dates]
    if not can_jump(timeline):
        latest = (
            v.arguments[0] for v in timeline.values(timeline.at(sp.Tuple(*stated), max(exact)))
        )
        read = model.forward(model.start({}), model.number(sp.Max(0, *latest)) + 2)
        path = Computed(model, read, {}, say(""))
    elif timeline.dynamics.no_bubbles:
        path = converging(question, model)
    else:
        raise _left_free(timeline, model.recursion.free)
    for formula in stated:
        first = timeline.first_date(formula)
        yield [path.number(timeline.at(formula, d)) if d >= first else float("nan") for d in exact]


def impulse_responses(
    system: System, quantities: Sequence[sp.Expr], shock: str, size: sp.Expr, count: int
) -> list[Matrix]:
    """At the calibration. A model that can jump has to be stable."""
    try:
        question = _question(system, quantities).pinned(system.settings)
        own = question.timeline.system
        model, levels = Linearisation(own), {}
        is_plain = model.is_linear and not any(
            slope.has(*model.levels.values())
            for quantity in quantities
            for slope in slopes(
                model.calendar, model.calendar.opened(quantity), model.levels
            ).values()
        )
        if not is_plain or can_jump(question.timeline):
            found = determinacy_at(question, Stable(own), needs_levels=not is_plain)
            levels = {model.levels[name]: sp.Float(x) for name, x in found.levels.items()}
            if can_jump(question.timeline) and found.spectrum.is_determinate is False:
                raise UnsupportedError("it is not stable at the calibration")
        numbers = numbers_at(question.timeline.static, question.settings)
        number = Numerical(question.timeline, numbers | levels).number
        return [number(size) * y for y in responses(model, number, quantities, shock, count)]
    except UnsupportedError as error:
        raise ModelError(f"{system.title!r} has no one impulse response: {error}.") from None


@dataclass(frozen=True, eq=False, repr=False)
class PathSolution(Solution):
    """Also gives a path at any date, such as solution[F(t)] or solution[F(10)]."""

    def __getitem__(self, quantity: inputs.Formula) -> sp.Expr:
        formula = inputs.as_expression(quantity, self.system)
        system, (own,) = ordinary(self.system, [formula])
        return solve(system)[own]

    def __iter__(self) -> Iterator[sp.Expr]:
        assert self.system.dynamics is not None
        paths = (p for p in self.system.paths.values() if p.distribution is None)
        return iter([*super().__iter__(), *(p.symbol(self.system.dynamics.time) for p in paths)])

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, symbol: object) -> bool:
        return symbol in list(iter(self))

    def __repr__(self) -> str:
        return "\n".join(f"{plain(key)} = {self._shown(key)}" for key in self)

    def _shown(self, key: sp.Expr) -> str:
        try:
            return plain(self[key])
        except ModelError:
            return "(no closed form)"


def _question(system: System, formulas: Sequence[sp.Expr]) -> Question:
    return Question.of(*in_conditions(system, _as_claim(formulas)))


def _as_claim(formulas: Sequence[sp.Expr]) -> Claim:
    return Claim("", Identity(sp.S.Zero, tuple(formulas)))


def _fundamental(question: Question) -> Timeline:
    """Where the parameters decide which roots explode, it keeps to the case of the calibration."""
    calibrated, assumed = replace(question, claim=replace(question.claim, at=())), []

    def proves(relation: sp.Basic, timeline: Timeline | None = None) -> bool:
        if question.lemma(relation, timeline):
            return True
        if timeline is None and calibrated.lemma(relation):
            assumed.append(relation)
            return True
        return False

    found = SaddlePath(question.timeline, proves).fundamental()
    if not found.has_all_paths:
        raise UnsupportedError("ruling out bubbles leaves it many paths")
    return found.timeline.assuming(*assumed)


def _left_free(timeline: Timeline, free: Sequence[sp.Expr]) -> ModelError:
    return ModelError(
        f"{timeline.system.title!r} has many paths: nothing fixes {listed(free)}.\n"
        "Give the path an initial=, or write model.assume(model.no_bubbles())."
    )


def _with_draws_named(
    timeline: Timeline, system: System, formulas: list[sp.Expr]
) -> tuple[System, list[sp.Expr]]:
    """A shock at date 3 becomes the parameter e_3."""
    names = {}
    for symbol in system.by_symbol.keys() - timeline.static.by_symbol.keys():
        value = timeline.dated(symbol)
        name = f"{value.name}_{value.args[0]}".replace("-", "minus")
        if name.isidentifier() and name not in system.declared:
            names[symbol] = sp.Symbol(name, real=True)
    if not names:
        return system, formulas

    def renamed(formula: sp.Basic) -> sp.Basic:
        return substituted(formula, names)

    system = replace(
        system,
        variables=tuple(replace(v, symbol=names.get(v.symbol, v.symbol)) for v in system.variables),
        equations=tuple(
            replace(e, left=renamed(e.left), right=renamed(e.right)) for e in system.equations
        ),
        assumptions=tuple(replace(a, relation=renamed(a.relation)) for a in system.assumptions),
    )
    return system, list(map(renamed, formulas))
