"""A timetable that can be changed task by task, and put back as it was."""

import math
from typing import Any, NamedTuple

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.references import by_reference
from deapsched._model.values import Ints
from deapsched.problems._general.model import NONE, Model

#: A task's times are right; or it is on the agenda; or it waits for another task's times; or
#: its job is not in the plan yet.
TIMED, QUEUED, WAITING, ABSENT = range(4)

ENTRY = record(
    # `before` and `behind` are its neighbours on the machine. `move` is the last that changed it.
    # One that is off its machine goes right behind its `leader`, or else to about the time `aim`.
    # In choosing that place, its tardiness counts `haste` times.
    whole=("machine", "before", "behind", "worker", "row", "state", "move", "leader"),
    # Its setup was placed for the time `usual_setup`, no earlier than `free`. It has its tool from
    # `held_from` on. A waiting limit may keep it from ending before `least_end`. Its `bid` is the
    # time that it gained in this move by taking another setup's worker.
    real=(
        "setup_start", "setup_end", "setup_time", "start", "end", "usual_setup", "free",
        "held_from", "least_end", "cost", "side_cost", "aim", "haste", "key", "bid",
    ),
    # Whether it is in the batch of the task before it, and whether its tool was away meanwhile.
    flags=("joins", "refits"),
)  # fmt: skip
DUTY = record(whole=("task",), real=("start", "end"))
# `attention` is the chance that a move which has drawn the task does start from it.
URGENCY = record(real=("due", "weight", "attention"))
STATUS = record(
    # Beside the counts of the board's lists: how many workers the move may yet take from other
    # setups, and how many tasks it may yet reinsert: any that it pushes, and plain misfits.
    whole=(
        "move", "changed", "queued", "untimed", "present", "late", "bumps", "ejections", "repairs",
    ),
    # What the move has added so far; and the mean end of the `late` tasks.
    real=("cost", "side_cost", "late_end"),
    # Whether a task that meets a later use of its tool pushes that back, or goes behind it.
    flags=("pushes_tools",),
)  # fmt: skip


@by_reference
class Board(NamedTuple):
    #: One for each operation, and then one for the start of each machine.
    entries: Any
    #: `[worker, k]`: the duties in the order of time, and then one that never starts.
    duties: Any
    duty_count: Ints
    #: `[operation]`: leads round all operations that share its tool.
    mate: Ints
    #: The tasks that the move has changed, and their entries from before.
    changed: Ints
    former: Any
    agenda: Ints
    status: Any
    #: `[operation]`: its due time and weight as its successors make them felt.
    urgency: Any
    #: The tasks that are not absent.
    present: Ints
    #: The tasks whose ends lately counted for the objective.
    late: Ints
    #: `[machine, stretch of time]`: the task that was last found there, from which to look again.
    nearby: Ints
    stretches_per_time: float
    #: When the first machine is ready, or the first job released if that is later.
    begin: float


@inline
def has_setup(entry: Any) -> bool:
    return entry.setup_time > 0 or entry.worker != NONE


@inline
def needs_machine_from(entry: Any) -> float:
    return entry.setup_start if has_setup(entry) else entry.start


@inline
def next_in_batch(board: Board, entry: Any) -> int:
    is_joined = entry.behind != NONE and board.entries[unsigned(entry.behind)].joins
    return entry.behind if is_joined else NONE


@inline
def free_float(model: Model, board: Board, task: int) -> float:
    """How much later it could end, and neither be late nor push the next of its job or machine."""
    entry, due = board.entries[unsigned(task)], board.urgency[unsigned(task)].due
    latest = due if due < math.inf else entry.end
    if not model.operations[unsigned(task)].is_last:
        later = board.entries[unsigned(task + 1)]
        latest = latest if later.machine == NONE else later.start
    if entry.behind != NONE:
        behind = board.entries[unsigned(entry.behind)]
        latest = min(latest, behind.start - behind.setup_time)
    return max(0.0, latest - entry.end)


@inline
def last_before(board: Board, machine: int, time: float) -> int:
    """The machine's last task that ends by then, or else its start."""
    stretch = unsigned(min(max(0.0, time * board.stretches_per_time), board.nearby.shape[1] - 1))
    task, count = board.nearby[unsigned(machine), stretch], len(board.mate)
    if board.entries[unsigned(task)].machine != machine:
        task = count + machine
    while task < count and board.entries[unsigned(task)].end > time:
        task = board.entries[unsigned(task)].before
    while True:
        behind = board.entries[unsigned(task)].behind
        if behind == NONE or board.entries[unsigned(behind)].end > time:
            board.nearby[unsigned(machine), stretch] = task
            return task
        task = behind


