"""A lock for kernels that run in threads. It is never waited for, so a thread may be put aside."""

from typing import Any

from numba.core import types
from numba.extending import intrinsic, overload

from deapsched._kernels.jit import inline
from deapsched._model.values import Ints

# Some microseconds, which is longer than a running thread holds the lock.
_TRIES = 2000


def _exchange(cells: Ints, value: int) -> int:
    """Put the value in the first cell and return what was there; compiled, in one step."""
    before, cells[0] = int(cells[0]), value
    return before


@intrinsic
def _atomic_exchange(typing: Any, cells: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cell = context.make_array(signature.args[0])(context, builder, values[0]).data
        return builder.atomic_rmw("xchg", cell, values[1], "acq_rel")

    return types.int64(cells, types.int64), emit


@overload(_exchange, jit_options={"_nrt": False})
def _compiled_exchange(cells, value):  # type: ignore[no-untyped-def]
    return lambda cells, value: _atomic_exchange(cells, value)


@inline
def acquire(lock: Ints) -> bool:
    """False if another thread kept it all the while."""
    for _ in range(_TRIES):
        if _exchange(lock, 1) == 0:
            return True
    return False


@inline
def release(lock: Ints) -> None:
    _exchange(lock, 0)
