"""The report on a manuscript: its slips, its steps, and the document with each display marked."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from nareken_reports.blocks import (
    Block,
    Entry,
    Heading,
    Inline,
    Math,
    Paragraph,
    Report,
    Strong,
    Text,
)
from nareken_reports.content import evidence
from nareken_reports.content.notation import Notation, listing
from nareken_reports.language import counted, phrase, translated, words
from nareken_reports.mathtex import is_safe
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.check.steps.results import ManuscriptResults
from nareken_symbolic.core.claims import Step
from nareken_symbolic.manuscript.passages import Kind, Passage

_LAYOUT = re.compile(
    r"\\(?:label|tag\*?)\{[^{}]*\}|\\(?:begin|end)\{(?:aligned|split|gathered)\}|(?<!\\)&"
    r"|\\(?:nonumber|notag|displaystyle|small)(?![A-Za-z])"
)


def step_of(result: Result) -> Step:
    step = result.claim.statement
    assert isinstance(step, Step)
    return step


def manuscript_report(results: ManuscriptResults, is_brief: bool, has_text: bool) -> Report:
    """A letter has only the slips. With `has_text`, the steps stand in the document itself."""
    content: list[Block] = [_counts(results), *_slips(results)]
    if not is_brief:
        content += _marked(results) if has_text else _steps(results)
        content += _unread(results)
    return Report(results.document.title, results.document.source, tuple(content))


def _counts(results: ManuscriptResults) -> Paragraph:
    found = results.counts
    return Paragraph(
        phrase(
            "Read: {} of {}. Steps: {} proved, {} refuted and {} undecided.",
            sum(display.is_read for display in results.displays),
            counted(len(results.displays), "one display", "{} displays"),
            *(found[v] for v in (Verdict.PROVED, Verdict.REFUTED, Verdict.UNDECIDED)),
        )
    )


def _slips(results: ManuscriptResults) -> Iterator[Block]:
    slips = [result for result in results.values() if result.verdict is Verdict.REFUTED]
    if slips:
        yield Heading(1, words("Steps that do not follow"), "findings")
    yield from (_entry(result, number) for number, result in enumerate(slips, 1))


def _steps(results: ManuscriptResults) -> Iterator[Block]:
    for number, part in enumerate(results.document.parts, 1):
        yield Heading(1, part.title or words("Steps"), f"section-{number}")
        yield from (_entry(results[claim.id]) for claim in part.claims)


def _marked(results: ManuscriptResults) -> Iterator[Block]:
    steps: dict[int, list[Result]] = defaultdict(list)
    for id, statement in results.steps.items():
        steps[statement.place.passage].append(results[id])
    displays = {display.passage: display for display in results.displays}
    yield Heading(1, words("The manuscript"), "manuscript")
    line: list[Inline] = []
    waiting: list[Result] = []
    for position, passage in enumerate(results.reading.text.passages):
        waiting += steps.get(position, [])
        if passage.kind in (Kind.PROSE, Kind.INLINE):
            shown = (
                _prose(passage, results) if passage.kind is Kind.PROSE else _formula(passage.text)
            )
            line += [" "] * (bool(line) and not re.match(r"[.,;:)]", passage.text)) + [shown]
            continue
        yield from [Paragraph(tuple(line))] * bool(line)
        if passage.kind is Kind.DISPLAY:
            reason = displays[position].reason if position in displays else None
            yield from _display(passage, reason, bool(steps.get(position)))
        yield from map(_entry, waiting)
        line, waiting = [], []
        if passage.kind is Kind.HEADING and passage.text:
            yield Heading(2, passage.text)
    yield from [Paragraph(tuple(line))] * bool(line)
    yield from map(_entry, waiting)


def _prose(passage: Passage, results: ManuscriptResults) -> str:
    names = results.reading.labels
    return re.sub("⟦([^⟧]*)⟧", lambda found: names.get(found[1], f"[{found[1]}]"), passage.text)


def _display(passage: Passage, reason: str | None, has_steps: bool) -> Iterator[Block]:
    if reason is None:
        mark = words("Not checked")
    else:
        mark = words("Not read") if reason else words("Step") if has_steps else words("Premise")
    numbers = " ".join(f"({tag.number})" for tag in passage.tags if tag.number)
    note = f" · {passage.location} {numbers} {translated(reason or '')}".rstrip()
    yield Paragraph((Strong(mark), note), introduces=True)
    rows = (
        [passage.text] if "\\begin" in _LAYOUT.sub("", passage.text) else passage.text.split("\\\\")
    )
    yield from (Paragraph(("\u2003\u2003", _formula(row))) for row in rows if row.strip())


def _unread(results: ManuscriptResults) -> Iterator[Block]:
    unread = [display for display in results.displays if display.reason]
    if unread or results.reading.text.problems:
        yield Heading(1, words("What was not read"), "unread")
    yield from (Paragraph((problem,)) for problem in results.reading.text.problems)
    for display in unread:
        yield Paragraph((Strong(str(display.location)), f" {translated(display.reason)}"))


def _entry(result: Result, number: int | None = None) -> Entry:
    step, notation = step_of(result), Notation(result.system)
    is_refuted = result.verdict is Verdict.REFUTED
    rows: list[tuple[str, Text]] = [(words("Printed"), (_formula(step.printed),))]
    if step.corrected:
        rows.append((words("Repair"), (_formula(step.corrected),)))
    if number is None and not all(side.is_number for side in step.relation.args):
        rows.append((words("Read as"), (notation.math(step.relation),)))
    rows += [
        (words("Against") if is_refuted else words("From"), _cited(result)),
        (words("Provided"), listing((notation.math(c),) for c in result.conditions)),
        (words("Witness"), notation.point(result.witness or {})),
        (words("Why"), (evidence.reason(result),) if result.reason else ()),
        *evidence.remarks(result),
    ]
    place = f" · {result.claim.place}" if result.claim.place else ""
    heading = (Strong(str(result.claim.location)), place)
    return Entry(result.verdict, heading, tuple(row for row in rows if row[1]), number=number)


def _cited(result: Result) -> Text:
    names: Sequence[Text] = [
        phrase("{}, which is undecided", translated(premise.name))
        if premise.is_undecided
        else (translated(premise.name),)
        for premise in step_of(result).premises
    ]
    return listing(dict.fromkeys(names))


def _formula(tex: str) -> Math | str:
    """The author's LaTeX, typeset if it is harmless, and otherwise shown as text."""
    tidy = " ".join(_LAYOUT.sub(" ", tex).split())
    return Math(tidy) if is_safe(tidy) else " ".join(tex.split())
