"""One table of cases, run through every back end by its real program.

Each case is checked at values that are known in advance, and against mpmath at points of its
domain. A test takes all cases at once, so that a slow program starts only once.
"""

import math
from dataclasses import replace
from functools import cache
from importlib.metadata import entry_points

import numpy as np
import openpyxl
import pytest
import sympy as sp
from python_calamine import CalamineWorkbook

import nareken as nk
from nareken_numeric.arrays import defined_in
from nareken_numeric.exports.accuracy import ROUNDINGS, Sample, relative_errors
from nareken_numeric.exports.counting import PassCounter
from nareken_numeric.exports.rows import LONG_LOOP_ROWS
from nareken_numeric.exports.targets import TARGETS
from nareken_numeric.formulas import Formulas
from nareken_numeric.languages.python import NumPy
from nareken_numeric.lowering.assembly import lower

NAN = math.nan
TOLERANCE = 1e-12
DOMAIN_POINTS = 15
CASES = {}
AWKWARD_TEXT = '=1+1 */ /* ??/ """ \' \\N{x} %{ {0} é\n#error\r\x00\u2028 \\'


def case(build):
    """A case returns its model, its outputs, and pairs of a point and the outputs there."""
    CASES[build.__name__] = build
    return build


@case
def annuity():
    model = nk.Model()
    i = model.parameter("i", "(-1, inf)")
    plain = (1 - (1 + i) ** -30) / i
    guarded = sp.Piecewise((30, sp.Eq(i, 0)), (plain, True))
    known = {1e-12: 29.999999999535, 1e-17: 30, 0: 30, 1: 1 - 2**-30, -1: NAN}
    return model, [plain, guarded], [({"i": i}, [x, x]) for i, x in known.items()]


@case
def growing_annuity():
    model = nk.Model()
    i, g = model.parameters("i g", "(-1, inf)")
    n = model.parameter("n", "[0, 100]")
    model.calibrate(i=0.03, g=0.01, n=30)
    value = (1 - ((1 + g) / (1 + i)) ** n) / (i - g)
    return model, [value], [({"g": 0.03}, [30 / 1.03]), ({"i": 1, "g": 0, "n": 2}, [0.75])]


@case
def endless_sums():
    model = nk.Model()
    v, k = model.parameter("v", "[0, 0.9]"), model.index("k")
    sums = [sp.Sum(v**k, (k, 0, sp.oo)), sp.Sum(v**k / sp.factorial(k), (k, 0, sp.oo))]
    return model, sums, [({"v": 0.5}, [2, math.exp(0.5)])]


@case
def sum_and_product_of_any_length():
    model = nk.Model()
    q, k = model.parameter("q", "[0, 0.1]"), model.index("k")
    n = model.parameter("n", "[0, 9]", integer=True)
    outputs = [sp.Product(1 - q * k, (k, 1, n)), sp.Sum(k**2, (k, 1, n))]
    known = {0: [1, 0], 2: [0.72, 5], 3: [0.504, 14], 2.5: [NAN, NAN], 10: [NAN, NAN]}
    return model, outputs, [({"q": 0.1, "n": n}, values) for n, values in known.items()]


@case
def monthly_payments():
    model = nk.Model()
    n, k = model.parameter("n", "[1, 720]", integer=True), model.index("k")
    return model, [sp.Sum(1 / (k * (k + 1)), (k, 1, n))], [({"n": 720}, [720 / 721])]


@case
def product_inside_a_sum():
    model = nk.Model()
    q, j, k = model.parameter("q", "[0, 0.1]"), model.index("j"), model.index("k")
    n = model.parameter("n", "[0, 9]", integer=True)
    value = sp.Sum(sp.Product(1 - q * j, (j, 1, k)), (k, 0, n))
    return model, [value], [({"q": 0.1, "n": 3}, [1 + 0.9 + 0.72 + 0.504])]


@case
def whole_numbers_and_signs():
    model = nk.Model()
    x, n = model.parameter("x", "[-1e6, 1e6]"), model.parameter("n", "[1, 9]", integer=True)
    outputs = [10**20 * x, 12 / n, -(x**2), x**n, sp.Integer(7), x]
    known = [
        ({"x": 1, "n": 5}, [1e20, 2.4, -1, 1, 7, 1]),
        ({"x": 3, "n": 2}, [3e20, 6, -9, 9, 7, 3]),
        ({"x": -2, "n": 3}, [-2e20, 4, -4, -8, 7, -2]),
    ]
    return model, outputs, known


