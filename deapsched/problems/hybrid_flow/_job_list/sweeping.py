"""A sweep: prices a move's lanes against the accepted plan, from their first change onwards."""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels import lanes
from deapsched._kernels.arrays import copy, record
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.lanes import (
    WIDTH,
    Vector,
    bits,
    convert,
    load,
    maximum,
    minimum,
    splat,
    store,
    where,
)
from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import Goal
from deapsched._model.values import Floats, Ints
from deapsched.problems.hybrid_flow._job_list import tuning
from deapsched.problems.hybrid_flow._job_list.clocks import NEVER
from deapsched.problems.hybrid_flow._job_list.line import RELEASE, Line
from deapsched.problems.hybrid_flow._job_list.moves import Move, changed, list_sources, sources
from deapsched.problems.hybrid_flow._job_list.placing import Plans, looked_up, place

#: The rows of `Workspace.reals`.
_DUE, _WEIGHT, CHANGE = range(3)
# A job is charged for its lateness beyond `threshold`, and `end_price` for each tick of its end.
# `unseen_slope` is that of the jobs behind the order that a sweep is given.
_PRICES = record(real=("threshold", "end_price", "unseen_slope"), flags=("counts", "is_max"))
# A job that is late by less is so by rounding.
_ON_TIME = 0.02


class Choices(NamedTuple):
    order: Ints
    #: `[position, stage]`: the machine, or NEVER.
    machine: Any


@by_reference
class Workspace(NamedTuple):
    prices: Any
    #: The accepted plan, as a lane of `Plans`; and each job's end.
    free: Any
    rows: Any
    end: Any
    #: `[k]`: the objective over its first k jobs, their cost, and the slope of that.
    worth: Floats
    cost: Floats
    slope: Floats
    #: `[position, lane]`: the end, the lateness and the cost of the job there.
    ends: Any
    lateness: Any
    costs: Any
    #: `[job, lane]`: the end of a job that others wait for, or NEVER until it is placed.
    awaited: Any
    reals: Any
    sources: Ints


def new_workspace(line: Line, goal: Goal) -> Workspace:
    jobs, term, prices = len(line.jobs), goal.terms[0], np.zeros(1, _PRICES)
    prices["end_price"] = tuning.END_PRICE / jobs if term.needs_due or term.is_max else 0.0
    prices["counts"], prices["is_max"] = term.counts, term.is_max
    free, rows = (np.tile(own, (jobs + 1, 1)) for own in (line.ready, line.first_row))
    worth, cost, slope = np.zeros((3, jobs + 1))
    worth[0] = -math.inf if term.is_max else 0.0
    ends, awaited = lanes.new_table(2, jobs, kind=np.uint16)
    lateness, costs = lanes.new_table(2, jobs, kind=np.float32)
    spare = lanes.new_table(3, kind=np.float32), np.zeros(WIDTH, np.int64)
    accepted = free, rows, np.zeros(jobs, np.uint16), worth, cost, slope
    return Workspace(prices, *accepted, ends, lateness, costs, awaited, *spare)


@inline
def _begin(line: Line, plans: Plans, space: Workspace, order: Ints, start: int) -> None:
    """Give all lanes the accepted plan up to that position."""
    machines = len(line.ready)
    for machine in range(machines):
        store(plans.free, start * machines + machine, splat(plans.free, space.free[start, machine]))
    for machine in range(len(line.setups)):
        store(plans.rows, start * machines + machine, splat(plans.rows, space.rows[start, machine]))
    copy(line.first_downtime[:-1], plans.next_downtime)
    for k in range(len(order) if line.has_links else 0):
        job = unsigned(order[k])
        if line.is_awaited[job]:
            known = min(space.end[job], NEVER - 1) if k < start else NEVER
            store(space.awaited, job, splat(space.awaited, known))


@inline
def _release(line: Line, plans: Plans, space: Workspace, job: int) -> Vector:
    release = splat(plans.job, line.jobs[job, RELEASE])
    for link in range(line.first_predecessor[job], line.first_predecessor[job + 1]):
        release = maximum(release, load(space.awaited, line.predecessors[unsigned(link)]))
    return release


@inline
def _bring_to_all(line: Line, plans: Plans, space: Workspace, job: int) -> None:
    own = line.jobs[unsigned(job)]
    for column in range(len(own)):
        store(plans.job, column, splat(plans.job, own[column]))
    if line.has_links:
        store(plans.job, len(own) + RELEASE, _release(line, plans, space, job))
    store(space.reals, _DUE, splat(space.reals, line.due[unsigned(job)]))
    store(space.reals, _WEIGHT, splat(space.reals, line.weight[unsigned(job)]))


