"""Showing models, solutions and results as mathematics in a notebook."""

import sys
from typing import Any

_SHOWN = (
    ("nareken_symbolic.declare.model", "Model"),
    ("nareken_symbolic.solve.solution", "Solution"),
    ("nareken_symbolic.check.results", "Result"),
    ("nareken_symbolic.check.results", "Results"),
    ("nareken_symbolic.check.results", "SignTable"),
)


def register() -> None:
    """Tell IPython, if it is running, how to display these classes. They know of no report."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    if shell:
        for module, name in _SHOWN:
            shell.display_formatter.formatters["text/html"].for_type_by_name(module, name, _html)


def _html(thing: Any) -> str:
    from nareken_reports.notebook import html

    return html(thing)
