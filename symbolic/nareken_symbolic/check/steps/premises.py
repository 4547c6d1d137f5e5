"""The earlier statements that a step may rest on, the likeliest first."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile

import sympy as sp
from sympy.core.function import AppliedUndef

from nareken_symbolic.check.steps.moments import names_in
from nareken_symbolic.core.ranges import Range
from nareken_symbolic.manuscript.statements import Role, Statement

MOST_PREMISES = 30

_NEAR = 40  # statements
_EARLIER_USES = 3
_LOOKED_AHEAD = 8


class Index:
    """Finds the statements near a step, and the last few that define each of its symbols."""

    def __init__(self, statements: Sequence[Statement]) -> None:
        self._statements = statements
        self._names = [names_in(sp.Tuple(s.left.value, s.right.value)) for s in statements]
        self._about: dict[str, list[int]] = defaultdict(list)
        for statement, names in zip(statements, self._names, strict=True):
            defined = defined_by(statement)
            for name in (
                [defined.name] if defined is not None else names if statement.is_display else ()
            ):
                self._about[name].append(statement.number)

    def candidates(self, step: Statement) -> list[int]:
        before = range(step.number - 1, max(step.number - _NEAR, 0) - 1, -1)
        chain = [n for n in before if self._statements[n].place.formula == step.place.formula]
        found = dict.fromkeys([*chain, *step.cited, *self._closing(step), *before])
        names = set(self._names[step.number])
        for _ in range(2):
            for name in sorted(names):
                uses = list(takewhile(lambda n: n < step.number, self._about.get(name, ())))
                found |= dict.fromkeys(uses[: -_EARLIER_USES - 1 : -1])
            defining = (
                n for n in found if getattr(defined_by(self._statements[n]), "name", "") in names
            )
            names = names.union(*(self._names[n] for n in [*defining, *step.cited, *chain]))
        fixed = {*chain, *step.cited}
        usable = (n for n in found if n in fixed or self._may_serve(self._statements[n], step))
        return self._unretired(list(usable), fixed)[: 2 * MOST_PREMISES]

    def _unretired(self, numbers: list[int], kept: set[int]) -> list[int]:
        """Without a definition that a later example or section has given anew."""
        stated = [self._statements[n] for n in sorted(numbers)]
        stated = [
            s
            for s in stated
            if s.role is not Role.STEP and not s.link and defined_by(s) is not None
        ]
        latest = {defined_by(s): s.place.setting for s in stated if s.is_display}
        retired = {s.number for s in stated if s.place.setting < latest.get(defined_by(s), 0)}
        return [n for n in numbers if n in kept or n not in retired]

    def _closing(self, step: Statement) -> Iterator[int]:
        """What is defined just after it, as in "where A = ..."."""
        for later in self._statements[step.number + 1 : step.number + _LOOKED_AHEAD]:
            is_near = later.place.paragraph <= step.place.paragraph + 2
            defined = defined_by(later)
            if (
                is_near
                and later.role is not Role.STEP
                and _explains(later, step)
                and defined is not None
                and not later.link
            ):
                is_own = defined == defined_by(step) or later.place.formula == step.place.formula
                if defined.name in self._names[step.number] and not is_own:
                    yield later.number

    def _may_serve(self, statement: Statement, step: Statement) -> bool:
        """A value such as a = 1 in the text is a special case, unless the step has put it in."""
        left, right = statement.left.value, statement.right.value
        is_value = statement.is_equation and left.is_Symbol and right.is_number
        if not is_value or step.left.value.is_number:
            return True
        return left.name not in names_in(step.right.value)


def _explains(later: Statement, step: Statement) -> bool:
    return later.place.passage == step.place.passage or later.context.explains


def defined_by(statement: Statement) -> sp.Expr | None:
    """The name that stands alone on the left of an equation."""
    left = statement.left.value
    is_name = left.is_Symbol or isinstance(left, AppliedUndef)
    return left if is_name and statement.is_equation else None


def ranges_in(statements: Sequence[Statement], step: Statement) -> Mapping[str, Range]:
    """The bounds that the nearest statements give to single symbols."""
    lows: dict[str, sp.Expr] = {}
    highs: dict[str, sp.Expr] = {}
    pairs = [
        c.args if isinstance(c, sp.Lt | sp.Le) else c.args[::-1]
        for whole in step.conditions
        for c in sp.And.make_args(whole)
        if isinstance(c, sp.Lt | sp.Le | sp.Gt | sp.Ge)
    ]
    for statement in statements:
        if statement.sign in ("<", "≤", ">", "≥") and statement.number != step.number:
            sides = statement.left.value, statement.right.value
            pairs.append(sides if statement.sign in "<≤" else sides[::-1])
    for smaller, larger in pairs:
        if smaller.is_Symbol and larger.is_Rational:
            highs.setdefault(smaller.name, larger)
        elif larger.is_Symbol and smaller.is_Rational:
            lows.setdefault(larger.name, smaller)
    ranges = {
        n: Range(lows.get(n, -sp.oo), highs.get(n, sp.oo)) for n in lows.keys() | highs.keys()
    }
    return {name: span for name, span in ranges.items() if span.low < span.high}
