"""The statements of a Dynare file, as they stand at its first computing command."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import sympy as sp

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.files import Location
from nareken_symbolic.dynare.equations import Equation, ModelBlock
from nareken_symbolic.dynare.expressions import Expressions
from nareken_symbolic.dynare.labels import Label
from nareken_symbolic.dynare.macros import Line, expanded, is_file
from nareken_symbolic.dynare.matlab import Matlab
from nareken_symbolic.dynare.scanner import NAME, NUMBER, Scanner
from nareken_symbolic.dynare.workspace import Workspace, symbol
from nareken_symbolic.syntax.reading.text import read_text

_STATIC_COMMANDS = "steady check model_diagnostics"
_DYNAMIC_COMMANDS = """stoch_simul simul estimation perfect_foresight_setup perfect_foresight_solver
    perfect_foresight_with_expectation_errors_setup extended_path osr ramsey_policy
    discretionary_policy identification dynare_sensitivity sensitivity calib_smoother
    method_of_moments occbin_setup occbin_solver forecast"""
_OTHER_COMMANDS = """varobs varexobs resid model_info model_local_variable external_function rplot
    osr_params unit_root_vars dsample periods save_params_and_steady_state model_options"""
_OTHER_BLOCKS = """histval mshocks estimated_params_bounds observation_trends deterministic_trends
    optim_weights osr_params_bounds homotopy_setup conditional_forecast_paths moment_calibration
    irf_calibration shock_groups svar_identification ramsey_constraints occbin_constraints epilogue
    matched_moments filter_initial_state init2shocks generate_irfs heteroskedastic_shocks"""
_UNSUPPORTED = """trend_var log_trend_var change_type model_remove model_replace var_remove
    initval_file var_model pac_model var_expectation_model trend_component_model"""
_RADIUS = sp.Rational(1_000_001, 1_000_000)


class Assignment(NamedTuple):
    name: str
    formula: sp.Expr
    location: Location


@dataclass
class ModFile:
    """`kinds` has the word with which each name was declared, such as `varexo`.

    `moments` holds what a shocks block gives, by its word (`stderr`, `var`, `corr`) and names.
    `radius` is the modulus up to which a root counts as stable. The `switches` are parameters that
    chose a branch of MATLAB code, so they keep their value.
    """

    path: Path
    model: ModelBlock
    kinds: dict[str, str]
    labels: dict[str, Label] = field(default_factory=dict)
    predetermined: set[str] = field(default_factory=set)
    workspace: Workspace = field(default_factory=Workspace)
    steady_state: list[Assignment] | None = None
    steady_state_in_matlab: Location | None = None
    moments: dict[tuple[str, ...], sp.Expr] = field(default_factory=dict)
    objective: Equation | None = None
    discount: sp.Expr | None = None
    discretion: Location | None = None
    radius: sp.Expr = _RADIUS
    is_loaded: bool = False
    switches: set[sp.Symbol] = field(default_factory=set)
    command: Location | None = None

    def named(self, *kinds: str) -> list[str]:
        return [name for name, kind in self.kinds.items() if kind in kinds]


def read_statements(path: Path) -> ModFile:
    reader = _Reader(path)
    reader.read()
    if not reader.file.model.equations:
        raise ReadError(
            f"{path.name} has no model block before its first computing command.\n"
            "Name the Dynare file that holds `model; ... end;`, or that includes it."
        )
    return reader.file


class _Reader:
    def __init__(self, path: Path) -> None:
        self.scanner = Scanner(expanded(path))
        kinds: dict[str, str] = {}
        self.file = ModFile(path, ModelBlock(self.scanner, kinds), kinds)
        self._matlab = Matlab(self.file.workspace, kinds, path.parent)
        self._formula = Expressions(self.scanner, self._matlab.named).read
        self._estimated: dict[str, Assignment] = {}
        self._is_simulated = False
        # Dynare takes these from anywhere in the file.
        self._anywhere: dict[str, Callable[[str], object]] = {
            **dict.fromkeys(f"{_STATIC_COMMANDS} {_DYNAMIC_COMMANDS}".split(), self._command),
            **dict.fromkeys(_OTHER_COMMANDS.split(), lambda _: self.scanner.until(";")),
            **dict.fromkeys(_OTHER_BLOCKS.split(), self._skip_block),
            "ramsey_model": self._command,
            "planner_objective": self._objective,
            "steady_state_model": self._steady_state,
            "shocks": self._shocks,
            "verbatim": self._verbatim,
        }
        self._before: dict[str, Callable[[str], object]] = {
            **self._anywhere,
            **dict.fromkeys(("var", "varexo", "varexo_det", "parameters"), self._declare),
            **dict.fromkeys(("initval", "endval"), self._initial_values),
            **dict.fromkeys(("estimated_params", "estimated_params_init"), self._estimates),
            **dict.fromkeys(_UNSUPPORTED.split(), self._refuse),
            "predetermined_variables": self._predetermined,
            "model": self._model,
            "load_params_and_steady_state": self._load,
        }

    def read(self) -> None:
        scanner, file = self.scanner, self.file
        while scanner.next and file.command is None:
            if not self._statement(self._before):
                self._assignment_or_matlab()
        file.steady_state_in_matlab = self._matlab.sets_steady_state
        while scanner.next:
            if not self._statement(self._anywhere):
                scanner.matlab_line()

    def _statement(self, readers: dict[str, Callable[[str], object]]) -> bool:
        scanner, start = self.scanner, self.scanner.position
        if scanner.accept(";"):
            return True
        if (word := scanner.next.lower()) not in readers or scanner.next in self.file.kinds:
            return False
        scanner.take()
        if scanner.next in ("=", "."):
            scanner.move(start)
            return False
        readers[word](word)
        return True

    def _assignment_or_matlab(self) -> None:
        scanner, start, location = self.scanner, self.scanner.position, self.scanner.location
        if self.file.kinds.get(scanner.next) == "parameters":
            name = scanner.take()
            if scanner.accept("="):
                self._matlab.assign(name, self._value(), location)
                return
        elif (
            scanner.take() == "options_" and scanner.accept(".") and scanner.accept("qz_criterium")
        ):
            self._set_radius("".join(scanner.until(";")[1:]))
            return
        scanner.move(start)
        self._matlab.skip(scanner)

    def _value(self) -> sp.Expr:
        """Up to the semicolon. A field such as `results.beta` is MATLAB's to know."""
        scanner = self.scanner
        formula = self._formula()
        if scanner.next == ".":
            reason = f"{scanner.location} reads a MATLAB structure, and no MATLAB is run"
            scanner.until(";")
            return self.file.workspace.gap(reason)
        scanner.expect(";")
        return formula

    def _items(self) -> Iterator[Location]:
        """Where each entry of a block starts. The caller takes the entry."""
        scanner = self.scanner
        scanner.options()
        scanner.expect(";")
        while not scanner.accept("end"):
            if not scanner.accept(";"):
                yield scanner.location
        scanner.expect(";")

    def _names(self) -> Iterator[str]:
        while not self.scanner.accept(";"):
            if not self.scanner.accept(","):
                yield self.scanner.name()

    def _declare(self, kind: str) -> None:
        scanner, file = self.scanner, self.file
        if {"deflator", "log_deflator"} & scanner.options().keys():
            self._refuse("a deflator")
        for name in self._names():
            kind = kind.removesuffix("_det")
            if file.kinds.setdefault(name, kind) != kind or name.lower() in ("model", "parameters"):
                raise scanner.error(f"{name} cannot be declared here", "Look for a lost ;")
            tex = scanner.take()[1:-1] if scanner.next.startswith("$") else ""
            long_name = scanner.options().get("long_name", "")
            file.labels.setdefault(name, Label(tex, long_name, scanner.location))
            if kind != "parameters":
                file.workspace.assign(symbol(name), sp.S.Zero, scanner.location)
            elif symbol(name) in file.workspace.values:  # a MATLAB variable sets no parameter
                file.workspace.remove(symbol(name))

    def _predetermined(self, _: str) -> None:
        self.file.predetermined |= {self._declared(name, "var") for name in self._names()}

    def _declared(self, name: str, *kinds: str) -> str:
        if self.file.kinds.get(name) not in kinds:
            raise self.scanner.error(f"{name} is not declared with {kinds[0]}", "Declare it first")
        return name

    def _model(self, _: str) -> None:
        for location in self._items():
            self.file.model.read_entry(location)

    def _initial_values(self, _: str) -> None:
        for location in self._items():
            name = self._declared(self.scanner.name(), "var", "varexo", "parameters")
            self.scanner.expect("=")
            self._matlab.assign(name, self._value(), location)

    def _steady_state(self, _: str) -> None:
        scanner, found = self.scanner, []
        for location in self._items():
            names = scanner.until("]")[1::2] if scanner.next == "[" else [scanner.name()]
            scanner.expect("=")
            formula = self._value()
            found += [Assignment(name, formula, location) for name in names]
        self.file.steady_state = [*(self.file.steady_state or ()), *found]

    def _shocks(self, word: str) -> None:
        scanner, moments = self.scanner, self.file.moments
        if self._is_simulated:
            self._skip_block(word)
            return
        start = scanner.position
        if "overwrite" in scanner.options():
            moments.clear()
        scanner.move(start)
        names: list[str] = []
        for _ in self._items():
            if word := scanner.accept("var", "corr"):
                names = [scanner.name(), *([scanner.name()] if scanner.accept(",") else [])]
                if scanner.accept("="):
                    moments[word, *names] = self._value()
            elif scanner.accept("stderr"):
                moments["stderr", *names] = self._value()
            else:
                scanner.until(";")

    def _estimates(self, word: str) -> None:
        """Each parameter's initial value, or else the mean of its prior."""
        start = self.scanner.position
        keeps_calibration = "use_calibration" in self.scanner.options()
        self.scanner.move(start)
        for location in self._items():
            name, *fields = " ".join(self.scanner.until(";")).split(",")
            fields = fields[1:] if fields and fields[0].strip().lower().endswith("_pdf") else fields
            if self.file.kinds.get(name := name.strip()) == "parameters" and fields:
                with suppress(ReadError):
                    reader = Expressions(Scanner([Line(fields[0], location)]), self._matlab.named)
                    self._estimated[name] = Assignment(name, reader.read(), location)
        if keeps_calibration:
            known = self.file.workspace.values
            self._estimated = {n: a for n, a in self._estimated.items() if symbol(n) not in known}

    def _objective(self, _: str) -> None:
        self.file.objective = self.file.model.read_equation(self.scanner.location, {})

    def _command(self, word: str) -> None:
        scanner, file, location = self.scanner, self.file, self.scanner.location
        options = scanner.options()
        scanner.until(";") if file.command is None else scanner.matlab_line()
        if word.startswith("ramsey") and file.discount is None:
            text = options.get("planner_discount", "1")
            file.discount = Expressions(Scanner([Line(text, location)]), self._matlab.named).read()
        if word == "discretionary_policy":
            file.discretion = location
        if "qz_criterium" in options and not self._is_simulated:
            self._set_radius(options["qz_criterium"])
        if word == "estimation" and file.command is None:
            for name, formula, place in self._estimated.values():
                self._matlab.assign(name, formula, place)
        self._is_simulated |= word in _DYNAMIC_COMMANDS.split()
        if word != "ramsey_model":
            file.command = file.command or location

    def _set_radius(self, text: str) -> None:
        with suppress(ReadError):
            scanner = Scanner([Line(text, self.file.command or Location(self.file.path, 1))])
            radius = Expressions(scanner, self._matlab.named).read()
            self.file.radius = radius if radius.is_Rational and radius > 0 else self.file.radius

    def _load(self, _: str) -> None:
        location = self.scanner.location
        name = "".join(self.scanner.until(";")).strip("()'\"")
        if not is_file(path := self.file.path.parent / name):
            raise ReadError(f"{location}: there is no file {name!r}.\nPut it beside this one.")
        self.file.is_loaded = True
        for number, line in enumerate(read_text(path).split("\n"), 1):
            found = re.fullmatch(
                rf"\s*({NAME.pattern})\s+([+-]?{NUMBER.pattern}|(?i:nan))\s*", line
            )
            if line.strip() and not found:
                raise ReadError(f"{Location(path, number)} is no name and number.\nCorrect it.")
            if found and found[1] in self.file.kinds and found[2].lower() != "nan":
                place = Location(path, number)
                value = Expressions(Scanner([Line(found[2], place)]), self._matlab.named).read()
                self._matlab.assign(found[1], value, location)

    def _verbatim(self, _: str) -> None:
        """The block ends with the first `end;` at the start of a statement."""
        scanner = self.scanner
        scanner.expect(";")
        while scanner.next:
            start = scanner.position
            if scanner.accept("end") and scanner.accept(";"):
                return
            scanner.move(start)
            if self.file.command is None:
                self._matlab.skip(scanner)
            else:
                scanner.matlab_line()

    def _skip_block(self, _: str) -> None:
        while self.scanner.next and not self.scanner.accept("end"):
            self.scanner.take()
        self.scanner.accept(";")

    def _refuse(self, word: str) -> None:
        raise self.scanner.error(f"{word} is not supported", "Write the model out without it")
