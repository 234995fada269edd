"""The timetable that every decoder fills, and each objective in compiled form."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels import own_terms
from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, inline, kernel
from deapsched._kernels.own_terms import OWN_TERM
from deapsched._kernels.references import by_reference
from deapsched._model import times
from deapsched._model.measures import typical_weight
from deapsched._model.objectives import OBJECTIVES
from deapsched._model.own_functions import OwnFunction
from deapsched._model.shop import Shop, table_or
from deapsched._model.timetable import BREACH, SETUPS, TASK, Timetable
from deapsched._model.values import Floats

slack, after = inline(times.slack), inline(times.after)

# An Objective, for kernels, with its Cap. One that `is_own` holds the place of `Goal.own[0]`.
_TERM = record(
    real=("cap", "rate"),
    flags=("of_jobs", "of_machines", "is_max", "needs_due", "only_late", "counts", "is_own"),
)


class Cap(NamedTuple):
    """A limit on an objective, while another is minimised."""

    limit: float
    #: What a unit of the capped objective is worth in units of the other.
    rate: float


@by_reference
class Goal(NamedTuple):
    #: The objective to minimise, followed by those that are capped.
    terms: Any
    due: Floats
    weight: Floats
    #: When the first work can begin, and by when the last must end.
    begin: float
    horizon: float
    #: More than the values of any two plans can differ by.
    penalty: float
    #: The terms that need the whole timetable, and the plan that displacement is measured from.
    own: Any
    former: Floats


def new_timetable(shop: Shop, task_count: int) -> Timetable:
    tasks = np.zeros(task_count, TASK)
    tasks["job"], tasks["worker"], tasks["share"] = -1, -1, 1
    return Timetable(tasks, np.zeros(len(shop.jobs)), np.zeros(len(shop.machines)), np.zeros(2))


def line_timetable(shop: Shop, task_count: int, machines: int) -> Timetable:
    """One whose tasks stand job by job, each on that many machines in turn."""
    timetable = new_timetable(shop, task_count)
    timetable.tasks["job"], timetable.tasks["machine"] = np.divmod(np.arange(task_count), machines)
    return timetable


def new_goal(shop: Shop, objective: str, latest_end: float, caps: Mapping[str, Cap] = {}) -> Goal:
    """`latest_end` is a time by which any decoded plan that breaks no rule has ended.

    It has no own terms yet, and leaves out their caps.
    """
    caps = {name: cap for name, cap in caps.items() if not isinstance(name, OwnFunction)}
    due = table_or(shop.due, math.inf, len(shop.jobs))
    weight = table_or(shop.weight, 1, len(shop.jobs))
    horizon = min(latest_end, math.inf if shop.horizon is None else shop.horizon)
    terms = np.zeros(1 + len(caps), _TERM)
    for term, (name, cap) in zip(terms, [(objective, Cap(math.inf, 1.0)), *caps.items()]):
        own = OBJECTIVES[name]
        term.cap, term.rate = cap
        term.of_jobs, term.of_machines = own.subject == "jobs", own.subject == "machines"
        term.is_max, term.needs_due = own.is_max, own.needs_due
        term.only_late, term.counts = own.only_late, own.counts
        term.is_own = isinstance(name, OwnFunction)
    first = terms[0]
    count = 1 if first.is_max else float(weight.sum()) if first.of_jobs else len(shop.machines)
    penalty = ((horizon + 1) * count + 1) * (4 if caps else 1)
    begin = max(shop.now or 0.0, table_or(shop.release, 0, 1).min())
    no_own = np.zeros(0, OWN_TERM), np.zeros((0, 0))
    return Goal(terms, due, weight, float(begin), float(horizon), float(penalty), *no_own)


@helper
def term_value(
    goal: Goal, number: int, completion: Floats, machine_end: Floats, setup_time: float
) -> float:
    term, total = goal.terms[number], 0.0
    if term.of_machines:
        for end in machine_end:
            total = max(total, end) if term.is_max else total + end
    elif not term.of_jobs:
        total = 0.0 if term.is_own else setup_time
    elif term.is_max:
        total = -math.inf
        for job in range(len(completion)):
            total = max(total, completion[job] - goal.due[job])
    elif term.counts:
        for job in range(len(completion)):
            total += goal.weight[job] * after(completion[job], goal.due[job])
    elif term.only_late:
        for job in range(len(completion)):
            total += goal.weight[job] * max(0.0, completion[job] - goal.due[job])
    else:
        for job in range(len(completion)):
            total += goal.weight[job] * completion[job]
    return total


@helper
def _sloped(goal: Goal, completion: Floats, machine_end: Floats, setup_time: float) -> float:
    """The objective, with slopes on its plateaus."""
    term, worth = goal.terms[0], term_value(goal, 0, completion, machine_end, setup_time)
    if not term.needs_due:
        return worth
    ends = 0.0
    nearness = 0.0
    for job in range(len(completion)):
        ends += max(0.0, completion[job] - goal.begin)
    mean_end = ends / len(completion) + 1e-300
    for job in range(len(completion) if term.is_max or term.counts else 0):
        late = completion[job] - goal.due[job]
        if term.is_max:
            nearness += max(0.0, late - worth + 0.1 * mean_end)
        elif after(completion[job], goal.due[job]):
            nearness += goal.weight[job] * late / (late + 0.1 * mean_end)
    if term.is_max:
        return worth + nearness / len(completion) + 0.2 * mean_end
    if term.counts:
        return worth + 0.3 * nearness + math.log(mean_end)
    return worth + 0.1 * mean_end


@inline
def _side_costs(
    goal: Goal, completion: Floats, machine_end: Floats, setup_time: float, jump: float
) -> float:
    """A little for each capped objective, to break ties; much more beyond its cap."""
    total = 0.0
    for number in range(1, len(goal.terms)):
        cap, rate = goal.terms[number].cap, goal.terms[number].rate
        worth = term_value(goal, number, completion, machine_end, setup_time)
        total += 1e-4 * rate * worth + (jump + 5 * rate * (worth - cap) if worth > cap else 0.0)
    return total


@helper
def value(goal: Goal, completion: Floats, machine_end: Floats, setup_time: float) -> float:
    worth = term_value(goal, 0, completion, machine_end, setup_time)
    return worth + _side_costs(goal, completion, machine_end, setup_time, goal.penalty / 4)


@helper
def guide(goal: Goal, completion: Floats, machine_end: Floats, setup_time: float) -> float:
    """What a search should follow to lower `value`."""
    worth = _sloped(goal, completion, machine_end, setup_time)
    return worth + _side_costs(goal, completion, machine_end, setup_time, 0.0)


@inline
def is_makespan(goal: Goal) -> bool:
    """Whether the makespan is all that counts."""
    is_alone = len(goal.terms) + len(goal.own) == 1
    return is_alone and goal.terms[0].of_machines and goal.terms[0].is_max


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


@inline
def own_part(goal: Goal, term: Any, worth: float) -> tuple[float, float]:
    beyond = term.rate * own_terms.beyond_cap(term, worth)
    if term.is_objective:
        return worth, 0.0
    if term.is_constraint or beyond == 0:
        return 0.0, beyond
    return goal.penalty / 4 + 5 * beyond, 0.0


@inline
def fitness_with(goal: Goal, timetable: Timetable, worth: float, violation: float) -> float:
    """`fitness`, where the own terms' parts are known."""
    worth += value(goal, timetable.completion, timetable.machine_end, timetable.totals[SETUPS])
    violation += overrun(goal, timetable.machine_end) + timetable.totals[BREACH]
    return penalised(goal, worth, violation)


