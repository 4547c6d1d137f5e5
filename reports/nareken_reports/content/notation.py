"""Formulas, sentences and numbers of one model, as text for a report."""

import re
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from decimal import Decimal
from itertools import islice

import sympy as sp

from nareken_reports.blocks import Inline, Math, Text
from nareken_reports.language import own, phrase, separator, tex_with_mark, translated, words
from nareken_reports.mathtex import RELATIONS, UnsafeTex, is_safe, parse, source
from nareken_symbolic.core.claims import Claim, Settings
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import Function, Input, Role, Setting, System, Tabulated, Variable
from nareken_symbolic.syntax.inputs import default_tex
from nareken_symbolic.syntax.printing import latex, plain
from nareken_symbolic.syntax.printing.as_typed import Typed
from nareken_symbolic.syntax.sentences import Sentence, Value
from nareken_symbolic.syntax.statements import EQUALS

DIGITS = 6
_TYPED_DIGITS = 12  # a decimal this short is shown in full
_LONGEST_FRACTION = 14  # characters; a longer one says less than its decimals
_LONGEST_OUTCOME = 5
_MOST_NODES = 800  # about ten lines
RELATION_SIGNS = {"==": "=", "!=": r"\neq", "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq"}
_CONNECTIVES = (" and ", " or ", "not ", "if ", "otherwise")
_SYNONYMS = {"bm": "boldsymbol", "mathds": "mathbb", "mathbbm": "mathbb", "dfrac": "frac"}


class Notation:
    """Prints with the model's own tex, where that is harmless; otherwise from the names.

    With a claim, it can print that claim's formulas as they were typed.
    """

    def __init__(self, system: System, claim: Claim | None = None) -> None:
        self.system = replace(
            system,
            variables=tuple(replace(v, tex=_harmless(v)) for v in system.variables),
            functions=tuple(replace(f, tex=_harmless(f)) for f in system.functions),
        )
        self._as_declared = system
        self._texts = claim.typed if claim else ()
        self._parsed: dict[str, Typed] = {}

    def of(self, claim: Claim) -> "Notation":
        """The same notation, which also knows how this claim's formulas were typed."""
        if claim.typed is self._texts:
            return self
        notation = copy(self)
        notation._texts, notation._parsed = claim.typed, {}
        return notation

    def math(self, formula: sp.Basic) -> Math | str:
        return _checked(latex(formula, self.system), formula)

    def as_typed(self, formula: sp.Basic, edited: sp.Expr | None = None) -> Math | str:
        """A formula of the claim, or its `edited` form, in the order in which it was given."""
        if formula.is_Relational and edited is None and formula not in dict(self._texts):
            left, right = map(self.as_typed, formula.args)
            if isinstance(left, Math) and isinstance(right, Math):
                return Math(f"{left.tex} {RELATION_SIGNS[formula.rel_op]} {right.tex}")
        for whole, text in self._texts:
            if text not in self._parsed:
                self._parsed[text] = Typed(text, whole, self._as_declared, self.system)
            if (tex := self._parsed[text].latex(formula, edited)) and is_safe(tex):
                return _checked(tex, formula)
        return self.math(formula if edited is None else edited)

    def name(self, name: str) -> Math:
        return Math(self.system.declared[name].tex)

    def label(self, label: str) -> Text:
        """A label that is just a declared name is that symbol."""
        return (self.name(label) if label in self.system.declared else own(label),)

    def brief(self, formula: sp.Basic) -> Math | str:
        """For what the checker derived, which can run to pages that nobody would read."""
        is_huge = next(islice(sp.preorder_traversal(formula), _MOST_NODES, None), None) is not None
        return words("[a formula too long to print]") if is_huge else self.math(formula)

    def sentence(self, sentence: Sentence, is_derived: bool = False) -> Text:
        """In the report's language. What was not derived is shown as it was typed."""

        def shown(value: Value) -> Text:
            if isinstance(value, Sentence):
                values = [shown(inner) for inner in value.values]
                if value.template == EQUALS and all(len(text) == 1 for text in values):
                    return equated(*(p for (p,) in values if isinstance(p, Math | str)))
                return phrase(value.template, *values)
            if isinstance(value, tuple):
                return listing(map(shown, value))
            if isinstance(value, str):
                return (translated(value),)
            return (self.brief(value) if is_derived else self.as_typed(value),)

        return shown(sentence)

    def chain(self, *sides: sp.Basic | Math | str) -> Text:
        """a = b = c, with no side said twice."""
        shown = (self.math(side) if isinstance(side, sp.Basic) else side for side in sides)
        return equated(*dict.fromkeys(shown))

    def formulas(self, formulas: Iterable[sp.Basic]) -> Text:
        return listing((self.math(formula),) for formula in formulas)

    def point(self, values: Mapping[sp.Expr, sp.Expr]) -> Text:
        """Values to the last digit, so that a reader can try them."""
        return joined(
            (equated(self.math(k), self._exactly(v)) for k, v in values.items()), separator()
        )

    def outcome(self, name: Math | str, value: sp.Expr) -> Text:
        """A value, exact where that is short."""
        is_long = value.is_Float or len(plain(value)) > _LONGEST_OUTCOME
        is_rounded = is_long and value.is_comparable and value.is_finite
        if value.is_Rational and sp.Rational(str(value.evalf(DIGITS))) == value:
            is_rounded = False
        shown = Math(decimal(value.evalf(_TYPED_DIGITS))) if is_rounded else self._exactly(value)
        if isinstance(name, str):
            return (
                phrase("{} is about {}", name, shown)
                if is_rounded
                else phrase("{} is {}", name, shown)
            )
        return equated(name, shown, sign=r"\approx" if is_rounded else "=")

    def settings(self, settings: Settings) -> Text:
        return joined((self._set_to(self.name(n), s) for n, s in settings), separator())

    def setting(self, setting: Setting) -> Text:
        """A calibrated value, and how far it can be trusted."""
        if isinstance(setting, Tabulated):
            if rows := setting.rows:
                ends = (rows[0], rows[-1], setting.first, setting.end - 1)
                return phrase("data for {} to {}, by {} to {}", *ends)
            return phrase("data for {} to {}", setting.first, setting.end - 1)
        if isinstance(setting, sp.Lambda):
            arguments = listing(((self.math(v),) for v in setting.variables), ", ")
            return (*arguments, " ", Math(r"\mapsto"), " ", self.math(setting.expr))
        text: Text = (self._typed(setting.value),)
        if setting.step:
            text = phrase("{} to the nearest {}", text, Math(decimal(setting.step)))
        return phrase("{} (assumed)", text) if setting.assumed else text

    def filled(self, formula: sp.Expr, values: Mapping[sp.Expr, sp.Expr | float]) -> Math | str:
        """The formula with numbers for its symbols and calls, and nothing worked out."""
        symbols = {part: part if part.is_Symbol else sp.Symbol(str(part)) for part in values}
        numbers = (
            Variable(symbols[part], Role.PARAMETER, Range(), _as_operand(decimal(value)))
            for part, value in values.items()
        )
        system = replace(self.system, variables=(*self.system.variables, *numbers))
        return _checked(latex(formula.xreplace(symbols), system), formula)

    def _set_to(self, name: Math, setting: Setting) -> Text:
        value, *rest = self.setting(setting)
        if isinstance(setting, Input) and isinstance(value, Math):
            return (*equated(name, value), *rest)
        return (name, ": ", value, *rest)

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
        return Math(decimal(value) if is_terminating(value) else str(value))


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
        return tex_with_mark(f"{rounded.normalize():f}")
    mantissa, exponent = f"{rounded.normalize():e}".split("e")
    return rf"{tex_with_mark(mantissa)} \cdot 10^{{{int(exponent)}}}"


