"""The first half of a move: it takes some tasks off their machines, or off their workers."""

import math

from deapsched._kernels.chance import Stream, below, exponential, uniform
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices, job_cost
from deapsched.problems._reinsertion.board import (
    Board,
    drop_setup,
    enqueue,
    first_after,
    last_before,
    to_change,
)
from deapsched.problems._reinsertion.picking import critical_task, ordinary_task
from deapsched.problems._reinsertion.pricing import end_price, reprice, set_cost
from deapsched.problems._reinsertion.timing import wake_refitters
from deapsched.problems._reinsertion.tuning import Settings


@helper
def take_off(
    model: Model, board: Board, prices: Prices, settings: Settings, task: int, aim: float
) -> None:
    entry = to_change(board, task)
    drop_setup(board, task)
    before = to_change(board, entry.before)
    before.behind = entry.behind
    if entry.joins:
        enqueue(board, entry.before, before.start)
    if entry.behind != NONE:
        behind = to_change(board, entry.behind)
        behind.before, behind.joins = entry.before, behind.joins and entry.joins
        enqueue(board, entry.behind, before.end)
    else:
        reprice(model, board, prices, settings, entry.before)
    wake_refitters(board, task)
    await_place(model, board, prices, settings, task, aim)


@helper
def await_place(
    model: Model, board: Board, prices: Prices, settings: Settings, task: int, aim: float
) -> None:
    """Until it is on a machine, it costs as little as it can hope to."""
    entry, own = to_change(board, task), model.operations[unsigned(task)]
    quickest = model.time[unsigned(own.job), unsigned(model.modes[unsigned(own.first_mode)])]
    end = min(entry.end, aim + quickest)
    side_cost = settings.run_price * quickest + end_price(board, settings, task, end)
    set_cost(board, task, job_cost(prices, own, end) if own.is_last else 0.0, side_cost)
    entry.machine = entry.leader = NONE
    entry.aim, entry.haste, entry.least_end, entry.held_from = aim, 1.0, 0.0, math.inf
    entry.joins = entry.refits = False
    enqueue(board, task, aim)


@inline
def random_shift(board: Board, settings: Settings, task: int, rng: Stream) -> float:
    """By how much to move it in time: a little, or towards its due time and a little beyond."""
    distance, due = exponential(rng, settings.distance), board.urgency[unsigned(task)].due
    if due < math.inf and uniform(rng) < settings.aimed:
        return 1.3 * uniform(rng) * (due - board.entries[unsigned(task)].end) - distance / 2
    return distance * (2 * below(rng, 2) - 1)


@inline
def is_alike(model: Model, task: int, other: int) -> bool:
    """Whether the two can change places without a further setup."""
    is_task = 0 <= other < len(model.operations)
    return is_task and model.operations[unsigned(other)].column == model.operations[task].column


@inline
def _goes_along(model: Model, settings: Settings, task: int, other: int, rng: Stream) -> bool:
    """Whether a block takes in this neighbour."""
    if not 0 <= other < len(model.operations) or uniform(rng) < settings.block_ends:
        return False
    return is_alike(model, task, other)


@inline
def _task_at(model: Model, job: int, stage: int) -> int:
    for task in range(model.first_operation[job], model.first_operation[job + 1]):
        if model.operations[unsigned(task)].stage == stage:
            return task
    return NONE


@inline
def _take_block_off(
    model: Model,
    board: Board,
    prices: Prices,
    settings: Settings,
    task: int,
    shift: float,
    rng: Stream,
) -> None:
    """The task, maybe with neighbours of its family, and maybe with their jobs' other tasks."""
    first_stage = last_stage = model.operations[unsigned(task)].stage
    if uniform(rng) < settings.routes:
        first_stage, last_stage = first_stage * below(rng, 2), model.stages
    is_block, leading_job = uniform(rng) < settings.blocks, NONE
    while is_block and _goes_along(model, settings, task, board.entries[task].before, rng):
        task = board.entries[task].before
    while True:
        behind, job = board.entries[unsigned(task)].behind, model.operations[unsigned(task)].job
        aim = math.inf
        for member in range(model.first_operation[job], model.first_operation[job + 1]):
            entry, stage = board.entries[unsigned(member)], model.operations[unsigned(member)].stage
            if entry.machine != NONE and first_stage <= stage <= last_stage:
                # Later stages close up, so that the job waits less than it did.
                aim = (min(aim, entry.start + shift) + entry.start + shift) / 2
                take_off(model, board, prices, settings, member, aim)
                entry.leader = NONE if leading_job == NONE else _task_at(model, leading_job, stage)
        if not (is_block and _goes_along(model, settings, task, behind, rng)):
            return
        leading_job, task = job, behind


