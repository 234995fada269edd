"""A group flow shop as the arrays that its kernels read."""

from typing import Any, NamedTuple

import numpy as np

from deapsched._model.shop import Shop, table_or
from deapsched._model.values import Floats, Ints
from deapsched.problems._setups import setups_of
from deapsched.problems.group_flow._crew import factors


class Tables(NamedTuple):
    processing: Any
    #: `[row of the previous job, column of the job, machine]`; zero within a group.
    setup: Any
    row: Ints
    column: Ints
    has_setups: bool
    #: Each job's group. Groups are the families that have jobs, in the shop's order.
    group: Ints
    #: `[machine, worker]`
    factor: Floats
    release: Floats


def tables_of(shop: Shop) -> Tables:
    times, row, column = setups_of(shop)
    setup = times.transpose(1, 2, 0).copy()
    if shop.setup is not None:
        setup[row[:-1], column] = 0
    group = np.unique(shop.family_index, return_inverse=True)[1].astype(np.int64)
    release = table_or(shop.release, 0, len(shop.jobs))
    return Tables(
        shop.processing.copy(), setup, row, column, bool(setup.any()), group, factors(shop), release
    )


def members_of(tables: Tables) -> list[list[int]]:
    members: list[list[int]] = [[] for _ in range(tables.group.max() + 1)]
    for job, group in enumerate(tables.group.tolist()):
        members[group].append(job)
    return members


def latest_end(tables: Tables) -> float:
    slowest = tables.factor.max(where=np.isfinite(tables.factor), initial=1)
    setups = (tables.group.max() + 1) * tables.setup.max() * slowest
    return float(tables.release.max() + tables.processing.sum() + setups + 1)


def in_whole_numbers(tables: Tables) -> Tables:
    """The tables as 32-bit integers, which are quicker, if that loses nothing."""
    times = tables.processing, tables.setup
    if (
        tables.factor.size
        or latest_end(tables) * len(tables.factor) >= 2**31
        or any((t % 1).any() for t in times)
    ):
        return tables
    return tables._replace(processing=times[0].astype(np.int32), setup=times[1].astype(np.int32))


def is_ungrouped(tables: Tables) -> bool:
    """Whether any job can stand anywhere."""
    return bool(tables.group.max() + 1 == len(tables.group))


def is_plain(tables: Tables) -> bool:
    return not tables.has_setups and is_ungrouped(tables)


def fits_16_bits(tables: Tables) -> bool:
    """For whole numbers. A path takes one step for each machine, and one for each job and setup."""
    times, setups = tables.processing, tables.setup.max(axis=(0, 2))[tables.column]
    return times.max(axis=0).sum() + times.max(axis=1).sum() + setups.sum() < 64_000
