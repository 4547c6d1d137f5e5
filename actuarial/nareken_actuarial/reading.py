r"""Finding a symbol among the tokens of a formula: in plain LaTeX, Unicode or `actuarialsymbol`."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from nareken_actuarial.symbols import LETTERS, Accent, Cover, Growth, Status, Symbol
from nareken_symbolic.syntax.reading.grammar.decorations import ANGLE, BAR
from nareken_symbolic.syntax.reading.grammar.tokens import (
    Kind,
    Token,
    at,
    braced,
    key,
    run_end,
    split,
)

Tokens = Sequence[Token]

_MACRON = "\u0304"
_ACCENTS = {"": Accent.NONE, "\u0308": Accent.DUE, _MACRON: Accent.CONTINUOUS}
_ACCENTS["\u030a"] = Accent.COMPLETE
_GROWTHS = {"I": Growth.INCREASING, "D": Growth.DECREASING, f"I{_MACRON}": Growth.CONTINUOUS}
_SYNONYMS = {"ℓ": "l", "μ": r"\mu", "α": r"\alpha", "β": r"\beta"}
_STARRED = (Accent.NONE, Accent.CONTINUOUS, Accent.DUE)
_SHORTCUT = re.compile(r"\\(?:(?P<letter>[ldDpqAEasPV])|(?P<ring>e)ring)x")
_VARYING = re.compile(r"\\(?P<growth>Ib|I|D)(?P<letter>[Aas])")
_OF_A_BENEFIT = {r"\premium": "P", r"\reserve": "V"}
_TERMS = {"term": Cover.DEATH, "pureendow": Cover.SURVIVAL, "endow": Cover.BOTH}
_BARS = (BAR, r"\mid")
_PUSHED_RIGHT = re.compile(r"\\(?:q?quad|h?phantom|hspace|m?kern)|(?:(?:\\[,;: ]|~)\s*){2}")


class Nonstandard(ValueError):
    """It is written like a symbol of the notation, but has no meaning here."""


class Found(NamedTuple):
    """A symbol that ends at `end`. A `power` may stand among its scripts."""

    symbol: Symbol
    arguments: dict[str, Tokens]
    end: int
    power: tuple[Token, ...] = ()


@dataclass
class _Parts:
    """What stands around the letter."""

    letter: str = ""
    accent: Accent = Accent.NONE
    growth: Growth = Growth.LEVEL
    left: dict[str, Tokens] = field(default_factory=dict)
    right: dict[str, Tokens] = field(default_factory=dict)
    enclosed: Tokens = ()
    is_pushed_right: bool = False


@dataclass
class Reader:
    """`text` is what the tokens were made from, and `names` are the declared ones."""

    tokens: Tokens
    position: int
    text: str
    names: Container[str]

    def read(self) -> Found | None:
        parts = _Parts()
        self._prescripts(parts)
        if not (self._shortcut(parts) or self._letter(parts)):
            return None
        power = self._scripts(parts)
        if not (parts.right or parts.enclosed):
            return None
        found = self._meaning(parts)
        if found is None or (parts.letter == "E" and not parts.left):  # E_t is a mean
            return None
        if not found[0].is_standard():
            raise Nonstandard
        return Found(*found, self.position, power)

    def _peek(self, ahead: int = 0) -> Token:
        return at(self.tokens, self.position + ahead)

    def _take(self) -> Token:
        self.position += 1
        return self._peek(-1)

    def _group(self, bracket: str) -> Tokens | None:
        return self._take().inner if self._peek().text == bracket else None

    def _within(self, tokens: Tokens) -> "Reader":
        return replace(self, tokens=tokens, position=0)

    def _script(self) -> Tokens:
        """As in TeX, but a number, a declared name and an angle count as one."""
        first, start = self._peek(), self.position
        if first.text == "{" or (first.text == "(" and self._peek(-1).text == "_"):
            return self._take().inner
        end = start + 1 + (first.text in (ANGLE, r"\angl"))
        if first.kind is Kind.DIGIT:
            end = run_end(self.tokens, start, Kind.DIGIT)
        elif key(self.tokens[start : run_end(self.tokens, start)]) in self.names:
            end = run_end(self.tokens, start)
        self.position = end
        return self.tokens[start:end]

    def _prescripts(self, parts: _Parts) -> None:
        r"""{}_t, {_t}, a bare _t, {}_u| and \prescript{2}{t}."""
        if self._peek().text == r"\prescript":
            self._take()
            parts.left = {mark: script for mark in "^_" if (script := self._group("{"))}
            return
        while True:
            token = self._peek()
            if token.text == "{" and at(token.inner, 0).text in ("", "_", "^"):
                inner = self._within(token.inner)
                inner._prescripts(parts)
                if inner.position < len(token.inner):
                    return
                self._take()
            elif token.text == "_" or (token.text == "^" and self._may_be_raised()):
                self._take()
                parts.left[token.text] = [*parts.left.get(token.text, ()), *self._script()]
            elif token.text == BAR and "_" in parts.left:
                parts.left["_"] = [*parts.left["_"], self._take()]
            else:
                return

    def _may_be_raised(self) -> bool:
        """In v^2 A_x the 2 belongs to v."""
        before = self._peek(-1)
        is_script = self._peek(-2).text == "_" and self._peek(-3).key == "" and self.position > 1
        return before.key == "" or is_script or before.text in ("=", "+", "-")

    def _letter(self, parts: _Parts) -> bool:
        """A letter with its accent, (IA), or a shortcut for that."""
        token = self._take()
        while token.text == "{" and len(token.inner) == 1:
            token = token.inner[0]
        if varying := _VARYING.fullmatch(token.text):
            parts.growth = _GROWTHS[varying["growth"].replace("b", _MACRON)]
            parts.letter, parts.accent = varying["letter"], self._stars()
            return True
        if token.text == "(":
            if len(token.inner) != 2 or token.inner[0].key not in _GROWTHS:
                return False
            parts.growth, token = _GROWTHS[token.inner[0].key], token.inner[1]
        text = token.key if token.kind is not Kind.GROUP or token.text == "{" else ""
        parts.letter = _SYNONYMS.get(text[:1], text[:1])
        parts.accent = _ACCENTS.get(text[1:], Accent.NONE)
        return parts.letter in LETTERS and text[1:] in _ACCENTS

    def _stars(self) -> Accent:
        count = 0
        while self._peek().text in ("*", "**") and not self._peek().space and count < 2:
            count += len(self._take().text)
        return _STARRED[min(count, 2)]

    def _shortcut(self, parts: _Parts) -> bool:
        r"""\ax**[u|]{x}[(m)] and the like: the lower and upper left come first."""
        command = self._peek().text
        short = _SHORTCUT.fullmatch(command)
        if not (short or command in (r"\actsymb", *_OF_A_BENEFIT)):
            return False
        self._take()
        parts.accent = self._stars()
        parts.left |= {mark: script for mark in "_^" if (script := self._group("["))}
        if short:
            parts.letter = short["letter"] or short["ring"]
            parts.accent = Accent.COMPLETE if short["ring"] else parts.accent
        elif command in _OF_A_BENEFIT:
            parts.letter = _OF_A_BENEFIT[command]
        elif not self._within(self._group("{") or ())._letter(parts):
            raise Nonstandard
        if not (main := self._script()):
            raise Nonstandard
        if command in _OF_A_BENEFIT:
            parts.enclosed = main
        else:
            parts.right["_"] = main
        if not self._peek().space and (upper := self._group("[")):
            parts.right["^"] = upper
        return True

    def _scripts(self, parts: _Parts) -> tuple[Token, ...]:
        """Take those at the right. Returns a power that comes before the subscript."""
        power: tuple[Token, ...] = ()
        while (mark := self._peek()).text in {"_", "^"} - parts.right.keys():
            start = self.position
            self._take()
            opening, script = self._peek(), self._script()
            if mark.text == "_" or _marks(script) != (False, None):
                parts.right[mark.text] = script
                lead = self.text[opening.start : at(script, 0).start]
                parts.is_pushed_right |= mark.text == "^" and bool(_PUSHED_RIGHT.search(lead))
            elif "_" in parts.right or power or self._peek().text != "_":
                self.position = start
                break
            else:
                power = (mark, braced(script))
        is_called = parts.letter in ("P", "V", r"\alpha", r"\beta", r"\mu")
        if is_called and "_" not in parts.right and not parts.enclosed:
            parts.enclosed = self._group("(") or ()
        return power

    def _meaning(self, parts: _Parts) -> tuple[Symbol, dict[str, Tokens]] | None:
        letter, arguments = parts.letter, dict[str, Tokens]()
        symbol = Symbol(letter, accent=parts.accent, growth=parts.growth)
        lower, (is_first, m) = parts.right.get("_", ()), _marks(parts.right.get("^", ()))
        if parts.right.get("^") and not (is_first or m):
            raise Nonstandard
        if letter in (r"\alpha", r"\beta", "i") and lower:
            return None
        if letter in (r"\alpha", r"\beta"):
            m = parts.enclosed
        elif letter == r"\mu":
            lower = lower or parts.enclosed
        if m:
            symbol, arguments["m"] = replace(symbol, mthly=True), m
        if lower:
            cover = Cover.SURVIVAL if parts.is_pushed_right else Cover.DEATH
            symbol = self._subscript(
                replace(symbol, cover=cover) if is_first else symbol, lower, arguments
            )
        elif letter in "PV":
            inner = self._within(parts.enclosed).read()
            if inner is None or inner.end < len(parts.enclosed):
                return None
            symbol, arguments = replace(symbol, benefit=inner.symbol), arguments | inner.arguments
        elif not m or letter not in ("i", "d", r"\alpha", r"\beta"):
            return None
        if letter in "PV" and lower:
            benefit = Symbol("A", symbol.status, cover=symbol.cover, term=symbol.term)
            symbol = Symbol(letter, accent=symbol.accent, mthly=symbol.mthly, benefit=benefit)
        return _with_prescripts(symbol, parts.left, arguments), arguments

    def _subscript(self, symbol: Symbol, lower: Tokens, arguments: dict[str, Tokens]) -> Symbol:
        """The lives and the term."""
        lower, cover = _spelled_out(lower)
        *pieces, last = _pieces(lower)
        last, is_first = _without_number(last)
        if (term := _under_angle(last)) is None:
            if is_first:  # the order of deaths
                raise Nonstandard
            pieces.append(last)
        else:
            symbol, arguments["n"] = replace(symbol, term=True), term
            cover = Cover.SURVIVAL if is_first else cover
        if len(pieces) == 1:
            only, is_first = _without_number(pieces[0])
            pieces, cover = _pieces(only), Cover.DEATH if is_first else cover
        status, ages = self._lives(pieces)
        if not all(ages.values()):
            raise Nonstandard
        arguments |= ages
        return replace(symbol, status=status, cover=cover or symbol.cover)

    def _lives(self, pieces: Sequence[Tokens]) -> tuple[Status, dict[str, Tokens]]:
        if len(pieces) != 1:
            if len(pieces) > 2 or any(at(piece, 0).text == "[" for piece in pieces):
                raise Nonstandard
            return Status.JOINT if pieces else Status.CERTAIN, dict(zip("xy", pieces, strict=False))
        (life,) = pieces
        first = at(life, 0)
        is_overlined = len(life) == 1 and first.text.endswith(_MACRON)
        if is_overlined or (first.text == r"\joint" and len(life) == 2):
            status, ages = self._lives(_pieces(life[-1].inner))
            if status is not Status.JOINT:
                raise Nonstandard
            return Status.LAST_SURVIVOR, ages
        if len(halves := split(life, *_BARS)) == 2:
            return Status.REVERSIONARY, dict(zip("xy", halves, strict=True))
        if first.text == "[":
            if len(life) == 1:
                return Status.SELECTED, {"x": first.inner}
            return Status.SELECT, {"x": first.inner, "r": life[1:]}
        if [token.kind for token in life] == [Kind.LETTER] * 2 and key(life) not in self.names:
            return Status.JOINT, {"x": life[:1], "y": life[1:]}
        return Status.SINGLE, {"x": life}


def _marks(upper: Tokens) -> tuple[bool, Tokens | None]:
    """Whether a superscript has the 1 of a term insurance, and the m of (m)."""
    rest = [token for token in upper if token.text != "1"]
    m = rest[0].inner if len(rest) == 1 and rest[0].text == "(" else None
    return (len(upper) - len(rest) == 1, m) if m or not rest else (False, None)


def _pieces(tokens: Tokens) -> list[Tokens]:
    """The parts between colons, or between commas that are no decimal marks."""
    while len(tokens) == 1 and tokens[0].text == "{":
        tokens = tokens[0].inner
    has_colon = any(token.text == ":" for token in tokens)
    is_number = all(t.kind is Kind.DIGIT or t.text == "," for t in tokens)
    if not has_colon and is_number and any(token.text == "," for token in tokens):
        raise Nonstandard
    return list(split(tokens, ":") if has_colon else split(tokens, ",", ";"))


def _spelled_out(lower: Tokens) -> tuple[Tokens, Cover | None]:
    r"""\term{x}{n} and \termxn as x:n, with the cover that they stand for."""
    first = at(lower, 0)
    name = first.text.removeprefix("\\")
    if name == first.text or name.removesuffix("xn") not in _TERMS:
        return lower, None
    given = [_letter_like(first, letter) for letter in "xn"] if name.endswith("xn") else lower[1:]
    if len(given) != 2:
        raise Nonstandard
    colon, angle = replace(first, text=":"), replace(first, text=ANGLE)
    return [given[0], colon, angle, given[1]], _TERMS[name.removesuffix("xn")]


def _letter_like(command: Token, letter: str) -> Token:
    return replace(command, kind=Kind.LETTER, text=letter)


def _without_number(piece: Tokens) -> tuple[Tokens, bool]:
    r"""Without a 1 that stands over it, as in \overset{1}{x} or x^1, and whether there was one."""
    texts = [token.key for token in piece]
    is_stacked = texts[:2] in ([r"\overset", "1"], [r"\stackrel", "1"], [r"\nthtop", "1"])
    if is_stacked or texts[:1] == [r"\itop"]:
        first, *rest = piece[1 + is_stacked :] or [piece[0]]
        return [*(first.inner if first.text == "{" else [first]), *rest], True
    return (piece[:-2], True) if texts[-2:] == ["^", "1"] else (piece, False)


def _under_angle(piece: Tokens) -> Tokens | None:
    first, last = at(piece, 0), at(piece, len(piece) - 1)
    if first.text in (ANGLE, r"\angl"):
        return piece[1].inner if len(piece) == 2 and piece[1].text == "{" else piece[1:]
    if len(piece) == 1 and re.fullmatch(r"\\angl[nrk]", first.text):
        return [_letter_like(first, first.text[-1])]
    if last.text not in (*_BARS, r"\rceil", r"\urcorner", ANGLE):
        return None
    is_overlined = len(piece) == 2 and first.text.endswith(_MACRON)
    return (first.inner or [_letter_like(first, first.text[:-1])]) if is_overlined else piece[:-1]


def _with_prescripts(
    symbol: Symbol, left: dict[str, Tokens], arguments: dict[str, Tokens]
) -> Symbol:
    """A bar makes a deferral. What follows it is a duration, or in older books the term."""
    *deferrals, duration = split(left.get("_", ()), *_BARS)
    if any(deferrals):
        symbol, arguments["u"] = replace(symbol, deferred=True), deferrals[0]
    if duration and symbol.letter == "P":
        symbol, arguments["h"] = replace(symbol, limited=True), duration
    elif duration and deferrals and symbol.letter in "aA" and not symbol.term:
        cover = Cover.DEATH if symbol.letter == "A" else Cover.BOTH
        symbol, arguments["n"] = replace(symbol, term=True, cover=cover), duration
    elif duration:
        symbol, arguments["t"] = replace(symbol, duration=True), duration
    if (upper := left.get("^")) and symbol.letter == "V":
        symbol, arguments["h"] = replace(symbol, limited=True), upper
    elif upper and key(upper) == "2":
        symbol = replace(symbol, second_moment=True)
    elif upper or deferrals[1:]:
        raise Nonstandard
    return symbol
