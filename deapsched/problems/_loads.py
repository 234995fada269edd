"""A bound on the longest load when jobs are shared out among unrelated machines."""

import numpy as np

from deapsched._model.values import Floats


def weighted_load(work: Floats, credit: Floats | float = 0.0) -> float:
    """No sharing of the jobs, even in fractions, keeps every machine's load below this.

    `work` is `[job, machine]`, and each machine is let off its `credit`.

    For any machine weights that sum to 1, the longest load is at least
    the sum of each job's cheapest weighted work. Multiplicative updates look for good weights.
    """
    jobs, machines = work.shape
    if np.isinf(work).all(axis=1).any():
        return np.inf
    weights, rows, best = np.full(machines, 1 / machines), np.arange(jobs), 0.0
    for step in range(min(100, 10 + 4_000_000 // work.size)):
        choice = (work * weights).argmin(axis=1)
        loads = np.bincount(choice, work[rows, choice], machines) - credit
        best = max(best, float(loads @ weights))
        if loads.max() <= best:
            break
        weights *= np.exp((loads.clip(min=0) / loads.max()) * 2 / (step + 3))
        weights /= weights.sum()
    return best
