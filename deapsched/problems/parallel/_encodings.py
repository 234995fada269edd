"""The ways to write a parallel shop's plan as an individual. Jobs count from 0."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from deapsched import operators
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.scoring import Timetable
from deapsched._model.randomness import random
from deapsched._model.task import Task
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.operators._crossover import two_cuts
from deapsched.operators._reordering import mask_between, opposite, random_mask, reorder
from deapsched.problems import _genes
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._general.dispatching import Queues
from deapsched.problems._general.schedule import new_schedule
from deapsched.problems.parallel import _decoders
from deapsched.problems.parallel._base_encoding import ParallelEncoding
from deapsched.problems.parallel._decoders import anneal_order


class Order(ParallelEncoding):
    """A permutation of the jobs. Each in turn takes the machine and worker that end it first."""

    def random_genes(self) -> Genes:
        return _genes.shuffled(self.job_count)

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        order = _genes.permutation(individual, self.job_count)
        self.dispatch(order, self.free_choice, self.free_choice, timetable)

    def _scores(self, individual: Any, timetable: Timetable) -> bool:
        return self._scores_strings((individual,), 1, timetable)

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        return self.strings_of(tasks)[0]

    def good_genes(self) -> Genes:
        return Encoding.good_genes(self)  # An order cannot keep the LP's machines.

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        """`cxPositionBased`"""
        return reorder(ind1, ind2, random_mask(self.job_count, 0.5))

    def mutate(self, individual: Any) -> tuple[Any]:
        return random.choice((operators.mutSwap, operators.mutShift))(individual)

    def pace(self) -> Pace:
        return Pace(
            walk=200 * self.job_count**2, epoch=4_000_000 // (self.shop.processing.size + 200) + 1
        )

    def search(self, individual: Any, epoch: Epoch) -> tuple[Genes, Genes]:
        order = _genes.permutation(individual, self.job_count)
        best, unit = order.copy(), self.general.scale.unit
        cooling = cooling_between(epoch.evaluations, unit, 0.02 * unit, epoch.start, epoch.stop)
        anneal_order(
            self.model,
            self.goals[0],
            new_schedule(self.model),
            self.new_timetable(),
            order,
            best,
            self.free_choice,
            self.rule,
            cooling,
            stream(epoch.seed),
        )
        return order.tolist(), best.tolist()


class _Dispatch(Order):
    """A job order for one of Joo and Kim's rules, with their one-point crossover."""

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        return operators.cxOnePointOrder(ind1, ind2)


class DispatchByProcessing(_Dispatch):
    """Each job takes the machine where its setup and processing are shortest."""

    rule = _decoders.LEAST_WORK


class DispatchByCompletion(_Dispatch):
    """Each job takes the machine that ends it first."""


class DispatchBySequence(_Dispatch):
    """Each job takes the first machine that ends it within the horizon, or else ends it first."""

    rule = _decoders.FIRST_FIT


class Assignment(ParallelEncoding):
    """`[order, machines, workers]`. It can express every plan.

    The last two are indexed by job and count from 1. Zero, an ineligible machine or an
    unqualified worker leaves that choice to the earliest-completion rule.
    """

    components = (*Encoding.components, "lp_rounding")
    holds_workers = _searches_own_terms = True

    def random_genes(self) -> Genes:
        return [_genes.shuffled(self.job_count), [0] * self.job_count, [0] * self.job_count]

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        order, machines, workers = _genes.parts(individual, 3, "job order, machines, workers")
        self.dispatch(
            _genes.permutation(order, self.job_count),
            _genes.whole(machines, self.job_count, self.machine_count + 1, "the machine string"),
            _genes.whole(workers, self.job_count, len(self.shop.workers) + 1, "the worker string"),
            timetable,
        )

    def _scores(self, individual: Any, timetable: Timetable) -> bool:
        return self._scores_strings(individual, 3, timetable)

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        return self.strings_of(tasks)

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        """A stretch of the order stays. Other jobs take the other parent's order and choices."""
        start, stop = two_cuts(self.job_count)
        stretches = ind1[0][start:stop], ind2[0][start:stop]
        reorder(ind1[0], ind2[0], opposite(mask_between(self.job_count, start, stop)))
        for first, second in zip(ind1[1:], ind2[1:]):
            if first != second:
                olds = first[:], second[:]
                first[:], second[:] = reversed(olds)
                for string, old, kept in zip((first, second), olds, stretches):
                    for job in kept:
                        string[job] = old[job]
        return ind1, ind2

    def mutate(self, individual: Any) -> tuple[Any]:
        (part,) = random.choices(range(3), (3, 1, bool(self.shop.workers)))
        if part == 0:
            random.choice((operators.mutSwap, operators.mutShift))(individual[0])
        else:
            choices = self.machine_count if part == 1 else len(self.shop.workers)
            operators.mutUniform(individual[part], 0, choices)
        return (individual,)

    def search(self, individual: Any, epoch: Epoch) -> tuple[Genes, Genes]:
        return self.search_queues(individual, epoch, self._genes_from, np.array(individual[2]))

    def _genes_from(self, queues: Queues) -> Genes:
        self.decode_queues(queues, timetable := self.new_timetable())
        tasks, (machines, workers) = timetable.tasks, np.zeros((2, self.job_count), np.int64)
        machines[tasks["job"]], workers[self.open_jobs] = tasks["machine"] + 1, queues.worker + 1
        return [self.fixed_jobs + tasks["job"].tolist(), machines.tolist(), workers.tolist()]


class Sequences(ParallelEncoding):
    """A list of jobs for each machine. The machine that is ready first gets a worker first."""

    components = Assignment.components
    _searches_own_terms = True

    @cached_property
    def eligible(self) -> list[list[int]]:
        return _genes.eligible_machines(self.shop)

    def random_genes(self) -> Genes:
        return _genes.random_queues(self.eligible, self.machine_count)

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        jobs, machines, _ = _genes.queued(individual, self.shop, once=True)
        queues = self.queues_of(machines, jobs)
        self.decode_queues(queues, timetable)

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        return self._dispatched(self.strings_of(tasks))

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        return operators.cxJobBasedOrder(ind1, ind2)

    def mutate(self, individual: Any) -> tuple[Any]:
        return operators.mutMoveJob(individual, self.eligible)

    def search(self, individual: Any, epoch: Epoch) -> tuple[Genes, Genes]:
        return self.search_queues(
            individual,
            epoch,
            self._lists,
            None,
        )

    def _lists(self, queues: Queues) -> Genes:
        lists = _genes.unpadded(self.open_jobs[queues.operations], queues.length)
        return self._with_fixed_jobs(lists)

    def _with_fixed_jobs(self, lists: Genes) -> Genes:
        for job in self.fixed_jobs:
            lists[self.eligible[job][0]].insert(0, job)
        return lists

    def _dispatched(self, strings: Genes) -> Genes:
        timetable = self.new_timetable()
        order, machines, workers = (np.array(part, np.int64) for part in strings)
        self.dispatch(order, machines, workers, timetable)
        tasks = timetable.tasks
        lists = [tasks["job"][tasks["machine"] == m].tolist() for m in range(self.machine_count)]
        return self._with_fixed_jobs(lists)
