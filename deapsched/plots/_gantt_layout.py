"""Where each bar of a Gantt chart goes. Nothing here draws."""

from collections import defaultdict
from typing import Literal, NamedTuple

from deapsched._model.measures import late_jobs
from deapsched._model.plan import Plan, Task
from deapsched._model.shop import Shop

_HEIGHT = 0.72
_SECTION_GAP = 0.5


class Bar(NamedTuple):
    kind: Literal["run", "setup", "downtime"]
    start: float
    end: float
    middle: float
    height: float = _HEIGHT
    label: str = ""
    #: The job's family, or its own number without families.
    shade: int = 0
    late: bool = False


class Layout:
    """Rows from the top: machines, stage by stage, and then the people."""

    def __init__(self, shop: Shop, plan: Plan) -> None:
        self.shop = shop
        self.rows: list[tuple[float, str]] = []
        self.dividers: list[float] = []
        self.bars: list[Bar] = []
        self._shade = dict(zip(shop.jobs, shop.family_index.tolist()))
        self._late = late_jobs(shop, plan.tasks)
        machine_row = self._machine_rows()
        people = shop.workers or tuple(dict.fromkeys(shop.operator or ()))
        person_row = dict(zip(people, self._section(list(people))))
        operator = dict(zip(shop.machines, shop.operator or ()))
        for machine, spans in zip(shop.machines, shop.downtime or ()):
            self.bars += [Bar("downtime", a, b, machine_row[machine], 0.92) for a, b in spans]
        batches: dict[tuple[str, float, float], list[Task]] = defaultdict(list)
        for task in plan.tasks:
            batches[task.machine, task.start, task.end].append(task)
            self._add_setup(task, machine_row[task.machine], "")
            if task.worker is not None:
                self._add_setup(task, person_row[task.worker], task.machine)
            if operator:
                self._add_setup(task, person_row[operator[task.machine]], "")
                self._add_batch([task], person_row[operator[task.machine]], task.machine)
        for (machine, _, _), batch in batches.items():
            self._add_batch(batch, machine_row[machine])

    def _machine_rows(self) -> dict[str, float]:
        shop = self.shop
        if shop.stages is None or shop.stage is None:
            return dict(zip(shop.machines, self._section(list(shop.machines))))
        rows: dict[str, float] = {}
        for stage in shop.stages:
            machines = [m for m, own in zip(shop.machines, shop.stage) if own == stage]
            rows.update(zip(machines, self._section([f"{stage} · {m}" for m in machines])))
        return rows

    def _section(self, labels: list[str]) -> list[float]:
        top = self.rows[-1][0] + 1 + _SECTION_GAP if self.rows else 0.0
        if self.rows and labels:
            self.dividers.append(top - (1 + _SECTION_GAP) / 2)
        self.rows += [(top + i, label) for i, label in enumerate(labels)]
        return [top + i for i in range(len(labels))]

    def _add_setup(self, task: Task, row: float, label: str) -> None:
        start, end = task.setup_start, task.setup_end
        if start is not None and end is not None and end > start:
            self.bars.append(Bar("setup", start, end, row, _HEIGHT * 0.7, label))

    def _add_batch(self, batch: list[Task], row: float, label: str | None = None) -> None:
        """The jobs of a batch are stacked within the row."""
        height = _HEIGHT / len(batch)
        for lane, task in enumerate(batch):
            split = task.share is not None and task.share < 1 - 1e-9
            text = label or (f"{task.job} {task.share:.0%}" if split else task.job)
            middle = row - _HEIGHT / 2 + height * (lane + 0.5)
            shade, late = self._shade[task.job], task.job in self._late
            self.bars.append(Bar("run", task.start, task.end, middle, height, text, shade, late))
