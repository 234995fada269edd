"""The step that crossovers of queues share: some jobs stay, and others follow the other parent."""

from collections.abc import Sequence
from itertools import accumulate, filterfalse, pairwise
from typing import Any

import numpy as np

from deapsched._kernels.jit import inline, kernel
from deapsched._kernels.packing import packed_queues
from deapsched._model.values import Ints
from deapsched.operators._reordering import Mask

# For fewer lots, the way into the kernel costs more than it saves.
_FEWEST_COMPILED = 20


def merged(own: Sequence[Any], other: Sequence[Any], kept: set[Any]) -> list[Any]:
    """The `kept` jobs of `own` in their places, and around them the rest of `other`."""
    queue = [*filterfalse(kept.__contains__, other)]
    for position, job in enumerate(own):
        if job in kept:
            queue.insert(position, job)
    return queue


def merge_quickly(ind1: Any, ind2: Any, mask: Mask) -> bool:
    """`merged` on all queues of both parents, keeping the jobs at the masked lots of the first.

    False, with nothing changed, unless the jobs are many and are numbered from 0.
    """
    if len(mask) < _FEWEST_COMPILED or len(ind1) != len(ind2):
        return False
    queues = [*ind1, *ind2]
    if (parents := packed_queues(queues)) is None:
        return False
    children = np.zeros(2 * len(parents), np.int64)
    if not _merge(parents, len(ind1), mask, children):
        return False
    genes = children[: len(parents)].tolist()
    edges = accumulate(genes[: len(queues)], initial=len(queues))
    queues = [genes[start:stop] for start, stop in pairwise(edges)]
    ind1[:], ind2[:] = queues[::2], queues[1::2]
    return True


@inline
def _merge_queue(own: Ints, other: Ints, is_kept: Ints, child: Ints) -> int:
    size = taken = 0
    for position in range(len(own) + 1):
        is_past = position == len(own)
        if is_past or is_kept[own[position]]:
            while taken < len(other) and (is_past or size < position):
                if not is_kept[other[taken]]:
                    child[size], size = other[taken], size + 1
                taken += 1
            if not is_past:
                child[size], size = own[position], size + 1
    return size


@kernel
def _merge(parents: Ints, machines: int, mask: Mask, children: Ints) -> bool:
    """`parents` are the sizes of all queues, and then their jobs; the children's alternate."""
    is_kept, lots = children[len(parents) :], parents[2 * machines :]
    for job in lots:
        if not 0 <= job < len(is_kept):
            return False
    for position in range(len(mask)):
        is_kept[lots[position]] |= mask[position]
    first, second, used = 0, len(mask), 2 * machines
    for machine in range(machines):
        own = lots[first : first + parents[machine]]
        other = lots[second : second + parents[machines + machine]]
        first, second = first + len(own), second + len(other)
        for number in range(2 * machine, 2 * machine + 2):
            children[number] = _merge_queue(own, other, is_kept, children[used:])
            own, other, used = other, own, used + children[number]
    return True
