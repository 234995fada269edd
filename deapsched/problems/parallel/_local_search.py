"""Annealing over machine queues: by estimated loads alone, or by simulating promising moves."""

import math
from typing import NamedTuple

from deapsched._kernels import scoring
from deapsched._kernels.arrays import copy, copy_queues, shift
from deapsched._kernels.chance import Cooling, Stream, allowance, below, temperature, uniform
from deapsched._kernels.jit import helper, inline, long_kernel
from deapsched._kernels.scoring import (
    MACHINE_TIME,
    MAKESPAN,
    SETUPS,
    Goal,
    Timetable,
)
from deapsched._model.values import Floats, Ints
from deapsched.problems.parallel._decoders import Floor, decode_order, decode_queues
from deapsched.problems.parallel._estimates import Estimates
from deapsched.problems.parallel._moves import blind_move, steered_move
from deapsched.problems.parallel._queues import Queues, Tariff, arc, before, price, settle
from deapsched.problems.parallel._tables import Tables


class Staffing(NamedTuple):
    """For each job: its worker, counted from 1, or 0; and how long it lets other setups by."""

    workers: Ints
    patience: Floats
    searched: bool


class Pressure(NamedTuple):
    """Load above the record makespan less `step` pays `surcharge` on top."""

    step: float
    surcharge: float


class Snapshot(NamedTuple):
    jobs: Ints
    size: Ints
    workers: Ints
    patience: Floats


@inline
def _save(queues: Queues, best: Snapshot) -> None:
    copy_queues(queues.jobs, queues.size, best.jobs, best.size)


