"""Writing a report to a file."""

import re
import shutil
import tempfile
import zlib
from pathlib import Path

from nareken_reports.content.report import report
from nareken_reports.formats import require_writable
from nareken_reports.typesetting import html, latex, pdf
from nareken_symbolic.check.results import Results
from nareken_symbolic.core.files import FileName, whole_file, write_text


def write_report(results: Results, path: FileName) -> Path:
    """Write .tex (with its figures in a folder beside it), .pdf or .html."""
    file = Path(path).expanduser()
    require_writable(file)
    _WRITERS[file.suffix.lower()](results, file)
    return file


def _write_tex(results: Results, file: Path) -> None:
    tex, figures = latex.document(report(results), _plain_name(file.stem))
    with whole_file(file) as scratch:
        scratch.write_text(tex, encoding="utf-8", newline="\n")
        for name, picture in figures.items():
            with whole_file(file.parent / name) as figure:
                figure.write_bytes(picture)


def _write_pdf(results: Results, file: Path) -> None:
    engine = pdf.find_engine()
    with tempfile.TemporaryDirectory() as folder:
        tex = Path(folder, "report.tex")
        _write_tex(results, tex)
        compiled = pdf.compiled(engine, tex)
        with whole_file(file) as scratch:
            shutil.copyfile(compiled, scratch)


def _write_html(results: Results, file: Path) -> None:
    write_text(file, html.page(report(results)))


def _plain_name(stem: str) -> str:
    """A name that TeX takes in a path and a label, and that differs for different stems."""
    plain = re.sub(r"[^A-Za-z0-9-]", "-", stem)
    return plain if plain == stem else f"{plain}-{zlib.crc32(stem.encode(errors='replace')):08x}"


_WRITERS = {".tex": _write_tex, ".pdf": _write_pdf, ".html": _write_html}
