"""The commands and their options. Each imports its work on use, so that help is instant."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from nareken.cli.streams import forgivingly

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

PaperName = Annotated[
    str, Argument(metavar="PAPER", help="A .py or .mod file, or a bundled paper.")
]
ModelName = Annotated[
    str | None,
    Option(metavar="NAME", help="Which model of `nareken list PAPER`; the first by default."),
]
Quantities = Annotated[
    list[str] | None,
    Option(metavar="QUANTITIES", help="Names or formulas, such as p,R; by default its outputs."),
]
TimeLimit = Annotated[float, Option(metavar="SECONDS", help="Leave a slower claim undecided.")]
CommandLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="Stop after this long; by default never."),
]
Numbers = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="A parameter, such as r=3%.")
]
TableFile = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help=".csv or .xlsx")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Processes to use; by default one for each core.")
]
Paths = Annotated[int | None, Option(metavar="N", help="Paths for each simulation.")]
Strict = Annotated[bool, Option("--strict", help="Also exit with 1 if a claim is undecided.")]
AsJson = Annotated[bool, Option("--json", help="Print only JSON.")]
Brief = Annotated[
    bool, Option("--brief", help="Report only the findings: a letter to the authors.")
]
Language = Annotated[str, Option(metavar="CODE", help="Of the report: en, or nl for Dutch.")]
_REPORTS = ".tex, .pdf, .html, .docx or .md"


def _run(task: str, seconds: float | None, command: Callable[..., None], *arguments: Any) -> None:
    """Run a whole command under a time limit, and show progress if it is slow."""
    from nareken_symbolic.check.time_limits import limited

    limited(task, seconds, partial(forgivingly, command, *arguments), progress=True)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"nareken {version('nareken')}")
        raise typer.Exit


@app.callback()
def _nareken(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Check the mathematics of economics and pension papers.

    Start with `nareken check paper.tex`; or, for a model of your own, `nareken new paper.py`.
    """


@app.command()
def check(
    papers: Annotated[
        list[str] | None,
        Argument(
            metavar="PAPER",
            help="Manuscripts, .py or .mod files, or bundled papers; by default all bundled.",
        ),
    ] = None,
    claim: Annotated[
        list[str] | None,
        Option(metavar="ID", help="Check only this claim or table, and show its whole argument."),
    ] = None,
    section: Annotated[
        str | None, Option(metavar="TITLE", help="Check only this section of a manuscript.")
    ] = None,
    as_json: AsJson = False,
    strict: Strict = False,
    report: Annotated[
        Path | None, Option(metavar="FILE", help=f"Also write the report: {_REPORTS}.")
    ] = None,
    brief: Brief = False,
    language: Language = "en",
    smt: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write the proofs' certificates as SMT-LIB.")
    ] = None,
    time_limit: TimeLimit = 10,
    workers: Workers = None,
    paths: Paths = None,
) -> None:
    """Give every claim a verdict.

    Exits with 1 if a claim is refuted and has no erratum, or if an erratum is proved.
    """
    from nareken.cli import checking
    from nareken.effort import Effort
    from nareken_reports.formats import ReportFile

    if report is None and (brief or language != "en"):
        raise typer.BadParameter("--brief and --language shape a report: add --report FILE.")
    effort = Effort(time_limit, workers, paths)
    file = None if report is None else ReportFile(report, brief, language)
    checked = checking.check(papers or [], claim or [], effort, as_json, file, smt, section)
    raise typer.Exit(checking.status(checked, strict))


@app.command()
def report(
    paper: PaperName,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help=_REPORTS)],
    brief: Brief = False,
    language: Language = "en",
    time_limit: TimeLimit = 10,
    workers: Workers = None,
    paths: Paths = None,
) -> None:
    """Write the findings and the derivation as a report."""
    from nareken.cli import checking
    from nareken.effort import Effort
    from nareken_reports.formats import ReportFile

    checking.report(paper, ReportFile(output, brief, language), Effort(time_limit, workers, paths))


@app.command()
def signs(
    paper: PaperName,
    table: Annotated[
        Path | None, Argument(metavar="TABLE", help="A file with a sign table to check.")
    ] = None,
    model: ModelName = None,
    of: Quantities = None,
    by: Annotated[
        list[str] | None,
        Option(metavar="PARAMETERS", help="Such as r,q+z; by default all that have an effect."),
    ] = None,
    given: Annotated[
        str | None, Option(metavar="RELATION", help='An extra condition, such as "r > q".')
    ] = None,
    sizes: Annotated[
        bool, Option("--sizes", help="Show each effect's size at the calibration beside its sign.")
    ] = False,
    as_json: AsJson = False,
    strict: Strict = False,
    time_limit: TimeLimit = 10,
) -> None:
    """Derive a sign table, or check the one in a file.

    If the paper prints sign tables, the largest gives the default model, rows and columns.
    """
    from nareken.cli import checking, sign_tables
    from nareken.effort import Effort

    if table is not None and (of or by or sizes):
        raise typer.BadParameter(
            "A table names its own quantities: leave out --of, --by and --sizes."
        )
    effort = Effort(time_limit)
    if table is None:
        results = sign_tables.derive(
            paper, model, of or [], by or [], given, effort, as_json, sizes
        )
    else:
        results = sign_tables.check(paper, model, table, given, effort, as_json)
    raise typer.Exit(checking.status([results], strict))


