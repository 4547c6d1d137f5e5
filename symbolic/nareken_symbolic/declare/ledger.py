"""The bookkeeping of a section: reading what is printed, and recording it under a unique id."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import sympy as sp

from nareken_symbolic.core.claims import Cell, Claim, Settings, Statement
from nareken_symbolic.core.errors import ModelError, suggestion
from nareken_symbolic.core.exact import exact, has_rounding
from nareken_symbolic.core.exhibits import Exhibit
from nareken_symbolic.core.files import Location, caller
from nareken_symbolic.core.printed_numbers import PrintedNumber
from nareken_symbolic.declare.model import Model
from nareken_symbolic.syntax import inputs
from nareken_symbolic.syntax.inputs import Formula
from nareken_symbolic.syntax.reading.manuscript import Excerpt
from nareken_symbolic.syntax.reading.numbers import read_number

Values = Mapping[Any, object]


class Options(TypedDict, total=False):
    """What any claim may add. In a table, `erratum` may map "row/column" to a text."""

    given: Formula
    at: Values
    place: str
    about: str
    quote: str
    erratum: str | Mapping[str, str] | None
    reconstructed: bool
    time_limit: float


@dataclass(frozen=True)
class Entry:
    """One cell of a table, with the options in which it differs from the whole table."""

    cell: Cell
    statement: Statement
    options: Options
    location: Location | None = None


class Ledger:
    """What a section holds. `ids` is shared by all the sections of a paper."""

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

    def _add(
        self,
        id: str,
        statement: Statement,
        options: Options,
        location: Location | None = None,
        cell: Cell | None = None,
    ) -> None:
        for option in options.keys() - Options.__annotations__.keys():
            hint = suggestion(option, Options.__annotations__)
            raise ModelError(f"The claim {id} has no option {option}.{hint}")
        erratum = options.get("erratum")
        claim = Claim(
            str(id),
            statement,
            given=self._relation(options["given"]) if options.get("given") is not None else None,
            at=self._settings(options["at"]) if options.get("at") is not None else None,
            place=options.get("place", ""),
            about=options.get("about", ""),
            erratum=None if erratum is None else str(erratum),
            reconstructed=options.get("reconstructed", False),
            time_limit=options.get("time_limit"),
            location=location or caller(),
            cell=cell,
            has_rounding=self._has_rounding,
            quote=str(options.get("quote") or ""),
        )
        self._has_rounding = False
        self._reserve(claim.id)
        self.claims.append(claim)

    def _add_table(self, id: str, entries: list[Entry], options: Options) -> None:
        names = [f"{entry.cell.row}/{entry.cell.column}" for entry in entries]
        errata = options.get("erratum")
        if not isinstance(errata, Mapping):
            errata = dict.fromkeys(names, errata) if errata else {}
        for name in errata.keys() - set(names):
            raise ModelError(f"The table {id} has no cell {name}.{suggestion(name, names)}")
        for name, entry in zip(names, entries, strict=True):
            merged: Options = {**options, **entry.options, "erratum": errata.get(name)}
            self._add(f"{id}/{name}", entry.statement, merged, entry.location, entry.cell)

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
        if isinstance(printed, Excerpt):
            self.excerpts.append(printed)
        return printed

    def _read(self, printed: Formula) -> sp.Basic:
        return inputs.as_sympy(self._noted(printed), self.model.system, self._decimal)

    def _expression(self, printed: Formula) -> sp.Expr:
        return inputs.as_expression(self._noted(printed), self.model.system, self._decimal)

    def _relation(self, printed: Formula) -> sp.Basic:
        return inputs.as_relation(self._noted(printed), self.model.system, self._decimal)

    def _settings(self, values: Values) -> Settings:
        checked = inputs.settings(values, self.model.system, self._decimal)
        self._has_rounding |= any(map(has_rounding, values.values()))
        return tuple(checked.items())

    def _number(self, printed: str | float, nearest: float | None) -> PrintedNumber:
        number = read_number(str(printed), self._decimal if isinstance(printed, str) else ".")
        if nearest is None:
            return number
        if not nearest > 0:
            raise ModelError(f"nearest={nearest} is not a step.\nGive one such as 5 or 0.5.")
        return replace(number, step=exact(nearest) * number.unit)


def location_of(printed: Formula) -> Location | None:
    """Where a formula stands in the manuscript, if it is quoted from one."""
    return printed.location if isinstance(printed, Excerpt) else None
