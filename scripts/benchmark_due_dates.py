"""Total tardiness of memetic, edd and a stock DEAP GA on generated shops of about 100 jobs.

python scripts/benchmark_due_dates.py [--time-limit 10] [--shops 2]
"""

import argparse
import random
import time

from deap import algorithms, tools

import deapsched

KINDS = {
    "crew": {"jobs": 100, "machines": 10, "workers": 6},
    "group": {"groups_level": 3, "jobs_level": 3},
    "hybrid": {"jobs": 100},
}


def with_dates(shop: deapsched.Shop, seed: int) -> deapsched.Shop:
    """Due times from 20% to 100% of a quick plan's makespan, and releases well before them."""
    span, draw = deapsched.solve(shop, evaluations=2000, seed=1).value, random.Random(seed)
    due = [round(draw.uniform(0.2, 1) * span) for _ in shop.jobs]
    release = [round(draw.uniform(0, 0.3) * date) for date in due]
    weight = [draw.randint(1, 3) for _ in due]
    return shop.replace(due=due, release=release, weight=weight, objective="total_tardiness")


def stock_ga(shop: deapsched.Shop, seconds: float) -> float:
    random.seed(1)
    toolbox, best = deapsched.make_toolbox(shop), tools.HallOfFame(1)
    population = toolbox.population(n=100)
    toolbox.evaluate(population[0])
    deadline = time.perf_counter() + seconds
    while time.perf_counter() < deadline:
        algorithms.eaSimple(population, toolbox, 0.7, 0.3, 5, halloffame=best, verbose=False)
    return toolbox.decode(best[0]).value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--shops", type=int, default=2, help="of each family")
    options = parser.parse_args()
    print(f"{'shop':28}{'jobs':>5}{'memetic':>10}{'edd':>10}{'eaSimple':>10}")
    for kind, size in KINDS.items():
        for seed in range(options.shops):
            shop = with_dates(deapsched.generate(kind, **size, seed=seed), seed)
            values = [
                deapsched.solve(shop, time_limit=options.time_limit, seed=1).value,
                deapsched.solve(shop, algorithm="edd").value,
                stock_ga(shop, options.time_limit),
            ]
            print(
                f"{shop.name:28}{len(shop.jobs):5}" + "".join(f"{v:10.0f}" for v in values),
                flush=True,
            )


if __name__ == "__main__":
    main()
