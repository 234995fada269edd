"""A schedule, with how good it is and where it came from."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args

from deapsched._errors import InputError, located, shown, unknown
from deapsched._files import documents, json_files, limits
from deapsched._files.disk import PathLike
from deapsched._model import values
from deapsched._model.objectives import OBJECTIVES
from deapsched._model.shop import Shop
from deapsched._model.task import Task, row_of, task_from

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Change(NamedTuple):
    """One way in which a plan differs from the one that it was made from.

    Attributes:
        job: The job that it concerns.
        kind: "interrupted", "not begun", "added", "removed", "moved", "later", "earlier" or "note".
        note: The change in words.
    """

    job: str
    kind: str
    note: str


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The answer to a shop.

    Attributes:
        problem: The shop's family.
        objective: What was minimised; of ranked objectives, the first.
        value: Its value. None if there is no plan.
        values: With ranked objectives, each one's value.
        lower_bound: No plan of the shop has a lower value.
        status: "optimal" (proven), "feasible", "infeasible" (proven) or "unknown" (none found).
        reason: Why there is no plan, as far as that is known.
        algorithm: What found it.
        seed: Repeats the search, under the same budget of evaluations.
        evaluations: What the search spent.
        seconds: How long it took.
        own_objectives: The names of the objectives that were functions of your own.
        start_date: The shop's.
        unit: The shop's.
        now: After `replan`: the time before which its tasks are facts.
        mounted: After `replan`: the families on the machines that have no such facts.
        family: Each job's.
        quantity: Where jobs are split: the quantities of which their lots are shares.
        changes: After `replan`: how it differs from the plan before.
        tasks: The schedule, machine by machine.
        logbook: The search's DEAP Logbook. It is not saved.
    """

    problem: str | None = None
    objective: str | None = None
    value: float | None = None
    values: Mapping[str, float] | None = field(default=None, hash=False)
    lower_bound: float | None = None
    status: Status = "feasible"
    reason: str | None = None
    algorithm: str | None = None
    seed: int | None = None
    evaluations: int | None = None
    seconds: float | None = field(default=None, compare=False)
    own_objectives: tuple[str, ...] | None = field(default=None, repr=False)
    start_date: datetime | None = field(default=None, repr=False)
    unit: str | None = field(default=None, repr=False)
    now: float | None = field(default=None, repr=False)
    mounted: Mapping[str, str] | None = field(default=None, repr=False, hash=False)
    family: Mapping[str, str] | None = field(default=None, repr=False, compare=False)
    quantity: Mapping[str, float] | None = field(default=None, repr=False, compare=False)
    changes: tuple[Change, ...] | None = field(default=None, repr=False, compare=False)
    tasks: tuple[Task, ...] = field(default=(), repr=False)
    logbook: Any = field(default=None, repr=False, compare=False)
    #: From a table: the step to which its times are rounded; and, by a task's position, the start
    #: and end that were typed in as actual.
    _rounding: float = field(default=0.0, repr=False, compare=False)
    _actuals: Mapping[int, tuple[float | None, ...]] = field(
        default_factory=dict, repr=False, compare=False
    )

    @property
    def gap(self) -> float | None:
        """The most by which the value could still fall, as a fraction of it."""
        if self.value is None or self.lower_bound is None:
            return None
        spread = self.value - self.lower_bound
        return spread / max(abs(self.value), abs(self.lower_bound)) if spread > 0 else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The plan in the JSON plan format."""
        header = {name: json_files.plain(getattr(self, name)) for name in _HEADER}
        header["changes"] = self.changes and [own._asdict() for own in self.changes]
        kept = {k: v for k, v in header.items() if v not in (None, ()) or k == "value"}
        return {"format": json_files.FORMAT, **kept, "tasks": list(map(row_of, self.tasks))}

    def save(self, path: PathLike, shop: Shop | None = None) -> None:
        """Write the plan atomically, as .json, .csv, .xlsx or .html.

        Args:
            path: Its suffix chooses the form.
            shop: With it, tables have the orders' own columns, changeovers, lateness and its
                reasons, and the machines' load. A page needs it.
        """
        from deapsched._reports.saving import report_on, save_plan

        save_plan(self, Path(path), None if shop is None else report_on(shop, self))


_HEADER = [own.name for own in dataclasses.fields(Plan)]
del _HEADER[_HEADER.index("tasks") :]
_TEXTS = {"problem", "objective", "status", "reason", "algorithm"}


def load_plan(path: PathLike, *, charset: str | None = None) -> Plan:
    """Read a plan file. `deapsched.check` tells whether it suits a shop.

    Args:
        path: A .json, .csv, .xlsx or .html file.
        charset: The code page of a text file that is not Unicode.

    Returns:
        The plan, not yet checked.
    """
    with located(path):
        document, rounding, actuals = documents.read_plan(Path(path), charset)
        return dataclasses.replace(plan_from(document), _rounding=rounding, _actuals=actuals)


def plan_from(document: Mapping[str, Any]) -> Plan:
    given = json_files.without_version(dict(document))
    rows = given.pop("tasks", None)
    if rows is None and given.get("status") in ("infeasible", "unknown"):
        rows = []
    if not isinstance(rows, list):
        raise InputError("has no list of tasks. Name a plan file, as written by solve --output.")
    header = _typed(given, _HEADER)
    known = [*OBJECTIVES, *header.get("own_objectives", ())]
    if "values" in header:
        pairs = header["values"].items()
        header["values"] = {k if k in known else json_files.keyword(k): v for k, v in pairs}
    for name in (*header.get("values", ()), header.get("objective", known[0])):
        if name not in known:
            raise unknown("objective", name, known)
    if header.get("status", "feasible") not in get_args(Status):
        raise unknown("status", header["status"], get_args(Status))
    tasks = []
    for position, row in enumerate(rows, 1):
        with located(f"task {position}"):
            tasks.append(task_from(row))
    return Plan(**header, tasks=tuple(tasks))


def _typed(given: Mapping[str, Any], known: list[str]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for name, value in given.items():
        if name not in known:
            raise unknown("field", name, known)
        if value is None:
            continue
        if name in _TEXTS:
            result[name] = values.text(name, value)
        elif name in ("start_date", "unit"):
            result[name] = getattr(values, name)(value)
        elif name in ("mounted", "family"):
            if not isinstance(value, dict):
                raise InputError(f"{name} is {shown(value)}; it must map names to families.")
            result[name] = {own: values.text(name, family) for own, family in value.items()}
        elif name == "own_objectives":
            result[name] = values.names(name, value, limits.JOBS)
        elif name == "changes":
            result[name] = _changes(value)
        elif name in ("values", "quantity"):
            if not isinstance(value, dict):
                raise InputError(f"{name} is {shown(value)}; it must map names to numbers.")
            result[name] = {k: values.amount(k, v, signed=True) for k, v in value.items()}
        elif name in ("seed", "evaluations"):
            if type(value) is not int:
                raise InputError(f"{name} is {shown(value)}; it must be a whole number.")
            result[name] = value
        else:
            result[name] = values.amount(name, value, signed=True)
    return result


def _changes(rows: Any) -> tuple[Change, ...]:
    try:
        return tuple(Change(*(str(row[name]) for name in Change._fields)) for row in rows)
    except (TypeError, KeyError):
        raise InputError("changes must list objects with job, kind and note. Remove it.") from None
