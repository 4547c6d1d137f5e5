"""Where a table of signs has its headers, its labels and its cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from nareken_symbolic.core.errors import ModelError, ReadError, listed, suggestion
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.core.system import System
from nareken_symbolic.syntax.headers import Headers
from nareken_symbolic.syntax.inputs import direction
from nareken_symbolic.syntax.reading.grid import Row, Table, starts_note
from nareken_symbolic.syntax.reading.sign_cells import read_sign

_REMARKS = re.compile(r"(?i)(remark|note|comment|source|proof|reference|opmerking)(s|en)?")
_CASE = re.compile(
    r"(?i)[<>=≤≥]|\\[gl](?:eq?|t)\b|\b(iff?|when|unless|provided|assuming|als|mits|indien)\b"
)
_CONDITION = re.compile(rf"{_CASE.pattern}|\b(only|for)\b")
_A_FALL = r"(?:an? )?(?:fall|decrease|reduction|decline|drop|cut) (?:in|of)\b"
_FALL = re.compile(rf"(?i)(?:effects? of|responses? to) {_A_FALL}|^{_A_FALL}\W*$")


class SignLayout:
    """A table split into its header rows and its body, with labels left of `first_column`."""

    def __init__(self, table: Table, system: System, headers: Headers) -> None:
        self.table, self.system, self.headers = table, system, headers
        rows = table.rows
        first_signs = next((k for k, row in enumerate(rows) if is_mostly_signs(row)), len(rows))
        above = [k for k in range(first_signs) if not has_sign(rows[k])]
        if not above:
            raise ReadError(f"{table} has no headers.\nName the columns in a row above the signs.")
        at = max(above, key=lambda k: (self._known_cells(rows[k]), len(rows[k].texts) > 1, k))
        end = at + 1
        while end < first_signs and self._continues_header(rows[end], rows[at]):
            end += 1
        self.body = [row for row in rows[end:] if not self._is_note(row)]
        self.header = self._over_the_signs(rows[at])
        around = (*rows[max(at - 1, 0) : at], self.header, *rows[at + 1 : end])
        self.more_headers = [row for row in around if row.placed]
        self.first_column = self._first_column()
        self._check_titles(rows[:at], rows[at])
        self._check_subheadings(rows[end:])

    def cells(self) -> Iterator[tuple[Row, sp.Expr, sp.Expr, Sign]]:
        """Each filled cell: its row, its quantity, its parameter and its sign."""
        signs = {
            (row, column): self._sign(row, column)
            for row in self.body
            for column in range(self.first_column, len(row.cells))
            if row[column] and not self._is_remark(row, column)
        }
        if not signs:
            raise ReadError(f"{self.table} has no signs under its headers.\nFill in a cell.")
        across = {column: self._column_meaning(column) for _, column in signs}
        down = {row: self._row_meaning(row) for row, _ in signs}
        for meanings in (list(across.values()), list(down.values())):
            if twice := [meaning for meaning in meanings if meanings.count(meaning) > 1]:
                raise ReadError(
                    f"{self.table} has two headers for {twice[0]}.\n"
                    "Remove one, or tell them apart with names=."
                )
        rows_move = self._rows_are_parameters(list(down.values()), list(across.values()))
        for (row, column), sign in signs.items():
            of, by = (across[column], down[row]) if rows_move else (down[row], across[column])
            yield row, of, by, sign

    def _check_titles(self, titles: Sequence[Row], header: Row) -> None:
        """Read as effects of a rise, the effects of a fall would all have the wrong sign."""
        texts = [(row, text) for row in titles for text in row.texts]
        for row, text in (*texts, (header, header[0])):
            if _FALL.search(text) and self.headers.meaning(text) is None:
                raise ReadError(
                    f"{self.table}, row {row.number}: {text!r} speaks of a fall, but signs are "
                    "read as the effects of a rise.\nRemove those words, and label a parameter t "
                    "that falls as -t."
                )

    def _check_subheadings(self, rows: Sequence[Row]) -> None:
        """Without its condition, a sign below "If a > b" would claim more than the paper does."""
        last = max((row.number for row in self.body), default=0)
        for row in rows:
            text = " ".join(row.texts)
            if row.number < last and row not in self.body and _CASE.search(text):
                raise ReadError(
                    f"{self.table}, row {row.number}: {text!r} may limit the signs below it to "
                    "some cases.\nState those with claims.sign(..., given=); "
                    f"names={{{text!r}: None}} skips this line."
                )

    def _known_cells(self, row: Row) -> int:
        if row.cells and self.headers.meaning(row[0]) is not None and row.placed:
            return sum(self.headers.meaning(text) is not None for text in row.texts[1:])
        return sum(self.headers.meaning(text) is not None for text in row.texts)

    def _continues_header(self, row: Row, header: Row) -> bool:
        return row[0] in ("", header[0]) and self.headers.meaning(row[0]) is None

    def _is_note(self, row: Row) -> bool:
        first, *rest = row.texts
        if not rest:
            return read_sign(first) is None
        if any(self.headers.meaning(text) is not None for text in row.texts[: 1 + row.placed]):
            return False
        is_legend = read_sign(first) is not None and read_sign(rest[0]) is None
        is_sentence = not row.placed or len(first.split()) > 2
        is_prose = is_legend or is_sentence or starts_note(first)
        if starts_note(first) and not row.placed:
            return True
        return bool(is_prose) and not (has_sign(row) if row.placed else is_mostly_signs(row))

    def _is_remark(self, row: Row, column: int) -> bool:
        """A remark is passed over, unless it may limit the signs beside it to some cases."""
        header = self.header[column]
        is_aside = _REMARKS.fullmatch(header) and self.headers.meaning(header) is None
        return bool(is_aside) and not _CONDITION.search(row[column])

    def _over_the_signs(self, header: Row) -> Row:
        """The header, moved one column if it has no cell above the labels."""
        width = len(header.cells)
        overhang = any(row[width] for row in self.body) and header[0] and header[width - 1]
        if overhang and all(len(row.cells) == width + 1 for row in self.body):
            header = replace(header, cells=("", *header.cells))
        elif not header.placed and self.headers.meaning(header[0]) is not None:
            raise self._unaligned(header)
        for row in self.body:
            if not (row.placed and header.placed) and len(row.cells) != len(header.cells):
                raise self._unaligned(row)
        return header

    def _first_column(self) -> int:
        """Labels may take two columns: a description, and a symbol."""
        used = [k for k in range(self.table.width) if any(row[k] for row in self.body)]
        for column in used[1:]:
            is_named = self.headers.meaning(self.header[column]) is not None
            if is_named or any(read_sign(row[column]) for row in self.body):
                return column
        return used[0] + 1 if used else 0

    def _sign(self, row: Row, column: int) -> Sign:
        if (sign := read_sign(row[column])) is None:
            raise ReadError(
                f"{self.table}, row {row.number} ({row.texts[0]}), column "
                f"{self.header[column] or column + 1}: {row[column]!r} is not a sign.\n"
                "Write +, -, 0, >=0, <=0 or +/- (in a spreadsheet, '+), or leave the cell empty.\n"
                "A sign with a condition needs claims.sign(..., given=); names={header: None} "
                "skips a row or column."
            )
        return sign

    def _column_meaning(self, column: int) -> sp.Expr:
        own = self.header[column]
        texts = dict.fromkeys(row[column] for row in self.more_headers if row[column])
        stacked = " ".join(texts)
        whole, alone = self.headers.meaning(stacked), self.headers.meaning(own)
        if whole is not None and not self.headers.is_formula(stacked):
            return whole
        # Side by side, two lines that each name something would be read as their product.
        if whole is not None and sum(self.headers.meaning(text) is not None for text in texts) > 1:
            raise self._unknown(stacked, f"column {column + 1}")
        is_numbered = re.search(r"(^| )[(\[]?\d+[)\].]?( |$)", stacked.replace(own, " "))
        for meaning in (alone,) if own and is_numbered else (whole, alone):
            if meaning is not None:
                return meaning
        raise self._unknown(own, f"column {column + 1}")

    def _row_meaning(self, row: Row) -> sp.Expr:
        labels = [label for label in row.cells[: self.first_column] if label]
        meanings = {self.headers.meaning(label) for label in labels} - {None}
        if len(meanings) != 1:
            raise self._unknown(" ".join(labels), f"row {row.number}")
        return meanings.pop()

    def _rows_are_parameters(self, down: list[sp.Expr], across: list[sp.Expr]) -> bool:
        fixed_down = [meaning for meaning in down if not _is_direction(meaning, self.system)]
        fixed_across = [meaning for meaning in across if not _is_direction(meaning, self.system)]
        if fixed_down and fixed_across:
            raise ReadError(
                f"{self.table} has parameters along neither side: the rows have "
                f"{listed(fixed_down)}, the columns {listed(fixed_across)}.\n"
                "Put parameters, or sums such as q + z, along one side; names= renames a header."
            )
        if not fixed_down and not fixed_across:
            raise ReadError(
                f"{self.table} has parameters along both sides, so it could be read either way "
                "round.\nName the quantities with model.define, and use those names as headers."
            )
        return not fixed_down

    def _unknown(self, header: str, place: str) -> ReadError:
        if not header:
            return ReadError(f"{self.table}: {place} has signs but no header.\nGive it one.")
        return ReadError(
            f"{self.table}, {place}: {header!r} does not name one quantity of "
            f"{self.system.title!r}.{suggestion(header, self.system.declared)}\n"
            f"Use a declared name, or say what it means: names={{{header!r}: ...}}."
        )

    def _unaligned(self, row: Row) -> ReadError:
        return ReadError(
            f"{self.table}, row {row.number}: the spaces do not show which column each cell is "
            "in.\nPut commas or bars (|) between the cells."
        )


def has_sign(row: Row) -> bool:
    return any(read_sign(cell) for cell in row.cells[1:])


def is_mostly_signs(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell][1:]
    return bool(filled) and sum(read_sign(cell) is not None for cell in filled) >= len(filled) / 2


def _is_direction(meaning: sp.Expr, system: System) -> bool:
    try:
        direction(meaning, system)
    except ModelError:
        return False
    return True
