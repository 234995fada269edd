"""Weighted tardiness as a built-in objective, as users' functions, and with a user's constraint.

python scripts/benchmark_own_objectives.py [--time-limit 3] [--seeds 3]
"""

import argparse
import statistics

import numba
import numpy as np
from mixed_shops import shops

import deapsched

_SHOPS = ("presses-dated", "crew-dated", "hybrid-dated", "group-dated", "line-dated")


def goals(shop: deapsched.Shop) -> dict:
    due, weight = shop.due, shop.weight

    def tardiness(timetable: deapsched.Timetable) -> float:
        total = 0.0
        for job, end in enumerate(timetable.completion):
            total += weight[job] * max(0.0, end - due[job])
        return total

    def plain(timetable: deapsched.Timetable) -> float:
        return weight @ np.maximum(0.0, timetable.completion - due)

    def of_tasks(timetable: deapsched.Timetable) -> float:
        total = 0.0
        for task in timetable.tasks:
            if task.end == timetable.completion[task.job]:
                total += weight[task.job] * max(0.0, task.end - due[task.job])
        return total

    def first_before_second(timetable: deapsched.Timetable) -> float:
        return max(0.0, timetable.completion[0] - timetable.completion[1])

    return {
        "built-in": {"objective": "total_tardiness"},
        "compiled": {"objective": numba.njit(tardiness)},
        "of tasks": {"objective": numba.njit(of_tasks)},
        "with a rule": {
            "objective": "total_tardiness",
            "constraints": [numba.njit(first_before_second)],
        },
        "plain": {"objective": plain},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=3)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    for name, shop in ((name, shop) for name, shop in dict(shops(1)).items() if name in _SHOPS):
        kinds = goals(shop)
        # The kinds take turns, since a machine's speed drifts.
        rounds = [
            [
                deapsched.solve(shop, **goal, time_limit=options.time_limit, seed=seed)
                for goal in kinds.values()
            ]
            for seed in range(options.seeds)
        ]
        for kind, plans in zip(kinds, zip(*rounds)):
            value = statistics.mean(plan.value for plan in plans)
            rate = statistics.mean(plan.evaluations / plan.seconds for plan in plans)
            print(
                f"{name:14} {kind:11} {value:10,.0f} {rate:12,.0f} evaluations a second", flush=True
            )


if __name__ == "__main__":
    main()
