"""Blocks as Markdown, with the tables and $formulas$ that GitHub, Quarto and pandoc read."""

import re
from collections.abc import Iterator, Sequence
from typing import assert_never

from nareken_reports import blocks
from nareken_reports.blocks import Block, Inline, Report, Text
from nareken_reports.language import verdict_name, words
from nareken_reports.typesetting.columns import span
from nareken_symbolic.check.results import Verdict

_MARKUP = re.compile(r"[\\`*\[\]<>|$~#]|(?<![^\W_])_|_(?![^\W_])|&(?=#?\w+;)")
_LIST_MARK = re.compile(r"^(\d*)([-+.)=])(?=\s|$|[-=])")
_RULES = {"l": ":--", "c": ":-:", "r": "--:"}
# Markdown gets at these before the formula is typeset.
_IN_FORMULAS = {r"\|": r"\Vert ", "|": r"\vert ", "<": r"\lt ", ">": r"\gt ", "*": r"\ast "}


def document(report: Report, name: str) -> tuple[str, dict[str, bytes]]:
    """The .md file, and its figures by relative path."""
    writer = _Writer(report.blocks, name)
    opening = [f"{words('A check of the mathematics of')}", f"# {_escaped(report.title)}"]
    opening += [f"*{_escaped(report.source).strip()}*"] * bool(report.source.strip())
    body = (paragraph for block in report.blocks for paragraph in writer.paragraphs(block))
    return "\n\n".join([*opening, *body]) + "\n", writer.figures


class _Writer:
    def __init__(self, content: Sequence[Block], name: str) -> None:
        self._name = name
        self._numbers = blocks.equation_numbers(content)
        self._is_linked = any(isinstance(block, blocks.Contents) for block in content)
        self.figures: dict[str, bytes] = {}

    def paragraphs(self, block: Block) -> Iterator[str]:
        match block:
            case blocks.Heading(level, title, key):
                yield f"{'#' * (level + 1)} {self._anchor(key)}{_escaped(title)}"
            case blocks.Paragraph(text, _, key):
                yield self._anchor(key) + _LIST_MARK.sub(r"\1\\\2", self._text(text).strip())
            case blocks.Equation(key, formula, name):
                named = f" — {_escaped(name)}" if name else ""
                yield f"({self._numbers[key]}) {self._text(formula)}{named}"
            case blocks.Entry(verdict, heading, rows, key):
                mark = (
                    f"**{words('Finding {}', block.number)}.**"
                    if block.number
                    else self._inline(verdict)
                )
                yield f"{self._anchor(key)}{mark} {self._text(heading)}"
                yield "\n".join(
                    f"- *{label}:* {self._text(text)}" if label else f"  {self._text(text)}"
                    for label, text in rows
                )
            case blocks.Table():
                yield self._table(block)
            case blocks.Tally(counts, meanings):
                yield "\n".join(
                    f"- {n} {self._inline(v)}: {meanings[v]}" for v, n in counts.items()
                )
            case blocks.Contents(links):
                yield "\n".join(f"- {self._inline(link)}" for link in links)
            case blocks.Algorithm(lines):
                yield "\\\n".join("\N{EM SPACE}" * 2 * n + self._text(line) for n, line in lines)
            case blocks.Gallery(plots):
                for plot in plots:
                    yield from (self._figure(plot), self._text(plot.caption))
            case _:
                assert_never(block)

    def _table(self, table: blocks.Table) -> str:
        """Markdown has one row of headings, so each says which group it is in."""
        header = list(table.header)
        for column in range(1, len(header) if table.groups else 0):
            header[column] = (*table.groups[(column - 1) // span(table)], " ", *header[column])
        head, *rows = ([self._text(cell) for cell in row] for row in (header, *table.rows))
        lines = [head, [_RULES[align] for align in table.align], *rows]
        return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)

    def _figure(self, plot: blocks.Plot) -> str:
        from nareken_reports.typesetting.plots import described, drawn  # slow to import

        path = f"{self._name}-figures/figure-{len(self.figures) + 1}.svg"
        self.figures[path] = drawn(plot, "svg")
        return f"![{_escaped(described(plot))}]({path})"

    def _text(self, text: Text) -> str:
        return "".join(map(self._inline, text))

    def _inline(self, part: Inline) -> str:
        match part:
            case Verdict():
                return f"**{verdict_name(part).upper()}**"
            case str():
                return _escaped(part)
            case blocks.Math(tex):
                safe = re.sub(r"\\.|.", lambda found: _IN_FORMULAS.get(found[0], found[0]), tex)
                return f"${safe.strip()}$"
            case blocks.Strong(text):
                return f"**{_escaped(text).strip()}**"
            case blocks.Link(key, text):
                return f"[{_escaped(text)}](#{key})"
            case blocks.EquationNumber(key):
                return f"({self._numbers[key]})"
        assert_never(part)

    def _anchor(self, key: str) -> str:
        return f'<a id="{key}"></a>' if key and self._is_linked else ""


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", re.sub(r"[^\S\xa0]+", " ", text))
