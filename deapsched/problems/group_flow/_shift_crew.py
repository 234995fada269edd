"""Which workers a machine can keep, where some are never there while it is open."""

import numpy as np

from deapsched._model.shop import Shop
from deapsched._model.values import Floats
from deapsched.problems._plant.relaxation import Relaxation
from deapsched.problems.group_flow._crew import factors, shortage


def factors_in_shift(shop: Shop) -> Floats:
    """`factors`, also infinite where a machine needs a setup and is never open with the worker."""
    factor = factors(shop)
    if "worker_shifts" not in shop._features:
        return factor
    meet = [shop._calendar(*pair).longest > 0 for pair in np.ndindex(factor.shape)]
    if not all(meet):
        needs_worker = np.array(_needs_a_setup(shop))[:, None] & (factor > 0)
        factor[needs_worker & ~np.reshape(meet, factor.shape)] = np.inf
    return factor


def shift_shortage(shop: Shop) -> str | None:
    """Why no crew can do the setups, if the shifts rule every one out."""
    names, people = shortage(shop, np.isfinite(factors_in_shift(shop)))
    if not names:
        return None
    left = f"only {people}" if people else "nobody"
    return (
        f"each machine keeps a worker of its own, but the shifts leave {names} with {left}. Let "
        "another worker's shifts overlap with theirs"
    )


def _needs_a_setup(shop: Shop) -> list[bool]:
    """`[machine]`: whether all first setups take time, all changeovers, or all into a family."""
    relaxed = Relaxation(shop)
    model, needs = relaxed.model, []
    for machine, table in enumerate(model.setup):
        columns = model.operations["column"][model.operations["stage"] == machine]
        first = table[model.machines[machine].row, columns]
        kinds = np.unique(columns if shop.setup is not None else columns[:0])
        changes = table[np.ix_(kinds, kinds)][~np.eye(len(kinds), dtype=bool)]
        is_certain = any(len(own) and own.all() for own in (first, changes))
        needs.append(bool(is_certain or relaxed.opening[:, machine].any()))
    return needs
