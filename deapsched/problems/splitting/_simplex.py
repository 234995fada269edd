"""The linear program that sizes the lots of linked operators, by the simplex method.

Each split job has a key lot that takes what its other lots leave (generalised upper bounding), so
the basis has only a row for each operator: load + slack - overrun = limit. The cost is the overrun
times a price, plus each lot's time times its machine's weight.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, inline
from deapsched._kernels.references import by_reference
from deapsched._model.values import Floats, Ints

_LOT = record(whole=("link", "row", "job", "machine"), real=("time", "cost", "share"))
_SPLIT_JOB = record(whole=("key",), real=("key_share", "key_fall"))
# In the basis, in place of a lot's number. The slack of row r is _FIRST_SLACK - r.
_OVERRUN, _FIRST_SLACK = -1, -2


@by_reference
class Program(NamedTuple):
    lots: Any
    jobs: Any
    #: `[row]`: the limit, less the operator's time on all but these lots.
    room: Floats
    basis: Ints
    inverse: Floats
    matrix: Floats
    #: `[row]`: the basic variables' values, the rows' prices, and the entering column.
    value: Floats
    price: Floats
    direction: Floats


def new_program(lots: int, jobs: int, operators: int) -> Program:
    return Program(
        np.zeros(lots, _LOT),
        np.zeros(jobs, _SPLIT_JOB),
        np.zeros(operators),
        np.zeros(operators, np.int64),
        np.zeros((operators, operators)),
        np.zeros((operators, operators)),
        *np.zeros((3, operators)),
    )


@helper
def optimise(program: Program, rows: int, lots: int, jobs: int, overrun_price: float) -> float:
    """Set the share of each of the first `lots`; return the cost."""
    _start(program, rows, lots, jobs)
    for pivots in range(50 * (rows + lots)):
        _values(program, rows, jobs)
        # The steepest choice can cycle on ties; Bland's, the first, cannot.
        entering = _entering(program, rows, lots, overrun_price, pivots > 3 * (rows + lots))
        if entering == lots or not _pivot(program, rows, jobs, entering):
            break
    _values(program, rows, jobs)
    cost = 0.0
    for lot in program.lots[:lots]:
        lot.share = 0.0
    for job in program.jobs[:jobs]:
        program.lots[job.key].share = max(0.0, job.key_share)
    for row in range(rows):
        if program.basis[row] >= 0:
            program.lots[program.basis[row]].share = max(0.0, program.value[row])
        elif program.basis[row] == _OVERRUN:
            cost += overrun_price * max(0.0, program.value[row])
    for lot in program.lots[:lots]:
        cost += lot.cost * lot.share
    return cost


@inline
def _start(program: Program, rows: int, lots: int, jobs: int) -> None:
    """Every job on its quickest lot, and the overrun of the fullest operator."""
    for job in program.jobs[:jobs]:
        job.key = -1
    for number in range(lots):
        job = program.jobs[program.lots[number].job]
        if job.key < 0 or program.lots[number].time < program.lots[job.key].time:
            job.key = number
    _room_left(program, rows, jobs)
    fullest = 0
    for row in range(rows):
        program.basis[row] = _FIRST_SLACK - row
        if program.direction[row] < program.direction[fullest]:
            fullest = row
    if program.direction[fullest] < 0:
        program.basis[fullest] = _OVERRUN
    _invert(program, rows)


@helper
def _room_left(program: Program, rows: int, jobs: int) -> None:
    """The right-hand side, into `direction`."""
    for row in range(rows):
        program.direction[row] = program.room[row]
    for job in program.jobs[:jobs]:
        program.direction[program.lots[job.key].row] -= program.lots[job.key].time


@helper
def _values(program: Program, rows: int, jobs: int) -> None:
    _room_left(program, rows, jobs)
    for job in program.jobs[:jobs]:
        job.key_share, job.key_fall = 1.0, 0.0
    for row in range(rows):
        total = 0.0
        for other in range(rows):
            total += program.inverse[row, other] * program.direction[other]
        program.value[row] = total
        if program.basis[row] >= 0:
            program.jobs[program.lots[program.basis[row]].job].key_share -= total


@helper
def _invert(program: Program, rows: int) -> None:
    """Gauss-Jordan elimination with partial pivoting."""
    matrix, inverse = program.matrix, program.inverse
    for row in range(rows):
        for column in range(rows):
            variable = program.basis[column]
            inverse[row, column] = row == column
            matrix[row, column] = -1.0 if variable == _OVERRUN else variable == _FIRST_SLACK - row
            if variable >= 0:
                lot = program.lots[variable]
                key = program.lots[program.jobs[lot.job].key]
                matrix[row, column] = lot.time * (lot.row == row) - key.time * (key.row == row)
    for column in range(rows):
        best = column
        for row in range(column + 1, rows):
            if abs(matrix[row, column]) > abs(matrix[best, column]):
                best = row
        scale = 1 / matrix[best, column]
        for k in range(rows):
            matrix[best, k], matrix[column, k] = matrix[column, k], scale * matrix[best, k]
            inverse[best, k], inverse[column, k] = inverse[column, k], scale * inverse[best, k]
        for row in range(rows):
            factor = matrix[row, column]
            for k in range(rows if row != column and factor != 0 else 0):
                matrix[row, k] -= factor * matrix[column, k]
                inverse[row, k] -= factor * inverse[column, k]


@inline
def _entering(program: Program, rows: int, lots: int, overrun_price: float, first: bool) -> int:
    """A variable whose rise would lower the cost, or `lots` if there is none."""
    price = program.price
    for row in range(rows):
        price[row] = 0.0
    for column in range(rows):
        variable, cost = program.basis[column], 0.0
        if variable >= 0:
            lot = program.lots[variable]
            cost = lot.cost - program.lots[program.jobs[lot.job].key].cost
        elif variable == _OVERRUN:
            cost = overrun_price
        for row in range(rows if cost != 0 else 0):
            price[row] += cost * program.inverse[column, row]
    noise = total = 0.0
    for row in range(rows):
        noise, total = max(noise, 1e-12 * abs(price[row])), total + price[row]
    best, steepest = lots, 0.0
    for variable in range(_FIRST_SLACK - rows + 1, lots):
        if variable >= 0:
            lot = program.lots[variable]
            key = program.lots[program.jobs[lot.job].key]
            gain = key.cost - lot.cost + price[lot.row] * lot.time - price[key.row] * key.time
            doubt = noise * (lot.time + key.time) + 1e-12 * (lot.cost + key.cost)
        elif variable == _OVERRUN:
            gain, doubt = -total - overrun_price, 1e-9 * overrun_price
        else:
            gain, doubt = price[_FIRST_SLACK - variable], noise
        if gain > doubt and gain > steepest and not _is_basic(program, rows, variable):
            best, steepest = variable, math.inf if first else gain
    return best


@inline
def _is_basic(program: Program, rows: int, variable: int) -> bool:
    found = False
    for row in range(rows):
        found |= program.basis[row] == variable
    return found


@inline
def _pivot(program: Program, rows: int, jobs: int, entering: int) -> bool:
    """Raise the variable until a basic one or a key lot falls to 0, and exchange the two."""
    direction, inverse, basis = program.direction, program.inverse, program.basis
    size = 0.0
    for row in range(rows):
        if entering >= 0:
            lot = program.lots[entering]
            key = program.lots[program.jobs[lot.job].key]
            direction[row] = inverse[row, lot.row] * lot.time - inverse[row, key.row] * key.time
        elif entering == _OVERRUN:
            direction[row] = 0.0
            for other in range(rows):
                direction[row] -= inverse[row, other]
        else:
            direction[row] = inverse[row, _FIRST_SLACK - entering]
        size = max(size, abs(direction[row]))
        if basis[row] >= 0:
            program.jobs[program.lots[basis[row]].job].key_fall -= direction[row]
    if entering >= 0:
        program.jobs[program.lots[entering].job].key_fall += 1
    step, leaving, emptied = math.inf, -1, -1
    for row in range(rows):
        if direction[row] > 1e-13 * size and max(0.0, program.value[row]) < step * direction[row]:
            step, leaving = max(0.0, program.value[row]) / direction[row], row
    for number in range(jobs):
        job = program.jobs[number]
        if job.key_fall > 1e-13 * min(1.0, size) and max(0.0, job.key_share) < step * job.key_fall:
            step, emptied = max(0.0, job.key_share) / job.key_fall, number
    if emptied >= 0:
        _replace_key(program, rows, emptied, entering)
    elif leaving >= 0:
        basis[leaving] = entering
        for k in range(rows):
            inverse[leaving, k] /= direction[leaving]
        for row in range(rows):
            for k in range(rows if row != leaving and direction[row] != 0 else 0):
                inverse[row, k] -= direction[row] * inverse[leaving, k]
    return step < math.inf


@inline
def _replace_key(program: Program, rows: int, job: int, entering: int) -> None:
    for row in range(rows):
        variable = program.basis[row]
        if variable >= 0 and program.lots[variable].job == job:
            program.jobs[job].key, program.basis[row] = variable, entering
            _invert(program, rows)
            return
    program.jobs[job].key = entering
