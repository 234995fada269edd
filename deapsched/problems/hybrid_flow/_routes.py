"""The encoding that `memetic` searches."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from deapsched._errors import InputError
from deapsched._files.limits import LARGEST_NUMBER
from deapsched._kernels import scoring, threads
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.packing import MISFITS, joined_array, real_array
from deapsched._kernels.scoring import Timetable
from deapsched._model.individual import Individual
from deapsched._model.objectives import MAKESPAN
from deapsched._model.own_functions import OwnFunction
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.values import Floats, Names
from deapsched.algorithms._run import Run, spending
from deapsched.algorithms._walk import Epoch, Pace, stretched
from deapsched.problems import _genes
from deapsched.problems._bounds import grain
from deapsched.problems._encoding import Genes
from deapsched.problems._general.search import Ongoing, control_of
from deapsched.problems._paths.graph import Graph
from deapsched.problems._paths.search import search_paths
from deapsched.problems._reinsertion.walks import is_able
from deapsched.problems._specialist import Specialist
from deapsched.problems.hybrid_flow import _route_decoder as decoder
from deapsched.problems.hybrid_flow import _tuning as tuning
from deapsched.problems.hybrid_flow._batches import new_workspace
from deapsched.problems.hybrid_flow._encodings import HybridEncoding
from deapsched.problems.hybrid_flow._identical import BITS, Classic, anneal_order, classic_of
from deapsched.problems.hybrid_flow._local_search import anneal_routes
from deapsched.problems.hybrid_flow._no_wait.distances import MOST_JOBS, is_no_wait_line
from deapsched.problems.hybrid_flow._no_wait.search import (
    LAST_MACHINE,
    TOUR,
    LastMachineSearch,
    TourSearch,
)
from deapsched.problems.hybrid_flow._paths import (
    LONGEST_PATHS,
    arrangement_of,
    graph_for,
    ranked_routes,
)
from deapsched.problems.hybrid_flow._resuming import new_accepted
from deapsched.problems.hybrid_flow._rolling import ROLLING_HORIZON, rolled, window_size
from deapsched.problems.hybrid_flow._route_decoder import Routes
from deapsched.problems.hybrid_flow._route_genes import RouteGenes, listed
from deapsched.problems.hybrid_flow._scoring import score

IDENTICAL_MACHINES = Specialist(frozenset({"horizon"}), (MAKESPAN,))


class RouteEncoding(RouteGenes):
    """`[order, machines, batching, delay, work_weight, style]`. It can express every plan.

    Whatever the genes, the plan keeps the waiting limits. docs/problems.md describes the parts.
    """

    _is_specialist = True
    components = (*HybridEncoding.components, "tour_search")

    @classmethod
    def _serves(cls, shop: Shop, objectives: Names) -> bool:
        has_own = any(isinstance(name, OwnFunction) for name in objectives)
        return super()._serves(shop, objectives) and not has_own

    @cached_property
    def uniform(self) -> bool:
        """Whether it only matters when a machine is free, not which it is."""
        slowest = np.maximum.reduceat(self.tables.processing, self.tables.first[:-1], axis=1)
        return (
            bool((slowest == self.quickest).all())
            and not self.tables.has_batches
            and not self.tables.has_downtime
        )

    @cached_property
    def classic(self) -> Classic | None:
        """The shop in whole numbers, if the faster search on the job order applies."""
        is_plain = self._suits(IDENTICAL_MACHINES) and self.uniform and self.quickest.all()
        step = grain(self.shop) if is_plain else 0
        if not step or self.latest / step > 2 ** (61 - BITS):
            return None
        return classic_of(self.quickest, np.diff(self.tables.first), step)

    @cached_property
    def graph(self) -> Graph | None:
        suits = self._suits(LONGEST_PATHS) and self.job_count > tuning.SMALL_SHOP
        return graph_for(self.tables) if suits and self.quickest.all() else None

    @cached_property
    def no_wait(self) -> TourSearch | LastMachineSearch | None:
        if is_no_wait_line(self.tables) and self._suits(TOUR):
            return TourSearch(self.tables)
        if is_no_wait_line(self.tables) and self._suits(LAST_MACHINE) and self._has_small_sums:
            return LastMachineSearch(self.shop, self.tables, self.goals[0], self.latest_end())
        return None

    @property
    def _has_small_sums(self) -> bool:
        """Whether times that add up may stand in a shop of their own."""
        return self.latest_end() < LARGEST_NUMBER

    def tour_search(self, evaluations: int | None = None) -> Individual:
        """An individual for a no-wait line: an assignment, patched into a tour and annealed."""
        self._require_tour()
        return self.improve(self.construct(), evaluations)[0]

    def _require_tour(self) -> None:
        TOUR.require(self.shop, self.objectives[0], "the tour search")
        if self.no_wait is None:
            raise InputError(
                "the tour search needs one machine a stage, waiting limits of 0, times above 0, "
                f"and 2 to {MOST_JOBS} jobs (fewer on over 48 stages). Choose another."
            )

    def good_genes(self) -> Genes:
        if isinstance(self.no_wait, TourSearch):
            return self._plain(list(self.no_wait.patched), 0.0, decoder.JOB_BY_JOB)
        return super().good_genes()

    def _openings(self, run: Run) -> Iterator[Genes | Plan]:
        size = window_size(self.shop, run)
        is_quick = self.no_wait or self.classic or self.list_search
        if size is None or is_quick or not self._suits(ROLLING_HORIZON):
            return
        goal = self.goals[0]
        is_sum = goal.terms[0].of_jobs and not goal.terms[0].is_max
        # Where the reinsertion search follows, a walk on the whole shop gives it the better start.
        is_reinserted = is_sum and "max_wait" not in self.shop._features and is_able(self.shop)
        if is_reinserted or not self._has_small_sums:
            return
        yield (genes := self.good_genes())
        # With few late jobs, the whole shop's search gains more from batching across windows.
        late_share = (self.timetable(genes).completion > goal.due).mean()
        if goal.terms[0].only_late and late_share < tuning.ROLLING_LATE_SHARE:
            return
        with spending(run, tuning.ROLLING_SHARE) as part:
            tasks = rolled(self.shop, genes[0], size, self._search_window, part)
        if tasks:
            yield Plan(tasks=tuple(tasks))

    def _search_window(self, shop: Shop, run: Run) -> Sequence[Task]:
        own = RouteEncoding(shop, self.objectives)
        start = own.wrap(own._plain(list(range(own.job_count)), 3.0, decoder.FORWARD))
        walks = threads.count() if run.max_evaluations is None else 1
        return own.decode(own._walked(start, tuning.WINDOW_START, run, walks)).tasks

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        self.decode_routes(self.routes_of(individual), timetable)

    def _scores(self, individual: Any, timetable: Timetable) -> bool:
        try:
            if list(map(len, individual)) != self._sizes:
                return False
            order, machines, batching, delay, work_weight, style = individual
            whole = joined_array((order, machines, batching, style))
            zeros, no_delay = self._no_delay  # As most individuals have, and packing is slow.
            delay = no_delay if type(delay) is list and delay == zeros else real_array(delay)
            work_weight = real_array(work_weight)
        except MISFITS:
            return False
        return self._pinned(score)(
            self.tables,
            self.space,
            self._spare_routes,
            whole,
            delay,
            work_weight,
            self.widest_stage,
            self.reversible,
            self.latest,
            timetable,
        )

    @cached_property
    def _spare_routes(self) -> Routes:
        return self.routes_of(self.genes_in_order(list(range(self.job_count))))

    @cached_property
    def _no_delay(self) -> tuple[list[float], Floats]:
        zeros = self._plain([], 0.0, decoder.FORWARD)[3]
        return zeros, real_array(zeros)

    @cached_property
    def _sizes(self) -> list[int]:
        return list(map(len, listed(self._spare_routes)))

    def decode_routes(self, routes: Routes, timetable: Timetable) -> None:
        self._pinned(decoder.decode)(self.tables, self.space, routes, self.latest, timetable)

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        routes = self.pinned_routes(tasks)
        routes.delay[:] = np.argsort(self.orders_of(tasks), axis=1)
        decoder.calibrate(self.tables, self.space, routes)
        return listed(routes)

    def pace(self) -> Pace:
        if self.list_search is not None:
            return self.list_search.pace()
        if self.no_wait is not None:
            return self.no_wait.pace()
        if self.classic is not None and self.job_count > tuning.SMALL_SHOP:
            return Pace(
                walk=300 * self.job_count**2 * self.stage_count,
                epoch=10_000_000 // self.task_count() + 1,
                slow_from=tuning.HANDOVER,
            )
        return Pace(
            walk=100 * self.job_count**2 * self.stage_count + 5000,
            epoch=2_000_000 // (self.task_count() + 10) + 1,
        )

    def search(self, individual: Any, epoch: Epoch) -> tuple[Genes, Genes]:
        if self.list_search is not None:
            return self.list_search(
                self.list_of(individual), individual, epoch, self.genes_for_list
            )
        if self.no_wait is not None:
            order = _genes.permutation(individual[0], self.job_count)
            *orders, control = self.no_wait(order, individual, epoch)
            genes, found = (self._plain(own.tolist(), 0.0, decoder.JOB_BY_JOB) for own in orders)
            return genes if control is None else Ongoing(genes, control), found
        last, goal = self.routes_of(individual), scoring.softened(self.goals[0], epoch.start)
        if self.classic is not None and epoch.start < (
            tuning.HANDOVER if self.job_count > tuning.SMALL_SHOP else 0.5
        ):
            return self._search_order(self.classic, last, stretched(epoch, 0, tuning.HANDOVER))
        if self.graph is not None and epoch.start >= tuning.HANDOVER:
            return self._search_paths(self.graph, individual, epoch)
        space, timetable = new_workspace(self.tables), scoring.new_timetable(self.shop, 0)
        decoder.decode(self.tables, space, last, self.latest, timetable)
        best, trial = (Routes._make(part.copy() for part in last) for _ in range(2))
        is_smooth = self.uniform and last.style[0] != decoder.JOB_BY_JOB
        cooling, measures = self.cooling(
            goal, epoch, tuning.UNIFORM_HOT if is_smooth else tuning.HOT
        )
        control = control_of(individual, self.job_count, goal)
        anneal_routes(
            self.tables,
            goal,
            space,
            timetable,
            last,
            best,
            trial,
            new_accepted(self.tables),
            control,
            cooling,
            self.unit,
            self.mix(epoch.start, last),
            measures,
            stream(epoch.seed),
        )
        return Ongoing(listed(last), control), listed(best)

    def _search_paths(self, graph: Graph, individual: Any, epoch: Epoch) -> tuple[Genes, Genes]:
        plan = arrangement_of(self.tables, self.timetable(individual).tasks)
        best = search_paths(
            graph, plan, tuning.PATHS, stretched(epoch, tuning.HANDOVER, 1), tuning.SWEEP_COST
        )
        last, found = (ranked_routes(self.tables, own) for own in (plan, best))
        for routes in (last, found):
            decoder.calibrate(self.tables, self.space, routes)
        return listed(last), listed(found)

    def _search_order(self, classic: Classic, origin: Routes, epoch: Epoch) -> tuple[Genes, Genes]:
        order, style = origin.order, origin.style
        best, best_style = order.copy(), style.copy()
        cooling = cooling_between(
            epoch.evaluations,
            tuning.ORDER_HOT * self.unit,
            tuning.ORDER_COLD * self.unit,
            epoch.start,
            epoch.stop,
        )
        space = np.zeros((6, self.job_count), np.int64)
        anneal_order(
            classic, order, style, best, best_style, space, cooling, self.unit, stream(epoch.seed)
        )
        return self._plain(order.tolist(), 1.0, int(style[0])), self._plain(
            best.tolist(), 1.0, int(best_style[0])
        )
