"""What LaTeX and Markdown share: a formula from TeX's tokens, with the numbers of its rows."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from nareken_symbolic.core.files import Location
from nareken_symbolic.manuscript.passages import Comment, Kind, Passage, Tag
from nareken_symbolic.syntax.reading.tex.scanner import Tokens, joined

ONE_NUMBER = ("equation", "multline", "dmath", "empheq")
NUMBER_EACH_ROW = ("align", "flalign", "gather", "eqnarray", "alignat", "IEEEeqnarray")
DISPLAYS = (*ONE_NUMBER, *NUMBER_EACH_ROW, "displaymath")

_MARKS = re.compile(
    r"\\label\{(?P<label>[^{}]*)\}|\\tag\*?\s*\{(?P<tag>[^{}]*)\}"
    r"|(?P<silent>\\(?:nonumber|notag))|(?P<row>\\\\)|(?P<open>\\begin)|(?P<close>\\end)|\\."
)
_TYPED_NUMBER = re.compile(
    r"^\s*\((\d+(?:\.\d+)*[a-z]?)\)\s(?![-+*/=^])|(?:\\q?quad|\\eqno|\s\s)\s*\((\w[\w.]*)\)\s*$"
)
_COMMENT = re.compile(r"(?:(?<!\\)%+|<!--+)[ \t]*nareken:[ \t]*(.*?)[ \t]*(?:-->|$)", re.MULTILINE)


def formula(kind: Kind, tokens: Tokens, start: Location) -> Passage:
    """The formula that starts at the location, even if its first token stands on a later line."""
    shown = next((token.location for token in tokens if token.text != " "), start)
    lead = "\n" * (shown.line - start.line) if shown.file == start.file else ""
    first = next((place for place, token in enumerate(tokens) if token.text != " "), 0)
    fault = next((token.fault for token in tokens if token.fault), "")
    return Passage(kind, lead + joined(tokens[first:]), start, fault=fault)


def tags(text: str, environment: str, next_number: Callable[[], str]) -> tuple[Tag, ...]:
    """The number and labels of each row that has any."""
    found: list[Tag] = []
    labels: list[str] = []
    number, is_silent, depth = "", False, 0
    for mark in _MARKS.finditer(text.rstrip().removesuffix("\\\\") + "\\\\"):
        depth += bool(mark["open"]) - bool(mark["close"])
        labels += [mark["label"]] if mark["label"] else []
        number, is_silent = mark["tag"] or number, is_silent or bool(mark["silent"])
        is_last = mark.end() == len(mark.string)
        if is_last or (mark["row"] and not depth and environment.rstrip("*") in NUMBER_EACH_ROW):
            if is_last and (typed := _TYPED_NUMBER.search(text)):
                number = number or typed[1] or typed[2]
            if environment in (*ONE_NUMBER, *NUMBER_EACH_ROW) and not (number or is_silent):
                number = next_number()
            if number or labels:
                found.append(Tag(number, tuple(labels), text.count("\n", 0, mark.start())))
            labels, number, is_silent = [], "", False
    return tuple(found)


def comments(path: Path, text: str, line: int = 1) -> Iterator[Comment]:
    position = 0
    for found in _COMMENT.finditer(text):
        line, position = line + text.count("\n", position, found.start()), found.start()
        yield Comment(found[1], Location(path, line))
