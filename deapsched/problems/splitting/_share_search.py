"""Lots of given shares through the builder, and annealing over them, for shops with any rule."""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels import chance, own_terms, scoring
from deapsched._kernels.arrays import copy, record
from deapsched._kernels.chance import Cooling, Stream, below, exponential, uniform
from deapsched._kernels.jit import helper, inline, kernel, long_kernel
from deapsched._kernels.scoring import SETUPS, Goal, Timetable
from deapsched._model.values import Floats, Ints
from deapsched.problems._general import builder, own_prices
from deapsched.problems._general import prices as pricing
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices, Scale
from deapsched.problems._general.schedule import Schedule, new_schedule, publish
from deapsched.problems.splitting import _tuning as tuning

#: `end` is when it last ended.
LOT = record(whole=("job", "machine"), real=("share", "end"))


class Lots(NamedTuple):
    """In the order of booking. A machine of NONE stands for the one that ends the lot first."""

    entries: Any
    #: A single number.
    size: Ints


class Bench(NamedTuple):
    """The builder's parts. Its model has times of its own, which are set for each lot."""

    model: Model
    schedule: Schedule
    #: `[job, machine]`: the time of the whole job; and `[job]`: its smallest lot.
    processing: Floats
    least_share: Floats
    #: `[job]`: whether that is a sliver, which makes next to nothing.
    has_slivers: Any


def new_bench(model: Model, least_share: Floats, has_slivers: Any) -> Bench:
    own = model._replace(time=model.time.copy())
    schedule = new_schedule(own, int(np.isfinite(model.time).sum()))
    return Bench(own, schedule, model.time, least_share, has_slivers)


@helper
def _time(bench: Bench, lots: Lots, first: int, timetable: Timetable) -> None:
    """The bookings before `first` must be those of these lots."""
    model, schedule = bench.model, bench.schedule
    builder.unbook(model, schedule, first)
    for position in range(schedule.status[0].steps, lots.size[0]):
        lot = lots.entries[position]
        operation, is_free, soonest = model.first_operation[lot.job], lot.machine == NONE, math.inf
        for machine in range(len(model.machines) if is_free else 0):
            model.time[lot.job, machine] = lot.share * bench.processing[lot.job, machine]
            end = builder.attended(model, schedule, operation, machine).end
            if end < soonest:
                lot.machine, soonest = machine, end
        model.time[lot.job, lot.machine] = lot.share * bench.processing[lot.job, lot.machine]
        slot = builder.attended(model, schedule, operation, lot.machine)
        lot.end = builder.book(model, schedule, operation, lot.machine, slot, NONE).end
    publish(model, schedule, timetable)
    for position in range(len(timetable.tasks)):
        task = timetable.tasks[position]
        if position < lots.size[0]:
            task.share = lots.entries[position].share
        else:
            task.job = NONE


@kernel
def decode(bench: Bench, lots: Lots, timetable: Timetable) -> None:
    _time(bench, lots, 0, timetable)


@inline
def _assign(source: Lots, target: Lots) -> None:
    target.size[0] = source.size[0]
    copy(source.entries[: source.size[0]], target.entries)


@inline
def _find(lots: Lots, job: int, machine: int) -> int:
    for position in range(lots.size[0]):
        if lots.entries[position].job == job and lots.entries[position].machine == machine:
            return position
    return NONE


@inline
def _take(lots: Lots, position: int) -> None:
    lots.size[0] -= 1
    for later in range(position, lots.size[0]):
        lots.entries[later] = lots.entries[later + 1]


@helper
def _give(
    bench: Bench, lots: Lots, job: int, machine: int, share: float, near: int, rng: Stream
) -> None:
    """Add a share to the job's lot on the machine. A new lot goes where setups grow least."""
    position, count = _find(lots, job, machine), lots.size[0]
    if position != NONE:
        lots.entries[position].share += share
        return
    model = bench.model
    own, setup = model.operations[model.first_operation[job]], model.setup[machine]
    position = near = min(count, max(0, near))
    reach = int(exponential(rng, tuning.LOT_REACH * len(model.machines))) * (below(rng, 4) > 0)
    row, start, lowest = model.machines[machine].row, 0, math.inf
    for stop in range(count + 1 if reach else 0):  # Any place from `start` to `stop` is as good.
        if stop < count and lots.entries[stop].machine != machine:
            continue
        place, added = min(stop, max(start, near)), setup[row, own.column]
        if stop < count:
            other = model.operations[model.first_operation[lots.entries[stop].job]]
            added, row = added + setup[own.row, other.column] - setup[row, other.column], other.row
        if abs(place - near) <= reach and (added < lowest or (added == lowest and place <= near)):
            position, lowest = place, added
        start = stop + 1
    for later in range(count, position, -1):
        lots.entries[later] = lots.entries[later - 1]
    lot, lots.size[0] = lots.entries[position], count + 1
    lot.job, lot.machine, lot.share = job, machine, share


