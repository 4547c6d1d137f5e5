"""A name with its scripts and brackets, as a symbol, a call or a constant."""

import re
from collections.abc import Sequence
from functools import partial

import sympy as sp

from nareken_symbolic.manuscript import matrices, operators
from nareken_symbolic.manuscript.explicit.rewriter import Found, Rewriter
from nareken_symbolic.manuscript.explicit.terms import Unit, call, word
from nareken_symbolic.manuscript.names import TRANSPOSES, Tokens, Written, subscript_parts
from nareken_symbolic.manuscript.notation import Meaning
from nareken_symbolic.manuscript.symbols import IMAGINARY_UNIT, SLOT, Name
from nareken_symbolic.syntax.reading.grammar.decorations import ANGLE
from nareken_symbolic.syntax.reading.grammar.tokens import Token, at, key, split

Arguments = list[list[Token]]

_DOT = "\u0307"
_CIRCLE = re.compile(r"\\(?:sqrt|sin|cos|tan|arctan)|\(2\s*\\pi|\d\s*\\(?:times|cdot)\s*\\pi")


def constant(rewrite: Rewriter, name: Written) -> Found | None:
    """e, π, the identity matrix or the imaginary unit, where the letter is that."""
    where, text, power = name.first, rewrite.source.text, key(name.upper)
    notation = rewrite.notation
    if name.lower or name.primes or name.before:
        return None
    if name.head == "e" and not re.fullmatch(r"|\*|\(\w\)|\\top", power):
        if not rewrite.either(True, power == "2" and notation.is_number(name, rewrite.place)):
            return None
        token = word(where, "e", sp.E)
    elif name.head in ("I", "I<bold>") and notation.is_matrix(name, rewrite.place):
        token = word(where, "1", sp.S.One)
    elif name.head == "π" and _CIRCLE.search(text):
        token = word(where, "pi", sp.pi)
    elif name.head in ("i", "j") and notation.is_said(Meaning.IMAGINARY, name, rewrite.place):
        if re.search(rf"_\{{?\s*{name.head}\b", text):
            return None
        token = rewrite.name(where, IMAGINARY_UNIT)
    else:
        return None
    return [Unit(rewrite.raised([token], name.upper), is_name=True)], name.end


def quantity(
    rewrite: Rewriter, name: Written, tokens: Tokens, variables: Sequence[Tokens] = ()
) -> Found:
    """With `variables`, it is the function's derivative in those."""
    where, notation, scripts = name.first, rewrite.notation, Arguments()
    is_matrix = notation.is_matrix(name, rewrite.place)
    is_call = not (is_matrix and name.primes) and name.group is not None
    is_call = is_call and rewrite.either(*notation.is_call(name, rewrite.place))
    is_turned = is_matrix and (name.primes == 1 or key(name.upper) in (*TRANSPOSES, "T"))
    before = _subscript(rewrite, name, name.before, scripts)
    lower = _subscript(rewrite, name, name.lower, scripts)
    upper, power = (
        ("", ()) if is_turned and not name.primes else _superscript(rewrite, name, is_call, scripts)
    )
    parts = rewrite.arguments(name.group.inner) if is_call and name.group else []
    end = name.end + is_call
    if is_call and key(tokens[end : end + 2]) == "^*":  # C(65)^*
        upper, end = upper + "*", end + 2
    head, primes = name.head, name.primes * (not is_turned)
    if len(parts) == 1 and not scripts and head.endswith(_DOT):
        head, primes = head[:-1], primes + 1
    order = primes * (len(parts) == 1)
    known = Name(head, lower, upper, before, primes - order, len(parts), is_matrix)
    value = [token := rewrite.name(where, known)]
    if notation.is_said(Meaning.RANDOM, name, rewrite.place) and not parts:
        rewrite.symbols.random.add(token.text)
    if known.is_function:
        places = [*[0] * order, *(_place(rewrite, token.text, parts, v) for v in variables)]
        rewrite.symbols.signatures.setdefault(token.text, [at(part, 0).text for part in parts])
        function = rewrite.symbols.function(token.text)
        apply = partial(operators.called, function, tuple(len(scripts) + p for p in places))
        # Of f(x | θ = 2), only the 2 is an argument.
        value = call(where, apply, [*scripts, *(rewrite(split(p, "=")[-1]) for p in parts)])
    rewrite.has_matrices |= is_matrix
    if is_turned:
        value = call(where, matrices.Transposed, [value])
    return [Unit(rewrite.raised(value, power), is_name=True)], end


def _place(rewrite: Rewriter, function: str, parts: Sequence[Tokens], variable: Tokens) -> int:
    """The argument that has the variable's letter, here or where the function was first used."""
    letter = at(variable, 0).text
    own = [at(part, 0).text for part in parts]
    for letters in (rewrite.symbols.signatures.get(function, []), own, [letter] * len(parts)):
        if letters.count(letter) == 1:
            return letters.index(letter)
    raise rewrite.error(variable[0], "It is not clear in which argument it is differentiated.")


def _subscript(rewrite: Rewriter, name: Written, lower: Tokens, scripts: Arguments) -> str:
    """The subscript as it is part of the name. What varies in it joins the `scripts`."""
    labels, notation = [], rewrite.notation
    for part in subscript_parts(lower, notation.indices):
        shown = [token for token in part if token.text != ANGLE]
        is_term = len(shown) < len(part)
        if shown and (is_term or lower is name.before or notation.is_index(name, part)):
            scripts.append(rewrite(shown))
            labels.append(SLOT + ANGLE * is_term)
        elif len(part) == 3 and part[1].text == "_" and part[2].key in notation.indices:
            scripts.append(rewrite(part[2:]))  # f_{X_i}
            labels.append(f"{part[0].key},{SLOT}")
        else:
            labels.append(key(part).replace("_", ","))
    return ",".join(labels)


def _superscript(
    rewrite: Rewriter, name: Written, is_call: bool, scripts: Arguments
) -> tuple[str, Tokens]:
    """The superscript as it is part of the name, and as it is a power."""
    upper, text = name.upper, key(name.upper)
    if not upper:
        return "", ()
    if re.fullmatch(r"\*-?\d", text) and not is_call:
        return "*", upper[1:]
    is_counter = re.fullmatch(r"\(\w(?:[-+]\d)?\)", text) and text[1] in rewrite.notation.indices
    if is_counter and (name.lower or is_call):
        scripts.append(rewrite(upper[0].inner))
        return f"({SLOT})", ()
    is_label, is_in_doubt = rewrite.notation.is_label(name)
    if is_call and not text.isdecimal():  # f^{-1}(x), or the g^t(x) of an iteration
        is_label, is_in_doubt = True, not (is_label or text.endswith("-1"))
    return (text, ()) if rewrite.either(is_label, is_in_doubt) else ("", upper)
