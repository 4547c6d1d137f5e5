"""Running pdflatex."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from nareken_symbolic.core.errors import OutputError

_MOST_PASSES = 4
_SECONDS_A_PASS = 300
_CONFINED = {"openout_any": "p", "shell_escape": "f", "max_print_line": "1000"}
_NO_CLOCK = {"SOURCE_DATE_EPOCH": "0", "FORCE_SOURCE_DATE": "1"}


def find_engine() -> str:
    engine = shutil.which("pdflatex")
    if engine is None:
        raise OutputError(
            "A PDF report needs pdflatex, which is not installed.\n"
            "Install TeX Live, MacTeX or MiKTeX (on Debian: texlive-latex-recommended and "
            "texlive-fonts-recommended),\nor write the report as .html, which needs nothing."
        )
    return engine


def compiled(engine: str, tex: Path) -> Path:
    """The PDF beside the file, once its references have settled."""
    for _ in range(_MOST_PASSES):
        if not re.search(r"Rerun (to get|LaTeX)", _run(engine, tex)):
            break
    return tex.with_suffix(".pdf")


def _run(engine: str, tex: Path) -> str:
    try:
        run = subprocess.run(
            [engine, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", tex.name],
            cwd=tex.parent,
            env={**os.environ, **_CONFINED, **_NO_CLOCK},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS_A_PASS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise _failure(str(error)) from error
    output = run.stdout.decode(errors="replace")
    if run.returncode:
        complaint = re.search(r"^! ?(.+)", output, re.MULTILINE)
        raise _failure(complaint[1].strip() if complaint else f"exit status {run.returncode}")
    return output


def _failure(cause: str) -> OutputError:
    return OutputError(
        f"pdflatex could not make the report: {cause}\n"
        "Install what it lacks, or write the report as .html, or as .tex for Overleaf."
    )
