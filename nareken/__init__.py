"""Check the mathematics of economics and pension papers.

Declare a `Model`, state what a `Paper` prints about it, and `check` the paper.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# Each name is loaded on first use, so that the command line starts without sympy.
_HOMES = {
    "Curve": "nareken_numeric.curves.curve",
    "Estimate": "nareken_symbolic.core.claims",
    "Life": "nareken_actuarial.life",
    "LifeTable": "nareken_numeric.life_tables.table",
    "Manuscript": "nareken_symbolic.syntax.reading.manuscript",
    "Model": "nareken_symbolic.declare.model",
    "NarekenError": "nareken_symbolic.core.errors",
    "Paper": "nareken_symbolic.declare.paper",
    "Verdict": "nareken_symbolic.check.results",
    "assumed": "nareken_symbolic.syntax.inputs",
    "check": "nareken.functions",
    "elasticities": "nareken.sensitivity",
    "export": "nareken.functions",
    "goal_seek": "nareken.sensitivity",
    "grid": "nareken.sensitivity",
    "lambdify": "nareken.functions",
    "latex": "nareken.functions",
    "report": "nareken.functions",
    "rounded": "nareken_symbolic.syntax.inputs",
    "sign_table": "nareken.functions",
    "solve": "nareken.functions",
}

if TYPE_CHECKING:
    from nareken.functions import check as check
    from nareken.functions import export as export
    from nareken.functions import lambdify as lambdify
    from nareken.functions import latex as latex
    from nareken.functions import report as report
    from nareken.functions import sign_table as sign_table
    from nareken.functions import solve as solve
    from nareken.sensitivity import elasticities as elasticities
    from nareken.sensitivity import goal_seek as goal_seek
    from nareken.sensitivity import grid as grid
    from nareken_actuarial.life import Life as Life
    from nareken_numeric.curves.curve import Curve as Curve
    from nareken_numeric.life_tables.table import LifeTable as LifeTable
    from nareken_symbolic.check.results import Verdict as Verdict
    from nareken_symbolic.core.claims import Estimate as Estimate
    from nareken_symbolic.core.errors import NarekenError as NarekenError
    from nareken_symbolic.declare.model import Model as Model
    from nareken_symbolic.declare.paper import Paper as Paper
    from nareken_symbolic.syntax.inputs import assumed as assumed
    from nareken_symbolic.syntax.inputs import rounded as rounded
    from nareken_symbolic.syntax.reading.manuscript import Manuscript as Manuscript
else:
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'nareken' has no attribute {name!r}")
        import_module("nareken.jupyter").register()
        globals()[name] = getattr(import_module(_HOMES[name]), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
