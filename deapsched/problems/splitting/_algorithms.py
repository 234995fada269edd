"""The algorithms for splitting shops. docs/algorithms.md gives their sources."""

from deapsched.algorithms import eaElitist
from deapsched.problems._common_algorithms import by_processing, edd, one_shot
from deapsched.problems._encoding import Genes
from deapsched.problems._family import Algorithm, Search
from deapsched.problems._memetic import memetic_algorithm
from deapsched.problems._parameters import Count, PopulationSize, Probability
from deapsched.problems._plant.tidying import with_late_setups
from deapsched.problems.splitting._encodings import LotEncoding
from deapsched.problems.splitting._whole_lots import whole_lot_opening


def _rule(summary: str, sign: int) -> Algorithm:
    def genes(own: LotEncoding) -> Genes:
        return own.dispatched(by_processing(own.shop, sign), by_start=True)

    return one_shot(summary, genes, "lots")


def ga(
    search: Search,
    *,
    population_size: PopulationSize = 100,
    cxpb: Probability = 0.6,
    mutpb: Probability = 0.6,
    elites: Count = 2,
) -> None:
    toolbox = search.toolbox()
    eaElitist(
        search.population(toolbox, population_size), toolbox, search.run, cxpb, mutpb, elites=elites
    )


ALGORITHMS = {
    "memetic": memetic_algorithm(with_late_setups, opening=whole_lot_opening),
    "ga": Algorithm("GA that splits, merges and moves lots", ga, evaluations=10_000),
    "spt": _rule("Shortest job to the first free operator, unsplit", 1),
    "lpt": _rule("Longest job to the first free operator, unsplit", -1),
    "edd": edd(),
}
