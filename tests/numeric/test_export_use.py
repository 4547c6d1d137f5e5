"""Exported files in the hands of a user, without nareken."""

import ctypes
import inspect
import math
import runpy
import subprocess

import numpy as np
import openpyxl
import pytest
import sympy as sp

import nareken as nk
from nareken_numeric.exports.targets import TARGETS
from nareken_numeric.formulas import Formulas
from nareken_numeric.lowering.assembly import lower

FORMULA_LIKE = "=2+3"


@pytest.fixture
def tax():
    model = nk.Model("A tax in a linear market")
    a, b, d = model.parameters("a b d", "(0, inf)")
    t = model.parameter("t", "[0, inf)", about="tax per unit")
    model.assume(a > b * t)
    p = model.define("p", (a + d * t) / (b + d), about="price that buyers pay")
    revenue = model.define("R", t * (a - b * p))
    model.calibrate(a=10, b=1, d=2)
    return model, [p, revenue]


def written(model, outputs, file):
    """The export without its comparison, which would start the program a second time."""
    lowered = lower(Formulas.of(model.system, outputs))
    return TARGETS[file.suffix.lower()].job(lowered, file.stem, file.parent).file


def output_of(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return [line.strip() for line in done.stdout.splitlines()]


@pytest.mark.parametrize("name", ["tax.py", "tax.c", "tax.R", "tax.m"])
def test_the_header_describes_the_model(tax, tmp_path, name):
    header = written(*tax, tmp_path / name).read_text()[:600]
    assert "A tax in a linear market" in header
    assert "t: tax per unit; in [0, inf), required" in header
    assert "a: in (0, inf), default 10" in header
    assert "a > b*t" in header
    assert "p: price that buyers pay" in header


def test_python(tax, tmp_path):
    module = runpy.run_path(str(written(*tax, tmp_path / "tax.py")))
    public = [n for n, value in module.items() if inspect.isfunction(value) and n[0] != "_"]
    assert public == ["tax"]
    function = module["tax"]
    assert function(t=1.5) == pytest.approx((13 / 3, 8.5))
    np.testing.assert_allclose(function(t=[0, 1], a=[[10], [4]]).R, [[0, 6], [0, 2]])
    with pytest.raises(ValueError, match=r"a > b\*t does not hold.*t = 11"):
        function(t=[1, 11])
    with pytest.raises(TypeError, match="'t'"):
        function()


def test_c_and_the_library(tax, tmp_path, program):
    gcc = program("gcc")
    library = written(*tax, tmp_path / "tax.so")
    (tmp_path / "main.c").write_text("""
        #include <stdio.h>
        #include "tax.h"
        int main(void) {
            tax_parameters given[2] = {tax_defaults, tax_defaults};
            tax_outputs result[2];
            puts(tax(given, result));
            given[0].t = 1.5;
            given[1].t = 11;
            printf("%d\\n", tax(given, result) == NULL);
            printf("%zu\\n", tax_batch(2, given, result));
            printf("%g %g\\n", result[0].R, result[1].R);
            return 0;
        }
    """)
    output_of(gcc, "-std=c99", "-Wall", "-Werror", "main.c", "tax.c", "-lm", folder=tmp_path)
    lines = output_of(tmp_path / "a.out", folder=tmp_path)
    assert lines == ["t lies outside its range [0, inf)", "1", "1", "8.5 nan"]

    given, result = (ctypes.c_double * 4)(10, 1, 2, 1), (ctypes.c_double * 2)()
    ctypes.CDLL(str(library)).tax(given, result)
    assert list(result) == [4, 6]


@pytest.mark.parametrize("stem", ["gamma", "exp", "main", "int", "2 funds", "compute", "pensioën"])
def test_c_takes_any_file_name(tax, tmp_path, program, stem):
    source = written(*tax, tmp_path / f"{stem}.c")
    output_of(program("gcc"), "-Wall", "-Werror", "-fsyntax-only", source, folder=tmp_path)


def test_r(tax, tmp_path, program):
    tax[0].parameter("rho")
    written(*tax, tmp_path / "tax.R")
    script = """
        source("tax.R")
        writeLines(ls())
        say <- function(x) writeLines(tryCatch(toString(x), error = conditionMessage))
        say(tax(t = c(0, 1, 1.5))$R)
        say(nrow(tax(t = numeric())))
        say(tax(t = c(1, 11)))
        say(tax(t = 1, r = 0))
        say(tax(t = 1:4, a = 10:11))
        say(tax(t = "1"))
    """
    (tmp_path / "use.R").write_text(script)
    assert output_of(program("Rscript"), "--vanilla", "use.R", folder=tmp_path) == [
        "tax",
        "0, 6, 8.5",
        "0",
        "The assumption a > b*t does not hold: a = 10, b = 1, t = 11",
        "Give the parameters by their full names: a, b, d, t, rho",
        "Give single numbers, or vectors of one length.",
        "Not numeric: t",
    ]


def test_octave(tax, tmp_path, program):
    written(*tax, tmp_path / "tax.m")
    script = """
        warning('error', 'Octave:language-extension');
        tax('t', 1);
        warning('off', 'Octave:language-extension');
        result = tax('t', int8([0, 1]), 'a', [10; 4]);
        disp(mat2str(result.R));
        try, tax('t', [1, 11]); catch, disp(lasterr); end
        try, tax('T', 1); catch, disp(lasterr); end
        try, tax(); catch, disp(lasterr); end
    """
    assert output_of(program("octave-cli"), "--norc", "--eval", script, folder=tmp_path) == [
        "[0 6;0 2]",
        "The assumption a > b*t does not hold (at element 2).",
        "Give pairs of a name and a value: a, b, d, t.",
        "t needs a real number or an array of them.",
    ]


def named_cells(workbook):
    places = {name: next(defined.destinations) for name, defined in workbook.defined_names.items()}
    return {name: workbook[sheet][cell] for name, (sheet, cell) in places.items()}


def test_a_workbook_recalculates_and_says_what_is_wrong(tmp_path, program):
    model = nk.Model()
    n, k = model.parameter("n", "[1, inf)", integer=True), model.index("k")
    model.calibrate(n=720)
    total = sp.Sum(1 / (k * (k + 1)), (k, 1, n))
    outputs = {"total": total, "is_large": sp.Piecewise((1, total > 0.5), (0, True))}
    workbook = openpyxl.load_workbook(written(model, outputs, tmp_path / "months.xlsx"))
    too_long = "With these inputs, the sum over k needs more than 900 rows (sheet Sum_1)"
    expected = {
        720: (pytest.approx(720 / 721, rel=1e-14), 1, "OK"),
        None: ("#N/A", "#N/A", "n needs a number"),
        "3 years": ("#N/A", "#N/A", "n needs a number"),
        0: ("#N/A", "#N/A", "n lies outside the whole numbers in its range [1, inf)"),
        901: ("#N/A", "#N/A", too_long),
    }
    for typed in expected:
        named_cells(workbook)["n"].value = typed
        workbook.save(tmp_path / f"{typed}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    options = ("--headless", "--convert-to", "xlsx", "--outdir", "out")
    files = [f"{typed}.xlsx" for typed in expected]
    output_of(program("soffice"), profile, *options, *files, folder=tmp_path)
    for typed, values in expected.items():
        cells = named_cells(openpyxl.load_workbook(tmp_path / f"out/{typed}.xlsx", data_only=True))
        assert tuple(cells[name].value for name in ("total", "is_large", "status")) == values


def test_a_workbook_has_legal_names_and_keeps_text_as_text(tmp_path):
    model = nk.Model(FORMULA_LIKE)
    symbols = model.parameters("r R R1 x1 c1_net T t", about=FORMULA_LIKE)
    workbook = openpyxl.load_workbook(
        written(model, {"t": math.prod(symbols)}, tmp_path / "a.xlsx")
    )
    names = {"r_", "R_2", "R_1", "x_1", "c_1_net", "T", "t_2", "t_3", "status"}
    assert set(workbook.defined_names) == names
    cells = [cell for row in workbook["Model"] for cell in row]
    texts = [cell for cell in cells if str(cell.value).startswith(FORMULA_LIKE)]
    assert [cell.data_type for cell in texts] == ["s"] * 8
    assert f"{FORMULA_LIKE}; R in the model" in [cell.value for cell in texts]
