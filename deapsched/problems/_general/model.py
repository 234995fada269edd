"""Any shop as flat arrays: operations, their modes, and the resources that they hold."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._model.shop import Shop, table_or
from deapsched._model.values import Floats, Ints
from deapsched.problems._setups import setups_of

#: The fields whose rules the builder honours.
FEATURES = frozenset({
    "horizon", "release", "setup", "first_setup", "workers", "setup_factor", "worker_setup",
    "capacity", "max_wait", "downtime", "operator",
})  # fmt: skip
NONE = -1

_OPERATION = record(
    # `previous` is the job's operation before this one, and `max_wait` the longest lag after it.
    whole=("job", "previous", "family", "row", "column", "first_mode", "end_of_modes"),
    real=("release", "max_wait", "due", "weight"),
    flags=("is_last",),
)
_MACHINE = record(
    whole=("capacity", "operator", "first_downtime", "end_of_downtime"),
    # What a qualified worker's setups take here on average, as a factor.
    real=("usual_factor",),
)


class Model(NamedTuple):
    #: A job's operations stand together, in the order of its route.
    operations: Any
    first_operation: Ints
    #: Each operation's machines, from the quickest to the slowest.
    modes: Ints
    #: `[job, machine]`
    time: Floats
    machines: Any
    #: `[machine, row of the previous operation, column]`. The last row is for the first setup.
    setup: Floats
    #: `[machine, worker]`; infinite where the worker is not qualified.
    factor: Floats
    #: `[job, machine, worker]`; empty if the shop has no such times.
    worker_setup: Floats
    #: (start, end), merged and sorted within each machine's range.
    downtime: Floats
    #: The length of a setup that nobody can do: so long that the plan is infeasible.
    impossible: float
    #: Whether a run of no length still queues for its machine.
    queues_empty_runs: bool
    #: Whether a later operation can force an earlier one to start later.
    has_delays: bool


def lowered(
    shop: Shop,
    stages: Sequence[Sequence[int]],
    latest_end: float,
    *,
    setups_within_family: bool = True,
    queues_empty_runs: bool = True,
) -> Model:
    """Every job visits each of `stages`, which list their machines."""
    jobs, machine_count = shop.processing.shape
    times, row, column = setups_of(shop)
    if shop.setup is not None and not setups_within_family:
        times[:, row[:-1], column] = 0
    operations = np.zeros((jobs, len(stages)), _OPERATION)
    of_job = {
        "job": np.arange(jobs),
        "family": shop.family_index,
        "row": row[:-1],
        "column": column,
        "release": table_or(shop.release, 0, jobs),
        "due": table_or(shop.due, math.inf, jobs),
        "weight": table_or(shop.weight, 1, jobs),
    }
    for field, values in of_job.items():
        operations[field] = values[:, None]
    operations["previous"] = np.arange(operations.size).reshape(operations.shape) - 1
    operations["previous"][:, 0], operations["is_last"][:, -1] = NONE, True
    operations["max_wait"] = np.append(math.inf, table_or(shop.max_wait, math.inf, len(stages) - 1))
    modes = np.hstack(
        [np.take(own, shop.processing[:, own].argsort(kind="stable")) for own in stages]
    )
    first_modes = np.cumsum([0, *map(len, stages[:-1])]) + machine_count * np.arange(jobs)[:, None]
    eligible = np.array([np.isfinite(shop.processing[:, own]).sum(axis=1) for own in stages]).T
    operations["first_mode"], operations["end_of_modes"] = first_modes, first_modes + eligible
    factor = table_or(shop.setup_factor, 1, len(shop.workers), machine_count).T.copy()
    downtime = [merged(own) for own in shop.downtime or [()] * machine_count]
    extra = (
        np.zeros((0, 0, 0)) if shop.worker_setup is None else shop.worker_setup.transpose(1, 2, 0)
    )
    return Model(
        operations.ravel(),
        np.arange(jobs + 1, dtype=np.int64) * len(stages),
        modes.astype(np.int64).ravel(),
        shop.processing.copy(),
        _machines(shop, factor, downtime),
        times,
        factor,
        extra.copy(),
        np.array([span for own in downtime for span in own], float).reshape(-1, 2),
        2 * latest_end,
        queues_empty_runs,
        bool(shop._features & {"max_wait", "capacity"}),
    )


def _machines(shop: Shop, factor: Floats, downtime: list[list[tuple[float, float]]]) -> Any:
    machines = np.zeros(len(shop.machines), _MACHINE)
    machines["capacity"] = table_or(shop.capacity, 1, len(machines)).clip(max=len(shop.jobs))
    # Operators are numbered after the workers, as people of one list.
    number = {
        name: len(shop.workers) + i for i, name in enumerate(dict.fromkeys(shop.operator or ()))
    }
    machines["operator"] = [number[name] for name in shop.operator] if shop.operator else NONE
    machines["end_of_downtime"] = np.cumsum(list(map(len, downtime)))
    machines["first_downtime"][1:] = machines["end_of_downtime"][:-1]
    qualified = np.isfinite(factor)
    total, count = factor.sum(axis=1, where=qualified), qualified.sum(axis=1)
    machines["usual_factor"] = np.where(count > 0, total / count.clip(min=1), 1)
    return machines


def merged(spans: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    result: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(result[-1][1], end)
        else:
            result.append((start, end))
    return result
