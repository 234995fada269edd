"""When a piece of work fits into a machine's calendar, in plain Python, for reports."""

import math

from deapsched._model.calendars import Span, merged, overlap
from deapsched._model.shop import Shop
from deapsched._model.times import slack

_MOST_PERIODS = 2000


def earliest_end(
    shop: Shop, machine: int, ready: float, time: float, *, setter: int | None = None, pauses: bool
) -> float:
    return earliest_span(shop, machine, ready, time, setter=setter, pauses=pauses)[1]


def earliest_span(
    shop: Shop, machine: int, ready: float, time: float, *, setter: int | None = None, pauses: bool
) -> Span:
    """Infinite if it never fits. With very many periods on the way, it may be too early."""
    calendar = shop._calendar(machine, setter)
    downtime = tuple(merged(shop.downtime[machine])) if shop.downtime else ()
    if time == 0 or not (downtime or calendar.closed or calendar.stretches is not None):
        return ready, ready + time
    if calendar.longest == 0 or (not pauses and time > calendar.longest + slack(time)):
        return math.inf, math.inf
    reach = time / calendar.open_share + (calendar.period if calendar.stretches else 0.0)
    while reach <= _MOST_PERIODS * calendar.period:
        edges = [edge for span in calendar.closed_spans(ready, ready + reach) for edge in span]
        start, left = None, time
        for opens, closes in zip([ready, *edges[1::2]], [*edges[::2], ready + reach]):
            if closes - opens > slack(closes) and (start is None or not pauses):
                start, left = opens, time
            if start is not None and closes - opens >= left - slack(closes):
                end = opens + left
                if (stop := overlap(downtime, start, end - slack(end))) is None:
                    return start, end
                ready = stop[1]
                break
            left -= closes - opens
        else:
            reach *= 2
    return ready, ready + time
