"""An equation whose two sides have the same normal form."""

from functools import reduce
from itertools import count
from typing import NamedTuple

import sympy as sp

from nareken_symbolic.algebra.facts import ZERO, Fact, Signed
from nareken_symbolic.algebra.normal import is_zero
from nareken_symbolic.core.trees import is_arithmetic, is_rational_function, nodes, rewritten
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.smt import numeral
from nareken_symbolic.prove.proof import Proof, Prove
from nareken_symbolic.syntax.sentences import say

_ONE = "1.0"


def by_normal_form(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or 0 not in goal.signs:
        return None
    if not is_zero(goal.value, domain) and not (goal.signs == ZERO and _cancels(goal.value)):
        return None
    if is_rational_function(goal.value):
        step = say("Over a common denominator, the two sides have the same numerator.")
        return Proof("normal form", (step,), (lambda: _certificate(goal.value),))
    step = say("By the laws of powers and logarithms, both sides have the same normal form.")
    return Proof("normal form", (step,))


def _cancels(value: sp.Expr) -> bool:
    """Whatever its powers come to. The normal form splits them, not always in the same way."""
    names: dict[sp.Basic, sp.Symbol] = {}

    def named(node: sp.Basic) -> sp.Basic | None:
        if is_arithmetic(node) or node.is_Symbol:
            return None
        return names.setdefault(node, sp.Symbol(f"part {len(names)}", real=True))

    plain = rewritten(value, named)
    is_nested = any(part.is_Pow and not is_rational_function(part.base) for part in names)
    return is_nested and is_zero(plain, Domain({}).about(plain))


class _Quotient(NamedTuple):
    """Two SMT-LIB terms."""

    top: str
    bottom: str = _ONE


class _Script:
    """SMT-LIB definitions, one for each sum and product, so that shared parts stand once."""

    def __init__(self) -> None:
        self.lines = ["(set-logic QF_NRA)"]
        self._numbers = count()

    def plus(self, left: _Quotient, right: _Quotient) -> _Quotient:
        if left.bottom == right.bottom:
            return _Quotient(self._named(f"(+ {left.top} {right.top})"), left.bottom)
        one, other = self._product(left.top, right.bottom), self._product(right.top, left.bottom)
        return _Quotient(
            self._named(f"(+ {one} {other})"), self._product(left.bottom, right.bottom)
        )

    def times(self, factors: list[_Quotient]) -> _Quotient:
        top = self._product(*(factor.top for factor in factors))
        return _Quotient(top, self._product(*(factor.bottom for factor in factors)))

    def _product(self, *factors: str) -> str:
        kept = [factor for factor in factors if factor != _ONE] or [_ONE]
        return self._named(f"(* {' '.join(kept)})") if len(kept) > 1 else kept[0]

    def _named(self, term: str) -> str:
        name = f"t{next(self._numbers)}"
        self.lines.append(f"(define-fun {name} () Real {term})")
        return name


def _certificate(value: sp.Expr) -> str:
    """Asks for a point where the numerator is not zero, with nothing multiplied out beforehand."""
    script = _Script()
    quotients: dict[sp.Basic, _Quotient] = {}
    for node in nodes(value):
        inner = [quotients[argument] for argument in node.args]
        if node.is_Symbol:
            quotients[node] = _Quotient(f"x{len(quotients)}")
            script.lines.append(f"(declare-const {quotients[node].top} Real) ; {node.name}")
        elif node.is_Rational:
            quotients[node] = _Quotient(numeral(node.p, node.q))
        elif node.is_Add:
            quotients[node] = reduce(script.plus, inner)
        elif node.is_Pow:
            base = quotients[node.base]
            factor = base if node.exp > 0 else _Quotient(base.bottom, base.top)
            quotients[node] = script.times([factor] * abs(int(node.exp)))
        else:
            quotients[node] = script.times(inner)
    question = [f"(assert (distinct {quotients[value].top} 0.0))", "(check-sat)\n"]
    return "\n".join([*script.lines, *question])
