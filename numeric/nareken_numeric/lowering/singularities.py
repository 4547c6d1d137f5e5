"""Removing removable singularities, such as that of (1 - (1 + i)**-n)/i at i = 0.

Around each zero x = a of a denominator, every part of a formula is written as a power of x - a
times a part that is finite and not zero there. The powers then cancel exactly. The result is an
identity, not an approximation.
"""

from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

import sympy as sp

from nareken_numeric.lowering.bounds import is_positive
from nareken_numeric.lowering.probes import ODD_FUNCTIONS
from nareken_numeric.lowering.slopes import Near, NoSlopeError
from nareken_numeric.lowering.tails import Guarded, Tail
from nareken_numeric.lowering.zeros import is_high_power, linear_roots, zeros
from nareken_symbolic.core.operators import At
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import contains, is_rational_function, nodes, rewritten, symbols

HIGHEST_ORDER = 6
HUGE = 10**300


@lru_cache(maxsize=1024)
def stabilised(expression: sp.Expr, system: System, for_derivative: bool = False) -> sp.Expr:
    """An equal formula that is finite and accurate at its removable singularities.

    With `for_derivative`, its derivatives are accurate too, at the price of a longer formula.
    """
    if contains(At, expression):  # inside it a parameter has another value
        return expression
    powers = _all(sp.Pow, expression)
    denominators = (p.base for p in powers if p.exp.is_Integer and p.exp < 0)
    for zero in zeros(denominators, system, near_ends=not is_rational_function(expression)):
        if roots := linear_roots(zero):
            expression = _best_removal(expression, roots, system, for_derivative)
    # A ratio such as (beta*R)**(1/gamma)/R is linear in nothing, so it acts as the variable.
    for ratio in dict.fromkeys(p.base for p in powers if not p.exp.is_number):
        if ratio.is_Add or linear_roots(sp.numer(sp.together(ratio - 1))):
            continue
        if any(p.exp.is_negative and p.base in (1 - ratio, ratio - 1) for p in powers):
            z = sp.Dummy("z", real=True)
            removal = _Removal(Near(z, sp.S.One, system), for_derivative)
            expression = rewritten(removal.applied(expression.subs(ratio, z)), {z: ratio}.get)
    return expression


def _best_removal(
    expression: sp.Expr,
    roots: list[tuple[sp.Symbol, sp.Expr]],
    system: System,
    for_derivative: bool,
) -> sp.Expr:
    """For i - g, either symbol can be the variable, and one may need no second formula."""
    tried = []
    for x, a in roots[:2]:
        tried.append(_Removal(Near(x, a, system), for_derivative).applied(expression))
        if for_derivative or len(_all(Guarded, tried[-1])) <= len(_all(Guarded, expression)):
            return tried[-1]
    return tried[0]


class _Form(NamedTuple):
    """A part as h**order * regular. `plain` equals it, and is rewritten only where that helps."""

    order: int
    regular: sp.Expr
    plain: sp.Expr


