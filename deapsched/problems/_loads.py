"""A bound on the longest load when jobs are shared out among unrelated machines."""

import math

import numpy as np

from deapsched._kernels.arrays import copy
from deapsched._kernels.jit import kernel
from deapsched._model.libraries import imported
from deapsched._model.values import Floats

# Limits that keep the linear program to about half a second.
_MOST_JOBS, _ROUNDS, _MOST_PIVOTS = 2500, 6, 10_000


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


def optimal_prices(work: Floats) -> Floats:
    """The best such weights: the dual values of the linear program, solved by column generation."""
    optimize, sparse = imported("scipy.optimize"), imported("scipy.sparse")
    (jobs, machines), (best, prices) = work.shape, _best_weights(work, 0.0)
    if not 0 < best < np.inf or machines == 1 or jobs > _MOST_JOBS:
        return prices
    is_used, weights = np.zeros(work.shape, bool), prices
    for turn in range(_ROUNDS):
        priced = work * (weights + 1e-9)
        count = min(machines, 1 if turn else 2 + 2000 // jobs)
        is_new = np.zeros(work.shape, bool)
        np.put_along_axis(is_new, priced.argpartition(count - 1)[:, :count], True, axis=1)
        is_new &= ~is_used & np.isfinite(work)
        if not is_new.any():
            break
        is_used |= is_new
        (job, machine), size = np.nonzero(is_used), int(is_used.sum())
        loads = sparse.coo_array((work[is_used] / best, (machine, range(size))), (machines, size))
        solution = optimize.linprog(
            np.append(np.zeros(size), 1),
            sparse.hstack([loads, -np.ones((machines, 1))]),
            np.zeros(machines),
            sparse.coo_array((np.ones(size), (job, range(size))), (jobs, size + 1)),
            np.ones(jobs),
            options={"maxiter": _MOST_PIVOTS},
        )
        if not solution.success:
            break
        weights = (-solution.ineqlin.marginals).clip(min=1e-12)
        weights /= weights.sum()
        if (bound := priced_load(work, weights)) > best:
            best, prices = bound, weights
        if bound >= (1 - 1e-9) * (work[is_used] * solution.x[:-1]) @ weights[machine]:
            break
    return prices


def priced_load(work: Floats, prices: Floats) -> float:
    """The bound that these weights give."""
    return float((work * prices).min(axis=1).sum())


def _best_weights(work: Floats, credit: Floats | float) -> tuple[float, Floats]:
    machines = work.shape[1]
    best_weights = np.full(machines, 1 / machines)
    if np.isinf(work).all(axis=1).any():
        return np.inf, best_weights
    steps, credits = min(100, 10 + 4_000_000 // work.size), np.full(machines, credit, float)
    work, space = np.array(work, float, order="C"), (best_weights.copy(), np.zeros(machines))
    return _ascend(work, credits, steps, best_weights, *space), best_weights


@kernel
def _ascend(
    work: Floats, credit: Floats, steps: int, best_weights: Floats, weights: Floats, loads: Floats
) -> float:
    """Raise the `weights` of the machines that draw most work. Returns the best bound."""
    (jobs, machines), best = work.shape, 0.0
    for step in range(steps):
        for machine in range(machines):
            loads[machine] = -credit[machine]
        for job in range(jobs):
            cheapest, lowest = 0, math.inf
            for machine in range(machines):
                if work[job, machine] * weights[machine] < lowest:
                    cheapest, lowest = machine, work[job, machine] * weights[machine]
            loads[cheapest] += work[job, cheapest]
        bound, longest, total = 0.0, -math.inf, 0.0
        for machine in range(machines):
            bound, longest = bound + loads[machine] * weights[machine], max(longest, loads[machine])
        if bound > best:
            best = bound
            copy(weights, best_weights)
        if longest <= best:
            break
        for machine in range(machines):
            weights[machine] *= math.exp(max(0.0, loads[machine]) / longest * 2 / (step + 3))
            total += weights[machine]
        for machine in range(machines):
            weights[machine] /= total
    return best
