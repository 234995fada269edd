"""A first job order for a line, from a single machine that stands for its busiest stages.

When many jobs must be late, most of the cost lies in which ones. A search on the line seldom
changes that, since it would have to move a job far. On one machine, one pass prices all its places.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.scoring import Timetable
from deapsched._model.objectives import OBJECTIVES, Outcome
from deapsched._model.shop import Shop, table_or
from deapsched._model.values import Floats, Ints
from deapsched.problems._one_machine import Jobs, fewest_late, improved
from deapsched.problems._plant.urgency import urgency_of
from deapsched.problems._plant.validation import open_stages
from deapsched.problems._representation import Genes, Representation

# With fewer jobs, the line's own search finds the order.
_FEWEST_JOBS = 21
# A stage counts with this power of its utilisation, against the busiest one's.
_POWER = 6
# The share of a first plan's setup time that a search is likely to leave.
_SETUPS_LEFT = 0.6
# The share of the busiest stage's idle time that it is likely to gain. A job that is put last
# without need seldom comes back, so orders are made and judged for that quicker pace.
_IDLE_TIME_GAINED = 0.5
# Each round takes the line's pace from the plan before it. Beyond so many jobs there is only
# one, or they would overrun a short time limit.
_ROUNDS, _MANY_JOBS = 4, 5000


class Throughput(NamedTuple):
    """How much load a plan has finished by the end of each job, whatever held it up."""

    ends: Floats
    loads: Floats

    def load_by(self, times: Floats) -> Floats:
        ends, loads = self
        rate = loads[-1] / ((ends[-1] - ends[0]) or 1.0)
        return np.interp(times, ends, loads) + rate * (times - times.clip(ends[0], ends[-1]))

    def time_for(self, loads: Floats) -> Floats:
        return np.interp(loads, self.loads, self.ends)


class Bottleneck:
    """The single machine. Any whole `timetable` shows how far ahead to look, and the setups."""

    def __init__(self, shop: Shop, objective: str, timetable: Timetable) -> None:
        self.load, work, utilisation = _loads(shop, timetable)
        #: The share of that plan's length that a search is likely to leave.
        self.searched_length = 1 - _IDLE_TIME_GAINED * max(0.0, 1 - utilisation)
        self._counts, (due, self._weight) = OBJECTIVES[objective].counts, urgency_of(shop)
        if OBJECTIVES[objective].needs_due:
            # A job with more work than the others must pass the bottleneck sooner.
            self._due = due - (work - work.mean())
        else:
            self._due, self._weight = np.zeros(len(due)), table_or(shop.weight, 1, len(due))
        release = table_or(shop.release, 0, len(due))
        self._ready = np.where(release > 0, release + work.mean(), -np.inf)

    def throughput(self, completion: Floats, jobs: Ints) -> Throughput:
        order = jobs[np.argsort(completion[jobs], kind="stable")]
        return Throughput(completion[order], self.load[order].cumsum())

    def reordered(self, order: Ints, throughput: Throughput, done: float = 0.0) -> Ints:
        """The jobs of `order` in a better one, if they begin once that much load is `done`."""
        ready, due = (throughput.load_by(times[order]) - done for times in (self._ready, self._due))
        jobs, first = Jobs(self.load[order], ready, due, self._weight[order]), np.arange(len(order))
        if self._counts:
            first, is_late = fewest_late(jobs)
            jobs = jobs._replace(due=np.where(is_late, np.inf, due))
        return order[improved(jobs, first)]


def suits(own: Representation) -> bool:
    objective = OBJECTIVES[own.objectives[0]]
    return objective.subject == "jobs" and not objective.is_max and own.job_count >= _FEWEST_JOBS


def best_order(own: Representation, genes_for: Callable[[list[int]], Genes]) -> list[int]:
    """Of the single machine's orders, the one whose genes do best. It draws no random numbers."""
    shop, objective = own.shop, own.objectives[0]
    release = table_or(shop.release, 0, own.job_count)
    dates = urgency_of(shop).due if OBJECTIVES[objective].needs_due else release
    order = np.argsort(dates, kind="stable")
    timetable = own.timetable(genes_for(order.tolist()))
    if timetable.completion.max() > own.latest_end():
        return order.tolist()  # Some work found no place, so its times say nothing of the pace.
    bottleneck, tried = Bottleneck(shop, objective, timetable), []
    for later_rounds in range(_ROUNDS if own.job_count <= _MANY_JOBS else 1, -1, -1):
        completion = scaled(timetable.completion, bottleneck.searched_length)
        tried.append((_value(own, completion), order.tolist()))
        if later_rounds:
            order = bottleneck.reordered(order, bottleneck.throughput(completion, order))
            timetable = own.timetable(genes_for(order.tolist()))
    return min(tried)[1]


def _value(own: Representation, completion: Floats) -> float:
    """Not the fitness: a user's constraint must never be shown ends that no tasks have."""
    goal = own.goals[0]
    outcome = Outcome(completion.tolist(), [], 0.0, goal.due.tolist(), goal.weight.tolist())
    return OBJECTIVES[own.objectives[0]].of(outcome)


def scaled(ends: Floats, length: float) -> Floats:
    """The ends in a plan that takes that share of the time from its first end on."""
    return ends.min() + length * (ends - ends.min())


def _loads(shop: Shop, timetable: Timetable) -> tuple[Floats, Floats, float]:
    """Each job's time on the single machine, and through the line; and the highest utilisation."""
    stages, tasks = shop._stages(), timetable.tasks[timetable.tasks["job"] >= 0]
    is_open = np.zeros((len(shop.jobs), len(stages)), bool)
    for job, own in enumerate(open_stages(shop)):
        is_open[job, own] = True
    quickest = np.array([shop.processing[:, stage].min(axis=1) for stage in stages]).T
    quickest = np.where(is_open, quickest, 0.0)
    setups = np.array([_mean_setup(tasks, stage) for stage in stages])
    room = _room(shop, float(timetable.completion.max()))
    shares = (quickest + _SETUPS_LEFT * setups * is_open) / [room[own].sum() for own in stages]
    utilisation = shares.sum(axis=0)
    load = shares @ (utilisation / (utilisation.max() or 1.0)) ** _POWER
    return load / (load.mean() or 1.0) + 1e-9, quickest.sum(axis=1), float(utilisation.max())


def _mean_setup(tasks: Any, machines: list[int]) -> float:
    own = tasks[np.isin(tasks["machine"], machines)]
    return float((own["setup_end"] - own["setup_start"]).sum()) / max(1, len(own))


def _room(shop: Shop, end: float) -> Floats:
    """`[machine]`: its open time until `end`, for each job that it takes at once."""
    count, begin = len(shop.machines), shop.now or 0.0
    open_times = [shop._uptime(m).open_time(begin, max(begin, end)) for m in range(count)]
    batch = table_or(shop.capacity, 1, count).clip(max=np.bincount(shop.family_index).max())
    return batch * (np.array(open_times) + 1e-9)