@inline
def first_after(board: Board, worker: int, time: float) -> int:
    """The worker's first duty that ends after that time."""
    low, high, duties = 0, board.duty_count[unsigned(worker)], board.duties[unsigned(worker)]
    while low < high:
        middle = (low + high) >> 1
        if duties[unsigned(middle)].end > time:
            high = middle
        else:
            low = middle + 1
    return low


@helper
def add_duty(board: Board, worker: int, task: int, start: float, end: float) -> None:
    duties, place = board.duties[unsigned(worker)], first_after(board, worker, (start + end) / 2)
    board.duty_count[unsigned(worker)] += 1
    for k in range(board.duty_count[unsigned(worker)], place, -1):
        duties[unsigned(k)] = duties[unsigned(k - 1)]
    own = duties[unsigned(place)]
    own.task, own.start, own.end = task, start, end


@helper
def remove_duty(board: Board, worker: int, start: float, end: float) -> None:
    duties, place = board.duties[unsigned(worker)], first_after(board, worker, (start + end) / 2)
    for k in range(place, board.duty_count[unsigned(worker)]):
        duties[unsigned(k)] = duties[unsigned(k + 1)]
    board.duty_count[unsigned(worker)] -= 1


@inline
def to_change(board: Board, task: int) -> Any:
    """The task's entry, of which a copy is now kept."""
    entry, status = board.entries[unsigned(task)], board.status[0]
    if entry.move != status.move:
        board.changed[unsigned(status.changed)] = task
        board.former[unsigned(status.changed)] = entry
        entry.move, entry.bid, status.changed = status.move, 0.0, status.changed + 1
    return entry


@inline
def enqueue(board: Board, task: int, key: float) -> None:
    """The task must be timed again. The agenda is worked off by rising keys."""
    entry, status = to_change(board, task), board.status[0]
    if entry.state == QUEUED:
        entry.key = min(entry.key, key)
        return
    status.untimed += entry.state == TIMED
    board.agenda[unsigned(status.queued)] = task
    entry.state, entry.key, status.queued = QUEUED, key, status.queued + 1


@inline
def dequeue(board: Board) -> int:
    status, place, lowest = board.status[0], 0, math.inf
    for k in range(status.queued):
        key = board.entries[unsigned(board.agenda[unsigned(k)])].key
        if key < lowest:
            place, lowest = k, key
    task, status.queued = board.agenda[unsigned(place)], status.queued - 1
    board.agenda[unsigned(place)] = board.agenda[unsigned(status.queued)]
    board.entries[unsigned(task)].state = WAITING
    return task


@inline
def drop_setup(board: Board, task: int) -> None:
    """Free the task's worker. Its setup is placed anew when it is timed."""
    entry = to_change(board, task)
    if entry.worker != NONE and entry.setup_end > entry.setup_start:
        remove_duty(board, entry.worker, entry.setup_start, entry.setup_end)
    entry.worker, entry.usual_setup = NONE, -1.0


@inline
def begin_move(board: Board) -> None:
    status = board.status[0]
    status.move += 1
    status.changed = status.queued = status.untimed = 0
    status.cost = status.side_cost = 0.0


@inline
def _has_same_duty(entry: Any, other: Any) -> bool:
    return (
        entry.worker == other.worker
        and entry.setup_start == other.setup_start
        and entry.setup_end == other.setup_end
    )


@helper
def take_back(board: Board) -> None:
    count = board.status[0].changed
    for k in range(count):
        task = board.changed[unsigned(k)]
        if not _has_same_duty(board.entries[unsigned(task)], board.former[unsigned(k)]):
            drop_setup(board, task)
    for k in range(count):
        task, old = board.changed[unsigned(k)], board.former[unsigned(k)]
        is_back = _has_same_duty(board.entries[unsigned(task)], old)
        if old.worker != NONE and old.setup_end > old.setup_start and not is_back:
            add_duty(board, old.worker, task, old.setup_start, old.setup_end)
        board.entries[unsigned(task)] = old
