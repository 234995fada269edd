"""From an earlier plan and the present time to a new plan."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any

from deapsched._errors import InputError, located, shown
from deapsched._files.typed_times import time_from
from deapsched._model.as_of import aligned, begun, resumed_fields
from deapsched._model.measures import value_of
from deapsched._model.objectives import OBJECTIVES, meets
from deapsched._model.own_functions import require_constraints
from deapsched._model.plan import Plan
from deapsched._model.randomness import is_foreign, seeded
from deapsched._model.ranks import Ranks, require_ranks
from deapsched._model.shop import Shop
from deapsched._model.times import after, allowance
from deapsched._model.values import Names
from deapsched._solving.checking import require_valid
from deapsched._solving.own_algorithms import algorithm_for
from deapsched._solving.replanning.changes import changes_between
from deapsched._solving.replanning.facts import Facts
from deapsched._solving.replanning.steadying import Steadying
from deapsched._solving.solve import default_budget, default_seconds, solve
from deapsched._solving.surroundings import Interrupted, Watcher, deferred_interrupt, watcher
from deapsched.algorithms._run import Run, require_limits

# The share of the budget for the objectives. The rest takes back the moves that gain nothing.
_SEARCH_SHARE = 0.4


def replan(
    shop: Shop,
    plan: Plan,
    now: float | date | str | None = None,
    *,
    objective: Ranks | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    **settings: Any,
) -> Plan:
    """Plan again, keeping what has begun and moving the rest only where that gains something.

    A task whose setup or run began before `now` stays as it is, unless a downtime interrupts it or
    an actual time shows that it cannot have begun. It is then planned again, with a warning.

    Args:
        shop: The shop as it is now. Jobs may have been added, removed or changed.
        plan: The earlier plan, with any actual times in it.
        now: A time or, if the shop has a start date, a date. By default the shop's own `now`.
        objective: By default the shop's own; or, if that is the makespan, the plan's.
        time_limit: Seconds for the search and for taking back needless moves, together.
        evaluations: The same in evaluations.
        **settings: The other arguments of `solve`, but for `start`.

    Returns:
        A checked plan with its `now` and its `changes`. `check` takes it with the same `shop`.
    """
    algorithm = algorithm_for(shop, settings.get("algorithm", "memetic"))
    require_limits(time_limit, evaluations, settings.get("stagnation"), None)
    if "start" in settings:
        raise InputError("replan starts from the plan that it is given. Leave out start.")
    ranks = require_ranks(shop, objective or _usual_objective(shop, _required(plan, shop)))
    resumption = _Resumption(shop, _required(plan, shop), now)
    if (time_limit, evaluations, settings.get("stagnation")) == (None, None, None):
        time_limit, evaluations = default_budget(shop, algorithm)
    watching = watcher.set(_Relay(watcher.get(), resumption.finished))
    try:
        found = solve(
            resumption.shop,
            objective=ranks,
            time_limit=time_limit and time_limit * _SEARCH_SHARE,
            evaluations=evaluations and math.ceil(evaluations * _SEARCH_SHARE),
            start=Plan(tasks=resumption.old) if resumption.old else None,
            **settings,
        )
    except Interrupted as interruption:
        raise Interrupted(resumption.finished(interruption.plan)) from None
    finally:
        watcher.reset(watching)
    if not found.tasks:
        return resumption.finished(found)
    constraints = require_constraints(settings.get("constraints"))
    steadying = Steadying(resumption.shop, resumption.old, found.tasks, ranks, constraints)
    with (
        seeded(found.seed or 0, with_module=is_foreign(type(shop))),
        deferred_interrupt(lambda: True) as pressed,
    ):
        run = _rest(shop, time_limit, evaluations, lambda _: pressed.is_set())
        tasks = steadying.nearest(run)
    values = {str(name): value_of(resumption.shop, tasks, name) for name in ranks}
    result = resumption.finished(
        replace(
            found,
            tasks=tasks,
            value=values[ranks[0]],
            status=found.status if meets(values[ranks[0]], found.value or 0.0) else "feasible",
            values=values if len(ranks) > 1 else None,
            evaluations=(found.evaluations or 0) + (run.evaluations if run else 0),
            seconds=round((found.seconds or 0) + (run.seconds if run else 0), 3),
        )
    )
    if pressed.is_set():
        raise Interrupted(result)
    return require_valid(shop, result)


def _required(plan: Plan, shop: Shop) -> Plan:
    if not isinstance(plan, Plan):
        raise InputError(f"expected a plan, not {shown(plan)}. Read one with load_plan.")
    if plan.problem not in (None, shop.problem):
        raise InputError(f"the plan is for a {plan.problem} shop, not a {shop.problem} one.")
    if not {task.machine for task in plan.tasks} & set(shop.machines):
        raise InputError("the plan has no task on any machine of this shop. Check both files.")
    return plan


def _usual_objective(shop: Shop, plan: Plan) -> Names | None:
    names = tuple(filter(None, plan.values or [plan.objective]))
    if shop.objective == "makespan" and plan.own_objectives:
        raise InputError(f"the plan minimised your {plan.own_objectives[0]}. Give the objective.")
    is_usable = all(name in shop.objectives for name in names) and (
        shop.due is not None or not any(OBJECTIVES[name].needs_due for name in names)
    )
    return names if names and is_usable and shop.objective == "makespan" else None


def _rest(
    shop: Shop, seconds: float | None, evaluations: int | None, stop: Callable[[Run], bool]
) -> Run | None:
    if evaluations is None:
        return Run(time_limit=(1 - _SEARCH_SHARE) * (seconds or default_seconds(shop)), stop=stop)
    left = evaluations - math.ceil(evaluations * _SEARCH_SHARE)
    limit = seconds and (1 - _SEARCH_SHARE) * seconds
    return Run(time_limit=limit, evaluations=left, stop=stop) if left else None


class _Resumption:
    """The shop with its fixed work, and the old tasks that a new plan is compared with."""

    def __init__(self, shop: Shop, plan: Plan, now: Any) -> None:
        if now is None and shop.now is None:
            raise InputError("say what time it is, with --now, or with a row now on sheet shop.")
        with located("now"):
            time = float(shop.now or 0) if now is None else time_from(now, shop._timeline)
        if after(shop.now or 0.0, time):
            when = shop._timeline.when
            raise InputError(
                f"now is {when(time)}, but the shop starts at {when(shop.now or 0)}. Give a later "
                "time, or change the shop's start date or now."
            )
        moved, earlier = aligned(shop, replace(plan, now=plan.now or 0.0))
        earlier = replace(earlier, now=None) if plan.now is None else earlier
        self._now = time + (moved._timeline.time_of(shop.start_date) if shop.start_date else 0)
        self._facts, self._rounding = Facts(moved, earlier, self._now), earlier._rounding
        fixed = self._facts.fixed
        if len(begun(Plan(tasks=tuple(fixed)), self._now)) < len(fixed):
            # A plan's facts are what began before its now, so that must be past each actual start.
            second = 1 / moved._timeline.seconds if moved.start_date else 0.0
            self._now += max(second, 10 * allowance(self._now))
            self._facts = Facts(moved, earlier, self._now)
        self._before = earlier.tasks
        fields = resumed_fields(moved, self._facts.fixed, self._now, self._facts.mounted)
        with located("the tasks that have begun"):
            self.shop = moved.replace(**fields)
        given = {(t.job, t.machine, round(t.end, 3)) for t in self.shop.fixed or ()}
        number = {name: i for i, name in enumerate(shop.machines)}
        old = (
            *(self.shop.fixed or ()),
            *(t for t in self._facts.free if (t.job, t.machine, round(t.end, 3)) not in given),
        )
        self.old = tuple(
            sorted(old, key=lambda task: (number.get(task.machine, -1), task.start, task.end))
        )
        for change in self._facts.changes:
            warnings.warn(f"{change.job}: {change.note}", stacklevel=3)

    def finished(self, plan: Plan) -> Plan:
        moves = (
            changes_between(self.shop, self._before, plan.tasks, self._rounding)
            if plan.tasks
            else ()
        )
        changes = (*self._facts.changes, *moves)
        return replace(plan, now=self._now, mounted=self._facts.mounted or None, changes=changes)


class _Relay(Watcher):
    """Whoever saves a plan during the search must get it with its `now`."""

    def __init__(self, inner: Watcher, finished: Callable[[Plan], Plan]) -> None:
        self._inner, self._finished = inner, finished

    def stands_at(self, value: float, best_plan: Callable[[], Plan]) -> None:
        self._inner.stands_at(value, lambda: self._finished(best_plan()))

    def heard_interrupt(self) -> None:
        self._inner.heard_interrupt()

    def failed_with(self, plan: Plan) -> None:
        self._inner.failed_with(self._finished(plan))
