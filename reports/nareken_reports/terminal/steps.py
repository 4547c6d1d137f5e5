"""A checked manuscript as a compiler would report it: file:line, what is wrong, the fix."""

from collections import Counter
from collections.abc import Iterator

from rich.text import Text

from nareken_reports.content.manuscript import step_of
from nareken_reports.terminal.evidence import STYLES
from nareken_reports.terminal.lines import BLANK, Line, paragraph, text
from nareken_symbolic.check.results import Result, Verdict
from nareken_symbolic.check.steps.results import ManuscriptResults
from nareken_symbolic.core.errors import listed
from nareken_symbolic.syntax.printing import plain


def overview(results: ManuscriptResults, in_full: bool = False) -> Iterator[Line]:
    """What was left comes first, so that the findings stay on the screen."""
    for problem in results.reading.text.problems:
        yield paragraph(problem, "yellow")
    for display in results.displays:
        if display.reason and not in_full:
            yield paragraph(f"{display.location}: not read. {display.reason}", "dim")
    for verdict in (Verdict.UNDECIDED, Verdict.PROVED, Verdict.REFUTED):
        for result in results.values():
            if result.verdict is verdict:
                yield from _step(result, in_full)
    yield from [BLANK] * bool(results or results.displays)
    yield from counts(results)


def counts(results: ManuscriptResults) -> Iterator[Line]:
    if not (results or results.displays):
        yield paragraph(f"{results.document.source} has no formulas to check.")
        return
    read = sum(display.is_read for display in results.displays)
    found = Counter(result.verdict for result in results.values())
    tally = [
        text(f"{found[verdict]} {verdict}", STYLES[verdict] * bool(found[verdict]))
        for verdict in (Verdict.PROVED, Verdict.REFUTED, Verdict.UNDECIDED)
    ]
    if accepted := sum(result.erratum is not None for result in results.values()):
        tally[1].append(f" ({accepted} accepted)")
    displays = f"{len(results.displays)} display{'s' * (len(results.displays) != 1)}"
    lead = f"Read {read} of {displays}. {len(results)} step{'s' * (len(results) != 1)}: "
    yield Line(text(lead, "bold"), Text(", ").join(tally) + ".")


def _step(result: Result, in_full: bool) -> Iterator[Line]:
    step, is_refuted = step_of(result), result.verdict is Verdict.REFUTED
    where = text(f"{result.claim.location}: ", "bold" if is_refuted else "dim")
    yield Line(where, text(_outcome(result), STYLES[result.verdict] if is_refuted else ""))
    rows: list[tuple[str, object]] = [("printed", step.printed), ("should be", step.corrected)]
    rows += [("fails at", _point(result)), ("accepted", result.erratum)]
    if in_full:
        rows += [
            ("read as", plain(step.relation)),
            ("provided", listed(map(plain, result.conditions))),
        ]
        rows += [("" if n else "argument", line) for n, line in enumerate(result.argument)]
    if is_refuted or in_full:
        yield from (
            Line(text(f"    {label:<11}", "dim"), text(what)) for label, what in rows if what
        )


def _outcome(result: Result) -> str:
    premises = step_of(result).premises
    names = listed(dict.fromkeys(premise.name for premise in premises))
    if result.verdict is Verdict.UNDECIDED:
        return f"undecided: {result.reason}"
    if result.verdict is Verdict.REFUTED:
        return f"does not follow from {names}" if names else "does not hold"
    doubts = listed(dict.fromkeys(premise.name for premise in premises if premise.is_undecided))
    provided = listed(map(plain, result.conditions), most=4)
    return (
        (f"follows from {names}" if names else "holds")
        + (f", if {provided}" if provided else "")
        + (f"; but {doubts} stayed undecided" if doubts else "")
    )


def _point(result: Result) -> str:
    return ", ".join(f"{plain(k)} = {plain(v)}" for k, v in (result.witness or {}).items())
