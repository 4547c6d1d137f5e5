"""`nareken new`."""

import os
import shlex
from importlib.resources import files
from pathlib import Path

from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.files import write_text


def new(name: Path, manuscript: Path | None = None) -> None:
    file = name.expanduser()
    if file.name and not file.suffix and not file.is_dir():
        file = file.with_suffix(".py")
    if os.path.lexists(file):
        raise OutputError(f"{file} exists already.\nChoose another name, or remove it first.")
    if file.suffix != ".py":
        raise OutputError(f"{file} is no name for a paper file.\nEnd the name in .py.")
    write_text(file, _starter() if manuscript is None else _found_in(manuscript))
    print(f"Wrote {file}. Next: nareken check {shlex.quote(str(file))}")


def _starter() -> str:
    return files("nareken.cli").joinpath("starter.py").read_text(encoding="utf-8")


def _found_in(manuscript: Path) -> str:
    from nareken.cli.paper_file import paper_file
    from nareken.effort import Effort
    from nareken_symbolic.syntax.reading.manuscript import Manuscript

    file = Manuscript(manuscript).path
    return paper_file(Effort(10).check_manuscript(file, section=None, progress=True))
