"""Annealing over lots: moving, swapping, splitting and merging them, with exact sizes each time."""

import math

from deapsched._kernels import scoring
from deapsched._kernels.arrays import copy_queues, exchange_blocks, run_around
from deapsched._kernels.chance import Cooling, Stream, below, exponential, temperature
from deapsched._kernels.jit import helper, inline, long_kernel
from deapsched._kernels.scoring import SETUPS, Goal, Timetable
from deapsched._model.values import Floats
from deapsched.problems.splitting import _tuning as tuning
from deapsched.problems.splitting._sizing import Forest, Lots, drop, size_lots
from deapsched.problems.splitting._tables import Tables

_MOVE, _SWAP, _SPLIT, _MERGE, _MOVE_RUN = range(5)
_MIX = (_MOVE, _MOVE, _SPLIT, _MERGE, _MOVE_RUN, *[_SWAP] * 9)


@helper
def _assign(source: Lots, target: Lots) -> None:
    copy_queues(source.jobs, source.size, target.jobs, target.size)


@inline
def _find(lots: Lots, machine: int, job: int) -> int:
    for position in range(lots.size[machine]):
        if lots.jobs[machine, position] == job:
            return position
    return -1


@helper
def _add(tables: Tables, lots: Lots, machine: int, job: int, rng: Stream) -> None:
    """Give the machine a lot of the job, unless it has one; mostly where setups grow least."""
    if _find(lots, machine, job) >= 0:
        return
    size, queue, setup = lots.size[machine], lots.jobs[machine], tables.setup[machine]
    best, lowest = below(rng, size + 1), math.inf
    for position in range(size + 1 if below(rng, 10) else 0):
        row = tables.row[queue[position - 1] if position else -1]
        added = setup[row, tables.column[job]]
        if position < size:
            column = tables.column[queue[position]]
            added += setup[tables.row[job], column] - setup[row, column]
        if added < lowest:
            best, lowest = position, added
    for position in range(size, best, -1):
        queue[position] = queue[position - 1]
    queue[best], lots.size[machine] = job, size + 1


@inline
def _machine_for(tables: Tables, job: int, rng: Stream) -> int:
    """The quickest of a few random machines; it may be ineligible."""
    machine = below(rng, tables.processing.shape[1])
    for _ in range(below(rng, 4)):
        rival = below(rng, tables.processing.shape[1])
        if tables.processing[job, rival] < tables.processing[job, machine]:
            machine = rival
    return machine


@inline
def _partner(tables: Tables, lots: Lots, job: int, origin: int, target: int, rng: Stream) -> int:
    """Of a few lots on the target, the one most like the job, to keep the balance."""
    best, lowest = 0, math.inf
    for _ in range(1 + below(rng, 8)):
        place = below(rng, lots.size[target])
        other = lots.jobs[target, place]
        upset = abs(tables.processing[other, target] - tables.processing[job, target])
        upset += tables.setup[target, tables.row[other], tables.column[job]]
        if upset < lowest and tables.processing[other, origin] < math.inf:
            best, lowest = place, upset
    return best


@helper
def _change(tables: Tables, lots: Lots, origin: int, rng: Stream) -> int:
    """Make one move from a machine. Returns the machine that gained, or -1 if nothing changed."""
    if lots.size[origin] == 0:
        return -1
    position, kind = below(rng, lots.size[origin]), _MIX[below(rng, len(_MIX))]
    job = lots.jobs[origin, position]
    target = _machine_for(tables, job, rng)
    if kind == _MERGE:
        for step in range(len(lots.size)):
            other = (target + step) % len(lots.size)
            if other != origin and _find(lots, other, job) >= 0:
                drop(lots, origin, position)
                return other
        kind, target = _MOVE_RUN, origin
    if tables.processing[job, target] == math.inf or (kind == _SPLIT and target == origin):
        return -1
    if kind == _MOVE_RUN:
        return _move_run(tables, lots, origin, position, target, rng)
    if kind != _SPLIT:
        drop(lots, origin, position)
    if kind == _SWAP and lots.size[target]:
        place = _partner(tables, lots, job, origin, target, rng)
        other = lots.jobs[target, place]
        if tables.processing[other, origin] < math.inf:
            drop(lots, target, place)
            _add(tables, lots, origin, other, rng)
    _add(tables, lots, target, job, rng)
    return target


@inline
def _move_run(
    tables: Tables, lots: Lots, origin: int, position: int, target: int, rng: Stream
) -> int:
    """Move all adjacent lots of one family, which no single move could do without a new setup."""
    queue = lots.jobs[origin]
    start, stop = run_around(tables.row, queue, lots.size[origin], position)
    if target == origin:
        exchange_blocks(queue, start, stop, stop + below(rng, lots.size[origin] - stop + 1))
        return target
    for place in range(stop - 1, max(start, stop - 20) - 1, -1):
        job = queue[place]
        if tables.processing[job, target] < math.inf:
            drop(lots, origin, place)
            _add(tables, lots, target, job, rng)
    return target


@long_kernel
def anneal_lots(
    tables: Tables,
    goal: Goal,
    forest: Forest,
    timetable: Timetable,
    state: Lots,
    best: Lots,
    trial: Lots,
    cooling: Cooling,
    rng: Stream,
    prices: Floats,
    imbalance_weight: float,
) -> None:
    """Move, split and merge lots. For the makespan, follow the priced mean load and its spread."""
    cost = lowest = math.inf
    machines, ends = len(state.size), timetable.machine_end
    for move in range(-1, cooling.moves):
        _assign(state, trial)
        if move >= 0:
            gainer = _change(tables, trial, below(rng, machines), rng)
            if gainer < 0:
                continue
            while gainer >= 0 and below(rng, 3) == 0:
                gainer = _change(
                    tables, trial, gainer if below(rng, 2) else below(rng, machines), rng
                )
        # Exact sizing is slow, but only it can tell which lot of a cycle should go.
        exact = below(rng, tables.processing.size) < tuning.EXACT_PAIRS
        size_lots(tables, goal, trial, forest, timetable, exact)
        guide = scoring.value(goal, timetable.completion, ends, timetable.totals[SETUPS])
        excess = scoring.overrun(goal, ends)
        worth = scoring.penalised(goal, guide, excess)
        if scoring.is_makespan(goal):
            mean = above = 0.0
            for machine in range(machines):
                mean += prices[machine] * forest.load[machine]
            for end in ends:
                above += max(0.0, end - mean) ** 2
            guide = mean + imbalance_weight * math.sqrt(above)
        else:
            guide = scoring.guide(goal, timetable.completion, ends, timetable.totals[SETUPS])
            guide += (2 + 8 * (lowest >= goal.penalty)) * excess
        if worth < lowest:
            lowest = worth
            _assign(trial, best)
        if guide <= cost + exponential(rng, temperature(cooling, move)):
            cost = guide
            _assign(trial, state)
