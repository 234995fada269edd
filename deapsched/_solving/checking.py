"""The independent judgement of a plan."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from deapsched._errors import InputError, InternalError, number, shown
from deapsched._model.as_of import as_of
from deapsched._model.measures import value_error, value_of
from deapsched._model.plan import Plan
from deapsched._model.ranks import require_objective, require_ranks
from deapsched._model.shop import Shop
from deapsched._model.task import Task, share_of
from deapsched._model.times import TOLERANCE
from deapsched.problems._checks import unknown_names
from deapsched.problems._registry import family_of


def check(shop: Shop, plan: Plan) -> list[str]:
    """Find every way in which a plan breaks the shop's rules or misreports itself.

    The check shares no code with the decoders.

    Args:
        shop: The shop.
        plan: A plan from any source.

    Returns:
        The violations in words; an empty list for a valid plan.
    """
    family = family_of(shop)
    if not isinstance(plan, Plan):
        raise InputError(f"expected a plan, not {shown(plan)}. Read one with deapsched.load_plan.")
    if plan.problem not in (None, shop.problem):
        return [f"The plan is for a {plan.problem} shop, and this is a {shop.problem} shop."]
    if not plan.tasks:
        return [f"The plan has no tasks; its status is {plan.status}."]
    if strangers := list(unknown_names(shop, plan.tasks)):
        return strangers
    shop, plan = as_of(shop, plan)
    violations = list(family.violations(shop, plan.tasks))
    if violations and plan._rounding:
        shop, plan = _as_rounded(shop, plan)
        violations = list(family.violations(shop, plan.tasks))
    return [*violations, *_misreports(shop, plan)]


def keeps_rules(shop: Shop, tasks: Sequence[Task]) -> bool:
    """Whether `check` would pass a plan of these tasks. It stops at the first violation."""
    if not tasks or any(unknown_names(shop, tasks)):
        return False
    return not any(family_of(shop).violations(shop, tasks))


def _as_rounded(shop: Shop, plan: Plan) -> tuple[Shop, Plan]:
    """For a table that was saved as it was shown. Shares are shown to a tenth of a percent."""
    tasks, job = list(plan.tasks), {name: i for i, name in enumerate(shop.jobs)}
    machine = {name: i for i, name in enumerate(shop.machines)}
    lots: dict[str, list[int]] = defaultdict(list)
    for position, task in enumerate(tasks if shop.splits_jobs else ()):
        lots[task.job].append(position)
    for name, own in lots.items():
        places = [machine[tasks[position].machine] for position in own]
        times = shop.processing[job[name], places].clip(min=TOLERANCE)
        given = [
            shop._calendar(m).open_time(tasks[p].start, tasks[p].end) for m, p in zip(places, own)
        ]
        shown_shares = np.array([share_of(tasks[position]) for position in own])
        # The times tell the shares more finely. What is then amiss is spread as time.
        shares = np.where(
            abs(given / times - shown_shares) < 0.001 + plan._rounding / times,
            given / times,
            shown_shares,
        )
        if np.isfinite(times).all() and abs(1 - shares.sum()) < plan._rounding * (1 / times).sum():
            # A lot of next to no time has none to give up.
            rates = ((shares * times > plan._rounding) | (shares == shares.max())) / times
            shares += (1 - shares.sum()) * rates / rates.sum()
            for position, share in zip(own, shares.clip(min=1e-9).tolist()):
                tasks[position] = replace(tasks[position], share=share)
    return shop._unchecked(_rounding=plan._rounding), replace(plan, tasks=tuple(tasks))


def _misreports(shop: Shop, plan: Plan) -> list[str]:
    """What a plan claims for a user's function cannot be judged without that."""
    unknown = plan.own_objectives or ()
    if plan.objective in unknown:
        plan = replace(plan, objective=None, value=None, lower_bound=None)
    try:
        objective = require_ranks(shop, plan.objective)[0]
        stated = [(name, own) for name, own in (plan.values or {}).items() if name not in unknown]
        claims = [(require_objective(shop, name), own) for name, own in stated]
    except InputError as error:
        return [f"The plan's objective does not suit the shop: {error}"]
    worth = value_of(shop, plan.tasks, objective)
    weights = len(plan.tasks) + (0 if shop.weight is None else float(shop.weight.sum()))
    # Only dates are rounded when they are written.
    rounding = plan._rounding * weights if plan.start_date else 0.0
    found, noise = [], 2 * value_error(shop, objective, worth) + rounding
    if plan.status in ("infeasible", "unknown"):
        found.append(f"The plan has tasks, but its status is {plan.status}.")
    for name, claim in dict.fromkeys([(objective, plan.value), *claims]):
        true = value_of(shop, plan.tasks, name)
        if (
            claim is not None
            and not close(claim, true)
            and abs(claim - true) > 2 * value_error(shop, name, true) + rounding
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
