"""What the two encodings of routes share: their genes, operators and first plans."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from itertools import compress, count
from operator import ne
from typing import Any

import numpy as np

from deapsched import operators as op
from deapsched._kernels import scoring
from deapsched._kernels.chance import Cooling, cooling_between
from deapsched._kernels.scoring import Goal, Timetable
from deapsched._model.objectives import MAKESPAN
from deapsched._model.randomness import random
from deapsched._model.task import Task
from deapsched._model.values import Ints
from deapsched.algorithms._walk import Epoch
from deapsched.operators._crossover import two_cuts
from deapsched.operators._reordering import mask_between, random_mask, reorder
from deapsched.problems import _bottleneck, _genes
from deapsched.problems._encoding import Genes
from deapsched.problems._general.lowering import lowered
from deapsched.problems._general.model import Model, open_jobs
from deapsched.problems.hybrid_flow import _route_decoder as decoder
from deapsched.problems.hybrid_flow import _tuning as tuning
from deapsched.problems.hybrid_flow._encodings import HybridEncoding
from deapsched.problems.hybrid_flow._first_orders import batched_orders, first_orders
from deapsched.problems.hybrid_flow._job_list.line import line_of
from deapsched.problems.hybrid_flow._job_list.search import JOB_LIST, ListSearch
from deapsched.problems.hybrid_flow._route_decoder import Routes


class RouteGenes(HybridEncoding):
    holds_workers = False

    @abstractmethod
    def decode_routes(self, routes: Routes, timetable: Timetable) -> None:
        """They may be changed where they fail, as their style is to job by job."""

    @property
    def cell_count(self) -> int:
        return self.stage_count * self.job_count

    @cached_property
    def widest_stage(self) -> int:
        return int(np.diff(self.tables.first).max())

    @cached_property
    def reversible(self) -> bool:
        """Whether the shop looks the same backwards in time."""
        return not self.tables.has_downtime and not self.tables.release.any()

    @cached_property
    def quickest(self) -> Any:
        """`[job, stage]`"""
        return np.minimum.reduceat(self.tables.processing, self.tables.first[:-1], axis=1)

    @cached_property
    def unit(self) -> float:
        return float(self.quickest.mean()) or self.latest_end() / self.cell_count

    @cached_property
    def model(self) -> Model:
        return lowered(self.shop, latest_end=self.latest_end())

    @cached_property
    def list_search(self) -> ListSearch | None:
        """For the makespan, it gains only where each job has setups of its own."""
        shop, jobs = self.shop, self.job_count
        has_job_setups = "setup" in shop._features and shop.families is None
        gains = has_job_setups or self.objectives[0] != MAKESPAN.name
        fits = jobs * self.machine_count <= tuning.LARGEST_LIST
        if not (gains and fits and self._suits(JOB_LIST)) or self._own_terms:
            return None
        if len(open_jobs(self.model)) <= tuning.SMALL_SHOP:
            return None
        by_release = self.tables.release.argsort(kind="stable").tolist()
        ends = self.timetable(self._plain(by_release, 1.0, decoder.JOB_BY_JOB)).completion
        line = line_of(shop, self.model, self.goals[0], float(ends.max()))
        return None if line is None else ListSearch(line, self.model, self.goals[0])

    @property
    def _leaves_only_polishing(self) -> bool:
        return self.list_search is not None

    def list_of(self, individual: Any) -> Ints:
        """Its jobs as they enter. Stage by stage, those behind a link let others pass."""
        routes = self.routes_of(individual)
        if "after" not in self.shop._features or routes.style[0] == decoder.JOB_BY_JOB:
            return routes.order
        tasks, start = self.timetable(individual).tasks, np.full(self.job_count, np.inf)
        np.minimum.at(start, tasks["job"], tasks["start"])
        return routes.order[start[routes.order].argsort(kind="stable")]

    def genes_for_list(self, order: Ints, machines: Ints) -> Genes:
        """Those that book the jobs in turn, on these machines."""
        genes = self._plain(order.tolist(), 1.0, decoder.JOB_BY_JOB)
        return [genes[0], machines.ravel().tolist(), *genes[2:]]

    def _plain(self, order: list[int], work_weight: float, style: int) -> Genes:
        size = self.cell_count
        return [
            order,
            [0] * size,
            [0] * size,
            [0.0] * size,
            [work_weight] * self.stage_count,
            [style],
            *[[0] * size] * self.holds_workers,
        ]

    def random_genes(self) -> Genes:
        return self._plain(_genes.shuffled(self.job_count), 1.0, decoder.FORWARD)

    def genes_in_order(self, order: list[int]) -> Genes:
        return self._plain(order, 0.0, decoder.FORWARD)

    def good_genes(self) -> Genes:
        style = decoder.FORWARD
        if self.reversible and self.objectives[0] == MAKESPAN.name and random.random() < 0.5:
            style = decoder.BACKWARD
        order = _genes.promising_order(self.shop, self.objectives[0])
        if self.job_count <= tuning.SMALL_SHOP:
            return self._plain(order, 3.0, style)
        orders = first_orders(self.tables, self.goals[0], self.quickest.sum(axis=1), order)
        styles = self._styles_for(order, style)
        if _bottleneck.suits(self):
            orders += batched_orders(self.tables, [self._bottleneck_order])
        return self._best_of(orders, styles)

    @cached_property
    def _bottleneck_order(self) -> list[int]:
        styles: list[int] = []

        def genes_for(order: list[int]) -> Genes:
            styles[:] = styles or self._styles_for(order, decoder.FORWARD)[-1:]
            return self._best_of(batched_orders(self.tables, [order]), styles)

        return _bottleneck.best_order(self, genes_for)

    def _styles_for(self, order: list[int], style: int) -> list[int]:
        trial = self.routes_of(self._plain(order, 3.0, style))
        self.decode_routes(trial, self.new_timetable())
        if trial.style[0] == decoder.JOB_BY_JOB:  # The other style is slow to fail.
            return [decoder.JOB_BY_JOB]
        if self.tables.has_limits and self.widest_stage == 1:
            return [decoder.JOB_BY_JOB, style]  # It is the quicker to search, so it wins ties.
        return [style]

    def _best_of(self, orders: list[list[int]], styles: list[int]) -> Genes:
        options = [self._plain(list(own), 3.0, way) for way in styles for own in orders]
        return min(options, key=self.evaluate) if len(options) > 1 else options[0]

    def routes_of(self, individual: Any) -> Routes:
        layout = "job order, machines, batching, delay, work_weight, style"
        layout += ", workers" * self.holds_workers
        parts = _genes.parts(individual, 6 + self.holds_workers, layout)
        order, machines, batching, delay, work_weight, style, *workers = parts
        size, shape = self.cell_count, (self.stage_count, self.job_count)
        most = decoder.MOST_DELAY * self.latest
        routes = Routes(
            _genes.permutation(order, self.job_count),
            _genes.whole(machines, size, self.widest_stage + 1, "the machine string").reshape(
                shape
            ),
            _genes.whole(batching, size, 3, "the batching string").reshape(shape),
            _genes.reals(delay, size, "the delay genes", -most, most).reshape(shape),
            _genes.reals(
                work_weight, self.stage_count, "the work_weight genes", 0, decoder.MOST_WORK_WEIGHT
            ),
            _genes.whole(style, 1, 3, "the style"),
            _genes.whole(workers[0], size, len(self.shop.workers) + 1, "the worker string").reshape(
                shape
            )
            if workers
            else np.zeros((self.stage_count, 0), np.int64),
        )
        if routes.style[0] == decoder.BACKWARD and not self.reversible:
            routes.style[0] = decoder.FORWARD
        return routes

    def pinned_routes(self, tasks: Sequence[Task]) -> Routes:
        """The tasks' first order, machines and batches."""
        routes = self.routes_of(self._plain(self.orders_of(tasks)[0], 1.0, decoder.FORWARD))
        job, machine = _genes.numbering(self.shop.jobs), self.machine_numbers
        batches = set()
        for task in _genes.by_start(task for task in tasks if task.machine in machine):
            number, stage = machine[task.machine]
            batch = number, round(task.start, 6), self.tables.family[job[task.job]]
            routes.machine[stage, job[task.job]] = number - self.tables.first[stage] + 1
            routes.batching[stage, job[task.job]] = (
                decoder.HOLD if batch in batches else decoder.APART
            )
            batches.add(batch)
        return routes

    def mate(self, ind1: Any, ind2: Any) -> tuple[Any, Any]:
        """Each job's genes at all stages come from one parent."""
        reorder(ind1[0], ind2[0], mask_between(self.job_count, *two_cuts(self.job_count)))
        mask = random_mask(self.job_count, 0.5) * self.stage_count
        for part in (1, 2, 3, 6)[: 3 + self.holds_workers]:
            if ind1[part] != ind2[part]:
                first, second = ind1[part], ind2[part]
                # Most genes are 0 in both, so it is quicker to look for those that differ.
                for cell in [*compress(count(), map(ne, first, second))]:
                    if mask[cell]:
                        first[cell], second[cell] = second[cell], first[cell]
        return ind1, ind2

    def mutate(self, individual: Any) -> tuple[Any]:
        (part,) = random.choices(range(4), (5, 2, self.tables.has_batches, 1))
        if part == 0:
            op.mutShift(individual[0])
        elif part == 3:
            delay = random.choice((0.0, random.uniform(-2, 2) * self.unit))
            individual[3][random.randrange(self.cell_count)] = delay
        else:
            op.mutUniform(individual[part], 0, self.widest_stage if part == 1 else 2)
        return (individual,)

    def cooling(self, goal: Goal, epoch: Epoch, makespan_heat: float) -> tuple[Cooling, bool]:
        """The epoch's temperatures, and whether they are in stiffnesses, which must be measured."""
        heat, term = scoring.heat(goal, self.unit), goal.terms[0]
        measures = bool(term.of_jobs and not (term.is_max or term.counts or self._caps))
        measures = measures or bool(term.is_own)
        if measures:
            heat = tuning.SUM_HOT, tuning.SUM_COLD
        elif self.objectives[0] == MAKESPAN.name and not self._caps:
            heat = makespan_heat * self.unit, makespan_heat * self.unit / tuning.COOLING
        return cooling_between(epoch.evaluations, *heat, epoch.start, epoch.stop), measures

    def mix(self, coldness: float, routes: Routes) -> tuning.MoveMix:
        """While it is hot, large shops move whole families, or they would only scatter."""
        if self.job_count <= tuning.SMALL_SHOP:
            return tuning.SMALL_MIX
        if routes.style[0] == decoder.JOB_BY_JOB:
            return tuning.JOB_BY_JOB_MIX
        mix, more = tuning.MIX, tuning.COLD_SINGLES * max(0.0, 2 * coldness - 1)
        return mix._replace(
            joins=mix.joins + more / 2,
            single=mix.single + more,
            single_choices=mix.single_choices + more,
        )


def listed(routes: Routes) -> Genes:
    return [part.ravel().tolist() for part in routes if part.size]
