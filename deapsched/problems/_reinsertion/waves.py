"""Plans for due dates in waves: the most urgent jobs first, and then ever more of the others.

In a full timetable, jobs that could wait fill every gap, so an urgent one cannot move without
pushing many. Alone, the urgent jobs quickly find their places, and the others then fit around them.
"""

import math
from itertools import cycle, islice
from typing import Any

import numpy as np

from deapsched._model.randomness import random
from deapsched.algorithms._run import Run, Toolbox, spending
from deapsched.algorithms._walk import anneal_walks, epoch_seconds
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.wave_order import WaveOrder


def plan_in_waves(
    order: WaveOrder, toolbox: Toolbox, run: Run, share: float, moves: float, processes: int
) -> Any:
    """The best whole individual, or None if evaluations ran out or a job found no place.

    It takes that `share` of what is left of the run, in which about that many `moves` fit.
    """
    genes = order.genes
    sizes = _sizes(len(genes.jobs), moves)
    efforts = sizes**tuning.WAVE_POWER
    efforts[0] *= tuning.FIRST_WAVE_FACTOR
    efforts[-1] *= tuning.LAST_WAVE_FACTOR
    efforts /= efforts.sum()
    best, spent = genes.empty(), 0.0
    for number, (size, effort) in enumerate(zip(sizes.tolist(), efforts.tolist())):
        # A run that ends early still gets a whole plan.
        size, effort = (len(genes.jobs), 0.0) if run.done else (size, effort)
        cost = genes.cost(best)
        best = _admit(order, best, size, run, tuning.ADMISSION_SHARE * effort * moves)
        if best is None:
            return None
        tasks = genes.task_count() * size / len(genes.jobs)
        used = tuning.EASY_WAVE if number and genes.cost(best) <= cost else 1.0
        walks = max(1, round(math.sqrt(used * effort * moves / tasks / tuning.WALK_MOVES)))
        current = best
        for start in _starts(number, len(sizes), walks):
            chill, own = genes.chill_for(best), share * effort / walks
            best, current = genes.chilled(best, chill), genes.chilled(current, chill)
            if not run.done:
                of_rest = min(1.0, own / (1 - spent))
                length = used * effort * moves / walks
                end, found = _walk(toolbox, current, start, run, used * of_rest, length, processes)
                allowed = random.expovariate(1) * genes.temperature_between_walks(chill)
                current = end if _fitness(end) <= _fitness(current) + allowed else current
                best = min(found, best, key=_fitness)
            spent += own
            if size == len(genes.jobs):
                run.offer(toolbox, best)
                run.record([best], ends_generation=False)
        if size == len(genes.jobs):
            break
    return best


def _fitness(individual: Any) -> float:
    return individual.fitness.values[0]


def _starts(wave: int, waves: int, walks: int) -> list[float]:
    """Where on the cooling curve its walks start. The fuller the plan, the more heat would undo."""
    if wave == 0:
        return [tuning.FIRST_WAVE_START] * walks
    later = tuning.LATER_STARTS * wave / waves
    return [start + later for start in islice(cycle(tuning.WAVE_STARTS[walks == 1 :]), walks)]


def _admit(order: WaveOrder, individual: Any, size: int, run: Run, moves: float) -> Any:
    """It with the first `size` jobs, or None. Each attempt to place one counts as a move."""
    genes = order.genes
    count = size - genes.present(individual)
    attempts = int(np.clip(moves / max(1, count), *tuning.ATTEMPTS))
    if run.evaluations_left < count * attempts:
        return None
    run.evaluations += count * attempts
    seed = random.getrandbits(63)
    individual = genes.admitted(individual, order.of(individual), size, attempts, seed)
    return individual if genes.present(individual) == size else None


def _sizes(jobs: int, moves: float) -> Any:
    """How many jobs the plan holds after each wave."""
    first = min(jobs, tuning.FIRST_WAVE)
    steps = min(
        math.log(jobs / first, tuning.WAVE_GROWTH), max(1, moves / tuning.SHORTEST_WAVE - 1)
    )
    return np.geomspace(jobs, first, round(steps) + 1).round().astype(np.int64)[::-1]


def _walk(
    toolbox: Toolbox, origin: Any, start: float, run: Run, share: float, moves: float, count: int
) -> tuple[Any, Any]:
    """Make `count` walks in that `share` of what is left: their best end, and the best passed."""
    with spending(run, share) as part:
        is_timed = part.time_limit is not None
        ends = anneal_walks(
            toolbox,
            [origin] * count,
            [start] * count,
            part,
            evaluations=math.inf if is_timed else min(moves, part.evaluations_left),
            seconds=part.time_limit or math.inf,
            epoch_seconds=epoch_seconds(count),
            fewest_epochs=tuning.WAVE_EPOCHS,
        )
    end = min(ends, key=_fitness)
    return end, end if part.best is None else part.best
