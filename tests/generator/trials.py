"""Random claims on a random model, and what must hold between their verdicts."""

import math
import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace

import sympy as sp
from generator.models import Draft, drafted, z
from generator.paths import on_a_path
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

import nareken as nk
from nareken_symbolic.audit.auditor import Auditor
from nareken_symbolic.core.operators import At, Statistic, Total
from nareken_symbolic.syntax.statements import as_printed

DECIDED = ("proved", "refuted")
REFUSALS = (nk.NarekenError, TypeError, ValueError)  # the last two are sympy's, as it builds
OTHER_POINTS = (At, Statistic, Total)  # an assumption holds there too, and `given` does not
THOROUGH_STEPS = 8_000


@dataclass
class Trial:
    """A paper, with the pairs of claims that have the `same` verdict, or `opposite` ones."""

    draft: Draft
    paper: nk.Paper = field(default_factory=lambda: nk.Paper("Generated", decimal="."))
    same: list = field(default_factory=list)
    opposite: list = field(default_factory=list)
    numbers: dict = field(default_factory=dict)

    def state(self, kind, *arguments, model=None, **options):
        id = f"{kind}-{sum(len(section.claims) for section in self.paper.sections)}"
        section = self.paper.section(id, model or self.draft.model)
        getattr(section, kind)(id, *arguments, **options)
        return id


def inequality(trial, of):
    pick = trial.draft.pick
    relation = pick([sp.Ge, sp.Gt, sp.Ne])(pick([of, of**2, -of]), pick([0, 0, -1]), evaluate=False)
    holds = trial.state("holds", relation)
    trial.opposite.append((holds, trial.state("possible", relation.negated)))


def assumed_or_given(trial, of):
    hypothesis, narrow = trial.draft.relation(), trial.draft.model.extend()
    narrow.assume(hypothesis)
    relation = sp.Ge(trial.draft.pick([of, trial.draft.leaf()]), 0, evaluate=False)
    stated = sp.Tuple(
        relation, *narrow.system.definitions.values(), *(e.right for e in narrow.system.equations)
    )
    if not stated.has(sp.Integral, *OTHER_POINTS):
        both = (
            trial.state("holds", relation, given=hypothesis),
            trial.state("holds", relation, model=narrow),
        )
        trial.same.append(both)


def defined_or_inline(trial, _):
    draft, model = trial.draft, trial.draft.model.extend()
    body, argument = (
        draft.pick([z**2 * draft.pick(draft.reals), sp.log(z + 1), sp.Max(z, 1)]),
        draft.leaf(),
    )
    defined, calibrated = model.define("u", body, of=z), model.function("w")
    model.calibrate(w=sp.Lambda(z, body))
    forms = (defined(argument), calibrated(argument), body.subs(z, argument))
    by, sign = draft.pick(draft.reals), draft.pick(["+", ">=0", "0"])
    first, *others = (trial.state("sign", form, by, sign, model=model, at={}) for form in forms)
    trial.same += [(first, other) for other in others]


def formula(trial, of):
    trial.state("formula", of, trial.draft.leaf())


def effect(trial, of):
    draft = trial.draft
    trial.state(
        "sign", of, draft.pick([*draft.reals, draft.n]), draft.pick([">=0", "<=0", "+", "0", "+/-"])
    )


def number(trial, of):
    trial.numbers[trial.state("number", of, "0.50")] = of


