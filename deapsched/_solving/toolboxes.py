"""A shop's encodings as DEAP toolboxes."""

from collections.abc import Callable, Sequence
from functools import partial, update_wrapper
from typing import Any

from deap import base, tools

from deapsched._errors import shown
from deapsched._model.individual import copy_of
from deapsched._model.own_functions import OwnFunction, TimetableFunction, require_constraints
from deapsched._model.randomness import is_foreign
from deapsched._model.ranks import Ranks, require_ranks
from deapsched._model.shop import Shop
from deapsched._model.values import Names
from deapsched.operators._containers import mated, mutated
from deapsched.operators._selection import selTournament
from deapsched.problems._encoding import Encoding
from deapsched.problems._registry import family_of
from deapsched.problems._specialist import require_features


def make_toolbox(
    shop: Shop,
    *,
    encoding: str | None = None,
    objective: Ranks | None = None,
    constraints: Sequence[TimetableFunction] = (),
) -> base.Toolbox:
    """Make a plain DEAP toolbox for a shop.

    Args:
        shop: The shop.
        encoding: How individuals stand for plans. By default as in `memetic`.
        objective: A name, a function of a `Timetable`, or a list of them. By default the shop's
            own. With several here, `select` is NSGA-II.
        constraints: Functions of a `Timetable` that return how much they are violated; 0 if they
            hold.

    Returns:
        A `deap.base.Toolbox` with the components that `register` lists.
    """
    toolbox = base.Toolbox()
    register(toolbox, shop, encoding=encoding, objective=objective, constraints=constraints)
    return toolbox


def register(
    toolbox: base.Toolbox,
    shop: Shop,
    *,
    encoding: str | None = None,
    objective: Ranks | None = None,
    constraints: Sequence[TimetableFunction] = (),
) -> None:
    """Fill a toolbox with the components for a shop. Its `map` stays as it is.

    They are `individual`, `population`, `construct`, `evaluate`, `feasible`, `decode`, `encode`,
    `mate`, `mutate`, `select`, `improve` and `clone`, and the `anneal` and `pace` of `eaMemetic`.

    Args:
        toolbox: The toolbox to fill.
        shop: The shop.
        encoding: How individuals stand for plans. By default as in `memetic`.
        objective: A name, a function of a `Timetable`, or a list of them. By default the shop's
            own. With several here, `select` is NSGA-II.
        constraints: Functions of a `Timetable` that return how much they are violated; 0 if they
            hold.
    """
    family, ranks = family_of(shop), require_ranks(shop, objective)
    rules = require_constraints(constraints)
    kind = family.encoding(encoding or family._default_encoding(shop, ranks, not rules))
    if encoding and kind._features is not None:
        remedy = "Leave out encoding, for one that does."
        require_features(shop, kind._features, f"the encoding {shown(encoding)}", remedy)
    chosen = kind(shop, ranks)
    chosen._constraints = rules
    toolbox_of(chosen, toolbox)
    if objective is None:  # A shop's own objectives are ranked, as DEAP compares fitnesses.
        toolbox.register("select", selTournament, tournsize=3)


def toolbox_maker(
    shop: Shop, ranks: Names, constraints: tuple[OwnFunction, ...]
) -> Callable[..., base.Toolbox]:
    """A `Search.toolbox`. With `_shop`, it serves another shop that stands in for this one."""

    def toolbox(
        encoding: str | None = None,
        objective: str = ranks[0],
        *,
        _shop: Shop = shop,
        **settings: Any,
    ) -> base.Toolbox:
        family = family_of(_shop)
        uses_specialists = settings.get("_uses_specialists", True) and not constraints
        kind = family.encoding(encoding or family._default_encoding(_shop, ranks, uses_specialists))
        own = kind(_shop, (objective,))
        vars(own).update({"_constraints": constraints} | settings)
        return toolbox_of(own)

    return toolbox


def toolbox_of(chosen: Encoding, toolbox: base.Toolbox | None = None) -> base.Toolbox:
    toolbox = toolbox or base.Toolbox()
    for name in chosen.components:
        toolbox.register(name, getattr(chosen, name))
    if not is_foreign(type(chosen)):  # Another package's operators may want their arrays.
        toolbox.register("mate", update_wrapper(partial(mated, chosen.mate), chosen.mate))
        toolbox.register("mutate", update_wrapper(partial(mutated, chosen.mutate), chosen.mutate))
    toolbox._encoding = chosen
    toolbox.register("pace", chosen._paced)
    toolbox.register("population", tools.initRepeat, list, chosen.individual)
    toolbox.register("clone", copy_of)
    if len(chosen.objectives) == 1:
        toolbox.register("select", selTournament, tournsize=3)
    else:
        toolbox.register("select", tools.selNSGA2)
    return toolbox
