"""Cutting a long formula into pieces, between which a line may end."""

from collections.abc import Callable
from dataclasses import dataclass

from nareken_reports.mathtex import (
    OPERATIONS,
    OPERATORS,
    RELATIONS,
    SPACES,
    Atom,
    Row,
    parse,
    source,
    width,
)

_SHORT = 14  # em: a formula this narrow is easier to read unbroken
_NAME = 4  # em: a left side this short stays with what it equals
_SQUEEZE = 1.2  # the estimate is generous, and a fraction is better small than opened up
_BRACKETS = {"(": ")", r"\left(": ")", r"\left[": "]", r"\left|": "|"}


@dataclass(frozen=True)
class Piece:
    """Valid LaTeX on its own, and its estimated width in em."""

    tex: str
    width: float


def pieces(tex: str, room: float) -> list[Piece]:
    """The formula in pieces of about `room` em at most, as far as it can be cut.

    It is cut at relations, then between terms, then between factors. Only then is a bracket
    opened up, or a fraction written with a slash.
    """
    row = parse(tex)
    if width(row) <= min(room, _SHORT):
        return [Piece(tex, width(row))]
    first, *others = (piece for side in _split(row, _is_relation) for piece in _fitted(side, room))
    if others and first.width <= _NAME and first.width + others[0].width <= room:
        return _around(first.tex, others, "", before=first.width)
    return [first, *others]


def _fitted(row: Row, room: float) -> list[Piece]:
    if width(row) <= room:
        return [Piece(source(row), width(row))]
    for may_cut in (_is_relation, _is_operation):
        if len(parts := _split(row, may_cut)) > 1:
            return [piece for part in parts for piece in _fitted(part, room)]
    if len(factors := _packed(_split(row, _is_factor), room)) > 1:
        first, *others = (_fitted(factor, room) for factor in factors)
        return first + [piece for other in others for piece in _around(r" \cdot ", other, "")]
    if width(row) <= room * _SQUEEZE:
        return [Piece(source(row), width(row))]
    widest = max(range(len(row)), key=lambda position: row[position].width)
    before, after = row[:widest], row[widest + 1 :]
    is_alone = not after and all(atom.head in RELATIONS | {"+", "-"} for atom in before)
    opened = _opened(row[widest], room, is_alone)
    return _around(f"{source(before)} ", opened, source(after), width(before), width(after))


def _opened(atom: Atom, room: float, is_alone: bool) -> list[Piece]:
    if atom.head == r"\frac":
        above, below = (_operand(part, room) for part in atom.parts)
        quotient = above + _around(r" \Big/ ", below, "")
        return quotient if is_alone else _around(r"\Bigl[", quotient, r"\Bigr]" + atom.scripts)
    if atom.head == r"\sqrt" and not atom.scripts:
        return _around(r"\Bigl(", _fitted(atom.parts[0], room), r"\Bigr)^{1/2}")
    if atom.closing and _BRACKETS.get(atom.head) == atom.closing:
        opening, closing = rf"\Bigl{atom.head[-1]}", rf"\Bigr{atom.closing}{atom.scripts}"
        return _around(opening, _fitted(atom.parts[0], room), closing)
    if atom.head == r"\begin{cases}":
        *lines, last = (_fitted(line, room) for line in atom.parts)
        cases = [piece for line in lines for piece in _around("", line, r";\quad")] + last
        return _around(r"\Bigl[", cases, r"\Bigr]" + atom.scripts)
    if atom.head == "{" and not atom.scripts:
        return _fitted(atom.parts[0], room)
    return [Piece(atom.tex, atom.width)]


def _operand(row: Row, room: float) -> list[Piece]:
    """One side of a slash."""
    inside = _fitted(row, room)
    return (
        inside
        if len(row) == 1 and row[0].head != r"\frac"
        else _around(r"\Bigl(", inside, r"\Bigr)")
    )


def _around(
    opening: str, inside: list[Piece], closing: str, before: float = 1, after: float = 1
) -> list[Piece]:
    first, *rest = inside
    *rest, last = [Piece(opening + first.tex, before + first.width), *rest]
    return [*rest, Piece(last.tex + closing, last.width + after)] if closing else [*rest, last]


def _split(row: Row, may_cut: Callable[[Atom, Atom], bool]) -> list[Row]:
    cuts = [at for at in range(1, len(row)) if may_cut(row[at - 1], row[at])]
    return [row[start:end] for start, end in zip([0, *cuts], [*cuts, len(row)], strict=True)]


def _packed(factors: list[Row], room: float) -> list[Row]:
    """As few runs as fit, since each cut costs a multiplication sign."""
    runs = factors[:1]
    for factor in factors[1:]:
        fits = width(runs[-1] + factor) <= room * 0.8
        runs[-1:] = [runs[-1] + factor] if fits else [runs[-1], factor]
    return runs


def _is_relation(previous: Atom, atom: Atom) -> bool:
    return atom.head in RELATIONS | {"&"} or previous.tex.endswith(" }")  # \text{ and }


def _is_operation(previous: Atom, atom: Atom) -> bool:
    is_binary = atom.head in OPERATIONS and previous.head not in RELATIONS | OPERATIONS
    return is_binary or (previous.head == "," and atom.tex.startswith(" "))


def _is_factor(previous: Atom, atom: Atom) -> bool:
    """The printer puts a space between factors, and none between a function and its argument."""
    joints = RELATIONS | OPERATIONS | {"&", "/", "[", "]", "|", r"\text"}
    expects_more = previous.head in joints | OPERATORS | SPACES | {r"\operatorname"}
    return atom.tex.startswith(" ") and atom.head not in joints and not expects_more
