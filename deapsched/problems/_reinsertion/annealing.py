"""Simulated annealing over the board."""

from typing import Any

from deapsched._kernels import chance
from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import Cooling, Stream, exponential
from deapsched._kernels.jit import helper, inline, long_kernel, unsigned
from deapsched._kernels.scoring import SETUPS, Goal, Timetable
from deapsched.problems._general import own_prices
from deapsched.problems._general import prices as pricing
from deapsched.problems._general.control import Control
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices, Scale
from deapsched.problems._reinsertion.admission import Newcomers, admit
from deapsched.problems._reinsertion.board import Board, begin_move, take_back
from deapsched.problems._reinsertion.picking import list_late
from deapsched.problems._reinsertion.pricing import reprice
from deapsched.problems._reinsertion.removal import propose
from deapsched.problems._reinsertion.settling import settle
from deapsched.problems._reinsertion.tuning import Settings


@inline
def _publish_entry(model: Model, board: Board, timetable: Timetable, number: int) -> None:
    entry = board.entries[unsigned(number)]
    if entry.machine == NONE:
        return
    if number >= len(model.operations):
        if entry.behind == NONE:
            timetable.machine_end[entry.machine] = model.machines[entry.machine].fixed_end
        return
    own = model.operations[unsigned(number)]
    if own.is_last:
        timetable.completion[unsigned(own.job)] = entry.end
    if entry.behind == NONE:
        timetable.machine_end[unsigned(entry.machine)] = entry.end
    if len(timetable.tasks):
        task, has_setup = timetable.tasks[unsigned(number)], entry.setup_end > entry.setup_start
        task.job, task.machine, task.start, task.end = (
            own.job,
            entry.machine,
            entry.start,
            entry.end,
        )
        task.worker = entry.worker if has_setup else NONE
        task.setup_start = entry.setup_start if has_setup else entry.start
        task.setup_end = entry.setup_end if has_setup else entry.start


@helper
def _publish(model: Model, board: Board, timetable: Timetable) -> None:
    copy(model.fixed_end, timetable.completion)
    setups = model.fixed_setups
    for number in range(len(board.entries)):
        _publish_entry(model, board, timetable, number)
        setups += board.entries[number].setup_time
    timetable.totals[SETUPS] = setups


@helper
def _publish_changes(model: Model, board: Board, timetable: Timetable) -> float:
    """Of the latest move, or of taking it back. Returns the setup time that it adds."""
    added = 0.0
    for k in range(board.status[0].changed):
        number = board.changed[unsigned(k)]
        _publish_entry(model, board, timetable, number)
        added += board.entries[unsigned(number)].setup_time - board.former[unsigned(k)].setup_time
    return added


@inline
def _own_rise_is_within(
    model: Model, goal: Goal, board: Board, timetable: Timetable, control: Control, room: float
) -> bool:
    """Ask the user's functions about a move that is timed. If they refuse it, it is taken back."""
    setups = timetable.totals[SETUPS]
    timetable.totals[SETUPS] += _publish_changes(model, board, timetable)
    worth, charge = own_prices.rise(goal, control, timetable, False)
    if worth + charge <= room:
        own_prices.accept(control, True, False)
        return True
    take_back(board)
    _publish_changes(model, board, timetable)
    timetable.totals[SETUPS] = setups
    return False


@helper
def _reprice_all(model: Model, board: Board, prices: Prices, settings: Settings) -> None:
    begin_move(board)
    for task in range(len(board.entries)):
        if board.entries[task].machine != NONE:
            reprice(model, board, prices, settings, task)


@long_kernel
def anneal_board(
    model: Model,
    goal: Goal,
    board: Board,
    best: Any,
    timetable: Timetable,
    control: Control,
    cooling: Cooling,
    scale: Scale,
    settings: Settings,
    record: float,
    newcomers: Newcomers,
    rng: Stream,
) -> None:
    """Admit the newcomers, try `cooling.moves` moves, and leave the best entries in `best`."""
    status, move, has_own = board.status[0], 0, len(goal.own) > 0
    if len(newcomers.jobs):
        prices = pricing.prices_of(goal, control.multipliers, scale, record)
        _reprice_all(model, board, prices, settings)
        for job in newcomers.jobs:
            if not admit(model, board, prices, settings, job, newcomers.attempts, rng):
                break
    _publish(model, board, timetable)
    own_prices.start_from(goal, control, timetable)
    lowest = own_prices.fitness(goal, control, timetable)
    copy(board.entries, best)
    while move < cooling.moves:
        prices = pricing.prices_of(goal, control.multipliers, scale, min(record, lowest))
        _reprice_all(model, board, prices, settings)
        list_late(model, goal, board, prices)
        temperature, above_least = chance.temperature(cooling, move), 0.0
        period_end = min(cooling.moves, move + status.present + 100)
        while move < period_end:
            move += 1
            allowed = exponential(rng, temperature)
            limit = allowed + exponential(rng, settings.leniency * temperature)
            reach = own_prices.most_gain(goal, control)
            begin_move(board)
            propose(model, board, prices, settings, rng)
            is_timed = settle(model, board, prices, settings, limit + reach, temperature, rng)
            room = allowed - status.cost - status.side_cost
            if not is_timed or room + reach < 0:
                take_back(board)
                continue
            if has_own and not _own_rise_is_within(model, goal, board, timetable, control, room):
                continue
            # Scoring takes time in step with the shop's size, so only a new low is scored.
            above_least += status.cost
            if not has_own:
                if above_least >= 0:
                    continue
                _publish(model, board, timetable)
            above_least, worth = 0.0, own_prices.fitness(goal, control, timetable)
            if worth < lowest:
                lowest = worth
                copy(board.entries, best)
                if worth < record and pricing.follows_the_record(goal):
                    break
        _publish(model, board, timetable)
        pricing.adjust_multipliers(goal, control.multipliers, timetable)
        own_prices.adjust(goal, control)
