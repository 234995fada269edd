"""Mutations of flat sequences.

Like DEAP's, each changes the individual in place, returns it in a tuple, and draws from `random`
unless its keyword argument fixes the choice. A sequence that is too short stays as it is.
"""

import random

from deapsched.operators._crossover import Genes


def mutSwap(individual: Genes, *, positions: tuple[int, int] | None = None) -> tuple[Genes]:
    """Exchange two genes. The thesis calls it ASO."""
    if len(individual) > 1:
        i, j = positions or two_positions(len(individual))
        individual[i], individual[j] = individual[j], individual[i]
    return (individual,)


def mutShift(individual: Genes, *, positions: tuple[int, int] | None = None) -> tuple[Genes]:
    """Move the gene at the first position to the second; those in between close up."""
    if len(individual) > 1:
        origin, destination = positions or two_positions(len(individual))
        individual.insert(destination, individual.pop(origin))
    return (individual,)


def mutBlockSwap(individual: Genes, *, blocks: tuple[int, int, int] | None = None) -> tuple[Genes]:
    """Exchange two blocks of equal length that do not overlap (BSO).

    `blocks` is the start of the first, the start of the second, and their length.
    """
    size = len(individual)
    if size > 1:
        if blocks is None:
            length = random.randint(1, size // 2)
            first, second = sorted(two_positions(size - 2 * length + 2))
            blocks = first, second + length - 1, length
        first, second, length = blocks
        for offset in range(length):
            mutSwap(individual, positions=(first + offset, second + offset))
    return (individual,)


def mutUniform(
    individual: Genes, low: int, up: int, *, position: int | None = None
) -> tuple[Genes]:
    """Redraw one gene from `low` to `up` inclusive. Not for permutations."""
    if len(individual):
        chosen = random.randrange(len(individual)) if position is None else position
        individual[chosen] = random.randint(low, up)
    return (individual,)


def two_positions(size: int) -> tuple[int, int]:
    first, second = random.randrange(size), random.randrange(size - 1)
    return first, second + (second >= first)
