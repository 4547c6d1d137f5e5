"""`nareken check` and `nareken report`."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from nareken import papers, selection
from nareken.cli.loading import opened
from nareken.cli.streams import output_set_aside
from nareken.effort import Effort
from nareken_reports.certificates import write_certificates
from nareken_reports.formats import ReportFile
from nareken_reports.json_output import as_json
from nareken_reports.terminal import steps, verdicts
from nareken_reports.terminal.lines import BLANK, Line, show
from nareken_symbolic.check.results import Results, Verdict
from nareken_symbolic.check.steps.results import ManuscriptResults
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.files import require_unread


def check(
    names: Sequence[str],
    claims: Sequence[str],
    effort: Effort,
    is_json: bool,
    report_file: ReportFile | None,
    smt: Path | None,
    section: str | None = None,
) -> list[Results]:
    names = list(dict.fromkeys(names or papers.bundled()))
    for name in names:
        _ = papers.manuscript(name) or papers.find(name)  # a misspelt name should not wait
        if section is not None and not papers.manuscript(name):
            raise ModelError(f"--section is for a manuscript.\nFor {name}, use --claim.")
    if len(names) > 1 and (claims or report_file or smt):
        raise ModelError("--claim, --report and --smt work on one paper.\nName just that paper.")
    checked: list[Results] = []
    messages = sys.stderr if is_json else sys.stdout
    folder = smt and smt.expanduser().absolute()  # a paper file has its own working folder
    for name in names:
        with _checked(name, claims, effort, report_file, section) as (results, write):
            if not is_json:
                show([BLANK, BLANK] if checked else [])
                show(_lines(results, in_full=bool(claims)))
            checked.append(results)
            if is_json and name == names[-1]:
                print(as_json(checked))
            if folder:
                count = len(write_certificates(results, folder, is_whole=not claims))
                print(f"Wrote {count} certificate{'s' * (count != 1)} to {smt}.", file=messages)
            if report_file:
                write()
                print(f"Wrote {report_file.path}.", file=messages)
    return checked


def report(name: str, file: ReportFile, effort: Effort) -> None:
    with _checked(name, (), effort, file) as (results, write):
        show(
            steps.counts(results)
            if isinstance(results, ManuscriptResults)
            else verdicts.counts(results)
        )
        write()
    print(f"Wrote {file.path}.")


def status(checked: Iterable[Results], strict: bool) -> int:
    """1 if a verdict is unexpected or, when strict, if there is none."""
    return int(
        any(
            result.surprising or (strict and result.verdict is Verdict.UNDECIDED)
            for results in checked
            for result in results.values()
        )
    )


def _lines(results: Results, in_full: bool) -> Iterator[Line]:
    if isinstance(results, ManuscriptResults):
        return steps.overview(results, in_full)
    return verdicts.arguments(results) if in_full else verdicts.overview(results)


@contextmanager
def _checked(
    name: str,
    claims: Sequence[str],
    effort: Effort,
    report_file: ReportFile | None,
    section: str | None = None,
) -> Iterator[tuple[Results, Callable[[], None]]]:
    """The results, and a function that writes their report once the verdicts have been shown."""
    target = report_file and replace(report_file, path=report_file.path.expanduser().absolute())

    def write() -> None:
        from nareken_reports.writing import write_report

        if target:
            with output_set_aside():
                write_report(results, target, effort.time_limit)

    results: Results
    if document_file := papers.manuscript(name):
        if target:
            require_unread(target.path)
        results = effort.check_manuscript(document_file, section=section, ids=claims, progress=True)
        yield results, write
        return
    with opened(name, target.path if target else None) as paper:
        document = paper.document
        if claims:
            document = selection.narrowed(document, selection.claim_ids(document, claims))
        with output_set_aside():
            results = effort.check(document, progress=True)
        yield results, write
