"""Timing a move job by job from its first change, and giving up soon after its last.

Once the jobs come in the accepted order again, the rest of the plan tends to shift as the latest
few did. A move that this forecast condemns is dropped; any other is timed to its end.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels import scoring
from deapsched._kernels.arrays import copy
from deapsched._kernels.jit import helper, inline
from deapsched._kernels.scoring import Goal
from deapsched._model.values import Floats, Ints
from deapsched.problems.hybrid_flow import _tuning as tuning
from deapsched.problems.hybrid_flow._batches import Workspace, clear, end_of
from deapsched.problems.hybrid_flow._route_decoder import Routes, book, place_job
from deapsched.problems.hybrid_flow._tables import Tables


class Accepted(NamedTuple):
    """The plan at which the search stands."""

    #: `[stage, job]`
    machine: Ints
    start: Any
    batch: Ints
    completion: Floats
    machine_end: Floats
    #: Work space for the same two in a forecast.
    likely_completion: Floats
    likely_machine_end: Floats


def new_accepted(tables: Tables) -> Accepted:
    (jobs, machines), stages = tables.processing.shape, len(tables.max_wait)
    machine, batch = np.zeros((2, stages, jobs), np.int64)
    (completion, likely), (ends, likely_ends) = np.zeros((2, jobs)), np.zeros((2, machines))
    return Accepted(machine, np.zeros((stages, jobs)), batch, completion, ends, likely, likely_ends)


@helper
def accept(space: Workspace, accepted: Accepted) -> None:
    for stage in range(len(accepted.batch)):
        for job in range(len(accepted.completion)):
            number = accepted.batch[stage, job] = space.batch_of[stage, job]
            batch = space.batches[number]
            accepted.machine[stage, job], accepted.start[stage, job] = batch.machine, batch.start
            accepted.completion[job] = batch.start + batch.time
    copy(space.free, accepted.machine_end)


@inline
def _changed(state: Routes, trial: Routes) -> tuple[int, int]:
    """The first and the last position that differ in what a job-by-job plan depends on."""
    first, last = len(trial.order), -1
    for stage in range(len(trial.work_weight)):
        if state.work_weight[stage] != trial.work_weight[stage]:
            return 0, first
    for k in range(len(trial.order)):
        job = trial.order[k]
        differs = job != state.order[k]
        for stage in range(len(trial.work_weight)):
            differs |= state.machine[stage, job] != trial.machine[stage, job]
            differs |= state.batching[stage, job] != trial.batching[stage, job]
        if differs:
            first, last = min(first, k), k
    return first, last


@inline
def _forecast(goal: Goal, space: Workspace, accepted: Accepted, order: Ints, done: int) -> float:
    """What the move will probably add to the cost, once `done` jobs are placed."""
    last_stage, shift = len(accepted.batch) - 1, 0.0
    for job in order[done - tuning.FORECAST_JOBS : done]:
        shift += (end_of(space, last_stage, job) - accepted.completion[job]) / tuning.FORECAST_JOBS
    for k in range(len(order)):
        job = order[k]
        accepted.likely_completion[job] = (
            end_of(space, last_stage, job) if k < done else accepted.completion[job] + shift
        )
    for machine in range(len(accepted.machine_end)):
        accepted.likely_machine_end[machine] = accepted.machine_end[machine] + shift
    likely = scoring.guide(goal, accepted.likely_completion, accepted.likely_machine_end, 0.0)
    return likely - scoring.guide(goal, accepted.completion, accepted.machine_end, 0.0)


@helper
def resume(
    tables: Tables,
    goal: Goal,
    space: Workspace,
    accepted: Accepted,
    state: Routes,
    trial: Routes,
    allowed: float,
) -> bool:
    """Build `trial`. False if it changes nothing, or will probably add more than `allowed`."""
    (first, last), jobs = _changed(state, trial), len(trial.order)
    if last < 0:
        return False
    clear(space)
    for k in range(first):
        job = trial.order[k]
        for stage in range(len(accepted.batch)):
            batch = accepted.batch[stage, job]
            mate = -1 if batch == stage * jobs + k else batch
            machine, start = accepted.machine[stage, job], accepted.start[stage, job]
            book(tables, space, stage, k, job, machine, start, mate)
    distance = tuning.FORECAST_JOBS
    for k in range(first, jobs):
        place_job(tables, space, trial, k)
        if k == last + distance and k + distance < jobs and allowed < math.inf:
            distance *= 3
            if _forecast(goal, space, accepted, trial.order, k + 1) > allowed:
                return False
    return True
