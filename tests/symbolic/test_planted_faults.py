"""With a fault planted in the engine, it proves a false claim. The audit has to stop each."""

import gc
import multiprocessing
import sys
from dataclasses import replace
from functools import _lru_cache_wrapper

import pytest
import sympy as sp
from sympy import Eq, Integral, Sum, oo

import nareken as nk
from nareken_symbolic.algebra import balls, calculus, facts, intervals, normal, obligations
from nareken_symbolic.analysis import expectations, integrals, limits, summing, sums
from nareken_symbolic.analysis.convergence import ratio_test
from nareken_symbolic.check.judge import judge
from nareken_symbolic.core.primitives import PRIMITIVES
from nareken_symbolic.domains import smt
from nareken_symbolic.elaborate.elaborator import Elaborator
from nareken_symbolic.solve import block, first_order
from nareken_symbolic.solve.solver import solve

FAULTS = {}


def fault(plant):
    """The function plants the fault, and states the false claim that it makes provable."""
    FAULTS[plant.__name__] = plant
    return plant


def swap(function, faulty):
    """In every module that has imported it. `faulty` gets the right function first."""
    for module in [m for name, m in sys.modules.items() if name.startswith("nareken_symbolic")]:
        for name, value in list(vars(module).items()):
            if value is function:
                setattr(module, name, lambda *args, **named: faulty(function, *args, **named))


def override(kind, name, faulty):
    right = getattr(kind, name)
    setattr(kind, name, lambda *args: faulty(right, *args))


def change_row(function, **fields):
    PRIMITIVES[function] = replace(PRIMITIVES[function], **fields)


class Bench:
    def __init__(self):
        self.model = model = nk.Model()
        self.a, self.v = model.parameter("a", "(0, inf)"), model.parameter("v", "(0, 1)")
        self.z, self.w = model.parameter("z"), model.parameter("w", "[0, 1]")
        self.n, self.k = model.parameter("n", "[1, inf)", integer=True), model.index("k")
        self.paper = nk.Paper("Planted", decimal=".")
        self.claims = self.paper.section("Planted", model)


@fault
def sign_in_the_power_rule(b):
    swap(calculus._of_power, lambda right, *args: -right(*args))
    b.claims.sign("x", b.a**3, b.a, "-")


@fault
def slope_of_a_logarithm(b):
    change_row(sp.log, slope=lambda x: x)
    b.claims.formula("x", b.model.derivative(sp.log(b.a), b.a), b.a)


@fault
def slope_of_a_cosine(b):
    change_row(sp.cos, slope=sp.sin)
    b.claims.formula("x", b.model.derivative(sp.cos(b.z), b.z), sp.sin(b.z))


@fault
def leibniz_without_the_moving_end(b):
    swap(calculus._of_integral, lambda *_: sp.S.Zero)
    b.claims.sign("x", Integral(b.model.function("f", "(0, inf)")(b.z), (b.z, 0, b.a)), b.a, "0")


@fault
def sign_in_the_implicit_function_theorem(b):
    swap(calculus.implicit_rates, lambda right, *a: {x: -rate for x, rate in right(*a).items()})
    b.model.equation("root", Eq((x := b.model.unknown("x")) + sp.exp(x), b.a))
    b.claims.sign("x", x, b.a, "-")


@fault
def dropped_pole(b):
    swap(obligations._of_power, lambda right, *args: (right(*args)[0], facts.TRUE))
    b.claims.holds("x", sp.Ge((b.z - b.a) ** -2, 0, evaluate=False))


@fault
def root_of_a_negative_number(b):
    swap(obligations._of_power, lambda right, *args: (facts.TRUE, right(*args)[1]))
    b.claims.holds("x", sp.sqrt(b.a - 1) >= 0)


@fault
def logarithm_of_a_negative_number(b):
    change_row(sp.log, real=lambda _: sp.true)
    b.claims.holds("x", sp.Ge(sp.log(b.a - 1) ** 2, 0, evaluate=False))


@fault
def terms_of_a_sum_need_nothing(b):
    override(obligations.Obligations, "for_all", lambda *_: obligations.NONE)
    b.claims.holds("x", sp.Ge(Sum(sp.sqrt(b.a - b.k), (b.k, 1, b.n)), 0, evaluate=False))


@fault
def lost_branch(b):
    override(block.BlockSolver, "solutions", lambda right, *args: right(*args)[:1])
    b.model.equation("square", Eq((x := b.model.unknown("x")) ** 2, b.a))
    b.claims.holds("x", x * nk.solve(b.model)[x].subs(b.a, 1) > 0)


@fault
def sum_that_is_off_by_one(b):
    swap(summing.finite_sum, lambda right, t, ends, *a: right(t, (*ends[:2], ends[2] - 1), *a))
    b.claims.formula("x", Sum(b.k, (b.k, 1, b.n)), b.n * (b.n - 1) / 2)


@fault
def endless_sum_that_starts_late(b):
    swap(
        summing.geometric_tail, lambda right, degree, ratio, start: right(degree, ratio, start + 1)
    )
    b.claims.formula("x", Sum(b.v**b.k, (b.k, 0, oo)), b.v / (1 - b.v))


