"""Annealing over the job order, machines, batches and queue order of a hybrid flow shop."""

import math

from deapsched._kernels import scoring
from deapsched._kernels.arrays import (
    copy,
    move_block,
    run_around,
    shift,
)
from deapsched._kernels.chance import Cooling, Stream, below, exponential, temperature, uniform
from deapsched._kernels.jit import helper, inline, long_kernel
from deapsched._kernels.scoring import Goal, Timetable
from deapsched._model.values import Ints
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems.hybrid_flow import _tuning as tuning
from deapsched.problems.hybrid_flow._batches import Workspace, end_of, publish
from deapsched.problems.hybrid_flow._resuming import Accepted, accept, resume
from deapsched.problems.hybrid_flow._route_decoder import (
    BACKWARD,
    FORWARD,
    JOB_BY_JOB,
    Routes,
    build,
)
from deapsched.problems.hybrid_flow._tables import Tables
from deapsched.problems.hybrid_flow._tuning import MoveMix


@helper
def _assign(source: Routes, target: Routes) -> None:
    copy(source.order, target.order)
    copy(source.work_weight, target.work_weight)
    target.style[0] = source.style[0]
    for stage in range(len(source.work_weight)):
        copy(source.machine[stage], target.machine[stage])
        copy(source.batching[stage], target.batching[stage])
        copy(source.delay[stage], target.delay[stage])


@inline
def position_near_ends(jobs: int, ends: float, rng: Stream) -> int:
    """A position in the order. The ends decide how soon the line fills and empties."""
    if uniform(rng) >= ends:
        return below(rng, jobs)
    depth = min(jobs - 1, int(exponential(rng, 6.0)))
    return depth if below(rng, 2) else jobs - 1 - depth


@inline
def _reorder(tables: Tables, routes: Routes, mix: MoveMix, rng: Stream) -> None:
    order, jobs = routes.order, len(routes.order)
    origin = position_near_ends(jobs, 0.2, rng)
    target = below(rng, jobs)
    if uniform(rng) < mix.near:
        distance = 1 + int(exponential(rng, tuning.SHORT_DISTANCE))
        target = min(jobs - 1, max(0, origin + distance * (2 * below(rng, 2) - 1)))
    if below(rng, 2):
        origin, target = target, origin
    job = order[origin]
    if below(rng, 2):
        for stage in range(len(routes.work_weight)):
            released = below(rng, 3) == 0
            for other in range(jobs) if tables.has_batches else range(job, job + 1):
                if tables.family[other] == tables.family[job]:
                    routes.delay[stage, other] = 0.0
                    routes.machine[stage, other] *= not released
    if tables.has_batches and uniform(rng) < mix.joins:  # Go and travel with another of the family.
        for step in range(jobs):
            other = order[(target + step) % jobs]
            if other != job and tables.family[other] == tables.family[job]:
                shift(order, origin, (target + step) % jobs)
                for stage in range(len(routes.work_weight)):
                    routes.machine[stage, job] = routes.machine[stage, other]
                    routes.delay[stage, job] = routes.delay[stage, other]
                return
    start, stop, other_start, other_stop = origin, origin + 1, target, target + 1
    if tables.has_batches and uniform(rng) > mix.single:
        start, stop = run_around(tables.family, order, jobs, origin)
        other_start, other_stop = run_around(tables.family, order, jobs, target)
    if start == other_start:
        shift(order, origin, target)
    else:
        move_block(order, (start, stop), (other_start, other_stop), uniform(rng) < 0.4)


@inline
def _reroute(
    tables: Tables, routes: Routes, placed: Ints, unit: float, mix: MoveMix, rng: Stream
) -> None:
    """Change one choice at one stage, for a job or for its whole family."""
    stages, jobs = routes.machine.shape
    stage, job = below(rng, stages), routes.order[position_near_ends(jobs, 0.2, rng)]
    low, count = tables.first[stage], tables.first[stage + 1] - tables.first[stage]
    kind = uniform(rng)
    machine, batching, delay = routes.machine[stage, job], -1, math.nan
    if kind < 0.55:
        machine, rival = 1 + below(rng, count), 1 + below(rng, count)
        if (
            below(rng, 3)
            and tables.processing[job, low + rival - 1] < tables.processing[job, low + machine - 1]
        ):
            machine = rival
        if machine == routes.machine[stage, job]:
            machine = 0
    elif kind < 0.75 and tables.has_batches:
        batching = (routes.batching[stage, job] + 1 + (below(rng, 4) == 0)) % 3
    elif kind < 0.98:
        delay = (
            0.0
            if routes.delay[stage, job] != 0 and below(rng, 2)
            else exponential(rng, unit) * (4 * uniform(rng) - 2)
        )
    else:
        routes.work_weight[stage] = min(
            100.0, (routes.work_weight[stage] + 0.1) * math.exp(uniform(rng) - 0.5)
        )
    everyone = tables.has_batches and uniform(rng) > mix.single_choices
    if kind < 0.55 and uniform(rng) < 0.3:  # Another family makes room, in exchange.
        offset = below(rng, jobs)
        for step in range(jobs):
            rival = (offset + step) % jobs
            if (
                placed[stage, rival] == low + machine - 1
                and tables.family[rival] != tables.family[job]
            ):
                for other in range(jobs):
                    if (
                        tables.family[other] == tables.family[rival]
                        and placed[stage, other] == placed[stage, rival]
                    ):
                        routes.machine[stage, other] = placed[stage, job] - low + 1
                break
    for other in range(0 if everyone else job, jobs if everyone else job + 1):
        if tables.family[other] == tables.family[job]:
            if kind < 0.55:
                routes.machine[stage, other] = machine
            elif batching >= 0:
                routes.batching[stage, other] = batching
            elif not math.isnan(delay):
                routes.delay[stage, other] = delay


