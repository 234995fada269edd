"""The immutable description of a factory and its jobs."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from deapsched._errors import Faults, InputError, shown, unknown
from deapsched._files import documents, json_files
from deapsched._files.disk import PathLike
from deapsched._files.timeline import Timeline
from deapsched._model import doubts, fields, objectives
from deapsched._model.calendars import Calendar, Spans
from deapsched._model.ranks import require_ranks
from deapsched._model.task import Task, row_of
from deapsched._model.values import Floats, Ints, Names, frozen


class Shop:
    """A validated shop. Build one through a family's subclass, or with `deapsched.load`.

    Fields are given as nested lists or arrays. As attributes, tables are read-only arrays with
    infinity in place of None, and an absent field is None. Each subclass's signature shows which
    fields its family takes.

    Args:
        processing: The time by job and machine. None where the job cannot run.
        name: A title.
        objective: What `solve` minimises unless told otherwise. By default the makespan.
        jobs: Their names. By default J1, J2, ...
        machines: Their names. By default M1, M2, ...
        stages: Their names, in order. Required.
        stage: Each machine's stage. Required.
        families: The product families, in the order of the setup tables.
        family: Each job's. By default each job is its own.
        setup: The changeover, by machine, previous family and next family.
        first_setup: The setup before a machine's first job, by machine and family.
        workers: Who does the setups. Without them, setups need nobody.
        setup_factor: What multiplies a setup, by worker and machine. None is not qualified.
        worker_setup: What is added to a setup, by worker, job and machine.
        operator: Who attends each machine.
        release: Each job's earliest start.
        due: Each job's due time, or None.
        weight: How much each job counts.
        horizon: When everything must have ended.
        capacity: How many jobs each machine runs in one batch.
        max_wait: The longest wait after each stage but the last, or None.
        downtime: When each machine stands still. No work pauses across these times.
        period: The time after which shifts repeat.
        shifts: When each machine is open within the period. None is always.
        worker_shifts: The same for each worker.
        holidays: When every machine is closed.
        absence: When each worker is away.
        no_pause: Whether each machine's runs must fit into one open stretch.
        now: Nothing begins earlier, unless it is fixed.
        mounted: The family that each machine is set up for.
        fixed: The tasks that are done or under way.
        after: For each job, those that must end before it starts.
        tool: Each job's mould or tool, of which there is one.
        skip: The stages that each job skips.
        min_share: Each job's smallest lot, as a share of it.
        start_date: When time 0 is.
        unit: How long time 1 is: "second", "minute", "hour" or "day".
        details: The orders' own columns, by heading, for the plan's tables.
    """

    problem: ClassVar[str]
    #: The fields that the family takes beyond the common ones, and the objectives it offers.
    extra_fields: ClassVar[frozenset[str]] = frozenset()
    objectives: ClassVar[Names] = tuple(objectives.OBJECTIVES)
    splits_jobs: ClassVar[bool] = False
    #: Tables that no other family has, by the name of their field.
    own_fields: ClassVar[Mapping[str, fields.Field]] = {}
    #: Whether a run of no length still waits for its machine; and whether all machines keep one
    #: order, with each family in one block and no setup within it.
    _queues_empty_runs: ClassVar[bool] = True
    _keeps_blocks: ClassVar[bool] = False
    #: It never changes, so other processes need it only once.
    _is_constant: ClassVar[bool] = True

    name: str
    #: One name, or several of which each breaks the ties of those before it.
    objective: str | Names
    jobs: Names
    machines: Names
    processing: Floats
    families: Names | None
    family: Names | None
    setup: Floats | None
    first_setup: Floats | None
    workers: Names
    setup_factor: Floats | None
    worker_setup: Floats | None
    horizon: float | None
    release: Floats | None
    due: Floats | None
    weight: Floats | None
    stages: Names | None
    stage: Names | None
    capacity: Floats | None
    max_wait: Floats | None
    downtime: tuple[Spans, ...] | None
    operator: Names | None
    period: float | None
    shifts: tuple[Spans | None, ...] | None
    worker_shifts: tuple[Spans | None, ...] | None
    holidays: Spans | None
    absence: tuple[Spans, ...] | None
    no_pause: tuple[bool, ...] | None
    now: float | None
    mounted: tuple[str | None, ...] | None
    fixed: tuple[Task, ...] | None
    after: tuple[Names, ...] | None
    tool: tuple[str | None, ...] | None
    skip: tuple[Names, ...] | None
    min_share: Floats | None
    start_date: datetime | None
    unit: str | None
    details: Mapping[str, tuple[str | float | None, ...]] | None
    #: By how much the check lets times differ from what they should be, in a plan that is rounded.
    _rounding = 0.0

    def __init__(self, processing: Any, **given: Any) -> None:
        if not hasattr(self, "problem"):
            raise TypeError("Shop is a base class; build a ParallelShop or another family's shop.")
        known = (*fields.FIELDS, *self.own_fields)
        supported = [
            f for f in known if f in {*fields.COMMON_FIELDS, *self.extra_fields, *self.own_fields}
        ]
        with Faults() as faults:
            for field in [field for field in given if field not in supported]:
                if field not in known:
                    faults.add(unknown("field", field, supported))
                elif given[field] is not None:
                    faults.add(self._refusal(field))
            given = {k: v for k, v in given.items() if v is not None and k in known}
            vars(self).update(fields.validated(given | {"processing": processing}, self.own_fields))
            for job in np.flatnonzero(np.isinf(self.processing).all(axis=1)):
                faults.add(
                    f"no machine can run job {shown(self.jobs[job])}. "
                    "Give it a processing time on at least one."
                )
            with faults.collecting():
                require_ranks(self, None)
            if not faults:
                self._validate()
                self.validate()

    def _refusal(self, field: str) -> str:
        takers = sorted({own.problem for own in Shop.__subclasses__() if field in own.extra_fields})
        remedy = f"It is for {' or '.join(takers)} shops; choose one with --problem, or as problem."
        return f"a {self.problem} shop has no field {field!r}. {remedy if takers else 'Remove it.'}"

    def validate(self) -> None:
        """A family of one's own raises InputError here if the shop breaks one of its rules."""

    def _validate(self) -> None:
        """The same for the built-in families, so that a subclass need not call them."""

    @cached_property
    def _features(self) -> frozenset[str]:
        """The fields that state a rule. A search that does not declare one of them must not run."""
        features = set(self._present()) - fields.DESCRIPTIVE_FIELDS
        for field in ("setup", "first_setup", "release", "downtime", "min_share"):
            if field in features and not any(map(np.any, getattr(self, field))):
                features.remove(field)
        for field in (
            "holidays",
            "absence",
            "no_pause",
            "mounted",
            "fixed",
            "after",
            "tool",
            "skip",
        ):
            if field in features and not any(getattr(self, field)):
                features.remove(field)
        for field in ("shifts", "worker_shifts"):
            if field in features and set(getattr(self, field)) == {None}:
                features.remove(field)
        features -= set() if self.now else {"now"}
        features -= set() if features & {"shifts", "holidays"} else {"no_pause"}
        if self.capacity is not None and self.capacity.max() == 1:
            features.remove("capacity")
        if self.max_wait is not None and np.isinf(self.max_wait).all():
            features.remove("max_wait")
        return frozenset(features)

    def _stages(self) -> list[list[int]]:
        """The machines among which a job chooses at each step of its route."""
        return [list(range(len(self.machines)))]

    def _calendar(self, machine: int, worker: int | None = None) -> Calendar:
        """When the machine can run; or, with a worker, be set up by that one."""
        own = self._calendars[machine]
        if worker is None:
            return own
        pair = own, self._calendars[len(self.machines) + worker]
        if pair not in self._joint_calendars:
            self._joint_calendars[pair] = pair[0] & pair[1]
        return self._joint_calendars[pair]

    def _uptime(self, machine: int) -> Calendar:
        """When the machine is open and not down."""
        stops = Calendar.of(None, None, self.downtime[machine] if self.downtime else ())
        return self._calendar(machine) & stops

    @cached_property
    def _calendars(self) -> list[Calendar]:
        """The machines', and then the workers'."""
        machines = [
            (own, self.holidays or ()) for own in self.shifts or [None] * len(self.machines)
        ]
        nobody = [None] * len(self.workers)
        workers = zip(self.worker_shifts or nobody, self.absence or [()] * len(nobody))
        made = cache(partial(Calendar.of, self.period))
        return [made(*own) for own in (*machines, *workers)]

    @cached_property
    def _joint_calendars(self) -> dict[tuple[Calendar, Calendar], Calendar]:
        return {}

    @property
    def _timeline(self) -> Timeline:
        return Timeline(self.start_date, self.unit)

    def _unchecked(self, **changes: Any) -> Self:
        """A copy with fields changed that are in their final form. It is not validated."""
        copy, names = object.__new__(type(self)), (*fields.FIELDS, *self.own_fields, "_rounding")
        vars(copy).update({name: getattr(self, name) for name in names} | changes)
        return copy

    def _route(self) -> str:
        """How a job gets through the shop, in words."""
        return f"a {self.problem} shop"

    def _doubts(self) -> Iterator[doubts.Doubt]:
        """What is allowed, but probably not meant."""
        yield from doubts.like_names(self)
        yield from doubts.zero_factors(self)

    @cached_property
    def family_index(self) -> Ints:
        """Each job's position in `families`; its own number if there are no families."""
        if self.families is None or self.family is None:
            return frozen(np.arange(len(self.jobs), dtype=np.int64))
        position = {name: i for i, name in enumerate(self.families)}
        return frozen(np.array([position[name] for name in self.family], dtype=np.int64))

    @cached_property
    def _time_scale(self) -> float:
        """About the size of the times in a good plan."""
        starts = [self.now or 0.0, *(task.end for task in self.fixed or ())]
        latest = max(*starts, table_or(self.release, 0, 1).max())
        latest = float(latest + self.processing.min(axis=1).sum())
        for start, end in sorted(span for spans in self.downtime or () for span in spans):
            latest += end - start if start <= latest else 0
        return latest

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed.

        Args:
            **changes: New values of fields. None removes a field.

        Returns:
            A shop of the same class.
        """
        return type(self)(**(self._present() | changes))

    def to_dict(self) -> dict[str, Any]:
        """The shop in the JSON instance format."""
        content = {field: json_files.plain(value) for field, value in self._present().items()}
        if self.fixed:
            content["fixed"] = list(map(row_of, self.fixed))
        return {"format": json_files.FORMAT, "problem": self.problem, **content}

    def save(self, path: PathLike) -> None:
        """Write the shop atomically, as .json or .xlsx."""
        own = [field for field in self.own_fields if getattr(self, field) is not None]
        if own and Path(path).suffix.lower() == ".xlsx":
            raise InputError(f"{path}: a workbook has no place for {own[0]!r}. Write it as .json.")
        documents.write_shop(self.to_dict(), Path(path))

    def _present(self) -> dict[str, Any]:
        held = {field: getattr(self, field) for field in (*fields.FIELDS, *self.own_fields)}
        held["workers"] = self.workers or None
        return {field: value for field, value in held.items() if value is not None}

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a shop cannot be changed; use shop.replace({name}=...)")

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(dict.fromkeys(fields.FIELDS))  # An earlier release had fewer.
        vars(self).update(
            {k: frozen(v) if isinstance(v, np.ndarray) else v for k, v in state.items()}
        )

    def __repr__(self) -> str:
        size = f"{len(self.jobs)} jobs, {len(self.machines)} machines"
        return f"<{type(self).__name__} {self.name!r}: {size}>"


def table_or(table: Floats | None, default: float, *shape: int) -> Floats:
    """A writable copy of a shop's table, or its default where the table is absent."""
    return np.full(shape, float(default)) if table is None else table.copy()
