"""The second half of a move: each task goes where it seems to fit best, once its job is there."""

import math

from deapsched._kernels.chance import Stream, exponential
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched.problems._general.builder import run_from, span
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices
from deapsched.problems._reinsertion.board import (
    Board,
    enqueue,
    last_before,
    next_in_batch,
    to_change,
)
from deapsched.problems._reinsertion.pricing import reprice
from deapsched.problems._reinsertion.tuning import Settings


@inline
def _may_join(model: Model, board: Board, task: int, other: int) -> bool:
    """Whether there is room for it in the batch that ends with `other`."""
    machine = board.entries[unsigned(other)].machine
    room = model.machines[unsigned(machine)].capacity - 1
    if room == 0 or other >= len(model.operations):
        return False
    own, its = model.operations[unsigned(task)], model.operations[unsigned(other)]
    times = model.time[:, unsigned(machine)]
    if own.family != its.family or times[unsigned(own.job)] != times[unsigned(its.job)]:
        return False
    while board.entries[unsigned(other)].joins:
        other, room = board.entries[unsigned(other)].before, room - 1
    return room > 0


@inline
def _likely_end(
    model: Model, board: Board, task: int, other: int, setup: float, ready: float
) -> float:
    """Of the task behind the other, by the calendars and its tool, were a worker free."""
    machine, free = board.entries[unsigned(other)].machine, board.entries[unsigned(other)].end
    mate = board.mate[unsigned(task)]
    while mate != task:
        user = board.entries[unsigned(mate)]
        if user.machine != machine and user.held_from <= max(free + setup, ready):
            free = max(free, user.end)
        mate = board.mate[unsigned(mate)]
    free = span(model, machine, model.setup_calendar[unsigned(machine), -1], free, setup, True)[1]
    time = model.time[unsigned(model.operations[unsigned(task)].job), unsigned(machine)]
    return run_from(model, machine, max(free, ready), time)[1]


@inline
def _delay_score(
    board: Board, settings: Settings, task: int, behind: int, end: float, next_setup: float
) -> float:
    """For the task's ending then, and for how far that pushes the one `behind` it."""
    own = board.entries[unsigned(task)]
    score = settings.late_weight * max(0.0, end - own.aim)
    score += settings.tardy_weight * own.haste * max(0.0, end - board.urgency[unsigned(task)].due)
    if behind != NONE:
        entry = board.entries[unsigned(behind)]
        push = max(0.0, end + next_setup - entry.start)
        overdue = min(push, max(0.0, entry.end + push - board.urgency[unsigned(behind)].due))
        score += settings.push_weight * push + settings.overdue_weight * overdue
        score += settings.early_weight * max(0.0, own.aim - entry.start)
    return score


@inline
def _best_place(
    model: Model, board: Board, settings: Settings, task: int, ready: float, rng: Stream
) -> tuple[int, bool]:
    """The task behind which it goes, and whether as one batch. Scores are in time of setups."""
    own, entry = model.operations[unsigned(task)], board.entries[unsigned(task)]
    aim = entry.aim = max(ready, entry.aim)
    earliest = max(aim - settings.window, ready - settings.look_back)
    best, joins, lowest = NONE, False, math.inf
    for mode in range(own.first_mode, own.end_of_modes):
        machine = model.modes[unsigned(mode)]
        time, setups = model.time[unsigned(own.job), unsigned(machine)], model.setup[machine]
        least = settings.run_weight * time + exponential(rng, settings.machine_noise)
        behind = last_before(board, machine, earliest) if least < lowest else NONE
        while behind != NONE:
            other, before = behind, board.entries[unsigned(behind)]
            behind = before.behind
            if before.end > aim + settings.window and best != NONE:
                break
            if next_in_batch(board, before) != NONE:
                continue
            score = least + settings.old_place * (other == entry.before)
            setup, next_setup = setups[unsigned(before.row), unsigned(own.column)], 0.0
            if behind != NONE:
                column = unsigned(model.operations[unsigned(behind)].column)
                next_setup = setups[unsigned(own.row), column]
                score += next_setup - setups[unsigned(before.row), column]
            is_batch = model.has_batches and _may_join(model, board, task, other)
            is_batch = is_batch and ready - before.start < exponential(rng, time)
            score += -settings.run_weight * time if is_batch else setup
            if score >= lowest and best != NONE:
                continue
            score += exponential(rng, settings.place_noise)
            end = max(ready, before.start if is_batch else before.end + setup) + time
            delay = _delay_score(board, settings, task, behind, end, next_setup)
            if score + delay < lowest and not is_batch:  # Only now is it worth asking calendars.
                end = _likely_end(model, board, task, other, setup, ready)
                delay = _delay_score(board, settings, task, behind, end, next_setup)
            if score + delay < lowest or best == NONE:
                best, joins, lowest = other, is_batch, score + delay
    return best, joins


@inline
def _may_follow(model: Model, board: Board, task: int, leader: int) -> bool:
    if leader == NONE or board.entries[unsigned(leader)].machine == NONE:
        return False
    entry, job = board.entries[unsigned(leader)], model.operations[unsigned(task)].job
    return next_in_batch(board, entry) == NONE and model.time[job, entry.machine] < math.inf


@helper
def put_back(
    model: Model,
    board: Board,
    prices: Prices,
    settings: Settings,
    task: int,
    ready: float,
    rng: Stream,
) -> None:
    entry = board.entries[unsigned(task)]
    if _may_follow(model, board, task, entry.leader):
        other, joins = entry.leader, _may_join(model, board, task, entry.leader)
    else:
        other, joins = _best_place(model, board, settings, task, ready, rng)
    before = to_change(board, other)
    entry.machine, entry.before, entry.behind = before.machine, other, before.behind
    entry.joins, entry.row, before.behind = joins, model.operations[unsigned(task)].row, task
    if entry.behind == NONE:
        reprice(model, board, prices, settings, other)
    else:
        to_change(board, entry.behind).before = task
        enqueue(board, entry.behind, max(ready, before.end))
