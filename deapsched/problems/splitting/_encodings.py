"""How a splitting shop's plan is written as an individual. Jobs count from 0."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from deapsched import operators as op
from deapsched._kernels import scoring
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.packing import packed_queues
from deapsched._kernels.scoring import Timetable
from deapsched._model.objectives import MACHINE_TIME, MAKESPAN, OBJECTIVES
from deapsched._model.randomness import random
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.values import Floats, Ints, Names
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems import _genes
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._loads import machine_prices
from deapsched.problems.splitting import _tuning as tuning
from deapsched.problems.splitting._local_search import anneal_lots
from deapsched.problems.splitting._rules import BASIC_FEATURES
from deapsched.problems.splitting._scoring import score, unpack
from deapsched.problems.splitting._sizing import Forest, Lots, new_forest
from deapsched.problems.splitting._tables import by_operator, latest_end, tables_of


class LotEncoding(Encoding):
    """A list of jobs for each machine. A job that stands in several lists is split among them.

    The decoder sizes the lots, and leaves out those that would not help.
    """

    _features = BASIC_FEATURES
    _is_specialist = True

    @classmethod
    def _serves(cls, shop: Shop, objectives: Names) -> bool:
        """It sizes lots for the machines' ends, and not for the jobs'."""
        is_for_jobs = any(OBJECTIVES[name].subject in ("jobs", "timetable") for name in objectives)
        return super()._serves(shop, objectives) and not is_for_jobs

    def __init__(self, shop: Shop, objectives: Names) -> None:
        super().__init__(shop, objectives)
        self.tables = tables_of(shop)
        self.eligible = _genes.eligible_machines(shop)
        self._lots, self._last_machine = self._new_lots(), np.zeros(self.job_count, np.int64)

    @cached_property
    def forest(self) -> Forest:
        return self._new_forest()

    def _new_forest(self) -> Forest:
        return new_forest(self.tables, (self._leading or self.objectives[0]) == MACHINE_TIME.name)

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
        lots, genes = self._new_lots(), self._packed(individual)
        if genes is not None and unpack(self.tables.processing, genes, lots, self._last_machine):
            return lots
        raise self._fault_of(individual)

    def _fault_of(self, individual: Any) -> Exception:
        jobs = _genes.queued(individual, self.shop)[0]
        for job in np.flatnonzero(np.bincount(jobs, minlength=self.job_count) == 0):
            return _genes.invalid(f"job {job} has no lot")
        return _genes.invalid("a job has two lots on one machine")

    def _packed(self, individual: Any) -> Ints | None:
        genes = packed_queues(individual)
        return genes if genes is not None and len(individual) == self.machine_count else None

    def _new_lots(self) -> Lots:
        jobs = np.zeros((self.machine_count, self.job_count), np.int64)
        return Lots(jobs, np.zeros(self.machine_count, np.int64))

    def _scores(self, individual: Any, timetable: Timetable) -> bool:
        if (genes := self._packed(individual)) is None:
            return False
        return self._pinned(score)(
            self.tables,
            self.goals[0],
            genes,
            self._lots,
            self._last_machine,
            self.forest,
            timetable,
        )

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        if not self._scores(individual, timetable):
            raise self._fault_of(individual)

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
        return Pace(walk=1000 * self.job_count**2 + 10_000, epoch=3_000_000 // (size + 20) + 1)

    def search(self, individual: Any, epoch: Epoch) -> tuple[Genes, Genes]:
        last, best, trial = (self.lots_of(individual) for _ in range(3))
        tables, goal = self.tables, scoring.softened(self.goals[0], epoch.start)
        unit = float(np.median(tables.setup) + 0.1 * tables.processing.min(axis=1).mean()) or 1.0
        # With few jobs there is little to even loads out with, so balance must weigh more.
        imbalance_weight, hot = (
            max(0.4, 12 / self.job_count) / self.forest.operators,
            tuning.HOT * unit,
        )
        if self.objectives[0] == MAKESPAN.name and not self._caps:
            hot = tuning.MAKESPAN_HOT * imbalance_weight * unit
        cold, hot = hot / tuning.COOLING, hot * max(1.0, tuning.SMALL_SHOP / self.job_count)
        cooling = cooling_between(epoch.evaluations, hot, cold, epoch.start, epoch.stop)
        anneal_lots(
            tables,
            goal,
            self._new_forest(),
            scoring.new_timetable(self.shop, 0),
            last,
            best,
            trial,
            cooling,
            stream(epoch.seed),
            self.prices,
            imbalance_weight,
        )
        return _genes.unpadded(*last), _genes.unpadded(*best)
