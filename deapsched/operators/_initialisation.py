"""Initial genes."""

import math

from deapsched._model.randomness import random


def initSparse(size: int, up: int, share: float) -> list[int]:
    """`size` zeros, of which `share` (rounded up) become random numbers from 1 to `up`."""
    genes = [0] * size
    if up > 0:
        for position in random.sample(range(size), math.ceil(round(share * size, 9))):
            genes[position] = random.randint(1, up)
    return genes
