"""Time and peak memory of evaluating a scenario file: python benchmarks/scenarios.py."""

import random
import tempfile
import threading
import time
from pathlib import Path

import psutil

from nareken_numeric.functions import lambdify
from nareken_numeric.scenarios.evaluate import evaluate_file
from nareken_symbolic.declare.model import Model

STYLES = {
    "commas, 0.03": lambda name, a, t: f"{name},{a:.3f},{t:.4f}\n",
    "semicolons, 3,00%": lambda name, a, t: f"{name};{a:.2f};{100 * t:.2f}%\n".replace(".", ","),
}


def market() -> Model:
    model = Model("A tax in a linear market")
    a, b, d, t = model.parameters("a b d t", "(0, inf)")
    price = model.define("p", (a + d * t) / (b + d))
    model.define("R", t * (a - b * price))
    model.calibrate(b=1, d=2)
    return model


def write_scenarios(path: Path, rows: int, style: str) -> None:
    line, draw = STYLES[style], random.Random(1).uniform
    with path.open("w") as file:
        file.write("name;a;t\n" if "semicolons" in style else "name,a,t\n")
        file.writelines(line(f"case {k}", draw(5, 15), draw(0.01, 1)) for k in range(rows))


def measure(model: Model, source: Path, destination: Path) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of processor time, and the process's peak memory in MB."""
    process, done, sizes = psutil.Process(), threading.Event(), [0]

    def watch() -> None:
        while not done.wait(0.05):
            sizes.append(process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    clock, processor = time.perf_counter(), time.process_time()
    try:
        evaluate_file(lambdify(model.system, ["p", "R"]), model.system, source, destination)
    finally:
        done.set()
        watcher.join()
    return time.perf_counter() - clock, time.process_time() - processor, max(sizes) / 2**20


def main() -> None:
    model = market()
    print("| input | rows | output | clock (s) | processor (s) | peak memory (MB) |")
    print("|---|--:|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "scenarios.csv")
        runs = [(style, rows, ".csv") for style in STYLES for rows in (10**5, 10**6)]
        for style, rows, suffix in [*runs, ("commas, 0.03", 10**5, ".xlsx")]:
            write_scenarios(source, rows, style)
            clock, processor, peak = measure(model, source, Path(folder, "results" + suffix))
            print(f"| {style} | {rows:,} | {suffix} | {clock:.1f} | {processor:.1f} | {peak:.0f} |")


if __name__ == "__main__":
    main()
