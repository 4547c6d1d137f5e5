import re
from pathlib import Path

import pytest

CLAIMS = (
    'claims.sign("true", p, t, "+")',
    'claims.sign("false", R, t, "+")',
    'claims.sign("known", R, t, "+", erratum="revenue can fall")',
    'claims.sign("mended", x, t, "-", erratum="out of date")',
    'claims.uncheckable("open", "p = ?", "illegible")',
)


@pytest.fixture
def run_pytest(python):
    def run(*arguments):
        process = python("-m", "pytest", "-v", "-p", "no:hypothesispytest", *arguments)
        out = process.communicate(timeout=120)[0].decode()
        return dict(re.findall(r"(?m)^\S+::(\S+)(?: <- \S+)? ([A-Z]+)", out)), out

    return run


def test_each_claim_is_a_test(run_pytest, market):
    market(*CLAIMS, name="papers/tax.py")
    Path("papers/script.py").write_text("raise RuntimeError")
    outcomes, out = run_pytest("--nareken")
    assert outcomes == {
        "true": "PASSED",
        "false": "FAILED",
        "known": "XFAIL",
        "mended": "FAILED",
        "open": "SKIPPED",
    }
    assert "witness" in out
    assert "Remove the erratum" in out


def test_strict_fails_what_is_undecided(run_pytest, market):
    outcomes, _ = run_pytest("--nareken-strict", f"{market(*CLAIMS)}::open")
    assert outcomes == {"open": "FAILED"}


def test_an_error_in_the_file_is_short(run_pytest, market):
    _, out = run_pytest("--nareken", market("model.parameter('a')"))
    assert "tax.py:15: a is already declared" in out
    assert "model.py" not in out


def test_off_by_default_and_without_sympy(run_pytest, market):
    market(*CLAIMS)
    Path("test_light.py").write_text(
        "import sys\n"
        "def test_light():\n"
        "    assert 'nareken.testing.plugin' in sys.modules and 'sympy' not in sys.modules\n"
    )
    assert run_pytest()[0] == {"test_light": "PASSED"}
