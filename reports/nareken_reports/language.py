"""The language and the decimal mark of a report.

Reports are written in English. A catalogue in languages/ maps each English template to another
language; what it lacks stays English. A translation may number its places, as in "{1} van {0}".
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from itertools import count

from nareken_reports.blocks import Inline, Text
from nareken_symbolic.check.results import Verdict
from nareken_symbolic.core.claims import Number
from nareken_symbolic.declare.paper import Document

_PLACE = re.compile(r"\{(\d?)\}")
_DECIMAL_POINT = re.compile(r"(?<=\d)\.(?=\d)")
_LEAST_LETTERS = 6  # of a template that is recognised in finished text


@dataclass(frozen=True)
class Locale:
    """`own` translates the text of the paper file."""

    language: str = "en"
    decimal: str = "."
    own: Mapping[str, str] = field(default_factory=dict)


_CURRENT: ContextVar[Locale | None] = ContextVar("locale", default=None)


def locale() -> Locale:
    return _CURRENT.get() or Locale()


@contextmanager
def localised(document: Document, language: str = "en") -> Iterator[None]:
    """Within the block, all is written in this language, with the paper's decimal mark."""
    mark = document.decimal or _mark_of_numbers(document) or ("," if language == "nl" else ".")
    token = _CURRENT.set(Locale(language, mark, document.translations.get(language, {})))
    try:
        yield
    finally:
        _CURRENT.reset(token)


@cache
def catalogue(language: str) -> Mapping[str, str]:
    if language == "en":
        return {}
    return tomllib.loads((files(__package__) / "languages" / f"{language}.toml").read_text("utf-8"))


def phrase(template: str, *values: Inline | Text | int) -> Text:
    """The template in the report's language, with a value in each place."""
    return _filled(catalogue(locale().language).get(template, template), values)


def words(template: str, *values: str | int) -> str:
    """A phrase without formulas."""
    return "".join(map(str, phrase(template, *values)))


def counted(number: int, one: str, several: str) -> str:
    """`one` spells out its number: counted(n, "one cell", "{} cells")."""
    return words(one) if number == 1 else words(several, number)


def own(text: object) -> str:
    """Text from the paper file, in the translation that the file gives for it."""
    return locale().own.get(str(text), str(text))


def translated(text: str) -> str:
    """Finished text from the engine, such as a reason, recognised by its template."""
    language = locale().language
    if text in locale().own or text in catalogue(language):
        return locale().own.get(text) or catalogue(language)[text]
    for pattern, translation in _patterns(language):
        if found := pattern.fullmatch(text):
            return "".join(map(str, _filled(translation, tuple(map(translated, found.groups())))))
    if text[:1].isupper() and (lower := text[0].lower() + text[1:]) != (other := translated(lower)):
        return other[0].upper() + other[1:]
    first, joint, rest = text.partition("; ")
    return translated(first) + joint + translated(rest) if joint else text


def verdict_name(verdict: Verdict) -> str:
    return {
        Verdict.PROVED: words("proved"),
        Verdict.REFUTED: words("refuted"),
        Verdict.SUPPORTED: words("supported"),
        Verdict.UNDECIDED: words("undecided"),
    }[verdict]


def with_mark(digits: str) -> str:
    """A number, or text of ours around numbers, with the paper's decimal mark."""
    return _DECIMAL_POINT.sub(locale().decimal, digits)


def tex_with_mark(tex: str) -> str:
    """The same for a formula, in which a semicolon then separates the numbers."""
    if locale().decimal == "." or not _DECIMAL_POINT.search(tex):
        return tex
    return _DECIMAL_POINT.sub("{,}", re.sub(r"(?<!\\), ", "; ", tex))


def separator() -> str:
    """What stands between the numbers of a list."""
    return ", " if locale().decimal == "." else "; "


def _filled(template: str, values: tuple[Inline | Text | int, ...]) -> Text:
    text: list[Inline] = []
    order = count()
    for position, piece in enumerate(_PLACE.split(template)):
        value = values[int(piece) if piece else next(order)] if position % 2 else piece
        text += (
            value if isinstance(value, tuple) else [str(value) if isinstance(value, int) else value]
        )
    return tuple(part for part in text if part != "")


@cache
def _patterns(language: str) -> list[tuple[re.Pattern[str], str]]:
    """The templates with places, those with the most words first. No place spans two clauses."""
    templates = [t for t in catalogue(language) if "{}" in t]
    templates = [t for t in templates if sum(map(str.isalpha, t)) >= _LEAST_LETTERS]
    return [
        (re.compile("([^;]+?)".join(map(re.escape, t.split("{}")))), catalogue(language)[t])
        for t in sorted(templates, key=len, reverse=True)
    ]


def _mark_of_numbers(document: Document) -> str | None:
    stated = (claim.statement for part in document.parts for claim in part.claims)
    numbers = (said.printed for said in stated if isinstance(said, Number))
    return next((n.style.mark for n in numbers if n.style.mark in n.text), None)
