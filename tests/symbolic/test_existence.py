"""Whether a model has a solution, and whether it has just one."""

import pytest

import nareken as nk


def solvable(model, equation, bounds=None):
    model.unknown("x", bounds)
    model.equation("only", equation)
    return model.solvable(), model.solvable(unique=True)


def test_at_the_pole_of_a_closed_form(model, claims, decide):
    model.parameters("a b")
    some, one = solvable(model, "a x = b")
    claims.iff("some", some, "a != 0 or b = 0")
    claims.iff("one", one, "a != 0")
    claims.iff("false-misses-the-pole", some, "a != 0")
    claims.possible("none", ~some)
    claims.holds("on-the-unknown", "a x = b", given=some)
    assert set(decide()["false-misses-the-pole"].witness.values()) == {0}


def test_a_double_root_is_one_solution(model, claims, decide):
    model.parameters("a b")
    some, one = solvable(model, "x^2 + a x + b = 0")
    claims.iff("some", some, "a^2 >= 4 b")
    claims.iff("false-strictly", some, "a^2 > 4 b")
    claims.iff("one", one, "a^2 = 4 b")
    claims.holds("calibrated", some, at={"a": 3, "b": 1})
    assert all(result.audit.points for result in decide().values())


@pytest.mark.parametrize(("bounds", "id"), [("(0, inf)", "unique"), ("[0, inf)", "false-unique")])
def test_the_trivial_steady_state_counts(model, claims, decide, bounds, id):
    model.parameters("s d alpha", "(0, 1)")
    claims.holds(id, solvable(model, "s x^alpha = d x", bounds)[1])
    decide()


def test_a_hump_with_no_closed_form(model, claims, decide):
    model.parameter("a", "(0, inf)")
    some, one = solvable(model, "x exp(-x) = a", "(0, inf)")
    claims.iff("below-the-top", some, "a <= exp(-1)")
    claims.holds("twice", ~one, given="a < 1/3")
    claims.holds("false-always", some)
    decide()


def test_a_cubic(model, claims, decide):
    model.parameters("a b")
    some, one = solvable(model, "x^3 + a x + b = 0")
    claims.holds("some", some)
    claims.holds("false-one", one)
    claims.holds("discriminant", one, given="4 a^3 + 27 b^2 > 0")
    decide()


def test_search_and_matching(model, claims, decide):
    model.parameters("y b k r s", "(0, inf)")
    model.parameters("beta alpha", "(0, 1)")
    model.unknown("theta", "(0, inf)"), model.unknown("w"), model.unknown("u", "(0, 1)")
    model.equation("job creation", "y - w = (r + s) k theta^alpha")
    model.equation("wage", "w = (1 - beta) b + beta (y + k theta)")
    model.equation("Beveridge", "u = s/(s + theta^(1 - alpha))")
    claims.iff("surplus", model.solvable(unique=True), "y > b")
    decide()


def test_a_model_that_never_has_a_solution(model, claims, decide):
    model.parameter("a", "(0, inf)")
    some, _ = solvable(model, "x^2 + a = 0")
    claims.holds("never", ~some)
    claims.possible("false-ever", some)
    decide()


def test_it_needs_equations(model):
    with pytest.raises(nk.NarekenError, match="no equations"):
        model.solvable()
