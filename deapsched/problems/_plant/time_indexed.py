"""A MILP on a grid of times, for small shops. Its bounds are strong, and it can state pauses.

Each machine is a flow through time. It is free with some family mounted, or prepared for one; a
setup leads from the first state to the second, and a run back.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby, product
from typing import Any, NamedTuple

from deapsched._model.calendars import merged, overlap
from deapsched._model.objectives import Objective, Outcome
from deapsched._model.task import Task
from deapsched.problems._bounds import coarsest_grain
from deapsched.problems._exact.formulation import Expression, TooLarge, chosen, total
from deapsched.problems._general.model import NONE
from deapsched.problems._plant.milp_parts import PlantFormulation
from deapsched.problems._setups import crew_for

_MOST_ARCS = 40_000


class _Arc(NamedTuple):
    """A run of an operation, or a setup by a worker for a column of the setup table. Times count
    in steps of the grid."""

    machine: int
    subject: int
    start: int
    end: int
    used: Expression
    worker: int = NONE
    length: float = 0.0


class TimeIndexedModel(PlantFormulation):
    def build(self) -> None:
        self.step, self.span = coarsest_grain(self.shop), cache(self._span)
        self.last = [self._steps(self.deadline(own)) for own in self.plant.operations]
        self._require_room()
        self.runs = [list(self._runs(number)) for number in range(len(self.last))]
        self.setups: list[_Arc] = []
        for runs in self.runs:
            self.require(total(run.used for run in runs) == 1)
        for machine in self.machines:
            self._flow(machine)
        self._workers()
        self._routes()
        setups = total(arc.length * arc.used for arc in self.setups) + self.plant.fixed_setups
        ends = [total(end * used for end, used in self._ends(job)) for job in self.jobs]
        self.minimise(ends, self._machine_ends(), setups)

    def _steps(self, time: float) -> int:
        return math.floor(time / self.step + 1e-6)

    def _require_room(self) -> None:
        plant, starts = self.plant, self.relaxed.start.clip(max=self.latest) / self.step
        modes = plant.operations["end_of_modes"] - plant.operations["first_mode"]
        setups = plant.setup.size * max(1, len(self.shop.workers))
        steps = max(self.last, default=0) - self._steps(plant.machines["ready"].min())
        if (self.last - starts).clip(min=0) @ modes + setups * steps > _MOST_ARCS:
            raise TooLarge

    def _span(self, machine: int, worker: int, start: int, time: float, pauses: bool) -> int | None:
        """The end of work that starts then; None if it cannot."""
        calendar = self.shop._calendar(machine, None if worker == NONE else worker)
        end, left = start, round(time / self.step)
        while left:
            is_open = calendar.is_open((end + 0.5) * self.step)
            if not (is_open or (pauses and end > start)) or end > max(self.last):
                return None
            end, left = end + 1, left - is_open
        duties = [(a, b) for who, a, b in self.plant.fixed_duties.tolist() if who == worker]
        stops = tuple(
            merged([*(self.shop.downtime[machine] if self.shop.downtime else ()), *duties])
        )
        is_hit = end > start and overlap(stops, (start + 0.1) * self.step, (end - 0.1) * self.step)
        return None if is_hit else end

    def _runs(self, number: int) -> Iterator[_Arc]:
        plant, own = self.plant, self.plant.operations[number]
        for machine in plant.modes[own.first_mode : own.end_of_modes].tolist():
            state, time = plant.machines[machine], float(plant.time[own.job, machine])
            if time == math.inf:  # It never opens.
                continue
            first = min(self.latest + self.step, max(self.relaxed.start[number], state.ready))
            stop = min(self.last[number], self._steps(min(own.latest_start, self.latest))) + 1
            for start in range(self._steps(first), stop):
                end = self.span(machine, NONE, start, time, bool(state.pauses))
                if end is not None and end <= self.last[number]:
                    used = self.binary("starts", own.job, machine, start)
                    yield _Arc(machine, number, start, end, used)

    def _flow(self, machine: int) -> None:
        plant, operations = self.plant, self.plant.operations
        runs = [a for own in self.runs for a in own if a.machine == machine and a.end > a.start]
        if not runs:
            return
        # What enters each state at each time, less what leaves it.
        gains: dict[tuple[str, int], dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
        state, stop = plant.machines[machine], max(run.start for run in runs)
        gains["free", state.row][first := self._steps(state.ready)].append(1)

        def batch(run: _Arc) -> tuple[int, int, int]:
            return run.start, run.end, operations[run.subject].family

        for (start, end, family), group in groupby(sorted(runs, key=batch), batch):
            members = list(group)
            own, used = operations[members[0].subject], total(run.used for run in members)
            if state.capacity > 1 and len(members) > 1:
                jobs, used = used, self.binary("batch", machine, family, start, end)
                self.require(jobs <= int(state.capacity) * used)
                self.require(jobs >= used)
                for run in members:
                    self.require(run.used <= used)
            gains["prepared", own.column][start].append(-used)
            gains["free", own.row][end].append(used)
        rows, columns = ([k for kind, k in gains if kind == own] for own in ("free", "prepared"))
        for row, column in product(rows, columns):
            base, since = float(plant.setup[machine, row, column]), min(gains["free", row])
            for (worker, time), start in product(
                crew_for(plant.factor, plant.worker_setup, NONE, machine, base),
                range(since, stop + 1),
            ):
                done = self.span(machine, worker, start, time, True)
                if done is not None and done <= max(gains["prepared", column]):
                    used = self.binary("sets_up", machine, row, column, worker + 1, start)
                    self.setups.append(_Arc(machine, column, start, done, used, worker, time))
                    gains["free", row][start].append(-used)
                    gains["prepared", column][done].append(used)
        for (kind, number), by_time in gains.items():
            waiting: Expression = 0
            for time in (time for time in sorted(by_time) if first <= time <= stop):
                left = self.variable(kind, machine, number, time, up=1)
                self.require(left <= waiting + total(by_time[time]))
                waiting = left

    def _workers(self) -> None:
        busy = defaultdict(list)
        for setup in (setup for setup in self.setups if setup.worker != NONE):
            for time in range(setup.start, setup.end):
                busy[setup.worker, time].append(setup.used)
        for duties in busy.values():
            self.require(total(duties) <= 1)

    def _routes(self) -> None:
        for own, runs in zip(self.plant.operations, self.runs):
            links = self.plant.links[own.first_predecessor : own.first_successor].tolist()
            for earlier in (self.runs[number] for number in {*links, own.previous} - {NONE}):
                for time in {run.start for run in runs}:
                    ended = total(run.used for run in earlier if run.end <= time)
                    self.require(total(run.used for run in runs if run.start <= time) <= ended)
            earlier = self.runs[own.previous] if own.max_wait < math.inf else []
            for time in {run.end for run in earlier}:
                latest = time + self._steps(own.max_wait)
                begun = total(run.used for run in runs if run.start <= latest)
                self.require(total(run.used for run in earlier if run.end <= time) <= begun)

    def _ends(self, job: int) -> list[tuple[float, Expression]]:
        """Each time at which the job may end, and whether it does."""
        first, stop = self.plant.first_operation[job : job + 2]
        if first == stop:
            return [(float(self.plant.fixed_end[job]), 1)]
        return [(run.end * self.step, run.used) for run in self.runs[stop - 1]]

    def _over_jobs(self, objective: Objective, ends: Sequence[Expression]) -> list[Expression]:
        """Pricing each possible end is far tighter than pricing their mean."""
        if objective.is_max:
            return super()._over_jobs(objective, ends)
        costs = (
            objective.of(Outcome([end], [], 0.0, [self.due[job]], [self.weight[job]])) * used
            for job in self.jobs
            for end, used in self._ends(job)
        )
        return [total(costs)]

    def _machine_ends(self) -> Iterator[Expression]:
        for machine in self.machines:
            last = self.variable("machine_end", machine)
            self.require(last >= float(self.plant.machines[machine].fixed_end))
            for runs in self.runs:
                here = (run for run in runs if run.machine == machine)
                self.require(last >= total(run.end * self.step * run.used for run in here))
            yield last

    def tasks(self) -> list[Task]:
        shop, step, tasks = self.shop, self.step, list(self.shop.fixed or ())
        setups = [setup for setup in self.setups if chosen(setup.used) and setup.end > setup.start]
        runs = [run for own in self.runs for run in own if chosen(run.used)]
        for run in sorted(runs, key=lambda run: run.start):
            fields: dict[str, Any] = {"start": run.start * step, "end": run.end * step}
            due = [own for own in setups if own.machine == run.machine and own.end <= run.start]
            for setup in due if run.end > run.start else ():
                setups = [own for own in setups if own is not setup]
                fields |= {"setup_start": setup.start * step, "setup_end": setup.end * step}
                fields["worker"] = None if setup.worker == NONE else shop.workers[setup.worker]
            job = shop.jobs[self.plant.operations[run.subject].job]
            tasks.append(Task(job=job, machine=shop.machines[run.machine], **fields))
        return tasks
