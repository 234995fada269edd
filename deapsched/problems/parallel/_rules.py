"""What a parallel shop is, and what makes its plans valid."""

from collections import defaultdict
from collections.abc import Sequence

from deapsched._model.fields import DATE_FIELDS
from deapsched._model.plan import Task
from deapsched._model.shop import Shop
from deapsched.problems._checks import Findings, Inspection, Span, clashes, setup_span


class ParallelShop(Shop):
    """Unrelated parallel machines: each job runs once, after a setup that may need a worker."""

    problem = "parallel"
    extra_fields = DATE_FIELDS | {"setup", "first_setup", "workers", "setup_factor", "worker_setup"}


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
