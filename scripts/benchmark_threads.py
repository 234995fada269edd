"""Compare two threads with one, for the same time and for 1.7 times as long.

python scripts/benchmark_threads.py FILE... [--time-limit 3] [--seeds 5]

The three runs of a seed follow one another, since a machine's speed drifts. They are repeated if
the host of a virtual machine took its cores away meanwhile, whatever their values were.
"""

import argparse
import math
import os
import statistics
from pathlib import Path

import deapsched

_SETTINGS = {"1 thread": (1, 1.0), "2 threads": (2, 1.0), "1 thread, 1.7 t": (1, 1.7)}
_MOST_STOLEN, _MOST_TRIES = 0.05, 4


def stolen_seconds() -> float:
    """For how long the host has withheld cores that had work, as far as Linux tells."""
    path = Path("/proc/stat")
    return int(path.read_text().split()[8]) / os.sysconf("SC_CLK_TCK") if path.exists() else 0.0


def three_runs(shop: deapsched.Shop, seconds: float, seed: int) -> tuple[float, list[float]]:
    """The share of their cores' time that was stolen, and their values."""
    before = stolen_seconds()
    values = [
        deapsched.solve(shop, time_limit=factor * seconds, threads=threads, seed=seed).value
        for threads, factor in _SETTINGS.values()
    ]
    wanted = seconds * sum(threads * factor for threads, factor in _SETTINGS.values())
    return (stolen_seconds() - before) / wanted, values


def least_disturbed(shop: deapsched.Shop, seconds: float, seed: int) -> tuple[float, list[float]]:
    tries = [three_runs(shop, seconds, seed)]
    while tries[-1][0] > _MOST_STOLEN and len(tries) < _MOST_TRIES:
        tries.append(three_runs(shop, seconds, seed))
    return min(tries, key=lambda own: own[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--time-limit", type=float, default=3)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    print("Percent above the file's best run:", ", ".join(_SETTINGS))
    rows, leads = [], []
    for path in options.files:
        shop = deapsched.load(path)
        stolen, values = zip(
            *(least_disturbed(shop, options.time_limit, seed) for seed in range(options.seeds))
        )
        best = min(map(min, values))
        rows.append([100 * (statistics.mean(own) / best - 1) for own in zip(*values)])
        leads.append([100 * (longer - two) / best for _, two, longer in values])
        print(f"{path.name:32}", *(f"{gap:6.2f}" for gap in rows[-1]), end="")
        print(f"  ({statistics.mean(stolen):.0%} of the time stolen)", flush=True)
    print(f"{'mean':32}", *(f"{statistics.mean(own):6.2f}" for own in zip(*rows)))
    by_seed = [statistics.mean(own) for own in zip(*leads)]
    error = statistics.stdev(by_seed) / len(by_seed) ** 0.5 if len(by_seed) > 1 else math.nan
    print(
        f"Two threads lead by {statistics.mean(by_seed):.2f}, with a standard error of {error:.2f}."
    )


if __name__ == "__main__":
    main()
