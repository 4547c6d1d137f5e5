"""The whole report: findings first, then each section, then what stayed open. And the letter."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

from nareken_reports import blocks
from nareken_reports.blocks import Block, Entry, Heading, Link, Paragraph, Report, Strong
from nareken_reports.content import evidence, findings, tables
from nareken_reports.content.algorithm import exported
from nareken_reports.content.derivation import derivation
from nareken_reports.content.exhibits import exhibits
from nareken_reports.content.models import Presentation, Shown
from nareken_reports.content.notation import Notation, listing
from nareken_reports.content.sign_maps import has_blanks, sign_map
from nareken_reports.findings import content_of
from nareken_reports.grouping import by_table, grouped
from nareken_reports.language import (
    own,
    phrase,
    words,
)
from nareken_symbolic.check.at_calibration import is_large
from nareken_symbolic.check.results import Result, Results, Verdict
from nareken_symbolic.core.claims import Effect
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.declare.paper import Outputs
from nareken_symbolic.solve.solution import Solution


def report(results: Results) -> Report:
    document = results.document
    keys = {id: f"claim-{number}" for number, id in enumerate(results, 1)}
    for group in by_table(results.values()):
        if group[0].claim.cell is not None and group[0].kind == "number":
            keys |= dict.fromkeys((result.id for result in group), keys[group[0].id])
    body = [
        *findings.summary(results, keys),
        *_sections(results, keys),
        *_unchecked(results, keys),
        *exported(_solved_outputs(results)),
    ]
    front = [*_paragraphs(document.about), findings.counts(results)]
    if results:
        front.append(findings.tally(results))
        headings = [block for block in body if isinstance(block, Heading) and block.level == 1]
        contents = blocks.Contents(tuple(Link(heading.key, heading.title) for heading in headings))
        front += [Heading(1, words("Contents"), "contents"), contents]
    return Report(own(document.title), own(document.source), (*front, *body))


def letter(results: Results) -> Report:
    """The findings alone, to send to the authors."""
    document = results.document
    content = (findings.counts(results), *findings.summary(results, {}))
    return Report(own(document.title), own(document.source), content)


def _sections(results: Results, keys: Mapping[str, str]) -> Iterator[Block]:
    shown: list[Shown] = []
    mapped: set[Hashable] = set()
    firsts = _first_statements(results, keys)
    parts = zip(results.document.parts, results.solutions, strict=True)
    for number, (part, solution) in enumerate(parts, 1):
        place = Link(f"section-{number}", own(part.title))
        yield Heading(1, place.text, place.key)
        yield from _paragraphs(part.about, introduces=True)
        model = Presentation(part.system, place, shown)
        yield from model.told()
        if not model.is_repeat:
            yield from derivation(solution, model)
            shown.append(model.shown)
        checked = [results[claim.id] for claim in part.claims]
        if checked and not model.is_repeat:
            yield Heading(2, words("Claims"))
        for group in by_table(checked):
            yield from _claims(group, model.notation, keys, firsts)
        if solution is not None and part.system.dynamics is None:
            yield from _maps(checked, solution, model.notation, mapped)
        elif solution is None and not is_large(part.system):
            continue  # drawing would wait for the closed forms again
        if part.exhibits:
            yield Heading(2, words("Drawn from the model"))
            yield from exhibits(part.exhibits, model.notation)


def _claims(
    group: Sequence[Result], notation: Notation, keys: Mapping[str, str], firsts: Mapping[str, Link]
) -> Iterator[Block]:
    """One claim, or the cells of one table."""
    first = group[0]
    if first.claim.cell is None:
        yield evidence.entry(first, notation, keys[first.id], firsts.get(first.id))
        return
    cells = tables.grid(group, notation)
    is_numbers = first.kind == "number"
    yield tables.caption(group, notation, keys[first.id] if is_numbers else "")
    yield tables.compared(tables.with_settings(cells, notation))
    if is_numbers:
        yield from tables.calculations(group, notation)
        return
    if conditions := tables.flips(cells, notation):
        yield conditions
    yield from (evidence.entry(r, notation, keys[r.id], firsts.get(r.id)) for r in group)


def _first_statements(results: Results, keys: Mapping[str, str]) -> dict[str, Link]:
    """For each proved claim that repeats an earlier one, such as a table's cell, a link to that."""
    checked = (r for r in results.values() if r.verdict is Verdict.PROVED and r.kind != "number")
    return {
        repeat.id: Link(keys[first.id], first.id, paged=True)
        for first, *repeats in grouped(checked, content_of).values()
        for repeat in repeats
    }


def _maps(
    results: Sequence[Result], solution: Solution, notation: Notation, mapped: set[Hashable]
) -> Iterator[Block]:
    """One for each effect that takes both signs, however often the paper speaks of it."""
    plots = []
    for result in sorted(
        results, key=lambda r: (r.claim.stated_given is not None, r.claim.cell is None)
    ):
        said = result.claim.statement
        if isinstance(said, Effect) and result.sign is Sign.BOTH:
            effect = (solution.system, said.of, said.by)
            if effect not in mapped and (plot := sign_map(result, solution, notation)):
                plots.append(plot)
                mapped.add(effect)
    if plots:
        yield Heading(2, words("Where the signs flip"))
        if any(map(has_blanks, plots)):
            yield Paragraph(phrase("White areas lie outside the assumptions."), introduces=True)
        yield blocks.Gallery(tuple(sorted(plots, key=lambda plot: not plot.y_label)))


def _unchecked(results: Results, keys: Mapping[str, str]) -> Iterator[Block]:
    is_open = (Verdict.UNDECIDED, Verdict.SUPPORTED)
    unsettled = [r for verdict in is_open for r in results.values() if r.verdict is verdict]
    if unsettled:
        yield Heading(1, words("What could not be settled"), "unsettled")
    for group in grouped(unsettled, lambda r: (r.verdict, _why(r))).values():
        links = listing(((Link(keys[result.id], result.id),) for result in group), ", ")
        yield Entry(group[0].verdict, links, ((words("Why"), (_why(group[0]),)),))
    if uncovered := results.document.uncovered:
        yield Heading(1, words("What was not checked"), "uncovered")
        equations = listing((Strong(e.label), f" ({e.location})") for e in uncovered)
        yield Paragraph(phrase("No claim checks these equations of the manuscript: {}.", equations))


def _solved_outputs(results: Results) -> dict[str, Outputs]:
    parts = zip(results.document.parts, results.solutions, strict=True)
    unsolved = [part.system for part, solution in parts if solution is None]
    return {n: o for n, o in results.document.outputs.items() if o.system not in unsolved}


def _why(result: Result) -> str:
    if result.estimate is None:
        return evidence.reason(result)
    if result.verdict is Verdict.SUPPORTED:
        return words("The simulation agrees, but a simulation proves nothing.")
    return words("The simulation does not confirm it, but a simulation refutes nothing.")


def _paragraphs(text: str, introduces: bool = False) -> list[Block]:
    return [
        Paragraph((part.strip(),), introduces) for part in own(text).split("\n\n") if part.strip()
    ]
