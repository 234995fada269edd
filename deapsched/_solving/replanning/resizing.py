"""The lots of a split order whose quantity has changed since its plan was made."""

from collections import defaultdict
from dataclasses import replace

from deapsched._errors import number
from deapsched._files.sheets.plan_reading import NOT_BEGUN
from deapsched._model.plan import Change, Plan
from deapsched._model.quantities import quantities
from deapsched._model.shop import Shop
from deapsched._model.task import share_of
from deapsched._model.times import TOLERANCE, after

# Lot sizes in tables have three decimals.
_SAME_QUANTITY = 0.002


def resized(shop: Shop, plan: Plan, now: float) -> tuple[Plan, list[Change]]:
    """A lot whose run has begun keeps its pieces, and the other lots share what is left."""
    tasks, actuals, notes = list(plan.tasks), dict(plan._actuals), []
    wanted, lots = quantities(shop) if shop.splits_jobs else {}, defaultdict(list)
    for position, task in enumerate(tasks):
        lots[task.job].append(position)
    for job, old in (plan.quantity or {}).items():
        new, begun = wanted.get(job, 0), [own for own in lots[job] if _has_begun(plan, own, now)]
        pieces = old * sum(share_of(tasks[own]) for own in begun)
        if min(new, pieces) <= 0 or abs(new - old) <= _SAME_QUANTITY:
            continue
        left, others = max(0.0, 1 - pieces / new), [own for own in lots[job] if own not in begun]
        factors = dict.fromkeys(begun, old / max(new, pieces))
        if left > TOLERANCE:
            factors |= dict.fromkeys(others, left / (sum(share_of(tasks[o]) for o in others) or 1))
        else:
            actuals |= dict.fromkeys(others, (NOT_BEGUN, None))
        for own, factor in factors.items():
            tasks[own] = replace(tasks[own], share=min(1.0, factor * share_of(tasks[own])))
        note = (
            f"Its quantity is {number(new)} instead of {number(old)}. The lots that have begun "
            f"make {number(round(pieces, 1))}, so {number(round(left * new, 1))} more are planned."
        )
        notes.append(Change(job, "note", note))
    return replace(plan, tasks=tuple(tasks), _actuals=actuals), notes


def _has_begun(plan: Plan, position: int, now: float) -> bool:
    if position in plan._actuals:
        return plan._actuals[position][0] != NOT_BEGUN
    return after(now, plan.tasks[position].start)
