"""The best reinsertion of many jobs at once, one in each lane, on a line without groups.

A job that moves later meets the line's own tails, and one that moves earlier its own heads. Those
are the same for all lanes, so only the other side has to be timed again. Without setups, the lanes
take neighbours in the line. With them, they take jobs by number, whose setups lie side by side.
"""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels import lanes
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.lanes import NUMBERS, WIDTH, Vector, load, maximum, splat, store, where
from deapsched.problems.group_flow._line import Line, heads_to, tails_to
from deapsched.problems.group_flow._tables import Tables, fits_16_bits, is_plain, is_ungrouped

_MOST_SETUP_BYTES = 2**27


class Screen(NamedTuple):
    #: `[row, lane]`: a row for each machine, twice over, and one more. Empty if it cannot screen.
    space: Any
    #: `[block of jobs, side, other job, machine, lane]`: the setup from the other job to the lane's
    #: on side 0, and back on side 1. A last other job stands for the line's ends.
    setups: Any


def _lane_type(tables: Tables) -> Any:
    kind = tables.processing.dtype
    return np.dtype(np.uint16) if kind != np.float64 and fits_16_bits(tables) else kind


def can_screen(tables: Tables) -> bool:
    if not tables.has_setups:
        return is_plain(tables)
    size = 2 * len(tables.group) * tables.processing.size * _lane_type(tables).itemsize
    return is_ungrouped(tables) and not tables.factor.size and size <= _MOST_SETUP_BYTES


