"""How long the loops of a program run at one point."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from nareken_numeric.arrays import defined_in
from nareken_numeric.graph import Loop, Node
from nareken_numeric.languages.printer import INDENT
from nareken_numeric.languages.python import NumPy
from nareken_numeric.program import Program


class _TooLongError(Exception):
    pass


class PassCounter:
    def __init__(self, program: Program) -> None:
        printer = _Reporting(program)
        self._source, self._loops = printer.kernel(), printer.loops

    def __call__(self, point: Sequence[float], most: int) -> Counter[Loop] | None:
        """The longest run of each loop; None if all runs together take more than `most` passes."""
        longest, budget = Counter[Loop](), iter(range(most))

        def report(number: int, passes: int) -> None:
            if next(budget, None) is None:
                raise _TooLongError
            longest[self._loops[number]] = max(longest[self._loops[number]], passes)

        function = defined_in(self._source, _report=report, _require=lambda *_: None)
        try:
            with np.errstate(all="ignore"):
                function(*np.array(point, dtype=float))
        except _TooLongError:
            return None
        return longest


class _Reporting(NumPy):
    """Calls _report after each pass."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self.loops: list[Loop] = []

    def _loop(self, loop: Loop, outer: frozenset[Node], outer_mask: str) -> list[str]:
        number, count = len(self.loops), self.names.new("passes")
        self.loops.append(loop)
        lines = super()._loop(loop, outer, outer_mask)
        return [f"{count} = 0", *lines, f"{INDENT}_report({number}, {count} := {count} + 1)"]
