"""Commands and calls end in a clear message at a time limit, without memory, and on SIGTERM."""

import os
import signal
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest
import sympy as sp

import nareken as nk
from nareken_symbolic.check import runner, time_limits, workers
from nareken_symbolic.check.results import Result
from nareken_symbolic.check.time_limits import limited
from nareken_symbolic.syntax.printing import plain

linux = pytest.mark.skipif(sys.platform != "linux", reason="a patch must reach a forked worker")


@pytest.fixture
def forks(monkeypatch):
    """Whatever threads the other tests have left."""
    monkeypatch.setattr(workers, "can_fork", lambda: True)


def stall(*_, **__):
    time.sleep(1000)


@pytest.mark.parametrize("command", ["eval", "export -o f.py", "list"])
def test_a_command_stops_at_its_limit(nareken, market, folder, command):
    run = nareken(*command.split(), market("while True: pass"), "--time-limit", "0.2")
    assert run.status == 2
    assert "stopped: the time limit of 0.2 s was reached" in run.err
    assert [file.name for file in folder.glob("*.*")] == ["tax.py"]


def test_a_new_interpreter_prints_the_results(nareken, market, monkeypatch):
    monkeypatch.setattr(workers, "can_fork", lambda: False)
    assert "8.5" in nareken("eval", market(), "--time-limit", "300").out


def test_calls_within_a_limit_give_their_values(folder):
    model = nk.Model()
    a, x = model.parameter("a", "(0, inf)"), model.unknown("x")
    model.equation("only", "a x = 1")
    solution = nk.solve(model, time_limit=300)
    assert solution[x] == 1 / a
    assert nk.latex(solution, x, time_limit=300) == nk.latex(solution, x)
    assert nk.lambdify(model, x, time_limit=300)(a=4) == 0.25
    assert nk.export(model, [x], "f.py", time_limit=300).files == (Path("f.py"),)
    with pytest.raises(nk.NarekenError, match="y is not declared"):
        nk.lambdify(model, "y", time_limit=300)
    with pytest.raises(nk.NarekenError, match="not a time limit"):
        nk.solve(model, time_limit=0)


@linux
@pytest.mark.parametrize("seconds", [None, 300])
def test_memory_that_is_refused(seconds):
    with pytest.raises(nk.NarekenError, match="Filling stopped: memory ran out"):
        limited("Filling", seconds, partial(bytearray, 2**60))


@linux
def test_a_worker_that_the_system_kills():
    with pytest.raises(nk.NarekenError, match="probably because memory ran out"):
        limited("Filling", 300, partial(signal.raise_signal, signal.SIGKILL))


def test_slow_work_shows_progress(monkeypatch, capfd):
    monkeypatch.setattr(time_limits, "_PATIENCE_IN_LOG", 0.01)
    limited("Sleeping", 300, partial(time.sleep, 0.05), progress=True)
    assert "Sleeping: still at work" in capfd.readouterr().err


@linux
def test_a_slow_figure_is_left_out_after_the_verdicts(nareken, market, monkeypatch, forks):
    monkeypatch.setattr("nareken_reports.content.exhibits.lambdify", stall)
    monkeypatch.setattr("nareken_reports.content.report.exported", lambda _: ())
    name = market(
        "claims.holds('c', p > t, time_limit=300)",
        "claims.tabulate('t', 'Prices', [p], over=t, values=[1, 2])",
    )
    run = nareken("check", name, "--report", "tax.html", "--time-limit", "0.3")
    assert run.status == 0 and "It is left out" in run.err
    assert run.out.index("1 proved") < run.out.index("Wrote")
    assert "took too long" in Path("tax.html").read_text(encoding="utf-8")


def test_a_formula_beyond_all_room_is_neither_kept_nor_printed():
    f, value = sp.Function("f"), sp.Symbol("x")
    for _ in range(14):
        value = f(value, value)
    assert plain(value) == "(a formula too long to print)"
    result = Result(None, nk.Verdict.PROVED, derived=value)
    assert runner._result(workers.Ended(None, result)).derived is None


@linux
def test_nothing_outlives_sigterm(python, market, folder):
    name = market(
        "from nareken_symbolic.core.files import whole_file",
        "import time",
        "with whole_file('out.csv') as scratch:",
        "    scratch.write_text('half'); print('started', flush=True); time.sleep(1000)",
    )
    process = python("-m", "nareken", "eval", name)
    assert process.stderr.readline() == b"started\n"
    children = psutil.Process(process.pid).children(recursive=True)
    os.kill(process.pid, signal.SIGTERM)
    assert process.communicate(timeout=120) == (b"", b"")
    assert process.returncode == -signal.SIGTERM
    assert children and not any(child.is_running() for child in children)
    assert [file.name for file in folder.iterdir()] == ["tax.py"]
