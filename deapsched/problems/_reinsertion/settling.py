"""Finishes a move: puts its tasks back, and times all that they disturb."""

import math

from deapsched._kernels.chance import Stream
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.board import Board, dequeue
from deapsched.problems._reinsertion.ejection import eject
from deapsched.problems._reinsertion.insertion import put_back
from deapsched.problems._reinsertion.timing import arrival, retime
from deapsched.problems._reinsertion.tuning import Settings


@inline
def _backlog(board: Board, settings: Settings) -> float:
    """In temperatures, what the tasks on the agenda are likely to add to the move's cost."""
    count, push = board.status[0].queued, 0.0
    for k in range(count):
        entry = board.entries[unsigned(board.agenda[unsigned(k)])]
        if entry.machine != NONE and entry.key < math.inf:
            push += max(0.0, entry.key - entry.start)
    return settings.queued_cost * count + push / settings.dear_push - settings.grace


@helper
def settle(
    model: Model,
    board: Board,
    prices: Prices,
    settings: Settings,
    limit: float,
    temperature: float,
    rng: Stream,
) -> bool:
    """Work the agenda off. False if tasks wait for each other, or the move adds over `limit`.

    Most steps would go into moves that fail in the end, so one that is likely to is given up.
    """
    status = board.status[0]
    for _ in range(tuning.MOST_STEPS):
        if status.cost + status.side_cost + temperature * _backlog(board, settings) > limit:
            return False
        if status.queued == 0:
            return status.untimed == 0
        task = dequeue(board)
        entry = board.entries[unsigned(task)]
        if entry.machine == NONE:
            ready = arrival(model, board, task)
            if ready == math.inf:
                continue
            put_back(model, board, prices, settings, task, ready, rng)
        elif eject(model, board, prices, settings, task, rng):
            continue
        if not retime(model, board, prices, settings, task):
            return False
    return False
