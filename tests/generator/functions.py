"""Random quantities as numeric functions, held to the reference interpreter at extreme points.

PYTHONPATH=tests python -m generator.functions [MODELS [SEED]]
"""

import math
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random

import numpy as np
import sympy as sp
from generator.models import drafted, long_recursion
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

import nareken as nk
from nareken_numeric.arrays import defined_in
from nareken_numeric.exports.targets import TARGETS
from nareken_numeric.formulas import Formulas
from nareken_numeric.languages.python import Scalar
from nareken_numeric.lowering.assembly import lower
from nareken_symbolic.audit.arithmetic import CannotTell, NoValue, OutOfSteps, working
from nareken_symbolic.audit.interpreter import state_at
from nareken_symbolic.core.valuations import Valuation

REFUSALS = (nk.NarekenError, TypeError, ValueError)  # the last two are sympy's, as it builds
POINTS, QUANTITIES, STEPS, BITS = 6, 3, 12_000, 200
REALS = (0, 1, -1, 0.5, 2, 2.0**-40, 1 - 2.0**-40, 40, 800, -800)
COUNTS = (0, 1, 2, 4, 180, 400)
OUTSIDE, NO_VALUE = "outside the domain", "no value"


def with_large_numbers(draft):
    """Factorials, binomials and powers, and 1 to an infinite power."""
    x, y, n, k = draft.pick(draft.reals), draft.leaf(), draft.n, draft.k
    weight = draft.pick([1, k, 1 / (k + 1), y])
    return draft.pick(
        [
            sp.Sum(weight * sp.binomial(n, k) * x**k * (1 - x) ** (n - k), (k, 0, n)),
            sp.Sum(weight * sp.exp(-y) * y**k / sp.factorial(k), (k, 0, n)),
            sp.Sum(weight * x**k * y ** (n - k), (k, 0, n)),
            y**n / sp.factorial(n),
            sp.binomial(y, n) * x**n,
            sp.gamma(n + x) / sp.factorial(n),
            (sp.exp(x) - sp.exp(y)) / (sp.exp(x) + sp.exp(y)),
            sp.log(1 + sp.exp(n * y)),
            (1 - (1 + x) ** -n) / x * y,
            ((2**x + (1 + y**2) ** x) / 2) ** (1 / x),
            (1 + x * y) ** (1 / x),
        ]
    )


@st.composite
def cases(draw):
    """A model, some quantities, and points at the ends of its ranges."""
    with suppress(*REFUSALS):
        draft = drafted(draw)
        if not draft.pick(range(3)):
            long_recursion(draft)
        quantities = [draft.quantity(draft.pick([0, 1, 1, 2])) for _ in range(QUANTITIES)]
        large = with_large_numbers(draft)
        quantities.append(draft.pick([large, large, draft.model.derivative(large, draft.reals[0])]))
        system = draft.model.system
        calibration = {x.name: float(system.settings[x.name].value) for x in system.parameters}
        points, random = [calibration], Random(str(quantities))  # Hypothesis repeats itself
        for _ in range(POINTS):
            moved = (system.by_symbol[random.choice(system.parameters)] for _ in range(3))
            points.append(calibration | {v.name: random.choice(_extremes(v)) for v in moved})
        return system, quantities, points
    return None


def _extremes(variable):
    values = COUNTS if variable.integer else REALS
    return [float(x) for x in values if sp.Rational(x) in variable.range]


def reference(system, quantity, point):
    """Its value at each solution, or why it has none; None if the interpreter cannot tell."""
    numbers = {name: sp.Rational(value) for name, value in point.items()}
    valuation = Valuation().with_settings(system.settings).with_numbers(numbers)
    with (
        working(STEPS, BITS, strict=True),
        suppress(CannotTell, OutOfSteps, RecursionError, OverflowError),
    ):
        try:
            states = state_at(system, valuation).solutions()
            found = [float(state.value(quantity).real) for state in states] or OUTSIDE
        except NoValue:
            found = NO_VALUE
        # Its searches miss a root within a hair of an end, and it cannot follow so slow a tail.
        is_endless = sp.Tuple(quantity, *system.definitions.values()).has(sp.oo)
        has_hair = any(0 < abs(x - round(x)) < 1e-9 for x in point.values())
        is_doubtful = is_endless or (system.equations and not isinstance(found, list))
        return None if has_hair and is_doubtful else found
    return None


