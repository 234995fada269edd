"""Iterated greedy over groups, jobs and workers, for the makespan without release times."""

import math
from typing import NamedTuple

from deapsched._kernels.arrays import copy, run_around, shift
from deapsched._kernels.chance import Cooling, Stream, below, exponential, random_lane, temperature
from deapsched._kernels.jit import helper, inline, long_kernel
from deapsched._kernels.lanes import WIDTH
from deapsched._model.values import Ints
from deapsched.problems._general.sequence_search import swap_workers
from deapsched.problems.group_flow import _tuning as tuning
from deapsched.problems.group_flow._line import (
    Line,
    best_position,
    insert,
    invalidate,
    is_spent,
    makespan,
    remove,
)
from deapsched.problems.group_flow._screening import Screen, screen_jobs
from deapsched.problems.group_flow._tables import Tables


class State(NamedTuple):
    sequence: Ints
    crew: Ints


@helper
def _staff(tables: Tables, line: Line, crew: Ints) -> None:
    if len(crew):
        for machine in range(len(line.scale)):
            line.scale[machine] = tables.factor[machine, crew[machine]]
    invalidate(line)


@inline
def _position_of(line: Line, job: int) -> int:
    position = 0
    while line.jobs[position] != job:
        position += 1
    return position


@helper
def _reinsert(
    tables: Tables, line: Line, pool: Ints, position: int, whole_group: bool, value: float
) -> float:
    """Move a job within its group, or its group along the line, to its best place."""
    length = line.status[0].length
    start, stop = run_around(tables.group, line.jobs, length, position)
    whole_group = whole_group or stop - start == 1
    first, last, size = start, stop - 1, 1
    if whole_group:
        position, size = start, stop - start
        first, last = 0, length - size
    block = pool[:size]
    remove(line, position, block)
    target, worth = best_position(
        tables, line, block, first, last, whole_group, value * (1 + 1e-12)
    )
    insert(line, position if target < 0 else target, block)
    return value if target < 0 else worth


@helper
def _descend(
    tables: Tables,
    line: Line,
    crew: Ints,
    pool: Ints,
    turns: Ints,
    value: float,
    budget: int,
    rng: Stream,
) -> float:
    """Reinsert every job and group, and exchange workers, until nothing gains."""
    length, idle, turn = line.status[0].length, 0, 0
    for i in range(length):
        other = below(rng, i + 1)
        turns[i], turns[other] = turns[other], line.jobs[i]
    while idle < length and line.status[0].evaluations < budget:
        before, position = value, _position_of(line, turns[turn])
        value = _reinsert(tables, line, pool, position, False, value)
        start, stop = run_around(tables.group, line.jobs, length, position)
        if below(rng, stop - start) == 0:
            if stop - start > 1:
                value = _reinsert(tables, line, pool, position, True, value)
            value = _try_workers(tables, line, crew, value, 0.0, rng)
        idle = 0 if value < before * (1 - 1e-9) else idle + 1
        turn = (turn + 1) % length
    return value


@helper
def _descend_by_lanes(
    tables: Tables, line: Line, screen: Screen, pool: Ints, value: float, budget: int, rng: Stream
) -> float:
    """The same without groups. Each screening picks a job that gains, or may move for free."""
    status, idle = line.status[0], 0
    length = status.length
    jobs = len(line.jobs) if tables.has_setups else length
    first = below(rng, jobs)
    while idle < jobs and status.evaluations + WIDTH * length < status.most_evaluations:
        if status.evaluations >= budget:
            break
        first = first - first % WIDTH if tables.has_setups else max(0, min(first, length - WIDTH))
        better, equal = screen_jobs(tables, line, screen, first, value)
        before, chosen = value, better or (equal if below(rng, 2) else 0)
        if chosen:
            picked = first + random_lane(rng, chosen)
            position = _position_of(line, picked) if tables.has_setups else picked
            value = _reinsert(tables, line, pool, position, False, value)
        idle = 0 if value < before * (1 - 1e-9) else idle + WIDTH
        first = first + WIDTH if first + WIDTH < jobs else 0
    return value


