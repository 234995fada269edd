"""The ways to write a group flow shop's plan as an individual. Everything counts from 0."""

from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from deapsched import operators as op
from deapsched._kernels.packing import packed_parts
from deapsched._kernels.scoring import Timetable
from deapsched._model.randomness import random
from deapsched._model.values import Floats
from deapsched.operators._reordering import PartsCrossover
from deapsched.problems import _genes
from deapsched.problems._encoding import Genes
from deapsched.problems.group_flow import _scoring
from deapsched.problems.group_flow._base_encoding import GroupEncoding
from deapsched.problems.group_flow._greedy import State

_CROSSING_RATE = 0.85


class Partitioned(GroupEncoding):
    """A list of jobs for each group, then the order of the groups, then all workers.

    The first workers take the machines in turn. If one is not qualified, the decoder changes as
    few of them as it must.
    """

    def random_genes(self) -> Genes:
        orders = [*self.members, range(len(self.members)), range(len(self.shop.workers))]
        return [_genes.shuffled(items) for items in orders]

    def state_of(self, individual: Any) -> State:
        count = len(self.members)
        parts = _genes.parts(
            individual, count + 2, "each group's jobs, the group order, the workers"
        )
        groups = _genes.permutation(parts[-2], count, "the group order")
        blocks = [parts[group] for group in groups.tolist()]
        sequence = _genes.permutation(list(chain(*blocks)), self.job_count, "the set of job lists")
        if (self.tables.group[sequence] != groups.repeat(list(map(len, blocks)))).any():
            raise _genes.invalid("a job stands in the list of another group")
        crew = _genes.permutation(parts[-1], len(self.shop.workers), "the worker order")
        return State(sequence, self.qualified(crew))

    @cached_property
    def _sizes(self) -> list[int]:
        return [*map(len, self.members), len(self.members), len(self.shop.workers)]

    @cached_property
    def _scorer(self) -> _scoring.Scorer | None:
        return _scoring.scorer_for(self.shop, self.tables, self._sizes)

    def _scores(self, individual: Any, timetable: Timetable) -> bool:
        genes = None if self._scorer is None else packed_parts(individual, self._sizes)
        return genes is not None and self._pinned(_scoring.score)(self._scorer, genes, timetable)

    def genes_from(self, state: State) -> Genes:
        blocks: dict[int, list[int]] = {}
        for job, group in zip(state.sequence.tolist(), self.tables.group[state.sequence].tolist()):
            blocks.setdefault(group, []).append(job)
        return [*(blocks[group] for group in range(len(blocks))), list(blocks), state.crew.tolist()]

    @cached_property
    def _changeable(self) -> list[int]:
        return [part for part, size in enumerate(self._sizes) if size > 1] or [0]

    @cached_property
    def _crossover(self) -> PartsCrossover:
        return PartsCrossover(self._sizes, _CROSSING_RATE)

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        """Most parts are crossed, by `cxPositionReorder` or by `cxTwoPointReorder`."""
        return self._crossover(ind1, ind2)

    def mutate(self, individual: Any) -> tuple[Any]:
        part = random.choice(self._changeable) if random.random() < 0.7 else -2
        return op.mutParts(individual, random.choice((op.mutSwap, op.mutShift)), [part])


class Order(GroupEncoding):
    """A permutation of the jobs. A group runs where its first job stands, with the usual crew."""

    def random_genes(self) -> Genes:
        return _genes.shuffled(self.job_count)

    def state_of(self, individual: Any) -> State:
        return State(self.grouped(_genes.permutation(individual, self.job_count)), self.usual_crew)

    def genes_from(self, state: State) -> Genes:
        return state.sequence.tolist()

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        return op.cxTwoPointReorder(ind1, ind2)

    def mutate(self, individual: Any) -> tuple[Any]:
        return op.mutShift(individual)

    @cached_property
    def allowed_factors(self) -> Floats:
        """The crew cannot change: every other pairing counts as unqualified."""
        factor = self.tables.factor.copy()
        if factor.size:
            factor[np.arange(factor.shape[1]) != self.usual_crew[: len(factor), None]] = np.inf
        return factor


class RandomKeys(GroupEncoding):
    """A number for each job, group and worker. Sorting by them gives the partitioned lists."""

    @cached_property
    def size(self) -> int:
        return self.job_count + len(self.members) + len(self.shop.workers)

    def random_genes(self) -> Genes:
        return [random.random() for _ in range(self.size)]

    def state_of(self, individual: Any) -> State:
        keys = _genes.reals(individual, self.size, "the keys")
        jobs, workers = self.job_count, self.job_count + len(self.members)
        group = self.tables.group
        sequence = np.lexsort((keys[:jobs], group, keys[jobs:workers][group])).astype(np.int64)
        return State(
            sequence, self.qualified(keys[workers:].argsort(kind="stable").astype(np.int64))
        )

    def genes_from(self, state: State) -> Genes:
        groups = np.array(list(dict.fromkeys(self.tables.group[state.sequence].tolist())))
        orders = state.sequence, groups, state.crew
        return np.concatenate(
            [(order.argsort() + 0.5) / max(1, len(order)) for order in orders]
        ).tolist()

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        return op.cxUniform(ind1, ind2)

    def mutate(self, individual: Any) -> tuple[Any]:
        individual[random.randrange(self.size)] = random.random()
        return (individual,)
