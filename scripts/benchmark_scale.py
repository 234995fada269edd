"""Time and memory of the whole command, from workbook to workbook, as the shop grows.

python scripts/benchmark_scale.py
"""

import tempfile

import numpy as np
from benchmark_speed import command

import deapsched


def large_shop(
    jobs: int, machines: int = 50, families: int = 40, workers: int = 10
) -> deapsched.Shop:
    draw, names = np.random.RandomState(0), [f"F{i}" for i in range(families)]
    return deapsched.ParallelShop(
        draw.randint(1, 100, (jobs, machines)),
        families=names,
        family=draw.choice(names, jobs).tolist(),
        setup=draw.randint(1, 50, (machines, families, families)) * (1 - np.eye(families)),
        first_setup=draw.randint(1, 50, (machines, families)),
        workers=[f"W{i}" for i in range(workers)],
        setup_factor=draw.choice([0.75, 1, 1.25], (workers, machines)),
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        shop, plan = f"{scratch}/shop.xlsx", f"{scratch}/plan.xlsx"
        large_shop(100).save(shop)
        command("solve", shop, "--time-limit", 0.5, cache=scratch)
        for jobs, limit in ((2000, 10), (2000, 1), (4000, 1), (8000, 1)):
            large_shop(jobs).save(shop)
            cost = command("solve", shop, "--time-limit", limit, "--output", plan, cache=scratch)
            print(
                f"{jobs} jobs, {limit} s of search: {cost}; gap {deapsched.load_plan(plan).gap:.0%}"
            )


if __name__ == "__main__":
    main()
