"""Individuals as ordinary classes: those from `deap.creator` pickle badly and clone slowly."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any, Self

from deap import base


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
        vars(twin).update(vars(self))
        return twin


class Individual(list[Any]):
    """A list of genes, or a list of parts that are lists of genes, with a `fitness`."""

    def __init__(self, genes: Iterable[Any] = (), *, objectives: int = 1) -> None:
        super().__init__(genes)
        self.fitness = Fitness(objectives=objectives)

    def __deepcopy__(self, memo: Any) -> Self:
        twin = list.__new__(type(self))
        nested = self and isinstance(self[0], list)
        twin.extend([part[:] for part in self] if nested else self)
        for name, value in vars(self).items():
            setattr(twin, name, deepcopy(value, memo) if name != "fitness" else copy_of(value))
        return twin


def copy_of(value: Any) -> Any:
    """`copy.deepcopy`, without its bookkeeping where the class knows how to copy itself."""
    return value.__deepcopy__({}) if isinstance(value, (Individual, Fitness)) else deepcopy(value)
