"""A tuple that is passed by address reads as it does in plain Python."""

from typing import Any, NamedTuple

import numba
import numpy as np
import pytest

from deapsched._kernels.jit import helper, kernel
from deapsched._kernels.references import by_reference


class Pair(NamedTuple):
    low: Any
    high: Any


@by_reference
class Inner(NamedTuple):
    flag: bool
    table: Any


@by_reference
class Outer(NamedTuple):
    small: Any
    inner: Inner
    pair: Pair
    counts: Any
    same_counts: Any


@helper
def entry(inner, row):
    return inner.table[row, 1] * (2 if inner.flag else 3)


@kernel
def tallied(outer):
    for row in range(len(outer.counts)):
        outer.counts[row] = entry(outer.inner, row) + outer.small
        outer.same_counts[row] += outer.pair.high - outer.pair.low
    return outer.counts[0]


def outer(table, flag=True):
    counts = np.zeros(len(table))
    return Outer(np.int16(5), Inner(flag, table), Pair(1, 1.5), counts, counts[:])


@pytest.mark.parametrize(
    ("table", "flag", "expected"),
    [
        (np.array([[1, 2], [3, 4]]), True, [9.5, 13.5]),
        (np.array([[1, 2], [3, 4]]), False, [11.5, 17.5]),
        (np.array([[1, 2], [3, 4]], np.float32).T, True, [11.5, 13.5]),
    ],
)
def test_fields_of_any_size_and_depth_are_read_and_arrays_may_overlap(table, flag, expected):
    own = outer(table, flag)
    assert (tallied(own), own.counts.tolist()) == (expected[0], expected)


def test_the_types_name_tells_layouts_apart():
    tables = [np.zeros((2, 2)), np.zeros((3, 3)), np.zeros((2, 2), int), np.zeros((2, 2)).T]
    assert len({str(numba.typeof(outer(table))) for table in tables}) == 3
