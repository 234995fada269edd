"""Giving each machine a qualified worker of its own."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from deapsched._errors import InputError
from deapsched._model.libraries import imported
from deapsched._model.shop import Shop, table_or
from deapsched._model.values import Floats, Ints

# A worker who is back later is slow, but far better than one who never meets the machine's shifts.
_LEAST_OPEN_SHARE, _NEVER_THERE = 1e-3, 1e9


def factors(shop: Shop) -> Floats:
    """`[machine, worker]`; infinite where the worker is not qualified, or fixed elsewhere."""
    factor = table_or(shop.setup_factor, 1, len(shop.workers), len(shop.machines)).T.copy()
    for name, worker in {(task.machine, task.worker) for task in shop.fixed or () if task.worker}:
        others = np.array(shop.workers) != worker
        factor[shop.machines.index(name), others] = np.inf
    return factor


def slowdowns(shop: Shop) -> Floats:
    """`[machine, worker]`: about how many times longer a setup takes for closed time."""
    result = np.ones((len(shop.machines), len(shop.workers)))
    if not shop._features & {"worker_shifts", "absence"}:
        return result
    now, span = shop.now or 0.0, float(shop.processing.sum(axis=0).max()) + (shop.period or 1.0)
    for machine, worker in np.ndindex(result.shape):
        calendar = shop._calendar(machine, worker)
        share = max(calendar.open_time(now, now + span) / span, _LEAST_OPEN_SHARE)
        result[machine, worker] = 1 / share if calendar.longest else _NEVER_THERE
    return result


def cheapest_crew(cost: Floats) -> Ints:
    """All workers: first the one for each machine, at the least total `cost`; then the spares."""
    if not cost.size:
        return np.zeros(0, np.int64)
    placed = imported("scipy.optimize").linear_sum_assignment(cost)[1]
    return np.concatenate([placed, np.setdiff1d(np.arange(cost.shape[1]), placed)]).astype(np.int64)


def nearest_crew(factor: Floats, wanted: Mapping[int, int]) -> Ints:
    """A qualified crew in which as many machines as possible have their `wanted` worker."""
    cost = np.where(np.isinf(factor), np.inf, 1.0)
    for machine, worker in wanted.items():
        cost[machine, worker] -= 1
    return cheapest_crew(cost)


def require_full_crew(shop: Shop) -> None:
    machines, workers = len(shop.machines), len(shop.workers)
    if 0 < workers < machines:
        raise InputError(
            f"there are {workers} workers for {machines} machines, and in a group_flow shop each "
            "machine keeps a worker of its own. Add workers, or remove the field."
        )
    names, people = shortage(shop, np.isfinite(factors(shop)))
    if names:
        cause = (
            f"{names} need a worker each, but between them have only {people}"
            if people
            else f"nobody is qualified for {names}"
        )
        raise InputError(f"{cause}. Give another worker a setup_factor there.")


def shortage(shop: Shop, able: Any) -> tuple[str, str]:
    """Machines that have too few `able` workers between them, and those workers; or neither."""
    if able.all():
        return "", ""
    # With free pairs for the able, the cheapest crew holds a largest matching.
    machines = len(shop.machines)
    worker_of = cheapest_crew(1.0 - able)[:machines]
    matched = able[np.arange(machines), worker_of]
    if matched.all():
        return "", ""
    short = np.arange(machines) == matched.argmin()
    for _ in range(machines):  # Add the machines that compete for the same workers.
        wanted: Any = able[short].any(axis=0)
        short |= matched & wanted[worker_of]
    return ", ".join(np.array(shop.machines)[short]), ", ".join(np.array(shop.workers)[wanted])
