"""Annealing by ejection chains on an assignment, priced by its linear relaxation.

An assignment costs its jobs' reduced costs, and a penalty for each machine's load above a limit.
"""

import math
from typing import NamedTuple

from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import Cooling, Stream, below, exponential, temperature
from deapsched._kernels.jit import inline, long_kernel, unsigned
from deapsched._model.values import Floats, Ints
from deapsched.problems.parallel._sharing import tuning


class Choices(NamedTuple):
    #: `[job, machine]`
    time: Floats
    reduced: Floats
    #: `[job, k]`: its machines by rising reduced cost, of which the first `tried[job]` count.
    ranked: Ints
    tried: Ints
    #: The jobs that have a choice.
    movable: Ints
    #: `[machine]`: what a unit of its load above the limit costs.
    penalty: Floats


class Sharing(NamedTuple):
    #: `[job]`: its machine, and its place among that machine's movable `members`.
    home: Ints
    place: Ints
    members: Ints
    size: Ints
    load: Floats
    #: `[link]`: the job that a chain has moved, and where from.
    chain: Ints


@inline
def _added(choices: Choices, sharing: Sharing, machine: int, time: float, limit: float) -> float:
    over = sharing.load[unsigned(machine)] - limit
    return choices.penalty[unsigned(machine)] * (max(0.0, over + time) - max(0.0, over))


@inline
def _leaving(choices: Choices, sharing: Sharing, job: int, limit: float) -> float:
    own, machine = unsigned(job), unsigned(sharing.home[unsigned(job)])
    saved = _added(choices, sharing, machine, -choices.time[own, machine], limit)
    return saved - choices.reduced[own, machine]


@inline
def _entering(choices: Choices, sharing: Sharing, job: int, machine: int, limit: float) -> float:
    own, target = unsigned(job), unsigned(machine)
    added = _added(choices, sharing, target, choices.time[own, target], limit)
    return added + choices.reduced[own, target]


@inline
def _shift_load(choices: Choices, sharing: Sharing, job: int, machine: int) -> None:
    own, origin = unsigned(job), unsigned(sharing.home[unsigned(job)])
    sharing.load[origin] -= choices.time[own, origin]
    sharing.load[unsigned(machine)] += choices.time[own, unsigned(machine)]
    sharing.home[own] = machine


@inline
def _longest(loads: Floats) -> float:
    longest = 0.0
    for load in loads:
        longest = max(longest, load)
    return longest


@inline
def _enlist(sharing: Sharing, job: int) -> None:
    machine = sharing.home[job]
    sharing.members[machine, sharing.size[machine]], sharing.place[job] = job, sharing.size[machine]
    sharing.size[machine] += 1


@inline
def _delist(sharing: Sharing, job: int, machine: int) -> None:
    sharing.size[machine] -= 1
    last = sharing.members[machine, sharing.size[machine]]
    sharing.members[machine, sharing.place[job]], sharing.place[last] = last, sharing.place[job]


@inline
def _next_link(
    choices: Choices, sharing: Sharing, machine: int, origin: int, limit: float, rng: Stream
) -> tuple[int, int]:
    """A job for the machine to eject, and where to: the cheapest of some, or -1 if it has none."""
    size, chosen, target, lowest = sharing.size[unsigned(machine)], -1, -1, math.inf
    offset = below(rng, size)
    for step in range(min(size, tuning.EJECTIONS_TRIED)):
        place = offset + step - size * (offset + step >= size)
        job = sharing.members[unsigned(machine), unsigned(place)]
        if sharing.home[unsigned(job)] != machine:
            continue
        saved = _leaving(choices, sharing, job, limit)
        for rank in range(-1, min(choices.tried[unsigned(job)], tuning.TARGETS_TRIED)):
            other = origin if rank < 0 else choices.ranked[unsigned(job), unsigned(rank)]
            change = saved + _entering(choices, sharing, job, other, limit)
            if other != machine and change < lowest:
                chosen, target, lowest = job, other, change
    return chosen, target


@long_kernel
def anneal_sharing(
    choices: Choices,
    sharing: Sharing,
    best: Ints,
    cooling: Cooling,
    record: float,
    step: float,
    rng: Stream,
) -> None:
    """Try `cooling.moves` chains. The limit lies a `step` below the best makespan."""
    for job in choices.movable:
        _enlist(sharing, job)
    lowest, heat, chain = _longest(sharing.load), 0.0, sharing.chain
    for move in range(cooling.moves if len(choices.movable) else 0):
        if move % 64 == 0:
            heat = temperature(cooling, move)
        job, limit = choices.movable[below(rng, len(choices.movable))], min(record, lowest) - step
        origin, target = sharing.home[job], choices.ranked[job, below(rng, choices.tried[job])]
        if target == origin:
            continue
        allowed, links = exponential(rng, heat), 0
        while job >= 0:
            allowed -= _leaving(choices, sharing, job, limit)
            allowed -= _entering(choices, sharing, job, target, limit)
            chain[links, 0], chain[links, 1], links = job, sharing.home[job], links + 1
            _shift_load(choices, sharing, job, target)
            hope = choices.penalty[target] * (sharing.load[target] - limit) + tuning.HOPE * heat
            if allowed >= 0 or links == len(chain) or allowed + hope < 0:
                break
            job, target = _next_link(choices, sharing, target, origin, limit, rng)
            for link in range(links):
                job = -1 if chain[link, 0] == job else job
        for link in range(links):
            if allowed >= 0:
                _delist(sharing, chain[link, 0], chain[link, 1])
                _enlist(sharing, chain[link, 0])
            else:
                _shift_load(choices, sharing, chain[link, 0], chain[link, 1])
        if allowed >= 0 and sharing.load[sharing.home[chain[links - 1, 0]]] < lowest:
            longest = _longest(sharing.load)
            if longest < lowest - 1e-9 * lowest:
                lowest = longest
                copy(sharing.home, best)
