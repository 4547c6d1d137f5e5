"""A manuscript as one run of tokens, with its files read in and its macros written out."""

import os
import re
from functools import cached_property
from itertools import islice
from pathlib import Path

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.files import Location
from nareken_symbolic.syntax.reading.tex.macros import CHOICES, DEFINERS, Macro, Macros
from nareken_symbolic.syntax.reading.tex.packages import KNOWN_PACKAGES
from nareken_symbolic.syntax.reading.tex.scanner import Scanner, Token, error, scanned
from nareken_symbolic.syntax.reading.text import read_text

MAX_CHARACTERS = 5_000_000
MAX_MACRO_TOKENS = 3_000_000
MAX_LINE_TOKENS = 100_000
MAX_MACRO_DEPTH = 50
MAX_FILE_DEPTH = 20
MAX_FILES = 2000

_MOST_FOLDERS = 500
_PACKAGES = {"\\usepackage": ".sty", "\\RequirePackage": ".sty", "\\documentclass": ".cls"}
_INPUTS = ("\\input", "\\include", "\\subfile", "\\import", "\\subimport")
_PART_OF_TEX = ("glyphtounicode", "tcilatex", "xy", "xypic", "epsf", "psfig", "amssym", "pdfcolor")
_CONDITIONAL = re.compile(r"\\if(?!f$|thenelse|toggle|bool|str|blank|empty|(?:cs|un)?def$)[\w@]*")


class TooLargeError(ReadError):
    """The manuscript as a whole is past a limit."""