@helper
def _weigh(costs: Estimates, queues: Queues) -> None:
    for machine in range(len(queues.size) // 2):
        load = 0.0
        for position in range(queues.size[machine]):
            job = queues.jobs[machine, position]
            queues.home[job] = machine
            load += costs.work[job, machine] + arc(
                costs, machine, before(queues, machine, position), job
            )
        queues.load[machine] = load


@inline
def _tariff(goal: Goal, record: float, pressure: Pressure) -> Tariff:
    """For the makespan, charge for load that stands in the way of a new record."""
    if goal.code == MAKESPAN:
        return Tariff(min(record - pressure.step, goal.horizon), pressure.surcharge)
    return Tariff(goal.horizon, 10.0)


@inline
def _load_fitness(goal: Goal, loads: Floats) -> float:
    total = longest = 0.0
    for load in loads:
        total, longest = total + load, max(longest, load)
    if goal.code == MAKESPAN:
        return longest
    return scoring.penalised(goal, total, scoring.overrun(goal, loads))


@long_kernel
def balance(
    costs: Estimates,
    goal: Goal,
    queues: Queues,
    best: Snapshot,
    cooling: Cooling,
    record: float,
    pressure: Pressure,
    rng: Stream,
) -> None:
    """Anneal on estimated loads, which are exact when no setup or job ever waits."""
    _weigh(costs, queues)
    _save(queues, best)
    loads = queues.load[: len(best.size)]
    lowest = _load_fitness(goal, loads)
    tariff = _tariff(goal, min(record, lowest), pressure)
    heat = 0.0
    for move in range(cooling.moves):
        if move % 64 == 0:
            heat = temperature(cooling, move)
        moved = steered_move(costs, queues, tariff, allowance(rng, heat), rng)
        settle(queues, moved)
        if moved:
            worth = _load_fitness(goal, loads)
            if worth < lowest - 1e-9 * lowest:
                lowest = worth
                tariff = _tariff(goal, min(record, lowest), pressure)
                _save(queues, best)


@inline
def _simulated_cost(goal: Goal, tariff: Tariff, timetable: Timetable) -> float:
    ends = timetable.machine_end
    if goal.code > MACHINE_TIME:
        worth = scoring.guide(goal, timetable.completion, ends, timetable.totals[SETUPS])
        return worth + tariff.surcharge * scoring.overrun(goal, ends)
    total = 0.0
    for end in ends:
        total += price(tariff, end)
    return total


@long_kernel
def refine(
    tables: Tables,
    costs: Estimates,
    goal: Goal,
    floor: Floor,
    timetable: Timetable,
    queues: Queues,
    staffing: Staffing,
    best: Snapshot,
    cooling: Cooling,
    record: float,
    pressure: Pressure,
    rng: Stream,
) -> None:
    """Anneal on simulated timetables, over queues, workers and the order of setups."""
    machines, jobs, crew = len(best.size), len(queues.home), len(floor.worker_free)
    workers, patience, staffing_searched = staffing
    sizes = queues.size[:machines]
    by_load = goal.code <= MACHINE_TIME
    _weigh(costs, queues)
    tariff = Tariff(math.inf, 0.0)
    cost = lowest = math.inf
    heat = 0.0
    for move in range(-1, cooling.moves):
        if move % 64 == 0:
            heat = temperature(cooling, move)
        allowed = allowance(rng, heat)
        job = below(rng, jobs)
        old_worker, old_patience = workers[job], patience[job]
        kind = uniform(rng)
        if move < 0:
            pass
        elif staffing_searched and crew > 0 and kind < 0.25:
            if crew > 1 and below(rng, 2):
                workers[job] = below(rng, crew + 1) if old_worker == 0 or below(rng, 2) else 0
            elif old_patience > 1e-6 * costs.unit and below(rng, 2):
                patience[job] = 0.0
            else:
                patience[job] = allowance(rng, costs.unit) * (3 * uniform(rng) - 1)
        elif uniform(rng) < (0.05 if by_load else 0.85):
            blind_move(costs, queues, job, rng)
            workers[job], patience[job] = 0, 0.0
        else:
            lenient = allowed + allowance(rng, (0.1 + 0.05 * tariff.surcharge) * costs.unit)
            if not steered_move(costs, queues, tariff, lenient, rng) or _unchanged(queues):
                settle(queues, False)
                continue
        decode_queues(tables, floor, queues.jobs, sizes, workers, patience, timetable)
        trial = _simulated_cost(goal, tariff, timetable)
        worth = scoring.fitness(goal, timetable)
        if worth < lowest:
            lowest = worth
            _save(queues, best)
            copy(workers, best.workers)
            copy(patience, best.patience)
            tariff = _tariff(goal, min(record, lowest), pressure)
            cost = trial = _simulated_cost(goal, tariff, timetable)
        keep = trial <= cost + allowed
        settle(queues, keep)
        if not keep:
            workers[job], patience[job] = old_worker, old_patience
            continue
        cost = trial
        if by_load:  # Estimates then start from true ends, waiting included.
            copy(timetable.machine_end, queues.load)


@inline
def _unchanged(queues: Queues) -> bool:
    for i in range(queues.touched[-1]):
        machine = queues.touched[i]
        spare = len(queues.size) // 2 + machine
        if queues.size[machine] != queues.size[spare]:
            return False
        for position in range(queues.size[machine]):
            if queues.jobs[machine, position] != queues.jobs[spare, position]:
                return False
    return True


@long_kernel
def reorder(
    tables: Tables,
    goal: Goal,
    floor: Floor,
    timetable: Timetable,
    order: Ints,
    best: Ints,
    free_choice: Ints,
    rule: int,
    cooling: Cooling,
    rng: Stream,
) -> None:
    """Anneal a job order, for the encodings that leave machines and workers to a rule."""
    cost = lowest = math.inf
    for move in range(-1, cooling.moves):
        origin = below(rng, len(order))
        destination = origin if move < 0 else below(rng, len(order))
        swap = below(rng, 2)
        if swap:
            order[origin], order[destination] = order[destination], order[origin]
        else:
            shift(order, origin, destination)
        decode_order(tables, floor, order, free_choice, free_choice, rule, goal.horizon, timetable)
        worth = trial = scoring.fitness(goal, timetable)
        if goal.code == MAKESPAN:
            for end in timetable.machine_end:
                trial += end
        if worth < lowest:
            lowest = worth
            copy(order, best)
        if trial <= cost + allowance(rng, temperature(cooling, move)):
            cost = trial
        elif swap:
            order[origin], order[destination] = order[destination], order[origin]
        else:
            shift(order, destination, origin)
