"""Vectors of `WIDTH` numbers for kernels, which try that many alternatives at once.

In plain Python a vector is a NumPy array. Compiled, it is an LLVM vector, which becomes whatever
registers the processor has. Numba's own vectoriser cannot keep values in them from one loop to the
next. `+ - * / >> < <= > ==` work on vectors; a plain number beside one takes its type.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 32
#: A table whose one row numbers the lanes.
NUMBERS = np.arange(WIDTH, dtype=np.int16).reshape(1, WIDTH)

Vector = Any


def new_table(*rows: int, kind: Any) -> Any:
    """Zeros with a last axis of `WIDTH`, aligned so that no row straddles a cache line."""
    size = int(np.prod(rows)) * WIDTH * np.dtype(kind).itemsize
    raw = np.zeros(size + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][:size].view(kind).reshape(*rows, WIDTH)


def load(table: Any, row: int) -> Vector:
    """Rows are counted through all axes but the last."""
    return table.reshape(-1, WIDTH)[row].copy()


def store(table: Any, row: int, vector: Vector) -> None:
    table.reshape(-1, WIDTH)[row] = vector


def splat(table: Any, number: float) -> Vector:
    """The number in every lane, in the table's type."""
    return np.full(WIDTH, number, table.dtype)


def convert(table: Any, vector: Vector) -> Vector:
    """The vector in the table's type."""
    return vector.astype(table.dtype)


def maximum(vector: Vector, other: Any) -> Vector:
    return np.maximum(vector, other).astype(vector.dtype)


def minimum(vector: Vector, other: Any) -> Vector:
    return np.minimum(vector, other).astype(vector.dtype)


def saturated_sum(vector: Vector, other: Any) -> Vector:
    """For unsigned numbers: it stops at the largest, rather than wrap round."""
    return vector + minimum(~vector, other)


def gather(table: Any, places: Vector) -> Vector:
    """Each lane's entry of a table with one axis."""
    return table[places]


def where(mask: Vector, chosen: Any, vector: Vector) -> Vector:
    return np.where(mask, chosen, vector).astype(vector.dtype)


def bits(mask: Vector) -> int:
    """A number with a bit for each lane that is true; the first lane is the lowest bit."""
    return sum(1 << lane for lane in np.flatnonzero(mask).tolist())


def first_lane(set_bits: int) -> int:
    return int(set_bits & -set_bits).bit_length() - 1


class _VectorType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, WIDTH))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, wanted: _VectorType) -> Any:
    if kind == wanted:
        return value
    blank = ir.Constant(context.get_value_type(wanted), None)
    number = context.cast(builder, value, kind, wanted.dtype)
    first = builder.insert_element(blank, number, cgutils.int32_t(0))
    zeros = ir.Constant(ir.VectorType(cgutils.int32_t, WIDTH), None)
    return builder.shuffle_vector(first, blank, zeros)


def _compare(builder: Any, dtype: Any, relation: str, left: Any, right: Any) -> Any:
    if isinstance(dtype, types.Float):
        return builder.fcmp_ordered(relation, left, right)
    return (builder.icmp_signed if dtype.signed else builder.icmp_unsigned)(relation, left, right)


def _define_binary(function: Any, emit: Callable[..., Any], gives_mask: bool = False) -> None:
    @type_callable(function)
    def typing(context: Any) -> Any:
        def typer(left: Any, right: Any) -> Any:
            if isinstance(left, _VectorType) and (right == left or isinstance(right, types.Number)):
                return _VectorType(types.boolean) if gives_mask else left
            return None

        return typer

    @lower_builtin(function, _VectorType, _VectorType)
    @lower_builtin(function, _VectorType, types.Number)
    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind, other = signature.args
        right = _as_vector(context, builder, values[1], other, kind)
        return emit(builder, kind.dtype, values[0], right)


