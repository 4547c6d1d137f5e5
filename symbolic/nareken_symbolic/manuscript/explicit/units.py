"""Going through the tokens of a sum: numbers, brackets, commands, and what comes after them."""

import re
from dataclasses import replace

from nareken_symbolic.manuscript import matrices, operators
from nareken_symbolic.manuscript.explicit import calculus
from nareken_symbolic.manuscript.explicit.operations import indicator, is_operation, mean, operation
from nareken_symbolic.manuscript.explicit.quantities import constant, quantity
from nareken_symbolic.manuscript.explicit.rewriter import Found, Rewriter
from nareken_symbolic.manuscript.explicit.terms import (
    Unit,
    call,
    grouped,
    joined_units,
    listed,
    number_token,
    sign,
    word,
)
from nareken_symbolic.manuscript.names import TRANSPOSES, Tokens, Written, limits
from nareken_symbolic.manuscript.symbols import Name
from nareken_symbolic.manuscript.tidying import GIVEN, MATRIX
from nareken_symbolic.syntax.reading.grammar.decorations import EVALUATED
from nareken_symbolic.syntax.reading.grammar.notation import RELATIONS
from nareken_symbolic.syntax.reading.grammar.numerals import numeral_at
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at, braced, key, split
from nareken_symbolic.syntax.reading.numbers import read_number

_INFIXES = {"\\over": "\\frac", "\\choose": "\\binom"}
_COMMANDS = ("\\frac", "\\binom", "\\dv", "\\pdv", "\\sqrt")
_CASE_WORDS = re.compile(r"if|for|when|als|voor|indien|otherwise|else\w*|anders")
_REFUSED = {
    **dict.fromkeys((",", ";"), "It is a list or a pair."),
    **dict.fromkeys(("\\cup", "\\cap", "\\setminus", ":", GIVEN, "∈"), "It is about sets."),
    **dict.fromkeys(("\\|", "\\lVert", "\\Vert"), "It has a norm."),
    **dict.fromkeys(("\\vdots", "\\ddots"), "It has a matrix with dots."),
}


def rewritten(rewrite: Rewriter, given: Tokens, integrals: int) -> list[Token]:
    for infix, command in _INFIXES.items():
        if len(halves := split(given, infix)) == 2:
            return [sign(given[0], command), *(braced(rewrite(half)) for half in halves)]
    if len(parts := split(given, "∧")) > 1 and not any(t.text in RELATIONS for t in given):
        return [sign(given[0], "min"), listed(given[0], map(rewrite, parts))]  # X ∧ d
    tokens, units, place = list(given), list[Unit](), 0
    while place < len(tokens):
        token = tokens[place]
        integrals += token.text == "∫"
        if token.text == "{" and _is_transparent(token, at(tokens, place + 1)):
            tokens[place : place + 1] = token.inner
        elif token.text in ("^", "_", "!", "'", EVALUATED) and units and units[-1].is_operand:
            place = _postfix(rewrite, tokens, place, units)
        else:
            found = calculus.differential(rewrite, tokens, place) if integrals else None
            integrals -= found is not None
            new, place = found or _unit(rewrite, tokens, place, integrals)
            units += new
    return joined_units(units, rewrite.either)


def _is_transparent(braces: Token, following: Token) -> bool:
    """Braces print nothing, and matter only to a script after them: {(1 + r)}^2 or {x^*}^2."""
    if following.text in ("_", "^", "!"):
        return len(braces.inner) == 1 or (following.text == "_" and bool(braces.inner))
    return len(split(braces.inner, *_INFIXES)) == 1


def _unit(rewrite: Rewriter, tokens: Tokens, place: int, integrals: int) -> Found:
    token = tokens[place]
    if token.text == "\\Pr":
        tokens = [*tokens[:place], replace(token, kind=Kind.WORD), *tokens[place + 1 :]]
    if name := rewrite.written(tokens, place):
        return _named(rewrite, tokens, place, name)
    if at(tokens, place + (token.text == ".")).kind is Kind.DIGIT:
        return _number(rewrite, tokens, place)
    if token.text == "\\begin{cases}":
        return [Unit([_cases(rewrite, token)])], place + 1
    if token.kind is Kind.GROUP:
        text = "(" if token.text == "{" else token.text
        return [Unit([replace(token, text=text, inner=tuple(rewrite(token.inner)))])], place + 1
    return _sign(rewrite, tokens, place, integrals)


