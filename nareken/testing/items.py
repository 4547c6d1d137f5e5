"""A paper file as a collection of tests, one for each claim."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import pytest

from nareken import papers, selection
from nareken.effort import Effort
from nareken_reports.terminal import evidence
from nareken_symbolic.check.results import Results, Verdict
from nareken_symbolic.core.claims import Claim
from nareken_symbolic.core.errors import NarekenError


class PaperFile(pytest.File):
    def collect(self) -> Iterator["ClaimTest"]:
        try:
            with papers.opened(self.path) as paper:
                claims = [claim for section in paper.sections for claim in section.claims]
        except NarekenError as error:
            raise self.CollectError(str(error)) from None
        for claim in claims:
            yield ClaimTest.from_parent(self, name=claim.id, claim=claim)

    @cached_property
    def outcome(self) -> Results | NarekenError:
        """The selected claims, checked together so that each model is solved once."""
        selected = {item.name for item in self.session.items if item.path == self.path}
        try:
            with papers.opened(self.path) as paper:
                effort = Effort(self.config.option.nareken_time_limit)
                return effort.check(selection.narrowed(paper.document, selected), progress=False)
        except NarekenError as error:
            return error


class ClaimTest(pytest.Item):
    """Passes when proved or supported. With an erratum it has to be refuted."""

    parent: PaperFile

    def __init__(self, *, claim: Claim, **node: Any) -> None:
        super().__init__(**node)
        self.claim = claim

    def runtest(self) -> None:
        outcome = self.parent.outcome
        if isinstance(outcome, NarekenError):
            pytest.fail(str(outcome), pytrace=False)
        result = outcome[self.claim.id]
        is_open = result.verdict is Verdict.UNDECIDED
        if result.surprising or (is_open and self.config.option.nareken_strict):
            lines = [f"{line.lead}{line.body}" for line in evidence.finding(result)]
            pytest.fail("\n".join(lines), pytrace=False)
        if result.verdict is Verdict.REFUTED:
            pytest.xfail(f"erratum: {result.erratum}")
        if is_open or result.erratum is not None:
            pytest.skip(f"{result.id} is {result.verdict}: {result.reason}")

    def repr_failure(self, excinfo: pytest.ExceptionInfo[BaseException], style: Any = None) -> Any:
        if isinstance(excinfo.value, pytest.fail.Exception):
            return excinfo.value.msg
        return super().repr_failure(excinfo, style)

    def reportinfo(self) -> tuple[Path, int, str]:
        location = self.claim.location
        path, line = (location.file, location.line) if location else (self.path, 1)
        return path, line - 1, self.name
