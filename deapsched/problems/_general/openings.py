"""A calendar's first open stretches, written out, in which most work is placed without a search.

It is a shortcut for `calendars.fitted`, and leaves to that all that is not plain: work that ends
beyond the table, passes many stretches, or leaves a sliver beside a pause.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import inline, unsigned
from deapsched._kernels.references import by_reference
from deapsched._model import times
from deapsched._model.calendars import Calendar
from deapsched._model.values import Floats

_TABLE = record(whole=("first_bucket",), real=("buckets_per_time", "last_bucket", "sliver"))
_OPENING = record(real=("start", "end"))
# How many shifts are written out: at most for one calendar, and for all together.
_MOST_SHIFTS, _ALL_SHIFTS = 1000, 100_000
_BUCKETS_PER_OPENING = 4
# The most stretches that one task may pass.
_MOST_PASSED = 6


@by_reference
class Openings(NamedTuple):
    #: One for each calendar. Its `sliver` is well above all allowances for rounding.
    tables: Any
    #: Each table's open stretches in the order of time, and then two that never start.
    stretches: Any
    #: For equal buckets of time: the first stretch that is not over when the bucket begins.
    first: Any


def openings_of(calendars: Sequence[Calendar]) -> Openings:
    tables, rows, first, row_count, bucket_count = np.zeros(len(calendars), _TABLE), [], [], 0, 0
    for number, calendar in enumerate(calendars):
        spans, sliver = _open_spans(calendar, min(_MOST_SHIFTS, _ALL_SHIFTS // len(calendars)))
        reach = spans.max(where=np.isfinite(spans), initial=0.0) or 1.0
        buckets = _BUCKETS_PER_OPENING * len(spans) + 1
        tables[number] = bucket_count, buckets / reach, buckets, sliver
        # A little early, since rounding may put a time into the next bucket.
        begins = np.arange(buckets + 1) * (reach / buckets) - sliver
        first.append(row_count + spans[:, 1].searchsorted(begins, side="right"))
        rows += [spans, np.full((2, 2), math.inf)]
        row_count, bucket_count = row_count + len(spans) + 2, bucket_count + buckets + 1
    stretches = np.concatenate(rows).view(_OPENING).ravel()
    return Openings(tables, stretches, np.concatenate(first).astype(np.uint32))


def _open_spans(calendar: Calendar, shift_count: int) -> tuple[Floats, float]:
    """Rows of start and end, up to the first span or pause that is a sliver; and its length."""
    closed = np.array([(-1.0, 0.0), *calendar.closed, (math.inf, math.inf)])
    if calendar.stretches is not None:
        shifts = np.array(calendar.stretches).ravel()
        turns = np.arange(shift_count // max(1, len(calendar.stretches)) + 1) * calendar.period
        edges = np.concatenate([[-1.0], (turns[:, None] + shifts).ravel(), [math.inf]])
        pauses = edges.reshape(-1, 2)
        # A shift that runs over the period's end is in two parts, with only rounding between them.
        closed = np.vstack([closed, pauses[pauses[:, 1] > pauses[:, 0] * (1 + 1e-15)]])
        closed = closed[closed[:, 0].argsort(kind="stable")]
    spans = np.column_stack([np.maximum.accumulate(closed[:-1, 1]), closed[1:, 0]])
    spans = spans[spans[:, 0] < spans[:, 1]]
    sliver = 10 * times.allowance(spans.max(where=np.isfinite(spans), initial=0.0))
    slivers = np.flatnonzero(np.diff(spans.ravel()) < sliver)
    return spans[: slivers[0] // 2 if len(slivers) else None], sliver


@inline
def fitted(
    openings: Openings, calendar: int, ready: float, time: float, pauses: bool
) -> tuple[float, float]:
    """The earliest start and end of work. The end is infinite where the table does not tell."""
    table, stretches = openings.tables[unsigned(calendar)], openings.stretches
    bucket = unsigned(max(0.0, min(table.last_bucket, ready * table.buckets_per_time)))
    row = unsigned(openings.first[unsigned(table.first_bucket) + bucket])
    row += unsigned(stretches[row].end <= ready)
    start = max(ready, stretches[row].start)
    end = start + time
    for _ in range(_MOST_PASSED):
        closes = stretches[row].end
        if end <= closes:
            return start, end
        if not min(closes - start, end - closes) >= table.sliver:
            break
        row += unsigned(1)
        if pauses:
            end = stretches[row].start + (end - closes)
        else:
            start, end = stretches[row].start, stretches[row].start + time
    return ready, math.inf