def _named(rewrite: Rewriter, tokens: Tokens, place: int, name: Written) -> Found:
    if is_operation(name.head):
        return operation(rewrite, tokens, name.head, place, name.lower, name.upper, name.end)
    found = mean(rewrite, tokens, name) or indicator(rewrite, name) or constant(rewrite, name)
    if not found and name.first.text == "d":
        found = calculus.slashed_derivative(rewrite, tokens, place)
    return found or quantity(rewrite, name, tokens)


def _number(rewrite: Rewriter, tokens: Tokens, place: int) -> Found:
    source, where = rewrite.source, tokens[place]
    text, end = numeral_at(source, tokens, place)
    has_points = source.decimal == "." and re.search(r"\d\.\d", source.text)
    if has_points and re.fullmatch(r"\d+,\d{4,}", text):
        text = text.replace(",", "")  # beside decimal points, a comma can only group digits
    if text.isdecimal() and _is_proper_fraction(tokens[end : end + 3]):
        raise rewrite.error(where, "A number before a fraction may be a mixed number or a product.")
    number = read_number(text, source.decimal)
    rewrite.numbers.append(number)
    token = number_token(where, number.value)
    if rewrite.is_rounded(number):
        token = rewrite.name(where, Name("input", lower=number.text))
        rewrite.inputs[token.text] = number
    return [Unit([token], is_number=True)], end


def _is_proper_fraction(tokens: Tokens) -> bool:
    if len(tokens) < 3 or tokens[0].text != "\\frac":
        return False
    top, bottom = (key(part.inner if part.text == "{" else (part,)) for part in tokens[1:])
    return top.isdecimal() and bottom.isdecimal() and int(top) < int(bottom)


def _cases(rewrite: Rewriter, group: Token) -> Token:
    def starts_test(token: Token) -> bool:
        return token.text == "&" or bool(
            token.kind is Kind.WORD and _CASE_WORDS.fullmatch(token.text)
        )

    inner: list[Token] = []
    for row in filter(None, split(group.inner, "\\\\")):
        cut = next((i for i, token in enumerate(row) if i and starts_test(token)), len(row))
        value, test = _bare(row[:cut]), _bare([t for t in row[cut:] if not starts_test(t)])
        if any(token.kind is Kind.WORD and len(token.text) > 3 for token in test):
            raise rewrite.error(row[0], "Its cases are told apart in words.")
        condition = rewrite(test) if test else [word(row[0], "else")]
        inner += [*rewrite(value), sign(row[0], "&"), *condition, sign(row[0], "\\\\")]
    return replace(group, inner=tuple(inner))


def _bare(tokens: list[Token]) -> list[Token]:
    return tokens[:-1] if tokens and tokens[-1].text in (",", ".", ";") else tokens


def _sign(rewrite: Rewriter, tokens: Tokens, place: int, integrals: int) -> Found:
    token = tokens[place]
    if token.text == MATRIX:
        return _matrix(rewrite, tokens[place + 1]), place + 2
    if token.text in _COMMANDS:
        return _command(rewrite, tokens, place, integrals)
    if token.text in ("∑", "∏", "∫", "\\lim"):
        return calculus.binder(rewrite, tokens, place)
    if is_operation(name := token.text.lstrip("\\")):
        return operation(rewrite, tokens, name, place, *limits(tokens, place + 1))
    if token.text in ("\\pm", "±"):
        either = Unit([rewrite.name(token, Name("\\pm"))])
        return [Unit([sign(token, "+")], is_operand=False), either], place + 1
    if token.text == "∂" and (found := calculus.slashed_derivative(rewrite, tokens, place)):
        return found
    if token.text in _REFUSED or re.fullmatch(r"\\[A-Za-z]+", token.text):
        raise rewrite.error(token, _REFUSED.get(token.text, f"{token.text} is not known."))
    return [Unit([token], is_operand=token.text in ("∞", "…"))], place + 1