def on_data(trial, _):
    """A curve and a table by two arguments, also between and beyond their points."""
    draft, count = trial.draft, len(trial.draft.model.system.functions)
    rate, alive = (draft.model.function(f"{name}{count}") for name in ("rate", "alive"))
    tables = {b: nk.LifeTable.from_q([0.1 * b, 0.5, 1], first_age=b // 2) for b in (1, 2, 3)}
    draft.model.calibrate({rate: nk.Curve.from_rates({1: 0.01, 3: 0.04}), alive: tables})
    age = draft.pick([0, 1, draft.n, draft.leaf()])
    term = alive(draft.n, age + draft.k) / (1 + rate(draft.k + draft.leaf())) ** draft.k
    number(trial, sp.Sum(term, (draft.k, 0, draft.pick([2, sp.oo]))))


def limit(trial, of):
    draft = trial.draft
    x = draft.pick(draft.reals)
    bounds = draft.model.system.by_symbol[x].range
    trial.state("limit", of, x, draft.pick([bounds.low, bounds.high]), draft.pick([0, 1, sp.oo]))


def extremum(trial, _):
    draft = trial.draft
    x, a = draft.pick(draft.reals), draft.leaf()
    of, where = draft.pick(
        [
            (a * x - x**2 / 2, a),
            (a * x - sp.exp(x) - x**2 / 2, sp.Eq(a, sp.exp(x) + x, evaluate=False)),
            (-sp.Abs(x - a), a),
            (draft.term(1), draft.pick([0, 1])),
        ]
    )
    trial.state("maximum", of, x, where)


def approximation(trial, of):
    x = trial.draft.pick(trial.draft.reals)
    trial.state("approximation", of * x**2 + x, x, small=[x], order=trial.draft.pick([1, 2]))


KINDS = [inequality, assumed_or_given, defined_or_inline, extremum, approximation, on_data]
KINDS += [formula, effect, number, limit] * 2
KINDS += [on_a_path]


@st.composite
def trials(draw):
    try:
        trial = Trial(drafted(draw))
    except REFUSALS:
        return None
    for _ in range(8):
        with suppress(*REFUSALS):
            trial.draft.pick(KINDS)(trial, trial.draft.quantity(trial.draft.pick([0, 1, 1, 2])))
    return trial


@dataclass
class Tally:
    """What the claims came to. A model that is refused counts as one undecided claim."""

    verdicts: Counter = field(default_factory=Counter)
    disagreements: list = field(default_factory=list)
    audited: int = 0

    @property
    def count(self):
        return self.verdicts.total()

    @property
    def share_decided(self):
        return sum(self.verdicts[verdict] for verdict in DECIDED) / self.count

    def add(self, trial, time_limit):
        results = _checked(trial.paper, time_limit)
        results |= _checked(_restated(trial, results), time_limit)
        self.verdicts.update([str(result.verdict) for result in results.values()] or ["undecided"])
        self.audited += sum(r.verdict == "proved" and r.audit.points > 0 for r in results.values())
        self.disagreements += [
            (f"{why}: {as_printed(result.claim)}", result)
            for why, result in _disagreements(trial, results)
        ]


def tally(claims, start, time_limit, report=lambda _: None):
    """The tally of at least so many claims."""
    found = Tally()

    @seed(start)
    @settings(
        max_examples=claims,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(trials())
    def run(trial):
        if trial is not None:
            found.add(trial, time_limit)
            report(found)
        if found.count >= claims:
            raise _Enough

    with suppress(_Enough):
        run()
    return found


class _Enough(BaseException):
    """Passes through Hypothesis, which would try an ordinary exception again."""


def _checked(paper, time_limit):
    """Each model on its own, so that one with no solution costs only its own claims."""
    results = {}
    for model in dict.fromkeys(section.model for section in paper.sections):
        own = nk.Paper(paper.title)
        own.sections = [section for section in paper.sections if section.model is model]
        for section in own.sections[1:]:  # a search for repairs costs more than a verdict
            section.claims[:] = [replace(claim, is_explained=False) for claim in section.claims]
        with suppress(nk.NarekenError):
            results |= nk.check(own, time_limit=time_limit, workers=1)
    return results


def _restated(trial, results):
    """Each refuted claim with the value that was derived for it: most of these are true."""
    paper = nk.Paper("Restated", decimal=".")
    claims = paper.section("Derived", trial.draft.model)
    for id, result in results.items():
        said = result.claim.statement
        with suppress(*REFUSALS):
            if result.verdict != "refuted" or result.system.title != trial.draft.model.title:
                continue
            if result.kind == "formula" and result.derived is not None:
                claims.formula(f"{id}/derived", said.of, result.derived)
            elif result.kind == "limit" and result.derived is not None:
                claims.limit(f"{id}/derived", said.of, said.parameter, said.to, result.derived)
            elif result.kind == "number" and result.value is not None:
                claims.number(f"{id}/derived", said.of, f"{float(result.value):.6f}")
            elif result.kind == "sign" and result.sign and result.claim.at is None:
                claims.sign(f"{id}/derived", said.of, said.by, result.sign)
    return paper


def _disagreements(trial, results):
    decided = {id: result for id, result in results.items() if result.verdict in DECIDED}
    yield from ((result.reason, result) for result in results.values() if result.is_fault)
    for result in decided.values():
        if result.verdict == "proved" and not result.witnesses and not result.system.dynamics:
            audit = Auditor(result.system, result.claim).everywhere(
                result.conditions, THOROUGH_STEPS
            )
            if audit.disagreement:
                yield f"proved, but at {audit.at.numbers}: {audit.disagreement.value}", result
    for pairs, agree in ((trial.same, True), (trial.opposite, False)):
        for one, other in (
            [decided[id] for id in pair] for pair in pairs if decided.keys() >= {*pair}
        ):
            has_values = not (one.lacks_value or one.conditions)
            if (one.verdict == other.verdict) != agree and (agree or has_values):
                yield f"{one.verdict}, but {other.id} is {other.verdict}", one
    for id, of in trial.numbers.items():
        if id in decided and decided[id].value is not None:
            value = _computed(trial.draft.model, of)
            exact = float(decided[id].value)
            if not math.isnan(value) and not math.isclose(value, exact, rel_tol=1e-7, abs_tol=1e-9):
                yield f"it is {exact}, but lambdify gives {value}", decided[id]


def _computed(model, of):
    with suppress(nk.NarekenError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return float(nk.lambdify(model, {"value": of}, outside="nan", time_limit=5)().value)
    return math.nan
