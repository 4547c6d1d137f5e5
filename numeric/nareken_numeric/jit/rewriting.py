"""What compiled code computes in place of a node, where that is faster."""

from collections.abc import Sequence

from nareken_numeric.graph import Node, horner, whole_power
from nareken_numeric.jit.elementary import EXPANSIONS

SHORTEST_STRAND, MOST_STRANDS = 5, 4


class Rewriting:
    """Gives the parts of a node: its arguments, or the one node that replaces it."""

    def __init__(self) -> None:
        self.replaced: dict[Node, Node] = {}
        self._seen: set[Node] = set()
        self._strand_variables: set[Node] = set()

    def __call__(self, node: Node) -> Sequence[Node]:
        if node not in self._seen:
            self._seen.add(node)
            if node.op in EXPANSIONS:
                self.replaced[node] = EXPANSIONS[node.op](*node.args)
            elif node.op == "muladd" and node.args[1] not in self._strand_variables:
                self._split(node)
        return [self.replaced[node]] if node in self.replaced else node.args

    def _split(self, node: Node) -> None:
        """Each step of Horner's rule waits for the last. Strands in x**2 or x**4 do not."""
        x, inner, coefficients = node.args[1], node, []
        while inner.op == "muladd" and inner.args[1] is x:
            inner, _, coefficient = inner.args
            coefficients.append(coefficient)
        coefficients.append(inner)
        count = min(len(coefficients) // SHORTEST_STRAND, MOST_STRANDS)
        if count > 1:
            power = whole_power(x, count)
            self._strand_variables.add(power)
            strands = [horner(power, coefficients[first::count]) for first in range(count)]
            self.replaced[node] = horner(x, strands)