def _matrix(rewrite: Rewriter, group: Token) -> list[Unit]:
    rows = [split(row, "&") for row in split(group.inner, "\\\\") if row]
    entries = [_bare(entry) for row in rows for entry in row]
    if any(key(entry) in ("…", "\\vdots", "\\ddots") for entry in entries):
        raise rewrite.error(group, _REFUSED["\\vdots"])
    if not all(entries) or len({len(row) for row in rows}) != 1:
        raise rewrite.error(group, "It has a matrix with entries left out.")
    rewrite.has_matrices = True
    width = [number_token(group, len(rows[0]))]
    return [Unit(call(group, matrices.Entries, [width, *map(rewrite, entries)]))]


def _command(rewrite: Rewriter, tokens: Tokens, place: int, integrals: int) -> Found:
    token, start = tokens[place], place + 1 + (at(tokens, place + 1).text == "[")
    end = start + (1 if token.text == "\\sqrt" else 2)
    parts = [part.inner if part.text == "{" else (part,) for part in tokens[start:end]]
    if len(parts) < end - start or not all(parts):
        raise rewrite.error(token, "Something is missing here.")
    order = [replace(part, inner=tuple(rewrite(part.inner))) for part in tokens[place + 1 : start]]
    if token.text in ("\\dv", "\\pdv") and not order:
        parts = [(sign(token, "∂"), *part) for part in parts]
    marks = {part[0].text for part in parts}
    if marks in ({"d"}, {"∂"}) and parts[1:] and parts[1][1:]:
        return calculus.derivative(rewrite, parts[0], parts[1], tokens, end)
    inside = [rewrite(part, integrals * (part is parts[0])) for part in parts]
    if rewrite.has_matrices:  # the inverse of a product is not that of each factor
        inside[-1] = [grouped(token, inside[-1])]
    return [Unit([token, *order, *map(braced, inside)])], end


def _postfix(rewrite: Rewriter, tokens: Tokens, place: int, units: list[Unit]) -> int:
    """Put a power, a factorial or the two ends of [F]_a^b on what came before."""
    where, last = tokens[place], units[-1]
    lower, upper, end = limits(tokens, place + (where.text == EVALUATED))
    is_turned = where.text == "'" or key(upper) in (*TRANSPOSES, "T")
    if where.text == "!":
        last.tokens = [grouped(where, last.tokens), where]
    elif key(upper) in TRANSPOSES or (is_turned and rewrite.has_matrices):
        last.tokens = call(where, matrices.Transposed, [last.tokens])
    elif where.text == "'":
        raise rewrite.error(where, "It has a prime on brackets.")
    elif "+" in (key(lower), key(upper)):
        positive = [sign(where, "max"), listed(where, [last.tokens, [number_token(where, 0)]])]
        last.tokens = rewrite.raised(positive, upper if lower else ())
    elif lower:
        count = next((n for n, u in enumerate(reversed(units)) if not u.is_operand), len(units))
        start = -count if where.text == EVALUATED else -1
        of = joined_units(units[start:], rewrite.either)
        units[start:] = [Unit(_evaluated(rewrite, of, lower, upper))]
    else:
        last.tokens, last.is_number = rewrite.raised(last.tokens, upper), False
    return max(end, place + 1)


def _evaluated(rewrite: Rewriter, of: list[Token], lower: Tokens, upper: Tokens) -> list[Token]:
    *named, start = split(lower, "=")
    if len(named) == 1:
        variable = rewrite(named[0])
    elif upper and rewrite.variable:
        variable = [rewrite.variable]
    else:
        raise rewrite.error(lower[0], "It has a subscript on brackets.")
    ends = [start, split(upper, "=")[-1]] if upper else [start]
    return call(lower[0], operators.between, [of, variable, *map(rewrite, ends)])
