"""Dynare's macro processor: the lines of a file once its directives have been carried out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from nareken_symbolic.core import limits
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.files import Location
from nareken_symbolic.dynare.macro_values import (
    MacroError,
    MacroLimitError,
    Variables,
    as_text,
    parsed,
)
from nareken_symbolic.syntax.reading.text import read_text

_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)(.*)", re.DOTALL)
_SUBSTITUTION = re.compile(r'@\{((?:[^}"]|"[^"]*")*+)\}')
_CONTINUED = re.compile(r"\\\\\s*(//.*)?$")
_OPTIONS = re.compile(r"\s*(?://|%)\s*--\+\s*options:(.*)\+--")
_ENDS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}


class Line(NamedTuple):
    text: str
    location: Location


@dataclass(frozen=True)
class _Directive:
    """Plain text has no `word`. `branches` are the parts of a loop or a choice."""

    word: str
    text: str
    location: Location
    body: list["_Directive"] = field(default_factory=list)
    branches: list["_Directive"] = field(default_factory=list)


def expanded(path: Path) -> list[Line]:
    """Each line comes with the place where it was written."""
    processor = _Processor(path)
    try:
        processor.include(path)
    except RecursionError:
        cause, fix = "its macros are nested too deeply", "Look for one that uses itself"
    except MacroLimitError as error:
        cause, fix = str(error), "That is the limit; look for a loop that is too long"
    except MacroError as error:
        cause, fix = str(error), "Correct it; what -D would define needs a @#define"
    else:
        return processor.lines
    raise ReadError(f"{processor.location}: {cause}.\n{fix}.")


class _Processor:
    def __init__(self, path: Path) -> None:
        self.lines: list[Line] = []
        self.location = Location(path, 1)
        self._variables = Variables()
        self._folders = [path.parent]
        self._files: dict[Path, list[_Directive]] = {}

    def include(self, path: Path) -> None:
        if path not in self._files:
            text = read_text(path).replace("\x1a", "")
            if not self._files and (options := _OPTIONS.match(text)):
                for definition in re.findall(r"-D(\S+?),?(?:\s|$)", options[1]):
                    self._variables.define(definition)
            self._files[path] = self._nested(_directives(text, path))
        self._run(self._files[path])

    def _nested(self, flat: Iterator[_Directive]) -> list[_Directive]:
        top: list[_Directive] = []
        opened: list[_Directive] = []
        for item in flat:
            self.location = item.location
            if item.word in ("else", "elseif", "endif", "endfor"):
                closes = "endfor" if item.word == "endfor" else "endif"
                if not opened or _ENDS[opened[-1].word] != closes:
                    raise MacroError(f"@#{item.word} has no @#{closes[3:]}")
                if item.word == closes:
                    opened.pop()
                else:
                    opened[-1].branches.append(item)
                continue
            (opened[-1].branches[-1].body if opened else top).append(item)
            if item.word in _ENDS:
                item.branches.append(item)
                opened.append(item)
        if opened:
            self.location = opened[-1].location
            raise MacroError(f"@#{opened[-1].word} has no @#{_ENDS[opened[-1].word]}")
        return top

    def _run(self, directives: list[_Directive]) -> None:
        variables = self._variables
        for item in directives:
            self.location = item.location
            match item.word:
                case "":
                    self._write(item.text)
                case "define":
                    variables.define(item.text)
                case "if" | "ifdef" | "ifndef":
                    self._run(next((b.body for b in item.branches if self._is_taken(b)), []))
                case "for":
                    for _ in variables.each(*parsed(item.text, "loop").children):
                        self._run(item.body)
                case "include":
                    self.include(self._found(self._text(item.text)))
                case "includepath":
                    self._folders += [self._folders[0] / self._text(item.text)]
                case "error":
                    raise MacroError(f"the file itself stops here: {self._text(item.text)}")
                case "echo" | "echomacrovars" | "line":
                    pass
                case _:
                    raise MacroError(f"@#{item.word} is no directive")
            variables.spend(1)

    def _is_taken(self, branch: _Directive) -> bool:
        self.location = branch.location
        if branch.word in ("ifdef", "ifndef"):
            is_defined = str(parsed(branch.text).children[0]) in self._variables.known
            return is_defined == (branch.word == "ifdef")
        return branch.word == "else" or self._variables.holds(parsed(branch.text))

    def _write(self, text: str) -> None:
        def value(found: re.Match[str]) -> str:
            try:
                return self._text(found[1])
            except MacroError as error:
                is_comment = re.search("//|%", text[: found.start()])
                if is_comment and not isinstance(error, MacroLimitError):
                    return found[0]
                raise

        self.lines.append(Line(_SUBSTITUTION.sub(value, text), self.location))
        self._variables.spend(len(text) // 16)
        if len(self.lines) > limits.MACRO_LINES:
            raise MacroLimitError(f"it expands to more than {limits.MACRO_LINES:,} lines")

    def _text(self, expression: str) -> str:
        return as_text(self._variables.value(parsed(expression)))

    def _found(self, name: str) -> Path:
        for folder in (*self._folders, self.location.file.parent):
            if is_file(path := folder / name.replace("\\", "/")):
                return path
        raise ReadError(f"{self.location}: there is no file {name!r}.\nPut it beside this one.")


def is_file(path: Path) -> bool:
    """False for a name that no file can have."""
    try:
        return path.is_file()
    except OSError:
        return False


def _directives(text: str, path: Path) -> Iterator[_Directive]:
    lines = enumerate(text.split("\n"), 1)
    for number, line in lines:
        word = ""
        if found := _DIRECTIVE.match(line):
            word, line = found[1].lower() or "?", found[2]
            while _CONTINUED.search(line):
                line = _CONTINUED.sub(" ", line) + next(lines, (0, ""))[1]
        yield _Directive(word, line, Location(path, number))
