"""How a new plan differs from an old one, job by job."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from deapsched._errors import listing
from deapsched._model.measures import late_jobs
from deapsched._model.plan import Change
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span, share_of
from deapsched._model.times import after

_SAME_SHARE = 0.001


def changes_between(
    shop: Shop, old: Sequence[Task], new: Sequence[Task], rounding: float
) -> Iterator[Change]:
    """`shop` has the time of the new plan as its `now`."""
    before, since, timeline = _by_job(old), _by_job(new), shop._timeline
    was_late, is_late = late_jobs(shop, old), late_jobs(shop, new)
    for job in (job for job in before if job not in since):
        is_done = not after(max(task.end for task in before[job]), shop.now or 0.0)
        has_begun = after(shop.now or 0.0, setup_span(before[job][0])[0])
        state = "was done" if is_done else "was under way" if has_begun else "had not begun"
        yield Change(job, "removed", f"It {state}, and is no longer listed.")
    for job, tasks in since.items():
        places, end = listing(task.machine for task in tasks), max(task.end for task in tasks)
        times = f"from {timeline.when(tasks[0].start)} to {timeline.when(end)}"
        lateness = f" It is late by {timeline.length(is_late[job])}." if job in is_late else ""
        if job not in before:
            yield Change(job, "added", f"It runs on {places}, {times}.{lateness}")
            continue
        lateness = lateness or " It is on time again." * (job in was_late)
        pairs = list(zip(*(sorted(own, key=lambda t: t.machine) for own in (before[job], tasks))))
        shifts = [
            end - max(task.end for task in before[job]),
            *(b.start - a.start for a, b in pairs),
        ]
        shift = next((own for own in shifts if after(abs(own), rounding)), 0.0)
        if len(before[job]) != len(tasks) or any(a.machine != b.machine for a, b in pairs):
            former = listing(task.machine for task in before[job])
            yield Change(
                job, "moved", f"It runs on {places} instead of {former}, {times}.{lateness}"
            )
        elif any(abs(share_of(a) - share_of(b)) > _SAME_SHARE for a, b in pairs):
            yield Change(job, "moved", f"It is shared anew between {places}, {times}.{lateness}")
        elif shift:
            kind = "later" if shift > 0 else "earlier"
            yield Change(
                job, kind, f"It runs {timeline.length(abs(shift))} {kind}, {times}.{lateness}"
            )
        elif handovers := [
            f"{b.worker} sets it up on {b.machine} instead of {a.worker}."
            for a, b in pairs
            if a.worker and b.worker and a.worker != b.worker
        ]:
            yield Change(job, "moved", " ".join(handovers))


def _by_job(tasks: Sequence[Task]) -> dict[str, list[Task]]:
    grouped = defaultdict(list)
    for task in sorted(tasks, key=lambda task: task.start):
        grouped[task.job].append(task)
    return dict(grouped)
