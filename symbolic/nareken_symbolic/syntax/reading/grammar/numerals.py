"""Numbers inside a formula."""

import re
from collections.abc import Sequence

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.stream import Lexeme, Lexemes, Stream
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, key, run_end
from nareken_symbolic.syntax.reading.numbers import read_number

_MONEY = re.compile(r"€|\\(?:text)?euro|\\EUR")
_THOUSANDS = r"(?:(?:\\[,; ]|[~ \u00a0\u2009\u202f])[0-9]{3}(?![0-9]))"
_NUMBER = re.compile(
    rf"""
    (?:[1-9][0-9]{{0,2}}(?P<grouped>{_THOUSANDS}+)|[0-9]*)
    (?:(?:[.,]|\{{[.,]\}})[0-9]+)*
    (?P<exponent>[eE][-+−]?[0-9]+)?
    (?:(?:\s|\\[,; ]|~)*+(?:\\?%|‰|\\text\{{\s*\\%\}}))?
    """,
    re.VERBOSE,
)


def numeral(stream: Stream, is_script: bool) -> Lexemes:
    source, where = stream.source, stream.peek()
    found = _NUMBER.match(source.formula, where.start, stream.tokens[-1].end)
    if found is None or not found[0]:  # a raised or lowered digit, or part of a fraction like ½
        end = run_end(stream.tokens, stream.position, Kind.DIGIT)
        text, stream.position = key(stream.tokens[stream.position : end]), end
    else:
        text = found[0]
        if is_script and found["grouped"]:
            raise stream.unclear_script(where)
        if found["exponent"] and found["exponent"][0] in stream.system.declared:
            raise stream.error(
                where,
                f"{text} could be one number or hold the symbol {found['exponent'][0]}.",
                "Write a power of 10, or put spaces in.",
            )
        stream.take()
        while where.start < stream.peek().start < found.end():
            stream.take()
    decimal = _decimal_mark(source, text)
    try:
        return [Lexeme("NUMBER", where.start, read_number(text, decimal).value)]
    except ReadError as error:
        raise stream.error(where, str(error).replace("\n", " ")) from None


def numeral_at(source: Source, tokens: Sequence[Token], start: int) -> tuple[str, int]:
    """The text of the number that starts at this token, and the token at which it ends."""
    found = _NUMBER.match(source.formula, tokens[start].start, tokens[-1].end)
    if found is None or not found[0]:
        end = run_end(tokens, start, Kind.DIGIT)
        return key(tokens[start:end]), end
    inside = (n for n in range(start + 1, len(tokens)) if tokens[n].start >= found.end())
    return found[0], next(inside, len(tokens))


def _decimal_mark(source: Source, text: str) -> str | None:
    """Unless the paper says otherwise 1.025 is a decimal, but 30.000 or € 7.125 may not be."""
    is_doubtful = "," in text or ("." in text and (text[-1] == "0" or _MONEY.search(source.text)))
    return source.decimal or (None if is_doubtful else ".")
