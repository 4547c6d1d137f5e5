"""Formulas in matrices. Their sums and products are read here, and all numbers by the grammar."""

import re
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import pairwise
from operator import add, mul
from typing import Any

import sympy as sp

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.matrices import is_matrix
from nareken_symbolic.core.system import System

_TOKEN = re.compile(
    r"\\(?:begin|end)\{[pbv]matrix\}|\\[A-Za-z]+|\\\\|[<>!]=|\*\*|[^\W\d_]+(?:_\w+)?|\d+(?:\.\d+)?|.",
    re.S,
)
_FONT = re.compile(r"\\(?:mathbf|boldsymbol|bm|mathrm|mathsf|operatorname|text)\s*\{([^{}]*)\}")
_FILLER = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)(?![A-Za-z])|(?<!\\)\\[,;!]|\$|[.,]\s*$")
_RELATIONS = {"=": sp.Eq, "<": sp.Lt, ">": sp.Gt, "<=": sp.Le, ">=": sp.Ge, "!=": sp.Ne}
_RELATIONS |= {r"\le": sp.Le, r"\leq": sp.Le, r"\ge": sp.Ge, r"\geq": sp.Ge, r"\neq": sp.Ne}
_OPERATIONS = {"det": sp.Determinant, "tr": sp.Trace, "Tr": sp.Trace, "trace": sp.Trace}
_TRANSPOSES = ("T", r"\top", r"\intercal", r"\prime")

Tree = list[Any]
"""Tokens; a group is a list that starts and ends with its brackets."""


