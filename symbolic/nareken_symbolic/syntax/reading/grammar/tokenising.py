"""Text as nested tokens, with one spelling for each letter, sign and bracket."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from nareken_symbolic.syntax.reading.grammar.decorations import BAR
from nareken_symbolic.syntax.reading.grammar.notation import (
    ACCENTS,
    BRACKETS,
    GREEK,
    RELATIONS,
    SIGNS,
    VISIBLE_BRACKETS,
)
from nareken_symbolic.syntax.reading.grammar.rows import RELATION
from nareken_symbolic.syntax.reading.grammar.source import MAX_NESTING, Quotation, Source
from nareken_symbolic.syntax.reading.grammar.tokens import (
    Kind,
    Space,
    Token,
    at,
)

_END = r"(?![A-Za-z])"
_FONT = r"\\(?:text(?:rm|it|bf|sf|sc|up|normal)?|math(?:rm|it|sf|normal)|[mh]box|operatorname\*?)"
_CURRENCY = rf"(?:[€£¥]|\\\$|\\(?:euro|texteuro|EUR|pounds){_END})"
_DISPLAY = (
    r"(?:equation|(?:display|d)?math|(?:fl)?align(?:ed)?|gather(?:ed)?|split|multlined?|eqnarray)"
)
_COLUMNS = r"(?:array|align(?:ed)?at)\*?"
_PIECE = re.compile(
    rf"""
    (?P<row>\\\\\*?(?:\[-?[\d.]+\w\w\])?|\\cr{_END})
    |(?P<opening>\\begin\{{d?cases\*?\}}|\\left\s*\\\{{\s*\\begin\{{(?:aligned\}}|array\}}\{{[^{{}}]*\}}))
    |(?P<closing>\\end\{{d?cases\*?\}}|\\end\{{(?:array|aligned)\}}\s*\\right\s*\.)
    |(?P<wide>\\(?:q?quad|hfill|eqno){_END}|\\hspace\*?\{{[^{{}}]*\}})
    |(?P<narrow>
        [\s$\u200b\u2060-\u2062\ufeff] | \\[\s,;:!>()\[\]] | {_CURRENCY}
        |{_FONT}\s*\{{(?:\s|{_CURRENCY})*\}}
        |\\begin\{{(?:aligned|gathered|multlined)\}}\[[tbc]\]
        |\\(?:begin|end)\{{{_DISPLAY}\*?\}}
        |\\begin\{{{_COLUMNS}\}}\s*\{{[^{{}}]*\}} | \\end\{{{_COLUMNS}\}}(?!\s*\\right\s*\.)
        |\\(?:left|right)\s*\.
        |\\(?:(?:display|text|script)style|(?:no)?limits|nonumber|notag|(?:thin|med|thick|en)space
            |negthinspace|rm|it|boxed|ensuremath|math(?:op|rel|bin|ord|strut)|allowbreak|nobreak
            |displaybreak|lefteqn|MoveEqLeft|smash|xspace|num|relax|null|protect|qedhere){_END})
    |{_FONT}\s*\{{\s*(?:[,;]\s*)?(?P<word>[^\W_][\w.]*+(?:[ -][\w.]++)*+)(?:[,;:~]|\\?\s)*+\}}
    |(?P<left_bar>\\(?:left|[bB]igg?l)\s*(?:\||\\vert{_END}))
    |(?P<right_bar>\\(?:right|[bB]igg?r)\s*(?:\||\\vert{_END}))
    |(?P<ignored>\\(?:m?left|m?right|middle|[bB]igg?[lrm]?){_END}|{_FONT}{_END})
    |\^\s*(?P<primes>\\prime{_END}|\{{(?:\s*\\prime)+\s*\}})
    |(?P<raised>[⁰¹²³⁴-⁾ⁱⁿᵃᵇᶜᵈᵉᵍʰʲᵏˡᵐᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵀᴺᵝᵞᵟᶿ]+)
    |(?P<lowered>[₀-₎ₐₑₒₓₕ-ₜᵢ-ᵥⱼ]+)
    |(?P<fraction>[¼-¾⅐-⅞])
    |(?P<sign>\\not\s*=|\\[A-Za-z]+|\\.|<=>|[<>=!:]=|=[>:]|\*\*|&&
        |\.\.\.(?!\.)|(?<!\.)\.\.(?![.\s]*$|\.)|.)
    """,
    re.VERBOSE | re.DOTALL,
)
_ALIGNMENT = re.compile(rf"\\\\|\\begin|^\s*&|&\s*{RELATION}|{RELATION}\s*&")
_FIXED = {
    "row": "\\\\",
    "opening": "\\begin{cases}",
    "closing": "\\end{cases}",
    "left_bar": "\\lvert",
    "right_bar": "\\rvert",
}
_CLOSERS = frozenset(BRACKETS.values())
_LOGIC = frozenset((*RELATIONS, "∧", "∨", "¬"))


def tokenise(source: Source, text: str) -> list[Token]:
    return _nested(source, text, _scanned(source, text))


def _scanned(source: Source, text: str) -> Iterator[Token]:
    space = Space.NARROW
    is_aligned = isinstance(source.text, Quotation) or _ALIGNMENT.search(text) is not None
    for piece in _PIECE.finditer(text):
        name = str(piece.lastgroup)
        if name == "wide" or (piece[0] == "\n" and not source.is_latex):
            space = Space.WIDE
        elif name == "narrow" or (piece[0] == "~" and source.is_latex):
            space = max(space, Space.NARROW)
        elif name != "ignored":
            for kind, spelling in _spelled(name, piece[name]):
                if piece[0] in ("&", "&&"):
                    spelling = "&" if is_aligned else "∧"
                yield Token(kind, spelling, piece.start(), piece.end(), space)
                space = Space.NONE


def _spelled(name: str, text: str) -> Iterator[tuple[Kind, str]]:
    if name in _FIXED:
        yield Kind.SIGN, _FIXED[name]
    elif name == "word":
        yield Kind.WORD, "".join(_character(c)[1] for c in text.replace(" ", "").rstrip("."))
    elif name == "primes":
        yield from [(Kind.SIGN, "'")] * text.count("prime")
    elif name == "sign":
        yield from [(Kind.SIGN, "'")] * 2 if text == "″" else [_character(text)]
    else:
        frame = {"raised": "^{%s}", "lowered": "_{%s}", "fraction": "(%s)"}[name]
        yield from map(_character, frame % unicodedata.normalize("NFKC", text))


def _character(text: str) -> tuple[Kind, str]:
    if text.startswith("\\"):
        text = text.replace(" ", "")
        letter = GREEK.get(text[1:]) or GREEK.get(re.sub("^up|^var(?=[A-Z])", "", text[1:]))
        return (Kind.LETTER, letter) if letter else (Kind.SIGN, SIGNS.get(text, text))
    if text in SIGNS or len(text) > 1:
        return Kind.SIGN, SIGNS.get(text, text)
    if text.isascii() or text in GREEK.values():
        return (
            Kind.LETTER if text.isalpha() else Kind.DIGIT if text.isdigit() else Kind.SIGN
        ), text
    if text == "𝟙":
        return Kind.LETTER, "1<double-struck>"
    if text == "∆":
        return Kind.LETTER, "Δ"
    if not text.isalpha() or unicodedata.category(text) == "Lm":
        return Kind.SIGN, text
    described = unicodedata.name(text, "").lower()
    fonts = [font for font in set(ACCENTS.values()) if font[0] == "<" and font[1:-1] in described]
    return Kind.LETTER, unicodedata.normalize("NFKD", text) + "".join(sorted(fonts))


def _nested(source: Source, text: str, tokens: Iterator[Token]) -> list[Token]:
    levels: list[list[Token]] = [[]]
    openers: list[Token] = []
    for token in tokens:
        if token.text == "|":
            token = replace(token, text=_bar_meaning(source, levels[-1], openers))
        if token.text in BRACKETS:
            if len(openers) == MAX_NESTING:
                raise source.too_deep(token.start)
            openers.append(token)
            levels.append([])
        elif token.text in _CLOSERS:
            if (
                token.text in ("}", "]", ")", "\\}")
                and len(openers) > 1
                and _is_bar(text, openers[-1])
            ):
                after = levels.pop()
                levels[-1] += [replace(openers.pop(), text=BAR), *after]
            if not openers or not _closes(openers[-1], token, levels[-2]):
                raise source.error(token.start, "This bracket matches no opening bracket.")
            opener, inner = openers.pop(), tuple(_accented(source, levels.pop()))
            if len(inner) == 1 and inner[0].text == "{":  # equation editors double their braces
                inner = inner[0].inner
            group = replace(opener, kind=Kind.GROUP, end=token.end, inner=inner, closer=token.text)
            levels[-1].append(group)
        else:
            levels[-1].append(token)
    if openers:
        raise source.error(openers[-1].start, "This bracket is never closed.")
    return _accented(source, levels[0])


def _is_bar(text: str, opener: Token) -> bool:
    return text[opener.start : opener.end] in ("|", r"\vert")


def _bar_meaning(source: Source, before: list[Token], openers: list[Token]) -> str:
    last = at(before, len(before) - 1)
    if last.text == "(" and not source.is_latex and _is_statement(last):
        return "∨"
    ends_operand = last.kind is not Kind.SIGN or last.text in ("'", "!", "%", "*")
    if last.text == "*" and at(before, len(before) - 2).text != "^":
        ends_operand = False
    return "\\rvert" if ends_operand and openers and openers[-1].text == "\\lvert" else "\\lvert"


def _is_statement(group: Token) -> bool:
    return any(t.text in _LOGIC or (t.text == "(" and _is_statement(t)) for t in group.inner)


def _closes(opener: Token, closer: Token, before: list[Token]) -> bool:
    is_interval = at(before, len(before) - 1).text == "∈" and opener.text in VISIBLE_BRACKETS
    return closer.text == BRACKETS[opener.text] or (is_interval and closer.text in (")", "]"))


def _accented(source: Source, tokens: list[Token]) -> list[Token]:
    """The tokens with each accent made part of its letter."""
    marked: list[Token] = []
    for token in tokens:
        if token.text in ACCENTS and token.text[0] != "\\" and marked:
            base = marked.pop()
            marked.append(_with_accent(base, token.text, base.start, token.end, base.space))
        else:
            marked.append(token)
    backwards: list[Token] = []
    for token in reversed(marked):
        if token.text not in ACCENTS:
            backwards.append(token)
            continue
        if not backwards:
            raise source.error(token.start, "This accent stands on nothing.")
        base = backwards.pop()
        end = base.end
        if base.text == "{" and len(base.inner) == 3 and base.inner[1].text == "_":
            backwards += reversed(base.inner[1:])
            base = base.inner[0]
        backwards.append(_with_accent(base, token.text, token.start, end, token.space))
    return backwards[::-1]


def _with_accent(base: Token, accent: str, start: int, end: int, space: Space) -> Token:
    under = f"({base.key})" if len(base.inner) > 1 else base.key
    is_letter = len(base.inner) <= 1
    kind, inner = (Kind.LETTER, ()) if is_letter else (Kind.WORD, base.inner)
    return Token(kind, under + ACCENTS[accent], start, end, space, inner)
