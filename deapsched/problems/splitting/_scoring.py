"""From an individual's packed lists to its lots, and to its timetable in one quick call."""

import math

from deapsched._kernels.arrays import fill
from deapsched._kernels.jit import kernel
from deapsched._kernels.scoring import Goal, Timetable
from deapsched._model.values import Floats, Ints
from deapsched.problems.splitting._sizing import Forest, Lots, decode
from deapsched.problems.splitting._tables import Tables


@kernel
def unpack(processing: Floats, genes: Ints, lots: Lots, last_machine: Ints) -> bool:
    """`genes` are those of `packed_queues`. False if they are invalid."""
    fill(last_machine, -1)
    taken, placed = len(lots.size), 0
    for machine in range(len(lots.size)):
        lots.size[machine] = genes[machine]
        for position in range(genes[machine]):
            job, taken = genes[taken], taken + 1
            if not 0 <= job < len(last_machine) or last_machine[job] == machine:
                return False
            if processing[job, machine] == math.inf:
                return False
            placed += last_machine[job] < 0
            lots.jobs[machine, position], last_machine[job] = job, machine
    return placed == len(last_machine)


@kernel
def score(
    tables: Tables,
    goal: Goal,
    genes: Ints,
    lots: Lots,
    last_machine: Ints,
    forest: Forest,
    timetable: Timetable,
) -> bool:
    if not unpack(tables.processing, genes, lots, last_machine):
        return False
    decode(tables, goal, lots, forest, timetable)
    return True
