"""Markdown, with the additions of MyST, R Markdown and Quarto. Code is never read or run."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.files import Location
from nareken_symbolic.manuscript.formats.displays import DISPLAYS, comments, formula, tags
from nareken_symbolic.manuscript.passages import REFERENCE, Comment, Kind, Passage, Tag, Text
from nareken_symbolic.syntax.reading.tex.expansion import MAX_CHARACTERS, Expansion
from nareken_symbolic.syntax.reading.text import read_text

_FENCE = re.compile(r"[ \t>]*(?P<mark>`{3,}|~{3,}|:{3,})[ \t]*(?P<info>\{.*\}[^`]*|[^`\\]*)")
_PROSE_DIRECTIVE = re.compile(
    r"\{(?:prf:\w+|exercise|solution|note|admonition|tip|hint|warning|important|margin|dropdown"
    r"|proof|theorem|tab-\w+|only|seealso|caution)[\w-]*\}"
)
_EXAMPLE = re.compile(r"\W*(?:prf:)?(?:example|exercise|exm-|exr-|voorbeeld|opgave)(?!-end)", re.I)
_OPTION = re.compile(r"^[ \t]*:[\w-]+:.*$", re.MULTILINE)
_PIECE = re.compile(
    rf"""
    (?P<hidden><!--(?s:.*?)(?:-->|\Z)|^%.*|\\[$\\`])
    |^[ ]{{0,3}}(?P<hashes>\#{{1,6}})[ \t]+(?P<title>.*)
    |^(?P<underlined>[^\W\d].{{0,200}})\n(?P<rule>={{3,}}|-{{3,}})[ \t]*$
    |(?P<example>\x01|^[*_]{{2}}(?:Example|Exercise|Special[ ][Cc]ase|Voorbeeld|Opgave))
    |\x02(?P<directive>[^\x03]*)\x03
    |\$\$(?P<dollars>(?s:.){{0,20000}}?)\$\$
        (?:[ \t]*(?:\((?P<label>[^\s()]+)\)|\{{\#(?P<id>[^\s}}]+)[^}}\n]*\}}))?
    |\\\[(?P<brackets>(?:(?!\n[ \t]*\n)(?s:.)){{0,20000}}?)\\\]
    |\\begin\{{(?P<name>(?:{"|".join(DISPLAYS)})\*?)\}}
        (?P<body>(?s:.){{0,20000}}?)\\end\{{(?P=name)\}}
    |\{{math\}}`(?P<role>[^`\n]*)`|\$`(?P<quoted>[^`\n]*)`\$|\\\((?P<round>.{{0,2000}}?)\\\)
    |\$(?P<inline>(?=\S|[ ][^$\n]*[\\_^=])(?:[^$\\\n]|\\.|\n(?![ \t]*\n)){{1,2000}}+)\$(?!\d)
    |\{{(?:eq|numref)\}}`(?P<eq>[^`\n]*)`|\\@ref\((?P<bookdown>[^()\s]*)\)|@(?P<quarto>eq-[\w-]+)
    |\\(?:eq)?ref\{{(?P<ref>[^{{}}]*)\}}|\[\]\(\#?(?P<link>[^()\s]*)\)
    |^(?P<macro>\\(?:(?:re)?newcommand|def|DeclareMathOperator).*)
    |(?P<code>(?:\{{[\w:]+\}})?`[^`\n]*`)|(?P<gap>\n[ \t]*\n|\n(?=[ \t]*(?:[-*+]|\d+\.)[ ]))
    """,
    re.VERBOSE | re.MULTILINE,
)
_BOOKDOWN_LABEL = re.compile(r"\(\\#(eq:[^()\s]*)\)")
_MACRO = re.compile(
    r"""^\s+["']?\\*(?P<name>[A-Za-z]+)["']?\s*:\s*\[?\s*"""
    r"""(?P<quote>["'])(?P<body>.*)(?P=quote)(?:\s*,\s*\d\s*\])?,?\s*$"""
)
_CONFIGURATIONS = ("_config.yml", "myst.yml")


def read_markdown(path: Path) -> Text:
    reader = MarkdownReader(path)
    reader.read(read_text(path))
    return reader.text()


class MarkdownReader:
    """Reads a file, or the cells of a notebook one by one."""

    def __init__(self, path: Path) -> None:
        self._path, self._title = path, ""
        self._expansion = Expansion(path)
        self._passages: list[Passage] = []
        self._comments: list[Comment] = []
        for folder in list(path.absolute().parents)[:4]:
            for file in filter(Path.is_file, (folder / name for name in _CONFIGURATIONS)):
                with suppress(ReadError):
                    self._define(read_text(file))

    def text(self) -> Text:
        headings = (passage.text for passage in self._passages if passage.level == 1)
        title = self._title or next(headings, self._path.name)
        return Text(self._path, title, tuple(self._passages), tuple(self._comments))

    def read(self, text: str, line: int = 1) -> None:
        if len(text) > MAX_CHARACTERS:
            raise ReadError(
                f"{self._path.name} passes the limit of {MAX_CHARACTERS} characters.\n"
                "Split it into chapters."
            )
        text = re.sub("[\x01-\x03]", " ", text)
        if front := re.match(r"---[ \t]*\n((?s:.)*?)\n---[ \t]*$", text, re.MULTILINE):
            self._define(front[1])
            titled = re.search(r"^title:\s*[\"']?(.*?)[\"']?\s*$", front[1], re.MULTILINE)
            self._title = titled[1] if titled else self._title
            text = "\n" * front[0].count("\n") + text[front.end() :]
        text = "\n".join(_without_code(text.split("\n")))
        self._comments += comments(self._path, text, line)
        position = 0
        for piece in _PIECE.finditer(text):
            self._prose(text[position : piece.start()], line)
            line += text.count("\n", position, piece.start())
            self._piece(piece, line)
            line, position = line + piece[0].count("\n"), piece.end()
        self._prose(text[position:], line)
        self._add(Kind.PARAGRAPH, "", line)

    def _piece(self, piece: re.Match[str], line: int) -> None:
        def first(*names: str) -> str | None:
            return next((piece[name] for name in names if piece[name] is not None), None)

        if (title := first("title", "underlined")) is not None:
            level = len(piece["hashes"] or "") or 1 + piece["rule"].startswith("-")
            self._add(Kind.HEADING, re.sub(r"\s*\{[-#.][^{}]*\}\s*$", "", title), line, level)
        elif piece["example"]:
            self._add(Kind.EXAMPLE, "", line)
        elif (body := first("directive", "dollars", "brackets", "body")) is not None:
            if piece["brackets"] is None or re.search(r"[\\_^=<>]", body):
                self._display(body, piece["name"] or "", first("label", "id"), line)
        elif (body := first("role", "quoted", "round", "inline", "macro")) is not None:
            if (found := self._formula(Kind.INLINE, body, line)).text.strip():
                self._passages.append(found)
        elif label := first("eq", "bookdown", "quarto", "ref", "link"):
            self._prose(REFERENCE.format(label), line)
        elif piece["gap"]:
            self._add(Kind.PARAGRAPH, "", line)

    def _display(self, body: str, environment: str, label: str | None, line: int) -> None:
        option = re.search(r":(?:label|name):[ \t]*(\S+)", body)
        body = _BOOKDOWN_LABEL.sub(r"\\label{\1}", _OPTION.sub("", body))
        body = re.sub(r"(?m)^[ \t]*>+ ", "", body) if re.search(r"\n[ \t]*>+ ?$", body) else body
        body = re.sub(r"^\{\d+\}", "", body) if environment.startswith("alignat") else body
        found = self._formula(Kind.DISPLAY, body, line)
        rows = tags(found.text, environment, str)
        if label := label or (option and option[1]):
            rows = (*rows, Tag("", (label,), body.count("\n")))
        if found.text.strip():
            self._passages.append(replace(found, tags=rows))

    def _formula(self, kind: Kind, body: str, line: int) -> Passage:
        body = re.sub(r"(?<=\d)( ?)%", r"\1\\%", body)  # outside TeX, 5% is meant as typed
        tokens = self._expansion.read(self._path, body, line)
        return formula(kind, tokens, Location(self._path, line))

    def _prose(self, text: str, line: int) -> None:
        text = re.sub(r"\]\([^()\s]*\)|</?\w[^<>\n]*>|\*+|^\([\w:-]+\)=$", "", text, flags=re.M)
        if words := " ".join(text.split()):
            self._add(Kind.PROSE, words, line)

    def _add(self, kind: Kind, text: str, line: int, level: int = 0) -> None:
        self._passages.append(Passage(kind, text, Location(self._path, line), level))

    def _define(self, settings: str) -> None:
        """The macros under `macros:` or `math:` in YAML, and any that it gives as TeX."""
        definitions = re.findall(r"\\(?:re)?newcommand.*", settings)
        for block in re.findall(r"(?:[mM]acros|math)[\"']?:[ \t]*\n((?:[ \t]+.*\n?)+)", settings):
            for found in filter(None, map(_MACRO.match, block.split("\n"))):
                body = (
                    found["body"].replace("\\\\", "\\") if found["quote"] == '"' else found["body"]
                )
                count = max(re.findall(r"#(\d)", body), default="0")
                definitions.append(f"\\newcommand{{\\{found['name']}}}[{count}]{{{body}}}")
        for definition in definitions:
            self._expansion.read(self._path, definition)


def _without_code(lines: list[str]) -> Iterator[str]:
    """Code as blank lines, with \\x01 at an example and \\x02 and \\x03 around a formula."""
    closer, is_math = "", False
    around: list[str] = []  # the fences of the open directives that hold prose
    for line in lines:
        fence = _FENCE.fullmatch(line)
        if closer:
            if fence and not fence["info"].strip() and fence["mark"].startswith(closer):
                closer, line = "", "\x03"
            yield line if is_math else ""
        elif not fence:
            yield "" if _OPTION.fullmatch(line) and not line.endswith("`") else line
        else:
            info = fence["info"].strip()
            is_math = info.startswith("{math}") or info == "math"
            is_prose = (fence["mark"][0] == ":" and not is_math) or _PROSE_DIRECTIVE.match(info)
            if not info and around and fence["mark"].startswith(around[-1]):
                around.pop()
            elif is_prose:
                around.append(fence["mark"])
            else:
                closer = fence["mark"]
            yield "\x02" if is_math else "\x01" if is_prose and _EXAMPLE.match(info) else ""
