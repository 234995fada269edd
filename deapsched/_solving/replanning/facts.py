"""Which tasks of an earlier plan have begun, and can stand as they are."""

from collections import defaultdict
from dataclasses import replace

from deapsched._errors import InputError, shown
from deapsched._model.as_of import begun
from deapsched._model.plan import Change, Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task, batch_of, setup_span, share_of
from deapsched._model.times import after, allowance
from deapsched._solving.replanning.actual_times import ActualTimes
from deapsched._solving.replanning.interruptions import (
    LEAST_MADE,
    about_its_end,
    about_the_rest,
    downtime_met,
    planned_work,
    share_made,
)
from deapsched._solving.replanning.mounting import left_mounted
from deapsched._solving.replanning.old_order import OldOrder
from deapsched._solving.replanning.pending_batches import pending_batches
from deapsched._solving.replanning.pending_runs import PendingRuns
from deapsched._solving.replanning.pending_setups import PendingSetups
from deapsched._solving.replanning.resizing import resized

# A run that had less of its planned time before the next one began has not been made.
_LEAST_ACTUAL_SHARE = 0.5


class Facts:
    """The plan must be on the shop's timeline.

    A setup may have begun ahead of work that its run awaits. That work is fixed too if this `holds`
    it; otherwise the setup is given up, since a fixed task cannot follow one that is free to move.
    """

    def __init__(self, shop: Shop, plan: Plan, now: float, *, holds: bool = False) -> None:
        plan, resizings = resized(shop, plan, now)
        self._shop, self._plan, self._now, self._when = shop, plan, now, shop._timeline.when
        self._job = {name: i for i, name in enumerate(shop.jobs)}
        self._machine = {name: i for i, name in enumerate(shop.machines)}
        self._margin = plan._rounding + allowance(now)
        actual = ActualTimes(shop, plan, now)
        self.tasks, self._typed, self._needed = actual.tasks, actual.typed, actual.needed
        self._order = OldOrder(shop, plan)
        self._unstarted = actual.unstarted
        self._pending_runs = PendingRuns(shop, plan, now)
        self._pending_setups = PendingSetups(shop, plan, now)
        self._batch = pending_batches(shop, self.tasks, now)
        self._refitted: set[int] = set()
        self._kept: set[int] = set()
        #: For each machine, tool and operator, the tasks whose actual times were typed.
        self._typed_on: dict[tuple[str, str], list[Task]] = defaultdict(list)
        for task in (self.tasks[position] for position in self._typed):
            for held in self._order.occupied(task) if actual.is_listed(task) else ():
                self._typed_on[held].append(task)
        #: The latest fact of each machine, tool and operator; and each person's setups.
        self._latest: dict[tuple[str, str], int] = {}
        self._setups: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self._halted: set[str] = set()
        self._set_up_for: dict[str, Task] = {}
        self._given = {(t.job, t.machine, round(t.end, 3)) for t in shop.fixed or ()}
        #: Those that must have ended, since what follows them has actual times.
        self._awaited = {
            other
            for own in self._typed
            if self.tasks[own].job in self._job
            for other in self._order.ahead(own)
        }
        self.changes: list[Change] = []
        started = set(map(id, begun(replace(plan, tasks=tuple(self.tasks)), now)))
        self._begun = {p for p, task in enumerate(self.tasks) if id(task) in started} | self._typed
        self._lead_up = self._order.leading_up_to(self._begun)
        self.could_hold = bool(self._lead_up)
        self._begun |= self._lead_up if holds else set()
        for position in sorted(self._begun, key=self._turn):
            count = len(self.changes)
            self._judge(position)
            if position in self._lead_up:  # It has not begun, so nothing is lost if it moves.
                del self.changes[count:]
        #: The fixed tasks that have not begun.
        self.held = [self.tasks[position] for position in sorted(self._kept & self._lead_up)]
        self.fixed = [self.tasks[position] for position in sorted(self._kept)]
        self.free = [
            task
            for position, task in enumerate(self.tasks)
            if position not in self._kept and task.job in self._job
        ]
        self.mounted, notes = left_mounted(shop, plan, self.fixed, self._set_up_for)
        self.changes += resizings + notes

    def _turn(self, position: int) -> tuple[float, float, bool, int]:
        task = self.tasks[position]
        return task.start, task.end, position != self._leader(position), position

    def _judge(self, position: int) -> None:
        task = self.tasks[position]
        if task.job not in self._job:
            if position not in self._unstarted:
                self._set_up_for[task.machine] = task
            return
        if task.machine not in self._machine:
            raise InputError(
                f"{shown(task.job)} has begun on {shown(task.machine)}, which the shop lacks. Keep "
                "that machine, and give it a downtime if it is out of use."
            )
        if task.worker is not None and task.worker not in self._shop.workers:
            task = self.tasks[position] = replace(task, worker=None)
        is_typed = position in self._typed
        misfit = None if is_typed else self._refit(position)
        if position in self._unstarted:
            self._give_up(
                task, "not begun", f"It has not begun on {task.machine}, and is planned again."
            )
        elif stop := self._interruption(position):
            self._interrupt(position, stop[0])
        elif not is_typed and (awaited := self._yet_to_begin(position)):
            note = (
                f"Its setup on {task.machine} was planned ahead, and {awaited.job} has yet to "
                f"begin on {awaited.machine}. So it is planned again, with its setup."
            )
            self._give_up(task, "not begun", note)
        elif not is_typed and (obstacle := misfit or self._obstacle(position)):
            advice = "If it has begun, type its actual times into the plan."
            self._give_up(
                task,
                "not begun",
                f"It could not begin on {task.machine} as planned, since {obstacle}, and is "
                f"planned again. {advice}",
            )
        else:
            self._keep(position, is_typed)

    def _refit(self, position: int) -> str | None:
        """Move a run that is still to come to where the shop now has it, or say why not."""
        task = self.tasks[position]
        if after(self._now, task.start) or self._is_given(task):
            return None
        refitted = self._pending_setups.obstacle(task) or self._pending_runs.refitted(task)
        if isinstance(refitted, str):
            return refitted
        self._refitted |= {position} if refitted != task else set()
        self.tasks[position] = refitted
        return None

    def _is_given(self, task: Task) -> bool:
        return (task.job, task.machine, round(task.end, 3)) in self._given

    def _interrupt(self, position: int, stop: float) -> None:
        """Where jobs are split, what a lot makes until then becomes a lot of its own."""
        shop, task = self._shop, self.tasks[position]
        cause = f"The downtime of {task.machine} from {self._when(stop)} interrupts it"
        has_run = position in self._typed or (
            after(self._now, task.start) and not self._obstacle(position)
        )
        planned = self._planned_work(task)
        done = share_made(shop, task, stop, planned)
        if shop.splits_jobs and has_run and done > LEAST_MADE:
            made = share_of(task) * done
            self.tasks[position] = replace(task, end=stop, share=made)
            self._keep(position, position in self._typed)
            note = (
                f"{cause}. Its lot ends there with {made:.0%} of the order, and the rest is free."
            )
            self.changes.append(Change(task.job, "interrupted", note))
            return
        done = share_made(shop, task, min(stop, self._now), planned) * has_run
        is_last = self._order.of_job[task.job][-1] == position
        rest = about_the_rest(shop, task, done, planned, self._needed(task), is_last)
        self._give_up(task, "interrupted", cause + rest)

    def _planned_work(self, task: Task) -> float:
        return planned_work(self._shop, task, self._needed(task), self._plan.now or 0.0)

    def _give_up(self, task: Task, kind: str, note: str) -> None:
        self._halted.add(task.machine)
        if all(change.job != task.job for change in self.changes):
            self.changes.append(Change(task.job, kind, note))

    def _interruption(self, position: int) -> tuple[float, float] | None:
        """The downtime that it meets, unless its times are known to be what happened."""
        task, earlier = self.tasks[position], self._plan.now
        is_reported = self._plan._actuals.get(position, (None, None))[1] is not None
        if is_reported or self._is_given(task):
            return None
        if earlier is not None and not after(task.end, earlier):
            return None
        known_until = (earlier or 0.0) if after(task.end, self._now) else task.end
        return downtime_met(self._shop, task, self._needed(task), known_until, self._margin)

    def _holders(self, position: int) -> list[tuple[str, int]]:
        """The facts that had its machine, tool or operator last, apart from its own batch."""
        task = self.tasks[position]
        found = [
            (key[0], self._latest[key]) for key in self._order.occupied(task) if key in self._latest
        ]
        return [
            (kind, other)
            for kind, other in found
            if not self._run_together(position, other)
            and (self._shop._queues_empty_runs or task.end > task.start)
        ]

    def _run_together(self, position: int, other: int) -> bool:
        one, two = self.tasks[position], self.tasks[other]
        if {position, other} & self._refitted:  # They may have come to one time by chance.
            old, its_old = self._plan.tasks[position], self._plan.tasks[other]
            return old.end > old.start and batch_of(old) == batch_of(its_old)
        return (one.start, one.end) == (two.start, two.end)

    def _leader(self, position: int) -> int:
        return self._batch.get(position, [position])[0]

    def _ahead_of_batch(self, position: int) -> list[int]:
        batch = self._batch.get(position, [position])
        return [other for mate in batch for other in self._order.ahead(mate)]

    def _yet_to_begin(self, position: int) -> Task | None:
        """Work that its run awaits, and that is not held."""
        if after(self._now, self.tasks[position].start):
            return None
        ahead = self._ahead_of_batch(position)
        return next((self.tasks[own] for own in ahead if own not in self._begun), None)

    def _obstacle(self, position: int) -> str | None:
        task, holders = self.tasks[position], self._holders(position)
        if self._shop._keeps_blocks and task.machine in self._halted:
            return "the job before it has not ended there"
        if position not in self._awaited and (rival := self._overtaker(task)):
            return f"{rival.job} began in its place at {self._when(rival.start)}"
        for other in self._ahead_of_batch(position):
            own = self.tasks[other]
            if other not in self._kept or after(own.end, task.start):
                return f"{own.job} has not left {own.machine} by then"
        if (leader := self._leader(position)) != position and leader not in self._kept:
            return f"the setup of its batch, for {self.tasks[leader].job}, could not"
        # A run that has begun is a fact, whatever the plan says of its setup.
        is_running = after(self._now, task.start)
        for kind, other in holders:
            begins = task.start if is_running or kind == "operator" else setup_span(task)[0]
            if after((own := self.tasks[other]).end, begins):
                return f"{own.job} has the {kind} until {self._when(own.end)}"
        return f"{task.worker} is busy" if not is_running and self._is_busy(task) else None

    def _overtaker(self, task: Task) -> Task | None:
        """A task whose actual start leaves this one too little time to have been done."""
        if self._shop._keeps_blocks and task.machine != self._shop.machines[0]:
            return None  # The first machine has settled the order.
        rivals = (rival for held in self._order.occupied(task) for rival in self._typed_on[held])
        return next(
            (
                rival
                for rival in rivals
                if task.start <= rival.start < min(task.end, rival.end)
                and share_made(self._shop, task, rival.start, self._planned_work(task))
                < _LEAST_ACTUAL_SHARE
            ),
            None,
        )

    def _is_busy(self, task: Task) -> bool:
        start, end = setup_span(task)
        return any(
            after(min(end, b), max(start, a)) for a, b in self._setups[task.worker or ""][-20:]
        )

    def _keep(self, position: int, is_typed: bool) -> None:
        task, holders = self.tasks[position], self._holders(position)
        for other in (
            [*self._order.ahead(position), *(own for _, own in holders)] if is_typed else ()
        ):
            own = self.tasks[other]
            if other not in self._typed and own.start <= task.start < own.end:
                self._end_early(own, task)
        free = max(
            (self.tasks[other].end for kind, other in holders if kind != "operator"), default=0.0
        )
        busy = max(
            (self.tasks[other].end for kind, other in holders if kind == "operator"), default=0.0
        )
        first, last = setup_span(task)
        if after(free, first) or (after(busy, first) and position in self._typed):
            moved = min(task.start, max(free, busy))
            task = replace(task, setup_start=moved, setup_end=min(task.start, moved + last - first))
        if self._is_busy(task):
            task = replace(task, worker=None)
        self.tasks[position], self._set_up_for[task.machine] = task, task
        self._kept.add(position)
        if self._shop._queues_empty_runs or task.end > task.start:
            self._latest |= dict.fromkeys(self._order.occupied(task), position)
        if task.worker is not None:
            self._setups[task.worker].append(setup_span(task))
        is_running = not is_typed and after(task.end, self._now)
        if is_running and (
            note := about_its_end(self._shop, task, self._needed(task), self._margin)
        ):
            self.changes.append(Change(task.job, "note", note))
        typed_end = self._plan._actuals.get(position, (None, None))[1]
        if typed_end is not None and after(typed_end, self._now):
            note = (
                f"Its actual end, {self._when(typed_end)}, is after now, and is taken as when it "
                "will end. If it has ended, correct that, with its date."
            )
            self.changes.append(Change(task.job, "note", note))

    def _end_early(self, early: Task, successor: Task) -> None:
        """With the other jobs of its batch."""
        end = self._when(successor.start)
        note = f"It is taken to have ended by {end}, when {successor.job} began."
        for position in self._kept - self._typed:
            own = self.tasks[position]
            if batch_of(own) == batch_of(early):
                self.tasks[position] = replace(own, end=successor.start)
                self.changes.append(Change(own.job, "note", note))
