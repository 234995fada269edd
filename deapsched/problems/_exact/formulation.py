"""The base of each family's MILP."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import mip
import numpy as np

from deapsched._errors import InputError
from deapsched._model.plan import Task
from deapsched._model.shop import Shop, table_or

Expression = Any
total = mip.xsum
_MOST_VARIABLES = 1_000_000


class Formulation(ABC):
    """A shop as a `mip.Model`. With a `cutoff`, it holds only the plans at least that good.

    Variables are named by their kind and indices, such as `end_3` for the job at position 3.
    """

    def __init__(self, shop: Shop, objective: str, cutoff: float = math.inf) -> None:
        self.shop, self.objective, self.cutoff = shop, objective, cutoff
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
        if objective in ("makespan", "total_machine_time"):
            self.latest = max(0.0, min(self.latest, cutoff))
        self.value = self.variable(
            "value", low=-math.inf if objective == "max_lateness" else 0, up=math.inf
        )
        self.build()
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
        """Tie `value` to the objective. `machine_ends` is read only if the objective needs it."""
        shop, objective = self.shop, self.objective
        weights = table_or(shop.weight, 1, len(shop.jobs)).tolist()
        dues = table_or(shop.due, math.inf, len(shop.jobs)).tolist()
        dated = [(job, due) for job, due in enumerate(dues) if due < math.inf]
        terms = []
        if objective == "makespan":
            floors = list(ends)
        elif objective == "max_lateness":
            floors = [ends[job] - due for job, due in dated]
        elif objective == "total_setup_time":
            floors = [setups]
        elif objective == "total_machine_time":
            floors = [total(machine_ends)]
        elif objective == "total_completion_time":
            floors = [total(weight * end for weight, end in zip(weights, ends))]
        else:
            for job, due in dated:
                counted = objective == "tardy_jobs"
                late = self.binary("late", job) if counted else self.variable("tardiness", job)
                self.require(
                    ends[job] - (max(0, self.latest - due) if counted else 1) * late <= due
                )
                terms.append(weights[job] * late)
            floors = [total(terms)]
        # Where `value` stands in rows of whole coefficients, CBC may infer that it moves in whole
        # steps, and prune better plans. Rows scaled by an odd factor stop that inference.
        for floor in floors:
            self.require((math.pi / 3) * (self.value - floor) >= 0)

    def _add(self, kind: str, indices: tuple[object, ...], **settings: Any) -> Expression:
        self._count += 1
        if self._count > _MOST_VARIABLES:
            raise InputError(
                f"the MILP would need over {_MOST_VARIABLES:,} variables. Use memetic."
            )
        return self.model.add_var("_".join([kind, *map(str, indices)]), **settings)


def solved(expression: Expression) -> float:
    """An expression's value in the solution, without the last digits of noise."""
    return round(float(expression.x), 9) + 0.0


def chosen(variable: Expression) -> bool:
    return solved(variable) > 0.5
