"""PyJobShop on OR-Tools, with one thread. It needs a process of its own, away from CBC.

Reads a shop as JSON on standard input and prints its makespan, or null: cp_sat.py SECONDS SEED
"""

import json
import sys
from itertools import pairwise, permutations

_BEYOND_IT = {
    "workers",
    "first_setup",
    "family",
    "capacity",
    "max_wait",
    "downtime",
    "release",
    "operator",
    "horizon",
}


def can_express(shop: dict) -> bool:
    whole = all(isinstance(time, int | None) for row in shop["processing"] for time in row)
    return whole and not shop.keys() & _BEYOND_IT


def makespan(shop: dict, seconds: float, seed: int) -> float | None:
    from pyjobshop import Model

    model, count = Model(), len(shop["machines"])
    machines = [model.add_machine() for _ in range(count)]
    stages = [list(range(count))]
    if shop["problem"] == "group_flow":
        stages = [[m] for m in range(count)]
    elif shop["problem"] == "hybrid_flow":
        stages = [[m for m in range(count) if shop["stage"][m] == name] for name in shop["stages"]]
    tasks = []
    for times in shop["processing"]:
        job = model.add_job()
        tasks.append([model.add_task(job) for _ in stages])
        for task, own in zip(tasks[-1], stages):
            for m in own:
                if times[m] is not None:
                    model.add_mode(task, machines[m], times[m])
        for first, second in pairwise(tasks[-1]):
            model.add_end_before_start(first, second)
    for stage, own in enumerate(stages if "setup" in shop else ()):
        for m in own:
            for a, b in permutations(range(len(tasks)), 2):
                model.add_setup_time(
                    machines[m], tasks[a][stage], tasks[b][stage], shop["setup"][m][a][b]
                )
    for first, second in pairwise(machines if shop["problem"] == "group_flow" else ()):
        model.add_same_sequence(first, second)
    result = model.solve(time_limit=seconds, display=False, num_workers=1, random_seed=seed)
    return result.objective if result.objective < float("inf") else None


if __name__ == "__main__":
    print(json.dumps(makespan(json.load(sys.stdin), float(sys.argv[1]), int(sys.argv[2]))))