@dataclass
class Tally:
    """`outcomes` counts the points at which the interpreter gives one finite value."""

    outcomes: Counter = field(default_factory=Counter)
    disagreements: list = field(default_factory=list)
    compared: list = field(default_factory=list)

    @property
    def share_computed(self):
        return self.outcomes["computed"] / self.outcomes.total()

    def add(self, system, quantity, points):
        try:
            program = lower(Formulas.of(system, {"value": quantity})).with_nan_outside()
        except nk.NarekenError:
            return
        rows = np.array([[point[p.name] for p in program.parameters] for point in points])
        expected = [reference(system, quantity, point) for point in points]
        self.compared.append((program, rows, system, quantity, points, expected))
        on_floats = defined_in(Scalar(program).kernel())
        values = []
        for point in points:
            try:
                values.append(on_floats(**point)[0])
            except (ArithmeticError, ValueError):  # lambdify then takes NumPy
                values.append(math.nan)
        self._compare("floats", values, system, quantity, points, expected)

    def run_exports(self, suffix, folder):
        """All functions at once, so that a slow program starts only once."""
        target = TARGETS[suffix]
        jobs = [
            replace(target.job(program, f"f{n}", folder / f"{suffix[1:]}{n}"), points=rows)
            for n, (program, rows, *_) in enumerate(self.compared)
        ]
        for values, (_, _, *case) in zip(target.run(jobs), self.compared, strict=True):
            self._compare(suffix, values[:, 0].tolist(), *case)

    def _compare(self, way, values, system, quantity, points, expected):
        for value, point, wanted in zip(values, points, expected, strict=True):
            is_single = isinstance(wanted, list) and not wanted[1:] and math.isfinite(wanted[0])
            if is_single and way != "floats":
                self.outcomes["computed" if math.isfinite(value) else "nan"] += 1
            if wanted is None or not math.isfinite(value) or _agrees(value, wanted, 1e-8):
                continue
            if not _is_explained(value, system, quantity, point):
                text = f"{way} gives {value} for {wanted}: {quantity} at {point}"
                self.disagreements.append((text, system))


def _agrees(value, wanted, tolerance):
    return isinstance(wanted, list) and any(
        math.isclose(value, exact, rel_tol=tolerance, abs_tol=tolerance) for exact in wanted
    )


def _is_explained(value, system, quantity, point):
    """As a limit at a point with no value, or by the last digits of the inputs."""
    real = [x for x in system.parameters if not x.is_integer]
    wanted = reference(system, quantity, point)
    hair = sp.Rational(1, 10**15) if isinstance(wanted, list) else sp.Rational(1, 10**40)
    near = []
    for sides in np.ndindex(*[2] * len(real)):
        moves = {
            x.name: (2 * side - 1) * hair * n
            for n, (x, side) in enumerate(zip(real, sides, strict=True), 1)
        }
        moved = {
            name: sp.Rational(x) + moves.get(name, 0) * (abs(sp.Rational(x)) or 1)
            for name, x in point.items()
        }
        near.append(reference(system, quantity, moved))
    found = [x for values in near if isinstance(values, list) for x in values]
    if isinstance(wanted, list):
        return bool(found) and min(*found, *wanted) <= value <= max(*found, *wanted)
    return None in near or (bool(found) and all(_agrees(value, [x], 1e-6) for x in found))


def tally(models, start, suffixes, folder):
    found = Tally()

    @seed(start)
    @settings(
        max_examples=models,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(cases())
    def run(case):
        for quantity in case[1] if case else ():
            found.add(case[0], quantity, case[2])

    run()
    for suffix in suffixes:
        found.run_exports(suffix, folder)
    return found


def main(models=500, start=1):
    with tempfile.TemporaryDirectory() as folder:
        found = tally(models, start, [".py"], Path(folder))
    for text, system in found.disagreements:
        print(text, system.definitions, system.equations, system.assumptions, sep="\n    ")
    print(f"{len(found.compared)} functions, {found.share_computed:.1%} of the values computed")
    print(f"{len(found.disagreements)} disagreements")
    return bool(found.disagreements)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
