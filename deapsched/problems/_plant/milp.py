"""The MILP of any built-in shop with plant rules, but for pauses.

Each machine has a path of changeovers between its runs, and a changeover names its worker. All else
that cannot overlap is a choice of which comes first.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from typing import Any, NamedTuple

from deapsched._model.task import Task, setup_span
from deapsched._model.times import slack
from deapsched.problems._exact.formulation import Expression, chosen, solved, total
from deapsched.problems._general.model import NONE
from deapsched.problems._plant import line_rows
from deapsched.problems._plant.milp_parts import Interval, PlantFormulation, Run, Step
from deapsched.problems._setups import crew_for

_SMALLEST_SHARE = 1e-9


class _Use(NamedTuple):
    """A tool's stay with one job."""

    job: int
    interval: Interval


class PlantModel(PlantFormulation):
    def build(self) -> None:
        self.runs = list(self._runs())
        self.of_operation: dict[int, list[Run]] = defaultdict(list)
        for run in self.runs:
            self.of_operation[run.number].append(run)
        self.steps = [step for machine in self.machines for step in self._steps(machine)]
        for step in self.steps:
            step.run.steps.append(step)
        self._choices()
        self._times()
        self._routes()
        self._downtime()
        self._people()
        self._tools()
        if self.shop._keeps_blocks:
            line_rows.require_one_order(self, self.plant, self.steps)
        setups = total(step.setup * step.used for step in self.steps) + self.plant.fixed_setups
        ends = [self._job_end(job) for job in self.jobs]
        self._loads()
        self.minimise(ends, self._machine_ends(), setups)

    def _runs(self) -> Iterator[Run]:
        """One for each operation; or, if jobs are split, for each lot that could be."""
        plant = self.plant
        for number, own in enumerate(plant.operations):
            modes = plant.modes[own.first_mode : own.end_of_modes].tolist()
            deadline, head = (
                self.deadline(own),
                min(self.latest, float(self.relaxed.start[number])),
            )
            for machines in [[m] for m in modes] if self.shop.splits_jobs else [modes]:
                names = own.job, machines[0] if self.shop.splits_jobs else own.stage
                # A lot that is not made must not be held to its job's dates.
                low, up = (
                    (0.0, self.latest) if self.shop.splits_jobs else (head, max(head, deadline))
                )
                setup_start, start, end = [
                    self.variable(kind, *names, low=floor, up=up)
                    for kind, floor in (("setup_start", 0), ("start", low), ("end", low))
                ]
                share = self.variable("share", *names, up=1) if self.shop.splits_jobs else None
                placed = {m: self.binary("placed", own.job, m) for m in machines}
                self.require(end <= deadline)
                yield Run(number, own, setup_start, start, end, share, placed, low, up, [], [])

    def _occupies(self, run: Run, machine: int) -> bool:
        has_length = self.plant.time[run.own.job, machine] > 0 or self.plant.queues_empty_runs
        return machine in run.placed and bool(has_length)

    def _length(self, run: Run, machine: int) -> float:
        """The least."""
        return 0.0 if self.shop.splits_jobs else float(self.plant.time[run.own.job, machine])

    def _steps(self, machine: int) -> Iterator[Step]:
        plant, state = self.plant, self.plant.machines[machine]
        runs = [run for run in self.runs if self._occupies(run, machine)]
        for previous, run in product([None, *runs], runs):
            if previous is run:
                continue
            origin = state if previous is None else previous.own
            ready = float(state.ready)
            if previous is not None:
                ready = max(ready, previous.low) + self._length(previous, machine)
            base, first = plant.setup[machine, [origin.row, -1], run.own.column].tolist()
            may_return = origin.tool == run.own.tool != NONE and first > base
            for is_remount in (False, True)[: 1 + may_return]:
                for worker, setup in crew_for(
                    plant.factor,
                    plant.worker_setup,
                    run.own.job,
                    machine,
                    first if is_remount else base,
                ):
                    end = max(ready + setup, run.low) + self._length(run, machine)
                    if end <= run.up + slack(run.up):
                        source = "first" if previous is None else previous.own.job
                        names = source, run.own.job, machine, worker + 1, int(is_remount)
                        used = self.binary("follows", *names)
                        remounts = is_remount if may_return else None
                        yield Step(previous, run, machine, worker, setup, ready, remounts, used)

    def _choices(self) -> None:
        """Each run has a machine, where it follows another or joins a batch."""
        for number, runs in self.of_operation.items():
            if self.shop.splits_jobs:
                self._shares(self.plant.operations[number].job, runs)
            else:
                self.require(total(runs[0].placed.values()) == 1)
        for machine in self.machines:
            runs = [run for run in self.runs if self._occupies(run, machine)]
            leaving, joins, members = defaultdict(list), defaultdict(list), defaultdict(list)
            for step in (step for step in self.steps if step.machine == machine):
                leaving[id(step.previous)].append(step.used)
            room = int(self.plant.machines[machine].capacity) - 1
            for leader, run in combinations(runs if room else (), 2):
                is_alike = self._length(leader, machine) == self._length(run, machine)
                if is_alike and leader.own.family == run.own.family:
                    joined = self.binary("joins", run.own.job, leader.own.job, machine)
                    joins[id(run)].append(joined)
                    members[id(leader)].append(joined)
                    run.leaders.append((leader, joined))
                    for one, other in ((leader, run), (run, leader)):
                        self.require(one.start >= other.start - other.up * (1 - joined))
            self.require(total(leaving[id(None)]) <= 1)
            for run in runs:
                leads = total(step.used for step in run.steps if step.machine == machine)
                self.require(leads + total(joins[id(run)]) == run.placed[machine])
                self.require(total(leaving[id(run)]) <= leads)
                self.require(total(members[id(run)]) <= room * leads)
                self.require(total(leaving[id(None)]) >= run.placed[machine])

    def _shares(self, job: int, lots: list[Run]) -> None:
        left = float(self.relaxed.left[job])
        least = 0.0 if self.shop.min_share is None else min(left, float(self.shop.min_share[job]))
        self.require(total(lot.share for lot in lots) == left)
        for lot in lots:
            self.require(lot.share <= left * lot.is_made)
            self.require(lot.share >= least * lot.is_made)

    def _work(self, run: Run, machine: int) -> Expression:
        amount = run.placed[machine] if run.share is None else run.share
        return float(self.plant.time[run.own.job, machine]) * amount

    def _times(self) -> None:
        pairs: dict[tuple[int, int], list[Step]] = defaultdict(list)
        for run in self.runs:
            self.require(run.end == run.start + total(self._work(run, m) for m in run.placed))
            self.require(run.start >= run.setup_start + run.setup)
            self.require(run.setup_start >= total(step.ready * step.used for step in run.steps))
            self.require(run.start >= float(run.own.release) * run.is_made)
            readiness = self.plant.machines["ready"].tolist()
            self.require(run.start >= total(readiness[m] * here for m, here in run.placed.items()))
            if run.own.latest_start < math.inf:
                self.require(run.start <= float(run.own.latest_start))
        for step in (step for step in self.steps if step.previous is not None):
            pairs[id(step.previous), id(step.run)].append(step)
        # Times alone would let steps of next to no length form a cycle.
        shortest = min((s.setup + self._length(s.run, s.machine) for s in self.steps), default=1)
        count = len(self.runs) * (shortest < 1e-4 * self.latest + 1e-6)
        rank = {
            id(run): self.variable("rank", i, up=count) for i, run in enumerate(self.runs[:count])
        }
        for (one, other), steps in pairs.items():
            previous, run, follows = steps[0].previous, steps[0].run, total(s.used for s in steps)
            assert previous is not None
            self.require(run.setup_start >= previous.end - previous.up * (1 - follows))
            if rank:
                self.require(rank[other] >= rank[one] + 1 - (count + 1) * (1 - follows))
            if id(previous) < id(run) and (other, one) in pairs:
                self.require(follows + total(step.used for step in pairs[other, one]) <= 1)

    def _routes(self) -> None:
        for run in self.runs:
            links = self.plant.links[run.own.first_predecessor : run.own.first_successor].tolist()
            for number in {*links, run.own.previous} - {NONE}:
                self.require(run.start >= self.of_operation[number][0].end)
            if run.own.max_wait < math.inf:
                left = self.of_operation[run.own.previous][0].end
                self.require(run.start <= left + float(run.own.max_wait))

    def _apart(self, one: Interval, other: Interval) -> tuple[Expression, Expression]:
        """If both are there, one comes first. Returns whether the first does, and the second."""
        ahead = []
        for first, second in ((one, other), (other, one)):
            ahead.append(self.binary("before", self._count))
            self.require(total([second.start]) >= first.end - first.up * (1 - ahead[-1]))
        self.require(total(ahead) <= 1)
        for there, other_there in zip(one.presence, other.presence):
            self.require(total(ahead) >= total([there, other_there]) - 1)
        return ahead[0], ahead[1]

    def _clear_of(self, own: Interval, start: float, end: float) -> None:
        if start < own.up and end > (self.shop.now or 0):
            behind = self.binary("behind", self._count)
            self.require(own.start >= end * behind)
            self.require(own.end <= start + (own.up - start) * (1 - own.presence[0] + behind))

    def _downtime(self) -> None:
        for run in self.runs:
            for machine, here in run.placed.items():
                own = self.plant.machines[machine]
                for start, end in self.plant.downtime[
                    own.first_downtime : own.end_of_downtime
                ].tolist():
                    if self.plant.time[run.own.job, machine] > 0:
                        self._clear_of(run.processing([here]), start, end)
                    if steps := [s.used for s in run.steps if s.machine == machine and s.setup > 0]:
                        self._clear_of(run.setting_up([total(steps)]), start, end)

    def _people(self) -> None:
        crew = range(len(self.shop.workers))
        busy = {
            id(run): [
                self._as_binary([s.used for s in run.steps if s.worker == w and s.setup > 0])
                for w in crew
            ]
            for run in self.runs
        }
        set_up = [run for run in self.runs if crew and any(step.setup > 0 for step in run.steps)]
        for one, other in combinations(set_up if not self.shop._keeps_blocks else (), 2):
            self._apart(one.setting_up(busy[id(one)]), other.setting_up(busy[id(other)]))
        for run, (worker, start, end) in product(set_up, self.plant.fixed_duties.tolist()):
            self._clear_of(run.setting_up([busy[id(run)][int(worker)]]), start, end)
        if self.shop.operator is not None:
            self._operators(dict(zip(self.shop.machines, self.shop.operator)))

    def _as_binary(self, parts: list[Expression]) -> Expression:
        """Their sum, as a variable to branch on."""
        self.require((result := self.binary("any", self._count)) == total(parts))
        return result

    def _operators(self, operator: dict[str, str]) -> None:
        duties: dict[str, list[tuple[str, Interval]]] = defaultdict(list)
        for lot in self.runs:
            name = self.shop.machines[next(iter(lot.placed))]
            setup = lot.setting_up([total(step.used for step in lot.steps if step.setup > 0)])
            duties[operator[name]] += [(name, setup), (name, lot.processing([lot.is_made]))]
        for own in duties.values():
            for (machine, one), (other_machine, other) in combinations(own, 2):
                if machine != other_machine:
                    self._apart(one, other)
        for task in self.shop.fixed or ():
            spans = [(a, b) for a, b in (setup_span(task), (task.start, task.end)) if b > a]
            for (_, duty), span in product(duties[operator[task.machine]], spans):
                self._clear_of(duty, *span)

    def _tools(self) -> None:
        shop, uses = self.shop, defaultdict(list)
        for run in self.runs if shop.tool else ():
            lasts = [s.used for s in run.steps if s.setup + self._length(run, s.machine) > 0]
            held = Interval(run.setup_start, run.end, run.up, [total(lasts)])
            uses[shop.tool and shop.tool[run.own.job]].append(_Use(run.own.job, held))
        for task in shop.fixed or () if shop.tool else ():
            start, job = setup_span(task)[0], shop.jobs.index(task.job)
            held = Interval(start, task.end, task.end, [float(task.end > start)])
            uses[shop.tool and shop.tool[job]].append(_Use(job, held))
        uses.pop(None, None)
        before: dict[tuple[int, int], Expression] = {}
        for one, other in (pair for own in uses.values() for pair in combinations(own, 2)):
            ways = self._apart(one.interval, other.interval)
            before[one.job, other.job], before[other.job, one.job] = ways
        for step in (step for step in self.steps if step.remounts is not None):
            job = step.run.own.job
            last = step.previous.own.job if step.previous else self.plant.machines[step.machine].job
            others = [
                use.job for use in uses[shop.tool and shop.tool[job]] if use.job not in (job, last)
            ]
            between = [self.variable("between", self._count, up=1) for _ in others if step.remounts]
            for third in others if not step.remounts else ():
                self.require(before[last, third] + before[third, job] + step.used <= 2)
            for third, is_between in zip(others, between):
                self.require(is_between <= before[last, third])
                self.require(is_between <= before[third, job])
            if step.remounts:
                self.require(step.used <= total(between))

    def _job_end(self, job: int) -> Expression:
        end, last = self.variable("completion", job), self.plant.first_operation[job + 1] - 1
        self.require(
            end >= min(2 * self.latest + 1, float(self.relaxed.earliest[job])) * (1 - 1e-12)
        )
        for run in self.of_operation[last] if last >= self.plant.first_operation[job] else ():
            self.require(end >= run.end)
        return end

    def _load(self, machine: int) -> Expression:
        steps = [step for step in self.steps if step.machine == machine]
        ready = float(self.plant.machines[machine].ready)
        load = total(
            (s.setup + self._length(s.run, machine) + ready * (s.previous is None)) * s.used
            for s in steps
        )
        lots = [run for run in self.runs if run.share is not None and machine in run.placed]
        return load + total(self._work(lot, machine) for lot in lots)

    def _loads(self) -> None:
        """Cuts: a machine's work, and that of the job that it ends with, must fit."""
        limit = self.value if self.objective == "makespan" else self.latest
        for machine in self.machines:
            tails = [float(run.own.tail) for run in self.runs if self._occupies(run, machine)]
            opened = total(s.used for s in self.steps if s.machine == machine and not s.previous)
            self.require(self._load(machine) + min(tails, default=0) * opened <= limit)

    def _machine_ends(self) -> Iterator[Expression]:
        for machine in self.machines:
            last = self.variable("machine_end", machine)
            self.require(last >= float(self.plant.machines[machine].fixed_end))
            self.require(last >= self._load(machine))
            for run in (run for run in self.runs if machine in run.placed):
                self.require(last >= run.end - run.up * (1 - run.placed[machine]))
            yield last

    def _runs_in_order(self) -> list[Run]:
        """Along each machine's path, which the times of runs of no length do not tell."""
        following = {(s.machine, s.previous): s.run for s in self.steps if chosen(s.used)}
        ordered = []
        for machine in self.machines:
            run = None
            while (run := following.pop((machine, run), None)) is not None:
                ordered.append(run)
        return list(dict.fromkeys([*ordered, *self.runs]))

    def tasks(self) -> list[Task]:
        shop, tasks = self.shop, []
        for run in self._runs_in_order():
            for machine in (machine for machine, here in run.placed.items() if chosen(here)):
                leader = next((own for own, joined in run.leaders if chosen(joined)), run)
                start, fields = max(0.0, solved(leader.start)), dict[str, Any]()
                for step in (step for step in run.steps if chosen(step.used)):
                    fields["worker"] = None if step.worker == NONE else shop.workers[step.worker]
                    if step.setup > 0:
                        begins = max(0.0, solved(run.setup_start))
                        fields |= {"setup_start": begins, "setup_end": begins + step.setup}
                share = None if run.share is None else max(_SMALLEST_SHARE, solved(run.share))
                end = start + float(shop.processing[run.own.job, machine]) * (share or 1)
                job, name = shop.jobs[run.own.job], shop.machines[machine]
                tasks.append(
                    Task(job=job, machine=name, start=start, end=end, share=share, **fields)
                )
        return sorted([*(shop.fixed or ()), *tasks], key=lambda task: (task.start, task.end))