class _Removal:
    def __init__(self, near: Near, for_derivative: bool) -> None:
        self.near = near
        self.for_derivative = for_derivative
        self.form = cache(self._form)

    def applied(self, expression: sp.Expr) -> sp.Expr:
        near = self.near
        gap = near.x - near.a
        new = rewritten(self.form(expression).plain, {near.h: gap}.get)
        # The zero x = 1/y of 1 - x*y does not exist at y = 0, where the formula was fine.
        added = _divisors(new) - _divisors(expression) - {gap}
        if all(contains(Tail, x) or is_positive(x, near.system) for x in added):
            return new
        return Guarded(new, expression, new / HUGE)

    def _form(self, part: sp.Basic) -> _Form:
        h = self.near.h
        if not self.near.varies(part) or isinstance(part, sp.Derivative | sp.Subs | sp.Integral):
            return _Form(0, part, part)
        if part.is_Symbol:
            return self._deflated(0, part, part)
        forms = [self.form(arg) for arg in part.args]
        plains = tuple(form.plain for form in forms)
        plain = part if plains == part.args else part.func(*plains)
        orders = [form.order for form in forms]
        if part.is_Mul and any(orders):
            regular = sp.Mul(*(form.regular for form in forms))
            cancels = min(orders) < 0 < max(orders)
            return _Form(sum(orders), regular, h ** sum(orders) * regular if cancels else plain)
        if part.is_Pow and part.exp.is_Integer:
            return _Form(orders[0] * int(part.exp), forms[0].regular ** part.exp, plain)
        if part.is_Pow and orders[1] < 0 and self.near.vanishes(plains[0] - 1):
            # 1 to an infinite power, as in a CES function that nears Cobb-Douglas
            logarithm = self.form(part.exp * sp.log(part.base))
            if logarithm.order >= 0:
                limit = Guarded(sp.exp(logarithm.plain), plain, 2 * (plains[0] - 1))
                return _Form(0, limit, limit)
        if isinstance(part, sp.Sum) and orders[0]:
            return _Form(orders[0], sp.Sum(forms[0].regular, *plains[1:]), plain)
        if part.is_Add and (lowest := min(orders)):
            return self._sum(forms, lowest, plain)
        if isinstance(part, (sp.Add, sp.log, *ODD_FUNCTIONS)):
            return self._deflated(0, plain, plain)
        return _Form(0, plain, plain)

    def _sum(self, forms: list[_Form], lowest: int, plain: sp.Expr) -> _Form:
        """Poles that cancel each other do so first, and leave the other terms as they are."""
        poles = [form for form in forms if form.order < 0]
        if 1 < len(poles) < len(forms):
            joined = self._sum(poles, lowest, sp.Add(*(form.plain for form in poles)))
            if joined.order >= 0:
                whole = sp.Add(joined.plain, *(form.plain for form in forms if form.order >= 0))
                return self._deflated(0, whole, whole)
        body = sp.Add(*(self.near.h ** (form.order - lowest) * form.regular for form in forms))
        return self._deflated(lowest, body, plain)

    def _deflated(self, order: int, body: sp.Expr, plain: sp.Expr) -> _Form:
        """The form of h**order * body, with every zero of the body divided out."""
        h, regular, steps = self.near.h, body, 0
        with suppress(NoSlopeError):
            while steps < HIGHEST_ORDER and regular != 0 and self.near.vanishes(regular):
                regular, steps = self.near.slope(regular), steps + 1
        if steps and not (steps == 1 and self._is_accurate_everywhere(regular, body)):
            sizes = self._sizes(regular, body)
            regular = Guarded(regular, body / h**steps, *sizes) if sizes else regular
        is_better = steps > 0 and order < 0
        return _Form(order + steps, regular, h ** (order + steps) * regular if is_better else plain)

    def _is_accurate_everywhere(self, slope: sp.Expr, body: sp.Expr) -> bool:
        """Whether the slope is one tail times factors that bring no overflow and no new pole."""
        tails = [factor for factor in sp.Mul.make_args(slope) if isinstance(factor, Tail)]
        if self.for_derivative or len(tails) != 1 or contains(Tail, body):
            return False
        rest = slope / tails[0]
        poles = _divisors(body)
        return not contains((Tail, sp.exp, sp.log), rest) and all(
            p.exp.is_Integer and not is_high_power(p) and (p.exp > 0 or p.base in poles)
            for p in _all(sp.Pow, rest)
        )

    def _sizes(self, regular: sp.Expr, body: sp.Expr) -> list[sp.Expr]:
        """Quantities that are all below 1 in size where the regular form is the accurate one."""
        near, h = self.near, self.near.h
        sizes = [tail.size() for tail in _all(Tail, regular) if h in symbols(tail.small)]
        # A tail around another point was written out, and that point has to be far by comparison.
        others = [t.small for t in _all(Tail, body) if near.varies(t) and h not in symbols(t.small)]
        sizes += [4 * h * near.slope(small) / near.at(small) for small in others]
        outside_sums = symbols(regular) | symbols(body) | {h}
        return [size for size in dict.fromkeys(sizes) if symbols(size) <= outside_sums]


def _all(kind: type, expression: sp.Expr) -> list[sp.Expr]:
    return [part for part in nodes(expression) if isinstance(part, kind)]


def _divisors(expression: sp.Expr) -> set[sp.Expr]:
    return {
        power.base for power in _all(sp.Pow, expression) if power.exp.could_extract_minus_sign()
    }
