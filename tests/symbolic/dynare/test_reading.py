"""Dynare files as models. Expected values are worked out by hand."""

import math
import re
from pathlib import Path
from random import Random

import pytest
import sympy as sp

import nareken as nk
from nareken_symbolic.dynare.labels import Label, tex_of
from nareken_symbolic.dynare.model import DynareModel

EXAMPLE = Path(__file__).parents[3] / "examples" / "growth.mod"
AR = "var x; varexo e; parameters a b; {}\nmodel; x = a*x(-1) + b + e; end;\n{}"


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "m.mod").write_text(text)
        return DynareModel.read(tmp_path / "m.mod")

    return run


def levels(model, **values):
    resting = nk.Model()
    resting.system = model.usable_steady_state()
    found = nk.lambdify(resting, [resting[name] for name in model.variables])(**values)
    return pytest.approx([float(x) for x in found], abs=1e-10)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("2^3^2", 64),
        ("1d-1 + .5 + 1.e1", 10.6),
        ("8/2/2 - 1 - 1", 0),
        ("(2 > 1) + (1 == 2) + max(1, 3)", 4),
        ("normcdf(0) + LN(exp(2)) + log10(100)", 4.5),
        ("1.0123^0.3612345", 1.0123**0.3612345),
        ("1 /* a; */ + % b;\n 2 // c;\n", 3),
        ("pi", math.pi),
    ],
)
def test_expressions(read, formula, value):
    system = read(AR.format(f"a = 0; b = {formula};", "")).system
    assert float(system.settings["b"].value) == pytest.approx(value)


def test_a_computed_parameter_follows_until_its_source_is_set_anew(read):
    assert levels(read(AR.format("a = 0.5; b = 2*a;", "")), a=0.75) == [6]
    assert levels(read(AR.format("a = 0.25; b = 4*a; a = 0.5;", "")), a=0.75) == [4]


def test_a_loop_of_assignments_does_not_grow_without_bound(read):
    loop = "a = 0; b = 1;\n@#for i in 1:60\nb = (b + 2/b)/2;\n@#endfor"
    assert levels(read(AR.format(loop, ""))) == [math.sqrt(2)]


def test_the_model_is_that_at_the_first_computing_command(read):
    text = AR.format("a = 0.5; b = 1;", "resid; b = 2; steady; b = 3; stoch_simul x;\nplot(x')")
    assert levels(read(text)) == [4]


def test_plain_matlab_arithmetic_is_read(read):
    assert levels(read(AR.format("\nclose all\nhalf = 1/2\na = half; b = 1;", ""))) == [2]


@pytest.mark.parametrize(
    "matlab",
    [
        "set_param_value('b', 2)",
        "b = fzero(@(x) x - 1, 0);",
        "if rand > 0.5, disp('end'), b = 2; end",
        "for k = 1:2\nend\nM_.params(2) = 3;",
        "load results; c = results.b;\nb = c;",
    ],
)
def test_matlab_that_sets_a_parameter_is_named_with_its_line(read, matlab):
    model = read(AR.format(f"a = 0.5; b = 1;\n{matlab}", ""))
    assert re.search(
        r"m\.mod:[2-4].*no MATLAB is run", model.determinacy_claim()[1].statement.reason
    )


def test_a_steady_state_in_matlab_is_named(read, tmp_path):
    (tmp_path / "m_steadystate.m").write_text("ys = my_solver(M_);")
    with pytest.raises(nk.NarekenError, match=r"m_steadystate\.m, which m\.mod:3 calls"):
        read(AR.format("a = 0.5; b = 1;", "steady;")).usable_steady_state()


TEMPLATE = """function [ys, params, check] = m_steadystate(ys, exo, M_, options_)
a = 0;  % the name has to be known
for ii = 1:M_.param_nbr
  name = M_.param_names{ii};
  eval([ name ' = M_.params(' int2str(ii) ');']);
end
BODY
for ii = 1:M_.param_nbr
  eval([ 'params(' num2str(ii) ') = ' M_.param_names{ii} ';' ])
end
for ii = 1:M_.orig_endo_nbr
  name = M_.endo_names{ii};
  eval(['ys(' int2str(ii) ') = ' name ';']);
end
"""
ROOT = """[x, ~, flag] = fsolve(@(z) z^2 - 8*a, ...
    -1, options);
if flag < 1, check = 1; return; end
b = (1 - a)*x;"""


@pytest.mark.parametrize(
    ("body", "level"),
    [
        ("b = 2*a; x = b/(1 - a);", 2 / 7),
        (ROOT, -1),
        ("if 1 > 2\nb = 0;\nelse\nb = 7;\nend\nx = 14;", 8),
    ],
    ids=["formulas", "root", "choice"],
)
def test_a_steady_state_file_is_read_as_formulas(read, tmp_path, body, level):
    (tmp_path / "m_steadystate.m").write_text(TEMPLATE.replace("BODY", body))
    assert levels(read(AR.format("a = 0.5;", "")), a=0.125) == [level]


