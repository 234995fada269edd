"""For each job, machines whose shifts follow each other within its waiting limits.

The decoder takes the machine that ends soonest, and puts the job off while it would wait too long.
Where only a slower machine's shifts fit, that never ends. On fixed machines that fit, it does.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, kernel
from deapsched._kernels.scoring import slack
from deapsched._model.shop import Shop
from deapsched._model.values import Floats, Ints
from deapsched.problems._general import builder
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._plant.validation import unstaffed_machines

# `tried` counts its machines, from the one at `offset` on.
_STEP = record(whole=("machine", "offset", "tried"), real=("end", "least_end"))
# For one chain. A wide line has too many routes to try them all.
_MOST_ROUTES = 5000


class Bridges(NamedTuple):
    #: `[operation]`: its machine, or NONE if no waiting limit ties it to another.
    machine: Ints
    #: The first job for which none were found, or NONE. Those after it have none either.
    stuck_job: int


def bridges_of(shop: Shop, model: Model) -> Bridges:
    steps, loads = np.zeros(len(model.operations), _STEP), np.zeros(len(shop.machines))
    steps["machine"] = NONE
    if shop.period is None or not shop._features >= {"shifts", "max_wait"}:
        return Bridges(steps["machine"], NONE)
    loads[unstaffed_machines(shop)] = model.impossible
    # By then all holidays and downtime are over, and one period is like the next.
    origin = shop.period * math.ceil(model.impossible / 2 / shop.period)
    stuck = _route_chains(model, steps, loads, origin, origin + shop.period)
    return Bridges(steps["machine"], stuck)


@helper
def _fits(model: Model, steps: Any, first: int, stop: int, origin: float, latest: float) -> bool:
    """Whether those operations keep their limits, if the first starts from `origin` to `latest`."""
    operation = first
    for step in steps[first:stop]:
        step.least_end = 0.0
    for _ in range((stop - first) * (20 + 4 * model.stages + 2 * len(model.calendars.spans))):
        own, step = model.operations[operation], steps[operation]
        arrival = origin if operation == first else steps[operation - 1].end
        time = model.time[own.job, step.machine]
        ready = max(arrival, builder.start_to_end_from(model, step.machine, step.least_end, time))
        start, step.end = builder.run_from(model, step.machine, ready, time)
        if not step.end - start < model.impossible / 2 or (operation == first and start > latest):
            return False
        if start - arrival - own.max_wait > slack(start):
            operation -= 1
            steps[operation].least_end = start - own.max_wait
        elif operation + 1 == stop:
            return True
        else:
            operation += 1
    return False


@helper
def _least_loaded(model: Model, loads: Floats, operation: int) -> int:
    """Its place among the operation's machines."""
    own, best, lowest = model.operations[operation], 0, math.inf
    for place, machine in enumerate(model.modes[own.first_mode : own.end_of_modes]):
        load = loads[machine] + model.time[own.job, machine]
        if load < lowest:
            best, lowest = place, load
    return best


@helper
def _route(model: Model, steps: Any, first: int, stop: int, origin: float, latest: float) -> bool:
    """Choose the chain's machines depth first."""
    operation = first
    for _ in range(_MOST_ROUTES):
        own, step = model.operations[operation], steps[operation]
        count = own.end_of_modes - own.first_mode
        if step.tried == count:
            step.tried, operation = 0, operation - 1
            if operation < first:
                return False
            continue
        step.machine = model.modes[own.first_mode + (step.offset + step.tried) % count]
        step.tried += 1
        operation += _fits(model, steps, first, operation + 1, origin, latest)
        if operation == stop:
            return True
    return False


@kernel
def _route_chains(model: Model, steps: Any, loads: Floats, origin: float, latest: float) -> int:
    """A chain is a stretch of a job's operations with waiting limits all along."""
    first, count = 0, len(steps)
    for stop in range(1, count + 1):
        if stop < count and model.operations[stop].max_wait < math.inf:
            continue
        if stop - first > 1:
            job = model.operations[first].job
            for operation in range(first, stop):
                steps[operation].offset = _least_loaded(model, loads, operation)
            if not _route(model, steps, first, stop, origin, latest):
                return job
            for step in steps[first:stop]:
                loads[step.machine] += model.time[job, step.machine]
        first = stop
    return NONE
