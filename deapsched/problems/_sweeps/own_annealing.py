"""Sweeps on a line, for goals with users' compiled functions.

The lanes give every job's end for `WIDTH` moves at once. The functions are then asked about them in
a random order, until one move is accepted. The cost's slopes, which are measured as the walk goes,
rule most moves out beforehand: a convex function rises by about what they say, or by more.
"""

from deapsched._kernels import scoring
from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import Cooling, Stream, exponential, random_lane, temperature
from deapsched._kernels.jit import helper, long_kernel, unsigned
from deapsched._kernels.lanes import WIDTH, bits, load, splat, store
from deapsched._kernels.scoring import Goal
from deapsched._model.values import Ints
from deapsched.problems._general import own_prices
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems._sweeps import tuning
from deapsched.problems._sweeps.annealing import (
    JobList,
    Workspace,
    begin_sweep,
    draw_sweep,
    is_worth_bounding,
    least_to_come,
    retime,
    run_position,
)
from deapsched.problems._sweeps.common_order import CommonOrder, commit
from deapsched.problems._sweeps.trial import Trial, first_difference, show_lane, show_order


@helper
def _cost(goal: Goal, control: Control, trial: Trial) -> float:
    timetable = trial.timetable
    cost = own_prices.level(goal, control, timetable)
    if not goal.terms[0].is_own:
        cost += scoring.guide(goal, timetable.completion, timetable.machine_end, 0.0)
    return cost


@helper
def _cost_if_later(
    goal: Goal, control: Control, line: JobList, trial: Trial, job: int, delay: float
) -> float:
    end = trial.timetable.completion[job]
    last_task = trial.timetable.tasks[(job + 1) * line.machines - 1 :][:1]
    trial.timetable.completion[job] = end + delay
    for task in last_task:
        task.end = end + delay
    cost = _cost(goal, control, trial)
    trial.timetable.completion[job] = end
    for task in last_task:
        task.end = end
    return cost


@helper
def _measure_slope(
    goal: Goal, control: Control, line: JobList, trial: Trial, job: int, cost: float
) -> None:
    """Of the job's end. It stands for the job's weight, and where it sets in for its due time."""
    end, step = trial.timetable.completion[job], 10 * line.noise
    slope = (_cost_if_later(goal, control, line, trial, job, step) - cost) / step
    # Not past the plan's end, where the function may not be defined.
    reach = min(tuning.SLOPE_REACH * line.mean_time, (trial.timetable.machine_end[-1] - end) / 2)
    end, due = end - trial.start, 0.0
    if slope == 0 and reach > step:
        near = _cost_if_later(goal, control, line, trial, job, reach)
        far = _cost_if_later(goal, control, line, trial, job, 2 * reach) if near > cost else near
        slope = max(0.0, far - near) / reach
        due = max(end, end + reach - (near - cost) / slope) if slope else 0.0
    elif abs(slope - line.weight[job]) < 0.01 * slope and line.due[job] < end:
        due = line.due[job]
    line.weight[job], line.due[job] = slope, due


@helper
def time_lanes(
    line: JobList,
    space: Workspace,
    trial: Trial,
    jobs: Ints,
    origin: int,
    first: int,
    swaps: bool,
    limit: float,
    is_screening: bool,
) -> tuple[int, int]:
    """The lanes to ask about, and those that add at most `limit` by the slopes; both as bits.

    A screening asks about the latter alone, and ends when there are none.
    """
    start, stop, moves = begin_sweep(line, space, len(jobs), origin, first)
    change, promising = splat(space.reals, 0), moves
    for k in range(start, len(jobs)):
        cost = run_position(line, space, jobs, k, origin, first, stop, swaps)
        job = unsigned(jobs[k])
        late = max(0.0, space.heads[k + 1, -1] - line.due[job])
        change = change + (cost - line.weight[job] * late)
        store(trial.ends, k, load(space.free, line.machines - 1))
        if is_worth_bounding(k, stop):
            promising &= bits(change + least_to_come(line, space, k + 1) <= limit)
            if is_screening and not promising:
                break
    promising &= bits(change <= limit)
    return promising if is_screening else moves, promising


@long_kernel
def anneal_own_sweeps(
    line: JobList,
    goal: Goal,
    trial: Trial,
    space: Workspace,
    common: CommonOrder,
    jobs: Ints,
    best: Ints,
    control: Control,
    cooling: Cooling,
    rng: Stream,
) -> float:
    """As `anneal_sweeps`, where lanes that are given up early count as moves too."""
    retime(line, space, jobs, 0)
    show_order(line, space, trial, jobs)
    cost = _cost(goal, control, trial)
    own_prices.accept(control, True, False)
    lowest = own_prices.fitness(goal, control, trial.timetable)
    turn, heat, total, uncounted, passed, missed, measured = -1, 0.0, 0, 0, 0, 0, 0
    rarity = tuning.TASKS_RARITY if len(trial.timetable.tasks) else tuning.ENDS_RARITY
    period, interval = rarity * tuning.SLOPES_AT_A_TIME, rarity * tuning.MEASURING_INTERVAL
    for job in jobs:
        _measure_slope(goal, control, line, trial, job, cost)
    while total + uncounted < cooling.moves:
        turn, uncounted = turn + 1, uncounted + min(WIDTH, len(jobs))
        if turn % 64 == 0:
            heat = stiffness(control) * temperature(cooling, total)
        if turn % tuning.PRICING_INTERVAL == 0:
            own_prices.adjust(goal, control)
            retime(line, space, jobs, 0)  # It adds up the slopes as they now are.
            show_order(line, space, trial, jobs)
            cost = _cost(goal, control, trial)
        if turn % period == 0:  # Several at a time, since the accepted order must be shown again.
            show_order(line, space, trial, jobs)
            for _ in range(tuning.SLOPES_AT_A_TIME):
                _measure_slope(goal, control, line, trial, measured % len(jobs), cost)
                measured += 1
        origin, first, swaps = draw_sweep(rng, len(jobs))
        limit, target = exponential(rng, heat), origin
        is_measuring = heat == 0 or turn % interval == 0
        is_screening = not is_measuring and missed <= tuning.MOST_MISSED * passed
        generous = limit + tuning.SLOPE_MARGIN * heat
        unasked, promising = time_lanes(
            line, space, trial, jobs, origin, first, swaps, generous, is_screening
        )
        is_shown, shown_cost = False, cost
        while unasked and (is_measuring or target == origin):
            lane = random_lane(rng, unasked)
            unasked -= 1 << lane
            show_lane(line, space, trial, jobs, origin, first, swaps, lane)
            is_shown, shown_cost = True, _cost(goal, control, trial)
            rise = shown_cost - cost
            if is_measuring:
                sample(control, jobs[origin], rise, 1e-7 * abs(cost))
                passed += rise <= limit
                missed += rise <= limit and not promising >> lane & 1
            target = first + lane if rise <= limit and target == origin else target
        changed, counted = commit(common, jobs, origin, target, swaps, uncounted)
        if counted >= 0:
            total, uncounted = counted, 0
        if changed == len(jobs):
            continue
        retime(line, space, jobs, changed)
        if not (is_shown and first_difference(trial, jobs) == len(jobs)):
            show_order(line, space, trial, jobs)
            shown_cost = _cost(goal, control, trial)
        cost = shown_cost
        own_prices.accept(control, True, False)
        if turn % rarity == 0:
            _measure_slope(goal, control, line, trial, jobs[target], cost)
        worth = own_prices.fitness(goal, control, trial.timetable)
        if worth < lowest:
            lowest = worth
            copy(jobs, best)
    return lowest
