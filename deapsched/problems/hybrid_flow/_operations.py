"""The encoding that the builder decodes, and the general search searches."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from deapsched import operators as op
from deapsched._kernels.scoring import BREACH, Timetable
from deapsched._model.plan import Task
from deapsched._model.randomness import random
from deapsched._model.shop import Shop
from deapsched._model.values import Names
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems import _genes
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._general import dispatching
from deapsched.problems._general.builder import new_schedule
from deapsched.problems._general.model import FEATURES, NONE, lowered
from deapsched.problems._general.search import GeneralSearch, Ongoing
from deapsched.problems.hybrid_flow._rules import machines_by_stage
from deapsched.problems.hybrid_flow._tables import latest_end, tables_of

_NO_CREW = np.zeros(0, np.int64)


class Operations(Encoding):
    """`[jobs, machines, batching]`. A job's k-th entry in `jobs` books its k-th operation.

    The last two are indexed by `job × stages + stage`. A machine counts from 1; at 0, or if it
    cannot run the operation, the earliest end decides. If no timing keeps the waiting limits, the
    jobs are booked one at a time and no batch is held, which cannot fail.
    """

    _features = FEATURES

    def __init__(self, shop: Shop, objectives: Names) -> None:
        super().__init__(shop, objectives)
        stages = machines_by_stage(shop)
        self.stage_count, self._latest_end = len(stages), latest_end(tables_of(shop))
        self.stage_of = np.array([(shop.stages or ()).index(name) for name in shop.stage or ()])
        self.model = lowered(shop, stages, self._latest_end, queues_empty_runs=False)
        self.schedule = new_schedule(self.model)

    @cached_property
    def general(self) -> GeneralSearch:
        return GeneralSearch(self.shop, self.model, self.goals[0])

    def latest_end(self) -> float:
        return self._latest_end

    def task_count(self) -> int:
        return self.job_count * self.stage_count

    def pace(self) -> Pace:
        return self.general.pace()

    def random_genes(self) -> Genes:
        return self.genes_in_order(_genes.shuffled(self.job_count))

    def genes_in_order(self, order: list[int]) -> Genes:
        return [
            np.repeat(order, self.stage_count).tolist(),
            *np.zeros((2, self.task_count()), int).tolist(),
        ]

    def _sequence_of(self, individual: Any) -> dispatching.Sequence:
        order, machines, batching = _genes.parts(individual, 3, "jobs, machines, batching")
        size, job_of = self.task_count(), self.model.operations["job"]
        jobs = _genes.whole(order, size, self.job_count, "the job sequence")
        if (np.bincount(jobs, minlength=self.job_count) != self.stage_count).any():
            raise _genes.invalid("each job must stand in the sequence once for each stage")
        machine = _genes.whole(machines, size, self.machine_count + 1, "the machine string") - 1
        is_in_stage = self.stage_of[machine] == np.arange(size) % self.stage_count
        machine[~(is_in_stage & np.isfinite(self.model.time[job_of, machine]))] = NONE
        return dispatching.Sequence(
            jobs, machine, _genes.whole(batching, size, 3, "the batching string"), _NO_CREW
        )

    def _decoded(self, individual: Any, timetable: Timetable) -> dispatching.Sequence:
        sequence = self._sequence_of(individual)
        dispatching.decode_sequence(self.model, self.schedule, sequence, timetable)
        if timetable.totals[BREACH]:
            sequence.jobs[:] = np.repeat(
                list(dict.fromkeys(sequence.jobs.tolist())), self.stage_count
            )
            sequence.batching[sequence.batching == dispatching.HOLD] = dispatching.IF_IN_TIME
            dispatching.decode_sequence(self.model, self.schedule, sequence, timetable)
        return sequence

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        self._decoded(individual, timetable)

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        job, machine = _genes.numbering(self.shop.jobs), _genes.numbering(self.shop.machines)
        _, machines, batching = self.genes_in_order(list(range(self.job_count)))
        jobs, batches, left = [], set(), [self.stage_count] * self.job_count
        for task in _genes.by_start(task for task in tasks if task.machine in machine):
            own, place = job[task.job], machine[task.machine]
            operation = own * self.stage_count + self.stage_of[place]
            batch = place, round(task.start, 6), self.shop.family_index[own]
            machines[operation] = place + 1
            batching[operation] = dispatching.HOLD if batch in batches else dispatching.APART
            batches.add(batch)
            if left[own]:
                jobs.append(own)
                left[own] -= 1
        jobs += [own for own in _genes.job_order(self.shop.jobs, tasks) for _ in range(left[own])]
        return [jobs, machines, batching]

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        """Half of the jobs keep their places and choices; the others take the other parent's."""
        taken = {job for job in range(self.job_count) if random.random() < 0.5}
        gifts = [iter([job for job in parent[0] if job in taken]) for parent in (ind2, ind1)]
        for child, gift in zip((ind1, ind2), gifts):
            child[0][:] = [next(gift) if job in taken else job for job in child[0]]
        cells = [cell for cell in range(self.task_count()) if cell // self.stage_count in taken]
        for part in (1, 2):
            op.cxUniform(ind1[part], ind2[part], positions=cells)
        return ind1, ind2

    def mutate(self, individual: Any) -> tuple[Any]:
        (part,) = random.choices(range(3), (5, 2, "capacity" in self.shop._features))
        if part:
            op.mutUniform(individual[part], 0, self.machine_count if part == 1 else 2)
        elif random.random() < 0.3:
            op.mutShift(individual[0])
        else:
            first, second = random.choices(range(self.job_count), k=2)
            individual[0][:] = [
                {first: second, second: first}.get(job, job) for job in individual[0]
            ]
        return (individual,)

    def search(self, individual: Any, epoch: Epoch) -> tuple[Genes, Genes]:
        sequence = self._decoded(individual, self.new_timetable())
        best, control = self.general.on_sequence(sequence, individual, epoch)
        return Ongoing(_listed(sequence), control), _listed(best)


def _listed(sequence: dispatching.Sequence) -> Genes:
    return [sequence.jobs.tolist(), (sequence.machine + 1).tolist(), sequence.batching.tolist()]
