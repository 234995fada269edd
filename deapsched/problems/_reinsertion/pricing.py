"""What each task costs: for the goal, and at side prices that keep room in the plan."""

from deapsched._kernels.jit import inline, unsigned
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices, job_cost, machine_cost
from deapsched.problems._reinsertion.board import Board, to_change
from deapsched.problems._reinsertion.tuning import Settings


@inline
def end_price(board: Board, settings: Settings, task: int, end: float) -> float:
    """Without this, a task that holds up a late job gains nothing unless all between move too."""
    own = board.urgency[unsigned(task)]
    return settings.end_price * end + settings.urgency_price * own.weight * max(0.0, end - own.due)


@inline
def set_cost(board: Board, task: int, cost: float, side_cost: float) -> None:
    entry, status = to_change(board, task), board.status[0]
    status.cost += cost - entry.cost
    status.side_cost += side_cost - entry.side_cost
    entry.cost, entry.side_cost = cost, side_cost


@inline
def reprice(model: Model, board: Board, prices: Prices, settings: Settings, task: int) -> None:
    """The last entry of a machine also pays for that machine's end."""
    entry, cost, side_cost = board.entries[unsigned(task)], 0.0, 0.0
    end = model.machines[unsigned(entry.machine)].fixed_end
    if task < len(model.operations):
        own, end = model.operations[unsigned(task)], entry.end
        time = 0.0 if entry.joins else model.time[unsigned(own.job), unsigned(entry.machine)]
        cost = prices.setup * entry.setup_time + (job_cost(prices, own, end) if own.is_last else 0)
        side_cost = settings.setup_price * entry.setup_time + settings.run_price * time
        side_cost += end_price(board, settings, task, end)
    cost += machine_cost(prices, end) if entry.behind == NONE else 0.0
    set_cost(board, task, cost, side_cost)
