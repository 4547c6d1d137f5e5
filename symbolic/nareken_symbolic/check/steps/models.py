"""The models in a checked manuscript: its premises by section, and those that its steps rest on."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby

import sympy as sp

from nareken_symbolic.check.steps.facts import Fact
from nareken_symbolic.check.steps.floats import FAILURES, Budget, SpentError
from nareken_symbolic.check.steps.moments import Moments
from nareken_symbolic.check.steps.premises import ranges_in
from nareken_symbolic.check.steps.results import ManuscriptResults
from nareken_symbolic.check.steps.search import Search
from nareken_symbolic.check.steps.systems import question
from nareken_symbolic.core.claims import Claim, Step, Uncheckable
from nareken_symbolic.core.errors import NarekenError
from nareken_symbolic.core.system import System
from nareken_symbolic.core.trees import contains
from nareken_symbolic.manuscript.statements import Reading, Statement
from nareken_symbolic.solve.solver import solve

_MOST_EQUATIONS = 8
_WORK = 2_000_000


@dataclass
class Group:
    """Claims about one model."""

    title: str
    system: System
    claims: list[Claim] = field(default_factory=list)


def groups(results: ManuscriptResults) -> list[Group]:
    """First the premises of each section as a model, then the steps with the models behind them."""
    reading, steps = results.reading, {step.number for step in results.steps.values()}
    stated = (s for s in reading.statements if s.is_display and s.number not in steps)
    found = [
        Group(title, _titled(system, title, reading))
        for title, statements in groupby(stated, lambda s: _title(s, reading))
        for system in _model_of(list(statements), reading)
    ]
    for id, result in results.items():
        step = results.steps[id]
        asked = results.outcomes[step.number].asked
        printed = result.claim.statement.printed if isinstance(result.claim.statement, Step) else ""
        system, claim = asked or (System(""), Claim(id, Uncheckable(printed, result.reason)))
        title = _title(step, reading)
        system = _titled(system, title, reading)
        group = next((g for g in found if g.title == title and _is_within(system, g.system)), None)
        if group is None:
            found.append(group := Group(title, system))
        quote = printed * bool(asked)
        group.claims.append(
            replace(
                claim,
                is_explained=True,
                id=id,
                place=str(step.location),
                quote=quote,
                erratum=result.erratum,
            )
        )
    return found


def _title(statement: Statement, reading: Reading) -> str:
    return "".join(statement.place.headings[-1:]) or reading.text.title


def _model_of(statements: Sequence[Statement], reading: Reading) -> Iterator[System]:
    """The algebraic premises that hold together and have a solution, if there are any."""
    kinds = (sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Piecewise)
    facts = [
        Fact(s.left.value, s.right.value, (s.number,))
        for s in statements
        if s.is_equation and not contains(kinds, s.left.value, s.right.value)
    ]
    ranges = ranges_in(reading.statements[: statements[-1].number + 9][::-1], statements[0])
    search = Search(reading.symbols, Moments(reading.symbols), Budget(_WORK), ranges)
    kept: list[Fact] = []
    found: list[System] = []
    for fact in facts[:_MOST_EQUATIONS]:
        with suppress(SpentError, NarekenError, RecursionError, *FAILURES):
            if trial := search.trial((sp.S.Zero, sp.S.Zero), [*kept, fact]):
                asked = question(trial, {}, is_narrow=True)
                if len(asked.system.equations) > len(kept) and not asked.system.functions:
                    solve(asked.system)
                    kept, found = [*kept, fact], [asked.system]
    yield from found


def _titled(system: System, title: str, reading: Reading) -> System:
    """With the author's own way to print each symbol."""
    names = reading.symbols.names
    variables = (
        replace(v, tex=names[v.name].tex) if v.name in names else v for v in system.variables
    )
    return replace(system, title=title, variables=tuple(variables))


def _is_within(small: System, large: System) -> bool:
    """Whether a claim about the one means the same in the other."""
    is_declared = all(large.declared.get(name) == item for name, item in small.declared.items())
    equations = [{(e.left, e.right) for e in system.equations} for system in (small, large)]
    is_bare = not small.declared
    return is_bare or (
        is_declared and equations[0] == equations[1] and small.calibration == large.calibration
    )
