"""Page one: the counts, and what is wrong."""

from collections.abc import Iterator, Mapping
from enum import Enum

from nareken_reports.blocks import Block, Contents, Entry, Heading, Link, Paragraph, Tally
from nareken_reports.content import evidence, tables
from nareken_reports.content.notation import Notation, counted
from nareken_reports.grouping import by_fault, by_table, grouped
from nareken_symbolic.check.results import Result, Results, Verdict
from nareken_symbolic.core.claims import Number

_CLOSE = 0.001  # a number that is off by a smaller share is an approximation
_ON_ONE_PAGE = 5  # findings
_MEANINGS = {
    Verdict.PROVED: "true wherever the model's assumptions hold",
    Verdict.REFUTED: "false, shown by an exact counterexample",
    Verdict.SUPPORTED: "held wherever it was tried, but not proved",
    Verdict.UNDECIDED: "not settled; the report says why",
}


class Kind(Enum):
    """Each kind of finding, with its heading and a word of explanation."""

    WRONG = "Does not hold as printed", ""
    RECONSTRUCTED = (
        "Possibly a fault of the copy",
        "These are reconstructions of a damaged or incomplete text. The reading does not hold, "
        "but the fault may lie in the scan or in the reading, and not with the authors.",
    )
    APPROXIMATE = (
        "Holds only approximately",
        f"These are stated as approximations, or are numbers off by less than {_CLOSE:.1%}.",
    )
    VINDICATED = "Marked as wrong, but true", "These carry an erratum, yet they are proved."


def kind_of(result: Result) -> Kind | None:
    is_approximation = result.kind == "approximation"
    if result.verdict is Verdict.PROVED and result.erratum is not None:
        return Kind.VINDICATED
    if result.verdict is not Verdict.REFUTED:
        return Kind.APPROXIMATE if is_approximation and result.verdict is Verdict.PROVED else None
    if result.claim.reconstructed:
        return Kind.RECONSTRUCTED
    return Kind.APPROXIMATE if _is_close(result) else Kind.WRONG


def summary(results: Results, keys: Mapping[str, str]) -> Iterator[Block]:
    """`keys` has the place of each claim's argument."""
    if not results:
        yield Paragraph(("The paper states no claims.",))
        return
    yield Tally(results.counts, _MEANINGS)
    yield Heading(1, "Findings", "findings")
    notations = notations_by_claim(results)
    found = grouped(results.values(), kind_of)
    if not results.counts[Verdict.REFUTED]:
        yield Paragraph((f"No claim is refuted, of {len(results)} checked.",))
    titles = {k: f"{k.value[0]} ({counted(len(found[k]), 'claim')})" for k in Kind if k in found}
    if keys and len(titles) > 1 and sum(len(found[kind]) for kind in titles) > _ON_ONE_PAGE:
        yield Contents(tuple(Link(kind.name.lower(), title) for kind, title in titles.items()))
    for kind, title in titles.items():
        yield Heading(2, title, kind.name.lower())
        _, explanation = kind.value
        if explanation:
            yield Paragraph((explanation,), introduces=True)
        for first, *others in by_fault(found[kind]):
            notation, key = notations[first.id], keys.get(first.id, "")
            if others:
                yield from _cells([first, *others], results, notation, key)
            else:
                yield evidence.finding(first, notation, key)


def notations_by_claim(results: Results) -> dict[str, Notation]:
    parts = [(part, Notation(part.system)) for part in results.document.parts]
    return {claim.id: notation for part, notation in parts for claim in part.claims}


def _is_close(result: Result) -> bool:
    said = result.claim.statement
    if not isinstance(said, Number) or result.value is None or not result.value.is_finite:
        return False
    return bool(abs(result.value - said.printed.value) < _CLOSE * abs(said.printed.value))


def _cells(cells: list[Result], results: Results, notation: Notation, key: str) -> Iterator[Block]:
    """The wrong cells of a table, under the labels and in the order of the whole table."""
    first = cells[0]
    whole = next(table for table in by_table(results.values()) if first in table)
    name = f"{first.claim.cell.table if first.claim.cell else first.id}, {len(cells)} cells"
    rows = [("Table", tables.description(whole, notation)), *evidence.remarks(first)]
    heading = evidence.heading(first, key, name)
    yield Entry(first.verdict, heading, tuple(row for row in rows if row[1]), introduces=True)
    yield tables.compared(tables.with_settings(tables.grid(whole, notation), notation), only=cells)
