"""Stating claims: one method for each kind."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict, Unpack

import sympy as sp

from nareken_symbolic import claims, declaring
from nareken_symbolic.claims import Cell, Claim, Estimate, Settings, Statement
from nareken_symbolic.declaring import Formula, quantities
from nareken_symbolic.errors import ModelError, listed, suggestion
from nareken_symbolic.exact import exact, has_rounding
from nareken_symbolic.exhibits import Chart, Exhibit, Figure, ValueTable
from nareken_symbolic.files import FileName, Location, caller
from nareken_symbolic.model import Model
from nareken_symbolic.ranges import Range
from nareken_symbolic.reading.manuscript import Excerpt
from nareken_symbolic.reading.numbers import PrintedNumber, read_number
from nareken_symbolic.reading.sign_cells import read_sign
from nareken_symbolic.reading.sign_tables import read_sign_table
from nareken_symbolic.signs import Sign

Several = Sequence[Formula] | Mapping[str, Formula]
Values = Mapping[Any, object]


class Notes(TypedDict, total=False):
    """What any claim may add. In a table, `erratum` may map "row/column" to a text."""

    given: Formula
    at: Values
    place: str
    about: str
    erratum: str | Mapping[str, str] | None
    reconstructed: bool
    time_limit: float


class Section:
    """The claims that one part of a paper makes about one model."""

    def __init__(
        self, title: str, model: Model, about: str, decimal: str | None, ids: set[str]
    ) -> None:
        self.title = title
        self.model = model
        self.about = about
        self.claims: list[Claim] = []
        self.exhibits: list[Exhibit] = []
        self.excerpts: list[Excerpt] = []
        self._decimal = decimal
        self._ids = ids
        self._has_rounding = False

    def formula(self, id: str, of: Formula, printed: Formula, **notes: Unpack[Notes]) -> None:
        """`of` equals the printed formula; for a chain a = b = c, each of its sides."""
        quantity = self._expression(of)
        value = declaring.as_sympy(self._noted(printed), self.model.system, self._decimal)
        sides = [value] if isinstance(value, sp.Expr) else declaring.sides(value, quantity)
        others = tuple(side for side in sides if side != quantity) or (quantity,)
        self._add(id, claims.Identity(quantity, others), notes, _location(printed))

    def number(
        self,
        id: str,
        of: Formula,
        printed: str | int,
        *,
        nearest: float | None = None,
        minus: Values | None = None,
        round_first: bool = False,
        **notes: Unpack[Notes],
    ) -> None:
        """`of` at the calibration rounds to the printed digits, or to the `nearest` step.

        With `minus`, the number is the change from those settings to the ones in `at`; with
        `round_first`, the change between the two rounded levels.
        """
        baseline = None if minus is None else self._settings(minus)
        number = self._number(printed, nearest)
        self._add(id, claims.Number(self._expression(of), number, baseline, round_first), notes)

    def number_table(
        self,
        id: str,
        of: Several,
        rows: Mapping[str, tuple[Values, Sequence[str | None]]],
        *,
        nearest: float | None = None,
        minus: Values | None = None,
        round_first: bool = False,
        **notes: Unpack[Notes],
    ) -> None:
        """A number claim for each cell. A row is `label: (settings, [printed, ...])`."""
        columns = quantities(of, self.model.system)
        baseline = None if minus is None else self._settings(minus)
        cells: list[tuple[Cell, Statement, Notes, Location | None]] = []
        for row, (values, numbers) in rows.items():
            if len(numbers) != len(columns):
                raise ModelError(
                    f"Row {row!r} of {id} has {len(numbers)} cells for {len(columns)} columns.\n"
                    "Write None for an empty cell."
                )
            settings: Notes = {"at": {**notes.get("at", {}), **values}}
            for (label, quantity), printed in zip(columns, numbers, strict=True):
                if printed is not None:
                    number = self._number(printed, nearest)
                    statement = claims.Number(quantity, number, baseline, round_first)
                    cell = Cell(id, row, label or str(quantity).replace(" ", ""))
                    cells.append((cell, statement, settings, None))
        self._add_table(id, cells, notes)

    def sign(self, id: str, of: Formula, by: Formula, sign: str, **notes: Unpack[Notes]) -> None:
        """The sign of d(of)/d(by); for a whole-number parameter, of the change in one step."""
        direction = declaring.direction(by, self.model.system)
        claimed = read_sign(str(sign))
        if claimed is None:
            raise ModelError(f"{sign!r} in {id} is not a sign.\nWrite {listed(Sign, 'or')}.")
        self._add(id, claims.Effect(self._expression(of), direction, claimed), notes)

    def sign_table(
        self,
        id: str,
        table: FileName | Excerpt,
        *,
        names: Mapping[str, Formula | None] | None = None,
        **notes: Unpack[Notes],
    ) -> None:
        """A sign claim for each cell of a file, a manuscript's table, or a table given as text."""
        if isinstance(table, Excerpt):
            self.excerpts.append(table)
        cells: list[tuple[Cell, Statement, Notes, Location | None]] = [
            (Cell(id, c.by_label, c.of_label), claims.Effect(c.of, c.by, c.sign), {}, c.location)
            for c in read_sign_table(table, self.model.system, names)
        ]
        self._add_table(id, cells, notes)

    def holds(self, id: str, relation: Formula, **notes: Unpack[Notes]) -> None:
        """A relation, or a Boolean of relations, is true on the whole domain."""
        self._add(id, claims.Holds(self._relation(relation)), notes, _location(relation))

    def possible(self, id: str, relation: Formula, **notes: Unpack[Notes]) -> None:
        """A relation is true somewhere on the domain."""
        self._add(id, claims.Possible(self._relation(relation)), notes, _location(relation))

    def iff(self, id: str, relation: Formula, condition: Formula, **notes: Unpack[Notes]) -> None:
        """A relation holds if and only if the condition does."""
        statement = claims.Threshold(self._relation(relation), self._relation(condition))
        self._add(id, statement, notes, _location(condition) or _location(relation))

    def limit(
        self,
        id: str,
        of: Formula,
        parameter: sp.Symbol,
        to: Formula,
        value: Formula,
        **notes: Unpack[Notes],
    ) -> None:
        """`of` tends to `value` as the parameter tends to `to`, from within its range."""
        moving = declaring.parameter(parameter, self.model.system)
        ends = self._expression(to), self._expression(value)
        self._add(id, claims.Limit(self._expression(of), moving, *ends), notes, _location(value))

    def maximum(
        self, id: str, of: Formula, over: sp.Symbol, where: Formula, **notes: Unpack[Notes]
    ) -> None:
        """`of` is largest over the parameter at the value `where`, or where that equation holds."""
        self._extremum(id, of, over, where, True, notes)

    def minimum(
        self, id: str, of: Formula, over: sp.Symbol, where: Formula, **notes: Unpack[Notes]
    ) -> None:
        """`of` is smallest over the parameter at the value `where`, or where that equation holds."""
        self._extremum(id, of, over, where, False, notes)

    def approximation(
        self,
        id: str,
        of: Formula,
        printed: Formula,
        *,
        small: Sequence[Formula] = (),
        order: int = 1,
        within: Formula | None = None,
        box: Mapping[sp.Symbol, str] | None = None,
        **notes: Unpack[Notes],
    ) -> None:
        """The error vanishes to `order` in the `small` parameters, or stays `within` on a box."""
        system = self.model.system
        if not small and within is None:
            raise ModelError(
                f"{id} does not say how good the approximation is.\n"
                "Give small=[parameters], or within= a bound on the error, or both."
            )
        statement = claims.Approximation(
            self._expression(of),
            self._expression(printed),
            tuple(declaring.parameter(symbol, system) for symbol in declaring.several(small)),
            order,
            None if within is None else self._expression(within),
            tuple((declaring.parameter(s, system), Range.read(r)) for s, r in (box or {}).items()),
        )
        self._add(id, statement, notes, _location(printed))

    def simulated(
        self,
        id: str,
        quantity: str,
        run: Callable[[int], Estimate],
        printed: str,
        *,
        paths: int = 1000,
        **notes: Unpack[Notes],
    ) -> None:
        """`run(paths)` agrees with a printed number, or has the sign "+" or "-"."""
        value = Sign(printed) if printed in ("+", "-") else self._number(printed, None)
        self._add(id, claims.Simulated(quantity, run, value, paths), notes)

    def uncheckable(self, id: str, printed: str, reason: str, **notes: Unpack[Notes]) -> None:
        """Record a statement that cannot be checked, and why."""
        self._add(id, claims.Uncheckable(printed, reason), notes)

    def figure(
        self,
        id: str,
        caption: str,
        of: Several,
        over: sp.Symbol,
        span: tuple[float, float],
        *,
        against: Formula | None = None,
        at: Values | None = None,
        unit: str = "",
    ) -> None:
        """Curves for the report as one parameter moves. The unit "%" shows percentages."""
        moving = declaring.parameter(over, self.model.system)
        axis = moving if against is None else self._expression(against)
        curves, ends = quantities(of, self.model.system), (exact(span[0]), exact(span[1]))
        self._show(Figure(id, caption, curves, moving, ends, axis, self._settings(at or {}), unit))

    def chart(
        self,
        id: str,
        caption: str,
        data: Callable[[], Mapping[str, Mapping[Any, float]]],
        *,
        x_label: str = "",
        y_label: str = "",
    ) -> None:
        """A figure of series that a function computes: {label: {x: y}}."""
        self._show(Chart(id, caption, data, x_label, y_label))

    def tabulate(
        self,
        id: str,
        caption: str,
        of: Several,
        over: sp.Symbol,
        values: Iterable[float],
        *,
        at: Values | None = None,
    ) -> None:
        """A table for the report, with a row for each value of one parameter."""
        moving = declaring.parameter(over, self.model.system)
        columns, rows = quantities(of, self.model.system), tuple(map(exact, values))
        self._show(ValueTable(id, caption, columns, moving, rows, self._settings(at or {})))

    def _extremum(
        self, id: str, of: Formula, over: sp.Symbol, where: Formula, largest: bool, notes: Notes
    ) -> None:
        moving = declaring.parameter(over, self.model.system)
        place = declaring.as_sympy(self._noted(where), self.model.system, self._decimal)
        sides = [moving, place] if isinstance(place, sp.Expr) else declaring.sides(place, moving)
        if len(sides) != 2:
            raise ModelError(f"{place} in {id} is not one equation.\nGive the place in one form.")
        statement = claims.Extremum(
            self._expression(of), moving, sp.Eq(*sides, evaluate=False), largest
        )
        self._add(id, statement, notes, _location(where))

    def _add(
        self,
        id: str,
        statement: Statement,
        notes: Notes,
        location: Location | None = None,
        cell: Cell | None = None,
    ) -> None:
        for option in notes.keys() - Notes.__annotations__.keys():
            hint = suggestion(option, Notes.__annotations__)
            raise ModelError(f"The claim {id} has no option {option}.{hint}")
        erratum = notes.get("erratum")
        claim = Claim(
            str(id),
            statement,
            given=self._relation(notes["given"]) if notes.get("given") is not None else None,
            at=self._settings(notes["at"]) if notes.get("at") is not None else None,
            place=notes.get("place", ""),
            about=notes.get("about", ""),
            erratum=None if erratum is None else str(erratum),
            reconstructed=notes.get("reconstructed", False),
            time_limit=notes.get("time_limit"),
            location=location or caller(),
            cell=cell,
            has_rounding=self._has_rounding,
        )
        self._has_rounding = False
        self._reserve(claim.id)
        self.claims.append(claim)

    def _add_table(
        self, id: str, cells: list[tuple[Cell, Statement, Notes, Location | None]], notes: Notes
    ) -> None:
        names = [f"{cell.row}/{cell.column}" for cell, *_ in cells]
        errata = notes.get("erratum")
        if not isinstance(errata, Mapping):
            errata = dict.fromkeys(names, errata) if errata else {}
        for name in errata.keys() - set(names):
            raise ModelError(f"The table {id} has no cell {name}.{suggestion(name, names)}")
        for name, (cell, statement, own, location) in zip(names, cells, strict=True):
            merged: Notes = {**notes, **own, "erratum": errata.get(name)}
            self._add(f"{id}/{name}", statement, merged, location, cell)

    def _show(self, exhibit: Exhibit) -> None:
        self._reserve(exhibit.id)
        self.exhibits.append(exhibit)

    def _reserve(self, id: str) -> None:
        if id in self._ids:
            raise ModelError(f"The paper already has a claim {id!r}.\nGive this one another id.")
        self._ids.add(id)

    def _noted(self, printed: Formula) -> Formula:
        """Note what is special about a formula of the claim that is being stated."""
        self._has_rounding |= has_rounding(printed)
        self.excerpts += [printed] if isinstance(printed, Excerpt) else []
        return printed

    def _expression(self, printed: Formula) -> sp.Expr:
        return declaring.as_expression(self._noted(printed), self.model.system, self._decimal)

    def _relation(self, printed: Formula) -> sp.Basic:
        return declaring.as_relation(self._noted(printed), self.model.system, self._decimal)

    def _settings(self, values: Values) -> Settings:
        return tuple(declaring.settings(values, self.model.system, self._decimal).items())

    def _number(self, printed: str | float, nearest: float | None) -> PrintedNumber:
        number = read_number(str(printed), self._decimal if isinstance(printed, str) else ".")
        if nearest is None:
            return number
        if not nearest > 0:
            raise ModelError(f"nearest={nearest} is not a step.\nGive one such as 5 or 0.5.")
        return replace(number, step=exact(nearest) * number.unit)


def _location(printed: Formula) -> Location | None:
    return printed.location if isinstance(printed, Excerpt) else None
