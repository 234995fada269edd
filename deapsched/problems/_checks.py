"""The parts of the plan check that families share. They read the shop and the tasks only."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from deapsched._errors import number
from deapsched._model.calendars import merged, overlap
from deapsched._model.shop import Shop
from deapsched._model.task import Task, setup_span, share_of
from deapsched._model.times import after, allowance

Findings = Iterator[str]
# A stretch of time, and the words for what fills it.
Span = tuple[float, float, str]


def lasts(start: float, end: float, duration: float) -> bool:
    return not after(end, start + duration) and not after(start + duration, end)


def unknown_names(shop: Shop, tasks: Sequence[Task]) -> Findings:
    known: dict[str, set[str | None]] = {
        "job": set(shop.jobs),
        "machine": set(shop.machines),
        "worker": {None, *shop.workers},
    }
    for position, task in enumerate(tasks, 1):
        for kind, names in known.items():
            if (name := getattr(task, kind)) not in names:
                near = [n for n in names if n and n.casefold() == str(name).strip().casefold()]
                hint = f" It has {near[0]!r}." if near else ""
                yield f"Task {position} names the {kind} {name!r}, which the shop lacks.{hint}"
        times = (task.setup_start, task.setup_end, task.start, task.end, task.share)
        if not all(time is None or math.isfinite(time) for time in times):
            yield f"Task {position}, for {task.job}, has a time that is not a number."
        if (task.setup_start is None) != (task.setup_end is None):
            yield f"Task {position}, for {task.job}, has only one of setup_start and setup_end."


class Inspection:
    """A plan's tasks, whose names the shop knows, sorted by machine and by job."""

    def __init__(self, shop: Shop, tasks: Sequence[Task]) -> None:
        self.shop = shop
        self.tasks = tasks
        #: An error of one whole step is more than rounding can explain.
        self.rounding = 0.999 * shop._rounding
        self.job = {name: i for i, name in enumerate(shop.jobs)}
        self.machine = {name: i for i, name in enumerate(shop.machines)}
        self.worker = {name: i for i, name in enumerate(shop.workers)}
        self.on_machine: dict[str, list[Task]] = defaultdict(list)
        self.of_job: dict[str, list[Task]] = defaultdict(list)
        # The sort is stable, so tasks of no length at one instant keep the plan's order.
        for task in sorted(tasks, key=lambda task: (round(task.start, 6), round(task.end, 6))):
            self.on_machine[task.machine].append(task)
            self.of_job[task.job].append(task)
        self._fixed: set[int] = set()
        #: The fixed tasks that the plan lacks; and those that it has with another worker or setup.
        self._lost: list[Task] = []
        self._altered: list[tuple[Task, Task]] = []
        for fact in shop.fixed or ():
            runs = [t for t in self.of_job[fact.job] if self._has_run_of(t, fact)]
            runs = [task for task in runs if not self.is_fixed(task)]
            found = next((task for task in runs if self._has_setup_of(task, fact)), None)
            self._altered += [(fact, runs[0])] if runs and not found else []
            self._lost += [] if runs else [fact]
            self._fixed |= {id(found or runs[0])} if runs else set()
        self._downtime = [tuple(merged(spans)) for spans in shop.downtime or ()]

    def when(self, time: float) -> str:
        moment = self.shop._timeline.moment_of(time, to_seconds=1)
        return self.shop._timeline.when(time, with_seconds=bool(moment and moment.second))

    def length(self, time: float) -> str:
        """Never rounded, so that two lengths which differ also read so."""
        timeline = self.shop._timeline
        minutes, exact = time * timeline.seconds / 60, f"{number(time)} {timeline.symbol}".rstrip()
        is_recurring = number(time) != number(round(time, 4))
        is_in_minutes = timeline.symbol and minutes > 0.5 and abs(minutes - round(minutes)) < 1e-6
        return timeline.length(time) if is_recurring and is_in_minutes else exact

    def passes(self, later: float, earlier: float) -> bool:
        """`after`, where one of the two times is the shop's and the other may be rounded."""
        return after(later - self.rounding, earlier)

    def _differs(self, first: float, second: float) -> bool:
        return self.passes(first, second) or self.passes(second, first)

    def _has_run_of(self, task: Task, fact: Task) -> bool:
        pairs = zip(*((t.start, t.end, share_of(t)) for t in (task, fact)))
        return task.machine == fact.machine and not any(self._differs(a, b) for a, b in pairs)

    def _has_setup_of(self, task: Task, fact: Task) -> bool:
        pairs = zip(setup_span(task), setup_span(fact))
        return task.worker == fact.worker and not any(self._differs(a, b) for a, b in pairs)

    def _setup_in_words(self, task: Task) -> str:
        start, end = setup_span(task)
        setup = (
            f"a setup from {self.when(start)} to {self.when(end)}" if end > start else "no setup"
        )
        return setup + f" by {task.worker}" * (task.worker is not None)

    def clashes(self, owner: str, spans: Iterable[Span]) -> Findings:
        """Overlaps among the spans of one machine or person."""
        latest: Span | None = None
        for span in sorted(span for span in spans if after(span[1], span[0])):
            if latest is not None and after(latest[1], span[0]):
                both = (
                    f"{what} ({self.when(a)} to {self.when(b)})" for a, b, what in (latest, span)
                )
                yield f"{owner} has two things at once: {' and '.join(both)}."
            if latest is None or span[1] > latest[1]:
                latest = span

    def family(self, task: Task) -> int:
        return int(self.shop.family_index[self.job[task.job]])

    def is_fixed(self, task: Task) -> bool:
        """Such a task's times are facts, and are not held to durations, dates or calendars."""
        return id(task) in self._fixed

    def times(self) -> Findings:
        """Eligibility, durations, calendars, fixed work, and when each task may begin and end."""
        shop = self.shop
        for fact in self._lost:
            yield (
                f"{fact.job} is fixed on {fact.machine} from {self.when(fact.start)} to "
                f"{self.when(fact.end)}, but the plan lacks that task or has changed it."
            )
        for fact, task in self._altered:
            yield (
                f"{fact.job} is fixed on {fact.machine} at {self.when(fact.start)} with "
                f"{self._setup_in_words(fact)}, but the plan has {self._setup_in_words(task)}."
            )
        changed = {(fact.job, fact.machine) for fact in self._lost if not shop.splits_jobs}
        last_fixed = {task.machine: task for task in sorted(shop.fixed or (), key=lambda t: t.end)}
        ends = {job: max(t.end for t in own) for job, own in self.of_job.items() if own}
        for task in self.tasks:
            where = f"{task.job} on {task.machine}"
            if share_of(task) != 1 and not shop.splits_jobs:
                yield f"{where} has a share, but jobs cannot be split in this shop."
            # A fixed task that was changed would otherwise be found to run into itself.
            if not self.is_fixed(task) and (task.job, task.machine) not in changed:
                yield from self._run(task, where)
                yield from self._beginning(task, where, last_fixed.get(task.machine), ends)
            if shop.horizon is not None and self.passes(task.end, shop.horizon):
                horizon = self.when(shop.horizon)
                yield f"{where} ends at {self.when(task.end)}, after the horizon of {horizon}."

    def _run(self, task: Task, where: str) -> Findings:
        shop, machine = self.shop, self.machine[task.machine]
        needed = shop.processing[self.job[task.job], machine]
        if needed == math.inf:
            yield f"{task.machine} cannot run {task.job}, as it would at {self.when(task.start)}."
            return
        needed *= share_of(task)
        faults = list(self._work(where, task, (task.start, task.end), needed, None, " to run"))
        yield from faults
        is_whole = faults or not self._differs(task.end, task.start + needed)
        if shop.no_pause and shop.no_pause[machine] and not is_whole:
            yield (
                f"{where} pauses between {self.when(task.start)} and {self.when(task.end)}, "
                "but work on "
                f"{task.machine} must fit into one open stretch."
            )

    def _work(
        self,
        what: str,
        task: Task,
        span: tuple[float, float],
        needed: float,
        worker: str | None,
        plainly: str = "",
    ) -> Findings:
        """The span must hold just that much open time, and meet no downtime."""
        (start, end), machine = span, self.machine[task.machine]
        calendar = self.shop._calendar(machine, None if worker is None else self.worker[worker])
        has_pauses = (
            needed > 0 and end > start and (calendar.closed or calendar.stretches is not None)
        )
        given = calendar.open_time(start, end) if has_pauses else end - start
        if self._differs(start + given if has_pauses else end, start + needed):
            how, more = plainly, f" It starts at {self.when(start)}."
            if has_pauses:
                how = f" of open time from {self.when(start)} to {self.when(end)}"
                away = self.shop._calendar(machine).open_time(start, end) - given
                more = f" {worker} is away for {self.length(away)} in between." * after(away, 0)
            takes = f"but takes {self.length(needed)}."
            yield f"{what} is given {self.length(given)}{how}, {takes}{more}"
        if not self.passes(end - self.rounding, start):
            return
        margin = allowance(end) + self.rounding
        # Under a waiting limit, a run may go on for seconds after a pause, which rounding hides.
        is_rounded_down = self.rounding > 0 and calendar.is_open(end + allowance(end))
        edges = [("starts", start, start + margin), ("ends", end, end - margin)]
        for verb, time, inside in edges[: 1 if is_rounded_down else 2]:
            if has_pauses and given > 2 * margin and not calendar.is_open(inside):
                is_open = self.shop._calendar(machine).is_open(inside)
                cause = f"{worker} is away" if is_open else f"{task.machine} is closed"
                yield f"{what} {verb} at {self.when(time)}, while {cause}."
        if self._downtime and (
            stop := overlap(self._downtime[machine], start + margin, end - margin)
        ):
            yield (
                f"{what} lies from {self.when(start)} to {self.when(end)}, in the machine's "
                "downtime "
                f"from {self.when(stop[0])} to {self.when(stop[1])}."
            )

    def _beginning(
        self, task: Task, where: str, fixed: Task | None, ends: Mapping[str, float]
    ) -> Findings:
        shop, job, (setup_start, setup_end) = self.shop, self.job[task.job], setup_span(task)
        begins, starts = min(setup_start, task.start), f"{where} starts at {self.when(task.start)}"
        if self.passes(0, begins):
            yield f"{where} begins before time 0."
        elif shop.now is not None and self.passes(shop.now, begins):
            yield f"{where} begins at {self.when(begins)}, but it is {self.when(shop.now)} now."
        if fixed is not None and self.passes(fixed.end, begins):
            yield (
                f"{where} begins at {self.when(begins)}, before the fixed work on {fixed.job} ends "
                f"there at {self.when(fixed.end)}."
            )
        if after(setup_end, task.start):
            yield f"{starts}, before its setup has ended."
        if shop.release is not None and self.passes(shop.release[job], task.start):
            yield f"{starts}, before its release at {self.when(shop.release[job])}."
        for other in shop.after[job] if shop.after else ():
            if after(ends.get(other, 0.0), task.start):
                yield (
                    f"{starts}, but must wait for {other}, which ends at {self.when(ends[other])}."
                )

    def visits(self, machines: Iterable[str], place: str) -> Findings:
        """Each job must run exactly once among these machines."""
        counts = dict.fromkeys(self.shop.jobs, 0)
        for machine in machines:
            for task in self.on_machine[machine]:
                counts[task.job] += 1
        for job, count in counts.items():
            if count == 0:
                yield f"{job} is missing{place}."
            elif count > 1:
                yield f"{job} runs {count} times{place}, and must run once."

    def queues(
        self, runs: Mapping[str, list[Task]] | None = None, remounted: Collection[int] = ()
    ) -> Findings:
        """One task at a time on each machine, each after the setup that it needs.

        `runs` stand in for the machines' tasks. `remounted` has the `id` of each task whose tool
        comes back from another machine.
        """
        shop = self.shop
        families = {name: i for i, name in enumerate(shop.families or shop.jobs)}
        for name, queue in (self.on_machine if runs is None else runs).items():
            machine = self.machine[name]
            origin = families.get(shop.mounted[machine] or "") if shop.mounted else None
            for previous, task in zip([None, *queue], queue):
                family = self.family(task)
                if previous is not None and after(previous.end, setup_span(task)[0]):
                    yield (
                        f"{name} is busy with {previous.job} until {self.when(previous.end)}, but "
                        f"work for {task.job} begins there at {self.when(setup_span(task)[0])}."
                    )
                needed = 0.0
                if origin is not None and shop.setup is not None:
                    is_within_block = shop._keeps_blocks and origin == family
                    needed = 0.0 if is_within_block else shop.setup[machine, origin, family]
                if shop.first_setup is not None and (origin is None or id(task) in remounted):
                    needed = max(needed, shop.first_setup[machine, family])
                if not self.is_fixed(task):
                    is_mounted = previous is None and origin is not None
                    yield from self._setup(task, needed, is_mounted)
                origin = family

    def workers(self) -> Findings:
        """Nobody does two setups at once."""
        duties: dict[str, list[Span]] = defaultdict(list)
        for task in self.tasks:
            if task.worker is not None:
                duty = f"the setup for {task.job} on {task.machine}"
                duties[task.worker].append((*setup_span(task), duty))
        for worker, spans in duties.items():
            yield from self.clashes(worker, spans)

    def _setup(self, task: Task, needed: float, is_from_mounted: bool) -> Findings:
        shop, machine = self.shop, self.machine[task.machine]
        origin = f" from the mounted {shop.mounted[machine]}" if shop.mounted else ""
        what = f"The setup{origin * is_from_mounted} for {task.job} on {task.machine}"
        if task.worker is not None:
            worker = self.worker[task.worker]
            factor = 1.0 if shop.setup_factor is None else shop.setup_factor[worker, machine]
            if factor == math.inf:
                yield (
                    f"{task.worker} is not qualified for {task.machine}, to set up {task.job} at "
                    f"{self.when(setup_span(task)[0])}."
                )
                return
            needed *= factor
            if shop.worker_setup is not None:
                needed += shop.worker_setup[worker, self.job[task.job], machine]
        elif shop.workers and (needed > 0 or shop.worker_setup is not None):
            yield f"{what} has no worker, before the run at {self.when(task.start)}."
            return
        yield from self._work(what, task, setup_span(task), needed, task.worker)
