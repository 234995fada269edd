"""Which jobs probably kept the search from finding a plan."""

import math

from deapsched._errors import listing
from deapsched._model.shop import Shop
from deapsched.problems._general.lowering import lowered
from deapsched.problems._general.model import NONE
from deapsched.problems._plant.bounds import SPOILED_WORK_REMEDY
from deapsched.problems.hybrid_flow._bridging import bridges_of


def likely_cause(shop: Shop) -> str | None:
    """A sentence without its full stop, if waiting limits are suspect."""
    if "max_wait" not in shop._features:
        return None
    model = lowered(shop)
    if (stuck := bridges_of(shop, model).stuck_job) != NONE:
        job = shop.jobs[stuck]
        return (
            f"{job} found no times at which its machines are open, one after the other, within its "
            "waiting limits. Lengthen a limit or a shift"
        )
    jobs = model.operations["job"][model.operations["latest_start"] < math.inf]
    names = listing(shop.jobs[job] for job in jobs)
    cause = f"The waiting limits after the fixed work on {names} may be the cause"
    return f"{cause}. {SPOILED_WORK_REMEDY}" if names else None
