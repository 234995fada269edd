"""Annealing over lots of given shares, for shops with any rule."""

import math

from deapsched._kernels import chance, own_terms, scoring
from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import Cooling, Stream, below, exponential
from deapsched._kernels.jit import inline, long_kernel
from deapsched._kernels.scoring import SETUPS, Goal, Timetable
from deapsched.problems._general import own_prices
from deapsched.problems._general import prices as pricing
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices, Scale
from deapsched.problems.splitting._share_decoder import Bench, Lots, time_lots
from deapsched.problems.splitting._share_moves import balance, change_lots


@inline
def _assign(source: Lots, target: Lots) -> None:
    target.size[0] = source.size[0]
    copy(source.entries[: source.size[0]], target.entries)


@inline
def _cost(model: Model, prices: Prices, timetable: Timetable) -> float:
    cost = prices.setup * timetable.totals[SETUPS]
    for end in timetable.machine_end:
        cost += pricing.machine_cost(prices, end)
    for own in model.operations[: len(model.operations) * pricing.has_job_costs(prices)]:
        cost += pricing.job_cost(prices, own, timetable.completion[own.job])
    return cost


@inline
def _shared_steps(lots: Lots, others: Lots) -> int:
    for position in range(min(lots.size[0], others.size[0])):
        one, other = lots.entries[position], others.entries[position]
        if one.job != other.job or one.machine != other.machine or one.share != other.share:
            return position
    return min(lots.size[0], others.size[0])


@long_kernel
def anneal_shares(
    bench: Bench,
    goal: Goal,
    timetable: Timetable,
    state: Lots,
    best: Lots,
    trial: Lots,
    control: Control,
    cooling: Cooling,
    scale: Scale,
    record: float,
    rng: Stream,
) -> None:
    """Try `cooling.moves` moves on `state`, and leave the best that it passes in `best`."""
    model, move, lowest = bench.model, 0, math.inf
    while move < cooling.moves:
        time_lots(bench, state, 0, timetable)
        if lowest == math.inf:
            lowest = scoring.fitness(goal, timetable)
            _assign(state, best)
        pricing.adjust_multipliers(goal, control.multipliers, timetable)
        own_prices.start_from(goal, control, timetable)
        own_prices.adjust(goal, control)
        prices = pricing.prices_of(goal, control.multipliers, scale, min(record, lowest))
        cost, booked = _cost(model, prices, timetable), state.size[0]
        heat = max(stiffness(control), scale.least_stiffness) * chance.temperature(cooling, move)
        period_end = min(cooling.moves, move + 10 * len(model.operations) + 100)
        while move < period_end:
            move += 1
            _assign(state, trial)
            job, is_sizing = trial.entries[below(rng, trial.size[0])].job, below(rng, 4) == 0
            if not is_sizing:
                job = change_lots(bench, trial, rng)
            if job == NONE:
                continue
            shared = _shared_steps(state, trial)
            time_lots(bench, trial, min(booked, shared), timetable)
            by_machines = not pricing.has_job_costs(prices) or below(rng, 8) == 0
            by_machines = by_machines and not (len(goal.own) and below(rng, 2))
            for _ in range(1 if is_sizing else below(rng, 3)):
                first = balance(bench, trial, job, by_machines, timetable.machine_end, rng)
                if first < trial.size[0]:
                    time_lots(bench, trial, first, timetable)
                    shared = min(shared, first)
            change, booked = _cost(model, prices, timetable) - cost, shared
            worth = charge = 0.0
            if len(goal.own):
                own_terms.settle(timetable)
                worth, charge = own_prices.rise(goal, control, timetable, False)
            if not is_sizing and goal.terms[0].is_own:
                sample(
                    control, model.first_operation[job], worth, 1e-3 * control.status[0].stiffness
                )
            elif not is_sizing:
                sample(control, model.first_operation[job], change, 1e-3 * scale.unit)
            if change + worth + charge <= exponential(rng, heat):
                own_prices.accept(control, True, False)
                cost, booked = cost + change, trial.size[0]
                _assign(trial, state)
                worth = own_prices.fitness(goal, control, timetable)
                if worth < lowest:
                    lowest = worth
                    _assign(trial, best)
                    if worth < record and pricing.follows_the_record(goal):
                        break
