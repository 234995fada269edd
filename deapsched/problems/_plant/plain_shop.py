"""The plain shop that is most like a plant: its open jobs, on a clock that skips closed time.

Where everyone keeps the same hours, the two have the same plans. Otherwise the plain shop is an
estimate, in which a machine that is open for less of the time is slower.
"""

import math
from typing import Any

import numpy as np

from deapsched._errors import InputError
from deapsched._kernels.scoring import Timetable
from deapsched._model.calendars import any_of
from deapsched._model.objectives import LATENESS, OBJECTIVES, SETUP_TIME
from deapsched._model.shop import Shop
from deapsched._model.values import Floats, Ints
from deapsched.problems._general.model import Model, begin_of, has_one_calendar
from deapsched.problems._plant.validation import begun_jobs

# A machine counts as open for at least this share of the time.
_LEAST_OPEN_SHARE = 0.01


def unbegun_jobs(model: Model) -> Ints:
    return np.flatnonzero(np.diff(model.first_operation) == model.stages)


class Simplification:
    """Any `timetable` of the plant shows how far ahead to look, and when begun work is over."""

    def __init__(self, shop: Shop, model: Model, objective: str, timetable: Timetable) -> None:
        self._shop, self._model, self._objective = shop, model, OBJECTIVES[objective]
        self._jobs, self._begin = unbegun_jobs(model), begin_of(model)
        self._end = float(timetable.completion.max())
        self._clock = any_of(map(shop._calendar, range(len(shop.machines))))
        #: `[machine]`: when the begun work leaves it, and with which row of changeovers.
        self._free, self._rows = model.machines["ready"].copy(), model.machines["row"].copy()
        self._has_block_under_way = False
        if shop._keeps_blocks and len(begun := begun_jobs(shop)):
            tasks = timetable.tasks[np.isin(timetable.tasks["job"], begun)]
            np.maximum.at(self._free, tasks["machine"], tasks["end"])
            self._rows[:] = self._rows[0]
            self._has_block_under_way = (
                shop.family_index[begun[-1]] in shop.family_index[self._jobs]
            )
        # A longer first setup keeps a machine until it is free, but would keep a setter too.
        self._waits_in_setups = shop._keeps_blocks or not (shop.workers or shop.stages)

    @property
    def is_exact(self) -> bool:
        """Whether the plain shop leaves out nothing that could shape a plan."""
        shop, model, features = self._shop, self._model, self._shop._features
        starts, ends = model.downtime.T
        is_interrupted = ((starts < self._end) & (ends > self._begin)).any()
        pauses_matter = features & {"shifts", "holidays"} and features & {"no_pause", "max_wait"}
        is_busy = self._free.max() > self._begin
        is_busy |= len(self._jobs) * model.stages < len(model.operations)
        return has_one_calendar(model) and not (
            is_interrupted
            or pauses_matter
            or "horizon" in features
            or self._has_block_under_way
            or (is_busy and (shop.workers or shop.stages))
        )

    def plain_shop(self) -> Shop | None:
        """None if its numbers are out of range."""
        shop, model, jobs, slowdown = self._shop, self._model, self._jobs, self._slowdowns()
        kept = ("machines", "stages", "stage", "capacity", "max_wait")
        fields = {name: getattr(shop, name) for name in kept} | self._setups(slowdown)
        fields["jobs"] = [shop.jobs[job] for job in jobs]
        release = model.operations["release"][model.first_operation[jobs]]
        fields["release"] = self._on_clock(release).clip(min=0)
        if shop.due is not None:
            due = self._on_clock(shop.due[jobs])
            # Only for the greatest lateness does it matter how long a job has been overdue.
            overdue = -due.min(initial=0) if self._objective is LATENESS else 0.0
            fields["due"] = (due + overdue).clip(min=0)
        if shop.weight is not None:
            fields["weight"] = shop.weight[jobs]
        try:
            return type(shop)(shop.processing[jobs] * slowdown, **fields)
        except InputError:
            return None

    def _on_clock(self, times: Floats) -> Floats:
        """The open time from the beginning until each; negative for one that is past."""
        begin, open_time = self._begin, self._clock.open_time
        return np.array(
            [open_time(begin, t) if begin < t < math.inf else t - begin for t in times.tolist()]
        )

    def _slowdowns(self) -> Floats:
        """`[machine]`: how many times longer the clock runs than the machine can."""
        shop, begin, end = self._shop, self._begin, self._end
        starts = self._free.clip(begin, begin if self._waits_in_setups else end)
        open_times = [shop._uptime(m).open_time(start, end) for m, start in enumerate(starts)]
        shares = np.array(open_times) / (self._clock.open_time(begin, end) or 1.0)
        return np.round(1 / shares.clip(_LEAST_OPEN_SHARE, 1), 6)

    def _setups(self, slowdown: Floats) -> dict[str, Any]:
        shop, model, machines = self._shop, self._model, np.arange(len(slowdown))
        families, used = shop.families or shop.jobs, np.unique(shop.family_index[self._jobs])
        fields: dict[str, Any] = {}
        if shop.workers:
            fields |= {"workers": shop.workers, "setup_factor": model.factor.T}
        if shop.families is not None:
            fields["families"] = [families[own] for own in used]
            fields["family"] = [families[own] for own in shop.family_index[self._jobs]]
        if shop.setup is not None:
            fields["setup"] = shop.setup[np.ix_(machines, used, used)] * slowdown[:, None, None]
        if shop.worker_setup is not None:
            fields["worker_setup"] = shop.worker_setup[:, self._jobs] * slowdown
        columns = used.clip(max=model.setup.shape[2] - 1)
        first = model.setup[machines, self._rows][:, columns] * slowdown[:, None]
        if self._waits_in_setups and self._objective is not SETUP_TIME:
            usual = model.machines["usual_factor"]
            first += (self._on_clock(self._free).clip(min=0) / np.where(usual, usual, 1))[:, None]
        return fields | {"first_setup": first if first.any() else None}
