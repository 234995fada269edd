"""Plant rules that contradict each other, told in the planner's terms."""

import math
import warnings
from collections.abc import Callable, Iterator

import numpy as np

from deapsched._errors import Faults, listing, shown
from deapsched._model.doubts import Doubt, and_others
from deapsched._model.measures import completions
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import share_of
from deapsched._model.times import TOLERANCE, after, allowance, slack
from deapsched._model.values import Ints
from deapsched.problems._checks import Findings, Inspection

# In allowances for rounding.
_SHORTEST_SHIFT = 100


def open_stages(shop: Shop) -> list[list[int]]:
    """For each job, the stages that it neither skips nor has a fixed task at."""
    stages = shop._stages()
    stage_of = {shop.machines[m]: stage for stage, own in enumerate(stages) for m in own}
    done: dict[tuple[str, int], float] = {}
    for task in shop.fixed or ():
        place = task.job, stage_of[task.machine]
        done[place] = done.get(place, 0.0) + share_of(task)
    names = shop.stages or [""] * len(stages)
    return [
        [
            stage
            for stage, name in enumerate(names)
            if name not in skipped and done.get((job, stage), 0.0) < 1 - TOLERANCE / 2
        ]
        for job, skipped in zip(shop.jobs, shop.skip or [()] * len(shop.jobs))
    ]


def open_shares(shop: Shop) -> list[float]:
    """For each job of a splitting shop, the share that is not fixed."""
    left = dict.fromkeys(shop.jobs, 1.0)
    for task in shop.fixed or ():
        left[task.job] -= share_of(task)
    return [max(0.0, share) for share in left.values()]


def begun_jobs(shop: Shop) -> Ints:
    """On a line: those with fixed tasks, in the order of the line."""
    opening = [task for task in shop.fixed or () if task.machine == shop.machines[0]]
    number = {name: job for job, name in enumerate(shop.jobs)}
    opening.sort(key=lambda task: (round(task.start, 6), round(task.end, 6)))
    return np.array([number[task.job] for task in opening], np.int64)


def longest_runs(shop: Shop) -> list[float]:
    """For each machine, the longest run that its shifts will always find room for."""
    no_pause = shop.no_pause or [False] * len(shop.machines)
    longest = (shop._calendar(machine).longest for machine in range(len(no_pause)))
    return [own if is_whole or not own else math.inf for own, is_whole in zip(longest, no_pause)]


def require_possible(shop: Shop, conflicts: Callable[[Inspection], Findings]) -> None:
    """`conflicts` gives the family's rules that the fixed tasks break among themselves."""
    with Faults() as faults:
        for task in shop.fixed or ():
            if not (0 < share_of(task) <= 1 if shop.splits_jobs else share_of(task) == 1):
                wanted = "one above 0 and up to 1" if shop.splits_jobs else "none in this shop"
                faults.add(f"fixed: {shown(task.job)} has a share of {task.share}. Give {wanted}.")
        for finding in conflicts(Inspection(shop, shop.fixed)) if shop.fixed else ():
            faults.add(f"fixed: {finding} Correct these tasks, or remove one.")
        for fault in _too_short_for_rounding(shop):
            faults.add(fault)
        if "shifts" in shop._features and not faults:
            for fault in _without_room(shop):
                faults.add(fault)


def _too_short_for_rounding(shop: Shop) -> Iterator[str]:
    """Shifts that would be lost in the last digits of the times at which they are worked."""
    if not shop._features & {"shifts", "worker_shifts"}:
        return
    start = max(shop.now or 0.0, table_or(shop.release, 0, 1).max())
    start = max([start, *(task.end for task in shop.fixed or ())])
    work = shop.processing.min(axis=1).sum()
    for number, name in enumerate((*shop.machines, *shop.workers)):
        calendar = shop._calendars[number]
        end = start + (work / calendar.open_share if calendar.longest else 0.0)
        if 0 < calendar.longest < _SHORTEST_SHIFT * allowance(end):
            field = "shifts" if number < len(shop.machines) else "worker_shifts"
            yield (
                f"{field}: {shown(name)} works for only {calendar.longest:g} at a time, which is "
                f"too short to tell apart in times of up to {end:g}. Lengthen a shift, or count "
                "time from a later start."
            )


