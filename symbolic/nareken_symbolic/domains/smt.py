"""Polynomial problems as SMT-LIB scripts, and z3's answers to them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp

from nareken_symbolic.algebra import facts as logic
from nareken_symbolic.algebra.facts import NEGATIVE, NONZERO, POSITIVE, Fact, Signed
from nareken_symbolic.algebra.intervals import Interval, enclosure
from nareken_symbolic.algebra.normal import split_powers
from nareken_symbolic.algebra.points import NoValueError
from nareken_symbolic.algebra.ratios import Polynomial, Ratio, factorised
from nareken_symbolic.algebra.ring import Ring
from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import (
    BOUND_DECIMALS,
    HIGHEST_DEGREE_FOR_SOLVER,
    MOST_POLYNOMIAL_TERMS,
)
from nareken_symbolic.core.trees import symbols
from nareken_symbolic.domains import lemmas
from nareken_symbolic.domains.constraints import Constraints


@dataclass(frozen=True)
class Effort:
    """`steps` is z3's own count, the same on every machine; `seconds` is a backstop."""

    steps: int
    seconds: float
    lemmas: int


BRIEF, NORMAL, THOROUGH = Effort(60_000, 1, 1), Effort(400_000, 2, 1), Effort(1_500_000, 3, 2)

_OPERATORS = {
    POSITIVE: ">",
    NEGATIVE: "<",
    logic.NONNEGATIVE: ">=",
    logic.NONPOSITIVE: "<=",
    logic.ZERO: "=",
    NONZERO: "distinct",
}


class Query:
    """Whether some point of the domain makes the goal false.

    Whatever is no polynomial becomes a variable with lemmas, and whole numbers become reals. So
    "no" is a proof, while "yes" is only a point worth trying.
    """

    def __init__(
        self, domain: Constraints, goal: Fact, lemma_level: int, whole: bool = False
    ) -> None:
        self._domain, self._is_whole = domain, whole
        self._terms: dict[sp.Expr, str] = {}
        facts = [*domain.related(*logic.values(goal)), logic.negation(goal)]
        stated = logic.values(*facts)
        prepared = dict(zip(stated, split_powers(stated, domain), strict=True))
        facts = [logic.with_leaves(fact, _tightened) for fact in facts]
        facts = [logic.mapped(fact, lambda value: prepared.get(value, value)) for fact in facts]
        facts += lemmas.definitions(logic.values(*facts), domain)
        if lemma_level:
            facts += lemmas.bounds(logic.values(*facts), domain, tangents=lemma_level > 1)
        self.ring = Ring(logic.values(*facts), domain)
        self.atoms = [self.ring.atom(n) for n in range(len(self.ring.generators))]
        self.is_polynomial = all(atom in domain.box for atom in self.atoms)
        self.has_whole_numbers = whole and any(atom.is_integer for atom in self.atoms)
        self._names = [f"x{n}" for n in range(max(len(self.atoms), 1))]
        lines = [*self._declarations(), *map(self._assertion, facts), "(check-sat)\n"]
        self.script = "\n".join(lines)

    def is_proved(self, effort: Effort) -> bool:
        answer, _ = _answer(self.script, effort)
        return answer == "unsat"

    def example(self, effort: Effort) -> dict[sp.Expr, sp.Expr] | None:
        """Values for the variables that may make the goal false."""
        answer, model = _answer(self.script, effort)
        found: dict[sp.Expr, sp.Expr] = {}
        for name, (base, exponent) in zip(self._names, self.ring.generators, strict=False):
            offset, term = base.as_coeff_Add()
            slope, variable = term.as_coeff_Mul()
            if variable in self._domain.box and exponent.is_Rational and name in model:
                found.setdefault(variable, (model[name] ** (1 / exponent) - offset) / slope)
        return found if answer == "sat" else None

    def _declarations(self) -> list[str]:
        wholes = [n for n, atom in enumerate(self.atoms) if self._is_whole and atom.is_integer]
        lines = [f"(set-logic {'QF_NIRA' if wholes else 'QF_NRA'})"]
        for name, atom in zip(self._names, self.atoms, strict=False):
            lines.append(f"(declare-const {name} Real) ; {atom.name if atom.is_Symbol else atom}")
        lines += [f"(assert (is_int {self._names[n]}))" for n in wholes]
        for position in range(len(self.atoms)):
            lines += self._range(position)
        return lines + [self._root(*root) for root in self.ring.roots]

    def _range(self, position: int) -> list[str]:
        """Bounds on one variable, and for a root of a variable also on its power."""
        name, atom, box = self._names[position], self.atoms[position], self._domain.box
        base, exponent = self.ring.generators[position]
        known = enclosure(atom, box)
        if exponent != 1:
            known = known.meet(Interval.with_signs(self._domain.signs(base) | POSITIVE))
        elif atom not in box:
            known = known.meet(Interval.with_signs(self._domain.interval_signs(atom)))
        lines = _bounds(name, known)
        if exponent.is_Rational and exponent != 1 and base in box:
            lines += _bounds(_joined("*", [name] * exponent.q, "1.0"), box[base])
        return lines

    def _root(self, position: int, base: sp.Expr, order: int) -> str:
        """That t^order equals the base, unless the base has a pole."""
        inside = self.ring.ratio(base)
        gap = Ratio.of(self.ring.context.gen(position)) ** order - inside
        zeros = [gap.top] if inside.bottom.is_constant() else [gap.top, inside.bottom]
        options = [f"(= {self._polynomial(zero)} 0.0)" for zero in zeros]
        return f"(assert {_joined('or', options, 'false')})"

    def _assertion(self, fact: Fact) -> str:
        return f"(assert {self._formula(fact)})"

    def _formula(self, fact: Fact) -> str:
        if isinstance(fact, Signed):
            if fact.value not in self._terms:
                self._terms[fact.value] = self._of_same_sign(self.ring.ratio(fact.value))
            return f"({_OPERATORS[fact.signs]} {self._terms[fact.value]} 0.0)"
        if not fact.parts:
            return "true" if fact == logic.TRUE else "false"
        joint = "and" if isinstance(fact, logic.All) else "or"
        return f"({joint} {' '.join(map(self._formula, fact.parts))})"

    def _of_same_sign(self, ratio: Ratio) -> str:
        """A product of polynomials with the sign of the ratio, wherever that has a value."""
        if (
            len(ratio.top) > MOST_POLYNOMIAL_TERMS
            or ratio.top.total_degree() > HIGHEST_DEGREE_FOR_SOLVER
        ):
            raise UnsupportedError("the polynomials are too large for the solver")
        (above, tops), (below, bottoms) = factorised(ratio.top), factorised(ratio.bottom)
        number = above * below
        terms = [self._polynomial(f) for f, times in tops for _ in range(2 - times % 2)]
        for factor in (factor for factor, times in bottoms if times % 2):
            known = enclosure(self.ring.expression(factor), self._domain.box).signs - logic.ZERO
            if len(known) == 1:
                number *= min(known)
            else:
                terms.append(self._polynomial(factor))
        product = _joined("*", terms, "1.0" if number else "0.0")
        return f"(- {product})" if number < 0 else product

    def _polynomial(self, polynomial: Polynomial) -> str:
        terms = []
        for degrees, coefficient in polynomial.terms():
            letters = [x for x, k in zip(self._names, degrees, strict=True) for _ in range(k)]
            number = [] if coefficient == 1 else [numeral(coefficient.p, coefficient.q)]
            terms.append(_joined("*", [*number, *letters], "1.0"))
        return _joined("+", terms, "0.0")


