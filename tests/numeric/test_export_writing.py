"""What export() writes, refuses and reports."""

import ast
import math
import sys

import pytest
import sympy as sp

import nareken as nk
from nareken_numeric.exports import jobs
from nareken_numeric.exports.algorithm import algorithm_source
from nareken_numeric.exports.points import comparison_points
from nareken_numeric.formulas import Formulas
from nareken_numeric.languages.python import NumPy
from nareken_numeric.lowering.assembly import lower


@pytest.fixture
def annuity():
    model = nk.Model("Annuity")
    i = model.parameter("i", "(-0.5, 1]")
    model.calibrate(i=0.03)
    return model, [model.define("a", (1 - (1 + i) ** -30) / i)]


@pytest.fixture
def no_programs(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs.shutil, "which", lambda command: None)
    monkeypatch.delenv("CC", raising=False)


def test_the_summary_gives_the_worst_error(annuity, tmp_path):
    export = nk.export(*annuity, tmp_path / "new folder" / "annuity.py")
    assert export.was_run and export.files[0].exists()
    assert export.accurate_points == export.points > 20
    assert 0 < export.worst_error < 1e-14
    assert f"{export.worst_error:.1e}, in a at i = " in str(export)


def test_the_comparison_sees_a_file_that_is_wrong_near_a_pole(annuity, tmp_path, monkeypatch):
    naive = "def annuity(i):\n    with np.errstate(all='ignore'): return [(1 - (1+i)**-30) / i]"
    monkeypatch.setattr(NumPy, "module", lambda self: f"import numpy as np\n{naive}")
    export = nk.export(*annuity, tmp_path / "annuity.py")
    assert export.worst_own_error == export.worst_error > 1e-5
    assert abs(export.worst_place.point["i"]) == 1e-12
    assert [gap.point for gap in export.gaps] == [{"i": 0}]
    assert "a at i = 0 (nan for 30.0)" in str(export)


def test_an_error_that_the_formula_causes_is_told_apart(tmp_path):
    model = nk.Model()
    x = model.parameter("x", "(0, 2)")
    export = nk.export(model, [sp.sin(sp.pi * x)], tmp_path / "wave.py")
    assert export.worst_error > 1e-6 and export.worst_own_error < 1e-12
    assert "the formula itself is that sensitive" in str(export)


def test_the_points_reach_every_kind_of_edge():
    model = nk.Model()
    i, g = model.parameters("i g", "(-1, 1]")
    model.assume(i + g < 1.5)
    model.calibrate(i=0.03, g=0.01)
    points = comparison_points(lower(Formulas.of(model.system, [i * g])), {"i", "g"})
    rows = points.tolist()
    assert rows[0] == [0.03, 0.01]
    for edge in ([1, 0.01], [-1 + 1e-12, 0.01], [0.03, 0], [0.03, 1e-12], [0.03, 0.03]):
        assert edge in rows
    assert points.min() > -1 and points.max() <= 1
    assert 1.499 < points.sum(axis=1).max() < 1.5


@pytest.mark.parametrize(
    ("suffix", "missing"),
    [(".c", "a C compiler"), (".r", "Rscript"), (".m", "Octave"), (".XLSX", "LibreOffice")],
)
def test_without_its_program_a_file_is_not_said_to_have_run(
    annuity, tmp_path, no_programs, suffix, missing
):
    export = nk.export(*annuity, tmp_path / f"annuity{suffix}")
    assert sorted(export.files) == sorted(tmp_path.iterdir())
    assert not export.was_run and export.worst_error < 1e-14
    assert f"not run: {missing} was not found. Ran the same program in Python" in str(export)


def test_a_library_needs_a_compiler(annuity, tmp_path, no_programs):
    with pytest.raises(nk.NarekenError, match=r"a C compiler was not found.\nInstall gcc"):
        nk.export(*annuity, tmp_path / "annuity.so")
    assert not list(tmp_path.iterdir())


def test_a_failing_compiler_leaves_the_old_library(annuity, tmp_path, monkeypatch, program):
    monkeypatch.setenv("CC", f"{program('gcc')} --no-such-option")
    (library := tmp_path / "annuity.so").write_text("old")
    with pytest.raises(nk.NarekenError, match=r"gcc failed .*no-such-option"):
        nk.export(*annuity, library)
    assert list(tmp_path.iterdir()) == [library] and library.read_text() == "old"


def test_a_program_that_hangs_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "RUN_SECONDS", 0.1)
    with pytest.raises(jobs.RunError, match="did not finish"):
        jobs.execute([sys.executable, "-c", "import time; time.sleep(600)"], tmp_path)