class Expansion:
    r"""`tokens` are those that TeX would typeset; \begin{name} and \label{name} are one each.

    What cannot be followed is noted in `problems`, and the reading goes on after it.
    """

    def __init__(self, main: Path) -> None:
        self.tokens: list[Token] = []
        self.problems: list[ReadError] = []
        self.texts: dict[Path, str] = {}
        self._main = main
        self._open_files: list[Path] = []
        self._macros = Macros()
        self._switches = {"\\iftrue": True, "\\iffalse": False, "\\ifmmode": True}
        self._conditions: list[bool] = []  # for each open \if, whether its outcome is known
        self._files = self._characters = self._macro_tokens = self._line_tokens = 0
        self._line: Location | None = None

    def read(self, path: Path, text: str, line: int = 1) -> list[Token]:
        """Follow a file, or a part of one that starts at the line. Returns the new tokens."""
        self._characters += len(text)
        if self._characters > MAX_CHARACTERS or self._files > MAX_FILES:
            raise TooLargeError(
                f"With {path.name}, the manuscript passes the limit of {MAX_CHARACTERS} characters "
                f"or {MAX_FILES} files.\nName the file that holds the equations."
            )
        self._open_files.append(path)
        open_conditions, start = len(self._conditions), len(self.tokens)
        scanner = Scanner(scanned(text, path, line))
        for token in scanner:
            try:
                self._follow(token, scanner)
            except TooLargeError:
                raise
            except ReadError as problem:
                self.problems.append(problem)
        del self._conditions[open_conditions:]
        self._open_files.pop()
        return self.tokens[start:]

    def read_file(self, path: Path) -> list[Token]:
        self._files += 1
        self.texts[path] = read_text(path)
        return self.read(path, self.texts[path])

    @cached_property
    def _nearby(self) -> dict[str, Path]:
        """The files in and under the manuscript's folder, by their name in lower case."""
        found: dict[str, Path] = {}
        for folder, others, names in islice(os.walk(self._main.parent), _MOST_FOLDERS):
            others[:] = sorted(name for name in others if not name.startswith("."))
            for name in sorted(names):
                path = Path(folder, name)
                found.setdefault(path.relative_to(self._main.parent).as_posix().lower(), path)
                if name.endswith((".sty", ".cls")):
                    found.setdefault(name.lower(), path)
        return found

    def _follow(self, token: Token, scanner: Scanner) -> None:
        if token.text.startswith("\\label") and (own := self._macros.get(token.text)):
            token = token if own.is_simple else token._replace(text="\\label")  # \labelsafe
        if token.text in ("\\begin", "\\end", "\\label"):
            scanner.option()
            token = token._replace(text=f"{token.text}{{{self._name(scanner)}}}")
        text = token.text
        if not token.is_command:
            self._keep(token)
        elif not token.final and (macro := self._macros.get(text)):
            self._replace(token, macro, scanner)
        elif text in DEFINERS:
            self._macros.define(token, scanner, all(self._conditions))
        elif text in _INPUTS:
            self._input(token, scanner)
        elif text in _PACKAGES:
            self._packages(token, scanner)
        elif text in ("\\endinput", "\\end{document}"):
            scanner.stop()
        elif text == "\\AtBeginDocument":
            scanner.put_back(scanner.argument())
        elif text == "\\IfFileExists":
            found, branches = self._find(self._name(scanner)), [scanner.argument() for _ in "yn"]
            scanner.put_back(branches[found is None])
        elif text == "\\setboolean":
            name = self._name(scanner)
            self._switches[f"\\if{name}"] = self._name(scanner).lower() == "true"
        elif text in CHOICES:
            self._choose(token, scanner)
        elif not self._branch(token, scanner):
            self._keep(token)

    def _keep(self, token: Token) -> None:
        if token.text in ("{", "\\begingroup") or token.text.startswith("\\begin{"):
            self._macros.open_group()
        elif token.text in ("}", "\\endgroup") or token.text.startswith("\\end{"):
            self._macros.close_group()
        self.tokens.append(token)

    def _replace(self, call: Token, macro: Macro, scanner: Scanner) -> None:
        replacement = macro.replacement(call, scanner)
        if call.location != self._line:
            self._line, self._line_tokens = call.location, 0
        self._line_tokens += len(replacement) + 1
        self._macro_tokens += len(replacement) + 1
        if call.depth > MAX_MACRO_DEPTH or self._line_tokens > MAX_LINE_TOKENS:
            cause = (
                f"{call.text} expands past the limit of {MAX_MACRO_DEPTH} levels or "
                f"{MAX_LINE_TOKENS} tokens."
            )
            self._macros.forget(call.text)
            self._line_tokens = 0
            self.tokens.append(call._replace(fault=cause))
            raise error(call.location, cause, "Look for a macro that uses itself.")
        if self._macro_tokens > MAX_MACRO_TOKENS:
            raise TooLargeError(
                f"{call.location}: The macros expand past the limit of {MAX_MACRO_TOKENS} tokens."
                "\nName the file that holds the equations."
            )
        scanner.put_back(replacement)

    def _choose(self, command: Token, scanner: Scanner) -> None:
        r"""Take the branch of \IfNoValueTF and its kin, or of \ifthenelse on a known switch."""
        test = "".join(token.text for token in scanner.argument())
        is_met, outcomes = CHOICES[command.text](test, self._switches)
        branches = {outcome: scanner.argument() for outcome in outcomes}
        if is_met is None:
            fault = f"The test of {command.text} cannot be followed."
            self.tokens.append(command._replace(fault=fault))
        else:
            scanner.put_back(branches.get("T" if is_met else "F", []))

    def _name(self, scanner: Scanner) -> str:
        """The name of a label, file or environment, which may hold macros."""
        inside, parts = Scanner(scanner.argument()), []
        for token in inside:
            if not token.final and (macro := self._macros.get(token.text)):
                self._replace(token, macro, inside)
            else:
                parts.append(token.text)
        return "".join(parts).strip()

    def _branch(self, token: Token, scanner: Scanner) -> bool:
        """Follow the token if it belongs to a conditional whose outcome is known."""
        text = token.text
        setting = re.fullmatch(r"\\(.+)(true|false)", text)
        if text == "\\newif":
            self._switches[scanner.name()] = False
        elif setting and f"\\if{setting[1]}" in self._switches:
            self._switches[f"\\if{setting[1]}"] = setting[2] == "true"
        elif text in self._switches or (text == "\\if" and scanner.peek() == "0"):
            if self._switches.get(text) or _skip_branch(scanner) == "\\else":
                self._conditions.append(True)
        elif text in ("\\else", "\\fi") and self._conditions and self._conditions[-1]:
            self._conditions.pop()
            if text == "\\else":
                _skip_branch(scanner)
        else:
            if _CONDITIONAL.fullmatch(text):
                self._conditions.append(False)
            elif text == "\\fi" and self._conditions:
                self._conditions.pop()
            return False
        return True

    def _input(self, command: Token, scanner: Scanner) -> None:
        folder = self._name(scanner) if command.text.endswith("import") else ""
        is_braced = scanner.peek() == "{"
        name = self._name(scanner) if is_braced else "".join(t.text for t in scanner.take())
        path = self._find(str(Path(folder, name.strip('"'))))
        is_installed = Path(name).stem in _PART_OF_TEX or command.location.file.suffix == ".sty"
        if path is None and not is_installed:
            raise error(
                command.location,
                f"There is no file {name} to {command.text}.",
                f"Put it beside {self._main.name}, or make this line a comment.",
            )
        if path is not None:
            self._include(path, command)

    def _packages(self, command: Token, scanner: Scanner) -> None:
        """Authors keep their macros in a package beside the manuscript."""
        scanner.option()
        for name in self._name(scanner).split(","):
            path = self._find(name.strip() + _PACKAGES[command.text])
            printed, problems = len(self.tokens), len(self.problems)
            if path is not None and path not in self.texts:
                self._include(path, command)
            elif name.strip() in KNOWN_PACKAGES:
                self.read(command.location.file, KNOWN_PACKAGES[name.strip()])
            # A journal's package may use any trick of TeX.
            del self.tokens[printed:], self.problems[problems:]

    def _find(self, name: str) -> Path | None:
        folders = (self._main.parent, self._open_files[-1].parent)
        paths = (folder / f"{name}{suffix}" for folder in folders for suffix in (".tex", ""))
        try:
            found = next((path for path in paths if path.is_file()), None)
            spelled = Path(name).as_posix().lower()  # on Windows and macOS, case does not matter
            return found or self._nearby.get(f"{spelled}.tex") or self._nearby.get(spelled)
        except (OSError, ValueError):
            return None

    def _include(self, path: Path, command: Token) -> None:
        if any(map(path.samefile, self._open_files)) or len(self._open_files) > MAX_FILE_DEPTH:
            raise error(
                command.location,
                f"{path.name} includes itself, or lies more than {MAX_FILE_DEPTH} files deep.",
                f"Remove this {command.text}.",
            )
        self.read_file(path)


def _skip_branch(scanner: Scanner) -> str:
    r"""Drop the tokens up to the matching \else or \fi, and return that."""
    depth = 0
    for token in scanner:
        if depth == 0 and token.text in ("\\else", "\\fi"):
            return token.text
        depth += bool(_CONDITIONAL.fullmatch(token.text)) - (token.text == "\\fi")
    return ""
