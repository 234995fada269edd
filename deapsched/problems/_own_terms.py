"""Puts users' objectives and constraints into an encoding's goals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from deapsched._kernels import own_terms
from deapsched._kernels.callbacks import Callback
from deapsched._kernels.scoring import Cap, Goal, Timetable
from deapsched._model.measures import value_of
from deapsched._model.own_functions import OwnFunction, task_records
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.values import Floats, Names
from deapsched.algorithms._walk import Pace

# The evaluations of an epoch, if a function runs in Python.
_PYTHON_EPOCH = 1000


class Displacement:
    """How far a plan is from a former one. Kernels work it out themselves."""

    def __init__(self, former: Floats) -> None:
        self.former = former

    def __call__(self, timetable: Timetable) -> float:
        return own_terms.displacement(self.former, np.array(timetable.tasks))


class OwnTerms:
    """False if there are none."""

    def __init__(
        self,
        shop: Shop,
        objectives: Names,
        caps: Mapping[str, Cap],
        constraints: Sequence[OwnFunction],
    ) -> None:
        self._shop, self._objectives, self._caps, self._constraints = (
            shop,
            objectives,
            caps,
            constraints,
        )
        functions = [
            own for own in (*objectives, *caps, *constraints) if isinstance(own, OwnFunction)
        ]
        fixed = task_records(shop, shop.fixed or ()) if functions else None
        self._former, self._callbacks = np.zeros((0, 0)), dict[int, Callback]()
        for own in functions:
            if isinstance(own.function, Displacement):
                self._former = own.function.former
            else:
                self._callbacks[id(own)] = Callback(own, fixed)
        self._is_empty = not functions
        #: About what a user's first objective changes by, if the jobs end a unit of time later.
        self.rate = 1.0

    def __bool__(self) -> bool:
        return not self._is_empty

    @property
    def are_compiled(self) -> bool:
        return all(callback.is_compiled for callback in self._callbacks.values())

    @property
    def may_read_tasks(self) -> bool:
        callbacks = self._callbacks.values()
        return bool(self._former.size) or any(callback.may_read_tasks for callback in callbacks)

    def added_to(self, goals: list[Goal], samples: list[tuple[Task, ...]]) -> list[Goal]:
        """A function's unit is unknown, so rates and penalties go by its values on `samples`."""

        def values(name: str) -> Floats:
            return np.array([value_of(self._shop, tasks, name) for tasks in samples])

        def spread(name: str) -> float:
            own = values(name)
            return float(np.ptp(own) or 0.1 * np.abs(own).max() or 1.0)

        capped = {name: cap for name, cap in self._caps.items() if isinstance(name, OwnFunction)}
        limits = [(own, cap.limit, False) for own, cap in capped.items()]
        limits += [(own, 0.0, True) for own in self._constraints]
        result = []
        for name, goal in zip(self._objectives, goals):
            scale = spread(name)
            rows = [
                (*self._addresses(own), cap, scale / spread(own), False, is_rule, False)
                for own, cap, is_rule in limits
            ]
            if isinstance(name, OwnFunction):
                rows.insert(0, (*self._addresses(name), np.inf, 1.0, True, False, False))
                others = [own for own in self._caps if own not in capped]
                goal.terms["rate"][1:] = [scale / spread(own) for own in others]
                # No bound on its values is known, so the penalty is far beyond those seen.
                goal = goal._replace(penalty=1000 * float(np.abs(values(name)).max() + scale))
            elif capped:
                goal = goal._replace(penalty=4 * goal.penalty)
            result.append(
                goal._replace(own=np.array(rows, own_terms.OWN_TERM), former=self._former)
            )
        self.rate = spread(self._objectives[0]) / spread("total_machine_time")
        return result

    def _addresses(self, function: OwnFunction) -> tuple[Any, Any]:
        callback = self._callbacks.get(id(function))
        return (callback.address, callback.careful) if callback else (0, 0)

    def raise_any(self, goals: list[Goal]) -> None:
        """What a function raised within a kernel."""
        for callback in self._callbacks.values():
            if (error := callback.error) is not None:
                callback.error = None
                for goal in goals:
                    goal.own["has_failed"] = False
                raise error

    def slowed(self, pace: Pace) -> Pace:
        return pace._replace(
            epoch=pace.epoch // 3 + 1 if self.are_compiled else min(pace.epoch, _PYTHON_EPOCH)
        )
