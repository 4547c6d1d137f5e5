"""A manuscript as one run of tokens, with its files read in and its macros written out."""

import re
from contextlib import suppress
from pathlib import Path

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.tex.macros import DEFINERS, Macro, Macros
from nareken_symbolic.syntax.reading.tex.scanner import Scanner, Token, error, scanned
from nareken_symbolic.syntax.reading.text import read_text

MAX_CHARACTERS = 5_000_000
MAX_MACRO_TOKENS = 500_000
MAX_MACRO_DEPTH = 50
MAX_FILE_DEPTH = 20
MAX_FILES = 2000

_INPUTS = ("\\input", "\\include", "\\subfile", "\\import", "\\subimport")
_PART_OF_TEX = ("glyphtounicode", "tcilatex", "xy", "xypic", "epsf", "psfig", "amssym", "pdfcolor")
_CONDITIONAL = re.compile(r"\\if(?!f$|thenelse|toggle|bool|str|blank|empty|(?:cs|un)?def$)[\w@]*")


def expanded(path: Path) -> list[Token]:
    r"""The tokens that TeX would typeset. \begin{name} and \label{name} are one token each."""
    expansion = _Expansion(path.parent)
    expansion.read(path, read_text(path))
    return expansion.tokens


class _Expansion:
    def __init__(self, folder: Path) -> None:
        self.tokens: list[Token] = []
        self._folder = folder
        self._open_files: list[Path] = []
        self._macros = Macros()
        self._switches = {"\\iftrue": True, "\\iffalse": False, "\\ifmmode": True}
        self._conditions: list[bool] = []  # for each open \if, whether its outcome is known
        self._files = self._characters = self._macro_tokens = 0

    def read(self, path: Path, text: str) -> None:
        self._files += 1
        self._characters += len(text)
        if self._characters > MAX_CHARACTERS or self._files > MAX_FILES:
            raise ReadError(
                f"With {path.name}, the manuscript passes the limit of {MAX_CHARACTERS} characters "
                f"or {MAX_FILES} files.\nName the file that holds the equations."
            )
        self._open_files.append(path.resolve())
        open_conditions = len(self._conditions)
        scanner = Scanner(scanned(text, path))
        try:
            for token in scanner:
                self._follow(token, scanner)
        finally:
            del self._conditions[open_conditions:]
            self._open_files.pop()

    def _follow(self, token: Token, scanner: Scanner) -> None:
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
        elif text in ("\\usepackage", "\\RequirePackage"):
            self._packages(token, scanner)
        elif text in ("\\endinput", "\\end{document}"):
            scanner.stop()
        elif text == "\\AtBeginDocument":
            scanner.put_back(scanner.argument())
        elif text == "\\IfFileExists":
            found, branches = self._find(self._name(scanner)), [scanner.argument() for _ in "yn"]
            scanner.put_back(branches[found is None])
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
        self._macro_tokens += len(replacement) + 1
        if call.depth > MAX_MACRO_DEPTH or self._macro_tokens > MAX_MACRO_TOKENS:
            raise error(
                call.location,
                f"{call.text} expands past the limit of {MAX_MACRO_DEPTH} levels or "
                f"{MAX_MACRO_TOKENS} tokens.",
                "Look for a macro that uses itself.",
            )
        scanner.put_back(replacement)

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
                f"Put it beside {self._open_files[0].name}, or make this line a comment.",
            )
        if path is not None:
            self._include(path, command)

    def _packages(self, command: Token, scanner: Scanner) -> None:
        """Authors keep their macros in a package beside the manuscript."""
        scanner.option()
        for name in self._name(scanner).split(","):
            path = self._find(f"{name.strip()}.sty")
            if path is not None and path.resolve() not in self._open_files:
                printed = len(self.tokens)
                with suppress(ReadError):  # a journal's package may use any trick of TeX
                    self._include(path, command)
                del self.tokens[printed:]

    def _find(self, name: str) -> Path | None:
        folders = (self._folder, self._open_files[-1].parent)
        paths = (folder / f"{name}{suffix}" for folder in folders for suffix in (".tex", ""))
        try:
            return next((path for path in paths if path.is_file()), None)
        except (OSError, ValueError):
            return None

    def _include(self, path: Path, command: Token) -> None:
        if path.resolve() in self._open_files or len(self._open_files) > MAX_FILE_DEPTH:
            raise error(
                command.location,
                f"{path.name} includes itself, or lies more than {MAX_FILE_DEPTH} files deep.",
                f"Remove this {command.text}.",
            )
        self.read(path, read_text(path))


def _skip_branch(scanner: Scanner) -> str:
    r"""Drop the tokens up to the matching \else or \fi, and return that."""
    depth = 0
    for token in scanner:
        if depth == 0 and token.text in ("\\else", "\\fi"):
            return token.text
        depth += bool(_CONDITIONAL.fullmatch(token.text)) - (token.text == "\\fi")
    return ""
