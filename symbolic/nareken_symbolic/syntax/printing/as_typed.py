"""A formula in LaTeX as its author wrote it: in the same order, with the same brackets."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import size
from nareken_symbolic.syntax.printing.typeset import bracketed, is_formula, joint, latex
from nareken_symbolic.syntax.reading.grammar.building import Builder
from nareken_symbolic.syntax.reading.grammar.lexemes import lexemes_of
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.trees import (
    Node,
    first_lexeme,
    lexemes,
    operands,
    parse,
    subtrees,
)

_SIGNS = {"≠": r"\neq", "≤": r"\leq", "≥": r"\geq"}
_OPPOSITES = {"+": "-", "-": "+"}
_CONNECTIVES = {"both": r" \text{ and } ", "either": r" \text{ or } "}
_GROUPS = ("bracketed", "braced")
_ENCLOSING = ("fraction", *_GROUPS)
_PERCENTAGE = re.compile(r"[0-9.,{}]+(?:\s|\\[,; ]|~)*\\?%")


class Typed:
    """The text that was read as `formula`. Its parts are typeset with the tex of `shown`."""

    def __init__(self, text: str, formula: sp.Basic, declared: System, shown: System) -> None:
        self._system = shown
        self._edits: dict[int, str] = {}
        self._flipped: set[int] = set()
        for decimal in (None, ",", "."):
            self._source = Source(text, decimal)
            self._reader = _Reader(self._source, declared)
            with suppress(NarekenError):
                tree = parse(self._source, lexemes_of(self._source, declared))
                if self._reader.build(tree) == formula:
                    return
        self._reader.read.clear()

    def latex(self, part: sp.Basic, edited: sp.Expr | None = None) -> str | None:
        """That part, if the text has it; or its `edited` form, with as much kept as can be."""
        found = [n for n, value in self._reader.read if value == part and n.data not in _GROUPS]
        if not found:
            return None
        self._edits, self._flipped = {}, set()
        if edited is not None:
            self._edit(found[-1], edited, "bracketed")
        return self._tex(found[-1])

    def _tex(self, node: Node) -> str:
        if id(node) in self._edits:
            return self._edits[id(node)]
        parts = subtrees(node)
        match node.data:
            case "both" | "either":
                return _CONNECTIVES[node.data].join(map(self._tex, parts))
            case "chain" | "sum":
                text = self._tex(parts[0])
                for sign, part in zip(lexemes(node), parts[1:], strict=True):
                    spellings = _OPPOSITES if id(part) in self._flipped else _SIGNS
                    text += f" {spellings.get(sign.value, sign.value)} {self._tex(part)}"
                return text
            case "sign":
                return str(first_lexeme(node).value) + self._tex(parts[0])
            case "term":
                return self._term(node)
            case "fraction":
                return rf"\frac{{{self._inside(parts[0])}}}{{{self._inside(parts[1])}}}"
            case "power" if parts[0].data in _GROUPS:
                return f"{bracketed(self._inside(parts[0]))}^{{{self._inside(parts[1])}}}"
            case "power":
                base = self._tex(parts[0])
                base = base if re.fullmatch(r"[^^']*", base) else bracketed(base)
                return f"{base}^{{{self._inside(parts[1])}}}"
            case "bracketed":
                return bracketed(self._inside(node))
            case "braced":
                return self._inside(node)
            case "series":
                kind, index = first_lexeme(node).value
                first, last = map(self._end, subtrees(parts[0]))
                operator = r"\sum" if kind is sp.Sum else r"\prod"
                name = latex(sp.Symbol(index), self._system)
                return f"{operator}_{{{name} = {first}}}^{{{last}}} {self._tex(parts[1])}"
            case "call" if isinstance(call := self._reader.value(node), AppliedUndef):
                return self._call(call, subtrees(parts[0]))
            case "constant" if first_lexeme(node).type == "NUMBER":
                return self._number(node)
            case "constant" if first_lexeme(node).value is sp.E:
                return "e"
        value = self._reader.value(node)
        tex = latex(value, self._system)
        is_compound = value.is_Add or value.is_Mul or (value.is_Symbol and is_formula(tex))
        return bracketed(tex) if is_compound else tex

    def _inside(self, node: Node) -> str:
        """Without the brackets that the layout makes needless."""
        while node.data in _GROUPS and id(node) not in self._edits:
            node = subtrees(node)[0]
        return self._tex(node)

    def _end(self, node: Node) -> str:
        """The reader has made n + (-1) of the strict bound in k < n."""
        last = subtrees(node)[-1] if node.data == "sum" else node
        is_strict = last is not node and first_lexeme(last).type == "CONSTANT"
        return latex(self._reader.value(node), self._system) if is_strict else self._inside(node)

    def _call(self, call: AppliedUndef, arguments: list[Node]) -> str:
        slots = [sp.Symbol(f"slot{chr(ord('A') + n)}") for n in range(len(arguments))]
        if len(slots) != len(call.args):
            return latex(call, self._system)
        tex = latex(call.func(*slots), self._system)
        for slot, argument in zip(slots, arguments, strict=True):
            tex = tex.replace(latex(slot, self._system), self._inside(argument))
        return tex

    def _term(self, term: Node) -> str:
        """(a + b)/(c + d) becomes a fraction, and the star of plain text is left out."""
        *above, (operator, below) = factors = operands(term)
        is_fraction = operator == "SLASH" and all(o != "SLASH" for o, _ in above)
        if is_fraction and below.data == "bracketed" and len(above) == 1:
            return rf"\frac{{{self._inside(above[0][1])}}}{{{self._inside(below)}}}"
        signs = (self._source.formula[sign.start] for sign in lexemes(term))
        text, previous = "", None
        for operator, factor in factors:
            tex, sign = self._tex(factor), next(signs) if operator else "*"
            if operator == "SLASH":
                text += "/"
            elif sign != "*" or tex.startswith(("-", "+")) or "/" in text:
                text += r" \cdot "
            else:
                text += joint(previous, tex)
            text, previous = text + tex, tex
        return text

    def _number(self, node: Node) -> str:
        _, start, value = first_lexeme(node)
        is_percentage = bool(_PERCENTAGE.match(self._source.formula, start))
        value = value * 100 if is_percentage else value
        digits = f"{Decimal(value.p) / value.q:f}"
        is_plain = sp.Rational(digits) == value and len(digits) < 16
        return (digits if is_plain else latex(value, self._system)) + r"\%" * is_percentage

    def _edit(self, node: Node, new: sp.Expr, within: str) -> None:
        """Note the smallest part of the node that has to change for it to be `new`."""
        value = self._reader.value
        old = value(node)
        if new == old:
            return
        changes = [
            (size(wanted) - size(value(part)), position, part, wanted)
            for position, (part, wanted) in enumerate(self._local_changes(node, old, new))
            if node.data in _GROUPS or _is_local(node, wanted, new)
        ]
        growth, position, part, wanted = min(changes, default=(sp.oo, 0, node, new))
        if growth <= max(size(new) - size(old), 0) + 2:
            if node.data == "sum" and position and wanted.could_extract_minus_sign():
                self._flipped.add(id(part))
                wanted = -wanted
            is_enclosed = node.data in _ENCLOSING or (
                node.data == "power" and part is subtrees(node)[1]
            )
            self._edit(part, wanted, "bracketed" if is_enclosed else node.data)
            return
        tex = self._with_factor(node, old, new) or latex(new, self._system)
        is_loose = new.is_Add or (within != "sum" and (tex[0] == "-" or new.is_Mul))
        self._edits[id(node)] = bracketed(tex) if is_loose and within != "bracketed" else tex

    def _with_factor(self, node: Node, old: sp.Expr, new: sp.Expr) -> str | None:
        """The node as it was, with the factor that it lacked after it or under it."""
        kept, factor = sp.Mul.make_args(new), new / old
        if old.is_number or factor.is_number or not all(f in kept for f in sp.Mul.make_args(old)):
            return None
        if factor.is_Pow and factor.exp == -1:
            return rf"\frac{{{self._inside(node)}}}{{{latex(factor.base, self._system)}}}"
        before, after = self._tex(node), latex(factor, self._system)
        before = bracketed(before) if node.data == "sum" or "/" in before else before
        after = bracketed(after) if factor.is_Add or after.startswith("-") else after
        return before + joint(before, after) + after

    def _local_changes(self, node: Node, old: sp.Expr, new: sp.Expr) -> list[tuple[Node, sp.Expr]]:
        """Each part, with what it must become if it alone changes."""
        parts, value = subtrees(node), self._reader.value
        match node.data:
            case "bracketed" | "braced":
                return [(parts[0], new)]
            case "sum":
                signs = [1, *(-1 if sign.value == "-" else 1 for sign in lexemes(node))]
                return [(p, value(p) + s * (new - old)) for s, p in zip(signs, parts, strict=True)]
            case "term" | "fraction" if old != 0 and new != 0:
                pairs = (
                    operands(node)
                    if node.data == "term"
                    else zip(("", "SLASH"), parts, strict=True)
                )
                return [
                    (p, value(p) * (old / new if o == "SLASH" else new / old)) for o, p in pairs
                ]
            case "power" if new.is_Pow and new.exp == value(parts[1]):
                return [(parts[0], new.base)]
            case "power" if new.is_Pow and new.base == value(parts[0]):
                return [(parts[1], new.exp)]
        return []


def _is_local(node: Node, wanted: sp.Expr, new: sp.Expr) -> bool:
    """Whether one part can take the whole change, and still has something to say."""
    nothing = 0 if node.data == "sum" else 1
    is_negated = node.data in ("term", "fraction") and wanted.as_coeff_Mul()[0] < 0
    return bool(size(wanted) < size(new) and wanted != nothing and not is_negated)


class _Reader(Builder):
    """A builder that remembers what each node came to, the innermost first."""

    def __init__(self, source: Source, system: System) -> None:
        super().__init__(source, system)
        self.read: list[tuple[Node, sp.Basic]] = []

    def build(self, node: Node) -> Any:
        value = super().build(node)
        self.read.append((node, value))
        return value

    def value(self, node: Node) -> Any:
        known = next((value for other, value in self.read if other is node), None)
        return self.build(node) if known is None else known
