"""Random numbers for kernels (SplitMix64), with the state in the caller's hands."""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from deapsched._kernels.jit import inline
from deapsched._kernels.lanes import first_lane

Stream = NDArray[np.uint64]

# The exponential distribution as a table, since a logarithm costs as much as a quick move.
_QUANTILES = -np.log((np.arange(2048) + 0.5) / 2048).astype(np.float32)


def stream(seed: int) -> Stream:
    if numba.config.DISABLE_JIT:
        np.seterr(over="ignore", invalid="ignore", divide="ignore")  # As compiled code does.
    # With a cache line to spare on either side, since threads that write to one slow each other.
    return np.full(17, seed % 2**64, dtype=np.uint64)[8:9]


@inline
def _bits(state: Stream) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits >> np.uint64(32)


@inline
def below(state: Stream, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    return np.int64((_bits(state) * np.uint64(limit)) >> np.uint64(32))  # type: ignore[return-value]


@inline
def uniform(state: Stream) -> float:
    """A number strictly between 0 and 1."""
    return (float(np.int64(_bits(state))) + 0.5) / 4294967296.0


@inline
def exponential(state: Stream, mean: float) -> float:
    """With a temperature as `mean`: how much worse the next move may be, by the Metropolis rule.

    Drawing this before the move lets its evaluation stop as soon as it cannot pass.
    """
    return mean * float(_QUANTILES[_bits(state) >> np.uint64(21)])


@inline
def random_lane(state: Stream, set_bits: int) -> int:
    """One of the lanes whose bits are set, of which there must be some."""
    count, rest = 0, set_bits
    while rest:
        count, rest = count + 1, rest & (rest - 1)
    for _ in range(below(state, count)):
        set_bits &= set_bits - 1
    return first_lane(set_bits)


class Cooling(NamedTuple):
    """A number of moves, over which the temperature falls geometrically."""

    moves: int
    first: float
    last: float


def cooling_between(moves: int, hot: float, cold: float, start: float, stop: float) -> Cooling:
    """The stretch from `start` to `stop` of a curve that runs from `hot` at 0 to `cold` at 1."""
    return Cooling(int(moves), hot * (cold / hot) ** start, hot * (cold / hot) ** stop)


@inline
def temperature(cooling: Cooling, move: int) -> float:
    return cooling.first * (cooling.last / cooling.first) ** (move / cooling.moves)
