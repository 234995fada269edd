"""What the instance generators share."""

import math
from typing import Annotated, Any

import numpy as np

from deapsched._files import limits
from deapsched._model.values import Ints
from deapsched.problems._parameters import Between

Jobs = Annotated[int, Between(1, limits.JOBS)]
Machines = Annotated[int, Between(1, limits.MACHINES)]
Workers = Annotated[int, Between(1, limits.WORKERS)]
Seed = Annotated[int, Between(0, 2**32 - 1)]


class Dice(np.random.RandomState):
    """NumPy's frozen generator, whose streams stay the same in every release."""

    def whole(self, low: int, high: int, *shape: int) -> Ints:
        """Whole numbers from `low` to `high` inclusive."""
        require_room(*shape)
        return self.randint(low, high + 1, shape, dtype=np.int64)

    def eligibility(self, jobs: int, machines: int, share: float) -> Any:
        """`[job, machine]`: true with probability `share`, and for each job at least once."""
        require_room(jobs, machines)
        allowed = self.uniform(size=(jobs, machines)) < share
        stranded = np.flatnonzero(~allowed.any(axis=1))
        allowed[stranded, self.whole(0, machines - 1, len(stranded))] = True
        return allowed


def require_room(*shape: int) -> None:
    limits.require_at_most(math.prod(shape), limits.TABLE_CELLS, "cells in a table")


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{i + 1}" for i in range(count)]
