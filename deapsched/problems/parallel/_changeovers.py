"""A makespan bound that respects which jobs can follow one another, and who can set them up.

It is the Lagrangian dual of the linear relaxation with a variable for each changeover. Each job
picks its cheapest machine, predecessor and worker; prices then push towards one successor for each
job, one first job for each machine, and equal loads on machines and workers.
"""

import math
from typing import NamedTuple

import numpy as np

from deapsched._kernels.jit import kernel
from deapsched._model.values import Floats, Ints
from deapsched.problems.parallel._tables import Tables, staffed

_MOST_CHANGEOVERS = 1_500_000
# Changeovers priced in all, which takes some tenths of a second, and the most rounds.
_WORK, _ROUNDS = 300_000_000, 1500


class _Steps(NamedTuple):
    #: `[job, machine]`: the time that depends on neither predecessor nor worker.
    run: Floats
    #: `[job, machine, previous]`, where the last `previous` stands for none; and their least.
    setup: Floats
    least_setup: Floats


def changeover_bound(tables: Tables) -> float:
    jobs, machines = tables.processing.shape
    if tables.setup.shape[1] <= 2 or machines * jobs**2 > _MOST_CHANGEOVERS:
        return 0.0
    setup = np.ascontiguousarray(
        tables.setup[:, tables.row][:, :, tables.column].transpose(2, 0, 1)
    )
    setup[range(jobs), :, range(jobs)] = np.inf
    factor = tables.factor if tables.factor.size else np.ones((machines, 1))
    factor = factor.clip(min=1e-300)  # A factor of 0 must not meet an infinite setup.
    is_unstaffed = factor.min(axis=1) == np.inf
    setup[:, is_unstaffed] = np.where(setup[:, is_unstaffed] > 0, np.inf, 0)
    run = tables.processing + staffed(tables, np.zeros((jobs, machines)))
    steps = _Steps(run, setup, setup.min(axis=2))
    if np.isinf(run + steps.least_setup).all(axis=1).any():
        return math.inf
    return _ascended(steps, np.where(is_unstaffed[:, None], 1, factor), bool(tables.factor.size))


def _ascended(steps: _Steps, factor: Floats, has_crew: bool) -> float:
    (jobs, machines), crew = steps.run.shape, factor.shape[1]
    price, trend = np.zeros((2, machines, jobs + 1))
    weight, wage = np.ones(machines), np.zeros(crew)
    choice, everyone = np.zeros((2, jobs), np.int64), np.arange(jobs)
    best, reach, stale, work = 0.0, 0.1, 0, _WORK
    for _ in range(_ROUNDS):
        rates = (weight[:, None] + wage) * factor
        total, priced = _choose(steps, weight, rates.min(axis=1), price, choice)
        value = (total - price[:, jobs].sum()) / (weight.sum() + wage.sum())
        stale, best, work = 0 if value > best else stale + 1, max(best, value), work - priced
        if stale == 20:
            reach, stale = reach * 0.6, 0
        if work < 0 or reach < 1e-3 or best == 0:
            break
        machine, previous = choice
        worker = rates.argmin(axis=1)[machine]
        setups = steps.setup[everyone, machine, previous] * factor[machine, worker]
        load = np.bincount(machine, steps.run[everyone, machine] + setups, machines)
        weight *= np.exp(0.3 * reach * (load / load.mean() - 1).clip(max=1))
        if has_crew:
            overtime = np.bincount(worker, setups, crew) / best - 1
            wage = (wage + 0.3 * reach * weight.mean() * overtime.clip(max=2)).clip(min=0)
        slope = np.bincount(machine * (jobs + 1) + previous, None, price.size).reshape(price.shape)
        slope[machine, everyone] -= 1
        slope[:, jobs] -= 1
        trend += 0.3 * (slope.clip(-2, 2) - trend)
        price = (price + reach * best * machines / jobs * trend).clip(min=0)
    return float(best)


@kernel
def _choose(
    steps: _Steps, weight: Floats, setup_rate: Floats, price: Floats, choice: Ints
) -> tuple[float, int]:
    """Each job's cheapest machine and predecessor. Returns their cost, and how many it priced."""
    (jobs, machines), total, priced = steps.run.shape, 0.0, 0
    for job in range(jobs):
        lowest = math.inf
        for machine in range(machines):
            base = weight[machine] * steps.run[job, machine] - price[machine, job]
            rate, setups, prices = setup_rate[machine], steps.setup[job, machine], price[machine]
            if base + rate * steps.least_setup[job, machine] < lowest:
                priced += jobs
                for previous in range(jobs + 1):
                    cost = base + rate * setups[previous] + prices[previous]
                    if cost < lowest:
                        lowest, choice[0, job], choice[1, job] = cost, machine, previous
        total += lowest
    return total, priced + 5 * price.size
