"""Blocks as a Word document, with equations that can be edited."""

import io
import re
import zipfile
from datetime import datetime
from typing import Any, assert_never

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from nareken_reports import blocks
from nareken_reports.blocks import Block, Inline, Report, Text
from nareken_reports.language import locale, verdict_name, words
from nareken_reports.typesetting import columns
from nareken_reports.typesetting.omml import omml
from nareken_symbolic.check.results import Verdict

_COLOURS = {
    Verdict.PROVED: "1B6B3A",
    Verdict.REFUTED: "B3261E",
    Verdict.SUPPORTED: "1F4E8C",
    Verdict.UNDECIDED: "8A5A00",
}
_ALIGNMENTS = {
    "l": WD_ALIGN_PARAGRAPH.LEFT,
    "c": WD_ALIGN_PARAGRAPH.CENTER,
    "r": WD_ALIGN_PARAGRAPH.RIGHT,
}
_TEXT_WIDTH, _LABEL_WIDTH = 16.5, 2.4  # cm
_NOT_IN_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def document(report: Report) -> bytes:
    """The .docx file. It carries no date, so the same report gives the same bytes."""
    writer = _Writer(report)
    saved, undated = io.BytesIO(), io.BytesIO()
    writer.document.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()


class _Writer:
    def __init__(self, report: Report) -> None:
        self.document = _blank(_clean(report.title))
        self._numbers = blocks.equation_numbers(report.blocks)
        self._bookmarks = 0
        self._quiet(self._paragraph(), words("A check of the mathematics of"))
        self._paragraph((report.title,), "Title")
        if report.source:
            self._paragraph().add_run(_clean(report.source)).italic = True
        for block in report.blocks:
            self._block(block)

    def _block(self, block: Block) -> None:
        match block:
            case blocks.Heading(level, title, key):
                self._paragraph((title,), f"Heading {level}", key)
            case blocks.Paragraph(text, introduces, key):
                self._paragraph(text, key=key).paragraph_format.keep_with_next = introduces
            case blocks.Equation(key, formula, name):
                line = self._paragraph((f"({self._numbers[key]})",), "Labelled", key)
                line.add_run("\t")
                self._write(line, formula)
                self._quiet(line, f"\N{EM SPACE}{name}" if name else "")
            case blocks.Entry():
                self._entry(block)
            case blocks.Table():
                for part, widths in columns.fitted(block):
                    self._table(part, widths)
            case blocks.Tally(counts, meanings):
                rows = tuple(((str(n),), (v,), (meanings[v],)) for v, n in counts.items())
                self._table(blocks.Table((), rows, "rll"), [3, 8, 28])
            case blocks.Contents(links):
                for link in links:
                    self._paragraph((link,), "Compact")
            case blocks.Algorithm(lines):
                for depth, text in lines:
                    self._paragraph(text, "Compact").paragraph_format.left_indent = Cm(0.6 * depth)
            case blocks.Gallery(plots):
                for plot in plots:
                    self._figure(plot)
            case _:
                assert_never(block)

    def _entry(self, entry: blocks.Entry) -> None:
        line = self._paragraph(() if entry.number else (entry.verdict,), "Labelled", entry.key)
        if entry.number:
            line.add_run(words("Finding {}", entry.number), "Label").bold = True
        line.paragraph_format.space_before = Pt(9)
        line.paragraph_format.keep_with_next = True
        line.add_run("\t")
        self._write(line, entry.heading)
        for position, (label, text) in enumerate(entry.rows):
            line = self._paragraph(style="Labelled")
            line.paragraph_format.keep_with_next = position < 4
            self._quiet(line, label)
            line.add_run("\t")
            self._write(line, text)
        line.paragraph_format.space_after = Pt(6)
        line.paragraph_format.keep_with_next = entry.introduces

    def _table(self, table: blocks.Table, widths: list[float]) -> None:
        grid = self.document.add_table(0, len(table.align))
        grid.autofit = False
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = Cm(_TEXT_WIDTH * (width + columns.GAP) / columns.LINE)
        if table.groups:
            cells, span = grid.add_row().cells, columns.span(table)
            for number, group in enumerate(table.groups):
                merged = cells[1 + number * span].merge(cells[(number + 1) * span])
                self._cell(merged, group, "c", stays=True)
        lines = [table.header] * bool(table.header) + list(table.rows)
        for position, line in enumerate(lines):
            is_header = bool(table.header) and not position
            for cell, text, align in zip(grid.add_row().cells, line, table.align, strict=True):
                self._cell(cell, text, align, stays=position < min(len(lines) - 1, 8))
                if is_header:
                    for run in cell.paragraphs[0].runs if table.groups else ():
                        run.style = "Label"
                    borders = _element("w:tcBorders")
                    borders.append(_element("w:bottom", val="single", sz="4"))
                    cell._tc.get_or_add_tcPr().append(borders)
        self._paragraph(style="Compact")

    def _cell(self, cell: Any, text: Text, align: str, stays: bool) -> None:
        (line,) = cell.paragraphs
        line.style, line.alignment = "Compact", _ALIGNMENTS[align]
        line.paragraph_format.keep_with_next = stays
        self._write(line, text)
        if len(text) == 1 and isinstance(text[0], blocks.Math):
            line.add_run("\N{ZERO WIDTH SPACE}")  # or Word centres it as a display

    def _figure(self, plot: blocks.Plot) -> None:
        from nareken_reports.typesetting.plots import described, drawn  # slow to import

        line = self._paragraph()
        line.paragraph_format.keep_with_next = True
        width = Cm(_TEXT_WIDTH * (1 if plot.is_wide else 0.55))
        picture = line.add_run().add_picture(io.BytesIO(drawn(plot, "png")), width=width)
        picture._inline.docPr.set("descr", _clean(described(plot)))
        self._paragraph(plot.caption)

    def _paragraph(self, text: Text = (), style: str = "Normal", key: str = "") -> Any:
        line = self.document.add_paragraph(style=style)
        if key:
            self._bookmarks += 1
            line._p.append(_element("w:bookmarkStart", id=str(self._bookmarks), name=_name(key)))
            line._p.append(_element("w:bookmarkEnd", id=str(self._bookmarks)))
        self._write(line, text)
        return line

    def _write(self, line: Any, text: Text) -> None:
        for part in text:
            self._inline(line, part)

    def _inline(self, line: Any, part: Inline) -> None:
        match part:
            case Verdict():
                run = line.add_run(verdict_name(part).upper(), "Label")
                run.bold, run.font.color.rgb = True, RGBColor.from_string(_COLOURS[part])
            case str():
                line.add_run(_clean(part))
            case blocks.Math(tex):
                for position, piece in enumerate(omml(tex)):
                    if position:
                        line.add_run(" ")
                    line._p.append(parse_xml(piece))
            case blocks.Strong(text):
                line.add_run(_clean(text)).bold = True
            case blocks.Link(key, text):
                run, link = line.add_run(_clean(text)), _element("w:hyperlink", anchor=_name(key))
                run.font.color.rgb = RGBColor.from_string(_COLOURS[Verdict.SUPPORTED])
                link.append(run._r)
                line._p.append(link)
            case blocks.EquationNumber(key):
                self._inline(line, blocks.Link(key, f"({self._numbers[key]})"))
            case _:
                assert_never(part)

    def _quiet(self, line: Any, text: str) -> None:
        line.add_run(_clean(text), "Label")


