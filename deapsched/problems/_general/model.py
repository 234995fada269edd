"""Any shop as flat arrays: operations, their modes, and the resources that they hold.

Fixed tasks are no operations. They leave each machine, job and resource in a state to start from.
"""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.references import by_reference
from deapsched._model.plant_fields import PLANT_FIELDS
from deapsched._model.values import Floats, Ints
from deapsched.problems._general.calendars import Calendars
from deapsched.problems._general.openings import Openings

#: The fields whose rules the builder honours.
FEATURES = PLANT_FIELDS | {
    "horizon", "release", "setup", "first_setup", "workers", "setup_factor", "worker_setup",
    "capacity", "max_wait", "operator", "after", "tool", "skip",
}  # fmt: skip
NONE = -1

OPERATION = record(
    # `previous` is the job's operation before this one, and `max_wait` the longest lag after it.
    # In `links`, the operations that it waits for are followed by those that wait for it.
    whole=(
        "job", "stage", "previous", "family", "row", "column", "first_mode", "end_of_modes",
        "tool", "first_predecessor", "first_successor", "end_of_successors",
    ),
    # A waiting limit after a fixed task gives `latest_start`. `tail` is the least work to follow.
    real=("release", "max_wait", "latest_start", "tail", "due", "weight"),
    flags=("is_last",),
)  # fmt: skip
MACHINE = record(
    # `row`, `job` and `tool` are those of its last fixed task.
    whole=(
        "capacity", "operator", "first_downtime", "end_of_downtime", "calendar", "row", "job",
        "tool",
    ),
    # `usual_factor` is what a qualified worker's setups take here on average.
    real=("usual_factor", "least_factor", "ready", "fixed_end"),
    flags=("pauses",),
)  # fmt: skip
#: A worker, an operator or a tool: from when it is free, and the job that had it last.
RESOURCE = record(whole=("job",), real=("free",))


@by_reference
class Model(NamedTuple):
    #: A job's operations stand together, in the order of its route.
    operations: Any
    first_operation: Ints
    #: Each operation's machines, from the quickest to the slowest.
    modes: Ints
    links: Ints
    #: `[job, machine]`
    time: Floats
    machines: Any
    #: `[machine, row of the previous operation, column]`. The last row is for the first setup.
    setup: Floats
    #: `[machine, worker]`; infinite where the worker is not qualified.
    factor: Floats
    #: `[job, machine, worker]`; empty if the shop has no such times.
    worker_setup: Floats
    #: The workers, then the operators, then the tools.
    resources: Any
    #: (start, end), merged and sorted within each machine's range.
    downtime: Floats
    calendars: Calendars
    openings: Openings
    #: `[machine, worker]`: when both are there. The last column is for any of its workers.
    setup_calendar: Ints
    #: What is fixed: each job's last end; rows of person, start and end; and the setup time.
    fixed_end: Floats
    fixed_duties: Floats
    fixed_setups: float
    #: The length of work that cannot be done: so long that the plan is infeasible.
    impossible: float
    #: How long work goes on after a pause, where it only must not end before that.
    least_work: float
    stages: int
    #: Whether a run of no length still queues for its machine.
    queues_empty_runs: bool
    #: Whether a later operation can force an earlier one to start later.
    has_delays: bool
    has_batches: bool
    #: Whether there are shifts, closed times or downtime.
    has_calendars: bool
    #: Whether jobs wait for one another or for tools.
    has_links: bool
    #: Whether work may go into a gap of a person's day. The papers' decoders only append.
    fills_gaps: bool


def has_one_calendar(model: Model) -> bool:
    """Whether all machines and workers are open at the same times, and all work may pause."""
    return len(model.calendars.records) == 1 and bool(model.machines["pauses"].all())


def begin_of(model: Model) -> float:
    """When the first machine is ready, or the first open job released if that is later."""
    releases = model.operations["release"]
    return float(max(model.machines["ready"].min(), releases.min() if len(releases) else 0.0))


def open_jobs(model: Model) -> Ints:
    """Those with work that is not fixed."""
    return np.flatnonzero(np.diff(model.first_operation))


def predecessors_of(model: Model, job: int) -> list[int]:
    """The open jobs whose end it must wait for."""
    if not model.has_links or model.first_operation[job] == model.first_operation[job + 1]:
        return []
    own = model.operations[model.first_operation[job]]
    return model.operations["job"][
        model.links[own.first_predecessor : own.first_successor]
    ].tolist()


def with_predecessors_first(model: Model, jobs: list[int]) -> Ints:
    """The same order, but each job draws those that it must wait for forward."""
    order: dict[int, None] = {}
    for job in jobs:
        pending = [job]
        while pending:
            awaited = [other for other in predecessors_of(model, pending[-1]) if other not in order]
            pending += awaited
            if not awaited:
                order[pending.pop()] = None
    return np.array(list(order), np.int64)
