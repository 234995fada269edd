"""Annealing on a weighted sum of lateness, over the order of the jobs.

One sweep prices a job's move to, or exchange with, each of `WIDTH` neighbouring positions, one in
each lane. It starts at the first change, and stops once no lane can be accepted any more.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels import lanes
from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import (
    Cooling,
    Stream,
    below,
    exponential,
    random_lane,
    temperature,
    uniform,
)
from deapsched._kernels.jit import helper, inline, long_kernel, unsigned
from deapsched._kernels.lanes import (
    NUMBERS,
    WIDTH,
    Vector,
    convert,
    load,
    maximum,
    splat,
    store,
    where,
)
from deapsched._model.values import Floats, Ints
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems._sweeps import tuning
from deapsched.problems._sweeps.common_order import CommonOrder, commit

# A thread that accepts nothing still takes in the others' moves after this many sweeps.
_LONGEST_ABSENCE = 8


class JobList(NamedTuple):
    """A shop in narrow numbers. A job costs its weighted lateness."""

    #: `[job, machine]`; one column if the machines stand in parallel.
    times: Any
    release: Any
    #: 0 where completion times count.
    due: Any
    weight: Any
    machines: int
    #: Whether each job takes the machine that is free first, rather than passing them all.
    in_parallel: bool
    #: What a unit of any job's end costs besides, so that early jobs make room.
    end_price: float
    mean_time: float
    #: Changes of cost below this are rounding error.
    noise: float
    has_releases: bool


class Workspace(NamedTuple):
    #: `[k, machine]`: when the machine ends the first k jobs; in parallel, in rising order.
    heads: Any
    #: `[k]`: the objective over the first k jobs, their cost, and its slope.
    worth: Floats
    cost: Floats
    slope: Floats
    #: `[machine, lane]`: when the machine is free.
    free: Any
    #: `[machine, lane]`: the times of the jobs that an exchange brings, and then their releases.
    brought: Any
    #: Rows of their due times and weights, and one for results.
    reals: Any


def new_workspace(line: JobList) -> Workspace:
    jobs, machines, kind = len(line.times), line.machines, line.times.dtype
    worth, cost, slope = np.zeros((3, jobs + 1))
    free, brought = lanes.new_table(2, machines + 1, kind=kind)
    heads, reals = np.zeros((jobs + 1, machines), kind), lanes.new_table(3, kind=np.float32)
    return Workspace(heads, worth, cost, slope, free, brought, reals)


@helper
def retime(line: JobList, space: Workspace, jobs: Ints, first: int) -> None:
    for k in range(first, len(jobs)):
        job, before, after = unsigned(jobs[k]), space.heads[k], space.heads[k + 1]
        end, times = line.release[job], line.times[job]
        for machine in range(len(times)):
            after[machine] = max(end, before[machine]) + times[machine]
            end = after[machine]
        for machine in range(1, len(after) if line.in_parallel else 0):
            last = after[machine - 1]
            after[machine - 1], after[machine] = (
                min(last, before[machine]),
                max(last, before[machine]),
            )
        late = line.weight[job] * max(0.0, float(end) - line.due[job])
        space.worth[k + 1] = space.worth[k] + late
        space.cost[k + 1] = space.cost[k] + late + line.end_price * end
        space.slope[k + 1] = space.slope[k] + line.end_price + line.weight[job] * (late > 0)


@inline
def _finish(line: JobList, space: Workspace, end: Vector, due: Any, weight: Any) -> Vector:
    """Ends a job's step. In parallel it ran on the first machine, which now takes its rank."""
    last = end
    for machine in range(1, line.machines if line.in_parallel else 0):
        free = load(space.free, machine)
        store(space.free, machine - 1, lanes.minimum(last, free))
        last = maximum(last, free)
        store(space.free, machine, last)
    end = convert(space.reals, end)
    return maximum(end - due, 0) * weight + end * line.end_price


@inline
def _run_one(line: JobList, space: Workspace, job: int) -> Vector:
    """The same job in all lanes. Returns its cost."""
    end, times = splat(space.free, line.release[job]), line.times[job]
    for machine in range(len(times)):
        end = maximum(end, load(space.free, machine)) + times[machine]
        store(space.free, machine, end)
    return _finish(line, space, end, line.due[job], line.weight[job])


@inline
def _run_three(
    line: JobList, space: Workspace, lane: int, lower: int, own: int, higher: int
) -> Vector:
    """The job `own` in one lane, and the others in the lanes on either side."""
    is_own, is_higher = load(NUMBERS, 0) == lane, load(NUMBERS, 0) > lane

    def by_lane(like: Any, table: Any) -> Vector:
        return where(is_own, table[own], where(is_higher, table[higher], splat(like, table[lower])))

    end = by_lane(space.free, line.release)
    low, middle, high = line.times[lower], line.times[own], line.times[higher]
    for machine in range(len(low)):
        times = where(is_higher, high[machine], splat(space.free, low[machine]))
        end = maximum(end, load(space.free, machine)) + where(is_own, middle[machine], times)
        store(space.free, machine, end)
    return _finish(
        line, space, end, by_lane(space.reals, line.due), by_lane(space.reals, line.weight)
    )


