"""LaTeX, with or without a preamble, and beamer."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from string import ascii_lowercase, ascii_uppercase

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.manuscript.formats.displays import DISPLAYS, comments, formula, tags
from nareken_symbolic.manuscript.passages import REFERENCE, Kind, Passage, Text
from nareken_symbolic.syntax.reading.tex.expansion import Expansion
from nareken_symbolic.syntax.reading.tex.scanner import Scanner, Token, Tokens

_HEADINGS = {"chapter": 1, "section": 2, "subsection": 3, "subsubsection": 4, "frametitle": 5}
_EXAMPLES = re.compile(r"\\begin\{(?:example|exercise|problem|question|voorbeeld|opgave)\w*\*?\}")
_REFERENCES = re.compile(r"\\(?:eq|[cC]|auto|v)?ref")
_UNSHOWN = re.compile(
    r"\\(?:cite\w*|includegraphics|[vh]space|index|bibliography\w*|hyper(?:target|link)|color"
    r"|textcolor|author|date|thanks|setlength|setcounter|documentclass)"
)
_DRAWINGS = ("tikzpicture", "picture", "pspicture", "thebibliography", "algorithmic")
_CLOSERS = {"\\[": "\\]", "\\(": "\\)", "\\begin{math}": "\\end{math}"}
_LONGEST_FORMULA = 20_000


def read_latex(path: Path) -> Text:
    expansion = Expansion(path)
    reader = _Reader(expansion.read_file(path))
    passages = reader.passages()
    notes = [note for file, text in expansion.texts.items() for note in comments(file, text)]
    problems = dict.fromkeys(str(problem).replace("\n", " ") for problem in expansion.problems)
    return Text(path, reader.title or path.name, passages, tuple(notes), tuple(problems))


class _Numbering:
    """The numbers that LaTeX would give to equations."""

    def __init__(self) -> None:
        self.within = ""
        self.is_appendix = False
        self._section = self._equation = 0
        self._letter: int | None = None

    def heading(self, name: str) -> None:
        self.within = self.within or ("chapter" if name == "chapter" else "")
        if name == self.within:
            self._section, self._equation = self._section + 1, 0

    def appendix(self) -> None:
        self.is_appendix, self._section = True, 0

    def subequations(self, is_start: bool) -> None:
        self._equation += is_start
        self._letter = -1 if is_start else None

    def next(self) -> str:
        if self._letter is None:
            self._equation += 1
        else:
            self._letter += 1
        section = ascii_uppercase[self._section % 26 - 1] if self.is_appendix else self._section
        letter = "" if self._letter is None else ascii_lowercase[self._letter % 26]
        return f"{f'{section}.' if self.within else ''}{self._equation}{letter}"


class _Reader:
    def __init__(self, tokens: Tokens) -> None:
        self.title = ""
        self._scanner = Scanner(_with_paragraphs(tokens))
        self._numbering = _Numbering()
        self._found: list[Passage] = []
        self._prose: list[Token] = []
        self._has_begun = False

    def passages(self) -> tuple[Passage, ...]:
        for token in self._scanner:
            try:
                self._follow(token)
            except ReadError:
                continue  # an argument that is never closed is read as prose
        self._end_prose()
        return tuple(self._found)

    def _follow(self, token: Token) -> None:
        text, scanner = token.text, self._scanner
        environment = text[len("\\begin{") : -1] if text.startswith("\\begin{") else ""
        if text == "$" or text in _CLOSERS or environment.rstrip("*") in DISPLAYS:
            self._formula(token, environment)
        elif not token.is_command:
            self._prose.append(token)
        elif text == "\\ensuremath":
            self._add(formula(Kind.INLINE, scanner.argument(), token.location))
        elif text[1:] in _HEADINGS or (environment == "frame" and scanner.peek() in "{["):
            self._heading(token, text[1:] if not environment else "frametitle")
        elif text in ("\\par", "\\item", "\\end{frame}"):
            self._add(Passage(Kind.PARAGRAPH, "", token.location))
        elif _EXAMPLES.fullmatch(text):
            self._add(Passage(Kind.EXAMPLE, "", token.location))
        elif _REFERENCES.fullmatch(text):
            labels = (REFERENCE.format(label.strip()) for label in scanner.name().split(","))
            self._prose.append(token._replace(text=" ".join(labels)))
        elif text == "\\title":
            scanner.option()
            self.title = _words(scanner.argument())
        elif _UNSHOWN.fullmatch(text):
            scanner.accept("*")
            scanner.option()
            scanner.argument()
        elif environment in _DRAWINGS:
            self._until(f"\\end{{{environment}}}")
        elif environment == "document" and not self._has_begun:
            self._found, self._prose, self._has_begun = [], [], True
        else:
            self._count(token)

    def _count(self, token: Token) -> None:
        if token.text in ("\\numberwithin", "\\counterwithin"):
            if self._scanner.name() == "equation":
                self._numbering.within = self._scanner.name()
        elif token.text == "\\appendix":
            self._numbering.appendix()
        elif token.text.endswith("{subequations}"):
            self._numbering.subequations(token.text.startswith("\\begin"))
        elif token.text in ("\\%", "\\&", "\\$", "\\ ", "\\\\"):
            self._prose.append(token._replace(text=token.text[1].replace("\\", " ")))

    def _heading(self, token: Token, name: str) -> None:
        if not self._scanner.accept("*"):
            self._numbering.heading(name)
        self._scanner.option()
        title = _words(self._scanner.argument()) if self._scanner.peek() == "{" else ""
        self._add(Passage(Kind.HEADING, title, token.location, _HEADINGS[name]))

    def _formula(self, opener: Token, environment: str) -> None:
        is_double = opener.text == "$" and self._scanner.follows("$")
        closer = _CLOSERS.get(opener.text, f"\\end{{{environment}}}" if environment else "$")
        if is_double:
            self._scanner.take()
        if environment.rstrip("*") in ("alignat", "IEEEeqnarray", "empheq"):
            self._scanner.option()
            self._scanner.argument()
        tokens, is_closed = self._until(closer)
        if is_double:
            self._scanner.accept("$")
        is_inline = not is_double and closer in ("$", "\\)", "\\end{math}")
        found = formula(Kind.INLINE if is_inline else Kind.DISPLAY, tokens, opener.location)
        if not is_closed:
            found = replace(found, fault=f"{opener.text} is never ended.")
        if not is_inline:
            found = replace(found, tags=tags(found.text, environment, self._numbering.next))
        self._add(found)

    def _until(self, closer: str) -> tuple[list[Token], bool]:
        """The tokens up to the closer, which comes before a heading; for $, before a blank line."""
        inside, depth = list[Token](), 0
        for token in self._scanner:
            if token.text == closer and (depth <= 0 or closer != "$"):
                return inside, True
            is_break = token.text == "\\par" and closer == "$"
            if is_break or token.text[1:] in _HEADINGS or len(inside) > _LONGEST_FORMULA:
                self._scanner.put_back([token])
                break
            depth += (token.text == "{") - (token.text == "}")
            inside.append(token._replace(text=" ") if token.text == "\\par" else token)
        return inside, False

    def _add(self, passage: Passage) -> None:
        self._end_prose()
        self._found.append(passage)

    def _end_prose(self) -> None:
        if words := _words(self._prose):
            self._found.append(Passage(Kind.PROSE, words, self._prose[0].location))
        self._prose = []


def _with_paragraphs(tokens: Tokens) -> list[Token]:
    r"""With \par for each blank line."""
    marked = [
        token._replace(text="\\par")
        if token.text == " " and after.location.line > token.location.line + 1
        else token
        for token, after in pairwise(tokens)
    ]
    return [*marked, *tokens[-1:]]


def _words(tokens: Tokens) -> str:
    shown = (t.text for t in tokens if not t.is_command and t.text not in ("{", "}", "$"))
    return " ".join("".join(shown).replace("~", " ").split())
