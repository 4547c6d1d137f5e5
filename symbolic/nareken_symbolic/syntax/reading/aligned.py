"""Tables whose columns are set apart by spaces."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from nareken_symbolic.syntax.reading.grid import Row, tidy
from nareken_symbolic.syntax.reading.markup_tables import markdown_cell

Span = tuple[int, int]
Fields = list[re.Match[str]]

_PHRASE = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(r"\S+")
_RULE = re.compile(r"\s*[-=_─━]{4,}[-=_─━+\s]*")
_BROKEN_RULE = re.compile(r"(?=.*[-=]{3}) *[-=]{2,}( +[-=]{2,})+\s*|=+( +=+)+\s*")
_CAPTION = re.compile(r"\s*(Table)?: |\.\. ")
# As R prints them: one space before the widest number of a column. It marks no thousands here.
_CLOSE_NUMBERS = re.compile(r"^[-+\d.,e\s]*\d (?!\d{3}(?!\d))-?\d[-+\d.,e\s]*$")


def aligned_rows(lines: Sequence[str]) -> list[Row]:
    """The rows; a row with empty cells is `placed` only if the layout shows which they are."""
    if rows := _ruled_rows(lines):
        return rows
    texts = {
        number: line.expandtabs().replace("\xa0", " ")
        for number, line in enumerate(lines, 1)
        if line.strip() and not _RULE.fullmatch(line)
    }
    is_padded = sum("  " in text.strip() for text in texts.values()) >= len(texts) / 2
    is_padded = is_padded and not any(map(_CLOSE_NUMBERS.search, texts.values()))
    pattern = _PHRASE if is_padded else _WORD
    fields = {number: list(pattern.finditer(text)) for number, text in texts.items()}
    split = [line for line in fields.values() if len(line) > 1]
    columns = _columns(split) if is_padded and split else []
    return [_row(number, line, columns) for number, line in fields.items()]


def _ruled_rows(lines: Sequence[str]) -> list[Row]:
    """The rows, if a broken rule shows the columns, as from pandoc or in reStructuredText."""
    rules = {line.rstrip() for line in lines if _BROKEN_RULE.fullmatch(line)}
    if len(rules) != 1:
        return []
    starts = [0, *[dashes.start() for dashes in _WORD.finditer(rules.pop())][1:]]
    rows = []
    for number, line in enumerate(lines, 1):
        if not line.strip() or _RULE.fullmatch(line) or _BROKEN_RULE.fullmatch(line):
            continue
        if any(line[start - 1 : start].strip() for start in starts[1:]) or _CAPTION.match(line):
            if not (_CAPTION.match(line) or re.search(r"[^\W\d]{3}.* \w{2}", tidy(line))):
                return []  # this is no sentence, so the cells do not keep to the rule
            rows.append(Row(number, (tidy(line),), placed=False))
        else:
            cells = (line[start:end] for start, end in pairwise([*starts, len(line)]))
            rows.append(Row(number, tuple(map(markdown_cell, cells))))
    return rows


def _columns(lines: Sequence[Fields]) -> list[Span]:
    """The stretches between the gutters of all lines or, failing that, of the usual lines."""
    counts = Counter(map(len, lines))
    usual = max(counts, key=lambda count: (counts[count], count))
    for chosen in (lines, [line for line in lines if len(line) == usual]):
        columns = _merged([field.span() for line in chosen for field in line])
        is_tight = len(columns) == max(map(len, chosen)) or len(set(map(len, chosen))) > 1
        is_indented = any(line[0].start() > columns[0][1] for line in chosen)
        if (is_tight or is_indented) and all(_positions(line, columns) for line in chosen):
            return columns
    return []


def _merged(spans: list[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _positions(line: Fields, columns: Sequence[Span]) -> list[int]:
    """The column of each field; nothing unless each has a column to itself."""
    under = [
        [k for k, (start, end) in enumerate(columns) if start < field.end() and field.start() < end]
        for field in line
    ]
    positions = [found[0] for found in under if len(found) == 1]
    return positions if len(set(positions)) == len(line) else []


def _row(number: int, line: Fields, columns: Sequence[Span]) -> Row:
    texts = tuple(field[0] for field in line)
    if not (positions := _positions(line, columns)):
        return Row(number, texts, placed=False)
    cells = dict(zip(positions, texts, strict=True))
    return Row(number, tuple(cells.get(column, "") for column in range(len(columns))))
