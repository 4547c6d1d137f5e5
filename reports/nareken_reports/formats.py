"""What can be known about a report before the paper is checked."""

from dataclasses import dataclass
from pathlib import Path

from nareken_symbolic.core.errors import OutputError, listed

SUFFIXES = (".tex", ".pdf", ".html", ".docx", ".md")
LANGUAGES = {"en": "English", "nl": "Dutch"}


@dataclass(frozen=True)
class ReportFile:
    """A report to write. A `brief` one is the letter to the authors."""

    path: Path
    brief: bool = False
    language: str = "en"

    def __post_init__(self) -> None:
        """Refuse an unknown suffix or language, or a PDF with no TeX to make it."""
        if self.suffix not in SUFFIXES:
            raise OutputError(
                f"Cannot tell what kind of report {self.path.name or self.path} is.\n"
                f"Use a name that ends in {listed(SUFFIXES, 'or')}."
            )
        if self.language not in tuple(LANGUAGES):
            choices = listed((f"{code} for {name}" for code, name in LANGUAGES.items()), "or")
            raise OutputError(f"There are no reports in {self.language!r}.\nChoose {choices}.")
        if self.suffix == ".pdf":
            from nareken_reports.typesetting.pdf import find_engine

            find_engine()

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()
