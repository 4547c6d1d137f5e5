"""A name as it is written: its letters, its scripts and the brackets after it."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from nareken_symbolic.manuscript.tidying import GIVEN, LETTERS
from nareken_symbolic.syntax.reading.grammar.notation import ACCENTS, GREEK
from nareken_symbolic.syntax.reading.grammar.scripts import brackets
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at, joined, key, split

Tokens = Sequence[Token]

TRANSPOSES = ("\\top", "\\intercal", "⊤")
SEPARATORS = (",", ";", GIVEN)
_TWO_ARGUMENTS = ("\\frac", "\\binom")
_GREEK_NAMES = {letter: name for name, letter in (GREEK | LETTERS).items()}
_COMMANDS = {accent: command for command, accent in reversed(ACCENTS.items()) if command[0] == "\\"}
_MARK_NAMES = {"*": "star", "'": "prime", "+": "plus", "-": "minus", "∞": "inf", "\\dagger": "dag"}
_MARK_COMMANDS = {"∞": r"\infty ", GIVEN: "|", "⌝": r"\rceil ", "×": r"\bullet ", "…": r"\dots "}
_PIECE = re.compile(r"\\[A-Za-z]+|(?:[A-Za-z]+|.)(?:[\u0300-\u036f\u20d7]|<[a-z-]+>)*")


@dataclass
class Written:
    """`end` is where it ends among its tokens, before its `group`: the brackets that follow."""

    head: str
    first: Token
    end: int
    lower: Tokens = ()
    upper: Tokens = ()
    before: Tokens = ()
    primes: int = 0
    group: Token | None = None
    is_group_raised: bool = False

    @property
    def has_plain_argument(self) -> bool:
        """Whether its brackets group nothing, so that they are there to hold an argument."""
        inner = self.group.inner if self.group else ()
        name = written(inner, 0, ()) if inner else None
        is_number = re.fullmatch(r"\d+(?:,\d+)?", key(inner)) is not None
        return is_number or self.has_arguments or bool(name and name.end == len(inner))

    @property
    def has_arguments(self) -> bool:
        inner = self.group.inner if self.group and self.group.text != "\\{" else ()
        return any(
            token.text in SEPARATORS and not is_in_number(inner, place)
            for place, token in enumerate(inner)
        )


def is_in_number(tokens: Tokens, place: int) -> bool:
    before, after = at(tokens, place - 1), at(tokens, place + 1)
    is_tight = not (tokens[place].space or after.space) and before.kind is after.kind is Kind.DIGIT
    return is_tight and tokens[place].text == ","


def letters(tokens: Tokens, start: int) -> str:
    """The letters, and any digits, that are typed without a break from here on."""
    end = start + 1
    while joined(tokens, end):
        end += 1
    return key(tokens[start:end])


def written(tokens: Tokens, start: int, words: Collection[str]) -> Written | None:
    """The name that starts here, if any. `words` are the runs of letters that are one name."""
    place = start + (tokens[start].text == "{" and not tokens[start].inner)
    before: Tokens = ()
    if (place > start or not start) and at(tokens, place).text in ("_", "^"):
        before, place = script(tokens, place + 1)
    first = at(tokens, place)
    if first.kind not in (Kind.LETTER, Kind.WORD):
        return None
    run = letters(tokens, place) if first.is_typed else ""
    head, end = (run, place + len(run)) if run in words else (first.text, place + 1)
    if head in words and head in "Δd" and at(tokens, end).kind in (Kind.LETTER, Kind.WORD):
        head, end = head + tokens[end].text, end + 1
    name = Written(head, first, end, before=before)
    _take_scripts(name, tokens)
    name.group = brackets(at(tokens, name.end))
    name.is_group_raised = at(tokens, name.end + 1).text == "^"
    return name


def script(tokens: Tokens, start: int) -> tuple[Tokens, int]:
    """What follows ^ or _, and where it ends. Authors who type x^10 mean both digits."""
    first = at(tokens, start)
    if first.text == "{":
        return first.inner, start + 1
    end = start + 1 + 2 * (first.text in _TWO_ARGUMENTS) + (first.text == "\\sqrt")
    while first.kind is at(tokens, end).kind is Kind.DIGIT and joined(tokens, end):
        end += 1
    return tokens[start:end], end


def limits(tokens: Tokens, place: int) -> tuple[Tokens, Tokens, int]:
    """The subscript and the superscript that start here, and where they end."""
    scripts: dict[str, Tokens] = {}
    while (mark := at(tokens, place).text) in {"_", "^"} - scripts.keys():
        scripts[mark], place = script(tokens, place + 1)
    return scripts.get("_", ()), scripts.get("^", ()), place


def arguments(tokens: Tokens, decimal: str | None) -> list[Tokens]:
    """A comma between digits separates, but for those of 12,500 and of a Dutch 0,5."""
    parts: list[list[Token]] = [[]]
    for place, token in enumerate(tokens):
        if decimal == ",":
            is_number = re.search(r"(?<!\d)[01]$", key(parts[-1]))
        else:
            is_number = re.match(r"\d{3}(?!\d)", key(tokens[place + 1 : place + 5]))
        if token.text in SEPARATORS and not (is_number and is_in_number(tokens, place)):
            parts.append([])
        else:
            parts[-1].append(token)
    return [part for part in parts if key(part) != "…"]


def all_written(
    tokens: Tokens, words: Collection[str], depth: int = 0
) -> Iterator[tuple[Written, int]]:
    """Every name, with how deep it stands in the scripts of other names."""
    place = 0
    while place < len(tokens):
        if name := written(tokens, place, words):
            yield name, depth
            for part in (name.lower, name.upper):
                yield from all_written(part, words, depth + 1)
            place = name.end
        elif tokens[place].text in ("_", "^"):
            inner, place = script(tokens, place + 1)
            yield from all_written(inner, words, depth)
        else:
            yield from all_written(tokens[place].inner, words, depth)
            place += 1


def subscript_parts(lower: Tokens, indices: Collection[str]) -> list[Tokens]:
    """The i and t of x_{i,t}, and of x_{it} or x_{it+1}."""
    parts: list[Tokens] = []
    for part in split(lower, *SEPARATORS, ":"):
        is_packed = re.fullmatch(r"\w{2,4}(?:[-+]\d)?", key(part)) and not key(part).isdecimal()
        singles = [token for token in part if token.kind is not Kind.SIGN]
        if (
            is_packed
            and len(singles) > 1
            and all(token.text in indices or token.kind is Kind.DIGIT for token in singles)
        ):
            count = len(split(part, "+", "-")[0]) - 1
            parts += [*([token] for token in part[:count]), part[count:]]
        elif part:
            parts.append(part)
    return parts


def identifier(*parts: str) -> str:
    """A name for Python and for plain text: π with the label * is pi_star."""
    words = []
    for piece in _PIECE.findall(" ".join(parts)):
        base, marks = _base_and_marks(piece)
        words.append(_GREEK_NAMES.get(base) or _MARK_NAMES.get(base) or base.lstrip("\\"))
        words += [f" {_COMMANDS[mark][1:].removeprefix('math')} " for mark in marks]
        words[-1] += " " * (len(words[-1]) > 1 and base in _GREEK_NAMES)
    plain = unicodedata.normalize("NFKD", "".join(words)).encode("ascii", "ignore").decode()
    name = "_".join(re.findall(r"[A-Za-z0-9]+", plain))
    return name if name[:1].isalpha() else f"x{name}"


def as_tex(text: str) -> str:
    """The printed form of a name or a label, back in LaTeX."""
    typeset = []
    for piece in _PIECE.findall(text):
        base, marks = _base_and_marks(piece)
        if base in _GREEK_NAMES or base[0] == "\\":
            base = f"\\{_GREEK_NAMES.get(base, base[1:])} "
        elif len(base) > 1:
            base = rf"\mathit{{{base}}}"
        base = _MARK_COMMANDS.get(base, base)
        for mark in marks:
            base = f"{_COMMANDS[mark]}{{{base.strip()}}}"
        typeset.append(base)
    return "".join(typeset).strip()


def _base_and_marks(piece: str) -> tuple[str, list[str]]:
    marks = [m for m in re.findall(r"[\u0300-\u036f\u20d7]|<[a-z-]+>", piece[1:]) if m in _COMMANDS]
    return piece[0] + re.sub(r"[\u0300-\u036f\u20d7]|<[a-z-]+>", "", piece[1:]), marks


def _take_scripts(name: Written, tokens: Tokens) -> None:
    while True:
        mark = at(tokens, name.end).text
        if mark == "'":
            name.primes, name.end = name.primes + 1, name.end + 1
        elif mark == "_" and not name.lower:
            name.lower, name.end = script(tokens, name.end + 1)
        elif mark == "^" and not name.upper:
            name.upper, name.end = script(tokens, name.end + 1)
        else:
            return
