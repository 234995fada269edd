"""Lists of genes as arrays, in a third of the time that NumPy takes."""

import struct
from collections.abc import Collection
from functools import lru_cache
from itertools import chain
from typing import Any

import numpy as np

from deapsched._model.values import Floats, Ints

#: What packing raises for a gene of another type, or one that is too large.
MISFITS = (struct.error, TypeError, OverflowError)
# From this length on, the way through bytes is the quicker.
_FEWEST_AS_BYTES = 60


@lru_cache(maxsize=256)
def _packer(count: int, code: str) -> Any:
    return struct.Struct(f"{count}{code}").pack_into


def whole_array(genes: Collection[Any]) -> Ints:
    is_long = type(genes) is list and len(genes) >= _FEWEST_AS_BYTES
    return joined_array((genes,)) if is_long else _packed_whole(genes)


def joined_array(parts: Collection[Any]) -> Ints:
    """`whole_array` of the parts in a row."""
    packed = bytearray()
    try:
        for part in parts:
            packed += bytearray(part if type(part) is list else [*part])
    except ValueError:  # A gene is not from 0 to 255.
        return _packed_whole(list(chain.from_iterable(parts)))
    return np.frombuffer(packed, np.uint8).astype(np.int64)


def _packed_whole(genes: Collection[Any]) -> Ints:
    packed = np.empty(len(genes), np.int64)
    _packer(len(genes), "q")(packed, 0, *genes)
    return packed


def real_array(genes: Collection[Any]) -> Floats:
    packed = np.empty(len(genes))
    _packer(len(genes), "d")(packed, 0, *genes)
    return packed


def packed_parts(parts: Any, sizes: list[int]) -> Ints | None:
    """None unless the parts have these sizes, and hold whole numbers."""
    try:
        return joined_array(parts) if list(map(len, parts)) == sizes else None
    except MISFITS:
        return None


def packed_queues(queues: Any) -> Ints | None:
    """The queues' sizes, and then all their jobs. None unless those are whole numbers."""
    try:
        genes = list(map(len, queues))
        for queue in queues:
            genes.extend(queue)
        return whole_array(genes)
    except MISFITS:
        return None
