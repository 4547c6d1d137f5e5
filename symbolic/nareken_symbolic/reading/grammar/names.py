"""Finding the declared names in a formula, by name or as the paper prints them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import lru_cache

import sympy as sp

from nareken_symbolic.errors import ReadError, listed, suggestion
from nareken_symbolic.reading.grammar.notation import GREEK, OTHER_SHAPE
from nareken_symbolic.reading.grammar.source import Source
from nareken_symbolic.reading.grammar.tokens import (
    Kind,
    Token,
    at,
    braced,
    joined,
    key,
    run_end,
    tokenise,
)
from nareken_symbolic.system import Function, System

MAX_RUN = 100
_CACHED = 4096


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
    """One way to write a name: its `head`, then its `scripts` in any order."""

    name: str
    sort: Sort
    origin: Origin
    head: str
    scripts: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Match:
    """A name that ends at `end`. `passed` are scripts inside it, such as the ^2 of x^2_1."""

    spelling: Spelling
    start: int
    end: int
    passed: tuple[Token, ...] = ()


_BUILT_IN = [Spelling(letter, Sort.BUILT_IN, Origin.FALLBACK, letter) for letter in "deπ"]


class Vocabulary:
    """The names that a formula may use."""

    def __init__(self, spellings: Iterable[Spelling]) -> None:
        self._spellings = tuple(spellings)
        self._by_initial: dict[str, list[Spelling]] = {}
        for spelling in self._spellings:
            self._by_initial.setdefault(spelling.head[:1], []).append(spelling)

    @staticmethod
    def of(system: System) -> "Vocabulary":
        declared = system.declared.values()
        return _vocabulary(tuple((d.name, d.tex, isinstance(d, Function)) for d in declared))

    def with_index(self, source: Source, tokens: Sequence[Token]) -> tuple["Vocabulary", str]:
        """These names and the index of a sum, and the name of that index."""
        if not tokens:
            raise source.error(0, "A sum or product has no index.")
        found = self.longest(source, tokens, 0)
        if found and found.end == len(tokens) and found.spelling.sort is Sort.VARIABLE:
            return self, found.spelling.name
        spelled_out = {letter: name for name, letter in GREEK.items()}
        name = "".join(spelled_out.get(c, c) for c in key(tokens)).replace("'", "_prime")
        if not name.isidentifier() or run_end(tokens, 0) < len(tokens) > 3 and "_" not in name:
            raise source.error(tokens[0].start, "This is not the name of an index.")
        added = _from_tokens(name, Sort.VARIABLE, Origin.TEX, tokens)
        return Vocabulary((*self._spellings, added)), name

    def longest(self, source: Source, tokens: Sequence[Token], start: int) -> Match | None:
        """The one name that takes the whole run of letters at the start, if there is one."""
        whole = [m for m in self._matches(tokens, start) if not _run_goes_on(tokens, m)]
        return _chosen(source, tokens, whole) if whole else None

    def product(self, source: Source, tokens: Sequence[Token], start: int) -> list[Match]:
        """The names that a run of letters splits into; none if it does not split."""
        if run_end(tokens, start) - start > MAX_RUN:
            return []
        known: dict[int, list[list[Match]]] = {}

        def readings(position: int) -> list[list[Match]]:
            if position not in known:
                matches = self._matches(tokens, position)
                matches = [m for m in matches if _fits_in_run(tokens, m, position == start)]
                last = [m for m in matches if not _run_goes_on(tokens, m)]
                found = [[_chosen(source, tokens, last)]] if last else []
                for end in sorted({m.end for m in matches if _run_goes_on(tokens, m)}):
                    if end - start <= MAX_RUN and (rests := readings(end)):
                        first = _chosen(source, tokens, [m for m in matches if m.end == end])
                        found += [[first, *rest] for rest in rests]
                known[position] = found[:2]
            return known[position]

        ways = readings(start)
        if len(ways) > 1:
            products = ["*".join(match.spelling.name for match in way) for way in ways]
            raise source.error(
                tokens[start].start,
                f"These letters could be {listed(products, 'or')}.",
                "Put a space or * between the factors.",
            )
        return ways[0] if ways else []

    def undeclared(self, source: Source, tokens: Sequence[Token], start: int) -> ReadError:
        end = run_end(tokens, start)
        while at(tokens, end).text in ("_", "'") or is_marker(tokens, end):
            end = end + 1 if tokens[end].text == "'" else run_end(tokens, end + 1)
        typed = source.text[tokens[start].start : tokens[min(end, len(tokens)) - 1].end]
        spelled_out = {letter: name for name, letter in GREEK.items()}
        plain = "".join(spelled_out.get(c, c) for c in key(tokens[start:end]))
        names = {s.name for s in self._spellings if s.sort is not Sort.BUILT_IN}
        return source.error(
            tokens[start].start,
            f"{typed[:MAX_RUN]} is not declared.{suggestion(plain[:MAX_RUN], names)}",
            "Declare it in the model, or give a declared symbol this tex=.",
        )

    def _matches(self, tokens: Sequence[Token], start: int) -> list[Match]:
        initial = (tokens[start].key or at(tokens, start + 1).text)[:1]
        found = [m for s in self._by_initial.get(initial, ()) if (m := _match(s, tokens, start))]
        stated = [match for match in found if match.spelling.origin is not Origin.FALLBACK]
        return stated or found


def is_marker(tokens: Sequence[Token], index: int) -> bool:
    """Whether a superscript starts here that is a mark, as in p^* or i^{(12)}, not a power."""
    script = at(tokens, index + 1)
    if at(tokens, index).text != "^":
        return False
    is_bracketed = script.text == "{" and [token.text for token in script.inner] == ["("]
    return script.key in ("*", "**") or (is_bracketed and script.key[1:-1].isalnum())


@lru_cache(maxsize=64)
def _vocabulary(declared: tuple[tuple[str, str, bool], ...]) -> Vocabulary:
    spellings = [spelling for item in declared for spelling in _spellings(*item)]
    taken = {spelling.head for spelling in spellings if not spelling.scripts}
    return Vocabulary([*spellings, *(s for s in _BUILT_IN if s.head not in taken)])


@lru_cache(maxsize=_CACHED)
def _spellings(name: str, tex: str, is_function: bool) -> tuple[Spelling, ...]:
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
        tokens: Sequence[Token] = tokenise(Source(f"${text}$"), text)
    except ReadError:
        return  # a tex that is not well formed can still be reached by its name
    while len(tokens) == 1 and tokens[0].text == "{":
        tokens = tokens[0].inner
    if key(tokens):
        yield _from_tokens(name, sort, origin, tokens)


def _from_tokens(name: str, sort: Sort, origin: Origin, tokens: Sequence[Token]) -> Spelling:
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


def _match(spelling: Spelling, tokens: Sequence[Token], start: int) -> Match | None:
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


def _script_end(tokens: Sequence[Token], index: int, mark: str, text: str) -> int:
    """Where this script ends if it starts at the index; otherwise 0."""
    first, second = at(tokens, index), at(tokens, index + 1)
    if (mark, text) == ("^", "*") and first.text == "*" and not first.space:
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


def _run_goes_on(tokens: Sequence[Token], match: Match) -> bool:
    return joined(tokens, match.end) and not match.passed


def _fits_in_run(tokens: Sequence[Token], match: Match, is_first: bool) -> bool:
    """Among other letters, d is a differential only at the front and e a constant only in e^x."""
    if match.spelling.sort is not Sort.BUILT_IN:
        return True
    return is_first if match.spelling.name == "d" else at(tokens, match.end).text == "^"


def _chosen(source: Source, tokens: Sequence[Token], matches: list[Match]) -> Match:
    """The longest match. Of several names that are written alike, the one that is meant."""
    end = max(match.end for match in matches)
    best = [match for match in matches if match.end == end]
    fewest = min(len(match.passed) for match in best)
    best = [match for match in best if len(match.passed) == fewest]
    if len({(match.spelling.name, match.spelling.sort) for match in best}) == 1:
        return best[0]
    following = at(tokens, end)
    if not (following.kind is Kind.GROUP or following.text in ("_", "'")):
        best = [m for m in best if m.spelling.sort is not Sort.FUNCTION] or best
    if source.is_latex or source.is_program:
        origin = Origin.TEX if source.is_latex else Origin.NAME
        best = [match for match in best if match.spelling.origin is origin] or best
    meanings = sorted({(match.spelling.name, match.spelling.sort.name) for match in best})
    if len(meanings) > 1:
        raise source.error(
            tokens[best[0].start].start,
            f"This could be {listed((f'the {sort.lower()} {n}' for n, sort in meanings), 'or')}.",
            "Give them names and tex= that differ.",
        )
    return best[0]
