"""What the reinsertion search supports, and its walks."""

import math
from collections.abc import Sequence

import numpy as np
from deap import base

from deapsched._model.individual import copy_of
from deapsched._model.plant_fields import UNEVEN_FAMILIES
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched.algorithms._run import Run, Toolbox
from deapsched.algorithms._walk import anneal_walks, epoch_seconds
from deapsched.problems._plant.validation import open_stages
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.genes import TimetableGenes

#: The rules that it honours, for any objective and with any caps.
_FEATURES = frozenset({
    "horizon", "release", "setup", "first_setup", "workers", "setup_factor", "worker_setup",
    "downtime", "period", "shifts", "worker_shifts", "holidays", "absence", "no_pause",
    "now", "mounted", "fixed", "after", "tool", "skip", "capacity", "max_wait", UNEVEN_FAMILIES,
})  # fmt: skip


def is_able(shop: Shop) -> bool:
    """Runs of no length follow rules of their own, and on small shops breeding does as well."""
    suits = shop._features <= _FEATURES and bool(shop.processing.all())
    return suits and sum(map(len, open_stages(shop))) >= tuning.FEWEST_TASKS


def reinsert(
    like: Toolbox, tasks: Sequence[Task], run: Run, *, is_warm: bool = False, processes: int = 1
) -> None:
    """Heat a valid plan and cool it until the run is done; gently if it was built on a user's.

    The objective, caps, constraints and `map` are those of the toolbox `like`.
    """
    encoding, toolbox = like._encoding, base.Toolbox()
    genes = TimetableGenes(encoding.shop, encoding.objectives)
    genes._caps, genes._constraints = encoding._caps, encoding._constraints
    if genes._own_terms:
        genes._origin, genes._random_plans = tuple(tasks), encoding._samples()
    for name in ("anneal", "evaluate", "feasible", "decode"):
        toolbox.register(name, getattr(genes, name))
    toolbox.register("pace", genes._paced)
    toolbox.register("clone", copy_of)
    walks = run.evaluate(toolbox, [genes.wrap(genes.genes_of(tasks))])
    toolbox.register("map", like.map)
    is_timed = run.max_evaluations is None and run.time_limit is not None
    count, length = processes if is_timed else 1, genes.pace().walk
    if not is_timed and run.max_evaluations is None:
        length = min(length, tuning.OPEN_ENDED_WALK * genes.task_count())
    while not run.done:
        seconds = max(run.seconds_left, 1e-6) if is_timed else math.inf
        moves = length if 2 * length < run.evaluations_left else run.evaluations_left
        affordable = min(moves, seconds * tuning.MOVES_PER_SECOND) / genes.task_count()
        walks = anneal_walks(
            toolbox,
            [min(walks, key=lambda walk: walk.fitness.values)] * count,
            [tuning.REHEAT if is_warm else _start_for(affordable)] * count,
            run,
            evaluations=moves,
            seconds=seconds,
            epoch_seconds=epoch_seconds(count),
            contest=count > 1,
        )
        run.record(walks)


def _start_for(moves_per_task: float) -> float:
    lengths = np.log([tuning.SHORT_WALK, tuning.LONG_WALK])
    return float(np.interp(math.log(moves_per_task), lengths, [tuning.REHEAT, 0]))
