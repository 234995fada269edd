"""What the two plant MILPs share, and the variables of the one with paths."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from deapsched._model.objectives import OBJECTIVES, Outcome
from deapsched._model.shop import table_or
from deapsched.problems._exact.formulation import Expression, Formulation, total
from deapsched.problems._general.lowering import latest_end_of
from deapsched.problems._general.model import Model
from deapsched.problems._plant.relaxation import Relaxation


class PlantFormulation(Formulation):
    def latest_end(self) -> float:
        return latest_end_of(self.shop)

    @cached_property
    def relaxed(self) -> Relaxation:
        return Relaxation(self.shop)

    @cached_property
    def plant(self) -> Model:
        return self.relaxed.model

    @cached_property
    def due(self) -> list[float]:
        return table_or(self.shop.due, math.inf, len(self.jobs)).tolist()

    @cached_property
    def weight(self) -> list[float]:
        return table_or(self.shop.weight, 1, len(self.jobs)).tolist()

    def deadline(self, operation: Any) -> float:
        """No plan within the cutoff and the caps ends the operation later."""
        deadline, ends = self.latest, self.relaxed.earliest.clip(max=self.latest).tolist()
        ends[operation.job] = 0.0
        for name, limit in {self.objective: self.cutoff, **self.caps}.items():
            objective = OBJECTIVES[name]
            if objective.subject != "jobs" or objective.counts or limit == math.inf:
                continue
            if not objective.is_max:  # The other jobs cost at least what they would alone.
                others = objective.of(Outcome(ends, [], 0.0, self.due, self.weight))
                limit = (limit - others) / operation.weight if operation.weight else math.inf
            deadline = min(deadline, limit + (operation.due if objective.needs_due else 0))
        return max(0.0, float(deadline - operation.tail) * (1 + 1e-12))


class Interval(NamedTuple):
    start: Expression
    end: Expression
    #: It cannot end later.
    up: float
    #: For each resource of a list, whether it holds that one.
    presence: list[Expression]


@dataclass(eq=False)
class Run:
    """An operation, or a lot that may be made. `own` is the operation's record."""

    number: int
    own: Any
    setup_start: Expression
    start: Expression
    end: Expression
    share: Expression | None
    #: By machine.
    placed: dict[int, Expression]
    #: The bounds on its start and end.
    low: float
    up: float
    #: The changeovers that lead to it, and the batches that it may join instead.
    steps: list["Step"]
    leaders: list[tuple["Run", Expression]]

    @property
    def is_made(self) -> Expression:
        return total(self.placed.values())

    @property
    def setup(self) -> Expression:
        return total(step.setup * step.used for step in self.steps)

    def processing(self, presence: list[Expression]) -> Interval:
        return Interval(self.start, self.end, self.up, presence)

    def setting_up(self, presence: list[Expression]) -> Interval:
        return Interval(self.setup_start, self.setup_start + self.setup, self.up, presence)


class Step(NamedTuple):
    """`run` follows `previous`, or comes first, on `machine`; set up by `worker`."""

    previous: Run | None
    run: Run
    machine: int
    worker: int
    setup: float
    #: The machine cannot be ready for it sooner.
    ready: float
    #: Whether their common tool has been elsewhere in between; None where that does not matter.
    remounts: bool | None
    used: Expression
