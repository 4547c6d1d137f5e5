"""The parse tree as sympy. What readers would take in two ways is refused here."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import sympy as sp

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.core.operators import At
from nareken_symbolic.core.paths import Forecast
from nareken_symbolic.core.system import System, Variable
from nareken_symbolic.syntax.reading.grammar import operations
from nareken_symbolic.syntax.reading.grammar.dots import with_dots
from nareken_symbolic.syntax.reading.grammar.juxtaposition import (
    check_fraction,
    check_power,
    check_sum,
    check_term,
)
from nareken_symbolic.syntax.reading.grammar.operations import OPERATIONS, Operation, Refused
from nareken_symbolic.syntax.reading.grammar.source import MAX_NESTING, Source
from nareken_symbolic.syntax.reading.grammar.trees import (
    Node,
    first_lexeme,
    lexemes,
    operands,
    subtrees,
)

_LEVELS_PER_BRACKET = 5  # a sum, a term, a sign, a power and the bracket itself


class Builder:
    """Has a method for each rule of formula.lark, which takes the rule's node."""

    def __init__(self, source: Source, system: System) -> None:
        self._source = source
        self._system = system
        self._bound: list[sp.Symbol] = []
        self._depth = 0

    def build(self, node: Node) -> Any:
        self._depth += 1
        if self._depth > MAX_NESTING * _LEVELS_PER_BRACKET:
            raise self._source.too_deep(first_lexeme(node).start)
        rule: Callable[[Node], Any] = getattr(self, node.data)
        try:
            return rule(node)
        except Refused as refusal:
            raise self._error(node, str(refusal)) from None
        except (TypeError, ValueError, ArithmeticError, NotImplementedError) as error:
            raise self._error(node, "This has no real value.") from error
        finally:
            self._depth -= 1

    def implication(self, node: Node) -> sp.Basic:
        connective = sp.Implies if lexemes(node)[0].value == "⇒" else sp.Equivalent
        return connective(*map(self._statement, subtrees(node)))

    def either(self, node: Node) -> sp.Basic:
        return sp.Or(*map(self._statement, subtrees(node)))

    def both(self, node: Node) -> sp.Basic:
        return sp.And(*map(self._statement, subtrees(node)))

    def denial(self, node: Node) -> sp.Basic:
        return sp.Not(self._statement(subtrees(node)[0]))

    def chain(self, node: Node) -> sp.Basic:
        neighbours = pairwise(map(self._quantity, subtrees(node)))
        links = zip(lexemes(node), neighbours, strict=True)
        return sp.And(*(operations.relation(sign.value, *sides) for sign, sides in links))

    def membership(self, node: Node) -> sp.Basic:
        member, interval = subtrees(node)
        value, ends = self._quantity(member), self._quantities(interval)
        if len(ends) != 2:
            raise self._error(interval, "An interval has two ends.")
        below, above = ("≤" if bracket in "[]" else "<" for bracket in lexemes(node)[0].value)
        bounds = [(below, ends[0], value), (above, value, ends[1])]
        return sp.And(*(operations.relation(*bound) for bound in bounds))

    def sum(self, node: Node) -> sp.Expr:
        check_sum(self._source, node)
        signs = ["+", *(sign.value for sign in lexemes(node))]
        shown = list(zip(signs, subtrees(node), strict=True))
        dots = next((n for n, (_, term) in enumerate(shown) if term.data == "dots"), None)
        terms = [
            operations.combined(sp.Mul, [sp.S.NegativeOne, *self._factors(term)])
            if sign == "-"
            else self._quantity(term)
            for place, (sign, term) in enumerate(shown)
            if place != dots
        ]
        if dots is not None:
            terms = with_dots(sp.Sum, terms[:dots], terms[dots:])
        return operations.combined(sp.Add, terms)

    def term(self, node: Node) -> sp.Expr:
        return operations.combined(sp.Mul, self._factors(node))

    sign = fraction = term

    def power(self, node: Node) -> sp.Expr:
        check_power(self._source, node)
        return operations.power(*self._quantities(node))

    def factorial(self, node: Node) -> sp.Basic:
        return self._applied("factorial", subtrees(node))

    def evaluation(self, node: Node) -> sp.Expr:
        of, settings = subtrees(node)
        values = self._quantities(settings)
        return At(self._quantity(of), *map(sp.Tuple, values[::2], values[1::2]))

    def operation(self, node: Node) -> sp.Basic:
        return self._applied(first_lexeme(node).value, subtrees(node))

    def built_in(self, node: Node) -> sp.Basic:
        return self._applied(first_lexeme(node).value, subtrees(subtrees(node)[0]))

    def constant(self, node: Node) -> sp.Basic:
        return first_lexeme(node).value

    def name(self, node: Node) -> sp.Symbol:
        spelling = first_lexeme(node).value
        name, declared = spelling.name, self._system.declared.get(spelling.name)
        if bound := [symbol for symbol in self._bound if symbol.name == name]:
            return bound[-1]
        if not isinstance(declared, Variable):
            raise Refused(
                f"The index {name} stands outside its sum or product, which ends at the next "
                "+ or -. Put brackets around all that is summed."
            )
        for index in (symbol.name for symbol in self._bound if symbol.is_integer):
            if spelling.mentions(index) or self._is_defined_with(declared, index):
                raise Refused(
                    f"{name} is declared as one number, so it cannot vary with the index {index}. "
                    "Declare a sequence with model.function, or rename the index."
                )
        return declared.symbol

    def call(self, node: Node) -> sp.Expr:
        function, orders = first_lexeme(node).value
        arguments = self._quantities(subtrees(node)[0])
        if any(orders):
            return operations.differentiated(function.symbol, arguments, orders)
        for family in self._system.families:
            if (call := family.call(function.name, arguments)) is not None:
                return call
        return function.symbol(*arguments)

    def bracketed(self, node: Node) -> Any:
        return self.build(subtrees(node)[0])

    braced = bracketed

    def series(self, node: Node) -> sp.Expr:
        kind, name = first_lexeme(node).value
        limits, body = subtrees(node)
        first, last = self._quantities(limits)
        index = sp.Symbol(name, integer=True)
        self._bound.append(index)
        parts = self._parts(body) if body.data == "term" else [self._factors(body)]
        self._bound.pop()
        varies = [any(index in factor.free_symbols for factor in part) for part in parts]
        if kind is sp.Product and any(varies) and not varies[-1]:
            raise self._error(
                subtrees(body)[-1],
                "This factor could be inside the product or after it.",
                "Put brackets around what is multiplied, or move the factor to the front.",
            )
        term = operations.combined(sp.Mul, [factor for part in parts for factor in part])
        return kind(term, (index, first, last))

    def integral(self, node: Node) -> sp.Expr:
        ends, term = subtrees(node)
        variable = sp.Symbol(first_lexeme(node).value, real=True)
        limits = (variable, *self._quantities(ends))
        return sp.Integral(self._under(variable, subtrees(term)[0]), limits)

    def limit(self, node: Node) -> sp.Expr:
        (name, side), (point, term) = first_lexeme(node).value, subtrees(node)
        [to], declared = self._quantities(point), self._system.declared.get(name)
        if isinstance(declared, Variable):
            return sp.Limit(self._quantity(term), declared.symbol, to, side)
        variable = sp.Symbol(name, real=True)
        return sp.Limit(self._under(variable, term), variable, to, side)

    def forecast(self, node: Node) -> sp.Expr:
        date, term = subtrees(node)
        return Forecast(self._quantity(term), *self._quantities(date))

    def dots(self, node: Node) -> sp.Expr:
        raise Refused(r"These dots continue no sum or product. Write it with \sum or \prod.")

    def derivative(self, node: Node) -> sp.Expr:
        order, of, variables = subtrees(node)
        return self._differentiated(order, of, subtrees(variables))

    def differentiation(self, node: Node) -> sp.Expr:
        order, variables, of = subtrees(node)
        return self._differentiated(order, of, subtrees(variables))

    def slashed_derivative(self, node: Node) -> sp.Expr:
        order, of, variable = subtrees(node)
        return self._differentiated(order, of, [variable])

    def _under(self, variable: sp.Symbol, node: Node) -> sp.Expr:
        self._bound.append(variable)
        value = self._quantity(node)
        self._bound.pop()
        return value

    def _is_defined_with(self, variable: Variable, name: str) -> bool:
        definitions, used = self._system.definitions, {variable.symbol}
        while (
            added := {s for d in used & definitions.keys() for s in definitions[d].free_symbols}
            - used
        ):
            used |= added
        return any(symbol.name == name for symbol in used)

    def _differentiated(self, order: Node, of: Node, variables: list[Node]) -> sp.Expr:
        steps = []
        for variable in variables:
            by, times = self._quantity(variable).as_base_exp()
            if not (times.is_Integer and 0 < times <= operations.MAX_DERIVATIVE):
                raise self._error(variable, "This is not the order of a derivative.")
            steps += [by] * int(times)
        if self._quantities(order) not in ([len(steps)], [] if len(steps) == 1 else None):
            raise Refused("The orders above and below in this derivative differ.")
        if len(steps) > operations.MAX_DERIVATIVE:
            raise Refused(f"Derivatives are read up to order {operations.MAX_DERIVATIVE}.")
        result, is_partial = self._quantity(of), first_lexeme(order).value == "∂"
        for by in reversed(steps):
            result = operations.derivative(result, by, is_partial, self._system)
        return result

    def _factors(self, node: Node) -> list[sp.Expr]:
        """The factors of a term. Multiplied all at once, 2 (a + b) c keeps its brackets."""
        if node.data == "sign":
            check_sum(self._source, node)
            factor = sp.S.NegativeOne if first_lexeme(node).value == "-" else sp.S.One
            return [factor, *self._factors(subtrees(node)[0])]
        if node.data == "fraction":
            check_fraction(self._source, node)
            top, bottom = subtrees(node)
            return [*self._factors(top), *self._inverses(bottom)]
        if node.data != "term":
            return [self._quantity(node)]
        return [factor for part in self._parts(node) for factor in part]

    def _parts(self, term: Node) -> list[list[sp.Expr]]:
        check_term(self._source, term, self._quantity)
        dots = next((n for n, child in enumerate(subtrees(term)) if child.data == "dots"), None)
        parts = [
            self._inverses(child) if operator == "SLASH" else self._factors(child)
            for place, (operator, child) in enumerate(operands(term))
            if place != dots
        ]
        if dots is None:
            return parts
        factors = [sp.Mul(*part) for part in parts]
        return [with_dots(sp.Product, factors[:dots], factors[dots:])]

    def _inverses(self, node: Node) -> list[sp.Expr]:
        factors = self._factors(subtrees(node)[0] if node.data == "bracketed" else node)
        if 0 in factors:
            raise self._error(node, "This divides by zero.")
        return [operations.power(factor, sp.S.NegativeOne) for factor in factors]

    def _applied(self, name: str | Operation, nodes: list[Node]) -> sp.Basic:
        arguments = [self.build(node) for node in nodes]
        sorts = "".join("q" if isinstance(argument, sp.Expr) else "s" for argument in arguments)
        operation = OPERATIONS[name] if isinstance(name, str) else name
        if not re.fullmatch(operation.takes, sorts):
            called = name if isinstance(name, str) else "it"
            raise Refused(f"These are not the arguments that {called} takes.")
        result = operation.apply(*arguments)
        return operations.checked(result) if isinstance(result, sp.Expr) else result

    def _quantities(self, node: Node) -> list[sp.Expr]:
        return [self._quantity(child) for child in subtrees(node)]

    def _quantity(self, node: Node) -> sp.Expr:
        value = self.build(node)
        if not isinstance(value, sp.Expr):
            raise self._error(node, "This is a relation, where a quantity is needed.")
        return value

    def _statement(self, node: Node) -> sp.Basic:
        value = self.build(node)
        if isinstance(value, sp.Expr):
            raise self._error(node, "This is a quantity, where a relation is needed.")
        return value

    def _error(self, node: Node, cause: str, fix: str = "") -> ReadError:
        return self._source.error(first_lexeme(node).start, cause, fix)
