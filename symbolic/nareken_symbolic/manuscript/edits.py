"""The small edits that undo a slip, made in the author's own LaTeX."""

import itertools
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import Enum, auto

from nareken_symbolic.manuscript.names import Tokens, script, written
from nareken_symbolic.syntax.reading.grammar.numerals import numeral_at
from nareken_symbolic.syntax.reading.grammar.source import Source, quoted
from nareken_symbolic.syntax.reading.grammar.tokenising import tokenise
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at, split

HOLE = "Ω<fraktur>"
"""The name that stands in an edit for what is still to be found."""

_HOLE = r"\mathfrak{\Omega}"
_SIZE = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)\s*$")


class Gap(Enum):
    """What the hole of an edit takes."""

    NONE = auto()
    NUMBER = auto()
    NAME = auto()
    FACTOR = auto()
    TERM = auto()


@dataclass(frozen=True)
class Edit:
    """The text is `before`, then what fills the `gap`, then `after`."""

    before: str
    gap: Gap = Gap.NONE
    after: str = ""

    @property
    def text(self) -> str:
        return self.filled({Gap.NONE: "", Gap.TERM: f"+ {_HOLE}"}.get(self.gap, _HOLE))

    def filled(self, tex: str) -> str:
        return re.sub(
            r"\{ | \}|  +",
            lambda m: m[0].strip() or " ",
            f"{self.before} {tex} {self.after}" if tex else self.before + self.after,
        ).strip()


def edits(text: str, words: Collection[str], decimal: str) -> list[Edit]:
    """Those with no gap come first: a sign, a factor too many, a bracket, a script."""
    source = Source(quoted(text), decimal)
    found = list(_Editor(source, words).of(tokenise(source, source.formula), 0, len(text)))
    return sorted(dict.fromkeys(found), key=lambda edit: edit.gap.value)


