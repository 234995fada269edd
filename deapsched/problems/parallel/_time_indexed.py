"""A bound on a sum over jobs: the Lagrangian dual of the time-indexed relaxation.

Each job offers a reward for being run. Each machine then picks its best path through time, on
which a job may stand any number of times, and the rewards move towards once each.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, kernel, unsigned
from deapsched._model.objectives import Objective
from deapsched._model.shop import Shop, table_or
from deapsched._model.times import slack
from deapsched._model.values import Floats, Ints
from deapsched.problems._bounds import grain

# The most starts that one round prices, and all rounds together, in about half a second.
_STARTS, _WORK, _ROUNDS = 1_500_000, 600_000_000, 2000
# A job's best `reward` so far, its limits, and the mean of its subgradients.
_JOB = record(real=("reward", "floor", "ceiling", "length", "trend", "direction"))


class _Machines(NamedTuple):
    """One of each kind. Time is in slots, rounded down, so that every real plan still fits."""

    #: `[kind, job]`: the slots that it takes, and the first in which it can end.
    length: Ints
    first_end: Ints
    #: `[kind]`: how many such machines there are.
    copies: Floats


class _Paths(NamedTuple):
    #: `[slot]`: the value of the best path that ends there, and its last job.
    value: Floats
    last: Ints
    #: `[job]`: how often it stands on the best paths.
    runs: Floats


def time_indexed_bound(shop: Shop, objective: Objective, work: Floats, end: Floats) -> float:
    """`[job, machine]`: how long the job holds the machine at least, and its earliest end there."""
    if work.size > _STARTS:
        return 0.0
    quickest, earliest, count = work.min(axis=1), end.min(axis=1), len(work)
    kinds, copies = np.unique(np.stack([work.T, end.T], axis=1), axis=0, return_counts=True)
    origin = float((end - np.where(np.isinf(work), 0, work)).min())
    span = earliest.max() - origin + 1.3 * quickest.sum() / work.shape[1]
    slots = min(_STARTS // (count * len(kinds)), 200 * count)
    step = span / max(slots, 1)
    if whole := grain(shop):
        step = math.ceil(step / whole) * whole
    if not 1e3 * slack(origin + span) < step <= quickest.mean() / 2:
        return 0.0
    slots = int(span / step) + 1
    length, first_end = ((kinds - [[0], [origin]]) / step).clip(max=slots + 1).swapaxes(0, 1)
    machines = _Machines(length.astype(np.int64), first_end.astype(np.int64), copies.astype(float))
    cost = _costs(
        shop, objective, np.maximum(origin + step * np.arange(slots + 2)[:, None], earliest)
    )
    # A job that takes no slot somewhere could be run without end, so it only pays its least.
    ceiling = np.where(machines.length.min(axis=0) > 0, cost[-1], cost[0])
    return _ascended(machines, cost[:-1], ceiling)


def _costs(shop: Shop, objective: Objective, ends: Floats) -> Floats:
    weight, due = table_or(shop.weight, 1, 1), table_or(shop.due, math.inf, 1)
    if objective.counts:
        return weight * (ends - due > 2 * slack(ends.max()) + 1e-6)
    return weight * ((ends - due).clip(min=0) if objective.needs_due else ends)


def _ascended(machines: _Machines, cost: Floats, ceiling: Floats) -> float:
    """No reward passes its `ceiling`, which is what the job costs if it ends after all slots."""
    jobs = np.zeros(len(ceiling), _JOB)
    jobs["floor"], jobs["ceiling"], jobs["length"] = cost[0], ceiling, machines.length.min(axis=0)
    paths = _Paths(np.zeros(len(cost)), np.zeros(len(cost), np.int64), np.zeros(len(jobs)))
    rounds = min(_ROUNDS, 40 * len(jobs), _WORK // (cost.size * len(machines.copies)))
    step, fall = 0.05 * float((ceiling - cost[0]).mean()), 0.99 ** (_ROUNDS / max(rounds, 400))
    return _ascend(machines, cost, jobs, cost[0].copy(), paths, rounds, step, fall) * (1 - 1e-12)


@kernel
def _ascend(
    machines: _Machines,
    cost: Floats,
    jobs: Any,
    trial: Floats,
    paths: _Paths,
    rounds: int,
    step: float,
    fall: float,
) -> float:
    """The volume algorithm: step from the best rewards so far, along a mean of subgradients."""
    best = -math.inf
    for turn in range(rounds):
        value, squares = _best_paths(machines, cost, trial, paths), 0.0
        for number, job in enumerate(jobs):
            job.reward = trial[number] if value > best else job.reward
            job.trend += max(1 - fall, 1 / (turn + 1)) * (1 - paths.runs[number] - job.trend)
            can_move = job.reward < job.ceiling if job.trend > 0 else job.reward > job.floor
            job.direction = job.length * job.trend if can_move else 0.0
            squares += job.direction * job.direction
        step *= 1.1 if value > best else fall
        best = max(best, value)
        if not squares:
            break
        for number, job in enumerate(jobs):
            wanted = job.reward + step * job.direction / math.sqrt(squares / len(jobs))
            trial[number] = min(max(wanted, job.floor), job.ceiling)
    return best


@helper
def _best_paths(machines: _Machines, cost: Floats, reward: Floats, paths: _Paths) -> float:
    """All rewards, and the cost less the rewards on all machines' best paths."""
    (path, last, runs), total = paths, 0.0
    for job in range(len(reward)):
        runs[job], total = 0.0, total + reward[job]
    for kind in range(len(machines.copies)):
        length, first_end = machines.length[kind], machines.first_end[kind]
        for slot in range(1, len(cost)):
            lowest, chosen, costs = path[slot - 1], -1, cost[slot]
            for job in range(len(reward)):
                if slot >= max(first_end[job], length[job]) and length[job]:
                    value = path[unsigned(slot - length[job])] + costs[job] - reward[job]
                    if value < lowest:
                        lowest, chosen = value, job
            path[slot], last[slot] = lowest, chosen
        slot = len(cost) - 1
        total += machines.copies[kind] * path[slot]
        while slot > 0:
            job = last[slot]
            slot -= length[job] if job >= 0 else 1
            if job >= 0:
                runs[job] += machines.copies[kind]
    return total
