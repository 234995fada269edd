"""A makespan bound that respects which jobs can follow one another, and who can set them up.

It is the Lagrangian dual of the linear relaxation with a variable for each changeover. Each job
picks its cheapest machine, predecessor and worker; prices then push towards one successor for each
job, one first job for each machine, and equal loads on machines and workers.
"""

import math
from typing import NamedTuple

import numpy as np

from deapsched._kernels.arrays import fill
from deapsched._kernels.jit import helper, inline, kernel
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
    #: `[machine, worker]`
    factor: Floats


class _Prices(NamedTuple):
    #: `[machine]`: of its time. `[worker]`: of theirs.
    weight: Floats
    wage: Floats
    #: `[machine, job]`: of coming right after the job, or first; and its smoothed subgradient.
    price: Floats
    trend: Floats


class _Choice(NamedTuple):
    """What the jobs pick at those prices."""

    #: `[machine]`: its cheapest worker, and the load on it. `[worker]`: the time of their setups.
    worker: Ints
    load: Floats
    duty: Floats
    #: `[machine, job]`: by how many its successors there exceed what a plan allows.
    surplus: Floats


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
    factor = np.ascontiguousarray(np.where(is_unstaffed[:, None], 1, factor))
    steps = _Steps(run, setup, setup.min(axis=2), factor)
    if np.isinf(run + steps.least_setup).all(axis=1).any():
        return math.inf
    wage, duty = np.zeros((2, factor.shape[1]))
    price, trend, surplus = np.zeros((3, machines, jobs + 1))
    choice = _Choice(np.zeros(machines, np.int64), np.zeros(machines), duty, surplus)
    prices = _Prices(np.ones(machines), wage, price, trend)
    return _ascend(steps, prices, choice, bool(tables.factor.size))


@kernel
def _ascend(steps: _Steps, prices: _Prices, choice: _Choice, has_crew: bool) -> float:
    best, reach, stale, work = 0.0, 0.1, 0, _WORK
    for _ in range(_ROUNDS):
        total, priced = _choose(steps, prices, choice)
        value = (total - prices.price[:, -1].sum()) / (prices.weight.sum() + prices.wage.sum())
        stale, best, work = 0 if value > best else stale + 1, max(best, value), work - priced
        if stale == 20:
            reach, stale = reach * 0.6, 0
        if work < 0 or reach < 1e-3 or best == 0:
            break
        _reprice(prices, choice, reach, best, has_crew)
    return best


@helper
def _reprice(prices: _Prices, choice: _Choice, reach: float, bound: float, has_crew: bool) -> None:
    machines, jobs = len(prices.weight), prices.price.shape[1] - 1
    mean_load = choice.load.sum() / machines
    for machine in range(machines):
        overload = min(choice.load[machine] / mean_load - 1, 1.0)
        prices.weight[machine] *= math.exp(0.3 * reach * overload)
        for job in range(jobs + 1):
            slope = max(-2.0, min(choice.surplus[machine, job], 2.0))
            prices.trend[machine, job] += 0.3 * (slope - prices.trend[machine, job])
            rise = reach * bound * machines / jobs * prices.trend[machine, job]
            prices.price[machine, job] = max(0.0, prices.price[machine, job] + rise)
    wage_step = 0.3 * reach * prices.weight.sum() / machines
    for worker in range(len(prices.wage) if has_crew else 0):
        overtime = min(choice.duty[worker] / bound - 1, 2.0)
        prices.wage[worker] = max(0.0, prices.wage[worker] + wage_step * overtime)


@inline
def _setup_rate(steps: _Steps, prices: _Prices, machine: int, worker: int) -> float:
    return (prices.weight[machine] + prices.wage[worker]) * steps.factor[machine, worker]


@helper
def _choose(steps: _Steps, prices: _Prices, choice: _Choice) -> tuple[float, int]:
    """Each job's cheapest machine, predecessor and worker: their cost, and how many it priced."""
    (jobs, machines), total, priced = steps.run.shape, 0.0, 0
    fill(choice.duty, 0.0)
    for machine in range(machines):
        fill(choice.surplus[machine], 0.0)
        choice.surplus[machine, jobs], choice.load[machine], lowest = -1.0, 0.0, math.inf
        for worker in range(len(prices.wage)):
            if _setup_rate(steps, prices, machine, worker) < lowest:
                choice.worker[machine], lowest = worker, _setup_rate(steps, prices, machine, worker)
    for job in range(jobs):
        lowest, chosen, predecessor = math.inf, 0, 0
        for machine in range(machines):
            base = prices.weight[machine] * steps.run[job, machine] - prices.price[machine, job]
            rate = _setup_rate(steps, prices, machine, choice.worker[machine])
            if base + rate * steps.least_setup[job, machine] < lowest:
                setups, price = steps.setup[job, machine], prices.price[machine]
                priced += jobs
                for previous in range(jobs + 1):
                    cost = base + rate * setups[previous] + price[previous]
                    if cost < lowest:
                        lowest, chosen, predecessor = cost, machine, previous
        worker = choice.worker[chosen]
        setup = steps.setup[job, chosen, predecessor] * steps.factor[chosen, worker]
        choice.load[chosen] += steps.run[job, chosen] + setup
        choice.duty[worker] += setup
        choice.surplus[chosen, predecessor] += 1
        choice.surplus[chosen, job] -= 1
        total += lowest
    return total, priced + 5 * prices.price.size
