from pathlib import Path

import pytest

MANUSCRIPT = r"\begin{equation} p = \frac{a + d t}{b + d} \label{eq:p} \end{equation}"


def refusal(run):
    assert (run.status, run.out) == (2, "")
    assert len(run.err.splitlines()) in (2, 3), run.err
    return run.err


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("claims.holds('c', p > tt)", "Did you mean t?"),
        ("claims.holds('c', 'p > tt2')", "tt2"),
        ("claims.hold('c', p > t)", "Did you mean holds?"),
        ("claims.holds('c', p > t", "was never closed"),
        ("claims.holds('c', 0 < t < a)", "(0 < a) & (a < 1)"),
        ("claims.holds('c', (p + t)^2 > 0)", "x**2"),
        ("claims.holds('c', a(1 + t) > 0)", "Write * for a product"),
        ("claims.sign('c', p)", "missing 2 required"),
        ("claims.sign('c', p)", "the call is sign(id, of, by, sign, ...)"),
        ("model.parameter('r', '(0, 1)', 'interest')", "about=..."),
        ("claims.holds('c', (a + b t) > 0)", "Write * in every product"),
        ("claims.holds('c', 2a > 0)", "Write * in every product"),
        ("claims.holds('c', 2(a + b) > 0)", "Write * for a product"),
        ("claims.holds('c', (a + b)(a + d) > 0)", "Write * for a product"),
        ("claims.holds('c', a / [b + d] > 0)", "Group with ( )"),
        ("claims.holds('c', a − b > 0)", "copied from a paper"),
        ("claims.holds(“c”, a > 0)", "curly quotes"),
        ("claims.holds('c', p => t)", "with the = last"),
        ("claims.holds('c', p > 0 & x > 0)", "(0 < a) & (a < 1)"),
        ("claims.holds('c', log(p) > 0)", "sp.log"),
        ("claims.holds('c', np.log(p) > 0)", "import numpy as np"),
        ("import numpy; claims.holds('c', numpy.log(p) > 0)", "sp.exp"),
        ("model.parameter('r'); claims.holds('c', r > 0)", 'r = model["r"]'),
        ("lambda = model.parameter('lambda')", "reserves lambda"),
        ("model.calibrate(t=3%)", '"3%"'),
        ("model.calibrate(t=0,03)", "decimal point"),
        ("model.calibrate(t=1,5)", "decimal point"),
        ("model.equation('e', x + p = a)", "sp.Eq"),
        ("claims.number('c', p, '4', at={t=2})", "at={t: 2}"),
        ("claims.sign('c', p, t, +)", "sign in quotes"),
        ("paper.holds('c', p > t)", "paper.section"),
        ("l = model.function('l'); l[t]", "l(x)"),
        ("sum(a**k for k in range(t))", "sp.Sum"),
        (r"claims.sign_table('c', 'C:\Users\signs.csv')", "Put an r before"),
        (r"claims.sign_table('c', 'data\table.csv')", "turned a backslash"),
        ("model.parameter('a')", "already declared"),
        ("model.calibrate(t=-1)", "outside its range"),
        ("claims.sign_table('c', 'absent.csv')", "no file absent.csv"),
        ("import absent_package", "Install that package"),
        ("raise SystemExit(0)", "ends the program"),
        ("raise ValueError('[bold]one\\ntwo')", "[bold]one two"),
    ],
)
def test_an_error_in_the_file_gives_its_line(nareken, market, line, expected):
    message = refusal(nareken("check", market(line), "--json"))
    assert message.startswith("error: tax.py:15: ")
    assert expected in message


def test_a_quantity_of_another_model_names_that_model(nareken, market):
    file = market(
        "other = nk.Model('Saving'); other.define('S', 2 * other.parameter('y'))",
        "paper.section('Saving', other)",
    )
    assert "--model saving" in refusal(nareken("eval", file, "--of", "S"))


