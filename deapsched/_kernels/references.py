"""Named tuples that kernels hand to their helpers by address.

Numba takes a tuple apart at each call, and puts it together again inside. For a tuple of many
arrays, that is half of all the code to compile. It is for large tuples that many helpers share.
The specialised searches on lines gain little by it, and would run up to a tenth slower.
"""

import hashlib
from functools import cache
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate

Kind = TypeVar("Kind", bound=type)

_WORD, _WORD_BYTES = ir.IntType(64), 8
# Numba's own pointers are never to an array of one byte, so `promise_constancy` can tell these.
_TARGET = ir.ArrayType(ir.IntType(8), 1)


def by_reference(kind: Kind) -> Kind:
    """For a named tuple that only Python makes, and whose fields kernels read only by name."""
    extending.typeof_impl.register(kind)(lambda own, _: _Reference(kind, *map(numba.typeof, own)))
    return kind


def promise_constancy(module: ir.Module) -> None:
    """Tell LLVM that no store to an array changes a tuple, so it need not read the fields again."""
    for function in module.functions:
        for argument in function.args:
            if getattr(argument.type, "pointee", None) is _TARGET:
                argument.add_attribute("noalias")


class _Reference(types.Type):
    def __init__(self, kind: Any, *members: Any) -> None:
        self.instance_class, self.members = kind, dict(zip(kind._fields, members))
        # The name stands for the layout in the cache's keys, and in every helper's symbol.
        digest = hashlib.sha256(repr(self.members).encode()).hexdigest()[:16]
        super().__init__(f"{kind.__name__}({digest})")

    @property
    def key(self) -> Any:
        return self.instance_class, *self.members.values()


@extending.register_model(_Reference)
class _Address(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, _TARGET.as_pointer())


@extending.infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.members.get(name)


@cache
def _words(kind: Any) -> int:
    """A tuple in a tuple is laid out in place, so that one promise covers both."""
    if isinstance(kind, _Reference):
        return sum(map(_words, kind.members.values()))
    context = cpu_target.target_context
    return int(-(-context.get_abi_sizeof(context.get_value_type(kind)) // _WORD_BYTES))


def _place(context: Any, builder: Any, kind: _Reference, address: Any, name: str) -> Any:
    before = list(kind.members.values())[: list(kind.members).index(name)]
    place = builder.gep(address, [_WORD(_WORD_BYTES * sum(map(_words, before)))], inbounds=True)
    if isinstance(member := kind.members[name], _Reference):
        return place
    return builder.bitcast(place, context.get_value_type(member).as_pointer())


@extending.lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, kind: _Reference, address: Any, name: str) -> Any:
    place = _place(context, builder, kind, address, name)
    return place if isinstance(kind.members[name], _Reference) else builder.load(place)


@extending.unbox(_Reference)
def _unboxed(kind: _Reference, value: Any, call: Any) -> Any:
    """The fields lie on the stack for the length of the call."""
    room = cgutils.alloca_once(call.builder, _WORD, _words(kind))
    address = call.builder.bitcast(room, _TARGET.as_pointer())
    return extending.NativeValue(address, is_error=_fill(kind, value, call, address))


def _fill(kind: _Reference, value: Any, call: Any, address: Any) -> Any:
    """Returns whether a field could not be read."""
    has_failed = cgutils.false_bit
    for index, (name, member) in enumerate(kind.members.items()):
        item = call.pyapi.tuple_getitem(value, index)
        place = _place(call.context, call.builder, kind, address, name)
        if isinstance(member, _Reference):
            is_error = _fill(member, item, call, place)
        else:
            native = call.unbox(member, item)
            call.builder.store(native.value, place)
            is_error = native.is_error
        has_failed = call.builder.or_(has_failed, is_error)
    return has_failed
