"""The text cells of a Jupyter notebook. A location is a line of the .ipynb file itself."""

import json
import re
from pathlib import Path
from typing import Any

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.manuscript.formats.markdown import MarkdownReader
from nareken_symbolic.manuscript.passages import Text
from nareken_symbolic.syntax.reading.text import read_text

_SOURCE = re.compile(r'(?<!\\)"source"\s*:\s*(?:\[\s*)?')


def read_notebook(path: Path) -> Text:
    content = read_text(path)
    try:
        cells = [(cell["cell_type"], _source(cell)) for cell in json.loads(content)["cells"]]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise ReadError(
            f"{path.name} is not a notebook of version 4.\nOpen it in Jupyter, and save it again."
        ) from None
    reader, line, position = MarkdownReader(path), 1, 0
    starts = [found.end() for found in _SOURCE.finditer(content)]
    is_laid_out = len(starts) == len(cells) and content.count("\n") > len(cells)
    for number, (kind, source) in enumerate(cells):
        if is_laid_out:
            line, position = line + content.count("\n", position, starts[number]), starts[number]
        if kind == "markdown":
            reader.read(source, line)
        if not is_laid_out:  # all on one line of the file: count the lines of the cells instead
            line += source.count("\n") + 1
    return reader.text()


def _source(cell: Any) -> str:
    text = "".join(cell["source"]).replace("\r\n", "\n")
    return text.encode(errors="replace").decode()
