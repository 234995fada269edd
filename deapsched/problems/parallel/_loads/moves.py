"""Moves on machine queues, steered by estimated loads.

Each returns whether it made a complete change that adds at most `allowed` to the price. Either
way the caller must `settle` the queues.
"""

import math

from deapsched._kernels.arrays import exchange_blocks, run_around
from deapsched._kernels.chance import Stream, below, exponential, uniform
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched.problems.parallel._loads import tuning
from deapsched.problems.parallel._loads.estimates import Estimates
from deapsched.problems.parallel._loads.queues import (
    LoadPenalty,
    Queues,
    arc,
    before,
    change,
    cheapest_position,
    is_touched,
    position_of,
    price,
    put,
    take,
    touch,
)


@inline
def draw_machine(costs: Estimates, job: int, rng: Stream) -> int:
    """An eligible machine, usually one of the job's quickest."""
    ticket = below(rng, costs.lottery.shape[1] + 1)
    if ticket < costs.lottery.shape[1]:
        return costs.lottery[job, ticket]
    machine = below(rng, costs.work.shape[1])
    return machine if costs.work[job, machine] < math.inf else costs.ranked[job, 0]


@inline
def _draw_destination(costs: Estimates, job: int, origin: int, rng: Stream) -> int:
    """Still the `origin` if that comes up twice."""
    machine = draw_machine(costs, job, rng)
    return draw_machine(costs, job, rng) if machine == origin else machine


@inline
def _place(
    costs: Estimates, queues: Queues, penalty: LoadPenalty, job: int, allowed: float, banned: int
) -> bool:
    """Put a job where it costs least, if that is at most `allowed`."""
    best_machine, best_position = -1, 0
    for machine in costs.ranked[job]:
        work, load = costs.work[unsigned(job), unsigned(machine)], queues.load[unsigned(machine)]
        if work == math.inf or work - costs.rebate * work > allowed + 3 * costs.unit:
            break
        old = price(penalty, load) + costs.rebate * work
        # Taking a job out may leave a long setup behind, so on those machines anything can pay.
        if machine == banned or (
            price(penalty, load + work) - old > allowed and not is_touched(queues, machine)
        ):
            continue
        position, added = cheapest_position(costs, queues, machine, job)
        cost = price(penalty, load + added) - old
        if cost <= allowed:
            best_machine, best_position, allowed = machine, position, cost
    if best_machine >= 0:
        put(costs, queues, best_machine, best_position, job)
    return best_machine >= 0


@inline
def _chain(
    costs: Estimates,
    queues: Queues,
    penalty: LoadPenalty,
    job: int,
    depth: int,
    allowed: float,
    rng: Stream,
) -> bool:
    """Send a job to another machine, where it ejects one that moves on in turn, `depth` times."""
    origin = queues.home[job]
    if depth == 0:
        take(costs, queues, origin, position_of(queues, job))
        return _place(costs, queues, penalty, job, allowed - change(queues, penalty), origin)
    machine = _draw_destination(costs, job, origin, rng)
    if machine == origin:
        return False
    take(costs, queues, origin, position_of(queues, job))
    for _ in range(depth):
        if queues.size[machine] == 0:
            break
        ejected = take(costs, queues, machine, below(rng, queues.size[machine]))
        put(costs, queues, machine, cheapest_position(costs, queues, machine, job)[0], job)
        job, origin = ejected, machine
        machine = draw_machine(costs, job, rng)
        if machine == origin:
            break
    return _place(costs, queues, penalty, job, allowed - change(queues, penalty), -1)


@inline
def _loss(costs: Estimates, job: int, origin: int, machine: int) -> float:
    work = costs.work[unsigned(job)]
    return work[unsigned(machine)] - work[unsigned(origin)]


@helper
def _exchange(
    costs: Estimates, queues: Queues, penalty: LoadPenalty, job: int, allowed: float, rng: Stream
) -> bool:
    """Let two or three jobs take each other's machines, if their own times make that likely."""
    origin = queues.home[job]
    machine = _draw_destination(costs, job, origin, rng)
    if machine == origin or queues.size[machine] == 0:
        return False
    queues.pool[0], count, loss = job, 1, _loss(costs, job, origin, machine)
    if below(rng, 2):
        middle = queues.jobs[machine, below(rng, queues.size[machine])]
        third = draw_machine(costs, middle, rng)
        if third != machine and third != origin and queues.size[third]:
            queues.pool[1], count = middle, 2
            loss, machine = loss + _loss(costs, middle, machine, third), third
    room = allowed + exponential(rng, tuning.SETUP_GAIN * costs.unit) - loss
    size = queues.size[machine]
    position = below(rng, size)
    for _ in range(size):
        position = position + 1 if position + 1 < size else 0
        if _loss(costs, queues.jobs[machine, position], machine, origin) <= room:
            break
    else:
        return False
    queues.pool[count] = take(costs, queues, machine, position)
    for i in range(count):
        take(costs, queues, queues.home[queues.pool[i]], position_of(queues, queues.pool[i]))
    for i in range(count + 1):
        job, target = queues.pool[i], queues.home[queues.pool[i + 1]] if i < count else origin
        put(costs, queues, target, cheapest_position(costs, queues, target, job)[0], job)
    return change(queues, penalty) <= allowed


