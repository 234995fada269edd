"""A bound on the longest load when jobs are shared out among unrelated machines."""

import numpy as np

from deapsched._model.values import Floats


def weighted_load(work: Floats, credit: Floats | float = 0.0) -> float:
    """No sharing of the jobs, even in fractions, keeps every machine's load below this.

    `work` is `[job, machine]`, and each machine is let off its `credit`.

    For any machine weights that sum to 1, the longest load is at least
    the sum of each job's cheapest weighted work. Multiplicative updates look for good weights.
    """
    return _best_weights(work, credit)[0]


def machine_prices(work: Floats) -> Floats:
    """Those weights: what a unit of each machine's time is worth to the longest load."""
    return _best_weights(work, 0.0)[1]


def _best_weights(work: Floats, credit: Floats | float) -> tuple[float, Floats]:
    jobs, machines = work.shape
    weights, rows, best = np.full(machines, 1 / machines), np.arange(jobs), 0.0
    if np.isinf(work).all(axis=1).any():
        return np.inf, weights
    prices = weights
    for step in range(min(100, 10 + 4_000_000 // work.size)):
        choice = (work * weights).argmin(axis=1)
        loads = np.bincount(choice, work[rows, choice], machines) - credit
        if loads @ weights > best:
            best, prices = float(loads @ weights), weights
        if loads.max() <= best:
            break
        weights = weights * np.exp((loads.clip(min=0) / loads.max()) * 2 / (step + 3))
        weights /= weights.sum()
    return best, prices