class MatrixReader:
    """The identity `I` reads as 1 until a sum or an equation gives it a size."""

    def __init__(self, system: System, scalar: Callable[[str], sp.Basic]) -> None:
        self._system, self._scalar, self._named = system, scalar, dict(system.matrices)

    def read(self, text: str) -> sp.Basic | None:
        """None if it has no matrix."""
        if not self._named and "matrix}" not in text:
            return None
        bare = _FILLER.sub(" ", _FONT.sub(r" \1 ", text))
        tree = self._nested(re.sub(r"(?:\^|\*\*)\s*(-\s*\d+)", r"^{\1}", bare))
        try:
            return self._statement(tree) if self._has_matrix(tree) else None
        except (TypeError, ValueError, IndexError, NotImplementedError) as error:
            raise ReadError(
                f"Cannot read the matrices in {text}.\nCheck their sizes: {error}"
            ) from None

    def _nested(self, text: str) -> Tree:
        levels: list[Tree] = [[]]
        for token in (part for found in _TOKEN.findall(text) for part in self._names(found)):
            if token in ("(", "[", "{") or token.startswith(r"\begin{"):
                levels.append([])
            levels[-1].append(token)
            if (token in (")", "]", "}") or token.startswith(r"\end{")) and levels[1:]:
                levels[-2].append(levels.pop())
        return levels[0] if len(levels) == 1 else []

    def _names(self, word: str) -> list[str]:
        """AB is a product, unless it is declared."""
        if word.lstrip("\\") in self._named:
            return [word.lstrip("\\")]
        is_known = all(x in self._named or x in self._system.declared for x in word)
        is_product = word not in (*self._system.declared, *_OPERATIONS) and is_known
        return list(word) if is_product and self._named.keys() & set(word) else [word]

    def _has_matrix(self, item: Any) -> bool:
        if isinstance(item, list):
            return any(map(self._has_matrix, item))
        is_identity = item == "I" and item not in self._system.declared
        return item in self._named or item.endswith("matrix}") or is_identity

    def _statement(self, tree: Tree) -> sp.Basic:
        if (parts := _split(tree, ("and", r"\land")))[1:]:
            return sp.And(*map(self._statement, parts))
        signs = [_RELATIONS[x] for x in tree if isinstance(x, str) and x in _RELATIONS]
        sides = _of_one_size([self._sum(part) for part in _split(tree, _RELATIONS)])
        links = (
            kind(*pair, evaluate=False) for kind, pair in zip(signs, pairwise(sides), strict=True)
        )
        return sp.And(*links) if signs else sides[0]

    def _sum(self, tree: Tree) -> Any:
        if not self._has_matrix(tree):
            return self._scalar(_text(tree))
        signs = ["+", *(x for x in tree if x in ("+", "-"))]
        terms = zip(signs, _split(tree, ("+", "-")), strict=True)
        own = [
            (-1 if sign == "-" else 1) * self._product(t) for sign, t in terms if _text(t).strip()
        ]
        return reduce(add, _of_one_size(own))

    def _product(self, tree: Tree) -> Any:
        top, *below = (reduce(mul, self._factors(part), sp.S.One) for part in _split(tree, ("/",)))
        if any(map(is_matrix, below)):
            raise TypeError("nothing divides by a matrix")
        return top / sp.Mul(*below) if below else top

    def _factors(self, tree: Tree) -> Iterator[Any]:
        items = [x for x in tree if _text(x).strip()]
        run: Tree = []
        while items:
            if items[0] in ("*", r"\cdot", r"\times"):
                yield self._scalar(_text(run)) if run else sp.S.One
                run, items = [], items[1:]
                continue
            is_fraction = items[0] == r"\frac" and self._has_matrix(items[1:3])
            if not (is_fraction or _operation(items[0]) or self._has_matrix(items[0])):
                run += [items.pop(0), " "]
                continue
            if run:
                yield self._scalar(_text(run))
            run = []
            yield self._factor(items)
        if run:
            yield self._scalar(_text(run))

    def _factor(self, items: Tree) -> Any:
        """It takes its tokens off the front."""
        item = items.pop(0)
        if operation := _operation(item):
            is_called = isinstance(items[0], list)
            value = operation(self._factor([items.pop(0)] if is_called else items))
        elif item == r"\frac":
            value = self._product([items.pop(0), "/", items.pop(0)])
        elif not isinstance(item, list):
            value = self._named.get(item, sp.S.One)
        elif item[0].startswith(r"\begin"):
            rows = (row for row in _split(item[1:-1], ("\\\\",)) if _text(row).strip())
            value = sp.ImmutableMatrix(
                [[self._sum(x) for x in _split(row, ("&",))] for row in rows]
            )
            value = sp.Determinant(value) if "vmatrix" in item[0] else value
        else:
            value = self._sum(item[1:-1])
        while items and items[0] in ("'", "^", "**"):
            script = "T" if items.pop(0) == "'" else items.pop(0)
            script = _text(script[1:-1] if isinstance(script, list) else script).strip()
            if script in _TRANSPOSES:
                value = sp.Transpose(value) if is_matrix(value) else value
            else:
                value = (sp.MatPow if is_matrix(value) else sp.Pow)(value, self._scalar(script))
        return value


def _operation(item: Any) -> Any:
    return _OPERATIONS.get(item.lstrip("\\")) if isinstance(item, str) else None


def _of_one_size(values: list[Any]) -> list[Any]:
    """Beside a matrix, a number is that multiple of the identity."""
    shape = next((value.shape for value in values if is_matrix(value)), None)
    if shape is None:
        return values
    unit, zero = sp.Identity(shape[0]), sp.ZeroMatrix(*shape)
    sized = [x if is_matrix(x) else zero if x == 0 else x * unit for x in values]
    if any(value.shape != shape for value in sized):
        raise ValueError(" and ".join(dict.fromkeys(str(value.shape) for value in sized)))
    return sized


def _split(tree: Tree, marks: Any) -> list[Tree]:
    parts: list[Tree] = [[]]
    for item in tree:
        if isinstance(item, str) and item in marks:
            parts.append([])
        else:
            parts[-1].append(item)
    return parts


def _text(item: Any) -> str:
    return item if isinstance(item, str) else "".join(map(_text, item))
