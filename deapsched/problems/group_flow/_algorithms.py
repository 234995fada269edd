"""The published algorithms for group flow shops. docs/algorithms.md gives their sources."""

import math
from functools import partial
from typing import Any, Literal

from deapsched import operators as op
from deapsched._model.objectives import MAKESPAN, SETUP_TIME
from deapsched._model.randomness import random
from deapsched.algorithms import eaSteadyState, particleSwarm
from deapsched.algorithms._run import Toolbox
from deapsched.problems._common_algorithms import edd, one_shot
from deapsched.problems._family import Algorithm, Search
from deapsched.problems._memetic import memetic_algorithm
from deapsched.problems._parameters import Amount, Count, PopulationSize, Probability, Size
from deapsched.problems._plant.plain_opening import PlainOpening
from deapsched.problems._tidying import tidied
from deapsched.problems.group_flow._encodings import Partitioned
from deapsched.problems.group_flow._rules import BASIC_FEATURES

_GROUP_ORDER, _WORKERS = -2, -1


def genetic(
    search: Search,
    *,
    workers: Literal["integrated", "hierarchical", "random"] = "integrated",
    population_size: PopulationSize = 30,
    max_duplicates: Size = 2,
    part_cxpb: Probability = 0.85,
    pbc_share: Probability = 0.5,
    mutpb: Probability = 0.13,
    part_mutpb: Probability = 0.5,
    aso_share: Probability = 0.5,
    gls_individuals: Count = 10,
    gls_iterations: Count = 4,
) -> None:
    """GAI, GAH and GAR differ only in when the workers are searched."""
    run, toolbox = search.run, search.toolbox("partitioned")
    cross = partial(
        op.applyOne,
        operators=[op.cxPositionReorder, op.cxTwoPointReorder],
        weights=[pbc_share, 1 - pbc_share],
    )
    mutate = partial(
        op.applyOne, operators=[op.mutSwap, op.mutBlockSwap], weights=[aso_share, 1 - aso_share]
    )
    toolbox.register("select", op.selRouletteMin)
    toolbox.register("refine", op.mutGroupSearch, part=_GROUP_ORDER, iterations=gls_iterations)

    def evolve(population: list[Any], parts: list[int], refined: int, until: float) -> list[Any]:
        toolbox.register("mate", op.cxParts, mate=cross, parts=parts, indpb=part_cxpb)
        toolbox.register("mutate", op.mutParts, mutate=mutate, parts=parts, indpb=part_mutpb)
        return eaSteadyState(
            population,
            toolbox,
            run,
            mutpb,
            max_duplicates=max_duplicates,
            refined=refined,
            until=lambda run: run.progress >= until,
        )[0]

    population = search.population(toolbox, population_size)
    sequences = [part for part, genes in enumerate(population[0][:_WORKERS]) if len(genes) > 1]
    if workers == "integrated":
        evolve(population, [*sequences, _WORKERS], gls_individuals, until=2)
        return
    for individual in population:
        individual[_WORKERS] = list(population[0][_WORKERS])
    staged = workers == "hierarchical" and bool(search.shop.workers)
    population = evolve(population, sequences, gls_individuals, until=0.5 if staged else 2)
    if staged and not run.done:
        evolve(
            _with_other_crews(
                toolbox, min(population, key=lambda ind: ind.fitness.values), population_size
            ),
            [_WORKERS],
            0,
            until=2,
        )


def _with_other_crews(toolbox: Toolbox, best: Any, size: int) -> list[Any]:
    population = [toolbox.clone(best) for _ in range(size)]
    for individual in population[1:]:
        random.shuffle(individual[_WORKERS])
        del individual.fitness.values
    return population


def hpso(
    search: Search,
    *,
    population_size: PopulationSize = 30,
    inertia: Amount = 0.7,
    cognitive: Amount = 1.5,
    social: Amount = 1.5,
    enhancements: Count = 30,
) -> None:
    toolbox = search.toolbox("keys")
    swarm = search.population(toolbox, population_size)
    particleSwarm(
        swarm,
        toolbox,
        search.run,
        inertia=inertia,
        cognitive=cognitive,
        social=social,
        enhancements=enhancements,
    )


def beam(search: Search, *, width: Size | None = None) -> None:
    """Without a `width`, the beam is as wide as the budget allows."""
    run, toolbox = search.run, search.toolbox()
    own = toolbox._encoding
    own._require_beam()
    for genes in own._beams(run, 0.97, width or math.inf):
        run.record(run.evaluate(toolbox, [own.wrap(genes)]))


_SECONDS = 30
_OPENING = PlainOpening(BASIC_FEATURES, estimated=(MAKESPAN, SETUP_TIME))
ALGORITHMS = {
    "memetic": memetic_algorithm(partial(tidied, shares_workers=False), opening=_OPENING),
    "gai": Algorithm("GA on groups, jobs and workers together", genetic, seconds=_SECONDS),
    "gah": Algorithm(
        "GA on the sequence, then on the workers",
        genetic,
        {"workers": "hierarchical"},
        seconds=_SECONDS,
    ),
    "gar": Algorithm(
        "GA on the sequence, with workers placed at random",
        genetic,
        {"workers": "random"},
        seconds=_SECONDS,
    ),
    "hpso": Algorithm("Particle swarm on random keys", hpso, seconds=_SECONDS),
    "neh": one_shot("Insertion by falling processing time", Partitioned.neh),
    "beam": Algorithm(
        "Beam search for long lines without setups", beam, spreads=False, _uses_threads=True
    ),
    "edd": edd(),
}