def _define_arithmetic(name: str, *functions: Any) -> None:
    def emit(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        return getattr(builder, "f" * isinstance(dtype, types.Float) + name)(left, right)

    for function in functions:
        _define_binary(function, emit)


def _define_comparison(relation: str, function: Any, extreme: Any = None) -> None:
    def emit(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        return _compare(builder, dtype, relation, left, right)

    def choose(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        return builder.select(emit(builder, dtype, left, right), left, right)

    _define_binary(function, emit, gives_mask=True)
    if extreme is not None:
        _define_binary(extreme, choose)


_define_arithmetic("add", operator.add, operator.iadd)
_define_arithmetic("sub", operator.sub)
_define_arithmetic("mul", operator.mul)
_define_arithmetic("div", operator.truediv)
_define_arithmetic("lshr", operator.rshift)
_define_comparison("<", operator.lt, minimum)
_define_comparison(">", operator.gt, maximum)
_define_comparison("<=", operator.le)
_define_comparison("==", operator.eq)


def _add_saturating(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
    signature = ir.FunctionType(left.type, [left.type] * 2)
    name = f"llvm.uadd.sat.v{WIDTH}i{dtype.bitwidth}"
    return builder.call(
        cgutils.get_or_insert_function(builder.module, signature, name), (left, right)
    )


_define_binary(saturated_sum, _add_saturating)


def _define(function: Any, typer: Callable[..., Any], *kinds: Any) -> Any:
    type_callable(function)(lambda context: typer)
    return lower_builtin(function, *kinds)


def _row_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, row_kind = signature.args[:2]
    assert kind.layout == "C"
    data = context.make_array(kind)(context, builder, values[0]).data
    rows = builder.bitcast(data, context.get_value_type(_VectorType(kind.dtype)).as_pointer())
    return builder.gep(rows, [context.cast(builder, values[1], row_kind, types.intp)])


@_define(load, lambda table, row: _VectorType(table.dtype), types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_row_pointer(context, builder, signature, values), align=1)


@_define(store, lambda table, row, vector: types.none, types.Array, types.Integer, _VectorType)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _row_pointer(context, builder, signature, values), align=1)
    return context.get_dummy_value()


@_define(splat, lambda table, number: _VectorType(table.dtype), types.Array, types.Number)
def _splat(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _as_vector(context, builder, values[1], signature.args[1], signature.return_type)


@_define(convert, lambda table, vector: _VectorType(table.dtype), types.Array, _VectorType)
def _convert(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    source, target = signature.args[1].dtype, signature.return_type.dtype
    if source == target:
        return values[1]
    if isinstance(target, types.Integer):
        assert not source.signed
        cast = builder.zext
    elif isinstance(source, types.Float):
        cast = builder.fpext if source.bitwidth < target.bitwidth else builder.fptrunc
    else:
        cast = builder.sitofp if source.signed else builder.uitofp
    return cast(values[1], context.get_value_type(signature.return_type))


@_define(gather, lambda table, places: _VectorType(table.dtype), types.Array, _VectorType)
def _gather(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    assert kind.layout == "C"
    data = context.make_array(kind)(context, builder, values[0]).data
    found = ir.Constant(context.get_value_type(signature.return_type), None)
    for lane in map(cgutils.int32_t, range(WIDTH)):
        place = builder.zext(builder.extract_element(values[1], lane), ir.IntType(64))
        found = builder.insert_element(found, builder.load(builder.gep(data, [place])), lane)
    return found


@_define(where, lambda mask, chosen, vector: vector, _VectorType, types.Any, _VectorType)
def _where(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    chosen = _as_vector(context, builder, values[1], signature.args[1], signature.return_type)
    return builder.select(values[0], chosen, values[2])


@_define(bits, lambda mask: types.int64, _VectorType)
def _bits(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.zext(builder.bitcast(values[0], ir.IntType(WIDTH)), ir.IntType(64))


@_define(first_lane, lambda set_bits: types.int64, types.int64)
def _first_lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.cttz(values[0], cgutils.true_bit)
