"""A shop and a plan on one timeline, with the work that the plan takes as begun."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from deapsched._files.sheets.table import Names
from deapsched._files.timeline import Timeline
from deapsched._model.plan import Plan
from deapsched._model.quantities import quantities
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import TIMES, Task, batch_of, setup_span
from deapsched._model.times import after
from deapsched._model.values import frozen


def in_context(plan: Plan, shop: Shop) -> Plan:
    """The plan with what it must remember of its shop, to be understood beside a later one."""
    family = dict(zip(shop.jobs, shop.family)) if shop.family and plan.tasks else plan.family
    quantity = plan.quantity or (quantities(shop) if shop.splits_jobs and plan.tasks else None)
    plan = replace(plan, family=family, quantity=quantity or None)
    if plan.start_date or plan.unit:
        return plan
    return replace(plan, start_date=shop.start_date, unit=shop.unit)


def aligned(shop: Shop, plan: Plan) -> tuple[Shop, Plan]:
    """Both in the shop's unit, from its start; or from an earlier day, if the plan needs that."""
    old, new = Timeline(plan.start_date, plan.unit), shop._timeline
    has_dates = old.start is not None and new.start is not None
    if old == new or not (has_dates or (old.unit and new.unit)):
        return shop, plan
    scale, offset = old.seconds / new.seconds, 0.0
    if old.start is not None and new.start is not None:
        earliest = min((min(setup_span(task)[0], task.start) for task in plan.tasks), default=0.0)
        began = old.moment_of(earliest) or old.start
        if plan.now is not None and began < new.start:
            shop = started_at(shop, began.replace(hour=0, minute=0, second=0, microsecond=0))
        offset = shop._timeline.time_of(old.start)
    # Values are in the old unit, and some count from the old start.
    is_same = scale == 1 and offset == 0
    claims: dict[str, Any] = {} if is_same else dict.fromkeys(("value", "values", "lower_bound"))
    return shop, replace(
        plan,
        start_date=shop.start_date,
        unit=shop.unit,
        now=None if plan.now is None else plan.now * scale + offset,
        tasks=tuple(_moved(task, scale, offset) for task in plan.tasks),
        _rounding=plan._rounding * scale,
        _actuals={
            position: tuple(None if time is None else time * scale + offset for time in times)
            for position, times in plan._actuals.items()
        },
        **claims,
    )


def _moved(task: Task, scale: float, offset: float) -> Task:
    times = {name: getattr(task, name) for name in TIMES}
    return replace(task, **{k: v * scale + offset for k, v in times.items() if v is not None})


def started_at(shop: Shop, start: datetime) -> Shop:
    """The same shop, counted from an earlier start."""
    assert shop.start_date is not None
    lead = (shop.start_date - start) / timedelta(seconds=shop._timeline.seconds)

    def later(spans: Any) -> Any:
        return [(first + lead, last + lead) for first, last in spans]

    def repeating(spans: Any) -> Any:
        if spans is None or shop.period is None:
            return None
        starts = ((first + lead) % shop.period for first, _ in spans)
        return [(own, own + last - first) for own, (first, last) in zip(starts, spans)]

    movers: dict[str, Any] = {
        **dict.fromkeys(("horizon", "release", "due"), lambda value: value + lead),
        **dict.fromkeys(("downtime", "absence"), lambda lists: list(map(later, lists))),
        **dict.fromkeys(("shifts", "worker_shifts"), lambda lists: list(map(repeating, lists))),
        "holidays": later,
        "fixed": lambda tasks: [_moved(task, 1, lead) for task in tasks],
    }
    moved = {k: movers[k](value) for k, value in shop._present().items() if k in movers}
    return shop.replace(start_date=start, now=(shop.now or 0.0) + lead, **moved)


def begun(plan: Plan, now: float) -> list[Task]:
    """The tasks whose setup or run began before then, and the others of their batches."""
    batches = {
        batch_of(task) for task in plan.tasks if after(now, min(setup_span(task)[0], task.start))
    }
    return [task for task in plan.tasks if batch_of(task) in batches]


def as_of(shop: Shop, plan: Plan) -> tuple[Shop, Plan]:
    """The shop that the plan answers. For a plan that was made again, it has fixed work."""
    shop, plan = aligned(shop, plan)
    if plan.now is None:
        return shop, plan
    jobs, machines = set(shop.jobs), set(shop.machines)
    facts = [
        task for task in begun(plan, plan.now) if task.job in jobs and task.machine in machines
    ]
    changes = resumed_fields(shop, facts, plan.now, plan.mounted or {})
    return shop._unchecked(**changes), plan


def resumed_fields(shop: Shop, facts: list[Task], now: float, mounted: Any) -> dict[str, Any]:
    """The fields that change when planning resumes. `mounted` maps machines to families."""
    places = {(task.job, task.machine) for task in facts}
    given = [task for task in shop.fixed or () if (task.job, task.machine) not in places]
    if shop.splits_jobs:  # A job may be fixed on one machine more than once.
        ends = {(task.job, task.machine, round(task.end, 3)) for task in facts}
        given = [t for t in shop.fixed or () if (t.job, t.machine, round(t.end, 3)) not in ends]
    changes: dict[str, Any] = {"now": max(now, shop.now or 0.0), "fixed": (*facts, *given) or None}
    if not mounted or shop.families is None or shop.setup is None:
        return changes
    known, before = Names("family", shop.families), shop.mounted or [None] * len(shop.machines)
    strange = [name for name in dict.fromkeys(mounted.values()) if known.get(name) is None]
    names = Names("family", [*shop.families, *strange])
    changes["mounted"] = tuple(
        names.names[names.get(mounted[machine]) or 0] if machine in mounted else own
        for machine, own in zip(shop.machines, before)
    )
    return changes | (_with_families(shop, strange) if strange else {})


def _with_families(shop: Shop, strange: list[str]) -> dict[str, Any]:
    """Nothing says what a change from these takes, so it takes as long as any other may."""
    assert shop.families is not None and shop.setup is not None
    count, wider = len(shop.families), ((0, 0), (0, len(strange)))
    first = table_or(shop.first_setup, 0, len(shop.machines), count)
    setup = np.pad(shop.setup, (*wider, wider[1]))
    setup[:, count:, :count] = np.maximum(shop.setup.max(axis=1), first)[:, None]
    return {
        "families": (*shop.families, *strange),
        "setup": frozen(setup),
        "first_setup": None if shop.first_setup is None else frozen(np.pad(first, wider)),
    }
