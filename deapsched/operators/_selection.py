"""Selection for minimised fitnesses. Like DEAP's, these return references, not copies."""

import random
from collections.abc import Callable, Sequence
from typing import Any

from deap import tools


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