@dataclass(frozen=True)
class _Editor:
    source: Source
    words: Collection[str]

    def of(self, tokens: Tokens, start: int, end: int, braces: bool = False) -> Iterator[Edit]:
        """The edits in a sum that stands between two positions. A bare script needs `braces`."""
        for edit in self._in_sum(tokens, start, end):
            whole, text = edit.before + "\0" + edit.after, self.source.text
            if braces:
                stop = len(whole) - len(text) + end
                whole = f"{whole[:start]}{{{whole[start:stop]}}}{whole[stop:]}"
            before, after = whole.split("\0")
            yield Edit(before, edit.gap, after)

    def _in_sum(self, tokens: Tokens, start: int, end: int) -> Iterator[Edit]:
        if not tokens or any(token.text in ("&", "\\\\") for token in tokens):
            for cell in filter(None, split(tokens, "&", "\\\\")):
                yield from self._in_sum(cell, self._start(cell[0]), cell[-1].end)
            return
        signs = [
            t
            for n, t in enumerate(tokens)
            if t.text in "+-" and at(tokens, n - 1).text not in ("^", "_")
        ]
        for sign in signs:
            other = "-" if sign.text == "+" else "+" * (sign is not tokens[0])
            yield self._put(sign.start, sign.end, other)
        if tokens[0].text not in "+-":
            yield self._put(start, start, "-")
        yield self._put(end, end, gap=Gap.TERM)
        yield from self._negated(tokens, signs, start, end)
        cuts = [start, *(sign.start for sign in signs if sign is not tokens[0]), end]
        for first, last in itertools.pairwise(cuts):
            term = [token for token in tokens if first <= token.start < last and token not in signs]
            if len(cuts) > 2:
                yield self._put(first, last)
            yield from self._in_term(term, last)

    def _negated(self, tokens: Tokens, signs: Tokens, start: int, end: int) -> Iterator[Edit]:
        """With the sign of each term turned, or of all after the first few."""
        text = self.source.text
        for first in range(len(signs)):
            characters = list(text)
            for sign in signs[first:]:
                characters[sign.start] = "-" if sign.text == "+" else "+" * (sign is not tokens[0])
            yield Edit("".join(characters[:end]), after=text[end:])
            if not first and signs[0] is not tokens[0]:
                yield Edit(f"{text[:start]}-{''.join(characters[start:end])}", after=text[end:])

    def _in_term(self, tokens: Tokens, end: int) -> Iterator[Edit]:
        factors = list(self._factors(tokens))
        if tokens:
            lead = factors[0][1] if tokens[0].kind is Kind.DIGIT else 0
            where = (
                self._start(tokens[lead])
                if lead < len(tokens) and tokens[lead].text not in "×/"
                else self._start(tokens[0])
                if lead < len(tokens)
                else tokens[-1].end
            )
            yield self._put(where, where, gap=Gap.FACTOR)
        for first, base_end, last in ((a, b, c) for a, c, b in factors):
            token, start, stop = tokens[first], self._start(tokens[first]), tokens[last - 1].end
            base_stop = tokens[base_end - 1].end
            if token.text in ("×", "/"):
                yield self._put(token.start, token.end, "/" if token.text == "×" else r"\cdot ")
            elif token.text in ("∑", "∏"):
                yield self._put(token.start, token.end, r"\prod" if token.text == "∑" else r"\sum")
            elif token.kind is not Kind.SIGN or token.text in ("\\frac", "\\sqrt"):
                before = at(tokens, first - 1)
                yield self._put(
                    before.start if before.text == "×" else start,
                    stop,
                    "1" * (len(factors) == 1 or at(tokens, last).text in ("×", "/")),
                )
                yield from self._in_factor(tokens[first:base_end], start, base_stop)
                if base_end == last or at(tokens, base_end).text != "^":
                    yield from (self._put(stop, stop, f"^{{{power}}}") for power in (2, -1))
                    yield Edit(
                        self.source.text[:stop] + "^{", Gap.NAME, "}" + self.source.text[stop:]
                    )
            yield from self._in_scripts(tokens, first + 1, last)

    def _in_factor(self, tokens: Tokens, start: int, stop: int) -> Iterator[Edit]:
        token, text = tokens[0], self.source.text
        if token.kind is Kind.DIGIT:
            yield self._put(start, stop, gap=Gap.NUMBER)
        if token.kind in (Kind.DIGIT, Kind.LETTER, Kind.WORD):
            yield self._put(start, stop, gap=Gap.NAME)
        if token.text == "\\frac" and len(tokens) == 3:
            top, bottom = (text[part.start : part.end] for part in tokens[1:])
            yield self._put(start, stop, rf"\frac{bottom}{top}")
        if token.text == "\\sqrt" and tokens[-1].inner:
            yield self._put(start, tokens[-1].start)
        for group in (
            t for n, t in enumerate(tokens) if t.inner and at(tokens, n - 1).text not in ("_", "^")
        ):
            first, last = self._start(group.inner[0]), group.inner[-1].end
            yield from self.of(group.inner, first, last)
            if group.text != "{" and group is token:
                yield from self._moved_brackets(group, start, first, last)

    def _moved_brackets(self, group: Token, start: int, first: int, last: int) -> Iterator[Edit]:
        """The closing bracket a term or a power sooner, or a term later; or no brackets."""
        text = self.source.text
        closer = text[last : group.end]
        yield self._put(start, group.end, text[first:last])
        for token in group.inner[1:]:
            if token.text in ("+", "-", "^"):
                yield self._put(token.start, group.end, closer + text[token.start : last])
        for later in list(
            re.finditer(r"\^(?:\{[^{}]*\}|\w)|[-+][^-+()\[\]{}]+", text[group.end :])
        )[:1]:
            if not text[group.end : group.end + later.start()].strip():
                yield self._put(last, group.end + later.end(), later[0] + closer)

    def _in_scripts(self, tokens: Tokens, place: int, end: int) -> Iterator[Edit]:
        while place < end:
            mark = tokens[place]
            if mark.text not in ("_", "^") or place + 1 == len(tokens):
                place += 1
                continue
            inner, after = script(tokens, place + 1)
            if inner:
                yield self._put(mark.start, mark.end, "^" if mark.text == "_" else "_")
                yield self._put(mark.start, tokens[after - 1].end)
                if mark.text == "_" and len(inner) == 1 and inner[0].kind is Kind.DIGIT:
                    yield from (self._put(inner[0].start, inner[0].end, n) for n in "0123")
                equals = next((n + 1 for n, token in enumerate(inner[:-1]) if token.text == "="), 0)
                is_bare = tokens[place + 1].text != "{"
                yield from self.of(
                    inner[equals:], self._start(inner[equals]), inner[-1].end, is_bare
                )
            place = after

    def _factors(self, tokens: Tokens) -> Iterator[tuple[int, int, int]]:
        """Where each factor starts and ends, and where it ends without its power."""
        place = 0
        while place < len(tokens):
            token, end = tokens[place], place + 1
            if token.kind is Kind.DIGIT:
                end = numeral_at(self.source, tokens, place)[1]
            elif token.text in ("\\frac", "\\binom", "\\sqrt"):
                end = min(
                    place + 2 + (token.text != "\\sqrt" or at(tokens, end).text == "["), len(tokens)
                )
            elif name := written(tokens, place, self.words):
                end = name.end
                if name.upper and at(tokens, end - 2).text == "^" and name.upper[0].text != "*":
                    end -= 2
            base = end
            while at(tokens, end).text in ("_", "^") and end + 1 < len(tokens):
                end = script(tokens, end + 1)[1]
            yield place, end, base
            place = end

    def _start(self, token: Token) -> int:
        sized = _SIZE.search(self.source.text, 0, token.start)
        return sized.start() if sized else token.start

    def _put(self, start: int, stop: int, new: str = "", gap: Gap = Gap.NONE) -> Edit:
        text = self.source.text
        space = " " * bool(
            re.search(r"\\[A-Za-z]+$", text[:start] + new) and text[stop : stop + 1].isalpha()
        )
        return Edit(text[:start] + new + space, gap, text[stop:])
