"""Formulas, sentences and numbers of one model, as text for a report."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import islice

import sympy as sp

from nareken_reports.blocks import Inline, Math, Text
from nareken_reports.mathtex import RELATIONS, UnsafeTex, is_safe, parse, source
from nareken_symbolic.core.claims import Settings
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Function, Input, Role, Setting, System, Tabulated, Variable
from nareken_symbolic.syntax.inputs import default_tex
from nareken_symbolic.syntax.printing import latex, plain
from nareken_symbolic.syntax.sentences import Sentence

DIGITS = 6
_TYPED_DIGITS = 12  # a decimal this short is shown in full
_LONGEST_FRACTION = 14  # characters; a longer one says less than its decimals
_MOST_NODES = 800  # about ten lines
_SYNONYMS = {"bm": "boldsymbol", "mathds": "mathbb", "mathbbm": "mathbb", "dfrac": "frac"}


class Notation:
    """Prints with the model's own tex, where that is harmless; otherwise from the names."""

    def __init__(self, system: System) -> None:
        self.system = replace(
            system,
            variables=tuple(replace(v, tex=_harmless(v)) for v in system.variables),
            functions=tuple(replace(f, tex=_harmless(f)) for f in system.functions),
        )

    def math(self, formula: sp.Basic) -> Math | str:
        return _checked(latex(formula, self.system), formula)

    def name(self, name: str) -> Math:
        return Math(self.system.declared[name].tex)

    def label(self, words: str) -> Text:
        """A label that is just a declared name is that symbol."""
        return (self.name(words) if words in self.system.declared else words,)

    def brief(self, formula: sp.Basic) -> Math | str:
        """For what the checker derived, which can run to pages that nobody would read."""
        is_huge = next(islice(sp.preorder_traversal(formula), _MOST_NODES, None), None) is not None
        return "[a formula too long to print]" if is_huge else self.math(formula)

    def sentence(self, sentence: Sentence, is_derived: bool = False) -> Text:
        show = self.brief if is_derived else self.math
        return tuple(part if isinstance(part, str) else show(part) for part in sentence.parts)

    def chain(self, *sides: sp.Basic | Math | str) -> Text:
        """a = b = c, with no side said twice."""
        shown = (self.math(side) if isinstance(side, sp.Basic) else side for side in sides)
        return equated(*dict.fromkeys(shown))

    def formulas(self, formulas: Iterable[sp.Basic]) -> Text:
        return listing((self.math(formula),) for formula in formulas)

    def point(self, values: Mapping[sp.Expr, sp.Expr]) -> Text:
        """Values to the last digit, so that a reader can try them."""
        return listing((equated(self.math(k), self._exactly(v)) for k, v in values.items()), ", ")

    def outcome(self, name: Math | str, value: sp.Expr) -> Text:
        """A value, exact where that is short."""
        is_long = value.is_Float or len(plain(value)) > _LONGEST_FRACTION
        is_rounded = is_long and value.is_comparable and value.is_finite
        shown = Math(decimal(value)) if is_rounded else self._exactly(value)
        if isinstance(name, str):
            return (name, " is about " if is_rounded else " is ", shown)
        return equated(name, shown, sign=r"\approx" if is_rounded else "=")

    def settings(self, settings: Settings) -> Text:
        return listing(((self.name(n), *self._set_to(s)) for n, s in settings), ", ")

    def setting(self, setting: Setting) -> Text:
        """A calibrated value, and how far it can be trusted."""
        if isinstance(setting, Tabulated):
            return (f"data for {setting.first} to {setting.first + len(setting.values) - 1}",)
        if isinstance(setting, sp.Lambda):
            arguments = listing(((self.math(v),) for v in setting.variables), ", ")
            return (*arguments, " ", Math(r"\mapsto"), " ", self.math(setting.expr))
        text: Text = (self._typed(setting.value),)
        if setting.step:
            text += (" to the nearest ", Math(decimal(setting.step)))
        return (*text, " (assumed)") if setting.assumed else text

    def filled(self, formula: sp.Expr, values: Mapping[sp.Expr, sp.Expr | float]) -> Math | str:
        """The formula with numbers for its symbols and calls, and nothing worked out."""
        symbols = {part: part if part.is_Symbol else sp.Symbol(str(part)) for part in values}
        numbers = (
            Variable(symbols[part], Role.PARAMETER, Range(), _as_operand(decimal(value)))
            for part, value in values.items()
        )
        system = replace(self.system, variables=(*self.system.variables, *numbers))
        return _checked(latex(formula.xreplace(symbols), system), formula)

    def _set_to(self, setting: Setting) -> Text:
        return (" = " if isinstance(setting, Input) else ": ", *self.setting(setting))

    def _typed(self, value: sp.Expr) -> Math | str:
        if value.is_Rational and not is_terminating(value):
            return (
                self._exactly(value)
                if len(str(value)) <= _LONGEST_FRACTION
                else Math(decimal(value))
            )
        return Math(decimal(value)) if value.is_Rational else self.math(value)

    def _exactly(self, value: sp.Expr) -> Math | str:
        if not value.is_Rational:
            return self.math(value)
        return Math(decimal(value) if value.q >= 1000 and is_terminating(value) else str(value))


