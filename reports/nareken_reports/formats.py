"""What can be known about a report before the paper is checked."""

from pathlib import Path

from nareken_symbolic.core.errors import OutputError, listed
from nareken_symbolic.core.files import FileName

_SUFFIXES = (".tex", ".pdf", ".html")


def require_writable(path: FileName) -> None:
    """Refuse an unknown suffix, or a PDF with no TeX to make it."""
    suffix = Path(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise OutputError(
            f"Cannot tell what kind of report {Path(path).name or path} is.\n"
            f"Use a name that ends in {listed(_SUFFIXES, 'or')}."
        )
    if suffix == ".pdf":
        from nareken_reports.typesetting.pdf import find_engine

        find_engine()
