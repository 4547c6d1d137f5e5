"""Every column of a file that could be a life table, with what its headers say about it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from nareken_numeric.life_tables import vocabulary
from nareken_numeric.life_tables.blocks import Block, find_blocks
from nareken_numeric.life_tables.guessing import kind_of_values
from nareken_numeric.life_tables.headings import Headings
from nareken_numeric.life_tables.reshaping import transposed, unpacked, with_corners
from nareken_numeric.life_tables.stacks import Layer, split_by_labels
from nareken_numeric.life_tables.vocabulary import Kind, Period, read_age, read_kind, read_sex
from nareken_symbolic.syntax.reading.grid import Row, Table, looks_numeric

Fact = TypeVar("Fact")


class Entry(NamedTuple):
    """A value with its age, both as the file has them."""

    place: str
    age: str
    value: str


@dataclass(frozen=True, eq=False)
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
    is_cohort: bool | None = False  # its year is one of birth; None if the file is unclear
    origin: tuple[object, ...] = ()  # equal for the columns of one life table


def find_columns(table: Table) -> list[Column]:
    """The columns down a table; failing that, the rows across it."""
    table = with_corners(unpacked(table))
    return _columns(table, "row") or _columns(transposed(table), "column")


def _columns(table: Table, unit: str) -> list[Column]:
    blocks = find_blocks(table)
    found: list[Column] = []
    select: Block | None = None
    for block in blocks:
        stack = [other for other in blocks if other.age_column == block.age_column]
        if _has_durations(block):
            select = block
            continue
        headings = Headings(table, block, stack[0])
        columns = list(_block_columns(headings, unit))
        if len(stack) > 1:
            columns = [replace(c, tags=(*c.tags, *headings.caption(stack))) for c in columns]
        if select and len(columns) == 1:
            columns = list(select_lives(_by_selection(select), columns[0]))
        found = found + columns if block is not stack[0] else _with_panels(found, columns)
        select = None
    return found


def _block_columns(headings: Headings, unit: str) -> Iterator[Column]:
    labelled, layers = split_by_labels(headings.block)
    candidates = [column for column in headings.block.columns if column not in labelled]
    kinds = {column: _first(read_kind, headings.own(column)) for column in candidates}
    for column, kind in kinds.items():
        if kind not in (Kind.OTHER, Kind.POPULATION):
            above = headings.spanning(column, [k for k in candidates if kinds[k] is kind])
            found = (_column(headings, column, above, layer, unit) for layer in layers)
            yield from filter(None, found)


def _column(
    headings: Headings, column: int, above: list[str], layer: Layer, unit: str
) -> Column | None:
    block, table, titles = headings.block, headings.table, headings.titles
    own, labels = headings.own(column), list(layer.labels.values())
    flags_last = sorted(labels, key=lambda label: len(label) > 1)[::-1]
    named = _first(read_kind, own) or _first(_kind_from_afar, [*above, *flags_last])
    cells = [row[column] for row in layer.rows]
    kind = named or kind_of_values(cells, _first(_kind_from_afar, titles))
    if kind is None or kind is Kind.OTHER or not any(map(looks_numeric, cells)):
        return None
    # "Total" may be about regions, and a long label may be the date of the download.
    sexes = sorted([*own[:1], *labels], key=lambda text: read_sex(text) == "both")
    periods = [*own[:1], *sorted(labels, key=len), *above, *titles]
    codes = [
        " ".join([*headings.own(key)[:1], label]) if label.isdigit() else label
        for key, label in layer.labels.items()
    ]
    return Column(
        source=str(table),
        entries=tuple(_entry(unit, row, block.age_column, column) for row in layer.rows),
        kind=kind,
        is_named=named is not None,
        scale=_scale([*own, *labels], [*above, *titles]),
        heading=own[0] if own else f"column {column + 1}",
        position=f"column {column + 1}",
        sex=headings.sex_by_letter(column) or _first(read_sex, [*sexes, *above, *titles]),
        periods=_first(vocabulary.read_periods, periods) or frozenset(),
        tags=tuple(tag for tag in (*codes, *above[1:], table.sheet) if tag),
        is_cohort=vocabulary.names_cohort([*above, *headings.corner()], titles),
        origin=(table.sheet, block.rows[0].number, block.age_column, layer.population),
    )


def _with_panels(earlier: list[Column], panel: Iterable[Column]) -> list[Column]:
    """The columns so far and those of the next block, which may carry on with higher ages."""
    columns = list(earlier)
    for column in panel:
        for k, start in enumerate(earlier):
            if _continues(column, start):
                columns[k] = replace(start, entries=(*start.entries, *column.entries))
                break
        else:
            columns.append(column)
    return columns


def _continues(later: Column, earlier: Column) -> bool:
    facts = {(c.kind, c.heading, c.scale, c.sex, c.periods, c.tags) for c in (earlier, later)}
    last, following = read_age(earlier.entries[-1].age), read_age(later.entries[0].age)
    return len(facts) == 1 and bool(last and following and following.years == last.years + 1)


def _entry(unit: str, row: Row, age_column: int, column: int) -> Entry:
    return Entry(f"{unit} {row.number}" if row.number else "", row[age_column], row[column])


def _first(read: Callable[[str], Fact | None], texts: Iterable[str]) -> Fact | None:
    return next((fact for text in texts if (fact := read(text))), None)


def _kind_from_afar(text: str) -> Kind | None:
    """In a title or a label, "total population" says whose table it is, not what it holds."""
    return None if read_kind(text) is Kind.POPULATION else read_kind(text)


def _scale(own: Sequence[str], further: Sequence[str]) -> int:
    """A scale in a title counts only where the title speaks of probabilities or of a unit."""
    return _first(vocabulary.read_scale, [*own, *filter(vocabulary.names_unit, further)]) or 1


def _has_durations(block: Block) -> bool:
    """Whether the columns are headed 1, 2, 3, ...: the years since selection."""
    cells = [block.headers[-1][column] for column in block.columns] if block.headers else []
    durations = [cell for cell in cells if cell]
    counts = ([str(start + k) for k in range(len(durations))] for start in (0, 1))
    return len(durations) > 1 and durations in counts


def _by_selection(select: Block) -> dict[int, list[Entry]]:
    durations = [column for column in select.columns if select.headers[-1][column]]
    return {
        age.years: [_entry("row", row, select.age_column, column) for column in durations]
        for row in select.rows
        if (age := read_age(row[select.age_column]))
    }


def select_lives(select: Mapping[int, Sequence[Entry]], ultimate: Column) -> Iterator[Column]:
    """The ultimate table, and for each age of selection its select years followed by that table."""
    if ultimate.entries:
        yield replace(ultimate, heading="ultimate", tags=())
    by_age = [(read_age(entry.age), entry) for entry in ultimate.entries]
    for age, years in select.items():
        early = [entry._replace(age=str(x)) for x, entry in enumerate(years, age)]
        late = [entry for x, entry in by_age if not x or x.years >= age + len(early)]
        name = f"select {age}"
        if any(entry.value for entry in early):
            yield replace(
                ultimate,
                entries=(*early, *late),
                heading=name,
                position="",
                tags=(),
                origin=(name,),
            )
