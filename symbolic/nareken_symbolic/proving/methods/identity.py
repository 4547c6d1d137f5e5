"""An equation whose two sides have the same normal form."""

from functools import reduce
from itertools import count

import sympy as sp

from nareken_symbolic.algebra.facts import Fact, Signed
from nareken_symbolic.algebra.normal import is_zero
from nareken_symbolic.algebra.trees import is_rational_function, nodes
from nareken_symbolic.domains.domain import Domain
from nareken_symbolic.domains.smt import numeral
from nareken_symbolic.proving.proof import Proof, Prove
from nareken_symbolic.sentences import say


def by_normal_form(domain: Domain, goal: Fact, prove: Prove) -> Proof | None:
    if not isinstance(goal, Signed) or 0 not in goal.signs or not is_zero(goal.value, domain):
        return None
    if is_rational_function(goal.value):
        step = say("Over a common denominator, the two sides have the same numerator.")
        return Proof("normal form", (step,), (lambda: _certificate(goal.value),))
    step = say("By the laws of powers and logarithms, both sides have the same normal form.")
    return Proof("normal form", (step,))


def _certificate(value: sp.Expr) -> str:
    """That the numerator is not zero, with nothing multiplied out or cancelled beforehand."""
    lines, names = ["(set-logic QF_NRA)"], count()

    def named(term: str) -> str:
        name = f"t{next(names)}"
        lines.append(f"(define-fun {name} () Real {term})")
        return name

    def times(*factors: str) -> str:
        kept = [factor for factor in factors if factor != "1.0"]
        return named(f"(* {' '.join(kept)})") if len(kept) > 1 else "".join(kept) or "1.0"

    def plus(left: tuple[str, str], right: tuple[str, str]) -> tuple[str, str]:
        if left[1] == right[1]:
            return named(f"(+ {left[0]} {right[0]})"), left[1]
        top = named(f"(+ {times(left[0], right[1])} {times(right[0], left[1])})")
        return top, times(left[1], right[1])

    quotients: dict[sp.Basic, tuple[str, str]] = {}
    for node in nodes(value):
        inner = [quotients[argument] for argument in node.args]
        if node.is_Symbol:
            quotients[node] = f"x{len(quotients)}", "1.0"
            lines.append(f"(declare-const {quotients[node][0]} Real) ; {node.name}")
        elif node.is_Rational:
            quotients[node] = numeral(node.p, node.q), "1.0"
        elif node.is_Add:
            quotients[node] = reduce(plus, inner)
        else:
            if node.is_Pow:
                inner = [inner[0] if node.exp > 0 else inner[0][::-1]] * abs(int(node.exp))
            quotients[node] = times(*(q[0] for q in inner)), times(*(q[1] for q in inner))
    return "\n".join([*lines, f"(assert (distinct {quotients[value][0]} 0.0))", "(check-sat)\n"])
