"""When a machine, or a machine and a worker together, can work."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

Span = tuple[float, float]
Spans = tuple[Span, ...]


def merged(spans: Iterable[Span], gap: float = 0.0) -> list[Span]:
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1] + gap:
            result[-1] = result[-1][0], max(result[-1][1], end)
        else:
            result.append((start, end))
    return result


@dataclass(frozen=True)
class Calendar:
    """Open in `stretches` of every period, or always if that is None; but never while `closed`.

    Both are merged and sorted, and the stretches lie within one period.
    """

    period: float = math.inf
    stretches: Spans | None = None
    closed: Spans = ()

    @staticmethod
    def of(
        period: float | None, shifts: Iterable[Span] | None, closed: Iterable[Span]
    ) -> "Calendar":
        exceptions = tuple(merged(span for span in closed if span[1] > span[0]))
        if period is None or shifts is None:
            return Calendar(closed=exceptions)
        parts = [
            part
            for start, end in shifts
            for part in ((start, min(end, period)), (0.0, min(end - period, period)))
        ]
        # A shift to 30.2 and one from 6.2 touch, but miss each other by rounding.
        stretches = tuple(merged((part for part in parts if part[1] > part[0]), 1e-14 * period))
        if stretches == ((0, period),):
            return Calendar(closed=exceptions)
        return Calendar(period, stretches, exceptions)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Calendars are keys, and may have thousands of spans."""
        return hash((self.period, self.stretches or (), self.closed))

    def __and__(self, other: "Calendar") -> "Calendar":
        """When both are open. They must have one period."""
        shifts = other.stretches if self.stretches is None else self.stretches
        if self.stretches is not None and other.stretches is not None:
            shifts = tuple(
                (max(start, a), min(end, b))
                for start, end in self.stretches
                for a, b in _from(other.stretches, start, end)
            )
        return Calendar.of(min(self.period, other.period), shifts, self.closed + other.closed)

    def folded(self) -> "Calendar":
        """The same with its shortest period, as when one week is written out for a year."""
        stretches = self.stretches or ()
        for count in (n for n in range(1, len(stretches) // 2 + 1) if len(stretches) % n == 0):
            period = self.period * count / len(stretches)
            moved = ((start + period, end + period) for start, end in stretches)
            if all(own == other for own, other in zip(moved, stretches[count:])):
                return Calendar(period, stretches[:count], self.closed)
        return self

    @cached_property
    def _open_before(self) -> list[float]:
        return [0.0, *accumulate(end - start for start, end in self.stretches or ())]

    @property
    def open_share(self) -> float:
        return 1.0 if self.stretches is None else self._open_before[-1] / self.period

    @cached_property
    def longest(self) -> float:
        """The longest stretch that comes again and again."""
        if not self.stretches:
            return math.inf if self.stretches is None else 0.0
        lengths = [end - start for start, end in self.stretches]
        runs_over = self.stretches[0][0] == 0 and self.stretches[-1][1] == self.period
        return max(*lengths, (lengths[0] + lengths[-1]) * runs_over)

    def shift_time(self, time: float) -> float:
        """How much of the time up to then the shifts cover."""
        if self.stretches is None:
            return time
        turns, rest = divmod(time, self.period)
        begun = bisect_right(self.stretches, (rest, math.inf))
        to_come = max(0.0, self.stretches[begun - 1][1] - rest) if begun else 0.0
        return turns * self._open_before[-1] + self._open_before[begun] - to_come

    def open_time(self, start: float, end: float) -> float:
        if not self.closed:
            return self.shift_time(end) - self.shift_time(start)
        lost = sum(
            self.shift_time(min(end, b)) - self.shift_time(max(start, a))
            for a, b in _from(self.closed, start, end)
        )
        # Rounding may leave a little less than nothing.
        return max(0.0, self.shift_time(end) - self.shift_time(start) - lost)

    def is_open(self, time: float) -> bool:
        if any(_from(self.closed, time, time)):
            return False
        if self.stretches is None:
            return True
        rest = time % self.period
        begun = bisect_right(self.stretches, (rest, math.inf))
        return begun > 0 and rest <= self.stretches[begun - 1][1]

    def closed_spans(self, start: float, end: float) -> list[Span]:
        spans = list(_from(self.closed, start, end))
        if self.stretches is not None:
            edges = [0.0, *(edge for stretch in self.stretches for edge in stretch), self.period]
            for turn in range(int(start // self.period), int(end // self.period) + 1):
                offset = turn * self.period
                spans += [(offset + a, offset + b) for a, b in zip(edges[::2], edges[1::2])]
        clipped = ((max(start, a), min(end, b)) for a, b in merged(spans))
        return [(a, b) for a, b in clipped if b > a]

    def overtime(self, start: float, end: float) -> list[Span]:
        """The closed time at either end of fixed work. It neither starts nor ends in a pause."""
        if self.is_open(math.nextafter(start, end)) and self.is_open(math.nextafter(end, start)):
            return []
        return [(a, b) for a, b in self.closed_spans(start, end) if a <= start or b >= end]


def any_of(calendars: Iterable[Calendar]) -> Calendar:
    """Open at least whenever one of them is."""
    distinct = set(calendars)
    closed = set.intersection(*(set(own.closed) for own in distinct)) if distinct else set()
    if not distinct or any(own.stretches is None for own in distinct):
        return Calendar.of(None, None, closed)
    shifts = [stretch for own in distinct for stretch in own.stretches or ()]
    return Calendar.of(min(own.period for own in distinct), shifts, closed)


def _from(spans: Spans, start: float, end: float) -> Iterator[Span]:
    """Those of merged and sorted spans that reach into the time from `start` to `end`."""
    for position in range(bisect_right(spans, start, key=lambda span: span[1]), len(spans)):
        if spans[position][0] >= end:
            break
        yield spans[position]


def overlap(spans: Spans, start: float, end: float) -> Span | None:
    return next(_from(spans, start, end), None)
