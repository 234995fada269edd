"""Simulated annealing over one sequence of operations, for lines that keep blocks."""

import math
from typing import Any, NamedTuple

from deapsched._kernels import chance
from deapsched._kernels.arrays import copy, move_block, run_around
from deapsched._kernels.chance import Cooling, Stream, below, exponential
from deapsched._kernels.jit import helper, inline, long_kernel
from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import Goal, Timetable
from deapsched._model.values import Ints
from deapsched.problems._general import builder, checkpoints, own_prices, tuning
from deapsched.problems._general import prices as pricing
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems._general.dispatching import Sequence, dispatch_sequence
from deapsched.problems._general.model import NONE, Model
from deapsched.problems._general.prices import Scale
from deapsched.problems._general.schedule import Schedule, publish


@by_reference
class Workspace(NamedTuple):
    schedule: Schedule
    #: The bookings and the genes of the accepted plan.
    kept: Any
    accepted: Sequence
    timetable: Timetable
    #: `[job]`: its own number, and its family's.
    job: Ints
    family: Ints
    #: The steps of jobs that have begun, which keep their order; and the family whose block must
    #: go on after them, or NONE.
    settled: int
    family_under_way: int


@inline
def _other_position(count: int, position: int, stride: int, rng: Stream) -> int:
    if below(rng, 3) == 0:
        return below(rng, count)
    distance = 1 + int(exponential(rng, tuning.SHORT_DISTANCE * stride))
    return (position + distance if below(rng, 2) else position - distance) % count


@inline
def _move_run(jobs: Ints, kind: Ints, position: int, other: int, rng: Stream) -> None:
    """Move the run of one kind at `position` past that at `other`, or swap the two."""
    block, target = (
        run_around(kind, jobs, len(jobs), position),
        run_around(kind, jobs, len(jobs), other),
    )
    if block[0] != target[0]:
        move_block(jobs, block, target, below(rng, 3) == 0)


@inline
def _change_line(model: Model, space: Workspace, sequence: Sequence, rng: Stream) -> bool:
    """Move a job within its block, or a block, or exchange workers. True if the crew changed."""
    jobs, crew, machines = sequence.jobs[space.settled :], sequence.crew, len(model.machines)
    if len(crew) > 1 and below(rng, 10) == 0:
        # Two exchanges reach crews that qualifications cut off from single ones.
        for _ in range(1 + below(rng, 2)):
            swap_workers(model.factor, crew, below(rng, machines), below(rng, len(crew)))
        return True
    if not len(jobs):
        return False
    position = below(rng, len(jobs))
    start, stop = run_around(space.family, jobs, len(jobs), position)
    if stop - start > machines and below(rng, 3):
        _move_run(jobs, space.job, position, start + below(rng, stop - start), rng)
    else:
        _move_run(
            jobs,
            space.family,
            position,
            _other_position(len(jobs), position, stop - start, rng),
            rng,
        )
    return False


@inline
def swap_workers(factor: Any, crew: Ints, first: int, second: int) -> bool:
    """Exchange the worker of machine `first` with another, if both stay qualified."""
    if factor[first, crew[second]] == math.inf:
        return False
    if second < len(factor) and factor[second, crew[first]] == math.inf:
        return False
    crew[first], crew[second] = crew[second], crew[first]
    return True


@inline
def _checkpoint(space: Workspace, sequence: Sequence) -> int:
    """The first step that differs from the accepted plan's."""
    for step in range(len(sequence.jobs)):
        if sequence.jobs[step] != space.accepted.jobs[step]:
            return step
    return len(sequence.jobs)


@helper
def _assign(source: Sequence, target: Sequence) -> None:
    copy(source.jobs, target.jobs)
    copy(source.crew, target.crew)


@long_kernel
def anneal_sequence(
    model: Model,
    goal: Goal,
    space: Workspace,
    sequence: Sequence,
    best: Sequence,
    control: Control,
    cooling: Cooling,
    scale: Scale,
    record: float,
    rng: Stream,
) -> None:
    """Try `cooling.moves` moves on `sequence`, and leave the best that it passes in `best`."""
    schedule, count = space.schedule, len(model.operations)
    lowest, move = math.inf, -1
    _assign(sequence, space.accepted)
    while move < cooling.moves:
        prices = pricing.prices_of(goal, control.multipliers, scale, min(record, lowest))
        builder.clear(model, schedule)
        cost = dispatch_sequence(model, schedule, sequence, prices, math.inf)
        checkpoints.keep(schedule, space.kept)
        publish(model, schedule, space.timetable)
        own_prices.start_from(goal, control, space.timetable)
        if move < 0:
            move, lowest = 0, own_prices.fitness(goal, control, space.timetable)
            _assign(sequence, best)
            continue
        temperature = max(stiffness(control), scale.least_stiffness) * chance.temperature(
            cooling, move
        )
        is_measuring = (
            control.status[0].stiffness == 0 or below(rng, tuning.MEASURING_INTERVAL) == 0
        )
        period_end = min(cooling.moves, move + tuning.PRICING_PERIOD * len(space.job) + 100)
        while move < period_end:
            move += 1
            steps = 0 if _change_line(model, space, sequence, rng) else _checkpoint(space, sequence)
            if steps == count:
                continue
            lead = space.family_under_way
            if lead != NONE and space.family[sequence.jobs[space.settled]] != lead:
                _assign(space.accepted, sequence)
                continue
            checkpoints.resume(model, schedule, space.kept, steps)
            limit, job = cost + exponential(rng, temperature), sequence.jobs[steps]
            cutoff = math.inf if is_measuring else limit + own_prices.most_gain(goal, control)
            trial = dispatch_sequence(model, schedule, sequence, prices, cutoff)
            worth = charge = 0.0
            if len(goal.own) and trial < math.inf:
                worth, charge = own_prices.built_rise(
                    model, goal, control, schedule, space.timetable
                )
            if is_measuring:
                change = worth if goal.terms[0].is_own else trial - cost
                sample(control, job, change, 1e-12 * abs(cost))
            if not trial + worth + charge <= limit:
                _assign(space.accepted, sequence)
                continue
            cost = trial
            own_prices.accept(control, True, False)
            _assign(sequence, space.accepted)
            checkpoints.keep(schedule, space.kept)
            publish(model, schedule, space.timetable)
            worth = own_prices.fitness(goal, control, space.timetable)
            if worth < lowest:
                lowest = worth
                _assign(sequence, best)
                if worth < record and pricing.follows_the_record(goal):
                    break
        if len(goal.own):  # The timetable may be that of a trial that failed.
            checkpoints.resume(model, schedule, space.kept, count)
            publish(model, schedule, space.timetable)
        pricing.adjust_multipliers(goal, control.multipliers, space.timetable)
        own_prices.adjust(goal, control)
