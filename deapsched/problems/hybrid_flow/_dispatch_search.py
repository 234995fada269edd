"""Annealing over routes that the builder decodes. A move is timed from its first change."""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels import own_terms, scoring
from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import Cooling, Stream, below, exponential, temperature, uniform
from deapsched._kernels.jit import helper, inline, long_kernel, unsigned
from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import BREACH, SETUPS, Goal, Timetable
from deapsched._model.values import Floats, Ints
from deapsched.problems._general import checkpoints, own_prices
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.schedule import Schedule, new_schedule, publish
from deapsched.problems.hybrid_flow import _dispatch as dispatch
from deapsched.problems.hybrid_flow import _tuning as tuning
from deapsched.problems.hybrid_flow._dispatch import Agenda
from deapsched.problems.hybrid_flow._route_decoder import FORWARD, JOB_BY_JOB, Routes
from deapsched.problems.hybrid_flow._route_moves import assign, overrides, reorder, reroute
from deapsched.problems.hybrid_flow._tables import Tables
from deapsched.problems.hybrid_flow._tuning import MoveMix


class Window(NamedTuple):
    """The order may be cut short, and only its jobs from position `first` on are moved."""

    first: int = 0
    #: What a unit of machine time costs the jobs that are cut off.
    busy_price: float = 0.0


@by_reference
class Workspace(NamedTuple):
    schedule: Schedule
    agenda: Agenda
    timetable: Timetable
    trial: Routes
    #: The accepted plan: its bookings, its agenda, and each job's end.
    kept: Any
    accepted: Agenda
    completion: Floats
    #: `[stage, job]`: its machine there, numbered as in the tables; and those numbers.
    placed: Ints
    number: Ints
    window: Window
    #: The accepted plan's timetable, with the jobs' ends of a forecast.
    likely: Timetable


def new_workspace(
    model: Model,
    tables: Tables,
    stages: list[list[int]],
    routes: Routes,
    timetable: Timetable,
    window: Window,
) -> Workspace:
    schedule = new_schedule(model)
    return Workspace(
        schedule,
        dispatch.new_agenda(model, stages),
        timetable,
        Routes._make(part.copy() for part in routes),
        schedule.bookings.copy(),
        dispatch.new_agenda(model, stages),
        np.zeros(len(model.time)),
        np.full(routes.machine.shape, NONE),
        tables.machine.argsort(),
        window,
        Timetable._make(part.copy() for part in timetable),
    )


@inline
def _change(
    model: Model, tables: Tables, space: Workspace, unit: float, mix: MoveMix, rng: Stream
) -> None:
    own, crew = space.trial, model.factor.shape[1]
    order = own.order[space.window.first :]
    trial = Routes(
        order, own.machine, own.batching, own.delay, own.work_weight, own.style, own.worker
    )
    while True:
        if crew > 1 and uniform(rng) < tuning.STAFFING_MOVES:
            cell = below(rng, model.stages), order[below(rng, len(order))]
            is_freed = trial.worker[cell] != 0 and below(rng, 2) == 0
            trial.worker[cell] = 0 if is_freed else 1 + below(rng, crew)
        elif uniform(rng) < mix.reorders:
            reorder(tables, trial, mix, rng)
        else:
            reroute(tables, trial, space.placed, unit, mix, rng)
        if tables.has_limits and below(rng, 200) == 0:
            trial.style[0] = FORWARD if trial.style[0] == JOB_BY_JOB else JOB_BY_JOB
        if uniform(rng) >= mix.further:
            break


@inline
def _first_change(model: Model, space: Workspace, state: Routes) -> tuple[int, int, int]:
    """The steps that stay as they are, and two jobs with whose end the changes have played out."""
    trial, accepted, count = space.trial, space.accepted, space.accepted.status[0].settled
    steps, first, last, is_reordered = count, NONE, NONE, False
    for stage in range(len(trial.work_weight)):
        if trial.work_weight[stage] != state.work_weight[stage] or trial.style[0] != state.style[0]:
            return 0, trial.order[-1], trial.order[-1]
    for position in range(len(trial.order)):
        job, is_changed = trial.order[position], trial.order[position] != state.order[position]
        if is_changed and not is_reordered:
            is_reordered, reached = True, 0
            while reached < steps and accepted.progress[reached + 1].entered <= position:
                reached += 1
            steps = reached
        for operation in range(model.first_operation[job], model.first_operation[job + 1]):
            at = unsigned(model.operations[unsigned(operation)].stage), unsigned(job)
            if (
                trial.machine[at] != state.machine[at]
                or trial.batching[at] != state.batching[at]
                or trial.delay[at] != state.delay[at]
                or trial.worker[at] != state.worker[at]
            ):
                steps, is_changed = (
                    min(steps, max(0, accepted.operations[operation].queued_at - 1)),
                    True,
                )
        if is_changed:
            first, last = job if first == NONE else first, job
    for step in range(count - 1, -1, -1):  # A later step may have put an earlier one off.
        if step < steps or not model.has_delays:
            break
        steps = min(steps, space.kept[step].rewound_to)
    return steps, first, last


