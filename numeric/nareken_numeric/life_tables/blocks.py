"""Finding the runs of rows that count through the ages, and the headers above them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from nareken_numeric.life_tables.vocabulary import names_age, names_maturity, read_age, read_periods
from nareken_symbolic.syntax.reading.grid import Row, Table, looks_numeric

_SAMPLE_ROWS = 1000
_FEWEST_SHUFFLED = 20  # a database's export may have its rows in any order


@dataclass
class Block:
    """Rows with an age in `age_column`, values in `columns`, and the rows above them."""

    age_column: int
    headers: list[Row]
    rows: list[Row] = field(default_factory=list)
    columns: Sequence[int] = ()

    @property
    def ages(self) -> list[int]:
        return [age.years for row in self.rows if (age := read_age(row[self.age_column]))]

    @property
    def is_named(self) -> bool:
        nearest = [row for row in self.headers[-4:] if not is_metadata(row)]
        return any(names_age(row[self.age_column]) for row in nearest)


def is_metadata(row: Row) -> bool:
    """Whether the row is a fact about the table, such as "Nation:, Canada"."""
    return row[0].endswith((":", "#"))


def find_blocks(table: Table) -> list[Block]:
    """Each block takes the columns up to the next block of ages beside it."""
    width = table.width
    blocks = [
        block
        for column in range(width)
        if _may_hold_ages(table, column)
        for block in _runs(table.rows, column)
        if _counts_ages(block)
    ]
    kept = [block for block in blocks if not any(_outranks(other, block) for other in blocks)]
    for block in kept:
        beside = [other.age_column for other in blocks if _overlap(other, block)]
        others = [other.age_column for other in kept if _overlap(other, block)]
        start = 0 if block.age_column == min(others) else block.age_column
        end = min((column for column in others if column > block.age_column), default=width)
        block.columns = [column for column in range(start, end) if column not in beside]
    return kept


def _may_hold_ages(table: Table, column: int) -> bool:
    """A quick look at some rows, to spare reading every number of a large file as an age."""
    spread = table.rows[:: len(table.rows) // _SAMPLE_ROWS + 1]
    cells = {row[column] for row in (*table.rows[:_SAMPLE_ROWS], *spread)}
    return sum(read_age(cell) is not None for cell in cells) > 1


def _runs(rows: Sequence[Row], column: int) -> Iterator[Block]:
    """Other rows end a run only where the ages start again, so a gap never ends one."""
    block = Block(column, [])
    between: list[Row] = []
    last_age = -1
    for row in rows:
        age = read_age(row[column])
        if age is None or (age.years <= last_age and not _has_value(row, column)):
            is_mistyped = block.rows and not between and _is_like(row, block.rows[-1], column)
            (block.rows if is_mistyped else between).append(row)
            continue
        if between and (age.years <= last_age or not block.rows):
            yield block
            first = [between.pop()] if _is_first_age(between[-1], row, column) else []
            block = Block(column, between, first)
        block.rows.append(row)
        between, last_age = [], age.years
    yield block


def _is_first_age(row: Row, below: Row, age_column: int) -> bool:
    """Whether a row above the ages belongs to them, though its own age cannot be read."""
    label, values = row[age_column], _values_alike(row, below, age_column)
    are_counters = all(re.fullmatch(r"\d\d?", value) for value in values)  # such as durations
    if not values or is_metadata(row) or names_age(label) or read_periods(label):
        return False
    if re.fullmatch(r"\d\w|[-\w]\d", label):
        return True
    is_next = (age := read_age(below[age_column])) is not None and age.years == 1
    return not are_counters and (is_next or bool(re.match(r"\W*\d", label)))


def _has_value(row: Row, age_column: int) -> bool:
    return any(looks_numeric(cell) for k, cell in enumerate(row.cells) if k != age_column)


def _is_like(row: Row, above: Row, age_column: int) -> bool:
    """Whether the row has numbers just where the row above has them, and no header's years."""
    age = read_age(above[age_column])
    if age is None or age.width is None or re.fullmatch(r"\D+", row[age_column]):
        return False
    return bool(_values_alike(row, above, age_column))


def _values_alike(row: Row, other: Row, age_column: int) -> list[str]:
    columns = [column for column in range(len(other.cells)) if column != age_column]
    if any(looks_numeric(row[k]) != looks_numeric(other[k]) for k in columns):
        return []
    return [row[k] for k in columns if looks_numeric(row[k]) and not read_periods(row[k])]


def _counts_ages(block: Block) -> bool:
    ages = block.ages
    steps = [later - earlier for earlier, later in pairwise(ages) if later != earlier]
    if any(names_maturity(row[block.age_column]) for row in block.headers[-1:]):
        return block.is_named  # a yield curve also rises, and lies between 0 and 1
    if not steps or len(ages) <= len(block.rows) / 2:
        return False
    has_unit = any(letter.isalpha() for letter in block.rows[-1][block.age_column])
    is_shuffled = has_unit and len(set(ages)) == max(ages) - min(ages) + 1 > _FEWEST_SHUFFLED
    return block.is_named or is_shuffled or (len(set(ages)) > 2 and steps.count(1) > len(steps) / 2)


def _overlap(one: Block, other: Block) -> bool:
    return (
        one.rows[0].number <= other.rows[-1].number and other.rows[0].number <= one.rows[-1].number
    )


def _outranks(one: Block, other: Block) -> bool:
    """A column headed "age" wins over a count of rows; of "from" and "to", the lower ages win."""
    if one is other or not _overlap(one, other):
        return False
    if one.is_named != other.is_named or abs(one.age_column - other.age_column) > 1:
        return one.is_named and not other.is_named
    lead = other.ages[0] - one.ages[0]
    return lead == 1 or (lead == 0 and one.age_column < other.age_column)
