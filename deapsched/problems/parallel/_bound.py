"""Lower bounds for parallel shops. Each relaxes something, so it holds for every plan."""

import math

import numpy as np

from deapsched._model.objectives import OBJECTIVES
from deapsched._model.shop import Shop
from deapsched._model.values import Floats
from deapsched.problems import _bounds
from deapsched.problems._loads import optimal_prices, priced_load, weighted_load
from deapsched.problems._setups import Setups, cheapest_changeover, first_setups, opening_credit
from deapsched.problems.parallel._changeovers import changeover_bound
from deapsched.problems.parallel._subsets import best_partition, can_enumerate
from deapsched.problems.parallel._tables import staffed, tables_of
from deapsched.problems.parallel._time_indexed import time_indexed_bound


class Relaxation:
    """Every job gets its cheapest possible setup, by its quickest worker."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.tables = tables = tables_of(shop)
        setups = Setups(tables.setup, tables.row, tables.column)
        self.first = staffed(tables, first_setups(setups))
        self.later = staffed(tables, cheapest_changeover(shop, setups))
        self.setup = np.where(
            np.isinf(tables.processing), np.inf, np.minimum(self.first, self.later)
        )
        self.work = self.setup + tables.processing
        opening = (self.first + tables.processing).min(axis=0)
        ready = np.minimum(self.first, opening + self.later)
        self.end = np.maximum(ready, tables.release[:, None]) + tables.processing
        self.earliest = self.end.min(axis=1)

    def makespan(self) -> float:
        shop, tables = self.shop, self.tables
        charge, credit = opening_credit(shop, self.first, self.later)
        credited = weighted_load(charge + tables.processing, credit)
        load = weighted_load(self.work)
        bound = max(self.earliest.max(), load, credited)
        if shop.workers:
            crew_time = self.setup.min(axis=1).sum() / len(shop.workers)
            bound = max(bound, crew_time + tables.processing.min())
        if shop.release is not None:
            latest_first = np.argsort(-tables.release)
            waiting = np.cumsum(tables.processing.min(axis=1)[latest_first]) / len(shop.machines)
            bound = max(bound, (tables.release[latest_first] + waiting).max())
        if can_enumerate(tables):
            bound = max(bound, best_partition(tables, math.inf, summed=False))
        elif (changeovers := changeover_bound(tables)) > load:
            # Its relaxation holds the linear program's, whose solver takes long to import.
            bound = max(bound, changeovers)
        else:
            bound = max(bound, priced_load(self.work, optimal_prices(self.work)))
        return _bounds.rounded_up(float(bound), shop, "makespan")

    def setups(self, alone: Floats) -> float:
        """The least sum of `alone` and setups, given that only one job per machine is first."""
        later = (alone + self.later).min(axis=1)
        best = (alone + self.setup).min(axis=1)
        followers = max(0, len(later) - len(self.shop.machines))
        return float(best.sum() + np.sort(later - best)[:followers].sum())


def lower_bound(shop: Shop, objective: str) -> float:
    relaxed = Relaxation(shop)
    tables = relaxed.tables
    if np.isinf(relaxed.earliest).any():
        return math.inf
    if objective == "makespan":
        return relaxed.makespan()
    if objective == "total_setup_time":
        bound = relaxed.setups(np.where(np.isinf(tables.processing), np.inf, 0))
    elif objective == "total_machine_time":
        bound = max(relaxed.setups(tables.processing), relaxed.earliest.max())
        if can_enumerate(tables):
            horizon = math.inf if shop.horizon is None else shop.horizon
            bound = max(bound, best_partition(tables, horizon, summed=True))
    else:
        ranked = np.cumsum(np.sort(relaxed.work.min(axis=1))) / len(shop.machines)
        bound = _bounds.dated_bound(shop, objective, relaxed.earliest, relaxed.makespan(), ranked)
        if not (own := OBJECTIVES[objective]).is_max:
            bound = max(bound, time_indexed_bound(shop, own, relaxed.work, relaxed.end))
    return _bounds.rounded_up(float(bound), shop, objective)


def obstacle(shop: Shop) -> str | None:
    if shop.horizon is None and shop.setup_factor is None:
        return None
    relaxed = Relaxation(shop)
    for job in np.flatnonzero(np.isinf(relaxed.earliest)):
        machines = [m for m, time in zip(shop.machines, shop.processing[job]) if time < math.inf]
        needs = f"{shop.jobs[job]} needs {' or '.join(machines)}"
        return f"{needs}, and nobody is qualified to set that up"
    if shop.horizon is None:
        return None
    return _bounds.horizon_obstacle(shop, relaxed.earliest, relaxed.makespan())
