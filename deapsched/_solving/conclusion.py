"""From a finished search to a plan that claims no more than is known."""

import dataclasses
import math

from deapsched._model.measures import value_of
from deapsched._model.objectives import meets
from deapsched._model.plan import Plan
from deapsched._solving.checking import close, require_valid
from deapsched.problems._family import Search


def conclude(search: Search, reason: str | None) -> Plan:
    """The search's best plan, with an honest status, once it has passed the check."""
    run, bound, tasks = search.run, search.lower_bound, search.best_tasks()
    blank = Plan(
        problem=search.shop.problem,
        objective=search.objective,
        evaluations=run.evaluations,
        seconds=round(run.seconds, 3),
        logbook=run.logbook,
    )
    if not tasks and bound == math.inf:
        reason = reason or "no schedule keeps all of the shop's limits"
        return dataclasses.replace(blank, status="infeasible", reason=reason)
    if not tasks:
        reason = (
            "no schedule within the shop's limits was found; try more time or another algorithm"
        )
        return dataclasses.replace(blank, status="unknown", reason=reason, lower_bound=bound)
    value = value_of(search.shop, tasks, search.objective)
    # A bound clearly above the value is a fault, and is left for the check to find.
    proven = meets(value, bound) and close(value, bound)
    plan = dataclasses.replace(
        blank,
        value=value,
        lower_bound=value if proven else bound,
        status="optimal" if proven else "feasible",
        tasks=tasks,
    )
    return require_valid(search.shop, plan)
