"""What each objective means, in plain Python. All are minimised."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from deapsched._model.times import after, rounding_error


class Outcome(NamedTuple):
    """All that an objective may depend on. `due` is infinite for a job without a date."""

    completion: list[float]
    machine_ends: list[float]
    setup_time: float
    due: list[float]
    weight: list[float]

    def lateness(self) -> Iterator[tuple[float, float]]:
        """Each job's lateness and weight."""
        return ((end - due, w) for end, due, w in zip(self.completion, self.due, self.weight))


OBJECTIVES: dict[str, Callable[[Outcome], float]] = {
    "makespan": lambda o: max(o.completion),
    "total_machine_time": lambda o: sum(o.machine_ends),
    "total_setup_time": lambda o: o.setup_time,
    "total_completion_time": lambda o: sum(w * end for w, end in zip(o.weight, o.completion)),
    "total_tardiness": lambda o: sum(w * late for late, w in o.lateness() if late > 0),
    "tardy_jobs": lambda o: sum(
        w for end, due, w in zip(o.completion, o.due, o.weight) if after(end, due)
    ),
    "max_lateness": lambda o: max(late for late, _ in o.lateness()),
}
NEED_DUE_DATES = frozenset({"total_tardiness", "tardy_jobs", "max_lateness"})


def meets(value: float, goal: float) -> bool:
    """Whether `value` is at or below `goal`, but for rounding error."""
    return value <= goal + (rounding_error(goal) if math.isfinite(goal) else 0)
