"""A parallel shop as the arrays that its bounds, its MILP and its load search read."""

from typing import NamedTuple

import numpy as np

from deapsched._model.shop import Shop, table_or
from deapsched._model.values import Floats, Ints
from deapsched.problems._setups import setups_of


class Tables(NamedTuple):
    processing: Floats
    setup: Floats
    row: Ints
    column: Ints
    #: `[machine, worker]`; infinite where the worker is not qualified.
    factor: Floats
    #: `[job, machine, worker]`; empty if the shop has no such times.
    extra: Floats
    release: Floats
    #: Longer than any plan. A setup that nobody can do takes twice this, and so is infeasible.
    latest_end: float


def tables_of(shop: Shop) -> Tables:
    jobs, machines = shop.processing.shape
    setups = setups_of(shop)
    factor = table_or(shop.setup_factor, 1, len(shop.workers), machines).T.copy()
    extra = np.zeros((0, 0, 0))
    if shop.worker_setup is not None:
        extra = shop.worker_setup.transpose(1, 2, 0).copy()
    release = table_or(shop.release, 0, jobs)
    slowest = factor.max(where=np.isfinite(factor), initial=1)
    longest_setup = setups.times.max() * slowest + extra.max(initial=0)
    runs = shop.processing.max(axis=1, where=np.isfinite(shop.processing), initial=0)
    latest_end = float(release.max() + runs.sum() + jobs * longest_setup + 1)
    return Tables(shop.processing.copy(), *setups, factor, extra, release, latest_end)


def staffed(tables: Tables, base: Floats) -> Floats:
    """`[job, machine]` base setups, each done by its quickest worker; infinite if by nobody."""
    if not tables.factor.size:
        return base
    result = np.full(base.shape, np.inf)
    possible = np.isfinite(base)
    for worker, factor in enumerate(tables.factor.T):
        can = possible & np.isfinite(factor)
        time = np.multiply(base, factor, out=np.full(base.shape, np.inf), where=can)
        result = np.minimum(
            result, time + tables.extra[:, :, worker] if tables.extra.size else time
        )
    return result if tables.extra.size else np.where(base == 0, 0.0, result)


def job_times(tables: Tables) -> Floats:
    """`[machine, previous, job]`: the quickest setup plus processing. `previous` -1 is none."""
    setups = [staffed(tables, tables.setup[:, row, tables.column].T) for row in tables.row]
    return np.ascontiguousarray((np.array(setups) + tables.processing).transpose(2, 0, 1))
