"""Times one task as early as it can go, among all the others as they stand."""

import math

from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.scoring import slack
from deapsched.problems._general.builder import run_from, start_to_end_from
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices
from deapsched.problems._reinsertion.board import (
    ABSENT,
    QUEUED,
    TIMED,
    WAITING,
    Board,
    drop_setup,
    enqueue,
    needs_machine_from,
    next_in_batch,
    to_change,
)
from deapsched.problems._reinsertion.pricing import reprice
from deapsched.problems._reinsertion.setups import place_setup
from deapsched.problems._reinsertion.tuning import Settings


@inline
def arrival(model: Model, board: Board, task: int) -> float:
    """When the job is there; infinite while that is not known."""
    own = model.operations[unsigned(task)]
    ready = own.release
    if own.previous != NONE:
        earlier = board.entries[unsigned(own.previous)]
        ready = earlier.end if earlier.state == TIMED else math.inf
    for link in range(own.first_predecessor, own.first_successor):
        earlier = board.entries[unsigned(model.links[unsigned(link)])]
        ready = max(ready, earlier.end if earlier.state == TIMED else math.inf)
    return ready


@inline
def _place(
    model: Model,
    board: Board,
    settings: Settings,
    task: int,
    base: float,
    free: float,
    ready: float,
) -> None:
    entry, job = board.entries[unsigned(task)], model.operations[unsigned(task)].job
    if base != entry.usual_setup or not entry.free <= free <= entry.setup_start:
        place_setup(model, board, settings, task, base, free, ready)
    entry.free, time = free, model.time[unsigned(job), unsigned(entry.machine)]
    entry.start, entry.end = run_from(model, entry.machine, max(entry.setup_end, ready), time)


@inline
def _tool_is_back(board: Board, task: int) -> float:
    """The earliest end of another machine's use of the tool that is in the task's way, or 0."""
    entry, mate, back = board.entries[unsigned(task)], board.mate[unsigned(task)], math.inf
    while mate != task:
        other = board.entries[unsigned(mate)]
        overlap = min(entry.end - other.held_from, other.end - entry.held_from)
        if other.machine != entry.machine and overlap > slack(entry.end):
            if board.status[0].pushes_tools and other.held_from > entry.held_from:
                enqueue(board, mate, entry.end)
            else:
                back = min(back, other.end)
        mate = board.mate[unsigned(mate)]
    return back if back < math.inf else 0.0


@helper
def _place_with_tool(
    model: Model, board: Board, settings: Settings, task: int, base: float, ready: float
) -> None:
    entry, own = board.entries[unsigned(task)], model.operations[unsigned(task)]
    before, tool = board.entries[unsigned(entry.before)], model.resources[unsigned(own.tool)]
    machine, free = model.machines[unsigned(entry.machine)], max(before.end, tool.free)
    refit = max(base, model.setup[unsigned(entry.machine), -1, unsigned(own.column)])
    if entry.before < len(model.operations):
        had_it = has_it = model.operations[unsigned(entry.before)].tool == own.tool
    else:
        had_it = machine.tool == own.tool
        has_it = had_it and machine.job == tool.job
    while True:
        entry.refits = had_it and not has_it
        _place(model, board, settings, task, refit if entry.refits else base, free, ready)
        entry.held_from = free if has_it else needs_machine_from(entry)
        back = _tool_is_back(board, task)
        if not back:
            return
        free, has_it = back, False


@inline
def wake_refitters(board: Board, task: int) -> None:
    """Those that fit the tool again may have done so only because this task had it."""
    mate = board.mate[unsigned(task)]
    while mate != task:
        if board.entries[unsigned(mate)].refits:
            enqueue(board, mate, board.entries[unsigned(mate)].held_from)
        mate = board.mate[unsigned(mate)]


@inline
def _tell_successor(model: Model, board: Board, task: int, end: float, old_end: float) -> None:
    """Work that the task comes after has moved, which matters only if that holds it up."""
    entry = board.entries[unsigned(task)]
    if entry.state == ABSENT:
        return
    waits_too_long = entry.start - end - model.operations[unsigned(task)].max_wait > slack(
        entry.start
    )
    may_advance = max(end, entry.setup_end) < old_end
    if entry.state == WAITING or end > entry.start or may_advance or waits_too_long:
        enqueue(board, task, end)


@inline
def _pass_on(model: Model, board: Board, task: int, old_end: float, has_new_row: bool) -> None:
    entry, own = board.entries[unsigned(task)], model.operations[unsigned(task)]
    if entry.behind != NONE:
        behind = board.entries[unsigned(entry.behind)]
        is_affected = has_new_row or behind.state == WAITING
        is_affected |= entry.end > needs_machine_from(behind)
        if entry.end < old_end:
            is_held_up = arrival(model, board, entry.behind) < behind.start
            is_affected |= is_held_up or model.operations[unsigned(entry.behind)].tool != NONE
        if is_affected and not behind.joins:
            enqueue(board, entry.behind, entry.end)
    if not own.is_last:
        _tell_successor(model, board, task + 1, entry.end, old_end)
    for link in range(own.first_successor, own.end_of_successors):
        _tell_successor(model, board, model.links[unsigned(link)], entry.end, old_end)


@inline
def retime(model: Model, board: Board, prices: Prices, settings: Settings, task: int) -> bool:
    """Time the task and its batch, unless they must wait for others. False if they never fit."""
    entry = board.entries[unsigned(task)]
    before, own = board.entries[unsigned(entry.before)], model.operations[unsigned(task)]
    if entry.joins:
        enqueue(board, entry.before, entry.key)
        return True
    ready, member = 0.0, task
    time = model.time[unsigned(own.job), unsigned(entry.machine)]
    while member != NONE:
        other = board.entries[unsigned(member)]
        ready = max(ready, arrival(model, board, member))
        if other.least_end > 0:
            ready = max(ready, start_to_end_from(model, entry.machine, other.least_end, time))
        member = next_in_batch(board, other)
    if ready == math.inf or before.state != TIMED:
        return True
    base = model.setup[unsigned(entry.machine), unsigned(before.row), unsigned(own.column)]
    end, held_from, has_new_row = entry.end, entry.held_from, entry.row != own.row
    if own.tool == NONE:
        _place(model, board, settings, task, base, before.end, ready)
    else:
        _place_with_tool(model, board, settings, task, base, ready)
    if not entry.end < model.impossible:
        return False
    member, entry.row = task, own.row
    while member != NONE:
        other = to_change(board, member)
        if member != task:
            drop_setup(board, member)
            end, has_new_row = other.end, other.row != own.row
            other.setup_start = other.setup_end = other.start = entry.start
            other.setup_time, other.end, other.row = 0.0, entry.end, own.row
        if other.state != QUEUED:
            board.status[0].untimed -= other.state == WAITING
            other.state = TIMED
        reprice(model, board, prices, settings, member)
        _pass_on(model, board, member, end, has_new_row)
        its = model.operations[unsigned(member)]
        if its.previous != NONE:
            earlier, least_end = its.previous, entry.start - its.max_wait
            if least_end - board.entries[unsigned(earlier)].end > slack(entry.start):
                to_change(board, earlier).least_end = least_end
                enqueue(board, earlier, 0.0)
        if entry.start - its.latest_start > slack(entry.start):
            return False
        member = next_in_batch(board, other)
    if own.tool != NONE and (end != entry.end or held_from != entry.held_from):
        wake_refitters(board, task)
    return True
