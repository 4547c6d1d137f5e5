"""Blocks as HTML that needs no script and no network."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape
from typing import assert_never

from nareken_reports import blocks
from nareken_reports.blocks import Block, Inline, Report, Text
from nareken_reports.language import (
    locale,
    verdict_name,
    words,
)
from nareken_reports.typesetting.columns import is_side_by_side, span
from nareken_reports.typesetting.mathml import mathml
from nareken_reports.typesetting.templating import filled
from nareken_symbolic.check.results import Verdict


def page(report: Report) -> str:
    """A whole file."""
    body = _Writer(report.blocks, is_linked=True).body()
    return filled(
        "report.html",
        title=escape(report.title),
        source=escape(report.source),
        body=body,
        language=locale().language,
        preface=escape(words("A check of the mathematics of")),
    )


def embedded(content: Sequence[Block]) -> str:
    """An element for another's page. It has no anchors, as several may stand on that page."""
    return filled("embedded.html", body=_Writer(content, is_linked=False).body())


class _Writer:
    def __init__(self, content: Sequence[Block], is_linked: bool) -> None:
        self._content = content
        self._is_linked = is_linked
        self._numbers = blocks.equation_numbers(content)

    def body(self) -> str:
        return "\n".join(map(self._block, self._content))

    def _block(self, block: Block) -> str:
        match block:
            case blocks.Heading(level, title, key):
                return self._anchored(f"h{level + 1}", key, escape(title))
            case blocks.Paragraph(text, _, key):
                return self._anchored("p", key, self._text(text))
            case blocks.Equation(key, formula, name):
                number = _tag("span", f"({self._numbers[key]})")
                parts = (
                    number + _tag("div.formula", self._text(formula)) + _tag("small", escape(name))
                )
                return self._anchored("div.equation", key, parts)
            case blocks.Entry():
                return self._entry(block)
            case blocks.Table():
                return _tag("div.scrolls", self._table(block))
            case blocks.Tally(counts, meanings):
                tiles = (
                    _tag(
                        f"div.{v}",
                        f"<b>{n}</b> {self._inline(v)}{_tag('small', escape(meanings[v]))}",
                    )
                    for v, n in counts.items()
                )
                return _tag("div.tally", "".join(tiles))
            case blocks.Contents(links):
                return _tag("nav", _tag("ul", _each("li", (self._inline(link) for link in links))))
            case blocks.Algorithm(lines, is_code):
                shown = (
                    f'<div style="margin-left:{1.5 * depth}em">{self._text(line)}</div>'
                    for depth, line in lines
                )
                return _tag("div.algorithm" + ".code" * is_code, "\n".join(shown))
            case blocks.Gallery(plots):
                return _tag("div.gallery", "\n".join(map(self._figure, plots)))
        assert_never(block)

    def _entry(self, entry: blocks.Entry) -> str:
        mark = (
            _tag("b", words("Finding {}", entry.number))
            if entry.number
            else self._inline(entry.verdict)
        )
        rows = [(mark, entry.heading)]
        rows += [(escape(label), text) for label, text in entry.rows]
        items = (_tag("dt", label) + _tag("dd", self._text(text)) for label, text in rows)
        return self._anchored(
            "dl" + ".beside" * is_side_by_side(entry), entry.key, "\n".join(items)
        )

    def _table(self, table: blocks.Table) -> str:
        def row(tag: str, cells: tuple[Text, ...]) -> str:
            pairs = zip(table.align, cells, strict=True)
            return "".join(_tag(f"{tag}.{align}", self._text(cell)) for align, cell in pairs)

        head = _tag("tr.under" if table.groups else "tr", row("th", table.header))
        if table.groups:
            groups = (
                f'<th class="group" colspan="{span(table)}">{self._text(g)}</th>'
                for g in table.groups
            )
            head = _tag("tr", "<td></td>" + "".join(groups)) + head
        body = _each("tr", (row("td", cells) for cells in table.rows))
        return _tag("table", _tag("thead", head) + _tag("tbody", body))

    def _figure(self, plot: blocks.Plot) -> str:
        from nareken_reports.typesetting.plots import described, drawn  # slow to import

        data = b64encode(drawn(plot, "svg")).decode()
        image = f'<img alt="{escape(described(plot))}" src="data:image/svg+xml;base64,{data}">'
        caption = _tag("figcaption", self._text(plot.caption))
        return _tag("figure" + ".wide" * plot.is_wide, image + caption)

    def _text(self, text: Text) -> str:
        return "".join(map(self._inline, text))

    def _inline(self, part: Inline) -> str:
        match part:
            case Verdict():
                return _tag(f"span.verdict.{part}", verdict_name(part))
            case str():
                return escape(part)
            case blocks.Math(tex):
                return mathml(tex)
            case blocks.Strong(text):
                return _tag("strong", escape(text))
            case blocks.Link(key, text):
                return f'<a href="#{key}">{escape(text)}</a>' if self._is_linked else escape(text)
            case blocks.EquationNumber(key):
                return self._inline(blocks.Link(key, f"({self._numbers[key]})"))
        assert_never(part)

    def _anchored(self, selector: str, key: str, inside: str) -> str:
        return _tag(selector, inside, f' id="{key}"' if key and self._is_linked else "")


def _tag(selector: str, inside: str, attributes: str = "") -> str:
    """An element from its name and classes, such as "div.tally"."""
    name, *classes = selector.split(".")
    if classes:
        attributes += f' class="{" ".join(classes)}"'
    return f"<{name}{attributes}>{inside}</{name}>"


def _each(selector: str, insides: Iterable[str]) -> str:
    return "\n".join(_tag(selector, inside) for inside in insides)