@app.command("eval")
def evaluate(
    paper: PaperName,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set", metavar="NAME=VALUE", help="A parameter, r=3%, or a table or curve, l=FILE."
        ),
    ] = None,
    sex: Annotated[str | None, Option(help="Of the life table: male, female or both.")] = None,
    year: Annotated[str | None, Option(help="Of the life table: 2020 or 2018-2020.")] = None,
    born: Annotated[int | None, Option(help="Of the life table: a cohort's year of birth.")] = None,
    table: Annotated[
        list[str] | None, Option(help="Any other label of a life table or a curve.")
    ] = None,
    unit: Annotated[str | None, Option(help="Of the curve's rates: fraction, % or bp.")] = None,
    scenarios: Annotated[
        Path | None, Option("--input", metavar="FILE", help="A table with a scenario in each row.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help=".csv or .xlsx")
    ] = None,
    model: ModelName = None,
    of: Quantities = None,
    time_limit: CommandLimit = None,
) -> None:
    """Compute one scenario, or a file of them."""
    from nareken.cli import computing
    from nareken.cli.data_files import TableChoice

    choice = TableChoice(sex, year, born, tuple(table or ()), unit)
    arguments = (paper, model, of or [], settings or [], choice, scenarios, output)
    _run("Computing", time_limit, computing.evaluate, *arguments)


@app.command()
def grid(
    paper: PaperName,
    rows: Annotated[str, Option(metavar="NAME=VALUES", help="i=1%,2%,3%, or i=1%..3%:0.5%.")],
    columns: Annotated[str, Option(metavar="NAME=VALUES", help="Likewise.")],
    of: Quantities = None,
    settings: Numbers = None,
    output: TableFile = None,
    model: ModelName = None,
    time_limit: CommandLimit = None,
) -> None:
    """Compute a quantity as two parameters move."""
    from nareken.cli import sensitivity

    scenario = sensitivity.Scenario(paper, model, settings or [])
    _run("Computing", time_limit, sensitivity.grid, scenario, of or [], rows, columns, output)


@app.command()
def elasticities(
    paper: PaperName,
    of: Quantities = None,
    by: Annotated[
        list[str] | None,
        Option(metavar="PARAMETERS", help="Such as g,i=0..3%; by default all, each by a tenth."),
    ] = None,
    settings: Numbers = None,
    output: TableFile = None,
    tornado: Annotated[
        Path | None, Option(metavar="FILE", help="Also draw a tornado chart: .png, .svg or .pdf.")
    ] = None,
    model: ModelName = None,
    time_limit: CommandLimit = None,
) -> None:
    """Compute the effect of each parameter at the calibration."""
    from nareken.cli import sensitivity

    arguments = (sensitivity.Scenario(paper, model, settings or []), of or [], by or [])
    _run("Computing", time_limit, sensitivity.elasticities, *arguments, output, tornado)


@app.command()
def seek(
    paper: PaperName,
    goal: Annotated[str, Argument(metavar="GOAL", help="A quantity and its target: premium=20%.")],
    by: Annotated[str, Option(metavar="PARAMETER", help="What moves: i, or i=0..5% for a span.")],
    settings: Numbers = None,
    model: ModelName = None,
    time_limit: CommandLimit = None,
) -> None:
    """Find the value of a parameter at which a quantity hits a target."""
    from nareken.cli import sensitivity

    scenario = sensitivity.Scenario(paper, model, settings or [])
    _run("Seeking", time_limit, sensitivity.seek, scenario, goal, by)


@app.command()
def export(
    paper: PaperName,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help=".py, .c, .so, .R, .m or .xlsx")
    ],
    model: ModelName = None,
    of: Quantities = None,
    time_limit: CommandLimit = None,
) -> None:
    """Write the solution as a function that needs no nareken."""
    from nareken.cli import computing

    _run("Exporting", time_limit, computing.export, paper, model, of or [], output)


@app.command()
def new(
    file: Annotated[Path, Argument(metavar="FILE", help="A new .py file.")],
    manuscript: Annotated[
        Path | None,
        Option("--from", metavar="MANUSCRIPT", help="Take the premises and steps from this."),
    ] = None,
) -> None:
    """Write a working paper file to start from."""
    from nareken.cli import starting

    starting.new(file, manuscript)


@app.command("list")
def list_papers(
    paper: Annotated[
        str | None, Argument(metavar="PAPER", help="Show this paper's symbols in full.")
    ] = None,
    time_limit: CommandLimit = None,
) -> None:
    """Show the bundled papers, their models and symbols."""
    from nareken.cli import listing

    if paper is None:
        _run("Listing", time_limit, listing.show_bundled)
    else:
        _run("Listing", time_limit, listing.show_symbols, paper)