@helper
def _own_parts(goal: Goal, timetable: Timetable) -> tuple[float, float]:
    """What the own terms add to the value, and by how much the constraints are violated."""
    own_terms.settle(timetable)
    worth = violation = 0.0
    for term in goal.own:
        more, broken = own_part(goal, term, own_terms.value(term, goal.former, timetable))
        worth, violation = worth + more, violation + broken
    return worth, violation


@kernel
def excess(goal: Goal, timetable: Timetable) -> float:
    """By how much the timetable breaks the shop's rules; 0 if it is feasible."""
    violation = _own_parts(goal, timetable)[1] if len(goal.own) else 0.0
    return overrun(goal, timetable.machine_end) + timetable.totals[BREACH] + violation


@kernel
def fitness(goal: Goal, timetable: Timetable) -> float:
    worth, violation = _own_parts(goal, timetable) if len(goal.own) else (0.0, 0.0)
    return fitness_with(goal, timetable, worth, violation)


def softened(goal: Goal, coldness: float) -> Goal:
    """Caps cost less while a walk on a small shop is hot, since few plans lie within them."""
    terms = goal.terms.copy()
    terms["rate"][1:] *= min(1.0, len(goal.due) / 50) ** (2 - 2 * coldness)
    return goal._replace(terms=terms)


def heat(goal: Goal, unit: float) -> tuple[float, float]:
    """Hot and cold temperatures for `guide`, where good alternatives differ by about `unit`."""
    term, weight = goal.terms[0], typical_weight(goal.weight)
    if not term.of_jobs:
        return 0.5 * unit, 0.01 * unit
    if term.counts:
        return 0.3 * weight, 0.005 * weight
    if term.is_max:
        return 0.3 * unit, 0.005 * unit
    return 2 * unit * weight, 0.03 * unit * weight
