"""The named algorithms that every family offers."""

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
