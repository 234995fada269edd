"""Annealing by full decoding, for the objectives that heads and tails cannot price."""

import math

from deapsched._kernels import scoring
from deapsched._kernels.arrays import (
    copy,
    move_block,
    run_around,
    shift,
)
from deapsched._kernels.chance import Cooling, Stream, allowance, below, temperature
from deapsched._kernels.jit import inline, long_kernel
from deapsched._kernels.scoring import SETUPS, Goal, Timetable
from deapsched._model.values import Ints
from deapsched.problems.group_flow._decoder import decode
from deapsched.problems.group_flow._greedy import State, swap_workers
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
    start, stop = run_around(tables.group, sequence, jobs, position)
    if stop - start > 1 and below(rng, 3):
        shift(sequence, position, start + below(rng, stop - start))
        return
    reach = 3 * (stop - start) + 5
    other = (
        below(rng, jobs)
        if below(rng, 3) == 0
        else (position + below(rng, 2 * reach) - reach) % jobs
    )
    other_start, other_stop = run_around(tables.group, sequence, jobs, other)
    if other_start != start:
        move_block(sequence, (start, stop), (other_start, other_stop), below(rng, 3) == 0)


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
