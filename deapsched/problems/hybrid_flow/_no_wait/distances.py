"""A no-wait line as an asymmetric tour, and that tour's assignment relaxation."""

from typing import NamedTuple

import numpy as np

from deapsched._model.libraries import imported
from deapsched._model.values import Floats, Ints
from deapsched.problems.hybrid_flow._tables import Tables

# Beyond these, the assignment and the table of distances take too long.
MOST_JOBS, _MOST_STEPS = 2500, 300_000_000
# Distances that may be looked at in search of the dual values.
_WORK = 100_000_000


def is_no_wait_line(tables: Tables) -> bool:
    """With one machine a stage and no run of length 0, no job can pass another."""
    jobs, machines = tables.processing.shape
    return (
        1 < machines == len(tables.max_wait)
        and 1 < jobs <= MOST_JOBS
        and jobs**2 * machines <= _MOST_STEPS
        and not tables.max_wait[:-1].any()
        and not tables.has_batches
        and bool(tables.processing.all())
    )


def distances(times: Floats) -> Floats:
    """`[job, next job]`: from end to end. The last city stands for the empty line."""
    ends = np.vstack([times, np.zeros(times.shape[1])])[:, ::-1].cumsum(axis=1)
    result = np.zeros((len(ends), len(ends)))
    for later, remaining in zip([np.zeros(len(ends)), *ends.T], ends.T):
        np.maximum(result, remaining - later[:, None], out=result)
    np.fill_diagonal(result, np.inf)
    return result


class Relaxation(NamedTuple):
    """Each city has a successor, but they may form several cycles."""

    length: float
    successor: Ints


def relaxed(distance: Floats) -> Relaxation:
    assign = imported("scipy.optimize").linear_sum_assignment
    # Reduced rows and columns have the same best assignment, and give it much sooner.
    reduced = distance - distance.min(axis=0)
    cities, successor = assign(reduced - reduced.min(axis=1, keepdims=True))
    return Relaxation(float(distance[cities, successor].sum()), successor.astype(np.int64))


def reduced_costs(distance: Floats, successor: Ints) -> Floats:
    """What each arc would add to the assignment, by dual values from Bellman and Ford."""
    own, entering = distance[np.arange(len(distance)), successor], np.zeros(len(distance))
    for _ in range(max(3, _WORK // distance.size)):
        reduced = distance - (own - entering[successor])[:, None]
        entering, before = reduced.min(axis=0), entering
        if np.allclose(entering, before, rtol=1e-12, atol=0):
            break
    return reduced - entering


def patched(distance: Floats, successor: Ints) -> list[int]:
    """The jobs in the order of one tour. The shortest cycle joins another at least cost (Karp)."""
    successor, cities = successor.copy(), np.arange(len(distance))
    cycle = np.full(len(cities), -1)
    for first in cities.tolist():
        city = first
        while cycle[city] < 0:
            cycle[city], city = first, successor[city]
    while len((counted := np.unique(cycle, return_counts=True))[0]) > 1:
        is_inside = cycle == counted[0][counted[1].argmin()]
        inside, outside = cities[is_inside, None], cities[~is_inside]
        added = distance[inside, successor[outside]] + distance[outside, successor[inside]]
        added -= distance[inside, successor[inside]] + distance[outside, successor[outside]]
        row, column = np.unravel_index(added.argmin(), added.shape)
        pair = [inside[row, 0], outside[column]]
        successor[pair], cycle[is_inside] = successor[pair[::-1]], cycle[pair[1]]
    order = [int(successor[-1])]
    while len(order) < len(cities) - 1:
        order.append(int(successor[order[-1]]))
    return order
