"""Stating claims: one method for each kind."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Unpack

import sympy as sp

from nareken_symbolic.core import claims
from nareken_symbolic.core.claims import Cell, Estimate
from nareken_symbolic.core.errors import ModelError, listed
from nareken_symbolic.core.exact import exact
from nareken_symbolic.core.exhibits import (
    Chart,
    Figure,
    GoalSeek,
    ImpulseResponse,
    Region,
    Tornado,
    TwoWayTable,
    ValueTable,
)
from nareken_symbolic.core.files import FileName
from nareken_symbolic.core.matrices import is_matrix
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.signs import Sign
from nareken_symbolic.declare.ledger import Entry, Ledger, Values, location_of
from nareken_symbolic.declare.ledger import Options as Options
from nareken_symbolic.declare.printed_claims import limit_or_relation, rounded_number
from nareken_symbolic.syntax import inputs, scenarios
from nareken_symbolic.syntax.inputs import Formula, quantities
from nareken_symbolic.syntax.reading.manuscript import Excerpt
from nareken_symbolic.syntax.reading.sign_cells import read_sign
from nareken_symbolic.syntax.sign_tables.reader import read_sign_table

Several = Sequence[Formula] | Mapping[str, Formula]


class Section(Ledger):
    """The claims that one part of a paper makes about one model."""

    def formula(self, id: str, of: Formula, printed: Formula, **options: Unpack[Options]) -> None:
        """`of` equals the printed formula; for a chain a = b = c, each of its sides."""
        if (matrix := inputs.as_matrix(of, self.model.system, self._decimal)) is not None:
            other = self._read(printed)
            relation = sp.Eq(matrix, other, evaluate=False) if is_matrix(other) else other
            self._add(id, claims.Holds(self._relation(relation)), options, location_of(printed))
            return
        quantity = self._expression(of)
        value = self._read(printed)
        sides = [value] if isinstance(value, sp.Expr) else inputs.sides(value, quantity)
        others = tuple(side for side in sides if side != quantity) or (quantity,)
        self._add(id, claims.Identity(quantity, others), options, location_of(printed))

    def number(
        self,
        id: str,
        of: Formula,
        printed: str | int,
        *,
        nearest: float | None = None,
        minus: Values | None = None,
        round_first: bool = False,
        **options: Unpack[Options],
    ) -> None:
        """`of` at the calibration rounds to the printed digits, or to the `nearest` step.

        With `minus`, the number is the change from those settings to the ones in `at`; with
        `round_first`, the change between the two rounded levels.
        """
        baseline = None if minus is None else self._settings(minus)
        number = self._number(printed, nearest)
        self._add(id, claims.Number(self._expression(of), number, baseline, round_first), options)

    def number_table(
        self,
        id: str,
        of: Several,
        rows: Mapping[str, tuple[Values, Sequence[str | None]]],
        *,
        nearest: float | None = None,
        minus: Values | None = None,
        round_first: bool = False,
        **options: Unpack[Options],
    ) -> None:
        """A number claim for each cell. A row is `label: (settings, [printed, ...])`."""
        columns = quantities(of, self.model.system)
        baseline = None if minus is None else self._settings(minus)
        cells = []
        for row, (values, numbers) in rows.items():
            if len(numbers) != len(columns):
                raise ModelError(
                    f"Row {row!r} of {id} has {len(numbers)} cells for {len(columns)} columns.\n"
                    "Write None for an empty cell."
                )
            settings: Options = {"at": {**options.get("at", {}), **values}}
            for (label, quantity), printed in zip(columns, numbers, strict=True):
                if printed is not None:
                    number = self._number(printed, nearest)
                    statement = claims.Number(quantity, number, baseline, round_first)
                    cell = Cell(id, row, label or str(quantity).replace(" ", ""))
                    cells.append(Entry(cell, statement, settings))
        self._add_table(id, cells, options)

    def sign(
        self, id: str, of: Formula, by: Formula, sign: str, **options: Unpack[Options]
    ) -> None:
        """The sign of d(of)/d(by); for a whole-number parameter, of the change in one step."""
        direction = inputs.direction(by, self.model.system)
        claimed = read_sign(str(sign))
        if claimed is None:
            raise ModelError(f"{sign!r} in {id} is not a sign.\nWrite {listed(Sign, 'or')}.")
        self._add(id, claims.Effect(self._expression(of), direction, claimed), options)

    def sign_table(
        self,
        id: str,
        table: FileName | Excerpt,
        *,
        names: Mapping[str, Formula | None] | None = None,
        **options: Unpack[Options],
    ) -> None:
        """A sign claim for each cell of a file, a manuscript's table, or a table given as text."""
        if isinstance(table, Excerpt):
            self.excerpts.append(table)
        cells = []
        for printed in read_sign_table(table, self.model.system, names):
            cell = Cell(id, printed.by_label, printed.of_label)
            effect = claims.Effect(printed.of, printed.by, printed.sign)
            cells.append(Entry(cell, effect, {}, printed.location))
        self._add_table(id, cells, options)

    def holds(self, id: str, relation: Formula, **options: Unpack[Options]) -> None:
        """A relation, or a Boolean of relations, is true on the whole domain."""
        if sides := rounded_number(relation):
            number = claims.Number(self._expression(sides[0]), self._number(sides[1], None))
            self._add(id, number, options, location_of(relation))
            return
        statement, side = limit_or_relation(self._noted(relation, inputs.as_relation))
        if isinstance(statement, claims.Limit):
            inputs.parameter(statement.parameter, self.model.system)
        if side != sp.true:
            options["given"] = sp.And(side, self._relation(options.get("given", sp.true)))
        self._add(id, statement, options, location_of(relation))

    def possible(self, id: str, relation: Formula, **options: Unpack[Options]) -> None:
        """A relation is true somewhere on the domain."""
        self._add(id, claims.Possible(self._relation(relation)), options, location_of(relation))

    def iff(
        self, id: str, relation: Formula, condition: Formula, **options: Unpack[Options]
    ) -> None:
        """A relation holds if and only if the condition does."""
        statement = claims.Threshold(self._relation(relation), self._relation(condition))
        self._add(id, statement, options, location_of(condition) or location_of(relation))

    def limit(
        self,
        id: str,
        of: Formula,
        parameter: sp.Symbol,
        to: Formula,
        value: Formula,
        **options: Unpack[Options],
    ) -> None:
        """`of` tends to `value` as the parameter tends to `to`, from within its range."""
        moving = inputs.parameter(parameter, self.model.system)
        ends = self._expression(to), self._expression(value)
        self._add(
            id, claims.Limit(self._expression(of), moving, *ends), options, location_of(value)
        )

    def maximum(
        self, id: str, of: Formula, over: sp.Symbol, where: Formula, **options: Unpack[Options]
    ) -> None:
        """`of` is largest over the parameter at the value `where`, or where that equation holds."""
        self._extremum(id, of, over, where, True, options)

    def minimum(
        self, id: str, of: Formula, over: sp.Symbol, where: Formula, **options: Unpack[Options]
    ) -> None:
        """`of` is least over the parameter at the value `where`, or where that equation holds."""
        self._extremum(id, of, over, where, False, options)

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
        **options: Unpack[Options],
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
            self._noted(printed, inputs.as_approximation),
            tuple(inputs.parameter(symbol, system) for symbol in inputs.several(small)),
            order,
            None if within is None else self._expression(within),
            tuple((inputs.parameter(s, system), Range.read(r)) for s, r in (box or {}).items()),
        )
        self._add(id, statement, options, location_of(printed))

    def simulated(
        self,
        id: str,
        quantity: str,
        run: Callable[[int], Estimate],
        printed: str,
        *,
        paths: int = 1000,
        **options: Unpack[Options],
    ) -> None:
        """`run(paths)` agrees with a printed number, or has the sign "+" or "-"."""
        value = Sign(printed) if printed in ("+", "-") else self._number(printed, None)
        self._add(id, claims.Simulated(quantity, run, value, paths), options)

    def uncheckable(self, id: str, printed: str, reason: str, **options: Unpack[Options]) -> None:
        """Record a statement that cannot be checked, and why."""
        self._add(id, claims.Uncheckable(printed, reason), options)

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
        moving = inputs.parameter(over, self.model.system)
        axis = moving if against is None else self._expression(against)
        curves, ends = quantities(of, self.model.system), (exact(span[0]), exact(span[1]))
        self._show(Figure(id, caption, curves, moving, ends, axis, self._settings(at or {}), unit))

    def impulse_response(
        self,
        id: str,
        caption: str,
        of: Several,
        shock: Any,
        *,
        dates: int = 20,
        size: Formula | None = None,
        at: Values | None = None,
    ) -> None:
        """Curves of the linearised paths after one shock, by default of one standard deviation."""
        system = self.model.system
        path = system.paths.get(getattr(shock, "name", shock))
        if path is None or path.distribution is None or not (isinstance(dates, int) and dates > 0):
            raise ModelError(
                f"{id} needs a shock over time and a number of dates.\n"
                "Give one that was declared with model.shock(..., over=t), and dates=20 or so."
            )
        size = path.distribution.deviation if size is None else self._expression(size)
        curves, settings = quantities(of, system), self._settings(at or {})
        own = sp.S.One if size is None else size
        self._show(ImpulseResponse(id, caption, curves, path.name, own, dates, settings))

    def region(
        self,
        id: str,
        caption: str,
        relation: Formula,
        over: Mapping[Any, tuple[float, float]],
        *,
        at: Values | None = None,
    ) -> None:
        """A map of where a relation such as `model.stable()` holds, as two parameters move."""
        if not isinstance(over, Mapping) or len(over) != 2:
            raise ModelError(f"{id} needs two parameters.\nGive over={{a: (0, 2), b: (0, 1)}}.")
        axes = tuple(
            (inputs.parameter(key, self.model.system), (float(low), float(high)))
            for key, (low, high) in over.items()
        )
        self._show(Region(id, caption, self._relation(relation), axes, self._settings(at or {})))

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
        moving = inputs.parameter(over, self.model.system)
        columns, rows = quantities(of, self.model.system), tuple(map(exact, values))
        self._show(ValueTable(id, caption, columns, moving, rows, self._settings(at or {})))

    def grid(
        self,
        id: str,
        caption: str,
        of: Formula,
        rows: Mapping[Any, Iterable[float | str]],
        columns: Mapping[Any, Iterable[float | str]],
        *,
        at: Values | None = None,
    ) -> None:
        """A table for the report as two parameters move, each given as {i: [0.01, 0.02]}."""
        axes = scenarios.axes(rows, columns, self.model.system, self._decimal)
        self._show(TwoWayTable(id, caption, self._expression(of), *axes, self._settings(at or {})))

    def elasticities(
        self, id: str, caption: str, of: Formula, by: Several = (), *, at: Values | None = None
    ) -> None:
        """A table of elasticities and a tornado chart for the report, as `nk.elasticities`."""
        spans = scenarios.spans(by, self.model.system, self._decimal)
        self._show(Tornado(id, caption, self._expression(of), spans, self._settings(at or {})))

    def goal_seek(
        self,
        id: str,
        caption: str,
        of: Formula,
        target: float | str,
        by: sp.Symbol,
        *,
        within: tuple[float | str, float | str] | None = None,
        at: Values | None = None,
    ) -> None:
        """For the report, the value of a parameter at which a quantity hits a target."""
        goal = self._expression(of), scenarios.number(target, self._decimal)
        span = None if within is None else scenarios.span(within, self._decimal)
        moving = inputs.parameter(by, self.model.system)
        self._show(GoalSeek(id, caption, *goal, moving, span, self._settings(at or {})))

    def _extremum(
        self, id: str, of: Formula, over: sp.Symbol, where: Formula, largest: bool, options: Options
    ) -> None:
        moving = inputs.parameter(over, self.model.system)
        place = self._read(where)
        sides = [moving, place] if isinstance(place, sp.Expr) else inputs.sides(place, moving)
        if len(sides) != 2:
            raise ModelError(f"{place} in {id} is not one equation.\nGive the place in one form.")
        statement = claims.Extremum(
            self._expression(of), moving, sp.Eq(*sides, evaluate=False), largest
        )
        self._add(id, statement, options, location_of(where))
