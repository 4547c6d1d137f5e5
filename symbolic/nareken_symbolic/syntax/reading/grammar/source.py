"""The text of a formula: its dialect, its equation number, and errors that point into it."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.files import Location
from nareken_symbolic.syntax.reading.grammar.decorations import undecorated
from nareken_symbolic.syntax.reading.grammar.rows import OPERATOR, RELATION, ends_open

MAX_LENGTH = 20_000
MAX_NESTING = 40
_SHOWN = 45  # characters on each side of an error

_WIDE = r"(?:\\q?quad|\\hspace\*?\{[^{}]*\}|\\hfill|\\eqno|\t|\n|\ {3})"
_NUMBER = r"\((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?['′]?\)"
_TAG = r"\\(?:text|mbox)\{\s*\([A-Z]{2,}\d*\)\}"
_ENDING = r"(?:[\s.,;$~]|\\[\]),;: ]|\\end\{\w+\*?\})*$"
_FIRST_NUMBER = re.compile(rf"^(?:[\s$]|\\\[)*+(?P<label>{_NUMBER})(?P<wide>\ ?{_WIDE})?")
_LAST_NUMBER = re.compile(
    rf"(?:{_WIDE}|[.,;]\ |\$)\ {{0,2}}(?P<label>{_NUMBER}|{_TAG})(?={_ENDING})"
)
_UNBRACED_SCRIPT = re.compile(r"(?<!\\)(?:[_^]\s*\d[.,]?\d|\^\s*-[\w\\(])")
_LOST_BACKSLASH = re.compile(
    r"[\a\b\f\v]|\t(?:au|imes|heta|ilde|ext|frac)(?![a-z])|\r(?:ho|ight)|(?<!\r)\n(?:u|eq)\b"
)


class Quotation(str):
    """Text from a manuscript, which is therefore LaTeX, and the line where it starts."""

    location: Location


def quoted(text: str, location: Location | None = None) -> Quotation:
    quotation = Quotation(text)
    quotation.location = location or Location(Path(), 1)
    return quotation


@dataclass(frozen=True)
class Source:
    text: str
    decimal: str | None = None

    @cached_property
    def is_latex(self) -> bool:
        return isinstance(self.text, Quotation) or re.search(r"[\\$]|[_^]\{", self.text) is not None

    @cached_property
    def is_program(self) -> bool:
        return not self.is_latex and re.search(r"[\w)] ?\*+ ?[\w(]", self.text) is not None

    def check(self) -> None:
        """Refuse text that is empty, too long, or LaTeX that Python has mangled."""
        if not self.text.strip():
            raise ReadError("The formula is empty.\nGive one such as (a + b)/2.")
        if len(self.text) > MAX_LENGTH:
            raise ReadError(
                f"The formula is longer than the limit of {MAX_LENGTH} characters.\n"
                "Name parts of it with model.define."
            )
        if isinstance(self.text, Quotation):
            if script := _UNBRACED_SCRIPT.search(self.formula):
                raise self.error(
                    script.start(),
                    "TeX raises or lowers only the first character of this script.",
                    "Put it in braces.",
                )
        elif escape := _LOST_BACKSLASH.search(self.text):
            raise self.error(
                escape.start(),
                "Python has turned a backslash into a control character.",
                'Write LaTeX as a raw string: r"...".',
            )

    @cached_property
    def formula(self) -> str:
        """The text with its decorations and its (4.5) blanked, so that positions stay the same."""
        text = undecorated(self.text)
        first = _FIRST_NUMBER.match(text)
        if first and not re.match(rf"\s*{OPERATOR}(?<![-−])", rest := text[first.end() :]):
            is_whole = first["label"][1:-1].isdigit()
            heads_equation = re.match(r" +[^-−\s]", rest) and re.search(RELATION, rest)
            if first["wide"] or (is_whole and heads_equation):
                text = _blanked(text, first)
            elif heads_equation and re.fullmatch(r"\([\d.]+\)", first["label"]):
                raise self.number_or_factor(first.start("label"))
        last = _LAST_NUMBER.search(text)
        before = text[: last.start("label")].rstrip(" \t\n$") if last else ""
        return _blanked(text, last) if last and before and not ends_open(before) else text

    def error(self, position: int, cause: str, fix: str = "") -> ReadError:
        """An error with the part of the formula around the position, and a caret under it."""
        start, stop = max(position - _SHOWN, 0), position + _SHOWN
        before = ("..." if start else "") + self.text[start:position]
        after = self.text[position:stop] + ("..." if stop < len(self.text) else "")
        shown = "".join(c if c.isprintable() else " " for c in before + after)
        message = f"{cause} {fix.strip()}".strip()
        if isinstance(self.text, Quotation):
            first = self.text.location
            line = first.line + self.text.count("\n", 0, position)
            message = f"{Location(first.file, line)}: {message}"
        return ReadError(f"{message}\n    {shown}\n    {' ' * len(before)}^")

    def number_or_factor(self, position: int) -> ReadError:
        return self.error(
            position,
            "This could be an equation number or a factor.",
            r"Remove it, set it apart with \quad, or multiply with * or \cdot.",
        )

    def too_deep(self, position: int) -> ReadError:
        return self.error(
            position,
            f"The formula is nested more than {MAX_NESTING} levels deep.",
            "Name a part of it with model.define.",
        )


def _blanked(text: str, found: re.Match[str]) -> str:
    start, stop = found.span("label")
    return text[:start] + " " * (stop - start) + text[stop:]
