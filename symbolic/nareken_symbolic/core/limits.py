"""How far the engine and the audit go, and how close is close: every limit and tolerance."""

from fractions import Fraction

# The audit. A step is one part of a formula, evaluated once.
AUDIT_BITS = 64
WITNESS_BITS = (96, 400, 4000)
AUDIT_STEPS = 2_000  # after which no further point is tried
AUDIT_STEPS_AT_MOST = 120_000
AUDIT_STEPS_FOR_FUNCTIONS = 150_000
LARGEST_BLOCK_SOLVED_AGAIN = 20  # unknowns; of more, a given solution is put into the equations
AUDIT_DATES, AUDIT_LATEST_DATE = 3, 30  # of a claim on paths
AUDIT_POINTS = 8  # ordinary ones, after the special ones

# Explaining a refutation, in the audit's steps
STEPS_FOR_A_WITNESS = 250_000
STEPS_FOR_A_REPAIR = 100_000

# Elaboration
LONG_CHAIN, LONGEST_CHAIN_AS_TYPED = 25, 100  # formulas, beyond which only the last is written
LARGEST_FACTORED = 625  # terms
LONGEST_TIDIED, HIGHEST_TIDIED = 3000, 80  # symbols, and degree
MOST_INSTANCES_WRITTEN_OUT = 6  # of a condition for each value of an index
LONGEST_UNROLLED = 100  # steps of a recurrence
MOST_UNKNOWNS_LOCATED = 60  # in a witness, as a start for the audit's own solving
MOST_CONDITIONS_COMPARED = 12
MOST_OUTCOMES_RANKED = 64  # for a quantile

# Simulating a number
DRAWS, BATCHES = 1_000_000, 20
DRAWS_ON_PATHS = 10_000_000  # paths times dates
MOST_EXACT_DRAWS = (2, 8)  # normal or discrete; a number over more of them is simulated

# Large models. Beyond these a closed form is slow to find, and its terms cancel.
LONGEST_CLOSED_CHAIN = 12  # formulas that build on each other
LARGEST_CLOSED_FORM = 2000  # symbols and numbers, with all earlier formulas put in
LARGEST_CLOSED_BLOCK, LARGEST_CLOSED_LINEAR_BLOCK = 40, 20  # uses of an unknown in an equation

# Solving at a point
POINT_BITS = (192, 1024, 8192, 32768)  # a ball may widen with each step of a recursion
MOST_BOXES = 400  # in the proof that a root is the only one
MOST_INTERVALS = 300_000  # for parts of formulas, in all those boxes together

# Matrices of any size
LONGEST_MATRIX_PRODUCT, MOST_MATRIX_RULES = 8, 120  # factors, and rules drawn from equations

# Solving
POINTS_COUNTED = 24  # at which the solutions are counted, in search of a witness
MOST_BALLS_FOR_ROOTS = 3000
SAME_ROOT = Fraction(1, 10**12)  # roots this close, for their size, count as one

# Arithmetic
MOST_EXACT_BITS = 20_000
PRECISIONS = (128, 512, 4096)
MOST_TERMS_AT_A_POINT = 200_000
MOST_TERMS_OF_A_TAIL, TERMS_BETWEEN_BOUNDS = 800, 16
INTERVAL_BITS = 96
LARGEST_EXPONENT = 2000
MOST_QUADRATURE_BITS, SPARE_QUADRATURE_BITS = 512, 80
MOST_DOUBLINGS_OF_A_TAIL = 24
QUADRATURE_POINTS_PER_TERM = 3

# The normal form
LARGEST_PRIME = 10**4
HIGH_POWER = 7
HIGHEST_DEGREE_EXPANDED = 3000
MOST_FACTORIAL_STEPS = 12

# Sums, integrals and limits
MOST_TERMS_WRITTEN_OUT = 130
MOST_BASIC_TERMS = 500
MOST_TERMS_SKIPPED = 10
LONGEST_INTEGRAND = 14  # sympy can take minutes over a longer term
DEEPEST_ISOLATION = 6
MOST_CANCELLATIONS = 40
MOST_PARTS_OF_A_LIMIT = 600
HIGHEST_TAYLOR_ORDER = 8
MOST_SPLITS_OF_A_LIMIT = 5

# Roots
ROOT_BITS = 256
ROOT_RADIUS = 2.0**-160
BISECTIONS = 12
NEWTON_STEPS = 60
LARGEST_PLAIN_DENOMINATOR = 10**9
ROOT_DIGITS = 45

# Points of a domain
LONGEST_HORIZON = 2000
MANY_EQUATIONS = 3
FEW_EQUATIONS = 4
MOST_TERMS_IN_A_SAMPLE = 1200
TRIES_PER_POINT = 6
TRIES_BEFORE_CURVES = 8  # for the values of an unspecified function
TRIES_BEFORE_SOLVER = 40
MOST_POINTS_PER_TRY = 8
MOST_STEPS_OF_A_RECURRENCE = 30
MOST_INSTANCES = 400
FIRST_POINTS = 16
MOST_FOR_A_DEEP_CLASH, MOST_TO_THIN_OUT = 7, 40  # limitations
POINTS_FOR_A_FLAT_POLE = 30
NUDGE = 10**6

