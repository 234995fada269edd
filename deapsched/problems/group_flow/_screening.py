"""The best reinsertion of many jobs at once, one in each lane, on a line without setups.

A job that moves later meets the line's own tails, and one that moves earlier its own heads. Those
are the same for all lanes, so only the other side has to be timed again.
"""

from typing import Any

from deapsched._kernels import lanes
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.lanes import NUMBERS, WIDTH, Vector, load, maximum, splat, store, where
from deapsched.problems.group_flow._line import Line, heads_to, tails_to
from deapsched.problems.group_flow._tables import Tables


@inline
def _pass_jobs(
    tables: Tables, line: Line, first: int, count: int, onward: int, best: Vector
) -> Vector:
    """Let each lane's job pass the others one by one, later (`onward` 1) or earlier (-1)."""
    length, machines, space = line.status[0].length, len(line.scale), line.lanes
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


@helper
def screen(tables: Tables, line: Line, first: int, value: float) -> tuple[int, int]:
    """Which jobs from position `first` on have another place below `value`, and which one at it.

    Each result has a bit for each of up to `WIDTH` jobs.
    """
    length, space = line.status[0].length, line.lanes
    count = min(WIDTH, length - first)
    heads_to(tables, line, first + count)
    tails_to(tables, line, length - first)
    for lane in range(count):
        times = tables.processing[line.jobs[first + lane]]
        for machine in range(len(times)):
            space[machine, lane] = times[machine]
    best = splat(space, 1.01 * value + 1)
    best = _pass_jobs(
        tables, line, first, count, -1, _pass_jobs(tables, line, first, count, 1, best)
    )
    line.status[0].evaluations += count * (length - 1)
    used, margin = (1 << count) - 1, 1e-9 * value if space.itemsize == 8 else 0.0
    return lanes.bits(best < value - margin) & used, lanes.bits(best <= value + margin) & used