@inline
def _resume(model: Model, space: Workspace, steps: int) -> None:
    schedule, agenda, accepted = space.schedule, space.agenda, space.accepted
    status, count = agenda.status[0], accepted.status[0].settled
    status.patience = 8 * (count - steps) + 100
    if steps == 0:
        dispatch.begin(model, schedule, agenda, space.trial)
        return
    checkpoints.resume(model, schedule, space.kept, steps)
    status.settled, status.queued = steps, 0
    status.entered, status.awaited = (
        accepted.progress[steps].entered,
        accepted.progress[steps].awaited,
    )
    for step in range(count):
        operation = unsigned(accepted.queue[step])
        if accepted.operations[operation].queued_at <= steps:
            agenda.queue[unsigned(status.queued)] = operation
            agenda.operations[operation] = accepted.operations[operation]
            status.queued += 1
        if step >= steps:
            placed = schedule.operations[operation]
            placed.least_end, placed.rewound_to = 0.0, len(agenda.queue)


@inline
def _accept(model: Model, space: Workspace, steps: int) -> None:
    agenda, accepted = space.agenda, space.accepted
    checkpoints.keep(space.schedule, space.kept)
    copy(agenda.status, accepted.status)
    copy(agenda.queue, accepted.queue)
    copy(agenda.operations, accepted.operations)
    copy(agenda.progress[steps + (steps > 0) :], accepted.progress[steps + (steps > 0) :])
    copy(space.timetable.completion, space.completion)
    copy(space.timetable.tasks, space.likely.tasks)
    copy(space.timetable.machine_end, space.likely.machine_end)
    copy(space.timetable.totals, space.likely.totals)
    for booking in space.kept[steps : agenda.status[0].settled]:
        own = model.operations[booking.operation]
        space.placed[own.stage, own.job] = space.number[booking.machine]


@inline
def _has_ended(model: Model, schedule: Schedule, job: int) -> bool:
    return schedule.next_operation[job] == model.first_operation[job + 1]


@helper
def _forecast(model: Model, goal: Goal, space: Workspace, control: Control) -> float:
    """What the move will probably add, if the other jobs gain as the latest few did."""
    schedule, likely, shift, count = space.schedule, space.likely, 0.0, 0
    for step in range(schedule.status[0].steps - 1, -1, -1):
        booking = schedule.bookings[step]
        own = model.operations[booking.operation]
        if own.is_last:
            shift, count = shift + booking.end - space.completion[own.job], count + 1
            if count == tuning.FORECAST_JOBS:
                break
    for job in range(len(space.completion)):
        last = model.first_operation[job + 1] - 1
        likely.completion[job] = space.completion[job]
        if not _has_ended(model, schedule, job):
            likely.completion[job] += min(shift / count, shift / count / 2)
        elif last >= model.first_operation[job]:
            likely.completion[job] = schedule.operations[last].end
    old = scoring.guide(goal, space.completion, likely.machine_end, 0.0)
    rise, charge = own_prices.rise(goal, control, likely, False)
    return scoring.guide(goal, likely.completion, likely.machine_end, 0.0) - old + rise + charge


@inline
def _timed(
    model: Model,
    goal: Goal,
    space: Workspace,
    control: Control,
    watched: tuple[int, int],
    cutoff: float,
    limit: float,
) -> bool:
    """Build the rest of the trial. False if it fails, or will probably add more than `limit`."""
    schedule, jobs = (
        space.schedule,
        tuning.FORECAST_JOBS if limit < math.inf else len(space.completion),
    )
    while dispatch.go_on(model, schedule, space.agenda, space.trial, jobs, cutoff):
        if schedule.status[0].steps == space.agenda.status[0].queued:
            return True
        if _has_ended(model, schedule, watched[0]) and _has_ended(model, schedule, watched[1]):
            if _forecast(model, goal, space, control) > limit:
                return False
            jobs *= 2
    return False


