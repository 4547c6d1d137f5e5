"""Writing a report to a file."""

import re
import shutil
import tempfile
import zlib
from collections.abc import Mapping
from pathlib import Path

from nareken_reports.blocks import Report
from nareken_reports.content.manuscript import manuscript_report
from nareken_reports.content.report import letter, report
from nareken_reports.formats import ReportFile
from nareken_reports.language import localised
from nareken_reports.typesetting import html, latex, markdown, pdf
from nareken_symbolic.check.results import Results
from nareken_symbolic.check.steps.results import ManuscriptResults
from nareken_symbolic.check.time_limits import optional_parts
from nareken_symbolic.core.files import whole_file, write_text


def write_report(results: Results, target: ReportFile, time_limit: float = 10) -> Path:
    """Write the report. Figures of .tex and .md go in a folder beside it.

    A figure, table or listing that takes over `time_limit` seconds to compute is left out.
    """
    file = target.path.expanduser()
    with localised(results.document, target.language), optional_parts(time_limit):
        _WRITERS[target.suffix](_content(results, target), file)
    return file


def _content(results: Results, target: ReportFile) -> Report:
    if isinstance(results, ManuscriptResults):
        return manuscript_report(results, target.brief, has_text=target.suffix == ".html")
    return letter(results) if target.brief else report(results)


def _write_tex(content: Report, file: Path) -> None:
    _write_with_figures(file, *latex.document(content, _plain_name(file.stem)))


def _write_markdown(content: Report, file: Path) -> None:
    _write_with_figures(file, *markdown.document(content, _plain_name(file.stem)))


def _write_with_figures(file: Path, text: str, figures: Mapping[str, bytes]) -> None:
    with whole_file(file) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")
        for name, picture in figures.items():
            with whole_file(file.parent / name) as figure:
                figure.write_bytes(picture)


def _write_pdf(content: Report, file: Path) -> None:
    engine = pdf.find_engine()
    with tempfile.TemporaryDirectory() as folder:
        tex = Path(folder, "report.tex")
        _write_tex(content, tex)
        compiled = pdf.compiled(engine, tex)
        with whole_file(file) as scratch:
            shutil.copyfile(compiled, scratch)


def _write_html(content: Report, file: Path) -> None:
    write_text(file, html.page(content))


def _write_word(content: Report, file: Path) -> None:
    from nareken_reports.typesetting import word  # slow to import

    with whole_file(file) as scratch:
        scratch.write_bytes(word.document(content))


def _plain_name(stem: str) -> str:
    """A name that TeX takes in a path and a label, and that differs for different stems."""
    plain = re.sub(r"[^A-Za-z0-9-]", "-", stem)
    return plain if plain == stem else f"{plain}-{zlib.crc32(stem.encode(errors='replace')):08x}"


_WRITERS = {
    ".tex": _write_tex,
    ".pdf": _write_pdf,
    ".html": _write_html,
    ".docx": _write_word,
    ".md": _write_markdown,
}
