"""Due times and weights as they are felt through precedence."""

from collections.abc import Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from deapsched._model.shop import Shop, table_or
from deapsched._model.values import Floats


class Urgency(NamedTuple):
    due: Floats
    weight: Floats


def urgency_of(shop: Shop) -> Urgency:
    """A job is due by when those that come after it must start, and then weighs as much."""
    count = len(shop.jobs)
    due, weight = table_or(shop.due, np.inf, count), table_or(shop.weight, 1, count)
    if shop.after is None:
        return Urgency(due, weight)
    number = {name: job for job, name in enumerate(shop.jobs)}
    before = {job: [number[name] for name in names] for job, names in enumerate(shop.after)}
    quickest = np.array([shop.processing[:, stage].min(axis=1) for stage in shop._stages()])
    work = quickest.sum(axis=0, where=np.isfinite(quickest))
    return passed_back(Urgency(due, weight), before, work)


def earliest_starts(release: Floats, before: Mapping[int, list[int]], time: Floats) -> Floats:
    """Of each item, once those `before` it have taken their time."""
    start = release.copy()
    for item in TopologicalSorter(before).static_order():
        start[item] = max([start[item], *(start[other] + time[other] for other in before[item])])
    return start


def passed_back(
    urgency: Urgency,
    before: Mapping[int, list[int]],
    lead_time: Floats,
    earliest_start: Floats | None = None,
) -> Urgency:
    """In place. What comes `before` an item is due by the item's lead time before it.

    It is not due before the item's earliest start, since ending sooner would gain nothing.
    """
    due, weight = urgency
    for item in reversed(list(TopologicalSorter(before).static_order())):
        needed = due[item] - lead_time[item]
        needed = needed if earliest_start is None else max(needed, earliest_start[item])
        for other in before[item]:
            if needed < due[other]:
                due[other], weight[other] = needed, max(weight[other], weight[item])
    return urgency
