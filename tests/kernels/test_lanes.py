"""Compiled vectors against their plain-Python definitions."""

import numba
import numpy as np
import pytest

from deapsched._kernels import lanes


def exercise(table, reals):
    first, second = lanes.load(table, 0), lanes.load(table, 1)
    mixed = lanes.maximum(first, second) + lanes.minimum(first, 30) * 2 - lanes.splat(table, 1)
    mixed += lanes.where(first < second, 7, second)
    lanes.store(table, 2, mixed)
    lanes.store(reals, 0, lanes.convert(reals, mixed) / 4)
    masks = first <= second, first == second, first > 20000
    found = lanes.bits(masks[0]), lanes.bits(masks[1]), lanes.bits(masks[2])
    return found, lanes.first_lane(found[1])


@pytest.mark.parametrize("kind", [np.uint16, np.int32, np.float64])
def test_compiled_vectors_equal_numpy(kind):
    results = []
    for function in (exercise, numba.njit(exercise)):
        table, reals = lanes.new_table(3, kind=kind), lanes.new_table(1, kind=np.float32)
        table[:2] = np.random.RandomState(1).randint(1, 9, (2, lanes.WIDTH))
        table[0, -1] = 40000  # Negative, were it read with a sign.
        results.append((function(table, reals), table.tolist(), reals.tolist()))
    assert results[0] == results[1]
    assert results[0][0][0][2] == 1 << 31


def exercise_whole_numbers(table, wide, entries):
    first, second = lanes.load(table, 0), lanes.load(table, 1)
    lanes.store(table, 2, lanes.saturated_sum(first, second))
    lanes.store(table, 3, lanes.gather(entries, lanes.convert(wide, first) * 3 + 1) >> 2)


@pytest.mark.parametrize("function", [exercise_whole_numbers, numba.njit(exercise_whole_numbers)])
def test_sums_saturate_and_each_lane_gathers_its_own_entry(function):
    table, entries = lanes.new_table(4, kind=np.uint16), np.arange(3 * 2**16).astype(np.uint16)
    table[:2] = np.random.RandomState(1).randint(0, 2**16, (2, lanes.WIDTH))
    function(table, np.zeros(1, np.uint32), entries)
    first, second, sums, gathered = table.tolist()
    assert sums == [min(a + b, 2**16 - 1) for a, b in zip(first, second)]
    assert gathered == [(3 * a + 1) % 2**16 // 4 for a in first]
