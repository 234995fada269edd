"""What a hybrid flow shop is, and what makes its plans valid."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from deapsched._errors import InputError, number, shown
from deapsched._model.fields import DATE_FIELDS
from deapsched._model.plan import Task
from deapsched._model.shop import Shop
from deapsched.problems._checks import Findings, Inspection, after, clashes, setup_span


class HybridFlowShop(Shop):
    """Stages of unrelated machines, with batches, limits on waiting, and downtime."""

    problem = "hybrid_flow"
    extra_fields = DATE_FIELDS | {"stages", "stage", "capacity", "max_wait", "downtime"}
    objectives = tuple(name for name in Shop.objectives if name != "total_setup_time")

    def _validate(self) -> None:
        if self.stages is None:
            raise InputError("a hybrid_flow shop needs stages, and a stage for each machine.")
        for stage, machines in zip(self.stages, machines_by_stage(self)):
            if not machines:
                raise InputError(f"stage {shown(stage)} has no machine. Add one, or remove it.")
            for job in np.flatnonzero(np.isinf(self.processing[:, machines]).all(axis=1)):
                raise InputError(
                    f"no machine of stage {shown(stage)} can run job {shown(self.jobs[job])}. "
                    "Give it a time on one; 0 is allowed."
                )
        _, leaders, kind = np.unique(self.family_index, return_index=True, return_inverse=True)
        for job, machine in np.argwhere(self.processing != self.processing[leaders[kind]]):
            raise InputError(
                f"jobs {shown(self.jobs[leaders[kind[job]]])} and {shown(self.jobs[job])} are of "
                f"one family, but differ in time on {shown(self.machines[machine])}. "
                "Give them equal times, or different families."
            )
        for name, room in zip(self.machines, () if self.capacity is None else self.capacity):
            if room < 1 or room % 1:
                raise InputError(
                    f"capacity[machine {shown(name)}] is {room:g}; give a whole number from 1."
                )


def machines_by_stage(shop: Shop) -> list[list[int]]:
    return [
        [m for m, own in enumerate(shop.stage or ()) if own == stage] for stage in shop.stages or ()
    ]


def violations(shop: HybridFlowShop, tasks: Sequence[Task]) -> Findings:
    inspection = Inspection(shop, tasks)
    missing = [
        finding
        for stage, machines in zip(shop.stages or (), machines_by_stage(shop))
        for finding in inspection.visits([shop.machines[m] for m in machines], f" at {stage}")
    ]
    yield from missing
    yield from inspection.times()
    for task in tasks:
        if after(*reversed(setup_span(task))):
            yield f"{task.job} on {task.machine} has a setup, but this shop has none."
    for machine in range(len(shop.machines)):
        yield from _machine(inspection, machine)
    if not missing:
        yield from _routes(inspection)


def _machine(inspection: Inspection, machine: int) -> Findings:
    shop, name = inspection.shop, inspection.shop.machines[machine]
    batches: dict[tuple[float, int], list[Task]] = defaultdict(list)
    for task in inspection.on_machine[name]:
        if after(task.end, task.start):
            batches[round(task.start, 6), inspection.family(task)].append(task)
    room = 1 if shop.capacity is None else int(shop.capacity[machine])
    spans = []
    for batch in batches.values():
        start, end, jobs = batch[0].start, batch[0].end, " + ".join(task.job for task in batch)
        spans.append((start, end, jobs))
        if len(batch) > room:
            yield f"{name} runs {jobs} together at {number(start)}, but holds only {room}."
        for down, up in shop.downtime[machine] if shop.downtime else ():
            if after(end, down) and after(up, start):
                yield f"{name} runs {jobs} in its downtime from {number(down)} to {number(up)}."
    yield from clashes(name, spans)


def _routes(inspection: Inspection) -> Findings:
    shop = inspection.shop
    stage = {
        shop.machines[m]: s for s, machines in enumerate(machines_by_stage(shop)) for m in machines
    }
    for job, tasks in inspection.of_job.items():
        for s, (left, entered) in enumerate(
            pairwise(sorted(tasks, key=lambda t: stage[t.machine]))
        ):
            if after(left.end, entered.start):
                yield (
                    f"{job} starts on {entered.machine} at {number(entered.start)}, before it "
                    f"leaves {left.machine} at {number(left.end)}."
                )
            if shop.max_wait is not None and after(entered.start, left.end + shop.max_wait[s]):
                yield (
                    f"{job} waits {number(entered.start - left.end)} between {left.machine} and "
                    f"{entered.machine}, and may wait {number(shop.max_wait[s])}."
                )
