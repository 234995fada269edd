"""The compiled decoder. Setups are anticipatory: they start as soon as their machine is free."""

from deapsched._kernels.arrays import fill
from deapsched._kernels.jit import kernel
from deapsched._kernels.scoring import SETUPS, Timetable
from deapsched._model.values import Ints
from deapsched.problems.group_flow._tables import Tables


@kernel
def decode(tables: Tables, sequence: Ints, crew: Ints, timetable: Timetable) -> None:
    """`crew[machine]` is the machine's worker. Tasks are written only if there is room for them."""
    free, machines = timetable.machine_end, len(timetable.machine_end)
    fill(free, 0.0)
    previous, setups = -1, 0.0
    for position in range(len(sequence)):
        job = sequence[position]
        opens_block = previous < 0 or tables.group[previous] != tables.group[job]
        arrival = tables.release[job]
        for machine in range(machines):
            setup_start, setup, worker = free[machine], 0.0, -1
            if opens_block:
                setup = tables.setup[tables.row[previous], tables.column[job], machine]
                if len(crew):
                    worker = crew[machine]
                    setup *= tables.factor[machine, worker]
                setups += setup
            start = max(setup_start + setup, arrival)
            arrival = free[machine] = start + tables.processing[job, machine]
            if len(timetable.tasks):
                task = timetable.tasks[position * machines + machine]
                task.job, task.machine, task.worker = job, machine, worker
                task.setup_start, task.setup_end = setup_start, setup_start + setup
                task.start, task.end = start, arrival
        timetable.completion[job] = arrival
        previous = job
    timetable.totals[SETUPS] = setups