def setups_in_lanes(tables: Tables) -> Any:
    jobs, machines = tables.processing.shape
    blocks = -(-jobs // WIDTH) if tables.has_setups and can_screen(tables) else 0
    table = lanes.new_table(blocks, 2, jobs + 1, machines, kind=_lane_type(tables))
    for block in range(blocks):
        own = np.arange(jobs)[block * WIDTH :][:WIDTH]
        arriving = tables.setup[np.ix_(tables.row, tables.column[own])]
        leaving = tables.setup[np.ix_(tables.row[own], tables.column)]
        table[block, 0, :, :, : len(own)] = arriving.transpose(0, 2, 1)
        table[block, 1, :-1, :, : len(own)] = leaving.transpose(1, 2, 0)
    return table


def new_screen(tables: Tables, setups: Any) -> Screen:
    """`setups` come from `setups_in_lanes`, and threads may share them."""
    rows = 2 * tables.processing.shape[1] + 1 if len(setups) or is_plain(tables) else 0
    return Screen(lanes.new_table(rows, kind=setups.dtype), setups)


@inline
def _pass_jobs(
    tables: Tables, line: Line, space: Any, first: int, count: int, onward: int, best: Vector
) -> Vector:
    """Let each lane's job pass the others one by one, later (`onward` 1) or earlier (-1)."""
    length, machines = line.status[0].length, len(line.scale)
    near: Any = line.heads if onward > 0 else line.tails
    far: Any = line.tails if onward > 0 else line.heads
    behind = first if onward > 0 else length - first - count
    first_machine = 0 if onward > 0 else machines - 1
    for machine in range(machines):
        store(space, machines + machine, splat(space, near[behind, machine]))
    number = load(NUMBERS, 0)
    for done in range(behind, length):
        position = done if onward > 0 else length - 1 - done
        times, rest = tables.processing[line.jobs[position]], far[length - 1 - done]
        is_own = number == position - first
        end = moved_end = longest = splat(space, 0)
        for step in range(machines):
            machine = unsigned(first_machine + onward * step)
            free = load(space, unsigned(machines) + machine)
            end = maximum(end, free) + times[machine]
            free = where(is_own, free, end)
            store(space, unsigned(machines) + machine, free)
            moved_end = maximum(moved_end, free) + load(space, machine)
            longest = maximum(longest, moved_end + rest[machine])
        has_moved = number < position - first if onward > 0 else number > position - first
        best = where(has_moved, lanes.minimum(best, longest), best)
    return best


@inline
def _job_at(line: Line, step: int, onward: int) -> int:
    """The job that many steps from the line's start (`onward` 1) or its end; -1 beyond them."""
    length = line.status[0].length
    return line.jobs[step if onward > 0 else length - 1 - step] if 0 <= step < length else -1


@inline
def _pass_jobs_with_setups(
    tables: Tables, line: Line, screen: Screen, first: int, onward: int, best: Vector
) -> Vector:
    """The same for the jobs from number `first` on, wherever they stand."""
    length, machines, space = line.status[0].length, len(line.scale), screen.space
    far: Any = line.tails if onward > 0 else line.heads
    store(space, 2 * machines, splat(space, length))
    for done in range(length):
        lane = _job_at(line, done, onward) - first
        if 0 <= lane < WIDTH:
            space[2 * machines, lane] = done
    own_step = load(space, 2 * machines)
    for machine in range(machines):
        store(space, machines + machine, splat(space, 0))
    sides, side = screen.setups[first // WIDTH], int(onward < 0)
    first_machine = 0 if onward > 0 else machines - 1
    for done in range(length):
        job = _job_at(line, done, onward)
        times, rest = tables.processing[job], far[length - 1 - done]
        last, last_but_one = _job_at(line, done - 1, onward), _job_at(line, done - 2, onward)
        if onward > 0:
            usual = tables.setup[tables.row[last], tables.column[job]]
            across = tables.setup[tables.row[last_but_one], tables.column[job]]
        else:
            leaving, none = tables.setup[tables.row[job]], line.tails[0]
            usual = leaving[tables.column[last]] if last >= 0 else none
            across = leaving[tables.column[last_but_one]] if last_but_one >= 0 else none
        behind, ahead = sides[side, job], sides[1 - side, _job_at(line, done + 1, onward)]
        is_own, follows_own = own_step == done, own_step + 1 == done
        end = moved_end = longest = splat(space, 0)
        for step in range(machines):
            machine = unsigned(first_machine + onward * step)
            free = load(space, unsigned(machines) + machine)
            setup = where(follows_own, across[machine], splat(space, usual[machine]))
            end = maximum(end, free + setup) + times[machine]
            free = where(is_own, free, end)
            store(space, unsigned(machines) + machine, free)
            moved_end = maximum(moved_end, free + load(behind, machine)) + load(space, machine)
            longest = maximum(longest, moved_end + load(ahead, machine) + rest[machine])
        best = where(own_step < done, lanes.minimum(best, longest), best)
    return best


@helper
def screen_jobs(
    tables: Tables, line: Line, screen: Screen, first: int, value: float
) -> tuple[int, int]:
    """Which of `WIDTH` jobs have another place below `value`, and which one at it, as bits.

    They start at position `first`, or with setups at that job number, a multiple of `WIDTH`.
    """
    length, space = line.status[0].length, screen.space
    count = min(WIDTH, (len(line.jobs) if tables.has_setups else length) - first)
    heads_to(tables, line, length if tables.has_setups else first + count)
    tails_to(tables, line, length if tables.has_setups else length - first)
    for lane in range(count):
        times = tables.processing[first + lane if tables.has_setups else line.jobs[first + lane]]
        for machine in range(len(times)):
            space[machine, lane] = times[machine]
    best = splat(space, 1.01 * value + 1)
    if tables.has_setups:
        best = _pass_jobs_with_setups(tables, line, screen, first, 1, best)
        best = _pass_jobs_with_setups(tables, line, screen, first, -1, best)
    else:
        best = _pass_jobs(tables, line, space, first, count, 1, best)
        best = _pass_jobs(tables, line, space, first, count, -1, best)
    line.status[0].evaluations += count * (length - 1)
    used, margin = (1 << count) - 1, 1e-9 * value if space.itemsize == 8 else 0.0
    return lanes.bits(best < value - margin) & used, lanes.bits(best <= value + margin) & used
