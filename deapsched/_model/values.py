"""Validation of names, numbers and tables, with errors that name the cell."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from deapsched._errors import Faults, InputError, located, shown, unknown
from deapsched._files import limits
from deapsched._files.timeline import SECONDS_IN, YEARS

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Names = tuple[str, ...]
# What a table's index runs over, such as ("job", shop.jobs).
Axis = tuple[str, Names]


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


def text(place: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{place} is {shown(value)}; it must be text in quotes, and not blank.")
    if any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{place} holds half of a Unicode character. Type it again.")
    return str(value)


def names(field: str, value: Any, limit: int) -> Names:
    if not is_list(value) or not len(value):
        raise InputError(f'{field} must be a list of one or more names, such as ["A", "B"].')
    limits.require_at_most(len(value), limit, field)
    result = tuple(text(f"{field}, entry {i},", name) for i, name in enumerate(value, 1))
    name, count = Counter(result).most_common(1)[0]
    if count > 1:
        raise InputError(f"{field} lists {shown(name)} {count} times. Give each its own name.")
    return result


def labels(field: str, value: Any, axis: Axis, choices: Names | None = None) -> Names:
    """One name for each entry of `axis`, from `choices` if there are any."""
    require_length(field, value, axis)
    allowed = set(choices or ())
    for owner, label in zip(axis[1], value):
        place = f"{field}[{axis[0]} {shown(owner)}]"
        if text(place, label) not in allowed and choices is not None:
            with located(place):
                raise unknown(field, label, choices)
    return tuple(map(str, value))


def amount(place: str, value: Any, *, nullable: bool = False, signed: bool = False) -> float:
    """A finite number, of 0 or more unless `signed`. Where `nullable`, null becomes infinity."""
    if nullable and (value is None or (isinstance(value, Real) and value == math.inf)):
        return math.inf
    if isinstance(value, Real) and not isinstance(value, bool):
        size: Any = value
        if (signed and abs(size) < 1e300) or 0 <= size <= limits.LARGEST_NUMBER:
            return float(value)
    wanted = "a number" if signed else f"a number from 0 to {limits.LARGEST_NUMBER:.0e}"
    found = "null" if value is None else shown(getattr(value, "tolist", lambda: value)())
    raise InputError(f"{place} is {found}; it must be {wanted}{', or null' if nullable else ''}.")


def start_date(value: Any) -> datetime:
    try:
        moment = datetime.fromisoformat(value.isoformat() if isinstance(value, date) else value)
    except (TypeError, ValueError):
        moment = None
    if moment is None or moment.tzinfo is not None or moment.year not in YEARS:
        raise InputError(
            f"start_date is {shown(value)}; give it as in 2027-03-21T06:00, on the plant's own "
            "clock and without a time zone."
        )
    return moment


def unit(value: Any) -> str:
    if not isinstance(value, str) or value.removesuffix("s") not in SECONDS_IN:
        raise unknown("unit", value, SECONDS_IN)
    return value.removesuffix("s")


def table(field: str, value: Any, axes: Sequence[Axis], *, nullable: bool = False) -> Floats:
    """Nested lists or an array as a read-only array, with infinity for null."""
    shape = [len(entries) for _, entries in axes]
    is_array = isinstance(value, np.ndarray) and value.dtype.kind in "iuf"
    if is_array and list(value.shape) == shape and value.size <= limits.TABLE_CELLS:
        is_allowed = (value >= 0) & (
            (value <= limits.LARGEST_NUMBER) | (nullable & (value == np.inf))
        )
        if is_allowed.all():
            return frozen(np.array(value, float, order="C"))
    with Faults() as faults:
        _fill(field, value, axes, None, nullable, faults)
    limits.require_at_most(math.prod(shape), limits.TABLE_CELLS, f"cells in {field}")
    result = np.empty(shape)
    with Faults() as faults:
        _fill(field, value, axes, result, nullable, faults)
    return frozen(result)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


def require_length(place: str, value: Any, axis: Axis) -> None:
    kind, entries = axis
    if not is_list(value) or len(value) != len(entries):
        found = f"has {len(value)} entries" if is_list(value) else f"is {shown(value)}"
        raise InputError(
            f"{place} {found}; it must be a list of {len(entries)}, one for each {kind}."
        )


def _fill(
    place: str, value: Any, axes: Sequence[Axis], into: Floats | None, null: bool, faults: Faults
) -> None:
    """Copy `value` into `into`; without `into`, only check its shape."""
    try:
        require_length(place, value, axes[0])
    except InputError as error:
        faults.add(error)
        return
    kind, entries = axes[0]
    if len(axes) > 1:
        for i, entry in enumerate(entries):
            row = None if into is None else into[i]
            _fill(f"{place}[{kind} {shown(entry)}]", value[i], axes[1:], row, null, faults)
    elif into is not None and not _copy_plain_row(value, into, null):
        for i, entry in enumerate(entries):
            try:
                into[i] = amount(f"{place}[{kind} {shown(entry)}]", value[i], nullable=null)
            except InputError as error:
                faults.add(error)


def _copy_plain_row(row: Any, into: Floats, nullable: bool) -> bool:
    if nullable and isinstance(row, list) and type(None) in set(map(type, row)):
        is_plain = _copy_plain_row([0 if cell is None else cell for cell in row], into, False)
        into[[cell is None for cell in row]] = math.inf
        return is_plain
    if isinstance(row, np.ndarray):
        if row.dtype.kind not in "iuf" or row.ndim != 1:
            return False
    elif not set(map(type, row)) <= {int, float}:
        return False
    try:
        into[:] = row
    except OverflowError:
        return False
    return bool(into.min(initial=0) >= 0 and into.max(initial=0) <= limits.LARGEST_NUMBER)
