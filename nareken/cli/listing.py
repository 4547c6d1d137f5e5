"""`nareken list`."""

from nareken import papers, selection
from nareken.cli.loading import load, opened
from nareken_reports.terminal import models
from nareken_reports.terminal.lines import BLANK, Line, paragraph, show, text
from nareken_symbolic.declare.paper import Paper


def show_bundled() -> None:
    for name in papers.bundled():
        paper = load(name)
        show([_heading(name, paper)])
        for model in paper.outputs.items():
            show(models.summary(*model))
        if more := len(selection.models(paper)) - len(paper.outputs):
            show([paragraph(f"and {more} more", "dim", indent=2)])
        show([BLANK])
    show([paragraph("`nareken list PAPER` gives all its models, and what each symbol means.")])


def show_symbols(name: str) -> None:
    with opened(name) as paper:
        show([_heading(name, paper)])
    for model in selection.models(paper).items():
        show([BLANK, *models.symbols(*model)])


def _heading(name: str, paper: Paper) -> Line:
    count = sum(len(section.claims) for section in paper.sections)
    claims = f"{count} claim{'s' * (count != 1)}"
    return Line(text(name, "bold underline") + "  ", text(f"{paper.title} ({claims})"))
