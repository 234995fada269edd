"""A group flow shop as the arrays that its kernels read."""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.scoring import Goal
from deapsched._model.shop import Shop, table_or
from deapsched._model.values import Floats, Ints
from deapsched.problems._setups import setups_of
from deapsched.problems.group_flow import _tuning as tuning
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


def is_plain(tables: Tables) -> bool:
    """Whether any job can stand anywhere, and has no setups."""
    return not tables.has_setups and tables.group.max() + 1 == len(tables.group)


def _longest_path(tables: Tables) -> float:
    """No sequence of a plain line ends later: a path takes one step for each job and machine."""
    times = tables.processing
    return float(tables.release.max() + times.max(axis=0).sum() + times.max(axis=1).sum())


def fits_16_bits(tables: Tables) -> bool:
    is_whole = not ((tables.processing % 1).any() or (tables.release % 1).any())
    return is_whole and _longest_path(tables) < 64_000


class PlainLine(NamedTuple):
    """A line without groups or setups, in narrow numbers. A job costs its weighted lateness."""

    times: Any
    release: Any
    #: 0 where completion times count.
    due: Any
    weight: Any
    #: What a unit of any job's end costs besides, so that early jobs make room.
    end_price: float
    #: Changes of cost below this are rounding error.
    noise: float
    has_releases: bool


def plain_line(tables: Tables, goal: Goal) -> PlainLine | None:
    """None if single precision would blur the times."""
    start = tables.release.min()  # It may be a timestamp.
    tables = tables._replace(release=tables.release - start)
    unit, is_dated = float(tables.processing.mean()), goal.terms[0].needs_due
    if not is_plain(tables) or not 1e-9 < _longest_path(tables) < min(1e5 * unit, 1e15):
        return None
    kind = np.uint16 if fits_16_bits(tables) else np.float32
    weight = goal.weight / (goal.weight.mean() or 1.0)
    # Lateness that no sequence can avoid is left out.
    due = (goal.due - start).clip(0, 1e16) if is_dated else np.zeros(len(weight))
    return PlainLine(
        tables.processing.astype(kind),
        tables.release.astype(kind),
        due.astype(np.float32),
        weight.astype(np.float32),
        tuning.END_PRICE / len(weight) if is_dated else 0.0,
        1e-3 * unit,
        bool(tables.release.any()),
    )
