"""Operators on queues: a list of jobs for each machine. A job in several lists is split into lots.

A crossover puts a job only on a machine where a parent had it, so eligibility is kept.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import chain, compress
from typing import Any

from deapsched._model.randomness import random
from deapsched.operators._containers import crossover, mutation
from deapsched.operators._crossover import Genes, two_cuts
from deapsched.operators._merging import merge_quickly, merged
from deapsched.operators._reordering import random_mask


@crossover
def cxJobBasedOrder(
    ind1: Genes, ind2: Genes, indpb: float = 0.5, *, jobs: Collection[Any] | None = None
) -> tuple[Genes, Genes]:
    """Keep some jobs on their machines and in their places; the others follow the other parent.

    Args:
        ind1: The first parent.
        ind2: The second parent.
        indpb: The probability that a job is kept.
        jobs: Chooses the jobs instead.

    Returns:
        Both parents, changed in place.
    """
    if jobs is None:
        mask = random_mask(sum(map(len, ind1)), indpb)
        if merge_quickly(ind1, ind2, mask):
            return ind1, ind2
        jobs = list(compress(chain(*ind1), mask))
    kept = set(jobs)
    for i, (own, other) in enumerate(zip(ind1, ind2)):
        if own != other:
            ind1[i], ind2[i] = merged(own, other, kept), merged(other, own, kept)
    return ind1, ind2


@crossover
def cxSubsequenceExchange(
    ind1: Genes, ind2: Genes, *, machine: int | None = None, cuts: tuple[int, int] | None = None
) -> tuple[Genes, Genes]:
    """Exchange the stretch between two cuts of one machine's queue.

    Arriving jobs leave their old places, and displaced jobs go where the other parent has them.

    Args:
        ind1: The first parent.
        ind2: The second parent.
        machine: Whose queue. By default it is drawn.
        cuts: The start and stop of the stretch. By default they are drawn.

    Returns:
        Both parents, changed in place.
    """
    if machine is None:
        machine = random.randrange(len(ind1))
    if cuts is None:
        cuts = two_cuts(max(len(ind1[machine]), len(ind2[machine])))
    moving = {job for parent in (ind1, ind2) for job in parent[machine][slice(*cuts)]}
    for i, (own, other) in enumerate(zip(ind1, ind2)):
        ind1[i], ind2[i] = merged(other, own, moving), merged(own, other, moving)
    return ind1, ind2


@mutation
def mutMoveJob(individual: Genes, eligible: Sequence[Sequence[int]] | None = None) -> tuple[Genes]:
    """Move a job or lot to a random position on one of its machines.

    A lot that meets another of its job merges with it.

    Args:
        individual: What to change.
        eligible: Each job's machines. By default all.

    Returns:
        The individual, changed in place, in a tuple.
    """
    queue = _busy_queue(individual)
    job = queue.pop(random.randrange(len(queue)))
    return _add(individual, job, eligible)


@mutation
def mutSplitLot(individual: Genes, eligible: Sequence[Sequence[int]] | None = None) -> tuple[Genes]:
    """Give a job a lot on a random one of its machines, unless it has one there.

    Args:
        individual: What to change.
        eligible: Each job's machines. By default all.

    Returns:
        The individual, changed in place, in a tuple.
    """
    return _add(individual, random.choice(_busy_queue(individual)), eligible)


@mutation
def mutMergeLots(individual: Genes) -> tuple[Genes]:
    """Remove, in place, a random lot of a job that has several.

    Args:
        individual: What to change.

    Returns:
        The individual, changed in place, in a tuple.
    """
    lots = Counter(job for queue in individual for job in queue)
    if spare := [(queue, job) for queue in individual for job in queue if lots[job] > 1]:
        queue, job = random.choice(spare)
        queue.remove(job)
    return (individual,)


def _busy_queue(individual: Sequence[Any]) -> Any:
    return random.choices(individual, [len(queue) for queue in individual])[0]


def _add(individual: Genes, job: Any, eligible: Sequence[Sequence[int]] | None) -> tuple[Genes]:
    target = individual[random.choice(eligible[job] if eligible else range(len(individual)))]
    if job not in target:
        target.insert(random.randint(0, len(target)), job)
    return (individual,)
