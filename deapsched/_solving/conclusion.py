"""From a search to a plan that claims no more than is known."""

import dataclasses
import math
import warnings
from collections.abc import Iterator

from deapsched._errors import InternalError, InternalWarning, listing, number
from deapsched._model.measures import value_error, value_of
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._solving.checking import check
from deapsched.problems._family import Search
from deapsched.problems._plant.validation import unstaffed_machines
from deapsched.problems.hybrid_flow._diagnosis import likely_cause


def _is_proven(search: Search, value: float) -> bool:
    """Whether the value meets the search's lower bound, but for rounding error."""
    return value <= search.lower_bound + value_error(search.shop, search.objective, value)


def conclude(search: Search, reason: str | None) -> Plan:
    """The search's best plan that passes the check, with an honest status."""
    run, bound, tasks = search.run, search.lower_bound, _best_valid_tasks(search)
    named = (search.objective, *search.lower_ranks)
    # With a user's functions, no bound is claimed; but a shop without any plan has none with them.
    bound = -math.inf if search._has_own_functions and bound < math.inf else bound
    blank = Plan(
        problem=search.shop.problem,
        objective=str(search.objective),
        own_objectives=tuple(str(name) for name in named if callable(name)) or None,
        lower_bound=bound if math.isfinite(bound) else None,
        evaluations=run.evaluations,
        seconds=round(run.seconds, 3),
        logbook=run.logbook,
    )
    if not tasks and bound == math.inf:
        reason = reason or "no schedule keeps all of the shop's limits"
        return dataclasses.replace(blank, status="infeasible", reason=reason)
    if not tasks:
        limits = "the shop's limits" + " and your constraints" * bool(search._constraints)
        reason = f"no schedule within {limits} was found; try more time or another algorithm"
        reason += f". {cause}" if (cause := _suspected_cause(search.shop)) else ""
        return dataclasses.replace(blank, status="unknown", reason=reason)
    value = value_of(search.shop, tasks, search.objective)
    ranks = named if search.lower_ranks else ()
    values = {str(name): value_of(search.shop, tasks, name) for name in ranks} or None
    plan = dataclasses.replace(blank, value=value, values=values, tasks=tasks)
    if bound == -math.inf or not _is_proven(search, value):
        return plan
    if bound == math.inf or check(search.shop, plan):
        report_fault(f"its lower bound {number(bound)} is above a valid plan, and is left out")
        return dataclasses.replace(plan, lower_bound=None)
    return dataclasses.replace(plan, lower_bound=value, status="optimal")


def _suspected_cause(shop: Shop) -> str | None:
    names = listing(shop.machines[machine] for machine in unstaffed_machines(shop))
    unstaffed = f"Nobody who can set up {names} is ever there in its shifts, which may be the cause"
    return unstaffed if names else likely_cause(shop)


def report_fault(fault: str) -> None:
    warnings.warn(
        f"deapsched has a fault; please report it: {fault}.", InternalWarning, stacklevel=2
    )


def _best_valid_tasks(search: Search) -> tuple[Task, ...]:
    fault = None
    for tasks in _candidates(search):
        if search.is_valid(tasks):
            if fault:
                report_fault(f"its best plan was invalid, so an earlier one is shown. {fault}")
            return tasks
        # A user's constraint may just fail by the order in which it adds things up.
        fault = fault or next(iter(check(search.shop, Plan(tasks=tasks))), None)
    if fault:
        raise InternalError(f"deapsched made an invalid plan; please report this: {fault}")
    return ()


def _candidates(search: Search) -> Iterator[tuple[Task, ...]]:
    """The best first. The search is left as it is, since it may go on."""
    run, offered = search.run, search._tasks
    for toolbox, individual in [(run.toolbox, run.best), *reversed(run._earlier)]:
        if individual is None:
            continue
        value = -individual.fitness.wvalues[0]
        if offered and search._value <= value + value_error(search.shop, search.objective, value):
            yield offered
            offered = ()
        if tasks := toolbox.decode(individual).tasks:
            yield tasks
    if offered:
        yield offered
    if search.start is not None and search.is_valid(search.start.tasks):
        yield search.start.tasks
