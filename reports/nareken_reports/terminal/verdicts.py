"""A checked paper: what is wrong, a verdict for every claim, and the counts."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from rich.text import Text

from nareken_reports.findings import census
from nareken_reports.findings import findings as ranked_findings
from nareken_reports.grouping import by_fault, by_table, grouped
from nareken_reports.terminal import evidence
from nareken_reports.terminal.lines import BLANK, Line, columns, padded, paragraph, text
from nareken_symbolic.check.results import Result, Results, Verdict
from nareken_symbolic.core.errors import listed
from nareken_symbolic.syntax.statements import as_printed

_WIDEST_ID = 28


class _Row(NamedTuple):
    verdict: Verdict
    id: str
    statement: str
    caveat: str


def overview(results: Results) -> Iterator[Line]:
    yield from title(results)
    yield from findings(results)
    for part in results.document.parts:
        if part.claims:
            yield from (BLANK, paragraph(part.title, "bold"))
            yield from _verdicts([results[claim.id] for claim in part.claims])
    if uncovered := results.document.uncovered:
        yield from (BLANK, paragraph("Equations of the manuscript that no claim checks", "bold"))
        yield from columns([(text(e.label), text(e.location, "dim")) for e in uncovered])
    yield BLANK
    yield from counts(results)


def arguments(results: Results) -> Iterator[Line]:
    """Every claim with its whole argument."""
    yield from title(results)
    for result in results.values():
        yield BLANK
        yield from evidence.argument(result)


def title(results: Results) -> Iterator[Line]:
    yield paragraph(results.document.title, "bold underline")
    if results.document.source:
        yield paragraph(results.document.source, "dim")


def findings(results: Results) -> Iterator[Line]:
    """The refuted claims and the proved errata; those that nobody recorded come first."""
    ranked = [finding.results for finding in ranked_findings(results)]
    for heading, is_unexpected in (("Findings", True), ("Findings recorded as errata", False)):
        found = [
            own for own in ([r for r in f if r.surprising == is_unexpected] for f in ranked) if own
        ]
        if found:
            yield from (BLANK, paragraph(heading, "bold"))
        for position, members in enumerate(found):
            yield from [BLANK] * bool(position)
            yield from _finding(members)


def _finding(members: Sequence[Result]) -> Iterator[Line]:
    """Claims with one cause stand together, and their quote and erratum are said once."""
    told: set[evidence.Fact] = set()
    for group in by_fault(members):
        yield from _cells_finding(group) if len(group) > 1 else evidence.finding(group[0], told)
        told |= {("quote", group[0].claim.quote), *evidence.remarks(group[0])}


def counts(results: Results) -> Iterator[Line]:
    """The last lines, which stay on the screen after a long listing."""
    if not results:
        yield paragraph("The paper states no claims.")
        return
    errata = sum(r.verdict is Verdict.REFUTED and not r.surprising for r in results.values())
    tally = []
    for verdict, count in results.counts.items():
        tally.append(text(f"{count} {verdict}", evidence.STYLES[verdict] if count else ""))
        if verdict is Verdict.REFUTED and errata:
            tally[-1].append(f" ({errata} with an erratum)")
    total = f"{len(results)} claim{'s' * (len(results) != 1)}: "
    yield Line(text(total, "bold"), Text(", ").join(tally))
    if (counted := census(results)).added or counted.definitions:
        others = f"repeats {counted.repeats}, definitions {counted.definitions}"
        own = f"The paper's own statements are {len(counted.own)} of these"
        yield paragraph(f"{own}; {others}, additions {counted.added}.", "dim")
    for verdict, words in (
        (Verdict.REFUTED, "Refuted, with no erratum: "),
        (Verdict.PROVED, "Proved in spite of an erratum: "),
    ):
        if ids := [r.id for r in results.values() if r.surprising and r.verdict is verdict]:
            yield Line(text(words, "bold red"), text(listed(ids)))


def _cells_finding(group: Sequence[Result]) -> Iterator[Line]:
    first = group[0]
    yield evidence.heading(first, f"{_table(first)}, {len(group)} cells")
    rows = [
        (
            text(result.id.removeprefix(f"{_table(result)}/")),
            text(as_printed(result.claim)),
            text(f"derived {evidence.derived_number(result)}"),
        )
        for result in group
    ]
    yield from columns(rows, indent=4)
    yield from evidence.facts(list(evidence.remarks(first)))


def _verdicts(results: Sequence[Result]) -> Iterator[Line]:
    rows = [row for group in by_table(results) for row in _rows(group)]
    width = min(max(text(row.id).cell_len for row in rows), _WIDEST_ID)
    for row in rows:
        verdict = padded(evidence.verdict_word(row.verdict), evidence.LABEL_WIDTH)
        lead = Text.assemble("  ", verdict, padded(text(row.id), width), "  ")
        yield Line(lead, text(row.statement), brief=True)
        if row.caveat and row.verdict is not Verdict.REFUTED:
            yield paragraph(row.caveat, "dim", indent=lead.cell_len)


def _rows(group: Sequence[Result]) -> Iterator[_Row]:
    """A row for each claim; but the right cells of a table share one, if they have one caveat."""
    for alike in grouped(group, _likeness).values():
        first = alike[0]
        if len(alike) == 1:
            id, statement = first.id, str(as_printed(first.claim))
        else:
            share = "all" if len(alike) == len(group) else f"{len(alike)} of"
            id, statement = _table(first), f"{share} {len(group)} cells"
        yield _Row(first.verdict, id, statement, evidence.caveat(first))


def _likeness(result: Result) -> Hashable:
    is_right = result.verdict in (Verdict.PROVED, Verdict.SUPPORTED) and result.erratum is None
    return (result.verdict, evidence.caveat(result)) if is_right else result.id


def _table(result: Result) -> str:
    return result.id if result.claim.cell is None else result.claim.cell.table
