"""The costs by which the local search judges a move before, or instead of, simulating it."""

from typing import Any, NamedTuple

import numpy as np

from deapsched._model.values import Floats, Ints
from deapsched.problems._alternatives import machine_lottery, typical_difference
from deapsched.problems.parallel._loads import tuning
from deapsched.problems.parallel._tables import Tables, staffed


class Estimates(NamedTuple):
    """Machine loads as if a typical worker were always at hand."""

    #: `[job, machine]`: the part of a job's time that does not depend on its neighbours.
    work: Floats
    #: `[machine, row, column]` and its transpose, in single precision to stay in the cache.
    leaving: Any
    entering: Any
    row: Any
    column: Any
    #: `[job, rank]`: machines from the quickest to the slowest.
    ranked: Ints
    #: `[job, ticket]`: a lottery of machines that favours the quick ones.
    lottery: Ints
    #: The size of a typical difference between good alternatives; temperatures scale with it.
    unit: float
    has_families: bool


def estimates_of(tables: Tables, *, setups_only: bool, congestion: float) -> Estimates:
    """`congestion` makes setups dearer, for the waiting that they cause other machines."""
    jobs = len(tables.processing)
    work = tables.processing.copy()
    if setups_only:
        work[np.isfinite(work)] = 0
    arcs = tables.setup
    if tables.factor.size:
        qualified = np.isfinite(tables.factor)
        crew = qualified.sum(axis=1)
        typical = np.where(qualified, tables.factor, 0).sum(axis=1) / np.maximum(crew, 1)
        share = 0.0 if setups_only else tuning.TYPICAL_WORKER
        quickest = np.where(crew > 0, tables.factor.min(axis=1), 0)
        arcs = arcs * (share * typical + (1 - share) * quickest)[:, None, None]
        arcs *= congestion
        arcs[crew == 0] = np.where(tables.setup[crew == 0] > 0, 2 * tables.latest_end, 0)
        if tables.extra.size:
            work += np.minimum(staffed(tables, np.zeros(work.shape)), 2 * tables.latest_end)
    regret = work - work.min(axis=1, keepdims=True)
    unit = typical_difference(regret, arcs, tables.latest_end) or tables.latest_end / jobs / 10
    leaving = arcs.astype(np.float32)
    return Estimates(
        work,
        leaving,
        leaving.transpose(0, 2, 1).copy(),
        tables.row.astype(np.uint32),
        tables.column.astype(np.uint32),
        work.argsort(axis=1, kind="stable").astype(np.int64),
        machine_lottery(regret, unit),
        float(unit),
        has_families=1 < len(set(tables.column.tolist())) < jobs,
    )
