"""What a splitting shop is, and what makes its plans valid."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from deapsched._errors import InputError, listing, number
from deapsched._model import doubts
from deapsched._model.plan import Task
from deapsched._model.shop import Shop
from deapsched._model.times import TOLERANCE
from deapsched.problems._checks import Findings, Inspection, Span, clashes, setup_span


class SplittingShop(Shop):
    """Jobs cut into lots on parallel machines, whose operators attend one machine at a time."""

    problem = "splitting"
    extra_fields = frozenset({"setup", "first_setup", "operator"})
    objectives = ("makespan", "total_machine_time", "total_setup_time")
    splits_jobs = True

    def _validate(self) -> None:
        if self.operator is None:
            raise InputError("a splitting shop needs operator: a name for each machine. Add it.")

    def _route(self) -> str:
        return f"each job is split into lots, which run on any of {listing(self.machines, 8)}"

    def _doubts(self) -> Iterator[doubts.Doubt]:
        yield from super()._doubts()
        yield from doubts.stand_ins_for_cannot(self, [range(len(self.machines))])
        if self.families is None:
            yield from doubts.unused_diagonal(self, "without families, no job follows itself")


def violations(shop: SplittingShop, tasks: Sequence[Task]) -> Findings:
    inspection = Inspection(shop, tasks)
    for job in shop.jobs:
        lots = inspection.of_job[job]
        shares = [1.0 if lot.share is None else lot.share for lot in lots]
        if not lots:
            yield f"{job} is missing."
        elif abs(sum(shares) - 1) > TOLERANCE:
            yield f"The shares of {job} add up to {number(sum(shares))}, not 1."
        if min(shares, default=1) <= 0:
            yield f"{job} has an empty lot."
        for machine, count in Counter(lot.machine for lot in lots).items():
            if count > 1:
                yield f"{job} has {count} lots on {machine}, and may have one."
    yield from inspection.times()
    yield from inspection.queues()
    operator = dict(zip(shop.machines, shop.operator or ()))
    duties: dict[str, list[Span]] = defaultdict(list)
    for task in tasks:
        what = f"{task.job} on {task.machine}"
        duties[operator[task.machine]] += [
            (*setup_span(task), f"the setup for {what}"),
            (task.start, task.end, what),
        ]
    for name, spans in duties.items():
        yield from clashes(name, spans)
