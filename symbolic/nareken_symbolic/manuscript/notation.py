"""What each symbol of a document is, going by how it is used and by what the prose calls it."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from itertools import zip_longest

from nareken_symbolic.manuscript.layout import Formula, Layout
from nareken_symbolic.manuscript.names import (
    TRANSPOSES,
    Tokens,
    Written,
    all_written,
    letters,
    limits,
    subscript_parts,
)
from nareken_symbolic.manuscript.passages import Kind as PassageKind
from nareken_symbolic.manuscript.tidying import MATRIX
from nareken_symbolic.manuscript.words import words_in
from nareken_symbolic.syntax.reading.grammar.notation import RELATIONS
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, at, key, split

Guess = tuple[bool, bool]
"""The likelier answer, and whether the other is plausible too."""

_USUAL_FUNCTIONS = ("f", "g", "u", "v", "h", "F", "G", "U", "V", "Φ", "Γ", "ϕ", "φ")
_USUAL_POWERS = frozenset("tTnNk")
_MATRIX_REACH = 40  # formulas


class Meaning(StrEnum):
    """What the prose or a comment can say that a symbol is."""

    NUMBER = "number"
    FUNCTION = "function"
    RANDOM = "random"
    MATRIX = "matrix"
    IMAGINARY = "imaginary"
    LABEL = "label"
    POWER = "power"


class Notation:
    """Answers for the formula at a `place`: its number among all formulas of the document.

    What is `said` with no place comes from a comment, and holds for the whole document.
    """

    def __init__(
        self, layouts: Sequence[Layout], said: Iterable[tuple[Meaning, int | None, Tokens]]
    ) -> None:
        formulas = [(n, formula) for n, layout in enumerate(layouts) for formula in layout.formulas]
        self.words = words_in([formula for _, formula in formulas])
        self.indices = {"t"}
        self._symbols: set[str] = set()
        self._subscripts: dict[str, set[str]] = defaultdict(set)
        self._superscripts: dict[str, set[str]] = defaultdict(set)
        self._standing_alone: set[tuple[str, str]] = set()
        self._scalars: set[str] = set()
        self._running: set[tuple[str, str]] = set()
        self._uses: dict[tuple[str, Meaning], list[int]] = defaultdict(list)
        self._told: dict[tuple[str, str], Meaning] = {}
        for meaning, where, tokens in said:
            for name in self._names(tokens):
                self._note_said(meaning, where, name)
        for place, formula in formulas:
            self._note(place, formula, layouts[place].passage.kind is PassageKind.DISPLAY)
        for places in self._uses.values():
            places.sort()
        for place, name in [found for pair in formulas for found in self._by_company(*pair)]:
            places = self._uses[name.head, Meaning.MATRIX]
            places.insert(bisect(places, place), place)

    def is_number(self, name: Written, place: int) -> bool:
        """Whether the name also stands as a factor somewhere, with no brackets after it."""
        return not name.lower and self._distance(name.head, Meaning.NUMBER, place) is not None

    def is_call(self, name: Written, place: int) -> Guess:
        """Whether the brackets after the name hold its arguments."""
        if name.group is None or self._told.get((name.head, "")) is Meaning.NUMBER:
            return False, False
        is_sure = name.has_plain_argument and (name.primes or len(name.head) > 2)
        if name.has_arguments or is_sure or self._told.get((name.head, "")) is Meaning.FUNCTION:
            return True, False
        called = self._distance(_family(name), Meaning.FUNCTION, place)
        multiplied = self._distance(_family(name), Meaning.NUMBER, place)
        if name.group.text != "(" or _is_raised(name):
            is_likely = name.has_plain_argument or key(name.upper) == "-1"
            return called is not None and is_likely, False
        if called is None:
            is_usual = (name.head in _USUAL_FUNCTIONS or name.primes > 0) and multiplied is None
            return is_usual, is_usual
        if multiplied is None:
            return True, False
        if name.has_plain_argument and not name.is_group_raised:
            return True, multiplied == 0
        return called < multiplied, 3 * min(called, multiplied) + 3 > max(called, multiplied)

    def is_index(self, name: Written, part: Tokens) -> bool:
        """Whether a part of a subscript says which one of a sequence, or is part of the name."""
        text, others = key(part), self._subscripts[name.head]
        if _is_arithmetic(part) or (name.head, text) in self._running or text == "t":
            return True
        is_sequence = any(o == "t" or "+" in o or (name.head, o) in self._running for o in others)
        used = len(others & self.indices)
        is_counted = used > 1 or (used == 1 and any(map(str.isdecimal, others)))
        is_date = text.isdecimal() or text in ("T", "N") or text in self.indices
        return is_date and (is_sequence or is_counted)

    def is_label(self, name: Written) -> Guess:
        """Whether the superscript is part of the name, and no power."""
        text, siblings = key(name.upper), self._superscripts[name.head]
        if told := self._told.get((name.head, text)):
            return told is Meaning.LABEL, False
        if re.fullmatch(r"[*+\-†×]+|\\dagger|\\circ|\(\w+\)|\d,\d|\D.*,.*", text):
            return True, False
        if text.isdecimal():
            is_counted = bool(siblings & {"1", "11"} and siblings & {"0", "2", "12", "3"})
            return text[0] == "0" or is_counted, is_counted and text == "2"
        if any(t.kind not in (Kind.LETTER, Kind.WORD) and t.text not in "^*" for t in name.upper):
            return False, False
        is_alone = (name.head, text) in self._standing_alone
        if any(t.text not in self._symbols and t.text not in self.indices for t in name.upper):
            return text.isascii() or len(name.upper) > 1 or is_alone, len(text) == 1
        if text in _USUAL_POWERS or not text.isascii():
            return False, False
        is_word = len(name.upper) > 1 and (text.isupper() or len(set(text)) == 1)
        return is_alone or is_word, bool(is_alone or name.lower) and not is_word

    def is_said(self, meaning: Meaning, name: Written, place: int) -> bool:
        if told := self._told.get((name.head, "")):
            return told is meaning
        distance = self._distance(name.head, meaning, place)
        return distance is not None and (meaning is not Meaning.MATRIX or distance < _MATRIX_REACH)

    def is_matrix(self, name: Written, place: int) -> bool:
        """An entry is a number: x_i and a_{ij} are, but x_t is the vector at a date."""
        if (name.head, "") in self._told:
            return self.is_said(Meaning.MATRIX, name, place)
        if key(name.upper) in TRANSPOSES or ("<bold>" in name.head and name.head[0] not in "1E"):
            return True
        is_entry = name.has_arguments or not re.fullmatch(r"|t(?:[-+]\w)?", key(name.lower))
        return not is_entry and self.is_said(Meaning.MATRIX, name, place)

    def _distance(self, family: str, meaning: Meaning, place: int) -> int | None:
        places = self._uses.get((family, meaning), [])
        position = bisect(places, place)
        return min((abs(p - place) for p in places[max(position - 1, 0) :][:2]), default=None)

    def _names(self, tokens: Tokens) -> list[Written]:
        return [name for name, depth in all_written(tokens, self.words) if not depth]

    def _note_said(self, meaning: Meaning, place: int | None, name: Written) -> None:
        if place is None:
            is_script = meaning in (Meaning.LABEL, Meaning.POWER)
            self._told[name.head, key(name.upper) if is_script else ""] = meaning
        elif meaning is not Meaning.FUNCTION or name.group:
            self._uses[name.head, meaning].append(place)

    def _note(self, place: int, formula: Formula, is_display: bool) -> None:
        for number, side in enumerate([*formula.sides, *formula.conditions]):
            names, running = list(all_written(side, self.words)), set(_running_indices(side))
            self.indices |= running
            self._scalars |= {n.head for part in _scalar_parts(side) for n in self._names(part)}
            self._scalars |= {
                n.head for n, _ in names if re.match(r"-[^1]|.*\\frac|[α-ω]", key(n.upper))
            }
            first = names[0][0] if names else None
            is_alone = first is not None and first.first is side[0] and first.end == len(side)
            if first and is_alone and number == 0 and (formula.signs or not is_display):
                self._standing_alone.add((first.head, key(first.upper)))
            if first and is_alone and any(token.text == MATRIX for token in formula.tokens):
                self._uses[first.head, Meaning.MATRIX].append(place)
            for name, depth in names:
                if not depth:
                    self._note_use(place, name, is_alone and not formula.signs)
                self._note_scripts(name, running, has_dots="…" in key(side))

    def _note_use(self, place: int, name: Written, is_mention: bool) -> None:
        self._symbols.add(name.head)
        if key(name.upper) in TRANSPOSES:
            self._uses[name.head, Meaning.MATRIX].append(place)
        if name.group and name.group.text == "(" and not _is_raised(name):
            if name.has_arguments or (name.has_plain_argument and not name.is_group_raised):
                self._uses[_family(name), Meaning.FUNCTION].append(place)
        elif not (name.group or is_mention or name.primes):
            self._uses[_family(name), Meaning.NUMBER].append(place)

    def _note_scripts(self, name: Written, running: set[str], has_dots: bool) -> None:
        self._superscripts[name.head].add(key(name.upper))
        for part in subscript_parts(name.lower, self.indices | set("ij")):
            self._subscripts[name.head].add(key(part).replace("-", "+"))
            if _is_arithmetic(part):
                self.indices |= {token.text for token in part if token.kind is Kind.LETTER}
            if key(part) in running or (has_dots and len(part) == 1 and key(part).isalpha()):
                self._running.add((name.head, key(part)))

    def _by_company(self, place: int, formula: Formula) -> Iterator[tuple[int, Written]]:
        """In a formula with a matrix, a bare capital is one too, and so is what it multiplies."""
        tokens = [token for token in formula.tokens if token.text != "{"]
        names = self._names(tokens)
        if MATRIX in key(tokens) or any(self.is_matrix(name, place) for name in names):
            for name, following in zip_longest(names, names[1:]):
                is_bare = not (name.lower or name.group or name.head in self._scalars)
                if is_bare and re.fullmatch("[A-DF-MO-SU-Z]", name.head):
                    yield place, name
                    if following and following.head.isascii() and "E" not in following.head:
                        gap = following.first.start - name.first.end
                        yield from [(place, following)] * (gap <= 1)


def _family(name: Written) -> str:
    """F and F_X are functions alike, but c may be one where c_t is not."""
    return name.head + "_" * bool(name.lower)


def _is_raised(name: Written) -> bool:
    return re.search(r"\d", key(name.upper)) is not None and not key(name.upper).startswith("(")


def _is_arithmetic(part: Tokens) -> bool:
    is_word = any(token.kind is Kind.WORD for token in part) or len(letters(part, 0)) > 2
    return not is_word and any(token.text in ("+", "-") for token in part[:-1])


def _scalar_parts(tokens: Tokens) -> Iterator[Tokens]:
    """The entries of matrices, and what is divided by."""
    for place, token in enumerate(tokens):
        is_below = at(tokens, place - 2).text == "\\frac" and len(token.inner) < 5
        is_scalar = is_below or at(tokens, place - 1).text == MATRIX
        yield from [token.inner] if is_scalar else _scalar_parts(token.inner)


def _running_indices(tokens: Tokens) -> Iterator[str]:
    for place, token in enumerate(tokens):
        yield from _running_indices(token.inner)
        if token.text in ("∑", "∏") and (lower := limits(tokens, place + 1)[0]):
            parts = split(lower, *RELATIONS, "∈")
            yield key(parts[len(parts) // 3])
