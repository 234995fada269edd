"""Simulated annealing over the board."""

import math
from typing import Any

from deapsched._kernels import chance, scoring
from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import Cooling, Stream, exponential
from deapsched._kernels.jit import helper, long_kernel, unsigned
from deapsched._kernels.scoring import SETUPS, Goal, Timetable
from deapsched._model.values import Floats
from deapsched.problems._general import prices as pricing
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices, Scale
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.board import Board, begin_move, dequeue, take_back
from deapsched.problems._reinsertion.insertion import put_back
from deapsched.problems._reinsertion.pricing import reprice
from deapsched.problems._reinsertion.removal import eject, list_late, propose
from deapsched.problems._reinsertion.timing import arrival, retime
from deapsched.problems._reinsertion.tuning import Settings


@helper
def _settle(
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
        else:
            eject(model, board, prices, settings, task, rng)
            if entry.machine == NONE:
                continue
        if (
            not retime(model, board, prices, settings, task)
            or status.cost + status.side_cost > limit
        ):
            return False
    return False


@helper
def _fitness(model: Model, goal: Goal, board: Board, timetable: Timetable) -> float:
    copy(model.fixed_end, timetable.completion)
    setups = model.fixed_setups
    for machine in range(len(model.machines)):
        timetable.machine_end[machine] = model.machines[machine].fixed_end
    for task in range(len(model.operations)):
        entry = board.entries[task]
        timetable.completion[unsigned(model.operations[task].job)] = entry.end
        setups += entry.setup_time
        if entry.behind == NONE:
            timetable.machine_end[unsigned(entry.machine)] = entry.end
    timetable.totals[SETUPS] = setups
    return scoring.fitness_with(goal, timetable, 0.0, 0.0)


@long_kernel
def anneal_board(
    model: Model,
    goal: Goal,
    board: Board,
    best: Any,
    timetable: Timetable,
    multipliers: Floats,
    cooling: Cooling,
    scale: Scale,
    settings: Settings,
    record: float,
    rng: Stream,
) -> None:
    """Try `cooling.moves` moves, and leave the best entries that it passes in `best`."""
    status, move, lowest = board.status[0], 0, _fitness(model, goal, board, timetable)
    copy(board.entries, best)
    while move < cooling.moves:
        prices = pricing.prices_of(goal, multipliers, scale, min(record, lowest))
        begin_move(board)
        for task in range(len(board.entries)):
            reprice(model, board, prices, settings, task)
        list_late(model, board, prices)
        temperature, above_least = chance.temperature(cooling, move), 0.0
        period_end = min(cooling.moves, move + len(model.operations) + 100)
        while move < period_end:
            move += 1
            allowed = exponential(rng, temperature)
            begin_move(board)
            propose(model, board, prices, settings, rng)
            limit = allowed + exponential(rng, settings.leniency * temperature)
            is_timed = _settle(model, board, prices, settings, limit, rng)
            if not is_timed or status.cost + status.side_cost > allowed:
                take_back(board)
                continue
            above_least += status.cost
            if above_least < 0:
                above_least, worth = 0.0, _fitness(model, goal, board, timetable)
                if worth < lowest:
                    lowest = worth
                    copy(board.entries, best)
                    if worth < record and pricing.follows_the_record(goal):
                        break
        _fitness(model, goal, board, timetable)
        pricing.adjust_multipliers(goal, multipliers, timetable)
