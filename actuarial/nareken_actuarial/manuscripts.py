"""A second look at a manuscript in actuarial notation, whose symbols then need no definition."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

import sympy as sp

from nareken_actuarial.life import Life
from nareken_symbolic.check.results import Result, Results, Verdict
from nareken_symbolic.check.steps.inquiry import Outcome
from nareken_symbolic.check.steps.results import ManuscriptResults
from nareken_symbolic.core.claims import Claim, Step
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.system import SLOT, System
from nareken_symbolic.declare.model import Model
from nareken_symbolic.declare.paper import Document, Paper, Part
from nareken_symbolic.manuscript.passages import Kind
from nareken_symbolic.manuscript.prose import Context
from nareken_symbolic.manuscript.sides import Side
from nareken_symbolic.manuscript.statements import Place, Role, Statement
from nareken_symbolic.manuscript.tidying import as_typed
from nareken_symbolic.syntax.printing import latex
from nareken_symbolic.syntax.sentences import say

_TELLTALE = re.compile(
    r"(?:\\ddot\s*\{?a\}?|ä)\}?\s*[_^]|\\angl|\\overline\{[^{}]*(?:\}\s*\||\|\})"
    r"|\{\}_\{?[\w|+]+\}?\s*[pqEV]_|\\(?:[aApq]x|actsymb)\b"
)
_SPECIAL_TABLE = re.compile(
    r"(?i)constante?\b|moivre|exponenti|balducci|\\mu\b[^=]{0,9}=|l_\S+\s*="
)
_SIGNS = {"≤": r"\leq", "≥": r"\geq", "≠": r"\neq"}


def with_life_contingencies(
    results: ManuscriptResults, check: Callable[[Document], Results], only_listed: bool
) -> ManuscriptResults:
    """What was left undecided or unread is checked for every life table.

    It is refuted only if a small edit is proved, and its section speaks of no special table.
    """
    passages = results.reading.text.passages
    if not any(_TELLTALE.search(p.text) for p in passages if p.kind in (Kind.INLINE, Kind.DISPLAY)):
        return results
    paper = Paper(results.document.title, decimal=results.reading.decimal)
    claims, steps = paper.section("", _model()), {}
    for id, step in _left_open(results, only_listed):
        with suppress(NarekenError):
            if SLOT in str(claims.model.parse(f"${_text(step)}$", decimal=paper.decimal)):
                claims.holds(id, f"${_text(step)}$")
                steps[id] = step
    decided = {}
    with suppress(NarekenError):
        for id, result in check(paper.document).items() if steps else ():
            earlier = passages[steps[id].place.passage :: -1]
            section = takewhile(lambda passage: passage.kind is not Kind.HEADING, earlier)
            is_general = not any(_SPECIAL_TABLE.search(passage.text) for passage in section)
            if result.verdict is Verdict.PROVED or (result.repair is not None and is_general):
                decided[id] = _as_step(steps[id], result, claims.model.system)
    if not decided:
        return results
    return _merged(results, decided, {id: steps[id] for id in decided}, claims.model.system)


def _model() -> Model:
    model = Model("Life contingencies")
    model.parameters("x y t u r", "[0, inf)", integer=True)
    model.parameters("n m h", "[1, inf)", integer=True)
    model.parameter("s", "[0, 1]")
    Life(model, model.parameter("i", "(0, inf)"))
    return model


def _left_open(results: ManuscriptResults, only_listed: bool) -> Iterator[tuple[str, Statement]]:
    """A display that was not read is taken whole, as a statement with no sign."""
    reading, displays = results.reading, () if only_listed else results.displays
    shown = {display.passage for display in displays}
    for number, id in reading.ids.items():
        step = reading.statements[number]
        is_open = (
            results[id].verdict is Verdict.UNDECIDED
            if id in results
            else step.place.passage in shown
        )
        if is_open and not (step.conditions or step.qualified):
            yield id, step
    for display in (d for d in displays if not (d.is_read or "comment" in d.reason)):
        text = " ".join(reading.text.passages[display.passage].text.split()).rstrip(".,; ")
        side, place = Side(text, sp.S.Zero), Place(display.passage, 0, 0, 0, 0, display.headings)
        whole = Statement(
            -1, side, "", side, Role.UNMARKED, "", display.location, place, Context("", ""), True
        )
        yield f"line-{display.location.line}/display-{display.passage}", whole


def _text(step: Statement) -> str:
    sides = [step.left.text, _SIGNS.get(step.sign, step.sign), step.right.text]
    return as_typed(" ".join(sides) if step.sign else sides[0])


def _as_step(step: Statement, result: Result, system: System) -> Result:
    relation, repair = getattr(result.claim.statement, "relation", sp.true), result.repair
    if isinstance(repair, sp.Expr):
        repair = sp.Eq(relation.lhs, repair, evaluate=False)
    said = Step(_text(step), relation, corrected="" if repair is None else latex(repair, system))
    erratum = None if repair is None else step.accepted
    unused = set(system.parameters) - relation.free_symbols - {system.declared["i"].symbol}
    witnesses = (
        replace(w, point={x: value for x, value in w.point.items() if x not in unused})
        for w in result.witnesses
    )
    reading = say(
        "Read in the international actuarial notation: any life table, positive interest, "
        "whole ages and terms, and uniform deaths within a year."
    )
    periods = (sp.Symbol(x.name) for x in relation.free_symbols if x.name in "tu")
    whole = (sp.Eq(sp.floor(x), x) for x in sorted(periods, key=str) if repair is None)
    return replace(
        result,
        claim=Claim(result.id, said, erratum=erratum, location=step.location),
        witnesses=tuple(witnesses),
        argument=(reading, *result.argument),
        conditions=(*result.conditions, *whole),
    )


def _merged(
    results: ManuscriptResults,
    decided: dict[str, Result],
    steps: dict[str, Statement],
    system: System,
) -> ManuscriptResults:
    """The steps that were decided here get a part of their own."""
    kept = (
        replace(part, claims=tuple(claim for claim in part.claims if claim.id not in decided))
        for part in results.document.parts
    )
    own = Part(system.title, "", system, tuple(result.claim for result in decided.values()), ())
    parts = (*(part for part in kept if part.claims), own)
    read = {step.place.passage for step in steps.values() if not step.sign}
    everything = {**results, **decided}.items()
    in_order = sorted(everything, key=lambda item: getattr(item[1].claim.location, "line", 0))
    is_one_file = len({getattr(result.claim.location, "file", "") for _, result in everything}) == 1
    return replace(
        results,
        document=replace(results.document, parts=parts),
        by_id=dict(in_order if is_one_file else everything),
        solutions=(None,) * len(parts),
        displays=tuple(replace(d, reason="") if d.passage in read else d for d in results.displays),
        steps={**results.steps, **steps},
        outcomes={
            **results.outcomes,
            **{steps[id].number: Outcome(x) for id, x in decided.items()},
        },
    )
