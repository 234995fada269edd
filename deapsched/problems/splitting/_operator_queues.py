"""An operator's machines as one, which is as quick as the best of them.

Only one of them works at a time, so this is near enough for a start. It forgets their downtime, and
that each keeps its own family mounted.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from deapsched._errors import InputError
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched.problems._genes import by_start, numbering


class OperatorQueues:
    def __init__(self, whole: Shop, operator: Sequence[str]) -> None:
        """`whole` is a parallel shop. A merged machine has the name of its operator's first."""
        self._whole = whole
        groups = [
            [m for m, own in enumerate(operator) if own == name] for name in dict.fromkeys(operator)
        ]
        self._groups = {whole.machines[group[0]]: group for group in groups}

    def merged(self) -> Shop | None:
        """None if an operator's machines differ in their shifts, which would make it too rough."""
        whole, groups = self._whole, list(self._groups.values())
        if any(len({whole._calendar(machine) for machine in own}) > 1 for own in groups):
            return None
        name = {whole.machines[m]: first for first, own in self._groups.items() for m in own}
        fields = {
            "machines": list(self._groups),
            "processing": np.array([whole.processing[:, own].min(axis=1) for own in groups]).T,
            "fixed": [
                replace(task, machine=name[task.machine], setup_start=None, setup_end=None)
                for task in whole.fixed or ()
            ]
            or None,
        }
        combine = {
            "setup": lambda tables: np.min(tables, axis=0),
            "first_setup": lambda tables: np.min(tables, axis=0),
            "no_pause": all,
            "shifts": lambda lists: lists[0],
            "mounted": lambda families: families[0],
            "downtime": lambda lists: lists[0] if len(lists) == 1 else (),
        }
        for field, of_group in combine.items():
            if (values := getattr(whole, field)) is not None:
                fields[field] = [of_group([values[m] for m in own]) for own in groups]
        try:
            return whole.replace(**fields)
        except InputError:  # Fixed work of no length may lie within another machine's.
            return None

    def on_machines(self, tasks: Sequence[Task]) -> list[Task]:
        """Successive jobs of a family go to the machine that is quickest for all, if one can."""
        whole, job, placed = self._whole, numbering(self._whole.jobs), []
        for name, machines in self._groups.items():
            queue = by_start(task for task in tasks if task.machine == name)
            for _, own in groupby(queue, lambda task: whole.family_index[job[task.job]]):
                block = list(own)
                times = whole.processing[[job[task.job] for task in block]][:, machines]
                if np.isfinite(total := times.sum(axis=0)).any():
                    times[:] = total
                chosen = (whole.machines[machines[place]] for place in times.argmin(axis=1))
                placed += [replace(task, machine=machine) for task, machine in zip(block, chosen)]
        return placed

    def on_merged(self, task: Task) -> Task:
        machine = self._whole.machines.index(task.machine)
        return replace(task, machine=next(k for k, own in self._groups.items() if machine in own))
