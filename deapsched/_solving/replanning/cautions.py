"""What a planner should know about a new plan as a whole."""

import math
from collections.abc import Iterator, Sequence

from deapsched._errors import listing
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import Task, setup_span
from deapsched._model.times import after


def past_its_end(shop: Shop, old: Sequence[Task]) -> Iterator[str]:
    """Where now is further behind the old plan than that is long, its date may be mistyped."""
    first, last = min(task.start for task in old), max(task.end for task in old)
    if after((shop.now or 0.0) - last, last - first):
        when = shop._timeline.when
        yield (
            f"now is {when(shop.now or 0.0)}, and the old plan ended at {when(last)}, so all of it "
            "is taken as done. If it is not, correct now."
        )


def absent_crew(shop: Shop, plan: Plan) -> Iterator[str]:
    """A line's machine keeps its worker, even where it must wait while another one is idle."""
    crew = {task.machine: task.worker for task in shop.fixed or () if task.worker}
    if not (shop._keeps_blocks and shop.absence):
        return
    factor = table_or(shop.setup_factor, 1, len(shop.workers), len(shop.machines))
    busy = {task.worker for task in plan.tasks}
    for machine, worker in crew.items():
        last = max(setup_span(t)[1] for t in plan.tasks if t.machine == machine and t.worker)
        absences = shop.absence[shop.workers.index(worker)]
        back = max((b for a, b in absences if a < last and b > (shop.now or 0.0)), default=None)
        able = zip(shop.workers, factor[:, shop.machines.index(machine)] < math.inf)
        spare = [name for name, is_able in able if is_able and name not in busy]
        if back is not None and spare:
            yield (
                f"{machine} keeps its worker {worker}, who is away until "
                f"{shop._timeline.when(back)}. To hand it to {listing(spare)}, remove {worker} "
                "from the workers."
            )
