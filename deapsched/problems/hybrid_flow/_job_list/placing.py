"""Places one job in each lane, at all stages."""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels import lanes
from deapsched._kernels.jit import inline, unsigned
from deapsched._kernels.lanes import (
    Vector,
    bits,
    convert,
    gather,
    load,
    maximum,
    minimum,
    saturated_sum,
    splat,
    store,
    where,
)
from deapsched._kernels.references import by_reference
from deapsched._model.values import Ints
from deapsched.problems._general.model import NONE
from deapsched.problems.hybrid_flow._job_list.clocks import NEVER
from deapsched.problems.hybrid_flow._job_list.line import COLUMN, RELEASE, ROW, Line

# Only its type counts: places in a machine's setups may not fit into 16 bits.
_WIDE = np.zeros(1, np.uint32)


@by_reference
class Plans(NamedTuple):
    """A plan in each lane, which is the last axis of the tables."""

    #: `[k, machine]`: after k jobs, when it is free on its own clock, and its row of setups.
    free: Any
    rows: Any
    #: `[k, stage]`: the machine of the job at that position, or NEVER.
    machine: Any
    #: The job that is being placed, as in `Line.jobs`.
    job: Any
    #: `[machine]`, for all lanes: its downtime before this one is over.
    next_downtime: Ints


def new_plans(line: Line) -> Plans:
    (jobs, columns), machines = line.jobs.shape, len(line.ready)
    shapes = (jobs + 1, machines), (jobs + 1, len(line.setups)), (jobs, len(line.first) - 1)
    free, rows, machine = (lanes.new_table(*shape, kind=np.uint16) for shape in shapes)
    job = lanes.new_table(columns, kind=np.uint16)
    return Plans(free, rows, machine, job, np.zeros(machines, np.int64))


@inline
def looked_up(table: Any, ticks: Vector) -> Vector:
    """Its last entry stands for all later ticks."""
    return gather(table, minimum(ticks, len(table) - 1))


@inline
def _pass_downtime(line: Line, plans: Plans, machine: int, free: Vector) -> None:
    span, stop = plans.next_downtime[machine], line.first_downtime[machine + 1]
    while span < stop and not bits(free < line.downtime[unsigned(span), 1]):
        span += 1
    plans.next_downtime[machine] = span


@inline
def _clear_start(line: Line, plans: Plans, machine: int, start: Vector, time: Vector) -> Vector:
    """The first start from then on at which work of that length meets no downtime."""
    for span in range(plans.next_downtime[machine], line.first_downtime[machine + 1]):
        begins, ends = line.downtime[unsigned(span), 0], line.downtime[unsigned(span), 1]
        end = where(time == 0, 0, saturated_sum(start, time))
        if not bits(end > begins):
            break
        start = where(end > begins, maximum(start, ends), start)
    return start


@inline
def _tried(
    line: Line, plans: Plans, row: int, machine: int, arrival: Vector, has_rules: bool
) -> tuple[Vector, Vector, Vector]:
    """The job's end on the line's clock and on the machine's, and the cost of running it there.

    The cost of idle time keeps a machine that is free early for a job that can use it.
    """
    free, time = load(plans.free, row), load(plans.job, machine)
    busy, clock = time, line.clock[unsigned(machine)] if has_rules else NONE
    has_downtime = has_rules and len(line.downtime) > 0
    if has_downtime:
        _pass_downtime(line, plans, machine, free)
    if has_rules and len(line.setups):
        places = convert(_WIDE, load(plans.job, len(plans.job) + COLUMN)) * line.rows
        places += convert(_WIDE, load(plans.rows, row))
        setup = gather(line.setups[unsigned(machine)], places)
        if has_downtime:
            free = _clear_start(line, plans, machine, free, setup)
        free, busy = saturated_sum(free, setup), saturated_sum(time, setup)
    if clock != NONE:
        arrival = looked_up(line.own_time[unsigned(clock)], arrival)
    start = maximum(free, arrival)
    if has_downtime:
        start = _clear_start(line, plans, machine, start, time)
    end = own_end = saturated_sum(start, time)
    if clock != NONE:
        end = looked_up(line.line_time[unsigned(clock)], own_end)
    # 1.5 times the busy time, and an eighth of the idle time.
    cost = saturated_sum(saturated_sum(end, busy), (busy >> 1) + ((start - free) >> 3))
    return end, own_end, cost


@inline
def _place(line: Line, plans: Plans, k: int, has_rules: bool) -> Vector:
    machines, stages, columns = plans.free.shape[1], plans.machine.shape[1], len(plans.job)
    before, arrival, high = k * machines, load(plans.job, columns + RELEASE), 0
    for stage in range(stages):
        low, high = high, line.first[unsigned(stage + 1)]
        if high == low + 1 and not (has_rules or line.has_skips):
            arrival = _tried(line, plans, before + low, low, arrival, False)[0]
            store(plans.free, before + machines + low, arrival)
            store(plans.machine, k * stages + stage, splat(plans.machine, low))
            continue
        lowest = chosen = end = until = splat(plans.free, NEVER)
        for machine in range(low, high):
            row = before + machine
            its_end, own_end, cost = _tried(line, plans, row, machine, arrival, has_rules)
            is_better, lowest = cost < lowest, minimum(cost, lowest)
            chosen, end = where(is_better, machine, chosen), where(is_better, its_end, end)
            until = where(is_better, own_end, until) if has_rules else end
        if line.has_skips:
            skips = load(plans.job, low) == 0
            chosen, end = where(skips, NEVER, chosen), where(skips, arrival, end)
        for machine in range(low, high):
            is_chosen, row = chosen == machine, before + machine
            store(plans.free, row + machines, where(is_chosen, until, load(plans.free, row)))
            if has_rules and len(line.setups):
                own = load(plans.job, columns + ROW)
                store(plans.rows, row + machines, where(is_chosen, own, load(plans.rows, row)))
        store(plans.machine, k * stages + stage, chosen)
        arrival = end
    return arrival


@inline
def place(line: Line, plans: Plans, k: int) -> Vector:
    """Place `plans.job` behind the first k jobs. Returns its ends."""
    # A copy of the loop without setups and calendars keeps its vectors in registers.
    if len(line.setups) or len(line.downtime) or len(line.own_time):
        return _place(line, plans, k, True)
    return _place(line, plans, k, False)
