"""Finds a worker and a time for a setup, among all the others as they stand.

A setup is in time if it ends before its job is there. One with time to spare gives way to one
that is late, so that a move is judged with about the best use of the workers.
"""

from typing import Any

from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.scoring import slack
from deapsched.problems._general.builder import span
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.board import (
    Board,
    add_duty,
    drop_setup,
    enqueue,
    first_after,
    free_float,
)
from deapsched.problems._reinsertion.tuning import Settings


@inline
def _setup_time(model: Model, board: Board, task: int, worker: int) -> float:
    """For an unqualified worker it is infinite or NaN, and so loses every comparison."""
    entry, job = board.entries[unsigned(task)], model.operations[unsigned(task)].job
    time = entry.usual_setup * model.factor[unsigned(entry.machine), unsigned(worker)]
    return time + (model.worker_setup[job, entry.machine, worker] if len(model.worker_setup) else 0)


@inline
def _into_a_gap(model: Model, board: Board, settings: Settings, task: int, ready: float) -> None:
    """Give it to the worker who holds the job up least, and takes the least time over it."""
    entry = board.entries[unsigned(task)]
    machine, free = entry.machine, entry.free
    entry.setup_start, entry.setup_end = free, free + model.impossible
    for worker in range(model.factor.shape[1]):
        time, limit = _setup_time(model, board, task, worker), entry.setup_end
        start, end, is_fitted = free, free + time, False
        if entry.worker != NONE:
            limit = max(limit, ready) + settings.worker_weight * (entry.setup_time - time)
        if not max(end, ready) < limit:
            continue
        calendar = model.setup_calendar[unsigned(machine), unsigned(worker)]
        number = first_after(board, worker, free)
        while time > 0 and end < limit:
            duty = board.duties[unsigned(worker), unsigned(number)]
            if duty.start < end - slack(end):
                if duty.end > start:
                    start, end, is_fitted = duty.end, duty.end + time, False
                number += 1
            elif is_fitted:
                break
            else:
                (start, end), is_fitted = span(model, machine, calendar, start, time, True), True
        if end < min(limit, free + model.impossible):
            entry.worker, entry.setup_time = worker, time
            entry.setup_start, entry.setup_end = start, end


@inline
def _likely_loss(model: Model, board: Board, settings: Settings, duty: Any, end: float) -> float:
    """The delay to other work if the duty's worker is taken until `end`.

    It is at least what that setup has just gained, or two would take each other's place by turns.
    """
    entry = board.entries[unsigned(duty.task)]
    spare = entry.start - entry.setup_end + free_float(model, board, duty.task)
    bid = entry.bid if entry.move == board.status[0].move else 0.0
    return max(bid, end - duty.start + settings.bump_delay - spare)


@inline
def _bump(model: Model, board: Board, settings: Settings, task: int, ready: float) -> None:
    """Take the place of another setup, if that gains more than the other is likely to lose."""
    entry = board.entries[unsigned(task)]
    old_end, old_time, rival, best = entry.setup_end, entry.setup_time, NONE, settings.bump_gain
    for worker in range(model.factor.shape[1]):
        time, start = _setup_time(model, board, task, worker), entry.free
        break_even = old_end - settings.worker_weight * (time - old_time)
        calendar = model.setup_calendar[unsigned(entry.machine), unsigned(worker)]
        duties = board.duties[unsigned(worker)]
        for _ in range(tuning.BUMP_RIVALS):
            if time == 0 or not break_even - max(ready, start + time) > best:
                break
            start, end = span(model, entry.machine, calendar, start, time, True)
            number = first_after(board, worker, start) if end < break_even else NONE
            if number == NONE:
                break
            duty = duties[unsigned(number)]
            if duty.task != NONE and duty.start < end <= duties[unsigned(number + 1)].start:
                gain = break_even - max(ready, end)
                gain -= _likely_loss(model, board, settings, duty, end)
                if gain > best:
                    rival, best, entry.worker, entry.setup_time = duty.task, gain, worker, time
                    entry.setup_start, entry.setup_end = start, end
            start = duty.end
    if rival != NONE:
        board.status[0].bumps -= 1
        entry.bid = old_end - max(ready, entry.setup_end)
        drop_setup(board, rival)
        enqueue(board, rival, entry.setup_start)


@helper
def place_setup(
    model: Model,
    board: Board,
    settings: Settings,
    task: int,
    base: float,
    free: float,
    ready: float,
) -> None:
    """It usually takes `base`. Its machine is `free` at one time, and its job `ready` at one."""
    entry = board.entries[unsigned(task)]
    drop_setup(board, task)
    entry.usual_setup, entry.free, entry.bid = base, free, 0.0
    if model.factor.shape[1] == 0 or (base == 0 and not len(model.worker_setup)):
        calendar, entry.setup_time = model.machines[unsigned(entry.machine)].calendar, base
        entry.setup_start, entry.setup_end = span(model, entry.machine, calendar, free, base, True)
        return
    _into_a_gap(model, board, settings, task, ready)
    if board.status[0].bumps > 0 and entry.setup_end - max(ready, free + base) > settings.bump_gain:
        _bump(model, board, settings, task, ready)
    if entry.worker != NONE and entry.setup_end > entry.setup_start:
        add_duty(board, entry.worker, task, entry.setup_start, entry.setup_end)
