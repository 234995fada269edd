"""What the search follows: the goal as a sum over operations and machines.

A sum can be built up step by step and cut off early. So a maximum becomes a charge on whatever
passes the record, and a cap becomes a price that rises while the cap is broken.
"""

import math
from typing import Any, NamedTuple

from deapsched._kernels import scoring
from deapsched._kernels.jit import helper, inline
from deapsched._kernels.scoring import SETUPS, Goal, Timetable, after
from deapsched._model.values import Floats
from deapsched.problems._general import tuning


class Scale(NamedTuple):
    #: A typical difference in time between good alternatives.
    unit: float
    #: By how much a new record must beat the last.
    step: float
    #: For a maximum: what a unit of any end is worth, against a unit past the record.
    background: float
    least_stiffness: float
    #: When the first work can begin.
    begin: float
    #: For a user's objective: what a unit of a machine's end is worth beside it.
    own_background: float = 0.0


class Prices(NamedTuple):
    """Each is for a unit of time, except `tardy`, which is for a unit of weight."""

    setup: float
    job_end: float
    weighted_end: float
    tardiness: float
    tardy: float
    #: For lateness beyond `lateness_limit`.
    lateness: float
    lateness_limit: float
    #: An end before `least_end` counts as that.
    machine_end: float
    least_end: float
    #: For a machine's end beyond `end_limit`.
    overrun: float
    end_limit: float
    #: The lateness at which a tardy job costs about all that it can.
    softness: float


NO_PRICES = Prices(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, math.inf, 0.0, 0.0, 0.0, math.inf, 1.0)


@helper
def prices_of(goal: Goal, multipliers: Floats, scale: Scale, record: float) -> Prices:
    """`record` is the best fitness so far.

    Each capped term has a multiplier on its rate. The first multiplier is that of the horizon.
    """
    setup = job_end = weighted_end = tardiness = tardy = lateness = machine_end = 0.0
    lateness_limit, end_limit, overrun = math.inf, goal.horizon, multipliers[0]
    # An idle machine's end may be long past. To use it must not cost all the time since.
    jobs, least_end = len(goal.due), scale.begin
    for number in range(len(goal.terms)):
        term = goal.terms[number]
        price = term.rate * multipliers[number] if number else 1.0
        limit = term.cap if number else record - scale.step
        if term.is_own:
            machine_end += scale.own_background
        elif term.of_machines and term.is_max:
            end_limit, overrun = min(end_limit, limit), price
            machine_end += 0.0 if number else scale.background
        elif term.of_machines:
            machine_end, least_end = machine_end + price, 0.0
        elif not term.of_jobs:
            setup += price
        elif term.is_max:
            lateness, lateness_limit = price, limit
            job_end += 0.0 if number else scale.background / jobs
        elif term.counts:
            tardy += price
            job_end += 0.0 if number else 0.2 / (jobs * scale.unit)
        elif term.only_late:
            tardiness += price
            job_end += 0.0 if number else tuning.TARDINESS_SLOPE / jobs
        else:
            weighted_end += price
    return Prices(
        setup, job_end, weighted_end, tardiness, tardy, lateness, lateness_limit, machine_end,
        least_end, overrun, end_limit, 5 * scale.unit,
    )  # fmt: skip


@helper
def adjust_multipliers(goal: Goal, multipliers: Floats, timetable: Timetable) -> None:
    """Raise the price of each limit that the timetable breaks, and lower the others'."""
    ends, setups = timetable.machine_end, timetable.totals[SETUPS]
    for number in range(len(goal.terms)):
        if number:
            value = scoring.term_value(goal, number, timetable.completion, ends, setups)
            is_broken = value > goal.terms[number].cap
        else:
            is_broken = scoring.overrun(goal, ends) > 0
        factor = tuning.PRICE_RISE if is_broken else tuning.PRICE_FALL
        multipliers[number] = min(1e4, max(0.05, multipliers[number] * factor))


@inline
def follows_the_record(goal: Goal) -> bool:
    """Whether a new record changes the prices."""
    return goal.terms[0].is_max


@inline
def has_job_costs(prices: Prices) -> bool:
    return (
        prices.job_end + prices.weighted_end + prices.tardiness + prices.tardy + prices.lateness > 0
    )


@inline
def job_cost(prices: Prices, operation: Any, end: float) -> float:
    """What it costs that a job's last operation ends then."""
    cost, late = (
        (prices.job_end + prices.weighted_end * operation.weight) * end,
        end - operation.due,
    )
    cost += prices.tardiness * operation.weight * max(0.0, late)
    if prices.lateness > 0:
        cost += prices.lateness * max(0.0, late - prices.lateness_limit)
    if prices.tardy > 0 and after(end, operation.due):
        cost += prices.tardy * operation.weight * (1 + 0.3 * late / (late + prices.softness))
    return cost


@inline
def job_slope(prices: Prices, operation: Any, end: float) -> float:
    """The slope of `job_cost`, which is convex but for tardy jobs. Those are left out."""
    slope, late = prices.job_end + prices.weighted_end * operation.weight, end - operation.due
    slope += prices.tardiness * operation.weight * (late > 0)
    return slope + prices.lateness * (late > prices.lateness_limit)


@inline
def machine_cost(prices: Prices, end: float) -> float:
    overrun = prices.overrun * max(0.0, end - prices.end_limit)
    return prices.machine_end * max(end, prices.least_end) + overrun
