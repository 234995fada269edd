"""A move of jobs in the list, with another target in each lane."""

from typing import NamedTuple

from deapsched._kernels.arrays import exchange_blocks
from deapsched._kernels.chance import Stream, below, uniform
from deapsched._kernels.jit import inline
from deapsched._kernels.lanes import NUMBERS, WIDTH, Vector, load, splat, where
from deapsched._model.values import Ints
from deapsched.problems._sweeps.annealing import draw_sweep
from deapsched.problems.hybrid_flow._job_list import tuning
from deapsched.problems.hybrid_flow._job_list.line import ROW, Line


class Move(NamedTuple):
    """The `length` jobs from position `origin` on go to position `first` plus the lane."""

    origin: int
    length: int
    first: int
    lanes: int
    #: Whether the job at the target takes the place of the one that moves.
    swaps: bool


@inline
def standstill(position: int) -> Move:
    return Move(position, 1, position, 1, False)


@inline
def draw_move(line: Line, order: Ints, low: int, rng: Stream) -> Move:
    """One that changes nothing before position `low`. A block is of one family, if it can be."""
    origin, first, swaps = draw_sweep(rng, len(order) - low)
    origin, first = low + origin, low + first
    stop = origin + 1
    if len(line.setups) and uniform(rng) < tuning.BLOCKS:
        swaps, family = False, line.jobs[order[origin], ROW]
        while stop - origin < tuning.LONGEST_BLOCK:
            if origin > low and line.jobs[order[origin - 1], ROW] == family:
                origin -= 1
            elif stop < len(order) and line.jobs[order[stop], ROW] == family:
                stop += 1
            else:
                break
        if stop == origin + 1:
            stop = min(len(order), stop + 1 + below(rng, tuning.LONGEST_MIXED_BLOCK - 1))
    places = len(order) - (stop - origin) + 1
    first = max(low, min(first, places - WIDTH))
    return Move(origin, stop - origin, first, min(WIDTH, places - first), swaps)


@inline
def changed(move: Move) -> tuple[int, int]:
    """The start and stop of the positions that change in any lane."""
    last_target = move.first + move.lanes - 1
    return min(move.first, move.origin), max(last_target, move.origin) + move.length


@inline
def sources(move: Move, k: int) -> Vector:
    """In each lane, the position from which the job at position k has come."""
    target, origin, length = load(NUMBERS, 0) + move.first, move.origin, move.length
    if move.swaps:
        return target if k == origin else where(target == k, origin, splat(NUMBERS, k))
    ahead, behind = _bystanders(move, k)
    moved = where(target > k, ahead, splat(NUMBERS, origin + k) - target)
    return where(target <= k - length, behind, moved)


@inline
def _bystanders(move: Move, k: int) -> tuple[int, int]:
    """The sources of position k in lanes where the block comes to stand after it, and before it."""
    origin, length = move.origin, move.length
    return k + length * (k >= origin), k - length * (k - length < origin)


@inline
def list_sources(move: Move, k: int, found: Ints) -> int:
    """Write the distinct `sources` of the lanes in use into `found`, and count them."""
    first, last, count = move.first, move.first + move.lanes - 1, 0
    if move.swaps and k == move.origin:
        low, high = first, last + 1
    else:
        ahead, behind = (k, k) if move.swaps else _bystanders(move, k)
        low, high = move.origin + max(0, k - last), move.origin + min(move.length, k - first + 1)
        if last > k:
            found[count], count = ahead, count + 1
        if first <= k - move.length and not (count and ahead == behind):
            found[count], count = behind, count + 1
    for source in range(low, high):
        found[count], count = source, count + 1
    return count


@inline
def make_move(order: Ints, move: Move, lane: int) -> None:
    origin, target = move.origin, move.first + lane
    if move.swaps:
        order[origin], order[target] = order[target], order[origin]
    elif target < origin:
        exchange_blocks(order, target, origin, origin + move.length)
    else:
        exchange_blocks(order, origin, origin + move.length, target + move.length)
