"""Individuals as ordinary classes: those from `deap.creator` pickle badly and clone slowly."""

from array import array
from collections.abc import Iterable
from copy import copy, deepcopy
from typing import Any, Self

import numpy as np
from deap import base

_PARTS = (list, np.ndarray, array)


class Fitness(base.Fitness):
    """A DEAP fitness that minimises each of `objectives` values."""

    weights: tuple[float, ...] = (-1.0,)

    def __init__(self, values: tuple[float, ...] = (), *, objectives: int = 1) -> None:
        if objectives != 1:
            self.weights = (-1.0,) * objectives
        if values:
            self.values = values

    def __deepcopy__(self, memo: Any) -> Self:
        twin: Any = object.__new__(type(self))
        twin.__dict__ = self.__dict__.copy()
        return twin


class Individual(list[Any]):
    """A list of genes, or a list of parts that are lists of genes, with a `fitness`.

    Args:
        genes: The genes, or the parts.
        objectives: How many values its fitness minimises.
    """

    def __init__(self, genes: Iterable[Any] = (), *, objectives: int = 1) -> None:
        super().__init__(genes)
        self.fitness = Fitness(objectives=objectives)

    def __deepcopy__(self, memo: Any) -> Self:
        twin = list.__new__(type(self))
        if not self or not isinstance(self[0], _PARTS):
            twin.extend(self)
        else:
            for part in self:
                twin.append(part.copy() if type(part) is list else copy(part))
        own = self.__dict__
        if len(own) == 1 and type(fitness := own.get("fitness")) is Fitness:
            twin.fitness = fitness.__deepcopy__(memo)
        else:
            twin.__dict__ = deepcopy(own, memo)
        return twin


def copy_of(value: Any) -> Any:
    """`copy.deepcopy`, without its bookkeeping where the class knows how to copy itself."""
    return value.__deepcopy__({}) if isinstance(value, (Individual, Fitness)) else deepcopy(value)
