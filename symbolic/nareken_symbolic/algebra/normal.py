"""The normal form of expressions with powers, logarithms and exponentials."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import sympy as sp

from nareken_symbolic.algebra.facts import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, Oracle, Signs
from nareken_symbolic.algebra.ratios import Ratio, coefficients, used
from nareken_symbolic.algebra.ring import Factors, Power, Ring
from nareken_symbolic.core.calls import Call
from nareken_symbolic.core.limits import LARGEST_PRIME, MOST_FACTORIAL_STEPS
from nareken_symbolic.core.trees import contains, is_arithmetic, nodes, rewritten, size

_OPAQUE = (sp.Sum, sp.Product, sp.Integral, sp.Piecewise)


def normal_forms(expressions: Sequence[sp.Expr], oracle: Oracle) -> tuple[Ring, list[Ratio]]:
    """The expressions in one ring."""
    prepared = split_powers(expressions, oracle)
    ring = Ring(prepared, oracle)
    return ring, [ring.ratio(expression) for expression in prepared]


def is_zero(expression: sp.Expr, oracle: Oracle) -> bool:
    """True only if the expression is zero wherever it is defined."""
    return bool(expression == 0) or normal_forms([expression], oracle)[1][0].is_zero


def factors(expression: sp.Expr, oracle: Oracle) -> tuple[sp.Rational, Factors]:
    ring, (ratio,) = normal_forms([expression], oracle)
    return ring.factors(ratio)


def factored(expression: sp.Expr, oracle: Oracle) -> sp.Expr:
    ring, (ratio,) = normal_forms([expression], oracle)
    return ring.factored(ratio)


def tidy(expression: sp.Expr, oracle: Oracle) -> sp.Expr:
    """The factored form as a reader would write it, unless the expression is shorter as it is."""
    if not expression.args:
        return expression
    number, found = factors(expression, oracle)
    written = product(number, found, oracle)
    is_product = not any(n.is_Add for n in sp.Mul.make_args(expression)) and _depth(expression) > 0
    return written if size(written) <= size(expression) * (1 + is_product / 2) else expression


def product(number: sp.Rational, found: Factors, oracle: Oracle) -> sp.Expr:
    """Factors multiplied out for reading: 1 - a for a - 1, and like powers under one bracket."""
    groups: dict[sp.Expr, list[sp.Expr]] = {}
    for base, exponent in _merged(found, oracle):
        if exponent.is_Integer and base.is_Add and _reads_backwards(base, oracle):
            base, number = -base, number * (-1) ** exponent
        if exponent.is_Integer or base is sp.E or oracle.signs(base) != POSITIVE:
            base, exponent = base**exponent, sp.S.One
        else:
            base, exponent = _without_minus(base, exponent, oracle)
        groups.setdefault(exponent, []).append(base)
    return sp.Mul(number, *(_raised(sp.Mul(*bases), e) for e, bases in groups.items()))


def _without_minus(base: sp.Expr, exponent: sp.Expr, oracle: Oracle) -> Power:
    """The power of a positive base, inverted if its exponent is negative or looks so."""
    scale, parts = factors(exponent, oracle)
    signs = oracle.interval_signs(exponent)
    looks_negative = len(signs) > 1 and product(scale, parts, oracle).could_extract_minus_sign()
    if signs == NEGATIVE or looks_negative:
        return 1 / base, product(-scale, parts, oracle)
    return base, product(scale, parts, oracle)


def _raised(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    return base.base**-exponent if base.is_Pow and base.exp == -1 else base**exponent


def positive_factors(ratio: Ratio, ring: Ring, oracle: Oracle) -> list[Power]:
    """A ratio that is known to be positive, as a product of powers of positive bases."""
    number, found = ring.factors(ratio)
    powers: list[Power] = [(abs(number), sp.S.One)] if abs(number) != 1 else []
    sign, doubtful = sp.sign(number), []
    for factor, times in found:
        signs = oracle.signs(factor)
        if signs not in (POSITIVE, NEGATIVE):
            doubtful.append((factor, times))
            continue
        sign *= min(signs) ** (times % 2)
        base, exponent = _as_power(min(signs) * factor, oracle)
        oracle.learn(base, POSITIVE)
        powers.append((base, exponent * times))
    if len(doubtful) == 1 and doubtful[0][1] % 2:
        ((rest, times),) = doubtful
    else:
        rest, times = sp.Mul(*(factor**times for factor, times in doubtful)), 1
    if times > 0:  # a denominator may still be zero where the ratio has no value
        oracle.learn(sign * rest, POSITIVE)
    return [*powers, (sign * rest, sp.Integer(times))] if doubtful else powers


def split_powers(expressions: Sequence[sp.Expr], oracle: Oracle) -> list[sp.Expr]:
    """Powers and logarithms of products taken apart, and all arguments written in one way."""
    current = list(expressions)
    # A round changes the outermost parts that can change, so each level is met going in and out.
    for _ in range(2 * max(map(_depth, current), default=0)):
        special = [node for node in nodes(*current, skip=_OPAQUE) if _is_special(node)]
        if not special:
            break
        ring = Ring([argument for node in special for argument in _arguments(node)], oracle)
        changes = {node: new for node in special if (new := _split(node, ring, oracle)) != node}
        if not changes:
            break
        current = [_changed(expression, changes) for expression in current]
    return current


def _changed(expression: sp.Expr, changes: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    return rewritten(expression, lambda n: n if isinstance(n, _OPAQUE) else changes.get(n))


def _split(node: sp.Expr, ring: Ring, oracle: Oracle) -> sp.Expr:
    ratios = [ring.ratio(argument) for argument in _arguments(node)]
    if isinstance(node, sp.exp):
        return _exponential(ratios[0], ring, oracle)
    if isinstance(node, sp.log) and oracle.signs(node.args[0]) == POSITIVE:
        return _logarithm(positive_factors(ratios[0], ring, oracle))
    if node.is_Pow:
        base, exponent = ratios
        return _power(base, oracle.signs(node.base), ring.factored(exponent), ring, oracle)
    plain = [ring.factored(ratio) for ratio in ratios]
    if isinstance(node, Call):
        return node.at(*plain)
    if isinstance(node, sp.gamma | sp.factorial):
        return _stepped_down(node.func, sp.expand_mul(plain[0]), oracle)
    return _absolute(plain[0], oracle) if isinstance(node, sp.Abs) else node.func(*plain)


def _stepped_down(function: type, argument: sp.Expr, oracle: Oracle) -> sp.Expr:
    """gamma(a + 1) as a gamma(a), and (n + 1)! as (n + 1) n!."""
    steps, rest = argument.as_coeff_Add()
    factor = argument - int(function is sp.gamma)
    if rest == 0 or not 1 <= steps <= MOST_FACTORIAL_STEPS or oracle.signs(factor) != POSITIVE:
        return function(argument)
    return factor * _stepped_down(function, argument - 1, oracle)


def _power(base: Ratio, signs: Signs, exponent: sp.Expr, ring: Ring, oracle: Oracle) -> sp.Expr:
    """A power of a base with these signs, as powers of its factors where that is valid."""
    if base.is_zero:
        return sp.S.Zero if oracle.signs(exponent) == POSITIVE else sp.KroneckerDelta(exponent, 0)
    if signs == POSITIVE:
        powers = positive_factors(base, ring, oracle)
        if contains(sp.log, exponent):
            return sp.exp(exponent * _logarithm(powers), evaluate=False)
        return sp.Mul(*(factor ** (times * exponent) for factor, times in powers))
    number, found = ring.factors(base)
    if exponent.is_integer and signs <= NONZERO:
        for factor, times in found:
            if times > 0:
                oracle.learn(factor, NONZERO)
    elif exponent.is_Rational and number > 0 and all(times % 2 == 0 for _, times in found):
        found = [(_absolute(factor, oracle), times) for factor, times in found]
    else:
        plain = ring.factored(base)
        oracle.learn(plain, signs)
        return plain**exponent
    return number**exponent * sp.Mul(*(factor ** (times * exponent) for factor, times in found))


def _absolute(value: sp.Expr, oracle: Oracle) -> sp.Expr:
    signs = oracle.signs(value)
    if signs >= NONZERO:
        return sp.Abs(value)
    return -value if -1 in signs else value


def _exponential(ratio: Ratio, ring: Ring, oracle: Oracle) -> sp.Expr:
    """exp(c log b + rest) as b^c exp(rest), for each c that holds no logarithm itself."""
    logs = [n for n in range(len(ring.generators)) if isinstance(ring.atom(n), sp.log)]
    powers = sp.S.One
    if not set(logs) & set(used(ratio.bottom)):
        bottom = Ratio.of(ratio.bottom)
        for degrees, coefficient in coefficients(ratio.top, logs).items():
            if sum(degrees) != 1:
                continue
            position = logs[degrees.index(1)]
            base, slope = ring.atom(position).args[0], Ratio.of(coefficient) / bottom
            if oracle.signs(base) == POSITIVE:
                powers *= base ** ring.factored(slope)
                ratio -= slope * Ratio.of(ring.context.gen(position))
    return powers * sp.exp(ring.factored(ratio))


def _logarithm(powers: list[Power]) -> sp.Expr:
    """Of a product of powers of positive bases."""
    return sp.Add(*(exponent * _in_primes(base) for base, exponent in powers))


def _in_primes(base: sp.Expr) -> sp.Expr:
    """log(base), with that of a fraction written in the logarithms of primes."""
    if not base.is_Rational:
        return sp.log(base)
    primes = sp.factorrat(base, limit=LARGEST_PRIME).items()
    return sp.Add(*(times * sp.log(prime) for prime, times in primes))


def _as_power(factor: sp.Expr, oracle: Oracle) -> Power:
    base, exponent = factor.as_base_exp() if not factor.is_Rational else (factor, sp.S.One)
    is_root = exponent.is_Rational and oracle.signs(base) <= NONNEGATIVE
    return (base, exponent) if is_root or oracle.signs(base) == POSITIVE else (factor, sp.S.One)


def _merged(found: Factors, oracle: Oracle) -> Iterable[Power]:
    exponents: dict[sp.Expr, sp.Expr] = {}
    bases = {factor.base for factor, _ in found if factor.is_Pow}
    for factor, times in found:
        if bases and -factor in bases:
            factor = -factor
            exponents[sp.S.NegativeOne] = exponents.get(sp.S.NegativeOne, sp.S.Zero) + times
        is_power = factor.is_Pow or isinstance(factor, sp.exp)
        base, exponent = _as_power(factor, oracle) if is_power else (factor, sp.S.One)
        exponents[base] = exponents.get(base, 0) + exponent * times
    return exponents.items()


def _reads_backwards(factor: sp.Expr, oracle: Oracle) -> bool:
    minus = sum(bool(term.as_coeff_Mul()[0] < 0) for term in factor.args)
    if minus in (0, len(factor.args)):
        return minus > 0
    signs, constant = oracle.interval_signs(factor), factor.as_coeff_Add()[0]
    if not signs >= NONZERO:
        return 1 not in signs
    return bool(constant < 0) if constant else 2 * minus > len(factor.args)


def _is_special(node: sp.Basic) -> bool:
    is_function = isinstance(node, sp.Function | Call) and not isinstance(node, _OPAQUE)
    return is_function or (node.is_Pow and not is_arithmetic(node))


def _arguments(node: sp.Expr) -> tuple[sp.Expr, ...]:
    return node.arguments if isinstance(node, Call) else tuple(node.args)


@lru_cache(maxsize=20_000)
def _depth(node: sp.Basic) -> int:
    if isinstance(node, _OPAQUE):
        return 0
    return max(map(_depth, node.args), default=0) + _is_special(node)
