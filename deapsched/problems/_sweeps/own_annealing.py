"""Sweeps on a line, for a user's compiled objective that reads no tasks.

The lanes give every job's end for `WIDTH` moves at once. The function is then asked about them in
a random order, until one move is accepted. Its slopes, which are measured as the walk goes, rule
most moves out beforehand: a convex function rises by at least what they say.
"""

from typing import Any, NamedTuple

from deapsched._kernels import own_terms
from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import Cooling, Stream, exponential, random_lane, temperature
from deapsched._kernels.jit import helper, inline, long_kernel, unsigned
from deapsched._kernels.lanes import WIDTH, bits, load, splat, store
from deapsched._kernels.scoring import Goal, Timetable
from deapsched._model.values import Ints
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems._sweeps import tuning
from deapsched.problems._sweeps.annealing import (
    JobList,
    Workspace,
    begin_sweep,
    draw_sweep,
    retime,
    run_position,
)
from deapsched.problems._sweeps.common_order import CommonOrder, commit


class Trial(NamedTuple):
    #: `[position, lane]`: when the job there ends, counted from `start`.
    ends: Any
    start: float
    #: It has no tasks. Between sweeps, its jobs end as in the accepted order.
    timetable: Timetable


@inline
def _restore(space: Workspace, trial: Trial, jobs: Ints, first: int) -> None:
    for k in range(unsigned(first), unsigned(len(jobs))):
        end = space.heads[k + unsigned(1), -1]
        trial.timetable.completion[unsigned(jobs[k])] = trial.start + end


@helper
def worth_of_order(goal: Goal, space: Workspace, trial: Trial, jobs: Ints, first: int) -> float:
    """`first` is the first position that has changed."""
    _restore(space, trial, jobs, first)
    for machine in range(len(trial.timetable.machine_end)):
        trial.timetable.machine_end[machine] = trial.start + space.heads[-1, machine]
    return own_terms.value(goal.own[0], goal.former, trial.timetable)


@helper
def _measure_slope(goal: Goal, line: JobList, trial: Trial, job: int, worth: float) -> None:
    """It takes the place of the job's weight."""
    end, step = trial.timetable.completion[job], 10 * line.noise
    trial.timetable.completion[job] = end + step
    line.weight[job] = (own_terms.value(goal.own[0], goal.former, trial.timetable) - worth) / step
    trial.timetable.completion[job] = end


@helper
def time_lanes(
    line: JobList, space: Workspace, trial: Trial, jobs: Ints, origin: int, first: int, swaps: bool
) -> int:
    """Returns the lanes that hold a move, as bits. `reals[2]` gets what the slopes say."""
    start, stop, moves = begin_sweep(line, space, len(jobs), origin, first)
    change = splat(space.reals, 0)
    for k in range(start, len(jobs)):
        cost = run_position(line, space, jobs, k, origin, first, stop, swaps)
        change = change + (cost - line.weight[unsigned(jobs[k])] * space.heads[k + 1, -1])
        store(trial.ends, k, load(space.free, line.machines - 1))
    store(space.reals, 2, change)
    return moves


@inline
def worth_of_lane(
    goal: Goal,
    space: Workspace,
    trial: Trial,
    jobs: Ints,
    origin: int,
    first: int,
    swaps: bool,
    lane: int,
) -> float:
    completion, ends, target = trial.timetable.completion, trial.ends[:, lane], first + lane
    for k in range(unsigned(min(origin, first)), unsigned(len(jobs))):
        completion[unsigned(jobs[k])] = trial.start + ends[k]
    if swaps:
        completion[jobs[target]] = trial.start + ends[origin]
    else:
        for k in range(unsigned(origin), unsigned(target)):
            completion[unsigned(jobs[k + unsigned(1)])] = trial.start + ends[k]
        for k in range(unsigned(target), unsigned(origin)):
            completion[unsigned(jobs[k])] = trial.start + ends[k + unsigned(1)]
    completion[jobs[origin]] = trial.start + ends[target]
    for machine in range(len(trial.timetable.machine_end)):
        trial.timetable.machine_end[machine] = trial.start + space.free[machine, lane]
    return own_terms.value(goal.own[0], goal.former, trial.timetable)


@long_kernel
def anneal_own_sweeps(
    line: JobList,
    goal: Goal,
    trial: Trial,
    space: Workspace,
    common: CommonOrder,
    jobs: Ints,
    best: Ints,
    control: Control,
    cooling: Cooling,
    rng: Stream,
) -> float:
    """As `anneal_sweeps`, where lanes that are given up early count as moves too."""
    retime(line, space, jobs, 0)
    lowest = worth = worth_of_order(goal, space, trial, jobs, 0)
    turn, heat, total, uncounted, passed, missed = -1, 0.0, 0, 0, 0, 0
    for job in jobs:
        _measure_slope(goal, line, trial, job, worth)
    while total + uncounted < cooling.moves:
        turn, uncounted = turn + 1, uncounted + min(WIDTH, len(jobs))
        if turn % 64 == 0:
            heat = stiffness(control) * temperature(cooling, total)
        _measure_slope(goal, line, trial, turn % len(jobs), worth)
        origin, first, swaps = draw_sweep(rng, len(jobs))
        unasked, target = time_lanes(line, space, trial, jobs, origin, first, swaps), origin
        limit = exponential(rng, heat)
        promising = bits(load(space.reals, 2) <= limit + tuning.SLOPE_MARGIN * heat)
        is_measuring = heat == 0 or turn % tuning.MEASURING_INTERVAL == 0
        if not is_measuring and missed <= tuning.MOST_MISSED * passed:
            unasked &= promising
        while unasked and (is_measuring or target == origin):
            lane = random_lane(rng, unasked)
            unasked -= 1 << lane
            rise = worth_of_lane(goal, space, trial, jobs, origin, first, swaps, lane) - worth
            if is_measuring:
                sample(control, jobs[origin], rise, 1e-7 * abs(worth))
                passed += rise <= limit
                missed += rise <= limit and not promising >> lane & 1
            target = first + lane if rise <= limit and target == origin else target
        changed, counted = commit(common, jobs, origin, target, swaps, uncounted)
        if counted >= 0:
            total, uncounted = counted, 0
        if changed == len(jobs):
            _restore(space, trial, jobs, min(origin, first))
            continue
        retime(line, space, jobs, changed)
        worth = worth_of_order(goal, space, trial, jobs, min(changed, origin, first))
        _measure_slope(goal, line, trial, jobs[target], worth)
        if worth < lowest:
            lowest = worth
            copy(jobs, best)
    return lowest
