"""`nareken grid`, `nareken elasticities` and `nareken seek`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from nareken import selection
from nareken.cli import settings
from nareken.cli.loading import load
from nareken_numeric import sensitivity
from nareken_numeric.goal_seek import goal_seek
from nareken_numeric.scenarios import writers
from nareken_reports.terminal.lines import BLANK, paragraph, show
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.declare.paper import Outputs
from nareken_symbolic.syntax import inputs, scenarios

_MOST_STEPS = 1000


class Scenario(NamedTuple):
    """A model of a paper, with the values of `--set`."""

    paper: str
    model: str | None
    assignments: Sequence[str]

    def outputs(self, of: Sequence[str], output: Path | None) -> Outputs:
        chosen = selection.outputs(load(self.paper, output), self.model, of)
        given = settings.assignments(self.assignments)
        for name in given:
            inputs.parameter(name, chosen.system)
        changed = {**chosen.system.settings, **settings.numbers(given, chosen.system)}
        return replace(chosen, system=replace(chosen.system, calibration=tuple(changed.items())))


def grid(
    scenario: Scenario, of: Sequence[str], rows: str, columns: str, output: Path | None
) -> None:
    chosen = scenario.outputs(of, output)
    down, across = ({name: _values(text)} for name, text in map(_assignment, (rows, columns)))
    axes = scenarios.axes(down, across, chosen.system)
    for name, quantity in _quantities(chosen, output).items():
        _show(name, sensitivity.grid(chosen.system, quantity, *axes).cells, output)


def elasticities(
    scenario: Scenario,
    of: Sequence[str],
    by: Sequence[str],
    output: Path | None,
    chart: Path | None,
) -> None:
    chosen = scenario.outputs(of, output or chart)
    spans = scenarios.spans(dict(map(_span, selection.items(by))), chosen.system)
    for name, quantity in _quantities(chosen, output or chart).items():
        table = sensitivity.elasticities(chosen.system, quantity, spans)
        _show(f"{name} = {table.level:.6g}", table.cells, output)
        if chart:
            from nareken_reports.charts import write_tornado

            write_tornado(table, chosen.system, chart)
            print(f"Wrote {chart}.")


def seek(scenario: Scenario, goal: str, by: str) -> None:
    name, _, target = (part.strip() for part in goal.rpartition("="))
    if not (name and target):
        raise ModelError(f"{goal} is not a goal.\nWrite a quantity and its target: premium=20%.")
    chosen, (moving, ends) = scenario.outputs([name], None), _span(by)
    parameter, wanted = inputs.parameter(moving, chosen.system), float(scenarios.number(target))
    quantity, within = next(iter(chosen.quantities.values())), ends and scenarios.span(ends)
    value = goal_seek(chosen.system, quantity, wanted, parameter, within or None)
    show([paragraph(f"{parameter} = {value:.12g} gives {name} = {wanted:.12g}")])


def _quantities(chosen: Outputs, file: Path | None) -> dict[str, sp.Expr]:
    if file and len(chosen.quantities) > 1:
        first = next(iter(chosen.quantities))
        raise ModelError(f"{file.name} can hold one quantity.\nChoose it, as in --of {first}.")
    return dict(chosen.quantities)


def _show(title: str, cells: list[list[Any]], output: Path | None) -> None:
    if output is None:
        lines = sensitivity.aligned(cells).splitlines()
        show([paragraph(title, "bold"), *(paragraph(line, indent=2) for line in lines), BLANK])
        return
    header, *rows = cells
    columns = [list(c) if isinstance(c[0], str) else np.array(c) for c in zip(*rows, strict=True)]
    writers.write([c if isinstance(c, str) else f"{c:.12g}" for c in header], [columns], output)
    print(f"Wrote {output}.")


def _assignment(option: str) -> tuple[str, str]:
    (pair, *others) = settings.assignments([option]).items()
    if others:
        raise ModelError(f"{option} names several parameters.\nGive one, as in i=1%,2%,3%.")
    return pair


def _values(text: str) -> list[sp.Expr]:
    """1%,2%,3%, or 1%..3%:0.5%. Numbers with a decimal comma are set apart by semicolons."""
    if ".." not in text:
        return [scenarios.number(part.strip()) for part in text.split(";" if ";" in text else ",")]
    ends, _, step = text.partition(":")
    low, high, size = (scenarios.number(x) for x in (*ends.split("..", 1), step or "1"))
    if not (size > 0 and 1 <= (high - low) / size <= _MOST_STEPS):
        raise ModelError(
            f"{text} is not a run of values.\nWrite low..high:step, as in 1%..3%:0.5%."
        )
    return [low + n * size for n in range(int((high - low) / size) + 1)]


def _span(option: str) -> tuple[str, list[str] | None]:
    """A parameter, perhaps with a span: i=0..5%."""
    name, _, ends = option.partition("=")
    return name.strip(), [end.strip() for end in ends.split("..")] if ends else None
