"""A plan in a few lines."""

from deapsched._errors import number
from deapsched._model.measures import late_jobs
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop

_MOST_LISTED = 20


def summary(shop: Shop, plan: Plan) -> str:
    size = f"{len(shop.jobs)} jobs, {len(shop.machines)} machines"
    crew = f", {len(shop.workers)} workers" if shop.workers else ""
    lines = [("shop", f"{shop.name} ({shop.problem}: {size}{crew})")]
    # Listed so that a column which was wrongly taken for a machine shows at once.
    lines.append(("machines", _listing(list(shop.machines))))
    if plan.value is None:
        lines.append(("status", f"{plan.status}: {plan.reason}"))
    else:
        lines += [("status", f"{plan.status}, checked"), (str(plan.objective), _short(plan.value))]
    if plan.lower_bound is not None:
        lines.append(("lower bound", _short(plan.lower_bound)))
    if plan.gap is not None:
        lines.append(("gap", f"{plan.gap:.1%}"))
    if plan.tasks and shop.due is not None:
        lines.append(("late jobs", _lateness(late_jobs(shop, plan.tasks))))
    effort = f"{plan.evaluations:,} evaluations, {plan.seconds:.1f} s"
    lines.append(("search", f"{plan.algorithm}, seed {plan.seed}, {effort}"))
    return "\n".join(f"{label:<12} {text}" for label, text in lines)


def _short(value: float) -> str:
    return number(round(value, 4) if abs(value) >= 1 else float(f"{value:.4g}"))


def _lateness(late: dict[str, float]) -> str:
    delays = [f"{job} by {_short(delay)}" for job, delay in late.items()]
    return f"{len(late)}: {_listing(delays)}" if late else "none"


def _listing(items: list[str]) -> str:
    others = f", and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(items[:_MOST_LISTED]) + others
