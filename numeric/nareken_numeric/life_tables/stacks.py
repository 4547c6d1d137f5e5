"""Tables that share their columns, told apart by labels in each row: year, sex, region."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from nareken_numeric.life_tables.blocks import Block
from nareken_numeric.life_tables.vocabulary import read_kind, read_periods, read_sex
from nareken_symbolic.syntax.reading.grid import Row, looks_numeric


@dataclass(frozen=True)
class Layer:
    """Rows with the same `labels`, by column. Layers of one `population` differ in measure only."""

    rows: list[Row]
    labels: dict[int, str]
    population: tuple[str, ...]


def split_by_labels(block: Block) -> tuple[list[int], list[Layer]]:
    """The columns that hold labels, and the layers that they set apart."""
    repeats = max(Counter(block.ages).values())
    found = {k: _labels([row[k] for row in block.rows], repeats) for k in block.columns}
    labels = {column: cells for column, cells in found.items() if cells}
    keys = _needed(labels, [row[block.age_column] for row in block.rows])
    members: dict[tuple[str, ...], list[int]] = {}
    for index in range(len(block.rows)):
        members.setdefault(tuple(labels[column][index] for column in keys), []).append(index)
    others = [column for column in keys if not _names_measures(labels[column])]
    layers = [
        Layer(
            [block.rows[index] for index in indices],
            {k: cells[indices[0]] for k, cells in labels.items() if _is_same(cells, indices)},
            tuple(labels[column][indices[0]] for column in others),
        )
        for indices in members.values()
    ]
    return list(labels), layers


def _labels(cells: list[str], most: int) -> list[str]:
    """The label of each row, if the column holds few labels. One may stand for the rows below."""
    distinct = set(cells) - {""}
    if not cells[0] or len(distinct) > most:
        return []
    for cell in distinct:
        is_code = most > 1 and cell.isdigit()
        if looks_numeric(cell) and not is_code and not read_periods(cell):
            return []
    labels = cells[:1]
    for cell in cells[1:]:
        labels.append(cell or labels[-1])
    return labels


def _needed(labels: dict[int, list[str]], ages: Sequence[str]) -> list[int]:
    """The columns of labels, without those that set no rows apart, such as units and flags."""

    def count(columns: Iterable[int]) -> int:
        return len(set(zip(ages, *(labels[column] for column in columns), strict=True)))

    keys = [column for column, cells in labels.items() if len(set(cells)) > 1]
    for column in reversed(keys.copy()):
        texts = set(labels[column])
        has_meaning = any(read_sex(text) or read_periods(text) for text in texts)
        rest = [other for other in keys if other != column]
        if not (has_meaning or _names_measures(texts)) and count(rest) == count(keys):
            keys = rest
    return keys


def _names_measures(labels: Iterable[str]) -> bool:
    return len({read_kind(label) for label in set(labels)} - {None}) > 1


def _is_same(cells: Sequence[str], indices: Sequence[int]) -> bool:
    return len({cells[index] for index in indices}) == 1
