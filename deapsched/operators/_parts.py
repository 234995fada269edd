"""Combinators that apply sequence operators to the parts of a list-of-lists chromosome."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from deapsched._model.randomness import random
from deapsched.operators._crossover import Genes

Operator = Callable[..., tuple[Any, ...]]


def cxParts(
    ind1: Genes, ind2: Genes, mate: Operator, parts: Iterable[int] | None = None, indpb: float = 1.0
) -> tuple[Genes, Genes]:
    """Cross each of `parts` (by default all) in place, with probability `indpb`."""
    for part in range(len(ind1)) if parts is None else parts:
        if indpb >= 1 or random.random() < indpb:
            ind1[part], ind2[part] = mate(ind1[part], ind2[part])
    return ind1, ind2


def mutParts(
    individual: Genes, mutate: Operator, parts: Iterable[int] | None = None, indpb: float = 1.0
) -> tuple[Genes]:
    """Mutate each of `parts` (by default all) in place, with probability `indpb`."""
    for part in range(len(individual)) if parts is None else parts:
        if indpb >= 1 or random.random() < indpb:
            (individual[part],) = mutate(individual[part])
    return (individual,)


def applyAll(*individuals: Any, operators: Sequence[Operator]) -> tuple[Any, ...]:
    """Pass one individual through several mutations, or two through several crossovers."""
    for operator in operators:
        individuals = operator(*individuals)
    return individuals


def applyOne(
    *individuals: Any, operators: Sequence[Operator], weights: Sequence[float] | None = None
) -> tuple[Any, ...]:
    """Apply one of several mutations or crossovers, drawn with the given weights."""
    return random.choices(operators, weights)[0](*individuals)
