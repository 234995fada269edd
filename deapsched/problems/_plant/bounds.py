"""Bounds and obstacles for shops with plant rules, around those of their family."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from deapsched._errors import listing
from deapsched._model.calendars import any_of
from deapsched._model.objectives import MACHINE_TIME, MAKESPAN, OBJECTIVES, SETUP_TIME, Outcome
from deapsched._model.shop import Shop, table_or
from deapsched._model.times import after
from deapsched._model.values import Floats
from deapsched.problems import _bounds
from deapsched.problems._general.calendars import tabulated
from deapsched.problems._plant.relaxation import Relaxation, time_for
from deapsched.problems._plant.shift_gaps import unbridged_gap

Bound = Callable[[Shop, str], float]
Obstacle = Callable[[Shop], str | None]
# With more, the plain shop's bound takes a second, and adds next to nothing for jobs' objectives.
_MOST_OPEN_OPERATIONS = 1000
#: For a waiting limit after fixed work. A reason has no full stop at its end.
SPOILED_WORK_REMEDY = (
    "Lengthen the limit; or, to do that work again, remove it from the fixed tasks, or for replan "
    "type 'not started' as its actual start"
)


def with_plant_rules(
    bound: Bound, obstacle: Obstacle, known: frozenset[str], further: Obstacle = lambda shop: None
) -> dict[str, Any]:
    """A family's `lower_bound` and `obstacle`, from those that know only the `known` features.

    `further` finds the obstacles that plant rules make in this family alone.
    """

    relaxation = lru_cache(maxsize=1)(Relaxation)

    def lower_bound(shop: Shop, objective: str) -> float:
        if shop._features <= known:
            return bound(shop, objective)
        return _bounds.rounded_up(_bound(relaxation(shop), objective, bound), shop, objective)

    def any_obstacle(shop: Shop) -> str | None:
        if shop._features <= known:
            return obstacle(shop)
        return _obstacle(relaxation(shop), bound) or further(shop)

    return {"lower_bound": lower_bound, "obstacle": any_obstacle}


def _bound(relaxed: Relaxation, objective: str, family_bound: Bound) -> float:
    shop, model, own = relaxed.shop, relaxed.model, OBJECTIVES[objective]
    if np.isinf(relaxed.earliest).any():
        return math.inf
    if own is MAKESPAN:
        return _makespan(relaxed, family_bound)
    if own.subject == "jobs":
        ranked = relaxed.ranked_ends()
        bound = _bounds.dated_bound(shop, objective, relaxed.earliest, ranked[-1], ranked)
        return max(bound, _by_open_jobs(relaxed, objective, family_bound))
    stages = [relaxed.stage_work(stage) for stage in range(model.stages)]
    setups = sum(setups for _, _, setups in stages)
    rest = _rest(relaxed, np.zeros(len(shop.jobs)))
    plain = family_bound(rest, objective) if rest is not None else 0.0
    if own is SETUP_TIME:
        return model.fixed_setups + max(setups, plain)
    assert own is MACHINE_TIME
    if model.stages > 1 and shop._features & {"skip", "fixed"}:
        plain = 0.0  # There, a stage that is skipped or done has a task, whose end would count.
    work = setups + sum(float(work.sum()) for _, work, _ in stages)
    # The plain shop's ends count from 0, so they cannot be added to the fixed ones.
    return max(float(model.machines["fixed_end"].sum()) + work, plain, relaxed.earliest.max())


def _makespan(relaxed: Relaxation, family_bound: Bound) -> float:
    """The family's bound holds on a clock that runs only while some machine could work."""
    bound = max(relaxed.earliest.max(), relaxed.ranked_ends()[-1])
    clock, begin = any_of(relaxed.calendars), float(relaxed.model.machines["ready"].min())
    releases = [clock.open_time(begin, max(begin, own)) for own in _releases(relaxed).tolist()]
    if (rest := _rest(relaxed, np.array(releases))) is None:
        return bound
    work = np.array([family_bound(rest, MAKESPAN.name)])
    time_for(tabulated([clock]), np.array([begin]), np.ones(1), relaxed.model.impossible, work)
    return max(bound, float(work[0]))


