"""What a splitting shop is, and what makes its plans valid."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from deapsched._errors import InputError, listing, number, shown
from deapsched._model import doubts
from deapsched._model.arguments import Intervals, Labels, Row, Table, Tables, fields_among
from deapsched._model.fields import DATE_FIELDS
from deapsched._model.plant_fields import PLANT_FIELDS
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span, share_of
from deapsched._model.times import TOLERANCE
from deapsched.problems._checks import Findings, Inspection, Span
from deapsched.problems._plant import validation

#: The rules that the family's own bounds and MILP know.
BASIC_FEATURES = frozenset({"horizon", "setup", "first_setup", "operator"})
# Fixed work without a share that has less of its job's time than this is probably a part of it.
_SHORTEST_WHOLE_JOB = 0.75


class SplittingShop(Shop):
    """Jobs cut into lots on parallel machines, whose operators attend one machine at a time.

    `Shop` explains the arguments.
    """

    problem = "splitting"
    extra_fields = (
        DATE_FIELDS
        | (PLANT_FIELDS - {"worker_shifts", "absence"})
        | {"setup", "first_setup", "operator", "min_share"}
    )
    splits_jobs = True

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
        operator: Labels | None = None,
        release: Row | None = None,
        due: Row | None = None,
        weight: Row | None = None,
        horizon: float | None = None,
        downtime: Sequence[Intervals] | None = None,
        period: float | None = None,
        shifts: Sequence[Intervals | None] | None = None,
        holidays: Intervals | None = None,
        no_pause: Sequence[bool] | None = None,
        now: float | None = None,
        mounted: Sequence[str | None] | None = None,
        fixed: Sequence[Task | Mapping[str, Any]] | None = None,
        min_share: Row | None = None,
        start_date: date | str | None = None,
        unit: str | None = None,
        details: Mapping[str, Sequence[str | float | None]] | None = None,
        **others: None,
    ) -> None:
        super().__init__(**fields_among(locals()))

    def _validate(self) -> None:
        for job, least in zip(self.jobs, () if self.min_share is None else self.min_share):
            if least > 1:
                raise InputError(
                    f"min_share[job {shown(job)}] is {number(least)}; give a share from 0 to 1."
                )
        validation.require_possible(self, _fixed_conflicts)

    def _route(self) -> str:
        return f"each job is split into lots, which run on any of {listing(self.machines, 8)}"

    def _doubts(self) -> Iterator[doubts.Doubt]:
        yield from super()._doubts()
        yield from validation.doubts(self)
        yield from _short_whole_jobs(self)
        yield from _operator_lists(self)
        yield from doubts.stand_ins_for_cannot(self, [range(len(self.machines))])
        if self.families is None:
            yield from doubts.unused_diagonal(self, "without families, no job follows itself")


def _short_whole_jobs(shop: Shop) -> Iterator[doubts.Doubt]:
    for task in (task for task in shop.fixed or () if task.share is None):
        needed = shop.processing[shop.jobs.index(task.job), shop.machines.index(task.machine)]
        if (length := task.end - task.start) < _SHORTEST_WHOLE_JOB * needed < math.inf:
            yield doubts.Doubt(
                "fixed",
                (),
                f"{shown(task.job)} has no share on {shown(task.machine)}, so all of it counts as "
                f"made, although its time there is enough for {length / needed:.0%}. Give its "
                "share; 1 if it is all made.",
            )


def _operator_lists(shop: Shop) -> Iterator[doubts.Doubt]:
    names = dict.fromkeys(shop.operator or ())
    for name in names:
        parts = re.split(r"\s*[,;/&+]\s*|\s+and\s+", name)
        if len(parts) > 1 and (others := [part for part in parts if part in names]):
            yield doubts.Doubt(
                "operator",
                (),
                f"{shown(name)} was read as one person, who is not {shown(others[0])}. A machine "
                "has one operator; name just that one.",
            )


def violations(shop: SplittingShop, tasks: Sequence[Task]) -> Findings:
    inspection = Inspection(shop, tasks)
    for job in shop.jobs:
        lots = inspection.of_job[job]
        shares = list(map(share_of, lots))
        if not lots:
            yield f"{job} is missing."
        elif abs(sum(shares) - 1) > TOLERANCE:
            yield f"The shares of {job} add up to {number(sum(shares))}, not 1."
        if min(shares, default=1) <= 0:
            yield f"{job} has an empty lot."
        free = [lot for lot in lots if not inspection.is_fixed(lot)]
        least = 0.0 if shop.min_share is None else shop.min_share[inspection.job[job]]
        for lot in free if len(free) > 1 else ():
            if share_of(lot) < least - TOLERANCE:
                yield (
                    f"The lot of {job} on {lot.machine} at {inspection.when(lot.start)} has "
                    "a share of "
                    f"{number(share_of(lot))}, and the smallest allowed is {number(least)}."
                )
        for machine, count in Counter(lot.machine for lot in free).items():
            if count > 1:
                yield f"{job} has {count} lots on {machine}, and may have one."
    yield from inspection.times()
    yield from _conflicts(inspection)


def _fixed_conflicts(inspection: Inspection) -> Findings:
    for job, lots in inspection.of_job.items():
        if (made := sum(map(share_of, lots))) > 1 + TOLERANCE:
            yield f"The shares of {job} add up to {number(made)}, which is above 1."
    yield from _conflicts(inspection)


def _conflicts(inspection: Inspection) -> Findings:
    shop = inspection.shop
    yield from inspection.queues()
    operator = dict(zip(shop.machines, shop.operator or ()))
    duties: dict[str, list[Span]] = defaultdict(list)
    for task in inspection.tasks if operator else ():
        what = f"{task.job} on {task.machine}"
        duties[operator[task.machine]] += [
            (*setup_span(task), f"the setup for {what}"),
            (task.start, task.end, what),
        ]
    for name, spans in duties.items():
        yield from inspection.clashes(name, spans)
