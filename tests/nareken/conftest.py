import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from nareken.cli import main

MARKET = """\
import sympy as sp
import nareken as nk

model = nk.Model("A tax in a linear market")
a, b, d = model.parameters("a b d", "(0, inf)")
t = model.parameter("t", "[0, inf)", about="tax per unit")
p, x = model.unknowns("p x")
model.equation("demand", sp.Eq(x, a - b * p))
model.equation("supply", sp.Eq(x, d * (p - t)))
model.assume(a > b * t)
R = model.define("R", t * x, about="tax revenue")
model.calibrate(a=10, b=1, d=2, t=1.5)
paper = nk.Paper("Who pays a tax?")
claims = paper.section("The market", model)
"""


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    return tmp_path


@pytest.fixture
def market(folder):
    """Write the market's paper file, with more lines from line 15 on."""

    def write(*lines, name="tax.py"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(MARKET + "\n".join(lines) + "\n", encoding="utf-8")
        return name

    return write


@pytest.fixture
def nareken(folder, capfd):
    """Run a command in this process, which spares each test the import of sympy."""

    def run(*arguments):
        with pytest.raises(SystemExit) as exit:
            main(arguments)
        return Run(exit.value.code, *capfd.readouterr())

    return run


@pytest.fixture
def python(folder):
    """Start a Python process."""

    def start(*arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen([sys.executable, *arguments], **pipes | options)

    return start
