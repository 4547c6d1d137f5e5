"""The header and the rows of a scenario file."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import Path
from typing import Any

from nareken_symbolic.core.errors import ReadError, listed
from nareken_symbolic.core.system import System
from nareken_symbolic.syntax.headers import Headers
from nareken_symbolic.syntax.reading.grid import looks_numeric, starts_note, tidy
from nareken_symbolic.syntax.reading.tables import RowStream, stream_tables
from nareken_symbolic.syntax.reading.workbooks import cell_text

BATCH_CELLS = 50_000
HEADER_ROWS = 50  # how far down the header may stand
_FEW_ROWS = 200  # holding more rows as lists sets off the garbage collector, which doubles the time
_NEAR_SPELLING = 0.8

NumberedRow = tuple[int, Sequence[Any]]


@dataclass(frozen=True)
class Batch:
    """Some rows, turned into columns, with their row numbers in the file."""

    numbers: list[int]
    columns: list[list[Any]]


@dataclass(frozen=True)
class Source:
    """A table of scenarios. `parameters` gives the column of each parameter that has one."""

    name: str
    header: Sequence[str]
    parameters: dict[str, int]
    rows: Iterator[NumberedRow]
    delimiter: str | None

    def batches(self) -> Iterator[Batch]:
        height = max(BATCH_CELLS // len(self.header), 1)
        batch = Batch([], [[] for _ in self.header])
        while rows := list(islice(self.rows, min(height, _FEW_ROWS))):
            numbers, columns = self._turned(rows)
            batch.numbers.extend(numbers)
            for column, cells in zip(batch.columns, columns, strict=False):
                column.extend(cells)
            if len(batch.numbers) >= height:
                yield batch
                batch = Batch([], [[] for _ in self.header])
        if batch.numbers:
            yield batch

    def _turned(self, rows: Sequence[NumberedRow]) -> tuple[Sequence[int], list[Sequence[Any]]]:
        """The numbers and the columns of the rows that hold scenarios."""
        width, key = len(self.header), min(self.parameters.values())
        numbers, cells = zip(*rows, strict=True)
        if set(map(len, cells)) == {width} and width > 1:
            columns: list[Sequence[Any]] = list(zip(*cells, strict=True))
            if "" not in columns[key] and "" not in columns[-1]:
                return numbers, columns
        kept = {number: self._fitted(number, row) for number, row in rows if _is_scenario(row)}
        return list(kept), list(zip(*kept.values(), strict=True))

    def _fitted(self, number: int, row: Sequence[Any]) -> Sequence[Any]:
        width = len(self.header)
        if not any(map(_is_filled, row[width:])):
            return [*row[:width], *[""] * (width - len(row))]
        if width == 1 and self.delimiter == "," and len(row) == 2 and row[1][0].isdigit():
            return [",".join(row)]  # with one column, a comma can only be part of a number
        raise ReadError(
            f"{self.name}, row {number} has more cells than the header, which has {width}.\n"
            'Name every column, and put quotes around a cell with a delimiter in it: "0,03".'
        )


def open_source(path: Path, system: System, fixed: Collection[str]) -> Source:
    """The one table in the file that has a column for a parameter. `fixed` ones need none."""
    headers = Headers(system, {})
    tables = (_source(stream, system, headers) for stream in stream_tables(path))
    sources = [source for source in tables if source]
    usable = [source for source in sources if source.parameters]
    if len(usable) > 1:
        raise ReadError(
            f"There are several tables of scenarios: {'; '.join(s.name for s in usable)}.\n"
            "Save the one that you want as a file of its own."
        )
    for source in usable or sources:
        _check_near_names(source, system, fixed)
    if not usable:
        raise ReadError(
            f"{path.name} has no column for a parameter of {system.title!r}.\n"
            f"Head the columns with their names: {listed(system.parameters, 'or')}."
        )
    if twice := [name for name in usable[0].parameters if name in fixed]:
        raise ReadError(
            f"{path.name} has a column for {listed(twice)}, which is also set for all rows.\n"
            "Leave out the setting, or the column."
        )
    return usable[0]


def _source(stream: RowStream, system: System, headers: Headers) -> Source | None:
    """The header is the row that names most parameters, before the numbers start."""
    rows = iter(stream.rows)
    top: list[NumberedRow] = []
    candidates: list[tuple[list[str], dict[str, list[int]], int]] = []
    for number, row in islice(rows, HEADER_ROWS):
        top.append((number, row))
        texts = [cell_text(cell) for cell in row]
        if any(map(looks_numeric, texts)) and any(named for _, named, _ in candidates):
            break
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            candidates.append((texts, _named_columns(texts, system, headers), len(top)))
    if not candidates:
        return None
    header, named, end = max(candidates, key=lambda found: (len(found[1]), len(found[0])))
    is_wider = bool(top[end:]) and len(top[end][1]) == len(header) + 1 and top[end][1][-1]
    if stream.delimiter == " " and is_wider:  # R's write.table has no header over its row names
        header, named = ["", *header], {name: [k + 1 for k in at] for name, at in named.items()}
    parameters = {}
    for name, columns in named.items():
        exact = [column for column in columns if header[column] == name] or columns
        if len(exact) > 1:
            raise ReadError(
                f"{stream.name} has {len(exact)} columns for {name}: columns "
                f"{listed(column + 1 for column in exact)}.\nKeep one, and rename the others."
            )
        parameters[name] = exact[0]
    return Source(stream.name, header, parameters, chain(top[end:], rows), stream.delimiter)


def _named_columns(texts: Sequence[str], system: System, headers: Headers) -> dict[str, list[int]]:
    named: dict[str, list[int]] = {}
    for column, text in enumerate(texts):
        if not looks_numeric(text) and (meaning := headers.meaning(text)) in system.parameters:
            named.setdefault(str(meaning), []).append(column)
    return named


def _check_near_names(source: Source, system: System, fixed: Collection[str]) -> None:
    """A misspelt header must not leave its parameter at the calibrated value."""
    unset = [p.name for p in system.parameters if p.name not in {*source.parameters, *fixed}]
    spellings = {
        _letters(text): name
        for name in unset
        for text in (name, system.declared[name].about)
        if _letters(text)
    }
    for column, header in enumerate(source.header):
        is_other_quantity = header in system.declared and header.lower() not in spellings
        if column in source.parameters.values() or is_other_quantity:
            continue
        bare = _letters(re.sub(r"[(\[].*[)\]]|(?i:[ _](in|pct|percent)\b)", "", header))
        swapped = [s for s in spellings if len(s) > 2 and sorted(s) == sorted(bare)]
        near = get_close_matches(bare, spellings, n=1, cutoff=_NEAR_SPELLING) or swapped
        begun = [name for name in unset if _start_alike(header, system.declared[name].about)]
        if near or begun:
            name = spellings[near[0]] if near else begun[0]
            raise ReadError(
                f"{source.name}: the column {header!r} looks like the parameter {name}, which has "
                f"no column.\nRename it to {name}, with any % in the cells; or, if it is "
                f"something else, give {name} a value with --set."
            )


def _start_alike(header: str, about: str) -> bool:
    """Whether one is the first words of the other, as "tax" is of "tax per unit"."""
    pairs = list(
        zip(*(re.findall(r"[^\W_]+", t.casefold()) for t in (header, about)), strict=False)
    )
    return all(one == other for one, other in pairs) and sum(len(one) for one, _ in pairs) > 2


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _is_filled(cell: object) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def _is_scenario(row: Sequence[Any]) -> bool:
    """Empty rows, code fences and notes such as "Source: ..." are not."""
    filled = list(dict.fromkeys(filter(_is_filled, row)))  # a merged cell repeats its text
    if len(filled) == 1 and isinstance(filled[0], str):
        text = tidy(filled[0])
        return not (text == "```" or (" " in text and starts_note(text)))
    return bool(filled)
