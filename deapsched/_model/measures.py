"""What a list of tasks is worth in a shop, read from the tasks alone."""

import math
from collections.abc import Sequence

import numpy as np

from deapsched._model.objectives import NEED_DUE_DATES, OBJECTIVES, Outcome
from deapsched._model.plan import Task
from deapsched._model.shop import Shop, table_or
from deapsched._model.times import after, rounding_error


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
    dates = [(job, ends.get(job, 0.0), due) for job, due in zip(shop.jobs, shop.due.tolist())]
    delays = [(job, end - due) for job, end, due in dates if after(end, due)]
    return dict(sorted(delays, key=lambda entry: -entry[1]))


def value_error(shop: Shop, objective: str, value: float) -> float:
    """How far rounding may have moved a value or a bound of about this size.

    A small tardiness can be the difference of two timestamps, so the times' size counts too.
    """
    if not math.isfinite(value):
        return 0.0
    if objective == "tardy_jobs":
        return rounding_error(value)
    jobs, machines = shop.processing.shape
    weights = jobs if shop.weight is None else float(shop.weight.sum())
    counts: dict[str, float] = {
        "makespan": 1,
        "max_lateness": 1,
        "total_machine_time": machines,
        "total_setup_time": jobs,
    }
    terms = counts.get(objective, weights)
    latest = max(shop._time_scale, abs(value) / (terms or 1))
    if objective in NEED_DUE_DATES and value and shop.due is not None:
        latest = max(latest, float(np.min(shop.due)))
    return terms * rounding_error(latest)
