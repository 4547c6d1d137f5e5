"""A normal form for matrices of any size: sums of products, whose factors do not commute."""

from collections.abc import Iterator
from functools import reduce
from itertools import product
from typing import NamedTuple

import sympy as sp

from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import LONGEST_MATRIX_PRODUCT, MOST_MATRIX_RULES
from nareken_symbolic.core.matrices import has_matrices, is_matrix


class Letter(NamedTuple):
    name: str
    matrix: sp.MatrixExpr


Word = tuple[Letter, ...]
Words = dict[Word, sp.Expr]
"""Each product with its coefficient. The empty product is the identity."""


class MatrixAlgebra:
    """Each inverse is a letter of its own, tied to its matrix by two equations.

    Equations become rules that replace their longest product (a bounded Groebner basis). With no
    `given` equations, a rule may divide by a parameter: an identity extends to where that is zero.
    """

    def __init__(self, given: list[sp.Eq]) -> None:
        self._rules: dict[Word, Words] = {}
        self._inverses: dict[str, Letter] = {}
        self._may_divide = not given
        self._waiting: list[Words] = []
        for equation in given:
            gap = equation.lhs - equation.rhs
            self._waiting += [self._words(gap), self._words(gap, transposed=True)]

    def differences(self, left: sp.Expr, right: sp.Expr) -> list[sp.Expr]:
        """Numbers that are all zero only if the two sides are equal."""
        if is_matrix(left) and left.shape == (1, 1):
            left, right = sp.Trace(left), sp.Trace(right)
        if not is_matrix(left):
            return [self._number(left) - self._number(right)]
        return [*self._normal(_plus(self._words(left), self._words(right), -1)).values()]

    def _words(self, node: sp.Expr, transposed: bool = False) -> Words:
        if not is_matrix(node):
            return {(): self._number(node)}
        if isinstance(node, sp.MatrixSymbol):
            own = Letter(f"{node}'", node.T) if transposed else Letter(str(node), node)
            return {(own,): sp.S.One}
        if isinstance(node, sp.Identity | sp.ZeroMatrix):
            return {(): sp.S.One} if isinstance(node, sp.Identity) else {}
        if isinstance(node, sp.Transpose):
            return self._words(node.arg, not transposed)
        if isinstance(node, sp.MatAdd | sp.MatMul):
            parts = [
                self._words(part, transposed) for part in node.args[:: -1 if transposed else 1]
            ]
            return reduce(_plus if isinstance(node, sp.MatAdd) else _times, parts)
        if isinstance(node, sp.MatPow) and node.exp.is_Integer:
            base = self._words(node.base, transposed)
            base = (
                self._inverse(base, node.base.T if transposed else node.base)
                if node.exp < 0
                else base
            )
            return reduce(_times, [base] * abs(int(node.exp)), {(): sp.S.One})
        raise UnsupportedError(f"{type(node).__name__} of a matrix of any size is not supported")

    def _inverse(self, words: Words, matrix: sp.MatrixExpr) -> Words:
        name = f"~({_spelled(words)})"
        if is_new := name not in self._inverses:
            self._inverses[name] = Letter(name, sp.Inverse(matrix))
        inverse: Words = {(self._inverses[name],): sp.S.One}
        for pair in ((words, inverse), (inverse, words)) if is_new else ():
            self._waiting.append(_plus(_times(*pair), {(): sp.S.One}, -1))
        return inverse

    def _number(self, node: sp.Expr) -> sp.Expr:
        if not has_matrices(node):
            return node
        if isinstance(node, sp.Trace):
            return self._trace(self._normal(self._words(node.arg)), node.arg.rows)
        if isinstance(node, sp.Determinant):
            return self._determinant(node.arg)
        if is_matrix(node):
            raise UnsupportedError("an entry of a matrix of any size is not supported")
        return node.func(*map(self._number, node.args))

    def _trace(self, words: Words, size: sp.Expr) -> sp.Expr:
        """It stays the same as the factors rotate, and under a transpose."""
        total = sp.S.Zero
        for word, scale in words.items():
            flipped = self._words(sp.MatMul(*(x.matrix for x in word)), True) if word else {}
            both = [word, *(w for w, c in flipped.items() if c == 1 and len(flipped) == 1)]
            turns = [w[n:] + w[:n] for w in both for n in range(len(w))]
            forms = ((self._normal({turn: sp.S.One}), turn[0].matrix.rows) for turn in turns)
            shorter = next((f for f in forms if all(len(w) < len(word) for w in f[0])), None)
            name = min((_spelled({turn: sp.S.One}) for turn in turns), default="")
            own = sp.Symbol(f"tr {name}", real=True) if word else size
            total += scale * (self._trace(*shorter) if shorter else own)
        return total

    def _determinant(self, node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Transpose):
            return self._determinant(node.arg)
        if isinstance(node, sp.MatPow):
            return self._determinant(node.base) ** node.exp
        if isinstance(node, sp.MatMul) and all(x.is_square for x in node.args if is_matrix(x)):
            each = (
                self._determinant(x) if is_matrix(x) else self._number(x) ** node.rows
                for x in node.args
            )
            return sp.Mul(*each)
        forms = [self._normal(self._words(node, side)) for side in (False, True)]
        if forms[0].keys() <= {()}:
            return forms[0].get((), sp.S.Zero) ** node.rows
        return sp.Symbol(f"det {min(map(_spelled, forms))}", real=True)

    def _normal(self, words: Words) -> Words:
        while self._waiting and len(self._rules) < MOST_MATRIX_RULES:
            self._waiting.sort(key=lambda equation: -max(map(len, equation), default=0))
            self._take(self._reduced(self._waiting.pop()))
        return self._reduced(words)

    def _take(self, equation: Words) -> None:
        head = max(equation, key=_order, default=())
        if not head or not (self._may_divide or equation[head].is_Rational):
            return
        self._rules[head] = {
            w: sp.cancel(-c / equation[head]) for w, c in equation.items() if w != head
        }
        for other in list(self._rules):
            self._waiting += [*self._overlaps(head, other), *self._overlaps(other, head)]

    def _overlaps(self, one: Word, other: Word) -> Iterator[Words]:
        """Two ways to rewrite one product give the same."""
        for n in range(len(one)):
            shared = one[n : n + len(other)]
            whole = one + other[len(shared) :]
            if shared == other[: len(shared)] and len(whole) <= LONGEST_MATRIX_PRODUCT:
                yield _plus(self._rewritten(whole, 0, one), self._rewritten(whole, n, other), -1)

    def _rewritten(self, word: Word, n: int, head: Word) -> Words:
        return {word[:n] + w + word[n + len(head) :]: c for w, c in self._rules[head].items()}

    def _reduced(self, words: Words) -> Words:
        rest, found = dict(words), {}
        while rest:
            scale = rest.pop(word := max(rest, key=_order))
            spans = ((n, word[n:m]) for m in range(len(word) + 1) for n in range(m))
            if match := next((span for span in spans if span[1] in self._rules), None):
                rest = _plus(rest, self._rewritten(word, *match), scale)
            else:
                found[word] = scale
        return found


def _order(word: Word) -> tuple[int, list[str]]:
    return len(word), [letter.name for letter in word]


def _spelled(words: Words) -> str:
    return " + ".join(f"({words[w]}) {_order(w)[1]}" for w in sorted(words, key=_order))


def _plus(one: Words, other: Words, times: sp.Expr = sp.S.One) -> Words:
    total = dict(one)
    for word, scale in other.items():
        value = total.get(word, 0) + times * scale
        total[word] = value if value.is_Rational else sp.cancel(value)
    return {word: scale for word, scale in total.items() if scale != 0}


def _times(one: Words, other: Words) -> Words:
    pairs = product(one.items(), other.items())
    return reduce(_plus, ({a + b: x * y} for (a, x), (b, y) in pairs), {})
