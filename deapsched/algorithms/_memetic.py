"""The default solver: a genetic algorithm whose children are annealed."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from deapsched._model.randomness import random
from deapsched.algorithms._run import Run, Toolbox
from deapsched.algorithms._walk import anneal_walks, epoch_seconds
from deapsched.operators._containers import as_lists

# The share of the budget for a first, quick walk. It gives an early plan and measures speed.
_PROBE = 0.02
# Walks side by side under an evaluation budget. It must not depend on the number of processes.
_WALKS_SIDE_BY_SIDE = 4
# Where on the cooling curve children start, and the share of walks that start afresh.
_CHILD_STARTS, _IMMIGRANTS = (0.2, 0.7), 0.1
# A population that has not gained in this many walks for each member makes way for a new one.
_IDLE_WALKS = 4


class _Generation(NamedTuple):
    """How many walks a generation has, how long each is, and how many more there is room for."""

    size: int
    evaluations: float
    seconds: float
    room: float


def eaMemetic(
    population: Iterable[Any],
    toolbox: Toolbox,
    run: Run,
    *,
    population_size: int = 8,
    processes: int = 1,
) -> tuple[list[Any], Any]:
    """Evolve individuals that are each improved by a walk of annealing.

    Args:
        population: The individuals to start from. It may be empty.
        toolbox: It needs `construct`, `anneal`, `pace`, `select`, `mate`, `mutate` and `evaluate`.
        run: The budget, which also keeps the best individual.
        population_size: The most members. A budget too small for two full walks goes into one.
        processes: Under a time limit, how many walks go to `toolbox.map` at a time.

    Returns:
        The last population, and the logbook.
    """
    given = list(population)
    survivors = _survivors(run.evaluate(toolbox, given or [toolbox.construct()]), population_size)
    run.record(survivors)
    pace = toolbox.pace()
    full_walk = pace.walk
    elders: list[Any] = []
    generation = _probe(run, full_walk)
    # What was handed in is warmed gently, so that the search builds on it rather than melts it.
    parents, starts = survivors[:1], [(1 + pace.reheat) / 2 if given else 0.3]
    founders = idle = 0
    while parents and not run.done:
        began, spent = run.seconds, run.evaluations
        children = anneal_walks(
            toolbox,
            parents,
            starts,
            run,
            evaluations=generation.evaluations,
            seconds=generation.seconds,
            epoch_seconds=epoch_seconds(processes),
            contest=generation.evaluations == math.inf,
        )
        leader, survivors = survivors[:1], _survivors(children + survivors, population_size)
        has_gained = not leader or survivors[0].fitness.values < leader[0].fitness.values
        idle = 0 if has_gained else idle + len(children)
        run.record(survivors)
        if run.done:
            break
        rate = (run.evaluations - spent) / len(parents) / max(run.seconds - began, 1e-6)
        generation = _next_generation(run, full_walk, generation, rate, processes)
        parents, starts = [], []
        if idle > _IDLE_WALKS * population_size and generation.room > 2 * population_size:
            elders, survivors, founders = _survivors(survivors + elders, population_size), [], 1
        for _ in range(generation.size):
            if generation.evaluations == math.inf and parents:
                # The last walks compete for one result, so they must cool alike.
                parent, start = toolbox.clone(parents[0]), starts[0]
            elif founders == 0:
                parent, start = toolbox.clone(survivors[0]), pace.reheat if given else 0.0
            elif (
                founders < min(population_size, generation.room / 2)
                or not survivors
                or random.random() < _IMMIGRANTS
            ):
                parent, start = toolbox.construct(), 0.0
            else:
                parent, start = _child(toolbox, survivors), random.uniform(*_CHILD_STARTS)
            founders += start == 0 or not founders
            parents.append(parent)
            starts.append(start)
        # One at a time, since so little work is not worth sending to other processes.
        parents = [done for parent in parents for done in run.evaluate(toolbox, [parent])]
    return _survivors(survivors + elders, population_size), run.logbook


def _is_timed(run: Run) -> bool:
    return run.max_evaluations is None and run.time_limit is not None


def _probe(run: Run, full_walk: int) -> _Generation:
    evaluations = max(1, int(min(full_walk / 32, run.evaluations_left * _PROBE)))
    seconds = max(run.seconds_left * _PROBE, 1e-6) if _is_timed(run) else math.inf
    return _Generation(1, evaluations, seconds, math.inf)


def _next_generation(
    run: Run, full_walk: int, last: _Generation, rate: float, processes: int
) -> _Generation:
    if _is_timed(run):
        seconds = max(run.seconds_left, 1e-6)
        room = seconds * rate / full_walk
        return _Generation(
            processes, full_walk if room >= 2 else math.inf, seconds, room * processes
        )
    if run.max_evaluations is None:
        return _Generation(
            _WALKS_SIDE_BY_SIDE, min(full_walk, 2 * last.evaluations), math.inf, math.inf
        )
    room = run.evaluations_left / full_walk
    size = max(1, min(_WALKS_SIDE_BY_SIDE, int(room / 2)))
    return _Generation(size, full_walk if room >= 2 else run.evaluations_left, math.inf, room)


def _child(toolbox: Toolbox, population: list[Any]) -> Any:
    mother, father = map(toolbox.clone, toolbox.select(population, 2))
    are_alike = as_lists(mother) == as_lists(father)
    child = toolbox.mutate(mother)[0] if are_alike else toolbox.mate(mother, father)[0]
    del child.fitness.values
    return child


def _survivors(individuals: list[Any], size: int) -> list[Any]:
    """The best with distinct fitnesses; among equals the first, so that newcomers replace."""
    distinct = {individual.fitness.values: individual for individual in reversed(individuals)}
    return [distinct[values] for values in sorted(distinct)[:size]]
