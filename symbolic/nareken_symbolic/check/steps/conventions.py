"""What authors take as read: that k^* is k at rest, and that an objective has its slope zero."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.check.steps.facts import Fact, calls_in, worked_out
from nareken_symbolic.check.steps.moments import names_in
from nareken_symbolic.core.operators import Total
from nareken_symbolic.core.trees import contains, nodes, sorted_symbols
from nareken_symbolic.manuscript import operators
from nareken_symbolic.manuscript.operators import Operator
from nareken_symbolic.manuscript.statements import Statement
from nareken_symbolic.manuscript.symbols import SLOT, Name, Symbols
from nareken_symbolic.syntax.sentences import say

_MARKS = ("*", "ss", "∞", "eq", "max", "opt")
_ACCENTS = "\u0304\u0302"
_MOST_CHOICES = 5


def definitions(facts: Sequence[Fact], symbols: Symbols) -> dict[sp.Expr, Fact]:
    """The nearest fact that gives each name. F alone stands for F(K, L)."""
    found: dict[sp.Expr, Fact] = {}
    for fact in facts:
        if (
            (fact.left.is_Symbol or isinstance(fact.left, AppliedUndef))
            and not fact.right.is_number
            and not fact.right.has(fact.left)
        ):
            found.setdefault(fact.left, fact)
            name = symbols.names.get(fact.left.name)
            if (
                name
                and name.brackets
                and (bare := symbols.find(replace(name, brackets=0)))
                and not name.scripted
            ):
                found.setdefault(sp.Symbol(bare, real=True), fact)
    return found


def readings(
    step: Statement,
    statements: Sequence[Statement],
    facts: Sequence[Fact],
    defined: Mapping[sp.Expr, Fact],
    symbols: Symbols,
) -> Iterator[list[Fact]]:
    """The facts that each reading adds. The plainest adds none."""
    yield []
    goal = sp.Tuple(step.left.value, step.right.value)
    marked = list(_at_rest(goal, facts, symbols, step.context.is_at_rest))
    if marked:
        yield marked
    if step.context.is_first_order and not step.link:
        for condition in list(_first_order(goal, statements, defined, marked))[:_MOST_CHOICES]:
            yield [condition, *marked]


def _at_rest(
    goal: sp.Tuple, facts: Sequence[Fact], symbols: Symbols, is_said: bool
) -> Iterator[Fact]:
    """For each p^* of the goal, that p or p_t has this value in the premises."""
    earlier = sp.Tuple(*(side for fact in facts for side in fact.sides))
    dated = (c for c, _ in calls_in(earlier) if len(c.args) == 1 and _is_dated(c, symbols))
    own, date = names_in(goal), sp.Symbol("t", real=True)
    atoms = {
        atom.name: atom
        for atom in (*sorted_symbols(earlier), *dated)
        if atom.name in symbols.names.keys() - own
    }
    for symbol in sorted_symbols(goal):
        name = symbols.names.get(symbol.name)
        if name is None or not (is_said or _unmarked(name) != name):
            continue
        for other in [n for n in atoms if _undated(symbols.names[n]) == _unmarked(name)]:
            atom = atoms.pop(other)
            left = atom.func(date) if atom.args else atom
            yield Fact(
                left, symbol, is_everywhere=True, note=say("{} is read as {}.", left, symbol)
            )


def _is_dated(call: AppliedUndef, symbols: Symbols) -> bool:
    return not symbols.names[call.name].brackets or str(call.args[0]) == "t"


def _unmarked(name: Name) -> Name:
    lower, upper = ("" if part in _MARKS else part for part in (name.lower, name.upper))
    return Name(name.head.rstrip(_ACCENTS), lower, upper.removesuffix("*").rstrip(","))


def _undated(name: Name) -> Name:
    return Name(name.head, name.lower.replace(SLOT, "").strip(","), name.upper, primes=name.primes)


def _first_order(
    goal: sp.Tuple,
    statements: Sequence[Statement],
    defined: Mapping[sp.Expr, Fact],
    marked: Sequence[Fact],
) -> Iterator[Fact]:
    """That the nearest objectives have a slope of zero in something that the goal speaks of."""
    own = names_in(goal) | {fact.left.name for fact in marked}
    objectives = [s for s in statements if s.sign in ("", "=") and len(names_in(s.right.value)) > 1]
    optima = [s for s in objectives if not s.sign or _optimum(s.right.value)]
    named = [s for s in objectives if s.left.value in defined and s.left.value.name not in own]
    for statement in [*optima[:2], *named[:2]]:
        optimum = _optimum(statement.right.value)
        objective = optimum.of[0] if optimum else statement.right.value
        atoms = [*(call for call, _ in calls_in(goal)), *sorted_symbols(objective)]
        choices = (
            list(optimum.under)
            if optimum and optimum.under
            else [a for a in atoms if a.name in own]
        )
        for choice in choices:
            sources = [statement.number]
            if choice.is_Symbol or isinstance(choice, AppliedUndef):
                slope = worked_out(Total(objective, choice), defined, sources)
                if not contains(Total, slope) and slope.free_symbols:
                    note = say("It is read as the first-order condition for {}.", choice)
                    yield Fact(slope, sp.S.Zero, tuple(sources), note=note)


def _optimum(formula: sp.Expr) -> Operator | None:
    found = (n for n in nodes(formula) if isinstance(n, Operator) and n.name in operators.OPTIMA)
    return next(found, None)