def _by_open_jobs(relaxed: Relaxation, objective: str, family_bound: Bound) -> float:
    if len(relaxed.model.operations) > _MOST_OPEN_OPERATIONS:
        return -math.inf
    shop, own, rest = relaxed.shop, OBJECTIVES[objective], _rest(relaxed, _releases(relaxed))
    if rest is None or (own.needs_due and (rest.due is None or np.isinf(rest.due).all())):
        return -math.inf
    done, jobs = np.diff(relaxed.model.first_operation) == 0, len(shop.jobs)
    tables = relaxed.earliest, table_or(shop.due, math.inf, jobs), table_or(shop.weight, 1, jobs)
    ends, due, weight = (table[done].tolist() for table in tables)
    settled = 0.0 if own.is_max else own.of(Outcome(ends, [], 0.0, due, weight))
    return settled + family_bound(rest, objective)


def _releases(relaxed: Relaxation) -> Floats:
    """`[job]`: the earliest start of what is left of it."""
    first = relaxed.model.first_operation
    # On a line, a job that has begun would hold up the others at machines that it has left.
    least = relaxed.model.stages if relaxed.shop._keeps_blocks else 1
    return np.where(np.diff(first) >= least, np.append(relaxed.start, 0)[first[:-1]], 0)


def _rest(relaxed: Relaxation, release: Floats) -> Shop | None:
    """The work that is not fixed, as a shop without plant rules; None if there is none."""
    shop, model = relaxed.shop, relaxed.model
    jobs = np.unique(model.operations["job"])
    if not len(jobs) or release.max() > 1e12:
        return None
    times = np.zeros(model.time.shape)
    for stage, machines in enumerate(shop._stages()):
        own = model.operations["job"][model.operations["stage"] == stage]
        cells = np.ix_(own, machines)
        times[cells] = model.time[cells] * relaxed.left[own, None]
    of_jobs = {name: getattr(shop, name) for name in ("due", "weight")} | {"release": release}
    fields: dict[str, Any] = {k: own[jobs] for k, own in of_jobs.items() if own is not None}
    fields |= {k: getattr(shop, k) for k in ("machines", "stages", "stage", "capacity", "operator")}
    families = shop.families or shop.jobs
    # On a line, the blocks and their setups are under way at different points of each machine.
    if not (shop._keeps_blocks and shop.fixed):
        fields |= {"families": families, "family": [families[k] for k in shop.family_index[jobs]]}
    if "family" in fields and shop.stages is None:
        fields |= {
            "workers": shop.workers or None,
            "setup_factor": shop.setup_factor,
            "setup": shop.setup,
        }
        if model.setup.shape[2] == len(families):
            fields["first_setup"] = model.setup[range(len(shop.machines)), model.machines["row"]]
        if shop.worker_setup is not None:
            fields["worker_setup"] = shop.worker_setup[:, jobs]
    return type(shop)(times[jobs], **fields)


def _obstacle(relaxed: Relaxation, family_bound: Bound) -> str | None:
    shop, operations = relaxed.shop, relaxed.model.operations
    stuck = [
        own
        for own in relaxed.order.tolist()
        if relaxed.start[own] == math.inf or after(relaxed.start[own], operations[own].latest_start)
    ]
    for operation in stuck[:1]:
        own, start = operations[operation], float(relaxed.start[operation])
        job, stage = shop.jobs[own.job], shop._stages()[own.stage]
        names = listing(shop.machines[m] for m in stage if shop.processing[own.job, m] < math.inf)
        if start == math.inf:
            return (
                f"{job} needs a setup on {names}, and nobody who is qualified for that is ever "
                "there while the machine is open"
            )
        when = shop._timeline.when
        others = [shop.jobs[operations[o].job] for o in stuck[1:] if relaxed.start[o] < math.inf]
        also = f" The same holds for {listing(others)}." if others else ""
        return (
            f"the fixed work on {job} ends at {when(relaxed.model.fixed_end[own.job])}, and its "
            f"waiting limit lets it go on no later than {when(own.latest_start)}; but {names} "
            f"cannot start it before {when(start)}.{also} {SPOILED_WORK_REMEDY}"
        )
    if (gap := unbridged_gap(shop, relaxed.model)) or shop.horizon is None:
        return gap
    return _bounds.horizon_obstacle(shop, relaxed.earliest, _makespan(relaxed, family_bound))
