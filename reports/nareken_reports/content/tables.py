"""A paper's tables, with printed beside derived, and sign tables that were derived unaided."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from nareken_reports.blocks import Block, Inline, Paragraph, Strong, Table, Text
from nareken_reports.content import evidence, numbers
from nareken_reports.content.notation import Notation, joined, listing
from nareken_reports.language import (
    counted,
    own,
    phrase,
    verdict_name,
    words,
)
from nareken_symbolic.check.results import Result, SignTable, Verdict
from nareken_symbolic.core.claims import Cell, Effect, Number, Origin, Settings
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.system import Input

Grid = dict[tuple[Text, Text], Result]
"""Results by the labels of their row and column."""


def grid(cells: Sequence[Result], notation: Notation) -> Grid:
    """A label that only names its quantity becomes mathematics."""
    labelled = {}
    for result in cells:
        said, cell = result.claim.statement, result.claim.cell or Cell("", "", result.id)
        row: Text = (own(cell.row),)
        column = notation.label(cell.column)
        if isinstance(said, Effect):
            row, column = (notation.math(said.by),), (notation.math(said.of),)
        elif isinstance(said, Number) and cell.column == str(said.of).replace(" ", ""):
            column = (notation.math(said.of),)
        labelled[row, column] = result
    if len(labelled) < len(cells):  # two columns print alike
        return {((c.row,), (c.column,)): r for r in cells if (c := r.claim.cell)}
    return labelled


def with_settings(cells: Grid, notation: Notation) -> Grid:
    """Each row's label says what that row alone changes in the calibration."""
    shared = _shared_settings(list(cells.values()))
    labelled = {}
    for (row, column), result in cells.items():
        own = tuple(setting for setting in result.claim.at or () if setting not in shared)
        labelled[_row_label(row, own, notation), column] = result
    return labelled


def sign_grid(table: SignTable, notation: Notation) -> Grid:
    return {
        ((notation.math(by),), (notation.math(of),)): table.results[of, by]
        for by in table.by
        for of in table.of
    }


def compared(cells: Grid, only: Sequence[Result] = ()) -> Table:
    """Printed beside derived, with any verdict but proved; or `only` some cells, with none."""

    def pair(result: Result | None) -> tuple[Text, ...]:
        if result is None:
            return (), ()
        if result.verdict is Verdict.PROVED or only:
            return printed(result), derived(result)
        return (result.verdict, " ", *printed(result)), derived(result)

    columns, rows = _laid_out(cells, pair, only)
    header = ((), *(phrase("printed"), phrase("derived")) * len(columns))
    return Table(header, rows, "l" + _alignment(cells) * 2 * len(columns), columns)


def derived_only(cells: Grid) -> Table:
    columns, rows = _laid_out(cells, lambda result: (derived(result, 0) if result else (),))
    return Table(((), *columns), rows, "l" + _alignment(cells) * len(columns))


def printed(result: Result) -> Text:
    said = result.claim.statement
    if isinstance(said, Number):
        return (numbers.as_printed(said.printed),)
    return (evidence.sign_mark(said.sign),) if isinstance(said, Effect) else ()


def derived(result: Result, extra_digits: int = 2) -> Text:
    said = result.claim.statement
    if isinstance(said, Effect):
        is_as_printed = result.sign is None and result.verdict is Verdict.PROVED
        return (evidence.sign_mark(said.sign if is_as_printed else result.sign),)
    return (numbers.as_derived(result, extra_digits),)


def caption(cells: Sequence[Result], notation: Notation, key: str) -> Paragraph:
    claim = cells[0].claim
    name = Strong(claim.cell.table if claim.cell else claim.id)
    size = counted(len(cells), "one cell", "{} cells")
    origin = words("not in the paper") if claim.origin is Origin.ADDED else ""
    parts: list[Inline] = [name, own(claim.place), origin, f"{size}, {tally(cells)}."]
    title = joined(((part,) for part in parts if part), " · ")
    text = joined(
        [title, description(cells, notation), (own(claim.about),) if claim.about else ()], " "
    )
    return Paragraph(text, introduces=True, key=key)