@helper
def _try_workers(
    tables: Tables, line: Line, crew: Ints, value: float, allowed: float, rng: Stream
) -> float:
    if len(crew) < 2 or is_spent(line):
        return value
    machine, other = below(rng, len(line.scale)), below(rng, len(crew))
    if machine == other or not swap_workers(tables.factor, crew, machine, other):
        return value
    _staff(tables, line, crew)
    worth = makespan(tables, line)
    if worth <= value + allowed:
        return worth
    crew[machine], crew[other] = crew[other], crew[machine]
    _staff(tables, line, crew)
    return value


@helper
def insert_groups(tables: Tables, line: Line, waiting: Ints) -> float:
    """Insert the groups that stand one after another in `waiting`, each at its best place."""
    start, value = 0, 0.0
    while start < len(waiting):
        stop = run_around(tables.group, waiting, len(waiting), start)[1]
        block = waiting[start:stop]
        position, value = best_position(
            tables, line, block, 0, line.status[0].length, True, math.inf
        )
        if position < 0:  # The evaluations are spent.
            return math.inf
        insert(line, position, block)
        start = stop
    return value


@inline
def _ruin(tables: Tables, line: Line, crew: Ints, pool: Ints, count: int, rng: Stream) -> int:
    """Disturb workers and jobs within groups, and take groups out; return how many jobs left."""
    if below(rng, 3) == 0:
        _try_workers(tables, line, crew, 0.0, math.inf, rng)
    taken = 0
    for _ in range(count):
        if line.status[0].length == 0:
            break
        position = below(rng, line.status[0].length)
        start, stop = run_around(tables.group, line.jobs, line.status[0].length, position)
        if stop - start > 1 and below(rng, 2):
            shift(line.jobs, position, start + below(rng, stop - start))
            invalidate(line)
        else:
            remove(line, start, pool[taken : taken + stop - start])
            taken += stop - start
    return taken


@long_kernel
def iterated_greedy(
    tables: Tables,
    line: Line,
    screen: Screen,
    state: State,
    best: State,
    crew: Ints,
    pool: Ints,
    turns: Ints,
    cooling: Cooling,
    most_evaluations: int,
    rng: Stream,
) -> int:
    """Ruin, rebuild and descend from `state`, accepting by the Metropolis rule.

    Returns the evaluations spent. A rebuild may pass `cooling.moves`, but not `most_evaluations`.
    """
    status = line.status[0]
    status.length, status.most_evaluations = len(state.sequence), most_evaluations
    value = lowest = math.inf
    while status.evaluations < cooling.moves:
        copy(state.sequence, line.jobs)
        copy(state.crew, crew)
        _staff(tables, line, crew)
        if value == math.inf:
            value = lowest = makespan(tables, line)
        count = tuning.FEWEST_REMOVED + below(rng, tuning.MOST_REMOVED - tuning.FEWEST_REMOVED + 1)
        if len(screen.space):  # The rest descends while they are out, which disturbs it enough.
            count = 1 + (below(rng, 4) == 0)
        taken = _ruin(tables, line, crew, pool, count, rng)
        if is_spent(line):
            break
        if len(screen.space) and status.length > 1:
            worth = makespan(tables, line)
            _descend_by_lanes(tables, line, screen, pool[taken:], worth, cooling.moves, rng)
        worth = insert_groups(tables, line, pool[:taken]) if taken else makespan(tables, line)
        if worth == math.inf:
            break
        if len(screen.space):
            worth = _descend_by_lanes(tables, line, screen, pool, worth, cooling.moves, rng)
        else:
            worth = _descend(tables, line, crew, pool, turns, worth, cooling.moves, rng)
        if worth <= value + exponential(
            rng, temperature(cooling, min(status.evaluations, cooling.moves))
        ):
            value = worth
            copy(line.jobs, state.sequence)
            copy(crew, state.crew)
        if worth < lowest:
            lowest = worth
            copy(line.jobs, best.sequence)
            copy(crew, best.crew)
    return status.evaluations


@long_kernel
def construct(tables: Tables, line: Line, state: State, pool: Ints) -> None:
    """NEH: insert the groups in the order given, then reinsert each job within its group."""
    _staff(tables, line, state.crew)
    value = insert_groups(tables, line, state.sequence)
    for job in state.sequence:
        position = _position_of(line, job)
        start, stop = run_around(tables.group, line.jobs, len(line.jobs), position)
        if stop - start > 1:
            value = _reinsert(tables, line, pool, position, False, value)
    copy(line.jobs, state.sequence)