def _blank(title: str) -> Any:
    """An A4 document with page numbers, and the styles that the report uses."""
    blank: Any = docx.Document()
    about, page, styles = blank.core_properties, blank.sections[0], blank.styles
    about.title, about.author, about.comments = title[:255], "", ""
    about.created = about.modified = datetime(2000, 1, 1)
    page.page_width, page.page_height = Cm(21), Cm(29.7)
    page.left_margin = page.right_margin = page.top_margin = Cm((21 - _TEXT_WIDTH) / 2)
    page.footer.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
    page.footer.paragraphs[0]._p.append(_element("w:fldSimple", instr="PAGE"))

    normal = styles["Normal"]
    normal.font.name, normal.font.size = "Times New Roman", Pt(10.5)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(6), 1
    normal.element.get_or_add_rPr().append(_element("w:lang", val=locale().language))
    styles["Title"].font.size = Pt(20)
    label = styles.add_style("Label", WD_STYLE_TYPE.CHARACTER).font
    label.name, label.size, label.color.rgb = "Arial", Pt(8), RGBColor.from_string("5C5C5C")
    for name in ("Compact", "Labelled"):
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.paragraph_format.space_after = normal, Pt(2)
    hanging = styles["Labelled"].paragraph_format
    hanging.left_indent, hanging.first_line_indent = Cm(_LABEL_WIDTH), Cm(-_LABEL_WIDTH)
    hanging.tab_stops.add_tab_stop(Cm(_LABEL_WIDTH))
    return blank


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})


def _name(key: str) -> str:
    return key.replace("-", "_")


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)
