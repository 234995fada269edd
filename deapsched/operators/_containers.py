"""Individuals that are arrays or hold them. Operators work on lists, which are written back."""

from array import array
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from deapsched._errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])
_ARRAYS = (np.ndarray, array)


def has_arrays(individual: Any) -> bool:
    if not isinstance(individual, list):
        return isinstance(individual, _ARRAYS)
    if not individual or type(individual[0]) in (int, float):
        return False
    for part in individual:
        if type(part) is not list and isinstance(part, _ARRAYS):
            return True
    return False


def as_lists(individual: Any) -> Any:
    """The individual itself if it has no arrays, or else a copy of its genes."""
    if not has_arrays(individual):
        return individual
    if isinstance(individual, list) or getattr(individual, "dtype", None) == np.dtype(object):
        return [list(as_lists(part)) if np.ndim(part) else part for part in individual]
    return individual.tolist()


def put_genes(individual: Any, genes: list[Any]) -> None:
    """In place. Each part keeps its kind of container."""
    if isinstance(individual, array):
        individual[:] = array(individual.typecode, genes)
    elif isinstance(individual, np.ndarray) and individual.dtype != object:
        if individual.ndim > 1 and {len(part) for part in genes} != {individual.shape[1]}:
            raise InputError(
                "the parts of this individual change their length, which the rows of one array "
                "cannot. Make it a list of arrays."
            )
        individual[...] = genes
    else:
        for position, (old, new) in enumerate(zip(list(individual), genes)):
            if isinstance(old, np.ndarray):  # An empty array says nothing about its type.
                new = np.array(new, old.dtype if old.size else None)
            individual[position] = array(old.typecode, new) if isinstance(old, array) else new


def mutated(mutate: Callable[..., Any], individual: Any, *given: Any, **named: Any) -> Any:
    if not has_arrays(individual):
        return mutate(individual, *given, **named)
    put_genes(individual, *mutate(as_lists(individual), *given, **named))
    return (individual,)


def mated(mate: Callable[..., Any], ind1: Any, ind2: Any, *given: Any, **named: Any) -> Any:
    if not (has_arrays(ind1) or has_arrays(ind2)):
        return mate(ind1, ind2, *given, **named)
    for parent, child in zip((ind1, ind2), mate(as_lists(ind1), as_lists(ind2), *given, **named)):
        put_genes(parent, child)
    return ind1, ind2


def mutation(operator: Function) -> Function:
    """Let a mutation of lists take arrays too."""
    return cast(
        Function, wraps(operator)(lambda *given, **named: mutated(operator, *given, **named))
    )


def crossover(operator: Function) -> Function:
    """Let a crossover of lists take arrays too."""
    return cast(Function, wraps(operator)(lambda *given, **named: mated(operator, *given, **named)))
