"""Dynare's macro language."""

import pytest

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.dynare.macros import expanded


@pytest.fixture
def expand(tmp_path):
    def run(text):
        (tmp_path / "m.mod").write_text(text)
        return " ".join(" ".join(line.text for line in expanded(tmp_path / "m.mod")).split())

    return run


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("1 + 2*3^2", "19"),
        ("-2^2", "-4"),
        ("7/2", "3.5"),
        ("1:4", "[1, 2, 3, 4]"),
        ("6:-2:1", "[6, 4, 2]"),
        ('"a" + "b"', "ab"),
        ('"world"[2:3]', "or"),
        ("[4, 5, 6][2]", "5"),
        ("[1, 2, 3] - [2]", "[1, 3]"),
        ("[1, 2] | [2, 3]", "[1, 2, 3]"),
        ("[1, 2] & [2, 3]", "[2]"),
        ('[1, 2] * ["a"]', "[(1, a), (2, a)]"),
        ("[i in 1:5 when mod(i, 2) == 0]", "[2, 4]"),
        ("[i^2 for i in 1:3]", "[1, 4, 9]"),
        ("[i + j for (i, j) in [1, 2]^2 when i < j]", "[3]"),
        ("2 in [1, 2] && !defined(x)", "true"),
        ("false || length([]) > 0", "false"),
        ('(string) 3 + "x"', "3x"),
        ("sum([1, 2]) + round(2.5)", "6"),
    ],
)
def test_expressions(expand, expression, text):
    assert expand(f"@{{{expression}}}") == text


def test_loops_choices_and_functions(expand):
    text = """
    @#define countries = ["nl", \\\\
        "be", "de"]  // continued
    @#define twice(x) = 2*x
    @# for c in countries when c != "be"
      @#if c == "nl"
        home_@{c}
      @#elseif true
        y_@{c}(@{twice(-1)})
      @#else
        never
      @#endif
    @#endfor
    @#ifndef countries
      never
    @#endif
    """
    assert expand(text) == "home_nl y_de(-2)"


def test_an_included_line_keeps_its_own_place(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "a.inc").write_text("\nx@{n}")
    (tmp_path / "m.mod").write_text('// --+ options: -Dn=2 +--\n@#include "parts/a.inc"')
    text, location = expanded(tmp_path / "m.mod")[-1]
    assert (text, str(location)) == ("x2", "a.inc:2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n@{n}", "m.mod:2: the macro variable n is not defined"),
        ("@#if 1\nx", "m.mod:1: @#if has no @#endif"),
        ("@#endfor", "@#endfor has no @#for"),
        ('@#include "m.mod"', "nested too deeply"),
        ('@#include "other.mod"', "there is no file 'other.mod'"),
        ('@#error "choose a rule"', "choose a rule"),
        ("@#for i in 1:1e12\n@#endfor", "more than 2,000,000 steps"),
        ('@#define s = "ab"\n@#for i in 1:99\n@#define s = s + s\n@#endfor', "2,000,000 steps"),
        ("@{[1, 2][3]}", "not within 1 to 2"),
    ],
)
def test_errors_name_the_line(expand, text, message):
    with pytest.raises(ReadError, match=message):
        expand(text)
