"""How kernels are compiled and cached.

Kernels run without Numba's reference counting, which would cost an atomic operation for each
array handed to a helper. They therefore cannot allocate: callers pass in all work space.
"""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from deapsched._kernels.cache import KernelCache
from deapsched._kernels.linking import HelperCompiler, KernelCompiler, without_literals

Function = TypeVar("Function", bound=Callable[..., Any])

# An unsigned index spares Numba the test for negative ones.
unsigned = cast(Callable[[Any], int], np.uint64)
signed = cast(Callable[[Any], int], np.int64)

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER_OPTIONS = {"no_cpython_wrapper": True, "pipeline_class": HelperCompiler, **_OPTIONS}
# The machine code of each pinned kernel, by the fingerprint of its arguments.
_entries: dict[Hashable, Any] = {}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk."""
    return _cached(function, nogil=False)


def long_kernel(function: Function) -> Function:
    """A kernel that lets other threads run meanwhile, so its work space must be its own."""
    return _cached(function, nogil=True)


def _cached(function: Function, nogil: bool) -> Function:
    compiled = numba.njit(nogil=nogil, pipeline_class=KernelCompiler, **_OPTIONS)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is.
        compiled._cache = KernelCache(compiled)
    return cast(Function, compiled)


def pinned(function: Function) -> Function:
    """A kernel for calls that all have the types of the first, down to the arrays' layouts.

    On a large tuple of arrays, Numba takes ten times as long to find the types as to make the call.
    """
    compiled: Any = function
    if not numba.extending.is_jitted(compiled):
        return function
    entry: list[Any] = []

    def call(*arguments: Any) -> Any:
        if not entry:
            key = compiled, _fingerprint(arguments)
            if key not in _entries:
                _entries[key] = compiled.compile(tuple(map(numba.typeof, arguments)))
            entry.append(_entries[key])
        return entry[0](*arguments)

    return cast(Function, call)


def _fingerprint(value: Any) -> Hashable:
    """All that its Numba type depends on, which is far quicker to find than the type."""
    if isinstance(value, tuple):
        return type(value), *map(_fingerprint, value)
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = flags.c_contiguous, flags.f_contiguous, flags.writeable, flags.aligned
        return type(value), value.dtype, value.ndim, layout
    return numba.typeof(value)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, without_literals(numba.njit(**_HELPER_OPTIONS)(function)))


def inline(function: Function) -> Function:
    """Compile a small helper into its callers."""
    compiler = numba.njit(forceinline=True, **_HELPER_OPTIONS)
    return cast(Function, without_literals(compiler(function)))
