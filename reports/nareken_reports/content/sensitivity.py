"""Two-way grids, tornado charts and goal seeks, as pieces of a report."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from nareken_numeric import sensitivity
from nareken_numeric.goal_seek import goal_seek
from nareken_reports import blocks
from nareken_reports.blocks import Math, Numbers, Plot, Text
from nareken_reports.content.notation import DIGITS, Notation, decimal
from nareken_reports.language import own, phrase, tex_with_mark, words
from nareken_symbolic.check.time_limits import optional
from nareken_symbolic.core.claims import Settings
from nareken_symbolic.core.exhibits import GoalSeek, Tornado, TwoWayTable
from nareken_symbolic.core.system import System


def calibrated(system: System, at: Settings) -> System:
    return replace(system, calibration=tuple({**system.settings, **dict(at)}.items()))


def two_way_table(table: TwoWayTable, notation: Notation) -> blocks.Table:
    system, rows, columns = calibrated(notation.system, table.at), table.rows, table.columns
    found = optional("a grid", partial(sensitivity.grid, system, table.of, rows, columns))
    cells, width = aligned(found.values.ravel()), len(columns.values)
    header = ((notation.math(rows.parameter),), *((Math(decimal(x)),) for x in columns.values))
    body = tuple(
        ((Math(decimal(x)),), *cells[n * width : (n + 1) * width])
        for n, x in enumerate(rows.values)
    )
    return blocks.Table(header, body, "r" * len(header), ((notation.math(columns.parameter),),))


def elasticities(chart: Tornado, notation: Notation) -> sensitivity.Elasticities:
    system = calibrated(notation.system, chart.at)
    return optional(
        "a tornado chart", partial(sensitivity.elasticities, system, chart.of, chart.by)
    )


def elasticity_table(found: sensitivity.Elasticities, notation: Notation) -> blocks.Table:
    titles = (words("Parameter"), words("Value"), words("Derivative"), words("Elasticity"))
    rows = tuple(
        ((notation.math(x),), *((Math(decimal(v, 4)) if math.isfinite(v) else "–",) for v in e[:3]))
        for x, e in found.items()
    )
    return blocks.Table(tuple((title,) for title in titles), rows, "lrrr")


def tornado(found: sensitivity.Elasticities, caption: Text, notation: Notation) -> Plot:
    labels = tuple(
        (
            *_named(x.name, notation),
            " ",
            *phrase("from {} to {}", *(Math(decimal(v, 4)) for v in e[3:5])),
        )
        for x, e in found.items()
    )
    at_low, at_high = np.array([effect[-2:] for effect in found.values()]).T
    drawing = blocks.Tornado(labels, found.level, at_low, at_high)
    return Plot(caption, drawing, (notation.math(found.of),), (), is_wide=True)


def sought(goal: GoalSeek, notation: Notation) -> Text:
    system = calibrated(notation.system, goal.at)
    seek = partial(goal_seek, system, goal.of, float(goal.target), goal.by, goal.within)
    value = Math(decimal(optional("a goal seek", seek)))
    of, by = notation.math(goal.of), notation.math(goal.by)
    return phrase("{} is {} when {} is about {}.", of, Math(decimal(goal.target)), by, value)


def _named(name: str, notation: Notation) -> Text:
    about = own(notation.system.declared[name].about)
    return (f"{about}, " * (0 < len(about) <= 32), notation.name(name))


def aligned(column: Numbers) -> list[Text]:
    """With one number of decimals, enough for the largest to have its digits."""
    finite = column[np.isfinite(column)]
    largest = float(np.abs(finite).max(initial=0)) or 1
    places = max(DIGITS - 2 - math.floor(math.log10(largest)), 0)
    while places and np.allclose(finite.round(places - 1), finite, rtol=1e-12, atol=0):
        places -= 1

    def shown(value: float) -> str:
        keeps_digits = not value or (10.0 ** (1 - places) <= abs(value) and places < 10)
        is_plain = largest < 1e12 and (keeps_digits or value == round(value, places))
        return tex_with_mark(f"{value + 0:.{places}f}") if is_plain else decimal(value, 3)

    return [(Math(shown(v)) if math.isfinite(v) else "–",) for v in column.tolist()]
