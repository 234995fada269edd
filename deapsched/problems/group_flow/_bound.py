"""Lower bounds for group flow shops, from one machine at a time and from pairs of machines."""

from itertools import combinations

import numpy as np

from deapsched._model.shop import Shop
from deapsched._model.values import Floats
from deapsched.problems import _bounds
from deapsched.problems.group_flow._crew import cheapest_crew
from deapsched.problems.group_flow._tables import members_of, tables_of

# Steps for all assignments of the common order, which keeps them to about half a second.
_ASSIGNMENT_WORK = 2_000_000_000
_MOST_ARCS = 2_000_000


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
        bound = max(by_machine, self.earliest.max(), self._pairs(), self._common_order())
        return _bounds.rounded_up(float(bound), self.shop, "makespan")

    def _common_order(self) -> float:
        """All machines keep one order, so a weighted mean of their ends has one assignment bound.

        The weights move towards the machines that end last under that assignment.
        """
        tables, groups = self.tables, members_of(self.tables)
        count, machines = len(groups), self.times.shape[1]
        rounds = min(60, _ASSIGNMENT_WORK // ((count + 10) ** 2 * (count + 4 * machines)))
        if count < 2 or not rounds or count**2 * machines > _MOST_ARCS:
            return 0.0
        leaders = [members[0] for members in groups]
        setup = tables.setup[np.ix_(tables.row[[*leaders, -1]], tables.column[leaders])]
        arcs = np.zeros((count + 1, count + 1, machines))
        arcs[:, :count] = setup * self.quickest
        for group, members in enumerate(groups):
            arcs[count, group] = np.maximum(arcs[count, group], self.head[members].min(axis=0))
            arcs[group, count] = self.tail[members].min(axis=0)
        busy, weight, best = self.times.sum(axis=0), np.full(machines, 1 / machines), 0.0
        for turn in range(rounds):
            cost = arcs @ weight
            np.fill_diagonal(cost, np.inf)
            ends = busy + arcs[range(count + 1), cheapest_crew(cost)].sum(axis=0)
            best, spread = max(best, float(ends @ weight)), np.ptp(ends)
            if spread <= 1e-9 * best:
                break
            weight *= np.exp(2 * (ends - ends.max()) / spread / (turn + 1) ** 0.7)
            weight /= weight.sum()
        return best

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
