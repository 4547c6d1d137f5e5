"""The life tables in a file of the Society of Actuaries.

The format says what its values are, so the words of a title only tell the sex and the year.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from nareken_numeric.life_tables.columns import Column, Entry, select_lives
from nareken_numeric.life_tables.guessing import kind_of_values
from nareken_numeric.life_tables.vocabulary import Kind, read_periods, read_scale, read_sex
from nareken_numeric.life_tables.xtbml import Document, Part
from nareken_symbolic.core.errors import ReadError

_MORTALITY = re.compile(r"(?i)mortality|CSO|life table|group life|^$")
_NO_MORTALITY = re.compile(r"(?i)\bfactors\b|remarriage|^(improvement|projection) scale")
_AGE_LIMITS = re.compile(r"(?i)(minimum|maximum) (select |ultimate )?age.*")
_SEPARATORS = re.compile(r"\s*[-–,.:]\s*")


def soa_columns(document: Document) -> list[Column]:
    _check(document)
    parts = [part for part in document.parts if part.columns]
    selects = [part for part in parts if _is_select(part, parts)]
    rest = [part for part in parts if part not in selects]
    _check_single_ages(document, rest)
    columns = [column for part in rest for column in _columns(document, part, rest)]
    if not selects:
        return columns
    if len(columns) > 1:
        raise _unsupported(document, "has several ultimate tables")
    lives: dict[int, list[Entry]] = {}
    for part in selects:
        durations = sorted(part.columns, key=lambda label: (len(label), label))
        by_duration = [{entry.age: entry for entry in part.columns[d]} for d in durations]
        for age in dict.fromkeys(age for entries in by_duration for age in entries):
            if not age.isdecimal() or int(age) in lives:
                raise _unsupported(document, f"has no one row for the age of selection {age}")
            lives[int(age)] = [entries.get(age, Entry("", age, "")) for entries in by_duration]
    ultimate = columns[0] if columns else _described(document, selects[0], ())
    return list(select_lives(dict(sorted(lives.items())), ultimate))


def _check(document: Document) -> None:
    is_other = not _MORTALITY.search(document.content)
    if is_other or _NO_MORTALITY.search(document.name):
        raise ReadError(
            f"{document.source} holds {document.content if is_other else document.name!r}, "
            "not a life table.\nChoose a table of mortality."
        )
    for part in document.parts:
        if part.scaling not in ("", "0"):
            raise _unsupported(document, "holds a scaled table")
        axes = {axis.strip().lower()[:2] for axis in part.axes}
        is_by_age = not part.axes or part.axes[0].lower() == "age" or _is_by_year(part)
        if not (is_by_age and len(part.axes) < 3 and axes <= {"ag", "du", "ye"}):
            raise _unsupported(document, "is not by age and duration, or by age and year")


def _check_single_ages(document: Document, parts: Sequence[Part]) -> None:
    """An abridged table starts with a part for the first single ages."""
    for entries in (entries for part in parts for entries in part.columns.values()):
        ages = [int(entry.age) for entry in entries if entry.age.isdecimal()]
        if len(ages) > 2 and all(later > age + 1 for age, later in pairwise(ages)):
            raise ReadError(
                f"{document.source} has groups of ages.\n"
                "Use the complete table, not an abridged one."
            )


def _is_by_year(part: Part) -> bool:
    return all(read_periods(label) for label in part.columns)


def _is_select(part: Part, parts: Sequence[Part]) -> bool:
    """Durations are its second axis; or it is the first year, with an ultimate table after it."""
    if "" not in part.columns:
        if _is_by_year(part) or "ye" in {axis.lower()[:2] for axis in part.axes}:
            return False
        return len(part.columns) > 1 or part is not parts[-1]
    words = [set(re.findall("select|ultimate", p.description.lower())) for p in parts]
    return part is parts[0] and words == [{"select"}, {"ultimate"}]


def _columns(document: Document, part: Part, parts: Sequence[Part]) -> Iterator[Column]:
    position = f"table {document.parts.index(part) + 1}"
    own = _own_words(part, parts) if len(parts) > 1 else ""
    for label, entries in part.columns.items():
        column = _described(document, part, entries)
        column = replace(column, origin=(position, label), position=position)
        if own:
            column = replace(column, tags=(own, part.description), heading=own)
        if periods := read_periods(label):
            # Survivors in a table by year belong to a generation, and probabilities to a period.
            column = replace(column, periods=periods, is_cohort=column.kind is Kind.SURVIVORS)
        elif len(part.columns) > 1:
            raise _unsupported(document, "is not by age and duration, or by age and year")
        yield column


def _described(document: Document, part: Part, entries: Sequence[Entry]) -> Column:
    texts = (_AGE_LIMITS.sub("", part.description), document.name)
    values = [entry.value for entry in entries if entry.value]
    are_survivors = kind_of_values(values, None) is Kind.SURVIVORS or _are_falling(values)
    is_scaled = not are_survivors and any(re.match(r"0*([2-9]|1\d)", value) for value in values)
    return Column(
        source=document.source,
        entries=tuple(entries),
        kind=Kind.SURVIVORS if are_survivors else Kind.DEATH,
        scale=next(filter(None, map(read_scale, texts)), 1) if is_scaled else 1,
        heading=document.name or "the table",
        sex=next(filter(None, map(_sex, texts)), None),
        periods=read_periods(document.name) or read_periods(texts[0]),
        is_cohort=False,
    )


def _are_falling(values: Sequence[str]) -> bool:
    """Old tables have survivors on any radix."""
    try:
        numbers = list(map(float, values))
    except ValueError:
        return False
    return len(numbers) > 2 and numbers[0] > 1 and numbers == sorted(numbers, reverse=True)


def _sex(text: str) -> str | None:
    return "both" if re.search(r"(?i)\d ?% ?(fe)?male|unisex", text) else read_sex(text)


def _own_words(part: Part, parts: Sequence[Part]) -> str:
    """What its description has that not all have: "Employee" of "RP-2014-Employee-Male"."""
    phrases = [_SEPARATORS.split(_AGE_LIMITS.sub("", p.description)) for p in (part, *parts)]
    return " ".join(p for p in phrases[0] if not all(p in other for other in phrases[1:]))


def _unsupported(document: Document, problem: str) -> ReadError:
    return ReadError(
        f"{document.source} {problem}.\nSave the probabilities of death as two columns, age and qx."
    )
