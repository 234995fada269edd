"""Runs one epoch of the load search."""

import math

import numpy as np

from deapsched._kernels import threads
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.scoring import Goal
from deapsched._model.objectives import MACHINE_TIME, MAKESPAN, SETUP_TIME
from deapsched._model.shop import Shop
from deapsched.algorithms._walk import Epoch, stretched
from deapsched.problems._alternatives import congestion
from deapsched.problems._bounds import grain
from deapsched.problems._general import dispatching
from deapsched.problems._specialist import Specialist
from deapsched.problems.parallel._loads import tuning
from deapsched.problems.parallel._loads.annealing import anneal_loads
from deapsched.problems.parallel._loads.common_queues import common_queues
from deapsched.problems.parallel._loads.estimates import Estimates, estimates_of
from deapsched.problems.parallel._loads.queues import new_queues
from deapsched.problems.parallel._tables import tables_of

_SETUPS = frozenset({"setup", "first_setup"})
_CREW = frozenset({"workers", "setup_factor", "worker_setup"})
#: Where no job or setup ever waits, loads are exact.
EXACT_LOADS = (
    Specialist(_SETUPS | {"horizon"}, (MAKESPAN, MACHINE_TIME)),
    Specialist(_SETUPS, (SETUP_TIME,)),
)
#: With workers they are estimates, good enough for the hot part of a walk on a large shop.
ESTIMATED_LOADS = tuple(Specialist(own.features | _CREW, own.objectives) for own in EXACT_LOADS)


def _copy(queues: dispatching.Queues) -> dispatching.Queues:
    return dispatching.Queues._make(part.copy() for part in queues)


def _is_coarse(costs: Estimates) -> bool:
    short, median = np.quantile(costs.work.min(axis=1), [0.1, 0.5])
    return bool(short >= max(tuning.COARSE_JOB * costs.unit, median / 2))


class LoadSearch:
    def __init__(self, shop: Shop, goal: Goal, is_staffed: bool) -> None:
        """`is_staffed` says whether the search for staffing follows, or else the general one."""
        self._goal, self._phase = goal, tuning.Phase()
        if is_staffed:
            self._phase = tuning.BEFORE_STAFFING
        elif shop.workers:
            is_large = len(shop.jobs) > tuning.LARGE_CREW_JOBS
            self._phase = tuning.LARGE_BEFORE_GENERAL if is_large else tuning.BEFORE_GENERAL
        elif goal.terms[0].is_max:
            self._phase = tuning.makespan_phase(len(shop.jobs) / len(shop.machines))
        #: The point on the cooling curve at which a search with workers takes over.
        self.handover = self._phase.handover
        setups_only = not goal.terms[0].of_machines
        waiting = 1.0 if setups_only else congestion(shop)
        self.costs = estimates_of(tables_of(shop), self._phase, waiting, setups_only=setups_only)
        #: The most moves of a walk, if that is not the general search's to say.
        self.walk: int | None = None
        if not shop.workers and goal.terms[0].is_max and _is_coarse(self.costs):
            self._phase, self.walk = tuning.COARSE, tuning.COARSE_WALK * len(shop.jobs) ** 2
            self.costs = self.costs._replace(share_of_exchanges=tuning.EXCHANGES)
        self._step = max(grain(shop), 0.05 * self.costs.unit)
        #: The most that can work on one walk together.
        self.threads = max(1, len(shop.machines) // tuning.MACHINES_PER_THREAD)

    def continued(self, epoch: Epoch) -> Epoch:
        """An epoch after the handover, on the next search's own cooling curve."""
        return stretched(epoch, 1 - (1 - self.handover) / (1 - self._phase.reheat), 1)

    def __call__(self, state: dispatching.Queues, epoch: Epoch) -> dispatching.Queues:
        """Change `state` in place, and return the best that it passed."""
        span, unit = min(1.0, self.handover), self.costs.unit
        cooling = cooling_between(
            epoch.evaluations,
            self._phase.hot * unit,
            self._phase.cold * unit,
            epoch.start / span,
            epoch.stop / span,
        )
        record = epoch.record if self.handover == math.inf else math.inf
        common, is_shared = common_queues(state.operations, state.length), epoch.threads > 1
        starts = [_copy(state) for _ in range(epoch.threads)] if is_shared else [state]

        def anneal(thread: int) -> tuple[float, dispatching.Queues]:
            own, best = starts[thread], _copy(starts[thread])
            lowest = anneal_loads(
                self.costs,
                self._goal,
                new_queues(own.operations, own.length),
                common,
                is_shared,
                best.operations,
                best.length,
                cooling,
                record,
                self._step,
                self._phase.excess_rate,
                self._phase.tolerance,
                stream(epoch.seed + thread),
            )
            return lowest, best

        return min(threads.spread(anneal, range(epoch.threads)), key=lambda found: found[0])[1]
