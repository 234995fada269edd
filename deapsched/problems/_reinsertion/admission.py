"""Brings absent jobs onto the board."""

import math
from typing import NamedTuple

import numpy as np

from deapsched._kernels.chance import Stream, uniform
from deapsched._kernels.jit import helper
from deapsched._model.values import Ints
from deapsched.problems._general.model import Model
from deapsched.problems._general.prices import Prices
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.board import TIMED, Board, begin_move, take_back, to_change
from deapsched.problems._reinsertion.removal import await_place
from deapsched.problems._reinsertion.settling import settle
from deapsched.problems._reinsertion.tuning import Settings


class Newcomers(NamedTuple):
    #: Each comes after all that it waits for.
    jobs: Ints
    #: How many places are tried for each.
    attempts: int


NOBODY = Newcomers(np.zeros(0, np.int64), 0)


@helper
def admit(
    model: Model,
    board: Board,
    prices: Prices,
    settings: Settings,
    job: int,
    attempts: int,
    rng: Stream,
) -> bool:
    """Try the job behind all work and at random times, and keep the cheapest. False if none fits.

    Under waiting limits, any push may go round in a circle. So the spare attempts push nothing:
    they go behind all work, and take no setup's worker. The best attempt is made once more at the
    end, from the random numbers that it had.
    """
    status, end = board.status[0], board.begin
    for entry in board.entries:
        end = max(end, entry.end)
    tasks = range(model.first_operation[job], model.first_operation[job + 1])
    lowest, best_aim, best_state, is_spare = math.inf, 0.0, rng[0], False
    for attempt in range(attempts + tuning.SPARE_ATTEMPTS):
        is_final = attempt >= attempts and lowest < math.inf
        is_spare |= attempt >= attempts and not is_final
        earliest = board.begin if attempt and not is_spare else end + settings.window
        aim = earliest + uniform(rng) * (end - board.begin) if attempt else earliest
        state = rng[0]
        if is_final:
            aim, rng[0], lowest = best_aim, best_state, math.inf
        begin_move(board)
        status.bumps, status.ejections = 0 if is_spare else int(settings.bumps), 0
        status.repairs = 0
        status.pushes_tools = False
        for task in tasks:
            entry = to_change(board, task)
            entry.state, entry.end = TIMED, math.inf
            await_place(model, board, prices, settings, task, aim)
        fits = settle(model, board, prices, settings, lowest, 0.0, rng)
        if fits and is_final:
            rng[0] = state
            for task in tasks:
                board.present[status.present], status.present = task, status.present + 1
            return True
        if fits:
            lowest, best_aim, best_state = status.cost + status.side_cost, aim, state
        take_back(board)
    return False
