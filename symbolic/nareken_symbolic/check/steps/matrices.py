"""An equation of matrices as equations of numbers.

One that is written out is compared entry by entry. In any other, each product of matrices is an
unknown of its own, so that a proof holds for matrices of every size.
"""

import operator
from collections.abc import Callable, Iterator
from functools import lru_cache, reduce

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.core.trees import nodes, rewritten, size
from nareken_symbolic.manuscript.matrices import Determinant, Entries, Transposed

_LARGEST = 5  # rows of a matrix that is inverted
_LONGEST = 80  # symbols in a product that is multiplied out
_HIGHEST_POWER = 12


class _Inverse(sp.Expr):
    """sympy would invert each factor of a product, which needs them to be square."""

    is_commutative = False

    def _sympystr(self, printer: sp.StrPrinter) -> str:
        return f"({printer.doprint(self.args[0])})^(-1)"


@lru_cache(maxsize=5000)
def has_matrices(formula: sp.Basic) -> bool:
    return any(isinstance(n, sp.Expr) and n.is_commutative is False for n in nodes(formula))


def is_written_out(formula: sp.Expr) -> bool:
    names = (n for n in nodes(formula) if n.is_Symbol or isinstance(n, AppliedUndef))
    return formula.has(Entries) and all(name.is_commutative for name in names)


def entries(formula: sp.Expr) -> sp.Matrix:
    """A number is a matrix of one entry. Sizes that do not fit raise a ValueError."""
    value = _value(formula)
    return value if isinstance(value, sp.MatrixBase) else sp.Matrix([value])


def as_number(formula: sp.Expr, opaque: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """Entries get a free weight each, so that one equation says that they all agree."""
    if is_written_out(formula):
        matrix = entries(formula)
        weights = sp.symbols(f"weight_1:{len(matrix) + 1}", real=True)
        return matrix[0] if len(matrix) == 1 else sp.Add(*map(sp.Mul, weights, matrix))

    def rule(node: sp.Basic) -> sp.Basic | None:
        if isinstance(node, Determinant):
            return opaque(Determinant(_multiplied_out(node.args[0])))
        if not isinstance(node, sp.Expr) or node.is_commutative:
            return None
        terms = (term.args_cnc() for term in sp.Add.make_args(_multiplied_out(node)))
        return sp.Add(
            *(
                rewritten(sp.Mul(*numbers), rule) * (opaque(sp.Mul(*product)) if product else 1)
                for numbers, product in terms
            )
        )

    return rewritten(formula, rule)


def solved_forms(left: sp.Expr, right: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """x = A x + d as x = (1 - A)^(-1) d, for each name that only ever stands last."""
    terms = sp.Add.make_args(_multiplied_out(left - right))
    lasts = {term: (term.args_cnc()[1] or [None])[-1] for term in terms}
    for name in dict.fromkeys(lasts.values()):
        if name is not None and (name.is_Symbol or isinstance(name, AppliedUndef)):
            own = [term for term in terms if lasts[term] == name]
            factor = sp.Add(*(term * name**-1 for term in own))
            rest = -sp.Add(*(term for term in terms if term not in own))
            if not sp.Tuple(factor, rest).has(name):
                yield name, factor**-1 * rest


def _value(formula: sp.Expr) -> sp.Expr | sp.Matrix:
    if not formula.has(Entries):
        return formula
    if isinstance(formula, Entries):
        return formula.matrix.applyfunc(lambda entry: _single(_value(entry)))
    if isinstance(formula, Transposed | Determinant):
        inner = entries(formula.args[0])
        return inner.T if isinstance(formula, Transposed) else _modest(inner).det()
    parts = [_value(argument) for argument in formula.args]
    if formula.is_Add and (rows := max(getattr(part, "rows", 0) for part in parts)):
        whole = (p if isinstance(p, sp.MatrixBase) else p * sp.eye(rows) for p in parts)
        return reduce(operator.add, whole)
    if formula.is_Mul:
        return reduce(lambda a, b: _single(a * b, must=False), parts)
    if formula.is_Pow and parts[1].is_Integer and abs(parts[1]) <= _HIGHEST_POWER:
        return (
            _modest(parts[0]) ** parts[1]
            if isinstance(parts[0], sp.MatrixBase)
            else parts[0] ** parts[1]
        )
    return formula.func(*map(_single, parts))


def _single(value: sp.Expr | sp.Matrix, must: bool = True) -> sp.Expr | sp.Matrix:
    if isinstance(value, sp.MatrixBase) and (must or len(value) == 1):
        [value] = value
    return value


def _modest(matrix: sp.Matrix) -> sp.Matrix:
    if matrix.rows > _LARGEST or not matrix.is_square:
        raise ValueError(matrix.shape)
    return matrix


def _multiplied_out(formula: sp.Expr) -> sp.Expr:
    if formula.is_commutative or size(formula) > _LONGEST:
        return formula
    if isinstance(formula, Transposed):
        return _transposed(_multiplied_out(formula.args[0]))
    if formula.is_Pow and formula.exp == -1 and not formula.base.is_Symbol:
        inner = _multiplied_out(formula.base)
        return -_Inverse(-inner) if inner.could_extract_minus_sign() else _Inverse(inner)
    if formula.is_Add:
        return sp.Add(*map(_multiplied_out, formula.args))
    if formula.is_Mul or (formula.is_Pow and formula.exp in (2, 3)):
        factors = formula.args if formula.is_Mul else [formula.base] * int(formula.exp)
        terms = [sp.S.One]
        for factor in map(_multiplied_out, factors):
            others = [factor] if factor.is_commutative else sp.Add.make_args(factor)
            terms = [term * other for term in terms for other in others]
        return sp.Add(*map(_cancelled, terms))
    return formula


def _cancelled(product: sp.Expr) -> sp.Expr:
    """Without an inverse and the product next to it that it is the inverse of."""
    numbers, factors = product.args_cnc()
    for place, factor in enumerate(factors):
        if isinstance(factor, _Inverse):
            own = list(sp.Mul.make_args(factor.args[0]))
            for start in (place + 1, place - len(own)):
                if start >= 0 and factors[start : start + len(own)] == own:
                    first = min(start, place)
                    rest = [*factors[:first], *factors[first + len(own) + 1 :]]
                    return _cancelled(sp.Mul(*numbers, *rest))
    return product


def _transposed(formula: sp.Expr) -> sp.Expr:
    if formula.is_Add:
        return sp.Add(*map(_transposed, formula.args))
    if formula.is_commutative:  # a name that is not known to be a vector may still be one
        return formula if formula.is_number else Transposed(formula)
    if formula.is_Mul:
        numbers, factors = formula.args_cnc()
        return sp.Mul(*numbers, *map(_transposed, reversed(factors)))
    return formula.args[0] if isinstance(formula, Transposed) else Transposed(formula)
