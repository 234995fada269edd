"""Annealing by full decoding, for the objectives that heads and tails cannot price."""

import math

from deapsched._kernels import scoring
from deapsched._kernels.arrays import copy, exchange_blocks, shift
from deapsched._kernels.chance import Cooling, Stream, allowance, below, temperature
from deapsched._kernels.jit import inline, long_kernel
from deapsched._kernels.scoring import SETUPS, Goal, Timetable
from deapsched._model.values import Ints
from deapsched.problems.group_flow._decoder import decode
from deapsched.problems.group_flow._greedy import State, block_around, swap_workers
from deapsched.problems.group_flow._tables import Tables


@inline
def _move(tables: Tables, sequence: Ints, crew: Ints, rng: Stream) -> None:
    jobs = len(sequence)
    if len(crew) > 1 and below(rng, 10) == 0:
        # Two exchanges reach crews that qualifications cut off from single ones.
        for _ in range(1 + below(rng, 2)):
            swap_workers(tables, crew, below(rng, len(tables.factor)), below(rng, len(crew)))
        return
    position = below(rng, jobs)
    start, stop = block_around(tables, sequence, jobs, position)
    if stop - start > 1 and below(rng, 3):
        shift(sequence, position, start + below(rng, stop - start))
        return
    reach = 3 * (stop - start) + 5
    other = (
        below(rng, jobs)
        if below(rng, 3) == 0
        else (position + below(rng, 2 * reach) - reach) % jobs
    )
    other_start, other_stop = block_around(tables, sequence, jobs, other)
    if other_start == start:
        return
    left, left_stop = min(start, other_start), min(stop, other_stop)
    right, right_stop = max(start, other_start), max(stop, other_stop)
    if below(rng, 3) == 0:
        exchange_blocks(sequence, left, left_stop, right_stop)
        exchange_blocks(sequence, left, left + right - left_stop, left + right_stop - left_stop)
    else:
        exchange_blocks(sequence, left, left_stop if start == left else right, right_stop)


@long_kernel
def wander(
    tables: Tables,
    goal: Goal,
    timetable: Timetable,
    state: State,
    best: State,
    trial: State,
    cooling: Cooling,
    rng: Stream,
) -> None:
    cost = lowest = math.inf
    for move in range(-1, cooling.moves):
        copy(state.sequence, trial.sequence)
        copy(state.crew, trial.crew)
        if move >= 0:
            _move(tables, trial.sequence, trial.crew, rng)
        decode(tables, trial.sequence, trial.crew, timetable)
        worth = scoring.fitness(goal, timetable)
        if worth < lowest:
            lowest = worth
            copy(trial.sequence, best.sequence)
            copy(trial.crew, best.crew)
        ends = timetable.machine_end
        guide = scoring.guide(goal, timetable.completion, ends, timetable.totals[SETUPS])
        guide += 10 * scoring.overrun(goal, ends)
        if guide <= cost + allowance(rng, temperature(cooling, move)):
            cost = guide
            copy(trial.sequence, state.sequence)
            copy(trial.crew, state.crew)