def test_c_comes_with_a_header_and_can_be_exported_again(annuity, tmp_path, program):
    program("gcc")
    for name in ("my annuity.c", "my annuity.so"):
        export = nk.export(*annuity, tmp_path / name)
        assert [file.name for file in export.files] == [name, "my annuity.h"]
        assert export.was_run and export.function == "my_annuity"
        assert export.worst_error < 1e-14


@pytest.mark.parametrize(
    ("existing", "text", "name"),
    [("tax.py", "import nareken as nk\n", "tax.py"), ("tax.h", "int mine;\n", "tax.c")],
)
def test_the_users_own_work_is_not_replaced(annuity, tmp_path, existing, text, name):
    (file := tmp_path / existing).write_text(text)
    with pytest.raises(nk.NarekenError, match=existing):
        nk.export(*annuity, tmp_path / name)
    assert list(tmp_path.iterdir()) == [file] and file.read_text() == text


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("tax.f90", r"\.py, \.c, \.so, \.R, \.m or \.xlsx"),
        ("tax", "End the name in"),
        ('a"b.c', "plainer name"),
        ("folder.c", "Cannot write"),
    ],
)
def test_a_bad_name_is_refused(annuity, tmp_path, name, message):
    (tmp_path / "folder.c").mkdir()
    with pytest.raises(nk.NarekenError, match=message):
        nk.export(*annuity, tmp_path / name)
    assert [file.name for file in tmp_path.iterdir()] == ["folder.c"]


def test_matlab_users_hear_when_the_file_needs_another_name(annuity, tmp_path, no_programs):
    assert "Rename it my_fund.m" in str(nk.export(*annuity, tmp_path / "my-fund.m"))
    assert "Rename" not in str(nk.export(*annuity, tmp_path / "my_fund.m"))


def test_an_unsupported_function_is_refused_by_name(annuity, tmp_path):
    model, _ = annuity
    with pytest.raises(nk.NarekenError, match="zeta"):
        nk.export(model, [sp.zeta(model["i"] + 3)], tmp_path / "zeta.R")


def test_a_workbook_refuses_loops_that_are_nested_too_deeply(tmp_path):
    model = nk.Model()
    n = model.parameter("n", "[1, 200]", integer=True)
    i, j, k = map(model.index, "ijk")
    value = sp.Sum(sp.Product(sp.Sum(1 / (i + j + k), (k, 1, 2 * i)), (j, 1, i)), (i, 1, n))
    model.calibrate(n=2)
    with pytest.raises(
        nk.NarekenError, match="sum over k inside the product over j inside the sum"
    ):
        nk.export(model, [value], tmp_path / "deep.xlsx")


def test_a_point_with_a_million_terms_is_passed_over(tmp_path):
    model = nk.Model()
    n, k = model.parameter("n", "[1, 1000000]", integer=True), model.index("k")
    export = nk.export(model, [sp.Sum(1 / k, (k, 1, n))], tmp_path / "harmonic.py")
    assert export.accurate_points == export.points > 10


def test_a_domain_in_which_no_point_is_found_gives_no_figure(tmp_path):
    model = nk.Model()
    x, y = model.parameters("x y", "(0, 1)")
    model.assume(x * y > 1 - sp.Rational(1, 10**9))
    export = nk.export(model, [x + y], tmp_path / "thin.py")
    assert export.points == 0 and math.isnan(export.worst_error)
    assert "not compared" in str(export)


def test_the_algorithm_is_plain_python_that_computes_the_outputs():
    model = nk.Model()
    l, k = model.function("l"), model.index("k")
    i, n = model.parameter("i", "(-1, 1)"), model.parameter("n", "[0, 2]", integer=True)
    model.parameter("unused")
    model.calibrate(l={0: 1, 1: 0.5, 2: 0.25})
    outputs = [sp.Sum(l(k) / (1 + i) ** k, (k, 0, n)), sp.Max(i, 0) / 10**30]
    source = algorithm_source(model.system, outputs)
    namespace = {"math": math}
    exec(source, namespace)
    values = namespace["compute"](i=0.25, n=2, l_table=[1, 0.5, 0.25])
    assert values == pytest.approx((1 + 0.4 + 0.16, 2.5e-31), rel=1e-14, abs=0)
    assert "10 ** -30" in source
    assert not any(isinstance(n, ast.keyword | ast.Raise) for n in ast.walk(ast.parse(source)))
