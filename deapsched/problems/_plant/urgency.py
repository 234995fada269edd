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


def passed_back(urgency: Urgency, before: Mapping[int, list[int]], lead_time: Floats) -> Urgency:
    """In place. What comes `before` an item is due by the item's lead time before it."""
    due, weight = urgency
    for item in reversed(list(TopologicalSorter(before).static_order())):
        for other in before[item]:
            if due[item] - lead_time[item] < due[other]:
                due[other] = due[item] - lead_time[item]
                weight[other] = max(weight[other], weight[item])
    return urgency
