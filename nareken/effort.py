"""How much work a check may do."""

import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

import sympy as sp

from nareken_symbolic.check.results import Results, SignTable
from nareken_symbolic.check.time_limits import require_seconds
from nareken_symbolic.core.errors import ModelError
from nareken_symbolic.core.system import System
from nareken_symbolic.declare.paper import Document
from nareken_symbolic.syntax import inputs
from nareken_symbolic.syntax.inputs import Formula

if TYPE_CHECKING:
    from nareken_symbolic.check.steps.results import ManuscriptResults


@dataclass(frozen=True)
class Effort:
    """Seconds for each claim, processes, and paths for each simulation."""

    time_limit: float
    workers: int | None = None
    paths: int | None = None

    def __post_init__(self) -> None:
        require_seconds(self.time_limit)
        for name, count in (("workers", self.workers), ("paths", self.paths)):
            if count is not None and not (isinstance(count, numbers.Integral) and int(count) > 0):
                raise ModelError(
                    f"{count!r} is not a number of {name}.\nGive a whole number above 0."
                )

    def check(self, document: Document, *, progress: bool) -> Results:
        from nareken_reports.terminal.progress import progress_bar
        from nareken_symbolic.check.runner import check

        with progress_bar(document.title, enabled=progress) as advance:
            return check(
                document,
                time_limit=self.time_limit,
                workers=self.workers,
                paths=self.paths,
                progress=advance,
            )

    def check_manuscript(
        self, file: Path, *, section: str | None, ids: Sequence[str] = (), progress: bool
    ) -> "ManuscriptResults":
        from nareken_actuarial.manuscripts import with_life_contingencies
        from nareken_reports.terminal.progress import progress_bar
        from nareken_symbolic.check.steps.results import check_manuscript
        from nareken_symbolic.manuscript.reading import read_manuscript

        with progress_bar(file.name, enabled=progress) as advance:
            results = check_manuscript(
                read_manuscript(file, advance),
                section=section,
                ids=ids,
                time_limit=self.time_limit,
                workers=self.workers,
                progress=advance,
            )
        return with_life_contingencies(results, partial(self.check, progress=False), bool(ids))

    def sign_table(
        self,
        system: System,
        of: Iterable[Formula],
        by: Iterable[Formula],
        given: Formula | None,
        *,
        progress: bool,
        sizes: bool = False,
    ) -> SignTable:
        from nareken_reports.terminal.progress import progress_bar
        from nareken_symbolic.check.runner import sign_table

        quantities = [inputs.as_expression(item, system) for item in of]
        directions = [inputs.direction(item, system) for item in by]
        if not quantities or not directions:
            raise ModelError(
                "A sign table needs a quantity and a parameter.\nGive both, as in of=[p], by=[t]."
            )
        found: dict[tuple[sp.Expr, sp.Expr], float] = {}
        if sizes:
            from nareken_numeric.sensitivity import derivatives

            cells = list(product(quantities, directions))
            found = dict(zip(cells, derivatives(system, cells), strict=True))
        with progress_bar(system.title, enabled=progress) as advance:
            table = sign_table(
                system,
                tuple(dict.fromkeys(quantities)),
                tuple(dict.fromkeys(directions)),
                given=None if given is None else inputs.as_relation(given, system),
                time_limit=self.time_limit,
                workers=self.workers,
                progress=advance,
            )
        return replace(table, sizes=found)