@inline
def _guide(model: Model, tables: Tables, goal: Goal, space: Workspace, unit: float) -> float:
    """For the makespan, it also counts near ends, early completions and busy time."""
    timetable = space.timetable
    ends, breach = timetable.machine_end, 10 * timetable.totals[BREACH]
    busy = timetable.totals[SETUPS]
    for booking in space.schedule.bookings[: space.schedule.status[0].steps]:
        job = model.operations[booking.operation].job
        busy += model.time[job, booking.machine] if booking.members else 0.0
    if not scoring.is_makespan(goal):
        guide = scoring.guide(goal, timetable.completion, ends, timetable.totals[SETUPS])
        guide += space.window.busy_price * (busy + 2 * timetable.totals[SETUPS])
        return guide + 10 * scoring.overrun(goal, ends) + breach
    makespan = crowd = total = 0.0
    for end in timetable.completion:
        makespan, total = max(makespan, end), total + end
    low, high = tables.first[-2], tables.first[-1]
    for number in range(low, high):
        crowd += min(makespan - ends[tables.machine[number]], unit)
    mean_end = total / len(timetable.completion)
    return makespan - 0.5 * crowd / (high - low) + 0.2 * mean_end + 0.5 * busy / len(ends) + breach


@long_kernel
def anneal_dispatch(
    model: Model,
    tables: Tables,
    goal: Goal,
    space: Workspace,
    state: Routes,
    best: Routes,
    control: Control,
    cooling: Cooling,
    unit: float,
    mix: MoveMix,
    measures: bool,
    rng: Stream,
) -> None:
    """Change the order or an operation's choices, and leave the best that it passes in `best`."""
    trial, timetable = space.trial, space.timetable
    cost = lowest = cutoff = math.inf
    heat, kept_overrides, furthest, term = 0.0, 0, 0, goal.terms[0]
    spare_steps = tuning.STEPS_WITHOUT_A_PLAN * cooling.moves * len(model.operations)
    for move in range(-1, cooling.moves):
        if spare_steps < 0:
            break
        if move % 64 == 0:
            heat = temperature(cooling, move) * (stiffness(control) if measures else 1.0)
        if move % 256 == 255:
            own_prices.adjust(goal, control)
        allowed, steps = exponential(rng, heat), 0
        is_measured = measures and (heat == 0 or move % tuning.DATED_MEASURING_INTERVAL == 0)
        assign(state, trial)
        if move >= 0:
            _change(model, tables, space, unit, mix, rng)
        if cost == math.inf:
            # There is no plan to resume from, so any change is kept that gets further.
            if not dispatch.build(model, space.schedule, space.agenda, trial):
                if space.agenda.status[0].settled >= furthest:
                    furthest = space.agenda.status[0].settled
                    assign(trial, state)
                spare_steps -= dispatch.patience_for(model, trial)
                continue
        else:
            steps, first, last = _first_change(model, space, state)
            if steps == space.accepted.status[0].settled:
                continue
            _resume(model, space, steps)
            forecasts = (term.of_jobs or term.is_own) and len(goal.terms) == 1 and not is_measured
            limit = allowed + mix.leniency * heat if forecasts else math.inf
            if not _timed(model, goal, space, control, (first, last), cutoff + allowed, limit):
                continue
        publish(model, space.schedule, timetable)
        guide, count = _guide(model, tables, goal, space, unit), overrides(trial)
        rise = charge = 0.0
        if len(goal.own):
            own_terms.settle(timetable)
            rise, charge = own_prices.rise(goal, control, timetable, False)
        if is_measured and cost < math.inf:
            change = rise if term.is_own else guide - cost
            sample(control, below(rng, len(control.cheapest)), change, 1e-9 * abs(guide))
        trial_cost = guide + rise + charge + mix.gene_price * heat * (count - kept_overrides)
        is_accepted, worth = trial_cost <= cost + allowed, math.inf
        if is_accepted:
            own_prices.accept(control, True, False)
        if is_accepted or not len(goal.own):
            worth = own_prices.fitness(goal, control, timetable)
        if worth < lowest:
            lowest = worth
            assign(trial, best)
        if is_accepted:
            cost, kept_overrides = guide, count
            assign(trial, state)
            _accept(model, space, steps)
            cutoff = worth + 0.3 * unit if scoring.is_makespan(goal) else math.inf
