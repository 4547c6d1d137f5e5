"""The formats of a manuscript, each read into the same passages."""

from collections.abc import Callable
from pathlib import Path

from nareken_symbolic.manuscript.formats.latex import read_latex
from nareken_symbolic.manuscript.formats.markdown import read_markdown
from nareken_symbolic.manuscript.formats.notebook import read_notebook
from nareken_symbolic.manuscript.formats.word import read_word
from nareken_symbolic.manuscript.passages import Text

READERS: dict[str, Callable[[Path], Text]] = {
    **dict.fromkeys((".tex", ".ltx", ".latex"), read_latex),
    **dict.fromkeys((".md", ".markdown", ".myst", ".rmd", ".qmd", ".txt"), read_markdown),
    ".ipynb": read_notebook,
    ".docx": read_word,
}


def read_document(path: Path) -> Text:
    """A file with any other suffix is taken for LaTeX."""
    return READERS.get(path.suffix.lower(), read_latex)(path)