@inline
def _go_first(board: Board, task: int, rng: Stream) -> None:
    """Place its setup anew, before one that took a worker at about the time when it could start."""
    entry = to_change(board, task)
    free, entry.least_end = board.entries[unsigned(entry.before)].end, 0.0
    drop_setup(board, task)
    enqueue(board, task, -math.inf)
    if len(board.duty_count) and entry.setup_start > free:
        worker = below(rng, len(board.duty_count))
        number = first_after(board, worker, free + uniform(rng) ** 2 * (entry.setup_start - free))
        rival = board.duties[worker, number].task
        if rival != NONE:
            drop_setup(board, rival)
            enqueue(board, rival, math.inf)


@inline
def _expedite(
    model: Model, board: Board, prices: Prices, settings: Settings, task: int, rng: Stream
) -> None:
    """Move a task towards its due time at almost any cost, with the chain of work that it awaits.

    An ordinary move would rather stay late than pay for a setup, and advances one link at a time.
    """
    haste, status = 1 + exponential(rng, settings.haste), board.status[0]
    status.ejections, status.bumps = int(exponential(rng, 2 * settings.ejections)), status.bumps + 1
    while True:
        entry, own = board.entries[unsigned(task)], model.operations[unsigned(task)]
        overdue = max(0.0, entry.end - board.urgency[unsigned(task)].due)
        timely = entry.start - overdue
        take_off(model, board, prices, settings, task, timely + 0.7 * uniform(rng) * overdue)
        entry.haste, task = haste, own.previous
        if task == NONE and own.first_successor > own.first_predecessor:
            link = below(rng, own.first_successor - own.first_predecessor)
            task = model.links[own.first_predecessor + link]
        if task == NONE or board.entries[unsigned(task)].end < timely or below(rng, 4) == 0:
            return


@helper
def propose(model: Model, board: Board, prices: Prices, settings: Settings, rng: Stream) -> None:
    status = board.status[0]
    is_critical = status.late > 0 and uniform(rng) < settings.critical
    if is_critical:
        task = critical_task(model, board, settings, rng)
    else:
        task = ordinary_task(model, board, settings, rng)
    status.bumps = int(exponential(rng, settings.bumps))
    status.repairs = int(exponential(rng, settings.repairs))
    status.ejections = int(exponential(rng, settings.ejections))
    status.pushes_tools = below(rng, 2) == 0
    if is_critical and board.urgency[task].due < math.inf and uniform(rng) < settings.expedites:
        _expedite(model, board, prices, settings, task, rng)
        return
    if uniform(rng) < settings.setups:
        _go_first(board, task, rng)
        return
    shift = random_shift(board, settings, task, rng)
    while task != NONE:
        entry, own = board.entries[unsigned(task)], model.operations[unsigned(task)]
        if entry.machine != NONE:
            _take_block_off(model, board, prices, settings, task, shift, rng)
        links, modes = (
            own.first_successor - own.first_predecessor,
            own.end_of_modes - own.first_mode,
        )
        if shift < 0 and links and uniform(rng) < settings.predecessors:
            task = model.links[own.first_predecessor + below(rng, links)]
        elif uniform(rng) < settings.exchanges:
            machine = model.modes[own.first_mode + min(below(rng, modes), below(rng, modes))]
            task = board.entries[last_before(board, machine, entry.start + shift)].behind
            shift = -shift
        else:
            task = NONE