@inline
def _nearby(count: int, position: int, machines: int, rng: Stream) -> int:
    if below(rng, 4) == 0:
        return below(rng, count)
    distance = int(exponential(rng, 1.0 + machines))
    return min(count - 1, max(0, position + distance if below(rng, 2) else position - distance))


@helper
def _change(bench: Bench, lots: Lots, rng: Stream) -> int:
    """Move, swap, split or merge a lot. Returns a job whose lots may need balancing, or NONE."""
    model, count, machines = bench.model, lots.size[0], len(bench.model.machines)
    position, kind = below(rng, count), uniform(rng)
    lot, near = lots.entries[position], _nearby(count, position, machines, rng)
    job, origin, share = lot.job, lot.machine, lot.share
    own = model.operations[model.first_operation[job]]
    modes = own.end_of_modes - own.first_mode
    target = model.modes[own.first_mode + min(below(rng, modes), below(rng, 2 * modes))]
    least = bench.least_share[job]
    if kind < tuning.SPLITS:
        if target == origin or share < 2 * least:
            return NONE
        part = min(share - least, max(least, share * uniform(rng)))
        lot.share -= part
        _give(bench, lots, job, target, part, position if below(rng, 2) else near, rng)
        return job
    rival, place, rival_share = (
        lots.entries[near].job,
        lots.entries[near].machine,
        lots.entries[near].share,
    )
    can_swap = max(bench.processing[job, place], bench.processing[rival, origin]) < math.inf
    if kind < tuning.SWAPS and near != position and can_swap:
        _take(lots, max(position, near))
        _take(lots, min(position, near))
        _give(bench, lots, rival, origin, rival_share, position - (near < position), rng)
        _give(bench, lots, job, place, share, near, rng)
        return job
    _take(lots, position)
    if kind > 1 - tuning.MERGES:
        for step in range(count - 1):
            other = lots.entries[(near + step) % (count - 1)]
            target = other.machine if other.job == job else target
    _give(bench, lots, job, origin if below(rng, 3) == 0 else target, share, near, rng)
    return job


@inline
def _bridges(model: Model, lots: Lots, position: int) -> bool:
    """Whether the changeover on its machine would take longer without this lot."""
    lot = lots.entries[position]
    own, setup = model.operations[model.first_operation[lot.job]], model.setup[lot.machine]
    row = model.machines[lot.machine].row
    for place in range(lots.size[0]):
        if lots.entries[place].machine == lot.machine and place != position:
            other = model.operations[model.first_operation[lots.entries[place].job]]
            if place > position:
                return (
                    setup[row, own.column] + setup[own.row, other.column] < setup[row, other.column]
                )
            row = other.row
    return False


@helper
def _balance(
    bench: Bench, lots: Lots, job: int, by_machines: bool, ends: Floats, rng: Stream
) -> int:
    """Shift work between two of the job's lots, mostly until they or their machines end together.

    Returns the first position that changed.
    """
    first = second = NONE
    seen = 0
    for position in range(lots.size[0]):
        if lots.entries[position].job == job:  # Each pair is as likely as any other.
            seen += 1
            if seen <= 2 or below(rng, seen) < 2:
                first, second = (
                    (first, position)
                    if seen == 2 or (seen > 2 and below(rng, 2))
                    else (position, second)
                )
    if second == NONE:
        return lots.size[0]
    one, other, least = lots.entries[first], lots.entries[second], bench.least_share[job]
    lead = ends[one.machine] - ends[other.machine] if by_machines else one.end - other.end
    time, other_time = bench.processing[job, one.machine], bench.processing[job, other.machine]
    part, kind = lead / (time + other_time + 1e-300), below(rng, 6)
    due = bench.model.operations[bench.model.first_operation[job]].due
    if kind == 0:
        part = (2 * uniform(rng) - 1) * (one.share + other.share) * 0.03 ** uniform(rng)
    elif kind == 1:
        part *= uniform(rng)
    elif kind == 2 and due < math.inf and not by_machines:
        part = (one.end - due) / (time + 1e-300)
    if one.share + other.share >= 2 * least:
        part = min(one.share - least, max(least - other.share, part))
        one.share, other.share = one.share - part, other.share + part
        smaller, larger = (first, second) if one.share < other.share else (second, first)
        is_sliver = bench.has_slivers[job] and lots.entries[smaller].share < 2 * least
        if is_sliver and not _bridges(bench.model, lots, smaller):
            lots.entries[larger].share = one.share + other.share
            _take(lots, smaller)
    return min(first, second)