@inline
def _resequence(
    costs: Estimates, queues: Queues, penalty: LoadPenalty, job: int, allowed: float, rng: Stream
) -> bool:
    """Exchange two adjacent blocks of a queue, with the best third cut for two random ones."""
    machine = queues.home[job]
    size, queue = queues.size[machine], queues.jobs[machine]
    if size < 2:
        return False
    start, middle = below(rng, size), below(rng, size - 1)
    middle += middle >= start
    start, middle = min(start, middle), max(start, middle)
    head, first, last = before(queues, machine, start), queue[start], queue[middle - 1]
    opening = (
        arc(costs, machine, head, queue[middle])
        - arc(costs, machine, head, first)
        - arc(costs, machine, last, queue[middle])
    )
    if opening > allowed:
        return False
    best_stop, lowest = size, arc(costs, machine, queue[size - 1], first)
    for stop in range(middle + 1, size):
        closing = (
            arc(costs, machine, queue[stop - 1], first)
            + arc(costs, machine, last, queue[stop])
            - arc(costs, machine, queue[stop - 1], queue[stop])
        )
        if closing < lowest:
            best_stop, lowest = stop, closing
    load = queues.load[machine]
    if price(penalty, load + opening + lowest) - price(penalty, load) > allowed:
        return False
    touch(queues, machine)
    exchange_blocks(queue, start, middle, best_stop)
    queues.load[machine] += opening + lowest
    return True


@inline
def _rebuild(
    costs: Estimates, queues: Queues, penalty: LoadPenalty, job: int, allowed: float, rng: Stream
) -> bool:
    """Take short runs of jobs off a few related machines and put them back greedily."""
    count = 0
    machine, position = queues.home[job], position_of(queues, job)
    for _ in range(1 + below(rng, 3)):
        for _ in range(min(1 + below(rng, 3), queues.size[machine] - position)):
            queues.pool[count] = take(costs, queues, machine, position)
            count += 1
        machine = draw_machine(costs, queues.pool[below(rng, count)], rng)
        position = below(rng, queues.size[machine])
    owed = 0.0
    for i in range(count):
        owed += (1 - costs.rebate) * costs.work[queues.pool[i], costs.ranked[queues.pool[i], 0]]
    for left in range(count, 0, -1):
        pick = below(rng, left)
        job = queues.pool[pick]
        queues.pool[pick] = queues.pool[left - 1]
        owed -= (1 - costs.rebate) * costs.work[job, costs.ranked[job, 0]]
        hope = (left - 1) * costs.unit - owed
        if not _place(costs, queues, penalty, job, allowed - change(queues, penalty) + hope, -1):
            return False
    return True


@inline
def _take_run(
    costs: Estimates, queues: Queues, machine: int, position: int, count: int, rng: Stream
) -> int:
    """Add the run of one family around a position to the pool, or half of the time a part of it."""
    start, stop = run_around(costs.column, queues.jobs[machine], queues.size[machine], position)
    if below(rng, 2):
        start = position
    for i in range(stop - start):
        queues.pool[count + i] = take(costs, queues, machine, start)
    return count + stop - start


@helper
def _trade_runs(
    costs: Estimates, queues: Queues, penalty: LoadPenalty, job: int, allowed: float, rng: Stream
) -> bool:
    """Move a family's run to another machine, perhaps in exchange; single jobs would not pay."""
    origin, machine = queues.home[job], draw_machine(costs, job, rng)
    outward = count = _take_run(costs, queues, origin, position_of(queues, job), 0, rng)
    if queues.size[machine] and machine != origin and below(rng, 3):
        count = _take_run(costs, queues, machine, below(rng, queues.size[machine]), outward, rng)
    for i in range(count):
        job, target = queues.pool[i], machine if i < outward else origin
        if costs.work[job, target] == math.inf:
            return False
        put(costs, queues, target, cheapest_position(costs, queues, target, job)[0], job)
    return change(queues, penalty) <= allowed


@inline
def steered_move(
    costs: Estimates, queues: Queues, penalty: LoadPenalty, allowed: float, rng: Stream
) -> bool:
    job = below(rng, len(queues.home))
    if queues.load[queues.home[job]] <= penalty.limit:
        job = below(rng, len(queues.home))
    kind = uniform(rng)
    if costs.has_families and kind < tuning.RUN_TRADES:
        return _trade_runs(costs, queues, penalty, job, allowed, rng)
    if kind < tuning.BLOCK_EXCHANGES:
        return _resequence(costs, queues, penalty, job, allowed, rng)
    if kind < tuning.REBUILDS:
        return _rebuild(costs, queues, penalty, job, allowed, rng)
    if kind > 1 - costs.share_of_exchanges:
        return _exchange(costs, queues, penalty, job, allowed, rng)
    depth = 0 if below(rng, 2) else 1 + below(rng, 3)
    return _chain(costs, queues, penalty, job, depth, allowed, rng)