@pytest.mark.parametrize("code", ["\nshare = 1 / 0", "\nshare = = 1"])
def test_an_error_in_a_neighbour_names_that_file(nareken, market, code):
    Path("shares.py").write_text(code)
    assert "shares.py:2: " in refusal(nareken("check", market("import shares")))


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("model.assume(a < b * t); claims.holds('c', p > 0)", "a < b*t"),
        ("y = model.unknown('y'); claims.holds('c', y > 0)", "y"),
        ("draft = paper; del paper", "paper = draft"),
        ("paper = model", 'paper.section("Model", model)'),
    ],
)
def test_a_faulty_model_or_paper(nareken, market, line, expected):
    assert expected in refusal(nareken("check", market(line)))


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("check dorsnee", "Did you mean doorsnee?"),
        ("check tax", "Did you mean tax.py?"),
        ("check tax.py absent.py", "no paper 'absent.py'"),
        ("check notes.pdf", "not LaTeX, Markdown"),
        ("check tax.py --time-limit 0", "not a time limit"),
        ("check tax.py --time-limit nan", "not a time limit"),
        ("check tax.py --workers 0", "not a number of workers"),
        ("check --report all.tex", "one paper"),
        ("report tax.py -o tax.odt", ".html"),
        ("export tax.py -o tax.cobol", ".py"),
        ("export tax.py -o notes.pdf/f.py", "Cannot write"),
        ("eval tax.py --set t", "--set r=3%"),
        ("eval tax.py --set t=high", "high"),
        ("eval tax.py --set tt=1", "Did you mean t?"),
        ("eval tax.py --set p=1", "not a parameter"),
        ("eval tax.py --set t=-1", "outside its range"),
        ("eval tax.py --set t=11", "a > b*t"),
        ("eval tax.py --set t=1 --set t=2", "twice"),
        ("eval tax.py --model other", "Choose model"),
        ("signs tax.py --by p", "not a parameter"),
        ("signs tax.py absent.csv", "no file absent.csv"),
        ("new notes.txt", "End the name in .py"),
    ],
)
def test_a_wrong_argument(nareken, market, command, expected):
    market()
    Path("notes.pdf").write_bytes(b"%PDF-1.4")
    assert expected in refusal(nareken(*command.split()))


@pytest.mark.parametrize(
    "command",
    [
        "export tax.py -o tax.py",
        "export tax.py -o shares.py",
        "report tax.py -o tax.tex",
        "check tax.py --report ./tax.tex",
        "eval tax.py --input cases.csv -o cases.csv",
    ],
)
def test_no_output_replaces_an_input(nareken, market, folder, command):
    market("import shares", 'claims.formula("p", p, nk.Manuscript("tax.tex")["eq:p"])')
    for name, text in (("tax.tex", MANUSCRIPT), ("shares.py", "s = 1"), ("cases.csv", "t\n1\n")):
        Path(name).write_text(text)
    before = {file: file.read_bytes() for file in folder.glob("*.*")}
    assert "would be overwritten" in refusal(nareken(*command.split()))
    assert {file: file.read_bytes() for file in folder.glob("*.*")} == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(nareken, market, encoding):
    file = Path(market('paper.title = "Financiële opzet"'))
    file.write_text(file.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert "Financiële opzet" in nareken("list", "tax.py").out


@pytest.mark.parametrize("command", ["report tax.py -o", "check tax.py --report"])
@pytest.mark.parametrize(("file", "expected"), [("a.odt", ".html"), ("a.pdf", "needs pdflatex")])
def test_a_report_is_refused_before_the_check(
    nareken, market, monkeypatch, command, file, expected
):
    market()
    monkeypatch.setenv("PATH", "")
    monkeypatch.delattr("nareken.effort.Effort.check")
    assert expected in refusal(nareken(*command.split(), file))


def test_the_verdicts_outlive_a_report_that_cannot_be_written(nareken, market):
    run = nareken("check", market("claims.holds('c', p > t)"), "--report", "tax.py/report.html")
    assert run.status == 2
    assert "1 proved" in run.out and "Wrote" not in run.out
    assert "Cannot write" in run.err
