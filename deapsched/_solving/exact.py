"""A shop's MILP, for users who want to change it or write it to a file."""

from typing import Any

from deapsched._errors import InputError
from deapsched._model.measures import value_of
from deapsched._model.plan import Plan
from deapsched._model.ranks import require_ranks
from deapsched._model.shop import Shop
from deapsched._solving.checking import check
from deapsched._solving.toolboxes import make_toolbox
from deapsched.problems._registry import family_of


class Milp:
    """The MILP of a shop. `model` is an ordinary `mip.Model` that lives in this process.

    Add constraints to it, write it as LP or MPS, or optimise it and read `plan()`. In this process
    CBC ignores Ctrl-C and cannot be loaded beside OR-Tools; `solve(algorithm="mip")` has neither
    limit.

    Args:
        shop: The shop.
        objective: The name of what to minimise. By default the shop's own.
    """

    def __init__(self, shop: Shop, *, objective: str | None = None) -> None:
        formulation = family_of(shop).formulation
        if formulation is None:
            raise InputError(f"a {shop.problem} shop has no MILP. Use another algorithm.")
        if objective is None and not isinstance(shop.objective, str):
            raise InputError("a model has one objective, and this shop ranks several. Name one.")
        self._shop = shop
        self._objective = require_ranks(shop, objective)[0]
        if callable(self._objective):
            raise InputError(
                "a function cannot be a MILP's objective. Set model.objective instead."
            )
        from deapsched.problems._exact.formulation import formulated  # It loads CBC.

        self._formulation = formulated(formulation, shop, self._objective)
        self.model: Any = self._formulation.model

    def plan(self) -> Plan:
        """The checked plan of the model's solution.

        It carries no bound and no claim of optimality, since the model may have been changed.
        """
        shop, objective = self._shop, self._objective
        if not self.model.num_solutions:
            reason = f"the model has no solution; its status is {self.model.status.name}"
            return Plan(problem=shop.problem, objective=objective, status="unknown", reason=reason)
        tasks = tuple(self._formulation.tasks())
        value = value_of(shop, tasks, objective)
        plan = Plan(problem=shop.problem, objective=objective, value=value, tasks=tasks)
        if check(shop, plan):  # The solver's tolerances show; decoding makes the times exact.
            toolbox = make_toolbox(shop, objective=objective)
            plan = toolbox.decode(toolbox.encode(plan))
        return plan
