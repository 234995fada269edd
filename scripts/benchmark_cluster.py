"""Measure what SCOOP costs and gains on this machine.

python scripts/benchmark_cluster.py [--processes 2]
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import product

import deapsched
from deapsched import experiments


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    began = time.perf_counter()
    for _ in range(repeats):
        work()
    return (time.perf_counter() - began) / repeats


def overhead(processes: int) -> None:
    began = time.perf_counter()
    with deapsched.Pool(processes) as pool:
        print(f"starting a pool: {time.perf_counter() - began:.1f} s")
        pool.map(abs, [0])
        print(f"an empty task and back: {seconds(lambda: pool.map(abs, [0]), 500) * 1e3:.2f} ms")
        stream = seconds(lambda: list(pool.as_completed(abs, range(3000)))) / 3000
        print(f"empty tasks in a stream: {stream * 1e3:.2f} ms each")
        for jobs, machines in ((100, 10), (200, 20), (500, 20)):
            shop = deapsched.generate("crew", jobs=jobs, machines=machines, workers=machines // 2)
            toolbox = deapsched.make_toolbox(shop, encoding="order")
            evaluate, population = toolbox.evaluate, toolbox.population(n=200)
            pool.map(evaluate, population), evaluate(population[0])
            alone = seconds(partial(lambda f, items: list(map(f, items)), evaluate, population), 10)
            spread = seconds(partial(pool.map, evaluate, population), 10)
            print(
                f"200 evaluations of {jobs} × {machines}: {alone * 1e3:.1f} ms alone, "
                f"{alone / spread:.2f}× spread"
            )


def campaign(processes: int) -> None:
    study = {
        "evaluations": 10_000,
        "instances": [
            {"generator": "crew", "parameters": {"jobs": [60, 100], "seed": list(range(10))}}
        ],
        "algorithms": [{"name": "hga25", "seeds": 4}],
    }
    times, tables = [], []
    for count in (1, processes):
        with tempfile.TemporaryDirectory() as folder:
            times.append(seconds(partial(experiments.run_study, study, folder, processes=count)))
            tables.append([row | {"seconds": 0} for row in experiments.load_results(folder)])
    same = "identical" if tables[0] == tables[1] else "DIFFERENT"
    print(f"80 runs: {times[0]:.1f} s alone, {times[0] / times[1]:.2f}× spread, {same} results")


def memetic(processes: int, limit: float) -> None:
    shops = [deapsched.generate("crew", jobs=n, seed=seed) for n in (60, 100) for seed in (0, 1)]
    shops += [deapsched.generate("hybrid", jobs=n, stages=5, seed=1) for n in (50, 100)]
    changes = []
    for shop, seed in product(shops, (1, 2)):
        one, many = (
            deapsched.solve(shop, time_limit=limit, seed=seed, processes=n).value
            for n in (1, processes)
        )
        changes.append(100 * (many / one - 1))
    listed = " ".join(f"{change:+.1f}" for change in changes)
    print(
        f"memetic at {limit:g} s, spread against alone: {statistics.mean(changes):+.2f}% ({listed})"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=3)
    options = parser.parse_args()
    overhead(options.processes)
    campaign(options.processes)
    memetic(options.processes, options.time_limit)


if __name__ == "__main__":
    main()
