"""The values of `--set`: numbers for parameters, and life tables for functions."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path

from nareken_numeric.life_tables.table import LifeTable
from nareken_symbolic.core.errors import ModelError, ReadError
from nareken_symbolic.core.system import Function, Setting, System
from nareken_symbolic.syntax import inputs

_BEFORE_NAME = re.compile(r"[,;\s]+(?=\w+\s*=)")
_KEYWORD = re.compile(r"\b(sex|year|table)=")


@dataclass(frozen=True)
class TableChoice:
    """Which life table to take from a file that holds several."""

    sex: str | None
    year: str | None
    table: str | None

    def read(self, file: Path) -> LifeTable:
        year = int(self.year) if self.year and self.year.isdecimal() else self.year
        try:
            return LifeTable.read(file, sex=self.sex, year=year, table=self.table)
        except (ModelError, ReadError) as error:
            raise ReadError(_KEYWORD.sub(r"--\1 ", str(error))) from error


def assignments(options: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for assignment in (part for option in options for part in _BEFORE_NAME.split(option.strip())):
        name, _, value = (word.strip() for word in assignment.partition("="))
        if not (name and value):
            raise ModelError(f"--set {assignment} lacks a name or a value.\nWrite --set r=3%.")
        if name in found:
            raise ModelError(f"{name} is set twice.\nLeave one out.")
        found[name] = value
    return found


def table_files(given: Mapping[str, str], system: System, choice: TableChoice) -> dict[str, Path]:
    """The file for each function that is set."""
    functions = [name for name in given if isinstance(system.declared.get(name), Function)]
    if any(astuple(choice)) and not functions:
        raise ModelError(
            "--sex, --year and --table choose a life table, but none is set.\n"
            "Give a function its file, as in --set l=table.csv."
        )
    return {name: Path(given[name]).expanduser() for name in functions}


def numbers(given: Mapping[str, str], system: System) -> dict[str, Setting]:
    """The value for each parameter that is set."""
    found: dict[str, Setting] = {}
    for name, value in given.items():
        if not isinstance(system.declared.get(name), Function):
            # On a command line, as in Python, a lone point is a decimal point: 1.025 is not 1025.
            found |= inputs.settings({name: value}, system, None if "," in value else ".")
    return found
