"""The published algorithms for hybrid flow shops. docs/algorithms.md gives their sources."""

from typing import Any

import numpy as np
from deap import tools

from deapsched import operators as op
from deapsched._model.individual import Individual
from deapsched._model.objectives import MAKESPAN, OBJECTIVES
from deapsched._model.randomness import random
from deapsched._model.shop import Shop
from deapsched.algorithms import (
    clonalSelection,
    eaElitist,
    eaMemetic,
    particleSwarm,
    simulatedAnnealing,
)
from deapsched.algorithms._run import Toolbox
from deapsched.operators._mutation import mutInversion
from deapsched.operators._selection import selRandom, selTournament
from deapsched.problems._common_algorithms import edd
from deapsched.problems._family import Algorithm, Search
from deapsched.problems._memetic import memetic_algorithm
from deapsched.problems._parameters import Amount, Count, PopulationSize, Probability
from deapsched.problems._plant.plain_opening import PlainOpening
from deapsched.problems._plant.tidying import with_late_setups
from deapsched.problems._reinsertion import tuning as reinsertion
from deapsched.problems.hybrid_flow._routes import RouteEncoding
from deapsched.problems.hybrid_flow._rules import BASIC_FEATURES


def _cxSomePositions(ind1: Any, ind2: Any) -> tuple[Any, Any]:
    """Reorder from two to half of the genes."""
    count = min(len(ind1), random.randint(2, max(2, len(ind1) // 2)))
    return op.cxPositionReorder(ind1, ind2, positions=random.sample(range(len(ind1)), count))


def deme(
    search: Search,
    *,
    switch: Probability = 0.8,
    population_size: PopulationSize = 100,
    cxpb: Probability = 0.5,
    mutpb: Probability = 0.05,
    elites: Count = 2,
) -> None:
    """SEGA until `switch` of the budget is spent, then a random search with an order per stage."""
    run, toolbox = search.run, search.toolbox("order")
    toolbox.register("mate", _cxSomePositions)
    toolbox.register("mutate", op.mutSwap)
    toolbox.register("select", op.selRouletteMin)
    population = search.population(toolbox, population_size)
    population, _ = eaElitist(
        population,
        toolbox,
        run,
        cxpb,
        mutpb,
        elites=elites,
        until=lambda run: run.progress >= switch,
    )
    if not run.done:
        (best,) = tools.selBest(population, 1)
        orders = Individual(list(best) for _ in search.shop.stages or ())
        simulatedAnnealing(orders, search.toolbox("stage-orders"), run, hot=0, cold=0)


def ga_ruiz(
    search: Search,
    *,
    population_size: PopulationSize = 50,
    cxpb: Probability = 0.5,
    mutpb: Probability = 0.2,
    elites: Count = 2,
) -> None:
    toolbox = search.toolbox("order")
    toolbox.register("mate", op.cxSimilarBlock)
    toolbox.register("mutate", op.mutShift)
    toolbox.register("select", selTournament, tournsize=2)
    eaElitist(
        search.population(toolbox, population_size), toolbox, search.run, cxpb, mutpb, elites=elites
    )


def aie(
    search: Search, *, population_size: PopulationSize = 10, replaced: Probability = 0.1
) -> None:
    toolbox = search.toolbox("order")
    population = search.population(toolbox, population_size)
    clonalSelection(population, toolbox, search.run, [mutInversion, op.mutSwap], replaced=replaced)


def psos(
    search: Search,
    *,
    population_size: PopulationSize = 30,
    inertia: Amount = 0.7,
    cognitive: Amount = 1.5,
    social: Amount = 1.5,
) -> None:
    toolbox = search.toolbox("keys")
    swarm = search.population(toolbox, population_size)
    particleSwarm(swarm, toolbox, search.run, inertia=inertia, cognitive=cognitive, social=social)


def gak(
    search: Search,
    *,
    population_size: PopulationSize = 100,
    elite_share: Probability = 0.2,
    indpb: Probability = 0.3,
    immigration: Probability = 0.01,
) -> None:
    toolbox = search.toolbox("first-stage-keys")

    def immigrate(individual: Any) -> tuple[Any]:
        individual[:] = toolbox.individual()
        return (individual,)

    toolbox.register("mate", op.cxUniform, indpb=indpb)
    toolbox.register("mutate", immigrate)
    toolbox.register("select", selRandom)
    population = search.population(toolbox, population_size)
    eaElitist(
        population, toolbox, search.run, 1, immigration, elites=round(elite_share * population_size)
    )


def saa(search: Search, *, hot: Amount = 0.05, cold: Amount = 0.0005) -> None:
    toolbox = search.toolbox("order")
    toolbox.register("mutate", op.mutSwap)
    simulatedAnnealing(search.population(toolbox, 1)[0], toolbox, search.run, hot=hot, cold=cold)


def tour(search: Search) -> None:
    toolbox = search.toolbox("routes")
    toolbox._encoding._require_tour()
    eaMemetic(search.population(toolbox, 0), toolbox, search.run, processes=search.processes)


_BUDGET = 10_000


def _is_rigid(shop: Shop) -> bool:
    """Whether jobs can hardly overtake, so that the order in which they enter decides the plan."""
    if shop.max_wait is None or shop._features & {"capacity", "skip"}:
        return False
    mean_run = shop.processing[np.isfinite(shop.processing)].mean()
    is_narrow = len(shop.machines) < 2 * len(shop._stages())
    return is_narrow and bool((shop.max_wait <= mean_run).all())


def _reinsertion_share(shop: Shop, objective: str) -> float:
    """Rigid lines have better searches; so have the makespan and waiting limits on plain shops."""
    if _is_rigid(shop):
        return 0.0
    subject, is_plant = OBJECTIVES[objective].subject, not RouteEncoding._serves(shop, (objective,))
    if is_plant:
        return reinsertion.SHARE
    return reinsertion.SHARE if subject == "jobs" and "max_wait" not in shop._features else 0.0


def _opening(search: Search, toolbox: Toolbox, given: list[Any]) -> list[Any]:
    if _is_rigid(search.shop):
        opening = PlainOpening(BASIC_FEATURES, estimated=tuple(OBJECTIVES.values()))
    else:
        opening = PlainOpening(BASIC_FEATURES, objectives=(MAKESPAN,))
    return opening(search, toolbox, given)


ALGORITHMS = {
    "memetic": memetic_algorithm(with_late_setups, _reinsertion_share, _opening),
    "sega": Algorithm("GA on one job order", deme, {"switch": 1.0}, _BUDGET),
    **{
        f"deme{share}": Algorithm(
            f"sega for {share}% of the budget, then an order per stage",
            deme,
            {"switch": share / 100},
            _BUDGET,
        )
        for share in (70, 80, 90)
    },
    "ga-ruiz": Algorithm("GA with similar-block crossover", ga_ruiz, evaluations=_BUDGET),
    "aie": Algorithm("Artificial immune system", aie, evaluations=_BUDGET),
    "psos": Algorithm("Particle swarm on keys for every stage", psos, evaluations=_BUDGET),
    "gak": Algorithm("Random-keys GA for the first stage", gak, evaluations=_BUDGET),
    "saa": Algorithm(
        "Simulated annealing on one job order", saa, evaluations=_BUDGET, spreads=False
    ),
    "tour": Algorithm("Annealing on the tour of a no-wait line", tour, _uses_threads=True),
    "edd": edd(),
}
