"""Where one formula ends and the next begins in the rows of an alignment."""

import re

RELATION = (
    r"(?:[=<>≤≥≠≡≈]|[:!]=|\\(?:[lg]eqs?|[lg]eqq|[lg]eqslant|[lg][et]|neq?|equiv|approx|simeq"
    r"|coloneqq|triangleq|in)(?![A-Za-z]))"
)
OPERATOR = rf"(?:{RELATION}|[-+−*/×·^]|\\(?:times|cdot)(?![A-Za-z]))"
_FILLER = (
    r"(?:\s|~|\\q?quad|\\[,;:! ]|\{\}|\\(?:left|right|[bB]igg?[lr]?)\.|\\[hv]?(?:space|phantom)\*?"
    r"\{[^{}]*\})"
)
_BLANK = rf"(?:{_FILLER}|&)*+"
_TAIL = 60  # characters in which an operator at the end is looked for


def continues(before: str, row: str) -> bool:
    """Whether a row goes on with the formula before it."""
    if re.match(rf"{_BLANK}{OPERATOR}(?<![-−])", row) or ends_open(before):
        return True
    return not (has_relation(row) and has_relation(before)) or _continues_with_minus(before, row)


def starts_step(row: str) -> bool:
    """Whether the row starts with a relation, as the second row of x = a = b does."""
    return re.match(_BLANK + RELATION, row) is not None


def has_relation(text: str) -> bool:
    outside_scripts = re.sub(r"_\{(?:[^{}]|\{[^{}]*\})*\}", "", text)
    return re.search(RELATION, outside_scripts) is not None


def ends_open(text: str) -> bool:
    return re.search(rf"(?<![_^]){OPERATOR}{_BLANK}$", text.rstrip()[-_TAIL:]) is not None


def _continues_with_minus(before: str, row: str) -> bool:
    """Under x &= a, the row &- b = c goes on. Under &x = a, the row &-y = b is a new formula."""
    is_indented = re.match(rf"{_FILLER}*+&{_BLANK}[-−]", row) is not None
    return is_indented and not re.match(rf"(?:\\begin\{{\w+\}})?{_FILLER}*+&", before)
