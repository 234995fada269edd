"""Delaying batches until no job waits too long, by passes back and forth over the stages."""

import math

from deapsched._kernels.arrays import fill
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.scoring import slack
from deapsched.problems.hybrid_flow._batches import Workspace
from deapsched.problems.hybrid_flow._tables import Tables, clear_start


@inline
def _delay(space: Workspace, number: int, start: float, cause: int) -> None:
    batch = space.batches[unsigned(number)]
    if start > batch.start:
        batch.cause = cause if start - batch.start > slack(start) else batch.cause
        batch.start = start


@inline
def _is_circular(space: Workspace, number: int) -> bool:
    """Whether the causes of its delay lead round in a circle, so that it would never end."""
    for _ in range(len(space.batches)):
        number = space.batches[unsigned(number)].cause
        if number < 0:
            return False
    return True


@inline
def _push_stage(tables: Tables, space: Workspace, stage: int, cutoff: float) -> bool:
    """Let each machine's batches follow one another again. False if one passes `cutoff`."""
    jobs = len(space.queue)
    for number in range(stage * jobs, (stage + 1) * jobs):
        batch = space.batches[unsigned(number)]
        if batch.members and batch.time > 0:
            machine = unsigned(batch.machine)
            _delay(space, number, space.free[machine], space.last_batch[machine])
            _delay(space, number, clear_start(tables, batch.machine, batch.start, batch.time), -1)
            space.free[machine], space.last_batch[machine] = batch.start + batch.time, number
            if batch.start + batch.time > cutoff:
                return False
    return True


@helper
def keep_limits(
    tables: Tables, space: Workspace, mirrored: bool, rounds: int, cutoff: float
) -> bool:
    """False if no timing of the batches works, after `rounds`, or on passing `cutoff`."""
    stages, jobs = space.batch_of.shape
    onward = -1 if mirrored else 1
    for turn in range(rounds):
        earliest_change, delayed = stages, -1
        for step in range(stages - 2, -1, -1):
            stage = stages - 1 - step if mirrored else step
            limit = tables.max_wait[min(stage, stage + onward)]
            for job in range(jobs if limit < math.inf else 0):
                number, later = space.batch_of[stage, job], space.batch_of[stage + onward, job]
                batch = space.batches[unsigned(number)]
                needed = space.batches[unsigned(later)].start - limit - batch.time
                if needed - batch.start > slack(needed + limit + batch.time):
                    batch.start, batch.cause = needed, later
                    earliest_change, delayed = step, number
        if earliest_change == stages:
            return True
        if turn and _is_circular(space, delayed):
            return False
        fill(space.free, 0.0)
        for step in range(earliest_change, stages):
            stage = stages - 1 - step if mirrored else step
            for job in range(jobs if step > earliest_change else 0):
                earlier = space.batch_of[stage - onward, job]
                end = space.batches[unsigned(earlier)].start + space.batches[unsigned(earlier)].time
                _delay(space, space.batch_of[stage, job], end, earlier)
            if not _push_stage(tables, space, stage, cutoff):
                return False
    return False
