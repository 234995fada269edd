"""A makespan bound that respects which jobs can follow one another on the same machine.

It is the Lagrangian dual of the linear relaxation with a variable for each changeover. Each job
picks its cheapest machine and predecessor; prices then push towards one successor for each job,
one first job for each machine, and equal loads.
"""

import math

import numpy as np

from deapsched._kernels.arrays import fill
from deapsched._kernels.jit import kernel
from deapsched._model.values import Floats
from deapsched.problems.parallel._tables import Tables, job_times

_MOST_CHANGEOVERS = 1_500_000
# Changeovers priced in all, which takes some hundredths of a second.
_WORK = 40_000_000


def changeover_bound(tables: Tables) -> float:
    jobs, machines = tables.processing.shape
    if tables.setup.shape[1] <= 2 or machines * jobs**2 > _MOST_CHANGEOVERS:
        return 0.0
    steps = np.ascontiguousarray(job_times(tables).transpose(2, 0, 1))
    steps[range(jobs), :, range(jobs)] = np.inf
    least = steps.min(axis=2)
    if np.isinf(least).all(axis=1).any():
        return math.inf
    return _ascend(steps, least, np.zeros((3, machines, jobs + 1)), np.ones((2, machines)), _WORK)


@kernel
def _ascend(steps: Floats, least: Floats, space: Floats, totals: Floats, work: int) -> float:
    """`steps[job, machine, previous]`, where the last `previous` stands for none."""
    jobs, machines = least.shape
    price, slope, trend, weight, load = space[0], space[1], space[2], totals[0], totals[1]
    best, reach, stale = 0.0, 0.1, 0
    for _ in range(1000):
        fill(load, 0.0)
        value = weights = 0.0
        for machine in range(machines):
            fill(slope[machine], 0.0)
            slope[machine, jobs] = -1.0
            value, weights = value - price[machine, jobs], weights + weight[machine]
        for job in range(jobs):
            lowest, chosen, follows = math.inf, 0, 0
            for machine in range(machines):
                scale, earned = weight[machine], price[machine, job]
                if scale * least[job, machine] - earned < lowest:
                    work -= jobs
                    for previous in range(jobs + 1):
                        cost = (
                            scale * steps[job, machine, previous]
                            + price[machine, previous]
                            - earned
                        )
                        if cost < lowest:
                            lowest, chosen, follows = cost, machine, previous
            value += lowest
            load[chosen] += steps[job, chosen, follows]
            slope[chosen, follows] += 1
            slope[chosen, job] -= 1
        stale = 0 if value / weights > best else stale + 1
        best = max(best, value / weights)
        if stale == 12:
            reach, stale = reach * 0.6, 0
        if work < 0 or reach < 1e-3 or best == 0:
            break
        mean_load = 0.0
        for machine in range(machines):
            mean_load += load[machine] / machines
        stride = reach * best * machines / jobs
        for machine in range(machines):
            weight[machine] *= math.exp(0.3 * reach * min(1.0, load[machine] / mean_load - 1))
            for job in range(jobs + 1):
                trend[machine, job] += 0.3 * (
                    max(-2.0, min(2.0, slope[machine, job])) - trend[machine, job]
                )
                price[machine, job] = max(0.0, price[machine, job] + stride * trend[machine, job])
    return best
