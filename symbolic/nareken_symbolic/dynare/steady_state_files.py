"""A `_steadystate.m` file that follows Dynare's template, read as formulas and never run.

The template copies the parameters in, assigns values, and copies parameters and variables out.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import sympy as sp

from nareken_symbolic.algebra.points import FAILURES, Point
from nareken_symbolic.core.files import Location
from nareken_symbolic.core.trees import substituted
from nareken_symbolic.dynare.initval import nearest_root
from nareken_symbolic.dynare.macros import Line
from nareken_symbolic.dynare.matlab import CLOSES, OPENS, Matlab, first_word, statements
from nareken_symbolic.dynare.scanner import Scanner
from nareken_symbolic.dynare.statements import ModFile
from nareken_symbolic.dynare.workspace import Workspace, symbol
from nareken_symbolic.syntax.reading.text import read_text

# Each is matched against a statement without its spaces.
_COPIES_IN = re.compile(r"eval\(\[\w+'=M_\.params\('\w+2str\(\w+\)'\);?'\]\)")
_COPIES_OUT = re.compile(r"eval\(\['(?:M_\.)?params\('\w+2str\(\w+\)'(?:,1)?\)='[^']+';'\]\)")
_GIVES_LEVELS = re.compile(r"eval\(\['ys\('\w+2str\(\w+\)'(?:,1)?\)=(?:'\w+'|(0));'\]\)")
_ROOT = re.compile(r"\[?(\w+)[\w,~]*\]?=(?:fsolve|csolve|fzero)\(@\((\w+)\)(.*)\)")
_UNREAD = re.compile(r"\b(eval\w*|load|run|assignin|set_param_value)\b|\b(ys|params)\(.*\)=")
_FAILS = re.compile(r"return|error\(.*|(check|info)=1")
_INSTALLATION = re.compile(r"user_has_\w+|isoctave|exist\(")


class UnreadError(Exception):
    """Its argument is the line that cannot be followed without running it."""


@dataclass
class _Statement:
    """A loop or a choice has `branches`, each of which is its first line with its `body`."""

    text: str
    location: Location
    body: list["_Statement"] = field(default_factory=list)
    branches: list["_Statement"] = field(default_factory=list)

    @property
    def compact(self) -> str:
        return "".join(self.text.split())


class SteadyStateFile:
    """`workspace` is the model file's, after all assignments.

    `roots` has each symbol that a root finder would give, with the symbol that is zero there.
    `switches` are the parameters on which a choice depended.
    """

    def __init__(self, path: Path, file: ModFile) -> None:
        self.workspace = Workspace(dict(file.workspace.values), dict(file.workspace.gaps))
        self.roots: dict[sp.Symbol, sp.Symbol] = {}
        self.switches: set[sp.Symbol] = set()
        self._file, self._seen = file, set[re.Pattern[str]]()
        self._matlab = Matlab(self.workspace, file.kinds, path.parent, sets_declared=True)
        self._follow(_nested(path))
        parameters = map(symbol, file.named("parameters"))
        is_kept = all(
            self.workspace.values.get(x) == file.workspace.values.get(x) for x in parameters
        )
        if not self._seen >= {_COPIES_IN, _GIVES_LEVELS} or not (
            is_kept or _COPIES_OUT in self._seen
        ):
            raise UnreadError(Location(path, 1))

    def _follow(self, block: list[_Statement]) -> None:
        for statement in block:
            word, text = first_word(statement.text), statement.compact
            if word == "if":
                self._choose(statement)
            elif statement.branches:
                self._copy(statement)
            elif _UNREAD.search(text) or word == "return" or self._is_copied_out(word):
                raise UnreadError(statement.location)
            elif not ((root := _ROOT.fullmatch(text)) and self._find(root, statement.location)):
                self._matlab.note(statement.text, statement.location)

    def _is_copied_out(self, name: str) -> bool:
        loops = {
            "parameters": _COPIES_OUT,
            "params": _COPIES_OUT,
            "var": _GIVES_LEVELS,
            "ys": _GIVES_LEVELS,
        }
        return loops.get(self._file.kinds.get(name, name)) in self._seen

    def _copy(self, loop: _Statement) -> None:
        for pattern in (_COPIES_IN, _COPIES_OUT, _GIVES_LEVELS):
            if len(loop.body) in (1, 2) and (found := pattern.fullmatch(loop.body[-1].compact)):
                self._seen.add(pattern)
                if pattern is _COPIES_IN:  # it undoes what came before, such as delta = 0
                    self.workspace.values = dict(self._file.workspace.values)
                for name in self._file.named("var") if any(found.groups()) else ():
                    self.workspace.assign(symbol(name), sp.S.Zero, loop.location)
                return
        raise UnreadError(loop.location)

    def _choose(self, choice: _Statement) -> None:
        """A branch that gives up is not taken, and one that the calibration rules out neither."""
        branches = [*choice.branches]
        if first_word(branches[-1].text) != "else":
            branches.append(_Statement("else", choice.location))
        branches = [b for b in branches if not any(_FAILS.fullmatch(s.compact) for s in b.body)]
        if _INSTALLATION.search(choice.text):
            branches = branches[-1:]
        for number, branch in enumerate(branches, 1):
            holds = number == len(branches) or self._holds(branch)
            if holds is None:
                self._matlab.control.append(choice.location)
                self._follow([s for each in branches[number - 1 :] for s in each.body])
                self._matlab.control.pop()
            elif holds:
                self._follow(branch.body)
            if holds is not False:
                return

    def _holds(self, branch: _Statement) -> bool | None:
        text = branch.text.removeprefix(first_word(branch.text)).replace("~=", "!=")
        condition = self._matlab.arithmetic(
            re.sub(r"^\s*~(\w+)\s*$", r"\1==0", text), branch.location
        )
        try:
            value = None if condition is None else Point(self.workspace.values).sign(condition)
        except FAILURES:
            return None
        if condition is not None and value is not None:
            self.switches.update(self.workspace.behind(condition.free_symbols))
        return None if value is None else bool(value)

    def _find(self, call: re.Match[str], location: Location) -> bool:
        """For `x = fsolve(@(x) formula, start)`: x is the root at that start."""
        workspace, (name, argument, rest) = self.workspace, call.groups()
        parts = statements(Scanner([Line(rest, location)]))
        formula, start = (self._matlab.arithmetic(x, location) for x in [*parts, "", ""][:2])
        if formula is None or start is None or self._matlab.control:
            return False
        root = symbol(self._file.model.unused(f"{name}_root{len(self.roots) or ''}"))
        formula = substituted(formula, {symbol(argument): root})
        used = workspace.behind((formula + start).free_symbols - {root})
        if root in workspace.values or not workspace.values.keys() >= set(used):
            return False
        try:
            first = float(Point(workspace.values).shown(start))
        except FAILURES:
            return False
        found = nearest_root([formula], {root: first}, {x: workspace.values[x] for x in used})
        if found is None or found.free:
            return False
        self.roots[root] = residual = symbol(f"residual of {root}")
        workspace.values |= {root: sp.Rational(f"{found.values[0]:.15g}"), residual: formula}
        workspace.assign(symbol(name), root, location)
        return True


def _nested(path: Path) -> list[_Statement]:
    """The body of the file's first function."""
    top: list[_Statement] = []
    opened: list[_Statement] = []
    for number, statement in enumerate(_statements(path)):
        word = first_word(statement.text)
        if word == "function" and not number:
            continue
        if word == "function" or (word in CLOSES and not opened):
            break
        if word in CLOSES:
            opened.pop()
        elif word in ("else", "elseif") and opened:
            if word == "else" and (rest := statement.text.removeprefix(word).strip()):
                if first_word(rest) in OPENS:
                    raise UnreadError(statement.location)
                statement.body.append(_Statement(rest, statement.location))
            opened[-1].branches.append(statement)
        else:
            (opened[-1].branches[-1].body if opened else top).append(statement)
            if word in OPENS:
                statement.branches.append(statement)
                opened.append(statement)
    return top


def _statements(path: Path) -> Iterator[_Statement]:
    text = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}", lambda x: "\n" * x[0].count("\n"), read_text(path))
    scanner = Scanner([Line(x, Location(path, n)) for n, x in enumerate(text.split("\n"), 1)])
    while scanner.next:
        location = scanner.location
        yield from (_Statement(part, location) for part in statements(scanner))
