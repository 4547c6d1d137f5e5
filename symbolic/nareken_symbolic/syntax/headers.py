"""What the headers of a table stand for in a model."""

import re
from collections.abc import Iterable, Mapping

import sympy as sp

from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.system import Role, System
from nareken_symbolic.syntax.inputs import Formula, as_expression
from nareken_symbolic.syntax.reading.grid import tidy

_WORDS_THEN_SYMBOL = re.compile(r"(.+?)[,:]? (?:\((.+)\)|(\$.+\$|\S+))")
_SYMBOL_THEN_WORDS = re.compile(r"(\$.+\$|\S+?)[,:]? \(?(.+?)\)?")

_CHANGE = r"(?:[d∂Δ∆]|\\(?:partial|Delta|mathrm\{d\})) ?"
_ANYTHING = r"(?:[·•⋅.]|\\cdot|\\bullet)"
_STAR = re.compile(r"\^?(?:[*∗]|\\ast|\\star|\{(?:\*|\\ast|\\star)\})$")
_DECORATED = [
    re.compile(pattern)
    for pattern in (
        rf"{_CHANGE}(.+?) ?/ ?{_CHANGE}{_ANYTHING}",
        rf"\\[dt]?frac\{{{_CHANGE}(.+)\}}\{{{_CHANGE}{_ANYTHING}\}}",
        rf"{_CHANGE}{_ANYTHING}? ?/ ?{_CHANGE}(.+)",
        rf"\\[dt]?frac\{{{_CHANGE}{_ANYTHING}?\}}\{{{_CHANGE}(.+)\}}",
        rf"{_CHANGE}([^ /+-]+)",
        r"(?i:(?:an? )?(?:increase|rise) in|higher|effect (?:of|on)) (.+)",
        r"(?:↑|\\uparrow) ?(.+)",
        r"(.+?) ?(?:↑|\\uparrow)",
    )
]


class Headers:
    """Finds a header in `names`, or else by a declared name, LaTeX, description or formula."""

    def __init__(self, system: System, names: Mapping[str, Formula]) -> None:
        self._system = system
        self._variables = [v for v in system.variables if v.role is not Role.INDEX]
        self._names = {
            _plain(str(header)): as_expression(formula, system) for header, formula in names.items()
        }
        self._found: dict[str, sp.Expr | None] = {}

    def meaning(self, header: str) -> sp.Expr | None:
        """The quantity that the header names; None if it names none, or several."""
        if header not in self._found:
            self._found[header] = self._look_up(header) if header else None
        return self._found[header]

    def is_formula(self, header: str) -> bool:
        """Whether its meaning is worked out from the text, rather than named by it."""
        is_named = _plain(header).casefold() in map(str.casefold, self._names)
        return not (is_named or isinstance(self.meaning(header), sp.Symbol))

    def _look_up(self, header: str) -> sp.Expr | None:
        text, variables = _plain(header), self._variables
        if text in self._names:
            return self._names[text]
        folded = text.casefold()
        in_any_case = [value for key, value in self._names.items() if key.casefold() == folded]
        attempts = (
            [v.symbol for v in variables if v.name == text],
            [v.symbol for v in variables if _bare_tex(v.tex) == _bare_tex(text)],
            in_any_case,
            [v.symbol for v in variables if tidy(v.about).casefold() == folded],
        )
        for matches in attempts:
            if matches:
                return _only(matches)
        for read in (self._formula, self._formula_in_other_case, self._described_symbol):
            if (found := read(text)) is not None:
                return found
        return None

    def _formula(self, text: str) -> sp.Expr | None:
        try:
            formula = as_expression(text, self._system)
        except NarekenError:
            return None
        # The word "tax" is not the product of t, a and x.
        words = re.findall(r"(?<![\w\\{])[^\W\d_]{3,}", text)
        is_prose = not formula.is_Symbol and any(word not in str(formula) for word in words)
        return None if is_prose or not formula.free_symbols else formula

    def _formula_in_other_case(self, text: str) -> sp.Expr | None:
        def declared_spelling(word: re.Match[str]) -> str:
            alike = [name for name in self._system.declared if name.lower() == word[0].lower()]
            return alike[0] if len(alike) == 1 else word[0]

        respelled = re.sub(r"(?<![\w\\])\w+", declared_spelling, text)
        return self._formula(respelled) if respelled != text else None

    def _described_symbol(self, text: str) -> sp.Expr | None:
        """The symbol of "Revenue (R)", if the words come from its description."""
        pairs = []
        if after := _WORDS_THEN_SYMBOL.fullmatch(text):
            pairs.append((after[2] or after[3], after[1]))
        if before := _SYMBOL_THEN_WORDS.fullmatch(text):
            pairs.append((before[1], before[2]))
        described = ((self.meaning(symbol), words) for symbol, words in pairs)
        return _only(symbol for symbol, words in described if self._describes(words, symbol))

    def _describes(self, words: str, symbol: sp.Expr | None) -> bool:
        if symbol not in self._system.by_symbol:
            return False
        about = self._system.by_symbol[symbol].about.casefold().split()
        return self.meaning(words) == symbol or set(words.casefold().split()) <= set(about)


class EffectHeaders(Headers):
    """In a table of effects, Δp, p* and "a rise in t" stand for p and t unless declared."""

    def _look_up(self, header: str) -> sp.Expr | None:
        literal, text = super()._look_up(header), _plain(header)
        if text in self._names or isinstance(literal, sp.Symbol):
            return literal
        texts = [text, *(found[1] for form in _DECORATED if (found := form.fullmatch(text)))]
        bare = {*texts, *(_STAR.sub("", inside) for inside in texts)} - {text, ""}
        meanings = {literal, *map(super()._look_up, bare)}
        # Where d is declared, dp could be a change or a product.
        return _only(meanings - {None})


def _plain(header: str) -> str:
    """The header without the marks around mathematics, or a spreadsheet's apostrophe."""
    return tidy(re.sub(r"^'|\$|\\[()]", "", header))


def _bare_tex(tex: str) -> str:
    return re.sub(r"\s", "", re.sub(r"([_^])\{(\w|\*)\}", r"\1\2", tex))


def _only(meanings: Iterable[sp.Expr | None]) -> sp.Expr | None:
    distinct = set(meanings)
    return distinct.pop() if len(distinct) == 1 else None
