"""Large models at one point: python benchmarks/large_models.py.

Each cell is a fresh process that runs one command on a paper file with one printed number. That
number is computed here, in plain Python. The time includes starting Python and declaring the model.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
import sympy as sp
from support.measuring import measure, print_header, print_row

import nareken as nk

TARGET_SECONDS, TARGET_MEGABYTES = 10, 500
LIMIT = 40  # seconds


def recursion(model, size):
    """A fund whose contribution falls with its assets."""
    r, c, g = model.parameters("r c g", "(0, 1)")
    assets, value = model.parameter("A0", "(0, inf)"), 10.0
    for year in range(1, size + 1):
        assets = model.define(f"A{year}", assets * (1 + r) + c * (1 - assets) / (1 + g * assets))
        value = value * 1.03 + 0.5 * (1 - value) / (1 + 0.01 * value)
    model.calibrate(r=0.03, c=0.5, g=0.01, A0=10)
    return assets, value


def cournot(model, size):
    """Firms that each have their own cost."""
    a, b = model.parameters("a b", "(0, inf)")
    costs = 1 + np.arange(size) / 10_000
    q = [model.unknown(f"q{n}", "(0, inf)") for n in range(size)]
    price = a - b * sp.Add(*q)
    for n, own in enumerate(q):
        model.equation(f"firm {n}", sp.Eq(price - b * own, model.parameter(f"c{n}", "(0, inf)")))
    model.calibrate({f"c{n}": f"{cost:.4f}" for n, cost in enumerate(costs)}, a=10, b=1)
    return q[0], (10 + costs.sum()) / (size + 1) - costs[0]


def dense(model, size):
    """Leontief's input-output system, with a parameter for each coefficient."""
    shares = np.random.default_rng(1).integers(1, 1000, (size, size)) / (1000 * size)
    d, x = model.parameter("d", "(0, inf)"), [model.unknown(f"x{n}") for n in range(size)]
    for row in range(size):
        used = (model.parameter(f"a{row}_{n}", "[0, 1)") * x[n] for n in range(size))
        model.equation(f"sector {row}", sp.Eq(x[row], sp.Add(d, *used)))
    model.calibrate({f"a{r}_{n}": f"{v:.10f}" for (r, n), v in np.ndenumerate(shares)}, d=1)
    return x[0], np.linalg.solve(np.eye(size) - shares, np.ones(size))[0]


def tridiagonal(model, size):
    """Regions on a line that spend on both neighbours."""
    a, b = model.parameter("a", "(0, inf)"), model.parameter("b", "(0, 1)")
    x = [model.unknown(f"x{n}", "(0, inf)") for n in range(size)]
    for own, left, right in zip(x, (0, *x[:-1]), (*x[1:], 0), strict=True):
        model.equation(str(own), sp.Eq(own, a + b * (left + right) / 2))
    model.calibrate(a=1, b=0.9)
    matrix = np.eye(size) - 0.45 * (np.eye(size, k=1) + np.eye(size, k=-1))
    return x[0], np.linalg.solve(matrix, np.ones(size))[0]


def goal_seek(model, size):
    """The shift of a yield curve at which the mean annuity of all cohorts has a given price."""
    table = nk.LifeTable.makeham(0.00022, 2.7e-6, 1.124)
    shift, price = model.unknown("shift", "[-0.02, 0.02]"), model.parameter("price", "(0, inf)")
    l, z, x, k = model.function("l"), model.function("z"), model.index("x"), model.index("k")
    annuity = sp.Sum(l(x + k) / l(x) * (1 + z(k) + shift) ** -k, (k, 67 - x, 120 - x))
    model.equation("target", sp.Eq(price, sp.Sum(annuity, (x, 67 - size, 66)) / size))
    curve = {n: 0.02 + min(n, 20) / 2000 for n in range(121)}
    terms = ((age, n) for age in range(67 - size, 67) for n in range(67 - age, 121 - age))
    mean = (
        sum(float(table.survival(a, a + n)) * (1.00123 + curve[n]) ** -n for a, n in terms) / size
    )
    model.calibrate(
        l=table, z={n: f"{rate:.4f}" for n, rate in curve.items()}, price=f"{mean:.12f}"
    )
    return shift, 0.00123


ROWS = (
    (recursion, 100),
    (recursion, 1000),
    (cournot, 200),
    (dense, 50),
    (tridiagonal, 1000),
    (goal_seek, 40),
)


def paper_of(shape: str, size: int) -> nk.Paper:
    model, paper = nk.Model(shape), nk.Paper(shape)
    quantity, value = globals()[shape](model, size)
    paper.section(shape, model).number("value", quantity, f"{value:.8f}")
    paper.offer("value", model, [quantity])
    return paper


def cells(file: Path) -> list[str]:
    commands = (("eval",), ("check", "--json"), ("report", "-o", file.with_suffix(".html")))
    runs = [measure("-m", "nareken", name, file, *rest, limit=LIMIT) for name, *rest in commands]
    if any(run.output is None for run in runs):
        return [f"stopped after {LIMIT} s" if run.output is None else "" for run in runs]
    verdict = json.loads(runs[1].output)["papers"][0]["claims"][0]["verdict"]
    peak = max(run.megabytes for run in runs)
    is_met = max(run.seconds for run in runs) <= TARGET_SECONDS and peak <= TARGET_MEGABYTES
    times = (f"{run.seconds:.1f} ({run.processor_seconds:.1f})" for run in runs)
    return [*times, f"{peak:.0f}", verdict, "met" if is_met else "MISSED"]


def main() -> None:
    times = (f"{command}: clock (CPU), s" for command in ("eval", "check", "report"))
    print_header("model", "size", *times, "peak memory (MB)", "verdict", "targets")
    with tempfile.TemporaryDirectory() as folder:
        for shape, size in ROWS:
            file = Path(folder, f"{shape.__name__}_{size}.py")
            file.write_text(
                f"import sys\nsys.path.append({str(Path(__file__).resolve().parent)!r})\n"
                f"from large_models import paper_of\npaper = paper_of({shape.__name__!r}, {size})\n"
            )
            print_row(shape.__name__.replace("_", " "), size, *cells(file))


if __name__ == "__main__":
    main()
