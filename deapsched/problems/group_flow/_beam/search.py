"""Passes of a beam. At each depth it keeps the best-rated children that it can afford."""

import math
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from deapsched._kernels import clock, lanes, threads
from deapsched._kernels.lanes import WIDTH
from deapsched._kernels.scoring import Goal
from deapsched._model.values import Floats, Ints
from deapsched.algorithms._run import Run, spending
from deapsched.problems.group_flow import _tuning as tuning
from deapsched.problems.group_flow._beam.guides import ByCompletion, ByMakespan
from deapsched.problems.group_flow._beam.nodes import FRONT, Children, Nodes, Slots, grow

Guide = ByMakespan | ByCompletion

_MOST_BYTES = 60_000_000
# What single precision may blur, as a share of the makespan.
_ROUNDING = 5e-6
# Depths between two tidyings of the slots.
_TIDYING_INTERVAL = 8
# What a node costs besides its children, in children.
_NODE_COST = 60
# Below this many times in all children, handing work to threads costs more than it saves.
_LEAST_SHARED_WORK = 2_000_000


def beams(times: Floats, goal: Goal, record: float, run: Run, width: float) -> Iterator[Ints]:
    """Ever better sequences; for the makespan, only below `record`."""
    unit = float(times.mean()) or 1.0
    times, record = times / unit, record / unit
    if not goal.terms[0].is_max:
        if found := beam_pass(ByCompletion(times, goal.weight), run, width):
            yield found[0]
        return
    winner = tuning.BEAM_BOUND_PRICES[0]
    trials = [(price, tuning.BEAM_TRIAL) for price in tuning.BEAM_BOUND_PRICES]
    finals = [(None, share) for share in tuning.BEAM_FINALS if width == math.inf]
    for price, share in trials + finals:
        if run.done:
            break
        guide = ByMakespan(times, record * (1 - _ROUNDING), price or winner)
        with spending(run, share) if width == math.inf else nullcontext(run) as part:
            found = beam_pass(guide, part, width)
        if found:
            record, winner = found[1], price or winner
            yield found[0]


def beam_pass(guide: Guide, run: Run, width: float) -> tuple[Ints, float] | None:
    """The best sequence and its value; None if it was stopped or nothing beats the record.

    Rating a child is one evaluation. Under a time limit, the width follows the measured speed.
    """
    jobs, machines = guide.times.shape
    evaluations = run.evaluations_left / (jobs * (jobs + 1) / 2)
    widest = int(min(width, evaluations, _MOST_BYTES // (7 * jobs + 32 * machines + 200)))
    if widest < 1:
        return None
    is_timed = run.max_evaluations is None and run.time_limit is not None
    width, speed = min(widest, 20) if is_timed else widest, 0.0
    ends = np.zeros((1, guide.sides, machines), np.float32)
    nodes = Nodes(ends, ends.copy(), np.ones((1, 1, jobs), np.uint8), np.zeros(1))
    slots, steps = Slots(guide.order(), None, None), []
    for depth in range(jobs):
        began, left, parents = clock.now(), jobs - depth, len(nodes.cost)
        if depth % _TIDYING_INTERVAL == 0:
            nodes, slots = _tidied(guide, nodes, slots.job)
        side, prices = guide.guide(nodes, slots, depth)
        rate = partial(_best_children, partial(guide.rate, nodes, slots, prices), slots, width)
        parts = threads.count() if parents * left * machines > _LEAST_SHARED_WORK else 1
        found = threads.spread(rate, _shares(parents, parts))
        rating, numbers = map(np.concatenate, zip(*found))
        rating, numbers = _lowest(rating, numbers, width)
        run.evaluations += parents * left
        if not len(numbers) or run.is_stopped or run._is_overdue:
            return None
        numbers = numbers[rating.argsort(kind="stable")]
        nodes = _grown(nodes, slots, side, numbers, parts)
        steps.append((side, slots.job, numbers.astype(np.int32)))
        if is_timed:
            latest = parents * (left + _NODE_COST) / max(clock.now() - began, 1e-6)
            speed += (latest - speed) * (0.2 if speed and latest < 2 * speed else 1)
            affordable = run.seconds_left * speed / (left * (left / 2 + _NODE_COST))
            width = int(max(1, min(widest, affordable, 8 * width)))
    values = guide.values(nodes)
    return _traced(steps, int(values.argmin())), float(values.min())


def _shares(count: int, parts: int) -> list[tuple[int, int]]:
    return list(pairwise(count * part // parts for part in range(parts + 1)))


def _tidied(guide: Guide, nodes: Nodes, jobs: Ints) -> tuple[Nodes, Slots]:
    """Take the slots away from the jobs that every node has placed."""
    was_open = nodes.is_open.reshape(len(nodes.cost), -1)
    kept = np.flatnonzero(was_open.any(axis=0))
    jobs, chunks, machines = jobs[kept], -(-len(kept) // WIDTH), guide.times.shape[1]
    is_open = np.zeros((len(was_open), chunks * WIDTH), np.uint8)
    is_open[:, : len(kept)] = was_open.take(kept, axis=1)
    padded = np.resize(jobs, (chunks, WIDTH))
    times = lanes.new_table(guide.sides, chunks, machines, kind=np.float32)
    for table, step in zip(times, (1, -1)):
        table[:] = guide.times[padded].transpose(0, 2, 1)[:, ::step]
    slots = Slots(jobs, times, guide.weight[padded].astype(np.float32))
    return nodes._replace(is_open=is_open.reshape(-1, chunks, WIDTH)), slots


def _lowest(rating: Any, numbers: Ints, count: int) -> tuple[Any, Ints]:
    """The `count` lowest, in their order. Ties go to the first, however the work was shared."""
    if len(rating) <= count:
        return rating, numbers
    bar = np.partition(rating, count - 1)[count - 1]
    is_kept = rating < bar
    is_kept[np.flatnonzero(rating == bar)[: count - np.count_nonzero(is_kept)]] = True
    kept = np.flatnonzero(is_kept)
    return rating[kept], numbers[kept]


def _best_children(rate: Any, slots: Slots, width: int, share: tuple[int, int]) -> tuple[Any, Ints]:
    size = 4 * width + 8 * slots.weight.size
    scratch = lanes.new_table(1, kind=np.float32)
    children = Children(np.empty(size, np.float32), np.empty(size, np.int64), scratch)
    (node, stop), count, bar = share, 0, math.inf
    while node < stop:
        count, node = rate(children, count, node, stop, bar)
        if count > width:
            best = _lowest(children.rating[:count], children.number[:count], width)
            children.rating[:width], children.number[:width] = best
            count, bar = width, float(best[0].max())
    return children.rating[:count], children.number[:count]


def _grown(parents: Nodes, slots: Slots, side: int, numbers: Ints, parts: int) -> Nodes:
    nodes = Nodes._make(np.empty((len(numbers), *part.shape[1:]), part.dtype) for part in parents)
    threads.spread(
        lambda share: grow(parents, slots, side, numbers, nodes, *share),
        _shares(len(numbers), parts),
    )
    return nodes


def _traced(steps: list[tuple[int, Ints, Any]], node: int) -> Ints:
    """The sequence of a last node, from its ancestors."""
    front: list[int] = []
    back: list[int] = []
    for side, jobs, numbers in reversed(steps):
        node, slot = divmod(int(numbers[node]), -(-len(jobs) // WIDTH) * WIDTH)
        (front if side == FRONT else back).append(jobs[slot])
    return np.array(front[::-1] + back, np.int64)
