"""What MATLAB statements do to the workspace, as far as that can be seen without running them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import sympy as sp

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.files import Location
from nareken_symbolic.dynare.expressions import FUNCTIONS, Expressions
from nareken_symbolic.dynare.macros import Line, is_file
from nareken_symbolic.dynare.scanner import NAME, Scanner
from nareken_symbolic.dynare.workspace import Workspace, symbol
from nareken_symbolic.syntax.reading.text import read_text

_CONSTANTS = {"pi": sp.pi, "true": sp.S.One, "false": sp.S.Zero}
OPENS = {"if", "for", "parfor", "while", "switch", "try"}
CLOSES = {"end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch"}
_PLAIN = re.compile(r"\w+\s*=(?!=)(.*)")
_TARGETS = re.compile(r"(?<![\w.])(\[[^\]=]*\]|\w+)\s*(?:\([^=]*\))?\s*[-+*/]?=(?!=)")
_ONE_PARAMETER = re.compile(r"""set_param_value\s*\(\s*['"](\w+)['"]\s*,""")
_ANY_PARAMETER = re.compile(r"set_param_value|set_all_parameters|M_\.params\b[^=;]*=(?!=)|\bM_\s*=")
_STEADY_STATE = re.compile(r"oo_\.(exo_)?steady_state\b[^=;]*=(?!=)")
_LOADS = re.compile(r"(load|eval|evalin|run)\b")


def statements(scanner: Scanner) -> list[str]:
    """Those on the next line."""
    found, depth = [""], 0
    for piece in scanner.matlab_line():
        depth = max(0, depth + (piece in "([{") - (piece in ")]}"))
        if piece in ";," and not depth:
            found.append("")
        else:
            found[-1] += piece
    return [statement.strip() for statement in found if statement.strip()]


def first_word(statement: str) -> str:
    return found[0] if (found := NAME.match(statement)) else ""


@dataclass
class Matlab:
    """Arithmetic on numbers is read. Whatever else sets a name makes its value unknown.

    `control` has the branches and loops that are open. In a model file, MATLAB's assignment to a
    declared name does not reach the model; where it does, `sets_declared` is set.
    """

    _workspace: Workspace
    _kinds: Mapping[str, str]
    _folder: Path
    sets_declared: bool = False
    control: list[Location] = field(default_factory=list)
    sets_steady_state: Location | None = None

    def skip(self, scanner: Scanner) -> None:
        """One line."""
        location = scanner.location
        for statement in statements(scanner):
            self.note(statement, location)

    def assign(self, name: str, formula: sp.Expr, location: Location) -> None:
        if self.control:
            reason = f"{location} sets {name} inside the MATLAB branch or loop of {self.control[0]}"
            self._workspace.lose(symbol(name), location, f"{reason}, and no MATLAB is run")
        else:
            self._workspace.assign(symbol(name), formula, location)

    def named(self, name: str, reader: Expressions) -> sp.Expr:
        """A name outside the model block."""
        scanner = reader.scanner
        if scanner.next != "(":
            is_known = name in self._kinds or symbol(name) in self._workspace.values
            return symbol(name) if is_known else _CONSTANTS.get(name, symbol(name))
        if name.lower() in FUNCTIONS:
            return reader.call(name)
        reason = f"{scanner.location} calls the MATLAB function {name}, and no MATLAB is run"
        scanner.options()
        return self._workspace.gap(reason)

    def note(self, statement: str, location: Location) -> None:
        word = first_word(statement)
        if word in OPENS:
            self.control.append(location)
        elif word in CLOSES and self.control:
            self.control.pop()
        if _STEADY_STATE.search(statement):
            self.sets_steady_state = location
        if is_file(script := self._folder / f"{word}.m") and not _TARGETS.match(statement):
            self._lose_what_is_set(read_text(script), location, is_script=True)
        self._lose_what_is_set(statement, location, bool(_LOADS.match(statement)))
        plain, formula = _PLAIN.fullmatch(statement), None
        if plain and (self.sets_declared or word not in self._kinds):
            formula = self.arithmetic(plain[1], location)
        if formula is not None:
            self.assign(word, formula, location)
            return
        targets = _TARGETS.findall(re.sub(r"'[^']*'", "", statement))
        names = [name for target in targets for name in NAME.findall(target)]
        variables = () if self.sets_declared else ("var", "varexo")
        self._lose([name for name in names if self._kinds.get(name) not in variables], location)

    def _lose_what_is_set(self, code: str, location: Location, is_script: bool) -> None:
        """A script or `load` may overwrite any MATLAB variable, but a parameter only on purpose."""
        self._lose(_ONE_PARAMETER.findall(code), location)
        if _ANY_PARAMETER.search(_ONE_PARAMETER.sub("", code)):
            self._lose(
                [name for name, kind in self._kinds.items() if kind == "parameters"], location
            )
        if is_script:
            names = (x.name for x in self._workspace.values)
            self._lose([x for x in names if self.sets_declared or x not in self._kinds], location)

    def _lose(self, names: Collection[str], location: Location) -> None:
        for name in names:
            reason = f"the MATLAB statement at {location} may set {name}, and no MATLAB is run"
            self._workspace.lose(symbol(name), location, reason)

    def arithmetic(self, text: str, location: Location) -> sp.Expr | None:
        scanner = Scanner([Line(re.sub(r"\.(?=[*/^])", "", text), location)])
        try:
            formula = Expressions(scanner, self.named).read()
        except ReadError:
            return None
        return None if scanner.next else formula
