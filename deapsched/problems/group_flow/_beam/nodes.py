"""The nodes of a beam, and the kernels that rate and grow their children, one job in each lane.

A node has jobs at the front of the line and, for the makespan, at its back. The back is a front
too, of the line with its machines reversed. Jobs that are still open in any node have a slot.
"""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels import lanes
from deapsched._kernels.jit import inline, long_kernel, unsigned
from deapsched._kernels.lanes import WIDTH, Vector, convert, load, maximum, splat, store
from deapsched._model.values import Floats, Ints

FRONT, BACK = 0, 1


class Nodes(NamedTuple):
    #: `[node, side, machine]`: when the machine ends that side's jobs, and how long it idled.
    end: Any
    idle: Any
    #: `[node, chunk, lane]`: 1 for the slots whose jobs are open.
    is_open: Any
    #: `[node]`: the weighted completion times at the front.
    cost: Floats


class Slots(NamedTuple):
    job: Ints
    #: `[side, chunk, machine, lane]`
    times: Any
    #: `[chunk, lane]`
    weight: Any


class Children(NamedTuple):
    """Those that were rated below the bar. A number is `node × slots + slot`."""

    rating: Any
    number: Ints
    scratch: Any


class MakespanGuide(NamedTuple):
    """Machines stand in the order of the side that grows."""

    side: int
    #: `[machine]`: its total work; and what a unit of its idle time costs.
    work: Any
    idle_price: Any
    #: `[side, machine]`: what its idle time costs as a share of its elapsed time plus `offset`.
    share_price: Any
    offset: np.float32
    #: What the bound costs. Children whose bound reaches `record` are left out.
    bound_price: np.float32
    record: np.float32


class CompletionGuide(NamedTuple):
    #: `[machine]`: what a unit of its end costs the open jobs.
    end_price: Any
    #: `[chunk, lane]`: what it is expected to cost that the job is still open.
    to_come: Any


@inline
def _collect(children: Children, count: int, rating: Vector, chosen: int, first: int) -> int:
    store(children.scratch, 0, rating)
    while chosen:
        lane, chosen = lanes.first_lane(chosen), chosen & (chosen - 1)
        children.rating[count], children.number[count] = children.scratch[0, lane], first + lane
        count += 1
    return count


@long_kernel
def rate_by_makespan(
    nodes: Nodes,
    slots: Slots,
    guide: MakespanGuide,
    children: Children,
    count: int,
    first: int,
    stop: int,
    bar: float,
) -> tuple[int, int]:
    """Add children until the nodes are done or there is no room. Returns the count and the node."""
    chunks, machines, side = nodes.is_open.shape[1], len(guide.work), guide.side
    for node in range(first, stop):
        if count + chunks * WIDTH > len(children.rating):
            return count, node
        end, idle = nodes.end[node, side], nodes.idle[node, side]
        far_end, far_idle = nodes.end[node, 1 - side, ::-1], nodes.idle[node, 1 - side, ::-1]
        fixed = np.float32(0)
        for m in range(machines):
            fixed += guide.share_price[1 - side, m] * far_idle[m] / (far_end[m] + guide.offset)
            fixed += guide.idle_price[m] * far_idle[m]
        share_price = guide.share_price[side]
        for chunk in range(chunks):
            chosen = lanes.bits(load(nodes.is_open, node * chunks + chunk) > 0)
            if not chosen:
                continue
            row = (side * chunks + chunk) * machines
            time = bound = splat(slots.times, 0)
            rating = time + fixed
            for m in range(unsigned(machines)):
                time = maximum(time, end[m])
                idled = time + (idle[m] - end[m])
                time = time + load(slots.times, unsigned(row) + m)
                bound = maximum(bound, idled + (guide.work[m] + far_idle[m]))
                price = splat(slots.times, share_price[m]) / (time + guide.offset)
                rating += idled * (price + guide.idle_price[m])
            rating += bound * guide.bound_price
            chosen &= lanes.bits(rating < bar) & lanes.bits(bound < guide.record)
            count = _collect(children, count, rating, chosen, (node * chunks + chunk) * WIDTH)
    return count, stop


@long_kernel
def rate_by_completion(
    nodes: Nodes,
    slots: Slots,
    guide: CompletionGuide,
    children: Children,
    count: int,
    first: int,
    stop: int,
    bar: float,
) -> tuple[int, int]:
    """As `rate_by_makespan`. Times count from the first node's, to suit single precision."""
    chunks, machines, leader = nodes.is_open.shape[1], len(guide.end_price), nodes.end[0, FRONT]
    for node in range(first, stop):
        if count + chunks * WIDTH > len(children.rating):
            return count, node
        to_come = splat(slots.times, 0)
        for chunk in range(chunks):
            is_open = convert(slots.times, load(nodes.is_open, node * chunks + chunk))
            to_come += is_open * load(guide.to_come, chunk)
        store(children.scratch, 0, to_come)
        fixed, end = nodes.cost[node] - nodes.cost[0], nodes.end[node, FRONT]
        for lane in range(WIDTH):
            fixed += children.scratch[0, lane]
        for chunk in range(chunks):
            chosen = lanes.bits(load(nodes.is_open, node * chunks + chunk) > 0)
            if not chosen:
                continue
            time = splat(slots.times, 0)
            rating = time + fixed - load(guide.to_come, chunk)
            for m in range(unsigned(machines)):
                time = maximum(time, end[m]) + load(slots.times, unsigned(chunk * machines) + m)
                rating += (time - leader[m]) * guide.end_price[m]
            rating += time * load(slots.weight, chunk)
            chosen &= lanes.bits(rating < bar)
            count = _collect(children, count, rating, chosen, (node * chunks + chunk) * WIDTH)
    return count, stop


@long_kernel
def grow(
    parents: Nodes, slots: Slots, side: int, numbers: Ints, nodes: Nodes, first: int, stop: int
) -> None:
    """Make the nodes from `first` to `stop` the children with those `numbers`."""
    chunks, (sides, machines) = nodes.is_open.shape[1], nodes.end.shape[1:]
    for node in range(first, stop):
        parent, slot = divmod(numbers[node], chunks * WIDTH)
        for chunk in range(chunks):
            is_open = load(parents.is_open, parent * chunks + chunk)
            store(nodes.is_open, node * chunks + chunk, is_open)
        chunk, lane = divmod(slot, WIDTH)
        nodes.is_open[node, chunk, lane] = 0
        time, times = np.float32(0), slots.times[side, chunk, :, lane]
        before, after = parents.end[parent, side], nodes.end[node, side]
        idled, idle = parents.idle[parent, side], nodes.idle[node, side]
        for m in range(machines):
            time = max(time, before[m])
            idle[m] = idled[m] + (time - before[m])
            time = after[m] = time + times[m]
        for m in range(machines if sides > 1 else 0):
            nodes.end[node, 1 - side, m] = parents.end[parent, 1 - side, m]
            nodes.idle[node, 1 - side, m] = parents.idle[parent, 1 - side, m]
        nodes.cost[node] = parents.cost[parent] + np.float64(time) * slots.weight[chunk, lane]
