"""Six pension contracts: sharing risk among existing members, and with future ones.

`economy` and `contracts` hold the primitives. Each `part_` module states what that part of the
article says. `Comparison` simulates the contracts with your own parameters.
"""

from . import part_1_allocation, part_2_buffers, part_3_welfare, part_4_simulation  # noqa: F401
from .baseline import fit_rate
from .comparison import Comparison
from .contracts import equal_effect, reserve, smoothing
from .simulation import Ser, Wvp
from .title import paper

__all__ = ["Comparison", "Ser", "Wvp", "fit_rate", "paper"]

paper.offer("allocation", equal_effect, ["x", "V_new"])
paper.offer("smoothing", smoothing, ["g"])
paper.offer("reserve", reserve, {"tax": "tax(0)", "S_next": "K_1"})
