"""How far the engine and the audit go, and how close is close: every limit and tolerance."""

from fractions import Fraction

# The audit. A step is one part of a formula, evaluated once.
AUDIT_BITS = 64
WITNESS_BITS = (96, 400, 4000)
AUDIT_STEPS = 2_000  # after which no further point is tried
AUDIT_STEPS_AT_MOST = 120_000
AUDIT_STEPS_FOR_FUNCTIONS = 150_000
AUDIT_POINTS = 8  # ordinary ones, after the special ones

# Elaboration
LONG_CHAIN, LONGEST_CHAIN_AS_TYPED = 25, 100  # formulas, beyond which only the last is written
LARGEST_FACTORED = 625  # terms
LONGEST_TIDIED, HIGHEST_TIDIED = 3000, 80  # symbols, and degree
MOST_INSTANCES_WRITTEN_OUT = 6  # of a condition for each value of an index
LONGEST_UNROLLED = 100  # steps of a recurrence
MOST_UNKNOWNS_LOCATED = 60  # in a witness, as a start for the audit's own solving
MOST_CONDITIONS_COMPARED = 12

# Solving
MOST_BALLS_FOR_ROOTS = 3000
SAME_ROOT = Fraction(1, 10**12)  # roots this close, for their size, count as one
