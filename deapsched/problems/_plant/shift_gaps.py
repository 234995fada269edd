"""Waiting limits that are too short to bridge the gap between two stages' shifts."""

import math
from functools import cache
from itertools import product

import numpy as np

from deapsched._errors import listing
from deapsched._model.calendars import merged
from deapsched._model.shop import Shop
from deapsched._model.times import after, allowance
from deapsched._model.values import Floats
from deapsched.problems._general.model import NONE, Model

#: A machine, and for how long a run needs it open without a break.
_Run = tuple[int, float]


def unbridged_gap(shop: Shop, model: Model) -> str | None:
    """Why a job must break a waiting limit. Holidays and downtime could only add to the wait."""
    if not shop._features >= {"shifts", "max_wait"}:
        return None
    operations, gaps = model.operations, _Gaps(shop)
    limited = operations[(operations["previous"] != NONE) & (operations["max_wait"] < math.inf)]
    for later in limited:
        times = model.time[later.job]
        pair = [
            model.modes[own.first_mode : own.end_of_modes].tolist()
            for own in (operations[later.previous], later)
        ]
        if not all(times[machines].all() for machines in pair):
            continue  # A run of no length needs no open time.
        runs = [[gaps.run(machine, times[machine]) for machine in own] for own in pair]
        if all(after(gaps.least_wait(*own), later.max_wait) for own in product(*runs)):
            wait = min(gaps.least_wait(*own) for own in product(*runs))
            first, second = (listing(shop.machines[m] for m in sorted(own)) for own in pair)
            length = shop._timeline.length
            return (
                f"the shifts make {shop.jobs[later.job]} wait at least {length(wait)} between "
                f"{first} and {second}, but its waiting limit is {length(later.max_wait)}. "
                "Lengthen that limit or a shift"
            )
    return None


class _Gaps:
    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        self.least_wait, self._stretches = cache(self._least_wait), cache(self._four_periods)

    def run(self, machine: int, time: float) -> _Run:
        return machine, float(time) if self._shop.no_pause and self._shop.no_pause[machine] else 0.0

    def _least_wait(self, first: _Run, second: _Run) -> float:
        if any(self._shop._calendar(machine).stretches is None for machine, _ in (first, second)):
            return 0.0
        ends, starts = self._room_for(first), self._room_for(second)
        ends[:, 0] += first[1]
        starts[:, 1] -= second[1]
        # A run that may pause neither ends just as a stretch opens nor starts just as one closes.
        leeway = allowance(ends.max(initial=0)) if first[1] and second[1] else 0.0
        nearest = starts[:, 1].searchsorted(ends[:, 0] - leeway, side="right")
        found = nearest < len(starts)
        waits = starts[nearest[found], 0] - ends[found, 1]
        return max(0.0, float(waits.min(initial=math.inf)))

    def _room_for(self, run: _Run) -> Floats:
        stretches = self._stretches(run[0])
        lengths = stretches[:, 1] - stretches[:, 0]
        return stretches[lengths >= run[1] - allowance(stretches.max(initial=0))]

    def _four_periods(self, machine: int) -> Floats:
        """Its open stretches. Each may run over a period's end, and so may the gap between two."""
        calendar = self._shop._calendar(machine)
        turns = (turn * calendar.period for turn in range(4))
        spans = ((at + start, at + end) for at in turns for start, end in calendar.stretches or ())
        return np.array(merged(spans, allowance(4 * calendar.period))).reshape(-1, 2)
