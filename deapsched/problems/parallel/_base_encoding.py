"""What a parallel shop's encodings share: the builder's tables, and the choice of a search."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from deapsched._kernels.packing import packed_parts
from deapsched._kernels.scoring import Timetable
from deapsched._model.individual import Individual
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.values import Ints, Names
from deapsched.algorithms._walk import Epoch, Pace, stretched
from deapsched.problems import _genes
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._general.dispatching import Queues, calibrate, decode_queues
from deapsched.problems._general.lowering import PLANT_RULES, latest_end_of, lowered
from deapsched.problems._general.model import FEATURES, has_one_calendar
from deapsched.problems._general.schedule import new_schedule
from deapsched.problems._general.search import GeneralSearch, Ongoing, control_of, queues_of
from deapsched.problems._sweeps.search import SWEEPS, Sweeps, sweeps_for
from deapsched.problems.parallel import _decoders, _scoring
from deapsched.problems.parallel._decoders import decode_order
from deapsched.problems.parallel._loads import tuning
from deapsched.problems.parallel._loads.search import ESTIMATED_LOADS, EXACT_LOADS, LoadSearch
from deapsched.problems.parallel._sharing.search import SHARING, SharingSearch
from deapsched.problems.parallel._staffing import STAFFING, search_staffing
from deapsched.problems.parallel._tables import tables_of


class ParallelEncoding(Encoding):
    _features = FEATURES
    rule = _decoders.EARLIEST_END
    holds_workers = False

    def __init__(self, shop: Shop, objectives: Names) -> None:
        super().__init__(shop, objectives)
        is_plant = shop._features & PLANT_RULES
        self._latest_end = latest_end_of(shop) if is_plant else tables_of(shop).latest_end
        self.model = lowered(shop, latest_end=self._latest_end)
        #: The jobs that are not fixed, by the number of their operation.
        self.open_jobs = self.model.operations["job"]
        self.schedule, self.turn = new_schedule(self.model), np.zeros(self.machine_count)
        self.free_choice = np.zeros(self.job_count, np.int64)

    def latest_end(self) -> float:
        return self._latest_end

    def task_count(self) -> int:
        return len(self.open_jobs)

    @cached_property
    def general(self) -> GeneralSearch:
        return GeneralSearch(self.shop, self.model, self.goals[0])

    @cached_property
    def loads(self) -> LoadSearch | None:
        declared = ESTIMATED_LOADS if self.job_count > tuning.CREW_JOBS else EXACT_LOADS
        if not any(map(self._suits, declared)):
            return None
        return LoadSearch(self.shop, self.goals[0], self.is_staffed)

    @cached_property
    def is_staffed(self) -> bool:
        """Whether walks end in the search for staffing."""
        is_large_crew = bool(self.shop.workers) and self.task_count() > tuning.CREW_JOBS
        suits = self.holds_workers and self._suits(STAFFING) and has_one_calendar(self.model)
        # Downtime before even the least work could be done will lie within every plan.
        least = self.model.time[self.open_jobs].min(axis=1).sum() / self.machine_count
        return is_large_crew and suits and not (self.model.downtime[:, 0] < least).any()

    @cached_property
    def sharing(self) -> SharingSearch | None:
        return SharingSearch(self.shop) if self._suits(SHARING) else None

    @cached_property
    def sweeps(self) -> Sweeps | None:
        times = self.shop.processing
        suits = self._suits(SWEEPS) and (times == times[:, :1]).all()
        return sweeps_for(self.shop, self.goals[0], in_parallel=True) if suits else None

    def lp_rounding(self) -> Individual:
        """An individual in which each job goes where the linear relaxation prices it lowest."""
        SHARING.require(self.shop, self.objectives[0], "LP rounding")
        machines = (self.sharing or SharingSearch(self.shop)).rounded().tolist()
        places = zip(self.shop.jobs, machines)
        tasks = [Task(job=job, machine=self.shop.machines[m], start=0, end=0) for job, m in places]
        return self.wrap(self.genes_of(tasks))

    def good_genes(self) -> Genes:
        return super().good_genes() if self.sharing is None else list(self.lp_rounding())

    def pace(self) -> Pace:
        if (specialist := self.sharing or self.sweeps) is not None:
            return specialist.pace()
        pace = self.general.pace()
        if self.is_staffed:
            walk = tuning.STAFFED_WALK * self.task_count() ** 2
            pace = Pace(walk, pace.epoch, tuning.BEFORE_STAFFING.handover)
        if self.loads is None:
            return pace
        pace = pace._replace(slow_from=self.loads.handover, threads=self.loads.threads)
        pace = pace._replace(walk=min(pace.walk, self.loads.walk or pace.walk))
        is_quick = self.is_staffed or self.loads.handover == math.inf
        return pace._replace(epoch=100_000) if is_quick else pace

    @cached_property
    def _scorer(self) -> _scoring.Scorer | None:
        return _scoring.scorer_for(self.shop) if self.rule == _decoders.EARLIEST_END else None

    def _scores_strings(self, strings: Any, count: int, timetable: Timetable) -> bool:
        scorer = self._scorer
        genes = None if scorer is None else packed_parts(strings, [self.job_count] * count)
        return genes is not None and self._pinned(_scoring.score)(scorer, genes, timetable)

    def dispatch(self, order: Ints, machines: Ints, workers: Ints, timetable: Timetable) -> None:
        horizon, order = self.goals[0].horizon, np.ascontiguousarray(order)
        self._pinned(decode_order)(
            self.model, self.schedule, order, machines, workers, self.rule, horizon, timetable
        )

    def search_queues(
        self,
        individual: Any,
        epoch: Epoch,
        genes_from: Callable[[Queues], Genes],
        workers: Ints | None,
    ) -> tuple[Genes, Genes]:
        """Without `workers`, only the queues are searched."""
        tasks = self.timetable(individual).tasks
        if self.sharing is not None:
            home, jobs = tasks["machine"][tasks["job"].argsort()], np.arange(self.job_count)
            found = self.sharing(home, epoch)
            last, lowest = (queues_of(own, jobs, self.machine_count) for own in (home, found))
            return genes_from(last), genes_from(lowest)
        if self.sweeps is not None:
            order = tasks["job"][np.lexsort((tasks["end"], tasks["start"]))]
            control = control_of(individual, self.job_count, self.goals[0])
            found = self.sweeps(order, control, epoch)
            last, lowest = self._listed(order), self._listed(found)
            return Ongoing(genes_from(last), control), genes_from(lowest)
        queues = self.queues_of(tasks["machine"], tasks["job"])
        if self.loads is not None and epoch.start < self.loads.handover:
            best = self.loads(queues, epoch)
            return genes_from(queues), genes_from(best)
        handover = tuning.BEFORE_STAFFING.handover if self.is_staffed else 0.0
        if self.is_staffed and epoch.start >= handover:
            last_part, calendar = stretched(epoch, handover, 1), self.shop._calendar(0)
            if staffed := search_staffing(self.model, calendar, tasks, last_part):
                return staffed
        elif self.loads is not None:
            epoch = self.loads.continued(epoch)
        if workers is not None and self.general.is_coupled:
            queues.worker[:] = workers[self.open_jobs] - 1
            calibrate(self.model, self.schedule, queues, tasks)
        best, control = self.general.on_queues(
            queues,
            individual,
            epoch,
            searches_staffing=workers is not None,
            is_estimated=epoch.start < handover,
        )
        return Ongoing(genes_from(queues), control), genes_from(best)

    def queues_of(self, machines: Ints, jobs: Ints) -> Queues:
        """Each job in turn joins the queue of its entry in `machines`, unless it is fixed."""
        first = self.model.first_operation
        is_open = first[jobs] < first[jobs + 1]
        return queues_of(machines[is_open], first[jobs[is_open]], self.machine_count)

    def decode_queues(self, queues: Queues, timetable: Timetable) -> None:
        """If they wait for each other, some jobs are put off."""
        if self._pinned(decode_queues)(self.model, self.schedule, queues, self.turn, timetable):
            return
        positions, machines = np.nonzero(np.arange(len(self.open_jobs))[:, None] < queues.length)
        jobs, chosen = (
            self.open_jobs[queues.operations[machines, positions]],
            self.free_choice.copy(),
        )
        chosen[jobs] = machines + 1
        self.dispatch(jobs, chosen, self.free_choice, timetable)
        ordered = self.queues_of(timetable.tasks["machine"], timetable.tasks["job"])
        queues.operations[:] = ordered.operations
        decode_queues(self.model, self.schedule, queues, self.turn, timetable)

    @cached_property
    def fixed_jobs(self) -> list[int]:
        return np.setdiff1d(np.arange(self.job_count), self.open_jobs).tolist()

    def _listed(self, order: Ints) -> Queues:
        """The queues if each job in turn takes the machine that ends it first."""
        self.dispatch(order, self.free_choice, self.free_choice, timetable := self.new_timetable())
        return queues_of(timetable.tasks["machine"], order, self.machine_count)

    def strings_of(self, tasks: Sequence[Task]) -> Genes:
        job, machine, worker = map(
            _genes.numbering, (self.shop.jobs, self.shop.machines, self.shop.workers)
        )
        machines, workers = [0] * self.job_count, [0] * self.job_count
        for task in tasks:
            machines[job[task.job]] = machine.get(task.machine, -1) + 1
            workers[job[task.job]] = worker.get(task.worker, -1) + 1
        return [_genes.job_order(self.shop.jobs, _genes.by_start(tasks)), machines, workers]
