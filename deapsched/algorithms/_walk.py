"""Annealing in short epochs, between which Python keeps time, reports and hears Ctrl-C."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from deapsched._kernels import clock, threads
from deapsched._model.randomness import random
from deapsched.algorithms._run import Run, Toolbox

# In a walk, and in one so short that the time between epochs would tell.
_FEWEST_EPOCHS, _FEWEST_SHORT_EPOCHS = 12, 3
_SHORT_EPOCH = 2000
# In a contest: the progress at which walks are first compared, and between two comparisons.
_FIRST_CULL, _CULL_INTERVAL = 0.5, 0.08
# The share of a timed epoch after which a thread measures its own speed.
_MEASURED_SHARE = 0.75


class Epoch(NamedTuple):
    """A stretch of local search. In one thread, its result depends on these fields alone."""

    evaluations: int
    #: Where on the cooling curve it starts and stops: 0 is hot and 1 is cold.
    start: float
    stop: float
    #: The best fitness of the walk so far.
    record: float
    seed: int
    #: A search that cannot stop at once may pass `evaluations`, but not this.
    most_evaluations: float = math.inf
    #: The threads that share the evaluations. With more than one, it cannot be repeated.
    threads: int = 1


class Walk(NamedTuple):
    """Where a local search stands, and the best evaluated individual that it has passed."""

    current: Any
    best: Any
    evaluations: int = 0
    #: The best fitness of the latest epoch alone.
    level: float = math.inf


class Pace(NamedTuple):
    """What a local search needs on one shop, in evaluations."""

    #: A walk longer than this gains less than a second walk would.
    walk: int
    #: Some hundredths of a second.
    epoch: int
    #: The point on the cooling curve from which moves take far longer, if there is one.
    slow_from: float = math.inf
    #: The point on the curve at which a walk takes up a good individual that was handed in.
    reheat: float = 0.5
    #: The most threads that can work on one walk together, up to `slow_from`.
    threads: int = 1


def stretched(epoch: Epoch, first: float, last: float) -> Epoch:
    """The epoch on a curve of its own, which runs from `first` to `last` of the walk's."""
    start, stop = ((point - first) / (last - first) for point in (epoch.start, epoch.stop))
    return epoch._replace(start=start, stop=stop)


def epoch_seconds(processes: int) -> float:
    """After each epoch threads wait for each other, and processes for a round trip too."""
    return 0.03 if processes == 1 else 0.06 if processes == threads.count() else 0.1


def anneal_walks(
    toolbox: Toolbox,
    individuals: Sequence[Any],
    starts: Sequence[float],
    run: Run,
    *,
    evaluations: float,
    seconds: float = math.inf,
    epoch_seconds: float = 0.03,
    fewest_epochs: int = _FEWEST_EPOCHS,
    contest: bool = False,
) -> list[Any]:
    """Cool each evaluated individual from its start; return the best that each walk passed.

    The walks go side by side, through `toolbox.map`. They are cold once each has spent
    `evaluations` or `seconds` have passed, whichever comes first. In a `contest`, the worse half
    now and then gives way to copies of the better half.
    """
    walks = [Walk(individual, individual) for individual in individuals]
    next_cull = _FIRST_CULL
    timed = seconds < math.inf
    pace, slowed = toolbox.pace(), False
    length = first_length = pace.epoch / (16 if timed else 1)
    fewest = fewest_epochs
    if evaluations <= 2 * pace.epoch and pace.slow_from == math.inf:
        length, fewest = pace.epoch, _FEWEST_SHORT_EPOCHS
    team = threads.count() if timed and run.max_evaluations is None else 1
    together = min(team, pace.threads) if contest and 2 * pace.threads > len(walks) else 1
    walks = walks[:1] if together > 1 else walks
    began, spent, progress, rate = clock.now(), 0.0, 0.0, math.inf
    while progress < 1 and not run.done:
        if not slowed and any(s + (1 - s) * progress >= pace.slow_from for s in starts):
            slowed, length, rate = True, first_length, math.inf
            if together > 1:
                walks, together = walks * len(starts), 1
                next_cull = progress + _CULL_INTERVAL
        length = max(1, min(length, max(evaluations / fewest, _SHORT_EPOCH)))
        count = int(min(length, evaluations - spent, run.evaluations_left / len(walks)))
        if count < 1:
            break
        epoch_began, value_before = clock.now(), run.value
        epoch_ends = epoch_began + count / rate
        reach = min(1.0, max((spent + count) / evaluations, (epoch_ends - began) / seconds))
        most = run.evaluations_left // len(walks) if run.max_evaluations else math.inf
        epochs = [
            _epoch(walk, count, start, progress, reach, most)._replace(threads=together)
            for walk, start in zip(walks, starts)
        ]
        anneal = toolbox.anneal
        if 1 < len(walks) <= team and rate < math.inf:
            anneal = partial(_anneal_until, anneal, epoch_ends)
        walks = list(toolbox.map(anneal, list(zip(walks, epochs))))
        for walk in walks:
            run.evaluations += walk.evaluations
            run.offer(toolbox, walk.best)
        if run.value < value_before:
            run.record([walk.best for walk in walks], ends_generation=False)
        if contest and progress > next_cull:
            walks, next_cull = _culled(walks), progress + _CULL_INTERVAL
        count = max(1, sum(walk.evaluations for walk in walks) // len(walks))
        spent += count
        progress = max(spent / evaluations, (clock.now() - began) / seconds)
        if timed:
            rate = count / max(clock.now() - epoch_began, 1e-6)
            length = min(4 * length, rate * min(epoch_seconds, seconds / fewest_epochs))
            # On a huge shop an epoch's fixed cost alone fills its time, and must still buy moves.
            length = max(length, first_length / 2)
    return [walk.best for walk in walks]


def _anneal_until(
    anneal: Callable[[tuple[Walk, Epoch]], Walk], deadline: float, step: tuple[Walk, Epoch]
) -> Walk:
    """An epoch that is lengthened or cut to end on time, so that no thread waits for another."""
    (walk, epoch), began = step, clock.now()
    count = math.ceil(_MEASURED_SHARE * epoch.evaluations)
    middle = epoch.start + _MEASURED_SHARE * (epoch.stop - epoch.start)
    first = anneal((walk, epoch._replace(evaluations=count, stop=middle)))
    now = clock.now()
    count = int(first.evaluations * min(1, (deadline - now) / max(now - began, 1e-6)))
    if count < 1:
        return first
    record = first.best.fitness.values[0]
    rest = epoch._replace(evaluations=count, start=middle, record=record, seed=epoch.seed ^ 1)
    last = anneal((first, rest))
    return last._replace(
        evaluations=first.evaluations + last.evaluations, level=min(first.level, last.level)
    )


def _culled(walks: list[Walk]) -> list[Walk]:
    better = sorted(walks, key=lambda walk: walk.level)[: (len(walks) + 1) // 2]
    return (better * 2)[: len(walks)]


def _epoch(
    walk: Walk, count: int, start: float, progress: float, reach: float, most: float
) -> Epoch:
    span = 1 - start
    record = walk.best.fitness.values[0]
    return Epoch(
        count, start + span * progress, start + span * reach, record, random.getrandbits(63), most
    )
