"""Runs one epoch of the search on an assignment."""

import numpy as np

from deapsched._kernels.chance import cooling_between, stream
from deapsched._model.objectives import MAKESPAN
from deapsched._model.shop import Shop
from deapsched._model.values import Ints
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems._bounds import grain
from deapsched.problems._loads import optimal_prices
from deapsched.problems._specialist import Specialist
from deapsched.problems.parallel._sharing import tuning
from deapsched.problems.parallel._sharing.chains import Choices, Sharing, anneal_sharing

SHARING = Specialist(frozenset({"horizon"}), (MAKESPAN,))


class SharingSearch:
    def __init__(self, shop: Shop) -> None:
        self._time = time = shop.processing.copy()
        jobs, machines = time.shape
        # A machine with room to spare has no price, yet its load must not grow without end.
        self._prices = (machines * optimal_prices(time)).clip(min=1e-3)
        priced = time * self._prices
        self._reduced = priced - priced.min(axis=1, keepdims=True)
        self._ranked = self._reduced.argsort(axis=1, kind="stable").astype(np.int64)
        typical = float(priced.min(axis=1).mean()) or 1.0
        others = np.sort(np.sort(self._reduced, axis=1)[:, 1:].ravel())
        near = others[others < np.inf][: tuning.ALTERNATIVES * machines].max(initial=0.0)
        self._step = max(grain(shop), 0.002 * typical / jobs)
        self._unit = max(min(float(near), typical), self._step)

    def rounded(self) -> Ints:
        """Longest first, each job goes where its priced time is least, or else its load."""
        load, home = np.zeros(len(self._prices)), self._ranked[:, 0].copy()
        is_tied = self._reduced <= 1e-6 * self._unit
        for job in np.lexsort((-self._time.min(axis=1), is_tied.sum(axis=1) > 1)).tolist():
            home[job] = np.where(is_tied[job], load + self._time[job], np.inf).argmin()
            load[home[job]] += self._time[job, home[job]]
        return home

    def pace(self) -> Pace:
        return Pace(walk=200 * self._time.size + 20_000, epoch=200_000)

    def __call__(self, home: Ints, epoch: Epoch) -> Ints:
        """Change each job's machine in place, and return the best machines that it passed."""
        (jobs, machines), best = self._time.shape, home.copy()
        hot, cold = tuning.HOT * self._unit, tuning.COLD * self._unit
        cooling = cooling_between(epoch.evaluations, hot, cold, epoch.start, epoch.stop)
        is_near = self._reduced <= max(tuning.REACH * cooling.first, self._unit)
        # A job on an overloaded machine must be able to leave, however dear that is.
        load = np.bincount(home, self._time[np.arange(jobs), home], machines).astype(float)
        is_longest = load[home] == load.max()
        eligible = np.isfinite(self._time).sum(axis=1)
        count = np.minimum(is_near.sum(axis=1) + is_longest, eligible)
        movable = np.flatnonzero((count > 1) | (home != self._ranked[:, 0]))
        penalty = tuning.EXCESS_RATE * self._prices.clip(min=0.3)
        choices = Choices(self._time, self._reduced, self._ranked, count, movable, penalty)
        sharing = Sharing(
            home,
            np.zeros(jobs, np.int64),
            np.zeros((machines, len(movable) + 1), np.int64),
            np.zeros(machines, np.int64),
            load,
            np.zeros((tuning.LINKS, 2), np.int64),
        )
        rng = stream(epoch.seed)
        anneal_sharing(choices, sharing, best, cooling, epoch.record, self._step, rng)
        return best
