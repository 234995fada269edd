"""Runs one leg of the compiled local search: picks the kernel, temperatures and work space."""

import math

import numpy as np

from deapsched._kernels import scoring
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.scoring import Goal, Timetable
from deapsched._model.shop import Shop
from deapsched._model.values import Floats, Ints
from deapsched.algorithms._walk import Leg, Pace
from deapsched.problems._bounds import grain
from deapsched.problems.parallel._decoders import decode_queues, new_floor
from deapsched.problems.parallel._estimates import estimates_of
from deapsched.problems.parallel._local_search import Pressure, Snapshot, Staffing, balance, refine
from deapsched.problems.parallel._queues import new_queues
from deapsched.problems.parallel._tables import Tables


class Annealer:
    def __init__(self, shop: Shop, tables: Tables, goal: Goal) -> None:
        self.shop, self.tables, self.goal = shop, tables, goal
        self.jobs, self.machines = shop.processing.shape
        setups_only = goal.code == scoring.SETUP_TIME and shop.horizon is None
        # Short queues leave little to average out, so there the longest one must weigh more.
        self.surcharge = min(30.0, max(4.0, 600 / self.jobs))
        nobody_waits = not shop.workers and not tables.release.any()
        by_load = goal.code <= scoring.MACHINE_TIME or setups_only
        #: The point on the cooling curve at which simulation takes over from estimates.
        self.handover, congestion = 0.0, 1.0
        if by_load and nobody_waits:
            self.handover = math.inf
        elif by_load and not tables.release.any() and self.jobs > 30:
            self.handover = 0.75 if self.jobs > 80 else 0.5
            congestion = (
                1.0 if setups_only else max(1.0, self.machines / len(shop.workers) / 1.4) ** 0.6
            )
        self.costs = estimates_of(tables, setups_only=setups_only, congestion=congestion)
        self.step = max(grain(shop), 0.05 * self.costs.unit)

    def pace(self) -> Pace:
        if self.handover == math.inf:
            return Pace(walk=20 * self.jobs**3 + 20_000, leg=100_000)
        return Pace(
            walk=20 * self.jobs**3 + 20_000,
            leg=max(500, 3_000_000 // (self.jobs + 20)),
            slow_from=self.handover,
        )

    def __call__(
        self, origin: Timetable, workers: Ints | None, leg: Leg
    ) -> tuple[Snapshot, Snapshot]:
        """The last and the best state of a leg that starts from a decoded individual.

        Without `workers`, only the queues are searched.
        """
        queues = new_queues(self.jobs, self.machines)
        tasks = origin.tasks
        sizes = np.bincount(tasks["machine"], minlength=self.machines)
        by_machine = tasks[np.argsort(tasks["machine"], kind="stable")]
        positions = np.arange(self.jobs) - (np.cumsum(sizes) - sizes)[by_machine["machine"]]
        queues.jobs[by_machine["machine"], positions] = by_machine["job"]
        queues.size[: self.machines] = sizes
        last = Snapshot(
            queues.jobs,
            queues.size[: self.machines],
            np.zeros(self.jobs, np.int64),
            np.zeros(self.jobs),
        )
        best = Snapshot._make(np.zeros_like(part) for part in last)
        unit, rng = self.costs.unit, stream(leg.seed)
        if leg.start < self.handover:
            span = min(1.0, self.handover)
            cooling = cooling_between(
                leg.evaluations, 0.75 * unit, 0.17 * unit, leg.start / span, leg.stop / span
            )
            record = leg.record if self.handover == math.inf else math.inf
            balance(
                self.costs, self.goal, queues, best, cooling, record, Pressure(self.step, 3.0), rng
            )
            return last, best
        if workers is not None:
            last.workers[:] = workers
            last.patience[:] = self._patience(origin)
        span = 1 - self.handover
        hot, cold = self._simulated_heat()
        cooling = cooling_between(
            leg.evaluations,
            hot,
            cold,
            (leg.start - self.handover) / span,
            (leg.stop - self.handover) / span,
        )
        timetable = scoring.new_timetable(self.shop, self.jobs)
        refine(
            self.tables,
            self.costs,
            self.goal,
            new_floor(self.tables),
            timetable,
            queues,
            Staffing(last.workers, last.patience, workers is not None),
            best,
            cooling,
            leg.record,
            Pressure(self.step, self.surcharge),
            rng,
        )
        return last, best

    def _simulated_heat(self) -> tuple[float, float]:
        unit = self.costs.unit
        if self.goal.code == scoring.MAKESPAN:
            hot = (0.06 if self.handover else 0.16) * (1 + self.surcharge) * unit
            return hot, hot / 6
        if self.goal.code <= scoring.SETUP_TIME:
            return (0.3 if self.handover else 0.8) * unit, 0.03 * unit
        return scoring.heat(self.goal, unit)

    def _patience(self, origin: Timetable) -> Floats:
        """The least patience that makes the queues repeat the timetable's order of setups."""
        patience = np.zeros(self.jobs)
        if self.shop.workers:
            ready, turn = [0.0] * self.machines, -1.0
            nudge = 1e-12 * self.tables.latest_end
            for job, machine, end in origin.tasks[["job", "machine", "end"]].tolist():
                turn = max(ready[machine], turn + nudge)
                patience[job], ready[machine] = turn - ready[machine], end
        return patience

    def timetable(self, state: Snapshot) -> Timetable:
        timetable = scoring.new_timetable(self.shop, self.jobs)
        decode_queues(self.tables, new_floor(self.tables), *state, timetable)
        return timetable
