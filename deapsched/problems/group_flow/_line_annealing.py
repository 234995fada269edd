"""Annealing on the completion times of a line, for what heads and tails cannot price."""

import math

from deapsched._kernels import scoring
from deapsched._kernels.arrays import (
    copy,
    fill,
    move_block,
    run_around,
    shift,
)
from deapsched._kernels.chance import Cooling, Stream, below, exponential, temperature
from deapsched._kernels.jit import helper, inline, long_kernel
from deapsched._kernels.scoring import SETUPS, Goal, Timetable
from deapsched._model.values import Ints
from deapsched.problems._general.sequence_search import swap_workers
from deapsched.problems.group_flow._greedy import State
from deapsched.problems.group_flow._tables import Tables


@helper
def complete(tables: Tables, sequence: Ints, crew: Ints, timetable: Timetable) -> None:
    """The ends of the jobs and machines, and the setup time."""
    free = timetable.machine_end
    fill(free, 0.0)
    previous, setups = -1, 0.0
    for job in sequence:
        if tables.has_setups and (previous < 0 or tables.group[previous] != tables.group[job]):
            for machine in range(len(free)):
                setup = tables.setup[tables.row[previous], tables.column[job], machine]
                setup *= tables.factor[machine, crew[machine]] if len(crew) else 1.0
                free[machine], setups = free[machine] + setup, setups + setup
        end, times = tables.release[job], tables.processing[job]
        for machine in range(len(free)):
            end = free[machine] = max(free[machine], end) + times[machine]
        timetable.completion[job], previous = end, job
    timetable.totals[SETUPS] = setups


@inline
def _move(tables: Tables, sequence: Ints, crew: Ints, rng: Stream) -> None:
    jobs = len(sequence)
    if len(crew) > 1 and below(rng, 10) == 0:
        # Two exchanges reach crews that qualifications cut off from single ones.
        for _ in range(1 + below(rng, 2)):
            swap_workers(tables.factor, crew, below(rng, len(tables.factor)), below(rng, len(crew)))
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
def anneal_line(
    tables: Tables,
    goal: Goal,
    timetable: Timetable,
    state: State,
    best: State,
    trial: State,
    cooling: Cooling,
    rng: Stream,
) -> None:
    """Move jobs, groups and workers, and leave the best that it passes in `best`."""
    cost = lowest = math.inf
    for move in range(-1, cooling.moves):
        copy(state.sequence, trial.sequence)
        copy(state.crew, trial.crew)
        if move >= 0:
            _move(tables, trial.sequence, trial.crew, rng)
        complete(tables, trial.sequence, trial.crew, timetable)
        worth = scoring.fitness(goal, timetable)
        if worth < lowest:
            lowest = worth
            copy(trial.sequence, best.sequence)
            copy(trial.crew, best.crew)
        ends = timetable.machine_end
        guide = scoring.guide(goal, timetable.completion, ends, timetable.totals[SETUPS])
        guide += 10 * scoring.overrun(goal, ends)
        if guide <= cost + exponential(rng, temperature(cooling, move)):
            cost = guide
            copy(trial.sequence, state.sequence)
            copy(trial.crew, state.crew)
