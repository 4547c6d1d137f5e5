"""One step of a solution."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Step:
    """One block: which `equations` gave which `unknowns`.

    An explicit step has a formula in `values` for each unknown, in parameters, definitions and
    the unknowns of earlier steps. An implicit step has none: its unknowns are a common root of
    the `residuals`. The step divides by each of `nonzero`, and is valid where `requires` holds.
    Of those, `defined` are what the equations themselves need to have a value.
    """

    equations: tuple[str, ...]
    unknowns: tuple[sp.Symbol, ...]
    values: tuple[sp.Expr, ...] = ()
    residuals: tuple[sp.Expr, ...] = ()
    nonzero: tuple[sp.Expr, ...] = ()
    requires: tuple[sp.Basic, ...] = ()
    defined: tuple[sp.Basic, ...] = ()
    method: str = "linear"
