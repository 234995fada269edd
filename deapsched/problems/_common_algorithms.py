"""The named algorithms that every family offers."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from deapsched._errors import InputError
from deapsched._model.shop import Shop
from deapsched.algorithms import eaMemetic
from deapsched.algorithms._run import Toolbox, part_of
from deapsched.problems._encoding import Encoding, Genes
from deapsched.problems._family import Algorithm, Search
from deapsched.problems._parameters import Size

_FEASIBILITY_SHARE = 0.5

Chosen = TypeVar("Chosen", bound=Encoding)


def memetic(search: Search, *, population_size: Size = 8) -> None:
    toolbox = search.toolbox()
    eaMemetic(
        search.population(toolbox, 0) or _within_horizon(search, toolbox),
        toolbox,
        search.run,
        population_size=population_size,
        processes=search.processes,
    )


def _within_horizon(search: Search, toolbox: Toolbox) -> list[Any]:
    """A feasible individual to start from, where a tight horizon makes those rare.

    A search for the makespan finds one sooner than a penalty on another objective does.
    """
    shop, run = search.shop, search.run
    if shop.horizon is None or search.objective == "makespan" or run.evaluations_left < 2:
        return []
    if toolbox.feasible(toolbox.construct()):
        return []
    shortest = search.toolbox(objective="makespan")
    part = part_of(run, _FEASIBILITY_SHARE, until=lambda part: part.best is not None)
    population, _ = eaMemetic([], shortest, part)
    run.evaluations += part.evaluations
    del population[0].fitness.values
    return population[:1]


MEMETIC = Algorithm("Genetic algorithm around a compiled local search (the default)", memetic)


def one_shot(summary: str, encoding: type[Chosen], genes: Callable[[Chosen], Genes]) -> Algorithm:
    """An algorithm that builds one individual in the family's default encoding."""

    def build(search: Search) -> None:
        own = encoding(search.shop, (search.objective,))
        search.run.record(search.run.evaluate(search.toolbox(), [own.wrap(genes(own))]))

    return Algorithm(summary, build, ends_by_itself=True, spreads=False)


def by_processing(shop: Shop, sign: int) -> list[int]:
    """The jobs by rising (1) or falling (-1) time on their quickest machine."""
    return np.argsort(sign * shop.processing.min(axis=1), kind="stable").tolist()


def edd(encoding: type[Encoding]) -> Algorithm:
    def genes(own: Encoding) -> Genes:
        if own.shop.due is None:
            raise InputError(
                "edd needs due dates. Give the jobs a due, or choose another algorithm."
            )
        return own.genes_in_order(np.argsort(own.shop.due, kind="stable").tolist())

    return one_shot("Earliest due date first", encoding, genes)