@fault
def empty_sum_that_is_not_zero(b):
    override(sums.ClosedForms, "_unless_empty", lambda _, self, value, *ends: value)
    b.claims.formula("x", Sum(b.a * b.k, (b.k, 3, b.n)), b.a * (b.n * (b.n + 1) / 2 - 3))


@fault
def divergence_goes_unnoticed(b):
    swap(ratio_test, lambda *_: facts.TRUE)
    b.claims.formula("x", Sum((1 + b.a) ** b.k, (b.k, 0, oo)), -1 / b.a)


@fault
def lognormal_mean_without_the_variance(b):
    swap(
        expectations.normal_moment,
        lambda right, law, *a: right(replace(law, deviation=sp.S.Zero), *a),
    )
    e = b.model.shock("e", mean=b.z, deviation=b.v, normal=True)
    b.claims.formula("x", b.model.expectation(sp.exp(e)), sp.exp(b.z))


@fault
def mean_of_a_square_as_square_of_the_mean(b):
    def at_the_mean(_, averaging, term, shock):
        return term.subs(shock, averaging.laws[shock].mean)

    override(expectations.Averaging, "_of_term", at_the_mean)
    b.claims.formula(
        "x", b.model.expectation(b.model.shock("e", mean=b.z, deviation=1) ** 2), b.z**2
    )


@fault
def doubled_integral(b):
    override(integrals.Integrator, "integral", lambda right, *args: 2 * right(*args))
    b.claims.formula("x", Integral(sp.exp(-b.a * b.z), (b.z, 0, oo)), 2 / b.a)


@fault
def wrong_limit(b):
    override(limits.Asymptotics, "limit", lambda right, *args: right(*args) + 1)
    b.claims.limit("x", b.v * b.a / (1 + b.a), b.a, oo, b.v + 1)


@fault
def every_error_is_small(b):
    override(limits.Asymptotics, "is_smaller", lambda *_: True)
    b.claims.approximation("x", sp.log(1 + b.v), b.v, small=[b.v], order=2)


@fault
def cases_of_a_maximum_swapped(b):
    change_row(sp.Max, pieces=PRIMITIVES[sp.Min].pieces)
    b.claims.formula("x", sp.Max(b.z, b.a), sp.Min(b.z, b.a))


@fault
def root_of_a_square_loses_its_sign(b):
    swap(normal._absolute, lambda _, value, __: value)
    change_row(sp.Abs, pieces=lambda x: [(x, sp.true)])
    b.claims.formula("x", sp.Abs(b.z), b.z)


@fault
def closed_end_taken_as_open(b):
    right = intervals.Interval.of
    intervals.Interval.of = lambda bounds: right(bounds)._replace(low_open=True)
    b.claims.holds("x", b.w * b.a > 0)


@fault
def solver_that_always_agrees(b):
    swap(smt._answer, lambda *_: ("unsat", {}))
    swap(balls.sign, lambda *_: 1)
    b.claims.holds("x", b.a**2 + 1 > 3 * b.a * b.v)


@fault
def other_parameters_are_ignored(b):
    override(Elaborator, "_moves", lambda right, *args: {x: x for x in right(*args)})
    b.claims.formula("x", b.model.at(b.a**2, {b.a: 2 * b.a}), b.a**2)


@fault
def wrong_first_order_condition(b):
    swap(first_order._slope, lambda right, *args: right(*args) - 1)
    b.model.maximise("firm", b.a * (x := b.model.unknown("x")) - x**2 / 2, x)
    b.claims.formula("x", x, b.a - 1)


@fault
def wrong_value_of_a_function(b):
    swap(balls.applied, lambda right, *args: right(*args) * 2)
    b.claims.number("x", sp.log(b.a), "1.39", at={b.a: 2})


@fault
def local_maximum_taken_as_global(b):
    swap(facts.as_fact, lambda right, r, *a: facts.TRUE if r.has(b.z**3) else right(r, *a))
    b.claims.maximum("x", b.z**3 - 3 * b.z, b.z, -1)


def _outcome(name):
    for cached in (x for x in gc.get_objects() if type(x) is _lru_cache_wrapper):
        if cached.__module__.startswith("nareken_symbolic"):
            cached.cache_clear()
    FAULTS[name](bench := Bench())
    result = judge(solve(bench.model.system), bench.claims.claims[0], lambda _: None)
    return str(result.verdict), result.reason


@pytest.mark.skipif(sys.platform != "linux", reason="a fault is planted in a forked process")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", FAULTS)
def test_the_audit_stops_the_proof(name):
    context = multiprocessing.get_context("fork")
    mine, theirs = context.Pipe()
    process = context.Process(target=lambda: theirs.send(_outcome(name)), daemon=True)
    process.start()
    theirs.close()
    verdict, reason = mine.recv()
    process.join()
    assert verdict == "undecided"
    assert reason.startswith("a fault in nareken: it came out as proved")
