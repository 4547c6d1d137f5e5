"""A workbook in the making: pages that are written from top to bottom, and named cells."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from nareken_numeric.languages.header import one_line
from nareken_numeric.workbooks import xlsx
from nareken_numeric.workbooks.calculation import Calculation, Formula
from nareken_numeric.workbooks.xlsx import CELL_CHARACTERS, Style


class Styled(NamedTuple):
    value: float | str | None
    style: Style


Cell = Formula | Styled | float | str | None
"""A `str` is always text."""


@dataclass
class Page:
    name: str
    widths: list[float]
    names: dict[str, str]
    frozen: int = 0
    rows: list[list[Cell]] = field(default_factory=list)

    def add(self, *cells: Cell) -> None:
        self.rows.append([_as_text(c, Style.TEXT) if isinstance(c, str) else c for c in cells])

    def title(self, text: str) -> None:
        self.add(_as_text(text, Style.TITLE))

    def headings(self, *cells: str | float) -> None:
        self.add(*(_as_text(c, Style.HEADING) if isinstance(c, str) else c for c in cells))

    def add_named(self, name: str, value: Cell, *remarks: str) -> None:
        self.add(name, value, *remarks)
        self.define(name, f"$B${len(self.rows)}")

    def define(self, name: str, cells: str) -> None:
        self.names[name] = f"{self.name}!{cells}"


@dataclass
class Book:
    pages: list[Page] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)

    def page(self, name: str, *widths: float, frozen: int = 0) -> Page:
        self.pages.append(Page(name, list(widths), self.names, frozen))
        return self.pages[-1]

    def calculation(self) -> Calculation:
        cells = {
            page.name: [[c.value if isinstance(c, Styled) else c for c in row] for row in page.rows]
            for page in self.pages
        }
        return Calculation(cells, self.names)

    def save(self, path: Path, calculation: Calculation) -> None:
        """Each formula is stored with its value, for readers that do not calculate."""

        def rows(page: Page) -> Iterator[str]:
            for row, cells in enumerate(page.rows):
                yield "".join(
                    xlsx.cell(calculation.value((page.name, row, column)), formula=cell.text)
                    if isinstance(cell, Formula)
                    else xlsx.cell(*(cell if isinstance(cell, Styled) else [cell]))
                    for column, cell in enumerate(cells)
                )

        sheets = [
            xlsx.Sheet(page.name, rows(page), page.widths, page.frozen) for page in self.pages
        ]
        xlsx.write(path, sheets, self.names)


def _as_text(text: str, style: Style) -> Styled:
    return Styled(one_line(text)[:CELL_CHARACTERS], style)