@case
def values_that_are_not_real():
    model = nk.Model()
    x = model.parameter("x", "[-8, 8]")
    outputs = [
        x ** sp.Rational(1, 3),
        sp.sqrt(x),
        sp.log(1 + x),
        sp.asin(x / 2),
        sp.Max(sp.sqrt(x), 1),
        sp.Piecewise((1, sp.sqrt(x) > 1), (0, True)),
    ]
    at_8 = [2, math.sqrt(8), math.log(9), NAN, math.sqrt(8), 1]
    return model, outputs, [({"x": -8}, [NAN] * 6), ({"x": 8}, at_8)]


@case
def powers_at_zero_and_beyond_the_doubles():
    model = nk.Model()
    x, y = model.parameter("x", "[0, 2]"), model.parameter("y", "[0, 900]")
    known = [({"x": 0, "y": 0}, [1, 1]), ({"x": 0, "y": 1}, [0, 1 / math.e])]
    return model, [x**y, sp.exp(-y)], [*known, ({"x": 0.1, "y": 900}, [0, 0])]


@case
def library_functions():
    model = nk.Model()
    x = model.parameter("x", "[-0.9, 0.9]")
    names = "sin cos tan asin acos atan sinh cosh tanh erf erfc"
    outputs = [getattr(sp, name)(x) for name in names.split()]
    outputs += [sp.gamma(x + 1), sp.loggamma(x + 4), sp.exp(x) - 1, sp.log(1 + x)]
    outputs += [sp.floor(2 * x), sp.Abs(x), sp.Min(x, 0)]
    values = [getattr(math, name)(-0.5) for name in names.split()]
    values += [math.sqrt(math.pi), math.lgamma(3.5), math.expm1(-0.5), -math.log(2), -1, 0.5, -0.5]
    return model, outputs, [({"x": -0.5}, values)]


@case
def life_table():
    model = nk.Model()
    l, k = model.function("l"), model.index("k")
    v, x = model.parameter("v", "(0, 1]"), model.parameter("x", "[59, 99]", integer=True)
    model.calibrate(l={60 + age: 1000 - 25 * age for age in range(41)}, v=0.5, x=65)
    value = sp.Sum(v**k * l(x + k) / l(x), (k, 0, 100 - x))
    known = [({"x": 98}, [1.25, 50]), ({"x": 60, "v": 1}, [20.5, 1000]), ({"x": 59}, [NAN, NAN])]
    return model, [value, l(x)], known


@case
def cohorts_on_a_table():
    model = nk.Model()
    x = model.parameter("x", "[60, 62]", integer=True)
    nk.Life(model, model.parameter("i", "[0, 1]"))
    model.calibrate(l=nk.LifeTable.from_survivors([8, 4, 2, 1], first_age=60), i=1, x=61)
    model.define("price", r"-v^2 + \ddot a_x", of=x)
    mean = model.unknown("mean")
    model.equation("pooling", "3 mean = sum(price(y), y = 60..62)")
    prices = [85 / 64 - 1 / 4, 21 / 16 - 1 / 4, 1]
    return model, [mean, "price(x)", "A_x"], [({}, [sum(prices) / 3, prices[1], 11 / 32])]


@case
def market():
    model = nk.Model()
    a, b, d = model.parameters("a b d", "(0, inf)")
    t, (p, x) = model.parameter("t", "[0, inf)"), model.unknowns("p x")
    model.equation("demand", sp.Eq(x, a - b * p))
    model.equation("supply", sp.Eq(x, d * (p - t)))
    model.assume(a > b * t)
    model.calibrate(a=10, b=1, d=2, t=1.5)
    return model, [p, model.define("R", t * x)], [({}, [13 / 3, 8.5]), ({"t": 10}, [NAN, NAN])]


