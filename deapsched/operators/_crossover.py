"""Crossovers on flat sequences.

Like DEAP's, each changes both parents in place, returns them, and draws from `random` unless its
keyword argument fixes the choice. The permutation crossovers take any distinct hashable genes.
"""

from collections.abc import Iterable, MutableSequence, Sequence
from itertools import compress
from typing import Any, TypeVar

from deapsched._model.randomness import random

Genes = TypeVar("Genes", bound=MutableSequence[Any])


def cxPositionBased(
    ind1: Genes, ind2: Genes, indpb: float = 0.5, *, positions: Iterable[int] | None = None
) -> tuple[Genes, Genes]:
    """Keep the genes at some positions; the others take the order they have in the other parent.

    Each position is kept with probability `indpb`. Syswerda's crossover, as used by PGA.
    """
    kept = set(_some(len(ind1), indpb) if positions is None else positions)
    return reorder(ind1, ind2, [i for i in range(len(ind1)) if i not in kept])


def cxOnePointOrder(ind1: Genes, ind2: Genes, *, cut: int | None = None) -> tuple[Genes, Genes]:
    """Keep the genes before a cut; the rest take the order they have in the other parent."""
    if cut is None:
        cut = random.randint(1, max(1, len(ind1) - 1))
    return reorder(ind1, ind2, range(cut, len(ind1)))


def cxPositionReorder(
    ind1: Genes, ind2: Genes, indpb: float = 0.5, *, positions: Iterable[int] | None = None
) -> tuple[Genes, Genes]:
    """Give the genes at some positions the order they have in the other parent.

    Each position is chosen with probability `indpb`. The PBC of the thesis's chapter 3.
    """
    return reorder(ind1, ind2, sorted(_some(len(ind1), indpb) if positions is None else positions))


def cxTwoPointReorder(
    ind1: Genes, ind2: Genes, *, cuts: tuple[int, int] | None = None
) -> tuple[Genes, Genes]:
    """Give the genes between two cuts the order they have in the other parent (TPC)."""
    return reorder(ind1, ind2, range(*(cuts or two_cuts(len(ind1)))))


def cxSimilarBlock(
    ind1: Genes, ind2: Genes, *, cuts: tuple[int, int] | None = None
) -> tuple[Genes, Genes]:
    """Similar-block two-point crossover (Ruiz and Maroto).

    Keeps the genes between two cuts, and runs of two or more on which the parents agree. The
    others take the order they have in the other parent.
    """
    kept = set(range(*(cuts or two_cuts(len(ind1)))))
    for i in range(len(ind1) - 1):
        if ind1[i] == ind2[i] and ind1[i + 1] == ind2[i + 1]:
            kept.update((i, i + 1))
    return cxPositionBased(ind1, ind2, positions=kept)


def cxUniform(
    ind1: Genes, ind2: Genes, indpb: float = 0.5, *, positions: Iterable[int] | None = None
) -> tuple[Genes, Genes]:
    """Exchange the genes at each position with probability `indpb`. Not for permutations."""
    for i in _some(len(ind1), indpb) if positions is None else positions:
        ind1[i], ind2[i] = ind2[i], ind1[i]
    return ind1, ind2


def reorder(ind1: Genes, ind2: Genes, positions: Sequence[int]) -> tuple[Genes, Genes]:
    """In each parent, give the genes at these ascending positions the other parent's order."""
    first, second = list(ind1), list(ind2)
    for child, own, other in ((ind1, first, second), (ind2, second, first)):
        moving = set(map(own.__getitem__, positions))
        for i, gene in zip(positions, filter(moving.__contains__, other)):
            child[i] = gene
    return ind1, ind2


def two_cuts(size: int) -> tuple[int, int]:
    """The start and stop of a random slice, which is empty only if `size` is 0."""
    if not size:
        return 0, 0
    first, second = random.sample(range(size + 1), 2)
    return min(first, second), max(first, second)


def _some(size: int, probability: float) -> Iterable[int]:
    draw = random.random
    return compress(range(size), [draw() < probability for _ in range(size)])
