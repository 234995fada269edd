"""What users' functions add to the cost of a move. Each search calls these around its own."""

from deapsched._kernels import own_terms, scoring
from deapsched._kernels.jit import helper, inline
from deapsched._kernels.scoring import Goal, Timetable
from deapsched.problems._general import tuning
from deapsched.problems._general.control import Control
from deapsched.problems._general.model import Model
from deapsched.problems._general.schedule import Schedule, publish


@helper
def rise(goal: Goal, control: Control, timetable: Timetable, is_guess: bool) -> tuple[float, float]:
    """Of the objective, and of the charges for caps, since the accepted plan or its guess."""
    worth = charge = 0.0
    for number, term in enumerate(goal.own):
        own = control.own[number]
        own.trial = own_terms.value(term, goal.former, timetable)
        before = own.guessed if is_guess else own.accepted
        worth += (own.trial - before) * term.is_objective
        beyond = own_terms.beyond_cap(term, own.trial) - own_terms.beyond_cap(term, before)
        charge += own.multiplier * term.rate * beyond
    return worth, charge


@helper
def level(goal: Goal, control: Control, timetable: Timetable) -> float:
    """The objective and the charges for caps themselves, whose change `rise` gives."""
    total = 0.0
    for number, term in enumerate(goal.own):
        own = control.own[number]
        own.trial = own_terms.value(term, goal.former, timetable)
        total += own.trial * term.is_objective
        total += own.multiplier * term.rate * own_terms.beyond_cap(term, own.trial)
    return total


@helper
def built_rise(
    model: Model, goal: Goal, control: Control, schedule: Schedule, timetable: Timetable
) -> tuple[float, float]:
    publish(model, schedule, timetable)
    own_terms.settle(timetable)
    return rise(goal, control, timetable, False)


@helper
def accept(control: Control, is_exact: bool, is_guess: bool) -> None:
    """The timetable that `rise` saw last is now the accepted plan, or its guess, or both."""
    for own in control.own:
        own.accepted = own.trial if is_exact else own.accepted
        own.guessed = own.trial if is_guess else own.guessed


@helper
def start_from(goal: Goal, control: Control, timetable: Timetable) -> None:
    if len(goal.own):
        own_terms.settle(timetable)
        rise(goal, control, timetable, False)
        accept(control, True, False)


@inline
def most_gain(goal: Goal, control: Control) -> float:
    """By how much a move could lower the cost that these terms stand for."""
    total = 0.0
    for number, term in enumerate(goal.own):
        own = control.own[number]
        beyond = max(
            own_terms.beyond_cap(term, own.accepted), own_terms.beyond_cap(term, own.guessed)
        )
        total += 1e300 if term.is_objective else own.multiplier * term.rate * beyond
    return total


@helper
def adjust(goal: Goal, control: Control) -> None:
    """As `adjust_multipliers`, within wide limits, since the functions' units are unknown."""
    for number, term in enumerate(goal.own):
        own = control.own[number]
        is_broken = own_terms.beyond_cap(term, own.accepted) > 0
        factor = tuning.OWN_PRICE_RISE if is_broken else tuning.PRICE_FALL
        own.multiplier = min(1e6, max(0.01, own.multiplier * factor))


@helper
def fitness(goal: Goal, control: Control, timetable: Timetable) -> float:
    """That of the accepted plan, without calling its functions again."""
    worth = violation = 0.0
    for number, term in enumerate(goal.own):
        more, broken = scoring.own_part(goal, term, control.own[number].accepted)
        worth, violation = worth + more, violation + broken
    return scoring.fitness_with(goal, timetable, worth, violation)
