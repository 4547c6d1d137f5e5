"""What only a real process shows: imports, pipes, encodings, signals and terminals."""

import os
import signal
import sys
from contextlib import suppress
from importlib.metadata import version

import pytest

HEAVY = {"sympy", "numpy", "llvmlite", "matplotlib", "z3"}
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and terminals")


def imported(process):
    _, log = process.communicate(timeout=120)
    assert process.returncode == 0
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in log.decode().splitlines()}


@pytest.mark.parametrize("arguments", [["--help"], ["check", "--help"], ["new", "paper.py"]])
def test_help_needs_no_mathematics(python, arguments):
    modules = imported(python("-X", "importtime", "-m", "nareken", *arguments))
    assert "typer" in modules
    assert not modules & HEAVY


def test_declaring_needs_no_compiler_and_no_plots(python, market):
    modules = imported(python("-X", "importtime", market("nk.check, nk.LifeTable")))
    assert "sympy" in modules
    assert not modules & {"llvmlite", "matplotlib"}


def test_version(nareken):
    assert nareken("--version").out == f"nareken {version('nareken')}\n"


def test_a_console_without_unicode_and_neighbours_that_hide_libraries(python, market, folder):
    name = market('paper.title = "Wie betaalt € 5?"', "claims.holds('α', p > t)", name="a/z3.py")
    (folder / "a" / "flint.py").write_text("raise RuntimeError")
    process = python("-m", "nareken", "check", name, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    out, err = process.communicate(timeout=120)
    assert (process.returncode, err) == (0, b"")
    assert rb"Wie betaalt \u20ac 5?" in out


@posix
def test_a_closed_pipe_keeps_the_exit_status(python, market):
    process = python("-m", "nareken", "check", market("claims.holds('c', p > t)"))
    process.stdout.close()
    assert process.stderr.read() == b""
    assert process.wait(timeout=120) == 0


@posix
def test_ctrl_c_exits_quietly(python, market):
    name = market(
        "import time",
        "def slow(paths): print('started', flush=True); time.sleep(100)",
        "claims.simulated('s', 'gain', slow, '+', time_limit=100)",
    )
    process = python(
        *("-m", "nareken", "check", name),
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    assert process.stderr.readline() == b"started\n"
    os.killpg(process.pid, signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, out, err.strip()) == (130, b"", b"")


@posix
def test_a_long_run_shows_progress_on_a_terminal(python, market):
    name = market(
        "import time",
        "claims.simulated('s', 'gain', lambda n: time.sleep(1.1) or nk.Estimate(1), '+')",
    )
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    process = python("-m", "nareken", "check", name, "--json", stderr=terminal, env=environment)
    os.close(terminal)
    shown = b""
    with suppress(OSError), os.fdopen(screen, "rb", buffering=0) as stream:
        while chunk := stream.read(4096):
            shown += chunk
    assert b"1/1" in shown
    assert process.communicate(timeout=120)[0].startswith(b"{")
