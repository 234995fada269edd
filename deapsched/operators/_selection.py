"""Selection for minimised fitnesses. Like DEAP's, these return references, not copies."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

from deap import tools

from deapsched._model.randomness import random


def selRouletteMin(individuals: Sequence[Any], k: int) -> list[Any]:
    """Draw `k` individuals with chances inversely proportional to their first objective.

    DEAP's `selRoulette` favours large values even when they are minimised. If a value is zero or
    negative, all are first shifted so that the best stands at a tenth of their range.
    """
    costs = [individual.fitness.values[0] for individual in individuals]
    if not costs:
        return []
    best = min(costs)
    if best <= 0:
        floor = (max(costs) - best) / 10 or 1.0
        costs, best = [cost - best + floor for cost in costs], floor
    return random.choices(individuals, [best / cost for cost in costs], k=k)


def selElitist(
    individuals: Sequence[Any],
    k: int,
    elites: int = 2,
    select: Callable[[Sequence[Any], int], list[Any]] = selRouletteMin,
) -> list[Any]:
    """The best `elites` individuals, followed by the choices of `select` up to `k` in all."""
    best: list[Any] = tools.selBest(individuals, min(elites, k))
    return best + select(individuals, k - len(best))


# DEAP's functions of these names, draw for draw, but from the package's own source of chance.
def selRandom(individuals: Sequence[Any], k: int) -> list[Any]:
    return [random.choice(individuals) for _ in range(k)]


def selTournament(
    individuals: Sequence[Any], k: int, tournsize: int, fit_attr: str = "fitness"
) -> list[Any]:
    fitness = attrgetter(fit_attr)
    return [max(selRandom(individuals, tournsize), key=fitness) for _ in range(k)]
