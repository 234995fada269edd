"""The ways to write a parallel shop's plan as an individual. Jobs count from 0."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from deapsched import operators
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.scoring import Timetable
from deapsched._model.plan import Task
from deapsched._model.randomness import random
from deapsched._model.shop import Shop
from deapsched._model.values import Ints, Names
from deapsched.algorithms._walk import Leg, Pace
from deapsched.problems import _genes
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems.parallel import _decoders
from deapsched.problems.parallel._annealer import Annealer
from deapsched.problems.parallel._decoders import decode_order, decode_queues, new_floor
from deapsched.problems.parallel._local_search import Snapshot, reorder
from deapsched.problems.parallel._tables import tables_of


class _ParallelEncoding(Encoding):
    rule = _decoders.EARLIEST_END

    def __init__(self, shop: Shop, objectives: Names) -> None:
        super().__init__(shop, objectives)
        self.tables = tables_of(shop)
        self.floor = new_floor(self.tables)
        self.free_choice = np.zeros(self.job_count, np.int64)
        self.horizon = self.goals[0].horizon

    def latest_end(self) -> float:
        return self.tables.latest_end

    @cached_property
    def annealer(self) -> Annealer:
        return Annealer(self.shop, self.tables, self.goals[0])

    def pace(self) -> Pace:
        return self.annealer.pace()

    def dispatch(self, order: Ints, machines: Ints, workers: Ints, timetable: Timetable) -> None:
        decode_order(
            self.tables, self.floor, order, machines, workers, self.rule, self.horizon, timetable
        )

    def strings_of(self, tasks: Sequence[Task]) -> Genes:
        job, machine, worker = map(
            _genes.numbering, (self.shop.jobs, self.shop.machines, self.shop.workers)
        )
        machines, workers = [0] * self.job_count, [0] * self.job_count
        for task in tasks:
            machines[job[task.job]] = machine.get(task.machine, -1) + 1
            workers[job[task.job]] = worker.get(task.worker, -1) + 1
        return [_genes.job_order(self.shop.jobs, _genes.by_start(tasks)), machines, workers]


class Order(_ParallelEncoding):
    """A permutation of the jobs. Each in turn takes the machine and worker that end it first."""

    def random_genes(self) -> Genes:
        return _genes.shuffled(self.job_count)

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        order = _genes.permutation(individual, self.job_count)
        self.dispatch(order, self.free_choice, self.free_choice, timetable)

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        return self.strings_of(tasks)[0]

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        return operators.cxPositionBased(ind1, ind2)

    def mutate(self, individual: Any) -> tuple[Any]:
        return random.choice((operators.mutSwap, operators.mutShift))(individual)

    def pace(self) -> Pace:
        return Pace(
            walk=200 * self.job_count**2, leg=4_000_000 // (self.shop.processing.size + 200) + 1
        )

    def search(self, individual: Any, leg: Leg) -> tuple[Genes, Genes]:
        order = _genes.permutation(individual, self.job_count)
        best, unit = order.copy(), self.annealer.costs.unit
        cooling = cooling_between(leg.evaluations, unit, 0.02 * unit, leg.start, leg.stop)
        reorder(
            self.tables,
            self.goals[0],
            new_floor(self.tables),
            self.new_timetable(),
            order,
            best,
            self.free_choice,
            self.rule,
            cooling,
            stream(leg.seed),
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


class Assignment(_ParallelEncoding):
    """`[order, machines, workers]`. It can express every plan.

    The last two are indexed by job and count from 1. Zero, an ineligible machine or an
    unqualified worker leaves that choice to the earliest-completion rule.
    """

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

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        return self.strings_of(tasks)

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        operators.cxParts(ind1, ind2, operators.cxPositionBased, [0])
        return operators.cxParts(ind1, ind2, operators.cxUniform, [1, 2])

    def mutate(self, individual: Any) -> tuple[Any]:
        (part,) = random.choices(range(3), (3, 1, bool(self.shop.workers)))
        if part == 0:
            random.choice((operators.mutSwap, operators.mutShift))(individual[0])
        else:
            choices = self.machine_count if part == 1 else len(self.shop.workers)
            operators.mutUniform(individual[part], 0, choices)
        return (individual,)

    def search(self, individual: Any, leg: Leg) -> tuple[Genes, Genes]:
        last, best = self.annealer(self.timetable(individual), np.array(individual[2]), leg)
        return self._genes_from(last), self._genes_from(best)

    def _genes_from(self, state: Snapshot) -> Genes:
        tasks = self.annealer.timetable(state).tasks
        machines = np.empty(self.job_count, np.int64)
        machines[tasks["job"]] = tasks["machine"] + 1
        return [tasks["job"].tolist(), machines.tolist(), state.workers.tolist()]


class Sequences(_ParallelEncoding):
    """A list of jobs for each machine. The machine that is ready first gets a worker first."""

    @cached_property
    def eligible(self) -> list[list[int]]:
        return _genes.eligible_machines(self.shop)

    def random_genes(self) -> Genes:
        return _genes.random_queues(self.eligible, self.machine_count)

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        jobs, _, sizes = _genes.queued(individual, self.shop, once=True)
        padded = _genes.padded(jobs, sizes, sizes.max())
        patience = np.zeros(self.job_count)
        decode_queues(self.tables, self.floor, padded, sizes, self.free_choice, patience, timetable)

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        return self._dispatched(self.strings_of(tasks))

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        return operators.cxJobBasedOrder(ind1, ind2)

    def mutate(self, individual: Any) -> tuple[Any]:
        return operators.mutMoveJob(individual, self.eligible)

    def search(self, individual: Any, leg: Leg) -> tuple[Genes, Genes]:
        states = self.annealer(self.timetable(individual), None, leg)
        last, best = (_genes.unpadded(state.jobs, state.size) for state in states)
        return last, best

    def _dispatched(self, strings: Genes) -> Genes:
        timetable = self.new_timetable()
        order, machines, workers = (np.array(part, np.int64) for part in strings)
        self.dispatch(order, machines, workers, timetable)
        tasks = timetable.tasks
        return [tasks["job"][tasks["machine"] == m].tolist() for m in range(self.machine_count)]