@inline
def _run_each(line: JobList, space: Workspace, jobs: Ints) -> Vector:
    """A job of its own in each lane."""
    machines = line.times.shape[1]
    for lane in range(len(jobs)):
        job = unsigned(jobs[lane])
        for machine in range(machines):
            space.brought[machine, lane] = line.times[job, machine]
        space.brought[machines, lane] = line.release[job]
        space.reals[0, lane], space.reals[1, lane] = line.due[job], line.weight[job]
    end = load(space.brought, machines)
    for machine in range(machines):
        end = maximum(end, load(space.free, machine)) + load(space.brought, machine)
        store(space.free, machine, end)
    return _finish(line, space, end, load(space.reals, 0), load(space.reals, 1))


@inline
def is_worth_bounding(position: int, stop: int) -> bool:
    """`least_to_come` holds past the moved jobs, and costs as much as a position does."""
    return position >= stop and (position - stop) % 8 == 4


@inline
def least_to_come(line: JobList, space: Workspace, done: int) -> Vector:
    """No later job shifts by less than the machine that has shifted least, and costs are convex."""
    least = splat(space.reals, 0.0 if line.has_releases else math.inf)
    for machine in range(line.machines):
        free = convert(space.reals, load(space.free, machine))
        least = lanes.minimum(least, free - space.heads[done, machine])
    return least * (space.slope[-1] - space.slope[done])


@inline
def draw_sweep(rng: Stream, jobs: int) -> tuple[int, int, bool]:
    """The position of the job that moves, that of lane 0, and whether it is exchanged."""
    origin, swaps = below(rng, jobs), uniform(rng) < tuning.SWAPS
    first = origin - WIDTH // 2
    if uniform(rng) < tuning.FAR_SWEEPS:
        first += int(exponential(rng, tuning.FAR_DISTANCE)) * (2 * below(rng, 2) - 1)
    return origin, max(0, min(first, jobs - WIDTH)), swaps


@inline
def begin_sweep(
    line: JobList, space: Workspace, jobs: int, origin: int, first: int
) -> tuple[int, int, int]:
    """The start and stop of the positions that may change, and the lanes with a move, as bits."""
    count, start = min(WIDTH, jobs - first), min(first, origin)
    for machine in range(line.machines):
        store(space.free, machine, splat(space.free, space.heads[start, machine]))
    stays = 1 << (origin - first) if first <= origin < first + count else 0
    return start, max(first + count, origin + 1), (1 << count) - 1 - stays


@inline
def run_position(
    line: JobList,
    space: Workspace,
    jobs: Ints,
    k: int,
    origin: int,
    first: int,
    stop: int,
    swaps: bool,
) -> Vector:
    """Run the job that each lane has at position `k`. Returns its cost."""
    if k >= stop:
        return _run_one(line, space, jobs[k])
    if swaps and k == origin:
        return _run_each(line, space, jobs[first : first + WIDTH])
    if swaps:
        return _run_three(line, space, k - first, jobs[k], jobs[origin], jobs[k])
    lower, higher = jobs[k - (k <= origin)], jobs[min(k + (k >= origin), len(jobs) - 1)]
    return _run_three(line, space, k - first, lower, jobs[origin], higher)


@helper
def sweep(
    line: JobList,
    space: Workspace,
    jobs: Ints,
    origin: int,
    first: int,
    swaps: bool,
    limit: float,
) -> int:
    """The lanes whose move adds at most `limit`, as bits. Lane 0 is for position `first`.

    If there are any, `space.reals[2]` holds what each lane adds.
    """
    start, stop, alive = begin_sweep(line, space, len(jobs), origin, first)
    change = splat(space.reals, 0)
    for k in range(start, len(jobs)):
        cost = run_position(line, space, jobs, k, origin, first, stop, swaps)
        change = change + (cost - (space.cost[k + 1] - space.cost[k]))
        if is_worth_bounding(k, stop):
            alive &= lanes.bits(change + least_to_come(line, space, k + 1) <= limit)
            if not alive:
                break
    store(space.reals, 2, change)
    return alive & lanes.bits(change <= limit)


@long_kernel
def anneal_sweeps(
    line: JobList,
    space: Workspace,
    common: CommonOrder,
    jobs: Ints,
    best: Ints,
    control: Control,
    cooling: Cooling,
    rng: Stream,
) -> float:
    """Price moves until all threads have priced `cooling.moves`. `jobs` is this thread's copy.

    It leaves the best sequence that it passes in `best`, and returns what that is worth.
    """
    retime(line, space, jobs, 0)
    lowest, count, heat = space.worth[-1], len(jobs), 0.0
    width, turn, total, uncounted = min(WIDTH, count), -1, 0, 0
    while total + uncounted < cooling.moves:
        turn, uncounted = turn + 1, uncounted + width
        if turn % 64 == 0:
            heat = stiffness(control) * temperature(cooling, total)
        origin, first, swaps = draw_sweep(rng, count)
        limit = exponential(rng, heat)
        is_measuring = heat == 0 or turn % tuning.MEASURING_INTERVAL == 0
        passed = sweep(line, space, jobs, origin, first, swaps, math.inf if is_measuring else limit)
        if is_measuring:
            for lane in range(width):
                if passed >> lane & 1:
                    sample(control, jobs[origin], space.reals[2, lane], line.noise)
            passed &= lanes.bits(load(space.reals, 2) <= limit)
        if not passed and turn % _LONGEST_ABSENCE != _LONGEST_ABSENCE - 1:
            continue
        target = first + random_lane(rng, passed) if passed else origin
        changed, counted = commit(common, jobs, origin, target, swaps, uncounted)
        if counted >= 0:
            total, uncounted = counted, 0
        retime(line, space, jobs, changed)
        if space.worth[-1] < lowest:
            lowest = space.worth[-1]
            copy(jobs, best)
    return lowest
