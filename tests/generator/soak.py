"""make soak: many generated claims, which must show no disagreement.

PYTHONPATH=tests python -m generator.soak [CLAIMS [SEED]]
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor

from generator.trials import Tally, tally

BATCH, TIME_LIMIT, LEAST_DECIDED = 250, 2, 0.6


def batch(start):
    found = tally(BATCH, start, TIME_LIMIT)
    found.disagreements = [f"seed {start}: {text}" for text, _ in found.disagreements]
    return found


def main(claims=20_000, start=1):
    total = Tally()
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for found in pool.map(batch, range(start, start + -(-claims // BATCH))):
            total.verdicts += found.verdicts
            total.audited += found.audited
            total.disagreements += found.disagreements
            print(*found.disagreements, f"{total.count} claims", sep="\n", flush=True)
    print(", ".join(f"{count} {verdict}" for verdict, count in total.verdicts.most_common()))
    print(f"{total.share_decided:.1%} decided, {total.audited} proofs audited")
    print(f"{len(total.disagreements)} disagreements")
    return bool(total.disagreements) or total.share_decided < LEAST_DECIDED


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
