"""Runs one epoch of the general search: sets up its work space, scale and temperatures."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from deapsched._kernels import scoring
from deapsched._kernels.chance import Cooling, cooling_between, stream
from deapsched._kernels.scoring import Goal
from deapsched._model.measures import typical_weight
from deapsched._model.shop import Shop
from deapsched._model.values import Ints
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems._alternatives import congestion, machine_lottery, typical_difference
from deapsched.problems._bounds import grain
from deapsched.problems._general import queue_search, queue_state, sequence_search, tuning
from deapsched.problems._general.control import Control, new_control
from deapsched.problems._general.dispatching import Queues, Sequence, measured_congestion
from deapsched.problems._general.link_conflicts import new_conflicts
from deapsched.problems._general.model import NONE, Model, begin_of, has_one_calendar
from deapsched.problems._general.prices import Scale
from deapsched.problems._general.queue_guesses import Guess
from deapsched.problems._general.queue_moves import new_current
from deapsched.problems._general.schedule import Schedule, new_schedule
from deapsched.problems._plant.urgency import urgency_of


class Ongoing(list[Any]):
    """The genes at which a walk stands, with what it has learnt about temperature and prices."""

    def __init__(self, genes: list[Any], control: Control) -> None:
        super().__init__(genes)
        self.control = control


def control_of(individual: Any, jobs: int, goal: Goal) -> Control:
    """A copy of what the walk has learnt so far."""
    if isinstance(individual, Ongoing):
        return Control._make(part.copy() for part in individual.control)
    return new_control(jobs, len(goal.terms), len(goal.own))


def queues_of(machines: Ints, operations: Ints, machine_count: int) -> Queues:
    """Each of `operations` in turn joins the queue of its entry in `machines`."""
    length = np.bincount(machines, minlength=machine_count)
    table = np.zeros((machine_count, len(operations) + 1), np.int64)
    table[np.arange(table.shape[1]) < length[:, None]] = operations[machines.argsort(kind="stable")]
    return Queues(table, length, np.full(len(operations), NONE), np.zeros(len(operations)))


class GeneralSearch:
    """The search that supports every feature and objective that the builder does."""

    def __init__(self, shop: Shop, model: Model, goal: Goal) -> None:
        self._shop, self._model, self._goal = shop, model, goal
        self._is_one_stage, self._machines = model.stages == 1, len(shop.machines)
        #: Those that are not fixed to their end.
        self._jobs = max(1, int(model.operations["is_last"].sum()))
        term = goal.terms[0]
        self._is_sum = bool((term.of_jobs and not term.is_max) or term.is_own)
        self.is_coupled = bool(shop.workers) or model.has_links

    @cached_property
    def _regret(self) -> Any:
        """`[operation, machine]`: the time beyond that on the job's quickest machine."""
        times = self._model.time[self._model.operations["job"]]
        return times - times.min(axis=1, keepdims=True)

    @cached_property
    def scale(self) -> Scale:
        model = self._model
        quickest = model.time[model.operations["job"], model.modes[model.operations["first_mode"]]]
        unit = 0.0
        if self._is_one_stage:
            unit = typical_difference(self._regret, model.setup, model.impossible)
        unit = unit or 0.2 * float(quickest.mean()) or model.impossible / self._jobs / 20
        # Short queues leave little to average out, so there the longest one must weigh more.
        background = min(0.14, max(0.033, self._jobs / 600)) if self._is_one_stage else 0.1
        least = (
            tuning.TARDY_STIFFNESS * typical_weight(self._goal.weight) * self._goal.terms[0].counts
        )
        return Scale(
            unit,
            max(grain(self._shop), 0.05 * unit),
            background,
            float(least),
            begin_of(model),
        )

    @cached_property
    def _lottery(self) -> Ints:
        term, regret = self._goal.terms[0], self._regret
        if term.is_own:  # It may well favour slow machines.
            unit, even = self.scale.unit, np.where(np.isinf(regret), np.inf, 0)
            return np.hstack([machine_lottery(own, unit) for own in (regret, regret, even)])
        if len(self._goal.terms) == 1 and not (term.of_jobs or term.of_machines):
            regret = np.where(np.isinf(regret), np.inf, 0)  # Only setups count, not speeds.
        return machine_lottery(regret, self.scale.unit)

    def pace(self) -> Pace:
        jobs, operations = self._jobs, len(self._model.operations)
        if not self._is_one_stage:
            return Pace(
                walk=30 * jobs * operations + 5000, epoch=2_000_000 // (operations + 10) + 1
            )
        epoch = max(2000, (5_000_000 if self.is_coupled else 20_000_000) // (jobs + 50))
        # Estimates know links and calendars too roughly to take up a good plan.
        is_rough = self._model.has_links or self._model.has_calendars
        reheat = max(0.5, self._estimates_until * is_rough)
        walk = tuning.SUM_WALK if self._is_sum else tuning.WALK
        return Pace(int(walk * jobs**3) + 20_000, epoch, self._estimates_until or math.inf, reheat)

    def on_queues(
        self,
        queues: Queues,
        individual: Any,
        epoch: Epoch,
        *,
        searches_staffing: bool = False,
        is_estimated: bool = False,
    ) -> tuple[Queues, Control]:
        """Change `queues` in place; return the best that it passed, and the walk's control."""
        schedule, is_estimated = (
            new_schedule(self._model),
            is_estimated or epoch.start < self._estimates_until,
        )
        is_coupled = self.is_coupled and not is_estimated
        link_price = tuning.LINK_PRICE if self._goal.terms[0].of_jobs else tuning.ENDS_LINK_PRICE
        timetable, guess = self._new_timetable(), self._new_timetable()
        space = queue_state.Workspace(
            schedule,
            schedule.bookings.copy(),
            new_current(self._jobs, self._machines),
            np.zeros(self._machines),
            timetable,
            self._lottery,
            is_coupled,
            searches_staffing and is_coupled,
            bool(self._shop._features & {"release", "after"}),
            link_price * (is_estimated and self._model.has_links),
            new_conflicts(self._model, self._link_margin),
            Guess(guess if is_coupled else timetable, guess.tasks.copy()),
        )
        best, control = (
            Queues._make(part.copy() for part in queues),
            control_of(individual, self._jobs, self._goal),
        )
        if is_estimated:
            queues.worker[:], queues.delay[:] = NONE, 0
        cooling = self.cooling(epoch, tuning.HOT, tuning.COLD)
        if self._is_sum and "setup" in self._shop._features:
            hot = tuning.LINKED_HOT if self._model.has_links else tuning.SETUPS_HOT
            cooling = self.cooling(epoch, hot, tuning.SETUPS_COLD)
        model = self._model
        if is_estimated:
            model = self._congested(queues, schedule, control)._replace(operations=self._urgent)
        queue_search.anneal_queues(
            model,
            self._goal,
            space,
            queues,
            best,
            control,
            cooling,
            self.scale_at(epoch, control),
            math.inf if is_estimated else epoch.record,
            stream(epoch.seed),
        )
        return best, control

    def _new_timetable(self) -> scoring.Timetable:
        """Only own terms need the tasks."""
        return scoring.new_timetable(
            self._shop, len(self._model.operations) * bool(len(self._goal.own))
        )

    def scale_at(self, epoch: Epoch, control: Control) -> Scale:
        price = tuning.OWN_BACKGROUND * float(control.status[0].stiffness) / self.scale.unit
        is_users = self._goal.terms[0].is_own and not self._goal.former.size
        return self.scale._replace(own_background=price * (1 - epoch.stop) * bool(is_users))

    @cached_property
    def _urgent(self) -> Any:
        """Estimates do not make a job wait for another, so that one must be due sooner itself."""
        operations, urgency = self._model.operations.copy(), urgency_of(self._shop)
        operations["due"], operations["weight"] = (own[operations["job"]] for own in urgency)
        return operations

    @cached_property
    def _link_margin(self) -> float:
        """The errors of estimates add up along a queue."""
        times = self._model.time[self._model.operations["job"]].min(axis=1)
        return tuning.LINK_MARGIN * float(times.sum()) / self._machines

    @property
    def _estimates_until(self) -> float:
        is_large_crew = (
            self._shop.workers or self._model.has_links
        ) and self._jobs > tuning.LARGE_SHOP
        # Displacement is measured in exact times.
        return tuning.ESTIMATES_UNTIL if is_large_crew and not self._goal.former.size else 0.0

    def _congested(self, queues: Queues, schedule: Schedule, control: Control) -> Model:
        """The model in which setups are longer by the waiting for workers that they cause."""
        if not self._shop.workers:
            return self._model
        status, least = control.status[0], congestion(self._shop)
        has_own_shifts = not has_one_calendar(self._model)
        # Ends of machines count waiting once; ends of jobs, for each job that follows.
        most = tuning.MOST_CONGESTION if self._goal.terms[0].of_jobs or has_own_shifts else least
        measured = measured_congestion(self._model, schedule, queues, np.zeros(self._machines))
        wanted = min(most, max(least, max(1, measured) ** tuning.CONGESTION_POWER))
        weight = tuning.CONGESTION_SMOOTHING if status.congestion else 1
        status.congestion += weight * (wanted - status.congestion)
        machines = self._model.machines.copy()
        machines["usual_factor"] *= status.congestion
        return self._model._replace(machines=machines)

    def on_sequence(
        self, sequence: Sequence, individual: Any, epoch: Epoch, settled: int, family_under_way: int
    ) -> tuple[Sequence, Control]:
        """Change `sequence` in place; return the best that it passed, and the walk's control."""
        schedule = new_schedule(self._model)
        accepted, best = (Sequence._make(part.copy() for part in sequence) for _ in range(2))
        space = sequence_search.Workspace(
            schedule,
            schedule.bookings.copy(),
            accepted,
            self._new_timetable(),
            np.arange(len(self._shop.jobs), dtype=np.int64),
            self._shop.family_index.copy(),
            settled,
            family_under_way,
        )
        control = control_of(individual, len(self._shop.jobs), self._goal)
        cooling = self.cooling(epoch, tuning.SEQUENCE_HOT, tuning.SEQUENCE_COLD)
        sequence_search.anneal_sequence(
            self._model,
            self._goal,
            space,
            sequence,
            best,
            control,
            cooling,
            self.scale_at(epoch, control),
            epoch.record,
            stream(epoch.seed),
        )
        return best, control

    def cooling(self, epoch: Epoch, hot: float, cold: float) -> Cooling:
        factor = tuning.MAXIMUM_HEAT if self._goal.terms[0].is_max else 1.0
        return cooling_between(
            epoch.evaluations, factor * hot, factor * cold, epoch.start, epoch.stop
        )
