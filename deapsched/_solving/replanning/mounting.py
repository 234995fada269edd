"""What orders that are no longer listed have left on their machines."""

from deapsched._model.plan import Change, Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task


def left_mounted(
    shop: Shop, plan: Plan, facts: list[Task], set_up_for: dict[str, Task]
) -> tuple[dict[str, str], list[Change]]:
    """Each machine's family, and notes. `set_up_for` has the last task that began on each."""
    family, jobs, notes = plan.family or {}, set(shop.jobs), []
    busy = {
        task.machine: task for task in sorted([*(shop.fixed or ()), *facts], key=lambda t: t.end)
    }
    mounted = {
        k: v for k, v in (plan.mounted or {}).items() if k in shop.machines and k not in busy
    }
    for machine, task in set_up_for.items() if shop.setup is not None else ():
        if task.job in jobs or machine not in shop.machines:
            continue
        last = busy.get(machine)
        if last is None and task.job in family and shop.families:
            mounted[machine] = family[task.job]
            if family[task.job].casefold() not in map(str.casefold, shop.families):
                note = (
                    f"Nothing says what a change from {family[task.job]} takes, so on {machine} it "
                    "gets the longest."
                )
                notes.append(Change(task.job, "note", note))
        elif last is None or family.get(task.job, 0) != family.get(last.job, 1):
            note = (
                f"It ran last on {machine}, but the changeover there is planned as though it had "
                "not. To count it, keep the order listed until the next one has begun."
            )
            notes.append(Change(task.job, "note", note))
    return mounted, notes
