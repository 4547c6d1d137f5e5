"""Derivatives, and the sums, integrals and limits that a manuscript leaves half stated."""

from nareken_symbolic.manuscript import operators
from nareken_symbolic.manuscript.explicit.quantities import quantity
from nareken_symbolic.manuscript.explicit.rewriter import Found, Rewriter
from nareken_symbolic.manuscript.explicit.terms import Unit, call, number_token, sign, word
from nareken_symbolic.manuscript.names import Tokens, all_written, limits, script, written
from nareken_symbolic.manuscript.symbols import Name
from nareken_symbolic.syntax.reading.grammar.tokens import Kind, Token, at, braced, key, split

Ends = tuple[list[Token], list[Token]]


def derivative(rewrite: Rewriter, top: Tokens, bottom: Tokens, tokens: Tokens, end: int) -> Found:
    """From the two halves of its fraction, which ends at `end` among the tokens."""
    where = top[0]
    order, start = script(top, 2) if at(top, 1).text == "^" else ((), 1)
    of, variables = top[start:], split(bottom[1:], bottom[0].text)
    if key(order) in ("2", "3") and len(variables) == 1 and variables[0][2:]:
        variables = [variables[0][:-2]] * int(key(order))
    if str(len(variables)) != (key(order) or "1"):
        raise rewrite.error(where, "The order of its derivative is not a small whole number.")
    called = [*of, at(tokens, end)]
    name = rewrite.written(called) if of else None
    is_called = name and name.end == len(of) and name.group
    if name and is_called and rewrite.notation.is_call(name, rewrite.place)[0]:
        return quantity(rewrite, name, called, variables)[0], end + 1  # \frac{du}{dc}(c_t)

    def taken(term: list[Token]) -> list[Token]:
        return call(where, operators.derivative, [term, *map(rewrite, variables)])

    return [Unit(taken(rewrite(of))) if of else Unit([], False, applies=taken)], end


def slashed_derivative(rewrite: Rewriter, tokens: Tokens, place: int) -> Found | None:
    """dy/dx, from its first d."""
    signs = (i for i in range(place + 2, len(tokens)) if tokens[i].text in ("/", "+", "-"))
    slash = next(signs, 0)
    is_slashed = at(tokens, slash).text == "/" and at(tokens, slash + 1).text == tokens[place].text
    by = rewrite.written(tokens, slash + 2) if slash and is_slashed else None
    if by is None:
        return None
    return derivative(rewrite, tokens[place:slash], tokens[slash + 1 : by.end], tokens, by.end)


def differential(rewrite: Rewriter, tokens: Tokens, place: int) -> Found | None:
    """The dx that ends an integral. In dF(x), F is taken to have a density."""
    where = tokens[place]
    name = written(tokens, place + 1, ()) if where.key == "d" and tokens[place + 1 :] else None
    if name is None:
        return None
    units: list[Unit] = []
    variable, end = tokens[place + 1 : name.end], name.end
    if name.group and name.has_plain_argument:
        if any(token.key == "d" for token in tokens[name.end :]) and name.head.islower():
            return None  # the d of d f(x) dx is a deductible
        name.primes += 1
        (units, end), variable = quantity(rewrite, name, tokens), name.group.inner
    ending = [word(where, "d"), *rewrite(variable)]
    rewrite.variable = ending[-1]
    return [*units, Unit(ending, is_differential=True)], end


def binder(rewrite: Rewriter, tokens: Tokens, place: int) -> Found:
    """A sum, product, integral or limit. Ends that are left out get names."""
    where = tokens[place]
    lower, upper, end = limits(tokens, place + 1)
    if where.text == "\\lim":
        side = lower[-2:] if key(lower[-2:]) in ("^+", "^-") else ()
        below, above = [*rewrite(lower[: len(lower) - len(side)]), *side], list[Token]()
    elif where.text != "∫":
        below, above = _series_ends(rewrite, where, lower, upper, tokens[end:])
    elif upper:
        below, above = rewrite(lower), rewrite(upper)
    else:
        below, above = ([rewrite.name(where, Name(e, key(lower)))] for e in ("low", "high"))
    scripts = [sign(where, "_"), braced(below), *([sign(where, "^"), braced(above)] * bool(above))]
    return [Unit([where, *scripts], is_operand=False, opens=True)], end


def _series_ends(
    rewrite: Rewriter, where: Token, lower: Tokens, upper: Tokens, rest: Tokens
) -> Ends:
    if (upper and "=" in key(lower)) or any(token.text in "≥≤<>" for token in lower):
        return rewrite(lower), rewrite(upper)
    index, *others = split(lower, "∈", "=")
    if not lower:
        subscripts = (name.lower for name, _ in all_written(rest, rewrite.notation.words))
        usual = {"i", "j", *rewrite.notation.indices}
        index = [token for token in next(filter(None, subscripts), ()) if token.text in usual][:1]
    if len(index) != 1 or index[0].kind is not Kind.LETTER:
        raise rewrite.error(where, "It is not clear what its sum or product runs over.")
    is_from = "=" in key(lower)
    first = rewrite(others[0]) if is_from else [number_token(where, 1)]
    last = Name("last", key(others[0]) if others and not is_from else index[0].text)
    return [*rewrite(index), sign(where, "="), *first], rewrite(upper) or [
        rewrite.name(where, last)
    ]
