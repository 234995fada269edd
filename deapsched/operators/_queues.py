"""Operators on queues: a list for each machine, which together hold every job once.

A crossover puts a job only on a machine where a parent had it, so eligibility is kept.
"""

import random
from collections.abc import Collection, Sequence
from typing import Any

from deapsched.operators._crossover import Genes


def cxJobBasedOrder(
    ind1: Genes, ind2: Genes, indpb: float = 0.5, *, jobs: Collection[Any] | None = None
) -> tuple[Genes, Genes]:
    """Keep some jobs on their machines and in their places; the others follow the other parent.

    Each job is kept with probability `indpb`, drawn from `random`. Changes both in place.
    """
    if jobs is None:
        jobs = [job for queue in ind1 for job in queue if random.random() < indpb]
    kept = set(jobs)
    return _combine(ind1, ind2, kept, kept)


def mutMoveJob(individual: Genes, eligible: Sequence[Sequence[int]] | None = None) -> tuple[Genes]:
    """Move a job, in place, to a random position on one of its machines, `eligible[job]`."""
    (queue,) = random.choices(individual, [len(queue) for queue in individual])
    job = queue.pop(random.randrange(len(queue)))
    target = individual[random.choice(eligible[job] if eligible else range(len(individual)))]
    target.insert(random.randint(0, len(target)), job)
    return (individual,)


def _combine(ind1: Genes, ind2: Genes, kept1: set[Any], kept2: set[Any]) -> tuple[Genes, Genes]:
    for machine, (first, second) in enumerate(zip(ind1, ind2)):
        ind1[machine] = _merged(first, second, kept1)
        ind2[machine] = _merged(second, first, kept2)
    return ind1, ind2


def _merged(own: Sequence[Any], other: Sequence[Any], kept: set[Any]) -> list[Any]:
    queue = [job for job in other if job not in kept]
    for position, job in enumerate(own):
        if job in kept:
            queue.insert(position, job)
    return queue
