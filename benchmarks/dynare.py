"""Dynare files against Dynare: python benchmarks/dynare.py FOLDER REFERENCE.json [PART OF A NAME].

The reference is a list of {"path", "blanchard_kahn", "steady_state": {name: value}}, with paths
from the folder. Without arguments, the script checks models of its own, of 40 and 350 equations.
Times are processor seconds with one worker, and leave out starting Python.
"""

import json
import math
import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

from support.measuring import print_header, print_row

import nareken as nk
from nareken.dynare_files import claims_of

TIME_LIMIT = 60  # seconds; so that a busy machine changes no verdict

REGIONS = """
parameters beta delta rho spill;
beta = 0.99; delta = 0.025; rho = 0.9; spill = 0.05;
@#for i in 1:n
var y@{i} c@{i} k@{i} r@{i} z@{i}; varexo e@{i}; parameters alpha@{i};
alpha@{i} = 0.3 + @{i}/1000;
@#endfor
model;
@#for i in 1:n
1/c@{i} = beta/c@{i}(+1)*(r@{i}(+1) + 1 - delta);
r@{i} = alpha@{i}*y@{i}/k@{i}(-1);
y@{i} = exp(z@{i})*k@{i}(-1)^alpha@{i};
c@{i} + k@{i} = y@{i} + (1 - delta)*k@{i}(-1);
z@{i} = rho*z@{i}(-1) + spill*log(y@{mod(i, n) + 1}(-1)/steady_state(y@{mod(i, n) + 1})) + e@{i};
@#endfor
end;
@#if formulas
steady_state_model;
@#else
initval;
@#endif
@#for i in 1:n
z@{i} = 0; r@{i} = 1/beta - 1 + delta;
k@{i} = @{1.1 - formulas/10}*(alpha@{i}/r@{i})^(1/(1 - alpha@{i}));
y@{i} = k@{i}^alpha@{i}; c@{i} = y@{i} - delta*k@{i};
@#endfor
end;
check;
"""


def checked(file):
    """The verdicts on the steady state, the result on determinacy, and the seconds."""
    before = sum(os.times()[:4])
    *resting, last = nk.check(claims_of(file), workers=1, time_limit=TIME_LIMIT).values()
    counts = sorted(Counter(result.verdict for result in resting).items())
    return ", ".join(f"{n} {verdict}" for verdict, n in counts), last, sum(os.times()[:4]) - before


def has_steady_state(file, expected):
    try:
        model = nk.Model.read(file).steady_state()
        values = nk.lambdify(model, [model[name] for name in expected])()
    except nk.NarekenError:
        return False
    pairs = zip(values, expected.values(), strict=True)
    return all(math.isclose(x, y, rel_tol=1e-4, abs_tol=1e-6) for x, y in pairs)


def against_dynare(folder, reference, part=""):
    entries = [entry for entry in json.loads(Path(reference).read_text()) if part in entry["path"]]
    print_header("file", "equations", "same values", "determinate", "Dynare", "seconds", "reason")
    totals = Counter()
    for entry in entries:
        file = Path(folder) / entry["path"]
        tally, last, seconds = checked(file)
        is_determinate, is_open = (
            entry["blanchard_kahn"] == "determinate",
            last.verdict == "undecided",
        )
        is_right = not is_open and (last.verdict != "refuted") == is_determinate
        is_same = last.kind != "uncheckable" and has_steady_state(file, entry["steady_state"])
        totals.update(match=is_right and is_same, wrong=not (is_right or is_open))
        cells = tally, is_same, last.verdict, entry["blanchard_kahn"], f"{seconds:.1f}"
        print_row(file.name, *cells, last.reason[:70])
    print(f"\n{totals['match']} of {len(entries)} match; {totals['wrong']} wrong verdicts.")


def by_size():
    print_header("equations", "steady state", "verdicts", "determinate", "processor seconds")
    with tempfile.TemporaryDirectory() as folder:
        for size in (40, 350):
            for formulas, name in enumerate(("initval", "steady_state_model")):
                file = Path(folder) / "regions.mod"
                file.write_text(
                    f"@#define n = {size // 5}\n@#define formulas = {formulas}{REGIONS}"
                )
                tally, last, seconds = checked(file)
                print_row(size, name, tally, last.verdict, f"{seconds:.1f}")


if __name__ == "__main__":
    against_dynare(*sys.argv[1:]) if sys.argv[1:] else by_size()
