"""The line's annealing, for goals with users' functions. It also keeps the tasks up to date."""

import math
from typing import Any, NamedTuple

from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import Cooling, Stream, below, exponential, temperature
from deapsched._kernels.jit import helper, inline, long_kernel, unsigned
from deapsched._kernels.scoring import Goal, Timetable
from deapsched.problems._general import own_prices, tuning
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems.group_flow import _line_annealing as line
from deapsched.problems.group_flow._greedy import State
from deapsched.problems.group_flow._line_annealing import Timing
from deapsched.problems.group_flow._tables import Tables

# One move in this many is timed to its end: a function need not rise with the jobs' ends.
_EXACT_INTERVAL = 16


class Workspace(NamedTuple):
    timing: Timing
    trial: State
    #: If a function reads tasks, they stand job by job, and then machine by machine.
    timetable: Timetable
    #: The tasks of the accepted plan.
    kept: Any


@helper
def _write_tasks(tables: Tables, space: Workspace, first: int, stop: int) -> None:
    sequence, crew, heads = space.trial.sequence, space.trial.crew, space.timing.trial_heads
    machines = tables.processing.shape[1]
    for k in range(first, stop):
        previous, job = sequence[k - 1] if k else -1, sequence[k]
        tasks, before, after = space.timetable.tasks[job * machines :], heads[k], heads[k + 1]
        arrival = tables.release[job]
        for machine in range(unsigned(machines)):
            task = tasks[machine]
            task.setup_start = task.setup_end = task.start = max(before[machine], arrival)
            task.worker, task.end, arrival = -1, after[machine], after[machine]
        if not tables.has_setups or (k and tables.group[previous] == tables.group[job]):
            continue
        for machine in range(machines):
            setup = tables.setup[tables.row[previous], tables.column[job], machine]
            setup *= tables.factor[machine, crew[machine]] if len(crew) else 1.0
            if setup > 0:
                task = tasks[machine]
                task.setup_start, task.setup_end = before[machine], before[machine] + setup
                task.start = max(task.start, task.setup_end)
                task.worker = crew[machine] if len(crew) else -1


@helper
def _copy_tasks(source: Any, target: Any, jobs: Any, machines: int) -> None:
    if not len(source):
        return
    for job in jobs:
        for task in range(job * machines, (job + 1) * machines):
            target[unsigned(task)] = source[unsigned(task)]


@inline
def _price(
    tables: Tables,
    goal: Goal,
    space: Workspace,
    control: Control,
    first: int,
    stop: int,
    limit: float,
) -> tuple[float, float, float, int]:
    """The built-in cost, the rise of the objective and of the charges, and the jobs timed."""
    timing, trial, timetable = space.timing, space.trial, space.timetable
    done, is_exact, reach = (
        first,
        False,
        line.SETTLING_JOBS if limit < math.inf else len(trial.sequence),
    )
    guide, rise, charge = -math.inf, 0.0, 0.0
    copy(timing.heads[first], timing.trial_heads[first])
    copy(timing.completion, timetable.completion)
    while not is_exact and guide + rise + charge <= limit:
        end = min(len(trial.sequence), stop + reach)
        line.time_jobs(tables, trial, timing.trial_heads, timetable.completion, done, end)
        is_exact = line.shift_the_rest(timing, trial.sequence, end, timetable)
        guide, done, reach = line.guide_of(goal, timetable), end, 20 * reach
        if not len(timetable.tasks):
            rise, charge = own_prices.rise(goal, control, timetable, False)
        elif is_exact:
            _write_tasks(tables, space, first, done)
            rise, charge = own_prices.rise(goal, control, timetable, False)
        else:  # Tasks that are only partly timed would tell a function nothing.
            rise = -own_prices.most_gain(goal, control)
    return guide, rise, charge, done


@long_kernel
def anneal_own_line(
    tables: Tables,
    goal: Goal,
    space: Workspace,
    state: State,
    best: State,
    control: Control,
    cooling: Cooling,
    rng: Stream,
) -> None:
    """Its temperatures are in stiffnesses. The trial must equal `state`."""
    trial, timetable, (jobs, machines) = space.trial, space.timetable, tables.processing.shape
    cost, lowest, heat = math.inf, math.inf, 0.0
    for move in range(-1, cooling.moves):
        if move % 64 == 0:
            heat = temperature(cooling, move) * stiffness(control)
        if move % (tuning.PRICING_PERIOD * 25) == 0:
            own_prices.adjust(goal, control)
        first, stop = (
            (0, jobs) if move < 0 else line.random_move(tables, trial.sequence, trial.crew, rng)
        )
        limit = cost + exponential(rng, heat)
        is_measured = heat == 0 or below(rng, _EXACT_INTERVAL) == 0
        guide, rise, charge, done = _price(
            tables, goal, space, control, first, stop, math.inf if is_measured else limit
        )
        if is_measured and move >= 0:
            change = rise if goal.terms[0].is_own else guide - cost
            sample(control, below(rng, len(control.cheapest)), change, 1e-12 * abs(guide))
        timed = trial.sequence[first:done]
        if not guide + rise + charge <= limit:
            _copy_tasks(space.kept, timetable.tasks, timed, machines)
            copy(state.sequence[first:stop], trial.sequence[first:stop])
            copy(state.crew, trial.crew)
            continue
        _copy_tasks(timetable.tasks, space.kept, timed, machines)
        copy(trial.sequence[first:stop], state.sequence[first:stop])
        copy(trial.crew, state.crew)
        line.accept(space.timing, timetable, first, done)
        own_prices.accept(control, True, False)
        cost, worth = guide, own_prices.fitness(goal, control, timetable)
        if worth < lowest:
            lowest = worth
            copy(trial.sequence, best.sequence)
            copy(trial.crew, best.crew)
