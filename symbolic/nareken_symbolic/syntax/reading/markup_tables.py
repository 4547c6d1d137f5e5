"""Tables in Markdown and LaTeX."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from nareken_symbolic.syntax.reading.grid import Row, tidy

WIDEST_SPAN = 1000

_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_OPTION = r"(?:\[[^\]]*\])?"
_SIZED, _UNSIZED = r"(?:tabular[*xy])", r"(?:tabular|longtable|array|tblr|NiceTabular)"
_BOUNDARY = re.compile(
    rf"(?P<begin>\\begin\{{(?:{_SIZED}\}}\s*{_GROUP}|{_UNSIZED}\}})\s*{_OPTION}\s*{_GROUP})"
    rf"|\\end\{{(?:{_SIZED}|{_UNSIZED})\}}"
)
_DECORATION = re.compile(
    rf"\\(?:hline|hdashline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|end(?:last)?foot)"
    rf"(?![A-Za-z]){_OPTION}"
    rf"|\\(?:c(?:mid|)(?:rule|line)|hhline|noalign|(?:row|cell)color|caption|label|[hv]?phantom)"
    rf"\s*{_OPTION}(?:\([lr]*\))?{_GROUP}"
    rf"|\\rule{_OPTION}{_GROUP}{_GROUP}"
)
_TOKEN = re.compile(rf"(?P<end>(?:\\\\\*?|\\tabularnewline){_OPTION})|\\.|[^\\]", re.DOTALL)
_SPANNING = re.compile(rf"\\multicolumn\s*\{{?\s*(\d+)\s*\}}?\s*{_GROUP}\s*\{{(.*)\}}")
_STYLED = re.compile(
    rf"(?:\\(?:textbf|textit|emph|textrm|textsc|mbox|makecell|thead|shortstack){_OPTION}"
    rf"|\\multirow{_OPTION}{_GROUP}(?:{_GROUP}|\*)|\\textcolor{_GROUP})?\s*({_GROUP})"
)
_MARKDOWN_RULE = re.compile(r"[\s|+]*:?[-=]+:?([\s|+]+:?[-=]+:?)*[\s|+]*")
_EMPHASISED = re.compile(r"(\*{1,3}|_{1,2}|`)(.+)\1")


def latex_tables(text: str) -> list[list[Row]]:
    """The rows of each tabular; or of the text itself, if it is only the inside of one."""
    text = re.sub(r"(\\.)|%.*", lambda found: found[1] or "", text)
    bodies = list(_bodies(text))
    if not bodies and re.search(r"^[^&\n]*&.*\\\\\s*(\\\w+\s*)?$", text, re.MULTILINE):
        bodies = [(text, 0)]
    return [list(_latex_rows(body, text.count("\n", 0, start) + 1)) for body, start in bodies]


def markdown_tables(lines: Sequence[str]) -> list[list[Row]]:
    """The rows of each run of lines with bars that has outer bars or a rule under its header."""
    tables = []
    numbered = [(n, line.strip()) for n, line in enumerate(lines, 1) if line.strip()]
    for has_bars, run in groupby(numbered, lambda pair: "|" in pair[1] or _is_border(pair[1])):
        barred = [(number, line) for number, line in run if has_bars and not _is_border(line)]
        for block in _split_at_headers(barred):
            has_rule = bool(_MARKDOWN_RULE.fullmatch(block[1][1]))
            if has_rule or all(line[0] == line[-1] == "|" for _, line in block):
                tables.append(_markdown_rows([block[0], *block[1 + has_rule :]]))
    return tables


def _bodies(text: str) -> Iterator[tuple[str, int]]:
    """The inside of each tabular, and where it starts. One within a cell becomes a group."""
    depth = start = 0
    for boundary in _BOUNDARY.finditer(text):
        if boundary["begin"] and depth == 0:
            start = boundary.end()
        elif not boundary["begin"] and depth == 1:
            body = text[start : boundary.start()]
            yield _BOUNDARY.sub(lambda inner: "{" if inner["begin"] else "}", body), start
        depth = depth + 1 if boundary["begin"] else max(depth - 1, 0)


def _split_at_headers(lines: list[tuple[int, str]]) -> list[list[tuple[int, str]]]:
    """An empty line ends a table only if a header and its rule follow."""
    starts = [
        k
        for k in range(1, len(lines) - 1)
        if lines[k][0] > lines[k - 1][0] + 1 and _MARKDOWN_RULE.fullmatch(lines[k + 1][1])
    ]
    blocks = (lines[start:end] for start, end in pairwise([0, *starts, len(lines)]))
    return [block for block in blocks if len(block) > 1]


def _is_border(line: str) -> bool:
    return bool(re.fullmatch(r"\+[-=+:]{3,}\+", line))


def _markdown_rows(block: Sequence[tuple[int, str]]) -> list[Row]:
    has_outer_bars = all(line.startswith("|") for _, line in block)
    rows = []
    for number, line in block:
        inside = line.removeprefix("|") if has_outer_bars else line
        cells = re.split(r"(?<!\\)\|", re.sub(r"(?<!\\)\|$", "", inside))
        rows.append(Row(number, tuple(markdown_cell(cell) for cell in cells)))
    return [row for row in rows if row.texts]


def markdown_cell(cell: str) -> str:
    """The cell without its emphasis and escapes, and with any formula between dollars."""
    cell = re.sub(r"\$`(.+?)`\$|:math:`(.+?)`", r"$\1\2$", cell)
    cell = tidy(re.sub(r"<br\s*/?>|&nbsp;", " ", cell)).replace("&gt;", ">").replace("&lt;", "<")
    while emphasised := _EMPHASISED.fullmatch(cell):
        cell = emphasised[2]
    return re.sub(r"\\([-+*_|<>])", r"\1", cell)


def _latex_rows(body: str, line: int) -> Iterator[Row]:
    body = _DECORATION.sub(lambda found: "\n" * found[0].count("\n"), body)
    cells, depth, first_line = [""], 0, None
    for token in _TOKEN.finditer(body + r" \\"):
        text = token[0]
        if depth == 0 and token["end"]:
            row = tuple(part for cell in cells for part in _latex_cells(tidy(cell)))
            if any(row):
                yield Row(first_line or line, row)
            cells, first_line = [""], None
        elif depth == 0 and text == "&":
            cells.append("")
        else:
            cells[-1] += " " if token["end"] else text
            depth += (text == "{") - (text == "}")
        if first_line is None and text.strip() and not token["end"]:
            first_line = line
        line += text.count("\n")


def _latex_cells(cell: str) -> list[str]:
    """The cell without its styling, once for each column that it spans."""
    if spanning := _SPANNING.fullmatch(cell):
        return _latex_cells(spanning[2].strip()) * min(int(spanning[1]), WIDEST_SPAN)
    while styled := _STYLED.fullmatch(cell):
        cell = styled[1][1:-1].strip()
    cell = re.sub(r"\\text(greater|less)(?:\{\})?", lambda word: "<>"[word[1] != "less"], cell)
    return [tidy(re.sub(r"\\(?:bfseries|itshape|bf|it|quad)\b|(?<!\\)~", " ", cell))]
