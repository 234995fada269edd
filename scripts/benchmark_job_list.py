"""Weighted tardiness on hybrid lines without batches, with the specialists and without them.

python scripts/benchmark_job_list.py [--jobs 60 250] [--time-limit 2] [--seeds 3]
"""

import argparse
import random
from collections.abc import Iterator
from statistics import mean

import numpy as np

import deapsched
from deapsched import HybridFlowShop, Shop

STAGES, WIDTH = ["A", "B", "C", "D"], 3


def with_dates(shop: Shop) -> Shop:
    """Due times from 20% to 90% of a quick plan's makespan."""
    span, draw = deapsched.solve(shop, evaluations=2000, seed=1).value, random.Random(1)
    due = [round(draw.uniform(0.2, 0.9) * span) for _ in shop.jobs]
    weight = [draw.randint(1, 3) for _ in due]
    return shop.replace(due=due, weight=weight, objective="total_tardiness")


def with_harmless_links(shop: Shop, seconds: float) -> Shop:
    """A link for every third job. A good plan obeys them all, so the value need not rise."""
    tasks = deapsched.solve(shop, time_limit=seconds, seed=0).tasks
    start = {job: min(task.start for task in tasks if task.job == job) for job in shop.jobs}
    end = {job: max(task.end for task in tasks if task.job == job) for job in shop.jobs}
    pairs = [(first, then) for first in end for then in start if end[first] <= start[then]]
    links = random.Random(1).sample(pairs, len(shop.jobs) // 3)
    return shop.replace(
        after=[[first for first, then in links if then == job] for job in shop.jobs]
    )


def shops(jobs: int, seconds: float) -> Iterator[tuple[str, Shop]]:
    draw, machines, families = np.random.default_rng(jobs), WIDTH * len(STAGES), 12
    times = draw.integers(1, 100, (jobs, len(STAGES))).repeat(WIDTH, axis=1)
    line = HybridFlowShop(times, stages=STAGES, stage=sorted(STAGES * WIDTH))
    yield "identical machines", with_dates(line)
    yield "with harmless links", with_harmless_links(with_dates(line), seconds)
    yield (
        "unrelated machines",
        with_dates(line.replace(processing=draw.integers(1, 100, times.shape))),
    )
    names = [f"F{number}" for number in range(families)]
    setup = draw.integers(10, 50, (machines, families, families)) * (1 - np.eye(families))
    family = draw.choice(names, jobs).tolist()
    yield "setups", with_dates(line.replace(families=names, family=family, setup=setup))
    shifts = [None, [[0, 960]], [[0, 480]]] * len(STAGES)
    yield "unequal shifts", with_dates(line.replace(period=1440, shifts=shifts))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, nargs="+", default=[60, 250])
    parser.add_argument("--time-limit", type=float, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print(f"{'shop':24}{'jobs':>5}{'memetic':>10}{'general':>10}")
    for jobs in options.jobs:
        for name, shop in shops(jobs, options.time_limit):
            print(f"{name:24}{jobs:5}", end="")
            for specialists in (True, False):
                settings = {
                    "time_limit": options.time_limit,
                    "parameters": {"specialists": specialists},
                }
                deapsched.solve(shop, evaluations=20_000, parameters=settings["parameters"])
                seeds = range(1, options.seeds + 1)
                values = [deapsched.solve(shop, seed=seed, **settings).value for seed in seeds]
                print(f"{mean(values):10.0f}", end="")
            print(flush=True)


if __name__ == "__main__":
    main()
