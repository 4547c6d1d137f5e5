"""`nareken signs`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import sympy as sp

from nareken import selection
from nareken.cli.loading import load
from nareken.effort import Effort
from nareken_reports.json_output import as_json
from nareken_reports.terminal import signs
from nareken_reports.terminal.lines import Line, show
from nareken_symbolic.check.results import Results, SignTable
from nareken_symbolic.core.claims import Effect
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.system import System
from nareken_symbolic.declare.model import Model
from nareken_symbolic.declare.paper import Document, Outputs, Paper, Part
from nareken_symbolic.declare.section import Options
from nareken_symbolic.elaborate.defined_functions import without_bodies


def derive(
    name: str,
    model_name: str | None,
    of: Sequence[str],
    by: Sequence[str],
    given: str | None,
    effort: Effort,
    is_json: bool,
    sizes: bool,
) -> Results:
    """Without a model's name, the paper's largest sign table gives what the options leave open."""
    paper = load(name)
    printed = selection.largest_sign_table(paper) if model_name is None else None
    cells: Sequence[Effect] = ()
    if printed:
        system, cells = printed
        model_name = next(n for n, m in selection.models(paper).items() if m.system is system)
    if printed and not of:
        model, quantities = _model(system), [cell.of for cell in cells]
    else:
        model, quantities = _named(selection.outputs(paper, model_name, of))
    directions = list(selection.items(by)) or [cell.by for cell in cells]
    table = effort.sign_table(
        model.system,
        quantities,
        directions or _parameters_behind(quantities, model.system),
        given,
        progress=True,
        sizes=sizes,
    )
    results = _as_results(table)
    _print(results, signs.derived(table), is_json)
    return results


def check(
    name: str, model_name: str | None, file: Path, given: str | None, effort: Effort, is_json: bool
) -> Results:
    """Without a name, the first of the paper's models that has the table's symbols is used."""
    paper = load(name)
    candidates = [selection.model(paper, model_name)]
    if model_name is None:
        candidates = list(selection.models(paper).values())
    failures = []
    for candidate in candidates:
        try:
            document = _claims_in(file, candidate, given)
        except NarekenError as error:
            failures.append(error)
        else:
            results = effort.check(document, progress=True)
            _print(results, signs.checked(results), is_json)
            return results
    raise failures[0]


def _print(results: Results, lines: Iterable[Line], is_json: bool) -> None:
    if is_json:
        print(as_json([results]))
    else:
        show(lines)


def _claims_in(file: Path, outputs: Outputs, given: str | None) -> Document:
    model, _ = _named(outputs)
    paper = Paper(f"{file.name}, for the model {model.title!r}")
    claims = paper.section(file.name, model)
    options: Options = {} if given is None else {"given": given}
    if given is None and not model.system.has_ranges:
        options["at"] = {}
    claims.sign_table(file.stem, file, **options)
    return paper.document


def _named(outputs: Outputs) -> tuple[Model, list[sp.Expr]]:
    """The model with a definition for each offered name, and the quantities by those names."""
    model = _model(outputs.system)
    return model, [
        model.define(name, value)
        if name.isidentifier() and name not in model.system.declared
        else value
        for name, value in outputs.quantities.items()
    ]


def _model(system: System) -> Model:
    model = Model()
    model.system = system
    return model


def _parameters_behind(quantities: Sequence[sp.Expr], system: System) -> list[sp.Symbol]:
    """The parameters, other than shocks, that the quantities can depend on."""
    sides = [side for equation in system.equations for side in (equation.left, equation.right)]
    shocks = {v.symbol: v.distribution for v in system.variables if v.distribution}
    rests_on = {
        **dict.fromkeys(system.unknowns, sides),
        **{symbol: [value] for symbol, value in system.definitions.items()},
        **{symbol: [law.mean, law.deviation or sp.S.Zero] for symbol, law in shocks.items()},
    }
    reached: set[sp.Symbol] = set()
    formulas = list(quantities)
    while formulas:
        new = without_bodies(system, formulas.pop()).free_symbols - reached
        reached |= new
        formulas += [formula for symbol in new for formula in rests_on.get(symbol, ())]
    return [symbol for symbol in system.parameters if symbol in reached - shocks.keys()]


def _as_results(table: SignTable) -> Results:
    system, found = table.solution.system, table.results.values()
    part = Part(system.title, "", system, tuple(result.claim for result in found), ())
    document = Document(system.title, "", "", (part,), {}, ())
    return Results(document, {result.id: result for result in found}, (table.solution,))