# Signs, and z3
POINTS_FOR_A_SIGN = 8
MOST_FACTS_FOR_A_SIGN = 60
LARGEST_FACTOR_FOR_SOLVER = 2000
MOST_POLYNOMIAL_TERMS = 3000
HIGHEST_DEGREE_FOR_SOLVER = 200
BOUND_DECIMALS = 10**15
MOST_POWERS_PAIRED = 8

# The search for a counterexample
FEW_POINTS, MANY_POINTS = 16, 400
FIRST_HORIZONS = 3
MOST_VARIABLES_FOR_SOLVER = 16  # variables at one horizon
MOST_CANDIDATES = 6
LONG_HORIZONS = (7, 12, 25)
SHORT_HORIZON = 5
MOST_HORIZONS = 24
MOST_EQUATIONS_AT_A_HORIZON = 7
MOST_COMBINED_HORIZONS = 5000
LONGEST_HORIZON_WRITTEN_OUT = 125
POINTS_AT_A_GLANCE = 12
LONGEST_EDGE = 60
CLIMBS, CLIMB_STEPS = 3, 150
FAR_LENGTHS = (2500, 15_000)
EXTREME_DIGITS = (20, 60, 500)
MOST_CENTRES = 6
PLAIN_TRIES = 7
MOST_PLAINER = 40
MOST_EDGES, EDGE_POINTS, MOST_TIED = 24, 6, 6
PLAIN_DENOMINATORS = (10, 1000, 10**6)
NEAR_TIE = 1e-11
LARGEST_EXTREME_EXPONENT = 200
MOST_TRIAL_FUNCTIONS = 12

# Methods of proof
MOST_NESTED_GOALS = 14
BISECTION_WORK = 60_000
MOST_VARIABLES_BISECTED = 6
DEEPEST_BISECTION = 45
MOST_VALUES_ENUMERATED = 130
MOST_ALTERNATIVES = 4
MOST_BASE_CASES = 3
HIGHEST_POWER_FROM_LOGARITHMS = 12
MOST_POWERS_COMPARED = 6  # with the facts that they are compared under
MOST_FACTS_IN_LOGARITHMS = 6
MOST_MONOTONE_ATTEMPTS = 6
MOST_LIMITS_AS_A_START = 24
MOST_TERMS_PAIRED = 12
MOST_JOINING_TERMS = 12

# Closed forms
HIGHEST_PLAIN_POWER = 4
LONGEST_DEFINITION_BOUNDED = 60
MOST_PIVOT_RETRIES = 4
MOST_PIVOTS = 3
MOST_BRANCHES = 256
FEW_VARIABLES = 40
LONGEST_EQUATION_WRITTEN_OUT = 60

# Verdicts on numbers
NUMBER_DIGITS = 100
TIE_DIGITS = NUMBER_DIGITS - 10  # an irrational way to write a tie counts as one
SHOWN_DIGITS = 20  # of an irrational value in a result
ROUNDING_HALVINGS = 60
STANDARD_ERRORS = 3

# Dynare files
MACRO_LINES, MACRO_STEPS = 200_000, 2_000_000
MANY_EQUATIONS = 50  # beyond which determinacy gets a second for each
LONGEST_LEAD = 1000
NEAR = Fraction(1, 10**6)  # of a parameter's size: the box in which a steady state is proved
NO_RESIDUAL = Fraction(1, 10**30)  # of the size of an equation's sides
ACCEPTED_RESIDUAL = 6e-6  # about Dynare's own tolerance
LOCAL_SIGN_SECONDS, MOST_SIGNS_ON_RANGES = 2, 100  # for each cell of a table, and cells

# Paths
MOST_LINEAR_FUNCTIONS = 10
MOST_STEPS_ITERATED, MOST_TERMS_ITERATED = 1000, 3000
LATEST_DATE_UNROLLED_FIRST = (
    12,
    3,
)  # without and with shocks: up to this date, unrolling comes first
HIGHEST_POWER_FORECAST = 8
DATES_AFTER_A_RESPONSE = 1000  # after which the paths are taken to be back at rest
ON_THE_CIRCLE = 1e-9
SINGULAR_RANK = 1e-9
HIGHEST_DEGREE_COUNTED = 4
HIGHEST_DEGREE_ON_ONE_SIDE = 6
MOST_PATHS = 25
LONGEST_CONSTANT = 200  # a longer closed form keeps its name
MOST_CONSTANTS_SOLVED = 30
DATES_FOLLOWED, DATES_OF_A_TAIL = 3000, 40
SETTLED_GROWTH = 1e-9
CONVERGENCE_HORIZONS = (200, 2000)
LATEST_DATE = 5000
LONGEST_LAW_AS_WRITTEN = 40  # a formula beyond this is simplified
LONGEST_LAW_ISOLATED, LONGEST_LAW = 70, 3000
MOST_DATES_IN_A_WINDOW = 200
MOST_POINTS_FOR_PATHS = 6
DATES_TRIED = (0, 1, 2, 3, 5, 10, 20, 50)
CLEAR_GAP = 1e-6  # relative to the terms; the paths are right to about 1e-9
DEEPEST_INDUCTION = 4
EARLY_DATES = 3
MOST_STARTS = 9
