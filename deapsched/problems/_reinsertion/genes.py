"""Genes that are the timetable itself, and running one epoch on them."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from deapsched._kernels import scoring
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.scoring import BREACH, SETUPS, Timetable
from deapsched._model.measures import completions, setup_time, value_of, worth_of_delay
from deapsched._model.objectives import OBJECTIVES
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span
from deapsched._model.values import Floats, Names
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems._general.lowering import latest_end_of, lowered
from deapsched.problems._general.model import NONE
from deapsched.problems._general.search import GeneralSearch, Ongoing, control_of
from deapsched.problems._genes import numbering
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.admission import NOBODY, Newcomers
from deapsched.problems._reinsertion.annealing import anneal_board
from deapsched.problems._reinsertion.layout import PLAN_FIELDS, board_of, urgency_of
from deapsched.problems._reinsertion.tuning import Settings
from deapsched.problems._representation import Genes, Representation


class TimetableGenes(Representation):
    """A list for each of the `PLAN_FIELDS`, with a value for each operation.

    Its genes must come from a plan that keeps the shop's rules, and then always do.
    """

    #: For users' functions, whose units are unknown: the plan to start from, and some random ones.
    _origin: tuple[Task, ...] = ()
    _random_plans: Sequence[tuple[Task, ...]] = ()

    def __init__(self, shop: Shop, objectives: Names) -> None:
        super().__init__(shop, objectives)
        self._latest_end = latest_end_of(shop)
        self.model = lowered(shop, latest_end=self._latest_end)
        operations = self.model.operations
        self._quickest = self.model.time[
            operations["job"], self.model.modes[operations["first_mode"]]
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        kind, arguments, settings = super().__reduce__()
        plans = {"_origin": self._origin, "_random_plans": self._random_plans}
        return kind, arguments, settings | plans

    def _samples(self) -> list[tuple[Task, ...]]:
        return list(self._random_plans)

    def latest_end(self) -> float:
        return self._latest_end

    def task_count(self) -> int:
        return len(self.model.operations)

    def genes_of(self, tasks: Sequence[Task]) -> Genes:
        shop, operations = self.shop, self.model.operations
        job, machine, worker = map(numbering, (shop.jobs, shop.machines, shop.workers))
        stage = {own: number for number, machines in enumerate(shop._stages()) for own in machines}
        task_of = {(job[task.job], stage[machine[task.machine]]): task for task in tasks}
        rows = [
            (
                machine[t.machine],
                worker.get(t.worker, NONE),
                *setup_span(t),
                setup_time(shop, [t]),
                t.start,
                t.end,
            )
            for t in map(task_of.__getitem__, operations[["job", "stage"]].tolist())
        ]
        return list(map(list, zip(*rows)))

    def simulate(self, individual: Any, timetable: Timetable) -> None:
        tasks, fields = timetable.tasks, dict(zip(PLAN_FIELDS, individual))
        timetable.totals[SETUPS] = self.model.fixed_setups + sum(fields.pop("setup_time"))
        timetable.totals[BREACH], tasks["job"] = 0.0, self.model.operations["job"]
        for field, values in fields.items():
            tasks[field] = values
        timetable.completion[:] = self.model.fixed_end
        timetable.machine_end[:] = self.model.machines["fixed_end"]
        np.maximum.at(timetable.completion, tasks["job"], tasks["end"])
        np.maximum.at(timetable.machine_end, tasks["machine"], tasks["end"])

    def tasks_of(self, timetable: Timetable) -> tuple[Task, ...]:
        """Of a batch, the task with the worker comes first, even if its setup takes no time."""
        order = (timetable.tasks["worker"] == NONE).argsort(kind="stable")
        return super().tasks_of(timetable._replace(tasks=timetable.tasks[order]))

    def pace(self) -> Pace:
        return Pace(walk=tuning.WALK * self.task_count() ** 2, epoch=5000)

    def search(self, individual: Any, epoch: Epoch) -> tuple[Genes, Genes]:
        settings = self._settings((epoch.start + epoch.stop) / 2)
        return self._annealed(individual, epoch, self._urgency, settings)

    def _annealed(
        self,
        individual: Any,
        epoch: Epoch,
        urgency: Any,
        settings: Settings,
        factor: float = 1.0,
        newcomers: Newcomers = NOBODY,
        emphasis: Floats | float = 1.0,
    ) -> tuple[Genes, Genes]:
        """The last genes and the best, at the usual temperatures times `factor`.

        `emphasis` multiplies each operation's weight in judging moves, but not in judging plans.
        """
        operations = self.model.operations.copy()
        operations["weight"] *= emphasis
        goal, board = self.goals[0], board_of(self.model, individual, urgency)
        best, control = board.entries.copy(), control_of(individual, self.job_count, goal)
        heat = self._unit * self._worth * self._heat * factor
        self._pinned(anneal_board)(
            self.model._replace(operations=operations),
            goal,
            board,
            best,
            scoring.new_timetable(self.shop, self.task_count() * bool(self._own_terms)),
            control,
            cooling_between(
                epoch.evaluations, tuning.HOT * heat, tuning.COLD * heat, epoch.start, epoch.stop
            ),
            self._scale,
            settings,
            float(epoch.record),
            newcomers,
            stream(epoch.seed),
        )
        last, found = (
            [entries[field][: self.task_count()].tolist() for field in PLAN_FIELDS]
            for entries in (board.entries, best)
        )
        return Ongoing(last, control), found

    @cached_property
    def _unit(self) -> float:
        return float(self._quickest.mean())

    @cached_property
    def _worth(self) -> float:
        """About what the objective rises by if one job ends a unit of time later."""
        shop, objective = self.shop, self.objectives[0]
        if not callable(objective):
            return worth_of_delay(shop, objective)
        first, *others = (
            np.array([value_of(shop, tasks, objective), sum(completions(tasks).values())])
            for tasks in (self._origin, *self._random_plans)
        )
        rise, delay = np.abs(np.array(others) - first).mean(axis=0)
        return float(rise / max(delay, self._unit)) or 1.0

    @cached_property
    def _heat(self) -> float:
        """A factor on temperatures and side prices."""
        subject = OBJECTIVES[self.objectives[0]].subject
        if self._caps or subject == "setups":
            return tuning.LOWER_RANK_HEAT
        heat = 1.0 if self.shop.workers else tuning.CREWLESS_HEAT
        return heat * tuning.ENDS_HEAT if subject == "machines" else heat

    @cached_property
    def _scale(self) -> Any:
        return GeneralSearch(self.shop, self.model, self.goals[0]).scale

    @cached_property
    def _urgency(self) -> Any:
        urgency = urgency_of(self.model, self._quickest)
        names = self.objectives[0], *self._caps
        if not any(callable(name) or OBJECTIVES[name].needs_due for name in names):
            urgency["due"] = math.inf
        return urgency

    def _settings(self, coldness: float, usual: Settings = tuning.SETTINGS) -> Settings:
        heat = (tuning.COLD / tuning.HOT) ** coldness
        price = self._worth * self._heat * heat**tuning.PRICE_FALL
        # Due times only aim the moves of a lower rank, or of a user's objective. In a count, a
        # job that is late anyway must be free to make room.
        objective = self.objectives[0]
        is_urged = not (self._caps or callable(objective) or OBJECTIVES[objective].counts)
        urgency = self._worth * heat**tuning.URGENCY_FALL * is_urged
        if not self.shop._features & {"setup", "workers"}:  # A push then costs less than a repair.
            usual = usual._replace(repairs=0.0, block_ejections=0.0)
        return usual._replace(
            setup_price=usual.setup_price * price,
            run_price=usual.run_price * price,
            end_price=usual.end_price * price,
            urgency_price=usual.urgency_price * urgency,
            **{name: getattr(usual, name) * self._unit for name in tuning.TIMES},
        )
