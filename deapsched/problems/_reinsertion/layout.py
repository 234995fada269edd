"""Between a plan's tasks and a board."""

import math
from typing import Any

import numpy as np

from deapsched._model.values import Floats
from deapsched.problems._general.model import NONE, Model, begin_of
from deapsched.problems._plant.urgency import Urgency, earliest_starts, passed_back
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.board import ABSENT, DUTY, ENTRY, STATUS, URGENCY, Board

#: The fields of an entry that say all about a plan.
PLAN_FIELDS = ("machine", "worker", "setup_start", "setup_end", "setup_time", "start", "end")


def board_of(model: Model, plan: Any, urgency: Any) -> Board:
    """`plan` has a column for each of the `PLAN_FIELDS`, with a value for each operation.

    An operation whose machine is NONE is absent.
    """
    count, machines = len(model.operations), model.machines
    entries = np.zeros(count + len(machines), ENTRY)
    tasks, starts = entries[:count], entries[count:]
    for field, column in zip(PLAN_FIELDS, plan):
        tasks[field] = column
    starts["machine"], starts["row"] = np.arange(len(machines)), machines["row"]
    starts["start"], starts["end"], starts["worker"] = -math.inf, machines["ready"], NONE
    tasks["row"], tasks["usual_setup"] = model.operations["row"], -1.0
    is_absent, status = tasks["machine"] == NONE, np.zeros(1, STATUS)
    tasks["state"][is_absent] = ABSENT
    status["present"] = np.count_nonzero(~is_absent)
    _link(entries)
    changed, agenda, late = np.zeros((3, len(entries)), np.int64)
    mate, stretches = _hold_tools(model, entries), count // len(machines) + 1
    tasks["held_from"][is_absent], tasks["refits"][is_absent] = math.inf, False
    return Board(
        entries,
        *_duties(model, tasks),
        mate,
        changed,
        entries.copy(),
        agenda,
        status,
        urgency,
        is_absent.argsort(kind="stable"),
        late,
        np.repeat(count + np.arange(len(machines))[:, None], stretches, axis=1),
        stretches / (float(tasks["end"].max()) or 1.0),
        begin_of(model),
    )


def urgency_of(model: Model, quickest: Floats) -> Any:
    """An operation is due by a lead time before those that follow it, and then weighs as much."""
    operations, urgency = model.operations, np.zeros(len(model.operations), URGENCY)
    urgency["due"] = np.where(operations["is_last"], operations["due"], math.inf)
    urgency["weight"] = operations["weight"] / (operations["weight"].mean() or 1.0)
    urgency["attention"] = 1.0
    before = {
        task: [own.previous] * (own.previous != NONE).item()
        + list(model.links[own.first_predecessor : own.first_successor])
        for task, own in enumerate(operations)
    }
    release = np.maximum(operations["release"], model.machines["ready"].min())
    starts = earliest_starts(release, before, quickest + tuning.SHORT_WAIT * quickest.mean())
    lead_time = quickest + tuning.WAIT * quickest.mean()
    passed_back(Urgency(urgency["due"], urgency["weight"]), before, lead_time, starts)
    return urgency


def _link(entries: Any) -> None:
    # Of a batch, the task with the setup comes first.
    order = np.lexsort(
        (-entries["worker"], -entries["setup_time"], entries["start"], entries["machine"])
    )
    order = order[np.count_nonzero(entries["machine"] == NONE) :]
    goes_on = np.diff(entries["machine"][order]) == 0
    earlier, later = order[:-1][goes_on], order[1:][goes_on]
    entries["before"] = entries["behind"] = NONE
    entries["before"][later], entries["behind"][earlier] = earlier, later
    entries["joins"][later] = entries["start"][later] == entries["start"][earlier]
    heads = np.maximum.accumulate(np.where(entries["joins"][order], 0, np.arange(len(order))))
    entries["row"][order] = entries["row"][order[heads]]


def _hold_tools(model: Model, entries: Any) -> Any:
    """Say from when each task has its tool, and return the ring of each tool's users."""
    tools, count = model.operations["tool"], len(model.operations)
    mate, tasks = np.arange(count), entries[:count]
    users = np.lexsort((tasks["start"], tasks["state"], tools))[np.count_nonzero(tools == NONE) :]
    if not len(users):
        return mate
    own, tool = tasks[users], tools[users]
    is_first = np.diff(tool, prepend=NONE) != 0
    mate[users] = np.roll(users, 1)
    mate[users[is_first]] = users[np.roll(is_first, -1)]
    had_it = np.append(tools, model.machines["tool"])[own["before"]] == tool
    kept_since_fixed = model.machines["job"][own["machine"]] == model.resources["job"][tool]
    has_it = had_it & np.where(is_first, kept_since_fixed, mate[users] == own["before"])
    first_use = np.where(
        (own["setup_time"] > 0) | (own["worker"] != NONE), own["setup_start"], own["start"]
    )
    tasks["held_from"][users] = np.where(has_it, entries["end"][own["before"]], first_use)
    tasks["refits"][users] = had_it & ~has_it
    return mate


def _duties(model: Model, tasks: Any) -> tuple[Any, Any]:
    busy = np.flatnonzero((tasks["worker"] != NONE) & (tasks["setup_end"] > tasks["setup_start"]))
    own = np.column_stack([tasks[name][busy] for name in ("worker", "setup_start", "setup_end")])
    rows = np.vstack([own, model.fixed_duties])
    numbers = np.append(busy, np.full(len(model.fixed_duties), NONE))
    order = np.lexsort((rows[:, 1], rows[:, 0]))
    crew = model.factor.shape[1]
    counts = np.bincount(rows[:, 0].astype(np.int64), minlength=crew)
    duties = np.zeros((crew, len(tasks) + len(model.fixed_duties) + 2), DUTY)
    duties[:] = NONE, math.inf, math.inf
    is_used = np.arange(duties.shape[1]) < counts[:, None]
    for field, column in zip(("task", "start", "end"), (numbers, rows[:, 1], rows[:, 2])):
        duties[field][is_used] = column[order]
    return duties, counts
