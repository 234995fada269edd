"""A hybrid shop's open work as the tables that the list search reads."""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import Goal
from deapsched._model.measures import typical_weight
from deapsched._model.shop import Shop
from deapsched._model.values import Floats, Ints
from deapsched.problems._bounds import coarsest_grain, data_grain
from deapsched.problems._general.model import Model, open_jobs, predecessors_of
from deapsched.problems.hybrid_flow._job_list.clocks import Clocks, clocks_for

#: The columns of `Line.jobs` after the machines'.
RELEASE, ROW, COLUMN = range(-3, 0)


@by_reference
class Line(NamedTuple):
    """Only open jobs have numbers, and machines are numbered stage by stage. Times are in ticks."""

    #: `[job]`: its times, which are 0 at a stage without a task; its release; its place in setups.
    jobs: Any
    #: The machines of stage s are `first[s]` to `first[s + 1]` - 1.
    first: Ints
    #: `[job]`. Due times are in `calendar_time`, and 0 where ends count.
    due: Any
    weight: Any
    #: `[machine]`: when it is free at first, on its own clock, and the row of its first setup.
    ready: Any
    first_row: Any
    #: `[machine, column * rows + row]`; empty without setups.
    setups: Any
    rows: int
    #: See `Clocks.machine_tables` and `Clocks.calendar_time`.
    clock: Ints
    own_time: Any
    line_time: Any
    calendar_time: Any
    #: Rows of start and end, on the machines' own clocks; and each machine's range of them.
    downtime: Any
    first_downtime: Ints
    #: The jobs that each comes after, and its range of them; and whether any comes after it.
    predecessors: Ints
    first_predecessor: Ints
    is_awaited: Any
    has_links: bool
    has_skips: bool
    mean_run: float


def line_of(shop: Shop, model: Model, goal: Goal, plan_end: float) -> Line | None:
    """`plan_end` is that of any fair plan. None if the shop does not fit into ticks."""
    operations, jobs, order = model.operations, open_jobs(model), np.concatenate(shop._stages())
    firsts, machines = operations[model.first_operation[jobs]], model.machines[order]
    mean_run = float(model.time[operations["job"], model.modes[operations["first_mode"]]].mean())
    begin = max(machines["ready"].min(), firsts["release"].min() - model.setup.max())
    step = data_grain(shop) and coarsest_grain(shop)
    clocks = clocks_for(list(map(shop._calendar, order.tolist())), begin, plan_end, mean_run, step)
    if clocks is None:
        return None
    times = clocks.ticks(_open_times(shop, model)[np.ix_(jobs, order)])
    places = firsts["row"], firsts["column"]
    setups = model.setup[order if model.setup.any() else []].transpose(0, 2, 1)
    downtime = [_downtime(model, clocks, *pair) for pair in enumerate(machines)]
    before = [np.searchsorted(jobs, predecessors_of(model, job)) for job in jobs]
    predecessors, term = np.concatenate(before), goal.terms[0]
    due = (goal.due[jobs] - begin) * clocks.mean_rate if term.needs_due else np.zeros(len(jobs))
    weight = np.ones(len(jobs)) if term.is_max else goal.weight[jobs]
    return Line(
        np.column_stack([times, clocks.on_line(firsts["release"]), *places]).astype(np.uint16),
        np.cumsum([0, *map(len, shop._stages())]),
        _narrowed(due, is_max=term.is_max),
        (weight / typical_weight(weight)).astype(np.float32),
        np.hstack([clocks.on_machine(*pair) for pair in enumerate(machines["ready"])]),
        machines["row"].astype(np.uint16),
        clocks.ticks(setups).reshape(len(setups), model.setup[0].size),
        model.setup.shape[1],
        *clocks.machine_tables(),
        clocks.calendar_time(),
        np.concatenate(downtime),
        np.cumsum([0, *map(len, downtime)]),
        predecessors,
        np.cumsum([0, *map(len, before)]),
        np.isin(np.arange(len(jobs)), predecessors),
        has_links=len(predecessors) > 0,
        has_skips=not times.all(),
        mean_run=clocks.rate * mean_run,
    )


def _narrowed(due: Floats, *, is_max: bool) -> Any:
    """Lateness that no order can avoid is left out, since single precision would drown the rest."""
    due = due - due.min() if is_max and np.isfinite(due.min()) else due.clip(min=0)
    return due.clip(max=1e9).astype(np.float32)


def _open_times(shop: Shop, model: Model) -> Floats:
    """`[job, machine]`: 0 throughout a stage that a job skips, has passed, or passes in no time."""
    times = np.zeros(model.time.shape)
    for stage, machines in enumerate(shop._stages()):
        jobs = model.operations["job"][model.operations["stage"] == stage]
        own = np.ix_(jobs[model.time[np.ix_(jobs, machines)].all(axis=1)], machines)
        times[own] = model.time[own]
    return times


def _downtime(model: Model, clocks: Clocks, number: int, machine: Any) -> Any:
    spans = model.downtime[machine["first_downtime"] : machine["end_of_downtime"]]
    is_ahead = (spans[:, 1] > clocks.begin) & (spans[:, 0] < clocks.end)
    return clocks.on_machine(number, spans[is_ahead])