def proves(domain: Constraints, goal: Fact, effort: Effort) -> bool:
    try:
        return Query(domain, goal, effort.lemmas).is_proved(effort)
    except (NoValueError, UnsupportedError):
        return False


def example(domain: Constraints, goal: Fact, effort: Effort) -> dict[sp.Expr, sp.Expr] | None:
    try:
        return Query(domain, goal, effort.lemmas, whole=True).example(effort)
    except (NoValueError, UnsupportedError):
        return None


def numeral(top: int, bottom: int = 1) -> str:
    text = f"{abs(top)}.0" if bottom == 1 else f"(/ {abs(top)}.0 {bottom}.0)"
    return f"(- {text})" if top < 0 else text


@lru_cache(maxsize=2000)
def _answer(script: str, effort: Effort) -> tuple[str, dict[str, sp.Expr]]:
    import z3  # slow to load, and many papers never need it

    # In a context of its own, the answer does not depend on what was asked before.
    context = z3.Context()
    theory = "NRA" if "(forall" in script else "QF_NRA"
    solver = z3.Solver(ctx=context) if "is_int" in script else z3.SolverFor(theory, ctx=context)
    solver.set(rlimit=effort.steps, timeout=int(effort.seconds * 1000), ctrl_c=False)
    solver.from_string(script)
    answer = str(solver.check())
    model = solver.model() if answer == "sat" else ()
    return answer, {name.name(): _number(model[name]) for name in model if name.arity() == 0}


def _number(value: Any) -> sp.Expr:
    """One of z3's numbers: exact if it is a fraction or a radical, otherwise close."""
    if not hasattr(value, "approx"):
        return sp.Rational(value.numerator_as_long(), value.denominator_as_long())
    near = _number(value.approx(30))
    polynomial = sp.Poly([_number(c) for c in reversed(value.poly())], sp.Symbol("x"))
    if polynomial.degree() > 2 and len(polynomial.terms()) > 2:
        return near
    roots = [root for root in sp.roots(polynomial) if root.is_real]
    return min(roots, key=lambda root: abs(root.evalf(40) - near), default=near)


def _tightened(fact: Signed) -> Fact:
    """A whole number that is positive is at least 1."""
    if 0 in fact.signs or not all(symbol.is_integer for symbol in symbols(fact.value)):
        return fact
    if not fact.value.is_integer:
        return fact
    sides = sorted(fact.signs)
    return logic.either(*(logic.signed(side * fact.value - 1, logic.NONNEGATIVE) for side in sides))


def _bounds(term: str, interval: Interval) -> list[str]:
    """Assertions that the term lies in the interval, with very long fractions rounded outwards."""
    lines = []
    for end, is_open, side in interval.finite_ends:
        if end.denominator > BOUND_DECIMALS**2:
            end = side * Fraction(side * end * BOUND_DECIMALS // 1, BOUND_DECIMALS)
        operator = (">" if side > 0 else "<") + ("" if is_open else "=")
        lines.append(f"(assert ({operator} {term} {numeral(end.numerator, end.denominator)}))")
    return lines


def _joined(operator: str, terms: list[str], neutral: str) -> str:
    if len(terms) > 1:
        return f"({operator} {' '.join(terms)})"
    return terms[0] if terms else neutral
