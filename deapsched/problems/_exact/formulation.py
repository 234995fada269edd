"""The base of each family's MILP."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any, ClassVar

import mip
import numpy as np

from deapsched._errors import InputError
from deapsched._model.objectives import OBJECTIVES, Objective
from deapsched._model.plant_fields import PAUSE_FIELDS
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import Task
from deapsched._model.times import after
from deapsched.problems._exact.pauses import grid_obstacle, refuse_pauses

Expression = Any
total = mip.xsum
_MOST_VARIABLES = 1_000_000


class TooLarge(Exception):
    """A formulation gives way to a more compact one."""


class Formulation(ABC):
    """A shop as a `mip.Model`. With a `cutoff`, it holds only the plans at least that good.

    `caps` limit other objectives, those of higher rank.

    Variables are named by their kind and indices, such as `end_3` for the job at position 3.
    """

    #: The rules that it knows, if not all of its family's; and whether it has each job's end.
    features: ClassVar[frozenset[str] | None] = None
    knows_job_ends: ClassVar[bool] = True

    def __init__(
        self, shop: Shop, objective: str, cutoff: float = math.inf, caps: Mapping[str, float] = {}
    ) -> None:
        self.shop, self.objective, self.cutoff, self.caps = shop, objective, cutoff, caps
        self.jobs, self.machines = range(len(shop.jobs)), range(len(shop.machines))
        self.release = table_or(shop.release, 0, len(shop.jobs)).tolist()
        self.model = mip.Model(sense=mip.MINIMIZE, solver_name="CBC")
        self.model.verbose = 0
        self.model.max_mip_gap = 0
        self.model.max_mip_gap_abs = 1e-9
        self.model.preprocess = 0  # It has given wrong answers, and a proof must not rest on it.
        self._count = 0
        #: Some best plan has ended by this time. Big-M constants derive from it.
        self.latest = min(self.latest_end(), math.inf if shop.horizon is None else shop.horizon)
        for name, limit in {objective: cutoff, **caps}.items():
            if OBJECTIVES[name].subject == "machines":
                self.latest = max(0.0, min(self.latest, limit))
        self.value = self.variable(
            "value", low=-math.inf if objective == "max_lateness" else 0, up=math.inf
        )
        self.build()
        fixed_end = max((task.end for task in shop.fixed or ()), default=0.0)
        if shop.horizon is not None and after(fixed_end, shop.horizon):
            self.require(self.variable("fixed_end") >= fixed_end)
        if cutoff < math.inf:
            self.require(self.value <= cutoff)
        self.model.objective = mip.minimize(self.value + 0)

    @abstractmethod
    def latest_end(self) -> float:
        """A time by which every left-shifted plan has ended."""

    @abstractmethod
    def build(self) -> None:
        """Add the variables and constraints, and call `minimise`."""

    @abstractmethod
    def tasks(self) -> list[Task]:
        """The solver's solution, with its rounding errors. Each machine's tasks are in order."""

    @property
    def is_well_scaled(self) -> bool:
        """Whether CBC's tolerances, times the largest constant, stay far below a typical time."""
        shop = self.shop
        tables = [t for t in (shop.setup, shop.first_setup, shop.worker_setup) if t is not None]
        largest = max([self.latest, *(float(table.max()) for table in tables)])
        times = shop.processing[np.isfinite(shop.processing) & (shop.processing > 0)]
        return largest <= min(1e8, 1e5 * float(np.median(times)) if times.size else 1e5)

    def variable(
        self, kind: str, *indices: object, low: float = 0, up: float | None = None
    ) -> Expression:
        """A continuous variable; by default a point in time."""
        return self._add(kind, indices, lb=low, ub=self.latest if up is None else up)

    def binary(self, kind: str, *indices: object) -> Expression:
        return self._add(kind, indices, var_type=mip.BINARY)

    def whole(self, kind: str, *indices: object, up: int) -> Expression:
        return self._add(kind, indices, var_type=mip.INTEGER, ub=up)

    def require(self, constraint: Expression) -> None:
        if not any(constraint.expr.values()):  # CBC drops an empty row even if it cannot hold.
            constraint = constraint.copy()
            constraint.add_var(self.variable("zero", self._count, up=0))
        self.model.add_constr(constraint)

    def minimise(
        self, ends: Sequence[Expression], machine_ends: Iterable[Expression], setups: Expression
    ) -> None:
        """Tie `value` to the objective. `machine_ends` is read only if an objective needs it."""
        names = (self.objective, *self.caps)
        machine_time = total(machine_ends) if "total_machine_time" in names else None
        for name in names:
            objective = OBJECTIVES[name]
            if objective.subject == "jobs":
                floors = self._over_jobs(objective, ends)
            elif objective.subject == "setups":
                floors = [setups]
            else:
                floors = list(ends) if objective.is_max else [machine_time]
            for floor in floors:
                if name in self.caps:
                    self.require(total([floor]) <= self.caps[name])
                else:
                    # Where `value` stands in rows of whole coefficients, CBC may infer that it
                    # moves in whole steps, and prune better plans. An odd factor stops that
                    # inference.
                    self.require((math.pi / 3) * (self.value - floor) >= 0)

    @property
    def needs_job_ends(self) -> bool:
        return any(OBJECTIVES[name].subject == "jobs" for name in (self.objective, *self.caps))

    def _over_jobs(self, objective: Objective, ends: Sequence[Expression]) -> list[Expression]:
        """Expressions of which the largest is the objective's value."""
        weights = table_or(self.shop.weight, 1, len(ends)).tolist()
        dues = table_or(self.shop.due, math.inf, len(ends)).tolist()
        dated = [(job, due) for job, due in enumerate(dues) if due < math.inf]
        if not objective.needs_due:
            return [total(weight * end for weight, end in zip(weights, ends))]
        if objective.is_max:
            return [ends[job] - due for job, due in dated]
        terms = []
        for job, due in dated:
            late = self.binary("late", job) if objective.counts else self.variable("tardiness", job)
            self.require(
                ends[job] - (max(0, self.latest - due) if objective.counts else 1) * late <= due
            )
            terms.append(weights[job] * late)
        return [total(terms)]

    def _add(self, kind: str, indices: tuple[object, ...], **settings: Any) -> Expression:
        self._count += 1
        if self._count > _MOST_VARIABLES:
            raise InputError(
                f"the MILP would need over {_MOST_VARIABLES:,} variables. Use memetic."
            )
        return self.model.add_var("_".join([kind, *map(str, indices)]), **settings)


