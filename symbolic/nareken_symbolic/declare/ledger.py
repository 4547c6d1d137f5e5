"""The bookkeeping of a section: reading what is printed, and recording it under a unique id."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import sympy as sp

from nareken_symbolic.core.claims import Cell, Claim, Origin, Settings, Statement
from nareken_symbolic.core.errors import ModelError, listed, suggestion
from nareken_symbolic.core.exact import exact, has_rounding
from nareken_symbolic.core.exhibits import Exhibit
from nareken_symbolic.core.files import Location, caller
from nareken_symbolic.core.printed_numbers import PrintedNumber
from nareken_symbolic.declare.function_domains import formulas_of, within_domains
from nareken_symbolic.declare.model import Model
from nareken_symbolic.declare.printed_claims import refuse_for_all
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
    ambiguous: bool
    origin: str
    corrects: str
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
        self._typed: dict[sp.Basic, str] = {}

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
            ambiguous=options.get("ambiguous", False),
            origin=_origin(id, options),
            corrects=self._corrected(id, options.get("corrects")),
            typed=tuple(self._typed.items()),
        )
        self._has_rounding, self._typed = False, {}
        self._reserve(claim.id)
        self.model.system = self.model.system.using(*formulas_of(claim))
        self.claims.append(within_domains(claim, self.model.system))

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

    def _corrected(self, id: str, other: str | None) -> str | None:
        """The id of an earlier claim or table."""
        if other is None or any(f"{known}/".startswith(f"{other}/") for known in self._ids):
            return None if other is None else str(other)
        raise ModelError(
            f"{id} corrects {other}, but there is no such claim before it."
            f"{suggestion(str(other), self._ids)}\nState the printed claim first."
        )

    def _show(self, exhibit: Exhibit) -> None:
        self._typed = {}
        self._reserve(exhibit.id)
        self.exhibits.append(exhibit)

    def _reserve(self, id: str) -> None:
        if id in self._ids:
            raise ModelError(f"The paper already has a claim {id!r}.\nGive this one another id.")
        self._ids.add(id)

    def _noted(self, printed: Formula, read: Callable[..., sp.Basic]) -> Any:
        """Read a formula of the claim that is being stated, and note what is special about it."""
        self._has_rounding |= has_rounding(printed)
        if isinstance(printed, Excerpt):
            self.excerpts.append(printed)
        value = read(printed, self.model.system, self._decimal)
        if isinstance(printed, str | Excerpt):
            self._typed[value] = printed.text if isinstance(printed, Excerpt) else printed
        return value

    def _read(self, printed: Formula) -> sp.Basic:
        return self._noted(printed, inputs.as_sympy)

    def _expression(self, printed: Formula) -> sp.Expr:
        return self._noted(printed, inputs.as_expression)

    def _relation(self, printed: Formula) -> sp.Basic:
        refuse_for_all(printed)
        return self._noted(printed, inputs.as_relation)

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


def _origin(id: str, options: Options) -> Origin:
    origin = options.get("origin", Origin.ADDED if options.get("corrects") else Origin.PAPER)
    if origin not in tuple(Origin):
        choices = listed((f'"{known}"' for known in Origin), "or")
        raise ModelError(f"{origin!r} in {id} is not an origin.\nWrite {choices}.")
    return Origin(origin)


def location_of(printed: Formula) -> Location | None:
    """Where a formula stands in the manuscript, if it is quoted from one."""
    return printed.location if isinstance(printed, Excerpt) else None
