"""Lower bounds for group flow shops, from one machine at a time and from pairs of machines."""

from itertools import combinations

import numpy as np

from deapsched._model.shop import Shop
from deapsched._model.values import Floats
from deapsched.problems import _bounds
from deapsched.problems.group_flow._crew import cheapest_crew
from deapsched.problems.group_flow._tables import members_of, tables_of


class _Relaxation:
    """Every machine has its quickest worker, and its own best order of the groups."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.tables = shop, tables_of(shop)
        tables = self.tables
        self.times = tables.processing
        leaders = [members[0] for members in members_of(tables)]
        self.quickest = tables.factor.min(axis=1) if shop.workers else np.ones(len(shop.machines))
        first = tables.setup[-1, tables.column[leaders]]
        #: `[machine]`: base setups with and without the first one.
        self.all_setups, self.changeovers = first.min(axis=0), np.zeros(len(shop.machines))
        opening = np.zeros(self.times.shape)
        if shop.setup is not None:
            for machine in range(len(shop.machines)):
                between = tables.setup[:, :, machine][
                    np.ix_(tables.row[leaders], tables.column[leaders])
                ]
                self.all_setups[machine] = _path_bound(between, first[:, machine])
                self.changeovers[machine] = _path_bound(between, np.zeros(len(leaders)))
        opening += first.min(axis=0) * self.quickest
        #: `[job, machine]`: the earliest start, and the work that follows the machine.
        self.head = opening
        arrival = tables.release
        for machine in range(len(shop.machines)):
            self.head[:, machine] = np.maximum(self.head[:, machine], arrival)
            arrival = self.head[:, machine] + self.times[:, machine]
        self.earliest = arrival
        self.tail = self.times.sum(axis=1, keepdims=True) - self.times.cumsum(axis=1)

    def machine_ends(self, factor: Floats) -> Floats:
        """`[machine, k]`: the earliest last end, were the setups scaled by `factor[machine, k]`."""
        head, busy = self.head.min(axis=0)[:, None], self.times.sum(axis=0)[:, None]
        scale = np.where(np.isinf(factor), 0, factor)
        setups = np.maximum(
            self.all_setups[:, None] * scale, head + self.changeovers[:, None] * scale
        )
        return np.where(np.isinf(factor), np.inf, busy + setups)

    def makespan(self) -> float:
        factor = self.tables.factor if self.shop.workers else self.quickest[:, None]
        ends = self.machine_ends(factor) + self.tail.min(axis=0)[:, None]
        by_machine = _bottleneck(ends) if self.shop.workers else ends.max()
        bound = max(by_machine, self.earliest.max(), self._pairs())
        return _bounds.rounded_up(float(bound), self.shop, "makespan")

    def _pairs(self) -> float:
        """Johnson's rule for two machines, with those in between as mere delays."""
        (jobs, machines), best = self.times.shape, 0.0
        if jobs * machines**2 > 2_000_000:
            return best
        for up, down in combinations(range(machines), 2):
            first, second = self.times[:, up], self.times[:, down]
            lag = self.tail[:, up] - self.tail[:, down] - second
            early = first <= second
            order = np.lexsort((np.where(early, first + lag, -second - lag), ~early))
            span = (first[order].cumsum() + lag[order] + second[order][::-1].cumsum()[::-1]).max()
            best = max(best, self.head[:, up].min() + span + self.tail[:, down].min())
        return best


def _path_bound(between: Floats, first: Floats) -> float:
    """The assignment bound on the cheapest way through all groups."""
    count = len(first)
    cost = np.zeros((count + 1, count + 1))
    cost[:count, :count], cost[count, :count] = between, first
    np.fill_diagonal(cost, np.inf)
    if count > 300:
        return float(cost.min(axis=0).sum())
    return float(cost[range(count + 1), cheapest_crew(cost)].sum())


def _bottleneck(ends: Floats) -> float:
    """The least worst entry over all ways to give each machine a worker of its own."""
    levels, machines = np.unique(ends[np.isfinite(ends)]), range(len(ends))
    low, high = 0, len(levels) - 1
    while low < high:
        middle = (low + high) // 2
        over = (ends > levels[middle]).astype(float)
        if over[machines, cheapest_crew(over)[: len(ends)]].any():
            low = middle + 1
        else:
            high = middle
    return float(levels[low])


def lower_bound(shop: Shop, objective: str) -> float:
    relaxed = _Relaxation(shop)
    if objective == "makespan":
        return relaxed.makespan()
    if objective == "total_setup_time":
        bound = (relaxed.all_setups * relaxed.quickest).sum()
    elif objective == "total_machine_time":
        bound = relaxed.machine_ends(relaxed.quickest[:, None]).sum()
    else:
        ranked = (
            relaxed.head.min(axis=0)
            + np.sort(relaxed.times, axis=0).cumsum(axis=0)
            + relaxed.tail.min(axis=0)
        )
        bound = _bounds.dated_bound(
            shop, objective, relaxed.earliest, relaxed.makespan(), ranked.max(axis=1)
        )
    return _bounds.rounded_up(float(bound), shop, objective)


def obstacle(shop: Shop) -> str | None:
    if shop.horizon is None:
        return None
    relaxed = _Relaxation(shop)
    return _bounds.horizon_obstacle(shop, relaxed.earliest, relaxed.makespan())
