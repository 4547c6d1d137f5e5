"""`nareken eval` and `nareken export`."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from nareken import selection
from nareken.cli.loading import load
from nareken.inputs import protect
from nareken_numeric.exports import writing
from nareken_numeric.functions import lambdify
from nareken_numeric.scenarios import writers
from nareken_numeric.scenarios.evaluate import evaluate_file
from nareken_reports.terminal import models
from nareken_reports.terminal.lines import show
from nareken_symbolic import declaring
from nareken_symbolic.errors import ModelError, NarekenError
from nareken_symbolic.paper import Outputs
from nareken_symbolic.system import Input, Setting, System

_BEFORE_NAME = re.compile(r"[,;\s]+(?=\w+\s*=)")


def evaluate(
    name: str,
    model: str | None,
    of: Sequence[str],
    assignments: Sequence[str],
    scenarios: Path | None,
    output: Path | None,
) -> None:
    chosen = selection.outputs(load(name, output), model, of)
    settings = _settings(assignments, chosen.system)
    if scenarios is None:
        _one_scenario(chosen, settings, output)
    else:
        protect([scenarios.expanduser()], output)
        function = lambdify(chosen.system, chosen.quantities)
        evaluate_file(function, chosen.system, scenarios, output, settings)
    if output:
        print(f"Wrote {output}.")


def export(name: str, model: str | None, of: Sequence[str], output: Path) -> None:
    chosen = selection.outputs(load(name, output), model, of)
    print(writing.export(chosen.system, chosen.quantities, output))


def _one_scenario(chosen: Outputs, settings: dict[str, Setting], output: Path | None) -> None:
    system = chosen.system
    known = {**system.settings, **settings}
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


def _settings(options: Sequence[str], system: System) -> dict[str, Setting]:
    settings: dict[str, Setting] = {}
    for assignment in (part for option in options for part in _BEFORE_NAME.split(option.strip())):
        name, _, value = (word.strip() for word in assignment.partition("="))
        if not (name and value):
            raise ModelError(f"--set {assignment} lacks a name or a value.\nWrite --set r=3%.")
        if name in settings:
            raise ModelError(f"{name} is set twice.\nLeave one out.")
        declaring.parameter(name, system)
        # On a command line, as in Python, a lone point is a decimal point: 1.025 is not 1025.
        settings |= declaring.settings({name: value}, system, None if "," in value else ".")
    return settings
