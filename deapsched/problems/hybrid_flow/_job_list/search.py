"""What the list search supports, and one epoch of it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from deapsched._kernels.chance import Cooling, cooling_between, stream
from deapsched._kernels.lanes import WIDTH
from deapsched._kernels.scoring import Goal
from deapsched._model.objectives import COMPLETION_TIME, LATENESS, MAKESPAN, TARDINESS, TARDY_JOBS
from deapsched._model.plant_fields import START_FIELDS, UNEVEN_FAMILIES
from deapsched._model.values import Ints
from deapsched.algorithms._walk import Epoch, Pace, stretched
from deapsched.problems._general.control import Control
from deapsched.problems._general.model import Model, open_jobs, with_predecessors_first
from deapsched.problems._general.search import Ongoing, control_of
from deapsched.problems._representation import Genes
from deapsched.problems._specialist import Specialist
from deapsched.problems.hybrid_flow._job_list import tuning
from deapsched.problems.hybrid_flow._job_list.annealing import Window, anneal_list
from deapsched.problems.hybrid_flow._job_list.clocks import NEVER
from deapsched.problems.hybrid_flow._job_list.line import Line
from deapsched.problems.hybrid_flow._job_list.placing import new_plans
from deapsched.problems.hybrid_flow._job_list.sweeping import Choices, new_workspace

JOB_LIST = Specialist(
    START_FIELDS | {
        "release", "setup", "first_setup", "downtime", "period", "shifts", "holidays", "after",
        "skip", UNEVEN_FAMILIES,
    },
    (TARDINESS, COMPLETION_TIME, TARDY_JOBS, LATENESS, MAKESPAN),
)  # fmt: skip


class _OngoingList(Ongoing):
    """It also knows where on the cooling curve its walk began, since windows count from there."""

    began: float


class ListSearch:
    def __init__(self, line: Line, model: Model, goal: Goal) -> None:
        self.line, self._model, self._goal, self._jobs = line, model, goal, open_jobs(model)

    def pace(self) -> Pace:
        jobs, columns = self.line.jobs.shape
        sweeps = 2_000_000 // (min(jobs, 4 * tuning.WINDOW) * columns) + 1
        # The machines of a plan that is handed in are chosen anew, so little of it would last.
        return Pace(walk=tuning.WALK * jobs**3, epoch=WIDTH * sweeps, reheat=0.0)

    def __call__(
        self, order: Ints, individual: Any, epoch: Epoch, genes_for: Callable[[Ints, Ints], Genes]
    ) -> tuple[Genes, Genes]:
        """`genes_for` gets an order of all jobs, and machines as `Routes` has them."""
        began = individual.began if isinstance(individual, _OngoingList) else epoch.start
        if self.line.has_links and not isinstance(individual, _OngoingList):
            order = with_predecessors_first(self._model, order.tolist())
        is_open = np.isin(order, self._jobs)
        control = control_of(individual, len(self._jobs), self._goal)
        last, best = (
            genes_for(np.append(order[~is_open], self._jobs[own.order]), self._machine_genes(own))
            for own in self._annealed(
                self._jobs.searchsorted(order[is_open]), control, epoch, began
            )
        )
        ongoing = _OngoingList(last, control)
        ongoing.began = began
        return ongoing, best

    def _annealed(
        self, order: Ints, control: Control, epoch: Epoch, began: float
    ) -> tuple[Choices, Choices]:
        line, jobs = self.line, len(order)
        machines = np.zeros((jobs, len(line.first) - 1), np.uint16)
        last, best = Choices(order, machines), Choices(order.copy(), machines.copy())
        space = new_plans(line), new_workspace(line, self._goal), np.zeros(jobs + 1)
        cooling, window = self._course(epoch, began)
        anneal_list(line, *space, last, best, control, cooling, window, stream(epoch.seed))
        return last, best

    def _course(self, epoch: Epoch, began: float) -> tuple[Cooling, Window]:
        """A maximum has no windows, since any job may decide it."""
        jobs = len(self._jobs)
        sweeps = math.ceil(epoch.evaluations / min(WIDTH, jobs))
        own = stretched(epoch, began, 1 + 1e-9)
        sweeps_per_job = sweeps / max(own.stop - own.start, 1e-9) / jobs
        size = int(tuning.WINDOW * math.sqrt(max(1, sweeps_per_job / tuning.WINDOW_SWEEPS)))
        if jobs <= size or own.start >= tuning.WINDOW_SHARE or self._goal.terms[0].is_max:
            cooling = cooling_between(sweeps, tuning.HOT, tuning.COLD, epoch.start, epoch.stop)
            return cooling, Window(float(jobs), float(jobs), jobs, 1.0)
        cooling = cooling_between(sweeps, tuning.HOT, tuning.COLD, began, began)
        course = tuning.FIRST_FRONT * size, jobs + tuning.LAST_FRONT * size
        first, last = np.interp((own.start, own.stop), (0, tuning.WINDOW_SHARE), course).tolist()
        return cooling, Window(first, last, size, tuning.COLD / cooling.first)

    def _machine_genes(self, choices: Choices) -> Ints:
        genes = np.zeros((choices.machine.shape[1], len(self._model.time)), np.int64)
        numbers = np.where(choices.machine < NEVER, choices.machine - self.line.first[:-1] + 1, 0)
        genes[:, self._jobs[choices.order]] = numbers.T
        return genes
