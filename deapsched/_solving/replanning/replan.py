"""From an earlier plan and the present time to a new plan."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from typing import Any

from deapsched._errors import InputError, shown
from deapsched._model.measures import is_better, value_of
from deapsched._model.objectives import OBJECTIVES, meets
from deapsched._model.own_functions import require_constraints
from deapsched._model.plan import Plan
from deapsched._model.randomness import is_foreign, seeded
from deapsched._model.ranks import Ranks, require_ranks
from deapsched._model.shop import Shop
from deapsched._model.values import Names
from deapsched._solving.checking import require_valid
from deapsched._solving.own_algorithms import algorithm_for
from deapsched._solving.replanning.cautions import absent_crew, past_its_end
from deapsched._solving.replanning.resumption import Resumption, resumptions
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
    options = resumptions(shop, _required(plan, shop), now)
    if (time_limit, evaluations, settings.get("stagnation")) == (None, None, None):
        time_limit, evaluations = default_budget(shop, algorithm)
    resumption, found = _best_of(
        options,
        ranks,
        time_limit and time_limit * _SEARCH_SHARE,
        evaluations and math.ceil(evaluations * _SEARCH_SHARE),
        settings,
    )
    for change in resumption.facts.changes:
        warnings.warn(f"{change.job}: {change.note}", stacklevel=2)
    if not found.tasks:
        return resumption.finished(found)
    shop_now = resumption.shop
    for caution in (*past_its_end(shop_now, resumption.facts.tasks), *absent_crew(shop_now, found)):
        warnings.warn(caution, stacklevel=2)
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


def _best_of(
    options: list[Resumption],
    ranks: Names,
    seconds: float | None,
    evaluations: int | None,
    settings: dict[str, Any],
) -> tuple[Resumption, Plan]:
    """They share the budget, and the first wins ties."""
    options = options[-1:] if evaluations == 1 else options
    results: list[tuple[Resumption, Plan]] = []
    for option in options:
        watching = watcher.set(_Relay(watcher.get(), option.finished))
        try:
            found = solve(
                option.shop,
                objective=ranks,
                time_limit=seconds and seconds / len(options),
                evaluations=evaluations and evaluations // len(options),
                start=Plan(tasks=option.old) if option.old else None,
                **settings,
            )
        except Interrupted as interruption:
            best, found = _winner([*results, (option, interruption.plan)], ranks)
            raise Interrupted(best.finished(found)) from None
        finally:
            watcher.reset(watching)
        results.append((option, found))
        settings = settings | {"seed": found.seed}
    return _winner(results, ranks)


def _winner(results: list[tuple[Resumption, Plan]], ranks: Names) -> tuple[Resumption, Plan]:
    """Without any plan, it is the last, whose reason does not rest on work that is held."""
    best, plan = results[-1]
    for option, own in results[:-1]:
        if own.tasks and not (plan.tasks and is_better(best.shop, ranks, plan.tasks, own.tasks)):
            best, plan = option, own
    if plan.tasks and best.has_rival:
        # Each bound holds only for its own choice of the setups to keep.
        plan = replace(plan, lower_bound=None, status="feasible")
    elif best.has_rival and sum(own.status == "infeasible" for _, own in results) < 2:
        plan = replace(plan, lower_bound=None, status="unknown")
    evaluations = sum(own.evaluations or 0 for _, own in results)
    seconds = round(sum(own.seconds or 0 for _, own in results), 3)
    return best, replace(plan, evaluations=evaluations, seconds=seconds)


def _required(plan: Plan, shop: Shop) -> Plan:
    if not isinstance(plan, Plan):
        raise InputError(f"expected a plan, not {shown(plan)}. Read one with load_plan.")
    if plan.problem not in (None, shop.problem):
        raise InputError(f"the plan is for a {plan.problem} shop, not a {shop.problem} one.")
    if not plan.tasks:
        raise InputError(
            f"the plan has no tasks; its status is {plan.status}. Give the last plan that had some."
        )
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
