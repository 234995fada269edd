"""Measure compile time, command overhead, memory and evaluation speed on one shop.

python scripts/benchmark_speed.py SHOP.json
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import deapsched


def command(*arguments: object, cache: str) -> str:
    """Run the command line with its own kernel cache; return its wall time and peak memory."""
    began = time.perf_counter()
    line = [sys.executable, "-m", "deapsched", *map(str, arguments)]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    process = subprocess.Popen(line, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        sys.exit(f"failed: {line}")
    return f"{time.perf_counter() - began:.1f} s, {usage.ru_maxrss / 1024:.0f} MB"


def plain_makespan(shop: dict, order: list[int]) -> float:
    """The earliest-completion decoder on nested lists, for a shop with a full crew."""
    machines, workers = range(len(shop["machines"])), range(len(shop["workers"]))
    ready, free, last = [0] * len(machines), [0] * len(workers), [None] * len(machines)
    processing, setup, factor = shop["processing"], shop["setup"], shop["setup_factor"]
    for job in order:
        best = (float("inf"),)
        for m in machines:
            base = shop["first_setup"][m][job] if last[m] is None else setup[m][last[m]][job]
            for w in workers:
                done = max(ready[m], free[w]) + base * factor[w][m]
                if done + processing[job][m] < best[0]:
                    best = (done + processing[job][m], done, m, w)
        ready[best[2]], free[best[3]], last[best[2]] = best[0], best[1], job
    return max(ready)


def evaluation(shop: deapsched.Shop) -> None:
    data, jobs = shop.to_dict(), len(shop.jobs)
    orders = [random.sample(range(jobs), jobs) for _ in range(100)]

    def each(function, individuals) -> float:
        return (
            min(timeit.repeat(lambda: list(map(function, individuals)), number=1, repeat=9)) * 1e4
        )

    plain = each(lambda order: plain_makespan(data, order), orders)
    strings = [[order, [0] * jobs, [0] * jobs] for order in orders]
    for encoding, individuals in (("order", orders), ("assignment", strings)):
        evaluate = deapsched.make_toolbox(shop, encoding=encoding).evaluate
        if evaluate(individuals[0]) != (plain_makespan(data, orders[0]),):
            sys.exit("the two decoders disagree")
        compiled = each(evaluate, individuals)
        print(f"evaluate, {encoding}: {compiled:.1f} µs, {plain / compiled:.0f}× plain Python")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shop", type=Path)
    parser.add_argument("--algorithm", help="also time 10,000 evaluations of this")
    options = parser.parse_args()
    path = options.shop
    with tempfile.TemporaryDirectory() as scratch:
        solve = ("solve", path, "--time-limit", 1, "--output", f"{scratch}/plan.json")
        print("first run, 1 s of search:", command(*solve, cache=scratch))
        print("warm run:", command(*solve, cache=scratch))
        print("with a chart:", command(*solve, "--gantt", f"{scratch}/a.png", cache=scratch))
    shop = deapsched.load(path)
    if options.algorithm:
        runs = [
            deapsched.solve(shop, algorithm=options.algorithm, evaluations=10_000, seed=s)
            for s in range(3)
        ]
        print(
            f"10,000 evaluations of {options.algorithm}: {max(plan.seconds for plan in runs):.2f} s"
        )
    if shop.problem == "parallel" and shop.setup_factor is not None and not shop.families:
        evaluation(shop)


if __name__ == "__main__":
    main()
