"""Sign tables: one that was derived, and a printed one with its verdicts."""

from collections.abc import Iterable, Iterator, Mapping

from rich.text import Text

from nareken_reports.terminal import evidence, verdicts
from nareken_reports.terminal.lines import BLANK, Line, columns, paragraph, text
from nareken_symbolic.check.results import Result, Results, SignTable, Verdict
from nareken_symbolic.core.claims import Effect
from nareken_symbolic.core.operators import Total
from nareken_symbolic.syntax.printing import plain

_LEGEND = "The effect of a rise in each row's parameter on each column's quantity"


def derived(table: SignTable) -> Iterator[Line]:
    """The table, then where each "+/-" is positive and why each "?" stayed open."""
    yield paragraph(table.solution.system.title, "bold underline")
    yield from _grid({(plain(by), plain(of)): text(table.shown(of, by)) for of, by in table})
    if table.legend:
        yield from (BLANK, *(paragraph(line, indent=2) for line in table.legend))
    if table.sizes:
        yield from (BLANK, paragraph("In brackets: the derivative at the calibration", indent=2))
    yield from _notes((plain(Total(*cell)), result) for cell, result in table.results.items())


def checked(results: Results) -> Iterator[Line]:
    """The findings, then the printed signs with a verdict beside each that is not proved."""
    cells, effects = {}, []
    for result in results.values():
        effect = result.claim.statement
        if isinstance(effect, Effect):
            cell = text(effect.sign)
            if result.verdict is not Verdict.PROVED:
                cell = Text.assemble(cell, " ", evidence.verdict_word(result.verdict))
            cells[plain(effect.by), plain(effect.of)] = cell
            if result.verdict is not Verdict.REFUTED:
                effects.append((plain(Total(effect.of, effect.by)), result))
    yield from verdicts.title(results)
    yield from verdicts.findings(results)
    yield from _grid(cells)
    yield from _notes(effects)
    yield BLANK
    yield from verdicts.counts(results)


def _grid(cells: Mapping[tuple[str, str], Text]) -> Iterator[Line]:
    down, across = (dict.fromkeys(labels) for labels in zip(*cells, strict=True))
    header = [Text(), *(text(f"{label:3}", "bold") for label in across)]
    rows = [[text(row, "bold"), *(cells.get((row, c), Text()) for c in across)] for row in down]
    yield from (BLANK, paragraph(_LEGEND), BLANK)
    yield from columns([header, *rows])


def _notes(effects: Iterable[tuple[str, Result]]) -> Iterator[Line]:
    flips = []
    remarks: dict[str, list[str]] = {}
    for effect, result in effects:
        if result.positive_if is not None:
            flips.append((text(effect), text(f"> 0 if and only if {plain(result.positive_if)}")))
        if caveat := evidence.caveat(result):
            remarks.setdefault(f"{result.verdict} ({caveat})", []).append(effect)
    if flips or remarks:
        yield BLANK
    yield from columns(flips)
    for remark, concerned in remarks.items():
        yield paragraph(f"{', '.join(concerned)}: {remark}", indent=2)
