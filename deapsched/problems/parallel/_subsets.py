"""Dynamic programming over sets of jobs: exact for small shops in which nothing waits."""

import math

import numpy as np

from deapsched._kernels.jit import kernel
from deapsched._model.times import slack
from deapsched._model.values import Floats
from deapsched.problems.parallel._tables import Tables, job_times


def can_enumerate(tables: Tables) -> bool:
    jobs, machines = tables.processing.shape
    return jobs <= 13 and machines * 3**jobs <= 6_000_000


def best_partition(tables: Tables, horizon: float, *, summed: bool) -> float:
    """The least longest (or summed) machine time if the quickest worker were always free."""
    jobs = len(tables.processing)
    space = np.empty((jobs + 2, 2**jobs))
    return _partition(job_times(tables), horizon + slack(horizon), summed, space)


@kernel
def _partition(steps: Floats, horizon: float, summed: bool, space: Floats) -> float:
    """`steps[machine, previous, job]`; the last `previous` stands for none."""
    jobs, sets = steps.shape[2], space.shape[1]
    ending_in, alone, shared = space, space[jobs], space[jobs + 1]
    for chosen in range(sets):
        shared[chosen] = math.inf if chosen else 0.0
    for machine in range(len(steps)):
        for chosen in range(1, sets):
            alone[chosen] = math.inf
            for job in range(jobs):
                if chosen >> job & 1:
                    rest = chosen ^ (1 << job)
                    time = math.inf if rest else steps[machine, jobs, job]
                    for previous in range(jobs):
                        if rest >> previous & 1:
                            time = min(
                                time, ending_in[previous, rest] + steps[machine, previous, job]
                            )
                    ending_in[job, chosen] = time
                    if time <= horizon:
                        alone[chosen] = min(alone[chosen], time)
        for chosen in range(sets - 1, 0, -1):
            part, best = chosen, shared[chosen]
            while part:
                here, elsewhere = alone[part], shared[chosen ^ part]
                best = min(best, here + elsewhere if summed else max(here, elsewhere))
                part = (part - 1) & chosen
            shared[chosen] = best
    return shared[sets - 1]
