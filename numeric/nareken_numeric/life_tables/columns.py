"""Every column of a file that could be a life table, with what its headers say about it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple, TypeVar

from nareken_numeric.life_tables import vocabulary
from nareken_numeric.life_tables.blocks import (
    Block,
    find_blocks,
    is_metadata,
    split_by_keys,
)
from nareken_numeric.life_tables.vocabulary import Kind, Period, read_age, read_kind, read_sex
from nareken_symbolic.reading.grid import Row, Table, looks_numeric

LONGEST_TITLE = 250  # longer text is commentary, which may name any sex or year
_SMALLEST_RADIX = 1000

Fact = TypeVar("Fact")


class Entry(NamedTuple):
    """A value with its age, both as the file has them."""

    place: str
    age: str
    value: str


@dataclass(frozen=True)
class Column:
    """Values by age. Unless `is_named`, their `kind` was told from the values alone."""

    source: str
    entries: tuple[Entry, ...]
    kind: Kind
    is_named: bool = True
    scale: int = 1
    heading: str = ""
    position: str = ""
    sex: str | None = None
    periods: frozenset[Period] = frozenset()
    tags: tuple[str, ...] = ()
    origin: tuple[object, ...] = ()  # equal for columns that share their rows


def find_columns(table: Table) -> list[Column]:
    """The columns down a table; failing that, the rows across it."""
    return _columns(table, "row") or _columns(_transposed(table), "column")


def _columns(table: Table, unit: str) -> list[Column]:
    blocks = find_blocks(table)
    found: list[Column] = []
    select: Block | None = None
    for block in blocks:
        stack = [other for other in blocks if other.age_column == block.age_column]
        if _has_durations(block):
            select = block
            continue
        headers = _Headers(table, block, stack[0])
        columns = list(_block_columns(headers, unit))
        if len(stack) > 1:
            columns = [replace(c, tags=(*c.tags, *headers.caption(stack))) for c in columns]
        if select and len(columns) == 1:
            columns = list(_select_lives(select, columns[0]))
        found += columns
        select = None
    return found


class _Headers:
    """The text above a block. A block lower down inherits what it does not restate."""

    def __init__(self, table: Table, block: Block, top: Block) -> None:
        self.table, self.block = table, block
        rows = block.headers if block is top else [*top.headers, *block.headers]
        width = max(len(row.cells) for row in block.rows[:3])
        self.column_rows: list[Row] = []
        titles = []
        for row in reversed(rows):
            is_title = row.texts == [row[0]]
            if is_metadata(row) or is_title or not (row.placed or len(row.cells) == width):
                titles.append(" ".join(row.texts))
            else:
                self.column_rows.append(row)
        self.titles = [title for title in (table.sheet, *titles) if len(title) <= LONGEST_TITLE]

    def own(self, column: int) -> list[str]:
        """The cells straight above a column, nearest first."""
        return [row[column] for row in self.column_rows if row[column]]

    def spanning(self, column: int, peers: Sequence[int]) -> list[str]:
        """The cells above a column or the group that it is in, nearest first.

        `peers` are the columns of the same kind: as many labels as peers belong to them in order,
        even if each label is centred over its group.
        """
        labels = []
        for row in self.column_rows:
            cells = [row[k] for k in sorted({self.block.age_column, *self.block.columns})]
            sexes = [cell for cell, _ in groupby(cells) if read_sex(cell)]
            if len(sexes) == len(peers) > 1:
                labels.append(sexes[peers.index(column)])
            left = (row[k] for k in range(column, -1, -1) if row[k])
            labels.append(next(left, ""))
        return [label for label in labels if 0 < len(label) <= LONGEST_TITLE]

    def caption(self, stack: Sequence[Block]) -> list[str]:
        """What tells this block from those above and below it."""
        position = next(k for k, block in enumerate(stack, 1) if block is self.block)
        captions = [row.texts[0] for row in self.block.headers if len(row.texts) == 1]
        return [*captions[-1:], f"table {position}"]


def _block_columns(headers: _Headers, unit: str) -> Iterator[Column]:
    block, table = headers.block, headers.table
    keys, groups = split_by_keys(block)
    candidates = [column for column in block.columns if column not in keys]
    kinds = {column: _first(read_kind, headers.own(column)) for column in candidates}
    for column in candidates:
        if kinds[column] in (Kind.OTHER, Kind.POPULATION):
            continue
        above = headers.spanning(column, [k for k in candidates if kinds[k] is kinds[column]])
        position = f"column {column + 1}"
        for labels, rows in groups.items():
            named = kinds[column] or _first(_kind_from_afar, [*above, *reversed(labels)])
            cells = [row[column] for row in rows]
            kind = named or _kind_of_values(cells, _first(_kind_from_afar, headers.titles))
            if kind is None or kind is Kind.OTHER or not any(map(looks_numeric, cells)):
                continue
            near = [*headers.own(column)[:1], *labels, *above]
            codes = [
                f"{' '.join(headers.own(key)[:1])} {label}".strip() if label.isdigit() else label
                for key, label in zip(keys, labels, strict=True)
            ]
            yield Column(
                source=str(table),
                entries=tuple(_entry(unit, row, block.age_column, column) for row in rows),
                kind=kind,
                is_named=named is not None,
                scale=_scale([*headers.own(column), *labels], [*above, *headers.titles]),
                heading=next(iter(headers.own(column)), position),
                position=position,
                sex=_first(read_sex, [*near, *headers.titles]),
                periods=_first(vocabulary.read_periods, [*near, *headers.titles]) or frozenset(),
                tags=tuple(tag for tag in (*codes, *above[1:], table.sheet) if tag),
                origin=(table.sheet, rows[0].number, block.age_column),
            )


def _entry(unit: str, row: Row, age_column: int, column: int) -> Entry:
    return Entry(f"{unit} {row.number}" if row.number else "", row[age_column], row[column])


def _first(read: Callable[[str], Fact | None], texts: Iterable[str]) -> Fact | None:
    return next((fact for text in texts if (fact := read(text))), None)


def _kind_from_afar(text: str) -> Kind | None:
    """In a title or a label, "total population" says whose table it is, not what it holds."""
    return None if read_kind(text) is Kind.POPULATION else read_kind(text)


def _scale(own: Sequence[str], further: Sequence[str]) -> int:
    """A scale in a title counts only where the title speaks of probabilities of death."""
    about_deaths = [text for text in further if read_kind(text) is Kind.DEATH]
    return _first(vocabulary.read_scale, [*own, *about_deaths]) or 1


def _kind_of_values(cells: Sequence[str], in_title: Kind | None) -> Kind | None:
    """Probabilities of death end higher than they start; survivors fall from a radix."""
    values = [_roughly(cell) for cell in cells if looks_numeric(cell)]
    if len(values) < 2 or in_title in (Kind.OTHER, Kind.SURVIVAL):
        return in_title
    falls = sum(later < earlier for earlier, later in pairwise(values))
    rises = sum(later > earlier for earlier, later in pairwise(values))
    if falls > 2 * rises and (values[0] in (1, 100) or values[0] >= _SMALLEST_RADIX):
        return Kind.SURVIVORS
    are_probabilities = sum(0 <= value <= 1 for value in values) > len(values) / 2
    if in_title is Kind.DEATH or (are_probabilities and (rises > falls or values[-1] == 1)):
        return Kind.DEATH
    return None


def _roughly(cell: str) -> float:
    """The size of a number, with a mark before three last digits read as grouping if it can be."""
    digits = "".join(cell.replace("−", "-").rstrip("%‰").replace("'", "").split())
    whole, *parts = digits.replace(",", ".").split(".")
    is_grouped = whole not in ("", "0", "-0", "1") or len(parts) > 1
    if parts and not (is_grouped and len(parts[-1]) == 3 and len(whole) <= 3):
        parts[-1] = "." + parts[-1]
    return float(whole + "".join(parts)) / {"%": 100, "‰": 1000}.get(cell[-1], 1)


def _has_durations(block: Block) -> bool:
    """Whether the columns are headed 1, 2, 3, ...: the years since selection."""
    cells = [block.headers[-1][column] for column in block.columns] if block.headers else []
    durations = [cell for cell in cells if cell]
    counts = ([str(start + k) for k in range(len(durations))] for start in (0, 1))
    return len(durations) > 1 and durations in counts


def _select_lives(select: Block, ultimate: Column) -> Iterator[Column]:
    """The ultimate table, and for each age of selection its select years followed by that table."""
    yield replace(ultimate, heading="ultimate", tags=())
    for row in select.rows:
        if (age := read_age(row[select.age_column])) is None:
            continue
        place = f"row {row.number}" if row.number else ""
        values = [row[column] for column in select.columns if select.headers[-1][column]]
        early = [Entry(place, str(x), value) for x, value in enumerate(values, age.years)]
        end = age.years + len(early)
        late = [e for e in ultimate.entries if not (x := read_age(e.age)) or x.years >= end]
        name = f"select {age.years}"
        yield replace(ultimate, entries=(*early, *late), heading=name, tags=(), origin=(name,))


def _transposed(table: Table) -> Table:
    """The table turned over, from the first row that holds mostly ages."""
    for start, row in enumerate(table.rows):
        if row.placed and sum(read_age(cell) is not None for cell in row.texts) > max(
            2, len(row.texts) / 2
        ):
            body = table.rows[start:]
            turned = [Row(k + 1, tuple(r[k] for r in body)) for k in range(table.width)]
            titles = [Row(0, (" ".join(above.texts),)) for above in table.rows[:start]]
            return replace(table, rows=(*titles, *(line for line in turned if line.texts)))
    return replace(table, rows=())
