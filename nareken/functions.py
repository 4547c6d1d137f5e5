"""The public functions. Each checks its arguments and hands over to the layer that does the work.

Those layers are imported on use: a paper file that only declares should not wait for them.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import sympy as sp

from nareken.effort import Effort
from nareken_reports.formats import ReportFile
from nareken_symbolic.check.results import Result, Results, SignTable
from nareken_symbolic.check.time_limits import limited
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.files import FileName, require_unread
from nareken_symbolic.core.system import System
from nareken_symbolic.declare.model import Model
from nareken_symbolic.declare.paper import Paper
from nareken_symbolic.solve.solution import Solution
from nareken_symbolic.syntax import inputs
from nareken_symbolic.syntax.inputs import Formula
from nareken_symbolic.syntax.reading.manuscript import Manuscript

if TYPE_CHECKING:
    from nareken_numeric.exports.writing import Export

Several: TypeAlias = Formula | Sequence[Formula]
Outputs: TypeAlias = Several | Mapping[Any, Formula]


def solve(model: Model, *, several: bool = False, time_limit: float | None = None) -> Solution:
    """Solve the equations exactly: `solve(model)[p]` is the closed form of p.

    More than one solution is an error that lists them; with `several`, they are all kept in
    `solution.branches`. After `time_limit` seconds, it stops with an error.
    """
    return limited("Solving", time_limit, partial(_solved, checked_system(model, "solve"), several))


def _solved(system: System, several: bool) -> Solution:
    from nareken_symbolic.solve import solver

    if system.dynamics is not None:
        from nareken_symbolic.check.paths import computing, judging

        return computing.PathSolution(system, judging.solved(system).branches)
    solution = solver.solve(system)
    for unknown in solution.system.unknowns if solution.branches[1:] and not several else ():
        solution.closed(unknown)
    return solution


def check(
    paper: Paper | Manuscript,
    *,
    section: str | None = None,
    time_limit: float = 10,
    workers: int | None = None,
    paths: int | None = None,
    progress: bool = False,
) -> Results:
    """Give every claim a verdict: `check(paper)["prop-2"].verdict`.

    A claim that takes more than `time_limit` seconds is undecided. `workers` processes share the
    claims, by default one for each core. `paths` overrides the number of paths of each
    simulation. With `progress`, a long run shows a bar on a terminal.

    Of a manuscript, each step is a claim. `section` names one heading, by its title or number.
    """
    if isinstance(paper, Manuscript):
        effort = Effort(time_limit, workers, paths)
        return effort.check_manuscript(paper.path, section=section, progress=progress)
    if section is not None:
        raise ModelError("section= is for a manuscript.\nLeave it out for an nk.Paper.")
    if not isinstance(paper, Paper):
        raise _wrong_kind(paper, "check", "a paper", "State the claims in an nk.Paper(title).")
    return Effort(time_limit, workers, paths).check(paper.document, progress=progress)


def sign_table(
    model: Model,
    of: Several,
    by: Several,
    *,
    given: Formula | None = None,
    sizes: bool = False,
    time_limit: float = 10,
) -> SignTable:
    """Derive the sign of the effect of each parameter in `by` on each quantity in `of`.

    `table[R, t]` is the sign of dR/dt, or None if it stayed undecided. For a "+/-" cell,
    `table.condition(R, t)` holds exactly where the effect is positive. `given` narrows the domain.
    With `sizes`, `table.sizes[R, t]` is the derivative at the calibration, shown beside its sign.
    """
    system = checked_system(model, "sign_table")
    columns, rows = inputs.several(of), inputs.several(by)
    return Effort(time_limit).sign_table(system, columns, rows, given, progress=False, sizes=sizes)


def lambdify(
    model: Model,
    outputs: Outputs,
    *,
    derivatives: Several = (),
    elasticities: Several = (),
    outside: Literal["raise", "nan"] = "raise",
    digits: int | None = None,
    time_limit: float | None = None,
) -> Callable[..., Any]:
    """A fast function from parameters, by keyword, to a named tuple of the outputs.

    It takes numbers or arrays, and the calibration fills the parameters that a call leaves out.
    One output that is not in a list gives its bare value. `derivatives=[t]` adds a field dp_dt
    for each output p, and `elasticities=[t]` a field elasticity_p_t. Inputs outside the model's
    domain raise an error, or give nan with `outside="nan"`. `digits` sets a higher precision.
    `time_limit` is for making the function, not for calling it.
    """
    from nareken_numeric import functions

    making = partial(
        functions.lambdify,
        checked_system(model, "lambdify"),
        outputs,
        derivatives=derivatives,
        elasticities=elasticities,
        outside=outside,
        digits=digits,
    )
    return limited("Making the function", time_limit, making)


def export(
    model: Model, outputs: Outputs, path: FileName, *, time_limit: float | None = None
) -> "Export":
    """Write a function that needs no nareken, as .py, .c, .so, .R, .m or .xlsx."""
    from nareken_numeric.exports import writing

    system, file = checked_system(model, "export"), os.fspath(checked_file_name(path, "export"))
    require_unread(file)
    return limited("Exporting", time_limit, partial(writing.export, system, outputs, file))


def report(
    paper: Paper | Manuscript | Results,
    path: FileName,
    *,
    brief: bool = False,
    language: str = "en",
    time_limit: float = 10,
) -> Path:
    """Write the findings, the derivation and all verdicts as .tex, .pdf, .html, .docx or .md.

    With `brief`, it is the findings alone: a letter to the authors. `language="nl"` gives Dutch.
    A paper is checked first. Give the results of `check` to choose how, or to check only once.
    `time_limit` is for each claim, and for each figure, table or listing.
    """
    from nareken_reports.writing import write_report

    if not isinstance(paper, Paper | Manuscript | Results):
        raise _wrong_kind(paper, "report", "a paper", "Give an nk.Paper, or nk.check(paper).")
    file = ReportFile(Path(checked_file_name(path, "report")), bool(brief), language)
    require_unread(file.path)
    results = paper if isinstance(paper, Results) else check(paper, time_limit=time_limit)
    return write_report(results, file, time_limit)


def latex(
    thing: Results | Result | SignTable | Solution,
    id: str | sp.Symbol | None = None,
    *,
    time_limit: float | None = None,
) -> str:
    """One formula or table as LaTeX, to paste into a manuscript.

    `latex(solution, p)` is the closed form of p, and `latex(results, "table-2")` the claim or
    table with that id. One result and a sign table need no second argument.
    """
    from nareken_reports.fragments import fragment

    if not isinstance(thing, Results | Result | SignTable | Solution):
        fix = "Give what nk.solve, nk.check or nk.sign_table returns."
        raise _wrong_kind(thing, "latex", "something derived", fix)
    return limited("Typesetting", time_limit, partial(fragment, thing, id))


def checked_system(model: object, function: str) -> System:
    if not isinstance(model, Model):
        raise _wrong_kind(model, function, "a model", "Give the nk.Model that has the equations.")
    return model.system


def checked_file_name(path: object, function: str) -> FileName:
    if not isinstance(path, str | os.PathLike):
        raise _wrong_kind(path, function, "a file name last", "Give the name as text.")
    return path


def _wrong_kind(value: object, function: str, wanted: str, fix: str) -> ModelError:
    given = repr(value) if isinstance(value, str | Model | Paper) else type(value).__name__
    return ModelError(f"nk.{function} takes {wanted}, not {given}.\n{fix}")
