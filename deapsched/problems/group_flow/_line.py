"""A partial sequence with Taillard's heads and tails, so that an insertion costs one job's times.

Heads and tails are brought up to date only as far as an insertion needs them.
"""

from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import copy, record
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._model.values import Ints
from deapsched.problems.group_flow._tables import Tables

_STATUS = record(whole=("length", "heads_known", "tails_known", "evaluations", "most_evaluations"))


class Line(NamedTuple):
    jobs: Ints
    #: `[k, machine]`: when the machine ends the first k jobs.
    heads: Any
    #: `[k, machine]`: the time from the start of the last k jobs on the machine to the very end.
    tails: Any
    #: `[machine]`: its worker's factor.
    scale: Any
    trial: Any
    #: One record: the jobs in the line, the valid heads and tails, and the evaluations.
    status: Any


def new_line(tables: Tables) -> Line:
    (jobs, machines), kind = tables.processing.shape, tables.processing.dtype
    heads = np.zeros((jobs + 1, machines), kind)
    scale = np.ones(machines, kind)
    status = np.zeros(1, _STATUS)
    status["most_evaluations"] = np.iinfo(np.int64).max
    return Line(np.zeros(jobs, np.int64), heads, heads.copy(), scale, scale.copy(), status)


@inline
def is_spent(line: Line) -> bool:
    return line.status[0].evaluations >= line.status[0].most_evaluations


@inline
def invalidate(line: Line) -> None:
    line.status[0].heads_known = line.status[0].tails_known = 0


@inline
def _advance(tables: Tables, line: Line, previous: int, job: int, before: Any, after: Any) -> None:
    times, end = tables.processing[job], line.heads[0, 0]
    if tables.has_setups:
        setups = tables.setup[tables.row[previous], tables.column[job]]
        for machine in range(len(times)):
            end = max(end, before[machine] + setups[machine] * line.scale[machine]) + times[machine]
            after[machine] = end
    else:
        for machine in range(len(times)):
            end = max(end, before[machine]) + times[machine]
            after[machine] = end


@inline
def heads_to(tables: Tables, line: Line, count: int) -> None:
    for k in range(line.status[0].heads_known, count):
        _advance(
            tables,
            line,
            line.jobs[k - 1] if k else -1,
            line.jobs[k],
            line.heads[k],
            line.heads[k + 1],
        )
    line.status[0].heads_known = max(line.status[0].heads_known, count)


@inline
def tails_to(tables: Tables, line: Line, count: int) -> None:
    last = unsigned(len(line.scale) - 1)
    for k in range(line.status[0].tails_known, count):
        position = line.status[0].length - 1 - k
        job, behind, here = line.jobs[position], line.tails[k], line.tails[k + 1]
        times, rest = tables.processing[job], line.heads[0, 0]
        if tables.has_setups and k:
            setups = tables.setup[tables.row[job], tables.column[line.jobs[position + 1]]]
            for step in range(len(times)):
                machine = last - unsigned(step)
                rest = (
                    max(rest, behind[machine] + setups[machine] * line.scale[machine])
                    + times[machine]
                )
                here[machine] = rest
        else:
            for step in range(len(times)):
                machine = last - unsigned(step)
                rest = max(rest, behind[machine]) + times[machine]
                here[machine] = rest
    line.status[0].tails_known = max(line.status[0].tails_known, count)


@helper
def makespan(tables: Tables, line: Line) -> float:
    heads_to(tables, line, line.status[0].length)
    line.status[0].evaluations += 1
    return float(line.heads[line.status[0].length, -1])


@inline
def remove(line: Line, position: int, block: Ints) -> None:
    """Take `len(block)` jobs out, into `block`."""
    length = line.status[0].length = line.status[0].length - len(block)
    for i in range(len(block)):
        block[i] = line.jobs[position + i]
    target, source = line.jobs[position:], line.jobs[position + len(block) :]
    for i in range(length - position):
        target[i] = source[i]
    line.status[0].heads_known = min(line.status[0].heads_known, position)
    line.status[0].tails_known = min(line.status[0].tails_known, length - position)


@inline
def insert(line: Line, position: int, block: Ints) -> None:
    length = line.status[0].length
    for i in range(length - 1, position - 1, -1):
        line.jobs[unsigned(i + len(block))] = line.jobs[unsigned(i)]
    copy(block, line.jobs[position:])
    line.status[0].length += len(block)
    line.status[0].heads_known = min(line.status[0].heads_known, position)
    line.status[0].tails_known = min(line.status[0].tails_known, length - position)


@helper
def best_position(
    tables: Tables,
    line: Line,
    block: Ints,
    first: int,
    last: int,
    between_groups: bool,
    limit: float,
) -> tuple[int, float]:
    """Where from `first` to `last` the block gives the least makespan, or -1 if above `limit`.

    Ties go to the position that leaves most slack on the other machines.
    """
    length, jobs, job = line.status[0].length, line.jobs, block[-1]
    heads_to(tables, line, last)
    tails_to(tables, line, length - first)
    zero, times = line.heads[0, 0], tables.processing[job]
    best, least_total = -1, np.inf
    line.trial[0] = limit if line.scale.itemsize == 8 else min(limit, 2e9)
    bar = line.trial[0]  # The limit, in the number type of the tables.
    for position in range(first, last + 1):
        inside = (
            0 < position < length
            and tables.group[jobs[position - 1]] == tables.group[jobs[position]]
        )
        if between_groups and inside:
            continue
        if is_spent(line):
            break
        line.status[0].evaluations += 1
        previous, head, tail = (
            jobs[position - 1] if position else -1,
            line.heads[position],
            line.tails[length - position],
        )
        for i in range(len(block) - 1):
            _advance(tables, line, previous, block[i], head, line.trial)
            previous, head = block[i], line.trial
        end = longest = total = zero
        if tables.has_setups:
            arriving = tables.setup[tables.row[previous], tables.column[job]]
            leaving = (
                tables.setup[tables.row[job], tables.column[jobs[position]]]
                if position < length
                else line.tails[0]
            )
            for machine in range(len(times)):
                end = (
                    max(end, head[machine] + arriving[machine] * line.scale[machine])
                    + times[machine]
                )
                path = end + leaving[machine] * line.scale[machine] + tail[machine]
                longest, total = max(longest, path), total + path
                if path > bar:
                    break
        else:
            for machine in range(len(times)):
                end = max(end, head[machine]) + times[machine]
                path = end + tail[machine]
                longest, total = max(longest, path), total + path
                if path > bar:
                    break
        if longest < bar or (longest == bar and total < least_total):
            best, bar, least_total = position, longest, total
    return best, float(bar)
