"""Write shops that mix due dates, setups, crews and short waiting limits, for benchmark.py.

python scripts/mixed_shops.py FOLDER [--scale 10]

They have no known values. Compare the values that two versions reach.
"""

import argparse
import csv
import random
from collections.abc import Iterator
from pathlib import Path

import deapsched


def dated(shop: deapsched.Shop, span: float, objective: str = "total_tardiness") -> deapsched.Shop:
    """Due times from 20% to 100% of `span`, and releases well before them."""
    draw = random.Random(1)
    due = [round(draw.uniform(0.2, 1) * span) for _ in shop.jobs]
    release = [round(draw.uniform(0, 0.3) * date) for date in due]
    weight = [draw.randint(1, 5) for _ in due]
    return shop.replace(due=due, release=release, weight=weight, objective=objective)


def presses(jobs: int) -> deapsched.Shop:
    """Twenty families on ten machines, with four setters."""
    draw, families = random.Random(1), [f"F{k}" for k in range(20)]
    sizes = [draw.randint(10, 60) for _ in range(jobs)]
    return deapsched.ParallelShop(
        [[round(size * draw.uniform(0.8, 1.5)) for _ in range(10)] for size in sizes],
        families=families,
        family=draw.choices(families, k=jobs),
        setup=[[[draw.randint(10, 50) * (a != b) for a in families] for b in families]] * 10,
        workers=["A", "B", "C", "D"],
    )


def shops(scale: int) -> Iterator[tuple[str, deapsched.Shop]]:
    jobs, draw = 100 * scale, random.Random(1)
    hybrid = deapsched.generate("hybrid", jobs=jobs, seed=1)
    # The thesis's downtimes grow with the shop, until they alone decide. These stay short.
    stops = [sorted(draw.sample(range(0, 15 * jobs, 100), 2 * scale)) for _ in hybrid.machines]
    hybrid = hybrid.replace(downtime=[[(start, start + 60) for start in own] for own in stops])
    line = [[draw.randint(1, 99) for _ in range(10)] for _ in range(jobs)]
    stages = [f"S{k}" for k in range(10)]
    no_wait = deapsched.HybridFlowShop(line, stages=stages, stage=stages, max_wait=[0] * 9)
    if scale == 1:
        crew = deapsched.generate("crew", jobs=jobs, machines=10, workers=6, seed=1)
        group = deapsched.generate("group", machines=6, groups_level=3, jobs_level=3, seed=1)
        yield "crew-dated", dated(crew, 160)
        yield "crew-tardy", dated(crew, 160, "tardy_jobs")
        yield "group-dated", dated(group, 4000)
    yield "presses-dated", dated(presses(jobs), 4 * jobs)
    yield "line-dated", dated(deapsched.GroupFlowShop(line), 45 * jobs)
    yield "hybrid", hybrid
    yield "hybrid-dated", dated(hybrid, 7 * jobs)
    yield "hybrid-wait-10", hybrid.replace(max_wait=[10, 10])
    yield "hybrid-wait-10-dated", dated(hybrid.replace(max_wait=[10, 10]), 10 * jobs)
    yield "line-wait-20", no_wait.replace(max_wait=[20] * 9)
    yield "no-wait-dated", dated(no_wait, 60 * jobs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scale", type=int, default=1, help="hundreds of jobs")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    with (options.folder / "best_known.csv").open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file)
        table.writerow(["instance", "value", "proven_optimal"])
        for name, shop in shops(options.scale):
            shop.save(options.folder / f"{name}.json")
            table.writerow([f"{name}.json", 0, "no"])


if __name__ == "__main__":
    main()
