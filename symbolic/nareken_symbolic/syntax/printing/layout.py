"""What plain text and LaTeX share: the order of terms and factors, and where brackets go."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.precedence import PRECEDENCE, precedence
from sympy.printing.printer import Printer

from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.trees import size

SUM, PRODUCT, POWER, ATOM = (int(PRECEDENCE[name]) for name in ("Add", "Mul", "Pow", "Atom"))
_LONGEST = 10**1000
_MOST_SYMBOLS = 10_000


class Layout(Printer, ABC):
    """A sympy printer that leaves only the spelling to its subclass."""

    words: ClassVar[dict[str, str]]

    @abstractmethod
    def brackets(self, text: str) -> str: ...

    @abstractmethod
    def product(self, above: list[sp.Expr], below: list[sp.Expr]) -> str: ...

    @abstractmethod
    def power(self, base: sp.Expr, exponent: sp.Expr) -> str: ...

    @abstractmethod
    def function_name(self, name: str, orders: Sequence[int]) -> str:
        """A function's name, marked with the order of its derivative in each argument."""

    @abstractmethod
    def derivative(self, derivative: sp.Derivative) -> str: ...

    @abstractmethod
    def evaluated_at(self, of: sp.Expr, settings: str) -> str: ...

    def doprint(self, expression: Any) -> str:
        """Written out, the shared parts of a recursion can take more room than there is."""
        if is_too_long(expression):
            return self.words["too long"]
        return str(super().doprint(expression))

    def binding(self, part: sp.Basic) -> int:
        """How tightly the printed part holds together."""
        if isinstance(part, sp.Expr) and _is_negative(part):
            return SUM
        if isinstance(part, sp.Mul | Total) or _is_reciprocal(part):
            return PRODUCT
        if isinstance(part, sp.Rational):
            return ATOM if part.q == 1 else PRODUCT
        if isinstance(part, sp.Derivative | sp.Subs):
            return ATOM if _marked_call(part) else PRODUCT
        return ATOM if isinstance(part, sp.Function | sp.Max | sp.Min) else int(precedence(part))

    def parenthesize(self, item: Any, level: int, strict: bool = False, **_: Any) -> str:
        text = self._print(item)
        binding = self.binding(item)
        return self.brackets(text) if binding < level or (binding == level and not strict) else text

    def _print(self, part: Any, **options: Any) -> str:
        return str(super()._print(_shortened(part), **options))

    def listed(self, parts: Sequence[sp.Basic]) -> str:
        return ", ".join(map(self._print, parts))

    def counted(self, value: sp.Expr) -> str:
        """An age, a date or an exponent, where x + 1 reads better than 1 + x."""
        return self._sum(value, constant_first=False) if value.is_Add else self._print(value)

    def _print_Add(self, total: sp.Add, order: object = None) -> str:
        return self._sum(total, constant_first=not all(term.is_integer for term in total.args))

    def _sum(self, total: sp.Add, constant_first: bool) -> str:
        terms = sorted(total.args, key=lambda term: _term_order(term, constant_first))
        first = next((i for i, term in enumerate(terms) if not _is_negative(term)), 0)
        text = self._term(terms.pop(first), is_first=True)
        for term in terms:
            printed = self._term(term, is_first=False)
            text += f" - {printed[1:]}" if _is_negative(term) else f" + {printed}"
        return text

    def _term(self, term: sp.Expr, is_first: bool) -> str:
        is_loose = isinstance(term, sp.Mod | sp.Limit) or (term.is_Add and not is_first)
        return self.parenthesize(term, SUM) if is_loose else self._print(term)

    def _print_Mul(self, product: sp.Expr) -> str:
        above: list[sp.Expr] = []
        below: list[sp.Expr] = []
        factors = _factors(product)
        sign = "-" if _is_negative(product) else ""
        if sign:
            factors[0] = -factors[0]
        for factor in factors:
            if factor.is_Rational and (factor.p > 0 or factor.q == 1):
                above += [sp.Integer(factor.p)] * (factor.p != 1)
                below += [sp.Integer(factor.q)] * (factor.q != 1)
            elif _is_reciprocal(factor):
                base, exponent = factor.base, -factor.exp
                below.append(base if exponent == 1 else sp.Pow(base, exponent, evaluate=False))
            else:
                above.append(factor)
        above, below = (sorted(side, key=self._factor_order) for side in (above, below))
        return sign + self.product(above or [sp.S.One], below)

    def _factor_order(self, factor: sp.Expr) -> tuple[int, str]:
        base = factor.base if factor.is_Pow else factor
        kinds = [factor.is_Number, factor.is_number, base.is_Symbol, base.is_Add]
        is_operator = isinstance(factor, sp.Sum | sp.Product | Total)
        rank = [*kinds, not is_operator, True].index(True)
        return rank, base.name.lower() + base.name if base.is_Symbol else ""

    def _print_Pow(self, power: sp.Pow) -> str:
        return self._print_Mul(power) if _is_reciprocal(power) else self.power(*power.args)

    def _print_AppliedUndef(self, call: AppliedUndef) -> str:
        return self._call(call.name, call.args, ())

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        call = _marked_call(derivative)
        return self._call(*call) if call else self.derivative(derivative)

    def _print_Subs(self, subs: sp.Subs) -> str:
        if call := _marked_call(subs):
            return self._call(*call)
        pairs = zip(subs.variables, subs.point, strict=True)
        return self.evaluated_at(subs.expr, self.listed([sp.Eq(*p, evaluate=False) for p in pairs]))

    def _call(self, name: str, arguments: Sequence[sp.Expr], orders: Sequence[int]) -> str:
        inside = ", ".join(map(self.counted, arguments))
        return self.function_name(name, orders) + self.brackets(inside)

    def _print_Relational(self, relation: sp.Rel) -> str:
        left, right = (self.parenthesize(side, PRECEDENCE["Relational"]) for side in relation.args)
        return f"{left} {self.words[relation.rel_op]} {right}"

    def _print_And(self, statement: sp.Basic) -> str:
        word = self.words[type(statement).__name__]
        parts = statement.args if isinstance(statement, sp.Implies) else sp.ordered(statement.args)
        return f" {word} ".join(map(self._clause, parts))

    _print_Or = _print_Implies = _print_Equivalent = _print_And

    def _print_Not(self, statement: sp.Not) -> str:
        return f"{self.words['Not']} {self.brackets(self._print(statement.args[0]))}"

    def _clause(self, part: sp.Basic) -> str:
        text = self._print(part)
        is_compound = isinstance(part, sp.And | sp.Or | sp.Implies | sp.Equivalent)
        return self.brackets(text) if is_compound else text


