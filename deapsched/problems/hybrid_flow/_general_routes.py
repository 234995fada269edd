"""The encoding that honours every rule of a hybrid shop."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from deapsched import operators as op
from deapsched._kernels import scoring
from deapsched._kernels.chance import Cooling, cooling_between, stream
from deapsched._kernels.scoring import BREACH, Timetable
from deapsched._model.measures import typical_weight
from deapsched._model.plant_fields import UNEVEN_FAMILIES
from deapsched._model.randomness import random
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.values import Ints, Names
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems import _genes
from deapsched.problems._encoding import Genes
from deapsched.problems._general.lowering import latest_end_of
from deapsched.problems._general.model import FEATURES, NONE
from deapsched.problems._general.schedule import new_schedule
from deapsched.problems._general.search import Ongoing, control_of
from deapsched.problems.hybrid_flow import _dispatch as dispatch
from deapsched.problems.hybrid_flow import _tuning as tuning
from deapsched.problems.hybrid_flow._bridging import bridges_of
from deapsched.problems.hybrid_flow._dispatch_search import Window, anneal_dispatch, new_workspace
from deapsched.problems.hybrid_flow._route_decoder import FORWARD, Routes
from deapsched.problems.hybrid_flow._route_genes import RouteGenes, listed


class GeneralRoutes(RouteGenes):
    """The six parts of `routes`, and then `workers`. It can express every plan.

    A worker counts from 1; at 0, or if not qualified, whoever ends the setup first does it.
    """

    _features = FEATURES | {UNEVEN_FAMILIES}
    holds_workers = _searches_own_terms = True

    def __init__(self, shop: Shop, objectives: Names) -> None:
        super().__init__(shop, objectives)
        self.latest, self.stages = latest_end_of(shop), shop._stages()
        self.schedule = new_schedule(self.model)
        self.agenda = dispatch.new_agenda(self.model, self.stages)
        # Families gain from travelling together if that saves setups, as if it fills batches.
        has_family_setups = "setup" in shop._features and shop.families is not None
        if has_family_setups:
            capacity = np.full(self.machine_count, self.job_count)
            self.tables = self.tables._replace(has_batches=True, capacity=capacity)

    def latest_end(self) -> float:
        return self.latest

    def task_count(self) -> int:
        return len(self.model.operations)

    @cached_property
    def reversible(self) -> bool:
        return False

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        self.decode_routes(self.routes_of(individual), timetable)

    def decode_routes(self, routes: Routes, timetable: Timetable) -> None:
        decode, style = self._pinned(dispatch.decode), routes.style[0]
        decode(self.model, self.schedule, self.agenda, routes, timetable)
        if timetable.totals[BREACH] >= self.model.impossible and self._bridging_genes.any():
            np.copyto(routes.machine, self._bridging_genes, where=self._bridging_genes > 0)
            routes.style[0] = style
            decode(self.model, self.schedule, self.agenda, routes, timetable)

    @cached_property
    def _bridging_genes(self) -> Ints:
        """`[stage, job]`: machine genes with which all jobs fit the shifts, or 0."""
        genes = np.zeros((self.stage_count, self.job_count), np.int64)
        machines, stuck_job = bridges_of(self.shop, self.model)
        if stuck_job == NONE:
            for own, machine in zip(self.model.operations, machines.tolist()):
                genes[own.stage, own.job] = [NONE, *self.stages[own.stage]].index(machine)
        return genes

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        routes = self.pinned_routes(tasks)
        job, worker = _genes.numbering(self.shop.jobs), _genes.numbering(self.shop.workers)
        placed = sorted(
            (task for task in tasks if task.machine in self.machine_numbers),
            # Of a batch, the task with the setup comes first.
            key=lambda task: (
                round(task.start, 6),
                round(task.end, 6),
                task.setup_start is None and task.worker is None,
            ),
        )
        routes.delay[:] = len(placed) + np.argsort(routes.order)
        for rank, task in enumerate(placed):
            cell = self.machine_numbers[task.machine][1], job[task.job]
            routes.delay[cell], routes.worker[cell] = rank, worker.get(task.worker, -1) + 1
        routes.order[:] = _genes.job_order(self.shop.jobs, [*placed, *tasks])
        self._calibrate(routes)
        routes.style[0] = FORWARD
        return listed(routes)

    def genes_for_list(self, order: Ints, machines: Ints) -> Genes:
        genes = super().genes_for_list(order, machines)
        if not self.model.fixed_end.any():
            return genes
        routes = self.routes_of(genes)  # Only delays make a job that is under way wait its turn.
        routes.delay[:] = np.argsort(order)
        self._calibrate(routes)
        return listed(routes)

    def _calibrate(self, routes: Routes) -> None:
        # Threads share the encoding's work space only within one kernel.
        space = new_schedule(self.model), dispatch.new_agenda(self.model, self.stages)
        dispatch.calibrate(self.model, *space, routes, self.new_timetable())

    def mutate(self, individual: Any) -> tuple[Any]:
        if self.shop.workers and random.random() < 0.1:
            op.mutUniform(individual[-1], 0, len(self.shop.workers))
            return (individual,)
        return super().mutate(individual)

    def pace(self) -> Pace:
        if self.list_search is not None:
            return self.list_search.pace()
        count = self.task_count()
        return Pace(walk=100 * self.job_count * count + 5000, epoch=1_000_000 // (count + 10) + 1)

    def search(self, individual: Any, epoch: Epoch) -> tuple[Genes, Genes]:
        if self.list_search is not None:
            return self.list_search(
                self.list_of(individual), individual, epoch, self.genes_for_list
            )
        last, goal = self.routes_of(individual), scoring.softened(self.goals[0], epoch.start)
        reads_tasks = self._own_terms.may_read_tasks
        timetable = scoring.new_timetable(self.shop, self.task_count() * reads_tasks)
        self.decode_routes(last, timetable)
        visible, window = self._window(epoch)
        state = last._replace(order=last.order[:visible])
        best = Routes._make(part.copy() for part in state)
        cooling, measures = self.cooling(goal, epoch, tuning.HOT)
        mix = self.mix(epoch.start, last)
        if (goal.terms[0].of_jobs or goal.terms[0].is_own) and self.job_count > tuning.SMALL_SHOP:
            mix = tuning.DATED_MIX
        if measures and visible < self.job_count:
            cooling = Cooling(epoch.evaluations, tuning.WINDOW_HEAT, tuning.WINDOW_HEAT)
        elif measures:
            cooling = cooling_between(
                epoch.evaluations, tuning.DATED_HOT, tuning.DATED_COLD, epoch.start, epoch.stop
            )
        control = control_of(individual, min(self.job_count, tuning.WINDOW_JOBS), goal)
        anneal_dispatch(
            self.model,
            self.tables,
            goal,
            new_workspace(self.model, self.tables, self.stages, state, timetable, window),
            state,
            best,
            control,
            cooling,
            self.unit,
            mix,
            measures,
            stream(epoch.seed),
        )
        best = best._replace(order=np.append(best.order, last.order[visible:]))
        return Ongoing(listed(last), control), listed(best)

    def _window(self, epoch: Epoch) -> tuple[int, Window]:
        """How many jobs of the order an epoch sees, and which of them it moves.

        A change early in a long plan upsets all that follows, and so is hardly ever accepted. For
        sums over jobs, the hot part of a walk therefore takes the jobs in a few at a time.
        """
        jobs, size, term = self.job_count, tuning.WINDOW_JOBS, self.goals[0].terms[0]
        is_sum = term.of_jobs and not term.is_max and not self._caps and not self._constraints
        if not is_sum or jobs < 2 * size or epoch.start >= tuning.WINDOWS_UNTIL:
            return jobs, Window()
        visible = min(jobs, int(size / 2 + jobs * epoch.stop / tuning.WINDOWS_UNTIL))
        weight = typical_weight(self.goals[0].weight) / (self.unit if term.counts else 1)
        price = tuning.BUSY_PRICE * weight * min(size, jobs - visible) / self.machine_count
        return visible, Window(max(0, visible - size), price)
