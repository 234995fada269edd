"""Runs one epoch of sweeps."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from deapsched._kernels import lanes, threads
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.scoring import Goal, line_timetable
from deapsched._model.measures import typical_weight
from deapsched._model.objectives import COMPLETION_TIME, TARDINESS
from deapsched._model.shop import Shop, table_or
from deapsched._model.values import Ints
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems._general.control import Control
from deapsched.problems._specialist import Specialist
from deapsched.problems._sweeps import tuning
from deapsched.problems._sweeps.annealing import JobList, anneal_sweeps, new_workspace
from deapsched.problems._sweeps.common_order import common_order
from deapsched.problems._sweeps.own_annealing import anneal_own_sweeps
from deapsched.problems._sweeps.trial import Trial

SWEEPS = Specialist(frozenset({"release"}), (COMPLETION_TIME, TARDINESS))
#: On a line, also with compiled functions: as the objective, or as constraints.
OWN_SWEEPS = replace(SWEEPS, takes_functions=True)


class Sweeps:
    def __init__(self, line: JobList) -> None:
        self.line = line

    def pace(self) -> Pace:
        jobs, line = len(self.line.times), self.line
        walk = (tuning.PARALLEL_WALK if line.in_parallel else tuning.WALK) * jobs**3
        epoch = 3 * 10**8 // (jobs * (line.machines + 10) + 500)
        team = max(1, jobs // tuning.JOBS_PER_THREAD)
        return Pace(int(walk) + 5000, epoch, reheat=tuning.REHEAT, threads=team)

    def __call__(self, jobs: Ints, control: Control, epoch: Epoch) -> Ints:
        """Change `jobs` and `control` in place, and return the best order that it passed."""
        line, heat = self.line, (tuning.HOT, tuning.COLD)
        if line.in_parallel:
            heat = tuning.PARALLEL_HOT, tuning.PARALLEL_COLD
        cooling = cooling_between(epoch.evaluations, *heat, epoch.start, epoch.stop)
        common, start = common_order(jobs), jobs.copy()
        others = [Control._make(part.copy() for part in control) for _ in range(1, epoch.threads)]

        def anneal(thread: int) -> tuple[float, Ints]:
            own, best, rng = start.copy(), start.copy(), stream(epoch.seed + thread)
            space, gauge = new_workspace(line), (control, *others)[thread]
            return self._kernel()(space, common, own, best, gauge, cooling, rng), best

        return min(threads.spread(anneal, range(epoch.threads)), key=lambda found: found[0])[1]

    def _kernel(self) -> Callable[..., float]:
        """For one thread."""
        return partial(anneal_sweeps, self.line)


class OwnSweeps(Sweeps):
    """For a line whose goal has users' compiled functions, and no caps."""

    def __init__(self, line: JobList, shop: Shop, goal: Goal, *, reads_tasks: bool) -> None:
        # Measured slopes take the place of due times and weights.
        super().__init__(line._replace(due=np.zeros_like(line.due), end_price=0.0))
        self._shop, self._goal, self._reads_tasks = shop, goal, reads_tasks

    def new_trial(self) -> Trial:
        jobs, machines = self.line.times.shape
        start = float(table_or(self._shop.release, 0, 1).min())
        timetable = line_timetable(self._shop, jobs * machines * self._reads_tasks, machines)
        ends = lanes.new_table(jobs, kind=self.line.times.dtype)
        return Trial(ends, start, timetable, np.full(jobs, -1))

    def _kernel(self) -> Callable[..., float]:
        line = self.line._replace(weight=self.line.weight.copy(), due=self.line.due.copy())
        return partial(anneal_own_sweeps, line, self._goal, self.new_trial())


def sweeps_for(
    shop: Shop, goal: Goal, *, in_parallel: bool, reads_tasks: bool = False
) -> Sweeps | None:
    """For a flow line, or identical machines. None if single precision would blur the times."""
    times, (jobs, machines) = shop.processing, shop.processing.shape
    release = table_or(shop.release, 0, jobs)
    start, unit = release.min(), float(times.mean())  # The start may be a timestamp.
    # No order ends later: on a line, a path takes one step for each job and each machine.
    span = np.ptp(release) + times.max(axis=0).sum() + times.max(axis=1).sum()
    if in_parallel:
        times, span = times[:, :1], np.ptp(release) + unit * jobs / machines + times.max()
    if not 1e-9 < span < min(1e5 * unit, 1e15):
        return None
    is_whole = not ((times % 1).any() or ((release - start) % 1).any())
    kind, is_dated = np.uint16 if is_whole and span < 2**16 else np.float32, goal.terms[0].needs_due
    # Lateness that no order can avoid is left out.
    due = (goal.due - start).clip(0, 1e16) if is_dated else np.zeros(jobs)
    line = JobList(
        np.ascontiguousarray(times, kind),
        (release - start).astype(kind),
        due.astype(np.float32),
        (goal.weight / typical_weight(goal.weight)).astype(np.float32),
        machines,
        in_parallel,
        tuning.END_PRICE / jobs if is_dated else 0.0,
        unit,
        1e-3 * unit,
        bool(np.ptp(release)),
    )
    return OwnSweeps(line, shop, goal, reads_tasks=reads_tasks) if len(goal.own) else Sweeps(line)
