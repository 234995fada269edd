"""Quick job orders for a single machine that is never idle."""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from deapsched._kernels.jit import inline, kernel, unsigned
from deapsched._model.values import Floats, Ints

# Ending before `ready` costs this many mean weights a unit, since the line would stand idle.
_EARLY_WEIGHT = 3.0
# The most positions that one descent tries, which takes some hundredths of a second.
_MOST_TRIALS = 6_000_000


class Jobs(NamedTuple):
    time: Floats
    #: When each can have ended at the soonest.
    ready: Floats
    due: Floats
    weight: Floats


def fewest_late(jobs: Jobs) -> tuple[Ints, NDArray[np.bool_]]:
    """An order with the late jobs last, and which they are. It ignores `ready`.

    This is Moore and Hodgson's rule, which is exact for equal weights.
    """
    by_due, is_late = np.argsort(jobs.due, kind="stable"), np.zeros(len(jobs.due), bool)
    times, dues, ratios = jobs.time.tolist(), jobs.due.tolist(), (jobs.weight / jobs.time).tolist()
    punctual: list[tuple[float, int]] = []
    end = 0.0
    for job in by_due.tolist():
        heapq.heappush(punctual, (ratios[job], job))
        end += times[job]
        while punctual and end > dues[job]:
            _, dropped = heapq.heappop(punctual)
            is_late[dropped], end = True, end - times[dropped]
    return by_due[np.argsort(is_late[by_due], kind="stable")], is_late


def improved(jobs: Jobs, order: Ints) -> Ints:
    """The order after a descent on weighted tardiness, which moves each job to its best place.

    Those that weigh least for their time go first, since on a large shop not all get a turn.
    """
    jobs = Jobs._make(np.array(part, float) for part in jobs)
    order, turns = order.copy(), np.argsort(jobs.weight / jobs.time, kind="stable")
    _descend(jobs, _EARLY_WEIGHT * float(jobs.weight.mean()), order, turns, _MOST_TRIALS)
    return order


@inline
def _cost(jobs: Jobs, early_weight: float, job: int, end: float) -> float:
    own = unsigned(job)
    late, early = max(0.0, end - jobs.due[own]), max(0.0, jobs.ready[own] - end)
    return jobs.weight[own] * late + early_weight * early


@inline
def _best_place(jobs: Jobs, early_weight: float, order: Ints, place: int, start: float) -> int:
    """For the job at `place`, which starts at `start`."""
    job, best = order[place], place
    time = jobs.time[job]
    usual = _cost(jobs, early_weight, job, start + time)
    lowest = usual - 1e-9 * (usual + early_weight)
    for step in (-1, 1):
        end, others = start + time, 0.0
        for position in range(place + step, len(order) if step > 0 else -1, step):
            other = order[unsigned(position)]
            old_end = end + jobs.time[unsigned(other)] if step > 0 else end - time
            end += step * jobs.time[unsigned(other)]
            others += _cost(jobs, early_weight, other, old_end - step * time)
            others -= _cost(jobs, early_weight, other, old_end)
            cost = others + _cost(jobs, early_weight, job, end)
            if cost < lowest:
                lowest, best = cost, position
    return best


@kernel
def _descend(jobs: Jobs, early_weight: float, order: Ints, turns: Ints, trials: int) -> None:
    count, in_vain = len(order), 0
    for turn in range(trials // count):
        job, place, start = turns[turn % count], 0, 0.0
        while order[place] != job:
            start, place = start + jobs.time[order[place]], place + 1
        best = _best_place(jobs, early_weight, order, place, start)
        step = 1 if best > place else -1
        for position in range(place, best, step):
            order[position] = order[position + step]
        order[best], in_vain = job, in_vain + 1 if best == place else 0
        if in_vain == count:
            return
