"""A shop and its plan in a few lines."""

import math
from collections import Counter

from deapsched._errors import listing
from deapsched._files.reading import Reading
from deapsched._files.timeline import rounded
from deapsched._model.objectives import OBJECTIVES
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.times import TOLERANCE
from deapsched._reports.tables import Report
from deapsched._reports.waiting import nominal_waits

_TELLING_GAP, _MOST_REASONS, _MOST_CHANGES = 0.95, 3, 12
_MORE = "", "and more; a plan saved as .xlsx or .html lists them all"
_RULES = {
    "setup": "changeovers",
    "first_setup": "first setups",
    "worker_setup": "setups by worker",
    "release": "releases",
    "due": "due times",
    "capacity": "batches",
    "max_wait": "waiting limits",
    "downtime": "downtime",
    "shifts": "shifts",
    "worker_shifts": "workers' shifts",
    "holidays": "holidays",
    "absence": "absences",
    "no_pause": "runs that cannot pause",
    "now": "a present time",
    "mounted": "mounted families",
    "fixed": "fixed work",
    "after": "jobs that wait for others",
    "tool": "tools",
    "skip": "skipped stages",
    "min_share": "smallest lots",
    "horizon": "a horizon",
}


def understanding(shop: Shop, reading: Reading) -> list[tuple[str, str]]:
    """How the file was read, so that a wrong reading shows at once."""
    size = f"{_counted(shop.jobs, 'job')}, {_counted(shop.machines, 'machine')}"
    crew = f", {_counted(shop.workers, 'worker')}" if shop.workers else ""
    lines = [
        ("shop", f"{shop.name} ({shop.problem}: {size}{crew})"),
        ("read as", shop._route()),
        ("machines", listing(shop.machines)),
    ]
    stated = shop._features | ({"due"} & shop._present().keys())
    if rules := [words for field, words in _RULES.items() if field in stated]:
        lines.append(("with", ", ".join(rules)))
    if shop.start_date is not None:
        lines.append(("start", shop._timeline.when(0)))
    unit = shop.unit or (shop.start_date and "hour")
    usual = f"times are in {unit}s" if unit else "none stated; all times are taken to share one"
    notes = reading.notes | {"units": reading.notes.get("units", [usual])}
    lines += [("" if i else "columns", own) for i, own in enumerate(notes.pop("columns", []))]
    lines += [(label, "; ".join(statements)) for label, statements in notes.items()]
    if shop.weight is not None:
        lines.append(("weights", "a higher weight counts more, in lateness and completion time"))
    return lines


def _counted(names: tuple[str, ...], noun: str) -> str:
    return f"{len(names)} {noun}{'s' * (len(names) != 1)}"


def aligned(lines: list[tuple[str, str]]) -> str:
    return "\n".join(f"{label:<12} {text}" for label, text in lines)


def outcome(report: Report) -> list[tuple[str, str]]:
    """The finish, the setups, and the late jobs with the reasons of the latest few."""
    lines, reasons = report.headline(), report.reasons(_MOST_REASONS)
    lines += [("" if i else "why late", f"{job}: {why}") for i, (job, why) in enumerate(reasons)]
    return lines + [_MORE] * (len(report.late) > len(reasons))


def _neglects_due_dates(shop: Shop, plan: Plan) -> bool:
    names = plan.values or [plan.objective]
    has_dates = shop.due is not None and bool((shop.due < math.inf).any())
    return has_dates and not any(OBJECTIVES[str(name)].needs_due for name in names)


def summary(shop: Shop, reading: Reading, plan: Plan, report: Report | None) -> str:
    """Two paragraphs: how the file was read, and the plan."""
    lines = _status(plan)
    if plan.value is not None:
        value = rounded(plan.value) + (report.remark_on(str(plan.objective)) if report else "")
        lines.append((str(plan.objective), value))
    lines += _certainty(plan)
    lines += [(name, rounded(value)) for name, value in list((plan.values or {}).items())[1:]]
    lines += _for_the_planner(shop, plan, report)
    effort = f"{plan.evaluations:,} evaluations, {plan.seconds:.1f} s"
    lines.append(("search", f"{plan.algorithm}, seed {plan.seed}, {effort}"))
    return f"{aligned(understanding(shop, reading))}\n\n{aligned(lines)}"


def brief(shop: Shop, reading: Reading, plan: Plan, report: Report | None) -> str:
    """The result alone. What was not read is still named, and why there is no plan."""
    lines = [line for line in understanding(shop, reading) if line[0] == "skipped"]
    lines += [] if plan.tasks else _status(plan)
    return aligned(lines + _for_the_planner(shop, plan, report))


def _status(plan: Plan) -> list[tuple[str, str]]:
    has_plan = plan.value is not None
    return [("status", f"{plan.status}, checked" if has_plan else f"{plan.status}: {plan.reason}")]


def _for_the_planner(shop: Shop, plan: Plan, report: Report | None) -> list[tuple[str, str]]:
    lines = outcome(report) if report and plan.tasks else []
    if plan.tasks and _neglects_due_dates(shop, plan):
        advice = "To keep them, give --objective total_tardiness."
        lines.append(("warning", f"due dates are not optimised, and only break ties. {advice}"))
    if report and (nominal := list(nominal_waits(report.shop, report.plan.tasks))):
        length = report.timeline.length
        places = listing(f"{t.job} on {t.machine} with {length(left)} left" for t, left in nominal)
        advice = "To forbid that, mark the machine as no pause."
        lines.append(("warning", f"waiting limits hold only since runs pause: {places}. {advice}"))
    lines += _changes(plan)
    if slivers := [t for t in plan.tasks if t.share is not None and t.share < TOLERANCE]:
        places = listing(f"{task.job} on {task.machine}" for task in slivers)
        lines.append(("bridges", f"{places}: next to nothing is made, to shorten a changeover"))
    return lines


def _changes(plan: Plan) -> list[tuple[str, str]]:
    if plan.changes is None or not plan.tasks:
        return []
    counts = Counter(change.kind for change in plan.changes if change.kind != "note")
    kinds = ", ".join(f"{count} {kind}" for kind, count in counts.items())
    lines = [("changes", kinds or "none. If you expected some, check that your edits are saved.")]
    moves = [own for own in plan.changes if own.kind not in ("note", "interrupted", "not begun")]
    moves.sort(key=lambda own: ("added", "moved", "later", "earlier", "removed").index(own.kind))
    lines += [("", f"{own.job}: {own.note}") for own in moves[:_MOST_CHANGES]]
    return lines + [_MORE] * (len(moves) > _MOST_CHANGES)


def _certainty(plan: Plan) -> list[tuple[str, str]]:
    if plan.lower_bound is None:
        return []
    bound = rounded(plan.lower_bound)
    if plan.gap is None:
        return [("lower bound", bound)]
    if plan.gap >= _TELLING_GAP:
        return [("lower bound", f"{bound}, which says nothing about how good this plan is")]
    return [("lower bound", bound), ("gap", f"{plan.gap:.1%}")]
