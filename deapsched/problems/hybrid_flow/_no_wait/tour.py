"""Annealing on an asymmetric tour. A move exchanges two adjacent blocks, and so reverses none."""

from typing import NamedTuple

from deapsched._kernels.arrays import copy, exchange_blocks
from deapsched._kernels.chance import Cooling, Stream, below, exponential, temperature
from deapsched._kernels.jit import inline, long_kernel, unsigned
from deapsched._model.values import Floats, Ints


class Arcs(NamedTuple):
    #: `[city, city]`: reduced costs, by which tours rank as by their lengths.
    cost: Floats
    #: `[city, k]`: its cheapest kinds of successor. Jobs with the same times are of one kind.
    candidates: Ints
    #: The cities kind by kind, and where each kind begins there.
    by_kind: Ints
    first_of_kind: Ints


@inline
def _member(arcs: Arcs, kind: int, draw: int) -> int:
    """The city of that kind which a `draw` below 2 ** 16 picks."""
    first, stop = arcs.first_of_kind[unsigned(kind)], arcs.first_of_kind[unsigned(kind + 1)]
    return unsigned(arcs.by_kind[unsigned(first + ((stop - first) * draw >> 16))])


@long_kernel
def anneal_tour(
    arcs: Arcs, tour: Ints, best: Ints, position: Ints, cooling: Cooling, rng: Stream
) -> None:
    """`tour` begins and ends with the same city, whose `position` is the last.

    Two of a move's three new arcs lead to candidates, and the third closes the tour.
    """
    cost, (cities, choices) = arcs.cost, arcs.candidates.shape
    length = lowest = heat = 0.0
    for move in range(cooling.moves):
        if move % 256 == 0:
            heat = temperature(cooling, move)
        first = 1 + below(rng, cities)
        a, after_a = unsigned(tour[first - 1]), unsigned(tour[first])
        kind = arcs.candidates[a, min(below(rng, choices), below(rng, choices))]
        draws = below(rng, 1 << 32)
        after_b = _member(arcs, kind, draws >> 16)
        second = position[after_b]
        b = unsigned(tour[second - 1])
        opening = cost[a, after_b] - cost[a, after_a] - cost[b, after_b]
        allowed = exponential(rng, heat)
        for kind in arcs.candidates[b]:
            after_c = _member(arcs, kind, draws & 0xFFFF)
            if first == second or opening + cost[b, after_c] > allowed + 2 * heat:
                break
            third = position[after_c]
            if (first < second) + (second < third) + (third < first) != 2:
                continue
            c = unsigned(tour[third - 1])
            change = opening + cost[b, after_c] + cost[c, after_a] - cost[c, after_c]
            if change <= allowed:
                start, stop = min(first, second, third), max(first, second, third)
                exchange_blocks(tour, start, first + second + third - start - stop, stop)
                for k in range(start, stop):
                    position[unsigned(tour[k])] = k
                length += change
                if length < lowest:
                    lowest = length
                    copy(tour, best)
                break