@case
def root():
    model = nk.Model()
    c, v = model.parameter("c", "(0, inf)"), model.unknown("v", "(0, inf)")
    model.equation("quintic", sp.Eq(v**5 + v**2 + v, c))
    return model, [v], [({"c": 3}, [1]), ({"c": 38}, [2]), ({"c": 0.78125}, [0.5])]


@case
def several_roots():
    model = nk.Model()
    c, v = model.parameter("c"), model.unknown("v")
    model.equation("quintic", sp.Eq(v**5 - 5 * v, c))
    return model, [v], [({"c": 22}, [2]), ({"c": 1}, [NAN])]


@case
def sum_inside_a_root():
    model = nk.Model()
    price, k = model.parameter("price", "[0.5, 50]"), model.index("k")
    n, v = model.parameter("n", "[1, 12]", integer=True), model.unknown("v", "(0, inf)")
    model.equation("yield", sp.Eq(sp.Sum(v**k / k, (k, 1, n)), price))
    return model, [v], [({"price": 4, "n": 2}, [2]), ({"price": 11 / 6, "n": 3}, [1])]


@case
def two_roots_at_once():
    model = nk.Model()
    a, (x, y) = model.parameter("a", "[2, 9]"), model.unknowns("x y", "(0, inf)")
    model.equation("first", sp.Eq(x**5 + x + y + sp.log(y), a))
    model.equation("second", sp.Eq(y**5 + y, x + sp.exp(x - 1)))
    return model, [x, y], [({"a": 3}, [1, 1])]


@case
def large_counts():
    model = nk.Model()
    mean, p = model.parameter("mean", "(0, 400]"), model.parameter("p", "[0, 1]")
    n = model.parameter("n", "[0, 400]", integer=True)
    poisson = sp.exp(-mean) * mean**n / sp.factorial(n)
    even = sp.binomial(2 * n, n) * p**n * (1 - p) ** n
    values = [math.exp(200 * math.log(170) - 170 - math.lgamma(201)), math.comb(400, 200) / 4**200]
    return model, [poisson, even], [({"mean": 170, "n": 200, "p": 0.5}, values)]


@case
def dense_system():
    model = nk.Model()
    d, x = model.parameter("d", "[1, 9]"), model.unknowns(" ".join(f"x{n}" for n in range(18)))
    for row in range(18):
        others = sum((row * column % 5 + 1) * (y - x[row]) for column, y in enumerate(x)) / 100
        model.equation(str(row), sp.Eq(d * x[row] - others, 1))
    return model, [x[0], x[-1]], [({"d": 4}, [0.25, 0.25])]


@case
def awkward_names_and_text():
    model = nk.Model(AWKWARD_TEXT)
    names = (
        "lambda gamma T R1 r R c t1 t_1 α alpha if in end function double exp NAN Inf NA TRUE "
        "np list result given status total _hidden pi rate N"
    )
    symbols = model.parameters(names, "(0, inf)", about=AWKWARD_TEXT)
    model.parameter("unused", "(0, 1)")
    model.calibrate({symbol: number for number, symbol in enumerate(symbols, 1)})
    squares = model.define("for", sum(n * x for n, x in enumerate(symbols, 1)), about=AWKWARD_TEXT)
    outputs = {
        "for": squares,
        "r": model["r"] / model["R"],
        AWKWARD_TEXT: sp.gamma(model["gamma"]) * sp.exp(model["exp"] - 17),
    }
    return model, outputs, [({}, [31 * 32 * 63 / 6, 5 / 6, 1])]


@case
def no_parameters():
    return nk.Model(), [sp.pi], []


