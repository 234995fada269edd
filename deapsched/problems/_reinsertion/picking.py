"""Which task a move starts from."""

import math

from deapsched._kernels.chance import Stream, below, exponential, uniform
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.scoring import Goal
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices, job_slope
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.board import Board, first_after
from deapsched.problems._reinsertion.tuning import Settings


@inline
def _blocker(model: Model, board: Board, task: int, rng: Stream) -> int:
    """A task that this one waits for, or NONE."""
    entry, own = board.entries[unsigned(task)], model.operations[unsigned(task)]
    blocker, latest = entry.before, board.entries[unsigned(entry.before)].end
    if entry.worker != NONE and entry.setup_start > latest and below(rng, 2):
        number = first_after(board, entry.worker, (entry.setup_start + entry.setup_end) / 2)
        blocker = board.duties[entry.worker, number - 1].task if number else blocker
    mate = board.mate[unsigned(task)]
    while mate != task:
        if latest < board.entries[unsigned(mate)].end <= entry.start:
            blocker, latest = mate, board.entries[unsigned(mate)].end
        mate = board.mate[unsigned(mate)]
    latest = entry.setup_end if entry.setup_time else latest
    if own.previous != NONE and board.entries[unsigned(own.previous)].end >= latest:
        blocker = own.previous
    for link in range(own.first_predecessor, own.first_successor):
        if board.entries[unsigned(model.links[link])].end >= latest:
            blocker, latest = model.links[link], board.entries[unsigned(model.links[link])].end
    return blocker if blocker < len(model.operations) else NONE


@inline
def ordinary_task(model: Model, board: Board, settings: Settings, rng: Stream) -> int:
    """Mostly one with a setup, and rather one that runs before the late jobs end.

    Any other task tends to go back among its family, which changes next to nothing.
    """
    task, begin = NONE, board.begin
    for _ in range(tuning.MOST_DRAWS):
        task = board.present[unsigned(below(rng, board.status[0].present))]
        entry = board.entries[unsigned(task)]
        if uniform(rng) > board.urgency[unsigned(task)].attention:
            continue
        if entry.start - begin > 2 * uniform(rng) * (board.status[0].late_end - begin):
            continue
        if entry.setup_time > 0 or uniform(rng) >= settings.heads:
            break
    return task


@inline
def critical_task(model: Model, board: Board, settings: Settings, rng: Stream) -> int:
    """One that ends late, or that lies on the critical path of such a one."""
    for _ in range(tuning.MOST_LATE_DRAWS):
        task = board.late[unsigned(below(rng, board.status[0].late))]
        if uniform(rng) < board.urgency[unsigned(task)].attention:
            break
    for _ in range(int(exponential(rng, settings.critical_depth))):
        blocker = _blocker(model, board, task, rng)
        if blocker == NONE:
            break
        task = blocker
    return task


@helper
def list_late(model: Model, goal: Goal, board: Board, prices: Prices) -> None:
    """Note the tasks whose ends count for the objective, as a user's function may well do."""
    count, ends = 0, 0.0
    for task in board.present[: board.status[0].present]:
        entry, own = board.entries[task], model.operations[task]
        is_late = job_slope(prices, own, entry.end) > prices.job_end
        is_late |= (prices.tardy > 0 or goal.terms[0].is_own) and entry.end > own.due
        if (own.is_last and is_late) or (entry.behind == NONE and entry.end > prices.end_limit):
            board.late[count], count = task, count + 1
            ends += entry.end
    board.status[0].late, board.status[0].late_end = count, ends / count if count else math.inf
