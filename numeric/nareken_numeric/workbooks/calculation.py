"""The values of a workbook's formulas. It knows only what nareken itself writes in them."""

import ast
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

Place = tuple[str, int, int]
"""A sheet, with a row and a column that count from 0."""

_CELL = r"\$?([A-Z]{1,3})\$?(\d+)"
_REFERENCE = re.compile(rf"(?<![\w.])(?:(\w+)!)?{_CELL}(?::{_CELL})?(?![\w(])")
_NAME = re.compile(r'"\w*"|(?<![\w.§])([A-Za-z_]\w*)(?![\w(.])')
_OPERATORS = {"<>": "!=", "<=": "<=", ">=": ">=", "=": "==", "^": "**", "_xlfn.": ""}
_FAILURES = (ArithmeticError, ValueError, TypeError, IndexError)


@dataclass(frozen=True, slots=True)
class Formula:
    """Without its leading =."""

    text: str


class Area(NamedTuple):
    sheet: str
    rows: range
    columns: range

    @property
    def places(self) -> Iterator[Place]:
        return ((self.sheet, row, column) for row in self.rows for column in self.columns)


class _NotYet(Exception):
    """These cells have to be calculated first."""


class Calculation:
    """An error value is nan."""

    def __init__(self, sheets: Mapping[str, Sequence[Sequence[Any]]], names: Mapping[str, str]):
        self._sheets = sheets
        self._names = {n: _area("", *_REFERENCE.findall(cells)[0]) for n, cells in names.items()}
        self._known: dict[Place, Any] = {}
        self._areas: dict[Area, list[Any]] = {}
        self._compiled: dict[str, Callable[..., Any]] = {}
        self._scope = {**_FUNCTIONS, "one": self._one, "many": self._many, "__builtins__": {}}
        self._scope["names"] = self._names

    def named(self, name: str) -> Any:
        return self.value(next(self._names[name].places))

    def value(self, place: Place) -> Any:
        """Without recursion, as a column of running totals is a long chain."""
        pending = [place]
        while pending:
            try:
                if pending[-1] not in self._known:
                    self._known[pending[-1]] = self._calculated(pending[-1])
                pending.pop()
            except _NotYet as missing:
                pending += missing.args
        return self._known[place]

    def _calculated(self, place: Place) -> Any:
        sheet, row, column = place
        content = self._sheets[sheet][row][column]
        if not isinstance(content, Formula):
            return content
        areas: list[Area] = []

        def slot(reference: re.Match[str]) -> str:
            areas.append(_area(sheet, *reference.groups()))
            return f"§{len(areas) - 1}"

        template = _REFERENCE.sub(slot, content.text)
        if template not in self._compiled:
            self._compiled[template] = eval(_as_python(template), self._scope)
        try:
            return _checked(self._compiled[template](areas))
        except _FAILURES:
            return math.nan

    def _one(self, area: Area) -> Any:
        if len(area.rows) > 1 or len(area.columns) > 1:
            return np.array(self._many(area))
        if (place := (area.sheet, area.rows[0], area.columns[0])) not in self._known:
            raise _NotYet(place)
        return _checked(0 if (value := self._known[place]) is None else value)

    def _many(self, area: Area) -> list[Any]:
        if area not in self._areas:
            if missing := [place for place in area.places if place not in self._known]:
                raise _NotYet(*reversed(missing))
            self._areas[area] = [self._known[place] for place in area.places]
        return self._areas[area]


def _area(own: str, sheet: str, column: str, row: str, right: str, bottom: str) -> Area:
    rows = range(int(row) - 1, int(bottom or row))
    return Area(sheet or own, rows, range(_position(column), _position(right or column) + 1))


@cache
def _position(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters, 0) - 1


def _checked(value: Any) -> Any:
    if isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value)):
        raise ArithmeticError
    return value


def _as_python(template: str) -> Any:
    """Code for a function of the areas that the formula refers to."""

    def name(found: re.Match[str]) -> str:
        if found[1] in (None, "TRUE", "FALSE"):
            return found[0].title() if found[1] else found[0]
        return f'one(names["{found[1]}"])'

    text = re.sub(r"<>|[<>]?=|\^|_xlfn\.", lambda sign: _OPERATORS[sign[0]], template)
    text = re.sub(r"§(\d+)", r"one(areas[\1])", _NAME.sub(name, text))
    tree = _Lazily().visit(ast.parse(f"lambda areas: {text}", mode="eval"))
    return compile(ast.fix_missing_locations(tree), "<formula>", "eval")


class _Lazily(ast.NodeTransformer):
    """Some functions decide for themselves which of their arguments to calculate."""

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        return ast.Constant(float(node.value)) if type(node.value) is int else node

    def visit_Call(self, node: Any) -> ast.AST:
        if node.func.id == "one":
            return node  # type: ignore[no-any-return]
        self.generic_visit(node)
        match node.func.id, node.args:
            case "IF", [test, then, otherwise]:
                return ast.IfExp(test, then, otherwise)
            case "IFERROR", both:
                node.args = list(map(_deferred, both))
            case "ISNUMBER", [first]:
                if isinstance(first, ast.Call) and getattr(first.func, "id", "") == "one":
                    first = ast.parse(f"many({ast.unparse(first.args[0])})[0]", mode="eval").body
                node.args = [_deferred(first)]
            case "ROW", [cells]:
                node.args = cells.args
            case "INDEX", [cells, *rest]:
                node.args = [ast.Name("one", ast.Load()), *cells.args, *rest]
            case "MATCH", [_, cells, _]:
                cells.func = ast.Name("many", ast.Load())
        return node  # type: ignore[no-any-return]


def _deferred(value: ast.expr) -> ast.Lambda:
    return ast.Lambda(ast.arguments([], [], None, [], [], None, []), value)


def _unless_error(value: Callable[[], Any], otherwise: Callable[[], Any]) -> Any:
    try:
        return _checked(value())
    except _FAILURES:
        return otherwise()


def _index(one: Callable[[Area], Any], area: Area, row: float, column: float = 1) -> Any:
    top, left = area.rows[int(row) - 1], area.columns[int(column) - 1]
    return one(Area(area.sheet, range(top, top + 1), range(left, left + 1)))


def _error() -> None:
    raise ArithmeticError


_SAME = "exp sqrt erf erfc sin cos tan asin acos atan sinh cosh tanh gamma"
_FUNCTIONS: dict[str, Any] = {
    **{name.upper(): getattr(math, name) for name in _SAME.split()},
    **{"ABS": abs, "MIN": min, "MAX": max, "LN": math.log, "GAMMALN": math.lgamma},
    **{"POWER": math.pow, "INT": math.floor, "NA": _error, "INDEX": _index},
    "AND": lambda *truths: all(truths),
    "OR": lambda *truths: any(truths),
    "NOT": lambda truth: not truth,
    "MOD": lambda number, divisor: number % divisor,
    "IFERROR": _unless_error,
    "ISNUMBER": lambda value: type(_unless_error(value, str)) in (int, float),
    "MATCH": lambda wanted, values, _: values.index(wanted) + 1,
    "ROW": lambda area: np.array(area.rows) + 1,
    "PRODUCT": lambda values: float(np.prod(values)),
    **dict.fromkeys(("SUM", "SUMPRODUCT"), lambda values: float(np.sum(values))),
}
