"""Claims that hold `stable`: by the roots at a point, or by exact conditions in the parameters."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.algebra.normal import is_zero
from nareken_symbolic.check.judge import Tell
from nareken_symbolic.check.paths.points import settings_of
from nareken_symbolic.check.paths.questions import BRIEF, Question, is_decided
from nareken_symbolic.check.paths.steady_states import determinacy_at
from nareken_symbolic.check.results import Distance, Result, Verdict, Witness
from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Claim, formulas_in, mapped
from nareken_symbolic.core.errors import ModelError, UnsupportedError
from nareken_symbolic.core.limits import MOST_PATHS
from nareken_symbolic.core.paths import Stable
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Assumption, Input, Role, Setting, System, Variable
from nareken_symbolic.core.trees import contains, nodes, size, substituted, symbols
from nareken_symbolic.dynamics.determinacy import Determinacy, Linearisation
from nareken_symbolic.dynamics.stability import Stability
from nareken_symbolic.dynamics.steady_state import linearised, steady_state
from nareken_symbolic.dynamics.timeline import timeline_of
from nareken_symbolic.solve.solver import solve
from nareken_symbolic.syntax.sentences import Sentence, say

Judge = Callable[[System, Claim, Tell], Result]
"""For a claim that is rid of `stable`."""

_SHOWN_ROOTS = 8
_FEW_PATHS, _HIGHEST_SHOWN, _LONGEST_SHOWN = (
    8,
    3,
    200,
)  # to add the condition to a verdict at the calibration


@dataclass(frozen=True)
class _Spelled:
    """A claim with conditions in place of `stable`.

    Where the rank condition is not known exactly, a parameter of its own leaves it open.
    """

    system: System
    claim: Claim
    argument: tuple[Sentence, ...]
    is_exact: bool


def stables_in(system: System, claim: Claim) -> list[Stable]:
    bounds = (a.relation for a in system.dynamics.bounds) if system.dynamics else ()
    stated = [formula for formula in (*formulas_in(claim), *bounds) if contains(Stable, formula)]
    return [node for node in nodes(*stated) if isinstance(node, Stable)]


def with_stability(system: System, claim: Claim, tell: Tell, judge: Judge) -> Result:
    question = Question(timeline_of(stables_in(system, claim)[0].system), claim, (system, claim))
    found = question.undecided("")
    if claim.at is not None:
        try:
            found = _at_point(system, claim, {**system.settings, **dict(claim.at)}, judge)
        except UnsupportedError as error:
            found = question.undecided(str(error))
        tell(found)
        if is_decided(found):
            return _with_conditions(question, found)
        if not system.has_ranges:  # the conditions would have a case for each sign
            return found
    try:
        spelled = _spelled_out(question)
    except UnsupportedError as error:
        found = found if found.reason else question.undecided(str(error))
        candidates = [dict(system.settings)] if claim.at is None else []
    else:
        is_on_parameters = contains(Stable, *claims.formulas(claim.statement))

        def explained(result: Result) -> Result:
            reason = "" if is_decided(result) else result.reason
            if result.verdict is Verdict.REFUTED and is_on_parameters:
                result = replace(result, truth=spelled.argument[-1], repair=None)
            return replace(result, argument=(*spelled.argument, *result.argument), reason=reason)

        heard: Tell = (lambda x: tell(explained(x))) if spelled.is_exact else (lambda _: None)
        result = explained(judge(spelled.system, spelled.claim, heard))
        if spelled.is_exact or not result.witnesses:
            return result if is_decided(result) or not found.reason else found
        own = (settings_of(question.timeline, witness.point) for witness in result.witnesses)
        candidates = [{**system.settings, **settings} for settings in own]
        found = found if found.reason else question.undecided("its rank condition is not known")
    wanted = Verdict.PROVED if isinstance(claim.statement, claims.Possible) else Verdict.REFUTED
    for settings in candidates:
        with suppress(UnsupportedError, ModelError):
            if (there := _at_point(system, claim, settings, judge)).verdict is wanted:
                return there
    return found


def in_conditions(system: System, claim: Claim) -> tuple[System, Claim]:
    """With the exact conditions in place of `stable`."""
    if not (stables := stables_in(system, claim)):
        return system, claim
    spelled = _spelled_out(Question(timeline_of(stables[0].system), claim, (system, claim)))
    if not spelled.is_exact:
        raise UnsupportedError("its rank condition is not known")
    return spelled.system, spelled.claim


def _at_point(
    system: System, claim: Claim, settings: Mapping[str, Setting], judge: Judge
) -> Result:
    claim, meanings = replace(claim, at=tuple(settings.items())), {}
    argument, is_rigorous = list[Sentence](), True
    for stable in stables_in(system, claim):
        question = Question(timeline_of(stable.system), claim, (system, claim))
        found = determinacy_at(question, stable)
        argument += _described(found, question.timeline.is_continuous)
        if found.spectrum.is_determinate is None:
            reason = "a root lies on the border, or the rank condition is too close to tell"
            return Result(claim, Verdict.UNDECIDED, "eigenvalues", tuple(argument), reason)
        meanings[stable] = sp.true if found.spectrum.is_determinate else sp.false
        is_rigorous &= found.spectrum.is_rigorous
    system, plain = _with_relations(system, claim, meanings)
    if plain.statement == claims.Holds(sp.true):
        result = Result(claim, Verdict.PROVED, "eigenvalues", tuple(argument))
    elif (
        plain.statement == claims.Holds(sp.false) and plain.given is None and not system.assumptions
    ):
        inputs = ((x, settings.get(x.name)) for x in system.parameters)
        witness = Witness({x: own.value for x, own in inputs if isinstance(own, Input)})
        result = Result(claim, Verdict.REFUTED, "eigenvalues", tuple(argument[1:]))
        result = replace(result, witnesses=(witness,), truth=argument[0], fails=Distance.AT)
    else:
        result = judge(system, plain, lambda _: None)
        reason = "" if is_decided(result) else result.reason
        result = replace(result, argument=(*argument, *result.argument), reason=reason)
    if not is_decided(result) or (is_rigorous and (question.is_exact or not result.witnesses)):
        return result
    if result.verdict is Verdict.PROVED:
        reason = "it holds in floating point, but the bounds on the errors are too wide for a proof"
        return Result(claim, Verdict.SUPPORTED, "eigenvalues", tuple(argument), reason)
    reason = "it fails in floating point, but the bounds on the errors are too wide for a proof"
    if is_rigorous:
        reason = "it fails at the calibration, but the paper does not print that exactly"
    return Result(claim, Verdict.UNDECIDED, "eigenvalues", tuple(argument), reason)


def _described(found: Determinacy, is_continuous: bool) -> list[Sentence]:
    spectrum, counts = found.spectrum, (found.spectrum.inside, found.predetermined)
    if counts[0] == counts[1]:
        steps = [say("There are as many stable roots as predetermined values: {}.", counts[0])]
    elif counts[0] > counts[1]:
        steps = [say("It is indeterminate: {} stable roots for {} predetermined values.", *counts)]
    else:
        steps = [say("It is explosive: {} stable roots for {} predetermined values.", *counts)]
    near = sorted((x for x in spectrum.moduli if 1e-8 < x < 1e8), key=lambda x: max(x, 1 / x))
    if not is_continuous and (shown := [f"{x:.6g}" for x in sorted(near[:_SHOWN_ROOTS])]):
        steps.append(say("The moduli nearest to 1 are {}.", shown))
    return steps


def _with_conditions(question: Question, result: Result) -> Result:
    """For a small model, what the verdict at the calibration is a case of."""
    statement = question.statement
    is_plain = isinstance(statement, claims.Holds) and isinstance(statement.relation, Stable)
    if is_plain and len(question.timeline.calendar.unknowns) <= _FEW_PATHS:
        with suppress(UnsupportedError, ModelError):
            has_ranges = question.declared[0].has_ranges
            spelled = _spelled_out(question if has_ranges else _with_signs(question), is_brief=True)
            if spelled.is_exact and size(formulas_in(spelled.claim)[0]) <= _LONGEST_SHOWN:
                step = spelled.argument[-1]
                if not has_ranges:
                    step = say("Let each parameter keep the sign of its value. {}", step)
                return replace(result, argument=(*result.argument, step))
    return result


def _with_signs(question: Question) -> Question:
    """For a claim that is just `stable`: each parameter has the sign of its calibration."""
    system, claim = question.declared
    (stable,) = stables_in(system, claim)
    values = ((name, x.value) for name, x in question.settings.items() if isinstance(x, Input))
    ranges = {
        n: Range(low=sp.S.Zero) if x > 0 else Range(high=sp.S.Zero) for n, x in values if x != 0
    }
    variables = (replace(v, range=ranges.get(v.name, v.range)) for v in stable.system.variables)
    signed = replace(stable.system, variables=tuple(variables))
    claim = replace(claim, statement=claims.Holds(Stable(signed, stable.near, stable.radius)))
    return Question(timeline_of(signed), claim, (signed, claim))


def _with_relations(
    system: System, claim: Claim, meanings: Mapping[Stable, sp.Basic]
) -> tuple[System, Claim]:
    """An assumption of stability becomes an ordinary one."""
    if system.dynamics is not None:
        own = [a for a in system.dynamics.bounds if contains(Stable, a.relation)]
        added = (Assumption(substituted(a.relation, meanings), "it is stable") for a in own)
        bounds = tuple(a for a in system.dynamics.bounds if a not in own)
        system = replace(
            system,
            assumptions=(*system.assumptions, *(a for a in added if a.relation != sp.true)),
            dynamics=replace(system.dynamics, bounds=bounds),
        )
    return system, mapped(claim, lambda formula: substituted(formula, meanings))


def _spelled_out(question: Question, is_brief: bool = False) -> _Spelled:
    (system, claim), meanings = question.declared, dict[Stable, sp.Basic]()
    argument, is_exact = list[Sentence](), True
    general = replace(question, claim=replace(claim, at=None, given=None))
    for stable in stables_in(system, claim):
        model = _linear(replace(stable.system, assumptions=_shared(stable.system, system)), stable)
        stability = Stability(timeline_of(model), sp.S.One if is_brief else stable.radius)
        if is_brief and any(
            len(f) > _HIGHEST_SHOWN + 1 or size(sp.Tuple(*f)) > _LONGEST_SHOWN
            for f, _ in stability.characteristic
        ):
            raise UnsupportedError("its conditions are too long to show")
        count, system = stability.count, _with_levels(system, model)
        rank, is_needed = stability.rank if count != sp.false else (sp.true, True)
        if rank not in (sp.true, sp.false):
            implied = claims.Holds(sp.Implies(count, rank))
            found = general.ask(stability.timeline.static, implied, patience=BRIEF)
            rank = sp.true if found.verdict is Verdict.PROVED else rank
        if rank != sp.true and not is_needed:
            switch = sp.Symbol(f"rank__{len(meanings)}", real=True)
            system = system.with_variable(Variable(switch, Role.PARAMETER, Range(), "r"))
            rank, is_exact = rank | (switch > 0), False
        for known in (r for r in sp.And.make_args(rank) if isinstance(r, sp.Gt) and r.rhs == 0):
            opposite = sp.Gt(-known.lhs, 0, evaluate=False)
            count = count.xreplace({known: sp.true, opposite: sp.false})
        meanings[stable] = count & rank
        argument += _explained(stability, meanings[stable] if is_exact else count, is_exact)
    return _Spelled(*_with_relations(system, claim, meanings), tuple(argument), is_exact)


def _explained(stability: Stability, relation: sp.Basic, is_exact: bool) -> list[Sentence]:
    z = sp.Symbol("z", real=True)
    while z.name in stability.timeline.system.declared:
        z = sp.Symbol(f"{z.name}z", real=True)
    own = (f for f, power in stability.characteristic if f[1:] and f[0] != 0 and power > 0)
    polynomial = sp.Mul(*(sp.Add(*(c * z**k for k, c in enumerate(f))) for f in own))
    roots = say("The roots of the linearised model are those of {}.", polynomial)
    if relation == sp.false:
        return [roots, say("It is never stable.")]
    if not is_exact:
        return [roots, say("It is stable only if {}.", relation)]
    if relation == sp.true:
        return [roots, say("It is always stable.")]
    return [roots, say("It is stable if and only if {}.", relation)]


def _linear(system: System, stable: Stable) -> System:
    model = Linearisation(system)
    if len(model.levels) > MOST_PATHS:
        raise UnsupportedError(f"it has more than {MOST_PATHS} paths; state the claim at={{}}")
    if model.is_linear:
        return linearised(system, known=dict.fromkeys(model.levels, sp.S.Zero))
    if stable.near:
        near, timeline = dict(stable.near), timeline_of(system)
        at_near = {x: near.get(name, x) for name, x in model.levels.items()}
        gaps = (timeline.written(substituted(residual, at_near)) for residual in model.residuals)
        if not all(is_zero(gap, timeline.domain) for gap in gaps):
            raise UnsupportedError("near= is no steady state in general; state the claim at={}")
        return linearised(system, known=near)
    solution = solve(steady_state(system))
    for name in model.levels if solution.branches[1:] else ():
        solution.closed(sp.Symbol(name, real=True))  # several are an error that names them
    return linearised(system)


def _shared(own: System, other: System) -> tuple[Assumption, ...]:
    """The assumptions of the claim's model that are about the parameters of this one."""
    names = {function.name for function in own.functions}
    return tuple(
        a
        for a in other.assumptions
        if symbols(a.relation) - set(a.for_all) <= own.by_symbol.keys()
        and {call.name for call in a.relation.atoms(AppliedUndef)} <= names
    )


def _with_levels(system: System, linear: System) -> System:
    """With the steady state as unknowns, as the conditions hold only where there is one."""
    static = timeline_of(linear).static
    added = [
        v for v in static.variables if v.role is Role.UNKNOWN and v.name not in system.declared
    ]
    own = {variable.symbol for variable in added}
    equations = [
        replace(equation, name=f"{equation.name} at rest")
        for equation in static.equations
        if symbols(equation.left - equation.right) & own
    ]
    return replace(
        system, variables=(*system.variables, *added), equations=(*system.equations, *equations)
    )
