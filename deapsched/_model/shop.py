"""The immutable description of a factory and its jobs."""

from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np

from deapsched._errors import InputError, shown, unknown
from deapsched._files import documents, json_files
from deapsched._files.disk import PathLike
from deapsched._model import fields, objectives
from deapsched._model.values import Floats, Ints, Names, frozen


class Shop:
    """A validated shop. Build one through a family's subclass, or with `deapsched.load`.

    The keyword arguments are the fields of the instance format, as nested lists or arrays.
    `jobs` and `machines` default to J1, J2, ... and M1, M2, ... Tables become read-only arrays
    with infinity where the format has null. An absent table is None.
    """

    problem: ClassVar[str]
    #: The fields that the family takes beyond the common ones, and the objectives it offers.
    extra_fields: ClassVar[frozenset[str]] = frozenset()
    objectives: ClassVar[Names] = tuple(objectives.OBJECTIVES)
    splits_jobs: ClassVar[bool] = False

    name: str
    objective: str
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
    downtime: tuple[tuple[tuple[float, float], ...], ...] | None
    operator: Names | None

    def __init__(self, processing: Any, **given: Any) -> None:
        if not hasattr(self, "problem"):
            raise TypeError("Shop is a base class; build a ParallelShop or another family's shop.")
        supported = [f for f in fields.FIELDS if f in fields.COMMON_FIELDS | self.extra_fields]
        for field, value in given.items():
            if field not in fields.FIELDS:
                raise unknown("field", field, supported)
            if field not in supported and value is not None:
                raise InputError(f"a {self.problem} shop has no field {field!r}. Remove it.")
        given["processing"] = processing
        vars(self).update(fields.validated({k: v for k, v in given.items() if v is not None}))
        for job in np.flatnonzero(np.isinf(self.processing).all(axis=1)):
            raise InputError(
                f"no machine can run job {shown(self.jobs[job])}. "
                "Give it a processing time on at least one."
            )
        require_objective(self, self.objective)
        self._validate()

    def _validate(self) -> None:
        """Raise InputError if the shop breaks a rule of its family."""

    @cached_property
    def family_index(self) -> Ints:
        """Each job's position in `families`; its own number if there are no families."""
        if self.families is None or self.family is None:
            return frozen(np.arange(len(self.jobs), dtype=np.int64))
        position = {name: i for i, name in enumerate(self.families)}
        return frozen(np.array([position[name] for name in self.family], dtype=np.int64))

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed. None removes a field."""
        return type(self)(**(self._present() | changes))

    def to_dict(self) -> dict[str, Any]:
        """The shop in the JSON instance format."""
        content = {field: json_files.plain(value) for field, value in self._present().items()}
        return {"format": json_files.FORMAT, "problem": self.problem, **content}

    def save(self, path: PathLike) -> None:
        """Write the shop atomically, as .json or .xlsx."""
        documents.write_shop(self.to_dict(), Path(path))

    def _present(self) -> dict[str, Any]:
        held = {field: getattr(self, field) for field in fields.FIELDS}
        held["workers"] = self.workers or None
        return {field: value for field, value in held.items() if value is not None}

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a shop cannot be changed; use shop.replace({name}=...)")

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(
            {k: frozen(v) if isinstance(v, np.ndarray) else v for k, v in state.items()}
        )

    def __repr__(self) -> str:
        size = f"{len(self.jobs)} jobs, {len(self.machines)} machines"
        return f"<{type(self).__name__} {self.name!r}: {size}>"


def require_objective(shop: Shop, name: str) -> str:
    """`name`, if that objective makes sense for the shop."""
    if not isinstance(name, str) or name not in objectives.OBJECTIVES:
        raise unknown("objective", name, shop.objectives)
    if name not in shop.objectives:
        raise InputError(
            f"a {shop.problem} shop has no objective {name!r}. "
            f"Choose from: {', '.join(shop.objectives)}."
        )
    if name in objectives.NEED_DUE_DATES and (shop.due is None or np.isinf(shop.due).all()):
        raise InputError(f"the objective {name!r} needs due dates. Give at least one job a due.")
    return name


def table_or(table: Floats | None, default: float, *shape: int) -> Floats:
    """A writable copy of a shop's table, or its default where the table is absent."""
    return np.full(shape, float(default)) if table is None else table.copy()