def formulated(
    name: str, shop: Shop, objective: str, cutoff: float = math.inf, caps: Mapping[str, float] = {}
) -> Formulation:
    """The Formulation at "module:Class"; or the general one, for what that does not know."""
    own = resolve_name(name)
    needs_job_ends = any(OBJECTIVES[goal].subject == "jobs" for goal in (objective, *caps))
    is_known = getattr(own, "features", None) is None or shop._features <= own.features
    if not is_known or (needs_job_ends and not getattr(own, "knows_job_ends", True)):
        # A maximum is quicker to prove on paths, unless setups compete for workers.
        needs_grid = (
            shop._features & PAUSE_FIELDS or shop.workers or not OBJECTIVES[objective].is_max
        )
        if needs_grid and grid_obstacle(shop) is None:
            with suppress(TooLarge):
                on_grid = resolve_name("deapsched.problems._plant.time_indexed:TimeIndexedModel")
                return on_grid(shop, objective, cutoff, caps)
        refuse_pauses(shop, grid_obstacle(shop) or "in small shops")
        own = resolve_name("deapsched.problems._plant.milp:PlantModel")
    # A family from elsewhere may take only the first two.
    return own(shop, objective, *((cutoff, caps) if cutoff < math.inf or caps else ()))


def solved(expression: Expression) -> float:
    """An expression's value in the solution, without the last digits of noise."""
    return round(float(expression.x), 9) + 0.0


def chosen(variable: Expression) -> bool:
    return solved(variable) > 0.5
