"""What a column holds, told from its values."""

from collections.abc import Sequence
from itertools import pairwise

from nareken_numeric.life_tables.vocabulary import Kind
from nareken_symbolic.syntax.reading.grid import looks_numeric

SMALLEST_RADIX = 1000


def kind_of_values(cells: Sequence[str], in_title: Kind | None) -> Kind | None:
    """Probabilities of death end higher than they start; survivors fall from a radix."""
    values = [_roughly(cell) for cell in cells if looks_numeric(cell)]
    if len(values) < 2 or in_title in (Kind.OTHER, Kind.SURVIVAL):
        return in_title
    falls = sum(later < earlier for earlier, later in pairwise(values))
    rises = sum(later > earlier for earlier, later in pairwise(values))
    if falls > 2 * rises and (values[0] in (1, 100) or values[0] >= SMALLEST_RADIX):
        return Kind.SURVIVORS
    are_probabilities = sum(0 <= value <= 1 for value in values) > len(values) / 2
    if in_title is Kind.DEATH or (are_probabilities and (rises > falls or values[-1] == 1)):
        return Kind.DEATH
    return None


def _roughly(cell: str) -> float:
    """The size of a number, with a mark before three last digits read as grouping if it can be."""
    digits = "".join(cell.replace("−", "-").rstrip("%‰").replace("'", "").split())
    whole, *parts = digits.replace(",", ".").split(".")
    is_grouped = whole not in ("", "0", "-0", "1") or len(parts) > 1
    if parts and not (is_grouped and len(parts[-1]) == 3 and len(whole) <= 3):
        parts[-1] = "." + parts[-1]
    return float(whole + "".join(parts)) / {"%": 100, "‰": 1000}.get(cell[-1], 1)
