"""Calls of exp, log, max and the other functions that need no declaration."""

from collections.abc import Sequence
from dataclasses import replace

from nareken_symbolic.syntax.reading.grammar.decorations import BAR
from nareken_symbolic.syntax.reading.grammar.notation import RELATIONS
from nareken_symbolic.syntax.reading.grammar.operations import OPERATIONS
from nareken_symbolic.syntax.reading.grammar.scripts import brackets, raised, take_scripts
from nareken_symbolic.syntax.reading.grammar.stream import (
    Lexeme,
    Lexemes,
    Stream,
    bracketed,
    built_in,
)
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, key, split

_GIVEN = "[qs]*"
_COUNTS = {"q": 1, "qq?": 1, "qq": 2}


def built_in_call(stream: Stream, name: str, where: Token) -> Lexemes:
    r"""exp(x), \ln x, \log_2 x or \max\{a, b\}, from just after the operation's name."""
    scripts = take_scripts(stream)
    if stream.peek().text == "{" and not brackets(stream.peek()):
        group: Token | None = stream.peek()
    else:
        group = brackets(stream.peek())
    stray = [*scripts.primes, *(scripts.lower if name != "log" else ())]
    if stray or (scripts.upper and not (key(scripts.upper).isdigit() or stream.peek().text == "{")):
        raise stream.error(where, f"A script on {name} cannot be read.", "Write it without one.")
    base = [stream.read(scripts.lower)] if scripts.lower else []
    if group is None or (group.text == "{" and len(split(group.inner, "+", "-", ",")) == 1):
        if not (base or scripts.upper):
            return [Lexeme("OPERATOR", where.start, name)]
        operand = stream.read(stream.script())
        if stream.peek().kind is not Kind.SIGN or stream.peek().text in ("^", "/", "."):
            raise stream.error(where, f"It is unclear what {name} applies to.", "Add brackets.")
        return [*built_in(name, where, operand, *base), *raised(stream, scripts.upper)]
    is_command = stream.source.text[where.start] == "\\"
    if (
        stream.take() is group
        and stream.peek().text == "^"
        and is_command
        and name in ("ln", "log")
    ):
        raise stream.error(
            stream.peek(),
            "This could be a power of the logarithm or of its argument.",
            "Add brackets.",
        )
    arguments = _built_in_arguments(stream, name, group, is_command)
    lexemes = built_in(name, where, *map(stream.read, arguments), *base)
    return [*lexemes, *raised(stream, scripts.upper)]


def called_derivative(stream: Stream, where: Token) -> Lexemes:
    """diff(y, x, (t, 2)) as the partial derivative that it stands for, from just after the name."""
    of, *steps = split(stream.take().inner, ",")
    if not steps:
        raise stream.error(where, "Write this as diff(y, x).")
    lexemes = stream.enclosed(where, of)
    for step in steps:
        by, *order = split(step[0].inner, ",") if len(step) == 1 and step[0].inner else [step]
        lexemes = _derivative(stream, where, "∂", lexemes, by, order)
    return lexemes


def commanded_derivative(stream: Stream, where: Token) -> Lexemes:
    r"""\dv{y}{x} or \pdv[2]{y}{x} of the physics package, from just after the command."""
    order = [stream.take().inner] if stream.peek().text == "[" else []
    of, by = stream.enclosed(where, stream.argument()), stream.argument()
    if stream.peek().text == "{":
        raise stream.error(stream.peek(), "This could be a factor or a variable.", r"Use \frac.")
    return _derivative(stream, where, "d" if where.text == "\\dv" else "∂", of, by, order)


def _derivative(
    stream: Stream,
    where: Token,
    sign: str,
    of: Lexemes,
    by: Sequence[Token],
    order: Sequence[Sequence[Token]],
) -> Lexemes:
    if not all(key(part).isdigit() for part in order):
        raise stream.error(where, "The order of a derivative is a whole number.")
    times = [Lexeme("CARET", where.start), *stream.enclosed(where, *order)] if order else []
    differential = Lexeme("D", where.start, sign)
    above = bracketed(where, [differential, *times, *of])
    below = bracketed(where, [differential, *stream.enclosed(where, by), *times])
    return [Lexeme("FRACTION", where.start), *above, *below]


def _built_in_arguments(
    stream: Stream, name: str, group: Token, is_command: bool
) -> list[list[Token]]:
    if name == "Piecewise":
        pairs = [part[0].inner if len(part) == 1 else part for part in split(group.inner, ",")]
        return [part for pair in pairs for part in stream.arguments(pair, 2)]
    takes = OPERATIONS[name].takes
    if takes.endswith(_GIVEN):
        own, *given = split(group.inner, BAR, r"\mid")
        known = [p for part in given for p in stream.arguments(part, None, several=True)]
        if (
            name == "probability"
            and len(events := split(own, ",")) > 1
            and all(map(is_event, events))
        ):
            own = [replace(token, text="∧") if token.text == "," else token for token in own]
        return [*stream.arguments(own, len(takes.removesuffix(_GIVEN))), *known]
    arguments = stream.arguments(group.inner, _COUNTS.get(takes), several=takes == "qq+")
    could_be_base = len(split(group.inner, ",")) > len(arguments) == 1
    if name == "log" and could_be_base and not is_command and stream.source.decimal != ",":
        raise stream.unclear_comma(group)
    return arguments


def is_event(tokens: Sequence[Token]) -> bool:
    return any(t.text in (*RELATIONS, "∈") or is_event(t.inner) for t in tokens)
