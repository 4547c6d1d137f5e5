r"""The notation of time: F_{t+1}, k(t), \dot k and E_t."""

from collections.abc import Sequence
from dataclasses import replace

from nareken_symbolic.core.system import Path
from nareken_symbolic.syntax.reading.grammar.scripts import brackets, raised, take_scripts
from nareken_symbolic.syntax.reading.grammar.stream import Lexeme, Lexemes, Stream, built_in
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, key

MOMENTS = ("E", "Var", "Cov")
_DOTS = {"\u0307": 1, "\u0308": 2}


def path_call(stream: Stream, path: Path, where: Token, order: int = 0) -> Lexemes:
    """From just after the path's name. In continuous time the date may be left out."""
    dynamics, start = stream.system.dynamics, stream.position
    assert dynamics is not None
    scripts = take_scripts(stream)
    date, upper = scripts.lower, scripts.upper
    group = None if date else brackets(stream.peek())
    if group and (not dynamics.is_continuous or _is_date(stream, group.inner)):
        date = group.inner
        stream.take()
    if (order or scripts.primes) and not dynamics.is_continuous:
        raise stream.error(
            where,
            f"{path.name} moves in steps, so it has no derivative in time.",
            f"Write {path.name}_{{t+1}}, or declare model.time with continuous=True.",
        )
    if date:
        arguments = stream.enclosed(where, date)
    elif dynamics.is_continuous:
        stream.position, upper = start + len(scripts.primes), ()
        now = Lexeme("CONSTANT", where.start, dynamics.time)
        arguments = [Lexeme("OPEN", where.start), now, Lexeme("CLOSE", where.start)]
    else:
        name, time = path.name, dynamics.time
        raise stream.error(where, f"{name} is a path.", f"Give it a date: {name}_{time}.")
    if key(upper).startswith("*"):
        raise stream.error(upper[0], f"{path.name}^* is not declared.", "Define it in the model.")
    call = Lexeme("FUNCTION", where.start, (path, (order + len(scripts.primes),)))
    return [call, *arguments, *raised(stream, upper)]


def is_dotted(token: Token) -> bool:
    return token.kind in (Kind.LETTER, Kind.WORD) and token.text[-1:] in _DOTS


def dotted_path(stream: Stream) -> Lexemes:
    """A derivative in time."""
    token = stream.peek()
    under = token.text[:-1].removeprefix("(").removesuffix(")")
    stream.tokens[stream.position] = replace(token, text=under)
    match = stream.vocabulary.longest(stream.source, stream.tokens, stream.position)
    path = stream.system.paths.get(match.spelling.name) if match else None
    if match is None or path is None:
        raise stream.error(
            token,
            f"A dot is a derivative in time, and {under} is not a path.",
            'Declare model.time("t", continuous=True) and model.path for what moves.',
        )
    stream.position = match.end - len(match.passed)
    stream.tokens[stream.position : match.end] = match.passed
    return path_call(stream, path, token, _DOTS[token.text[-1]])


def dated_moment(stream: Stream, name: str, where: Token) -> Lexemes:
    """E_t, Var_t or Cov_t, from its underscore. Without brackets, E_t takes the whole term."""
    if stream.system.dynamics is None:
        raise stream.error(
            where,
            f"{name} with a date is a moment given what is known then, and this model has no time.",
            'Declare model.time("t"), the paths, and shocks with over=t.',
        )
    stream.take()
    date, group = stream.script(), brackets(stream.peek())
    after = stream.peek(1)
    is_followed = after.kind is not Kind.SIGN or after.text in ("\\frac", "*", "×")
    if name == "E" and (group is None or (group.text == "(" and is_followed)):
        return [Lexeme("FORECAST", where.start), *stream.enclosed(where, date)]
    if group is None:
        raise stream.error(where, f"It is unclear what {name} applies to.", "Add brackets.")
    stream.take()
    inside = stream.arguments(group.inner, 2 if name == "Cov" else 1)
    return built_in(f"{name}_t", where, *map(stream.read, [date, *inside]))


def _is_date(stream: Stream, inside: Sequence[Token]) -> bool:
    """In k(t), k(0) and k(t + h) the brackets hold a date; in k(1 - s) a factor."""
    assert stream.system.dynamics is not None
    is_lone = key(inside).replace(".", "").replace("_", "").isalnum() and not any(
        token.space for token in inside[1:]
    )
    return is_lone or (bool(inside) and inside[0].text == stream.system.dynamics.time.name)
