"""What each label of a manuscript stands for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from nareken_symbolic.syntax.reading.grammar.rows import continues, has_relation, starts_step
from nareken_symbolic.syntax.reading.tex.scanner import Scanner, Token, Tokens, error, joined

MAX_ENVIRONMENT_DEPTH = 100
MAX_ROWS = 1000

_SINGLE = ("equation", "displaymath", "multline", "dmath")
_ALIGNED = ("align", "flalign", "gather", "eqnarray", "alignat", "IEEEeqnarray", "empheq")
_WITH_ARGUMENT = ("alignat", "IEEEeqnarray", "empheq")
_TABULARS = ("tabular", "tabularx", "tabulary", "longtable", "tblr", "NiceTabular", "array")
_FLOATS = ("table", "subtable", "sidewaystable", "wraptable", "threeparttable", "longtable")
_BOXES = ("minipage", "center")
_UNNUMBERED = ("\\nonumber", "\\notag", "\\IEEEnonumber")
_ASIDES = ("\\tag", "\\intertext", "\\shortintertext")
_LENGTH = re.compile(r"-?[\d.]+(?:pt|mm|cm|em|ex|in)")
_DISPLAY_BRACKETS = {"\\[": "\\begin{displaymath}", "\\]": "\\end{displaymath}"}


class Kind(Enum):
    EQUATION = auto()
    EQUATIONS = auto()  # a group whose members have labels of their own
    TABLE = auto()
    OTHER = auto()


@dataclass(frozen=True)
class Labelled:
    label: Token
    kind: Kind
    content: Tokens = ()

    @property
    def name(self) -> str:
        return self.label.text.removeprefix("\\label{")[:-1]


@dataclass
class _Environment:
    """`tokens` run from \\begin to \\end; `labels` are those that nothing inside has claimed."""

    name: str
    start: int
    tokens: Tokens = ()
    labels: list[Token] = field(default_factory=list)
    tabulars: list[Tokens] = field(default_factory=list)
    formulas: list[Token] = field(default_factory=list)
    has_labelled_formula: bool = False


@dataclass
class _Row:
    tokens: list[Token] = field(default_factory=list)
    labels: list[Token] = field(default_factory=list)
    is_numbered: bool = True

    @property
    def text(self) -> str:
        return joined(self.tokens).removesuffix("\\\\").strip()


def labelled(tokens: Tokens) -> Iterator[Labelled]:
    """Every label, with the formula or the tabular that it belongs to."""
    stack = [_Environment("", 0)]
    for position, token in enumerate(tokens):
        if not token.is_command:
            continue
        command, _, name = _DISPLAY_BRACKETS.get(token.text, token.text).partition("{")
        name = name.rstrip("*}")
        if command == "\\label":
            stack[-1].labels.append(token)
        elif command == "\\begin" and _matters(name):
            if len(stack) > MAX_ENVIRONMENT_DEPTH:
                raise _unclosed(token)
            stack.append(_Environment(name, position))
        elif command == "\\end" and any(name == environment.name for environment in stack[1:]):
            inner = stack.pop()
            if inner.name != name:
                raise _unclosed(tokens[inner.start])
            inner.tokens = tokens[inner.start : position + 1]
            yield from _closed(inner, stack[-1])
    if stack[1:]:
        raise _unclosed(tokens[stack[-1].start])
    yield from (Labelled(label, Kind.OTHER) for label in stack[0].labels)


def _matters(name: str) -> bool:
    return name in (*_SINGLE, *_ALIGNED, *_TABULARS, *_FLOATS, *_BOXES, "subequations")


def _unclosed(begin: Token) -> Exception:
    return error(begin.location, f"{begin.text} is never ended.", "Add its \\end.")


def _closed(inner: _Environment, outer: _Environment) -> Iterator[Labelled]:
    if inner.name in (*_SINGLE, *_ALIGNED):
        rows = _rows(inner)
        if len(rows) > MAX_ROWS:
            cause = f"This display has more rows than the limit of {MAX_ROWS}."
            raise error(inner.tokens[0].location, cause, "Split it in two.")
        outer.formulas += [token for row in rows for token in row.tokens]
        outer.formulas.append(inner.tokens[-1]._replace(text="\\\\"))
        outer.has_labelled_formula |= bool(inner.labels)
        yield from _equations(rows)
        return
    tabulars = [inner.tokens] if inner.name in _TABULARS else inner.tabulars
    outer.tabulars += tabulars
    if inner.name == "subequations":
        kind = Kind.EQUATIONS if inner.has_labelled_formula else Kind.EQUATION
        yield from (Labelled(label, kind, inner.formulas[:-1]) for label in inner.labels)
    elif tabulars and inner.name in (*_FLOATS, *_BOXES):
        if len(tabulars) != len(inner.labels):
            tabulars = [[token for part in tabulars for token in part]] * len(inner.labels)
        for label, tabular in zip(inner.labels, tabulars, strict=True):
            yield Labelled(label, Kind.TABLE, tabular)
    else:
        outer.labels += inner.labels


def _rows(display: _Environment) -> list[_Row]:
    """The rows of an alignment; any other display is one row. Each keeps its final \\\\."""
    scanner = Scanner(display.tokens[1:-1])
    if display.name in _WITH_ARGUMENT:
        scanner.option()
        scanner.argument()
    is_numbered = not display.tokens[0].text.endswith("*}")
    rows, depth = [_Row(is_numbered=is_numbered)], 0
    for token in scanner:
        text, row = token.text, rows[-1]
        if text.startswith("\\label{"):
            row.labels.append(token)
        elif text in _UNNUMBERED:
            row.is_numbered = False
        elif text in _ASIDES:
            scanner.accept("*")
            scanner.argument()
            row.is_numbered |= text == "\\tag"
        elif text == "\\\\" and depth == 0:
            _skip_spacing(scanner)
            row.tokens.append(token._replace(text=" ") if display.name == "multline" else token)
            rows += [_Row(is_numbered=is_numbered)] * (display.name in _ALIGNED)
        else:
            depth += text == "{" or text.startswith("\\begin{")
            depth -= text == "}" or text.startswith("\\end{")
            row.tokens += [token] * bool(row.tokens or text != " ")
    return rows


def _skip_spacing(scanner: Scanner) -> None:
    """Drop the [2mm] after a row, but not the [1 + r] that starts the next one."""
    scanner.accept("*")
    if scanner.peek() == "[":
        bracket = scanner.take()
        length = scanner.take()
        if not (_LENGTH.fullmatch(joined(length)) and scanner.accept("]")):
            scanner.put_back([*bracket, *length])


def _equations(rows: list[_Row]) -> Iterator[Labelled]:
    """A label stands for its formula, from the first row up to the next numbered step."""
    for formula in _formulas(rows):
        content: list[Token] = []
        labels: list[Token] = []
        for step in _steps(formula):
            if labels and any(row.is_numbered or row.labels for row in step):
                yield from (Labelled(label, Kind.EQUATION, tuple(content)) for label in labels)
                labels = []
            content += [token for row in step for token in row.tokens]
            labels += [label for row in step for label in row.labels]
        yield from (Labelled(label, Kind.EQUATION, content) for label in labels)


def _steps(formula: list[_Row]) -> list[list[_Row]]:
    """The rows of x = a = b, split where a row starts with a relation."""
    steps: list[list[_Row]] = [[]]
    for row in formula:
        if steps[-1] and starts_step(row.text) and any(has_relation(r.text) for r in steps[-1]):
            steps.append([])
        steps[-1].append(row)
    return steps


def _formulas(rows: list[_Row]) -> list[list[_Row]]:
    formulas: list[list[_Row]] = []
    before = ""
    for row in rows:
        text = row.text
        if formulas and (not text or continues(before, text)):
            formulas[-1].append(row)
            before += text
        else:
            formulas.append([row])
            before = text
    return formulas