def tally(cells: Sequence[Result]) -> str:
    found = Counter(result.verdict for result in cells)
    if len(found) == 1:
        verdict = verdict_name(cells[0].verdict)
        return words("all {}", verdict) if len(cells) > 1 else verdict
    counts = listing((f"{found[v]} {verdict_name(v)}",) for v in Verdict if found[v])
    return "".join(map(str, counts))


def description(cells: Sequence[Result], notation: Notation) -> Text:
    """What the cells are, as a sentence; nothing for plain values at the calibration."""
    claim, said = cells[0].claim, cells[0].claim.statement
    subject = phrase("Each row raises a parameter; a cell is the sign of the effect")
    text: Text = ()
    if isinstance(said, Number):
        text = numbers.precision(said)
        subject = phrase("Values")
        if said.minus is not None:
            subject = phrase(
                "Changes from {}", notation.settings(said.minus) or words("the calibration")
            )
    if shared := _shared_settings(cells):
        text = phrase("{}, with {}", text, notation.settings(shared))
    if claim.stated_given is not None:
        text = phrase("{}, given {}", text, notation.math(claim.stated_given))
    is_plain = isinstance(said, Number) and said.minus is None and not text
    return () if is_plain else (*subject, *text, ".")


def calculations(cells: Sequence[Result], notation: Notation) -> Iterator[Block]:
    """The first level of each column worked out, and the cells that the table cannot explain."""
    columns = set()
    for result in cells:
        said, column = result.claim.statement, result.claim.cell and result.claim.cell.column
        is_example = column not in columns and isinstance(said, Number) and said.minus is None
        if is_example or result.reason or evidence.steps(result, notation):
            yield evidence.entry(result, notation)
        columns.add(column)


def flips(cells: Grid, notation: Notation) -> Table | None:
    """The condition for each cell that takes both signs."""
    rows = tuple(
        ((notation.math(Total(said.of, said.by)),), (notation.brief(result.positive_if),))
        for result in cells.values()
        if isinstance(said := result.claim.statement, Effect) and result.positive_if is not None
    )
    return (
        Table((phrase("The effect"), phrase("is positive if and only if")), rows, "ll")
        if rows
        else None
    )


def provisos(cells: Sequence[Result], notation: Notation) -> Text:
    conditions = dict.fromkeys(condition for result in cells for condition in result.conditions)
    return listing((notation.math(condition),) for condition in conditions)


def _row_label(row: Text, own: Settings, notation: Notation) -> Text:
    """A label that is only the name of what is set, or its value, is not said twice."""
    if not own:
        return row
    settings = notation.settings(own)
    names = "+".join(name for name, _ in own)
    values = [str(setting.value) for _, setting in own if isinstance(setting, Input)]
    is_repeat = row == (names,) or (len(own) == 1 and list(row) == values)
    return settings if is_repeat else (*row, " (", *settings, ")")


def _shared_settings(cells: Sequence[Result]) -> Settings:
    first, *others = (result.claim.at or () for result in cells)
    return tuple(setting for setting in first if all(setting in other for other in others))


def _laid_out(
    cells: Grid, shown: Callable[[Result | None], tuple[Text, ...]], only: Sequence[Result] = ()
) -> tuple[tuple[Text, ...], tuple[tuple[Text, ...], ...]]:
    kept = {key: result for key, result in cells.items() if not only or result in only}
    down, across = (
        tuple(dict.fromkeys(key[axis] for key in cells if any(k[axis] == key[axis] for k in kept)))
        for axis in (0, 1)
    )
    rows = ((row, *(text for c in across for text in shown(kept.get((row, c))))) for row in down)
    return across, tuple(rows)


def _alignment(cells: Grid) -> str:
    return "r" if any(result.kind == "number" for result in cells.values()) else "c"
