"""What a hybrid flow shop is, and what makes its plans valid."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from deapsched._errors import Faults, InputError, listing, number, shown
from deapsched._model import doubts
from deapsched._model.fields import DATE_FIELDS
from deapsched._model.plan import Task
from deapsched._model.shop import Shop
from deapsched._model.times import after
from deapsched.problems._checks import Findings, Inspection, clashes, setup_span


class HybridFlowShop(Shop):
    """Stages of unrelated machines, with batches, limits on waiting, and downtime."""

    problem = "hybrid_flow"
    extra_fields = DATE_FIELDS | {"stages", "stage", "capacity", "max_wait", "downtime"}
    objectives = tuple(name for name in Shop.objectives if name != "total_setup_time")

    def _validate(self) -> None:
        if self.stages is None:
            raise InputError("a hybrid_flow shop needs stages, and a stage for each machine.")
        with Faults() as faults:
            for stage, machines in zip(self.stages, machines_by_stage(self)):
                if not machines:
                    faults.add(f"stage {shown(stage)} has no machine. Add one, or remove it.")
                    continue
                for job in np.flatnonzero(np.isinf(self.processing[:, machines]).all(axis=1)):
                    faults.add(
                        f"no machine of stage {shown(stage)} can run job {shown(self.jobs[job])}. "
                        "Give it a time on one, or 0 to skip the stage."
                    )
            _, leaders, kind = np.unique(self.family_index, return_index=True, return_inverse=True)
            for job, machine in np.argwhere(self.processing != self.processing[leaders[kind]]):
                faults.add(
                    f"jobs {shown(self.jobs[leaders[kind[job]]])} and {shown(self.jobs[job])} are "
                    f"of one family, but differ in time on {shown(self.machines[machine])}. "
                    "Give them equal times, or different families."
                )
            for name, room in zip(self.machines, () if self.capacity is None else self.capacity):
                if room < 1 or room % 1:
                    faults.add(
                        f"capacity[machine {shown(name)}] is {room:g}; give a whole number from 1."
                    )

    def _route(self) -> str:
        stages = (
            stage + (f" ({' or '.join(names)})" if names != [stage] else "")
            for stage, own in zip(self.stages or (), machines_by_stage(self))
            for names in [
                [self.machines[m] for m in own] if len(own) < 5 else [f"one of {len(own)}"]
            ]
        )
        return f"each job passes {listing(stages, 8)} in turn"

    def _doubts(self) -> Iterator[doubts.Doubt]:
        yield from super()._doubts()
        yield from doubts.stand_ins_for_cannot(self, machines_by_stage(self))
        if self.capacity is not None and self.capacity.max() > 1 and self.families is None:
            name = self.machines[int(self.capacity.argmax())]
            yield doubts.Doubt(
                "capacity",
                (name,),
                f"{shown(name)} holds several jobs, but batches need families: only jobs of one "
                "family run together. Give each job a family.",
            )
        yield from _too_long(self)


def machines_by_stage(shop: Shop) -> list[list[int]]:
    return [
        [m for m, own in enumerate(shop.stage or ()) if own == stage] for stage in shop.stages or ()
    ]


def _too_long(shop: HybridFlowShop) -> Iterator[doubts.Doubt]:
    """Jobs that must wait for the last downtime to pass, as when shifts are given as downtime."""
    stretches = np.array([_longest_stretch(own) for own in shop.downtime or ()])
    for machines in machines_by_stage(shop) if shop.downtime else ():
        jobs = np.flatnonzero((shop.processing[:, machines] > stretches[machines]).all(axis=1))
        for job in jobs[:1]:
            machine = machines[int(shop.processing[job, machines].argmin())]
            yield doubts.Doubt(
                "downtime",
                (shop.machines[machine],),
                f"{shown(shop.jobs[job])} takes {number(shop.processing[job, machine])} on "
                f"{shown(shop.machines[machine])}, and fits between no two downtimes; work does "
                "not pause, so it waits until after the last. Split it into shorter jobs, or leave "
                f"a longer gap.{doubts.and_others(len(jobs))}",
            )


def _longest_stretch(downtime: Sequence[tuple[float, float]]) -> float:
    longest = opens = 0.0
    for start, end in sorted(downtime):
        longest, opens = max(longest, start - opens), max(opens, end)
    return longest if len(downtime) > 1 else np.inf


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