@inline
def _makespan_guide(
    tables: Tables, space: Workspace, routes: Routes, unit: float
) -> tuple[float, float]:
    """The makespan, and a cost that also counts near ends, early completions and busy time."""
    stages, jobs = space.batch_of.shape
    stage = 0 if routes.style[0] == BACKWARD else stages - 1
    makespan = crowd = ends = busy = 0.0
    for job in range(jobs):
        end = end_of(space, stage, job)
        makespan, ends = max(makespan, end), ends + end
    for batch in space.batches:
        busy += batch.time if batch.members else 0.0
    low, high = tables.first[stage], tables.first[stage + 1]
    for machine in range(low, high):
        crowd += min(makespan - space.free[machine], unit)
    return makespan, makespan - 0.5 * crowd / (high - low) + 0.2 * ends / jobs + 0.5 * busy / len(
        space.free
    )


@inline
def _overrides(routes: Routes) -> int:
    """The genes that are not 0. Left to drift they would pin the plan down, so each has a price."""
    count = 0
    for stage in range(len(routes.work_weight)):
        for job in range(len(routes.order)):
            count += (
                (routes.machine[stage, job] != 0)
                + (routes.batching[stage, job] != 0)
                + (routes.delay[stage, job] != 0)
            )
    return count


@long_kernel
def anneal_routes(
    tables: Tables,
    goal: Goal,
    space: Workspace,
    timetable: Timetable,
    state: Routes,
    best: Routes,
    trial: Routes,
    accepted: Accepted,
    control: Control,
    cooling: Cooling,
    unit: float,
    mix: MoveMix,
    measures: bool,
    rng: Stream,
) -> None:
    """Change the order or one stage's choices, and leave the best that it passes in `best`."""
    cost = lowest = cutoff = math.inf
    heat, kept_overrides = 0.0, 0
    is_line = len(space.free) == len(space.route) and not tables.has_batches
    # On a long line both styles time an order alike, so a change back would only be slower.
    may_change_back = not (is_line and len(space.queue) > tuning.SMALL_SHOP)
    for move in range(-1, cooling.moves):
        if move % 64 == 0 or move < 0:
            heat = temperature(cooling, move) * (stiffness(control) if measures else 1.0)
        allowed = exponential(rng, heat)
        _assign(state, trial)
        while move >= 0:
            if uniform(rng) < mix.reorders or (is_line and trial.style[0] == JOB_BY_JOB):
                _reorder(tables, trial, mix, rng)
            else:
                _reroute(tables, trial, accepted.machine, unit, mix, rng)
            if tables.has_limits and below(rng, 200) == 0:
                is_back = may_change_back and trial.style[0] == JOB_BY_JOB
                trial.style[0] = FORWARD if is_back else JOB_BY_JOB
            if uniform(rng) >= mix.further:
                break
        is_measured = measures and (heat == 0 or move % tuning.MEASURING_INTERVAL == 0)
        if move >= 0 and state.style[0] == trial.style[0] == JOB_BY_JOB:
            limit = math.inf if is_measured else allowed + mix.leniency * heat
            if not resume(tables, goal, space, accepted, state, trial, limit):
                continue
        elif not build(tables, space, trial, 25 if move >= 0 else 1_000_000, cutoff + allowed):
            continue
        if scoring.is_makespan(goal):
            worth, guide = _makespan_guide(tables, space, trial, unit)
        else:
            publish(tables, space, timetable, trial.style[0] == BACKWARD)
            worth, ends = scoring.fitness(goal, timetable), timetable.machine_end
            guide = scoring.guide(goal, timetable.completion, ends, 0.0) + 10 * scoring.overrun(
                goal, ends
            )
        overrides = _overrides(trial)
        if is_measured:
            sample(control, below(rng, len(trial.order)), guide - cost, 1e-9 * abs(guide))
        if worth < lowest:
            lowest = worth
            _assign(trial, best)
        if guide + mix.gene_price * heat * (overrides - kept_overrides) <= cost + allowed:
            cost, kept_overrides = guide, overrides
            _assign(trial, state)
            accept(space, accepted)
            if scoring.is_makespan(goal):
                cutoff = worth + 0.3 * unit
