"""What a list of tasks is worth in a shop, read from the tasks alone."""

import math
from collections.abc import Sequence

from deapsched._model.objectives import OBJECTIVES, TOLERANCE, Outcome
from deapsched._model.plan import Task
from deapsched._model.shop import Shop, table_or


def completions(tasks: Sequence[Task]) -> dict[str, float]:
    ends: dict[str, float] = {}
    for task in tasks:
        ends[task.job] = max(task.end, ends.get(task.job, 0.0))
    return ends


def value_of(shop: Shop, tasks: Sequence[Task], objective: str) -> float:
    job_ends = completions(tasks)
    machine_ends: dict[str, float] = {}
    for task in tasks:
        machine_ends[task.machine] = max(task.end, machine_ends.get(task.machine, 0.0))
    outcome = Outcome(
        completion=[job_ends.get(job, 0.0) for job in shop.jobs],
        machine_ends=list(machine_ends.values()),
        setup_time=math.fsum((task.setup_end or 0) - (task.setup_start or 0) for task in tasks),
        due=table_or(shop.due, math.inf, len(shop.jobs)).tolist(),
        weight=table_or(shop.weight, 1, len(shop.jobs)).tolist(),
    )
    return float(OBJECTIVES[objective](outcome))


def late_jobs(shop: Shop, tasks: Sequence[Task]) -> dict[str, float]:
    """The jobs that end after their due time, and by how much; the latest first."""
    if shop.due is None:
        return {}
    ends = completions(tasks)
    delays = [(job, ends.get(job, 0.0) - due) for job, due in zip(shop.jobs, shop.due.tolist())]
    return {job: delay for job, delay in sorted(delays, key=lambda d: -d[1]) if delay > TOLERANCE}
