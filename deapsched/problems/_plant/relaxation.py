"""What a plant's calendars, fixed work and links imply, if no job waits for a machine."""

import math
from graphlib import TopologicalSorter

import numpy as np

from deapsched._kernels.jit import helper, kernel
from deapsched._model.shop import Shop
from deapsched._model.values import Floats, Ints
from deapsched.problems._general import builder, calendars
from deapsched.problems._general.calendars import Calendars, tabulated
from deapsched.problems._general.lowering import lowered
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._plant.validation import open_shares, unstaffed_machines


@helper
def _first_setup_end(model: Model, machine: int, time: float) -> float:
    """When a setup of that length can be over, if every worker who is there is free."""
    ready, with_anyone = model.machines[machine].ready, model.setup_calendar[machine, -1]
    end = builder.span(model, machine, with_anyone, ready, time, True)[1]
    return end if end - ready < model.impossible / 2 else math.inf


@kernel
def _earliest(
    model: Model, order: Ints, setups: Floats, opening: Floats, starts: Floats, ends: Floats
) -> None:
    """The setups are as in `Relaxation`. `order` has each operation after those it waits for."""
    for operation in order:
        own = model.operations[operation]
        arrival = own.release if own.previous == NONE else ends[own.previous]
        for link in range(own.first_predecessor, own.first_successor):
            arrival = max(arrival, ends[model.links[link]])
        for machine in model.modes[own.first_mode : own.end_of_modes]:
            time, ready = model.time[own.job, machine], model.machines[machine].ready
            if time > 0 or model.queues_empty_runs:
                ready += setups[own.job, machine]
                # Only a waiting limit after fixed work turns a late setup into an obstacle.
                if own.latest_start < math.inf and opening[own.job, machine] > 0:
                    ready = max(ready, _first_setup_end(model, machine, opening[own.job, machine]))
            if max(arrival, ready) < math.inf:
                start, end = builder.run_from(model, machine, max(arrival, ready), time)
                if end - start < model.impossible / 2:
                    starts[operation] = min(starts[operation], start)
                    ends[operation] = min(ends[operation], end)


@kernel
def time_for(own: Calendars, starts: Floats, rates: Floats, latest: float, amounts: Floats) -> None:
    """Replace each amount of work by a time before which the machines cannot have done it."""
    for number in range(len(amounts)):
        low, high = 0.0, latest
        for _ in range(70 if amounts[number] > 0 else 0):
            middle, done = (low + high) / 2, 0.0
            for machine in range(len(rates)):
                if rates[machine] > 0 and middle > starts[machine]:
                    calendar = own.records[machine]
                    before = calendars.work_until(calendar, own.spans, starts[machine])
                    done += rates[machine] * (
                        calendars.work_until(calendar, own.spans, middle) - before
                    )
            is_done = done >= amounts[number] - 1e-13 * (amounts[number] + middle)
            low, high = (low, middle) if is_done else (middle, high)
        amounts[number] = low


