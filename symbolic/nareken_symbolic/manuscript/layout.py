"""The formulas that stand in one display: their sides, the words between them, their conditions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.manuscript.passages import Passage
from nareken_symbolic.manuscript.tidying import MATRIX, is_table, tidied
from nareken_symbolic.syntax.reading.grammar.notation import RELATIONS
from nareken_symbolic.syntax.reading.grammar.quantifiers import bound_of
from nareken_symbolic.syntax.reading.grammar.rows import continues
from nareken_symbolic.syntax.reading.grammar.source import MAX_LENGTH, Source, quoted
from nareken_symbolic.syntax.reading.grammar.tokenising import tokenise
from nareken_symbolic.syntax.reading.grammar.tokens import (
    Kind,
    Space,
    Token,
    at,
    braced,
    key,
    split,
)

Tokens = Sequence[Token]

OTHER_RELATIONS = ("\\sim", "\\propto", "→", "∈", "\\subset", "\\subseteq", "\\ll", "\\gg")
SIGNS = (*RELATIONS, *OTHER_RELATIONS)
_ARROWS = ("⇒", "⇔", "\\therefore", "\\leftrightarrow")
_PUNCTUATION = (",", ";", ".", ":", "&", "\\\\")
_CONDITIONAL = re.compile(
    r"∀|(?:for|if|when|whenever|as|given|provided|at|voor|als|indien|wanneer)\b(?! and only)", re.I
)
_LINKING = re.compile(
    r"(?:and|or|where|with|so|hence|thus|then|therefore|since|because|by|using|which|such that"
    r"|subject to|s\.?t|i\.?e|iff|implies|otherwise|en|of|met|waarbij|dus|zodat|omdat|want)\b",
    re.I,
)
_NEXT_SIDE = re.compile(r"(\\\\[\s&]*=)")
_OPERATORS = ("+", "-", "×", "/", "*", "^", "_", "\\frac", "∑", "∫", *SIGNS)


@dataclass
class Formula:
    """A chain of `sides` with `signs` between them. `lead` holds the words or arrow before it."""

    sides: list[list[Token]]
    signs: list[Token]
    lead: str = ""
    conditions: list[list[Token]] = field(default_factory=list)
    is_limited: bool = False
    remark: str = ""

    @property
    def tokens(self) -> list[Token]:
        return [token for side in self.sides for token in side]


@dataclass(frozen=True)
class Layout:
    """A passage with its formulas, or with the `fault` that keeps them from being told apart."""

    passage: Passage
    source: Source
    formulas: tuple[Formula, ...] = ()
    fault: str = ""

    def text(self, tokens: Tokens) -> str:
        r"""The tokens as they are typed, with a \left that belongs to them, on one line."""
        start, end = tokens[0].start, max(token.end for token in tokens)
        sized = re.search(r"\\(?:left|[bB]igg?l?)\s*$", self.source.text[max(start - 9, 0) : start])
        typed = self.source.formula[start - len(sized[0] if sized else "") : end]
        if MATRIX not in typed and "cases" not in typed and "array" not in typed:
            typed = re.sub(r"\\\\|(?<!\\)&", " ", typed)
        return " ".join(typed.split())

    def line(self, token: Token) -> int:
        return self.source.text.count("\n", 0, token.start)


def laid_out(passage: Passage, decimal: str) -> Layout:
    if len(passage.text) > MAX_LENGTH:
        fault = f"It is longer than the limit of {MAX_LENGTH} characters."
        return Layout(passage, Source(""), fault=fault)
    source = Source(quoted(tidied(passage.text), passage.location), decimal)
    if passage.fault or is_table(passage.text):
        return Layout(passage, source, fault=passage.fault or "It is a table.")
    fault = ""
    for _ in range(2):
        try:
            tokens = _unwrapped(tokenise(source, source.formula))
            return Layout(passage, source, tuple(_formulas(source, tokens)), fault)
        except ReadError as error:
            fault = fault or cause(error)
            sides = (_unless_broken(side) for side in _NEXT_SIDE.split(source.text))
            source = Source(quoted("".join(sides), passage.location), decimal)
    return Layout(passage, source, fault=fault)


def _unless_broken(text: str) -> str:
    """One side with brackets that do not match should not cost the others."""
    try:
        tokenise(Source(quoted(text)), text)
    except ReadError:
        return " \\unread " + "\n" * text.count("\n")
    return text


def _unwrapped(tokens: Tokens) -> list[Token]:
    """Without the braces around a whole formula, and the brace before a system of equations."""
    tokens = _trimmed(tokens)
    if len(tokens) == 1 and tokens[0].text in ("{", "\\begin{cases}"):
        return _unwrapped(tokens[0].inner)
    opened = (t.inner if t.text == "{" and _has_sign(t.inner) else (t,) for t in tokens)
    is_script = [
        at(tokens, place - 1).text in ("_", "^", "\\frac", MATRIX) for place in range(len(tokens))
    ]
    return [
        part
        for token, parts, keep in zip(tokens, opened, is_script, strict=True)
        for part in ((token,) if keep else parts)
    ]


def cause(error: ReadError) -> str:
    """The first sentence, without the location. The advice after it is for paper files."""
    return re.sub(r"^.*?:\d+: |(?<=\.) [A-Z].*", "", str(error).partition("\n")[0])


def _formulas(source: Source, tokens: list[Token]) -> Iterator[Formula]:
    last: Formula | None = None
    for lead, piece in _pieces(source, _lines(source, tokens)):
        if last and [sign.text for sign in last.signs] == ["→"] and "→" in key(piece):
            _as_limit(last, _unbracketed(piece))
        elif last and _is_condition(lead, piece, last):
            last.is_limited = True
            last.conditions += [bound] if (bound := bound_of(_unbracketed(piece))) else []
        elif last and not piece:
            last.remark += f" {lead}"
        elif piece:
            signs = [token for token in piece if token.text in SIGNS]
            sides = [[t for t in side if t.text != "&"] for side in split(piece, *SIGNS)]
            is_list = len(signs) == 1 and re.fullmatch(r"[^\d+-][^+-]*", key(sides[0]))
            for first in split(sides[0], ",") if is_list else sides[:1]:  # a, b > 0
                if key(first) != "…":
                    yield (last := Formula([first, *sides[1:]], signs, lead))


def _as_limit(formula: Formula, approach: Tokens) -> None:
    r"""x_t \to 0 as t \to \infty, in the words of \lim."""
    arrow, of = formula.signs[0], formula.sides[0]
    where = of[0] if of else arrow
    marks = [replace(where, kind=Kind.SIGN, text=text, inner=()) for text in ("\\lim", "_")]
    formula.sides[0] = [*marks, braced(approach), replace(braced(of), text="(", closer=")")]
    formula.signs[0] = replace(arrow, text="=")


def _lines(source: Source, tokens: list[Token]) -> list[list[Token]]:
    """The rows, where one that continues another is joined to it. Its remark then lapses."""
    lines: list[list[Token]] = []
    for row in filter(None, map(_trimmed, split(tokens, "\\\\"))):
        before = source.formula[lines[-1][0].start : lines[-1][-1].end] if lines else ""
        start = source.formula.rfind("\\\\", 0, row[0].start) + 2
        is_open = row[0].text not in _ARROWS and not _is_prose(source, row, 0)
        if lines and is_open and continues(before, source.formula[start : row[-1].end]):
            previous = lines[-1]
            remark = next((i for i in range(1, len(previous)) if _is_prose(source, previous, i)), 0)
            if remark and row[0].text in SIGNS and _has_sign(previous[:remark]):
                lines[-1] = _trimmed(previous[:remark])
            lines[-1] += [replace(row[0], space=Space.NARROW), *row[1:]]
        else:
            lines.append(row)
    return lines


def _pieces(source: Source, lines: list[list[Token]]) -> Iterator[tuple[str, list[Token]]]:
    """Each stretch of mathematics, with the words or the arrow before it."""
    lead = ""
    for line in lines:
        piece: list[Token] = []
        for place, token in enumerate(line):
            is_word = token.text in (*_ARROWS, "∀") or _is_prose(source, line, place)
            is_word |= token.text == "→" and _has_sign(piece) and "=" in key(line[place:])
            if is_word or _starts_anew(line, place, piece):
                if piece := _trimmed(piece):
                    yield lead.strip(), piece
                    lead = ""
                piece = []
            if is_word:
                lead += " " + (_words(source, token) if token.kind is Kind.WORD else token.text)
            else:
                piece.append(token)
        if (piece := _trimmed(piece)) or line is lines[-1]:
            yield lead.strip(), piece
            lead = ""


def _starts_anew(line: Tokens, place: int, piece: Tokens) -> bool:
    """Whether a comma or a wide space before this token ends a formula."""
    token, before = line[place], at(line, place - 1)
    shown = [t for t in piece if t.text != "&"]
    if not shown or token.text in (*_PUNCTUATION, *SIGNS) or shown[-1].text in _OPERATORS[:4]:
        return False
    if shown[-1].text in (",", ";"):
        is_tight = at(shown, len(shown) - 2).kind is token.kind is Kind.DIGIT and not token.space
        is_listed = not _has_sign(_up_to_comma(line[place:])) and _is_list(shown)
        return (_has_sign(shown) and not (is_tight or is_listed)) or token.space is Space.WIDE
    is_apart = token.space is Space.WIDE or before.text == "&"
    is_closed = _has_sign(shown) and shown[-1].text not in SIGNS
    is_remark = token.text == "(" and any(t.text in (*SIGNS, "∀") for t in token.inner)
    is_next = _has_sign(line[place:]) and token.text not in _OPERATORS[:4]
    return is_apart and (is_remark or (is_closed and is_next))


def _up_to_comma(tokens: Tokens) -> Tokens:
    return split(tokens, ",", ";", "∀")[0]


def _is_list(tokens: Tokens) -> bool:
    """Whether this starts like t = 0, 1, 2."""
    return re.fullmatch(r"\w(?:,\w)*=[-+\w]{1,4},.*", key(tokens)) is not None


def _is_prose(source: Source, tokens: Tokens, place: int) -> bool:
    """Whether this is a word of the sentence, and not the name of a quantity."""
    token = tokens[place]
    if token.kind is not Kind.WORD or at(tokens, place - 1).text in ("_", "^"):
        return False
    words = _words(source, token)
    before = next((t for t in reversed(tokens[:place]) if t.text != "&"), None)
    after = next((t for t in tokens[place + 1 :] if t.text != "&"), None)
    is_operand = before is not None and before.text in _OPERATORS
    if is_operand or len(words) < 2 or (after and after.text in ("_", "^")):
        return False
    if _CONDITIONAL.match(words) or _LINKING.match(words):
        return True
    if after and (after.text in _OPERATORS[:4] or after.text in SIGNS):
        return False
    is_called = after is not None and after.kind is Kind.GROUP
    is_set_off = token.space is Space.WIDE or at(tokens, place - 1).text in _PUNCTUATION
    is_last = before is not None and (after is None or after.text in _PUNCTUATION)
    return " " in words or (not is_called and len(words) > 3 and (is_set_off or is_last))


def _words(source: Source, token: Token) -> str:
    return source.text[token.start : token.end].partition("{")[2].strip("{} ,;:~\\\n")


def _is_condition(lead: str, piece: Tokens, last: Formula) -> bool:
    text = key(_unbracketed(piece))
    if not piece or not (last.signs or last.lead or len(last.tokens) > 3):
        return False
    if _CONDITIONAL.search(lead) and not _LINKING.match(lead):
        return True
    if lead and not (last.is_limited and lead.lower() in ("and", "en")):
        return False
    is_range = re.fullmatch(r"[^=]{0,12}[<>≤≥≠∈][^=]{0,24}|\w(?:,\w)*=[-+\w]{1,4},.*", text)
    is_equation = all(sign.text in ("=", "≈") for sign in last.signs)
    return bool(is_range and (is_equation or "…" in text)) or not _has_sign(_unbracketed(piece))


def _unbracketed(piece: Tokens) -> Tokens:
    return piece[0].inner if len(piece) == 1 and piece[0].text == "(" else piece


def _has_sign(tokens: Tokens) -> bool:
    return any(token.text in SIGNS for token in tokens)


def _trimmed(tokens: Tokens) -> list[Token]:
    shown = [place for place, token in enumerate(tokens) if token.key not in (*_PUNCTUATION, "")]
    if not shown:
        return []
    is_decimal = at(tokens, shown[0] - 1).text == "." and tokens[shown[0]].kind is Kind.DIGIT
    return list(tokens[shown[0] - is_decimal : shown[-1] + 1])
