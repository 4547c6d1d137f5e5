"""Keeping an output from replacing a file that the user wrote."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from nareken_symbolic.check.results import Results
from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.files import FileName
from nareken_symbolic.declare.paper import Paper


def protect(inputs: Iterable[FileName], output: FileName | None) -> None:
    """Refuse an output that is one of the inputs: tax.tex may well be the manuscript."""
    if output is None or not (target := Path(output).expanduser()).exists():
        return
    for file in set(inputs):
        with suppress(OSError):
            if target.samefile(file):
                raise OutputError(
                    f"{target.name} is one of the inputs, and would be overwritten.\n"
                    "Choose another name for the output."
                )


def quoted_files(paper: Paper | Results) -> Iterator[Path]:
    """The files that state the paper's claims: paper files, manuscripts and tables."""
    document = paper.document
    for part in document.parts:
        yield from (claim.location.file for claim in part.claims if claim.location)
    sections = paper.sections if isinstance(paper, Paper) else []
    for excerpt in (*document.uncovered, *(e for section in sections for e in section.excerpts)):
        yield from (excerpt.location.file, excerpt.manuscript.path)


def imported_files() -> list[str]:
    modules = list(sys.modules.values())
    return [file for module in modules if (file := getattr(module, "__dict__", {}).get("__file__"))]
