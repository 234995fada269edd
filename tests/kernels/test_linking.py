"""The code that helpers become within a kernel."""

import math

import numba
import numpy as np
import pytest

from deapsched._kernels import cache
from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, kernel

pytestmark = pytest.mark.skipif(
    numba.version_info.short < (0, 62), reason="an older Numba optimises kernels in its own way"
)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path])


def long_sum(unused, x):
    """Too long to be inlined."""
    for _ in range(3):
        x += math.sin(x) + math.cos(2 * x) + math.sin(3 * x) + math.cos(4 * x) + math.sin(5 * x)
        x += math.tan(x) + math.atan(2 * x) + math.tanh(3 * x) + math.atan(4 * x) + math.erf(x)
    return x


def test_a_helper_loses_its_unused_arguments_and_still_serves_later_callers():
    shared, unused = helper(long_sum), np.zeros(3)

    def twice(unused, x):
        return shared(unused, x) + shared(unused, x + 1)

    first, later = kernel(twice), numba.njit(twice)
    expected = pytest.approx(long_sum(unused, 0.5) + long_sum(unused, 1.5))
    assert first(unused, 0.5) == expected and later(unused, 0.5) == expected
    lines = first.inspect_llvm(first.signatures[0]).splitlines()
    (definition,) = (line for line in lines if line.startswith("define") and "long_sum" in line)
    assert "%arg.x" in definition and "%arg.unused" not in definition


def test_a_record_is_copied_as_a_whole():
    @kernel
    def copy_first(items, place):
        items[place] = items[0]

    items = np.zeros(3, record(whole=("a", "b"), real=("c",), flags=("d",)))
    items[0] = 1, 2, 3.5, True
    copy_first(items, 2)
    assert items.tolist() == [(1, 2, 3.5, True), (0, 0, 0.0, False), (1, 2, 3.5, True)]
    assert "store i8 " not in copy_first.inspect_llvm(copy_first.signatures[0])
