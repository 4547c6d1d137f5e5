"""The ways to write a declared name, and whether one of them stands at a place in a formula."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache
from itertools import accumulate

import sympy as sp

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grammar.decorations import undecorated
from nareken_symbolic.syntax.reading.grammar.notation import GREEK, OTHER_SHAPE
from nareken_symbolic.syntax.reading.grammar.slots import filled, has_slots
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.tokenising import tokenise
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at, braced, joined, key

_CACHED = 4096
_STAR = ("^", "*")
_MOST_PASSED = 12  # a subscript, a superscript and some primes


class Sort(Enum):
    VARIABLE = auto()
    FUNCTION = auto()
    BUILT_IN = auto()


class Origin(Enum):
    NAME = auto()
    TEX = auto()
    FALLBACK = auto()  # tried only where nothing else fits


@dataclass(frozen=True)
class Spelling:
    """One way to write a name: its `head`, then its `scripts` in any order.

    A function whose tex shows where the arguments go has a `pattern` instead of scripts.
    """

    name: str
    sort: Sort
    origin: Origin
    head: str
    scripts: tuple[tuple[str, str], ...] = ()
    pattern: tuple[Token, ...] = ()

    def mentions(self, index: str) -> bool:
        """Whether the index is part of the name, as t is of c_{t+1}, x_{it} or a(t)."""
        marks = " ".join([self.head.partition("(")[2], *(text for _, text in self.scripts)])
        letter = GREEK.get(index, index)
        words = re.findall(r"[^\W\d_]+", marks)
        return any(word in (index, letter) or (len(word) == 2 and letter in word) for word in words)


@dataclass(frozen=True)
class Match:
    """A name that ends at `end`. `passed` are scripts inside it, such as the ^2 of x^2_1."""

    spelling: Spelling
    start: int
    end: int
    passed: tuple[Token, ...] = ()
    arguments: tuple[Sequence[Token], ...] = ()


class Index:
    """Spellings by head and subscript, so that a_1 is not compared with a_2 to a_500."""

    def __init__(self, spellings: Sequence[Spelling]) -> None:
        self._spellings = spellings
        self._patterns: dict[str, list[int]] = {}
        self._heads: dict[str, dict[str, list[int]]] = {}
        self._longest = 0
        for place, spelling in enumerate(spellings):
            if spelling.pattern:
                self._patterns.setdefault(spelling.head[:1], []).append(place)
                continue
            subscripts = [text for mark, text in spelling.scripts if mark == "_"]
            for subscript in subscripts or [""]:
                self._heads.setdefault(spelling.head, {}).setdefault(subscript, []).append(place)
            self._longest = max(self._longest, *map(len, [spelling.head, *subscripts]))

    def candidates(self, tokens: Sequence[Token], start: int) -> list[Spelling]:
        """The spellings that may stand at the start, in the order of declaration."""
        initial = (tokens[start].key or at(tokens, start + 1).text)[:1]
        places, head, end = set(self._patterns.get(initial, ())), "", start
        while end < len(tokens) and len(head) < self._longest:
            head, end = head + _piece(tokens, end, start), end + 1
            if head and head in self._heads:
                for subscript in ("", *self._subscripts(tokens, end)):
                    places.update(self._heads[head].get(subscript, ()))
        return [self._spellings[place] for place in sorted(places)]

    def _subscripts(self, tokens: Sequence[Token], index: int) -> Iterable[str]:
        """Each way in which the first subscript from the index on could end."""
        nearby = range(index, index + _MOST_PASSED + self._longest + 3)
        first = next((i + 1 for i in nearby if at(tokens, i).text == "_"), len(tokens))
        return accumulate(token.key for token in tokens[first : first + self._longest])


def is_marker(tokens: Sequence[Token], index: int) -> bool:
    """Whether a superscript starts here that is a mark, as in p^* or i^{(12)}, not a power."""
    script = at(tokens, index + 1)
    if at(tokens, index).text != "^":
        return False
    is_bracketed = script.text == "{" and [token.text for token in script.inner] == ["("]
    return script.key in ("*", "**") or (is_bracketed and script.key[1:-1].isalnum())


@lru_cache(maxsize=_CACHED)
def spellings_of(name: str, tex: str, is_function: bool) -> tuple[Spelling, ...]:
    sort = Sort.FUNCTION if is_function else Sort.VARIABLE
    head, _, subscript = name.partition("_")
    typed = f"{head}_{{{subscript}}}" if head and subscript else name
    texts = [(Origin.NAME, typed), (Origin.TEX, tex), (Origin.FALLBACK, sp.latex(sp.Symbol(name)))]
    spellings = [spelling for pair in texts for spelling in _from_text(name, sort, *pair)]
    other_shapes = [
        replace(spelling, origin=Origin.FALLBACK, head=other)
        for spelling in spellings
        if (other := spelling.head.translate(OTHER_SHAPE)) != spelling.head
    ]
    return (*spellings, *other_shapes)


def _from_text(name: str, sort: Sort, origin: Origin, text: str) -> Iterator[Spelling]:
    try:
        tokens: Sequence[Token] = tokenise(Source(f"${text}$"), undecorated(text))
    except ReadError:
        return  # a tex that is not well formed can still be reached by its name
    while len(tokens) == 1 and tokens[0].text == "{":
        tokens = tokens[0].inner
    if sort is Sort.FUNCTION and has_slots(tokens):
        yield Spelling(name, sort, origin, key(tokens), pattern=tuple(tokens))
    elif key(tokens):
        yield spelling_from(name, sort, origin, tokens)


def spelling_from(name: str, sort: Sort, origin: Origin, tokens: Sequence[Token]) -> Spelling:
    scripts = []
    while len(tokens) > 1:
        if tokens[-1].text == "'":
            scripts.append(("'", ""))
            tokens = tokens[:-1]
        elif len(tokens) > 2 and tokens[-2].text in ("_", "^"):
            scripts.append((tokens[-2].text, tokens[-1].key))
            tokens = tokens[:-2]
        else:
            break
    head = "".join(_piece(tokens, index, 0) for index in range(len(tokens)))
    return Spelling(name, sort, origin, head, tuple(scripts))


def _piece(tokens: Sequence[Token], index: int, start: int) -> str:
    """The token's key, after a space where that keeps `a b` apart from the name `ab`."""
    text = tokens[index].key
    if tokens[index].text == "{" and len(inner := tokens[index].inner) > 1:
        text = "".join(_piece(inner, position, 0) for position in range(len(inner)))
    if index == start or joined(tokens, index) or at(tokens, index - 2).text in ("_", "^"):
        return text
    meeting = tokens[index - 1].key[-1:] + text[:1]
    return f" {text}" if len(meeting) == 2 and meeting.isascii() and meeting.isalnum() else text


