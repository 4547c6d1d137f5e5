"""Impulse responses: the linearised paths after one shock that nobody foresaw."""

from collections.abc import Callable, Sequence

import numpy as np
import sympy as sp

from nareken_symbolic.core.errors import UnsupportedError
from nareken_symbolic.core.limits import DATES_AFTER_A_RESPONSE
from nareken_symbolic.core.paths import Forecast, without_forecasts
from nareken_symbolic.dynamics.determinacy import Linearisation
from nareken_symbolic.dynamics.pencils import Matrix
from nareken_symbolic.dynamics.steady_state import slopes


def responses(
    model: Linearisation,
    number: Callable[[sp.Expr], float],
    quantities: Sequence[sp.Expr],
    shock: str,
    count: int,
) -> list[Matrix]:
    """To a shock of size 1 at date 0. `number` evaluates a coefficient in the steady state."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    calendar, horizon = model.calendar, count + DATES_AFTER_A_RESPONSE
    columns = {name: n for n, name in enumerate(model.levels)}

    def linear(formula: sp.Expr, first: int) -> tuple[sparse.sparray, Matrix]:
        """At each date from `first` on, as a matrix on all values and what the shock adds."""
        blocks = [sparse.csr_array((horizon, horizon)) for _ in columns]
        push = np.zeros(horizon)
        for value, slope in slopes(calendar, without_forecasts(formula), model.levels).items():
            name, offset = calendar.name_of(value), first + (calendar.lead(value) or 0)
            if name in columns:
                blocks[columns[name]] += number(slope) * sparse.eye(horizon, k=offset)
            elif name == shock and offset <= 0:
                push[-offset] += number(slope)
        return sparse.hstack(blocks), push

    rows = []
    for law in calendar.laws:
        # It starts to feel the shock when its forecasts do, or else its latest value.
        dates = {mean.args[1] - calendar.time for mean in law.residual.atoms(Forecast)}
        if len(dates) > 1:
            raise UnsupportedError(f"{law.name!r} has forecasts from several dates")
        leads = dates or [calendar.lead(value) or 0 for value in calendar.values(law.residual)]
        if dates and min(dates) < 0:
            raise UnsupportedError(f"{law.name!r} has a forecast from an earlier date")
        rows.append(linear(law.residual, -int(max(leads))))
    matrix = sparse.vstack([own for own, _ in rows]).tocsc()
    path = spsolve(matrix, -np.concatenate([push for _, push in rows]))
    if not np.all(np.isfinite(path)):
        raise UnsupportedError("its laws do not determine the response")
    shown = (linear(calendar.opened(quantity), 0) for quantity in quantities)
    return [(own @ path + push)[:count] for own, push in shown]
