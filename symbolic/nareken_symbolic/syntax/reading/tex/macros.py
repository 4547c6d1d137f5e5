"""The macros that a manuscript defines, in each way that LaTeX offers."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from nareken_symbolic.syntax.reading.tex.scanner import Scanner, Token, Tokens, joined

_PROGRAMMING = re.compile(
    r"\\(?:.*@.*|expandafter|noexpand|csname|futurelet|the|if(?:x|num|dim|case)?"
    r"|If(?!(?:NoValue|Value|Boolean)[TF])\w+)"
)
_NO_VALUE = "-NoValue-"
_STRUCTURE = [
    r"\\",
    r"\[",
    r"\]",
    r"\nonumber",
    r"\notag",
    r"\tag",
    r"\input",
    r"\include",
    r"\caption",
]


@dataclass(frozen=True)
class Macro:
    """`defaults` has one entry for each argument: None where it must be given.

    `kinds` has xparse's letter for each, where they are not all plain.
    Without a `body`, it does more than replace text and cannot be followed.
    """

    body: Tokens | None
    defaults: tuple[Tokens | None, ...] = ()
    kinds: str = ""

    @cached_property
    def is_simple(self) -> bool:
        return self.body is not None and not any(_PROGRAMMING.fullmatch(t.text) for t in self.body)

    def replacement(self, call: Token, scanner: Scanner) -> list[Token]:
        if self.body is None or not self.is_simple:
            fault = f"The definition of {call.text} does more than replace text, or may not apply."
            return [call._replace(final=True, fault=fault)]

        def moved(token: Token) -> Token:
            text = "#" if token.text == "##" else token.text
            return token._replace(text=text, location=call.location, depth=call.depth + 1)

        arguments = {}
        for number, default in enumerate(self.defaults, 1):
            given = _taken(self.kinds[number - 1 : number], default is None, scanner)
            arguments[f"#{number}"] = list(map(moved, default or ())) if given is None else given
        return [new for old in self.body for new in arguments.get(old.text, [moved(old)])]


def _taken(kind: str, is_required: bool, scanner: Scanner) -> list[Token] | None:
    if kind == "s":
        return scanner.take() if scanner.peek() == "*" else None
    if kind in ("g", "G"):
        return scanner.argument() if scanner.peek() == "{" else None
    return scanner.argument() if is_required else scanner.option(is_nested=bool(kind))


class Macros:
    """The definitions in force. One that is made inside a group ends with that group."""

    def __init__(self) -> None:
        self._known: dict[str, Macro | None] = {}
        self._hidden: list[dict[str, Macro | None]] = []

    def get(self, name: str) -> Macro | None:
        return self._known.get(name)

    def forget(self, name: str) -> None:
        self._known[name] = Macro(None)

    def open_group(self) -> None:
        self._hidden.append({})

    def close_group(self) -> None:
        if self._hidden:
            self._known.update(self._hidden.pop())

    def define(self, command: Token, scanner: Scanner, is_certain: bool) -> None:
        """Read a definition. Under a condition that is not `is_certain` it may not be in force."""
        scanner.accept("*")
        target = scanner.name()
        for name, macro in DEFINERS[command.text](target, command, scanner, self).items():
            earlier = self.get(name)
            if name in _STRUCTURE or (earlier and command.text.lower().startswith("\\provide")):
                continue
            if earlier and not is_certain and _meaning(earlier) != _meaning(macro):
                macro = Macro(None)
            if self._hidden and command.text not in ("\\gdef", "\\xdef"):
                self._hidden[-1].setdefault(name, earlier)
            self._known[name] = macro


Defined = dict[str, Macro]
Choice = Callable[[str, Mapping[str, bool]], tuple[bool | None, str]]
"""From a test and the switches: whether it is met, if known, and the branches that follow it."""


def _command(name: str, _: Token, scanner: Scanner, __: Macros) -> Defined:
    count, default = joined(scanner.option() or ()), scanner.option()
    defaults = (default, *[None] * 8)[: int(count) if re.fullmatch("[1-9]", count) else 0]
    return {name: Macro(scanner.argument(), defaults)}


def _environment(name: str, command: Token, scanner: Scanner, macros: Macros) -> Defined:
    [opening] = _command(name, command, scanner, macros).values()
    closing = Macro(scanner.argument())
    is_wrapper = opening.is_simple and closing.is_simple and command.text == "\\newenvironment"
    return {f"\\begin{{{name}}}": opening, f"\\end{{{name}}}": closing} if is_wrapper else {}


def _document_command(name: str, command: Token, scanner: Scanner, __: Macros) -> Defined:
    kinds, body = Scanner(scanner.argument()), scanner.argument()
    defaults: list[Tokens | None] = []
    letters, absent = "", [command._replace(text=_NO_VALUE)]
    while kind := kinds.name():
        if kind not in tuple("mOGogs"):
            return {name: Macro(None)}
        letters += kind
        defaults.append(kinds.argument() if kind in "OG" else None if kind == "m" else absent)
    return {name: Macro(body, tuple(defaults), letters)}


def _primitive(name: str, command: Token, scanner: Scanner, macros: Macros) -> Defined:
    pattern = ""
    while scanner.peek() not in ("{", ""):
        pattern += scanner.take()[0].text
    body, count = scanner.argument(), len(pattern) // 2
    is_plain = pattern == "#1#2#3#4#5#6#7#8#9"[: 2 * count]
    is_frozen = command.text in ("\\edef", "\\xdef") and any(macros.get(t.text) for t in body)
    return {name: Macro(body, (None,) * count) if is_plain and not is_frozen else Macro(None)}


def _copy(name: str, _: Token, scanner: Scanner, macros: Macros) -> Defined:
    scanner.accept("=")
    original = [token._replace(final=True) for token in scanner.argument()]
    return {name: macros.get(joined(original)) or Macro(original)}


def _operator(name: str, command: Token, scanner: Scanner, _: Macros) -> Defined:
    body = scanner.argument()
    word = re.sub(r"\\[,;! ]", "", joined(body))
    upright = [command._replace(text=text) for text in ("\\operatorname", "{", word, "}")]
    return {name: Macro(upright if word.isalnum() else body)}


def _delimiters(name: str, command: Token, scanner: Scanner, _: Macros) -> Defined:
    body = [*scanner.argument(), command._replace(text="#3"), *scanner.argument()]
    return {name: Macro(body, ((), (), None), "sOm")}


def _meaning(macro: Macro) -> tuple[str, ...]:
    return tuple(token.text for token in macro.body or ())


def _on_value(is_given: bool, outcomes: str) -> Choice:
    return lambda test, _: ((test != _NO_VALUE) == is_given, outcomes)


def _on_switch(test: str, switches: Mapping[str, bool]) -> tuple[bool | None, str]:
    named = re.fullmatch(r"\s*\\boolean\{(\w+)\}\s*", test)
    return switches.get(f"\\if{named[1]}") if named else None, "TF"


CHOICES: dict[str, Choice] = {
    "\\ifthenelse": _on_switch,
    **{
        f"\\If{test}{outcomes}": _on_value(test != "NoValue", outcomes)
        for test in ("NoValue", "Value", "Boolean")
        for outcomes in ("TF", "T", "F")
    },
}
_SPELLED: dict[str, Callable[[str, Token, Scanner, Macros], Defined]] = {
    "newcommand renewcommand providecommand DeclareRobustCommand": _command,
    "newenvironment renewenvironment": _environment,
    "NewDocumentCommand RenewDocumentCommand ProvideDocumentCommand": _document_command,
    "DeclareDocumentCommand": _document_command,
    "def gdef edef xdef": _primitive,
    "let NewCommandCopy LetLtxMacro": _copy,
    "DeclareMathOperator": _operator,
    "DeclarePairedDelimiter": _delimiters,
}
DEFINERS = {f"\\{name}": read for names, read in _SPELLED.items() for name in names.split()}