def _without_room(shop: Shop) -> Iterator[str]:
    stages, room = shop._stages(), np.array(longest_runs(shop))
    shares = open_shares(shop)
    for job, own in enumerate(open_stages(shop)):
        for stage in own:
            machines = [m for m in stages[stage] if shop.processing[job, m] < math.inf]
            times = shop.processing[job, machines]
            if not machines or any(t <= r + slack(t) for t, r in zip(times, room[machines])):
                continue
            fits, least = (
                room[machines] / times,
                0 if shop.min_share is None else shop.min_share[job],
            )
            is_split = shop.splits_jobs and fits[fits >= least].sum() >= shares[job] - 1e-12
            if is_split or (shop.splits_jobs and fits.max() >= shares[job] - 1e-12):
                continue
            name, best = shown(shop.jobs[job]), machines[int((room[machines] / times).argmax())]
            if room[best] == 0:
                names = listing(shop.machines[machine] for machine in machines)
                yield f"shifts: {name} can only run on {names}, and that has no shift. Add one."
            else:
                length = shop._timeline.length
                cut = "split the job"
                if shop.splits_jobs:
                    cut = "make it two orders, since a machine takes one lot of each"
                yield (
                    f"no_pause: {name} fits into no open stretch. It takes "
                    f"{length(shop.processing[job, best])} on {shown(shop.machines[best])}, which "
                    f"is open for {length(room[best])} at a time. Lengthen a shift, let the work "
                    f"pause, or {cut}."
                )


def unstaffed_machines(shop: Shop) -> list[int]:
    """Those that are open at times, but never together with one of their qualified workers."""
    if not shop.workers or not shop._features & {"shifts", "worker_shifts"}:
        return []
    factor = table_or(shop.setup_factor, 1, len(shop.workers), len(shop.machines))
    return [
        machine
        for machine, own in enumerate(np.isfinite(factor).T)
        if own.any()
        and factor[:, machine].all()
        and shop._calendar(machine).longest
        and not any(shop._calendar(machine, w).longest for w in np.flatnonzero(own).tolist())
    ]


def doubts(shop: Shop) -> Iterator[Doubt]:
    for machine in unstaffed_machines(shop):
        name = shop.machines[machine]
        yield Doubt(
            "worker_shifts",
            (name,),
            f"nobody who can set up {shown(name)} is ever there while it is open, so it can run "
            "only what needs no setup. Let its shifts overlap with a setter's.",
        )
    if shop.period is not None and shop.shifts is None and shop.worker_shifts is None:
        yield Doubt("period", (), "there is a period, but no shifts. Add them, or remove it.")


def warn_of_unheld_links(shop: Shop) -> None:
    """A fixed task is a fact, so it waits for no other job."""
    if not (shop.after and shop.fixed):
        return
    starts = {task.job: task.start for task in sorted(shop.fixed, key=lambda task: -task.start)}
    ends = completions(shop.fixed)
    ends |= {job: math.inf for job, left in zip(shop.jobs, open_stages(shop)) if left}
    links = [
        (job, other)
        for job, others in zip(shop.jobs, shop.after)
        for other in (others if job in starts else ())
        if after(ends.get(other, 0.0), starts[job])
    ]
    for job, other in links[:1]:
        warnings.warn(
            f"{job} comes after {other}, but it is fixed to start at "
            f"{shop._timeline.when(starts[job])}, and {other} may not have ended by then. Fixed "
            f"work waits for nothing. To keep the order, fix {other} before it, or leave {job} "
            f"free.{and_others(len(links))}",
            stacklevel=3,
        )
