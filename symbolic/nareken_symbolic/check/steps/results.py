"""A checked manuscript: each step as a claim with its result."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from nareken_symbolic.check.results import Result, Results, Verdict
from nareken_symbolic.check.steps.inquiry import Outcome
from nareken_symbolic.check.steps.runner import outcomes
from nareken_symbolic.core.claims import Citation, Claim, Step
from nareken_symbolic.core.errors import ModelError, listed, suggestion
from nareken_symbolic.core.system import System
from nareken_symbolic.declare.paper import Document, Part
from nareken_symbolic.manuscript.statements import Display, Reading, Role, Statement
from nareken_symbolic.manuscript.tidying import as_typed
from nareken_symbolic.syntax.reading.grammar.operations import relation

_SIGNS = {"≈": r"\approx", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq"}


@dataclass(frozen=True, eq=False, repr=False)
class ManuscriptResults(Results):
    """`steps` has the statement behind each result, and `outcomes` are by its number."""

    reading: Reading
    displays: tuple[Display, ...]
    steps: Mapping[str, Statement]
    outcomes: Mapping[int, Outcome]


def check_manuscript(
    reading: Reading,
    *,
    section: str | None = None,
    ids: Collection[str] = (),
    time_limit: float = 10.0,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> ManuscriptResults:
    """A result for each step; or for those of one section, or with these ids."""
    titles = _titles(reading, section) if section is not None else None

    def is_inside(headings: Sequence[str]) -> bool:
        return titles is None or any(tuple(headings[: len(t)]) == t for t in titles)

    numbers = _numbers(reading, ids) if ids else reading.ids
    wanted = [n for n in numbers if is_inside(reading.statements[n].place.headings)]
    found = outcomes(reading, wanted, time_limit, workers, progress)
    steps = {
        reading.ids[n]: reading.statements[n]
        for n in sorted(wanted)
        if ids or _is_listed(reading.statements[n], found[n])
    }
    system = reading.symbols.system(reading.text.title, list(reading.symbols.names))
    by_id = {id: _result(id, step, reading, found, system) for id, step in steps.items()}
    parts = tuple(
        Part(title, "", system, tuple(by_id[id].claim for id in group), ())
        for title, group in groupby(steps, lambda id: "".join(steps[id].place.headings[-1:]))
    )
    text = reading.text
    document = Document(text.title, text.path.name, "", parts, {}, (), decimal=reading.decimal)
    displays = tuple(display for display in reading.displays if is_inside(display.headings))
    return ManuscriptResults(document, by_id, (None,) * len(parts), reading, displays, steps, found)


def _is_listed(step: Statement, outcome: Outcome) -> bool:
    """What turns out to be a premise is no step, and nor is what only repeats one."""
    return not (outcome.is_premise or (outcome.is_repeated and step.role is not Role.STEP))


def _result(
    id: str, step: Statement, reading: Reading, found: Mapping[int, Outcome], system: System
) -> Result:
    outcome, sign = found[step.number], _SIGNS.get(step.sign, step.sign)
    cited = (
        Citation(premise.name, premise.location, _is_undecided(found.get(premise.number)))
        for premise in map(reading.statements.__getitem__, outcome.premises)
    )
    texts = [
        f"{a.text} {sign} {b.text}"
        for a, b in filter(None, [(step.left, step.right), outcome.repaired])
    ]
    printed, corrected = (as_typed(text) for text in [*texts, ""][:2])
    read = relation(step.sign, step.left.value, step.right.value)
    is_accepted = step.accepted is not None and outcome.result.verdict is Verdict.REFUTED
    claim = Claim(
        id,
        Step(printed, read, tuple(dict.fromkeys(cited)), corrected),
        place=step.name if step.name.startswith("(") else "",
        erratum=(step.accepted or "Accepted in a comment.") if is_accepted else None,
        location=step.location,
    )
    return replace(outcome.result, claim=claim, system=system)


def _is_undecided(outcome: Outcome | None) -> bool:
    return bool(outcome and not outcome.is_premise and outcome.result.verdict is Verdict.UNDECIDED)


def _titles(reading: Reading, section: str) -> set[tuple[str, ...]]:
    """The headings down to those that have this title, this number, or else these words."""
    paths = reading.outline
    depth = int(len({path[0] for path in paths}) == 1 and len(paths) > 1)  # under one title
    numbered, counts = {}, list[int]()
    for path in (path for path in paths if len(path) > depth):
        level = len(path) - depth
        counts = [*counts, *[0] * level][:level]
        counts[-1] += 1
        numbered[".".join(map(str, counts))] = path
    words = section.strip().casefold()
    found = {path for path in paths if path[-1].casefold() == words}
    found = found or ({numbered[words]} if words in numbered else set())
    found = found or {path for path in paths if words and words in path[-1].casefold()}
    if not found:
        titles = [path[-1] for path in paths]
        choices = f"Choose {listed(map(repr, titles), 'or')}." if titles else "It has no headings."
        raise ModelError(
            f"{reading.text.path.name} has no section {section!r}."
            f"{suggestion(section, titles)}\n{choices}"
        )
    return found


def _numbers(reading: Reading, ids: Collection[str]) -> list[int]:
    """line-12 stands for all the steps on that line."""
    for id in ids:
        if id not in reading.ids.values():
            raise ModelError(
                f"{reading.text.path.name} has no step {id!r}."
                f"{suggestion(id, reading.ids.values())}\nLeave out --claim to see them all."
            )
    return [n for n, id in reading.ids.items() if id in ids or id.partition("/")[0] in ids]