@inline
def _cost(model: Model, prices: Prices, timetable: Timetable) -> float:
    cost = prices.setup * timetable.totals[SETUPS]
    for end in timetable.machine_end:
        cost += pricing.machine_cost(prices, end)
    for own in model.operations[: len(model.operations) * pricing.has_job_costs(prices)]:
        cost += pricing.job_cost(prices, own, timetable.completion[own.job])
    return cost


@inline
def _shared_steps(lots: Lots, others: Lots) -> int:
    for position in range(min(lots.size[0], others.size[0])):
        one, other = lots.entries[position], others.entries[position]
        if one.job != other.job or one.machine != other.machine or one.share != other.share:
            return position
    return min(lots.size[0], others.size[0])


@long_kernel
def anneal_shares(
    bench: Bench,
    goal: Goal,
    timetable: Timetable,
    state: Lots,
    best: Lots,
    trial: Lots,
    control: Control,
    cooling: Cooling,
    scale: Scale,
    record: float,
    rng: Stream,
) -> None:
    """Try `cooling.moves` moves on `state`, and leave the best that it passes in `best`."""
    model, move, lowest = bench.model, 0, math.inf
    while move < cooling.moves:
        _time(bench, state, 0, timetable)
        if lowest == math.inf:
            lowest = scoring.fitness(goal, timetable)
            _assign(state, best)
        pricing.adjust_multipliers(goal, control.multipliers, timetable)
        own_prices.start_from(goal, control, timetable)
        own_prices.adjust(goal, control)
        prices = pricing.prices_of(goal, control.multipliers, scale, min(record, lowest))
        cost, booked = _cost(model, prices, timetable), state.size[0]
        heat = max(stiffness(control), scale.least_stiffness) * chance.temperature(cooling, move)
        period_end = min(cooling.moves, move + 10 * len(model.operations) + 100)
        while move < period_end:
            move += 1
            _assign(state, trial)
            job, is_sizing = trial.entries[below(rng, trial.size[0])].job, below(rng, 4) == 0
            if not is_sizing:
                job = _change(bench, trial, rng)
            if job == NONE:
                continue
            shared = _shared_steps(state, trial)
            _time(bench, trial, min(booked, shared), timetable)
            by_machines = not pricing.has_job_costs(prices) or below(rng, 8) == 0
            by_machines = by_machines and not (len(goal.own) and below(rng, 2))
            for _ in range(1 if is_sizing else below(rng, 3)):
                first = _balance(bench, trial, job, by_machines, timetable.machine_end, rng)
                if first < trial.size[0]:
                    _time(bench, trial, first, timetable)
                    shared = min(shared, first)
            change, booked = _cost(model, prices, timetable) - cost, shared
            worth = charge = 0.0
            if len(goal.own):
                own_terms.settle(timetable)
                worth, charge = own_prices.rise(goal, control, timetable, False)
            if not is_sizing and goal.terms[0].is_own:
                sample(
                    control, model.first_operation[job], worth, 1e-3 * control.status[0].stiffness
                )
            elif not is_sizing:
                sample(control, model.first_operation[job], change, 1e-3 * scale.unit)
            if change + worth + charge <= exponential(rng, heat):
                own_prices.accept(control, True, False)
                cost, booked = cost + change, trial.size[0]
                _assign(trial, state)
                worth = own_prices.fitness(goal, control, timetable)
                if worth < lowest:
                    lowest = worth
                    _assign(trial, best)
                    if worth < record and pricing.follows_the_record(goal):
                        break
