"""Which jobs probably kept the search from finding a plan."""

import math

from deapsched._errors import listing
from deapsched._model.objectives import MAKESPAN
from deapsched._model.shop import Shop
from deapsched.problems.hybrid_flow import _dispatch as dispatch
from deapsched.problems.hybrid_flow._general_routes import GeneralRoutes
from deapsched.problems.hybrid_flow._route_decoder import JOB_BY_JOB


def likely_cause(shop: Shop) -> str | None:
    """A sentence without its full stop, if waiting limits are suspect."""
    if "max_wait" not in shop._features:
        return None
    encoding = GeneralRoutes(shop, (MAKESPAN.name,))
    model, agenda = encoding.model, encoding.agenda
    routes = encoding.routes_of(encoding.genes_in_order(list(range(len(shop.jobs)))))
    routes.style[0] = JOB_BY_JOB
    dispatch.decode(model, encoding.schedule, agenda, routes, encoding.new_timetable())
    if (steps := encoding.schedule.status[0].steps) < agenda.status[0].queued:
        job = shop.jobs[model.operations[agenda.queue[steps]].job]
        return (
            f"{job} found no times at which its machines are open, one after the other, within its "
            "waiting limits. Lengthen a limit or a shift"
        )
    jobs = model.operations["job"][model.operations["latest_start"] < math.inf]
    names = listing(shop.jobs[job] for job in jobs)
    return f"The waiting limits after the fixed work on {names} may be the cause" if names else None
