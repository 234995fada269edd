"""The costs by which the local search judges a move before, or instead of, simulating it."""

from typing import Any, NamedTuple

import numpy as np

from deapsched._model.values import Floats, Ints
from deapsched.problems._alternatives import machine_lottery, typical_difference
from deapsched.problems.parallel._loads.tuning import Phase
from deapsched.problems.parallel._tables import Tables, staffed

# Up to here single precision is as quick, and spares a second compilation.
_CACHED_ARCS = 60_000


class Estimates(NamedTuple):
    """Machine loads as if an average worker were always at hand."""

    #: `[job, machine]`: the part of a job's time that does not depend on its neighbours.
    work: Floats
    #: `[machine, row, column]` and its transpose, in narrow numbers to stay in the cache.
    leaving: Any
    entering: Any
    #: `[machine]`: what a unit of those takes there.
    scale: Floats
    row: Any
    column: Any
    #: `[job, rank]`: machines from the quickest to the slowest.
    ranked: Ints
    #: `[job, ticket]`: a lottery of machines that favours the quick ones.
    lottery: Ints
    #: The size of a typical difference between good alternatives; temperatures scale with it.
    unit: float
    has_families: bool
    #: The share of `work` that is not charged. That makes setups dearer than they are long.
    rebate: float
    #: The share of moves in which jobs take each other's machines.
    share_of_exchanges: float = 0.0


def estimates_of(
    tables: Tables, phase: Phase, congestion: float, *, setups_only: bool
) -> Estimates:
    """`congestion` makes setups longer, by the waiting that they cause other machines.

    Where they count for less in a load than they cost, all else gets a rebate.
    """
    jobs = len(tables.processing)
    work = tables.processing.copy()
    if setups_only:
        work[np.isfinite(work)] = 0
    arcs, scale, rebate = tables.setup, np.ones(len(tables.setup)), 0.0
    if tables.factor.size:
        qualified = np.isfinite(tables.factor)
        crew = qualified.sum(axis=1)
        typical = np.where(qualified, tables.factor, 0).sum(axis=1) / np.maximum(crew, 1)
        quickest = np.where(crew > 0, tables.factor.min(axis=1), 0)
        factor = congestion * (quickest if setups_only else typical)
        price = phase.setup_price * factor.sum()
        factor = quickest + phase.share_of_delays * (factor - quickest)
        rebate = max(0.0, float(1 - factor.sum() / price)) if price else 0.0
        scale = np.where(crew > 0, factor, 2 * tables.latest_end)
        arcs = np.where((crew > 0)[:, None, None], arcs, arcs > 0)
        if tables.extra.size:
            work += np.minimum(staffed(tables, np.zeros(work.shape)), 2 * tables.latest_end)
    regret = (1 - rebate) * (work - work.min(axis=1, keepdims=True))
    unit = typical_difference(regret, arcs * scale[:, None, None], tables.latest_end)
    unit = unit or tables.latest_end / jobs / 10
    is_narrow = arcs.size > _CACHED_ARCS and arcs.max() < 256 and not (arcs % 1).any()
    leaving = arcs.astype(np.uint8 if is_narrow else np.float32)
    return Estimates(
        work,
        leaving,
        leaving.transpose(0, 2, 1).copy(),
        scale,
        tables.row.astype(np.uint32),
        tables.column.astype(np.uint32),
        work.argsort(axis=1, kind="stable").astype(np.int64),
        machine_lottery(regret, unit),
        float(unit),
        has_families=1 < len(set(tables.column.tolist())) < jobs,
        rebate=rebate,
    )
