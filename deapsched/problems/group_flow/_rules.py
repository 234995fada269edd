"""What a group flow shop is, and what makes its plans valid."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from deapsched._errors import Faults, listing, shown
from deapsched._model import doubts
from deapsched._model.arguments import Intervals, Labels, Row, Table, Tables, fields_among
from deapsched._model.fields import DATE_FIELDS
from deapsched._model.plant_fields import PLANT_FIELDS
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span
from deapsched._model.times import after
from deapsched.problems._checks import Findings, Inspection
from deapsched.problems._plant import validation
from deapsched.problems.group_flow._crew import require_full_crew

#: The rules that the family's own bounds and MILP know.
BASIC_FEATURES = frozenset(
    {"horizon", "release", "setup", "first_setup", "workers", "setup_factor"}
)


class GroupFlowShop(Shop):
    """A flow line that runs each family in one block, with one setup worker for each machine.

    Without families, setups and workers it is the classic permutation flow shop.

    `Shop` explains the arguments.
    """

    problem = "group_flow"
    extra_fields = DATE_FIELDS | PLANT_FIELDS | {"setup", "first_setup", "workers", "setup_factor"}
    _keeps_blocks = True

    def __init__(
        self,
        processing: Table,
        *,
        name: str | None = None,
        objective: str | Sequence[str] | None = None,
        jobs: Labels | None = None,
        machines: Labels | None = None,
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
        start_date: date | str | None = None,
        unit: str | None = None,
        details: Mapping[str, Sequence[str | float | None]] | None = None,
        **others: None,
    ) -> None:
        super().__init__(**fields_among(locals()))

    def _validate(self) -> None:
        with Faults() as faults:
            for job, machine in np.argwhere(np.isinf(self.processing)):
                faults.add(
                    f"job {shown(self.jobs[job])} has no time on {shown(self.machines[machine])}, "
                    "but in a group_flow shop every job visits every machine. Give a time; or let "
                    "it skip the machine, with --problem hybrid_flow."
                )
            with faults.collecting():
                validation.require_possible(self, _fixed_conflicts)
                _require_open_blocks(self)
            require_full_crew(self)

    def _stages(self) -> list[list[int]]:
        return [[machine] for machine in range(len(self.machines))]

    def _route(self) -> str:
        blocks = ", and each family in one block" if self.families else ""
        route = listing(self.machines, 8)
        return f"each job passes {route} in turn, in the same order on every machine{blocks}"

    def _doubts(self) -> Iterator[doubts.Doubt]:
        yield from super()._doubts()
        yield from validation.doubts(self)
        yield from doubts.unused_diagonal(self, "a setup runs only before a family's block")
        zeros = np.argwhere(self.processing == 0)
        for job, machine in zeros[:1]:
            names = self.jobs[job], self.machines[machine]
            yield doubts.Doubt(
                "processing",
                names,
                f"{shown(names[0])} takes 0 on {shown(names[1])}, but still queues there behind "
                "other jobs. In a hybrid_flow shop a job skips a stage with a time of 0: give "
                f"--problem hybrid_flow.{doubts.and_others(len(zeros))}",
            )


def violations(shop: GroupFlowShop, tasks: Sequence[Task]) -> Findings:
    inspection = Inspection(shop, tasks)
    missing = [f for m in shop.machines for f in inspection.visits([m], f" on {m}")]
    yield from missing
    yield from inspection.times()
    yield from inspection.queues()
    yield from _crew(inspection)
    if not missing:
        yield from _line(inspection)


def _fixed_conflicts(inspection: Inspection) -> Findings:
    shop = inspection.shop
    queues = [[task.job for task in inspection.on_machine[name]] for name in shop.machines]
    gaps = [
        f"{job} is fixed on {name}, but not once on each machine up to there."
        for name, upstream, own in zip(shop.machines, [queues[0], *queues], queues)
        for job, count in Counter(own).items()
        if count > 1 or job not in upstream
    ]
    yield from gaps or _line(inspection)
    yield from inspection.queues()
    yield from _crew(inspection)


def _require_open_blocks(shop: Shop) -> None:
    begun = validation.begun_jobs(shop).tolist()
    families = shop.family_index.tolist()
    ended = {
        families[one]: other for one, other in pairwise(begun) if families[one] != families[other]
    }
    with Faults() as faults:
        for job in sorted(set(range(len(families))) - set(begun)):
            if families[job] in ended:
                family = shown((shop.families or shop.jobs)[families[job]])
                faults.add(
                    f"fixed: {shown(shop.jobs[job])} is still to run, but a group_flow shop runs "
                    f"each family in one block, and that of {family} ended when "
                    f"{shown(shop.jobs[ended[families[job]]])} began. Give it a family of its "
                    f"own; or, once the other jobs of {family} are done, remove them."
                )


def _line(inspection: Inspection) -> Findings:
    shop = inspection.shop
    queues = [inspection.on_machine[machine] for machine in shop.machines]
    for upstream, downstream in pairwise(queues):
        arrival = {task.job: task for task in upstream}
        for a, b in zip(upstream, downstream):
            if a.job != b.job:
                yield (
                    f"{b.machine} runs {b.job} where {a.machine} runs {a.job}, out of order, at "
                    f"{inspection.when(b.start)}."
                )
                break
        for task in downstream:
            source = arrival[task.job]
            if after(source.end, task.start):
                yield (
                    f"{task.job} starts on {task.machine} at {inspection.when(task.start)}, "
                    "before it "
                    f"leaves {source.machine} at {inspection.when(source.end)}."
                )
    blocks = defaultdict(list)
    for family, block in groupby(queues[0], inspection.family):
        blocks[family].append(next(block))
    for family, firsts in blocks.items():
        if len(firsts) > 1:
            yield (
                f"The family {(shop.families or shop.jobs)[family]} is split into {len(firsts)} "
                f"blocks. The second begins with {_place(inspection, firsts[1])}."
            )


def _place(inspection: Inspection, task: Task) -> str:
    return f"{task.job} on {task.machine} at {inspection.when(setup_span(task)[0])}"


def _crew(inspection: Inspection) -> Findings:
    first_on: dict[str, dict[str, Task]] = defaultdict(dict)
    first_of: dict[str, dict[str, Task]] = defaultdict(dict)
    for task in sorted(inspection.tasks, key=lambda task: task.start):
        if task.worker is not None:
            first_on[task.machine].setdefault(task.worker, task)
            first_of[task.worker].setdefault(task.machine, task)
    for firsts, fault in (
        (first_on, "{} has the workers {}, but must keep one."),
        (first_of, "{} works on {}, but must keep to one."),
    ):
        for name, own in firsts.items():
            if len(own) > 1:
                change = _place(inspection, list(own.values())[1])
                names = " and ".join(sorted(own))
                yield f"{fault.format(name, names)} The change comes with {change}."
