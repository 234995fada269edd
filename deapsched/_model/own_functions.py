"""Objectives and constraints that are a user's functions of the timetable."""

import math
from collections import namedtuple
from collections.abc import Callable, Collection, Iterator, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from deapsched._errors import InputError, blame, shown
from deapsched._model.task import Task, setup_span, share_of
from deapsched._model.timetable import TASK, Timetable
from deapsched._model.values import frozen

if TYPE_CHECKING:
    from deapsched._model.shop import Shop

TimetableFunction = Callable[[Timetable], float]
#: A violation up to this is rounding error.
NO_VIOLATION = 1e-9


class _Row(namedtuple("_Row", TASK.names or ())):  # type: ignore[misc]
    """A task whose fields read as attributes and by name, as they do in a compiled function."""

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        return getattr(self, key) if isinstance(key, str) else super().__getitem__(key)


class OwnFunction(str):
    """A name that brings its function along, so that it goes wherever an objective's name does."""

    function: Any

    def __new__(cls, name: str, function: Any) -> "OwnFunction":
        named = super().__new__(cls, name)
        named.function = function
        return named

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnFunction, (str(self), self.function)

    @property
    def is_compiled(self) -> bool:
        return hasattr(self.function, "py_func")

    def __call__(self, timetable: Timetable) -> float:
        if not self.is_compiled:
            timetable = timetable._replace(tasks=timetable.tasks.view(_Tasks))
        try:
            value = self.function(timetable)
        except Exception as error:
            blame(error, f"{self}, the objective or constraint that you gave")
            raise
        if not isinstance(value, Real | np.bool_) or not math.isfinite(value):
            raise InputError(
                f"{self} returned {shown(getattr(value, 'tolist', lambda: value)())}. An objective "
                "or constraint must return one finite number. To forbid a plan, let a constraint "
                "return how much it is violated."
            )
        return float(value)


class _Tasks(np.ndarray):
    """A loop over NumPy's own records would be ten times as slow."""

    def __iter__(self) -> Iterator[Any]:
        if self.dtype != TASK or self.ndim != 1:
            return iter(self.view(np.ndarray))
        return map(_Row._make, self.tolist())

    def __getattr__(self, name: str) -> Any:
        if name not in (self.dtype.names or ()):
            raise AttributeError(f"tasks have no {name!r}; they have {', '.join(_Row._fields)}.")
        return self.view(np.ndarray)[name]

    def __getitem__(self, key: Any) -> Any:
        return self.view(np.ndarray)[key] if isinstance(key, str) else super().__getitem__(key)


def named(function: Any, taken: Collection[str], fallback: str) -> OwnFunction:
    """The function under its own name, if it has one that is free."""
    if isinstance(function, OwnFunction):
        return function
    name = getattr(getattr(function, "func", function), "__name__", "")
    name = name if name.isidentifier() else fallback
    others = (f"own_{name}", *(f"{name}_{count}" for count in range(2, len(taken) + 2)))
    return OwnFunction(next(own for own in (name, *others) if own not in taken), function)


def require_constraints(constraints: Any) -> tuple[OwnFunction, ...]:
    given = [constraints] if callable(constraints) else constraints or ()
    if not isinstance(given, Sequence) or not all(map(callable, given)):
        raise InputError(
            f"constraints is {shown(constraints)}; give a list of functions of a timetable."
        )
    return tuple(named(own, (), f"constraint_{count}") for count, own in enumerate(given, 1))


def task_records(shop: "Shop", tasks: Sequence[Task]) -> Any:
    numbers: list[dict[Any, int]] = [
        {name: i for i, name in enumerate(own)} for own in (shop.jobs, shop.machines, shop.workers)
    ]
    job, machine, worker = numbers
    rows = []
    for task in tasks:
        start, end = setup_span(task)
        setup = (
            (worker.get(task.worker, -1), start, end) if end > start else (-1, *[task.start] * 2)
        )
        rows.append(
            (job[task.job], machine[task.machine], *setup, task.start, task.end, share_of(task))
        )
    return np.array(rows, TASK)


def timetable_of(shop: "Shop", tasks: Sequence[Task], setup_time: float) -> Timetable:
    records = task_records(shop, tasks)
    completion, machine_end = np.zeros(len(shop.jobs)), np.zeros(len(shop.machines))
    np.maximum.at(completion, records["job"], records["end"])
    np.maximum.at(machine_end, records["machine"], records["end"])
    return Timetable._make(
        map(frozen, (records, completion, machine_end, np.array([setup_time, 0.0])))
    )
