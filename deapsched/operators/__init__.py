"""DEAP operators for schedules. They know sequences, not shops, and work on plain lists."""

from deapsched.operators._crossover import cxPositionBased, cxUniform
from deapsched.operators._mutation import mutShift, mutSwap, mutUniform
from deapsched.operators._parts import applyAll, applyOne, cxParts, mutParts
from deapsched.operators._queues import cxJobBasedOrder, mutMoveJob
from deapsched.operators._selection import selElitist, selRouletteMin

__all__ = [
    "applyAll",
    "applyOne",
    "cxJobBasedOrder",
    "cxParts",
    "cxPositionBased",
    "cxUniform",
    "mutMoveJob",
    "mutParts",
    "mutShift",
    "mutSwap",
    "mutUniform",
    "selElitist",
    "selRouletteMin",
]
