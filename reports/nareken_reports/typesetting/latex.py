"""Blocks as LaTeX. The commands that start with \\nk are defined in templates/report.tex."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import assert_never

from nareken_reports import blocks
from nareken_reports.blocks import Block, Inline, Report, Text
from nareken_reports.language import (
    verdict_name,
    words,
)
from nareken_reports.typesetting import columns
from nareken_reports.typesetting.breaking import pieces
from nareken_reports.typesetting.escaping import escaped, escaped_math
from nareken_reports.typesetting.templating import filled
from nareken_symbolic.check.results import Verdict

_ROOM = 33.0  # em: the widest piece of a formula in running text
_SHORT_TABLE = 10  # rows: it stays on one page
_TALL = re.compile(r"\\(?:frac|sum|prod|binom)")
_ALIGNMENTS = {"l": r"\raggedright", "c": r"\centering", "r": r"\raggedleft"}


def document(report: Report, name: str) -> tuple[str, dict[str, bytes]]:
    """The .tex file, and its figures by relative path. `name` keeps them and the labels apart
    from those of another report."""
    writer = _Writer(name)
    parts = {
        "body": "\n\n".join(writer.paragraphs(report.blocks)),
        "title": _words(report.title, _ROOM / 2),
        "preface": escaped(words("A check of the mathematics of")),
        "source": _words(report.source, _ROOM),
    }
    has_greek = any("T@LGR" in part for part in parts.values())
    tex = filled("report.tex", **parts, has_greek=has_greek, bookmark=_bookmark(report.title))
    return tex, writer.figures


class _Writer:
    def __init__(self, name: str) -> None:
        self._name = name
        self.figures: dict[str, bytes] = {}

    def paragraphs(self, content: Sequence[Block]) -> Iterator[str]:
        """A block that introduces others asks for the room that they need together."""
        is_introduced = False
        for position, block in enumerate(content):
            lines = 0 if is_introduced else _lines_together(content[position : position + 4])
            yield rf"\nkroom{{{lines}}}" * (lines > 2) + self._block(block)
            is_introduced = _introduces(block)

    def _block(self, block: Block) -> str:
        match block:
            case blocks.Heading():
                return self._heading(block)
            case blocks.Paragraph(text, introduces, key):
                tex = self._anchor(key) + self._text(text)
                return rf"\smallskip {tex}\par\nopagebreak" if introduces else tex
            case blocks.Equation(key, formula, name):
                formula_and_name = f"{{{self._text(formula)}}}{{{_words(name, _ROOM)}}}"
                return rf"\nkequation{{{self._label(key)}}}{formula_and_name}"
            case blocks.Entry():
                return "\n".join(self._entry(block))
            case blocks.Table():
                return "\n".join(
                    line for part in columns.fitted(block) for line in self._table(*part)
                )
            case blocks.Tally(counts, meanings):
                tiles = (
                    rf"\nktile{{{v}}}{{{n}\enspace{_verdict(v)}}}{{{escaped(meanings[v])}}}"
                    for v, n in counts.items()
                )
                return "\\hbox to\\linewidth{%\n" + "\\hss\n".join(tiles) + r"}\medskip"
            case blocks.Contents(links):
                return "\n".join(map(self._contents_line, links))
            case blocks.Algorithm(lines, is_code):
                body = (
                    rf"\nkline{{{1.5 * depth}}}{{{self._text(line, 28)}}}" for depth, line in lines
                )
                return "\n".join([r"{\small" + r"\ttfamily" * is_code, *body, "}"])
            case blocks.Gallery(plots):
                return "\n".join(self._gallery(plots))
        assert_never(block)

    def _heading(self, heading: blocks.Heading) -> str:
        command = r"\section*" if heading.level == 1 else r"\subsection*"
        tex = f"{command}{{{_words(heading.title, _ROOM / 2)}}}"
        label = self._label(heading.key)
        if heading.key:
            tex += rf"\nkanchor{{{label}}}"
        if heading.level == 1:
            tex += rf"\nkbookmark{{{label}}}{{{_bookmark(heading.title)}}}"
        return tex

    def _entry(self, entry: blocks.Entry) -> Iterator[str]:
        yield r"\begin{nkentry}"
        heading = self._anchor(entry.key) + self._text(entry.heading)
        mark = (
            rf"\nkfinding{{{words('Finding {}', entry.number)}}}"
            if entry.number
            else _verdict(entry.verdict)
        )
        yield rf"\item[{mark}]{heading}\par\nopagebreak"
        rows = [(rf"\nkquiet{{{escaped(label)}}}", self._text(text)) for label, text in entry.rows]
        if columns.is_side_by_side(entry):
            (label, left), (other, right) = rows[:2]
            rows[:2] = [(label, rf"\nkbeside{{{left}}}{{{other}}}{{{right}}}")]
        yield from (rf"\item[{label}] {text}" for label, text in rows)
        yield r"\end{nkentry}"

    def _table(self, table: blocks.Table, widths: list[float]) -> Iterator[str]:
        def line(cells: tuple[Text, ...], style: str = "{}") -> str:
            texts = (self._text(cell, room) for cell, room in zip(cells, widths, strict=True))
            return " & ".join(map(style.format, texts)) + r" \tabularnewline"

        yield rf"{{\nksize{{{sum(widths) + columns.GAP * len(widths):.2f}}}"
        yield rf"\begin{{longtable}}[l]{{{''.join(map(_column, table.align, widths))}}}"
        yield r"\toprule"
        if table.groups:
            yield from self._groups(table, widths)
        yield line(table.header, r"\nkquiet{{{}}}" if table.groups else "{}") + r" \midrule\endhead"
        yield r"\bottomrule\endfoot"
        for number, row in enumerate(table.rows, 1):
            stays_with_next = number < min(3, len(table.rows)) or number == len(table.rows) - 1
            yield line(row) + "*" * stays_with_next
        yield r"\end{longtable}}"

    def _groups(self, table: blocks.Table, widths: list[float]) -> Iterator[str]:
        span, cells, rules = columns.span(table), [""], ""
        for number, group in enumerate(table.groups):
            first = 1 + number * span
            room = sum(widths[first : first + span]) + columns.GAP * (span - 1)
            heading = self._text(group, room)
            cells.append(rf"\multicolumn{{{span}}}{{{_column('c', room)}}}{{{heading}}}")
            rules += rf"\cmidrule(lr){{{first + 1}-{first + span}}}"
        yield " & ".join(cells) + rf" \tabularnewline{rules}"

    def _contents_line(self, link: blocks.Link) -> str:
        page = rf"\nobreak\dotfill\nobreak\pageref{{{self._label(link.key)}}}"
        return rf"\nkline{{0}}{{{self._inline(link, _ROOM)}{page}}}"

    def _gallery(self, plots: tuple[blocks.Plot, ...]) -> Iterator[str]:
        from nareken_reports.typesetting.plots import drawn  # matplotlib is slow to import

        is_line_open = False
        for plot in plots:
            path = f"{self._name}-figures/figure-{len(self.figures) + 1}.pdf"
            self.figures[path] = drawn(plot, "pdf")
            joins = is_line_open and not plot.is_wide
            is_line_open = not (joins or plot.is_wide)
            share = 1 if plot.is_wide else 0.48
            caption = self._text(plot.caption, share * _ROOM)
            yield r"\hfill" if joins else r"\par\medskip"
            yield rf"\nkplot{{{share}}}{{{path}}}{{{caption}}}%"
        yield r"\par\medskip"

    def _text(self, text: Text, room: float = _ROOM) -> str:
        return "".join(self._inline(part, room) for part in text)

    def _inline(self, part: Inline, room: float) -> str:
        match part:
            case Verdict():
                return _verdict(part)
            case str():
                return _words(part, room)
            case blocks.Math(tex):
                return _formula(tex, room)
            case blocks.Strong(text):
                return rf"\textbf{{{_words(text, room)}}}"
            case blocks.Link(key, text, paged):
                page = rf", {words('page')}~\pageref{{{self._label(key)}}}" * paged
                return rf"\nklink{{{self._label(key)}}}{{{_words(text, room)}}}{page}"
            case blocks.EquationNumber(key):
                return rf"\eqref{{{self._label(key)}}}"
        assert_never(part)

    def _anchor(self, key: str) -> str:
        return rf"\leavevmode\nkanchor{{{self._label(key)}}}" if key else ""

    def _label(self, key: str) -> str:
        return f"nk-{self._name}-{key}"


def _verdict(verdict: Verdict) -> str:
    return rf"\nkverdict{{{verdict}}}{{{verdict_name(verdict)}}}"


def _introduces(block: Block) -> bool:
    is_marked = isinstance(block, blocks.Paragraph | blocks.Entry) and block.introduces
    return is_marked or isinstance(block, blocks.Heading)


def _lines_together(content: Sequence[Block]) -> int:
    """About how many lines belong on one page, from the start of the first block."""
    first, *others = content
    match first:
        case blocks.Heading():
            lines = 3
        case blocks.Entry():
            lines = min(2 + len(first.rows) * (2 if first.number else 1), 9 if first.number else 7)
        case blocks.Table():
            lines = 4 + (len(first.rows) * 5 // 4 if len(first.rows) <= _SHORT_TABLE else 4)
        case blocks.Contents():
            lines = min(len(first.links) + 2, 16)
        case blocks.Gallery():
            lines = 15
        case _:
            lines = 2
    if _introduces(first) and others:
        lines += _lines_together(others)
    return lines


def _column(align: str, width: float) -> str:
    return rf">{{{_ALIGNMENTS[align]}}}p{{{width:.2f}\nkem}}"


def _formula(tex: str, room: float) -> str:
    """Only a piece that comes near the width of the line needs TeX to measure it."""
    cut = [
        rf"\nkfit{{{escaped_math(piece.tex)}}}"
        if piece.width > room / 2 + 2
        else escaped_math(piece.tex)
        for piece in pieces(tex, room)
    ]
    style = r"\displaystyle " if _TALL.search(tex) else ""
    return "$" + style + "\\allowbreak\n".join(cut) + "$"


def _words(text: str, room: float) -> str:
    """Text in which a word that is too long for the line can break anywhere."""
    parts = re.split(r"(\s+)", unicodedata.normalize("NFC", text))
    if all(columns.text_width(word) <= room for word in parts):
        return escaped(text)
    return "".join(
        r"\allowbreak{}".join(map(escaped, word))
        if columns.text_width(word) > room
        else escaped(word)
        for word in parts
    )


def _bookmark(title: str) -> str:
    letters = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    return " ".join(re.sub(r"[^A-Za-z0-9.,:;?!()/+'-]", " ", letters).split())
