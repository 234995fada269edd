"""How a splitting shop's plan is written as an individual. Jobs count from 0."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from deapsched import operators as op
from deapsched._kernels import scoring
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.scoring import Timetable
from deapsched._model.plan import Task
from deapsched._model.randomness import random
from deapsched._model.shop import Shop
from deapsched._model.values import Floats, Names
from deapsched.algorithms._walk import Leg, Pace
from deapsched.problems import _genes
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._loads import machine_prices
from deapsched.problems.splitting._local_search import anneal
from deapsched.problems.splitting._sizing import Lots, decode, new_forest
from deapsched.problems.splitting._tables import by_operator, latest_end, tables_of


class LotEncoding(Encoding):
    """A list of jobs for each machine. A job that stands in several lists is split among them.

    The decoder sizes the lots, and leaves out those that would not help.
    """

    def __init__(self, shop: Shop, objectives: Names) -> None:
        super().__init__(shop, objectives)
        self.tables = tables_of(shop)
        self.forest = new_forest(self.tables)
        self.eligible = _genes.eligible_machines(shop)

    def latest_end(self) -> float:
        return latest_end(self.tables)

    def task_count(self) -> int:
        return len(self.forest.links)

    def random_genes(self) -> Genes:
        queues = _genes.random_queues(self.eligible, self.machine_count)
        for _ in range(random.randrange(self.forest.operators)):
            op.mutSplitLot(queues, self.eligible)
        return queues

    def dispatched(
        self, order: Iterable[int], *, by_start: bool, queues: Genes | None = None
    ) -> Genes:
        """Give each whole job to the machine that starts it first, or else ends it first."""
        tables, queues = self.tables, queues or [[] for _ in range(self.machine_count)]
        free, machines = np.zeros(self.forest.operators), np.arange(self.machine_count)
        last = np.array([queue[-1] if queue else -1 for queue in queues])
        for machine, queue in enumerate(queues):
            free[tables.operator[machine]] += tables.processing[queue, machine].sum()
        for job in order:
            ready = free[tables.operator]
            ends = (
                ready
                + tables.setup[machines, tables.row[last], tables.column[job]]
                + tables.processing[job]
            )
            machine = int(np.lexsort((ends, ready * by_start, np.isinf(ends)))[0])
            free[tables.operator[machine]], last[machine] = ends[machine], job
            queues[machine].append(job)
        return queues

    def lots_of(self, individual: Any) -> Lots:
        jobs, machines, sizes = _genes.queued(individual, self.shop)
        for job in np.flatnonzero(np.bincount(jobs, minlength=self.job_count) == 0):
            raise _genes.invalid(f"job {job} has no lot")
        if len(set((machines * self.job_count + jobs).tolist())) < len(jobs):
            raise _genes.invalid("a job has two lots on one machine")
        return Lots(_genes.padded(jobs, sizes, self.job_count), sizes)

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        decode(self.tables, self.goals[0], self.lots_of(individual), self.forest, timetable)

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        job, machine = _genes.numbering(self.shop.jobs), _genes.numbering(self.shop.machines)
        queues: Genes = [[] for _ in range(self.machine_count)]
        for task in _genes.by_start(tasks):
            place = machine.get(task.machine)
            if place in self.eligible[job[task.job]] and job[task.job] not in queues[place]:
                queues[place].append(job[task.job])
        placed = set(chain(*queues))
        missing = [job for job in _genes.job_order(self.shop.jobs, tasks) if job not in placed]
        return self.dispatched(missing, by_start=False, queues=queues)

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        return op.cxJobBasedOrder(ind1, ind2)

    def mutate(self, individual: Any) -> tuple[Any]:
        if random.random() < 0.25:
            return op.mutMergeLots(individual)
        return random.choice((op.mutMoveJob, op.mutMoveJob, op.mutSplitLot))(
            individual, self.eligible
        )

    @cached_property
    def prices(self) -> Floats:
        """`[machine]`: a slow operator's hour counts for less, so shifting work gains nothing."""
        work = by_operator(self.tables, self.tables.processing + np.median(self.tables.setup))
        return machine_prices(work)[self.tables.operator]

    def pace(self) -> Pace:
        size = self.job_count + self.machine_count**2 // 4
        return Pace(walk=1000 * self.job_count**2 + 10_000, leg=3_000_000 // (size + 20) + 1)

    def search(self, individual: Any, leg: Leg) -> tuple[Genes, Genes]:
        last, best, trial = (self.lots_of(individual) for _ in range(3))
        tables, goal = self.tables, self.goals[0]
        unit = float(np.median(tables.setup) + 0.1 * tables.processing.min(axis=1).mean()) or 1.0
        # With few jobs there is little to even loads out with, so balance must weigh more.
        pressure, hot = max(0.4, 12 / self.job_count) / self.forest.operators, 0.3 * unit
        if goal.code == scoring.MAKESPAN:
            hot = 0.16 * pressure * unit
        # Few lots leave few ways round a dear changeover, so small shops start hotter.
        cold, hot = hot / 6, hot * max(1.0, 20 / self.job_count)
        cooling = cooling_between(leg.evaluations, hot, cold, leg.start, leg.stop)
        anneal(
            tables,
            goal,
            new_forest(tables),
            scoring.new_timetable(self.shop, 0),
            last,
            best,
            trial,
            cooling,
            stream(leg.seed),
            self.prices,
            pressure,
        )
        return _genes.unpadded(*last), _genes.unpadded(*best)
