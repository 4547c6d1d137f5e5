"""What a polynomial solver has to be told about powers, logarithms and kinks."""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import (
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Fact,
    every,
    implies,
    same_sign,
    signed,
)
from nareken_symbolic.algebra.kinks import cases
from nareken_symbolic.algebra.normal import split_powers
from nareken_symbolic.algebra.obligations import needs
from nareken_symbolic.core.limits import MOST_POWERS_PAIRED
from nareken_symbolic.core.primitives import BY_CASES
from nareken_symbolic.core.trees import BINDERS, is_arithmetic, nodes, parts
from nareken_symbolic.domains.constraints import Constraints


def definitions(expressions: list[sp.Expr], domain: Constraints) -> list[Fact]:
    """Facts that say exactly what the kinks, roots and roundings are."""
    return [
        _where_defined(fact, domain)
        for node in nodes(*expressions, skip=BINDERS)
        for fact in _definition(node, domain)
    ]


def bounds(expressions: list[sp.Expr], domain: Constraints, tangents: bool) -> list[Fact]:
    """How powers and logarithms compare with 1, with each other, and with their tangents."""
    found = nodes(*expressions, skip=BINDERS)
    logs = [n for n in found if isinstance(n, sp.log) and domain.signs(n.args[0]) == POSITIVE]
    powers = [
        (node, *node.as_base_exp())
        for node in found
        if isinstance(node, sp.exp)
        or (node.is_Pow and not node.exp.is_Rational and domain.signs(node.base) == POSITIVE)
    ]
    facts = [same_sign(log, log.args[0] - 1) for log in logs]
    for one, other in combinations(logs[:MOST_POWERS_PAIRED], 2):
        facts.append(same_sign(one - other, one.args[0] - other.args[0]))
    facts += _above_the_terms(logs, domain)
    for power, base, exponent in powers:
        facts.append(same_sign(power - 1, (base - 1) * exponent))
        if base is not sp.E:
            facts.append(same_sign(power - base, (base - 1) * (exponent - 1)))
            facts.append(same_sign(power * base - 1, (base - 1) * (exponent + 1)))
    for (x, a, m), (y, b, n) in combinations(powers[:MOST_POWERS_PAIRED], 2):
        if a == b or m == n:
            facts.append(same_sign(x - y, (a - 1) * (m - n) if a == b else (a - b) * m))
        if m == -n:
            facts.append(same_sign(x * y - 1, (a - b) * m))
    if tangents:
        facts += [fact for log in logs for fact in _log_tangents(log)]
        facts += [fact for power in powers for fact in _power_tangents(*power)]
    return [_where_defined(fact, domain) for fact in facts]


def _definition(node: sp.Basic, domain: Constraints) -> Iterator[Fact]:
    if isinstance(node, BY_CASES):
        yield from (implies(when, signed(node - value, ZERO)) for value, when in cases(node))
    elif isinstance(node, sp.floor | sp.ceiling):
        gap = node.args[0] - node if isinstance(node, sp.floor) else node - node.args[0]
        yield every(signed(gap, NONNEGATIVE), signed(1 - gap, POSITIVE))
    elif node.is_Pow and not is_arithmetic(node):
        if node.base == -1 and node.exp.is_integer:
            yield logic.either(signed(node - 1, ZERO), signed(node + 1, ZERO))
        elif domain.signs(node.base) != POSITIVE:
            yield implies(signed(node.base, POSITIVE), signed(node, POSITIVE))
            if node.exp.is_integer:
                size = same_sign(node**2 - 1, (node.base**2 - 1) * node.exp)
                yield implies(signed(node.base, NONZERO), size)


def _above_the_terms(logs: list[sp.Expr], domain: Constraints) -> Iterator[Fact]:
    """log(a^m b + c) exceeds m log(a) + log(b), if the terms are positive."""
    for log in logs:
        terms = sp.Add.make_args(log.args[0])
        if len(terms) > 1 and all(domain.interval_signs(term) == POSITIVE for term in terms):
            for term in (term for term in terms if term.is_Mul or term.is_Pow):
                (apart,) = split_powers([sp.log(term)], domain)
                if set(parts(sp.log, apart)) <= set(logs):
                    yield signed(log - apart, POSITIVE)


def _log_tangents(log: sp.Expr) -> Iterator[Fact]:
    x = log.args[0]
    yield same_sign(x - 1 - log, (x - 1) ** 2)
    yield same_sign(x * log - x + 1, (x - 1) ** 2)


def _power_tangents(power: sp.Expr, base: sp.Expr, exponent: sp.Expr) -> Iterator[Fact]:
    """Bernoulli's inequality for the base and its inverse; exp(x) > 1 + x for x and -x."""
    if base is sp.E:
        yield same_sign(power - 1 - exponent, exponent**2)
        yield same_sign(1 - power * (1 - exponent), exponent**2)
        return
    bend = (base - 1) ** 2 * exponent
    yield same_sign(power - 1 - exponent * (base - 1), bend * (exponent - 1))
    yield same_sign(power * base - base + exponent * (1 - base), bend * (exponent + 1))
    yield same_sign(base - power * (base + exponent * (1 - base)), bend * (exponent - 1))
    yield same_sign(1 - power * (1 - exponent * (base - 1)), bend * (exponent + 1))


def _where_defined(fact: Fact, domain: Constraints) -> Fact:
    """A lemma says nothing at a pole, where the solver would read a division as it likes."""
    poles = needs(*logic.values(fact)).regular
    unknown = [
        pole
        for pole in poles
        if not (isinstance(pole, logic.Signed) and domain.interval_signs(pole.value) <= NONZERO)
    ]
    return implies(every(*unknown), fact)
