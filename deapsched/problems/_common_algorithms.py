"""The named algorithms that every family offers."""

from collections.abc import Callable

import numpy as np

from deapsched._model.individual import Individual
from deapsched._model.shop import Shop
from deapsched._model.values import Floats
from deapsched.algorithms import eaMemetic
from deapsched.problems._family import Algorithm, Search
from deapsched.problems._parameters import Size


def memetic(search: Search, *, population_size: Size = 8) -> None:
    toolbox = search.toolbox()
    eaMemetic(
        search.population(toolbox, 0),
        toolbox,
        search.run,
        population_size=population_size,
        processes=search.processes,
    )


MEMETIC = Algorithm("Genetic algorithm around a compiled local search (the default)", memetic)


def rule(summary: str, encoding: str, priority: Callable[[Shop], Floats]) -> Algorithm:
    """Decode the jobs once, by rising `priority`. Ties keep the shop's order."""

    def dispatch(search: Search) -> None:
        order = np.argsort(priority(search.shop), kind="stable").tolist()
        search.run.record(search.run.evaluate(search.toolbox(encoding), [Individual(order)]))

    return Algorithm(summary, dispatch, ends_by_itself=True, spreads=False)
