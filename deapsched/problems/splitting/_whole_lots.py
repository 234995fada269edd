"""A start for the search over shares: a plan in which no job is split.

Without splits the shop is one of parallel machines, whose search makes several times the moves in
a second and can move a family's jobs together. With many jobs a machine, few splits gain anything.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from deapsched._errors import InputError
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import Task, share_of
from deapsched.algorithms._run import Toolbox
from deapsched.problems._family import Search
from deapsched.problems._plant.validation import open_shares, open_stages
from deapsched.problems._stand_in import TRIAL_SHARE, StandIn
from deapsched.problems.parallel._family import FAMILY as PARALLEL
from deapsched.problems.splitting import _tuning as tuning
from deapsched.problems.splitting._operator_queues import OperatorQueues
from deapsched.problems.splitting._shares import ShareEncoding

#: The rules that hold as they are for whole jobs. A user's function might ask about shares.
_FEATURES = frozenset({
    "horizon", "release", "setup", "first_setup", "downtime", "period", "shifts", "holidays",
    "no_pause", "now", "mounted", "fixed", "min_share", "operator",
})  # fmt: skip


def whole_lot_opening(search: Search, toolbox: Toolbox, given: list[Any]) -> list[Any]:
    """The `given` individuals, after evaluated ones without splits where those promise more.

    Where a few large jobs must be split, such a start would be a trap. The bounds show that, or
    a short trial of both searches.
    """
    run, shop = search.run, search.shop
    if not _suits(search, toolbox) or run.done or (whole := unsplit(shop)) is None:
        return given
    queues = OperatorQueues(whole, shop.operator or shop.machines)
    if (merged := queues.merged()) is None:
        return given
    fixed, lots = set(merged.fixed or ()), toolbox.decode(given[0]).tasks if given else ()
    start = tuple(map(queues.on_merged, _largest_lots(whole, lots)))
    stand_in = StandIn(
        search,
        toolbox,
        merged,
        lambda tasks: queues.on_machines([task for task in tasks if task not in fixed]),
        PARALLEL.lower_bound(merged, search.objective),
        (*(merged.fixed or ()), *start) if start else (),
        run.target,
        search.lower_ranks,
    )
    trial = stand_in.searched(TRIAL_SHARE)
    if not trial or run.done:
        return [*trial, *given]
    gap = trial[0].fitness.values[0] - search.lower_bound
    is_trap = stand_in.lower_bound - search.lower_bound > tuning.FORCED_LOSS * gap > 0
    if is_trap or stand_in.loses(trial[0], given):
        return given
    is_exact = len(merged.machines) == len(shop.machines)
    share = tuning.WHOLE_LOTS_SHARE if is_exact else tuning.OPERATOR_QUEUES_SHARE
    return [*stand_in.searched(share), *trial, *given]


def _suits(search: Search, toolbox: Toolbox) -> bool:
    shop = search.shop
    return (
        isinstance(toolbox._encoding, ShareEncoding)
        and shop._features <= _FEATURES
        and not search._has_own_functions
        and sum(map(len, open_stages(shop))) >= tuning.WHOLE_LOTS_JOBS
        and search.run.evaluations_left >= tuning.WHOLE_LOTS_EVALUATIONS
    )


def unsplit(shop: Shop) -> Shop | None:
    """The parallel shop of what is left of each job; None if one of them fits nowhere whole.

    Each fixed lot is a job of its own there, and counts for nothing unless it finishes its job.
    """
    count, number = len(shop.jobs), {name: job for job, name in enumerate(shop.jobs)}
    is_open = np.array(list(map(bool, open_stages(shop))))
    lots = sorted(shop.fixed or (), key=lambda task: task.end)
    last = {task.job: task for task in lots if not is_open[number[task.job]]}
    parts = [task for task in lots if last.get(task.job) is not task]
    # No name of a job is that long.
    prefix = max(shop.jobs, key=len)
    names = [f"{prefix} {k}" for k in range(len(parts))]
    fixed = [*last.values(), *(replace(task, job=name) for task, name in zip(parts, names))]
    rows = [*range(count), *(number[task.job] for task in parts)]
    families = shop.families or shop.jobs
    left = np.where(is_open, open_shares(shop), 1.0)
    fields = shop._present() | {
        "jobs": [*shop.jobs, *names],
        "processing": (shop.processing * left[:, None])[rows],
        "fixed": [replace(task, share=None) for task in fixed] or None,
        "release": shop.release if shop.release is None else shop.release[rows],
        "due": shop.due if shop.due is None else np.append(shop.due, [np.inf] * len(parts)),
        "weight": np.append(table_or(shop.weight, 1, count), np.zeros(len(parts))),
    }
    if parts:
        fields |= {"families": families, "family": [families[k] for k in shop.family_index[rows]]}
    try:
        return PARALLEL.shop(**fields | dict.fromkeys(("operator", "min_share", "details")))
    except InputError:
        return None


def _largest_lots(whole: Shop, tasks: Sequence[Task]) -> tuple[Task, ...]:
    """Each open job where and when its largest lot is."""
    given = {(task.machine, task.start, task.end) for task in whole.fixed or ()}
    free = [task for task in tasks if (task.machine, task.start, task.end) not in given]
    largest = {task.job: replace(task, share=None) for task in sorted(free, key=share_of)}
    return tuple(largest.values())
