"""What a parallel shop is, and what makes its plans valid."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from deapsched._errors import listing
from deapsched._model import doubts
from deapsched._model.fields import DATE_FIELDS
from deapsched._model.plan import Task
from deapsched._model.shop import Shop
from deapsched.problems._checks import Findings, Inspection, Span, clashes, setup_span


class ParallelShop(Shop):
    """Unrelated parallel machines: each job runs once, after a setup that may need a worker."""

    problem = "parallel"
    extra_fields = DATE_FIELDS | {"setup", "first_setup", "workers", "setup_factor", "worker_setup"}

    def _route(self) -> str:
        if len(self.machines) == 1:
            return "all jobs run on one machine, one after another"
        return f"each job runs on one of {listing(self.machines, 8)}"

    def _doubts(self) -> Iterator[doubts.Doubt]:
        yield from super()._doubts()
        yield from doubts.stand_ins_for_cannot(self, [range(len(self.machines))])
        if self.families is None:
            yield from doubts.unused_diagonal(self, "without families, no job follows itself")


def violations(shop: ParallelShop, tasks: Sequence[Task]) -> Findings:
    inspection = Inspection(shop, tasks)
    yield from inspection.visits(shop.machines, "")
    yield from inspection.times()
    yield from inspection.queues()
    duties: dict[str, list[Span]] = defaultdict(list)
    for task in tasks:
        if task.worker is not None:
            duty = f"the setup for {task.job} on {task.machine}"
            duties[task.worker].append((*setup_span(task), duty))
    for worker, spans in duties.items():
        yield from clashes(worker, spans)