class Relaxation:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.model = model = lowered(shop)
        never_open = [not shop._calendar(machine).longest for machine in range(len(shop.machines))]
        model.time[(model.time > 0) & never_open] = math.inf
        #: Here work may pause across downtime too.
        self.calendars = [shop._uptime(machine) for machine in range(len(shop.machines))]
        self._tabulated = tabulated(self.calendars)
        #: `[job, machine]`: the least setup before it; and before the first job of its family.
        self.setup, self.opening = self._setups()
        #: `[operation]`; infinite if it cannot run.
        self.start, self.end = np.full((2, len(model.operations)), math.inf)
        self.left = np.array(open_shares(shop)) if shop.splits_jobs else np.ones(len(shop.jobs))
        self.order = self._order()
        # A lot may be of any size, so only its start is known.
        times = np.where(np.isinf(model.time), math.inf, 0) if shop.splits_jobs else model.time
        timed = model._replace(time=times)
        _earliest(timed, self.order, self.setup, self.opening, self.start, self.end)
        for operation, job in enumerate(model.operations["job"] if shop.splits_jobs else ()):
            if model.time[job].all() and self.start[operation] < math.inf:
                rates, amount = 1 / model.time[job], self.left[job : job + 1]
                self.end[operation] = self.time_for(self.start[operation], rates, amount)[0]
        #: `[job]`
        self.earliest = model.fixed_end.copy()
        np.maximum.at(self.earliest, model.operations["job"], self.end)

    def _order(self) -> Ints:
        shop, first = self.shop, self.model.first_operation
        if shop.after is None:
            return np.arange(first[-1])
        number = {name: job for job, name in enumerate(shop.jobs)}
        jobs = map(
            number.__getitem__, TopologicalSorter(dict(zip(shop.jobs, shop.after))).static_order()
        )
        return np.array(
            [own for job in jobs for own in range(first[job], first[job + 1])], np.int64
        )

    def _setups(self) -> tuple[Floats, Floats]:
        model, operations = self.model, self.model.operations
        least, opening = np.zeros((2, *model.time.shape))
        factor = model.factor.min(axis=1) if model.factor.size else np.ones(len(model.machines))
        factor[unstaffed_machines(self.shop)] = math.inf
        for machine, table in enumerate(model.setup):
            own = operations[np.isfinite(model.time[operations["job"], machine])]
            rows, first = np.unique(own["row"]), table[model.machines[machine].row]
            if factor[machine] == math.inf:
                first = np.where(_without_setup(table, first, rows), 0, math.inf)
                least[own["job"], machine] = opening[own["job"], machine] = first[own["column"]]
                continue
            changes = table[rows]
            least[own["job"], machine] = np.vstack([changes, first]).min(axis=0)[own["column"]]
            if self.shop.setup is not None:
                changes[np.arange(len(rows)), rows] = math.inf
            opening[own["job"], machine] = np.vstack([changes, first]).min(axis=0)[own["column"]]
            least[:, machine] *= factor[machine]
            opening[:, machine] *= factor[machine]
        return least, opening

    def time_for(self, start: float, rates: Floats, amounts: Floats) -> Floats:
        """When the machines, each at its rate from `start` on, can have done each amount."""
        times, starts = amounts.astype(float), self.model.machines["ready"].clip(min=start)
        time_for(self._tabulated, starts, rates, self.model.impossible, times)
        return times

    def stage_work(self, stage: int) -> tuple[Ints, Floats, float]:
        """The stage's operations, the least machine time of each, and its least setup time."""
        model, machines = self.model, self.shop._stages()[stage]
        numbers = np.flatnonzero(model.operations["stage"] == stage)
        own = model.operations[numbers]
        times = model.time[own["job"]][:, machines]
        size = np.bincount(own["family"])[own["family"], None]
        work = (times / np.minimum(model.machines["capacity"][machines], size)).min(axis=1)
        opening = np.where(np.isinf(times), math.inf, self.opening[own["job"]][:, machines])
        opening = np.where((times > 0) | model.queues_empty_runs, opening, 0).min(axis=1)
        by_family = np.full(len(self.shop.families or self.shop.jobs), math.inf)
        np.minimum.at(by_family, own["family"], opening)
        return numbers, work * self.left[own["job"]], float(by_family[np.isfinite(by_family)].sum())

    def ranked_ends(self) -> Floats:
        """`[k]`: the k-th job to end cannot do so sooner, for want of open time at some stage."""
        ranked = np.zeros(len(self.shop.jobs))
        for stage, machines in enumerate(self.shop._stages()):
            numbers, work, setups = self.stage_work(stage)
            if not len(numbers):
                continue
            rates, amounts = np.zeros(len(self.calendars)), np.sort(work).cumsum()
            rates[machines] = 1
            ends = self.time_for(self.start[numbers].min(), rates, amounts)
            ends[-1] = max(ends[-1], self.time_for(0, rates, amounts[-1:] + setups)[0])
            ends += self.model.operations["tail"][numbers].min()
            ranked[-len(ends) :] = np.maximum(ranked[-len(ends) :], ends)
        return ranked


def _without_setup(table: Floats, first: Floats, rows: Ints) -> Ints:
    """`[column]`: whether a machine gets there from its first state without any setup."""
    reached = first == 0
    while True:
        origins = rows[reached[rows]] if len(table) > 2 else rows[: int(reached.any())]
        more = reached | (table[origins] == 0).any(axis=0)
        if (more == reached).all():
            return reached
        reached = more
