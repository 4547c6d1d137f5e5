"""The files that `--set` gives to functions: life tables, curves and tables by two arguments."""

import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from nareken_numeric.curves.curve import Curve
from nareken_numeric.curves.reader import file_listings
from nareken_numeric.life_tables.table import LifeTable
from nareken_symbolic.core.errors import ModelError, NarekenError, ReadError
from nareken_symbolic.core.system import Function, System, Tabulated
from nareken_symbolic.syntax import inputs
from nareken_symbolic.syntax.reading.grammar.calls import arity
from nareken_symbolic.syntax.reading.two_way_tables import read_two_way_table

Data = tuple[Any, str]
"""A function's data, and words for them that follow "l is"."""

_KEYWORD = re.compile(r"\b(sex|year|born|table|unit)=")


@dataclass(frozen=True)
class TableChoice:
    """What to take from files that hold several tables. Each label goes to the file that has it."""

    sex: str | None = None
    year: str | None = None
    born: int | None = None
    labels: tuple[str, ...] = ()
    unit: str | None = None


def with_data(system: System, given: Mapping[str, str], choice: TableChoice) -> System:
    """The system with a file's data for each function that is set. Standard error says which."""
    functions = [f for name in given if isinstance(f := system.declared.get(name), Function)]
    if choice != TableChoice() and not functions:
        raise ModelError(
            "--sex, --year, --born, --table and --unit choose a life table or a curve, but none is "
            "set.\nGive a function its file, as in --set l=table.csv."
        )
    calibration, unused, kinds = dict(system.settings), set(choice.labels), set()
    for function in functions:
        file = Path(given[function.name]).expanduser()
        kinds.add(read := _reader(function, system, file, choice))
        labels = [*choice.labels, *[None] * (len(functions) > 1 or not choice.labels)]
        failures = []
        for label in labels:
            try:
                data, words = read(file, choice, label, system.settings.get(function.name))
            except (ModelError, ReadError) as error:
                failures.append(error)
                continue
            unused.discard(label or "")
            calibration |= inputs.settings({function.name: data}, system)
            print(f"{function.name} is {words}", file=sys.stderr)
            break
        else:
            raise ReadError(_KEYWORD.sub(r"--\1 ", "\n".join(dict.fromkeys(map(str, failures)))))
    if unused:
        raise ReadError(f'No file has a table "{min(unused)}".\nCorrect --table, or leave it out.')
    if (choice.year or choice.born) and _life_table not in kinds:
        raise ModelError(
            "--year and --born choose one life table, but none is set.\n"
            "Leave them out; the date of a curve goes in --table."
        )
    return replace(system, calibration=tuple(calibration.items()))


def _reader(
    function: Function, system: System, file: Path, choice: TableChoice
) -> Callable[[Path, TableChoice, str | None, Any], Data]:
    """The function's arguments tell what is wanted; then the file's headers; then the old data."""
    old = system.settings.get(function.name)
    if arity(function, system) == 2:
        return _cohorts if isinstance(old, Tabulated) and old.after == 0 else _two_way
    with suppress(NarekenError):
        if any(listing.is_named for listing in file_listings(file)):
            return _curve
    was_curve = isinstance(old, Tabulated) and old.after not in (0, None)
    return _curve if was_curve else _life_table


def _life_table(file: Path, choice: TableChoice, label: str | None, _: Any) -> Data:
    year = int(choice.year) if choice.year and choice.year.isdecimal() else choice.year
    table = LifeTable.read(file, sex=choice.sex, year=year, born=choice.born, table=label)
    ages = f"ages {table.ages[0]} to {table.ages[-1]}"
    return table, f"the survivors of {file.name}, {ages}.\n{table.source} {table.closure}"


def _curve(file: Path, choice: TableChoice, label: str | None, _: Any) -> Data:
    curve = Curve.read(file, table=label, unit=choice.unit)
    return curve, f"the zero rate by maturity, as a fraction.\n{curve.source} {curve.interpolation}"


def _cohorts(file: Path, choice: TableChoice, label: str | None, old: Tabulated) -> Data:
    years = old.rows or range(0)
    tables = {y: LifeTable.read(file, sex=choice.sex, born=y, table=label) for y in years}
    return tables, f"the survivors of {file.name}, by year of birth and age, as the paper has them."


def _two_way(file: Path, choice: TableChoice, label: str | None, _: Any) -> Data:
    if choice.sex or label:
        rates = LifeTable.projection(file, sex=choice.sex, table=label)
        return rates, f"the probability of death in {file.name}, by age and calendar year."
    return read_two_way_table(file), f"the table in {file.name} as it stands, by row and column."
