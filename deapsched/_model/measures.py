"""What a list of tasks is worth in a shop, read from the tasks alone."""

import math
from collections.abc import Sequence

import numpy as np

from deapsched._model.objectives import OBJECTIVES, Outcome
from deapsched._model.own_functions import NO_VIOLATION, OwnFunction, timetable_of
from deapsched._model.plant_fields import PAUSE_FIELDS
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import Task, setup_span
from deapsched._model.times import after, rounding_error
from deapsched._model.values import Floats


def completions(tasks: Sequence[Task]) -> dict[str, float]:
    ends: dict[str, float] = {}
    for task in tasks:
        ends[task.job] = max(task.end, ends.get(task.job, 0.0))
    return ends


def setup_time(shop: Shop, tasks: Sequence[Task]) -> float:
    """Working time only: pauses do not count."""
    if not shop._features & PAUSE_FIELDS:
        return math.fsum((task.setup_end or 0) - (task.setup_start or 0) for task in tasks)
    machine = {name: i for i, name in enumerate(shop.machines)}
    worker: dict[str | None, int] = {name: i for i, name in enumerate(shop.workers)}
    return math.fsum(
        shop._calendar(machine[task.machine], worker.get(task.worker)).open_time(*setup_span(task))
        for task in tasks
        if task.setup_start is not None
    )


def value_of(shop: Shop, tasks: Sequence[Task], objective: str) -> float:
    if isinstance(objective, OwnFunction):
        return objective(timetable_of(shop, tasks, setup_time(shop, tasks)))
    job_ends = completions(tasks)
    machine_ends: dict[str, float] = {}
    for task in tasks:
        machine_ends[task.machine] = max(task.end, machine_ends.get(task.machine, 0.0))
    has_setups = OBJECTIVES[objective].subject == "setups"
    outcome = Outcome(
        completion=[job_ends.get(job, 0.0) for job in shop.jobs],
        machine_ends=list(machine_ends.values()),
        setup_time=setup_time(shop, tasks) if has_setups else 0.0,
        due=table_or(shop.due, math.inf, len(shop.jobs)).tolist(),
        weight=table_or(shop.weight, 1, len(shop.jobs)).tolist(),
    )
    return float(OBJECTIVES[objective].of(outcome))


def keeps(shop: Shop, tasks: Sequence[Task], constraints: Sequence[OwnFunction]) -> bool:
    return all(value_of(shop, tasks, constraint) <= NO_VIOLATION for constraint in constraints)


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
    own = OBJECTIVES[objective]
    if own.subject == "timetable":
        return 1e-11 * abs(value)
    if own.counts:
        return rounding_error(value)
    jobs, machines = shop.processing.shape
    weights = jobs if shop.weight is None else float(shop.weight.sum())
    terms = (
        1 if own.is_max else {"jobs": weights, "machines": machines, "setups": jobs}[own.subject]
    )
    latest = max(shop._time_scale, abs(value) / (terms or 1))
    if own.needs_due and value and shop.due is not None:
        latest = max(latest, float(np.min(shop.due)))
    return terms * rounding_error(latest)


def is_better(
    shop: Shop, ranks: Sequence[str], tasks: Sequence[Task], others: Sequence[Task]
) -> bool:
    """Whether `tasks` win at the first rank at which the two differ by more than rounding."""
    for objective in ranks:
        own, other = value_of(shop, tasks, objective), value_of(shop, others, objective)
        if abs(own - other) > value_error(shop, objective, other):
            return own < other
    return False


def typical_weight(weight: Floats) -> float:
    """The unit of temperatures and side prices. In a plain mean, rush orders would swamp it."""
    if not weight.any():
        return 1.0
    return float(weight.clip(max=10 * np.median(weight[weight > 0])).mean())


def worth_of_delay(shop: Shop, name: str) -> float:
    """About what the objective rises by if one job ends a unit of time later."""
    objective = OBJECTIVES[name]
    if objective.subject != "jobs" or objective.is_max:
        return 1.0
    weight = typical_weight(table_or(shop.weight, 1, 1))
    return (
        weight / (float(shop.processing.min(axis=1).mean()) or 1.0) if objective.counts else weight
    )
