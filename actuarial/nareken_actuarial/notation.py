"""The notation as a family of defined functions, which a model declares as they are used."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_actuarial.examples import NEVER_RISE, examples
from nareken_actuarial.reading import Nonstandard, Reader
from nareken_actuarial.symbols import Accent, Cover, Status, Symbol
from nareken_actuarial.values import Basis, Contract, Unsupported, l, l_select
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.core.system import (
    SLOT,
    Assumption,
    Family,
    Function,
    Setting,
    System,
    Written,
)
from nareken_symbolic.core.trees import fresh
from nareken_symbolic.syntax.printing import plain
from nareken_symbolic.syntax.reading.grammar.source import Source
from nareken_symbolic.syntax.reading.grammar.tokenising import tokenise
from nareken_symbolic.syntax.reading.grammar.tokens import Token

_SURVIVORS = Symbol("l", Status.SINGLE)
_CONFUSED = {
    "p": "qE",
    "q": "p",
    "E": "p",
    "D": "NC",
    "N": "DSM",
    "S": "N",
    "M": "CRN",
    "i": "d",
    "d": "i",
}


@dataclass(frozen=True)
class Notation(Family):
    """A function's name is its symbol, then a space and the arguments that need not be whole.

    No argument is named like a symbol that is `taken`: one on which the interest depends.
    """

    basis: Basis
    age: sp.Symbol
    taken: frozenset[str]

    def function(self, name: str) -> Function | None:
        if name == l_select.name:
            return self._select_table()
        return None if name.isidentifier() else _function(self, name)

    def find(
        self, tokens: Sequence[Token], start: int, text: str, system: System
    ) -> Written | None:
        try:
            found = Reader(tokens, start, text, system.declared.keys()).read()
        except Nonstandard:
            raise ValueError(
                "This is no actuarial symbol that nk.Life knows. Write it out in those that the "
                "page for actuaries lists, or give it a meaning with model.define."
            ) from None
        if found is None:
            return None
        arguments = tuple(found.arguments[letter] for letter in found.symbol.arguments)
        return Written(found.symbol.name, arguments, found.end, found.power)

    def extends(self, name: str) -> bool:
        return bool(name == l.name)

    def call(self, name: str, arguments: Sequence[sp.Expr]) -> sp.Expr | None:
        symbol = _SURVIVORS if name == l.name else symbol_named(name)
        return None if symbol is None else self.called(symbol, arguments)

    def called(self, symbol: Symbol, arguments: Sequence[sp.Expr]) -> sp.Expr:
        named = dict(zip(symbol.arguments, arguments, strict=True))
        if named.get("n") is sp.oo and symbol.letter in "aAe" and symbol.growth.value != "D":
            symbol = replace(symbol, term=False, cover=Cover.BOTH)
            arguments = [named[letter] for letter in symbol.arguments]
            del named["n"]
        if symbol.status is Status.CERTAIN and symbol.letter == "a" and not symbol.term:
            return Contract(symbol, named, self.basis).value
        loose = "".join(letter for letter, value in named.items() if not value.is_integer)
        if symbol == _SURVIVORS and (not loose or self.basis.fractional == "law"):
            return l(*arguments)
        name = f"{symbol.name} {loose}".strip()
        function = _function(self, name)
        assert function is not None
        return function.symbol(*arguments)

    def parts(self, call: sp.Expr) -> tuple[Symbol, dict[str, sp.Expr]] | None:
        """The symbol that an expression is, with its arguments."""
        symbol = symbol_named(call.name) if isinstance(call, AppliedUndef) else None
        return (symbol, dict(zip(symbol.arguments, call.args, strict=True))) if symbol else None

    def neighbours(self, call: sp.Expr, beside: Sequence[sp.Expr]) -> list[sp.Expr]:
        if (found := self.parts(call)) is None:
            return []
        symbol, given = found
        others = [replace(symbol, accent=accent) for accent in Accent]
        others += [replace(symbol, cover=cover) for cover in Cover]
        others += [replace(symbol, letter=x) for x in _CONFUSED.get(symbol.letter, "")]
        calls = [(other, given) for other in others if other != symbol]
        if "x" in given:  # the survival that a recursion or a deferral needs
            age, later = given["x"], given["x"].as_ordered_terms()
            periods = [*later, *(given[k] for k in "nut" if k in given)]
            ages = dict.fromkeys([age, *(age - years for years in later if years != age)])
            calls += [(Symbol("p", Status.SINGLE), {"x": x}) for x in ages]
            for x, t, letter in product(ages, dict.fromkeys(periods), "pE"):
                calls += [(Symbol(letter, Status.SINGLE, duration=True), {"t": t, "x": x})] * (
                    t not in (1, x)
                )
            stated = (part[1] for part in map(self.parts, beside) if part)
            spans = dict.fromkeys(values[k] for values in stated for k in "nut" if k in values)
            calls += [(symbol, {**given, "x": age + span}) for span in spans]
        near = []
        for other, values in (call for call in calls if call[0].is_standard()):
            with suppress(ModelError):
                near.append(self.called(other, [values[k] for k in other.arguments]))
        return near

    def examples(self, system: System, stated: sp.Basic) -> Iterator[Mapping[str, Setting]]:
        return examples(system, stated, self.basis, symbol_named)

    def _select_table(self) -> Function:
        age, years = self.age, sp.Symbol(f"{self.age}'", integer=True)
        falls = l_select(age, years + 1) <= l_select(age, years)
        return Function(
            l_select.name,
            Range.read("[0, inf)"),
            r"l_{[\cdot]+\cdot}",
            "survivors by age of selection and years since",
            decays=True,
            assumptions=(Assumption(falls, NEVER_RISE, (age, years)),),
        )


@lru_cache(maxsize=1024)
def symbol_named(name: str) -> Symbol | None:
    """The symbol of a function, read back from its name."""
    if SLOT not in name:
        return None
    text = name.partition(" ")[0].replace(SLOT, "0")
    found = Reader(tokenise(Source(text), Source(text).formula), 0, text, ()).read()
    return found and found.symbol


@lru_cache(maxsize=1024)
def _function(notation: Notation, name: str) -> Function | None:
    if (symbol := symbol_named(name)) is None:
        return None
    loose, arguments = name.partition(" ")[2], {}
    for letter in symbol.arguments:
        own = (
            sp.Symbol(letter, integer=True) if letter not in loose else sp.Symbol(letter, real=True)
        )
        if letter in notation.taken:
            own = fresh(letter, map(sp.Symbol, notation.taken), letter not in loose)
        arguments[letter] = own
    contract, slots = Contract(symbol, arguments, notation.basis), tuple(arguments.values())
    try:
        body, domain = sp.Lambda(slots, contract.value), sp.And(*contract.conditions)
    except Unsupported as error:
        shown = plain(sp.Function(name)(*slots))
        raise ModelError(f"{shown} has no formula here.\n{error}") from None
    return Function(name, Range(), symbol.tex, symbol.about, body, domain=sp.Lambda(slots, domain))