def is_terminating(value: sp.Rational) -> bool:
    return bool(sp.Rational(str(value.evalf(_TYPED_DIGITS))) == value)


def interval(bounds: Range) -> Math:
    low, high = (_end(end) for end in (bounds.low, bounds.high))
    ends = f"{low}; {high}" if "," in low + high else f"{low}, {high}"
    return Math(f"{'(' if bounds.low_open else '['}{ends}{')' if bounds.high_open else ']'}")


def equated(*sides: Math | str, sign: str = "=") -> Text:
    """One formula if the sides allow, so that it breaks at its signs."""
    formulas = [side.tex for side in sides if isinstance(side, Math)]
    if len(formulas) == len(sides):
        return (Math(f" {sign} ".join(formulas)),)
    return joined(((side,) for side in sides), " ", Math(sign), " ")


def joined(texts: Iterable[Text], *joint: Inline) -> Text:
    return tuple(part for text in texts if text for part in (*joint, *text))[len(joint) :]


def listing(texts: Iterable[Text], last_joint: str | None = None) -> Text:
    *others, last = [(), *texts]
    return joined([joined(others, ", "), last], last_joint or f" {words('and')} ")


def _end(end: sp.Expr) -> str:
    if end.is_infinite:
        return r"\infty" if end > 0 else r"-\infty"
    return decimal(end) if is_terminating(end) else str(end)


def _as_operand(number: str) -> str:
    return f"({number})" if number.startswith("-") or "^" in number else number


def _checked(tex: str, formula: sp.Basic) -> Math | str:
    """A derivative that is a whole side of a relation gets a slash, which saves a line."""
    for word in _CONNECTIVES:
        tex = tex.replace(rf"\text{{{word}}}", rf"\text{{{translated(word)}}}")
    try:
        row = parse(tex_with_mark(tex))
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
