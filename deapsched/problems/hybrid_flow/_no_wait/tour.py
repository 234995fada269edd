"""Annealing on an asymmetric tour. A move exchanges two adjacent blocks, and so reverses none."""

from typing import NamedTuple

from deapsched._kernels.arrays import copy, exchange_blocks
from deapsched._kernels.chance import Cooling, Stream, below, exponential, temperature
from deapsched._kernels.jit import long_kernel, unsigned
from deapsched._model.values import Floats, Ints


class Arcs(NamedTuple):
    #: `[city, city]`: reduced costs, by which tours rank as by their lengths.
    cost: Floats
    #: `[city, k]`: its cheapest successors.
    candidates: Ints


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
        after_b = unsigned(arcs.candidates[a, min(below(rng, choices), below(rng, choices))])
        second = position[after_b]
        b = unsigned(tour[second - 1])
        opening = cost[a, after_b] - cost[a, after_a] - cost[b, after_b]
        allowed = exponential(rng, heat)
        for after_c in arcs.candidates[b]:
            if first == second or opening + cost[b, unsigned(after_c)] > allowed + 2 * heat:
                break
            third = position[unsigned(after_c)]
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
