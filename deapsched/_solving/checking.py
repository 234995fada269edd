"""The independent judgement of a plan."""

import math

from deapsched._errors import InputError, InternalError, number, shown
from deapsched._model.measures import value_error, value_of
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop, require_objective, require_ranks
from deapsched._model.times import TOLERANCE
from deapsched.problems._checks import unknown_names
from deapsched.problems._registry import family_of


def check(shop: Shop, plan: Plan) -> list[str]:
    """Every way in which the plan breaks the shop's rules or misreports itself, in words.

    The list is empty for a valid plan. The check shares no code with the decoders.
    """
    family = family_of(shop)
    if not isinstance(plan, Plan):
        raise InputError(f"expected a plan, not {shown(plan)}. Read one with deapsched.load_plan.")
    if plan.problem not in (None, shop.problem):
        return [f"The plan is for a {plan.problem} shop, and this is a {shop.problem} shop."]
    if not plan.tasks:
        return [f"The plan has no tasks; its status is {plan.status}."]
    return list(unknown_names(shop, plan.tasks)) or [
        *family.violations(shop, plan.tasks),
        *_misreports(shop, plan),
    ]


def _misreports(shop: Shop, plan: Plan) -> list[str]:
    try:
        objective = require_ranks(shop, plan.objective)[0]
        claims = [(require_objective(shop, name), own) for name, own in (plan.values or {}).items()]
    except InputError as error:
        return [f"The plan's objective does not suit the shop: {error}"]
    worth = value_of(shop, plan.tasks, objective)
    found, noise = [], 2 * value_error(shop, objective, worth)
    if plan.status in ("infeasible", "unknown"):
        found.append(f"The plan has tasks, but its status is {plan.status}.")
    for name, claim in dict.fromkeys([(objective, plan.value), *claims]):
        true = value_of(shop, plan.tasks, name)
        if (
            claim is not None
            and not close(claim, true)
            and abs(claim - true) > 2 * value_error(shop, name, true)
        ):
            found.append(f"The plan gives its {name} as {number(claim)}, but it is {number(true)}.")
    bound = plan.lower_bound
    if bound is not None and bound > worth + noise and not close(bound, worth):
        found.append(
            f"The lower bound {number(bound)} is above the {objective} of {number(worth)}."
        )
    return found


def close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=TOLERANCE)


def require_valid(shop: Shop, plan: Plan) -> Plan:
    """The last gate before a plan of our own making reaches the user."""
    if faults := check(shop, plan):
        raise InternalError(f"deapsched made an invalid plan; please report this: {faults[0]}")
    return plan
