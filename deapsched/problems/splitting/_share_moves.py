"""The changes that the search over shares makes to lots."""

import math

from deapsched._kernels.chance import Stream, below, exponential, uniform
from deapsched._kernels.jit import helper, inline
from deapsched._model.values import Floats
from deapsched.problems._general.model import NONE, Model
from deapsched.problems.splitting import _tuning as tuning
from deapsched.problems.splitting._share_decoder import Bench, Lots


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
def change_lots(bench: Bench, lots: Lots, rng: Stream) -> int:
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
def balance(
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