def decimal(value: sp.Expr | float, digits: int = DIGITS) -> str:
    """LaTeX for a finite number: in full if it is a short decimal, otherwise rounded."""
    number = sp.S(value)
    is_short = number.is_Rational and is_terminating(number)
    rounded = Decimal(str(number.evalf(_TYPED_DIGITS if is_short else digits)))
    if not rounded:
        return "0"
    if digits <= rounded.adjusted() < _TYPED_DIGITS and not is_short:
        return str(round(number))
    if -5 <= rounded.adjusted() < _TYPED_DIGITS:
        return f"{rounded.normalize():f}"
    mantissa, exponent = f"{rounded.normalize():e}".split("e")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}"


def is_terminating(value: sp.Rational) -> bool:
    return bool(sp.Rational(str(value.evalf(_TYPED_DIGITS))) == value)


def interval(bounds: Range) -> Math:
    low, high = (_end(end) for end in (bounds.low, bounds.high))
    return Math(f"{'(' if bounds.low_open else '['}{low}, {high}{')' if bounds.high_open else ']'}")


def equated(*sides: Math | str, sign: str = "=") -> Text:
    """One formula if the sides allow, so that it breaks at its signs."""
    formulas = [side.tex for side in sides if isinstance(side, Math)]
    if len(formulas) == len(sides):
        return (Math(f" {sign} ".join(formulas)),)
    return joined(((side,) for side in sides), " ", Math(sign), " ")


def joined(texts: Iterable[Text], *joint: Inline) -> Text:
    return tuple(part for text in texts if text for part in (*joint, *text))[len(joint) :]


def listing(texts: Iterable[Text], last_joint: str = " and ") -> Text:
    *others, last = [(), *texts]
    return joined([joined(others, ", "), last], last_joint)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _end(end: sp.Expr) -> str:
    if end.is_infinite:
        return r"\infty" if end > 0 else r"-\infty"
    return decimal(end) if is_terminating(end) else str(end)


def _as_operand(number: str) -> str:
    return f"({number})" if number.startswith("-") or "^" in number else number


def _checked(tex: str, formula: sp.Basic) -> Math | str:
    """A derivative that is a whole side of a relation gets a slash, which saves a line."""
    try:
        row = parse(tex)
    except (UnsafeTex, RecursionError):
        return plain(formula)
    heads = ["=", *(atom.head for atom in row), "="]
    parts = []
    for before, atom, after in zip(heads, row, heads[2:], strict=False):
        is_derivative = atom.tex.lstrip().startswith(r"\frac{\mathrm{d} ") and not atom.scripts
        is_flat = is_derivative and {before, after} <= RELATIONS and atom.tex.count("frac") == 1
        parts.append(" " + "/".join(map(source, atom.parts)) if is_flat else atom.tex)
    return Math("".join(parts).strip())


def _harmless(declared: Variable | Function) -> str:
    typed = " ".join(declared.tex.split()).strip("$ ")
    typed = re.sub(r"\\([A-Za-z]+)", lambda c: "\\" + _SYNONYMS.get(c[1], c[1]), typed)
    spelled = r"\mathit{" + declared.name.replace("_", r"\_") + "}"
    return next(filter(is_safe, (typed, default_tex(declared.name))), spelled)
