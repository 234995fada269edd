"""The timetable that every decoder fills, and each objective in compiled form."""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.jit import helper, inline, kernel
from deapsched._model import times
from deapsched._model.objectives import OBJECTIVES
from deapsched._model.shop import Shop, table_or
from deapsched._model.values import Floats

MAKESPAN, MACHINE_TIME, SETUP_TIME, COMPLETION_TIME, TARDINESS, TARDY_JOBS, LATENESS = range(7)
# One objective under caps on others. It turns off every search that prices only a single one.
CAPPED = 7
# Entries of Timetable.totals.
SETUPS, BREACH = 0, 1

slack, after = inline(times.slack), inline(times.after)

_TASK = np.dtype(
    [(name, np.int64) for name in ("job", "machine", "worker")]
    + [(name, np.float64) for name in ("setup_start", "setup_end", "start", "end", "share")]
)


class Timetable(NamedTuple):
    """A decoded individual. A task with job -1 is unused, and worker -1 is nobody."""

    tasks: Any
    completion: Floats
    machine_end: Floats
    #: Total setup time, and by how much rules other than the horizon are broken.
    totals: Floats


class Goal(NamedTuple):
    code: int
    due: Floats
    weight: Floats
    horizon: float
    #: More than the values of any two plans can differ by.
    penalty: float
    #: The objective to minimise; `code` too, unless that is CAPPED.
    primary: int
    #: `[objective]`: its cap, and what a unit of it is worth in the primary's units.
    caps: Floats


def new_timetable(shop: Shop, task_count: int) -> Timetable:
    tasks = np.zeros(task_count, _TASK)
    tasks["job"] = tasks["worker"] = -1
    return Timetable(tasks, np.zeros(len(shop.jobs)), np.zeros(len(shop.machines)), np.zeros(2))


def code_of(objective: str) -> int:
    return list(OBJECTIVES).index(objective)


def capped(goal: Goal) -> Goal:
    """The goal with room for caps, which count only where their worth is above 0."""
    return goal._replace(code=CAPPED, caps=np.zeros((len(OBJECTIVES), 2)), penalty=4 * goal.penalty)


def new_goal(shop: Shop, objective: str, latest_end: float) -> Goal:
    """`latest_end` is a time by which any decoded plan that breaks no rule has ended."""
    due = table_or(shop.due, math.inf, len(shop.jobs))
    weight = table_or(shop.weight, 1, len(shop.jobs))
    code = code_of(objective)
    horizon = min(latest_end, math.inf if shop.horizon is None else shop.horizon)
    count = {
        MAKESPAN: 1,
        LATENESS: 1,
        MACHINE_TIME: len(shop.machines),
        SETUP_TIME: len(shop.machines),
    }
    penalty = (horizon + 1) * count.get(code, float(weight.sum())) + 1
    return Goal(code, due, weight, float(horizon), float(penalty), code, np.zeros((0, 2)))


@helper
def _objective(
    goal: Goal, code: int, completion: Floats, machine_end: Floats, setup_time: float
) -> float:
    if code == SETUP_TIME:
        return setup_time
    total = 0.0
    if code == MAKESPAN:
        for end in machine_end:
            total = max(total, end)
    elif code == MACHINE_TIME:
        for end in machine_end:
            total += end
    elif code == LATENESS:
        total = -math.inf
        for job in range(len(completion)):
            total = max(total, completion[job] - goal.due[job])
    elif code == COMPLETION_TIME:
        for job in range(len(completion)):
            total += goal.weight[job] * completion[job]
    elif code == TARDINESS:
        for job in range(len(completion)):
            total += goal.weight[job] * max(0.0, completion[job] - goal.due[job])
    else:
        for job in range(len(completion)):
            total += goal.weight[job] * after(completion[job], goal.due[job])
    return total


@helper
def _sloped(goal: Goal, completion: Floats, machine_end: Floats, setup_time: float) -> float:
    """The primary objective, with slopes on its plateaus."""
    worth = _objective(goal, goal.primary, completion, machine_end, setup_time)
    if goal.primary <= COMPLETION_TIME:
        return worth
    ends = 0.0
    nearness = 0.0
    for job in range(len(completion)):
        ends += completion[job]
    mean_end = ends / len(completion) + 1e-300
    for job in range(len(completion)):
        late = completion[job] - goal.due[job]
        if goal.primary == LATENESS:
            nearness += max(0.0, late - worth + 0.1 * mean_end)
        elif goal.primary == TARDY_JOBS and after(completion[job], goal.due[job]):
            nearness += goal.weight[job] * late / (late + 0.1 * mean_end)
    if goal.primary == LATENESS:
        return worth + nearness / len(completion) + 0.2 * mean_end
    if goal.primary == TARDY_JOBS:
        return worth + 0.3 * nearness + math.log(mean_end)
    return worth + 0.1 * mean_end


@inline
def _side_costs(
    goal: Goal, completion: Floats, machine_end: Floats, setup_time: float, jump: float
) -> float:
    """A little for each capped objective, to break ties; much more beyond its cap."""
    total = 0.0
    for code in range(len(goal.caps)):
        cap, rate = goal.caps[code, 0], goal.caps[code, 1]
        if rate > 0:
            worth = _objective(goal, code, completion, machine_end, setup_time)
            total += 1e-4 * rate * worth + (jump + 5 * rate * (worth - cap) if worth > cap else 0.0)
    return total


@helper
def value(goal: Goal, completion: Floats, machine_end: Floats, setup_time: float) -> float:
    worth = _objective(goal, goal.primary, completion, machine_end, setup_time)
    return worth + _side_costs(goal, completion, machine_end, setup_time, goal.penalty / 4)


@helper
def guide(goal: Goal, completion: Floats, machine_end: Floats, setup_time: float) -> float:
    """What a search should follow to lower `value`."""
    worth = _sloped(goal, completion, machine_end, setup_time)
    return worth + _side_costs(goal, completion, machine_end, setup_time, 0.0)


@inline
def overrun(goal: Goal, machine_end: Floats) -> float:
    """The time that machines work past the horizon."""
    total = 0.0
    for end in machine_end:
        if end > goal.horizon + slack(goal.horizon):
            total += end - goal.horizon
    return total


@inline
def penalised(goal: Goal, worth: float, excess: float) -> float:
    """Rank every plan that breaks a rule behind every plan that does not."""
    return worth + goal.penalty + 100 * excess if excess > 0 else worth


@kernel
def excess(goal: Goal, timetable: Timetable) -> float:
    """By how much the timetable breaks the shop's rules; 0 if it is feasible."""
    return overrun(goal, timetable.machine_end) + timetable.totals[BREACH]


@kernel
def fitness(goal: Goal, timetable: Timetable) -> float:
    worth = value(goal, timetable.completion, timetable.machine_end, timetable.totals[SETUPS])
    return penalised(goal, worth, overrun(goal, timetable.machine_end) + timetable.totals[BREACH])


def heat(goal: Goal, unit: float) -> tuple[float, float]:
    """Hot and cold temperatures for `guide`, where good alternatives differ by about `unit`."""
    weight = float(goal.weight.mean()) or 1.0
    if goal.primary <= SETUP_TIME:
        return 0.5 * unit, 0.01 * unit
    if goal.primary == TARDY_JOBS:
        return 0.3 * weight, 0.005 * weight
    if goal.primary == LATENESS:
        return 0.3 * unit, 0.005 * unit
    return 2 * unit * weight, 0.03 * unit * weight
