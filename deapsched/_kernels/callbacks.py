"""Calling a user's function from a kernel, by its address, so that no kernel is compiled anew."""

import ctypes
import math
from functools import lru_cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, overload

from deapsched._errors import InputError
from deapsched._model.own_functions import OwnFunction
from deapsched._model.timetable import TASK, Timetable
from deapsched._model.values import frozen

# The address and the length of each of a timetable's four arrays.
_ARGUMENTS = 8
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_int64] * _ARGUMENTS)
_DTYPES: tuple[Any, ...] = (TASK, *[np.dtype(float)] * 3)


def call(address: int, tasks: Any, completion: Any, machine_end: Any, totals: Any) -> float:
    arrays = (tasks, completion, machine_end, totals)
    return _PROTOTYPE(int(address))(*(n for own in arrays for n in (own.ctypes.data, len(own))))


@intrinsic
def _call(
    typing: Any, address: Any, tasks: Any, completion: Any, machine_end: Any, totals: Any
) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole, arguments = ir.IntType(64), []
        for kind, value in zip(signature.args[1:], values[1:]):
            array = context.make_array(kind)(context, builder, value)
            arguments += [builder.ptrtoint(array.data, whole), array.nitems]
        prototype = ir.FunctionType(ir.DoubleType(), [whole] * _ARGUMENTS)
        return builder.call(builder.inttoptr(values[0], prototype.as_pointer()), arguments)

    return types.float64(address, tasks, completion, machine_end, totals), emit


@overload(call, jit_options={"_nrt": False})
def _compiled_call(address, tasks, completion, machine_end, totals):  # type: ignore[no-untyped-def]
    return lambda address, tasks, completion, machine_end, totals: _call(
        address, tasks, completion, machine_end, totals
    )


class Callback:
    """Two addresses for a function. The `careful` one goes through Python, and keeps errors."""

    def __init__(self, function: OwnFunction, fixed: Any) -> None:
        """`fixed` are the tasks that no decoder places."""
        self._function, self._fixed = function, fixed
        self.error: BaseException | None = None
        self._through_python = _PROTOTYPE(self._answer)
        self.careful = self.address = ctypes.cast(self._through_python, ctypes.c_void_p).value
        self.is_compiled = numba.extending.is_jitted(function.function)
        if self.is_compiled:
            self._wrapper = _wrapper(function.function, str(function), fixed.tobytes())
            self.address = self._wrapper.address

    @property
    def may_read_tasks(self) -> bool:
        return not self.is_compiled or _needs_tasks(self._function.function)

    def _answer(self, *arguments: int) -> float:
        try:
            # Copies, since the function may keep them for longer than the kernel does.
            tasks, *others = (
                np.frombuffer(ctypes.string_at(address, length * dtype.itemsize), dtype)
                for address, length, dtype in zip(arguments[::2], arguments[1::2], _DTYPES)
            )
            if len(self._fixed):
                tasks = np.frombuffer(tasks.tobytes() + self._fixed.tobytes(), TASK)
            return self._function(Timetable(tasks, *others))
        except BaseException as error:  # It cannot pass through the kernel.
            self.error = error
            return math.nan


def _viewer(dtype: Any) -> Any:
    kind = types.Array(numba.from_dtype(dtype), 1, "C", readonly=True)

    @intrinsic
    def view(typing: Any, address: Any, length: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            array, size = context.make_array(kind)(context, builder), values[1].type(dtype.itemsize)
            data = builder.inttoptr(values[0], array.data.type)
            shape, strides = (cgutils.pack_array(builder, [own]) for own in (values[1], size))
            context.populate_array(
                array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
            )
            return array._getvalue()

        return kind(address, length), emit

    return view


@intrinsic
def _read_only(typing: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        context.nrt.incref(builder, signature.return_type, values[0])
        return values[0]

    return array.copy(readonly=True)(array), emit


_tasks_at, _times_at = _viewer(TASK), _viewer(np.dtype(float))


def _empty_timetable() -> Timetable:
    return Timetable._make(frozen(np.zeros(0, dtype)) for dtype in _DTYPES)


@lru_cache(maxsize=64)
def _needs_tasks(function: Any) -> bool:
    """Whether it fails to compile for a timetable that has None in their place."""
    try:
        numba.njit(function.py_func).compile(
            (numba.typeof(_empty_timetable()._replace(tasks=None)),)
        )
    except Exception:
        return True
    return False


@lru_cache(maxsize=64)
def _wrapper(function: Any, name: str, fixed_bytes: bytes) -> Any:
    """It returns NaN if the function raises."""
    try:
        function.compile((kind := numba.typeof(_empty_timetable()),))
    except numba.core.errors.NumbaError as error:
        raise InputError(
            f"Numba cannot compile {name} for a timetable. It says:\n{error}"
        ) from None
    if not isinstance(
        function.overloads[kind,].signature.return_type, types.Integer | types.Float | types.Boolean
    ):
        raise InputError(f"{name} must return one number, on every path.")
    fixed = np.frombuffer(fixed_bytes, TASK).copy()

    def with_fixed(address: int, count: int) -> Any:
        tasks, given = np.empty(count + len(fixed), TASK), _tasks_at(address, count)
        for row in range(len(tasks)):  # Assigning slices takes Numba seconds to compile.
            tasks[row] = given[row] if row < count else fixed[row - count]
        return _read_only(tasks)

    tasks_at = numba.njit(with_fixed) if len(fixed) else _tasks_at

    @numba.cfunc(types.float64(*[types.int64] * _ARGUMENTS))
    def wrapper(
        a: int, tasks: int, b: int, jobs: int, c: int, machines: int, d: int, totals: int
    ) -> float:
        times = _times_at(b, jobs), _times_at(c, machines), _times_at(d, totals)
        try:
            return float(function(Timetable(tasks_at(a, tasks), times[0], times[1], times[2])))
        except Exception:
            return math.nan

    return wrapper