def matched(spelling: Spelling, tokens: Sequence[Token], start: int) -> Match | None:
    if spelling.pattern:
        found = filled(spelling.pattern, tokens, start)
        return found and Match(spelling, start, *found)
    end, rest = start, spelling.head
    while rest:
        if end == len(tokens) or not rest.startswith(piece := _piece(tokens, end, start)):
            return None
        end, rest = end + 1, rest[len(piece) :]
    wanted, passed = list(spelling.scripts), []
    while wanted:
        mark = at(tokens, end).text
        ends = {script: _script_end(tokens, end, *script) for script in wanted}
        if taken := next((script for script in wanted if ends[script]), None):
            wanted.remove(taken)
            end = ends[taken]
        elif _STAR in wanted and (power := _power_after_star(tokens, end)):
            wanted.remove(_STAR)
            passed += [tokens[end], braced(power)]
            end += 2
        elif len(passed) > _MOST_PASSED:
            return None
        elif mark == "'":
            passed.append(tokens[end])
            end += 1
        elif mark in ("^", "_") and end + 1 < len(tokens) and mark not in dict(spelling.scripts):
            script = tokens[end + 1]
            passed += [tokens[end], script if script.text == "{" else braced([script])]
            end += 2
        else:
            return None
    left_over = [*passed, *tokens[end : end + 2]]
    marks = {token.text for token in left_over[: len(passed) + 1]}
    is_other_name = marks & {"_", "'"} or is_marker(left_over, 0)
    if is_other_name and spelling.sort is not Sort.FUNCTION:
        return None
    return Match(spelling, start, end, tuple(passed))


def _power_after_star(tokens: Sequence[Token], index: int) -> Sequence[Token]:
    """The 2 of p^{*2}."""
    script = at(tokens, index + 1)
    is_starred = at(tokens, index).text == "^" and re.match(r"\*[^*,]", script.key)
    return script.inner[1:] if is_starred else ()


def _script_end(tokens: Sequence[Token], index: int, mark: str, text: str) -> int:
    """Where this script ends if it starts at the index; otherwise 0."""
    first, second = at(tokens, index), at(tokens, index + 1)
    if (mark, text) == _STAR and first.text == "*" and not first.space:
        is_product = not second.space and (second.kind is not Kind.SIGN or second.text == "-")
        return 0 if is_product else index + 1
    if first.text != mark:
        return 0
    if mark == "'":
        return index + 1
    if second.key == text:
        return index + 2
    typed = tokens[index + 1 : index + 1 + len(text)]
    is_unbroken = not any(token.space or token.kind is Kind.GROUP for token in typed)
    return index + 1 + len(text) if is_unbroken and key(typed) == text else 0
