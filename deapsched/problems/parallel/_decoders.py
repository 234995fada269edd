"""The papers' list decoders: each job in turn takes the machine that a rule prefers."""

import math

from deapsched._kernels import scoring
from deapsched._kernels.arrays import copy, shift
from deapsched._kernels.chance import Cooling, Stream, below, exponential, temperature
from deapsched._kernels.jit import inline, kernel, long_kernel
from deapsched._kernels.scoring import Goal, Timetable, slack
from deapsched._model.values import Ints
from deapsched.problems._general import builder
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.schedule import Schedule, publish

# How a job picks its machine: earliest end, least setup plus processing, first within the horizon.
EARLIEST_END, LEAST_WORK, FIRST_FIT = range(3)


@inline
def _place(
    model: Model, schedule: Schedule, job: int, chosen: int, wanted: int, rule: int, horizon: float
) -> None:
    operation = model.first_operation[job]
    if chosen < 0 or model.time[job, chosen] == math.inf:
        lowest = math.inf
        for machine in range(len(model.machines)):
            free, run = schedule.machines[machine].free, model.time[job, machine]
            if (run if rule == LEAST_WORK else free + run) >= lowest:
                continue
            slot = builder.earliest(model, schedule, operation, machine, wanted)
            cost = slot.setup_end - slot.setup_start + run if rule == LEAST_WORK else slot.end
            if rule == LEAST_WORK and slot.end >= model.impossible:
                cost += slot.end
            if cost < lowest:
                chosen, lowest = machine, cost
            if rule == FIRST_FIT and slot.end <= horizon + slack(horizon):
                break
    slot = builder.earliest(model, schedule, operation, chosen, wanted)
    builder.book(model, schedule, operation, chosen, slot, NONE)


@kernel
def decode_order(
    model: Model,
    schedule: Schedule,
    order: Ints,
    machines: Ints,
    workers: Ints,
    rule: int,
    horizon: float,
    timetable: Timetable,
) -> None:
    """Place the jobs in order. `machines[job]` and `workers[job]` count from 1.

    Zero, an ineligible machine or an unqualified worker leaves that choice to the rule. A fixed job
    is passed over, and one that comes after others is put off until they are placed.
    """
    builder.clear(model, schedule)
    position, put_off = 0, len(order)
    while position < len(order):
        job = order[position]
        operation, position = schedule.next_operation[job], position + 1
        if operation == model.first_operation[job + 1]:
            continue
        if model.has_links and not builder.is_cleared(model, schedule, operation):
            put_off = min(put_off, position - 1)
            continue
        _place(model, schedule, job, machines[job] - 1, workers[job] - 1, rule, horizon)
        own = model.operations[operation]
        if own.end_of_successors > own.first_successor:
            position, put_off = min(position, put_off), len(order)
    publish(model, schedule, timetable)


@long_kernel
def anneal_order(
    model: Model,
    goal: Goal,
    schedule: Schedule,
    timetable: Timetable,
    order: Ints,
    best: Ints,
    free_choice: Ints,
    rule: int,
    cooling: Cooling,
    rng: Stream,
) -> None:
    """Shift and swap jobs in the order, for the encodings that leave all else to a rule."""
    cost = lowest = math.inf
    for move in range(-1, cooling.moves):
        origin = below(rng, len(order))
        destination = origin if move < 0 else below(rng, len(order))
        swap = below(rng, 2)
        if swap:
            order[origin], order[destination] = order[destination], order[origin]
        else:
            shift(order, origin, destination)
        decode_order(
            model, schedule, order, free_choice, free_choice, rule, goal.horizon, timetable
        )
        worth = trial = scoring.fitness(goal, timetable)
        if scoring.is_makespan(goal):
            for end in timetable.machine_end:
                trial += end
        if worth < lowest:
            lowest = worth
            copy(order, best)
        if trial <= cost + exponential(rng, temperature(cooling, move)):
            cost = trial
        elif swap:
            order[origin], order[destination] = order[destination], order[origin]
        else:
            shift(order, destination, origin)
