"""A set of points that can tell signs and give exact points."""

from functools import cached_property

from nareken_symbolic.domains.constraints import Constraints
from nareken_symbolic.domains.sampling import Sampler
from nareken_symbolic.domains.signs import SignFinder


class Domain(Constraints):
    @cached_property
    def finder(self) -> SignFinder:
        return SignFinder(self)

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self)
