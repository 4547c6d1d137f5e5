"""`nareken eval` and `nareken export`."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from nareken import selection
from nareken.cli import settings
from nareken.cli.data_files import TableChoice, with_data
from nareken.cli.loading import load
from nareken_numeric.exports import writing
from nareken_numeric.functions import lambdify
from nareken_numeric.scenarios import writers
from nareken_numeric.scenarios.evaluate import evaluate_file
from nareken_reports.terminal import models
from nareken_reports.terminal.lines import show
from nareken_symbolic.core.errors import ModelError, NarekenError
from nareken_symbolic.core.system import Input, Setting
from nareken_symbolic.declare.paper import Outputs


def evaluate(
    name: str,
    model: str | None,
    of: Sequence[str],
    assignments: Sequence[str],
    choice: TableChoice,
    scenarios: Path | None,
    output: Path | None,
) -> None:
    chosen = selection.outputs(load(name, output), model, of)
    given = settings.assignments(assignments)
    numbers = settings.numbers(given, chosen.system)
    chosen = replace(chosen, system=with_data(chosen.system, given, choice))
    if scenarios is None:
        _one_scenario(chosen, numbers, output)
    else:
        function = lambdify(chosen.system, chosen.quantities)
        if note := evaluate_file(function, chosen.system, scenarios, output, numbers):
            print(note, file=sys.stderr)
    if output:
        print(f"Wrote {output}.")


def export(name: str, model: str | None, of: Sequence[str], output: Path) -> None:
    chosen = selection.outputs(load(name, output), model, of)
    print(writing.export(chosen.system, chosen.quantities, output))


def _one_scenario(chosen: Outputs, numbers: dict[str, Setting], output: Path | None) -> None:
    system = chosen.system
    known = {**system.settings, **numbers}
    inputs = {name: float(s.value) for name, s in known.items() if isinstance(s, Input)}
    function = lambdify(system, chosen.quantities)
    try:
        values = function(**inputs)
    except NarekenError as error:
        cause = str(error).partition("\n")[0]
        raise ModelError(f"{cause}\nChoose the values with --set NAME=VALUE.") from error
    outputs = dict(zip(chosen.quantities, map(float, values), strict=True))
    if output is None:
        show(models.scenario(system, inputs, outputs))
    else:
        row = {**inputs, **outputs}
        writers.write(list(row), [[np.array([value]) for value in row.values()]], output)
