"""Keeping an output from replacing a file that the user wrote."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from nareken_symbolic.errors import OutputError
from nareken_symbolic.files import FileName
from nareken_symbolic.paper import Document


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


def quoted_files(document: Document) -> Iterator[Path]:
    """The files that state the paper's claims: paper files, manuscripts and tables."""
    for part in document.parts:
        yield from (claim.location.file for claim in part.claims if claim.location)
    yield from (equation.location.file for equation in document.uncovered)


def imported_files() -> list[str]:
    modules = list(sys.modules.values())
    return [file for module in modules if (file := getattr(module, "__dict__", {}).get("__file__"))]