def is_too_long(expression: object) -> bool:
    return isinstance(expression, sp.Basic) and size(expression) > _MOST_SYMBOLS


def _shortened(part: Any) -> Any:
    """A fraction that would fill pages, such as 1.0001^3650, as a decimal."""
    is_long = isinstance(part, sp.Rational) and max(abs(part.p), part.q) > _LONGEST
    return sp.Float(part, 15) if is_long else part


def _factors(product: sp.Expr) -> list[sp.Expr]:
    """The factors, also of unevaluated products inside, with the numbers first."""
    if not product.is_Mul:
        return [_shortened(product)]
    factors = [factor for part in product.args for factor in _factors(part)]
    return sorted(factors, key=lambda factor: not factor.is_Number)


def _is_negative(term: sp.Expr) -> bool:
    """Whether it is printed with a minus in front."""
    first = _factors(term)[0]
    return bool(first.is_Number and first.is_extended_negative)


def _is_reciprocal(part: sp.Basic) -> bool:
    return bool(isinstance(part, sp.Pow) and part.exp.is_Rational and part.exp < 0)


def _term_order(term: sp.Expr, constant_first: bool) -> tuple[Any, ...]:
    """Low degrees first, as in 1 + r + r^2."""
    if term.is_Number:
        return (0 if constant_first and not _is_negative(term) else 2, 0, ())
    powers = [(f.base, f.exp) if f.is_Pow else (f, 1) for f in _factors(term) if not f.is_Number]
    degree = sum(abs(n) if isinstance(n, sp.Integer) else 1 for _, n in powers)
    return (1, degree, sorted(base.sort_key() for base, _ in powers))


def _marked_call(part: sp.Expr) -> tuple[str, list[sp.Expr], list[int]] | None:
    """The name, arguments and orders of a derivative that is printed as f'(x) or f^(1,0)(x, y)."""
    is_moved = isinstance(part, sp.Subs)
    point: dict[sp.Symbol, sp.Expr] = {}
    while isinstance(part, sp.Subs):
        moves = zip(part.variables, part.point, strict=True)
        point |= {variable: value.xreplace(point) for variable, value in moves}
        part = part.expr
    if not (isinstance(part, sp.Derivative) and isinstance(part.expr, AppliedUndef)):
        return None
    slots = part.expr.args
    for by, times in part.variable_count:
        if [slot for slot in slots if slot.has(by)] != [by] or not times.is_Integer:
            return None
    if len(slots) > 1 and not is_moved and all(by.is_Symbol for by in part.variables):
        return None
    orders = [part.variables.count(slot) for slot in slots]
    return part.expr.name, [slot.xreplace(point) for slot in slots], orders
