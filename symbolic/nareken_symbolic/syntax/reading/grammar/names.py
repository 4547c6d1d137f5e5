"""Finding the declared names in a formula, by name or as the paper prints them."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from nareken_symbolic.core.errors import ReadError, listed, suggestion
from nareken_symbolic.core.system import SLOT, Function, System
from nareken_symbolic.syntax.reading.grammar.notation import GREEK
from nareken_symbolic.syntax.reading.grammar.source import Quotation, Source
from nareken_symbolic.syntax.reading.grammar.spellings import (
    Index,
    Match,
    Origin,
    Sort,
    Spelling,
    is_marker,
    matched,
    spelling_from,
    spellings_of,
)
from nareken_symbolic.syntax.reading.grammar.tokens import (
    Kind,
    Token,
    at,
    joined,
    key,
    run_end,
)

MAX_RUN = 100

_SPELLED_OUT = str.maketrans({letter: name for name, letter in GREEK.items()})
_BUILT_IN = [Spelling(letter, Sort.BUILT_IN, Origin.FALLBACK, letter) for letter in "deπ"]


class Vocabulary:
    """The names that a formula may use."""

    def __init__(self, spellings: Iterable[Spelling], system: System | None = None) -> None:
        self._spellings = tuple(spellings)
        self._index = Index(self._spellings)
        self._system = system  # only one that has families

    @staticmethod
    def of(system: System) -> "Vocabulary":
        declared = (d for d in system.declared.values() if SLOT not in d.name)
        found = _vocabulary(tuple((d.name, d.tex, isinstance(d, Function)) for d in declared))
        return Vocabulary(found._spellings, system) if system.families else found

    def with_index(self, source: Source, tokens: Sequence[Token]) -> tuple["Vocabulary", str]:
        """These names and the index of a sum, and the name of that index."""
        if not tokens:
            raise source.error(0, "A sum or product has no index.")
        found = self.longest(source, tokens, 0)
        if found and found.end == len(tokens) and found.spelling.sort is Sort.VARIABLE:
            return self, found.spelling.name
        name = key(tokens).translate(_SPELLED_OUT).replace("'", "_prime")
        if not name.isidentifier() or (run_end(tokens, 0) < len(tokens) > 3 and "_" not in name):
            raise source.error(tokens[0].start, "This is not the name of an index.")
        added = spelling_from(name, Sort.VARIABLE, Origin.TEX, tokens)
        return Vocabulary((*self._spellings, added), self._system), name

    def longest(self, source: Source, tokens: Sequence[Token], start: int) -> Match | None:
        """The one name that takes the whole run of letters at the start, if there is one."""
        whole = [m for m in self._matches(source, tokens, start) if not _run_goes_on(tokens, m)]
        return _chosen(source, tokens, whole) if whole else None

    def product(self, source: Source, tokens: Sequence[Token], start: int) -> list[Match]:
        """The names that a run of letters splits into; none if it does not split."""
        if run_end(tokens, start) - start > MAX_RUN:
            return []
        known: dict[int, list[list[Match]]] = {}

        def readings(position: int) -> list[list[Match]]:
            if position not in known:
                matches = self._matches(source, tokens, position)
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
        plain = key(tokens[start:end]).translate(_SPELLED_OUT)
        names = {s.name for s in self._spellings if s.sort is not Sort.BUILT_IN}
        return source.error(
            tokens[start].start,
            f"{typed[:MAX_RUN]} is not declared.{suggestion(plain[:MAX_RUN], names)}",
            "Declare it in the model, or give a declared symbol this tex=.",
        )

    def _matches(self, source: Source, tokens: Sequence[Token], start: int) -> list[Match]:
        candidates = self._index.candidates(tokens, start)
        found = [m for s in candidates if (m := matched(s, tokens, start))]
        stated = [match for match in found if match.spelling.origin is not Origin.FALLBACK]
        return self._in_a_family(source, tokens, start, stated) or stated or found

    def _in_a_family(
        self, source: Source, tokens: Sequence[Token], start: int, rivals: list[Match]
    ) -> list[Match]:
        """What the model itself declares comes first, if it can be meant."""
        for family in self._system.families if self._system else ():
            own = [m for m in rivals if not family.extends(m.spelling.name)]
            if any(
                m.spelling.sort is Sort.FUNCTION or m.passed or at(tokens, m.end).text == "("
                for m in own
            ):
                continue
            try:
                assert self._system is not None
                found = family.find(tokens, start, source.text, self._system)
            except ValueError as error:
                if own:
                    continue
                raise source.error(tokens[start].start, str(error)) from None
            if found and all(m.end < found.end for m in own):
                spelling = Spelling(found.name, Sort.FUNCTION, Origin.TEX, "")
                return [Match(spelling, start, found.end, found.power, found.arguments)]
        return []


@lru_cache(maxsize=64)
def _vocabulary(declared: tuple[tuple[str, str, bool], ...]) -> Vocabulary:
    spellings = [spelling for item in declared for spelling in spellings_of(*item)]
    taken = {spelling.head for spelling in spellings if not spelling.scripts}
    return Vocabulary([*spellings, *(s for s in _BUILT_IN if s.head not in taken)])


def _run_goes_on(tokens: Sequence[Token], match: Match) -> bool:
    return joined(tokens, match.end) and not match.passed and bool(match.spelling.head)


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
        return max(best, key=lambda match: len(match.arguments))
    if any(match.arguments for match in best):  # a symbol l_0 comes before the sequence l_t
        best = [m for m in best if m.spelling.sort is Sort.VARIABLE] or best
    following = at(tokens, end)
    if not (following.kind is Kind.GROUP or following.text in ("_", "'")):
        best = [m for m in best if m.spelling.sort is not Sort.FUNCTION] or best
    elif following.text == "(" and re.fullmatch(r"\w+|\w+,[^\W\d]\w*", key(following.inner)):
        best = [m for m in best if m.spelling.sort is Sort.FUNCTION] or best
    if source.is_latex or source.is_program:
        origin = Origin.TEX if source.is_latex else Origin.NAME
        best = [match for match in best if match.spelling.origin is origin] or best
    if not isinstance(source.text, Quotation):  # a manuscript knows nothing of declared names
        typed = source.text[tokens[best[0].start].start : tokens[end - 1].end]
        best = [match for match in best if match.spelling.name == typed] or best
    meanings = sorted({(match.spelling.name, match.spelling.sort.name) for match in best})
    if len(meanings) > 1:
        raise source.error(
            tokens[best[0].start].start,
            f"This could be {listed((f'the {sort.lower()} {n}' for n, sort in meanings), 'or')}.",
            "Give them names and tex= that differ.",
        )
    return best[0]
