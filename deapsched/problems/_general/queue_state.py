"""The accepted plan of the search on queues: pricing a move, making it and undoing it."""

from typing import Any, NamedTuple

from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.references import by_reference
from deapsched._kernels.scoring import Timetable
from deapsched._model.values import Floats, Ints
from deapsched.problems._general import builder, checkpoints, estimates, link_conflicts
from deapsched.problems._general import prices as pricing
from deapsched.problems._general.dispatching import Queues
from deapsched.problems._general.link_conflicts import Conflicts
from deapsched.problems._general.model import Model
from deapsched.problems._general.prices import Prices
from deapsched.problems._general.queue_guesses import Guess
from deapsched.problems._general.queue_moves import Current
from deapsched.problems._general.schedule import Schedule, publish


@by_reference
class Workspace(NamedTuple):
    schedule: Schedule
    #: The bookings of the accepted plan.
    kept: Any
    current: Current
    turn: Floats
    timetable: Timetable
    #: `[operation, ticket]`: machines, with more tickets for the quick ones.
    lottery: Ints
    #: Whether machines share anything, so that a change on one can delay another.
    is_coupled: bool
    #: Whether workers and turns are searched, beside the queues.
    searches_staffing: bool
    has_releases: bool
    #: Where links are only estimated: the price of their overlap, in stiffnesses for a unit.
    link_price: float
    conflicts: Conflicts
    #: For own terms. Unless machines are coupled, it is exact, and its timetable is the one above.
    guess: Guess


@inline
def queue_cost(model: Model, current: Current, prices: Prices, machine: int) -> float:
    length = current.length[unsigned(machine)]
    if length == 0:
        return pricing.machine_cost(prices, model.machines[unsigned(machine)].fixed_end)
    last = current.entries[unsigned(machine), unsigned(length - 1)]
    return last.cost + pricing.machine_cost(prices, last.end)


@inline
def estimate(model: Model, current: Current, prices: Prices, edits: int, by_slopes: bool) -> float:
    """What the move adds to the cost. `by_slopes` gives at most that, as the costs are convex."""
    change, is_dated = 0.0, pricing.has_job_costs(prices)
    for number in range(edits):
        machine, cost = current.edits[number].machine, 0.0
        own = model.machines[unsigned(machine)]
        free, row = own.ready if current.edits[number].pieces else own.fixed_end, own.row
        for i in range(current.edits[number].pieces):
            piece = current.pieces[number, i]
            queue, stays = current.entries[unsigned(piece.machine)], piece.machine == machine
            last = queue[unsigned(piece.stop - 1)]
            if i == 0 and stays and piece.start == 0:
                free, cost, row = last.end, last.cost, last.row
                continue
            for position in range(piece.start, piece.stop):
                entry = queue[unsigned(position)]
                setup, free, _ = estimates.in_isolation(model, entry, machine, row, free)
                cost, row = cost + prices.setup * setup, entry.row
                if is_dated:
                    cost += pricing.job_cost(
                        prices, model.operations[unsigned(entry.operation)], free
                    )
                shift = free - entry.end
                if stays and (shift == 0 or (by_slopes and last.idles == entry.idles)):
                    cost += last.cost - entry.cost + shift * (last.slope - entry.slope)
                    free, row = last.end + shift, last.row
                    break
        change += (
            cost + pricing.machine_cost(prices, free) - queue_cost(model, current, prices, machine)
        )
    return change


@helper
def accept_queue(
    model: Model, space: Workspace, queues: Queues, prices: Prices, machine: int, start: int
) -> None:
    """Bring a machine's entries up to date from a position on. Coupled times are the builder's."""
    current, queue = space.current, space.current.entries[machine]
    cost = slope = setups = 0.0
    free, row, idles = model.machines[machine].ready, model.machines[machine].row, 0
    if start:
        entry = queue[start - 1]
        free, cost, slope, setups, row, idles = (
            entry.end,
            entry.cost,
            entry.slope,
            entry.setups,
            entry.row,
            entry.idles,
        )
    current.length[machine] = queues.length[machine]
    for position in range(start, queues.length[machine]):
        entry, operation = queue[position], queues.operations[machine, position]
        own, place = model.operations[operation], current.places[operation]
        place.machine, place.position, entry.wait = machine, position, 0.0
        entry.job, entry.column, entry.arrival = own.job, own.column, own.release
        if space.is_coupled:
            place.step = space.schedule.operations[operation].step
            entry.wait = estimates.wait_of(model, space.schedule.bookings[place.step], row, free)
            entry.arrival = builder.arrival(model, space.schedule, operation)
        setup, free, has_idled = estimates.in_isolation(model, entry, machine, row, free)
        cost += prices.setup * setup + pricing.job_cost(prices, own, free)
        slope, setups, idles, row = (
            slope + pricing.job_slope(prices, own, free),
            setups + setup,
            idles + has_idled,
            own.row,
        )
        entry.operation, entry.row, entry.idles = operation, row, idles
        entry.end, entry.cost, entry.slope, entry.setups = free, cost, slope, setups
        space.timetable.completion[own.job] = free
    is_used = queues.length[machine] > 0
    space.timetable.machine_end[machine] = free if is_used else model.machines[machine].fixed_end


@helper
def accept_all(model: Model, space: Workspace, queues: Queues, prices: Prices) -> None:
    for machine in range(len(queues.length)):
        accept_queue(model, space, queues, prices, machine, 0)
    if space.is_coupled:
        checkpoints.keep(space.schedule, space.kept)
        publish(model, space.schedule, space.timetable)


@inline
def unchanged(current: Current, number: int) -> int:
    """How many operations at the head of an edit's queue stay as they are."""
    edit, first = current.edits[number], current.pieces[number, 0]
    return first.stop if edit.pieces and first.machine == edit.machine and first.start == 0 else 0


@inline
def apply_move(current: Current, queues: Queues, edits: int) -> None:
    for number in range(edits):
        machine, length = current.edits[number].machine, unchanged(current, number)
        for i in range(1 if length else 0, current.edits[number].pieces):
            piece = current.pieces[number, i]
            for position in range(piece.start, piece.stop):
                queues.operations[machine, length] = current.entries[
                    piece.machine, position
                ].operation
                length += 1
        queues.length[machine] = length


@inline
def take_back(current: Current, queues: Queues, edits: int) -> None:
    for number in range(edits):
        machine = current.edits[number].machine
        queues.length[machine] = current.length[machine]
        for position in range(unchanged(current, number), current.length[machine]):
            queues.operations[machine, position] = current.entries[machine, position].operation


@inline
def checkpoint(current: Current, machine: int, position: int) -> int:
    """The last step up to which nothing depends on what stands at this position."""
    return (
        current.places[current.entries[machine, position - 1].operation].step + 1 if position else 0
    )


@inline
def links_allow(model: Model, space: Workspace, queues: Queues, edits: int, room: float) -> bool:
    """Whether the applied move lets the overlaps grow by no more than `room`."""
    current, growth = space.current, 0.0
    for number in range(edits):
        machine, first = current.edits[number].machine, unchanged(current, number)
        growth += link_conflicts.retime(model, current, queues, space.conflicts, machine, first)
    link_conflicts.settle(space.conflicts, growth <= room)
    return growth <= room