@inline
def _bring(line: Line, plans: Plans, space: Workspace, job: int, mask: Vector) -> None:
    own = line.jobs[unsigned(job)]
    for column in range(len(own)):
        store(plans.job, column, where(mask, own[column], load(plans.job, column)))
    if line.has_links:
        column, release = len(own) + RELEASE, _release(line, plans, space, job)
        store(plans.job, column, where(mask, release, load(plans.job, column)))
    store(space.reals, _DUE, where(mask, line.due[unsigned(job)], load(space.reals, _DUE)))
    store(space.reals, _WEIGHT, where(mask, line.weight[unsigned(job)], load(space.reals, _WEIGHT)))


@inline
def _price(line: Line, space: Workspace, k: int, end: Vector) -> Vector:
    prices, time = space.prices[0], convert(space.reals, end)
    if len(line.calendar_time):
        time = looked_up(line.calendar_time, end)
    lateness = time - load(space.reals, _DUE)
    late = maximum(lateness - prices.threshold, 0)
    if prices.counts:
        extra = late * tuning.NEARNESS / (late + tuning.NEAR_MISS * line.mean_run)
        late = where(late > _ON_TIME, (extra + 1) * line.mean_run, splat(space.reals, 0))
    cost = late * load(space.reals, _WEIGHT) + time * prices.end_price
    store(space.ends, k, end)
    store(space.lateness, k, lateness)
    store(space.costs, k, cost)
    return cost


@inline
def _mean_shift(plans: Plans, space: Workspace, k: int) -> Vector:
    """By how much the machines are free later after k jobs than in the accepted plan."""
    machines, shift = space.free.shape[1], splat(space.reals, 0)
    for machine in range(machines):
        free = convert(space.reals, load(plans.free, k * machines + machine))
        shift += free - space.free[k, machine]
    return shift * (1 / machines)


@helper
def sweep(line: Line, plans: Plans, space: Workspace, order: Ints, move: Move, limit: float) -> int:
    """The lanes that keep the links and add at most `limit`, as bits. Row `CHANGE` has how much.

    It gives up on a lane that will probably add more.
    """
    (start, stop), alive = changed(move), (1 << move.lanes) - 1
    change, unseen = splat(space.reals, 0), space.prices[0].unseen_slope
    _begin(line, plans, space, order, start)
    for k in range(start, len(order)):
        count, came_from = list_sources(move, k, space.sources), sources(move, k)
        _bring_to_all(line, plans, space, order[space.sources[0]])
        for source in space.sources[1:count]:
            _bring(line, plans, space, order[unsigned(source)], came_from == source)
        if line.has_links:
            alive &= bits(load(plans.job, len(plans.job) + RELEASE) < NEVER)
        end = place(line, plans, k)
        for source in space.sources[: count * line.has_links]:
            job = order[unsigned(source)]
            if line.is_awaited[job]:
                known = where(
                    came_from == source, minimum(end, NEVER - 1), load(space.awaited, job)
                )
                store(space.awaited, job, known)
        change += _price(line, space, k, end) - (space.cost[k + 1] - space.cost[k])
        if k >= stop and (k - stop) % 4 == 3 and limit < math.inf:
            shift = _mean_shift(plans, space, k + 1) - tuning.LENIENCY * line.mean_run
            slope = space.slope[len(order)] - space.slope[k + 1] + unseen
            alive &= bits(change + shift * slope <= limit)
        if not alive:
            return 0
    if unseen:
        change += _mean_shift(plans, space, len(order)) * unseen
    store(space.reals, CHANGE, change)
    return alive & bits(change <= limit)


@helper
def accept(
    line: Line, plans: Plans, space: Workspace, state: Choices, start: int, stop: int, lane: int
) -> None:
    """Take over a lane of the latest sweep between those positions. The order has had its move."""
    prices, reach = space.prices[0], tuning.COUNT_REACH * line.mean_run
    for k in range(start, stop):
        for machine in range(len(line.ready)):
            space.free[k + 1, machine] = plans.free[k + 1, machine, lane]
        for machine in range(len(line.setups)):
            space.rows[k + 1, machine] = plans.rows[k + 1, machine, lane]
        for stage in range(state.machine.shape[1]):
            state.machine[k, stage] = plans.machine[k, stage, lane]
        job, lateness = unsigned(state.order[k]), float(space.lateness[k, lane])
        space.end[job], weight = space.ends[k, lane], float(line.weight[job])
        slope = weight * (lateness > prices.threshold)
        if prices.is_max:
            space.worth[k + 1] = max(space.worth[k], lateness)
        elif prices.counts:
            space.worth[k + 1] = space.worth[k] + weight * (lateness > _ON_TIME)
            slope = weight * (abs(lateness) < reach) / (2 * tuning.COUNT_REACH)
        else:
            space.worth[k + 1] = space.worth[k] + weight * max(0.0, lateness)
        space.cost[k + 1] = space.cost[k] + space.costs[k, lane]
        space.slope[k + 1] = space.slope[k] + slope + prices.end_price
