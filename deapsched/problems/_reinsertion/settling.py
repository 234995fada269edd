"""Finishes a move: puts its tasks back, and times all that they disturb."""

import math

from deapsched._kernels.chance import Stream
from deapsched._kernels.jit import helper, unsigned
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.board import Board, dequeue
from deapsched.problems._reinsertion.ejection import eject
from deapsched.problems._reinsertion.insertion import put_back
from deapsched.problems._reinsertion.timing import arrival, retime
from deapsched.problems._reinsertion.tuning import Settings


@helper
def settle(
    model: Model, board: Board, prices: Prices, settings: Settings, limit: float, rng: Stream
) -> bool:
    """Work the agenda off. False if tasks wait for each other, or the move adds over `limit`."""
    status = board.status[0]
    for _ in range(tuning.MOST_STEPS):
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
        if (
            not retime(model, board, prices, settings, task)
            or status.cost + status.side_cost > limit
        ):
            return False
    return False