@pytest.mark.parametrize(
    "body",
    [
        "b = 1; x = 3;",
        "b = 1; x = solver(b);",
        "b = 1; x = 2; while b < 2, b = 2; end",
        "b = 1; x = 2; if rand, b = 2; end",
    ],
)
def test_what_is_not_surely_read_of_it_gives_no_verdict(read, tmp_path, body):
    (tmp_path / "m_steadystate.m").write_text(TEMPLATE.replace("BODY", body))
    model = read(AR.format("a = 0.5; b = 9;", ""))
    (claim,) = model.steady_state_claims()
    assert "b" not in model.system.settings
    assert "the steady state is in m_steadystate.m" in claim.statement.reason


def test_saved_values_are_loaded(read, tmp_path):
    (tmp_path / "saved.txt").write_text("a 0.5\nb -1.5e+00\nx -3\nAUX_1 0\n")
    assert levels(read(AR.format("", "load_params_and_steady_state('saved.txt');"))) == [-3]


def test_of_several_steady_states_the_one_near_initval_is_taken(read):
    text = "var x; parameters a; a = 4; model; x*x(-1) = a; end; initval; x = {}; end;"
    assert levels(read(text.format(-1)), a=9) == [-3]
    assert levels(read(text.format(1))) == [2]


def test_a_unit_root_stays_at_initval(read):
    text = """var p pi y; parameters a; a = 2;
        model; pi = p - p(-1); pi = pi(-1)/2; y^2 = a*p; end; initval; p = 8; y = 4; pi = 0; end;"""
    assert levels(read(text), a=8) == [8, 0, 8]


def test_a_parameter_that_a_unit_root_needs_cannot_be_moved(read):
    model = read("""var p y; parameters drift a; drift = 0; a = 4;
        model; p = p(-1) + drift; y^2 = a; end; initval; p = 1; y = 1; end;""")
    assert levels(model, a=9) == [1, 3]
    assert [x.name for x in model.usable_steady_state().parameters] == ["a"]


def test_locals_leads_tags_and_steady_state(read):
    model = read("""var x y (long_name='100% of y'); varexo e; parameters a; a = 3;
        model; # half = a/6; # ahead = x(+2);
        [name = 'first', mcp = 'x > 0'] x = half*ahead + e(-3);
        [dynamic] y = y(-1) + x - STEADY_STATE(x);
        [static] y = 5;
        end; initval; e = 1; end;""")
    assert levels(model) == [2, 5]
    assert model.system.paths["y"].about == "100% of y"
    assert [claim.about for claim in model.steady_state_claims()] == ["first", ""]


def test_a_pinned_parameter_cannot_be_moved():
    model = nk.Model.read(EXAMPLE).steady_state()
    with pytest.raises((nk.NarekenError, TypeError), match="tau"):
        nk.lambdify(model, model["n"])(tau=0.2)


def test_correlated_shocks_have_their_covariance(read):
    system = read("""var x; varexo u v; model; x = u + v; end;
        shocks; var u = 4; var v; stderr 3; corr u, v = 0.5; end;""").system
    u, v = (system.declared[name].body(0) for name in "uv")
    assert sum(u.coeff(draw) * v.coeff(draw) for draw in v.atoms(sp.Function)) == 3
    assert sum(v.coeff(draw) ** 2 for draw in v.atoms(sp.Function)) == 9


@pytest.mark.parametrize("tex", [r"\input{x}", "{a", "a^b^c", "a_", "50%", r"\alppha", "a^^41"])
def test_tex_that_is_more_than_notation_is_dropped(tex):
    assert tex_of("x", Label(tex, "", None)) == "x"
    assert tex_of("x", Label(r"{\hat y}_{t}^*", "", None)) == r"{{\hat y}_{t}^*}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("var x;", "no model block"),
        ("var x y; model; x = 1; end;", "1 equations for 2 variables"),
        ("var x; parameters rho;\nmodel; x = rh*x(-1); end;", r"m.mod:2: rh is not.*\n.*rho\?"),
        ("var x; model; x = x(0.5); end;", "whole number"),
        ("var x; model;\nx = (1;\nend;", "m.mod:2: expected"),
        ("var x; model; x = 1;", "the end of the file"),
        ("var x; model; x = 9^9^9^9^9^9^9; end;", "no real value|too high"),
        ("var x; model; x = " + "(" * 3000, "nested too deeply"),
    ],
    ids=range(8),
)
def test_errors_name_the_cause(read, text, message):
    with pytest.raises(nk.NarekenError, match=message):
        read(text)


def mutated(text, random):
    pieces = re.findall(r"\w+|\s+|.", text)
    extra = [*"()[]{};=^#$'%/*-,0", "@{", "\n@#if ", "end;", "/*", "1e999", "(-1)", "log", "\n"]
    for _ in range(random.randint(1, 3)):
        place = random.randrange(len(pieces))
        pieces[place : place + random.randint(0, 2)] = random.choices(
            random.choice([pieces, extra]), k=random.randint(0, 2)
        )
    return "".join(pieces)


def test_a_damaged_file_is_read_or_refused_clearly(read):
    outcomes = set()
    for seed in range(150):
        try:
            model = read(mutated(EXAMPLE.read_text(), Random(seed)))
            outcomes.add(
                len([*model.steady_state_claims(), model.determinacy_claim(), model.system])
            )
        except nk.NarekenError as error:
            assert re.match(r"m\.mod.*\n.", str(error))
            outcomes.add("refused")
    assert outcomes == {8, "refused"}
