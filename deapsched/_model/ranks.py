"""The objectives that a caller asks for, and whether they suit the shop."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from deapsched._errors import InputError, unknown
from deapsched._model import objectives
from deapsched._model.own_functions import TimetableFunction, named
from deapsched._model.values import Names

if TYPE_CHECKING:
    from deapsched._model.shop import Shop

#: An objective's name or a function of the timetable; or several, each of which breaks the ties of
#: those before it.
Ranks = str | TimetableFunction | Sequence[str | TimetableFunction]


def require_ranks(shop: "Shop", objective: Ranks | None) -> Names:
    """The names in an `objective` argument; by default the shop's own."""
    given: Any = shop.objective if objective is None else objective
    several = isinstance(given, Sequence) and not isinstance(given, str)
    ranks, names = list(given) if several else [given], Names()
    for own in ranks:
        if callable(own):
            names += (named(own, {*objectives.OBJECTIVES, *names}, "objective"),)
        else:
            names += (require_objective(shop, own),)
    if not names or len(set(names)) < len(names) or len(set(map(id, ranks))) < len(ranks):
        raise InputError("name at least one objective, and each only once.")
    return names


def require_objective(shop: "Shop", name: str) -> str:
    """`name`, if that objective makes sense for the shop."""
    if not isinstance(name, str) or name not in objectives.OBJECTIVES:
        raise unknown("objective", name, shop.objectives)
    if name not in shop.objectives:
        raise InputError(
            f"a {shop.problem} shop has no objective {name!r}. "
            f"Choose from: {', '.join(shop.objectives)}."
        )
    if objectives.OBJECTIVES[name].needs_due and (shop.due is None or np.isinf(shop.due).all()):
        raise InputError(f"the objective {name!r} needs due dates. Give at least one job a due.")
    return name
