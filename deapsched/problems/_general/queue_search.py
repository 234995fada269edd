"""Simulated annealing over machine queues, for shops of one stage.

A move passes up to three tests, each dearer than the last. The first shifts unchanged stretches of
a queue as a whole, and prices that by their slopes. The second times the changed queues operation
by operation. Where machines share nothing, that is exact; otherwise the builder decides.
"""

import math

from deapsched._kernels import chance
from deapsched._kernels.arrays import copy, copy_queues
from deapsched._kernels.chance import Cooling, Stream, below, exponential, uniform
from deapsched._kernels.jit import helper, inline, long_kernel, unsigned
from deapsched._kernels.scoring import SETUPS, Goal
from deapsched.problems._general import builder, checkpoints, link_conflicts, own_prices, tuning
from deapsched.problems._general import prices as pricing
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems._general.dispatching import Queues, dispatch_queues
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Prices, Scale
from deapsched.problems._general.queue_guesses import end_move, guess_all, guess_move
from deapsched.problems._general.queue_moves import Current, propose
from deapsched.problems._general.queue_state import (
    Workspace,
    accept_all,
    accept_queue,
    apply_move,
    checkpoint,
    estimate,
    links_allow,
    queue_cost,
    take_back,
    unchanged,
)
from deapsched.problems._general.schedule import publish


@helper
def _guess_anew(model: Model, goal: Goal, space: Workspace, control: Control) -> None:
    guess_all(model, space.current, space.guess, space.kept[: len(space.kept) * space.is_coupled])
    own_prices.rise(goal, control, space.guess.timetable, True)
    own_prices.accept(control, not space.is_coupled, True)


@inline
def _fitness(model: Model, goal: Goal, space: Workspace, control: Control) -> float:
    current = space.current
    if not space.is_coupled:
        setups = model.fixed_setups
        for machine in range(len(current.length)):
            if current.length[machine]:
                setups += current.entries[machine, current.length[machine] - 1].setups
        space.timetable.totals[SETUPS] = setups
    return own_prices.fitness(goal, control, space.timetable)


@inline
def _restaff(model: Model, queues: Queues, operation: int, unit: float, rng: Stream) -> None:
    """Change who sets the operation up, or how long it lets others go first."""
    crew = model.factor.shape[1]
    if crew > 1 and below(rng, 2):
        is_free = queues.worker[operation] == NONE
        queues.worker[operation] = below(rng, crew) if is_free or below(rng, 2) else NONE
    elif abs(queues.delay[operation]) > 1e-6 * unit and below(rng, 2):
        queues.delay[operation] = 0.0
    else:
        queues.delay[operation] = exponential(rng, unit) * (3 * uniform(rng) - 1)


@inline
def _quickest_worker(model: Model, machine: int) -> int:
    """Left to itself the builder takes whoever ends first, which may well be a slower one."""
    best = 0 if model.factor.shape[1] else NONE
    for worker in range(1, model.factor.shape[1]):
        best = worker if model.factor[machine, worker] < model.factor[machine, best] else best
    return best


@inline
def _pick(model: Model, current: Current, prices: Prices, rng: Stream) -> int:
    """A random operation, with a second chance for those that are late or end a long queue."""
    operation = below(rng, len(current.places))
    place = current.places[unsigned(operation)]
    queue = current.entries[unsigned(place.machine)]
    is_late = queue[unsigned(place.position)].end > model.operations[unsigned(operation)].due
    if (
        is_late
        or queue[unsigned(current.length[unsigned(place.machine)] - 1)].end > prices.end_limit
    ):
        return operation
    return below(rng, len(current.places))


@helper
def _save(queues: Queues, best: Queues) -> None:
    copy_queues(queues.operations, queues.length, best.operations, best.length)
    copy(queues.worker, best.worker)
    copy(queues.delay, best.delay)


