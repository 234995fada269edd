"""DEAP operators for schedules. They know sequences, not shops, and work on plain lists."""

from deapsched.operators._crossover import (
    cxOnePointOrder,
    cxPositionBased,
    cxPositionReorder,
    cxTwoPointReorder,
    cxUniform,
)
from deapsched.operators._initialisation import initSparse
from deapsched.operators._mutation import mutBlockSwap, mutShift, mutSwap, mutUniform
from deapsched.operators._parts import applyAll, applyOne, cxParts, mutParts
from deapsched.operators._population import mutDuplicates, mutGroupSearch
from deapsched.operators._queues import cxJobBasedOrder, cxSubsequenceExchange, mutMoveJob
from deapsched.operators._selection import selElitist, selRouletteMin

__all__ = [
    "applyAll",
    "applyOne",
    "cxJobBasedOrder",
    "cxOnePointOrder",
    "cxParts",
    "cxPositionBased",
    "cxPositionReorder",
    "cxSubsequenceExchange",
    "cxTwoPointReorder",
    "cxUniform",
    "initSparse",
    "mutBlockSwap",
    "mutDuplicates",
    "mutGroupSearch",
    "mutMoveJob",
    "mutParts",
    "mutShift",
    "mutSwap",
    "mutUniform",
    "selElitist",
    "selRouletteMin",
]
