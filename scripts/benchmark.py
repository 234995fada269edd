"""Solve every instance listed in a folder's best_known.csv and report the gaps.

python scripts/benchmark.py FOLDER [FOLDER ...] --time-limit 10 --seeds 3

A known value of 0 stands for none.
"""

import argparse
import csv
import dataclasses
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import deapsched

NAMED_LAYOUTS = ("no-wait", "unrelated", "carlier-neron")
OBJECTIVES = {"taillard-flowtime": "total_completion_time"}


def instances(folder: Path, pattern: str) -> Iterator[tuple[Path, float, bool]]:
    """Each matching file, its best-known value, and whether that is proven optimal."""
    with (folder / "best_known.csv").open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            if re.search(pattern, f"{folder.name}/{row['instance']}"):
                yield folder / row["instance"], float(row["value"]), row["proven_optimal"] == "yes"


def judge(referee: Path, instance: Path, plan: deapsched.Plan) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        saved = Path(scratch, "plan.json")
        plan.save(saved)
        command = [sys.executable, referee, instance, saved]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def load(path: Path, layout: str | None = None) -> deapsched.Shop:
    """Where a file does not say what it is, the name of its folder does."""
    name = path.parent.name
    shop = deapsched.load(path, layout or (name if name in NAMED_LAYOUTS else None))
    return shop.replace(objective=OBJECTIVES[name]) if name in OBJECTIVES else shop


def run(options: argparse.Namespace, task: tuple[Path, float, bool, int]) -> deapsched.Plan:
    path, known, proven, seed = task
    plan = deapsched.solve(
        load(path, options.format),
        algorithm=options.algorithm,
        time_limit=options.time_limit,
        seed=seed,
        # Nothing beats a proven optimum, so there is no need to go on once it is reached.
        target=known + 1e-6 if proven and options.algorithm != "mip" else None,
        threads=options.threads,
        parameters={"specialists": False} if options.general else None,
    )
    if plan.tasks and options.referee and path.suffix == ".json":
        judge(options.referee, path, plan)
    if plan.tasks and options.keep and plan.value < known - 1e-6:
        options.keep.mkdir(parents=True, exist_ok=True)
        plan.save(options.keep / f"{path.parent.name}-{path.stem}-{plan.value:.10g}.json")
    return dataclasses.replace(plan, tasks=(), logbook=None)


def attempt(
    options: argparse.Namespace, task: tuple[Path, float, bool, int]
) -> deapsched.Plan | deapsched.InputError:
    """An algorithm may refuse one shop of a folder, and the others are still wanted."""
    try:
        return run(options, task)
    except deapsched.InputError as error:
        return error


def measure(folder: Path, options: argparse.Namespace, pool: ProcessPoolExecutor) -> None:
    seeds = range(1, options.seeds + 1)
    tasks = [(*row, seed) for row in instances(folder, options.match) for seed in seeds]
    gaps, certified, proofs = [], [], 0
    for (path, known, _, _), plan in zip(tasks, pool.map(partial(attempt, options), tasks)):
        if isinstance(plan, deapsched.InputError):
            print(f"{path.name:32} left out: {plan}")
            continue
        if plan.value is None:
            print(f"{path.name:32} {plan.status}")
            gaps.append(float("inf"))
            continue
        if known and plan.lower_bound > known + 1e-5:
            sys.exit(f"{path}: the bound {plan.lower_bound} is above the best-known value")
        gaps.append(100 * (plan.value - known) / known if known else float("nan"))
        certified.append(100 * plan.gap)
        proofs += plan.status == "optimal"
        print(
            f"{path.name:32} {plan.value:12.9g} known {known:<9.9g} gap {gaps[-1]:7.3f}%  "
            f"bound {plan.lower_bound:<9.6g} {plan.seconds:6.2f} s {plan.evaluations:>14,}",
            flush=True,
        )
    if certified:
        hits = sum(gap < 1e-4 for gap in gaps)
        print(
            f"{folder.name}: mean gap {statistics.mean(gaps):.3f}%, worst {max(gaps):.2f}%, "
            f"{hits} of {len(tasks)} at or below the known value, {proofs} proven, "
            f"mean certified gap {statistics.mean(certified):.1f}%",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--match", default="", help="a regular expression for FOLDER/FILE")
    parser.add_argument("--algorithm", default="memetic")
    parser.add_argument("--format")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--referee", type=Path, help="a script that judges INSTANCE.json PLAN.json")
    parser.add_argument("--keep", type=Path, help="a folder for plans that beat the known value")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--threads", type=int, default=1, help="for each run")
    parser.add_argument("--general", action="store_true", help="turn the specialists off")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        for folder in options.folders:
            measure(folder, options, pool)


if __name__ == "__main__":
    main()
