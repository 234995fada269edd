"""A splitting shop as the arrays that its kernels read."""

from typing import NamedTuple

import numpy as np

from deapsched._kernels.references import by_reference
from deapsched._model.shop import Shop
from deapsched._model.values import Floats, Ints
from deapsched.problems._setups import setups_of

#: The share of a lot that is there only to shorten a changeover. The rules allow any above 0.
BRIDGE_SHARE = 1e-9


@by_reference
class Tables(NamedTuple):
    processing: Floats
    setup: Floats
    row: Ints
    column: Ints
    #: `[machine]`, counted in order of first appearance.
    operator: Ints


def tables_of(shop: Shop) -> Tables:
    names = shop.operator or shop.machines
    number = {name: i for i, name in enumerate(dict.fromkeys(names))}
    operator = np.array([number[name] for name in names], np.int64)
    return Tables(shop.processing.copy(), *setups_of(shop), operator)


def most_lots(tables: Tables) -> int:
    return int(np.isfinite(tables.processing).sum())


def latest_end(tables: Tables) -> float:
    slowest = tables.processing.max(axis=1, where=np.isfinite(tables.processing), initial=0)
    lots = len(slowest) * np.bincount(tables.operator).max()
    return float(slowest.sum() + lots * tables.setup.max() + 1)


def by_operator(tables: Tables, times: Floats) -> Floats:
    """`[job, operator]`: the least of `[job, machine]` times on each operator's machines."""
    operators = range(tables.operator.max() + 1)
    return np.array([times[:, tables.operator == own].min(axis=1) for own in operators]).T
