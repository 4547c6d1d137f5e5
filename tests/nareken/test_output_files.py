"""No output destroys a file."""

import os
import stat
import sys
from pathlib import Path

import pytest

from nareken_symbolic.core.errors import OutputError
from nareken_symbolic.core.files import whole_file, write_text

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_only_the_authors_own_text_gets_a_backup(folder, capsys):
    Path("tax.tex").write_text("my paper")
    write_text("tax.tex", "first report")
    assert "tax.tex.bak" in capsys.readouterr().err
    write_text("tax.tex", "second report")
    assert contents(folder) == {"tax.tex": "second report", "tax.tex.bak": "my paper"}
    Path("tax.tex").write_text("second report, edited")
    write_text("tax.tex", "third report")
    assert contents(folder) == {
        "tax.tex": "third report",
        "tax.tex.bak": "my paper",
        "tax.tex.2.bak": "second report, edited",
    }


def test_a_failure_leaves_the_folder_as_it_was(folder):
    Path("tax.tex").write_text("my paper")
    with pytest.raises(KeyboardInterrupt), whole_file("tax.tex") as scratch:
        scratch.write_text("half a rep")
        raise KeyboardInterrupt
    assert contents(folder) == {"tax.tex": "my paper"}


@posix
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_links_and_modes_are_kept(folder, link):
    Path("real.csv").write_text("private")
    Path("real.csv").chmod(0o640)
    link("real.csv", "link.csv")
    write_text("link.csv", "new")
    assert Path("real.csv").read_text() == "new"
    assert Path("link.csv").samefile("real.csv")
    assert {stat.S_IMODE(file.stat().st_mode) for file in folder.iterdir()} == {0o640}
    assert [file.read_text() for file in folder.glob("*.bak")] == ["private"]


@posix
def test_a_named_pipe_stays_one(folder):
    os.mkfifo("out.csv")
    reader = os.open("out.csv", os.O_RDONLY | os.O_NONBLOCK)
    write_text("out.csv", "p\n4\n")
    assert os.read(reader, 100) == b"p\n4\n"
    os.close(reader)
    assert Path("out.csv").is_fifo()


def test_a_read_only_file_is_left_alone(folder, monkeypatch):
    Path("final.tex").write_text("final")
    monkeypatch.setattr(os, "access", lambda *_: False)  # modes do not bind a superuser
    with pytest.raises(OutputError, match="read-only"):
        write_text("final.tex", "report")
    assert contents(folder) == {"final.tex": "final"}


@pytest.mark.parametrize("reading", ["nk.LifeTable.read('life.csv')", "open('life.csv').close()"])
def test_what_the_paper_file_reads_is_not_replaced(python, market, reading):
    Path("life.csv").write_text(table := "age,qx\n60,0.01\n61,0.02\n62,0.03\n")
    run = python("-m", "nareken", "eval", market(reading), "-o", "life.csv")
    assert b"would be overwritten" in run.communicate(timeout=120)[1]
    assert Path("life.csv").read_text() == table


def test_no_certificate_outlives_its_proof(nareken, market):
    claim = "claims.holds({!r}, (a + b)*(a + d)*(b + d) {} 8*a*b*d)".format
    nareken("check", market(claim("one", ">="), claim("two", ">=")), "--smt", "smt")
    assert {file.name[:3] for file in Path("smt").iterdir()} == {"one", "two"}
    Path("smt/one-9.smt2").write_text("(check-sat)")
    nareken("check", market(claim("one", "<=")), "--smt", "smt")
    assert contents(Path("smt")) == {"one-9.smt2": "(check-sat)"}


def test_an_unused_column_is_named(nareken, market):
    Path("s.csv").write_text("a,levy\n12,3\n")
    run = nareken("eval", market(), "--input", "s.csv")
    assert "not used: 'levy'" in run.err and "t = 1.5" in run.err
    assert run.out.splitlines()[1].startswith("12,3,5.0,")