class Trial:
    """The points of a case, the known ones first, and the right outputs at each."""

    def __init__(self, name, system, outputs, known=()):
        self.name, self.known = name, len(known)
        formulas = Formulas.of(system, outputs)
        self.program = lower(formulas)
        has_matrix = "solve" in self.program.operations
        self.for_spreadsheets = lower(formulas, has_matrices=False) if has_matrix else self.program
        self.sample = Sample(formulas, self.program, DOMAIN_POINTS)
        drawn, exact = self.sample.points, self.sample.exact
        assert np.isfinite(exact).any(axis=0).all(), name
        parameters = self.program.parameters
        stated = [[point.get(p.name, p.default) for p in parameters] for point, _ in known]
        self.points = np.array([*stated, *drawn], dtype=float)
        self.expected = np.array([*(values for _, values in known), *exact], dtype=float)

    def faults(self, computed, most_passes):
        assert computed.shape == self.expected.shape, self.name
        errors = relative_errors(computed, self.expected)
        is_off = ~(errors <= TOLERANCE) & (np.isfinite(computed) | np.isfinite(self.expected))
        return [
            f"{self.name}, {self.program.outputs[column].name} at {self.points[row].tolist()}: "
            f"{computed[row, column]} for {self.expected[row, column]}"
            for row, column in np.argwhere(is_off)
            if row < self.known or not self._is_beyond_doubles(row, column, computed, errors)
            if not (np.isnan(computed[row]).all() and self._passes(row) > most_passes)
        ]

    def _passes(self, row):
        return max(PassCounter(self.program)(self.points[row], 10**6).values(), default=0)

    def _is_beyond_doubles(self, row, column, computed, errors):
        """Overflow or underflow may cost the value; near a zero, rounded inputs cost digits."""
        point = self.points[row]
        if np.isfinite(computed[row, column]):
            inherent = ROUNDINGS * self.sample.sensitivity(point.tolist())[column]
            return errors[row, column] <= TOLERANCE + inherent
        flows = []
        with np.errstate(
            all="ignore", over="call", under="call", call=lambda *_: flows.append(True)
        ):
            defined_in(NumPy(self.program).kernel(), _require=lambda *_: None)(*point)
        return bool(flows)


@cache
def trials():
    built = {name: build() for name, build in CASES.items()}
    found = [Trial(name, model.system, *rest) for name, (model, *rest) in built.items()]
    for entry in entry_points(group="nareken.papers"):
        for name, offered in entry.load().paper.outputs.items():
            found.append(Trial(f"{entry.name} {name}", offered.system, offered.quantities))
    return found


def assert_right(results, most_passes):
    faults = [fault for trial, computed in results for fault in trial.faults(computed, most_passes)]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("suffix", "needs"),
    [(".py", None), (".so", "gcc"), (".r", "Rscript"), (".m", "octave-cli"), (".xlsx", "soffice")],
)
def test_every_case_in_every_language(suffix, needs, program, tmp_path, monkeypatch):
    if needs:
        program(needs)
    monkeypatch.setenv("CC", "gcc -Wall -Wextra -Wshadow -pedantic -Werror")
    target = TARGETS[suffix]
    jobs = []
    for trial in trials():
        lowered = trial.program if target.has_matrices else trial.for_spreadsheets
        job = target.job(lowered, trial.name, tmp_path / trial.name)
        jobs.append(replace(job, points=trial.points))
    most_passes = LONG_LOOP_ROWS if suffix == ".xlsx" else math.inf  # it refuses a longer sum
    assert_right(zip(trials(), target.run(jobs), strict=True), most_passes)


def test_a_workbook_stores_the_values_of_its_formulas(tmp_path):
    """At the first known point, without any spreadsheet program."""
    for trial in (trial for trial in trials() if trial.known):
        program = trial.for_spreadsheets
        there = zip(program.parameters, trial.points[0].tolist(), strict=True)
        program = replace(program, parameters=tuple(replace(p, default=x) for p, x in there))
        job = TARGETS[".xlsx"].job(program, "stored", tmp_path)
        page = CalamineWorkbook.from_path(job.file).get_sheet_by_name("Model").to_python()
        stored = {name: value for name, value, *_ in page}
        found = [stored[name] if stored[name] != "" else NAN for name in job.printer.fields]
        assert found == pytest.approx(trial.expected[0].tolist(), rel=1e-9, nan_ok=True), trial.name


def test_a_workbook_on_a_table_has_a_row_for_each_age(tmp_path):
    (trial,) = (trial for trial in trials() if trial.name == "cohorts_on_a_table")
    book = openpyxl.load_workbook(TARGETS[".xlsx"].job(trial.program, "ages", tmp_path).file)
    _, headings, *rows = book["By_y"].values
    assert [row[0] for row in rows] == [60, 61, 62]
    assert rows[0][headings.index("price(y)")] == "=D3-(v^2)"
    assert headings[3] == "ä_y"
