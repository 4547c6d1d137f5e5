"""The workbook of a model as it was declared, for a colleague to audit.

Each definition is a named cell. A function of a whole argument is a column with a row for each
value, and a sum is a column with a row for each term. A sum in each row of such a column gets a
page of its own, with its terms from left to right.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_numeric.formulas import range_problem
from nareken_numeric.languages.spreadsheet import Spreadsheet
from nareken_numeric.workbooks.book import Book, Cell
from nareken_numeric.workbooks.calculation import Formula
from nareken_numeric.workbooks.declarations import Declarations
from nareken_numeric.workbooks.formulas import NoLayout, spreadsheet_formula
from nareken_numeric.workbooks.front import front_pages
from nareken_numeric.workbooks.xlsx import column_letters
from nareken_symbolic.core.system import Tabulated
from nareken_symbolic.core.trees import Series, layers, symbols
from nareken_symbolic.syntax.printing import plain

__all__ = ["NoLayout", "as_declared"]

_FIRST_ROW = 3  # under a line of explanation and the headings
_MOST_ROWS, _MOST_COLUMNS, _MOST_CELLS = 2000, 250, 200_000
_ROW, _COLUMN = "«row»", "«column»"


@dataclass(eq=False)
class Table:
    """A row for each value of the `index`. Each column has a heading and a formula for any row."""

    name: str
    about: str
    index: sp.Symbol
    values: range
    columns: list[tuple[str, str]] = field(default_factory=list)
    letters: dict[sp.Basic, str] = field(default_factory=dict)

    def column(self, key: sp.Basic, heading: str, formula: Callable[[], str]) -> str:
        """Its letter. It comes after the columns that it uses."""
        if key not in self.letters:
            self.columns.append((heading, formula()))
            self.letters[key] = column_letters(len(self.columns))
        return self.letters[key]

    def cells(self, letter: str) -> str:
        return f"${letter}${_FIRST_ROW}:${letter}${_FIRST_ROW + len(self.values) - 1}"


@dataclass(eq=False)
class Terms:
    """For each row of a table, the terms of a sum or product."""

    name: str
    series: sp.Expr
    table: Table
    index: sp.Symbol
    values: range
    term: str = ""


def as_declared(spreadsheet: Spreadsheet) -> Book:
    return _Layout(spreadsheet).book()


class _Layout:
    def __init__(self, spreadsheet: Spreadsheet) -> None:
        self._spreadsheet, self._program = spreadsheet, spreadsheet.program
        self._model = Declarations(self._program)
        self._names, self._page_names = spreadsheet.namespace(), spreadsheet.namespace()
        for name in (*spreadsheet.inputs, *spreadsheet.fields, spreadsheet.status):
            self._names.new(name)
        self._named: dict[sp.Basic, str] = {
            parameter.variable.symbol: name for name, parameter in spreadsheet.arguments()
        }
        self._definitions: list[tuple[str, str, str]] = []
        self._tables: dict[range, Table] = {}
        self._terms: list[Terms] = []
        self._data: dict[str, tuple[str, ...]] = {}
        self._lookups: dict[str, tuple[str, str]] = {}
        self._ranges: list[tuple[str, Table, str]] = []

    def book(self) -> Book:
        outputs = [self._formula(quantity) for quantity in self._model.outputs]
        checks = list(self._checks())
        if sum(len(t.values) * len(t.table.values) for t in self._terms) > _MOST_CELLS:
            raise NoLayout
        book = front_pages(self._spreadsheet, outputs, checks)
        if self._definitions:
            page = book.page("Definitions", 22, 22, 100)
            page.headings("Name", "Value", "Meaning")
            for name, formula, meaning in self._definitions:
                page.add_named(name, Formula(formula), meaning)
        for table in self._tables.values():
            _write_table(book, table)
        for terms in self._terms:
            _write_terms(book, terms)
        for name, table, letter in self._ranges:
            book.names[name] = f"{table.name}!{table.cells(letter)}"
        for function, names in self._data.items():
            about = self._model.system.declared[function].about
            _write_data(
                book, self._page(f"Data_{function}"), about, self._model.data[function], names
            )
        return book

    def _checks(self) -> Iterator[tuple[str, str]]:
        def holds(relation: sp.Basic) -> str:
            return f"IFERROR({self._formula(relation)},FALSE)"

        for name, parameter in self._spreadsheet.arguments():
            variable = parameter.variable
            tests = [self._formula(r) for r in variable.range.relations(variable.symbol)]
            tests += [f"{name}=INT({name})"] * variable.integer
            if tests:
                formula = f"IFERROR(AND({','.join(tests)}),FALSE)"
                if parameter.is_optional:
                    formula = f"OR(NOT(ISNUMBER({name})),{formula})"
                yield formula, range_problem(variable)
        yield from ((holds(relation), problem) for relation, problem in self._model.conditions())
        for relation in self._model.limits:
            yield holds(relation), f"The rows of this workbook are enough only if {plain(relation)}"

    def _formula(self, formula: sp.Basic, table: Table | None = None) -> str:
        return spreadsheet_formula(formula, partial(self._cell, table=table))

    def _cell(self, part: sp.Expr, table: Table | None) -> str:
        """A reference to the part, from a row of the table or from outside all tables."""
        if part.is_Pow:
            power = partial(self._power, part, partial(self._formula, table=table))
            is_column = table is not None and table.index in symbols(part)
            return table.column(part, plain(part), power) + _ROW if table and is_column else power()
        if table is None or table.index not in symbols(part):
            if part not in self._named:
                self._named[part] = self._with_a_name(part)
            return self._named[part]
        if part == table.index:
            return f"$A{_ROW}"
        if isinstance(part, Series):
            return table.column(part, plain(part), partial(self._in_each_row, part, table)) + _ROW
        if self._model.rows_of(part) == table.values and part.args == (table.index,):
            body = self._model.body(part)
            is_series = isinstance(body, Series) and table.index in symbols(body)
            formula = partial(self._in_each_row if is_series else self._formula, body, table)
        else:
            formula = partial(self._call, part, partial(self._formula, table=table))
        return table.column(part, plain(part), formula) + _ROW

    def _power(self, power: sp.Pow, formula: Callable[[sp.Basic], str]) -> str:
        """LibreOffice takes a power that underflows for an error."""
        base, exponent = (formula(x) if x.is_Symbol else f"({formula(x)})" for x in power.args)
        if self._model.may_underflow(power):
            return f"IF({exponent}*LN({base})<-700,0,{base}^{exponent})"
        return f"{base}^{exponent}"

    def _with_a_name(self, part: sp.Expr) -> str:
        about = getattr(self._model.system.declared.get(getattr(part, "name", "")), "about", "")
        if isinstance(part, Series):
            formula, wish = (
                self._series(part),
                f"{type(part).__name__.lower()}_{part.variables[-1].name}",
            )
        elif isinstance(part, AppliedUndef):
            formula, wish = self._call(part, self._formula), plain(part)
        else:
            value = self._model.value(part)
            formula, wish = self._formula(value), part.name
            about = "; ".join(filter(None, (about, f"{part} = {plain(value)}")))
        name = self._names.new(wish)
        meaning = about if part.is_Symbol else "; ".join(filter(None, (about, plain(part))))
        self._definitions.append((name, formula, meaning))
        return name

    def _call(self, call: AppliedUndef, formula: Callable[[sp.Basic], str]) -> str:
        if call.name in self._model.data:
            return self._from_data(call, formula)
        if (rows := self._model.rows_of(call)) is None:
            return f"({formula(self._model.body(call))})"
        if call.name not in self._lookups:
            table = self._table(self._model.argument_of(call).name, rows)
            letter = self._cell(call.func(table.index), table).removesuffix(_ROW)
            stem = plain(call.func(table.index))
            names = self._names.new(f"{stem}_values"), self._names.new(f"{stem}_at")
            self._ranges += [(names[0], table, letter), (names[1], table, "A")]
            self._lookups[call.name] = names
        values, places = self._lookups[call.name]
        return f"INDEX({values},MATCH({formula(call.args[0])},{places},0))"

    def _from_data(self, call: AppliedUndef, formula: Callable[[sp.Basic], str]) -> str:
        data = self._model.data[call.name]
        if not all(argument.is_integer for argument in call.args):
            raise NoLayout
        if call.name not in self._data:
            kinds = ("data", "at", "columns")[: 1 + len(call.args)]
            self._data[call.name] = tuple(self._names.new(f"{call.name}_{k}") for k in kinds)
        values, *axes = self._data[call.name]
        *columns, row = map(formula, call.args)
        if data.after is not None and self._model.interval(call.args[-1]).high > data.end:
            row = f"MIN({row},{data.end})"
        places = (f"MATCH({x},{axis},0)" for x, axis in zip((row, *columns), axes, strict=True))
        return f"INDEX({values},{','.join(places)})"

    def _table(self, name: str, values: range) -> Table:
        """Indices that run over the same values share their rows."""
        if values not in self._tables:
            index = sp.Dummy(name, integer=True)
            self._model.runs(index, values)
            about = f"A row for each {name}. A term outside its sum counts as 0."
            self._tables[values] = Table(self._page(f"By_{name}"), about, index, values)
        return self._tables[values]

    def _series(self, series: sp.Expr) -> str:
        _, own, _, _ = layers(series)
        values = self._model.indices(series, _MOST_ROWS)
        known = (t.values for t in self._tables.values() if t.index.name == own.name)
        wider = (rows for rows in known if rows.start <= values.start and values.stop <= rows.stop)
        table = self._table(own.name, next(wider, values))
        term = self._model.term(series, table.index)
        heading = f"term of {plain(series)}"
        letter = table.column(series, heading, partial(self._formula, term, table))
        return f"{type(series).__name__.upper()}({table.name}!{table.cells(letter)})"

    def _in_each_row(self, series: sp.Expr, table: Table) -> str:
        values = self._model.indices(series, _MOST_COLUMNS)
        index = sp.Dummy(layers(series)[1].name, integer=True)
        self._model.runs(index, values)
        name = self._page(f"Terms_by_{table.index.name}_and_{index.name}")
        terms = Terms(name, series, table, index, values)
        self._terms.append(terms)

        def cell(part: sp.Expr) -> str:
            if part in (index, table.index):
                return f"{_COLUMN}${_FIRST_ROW - 1}" if part == index else f"$A{_ROW}"
            if part.is_Pow:
                return self._power(part, partial(spreadsheet_formula, cell=cell))
            if index not in symbols(part):
                found = self._cell(part, table)
                return f"{table.name}!${found}" if _ROW in found else found
            if isinstance(part, Series):
                raise NoLayout
            return self._call(part, partial(spreadsheet_formula, cell=cell))

        terms.term = spreadsheet_formula(self._model.term(series, index), cell)
        return f"{name}!B{_ROW}"

    def _page(self, wish: str) -> str:
        return self._page_names.new(wish[:27])  # a tab holds 31 characters


def _write_table(book: Book, table: Table) -> None:
    headings = [heading for heading, _ in table.columns]
    widths = (min(max(len(heading) + 2, 14), 40) for heading in headings)
    page = book.page(table.name, 8, *widths, frozen=_FIRST_ROW - 1)
    page.add(table.about)
    page.headings(table.index.name, *headings)
    for row, value in enumerate(table.values, _FIRST_ROW):
        page.add(value, *(Formula(text.replace(_ROW, str(row))) for _, text in table.columns))


def _write_terms(book: Book, terms: Terms) -> None:
    page, outer = book.page(terms.name, 8, 14, frozen=_FIRST_ROW - 1), terms.table.index.name
    page.add(
        f"{plain(terms.series)}: a row for each {outer}, a column for each {terms.index.name}."
    )
    page.headings(outer, "total", *terms.values)
    letters = [column_letters(2 + n) for n in range(len(terms.values))]
    for row, value in enumerate(terms.table.values, _FIRST_ROW):
        total = f"{type(terms.series).__name__.upper()}({letters[0]}{row}:{letters[-1]}{row})"
        term = terms.term.replace(_ROW, str(row))
        page.add(value, Formula(total), *(Formula(term.replace(_COLUMN, x)) for x in letters))


def _write_data(book: Book, name: str, about: str, data: Tabulated, names: tuple[str, ...]) -> None:
    """The last argument runs down the page, and a first one across it."""
    page, columns = book.page(name, 8, 16, frozen=_FIRST_ROW - 1), [(x,) for x in data.rows or ()]
    prefixes: list[tuple[int, ...]] = [*columns] or [()]
    is_closed = data.after is not None
    page.add(about + "; the last row also holds beyond it" * is_closed)
    page.headings("at", *(data.rows or [names[0]]))
    for index in range(data.first, data.end + is_closed):
        values = (data.at(*column, index) for column in prefixes)
        cells: list[Cell] = [Formula("NA()") if x is None else float(x) for x in values]
        page.add(index, *cells)
    right, bottom, top = column_letters(len(columns) or 1), len(page.rows), _FIRST_ROW - 1
    areas = (
        f"$B${top + 1}:${right}${bottom}",
        f"$A${top + 1}:$A${bottom}",
        f"$B${top}:${right}${top}",
    )
    for range_name, area in zip(names, areas, strict=False):
        page.define(range_name, area)
