"""The code that helpers become within a kernel."""

import numba
import numpy as np
import pytest

from deapsched._kernels import cache, linking
from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, kernel

needs_own_passes = pytest.mark.skipif(
    numba.version_info.short < (0, 62), reason="an older Numba optimises kernels in its own way"
)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folders", lambda: [tmp_path])


@helper
def fibonacci(unused, n):
    """It calls itself, so that it cannot be inlined."""
    return n if n < 2 else fibonacci(unused, n - 1) + fibonacci(unused, n - 2)


@needs_own_passes
def test_a_helper_loses_its_unused_arguments_and_still_serves_later_callers():
    def call(unused, n):
        return fibonacci(unused, n)

    first, later = kernel(call), numba.njit(call)
    assert [first(np.zeros(3), 10), later(np.zeros(3), 12)] == [55, 144]
    lines = first.inspect_llvm(first.signatures[0]).splitlines()
    (definition,) = (line for line in lines if line.startswith("define") and "fibonacci" in line)
    assert "%arg.n" in definition and "%arg.unused" not in definition


@needs_own_passes
def test_a_record_is_copied_as_a_whole():
    @kernel
    def copy_first(items, place):
        items[place] = items[0]

    items = np.zeros(3, record(whole=("a", "b"), real=("c",), flags=("d",)))
    items[0] = 1, 2, 3.5, True
    copy_first(items, 2)
    assert items.tolist() == [(1, 2, 3.5, True), (0, 0, 0.0, False), (1, 2, 3.5, True)]
    assert "store i8 " not in copy_first.inspect_llvm(copy_first.signatures[0])


@needs_own_passes
def test_a_stored_kernel_names_no_module_of_its_helpers():
    """Loading it would import them, and Numba's for arrays bring SciPy's linear algebra along."""

    @kernel
    def total(values):
        return values.sum() + fibonacci(values, 5)

    assert total(np.ones(3)) == 8
    environments = total.overloads[total.signatures[0]]._find_referenced_environments()
    assert [own.globals["__name__"] for own in environments] == [__name__]


def test_helpers_are_linked_under_a_numba_that_has_no_reload_hooks():
    codegen = numba.core.registry.cpu_target.target_context.codegen()
    caller, callee = (linking._LinkedOnly(codegen, name) for name in ("caller", "callee"))
    for library in (caller, callee):
        vars(library).pop("_reload_init", None)
    with numba.core.compiler_lock.global_compiler_lock:
        caller.add_linking_library(callee)
        caller.finalize()
    assert caller._callees == [callee]
