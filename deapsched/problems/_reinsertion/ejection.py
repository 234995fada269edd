"""Takes a task off its machine in the middle of a move, where timing it in place would be wasteful.

A good move often disturbs other tasks in ways that are easily mended. If they were not, it would be
refused for that.
"""

import math
from typing import Any

from deapsched._kernels.chance import Stream, uniform
from deapsched._kernels.jit import inline, unsigned
from deapsched.problems._general.builder import run_from
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.board import (
    TIMED,
    Board,
    needs_machine_from,
    next_in_batch,
)
from deapsched.problems._reinsertion.removal import is_alike, random_shift, take_off
from deapsched.problems._reinsertion.timing import arrival
from deapsched.problems._reinsertion.tuning import Settings


@inline
def _is_pushed(board: Board, entry: Any) -> bool:
    return not entry.joins and board.entries[unsigned(entry.before)].end > needs_machine_from(entry)


@inline
def _overtaken(model: Model, board: Board, task: int, ready: float, time: float) -> tuple[int, int]:
    """Of it and a like neighbour: the one that had better wait, and the other. Or NONE."""
    entry = board.entries[unsigned(task)]
    before, lead = board.entries[unsigned(entry.before)], tuning.OVERTAKING_LEAD * time
    if ready > entry.start and is_alike(model, task, entry.behind):
        could_start = max(arrival(model, board, entry.behind), before.end, entry.setup_end)
        if could_start + lead < ready:
            return task, entry.behind
    if ready <= before.start and is_alike(model, task, entry.before):
        due, end = board.urgency[unsigned(task)].due, before.end + time
        is_more_urgent = due < end < board.urgency[unsigned(entry.before)].due
        is_there_first = max(ready, before.setup_end) + lead < arrival(model, board, entry.before)
        if is_more_urgent or is_there_first:
            return entry.before, task
    return NONE, NONE


@inline
def _blocks(
    model: Model, board: Board, task: int, ready: float, time: float, bearable: float
) -> bool:
    """Whether waiting for its job would keep the next task waiting for longer than is bearable."""
    entry = board.entries[unsigned(task)]
    if entry.behind == NONE:
        return False
    end = run_from(model, entry.machine, ready, time)[1]
    push = end - needs_machine_from(board.entries[unsigned(entry.behind)])
    if push <= 0 or is_alike(model, task, entry.behind):
        return push > bearable
    could_start = max(arrival(model, board, entry.behind), board.entries[entry.before].end)
    return max(push, ready - could_start) > bearable


@inline
def _misfit(
    model: Model, board: Board, settings: Settings, task: int, ready: float, rng: Stream
) -> tuple[int, int, float]:
    """A task that is plainly in the wrong place, or NONE; and its new leader and aim."""
    entry = board.entries[unsigned(task)]
    before = board.entries[unsigned(entry.before)]
    time = model.time[unsigned(model.operations[unsigned(task)].job), unsigned(entry.machine)]
    if model.machines[unsigned(entry.machine)].capacity == 1:
        slower, quicker = _overtaken(model, board, task, ready, time)
        if slower != NONE and uniform(rng) < settings.overtaking:
            return slower, quicker, ready if slower == task else before.start
    elif entry.joins or next_in_batch(board, entry) != NONE:
        keeps_it_waiting = ready > entry.start + tuning.BATCH_WAIT * time
        if keeps_it_waiting and uniform(rng) < settings.unbatching:
            return task, NONE, ready
    bearable = settings.misfit_delay * (0.5 + uniform(rng))
    if ready > entry.start and _blocks(model, board, task, ready, time, bearable):
        return task, NONE, ready
    due = board.urgency[unsigned(task)].due
    if due < math.inf and _is_pushed(board, entry):
        end = run_from(model, entry.machine, max(ready, before.end + entry.setup_time), time)[1]
        if end - max(entry.end, due - settings.misfit_delay) > bearable:
            return task, NONE, entry.start
    return NONE, NONE, 0.0


@inline
def eject(
    model: Model, board: Board, prices: Prices, settings: Settings, task: int, rng: Stream
) -> bool:
    """Whether it, or the task before it, has left the machine. It is then on the agenda again."""
    entry, status = board.entries[unsigned(task)], board.status[0]
    if board.entries[unsigned(entry.before)].state != TIMED:
        return False
    leaver, leader, aim = NONE, NONE, 0.0
    ready = arrival(model, board, task) if status.repairs > 0 else math.inf
    if ready < math.inf:
        leaver, leader, aim = _misfit(model, board, settings, task, ready, rng)
        status.repairs -= leaver != NONE
    if leaver == NONE:
        may_leave = status.ejections > 0 and _is_pushed(board, entry)
        if not (may_leave and uniform(rng) < settings.ejection_chance):
            return False
        status.ejections -= 1
        leaver, aim = task, entry.start + max(0.0, random_shift(board, settings, task, rng))
    # Alone, one of a block would free neither the machine nor the worker.
    is_block = leader == NONE and uniform(rng) < settings.block_ejections
    for _ in range(tuning.LONGEST_EJECTED_BLOCK):
        behind = board.entries[unsigned(leaver)].behind
        take_off(model, board, prices, settings, leaver, aim)
        board.entries[unsigned(leaver)].leader = leader
        if not (is_block and is_alike(model, leaver, behind)):
            break
        # A later aim has it put back after its leader.
        leader, leaver, aim = leaver, behind, aim * (1 + 1e-9)
    return True
