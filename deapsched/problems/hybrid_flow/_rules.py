"""What a hybrid flow shop is, and what makes its plans valid."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

import numpy as np

from deapsched._errors import Faults, InputError, listing, shown
from deapsched._model import doubts
from deapsched._model.arguments import Intervals, Labels, Row, Table, Tables, fields_among
from deapsched._model.fields import DATE_FIELDS
from deapsched._model.plant_fields import PLANT_FIELDS, UNEVEN_FAMILIES
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span
from deapsched._model.times import after
from deapsched.problems._checks import Findings, Inspection, lasts
from deapsched.problems._plant import validation

#: The rules that the family's own decoders, bounds and MILP know.
BASIC_FEATURES = frozenset({"horizon", "release", "capacity", "max_wait", "downtime"})


class HybridFlowShop(Shop):
    """Stages of unrelated machines, with batches, setups and limits on waiting.

    `Shop` explains the arguments.
    """

    problem = "hybrid_flow"
    extra_fields = DATE_FIELDS | PLANT_FIELDS | {
        "stages", "stage", "capacity", "max_wait", "setup", "first_setup", "workers",
        "setup_factor", "after", "skip",
    }  # fmt: skip
    _queues_empty_runs = False

    def __init__(
        self,
        processing: Table,
        *,
        name: str | None = None,
        objective: str | Sequence[str] | None = None,
        jobs: Labels | None = None,
        machines: Labels | None = None,
        stages: Labels | None = None,
        stage: Labels | None = None,
        families: Labels | None = None,
        family: Labels | None = None,
        setup: Tables | None = None,
        first_setup: Table | None = None,
        workers: Labels | None = None,
        setup_factor: Table | None = None,
        release: Row | None = None,
        due: Row | None = None,
        weight: Row | None = None,
        horizon: float | None = None,
        capacity: Row | None = None,
        max_wait: Row | None = None,
        downtime: Sequence[Intervals] | None = None,
        period: float | None = None,
        shifts: Sequence[Intervals | None] | None = None,
        worker_shifts: Sequence[Intervals | None] | None = None,
        holidays: Intervals | None = None,
        absence: Sequence[Intervals] | None = None,
        no_pause: Sequence[bool] | None = None,
        now: float | None = None,
        mounted: Sequence[str | None] | None = None,
        fixed: Sequence[Task | Mapping[str, Any]] | None = None,
        after: Sequence[Labels] | None = None,
        skip: Sequence[Labels] | None = None,
        start_date: date | str | None = None,
        unit: str | None = None,
        details: Mapping[str, Sequence[str | float | None]] | None = None,
        **others: None,
    ) -> None:
        super().__init__(**fields_among(locals()))

    def _validate(self) -> None:
        if self.stages is None:
            raise InputError("a hybrid_flow shop needs stages, and a stage for each machine.")
        with Faults() as faults:
            for stage, machines in zip(self.stages, machines_by_stage(self)):
                if not machines:
                    faults.add(f"stage {shown(stage)} has no machine. Add one, or remove it.")
                    continue
                for job in np.flatnonzero(np.isinf(self.processing[:, machines]).all(axis=1)):
                    if self.skip is None or stage not in self.skip[job]:
                        faults.add(
                            f"no machine of stage {shown(stage)} can run job "
                            f"{shown(self.jobs[job])}. Give it a time on one, or 0 to skip it."
                        )
            for name, skipped in zip(self.jobs, self.skip or ()):
                if len(skipped) == len(self.stages):
                    faults.add(
                        f"skip: {shown(name)} skips every stage. Leave it one, or remove it."
                    )
            for name, room in zip(self.machines, () if self.capacity is None else self.capacity):
                if room < 1 or room % 1:
                    faults.add(
                        f"capacity[machine {shown(name)}] is {room:g}; give a whole number from 1."
                    )
        validation.require_possible(self, _fixed_conflicts)

    def _stages(self) -> list[list[int]]:
        return machines_by_stage(self)

    @cached_property
    def _features(self) -> frozenset[str]:
        features = super()._features
        _, leaders, kind = np.unique(self.family_index, return_index=True, return_inverse=True)
        is_uneven = (self.processing != self.processing[leaders[kind]]).any()
        return features | {UNEVEN_FAMILIES} if is_uneven and "capacity" in features else features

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
        yield from validation.doubts(self)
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
            time = shop._timeline.length(shop.processing[job, machine])
            yield doubts.Doubt(
                "downtime",
                (shop.machines[machine],),
                f"{shown(shop.jobs[job])} takes {time} on "
                f"{shown(shop.machines[machine])}, and fits between no two downtimes; work does "
                "not pause, so it waits until after the last. If these are shifts, give them as "
                f"shifts; else split the job, or leave a longer gap.{doubts.and_others(len(jobs))}",
            )


def _longest_stretch(downtime: Sequence[tuple[float, float]]) -> float:
    longest = opens = 0.0
    for start, end in sorted(downtime):
        longest, opens = max(longest, start - opens), max(opens, end)
    return longest if len(downtime) > 1 else np.inf


def violations(shop: HybridFlowShop, tasks: Sequence[Task]) -> Findings:
    inspection = Inspection(shop, tasks)
    missing = list(_visits(inspection, is_partial=False))
    yield from missing
    yield from inspection.times()
    yield from _machines(inspection)
    if not missing:
        yield from _routes(inspection)


def _fixed_conflicts(inspection: Inspection) -> Findings:
    yield from list(_visits(inspection, is_partial=True)) or _routes(inspection)
    yield from _machines(inspection)


def _visits(inspection: Inspection, *, is_partial: bool) -> Findings:
    """A job runs once at each stage that it does not skip; in a partial plan, up to some stage."""
    shop = inspection.shop
    stage_of = dict(zip(shop.machines, shop.stage or ()))
    for job, skipped in zip(shop.jobs, shop.skip or [()] * len(shop.jobs)):
        counts = Counter(stage_of[task.machine] for task in inspection.of_job[job])
        left = len(counts)
        for stage in shop.stages or ():
            if stage in skipped and counts[stage]:
                yield f"{job} has a task at {stage}, which it skips."
            elif counts[stage] > 1:
                yield f"{job} runs {counts[stage]} times at {stage}, and must run once."
            elif not counts[stage] and stage not in skipped and (left or not is_partial):
                yield f"{job} is missing at {stage}."
            left -= counts[stage] > 0


def _machines(inspection: Inspection) -> Findings:
    shop, runs = inspection.shop, {}
    for machine, name in enumerate(shop.machines):
        batches: dict[tuple[float, float, int], list[Task]] = defaultdict(list)
        for task in inspection.on_machine[name]:
            if after(task.end, task.start):
                batches[_batch_key(batches, task, inspection.family(task))].append(task)
        room = 1 if shop.capacity is None else int(shop.capacity[machine])
        spans = []
        for batch in batches.values():
            start, end, jobs = batch[0].start, batch[0].end, " + ".join(t.job for t in batch)
            spans.append((start, end, jobs))
            if len(batch) > room:
                yield (
                    f"{name} runs {jobs} together at {inspection.when(start)}, but holds "
                    f"only {room}."
                )
        overlaps = list(inspection.clashes(name, spans))
        yield from overlaps
        leaders = [max(batch, key=_setup_rank) for batch in batches.values()]
        runs[name], leading = [] if overlaps else leaders, set(map(id, leaders))
        for task in inspection.on_machine[name]:
            if id(task) not in leading and after(*reversed(setup_span(task))):
                yield (
                    f"{task.job} on {name} has a setup at "
                    f"{inspection.when(setup_span(task)[0])} that it "
                    "does not need: a batch has one, and a run of no length has none."
                )
    yield from inspection.queues(runs)
    yield from inspection.workers()


def _batch_key(
    batches: dict[tuple[float, float, int], list[Task]], task: Task, family: int
) -> tuple[float, float, int]:
    """That of the latest batch, if the task differs from it by rounding at most."""
    for start, end, own in islice(reversed(batches), 1):
        if own == family and lasts(start, task.start, 0) and lasts(end, task.end, 0):
            return start, end, own
    return task.start, task.end, family


def _setup_rank(task: Task) -> tuple[float, bool]:
    """A worker may take no time, and still tells which task of a batch has its setup."""
    start, end = setup_span(task)
    return end - start, task.worker is not None


def _routes(inspection: Inspection) -> Findings:
    shop = inspection.shop
    stage = {
        shop.machines[m]: s for s, machines in enumerate(machines_by_stage(shop)) for m in machines
    }
    for job, tasks in inspection.of_job.items():
        for left, entered in pairwise(sorted(tasks, key=lambda t: stage[t.machine])):
            if after(left.end, entered.start):
                yield (
                    f"{job} starts on {entered.machine} at "
                    f"{inspection.when(entered.start)}, before it "
                    f"leaves {left.machine} at {inspection.when(left.end)}."
                )
            if shop.max_wait is None or inspection.is_fixed(entered):
                continue
            if inspection.passes(
                entered.start, left.end + (limit := shop.max_wait[stage[left.machine]])
            ):
                yield (
                    f"{job} waits {inspection.length(entered.start - left.end)} between "
                    f"{left.machine} and "
                    f"{entered.machine}, and may wait {inspection.length(limit)}. It starts there "
                    f"at {inspection.when(entered.start)}."
                )
