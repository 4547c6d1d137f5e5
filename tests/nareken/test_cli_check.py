import json
from fractions import Fraction
from pathlib import Path

import pytest
import z3

TRUE = 'claims.sign("rises", p, t, "+"{})'
FALSE = 'claims.sign("laffer", R, t, "+"{})'
OPEN = 'claims.uncheckable("smudge", "p = ?", "the scan is illegible")'
ERRATUM = ', erratum="see the corrigendum"'


def claims(run):
    return {claim["id"]: claim for claim in json.loads(run.out)["papers"][0]["claims"]}


@pytest.mark.parametrize(
    ("line", "options", "status"),
    [
        (TRUE.format(""), ["--strict"], 0),
        (FALSE.format(""), [], 1),
        (FALSE.format(ERRATUM), ["--strict"], 0),
        (TRUE.format(ERRATUM), [], 1),
        (OPEN, [], 0),
        (OPEN, ["--strict"], 1),
        ("", [], 0),
    ],
)
def test_exit_status(nareken, market, line, options, status):
    run = nareken("check", market(line), *options)
    assert (run.status, run.err) == (status, "")


def test_the_finding_comes_before_the_verdicts(nareken, market):
    out = nareken("check", market(TRUE.format(""), FALSE.format(""))).out
    order = ["laffer  (tax.py:16)", "dR/dt > 0", "witness", "rises", "2 claims: 1 proved"]
    assert sorted(order, key=out.index) == order


def test_the_witness_in_json_is_a_counterexample(nareken, market):
    found = claims(nareken("check", market(FALSE.format("")), "--json"))["laffer"]
    a, b, t = (Fraction(found["witness"][name]) for name in "abt")
    assert (found["kind"], found["verdict"]) == ("sign", "refuted")
    assert b * t < a <= 2 * b * t  # dR/dt = d (a - 2 b t)/(b + d)


def test_what_a_file_prints_stays_out_of_json(nareken, market):
    name = market("import os", 'print("hello")', 'os.write(1, b"below Python")', TRUE.format(""))
    run = nareken("check", name, "--json")
    assert list(claims(run)) == ["rises"]
    assert "hello" in run.err
    assert "below Python" in run.err


def test_one_claim_is_shown_with_its_argument(nareken, market):
    run = nareken("check", market(TRUE.format(""), FALSE.format("")), "--claim", "rises")
    assert run.status == 0
    assert "d/(b + d)" in run.out
    assert "argument" in run.out
    assert "laffer" not in run.out


def test_a_table_id_selects_its_cells(nareken, market):
    name = market(TRUE.format(""), r'claims.sign_table("t2", ",p,x\nt,+,-\n")')
    assert list(claims(nareken("check", name, "--claim", "t2", "--json"))) == ["t2/t/p", "t2/t/x"]
    assert "Did you mean rises?" in nareken("check", name, "--claim", "rise").err


def test_certificates_are_unsatisfiable(nareken, market):
    name = market('claims.holds("am/gm", a**2 + b**2 + d**2 >= a*b + b*d + a*d)')
    assert nareken("check", name, "--smt", "proofs").status == 0
    files = list(Path("proofs").glob("am_gm-*.smt2"))
    assert files
    for file in files:
        solver = z3.Solver()
        solver.from_file(str(file))
        assert solver.check() == z3.unsat


def test_paths_reach_a_simulation(nareken, market):
    name = market('claims.simulated("s", "n", lambda n: nk.Estimate(n, 0.1, n), "7")')
    found = claims(nareken("check", name, "--paths", "7", "--json"))["s"]
    assert (found["verdict"], found["estimate"]["paths"]) == ("supported", 7)


def test_each_paper_has_its_own_neighbours_and_files(nareken, market):
    for place, sign in (("one", "+"), ("two", "-")):
        market(
            "from printed import SIGN",
            'claims.sign("imported", p, t, SIGN)',
            'claims.sign("opened", p, t, open("sign.txt").read())',
            'claims.sign_table("table", "table.csv")',
            name=f"{place}/tax.py",
        )
        Path(place, "printed.py").write_text(f"SIGN = {sign!r}")
        Path(place, "sign.txt").write_text(sign)
        Path(place, "table.csv").write_text(f",p\nt,{sign}\n")
    papers = json.loads(nareken("check", "one/tax.py", "two/tax.py", "--json").out)["papers"]
    verdicts = [[claim["verdict"] for claim in paper["claims"]] for paper in papers]
    assert verdicts == [["proved"] * 3, ["refuted"] * 3]


def test_the_starter_works_and_is_never_overwritten(nareken):
    assert nareken("new", "mine").status == 0
    run = nareken("check", "mine.py", "--strict")
    assert run.status == 0
    assert "5 claims: 4 proved, 1 refuted" in run.out
    Path("mine.py").write_text("my work")
    assert nareken("new", "mine.py").status == 2
    assert Path("mine.py").read_text() == "my work"


def test_a_report_is_written_where_the_user_stands(nareken, market):
    name = market(FALSE.format(""), name="papers/tax.py")
    assert nareken("report", name, "-o", "out/tax.html").status == 0
    assert nareken("check", name, "--report", "out/tax.tex").status == 1
    assert "laffer" in Path("out/tax.html").read_text(encoding="utf-8")
    assert r"\documentclass" in Path("out/tax.tex").read_text(encoding="utf-8")
