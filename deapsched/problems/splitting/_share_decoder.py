"""Lots of given shares through the builder, for shops with any rule."""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, kernel
from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import Timetable
from deapsched._model.values import Floats, Ints
from deapsched.problems._general import builder
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.schedule import Schedule, new_schedule, publish

#: `end` is when it last ended.
LOT = record(whole=("job", "machine"), real=("share", "end"))


class Lots(NamedTuple):
    """In the order of booking. A machine of NONE stands for the one that ends the lot first."""

    entries: Any
    #: A single number.
    size: Ints


@by_reference
class Bench(NamedTuple):
    """The builder's parts. Its model has times of its own, which are set for each lot."""

    model: Model
    schedule: Schedule
    #: `[job, machine]`: the time of the whole job; and `[job]`: its smallest lot.
    processing: Floats
    least_share: Floats
    #: `[job]`: whether that is a sliver, which makes next to nothing.
    has_slivers: Any


def new_bench(model: Model, least_share: Floats, has_slivers: Any) -> Bench:
    own = model._replace(time=model.time.copy())
    schedule = new_schedule(own, int(np.isfinite(model.time).sum()))
    return Bench(own, schedule, model.time, least_share, has_slivers)


@helper
def time_lots(bench: Bench, lots: Lots, first: int, timetable: Timetable) -> None:
    """The bookings before `first` must be those of these lots."""
    model, schedule = bench.model, bench.schedule
    builder.unbook(model, schedule, first)
    for position in range(schedule.status[0].steps, lots.size[0]):
        lot = lots.entries[position]
        operation, is_free, soonest = model.first_operation[lot.job], lot.machine == NONE, math.inf
        for machine in range(len(model.machines) if is_free else 0):
            model.time[lot.job, machine] = lot.share * bench.processing[lot.job, machine]
            end = builder.attended(model, schedule, operation, machine).end
            if end < soonest:
                lot.machine, soonest = machine, end
        model.time[lot.job, lot.machine] = lot.share * bench.processing[lot.job, lot.machine]
        slot = builder.attended(model, schedule, operation, lot.machine)
        lot.end = builder.book(model, schedule, operation, lot.machine, slot, NONE).end
    publish(model, schedule, timetable)
    for position in range(len(timetable.tasks)):
        task = timetable.tasks[position]
        if position < lots.size[0]:
            task.share = lots.entries[position].share
        else:
            task.job = NONE


@kernel
def decode(bench: Bench, lots: Lots, timetable: Timetable) -> None:
    time_lots(bench, lots, 0, timetable)
