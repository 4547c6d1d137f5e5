"""Time limits, interruption and repeatability. These tests assert outcomes, never durations."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil
import pytest
import sympy as sp

import nareken as nk

PATIENCE = 300
ENDLESS = f"sum({' + '.join(f'sqrt(k + {shift})' for shift in range(60))}, k = 1..190000)"

INTERRUPTED = f"""
import signal, sys, threading
import nareken as nk

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
if sys.argv[1] == "spawned":
    threading.Thread(target=threading.Event().wait, daemon=True).start()
model, paper = nk.Model(), nk.Paper("Endless")
model.index("k")
claims = paper.section("Claims", model)
for id in "12":
    claims.number(id, {ENDLESS!r}, "1")
try:
    nk.check(paper, time_limit={2 * PATIENCE}, workers=2)
except KeyboardInterrupt:
    print("interrupted", flush=True)
    sys.stdin.read()  # stay alive, as a notebook does
"""

REPEATED = """
import json, sys
import nareken as nk

model, paper = nk.Model(), nk.Paper("Repeated")
model.parameters("a b d", "(0, inf)")
model.parameter("t", "[0, inf)")
model.parameter("n", "[1, inf)", integer=True)
model.unknowns("p x")
model.index("k")
model.function("f")
model.equation("demand", "x = a - b*p")
model.equation("supply", "x = d*(p - t)")
model.assume("a > b*t", "f'(a) > 0")
claims = paper.section("Claims", model)
stated = [
    (claims.formula, "p", "(a + b*t)/(b + d)"),
    (claims.sign, "t*x", "t", "+"),
    (claims.sign, "t*x", "t", "+/-"),
    (claims.holds, "p > t"),
    (claims.holds, "x*p < 100*a + b*d"),
    (claims.holds, "(a - 7/3)^2 + (b*d - 11)^2 > 1/1000"),
    (claims.holds, "(1 + a)^b >= 1 + a*b"),
    (claims.holds, "f(a + b) > f(a) + d"),
    (claims.holds, "sum(k*a^k, k = 1..n) < 10*n"),
    (claims.possible, "p = 3*x"),
]
for number, (state, *arguments) in list(enumerate(stated))[:: int(sys.argv[2])]:
    state(str(number), *arguments)
results = nk.check(paper, time_limit=120, workers=int(sys.argv[1]))
print(json.dumps({
    id: [r.verdict, str(r.repair), [sorted(map(str, w.point.items())) for w in r.witnesses]]
    for id, r in results.items()
}))
"""


@pytest.fixture(params=["forked", "spawned"])
def start(request, monkeypatch):
    """With a second thread, as in a notebook, workers start the way they do on Windows."""
    if request.param == "forked":
        yield
        return
    monkeypatch.delattr(os, "fork", raising=False)
    done = threading.Event()
    thread = threading.Thread(target=done.wait)
    thread.start()
    yield
    done.set()
    thread.join()


@pytest.fixture
def endless(model):
    """A number that takes minutes: eleven million roots, each to a hundred digits."""
    model.index("k")
    return model.parse(ENDLESS)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def busy_children(process):
    return [child for child in process.children() if child.cpu_times().user > 0.05]


def test_a_limit_stops_the_work_and_the_other_claims_go_on(start, model, endless, claims, check):
    y = model.parameter("y", "(0, 1)")
    claims.holds("before", y**2 < y)
    claims.number("endless", endless, "1", time_limit=0.5)
    claims.holds("after", y**2 > y)
    others = set(psutil.Process().children())
    results = check()
    assert [result.verdict for result in results.values()] == ["proved", "undecided", "refuted"]
    assert "time limit of 0.5 s" in results["endless"].reason
    assert set(psutil.Process().children()) <= others


def test_the_limit_of_the_whole_check_applies_where_a_claim_has_none(endless, claims, check):
    claims.number("endless", endless, "1")
    claims.number("patient", sp.sqrt(2), "1.41", time_limit=PATIENCE)
    results = check(time_limit=0.3)
    assert "time limit of 0.3 s" in results["endless"].reason
    assert results["patient"].verdict == "proved"


def test_an_error_in_one_claim_leaves_no_process_behind(model, endless, paper, claims):
    y = model.parameter("y", "(0, 1)")
    claims.number("endless", endless, "1")
    claims.holds("vacuous", y > 0, given=y > 2)
    others = set(psutil.Process().children())
    with pytest.raises(nk.NarekenError, match="vacuous"):
        nk.check(paper, time_limit=PATIENCE, workers=2)
    assert set(psutil.Process().children()) <= others


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C to a process group")
@pytest.mark.parametrize("how", ["forked", "spawned"])
def test_ctrl_c_leaves_no_process_behind(how):
    pipes = dict.fromkeys(["stdin", "stdout"], subprocess.PIPE)
    command = [sys.executable, "-c", INTERRUPTED, how]
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as process:
        try:
            parent = psutil.Process(process.pid)
            wait_until(lambda: process.poll() is not None or len(busy_children(parent)) == 2)
            os.killpg(process.pid, signal.SIGINT)  # as a terminal does
            assert process.stdout.readline() == "interrupted\n"
            assert parent.children(recursive=True) == []
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_verdicts_and_witnesses_do_not_depend_on_workers_order_or_hashing():
    def outcome(workers, order, seed):
        command = [sys.executable, "-c", REPEATED, str(workers), str(order)]
        environment = {**os.environ, "PYTHONHASHSEED": str(seed)}
        return json.loads(subprocess.check_output(command, env=environment, timeout=PATIENCE))

    first = outcome(workers=1, order=1, seed=1)
    assert [id for id, found in first.items() if found[0] != "refuted"] == ["2", "3", "9"]
    assert outcome(workers=1, order=-1, seed=2) == first
    assert outcome(workers=2, order=1, seed=3) == first
