"""What the reinsertion search supports, and its walks."""

import math
from collections.abc import Sequence

import numpy as np
from deap import base

from deapsched._model.individual import copy_of
from deapsched._model.objectives import OBJECTIVES
from deapsched._model.plant_fields import UNEVEN_FAMILIES
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched.algorithms._run import Run, Toolbox
from deapsched.algorithms._walk import anneal_walks, epoch_seconds
from deapsched.problems._plant.validation import open_stages
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.genes import TimetableGenes
from deapsched.problems._reinsertion.wave_genes import WaveGenes
from deapsched.problems._reinsertion.wave_order import WaveOrder
from deapsched.problems._reinsertion.waves import plan_in_waves

#: The rules that it honours, for any objective and with any caps.
_FEATURES = frozenset({
    "horizon", "release", "setup", "first_setup", "workers", "setup_factor", "worker_setup",
    "downtime", "period", "shifts", "worker_shifts", "holidays", "absence", "no_pause",
    "now", "mounted", "fixed", "after", "tool", "skip", "capacity", "max_wait", UNEVEN_FAMILIES,
})  # fmt: skip
_WAVE_FEATURES = frozenset({"setup", "workers", "shifts", "after", "tool"})


def _open_tasks(shop: Shop) -> int:
    return sum(map(len, open_stages(shop)))


def _moves_left(run: Run) -> float:
    if run.max_evaluations is None:
        return run.seconds_left * tuning.MOVES_PER_SECOND
    return run.evaluations_left


def is_able(shop: Shop, fewest_tasks: int = tuning.FEWEST_TASKS) -> bool:
    """Runs of no length follow rules of their own, and on small shops breeding does as well."""
    suits = shop._features <= _FEATURES and bool(shop.processing.all())
    return suits and _open_tasks(shop) >= fewest_tasks


def takes_waves(like: Toolbox) -> bool:
    """Waves need due dates, and a user's function cannot judge a part of a plan.

    Where no rule makes a pushed task cost much more than the push, they gain nothing.
    """
    encoding = like._encoding
    if encoding._caps or encoding._own_terms or not encoding.shop._features & _WAVE_FEATURES:
        return False
    return OBJECTIVES[encoding.objectives[0]].needs_due and not encoding._leaves_only_polishing


def share_for(like: Toolbox, usual: float, run: Run) -> float:
    """The share of memetic's budget, where the family's `usual` one is for a large shop."""
    shop = like._encoding.shop
    if like._encoding._leaves_only_polishing:
        has_setups = "setup" in shop._features
        share = tuning.POLISHING_SHARE_WITH_SETUPS if has_setups else tuning.POLISHING_SHARE
        return share if is_able(shop, tuning.FEWEST_WAVE_TASKS) else 0.0
    is_main_search = usual > 0.5  # Otherwise waves would take the budget from a better one.
    has_waves = is_main_search and takes_waves(like)
    has_waves &= _moves_left(run) >= tuning.FEWEST_WAVE_MOVES * _open_tasks(shop) / usual
    if is_able(shop):
        return tuning.WAVE_SHARE if has_waves else usual
    return tuning.SMALL_SHARE if has_waves and is_able(shop, tuning.FEWEST_WAVE_TASKS) else 0.0


def reinsert(
    like: Toolbox, tasks: Sequence[Task], run: Run, *, is_warm: bool = False, processes: int = 1
) -> None:
    """Heat a valid plan and cool it until the run is done; gently if it was built on a user's.

    The objective, caps, constraints and `map` are those of the toolbox `like`.
    """
    encoding = like._encoding
    is_timed = run.max_evaluations is None and run.time_limit is not None
    count, plans = processes if is_timed else 1, [tasks]
    is_warm |= encoding._leaves_only_polishing
    if takes_waves(like) and (found := _run_waves(like, tasks, run, count, is_warm)):
        plans = [found, tasks] if is_warm else [found]
        is_warm = True
    if run.done:
        return
    genes = TimetableGenes(encoding.shop, encoding.objectives)
    genes._caps, genes._constraints = encoding._caps, encoding._constraints
    if genes._own_terms:
        genes._origin, genes._random_plans = tuple(tasks), encoding._samples()
    toolbox = _toolbox_of(genes)
    walks = run.evaluate(toolbox, [genes.wrap(genes.genes_of(own)) for own in plans])
    toolbox.register("map", like.map)
    length = genes.pace().walk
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


def _toolbox_of(genes: TimetableGenes) -> Toolbox:
    toolbox = base.Toolbox()
    for name in ("anneal", "evaluate", "feasible", "decode"):
        toolbox.register(name, getattr(genes, name))
    toolbox.register("pace", genes._paced)
    toolbox.register("clone", copy_of)
    return toolbox


def _run_waves(
    like: Toolbox, known: Sequence[Task], run: Run, processes: int, is_warm: bool
) -> Sequence[Task]:
    """Make passes until one fails or too little is left. Returns their plan if it is the best.

    A user's plan may be better than theirs, so they leave it a part of the budget.
    """
    genes = WaveGenes(like._encoding.shop, like._encoding.objectives)
    order, toolbox, tasks = WaveOrder(genes, known), _toolbox_of(genes), genes.task_count()
    toolbox.register("map", like.map)
    quick, longest = float(tuning.QUICK_PASS * tasks), genes.pace().walk
    fewest = float(tuning.FEWEST_WAVE_MOVES * tasks)
    is_open_ended = _moves_left(run) == math.inf
    spared = tuning.WARM_SHARE * _moves_left(run) if is_warm and not is_open_ended else 0.0
    while not run.done:
        left = _moves_left(run) - spared
        moves = left if left < 2 * longest else longest
        if is_open_ended:
            moves = min(moves, tuning.OPEN_ENDED_WALK * tasks)
        elif left > tuning.QUICK_PASSES * quick:  # For whoever stops the run early.
            moves, quick = quick, math.inf
        if left < fewest:
            break
        best = plan_in_waves(order, toolbox, run, moves / (left + spared), moves, processes)
        if best is None:
            break
        run.record([best])
        if is_warm and is_open_ended:
            break
        fewest = max(fewest, moves / 2)  # A much shorter pass would not beat this one.
    return genes.decode(run.best).tasks if run.toolbox is toolbox else ()


def _start_for(moves_per_task: float) -> float:
    lengths = np.log([tuning.SHORT_WALK, tuning.LONG_WALK])
    return float(np.interp(math.log(moves_per_task), lengths, [tuning.REHEAT, 0]))
