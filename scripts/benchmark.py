"""Solve every instance listed in a folder's best_known.csv and report the gaps.

python scripts/benchmark.py FOLDER [FOLDER ...] --time-limit 10 --seeds 3
"""

import argparse
import csv
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import deapsched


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


def measure(folder: Path, options: argparse.Namespace) -> None:
    gaps, certified, proofs = [], [], 0
    for path, known, proven in instances(folder, options.match):
        shop = deapsched.load(path, options.format)
        # Nothing beats a proven optimum, so there is no need to go on once it is reached.
        target = known + 1e-6 if proven and options.algorithm != "mip" else None
        for seed in range(1, options.seeds + 1):
            plan = deapsched.solve(
                shop,
                algorithm=options.algorithm,
                time_limit=options.time_limit,
                seed=seed,
                target=target,
            )
            if plan.value is None:
                print(f"{path.name:32} {plan.status}")
                gaps.append(float("inf"))
                continue
            if plan.lower_bound > known + 1e-5:
                sys.exit(f"{path}: the bound {plan.lower_bound} is above the best-known value")
            if options.referee and path.suffix == ".json":
                judge(options.referee, path, plan)
            gaps.append(100 * (plan.value - known) / known)
            certified.append(100 * plan.gap)
            proofs += plan.status == "optimal"
            print(
                f"{path.name:32} {plan.value:10.6g} known {known:<9.6g} gap {gaps[-1]:6.2f}%  "
                f"bound {plan.lower_bound:<9.6g} {plan.seconds:6.2f} s {plan.evaluations:>12,}",
                flush=True,
            )
    if certified:
        hits = sum(gap < 1e-4 for gap in gaps)
        print(
            f"{folder.name}: mean gap {statistics.mean(gaps):.2f}%, "
            f"{hits} of {len(gaps)} at or below the known value, {proofs} proven, "
            f"mean certified gap {statistics.mean(certified):.1f}%"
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
    options = parser.parse_args()
    for folder in options.folders:
        measure(folder, options)


if __name__ == "__main__":
    main()