@long_kernel
def anneal_queues(
    model: Model,
    goal: Goal,
    space: Workspace,
    queues: Queues,
    best: Queues,
    control: Control,
    cooling: Cooling,
    scale: Scale,
    record: float,
    rng: Stream,
) -> None:
    """Try `cooling.moves` moves on `queues`, and leave the best that it passes in `best`."""
    current, schedule, count = space.current, space.schedule, len(model.operations)
    lowest, move, cost, accepted = math.inf, -1, 0.0, 0
    # Small shops have few moves worth building, and need their turns and workers right.
    staffing_share = max(tuning.STAFFING_MOVES, 2 / (count + 4)) * space.searches_staffing
    is_lenient = space.is_coupled or space.link_price > 0
    copy(model.fixed_end, space.timetable.completion)
    copy(model.fixed_end[: len(space.guess.timetable.completion)], space.guess.timetable.completion)
    has_own = len(goal.own) > 0
    while move < cooling.moves:
        prices = pricing.prices_of(goal, control.multipliers, scale, min(record, lowest))
        if space.is_coupled:
            builder.clear(model, schedule)
            cost = dispatch_queues(model, schedule, queues, space.turn, prices, math.inf)
            if cost == math.inf:
                return
        accept_all(model, space, queues, prices)
        if has_own and space.is_coupled:
            own_prices.start_from(goal, control, space.timetable)
        if has_own:
            _guess_anew(model, goal, space, control)
        if move < 0:
            for machine in range(len(queues.length) if space.link_price else 0):
                link_conflicts.retime(model, current, queues, space.conflicts, machine, 0)
            link_conflicts.settle(space.conflicts, True)
            move, lowest = 0, _fitness(model, goal, space, control)
            _save(queues, best)
            continue
        is_dated = pricing.has_job_costs(prices) or space.has_releases or has_own
        temperature = max(stiffness(control), scale.least_stiffness) * chance.temperature(
            cooling, move
        )
        link_price = space.link_price * max(stiffness(control), 1e-300) / scale.unit
        noise = 1e-12 * (scale.unit + abs(queue_cost(model, current, prices, 0)))
        has_published = False
        period_end = min(cooling.moves, move + tuning.PRICING_PERIOD * count + 100)
        while move < period_end:
            move += 1
            operation, allowed = _pick(model, current, prices, rng), exponential(rng, temperature)
            worker, delay, edits, change = queues.worker[operation], queues.delay[operation], 0, 0.0
            if staffing_share > 0 and uniform(rng) < staffing_share:
                _restaff(model, queues, operation, scale.unit, rng)
                steps = checkpoint(
                    current, current.places[operation].machine, current.places[operation].position
                )
            else:
                edits = propose(model, current, prices, space.lottery, operation, is_dated, rng)
                limit = allowed + (
                    exponential(rng, tuning.LENIENCY * temperature) if is_lenient else 0.0
                )
                if edits == 0:
                    continue
                reach = limit + (own_prices.most_gain(goal, control) if has_own else 0.0)
                for by_slopes in (prices.tardy == 0 and not model.has_calendars, False):
                    change = estimate(model, current, prices, edits, by_slopes)
                    if not (change <= reach and by_slopes and pricing.has_job_costs(prices)):
                        break
                is_guessed, setups = has_own and change <= reach, 0.0
                measured = change
                if is_guessed:
                    setups = space.guess.timetable.totals[SETUPS]
                    guess_move(model, current, space.guess, edits)
                    worth, charge = own_prices.rise(goal, control, space.guess.timetable, True)
                    measured = worth if goal.terms[0].is_own else change
                    change += worth + charge
                sample(control, operation, measured, noise)
                is_trusted = not (
                    space.is_coupled and below(rng, count * count) < tuning.UNSCREENED
                )
                is_promising = change <= limit or not (is_trusted or not change < math.inf)
                if is_promising:
                    apply_move(current, queues, edits)
                    if space.link_price and not links_allow(
                        model, space, queues, edits, (allowed - change) / link_price
                    ):
                        take_back(current, queues, edits)
                        is_promising = False
                if is_guessed:
                    is_final = is_promising and not space.is_coupled
                    end_move(model, current, space.guess, edits, setups, is_final)
                    own_prices.accept(control, is_final, is_final)
                if not is_promising:
                    continue
                steps = count
                for number in range(edits if space.is_coupled else 0):
                    steps = min(
                        steps,
                        checkpoint(
                            current, current.edits[number].machine, unchanged(current, number)
                        ),
                    )
                queues.worker[operation], queues.delay[operation] = NONE, 0.0
                if prices.setup > 0 and space.searches_staffing and below(rng, 2):
                    queues.worker[operation] = _quickest_worker(
                        model, current.edits[min(1, edits - 1)].machine
                    )
            if space.is_coupled:
                checkpoints.resume(model, schedule, space.kept, steps)
                reach = allowed + (own_prices.most_gain(goal, control) if has_own else 0.0)
                change = (
                    dispatch_queues(model, schedule, queues, space.turn, prices, cost + reach)
                    - cost
                )
                if has_own and change < math.inf:
                    rise = own_prices.built_rise(model, goal, control, schedule, space.timetable)
                    change = change if change + rise[0] + rise[1] <= allowed else math.inf
                    has_published = True
                if change == math.inf:
                    take_back(current, queues, edits)
                    queues.worker[operation], queues.delay[operation] = worker, delay
                    continue
                cost += change
                accept_all(model, space, queues, prices)
                if has_own:
                    own_prices.accept(control, True, False)
                    _guess_anew(model, goal, space, control)
                    has_published = False
            else:
                for number in range(edits):
                    accept_queue(
                        model,
                        space,
                        queues,
                        prices,
                        current.edits[number].machine,
                        unchanged(current, number),
                    )
            # Scoring and saving take time in step with the shop's size, which a move does not.
            accepted += 1
            if accepted % (1 + count // 150) and not space.is_coupled:
                continue
            worth = _fitness(model, goal, space, control)
            if worth < lowest:
                lowest = worth
                _save(queues, best)
                if worth < record and pricing.follows_the_record(goal):
                    break
        if has_published:  # The timetable is that of a trial that failed.
            checkpoints.resume(model, schedule, space.kept, count)
            publish(model, schedule, space.timetable)
        pricing.adjust_multipliers(goal, control.multipliers, space.timetable)
        own_prices.adjust(goal, control)
    if _fitness(model, goal, space, control) < lowest:
        _save(queues, best)
