"""A Pareto front by the epsilon-constraint method, with annealing for each step."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from deapsched._model.randomness import random
from deapsched._model.times import TOLERANCE
from deapsched.algorithms._memetic import eaMemetic
from deapsched.algorithms._run import Run, Toolbox, part_of
from deapsched.algorithms._walk import anneal_walks

_ENDS_SHARE = 0.3
_FEWEST_WALKS = 60

#: Given an objective's position, a cap for each and the span of each, returns a toolbox that
#: minimises that objective within the caps. Without caps, it minimises that objective alone.
Steering = Callable[[int, Sequence[float] | None, Sequence[float] | None], Toolbox]


class Member(NamedTuple):
    """An individual; or a specialist's plan, which genes may not give back exactly."""

    individual: Any
    plan: Any = None


class Archive:
    """Feasible individuals of which none is as good as another in every objective.

    Unlike DEAP's ParetoFront it keeps one individual for each point, and ignores rounding error.
    """

    def __init__(self, toolbox: Toolbox) -> None:
        self._toolbox = toolbox
        self.members: dict[tuple[float, ...], Member] = {}

    def offer(self, individual: Any) -> None:
        point = self._toolbox.evaluate(individual)
        if self._is_new(point) and self._toolbox.feasible(individual):
            self._add(point, Member(individual))

    def offer_plan(self, plan: Any) -> None:
        """It must be feasible, and have all its `values`."""
        if self._is_new(point := tuple(plan.values.values())):
            self._add(point, Member(None, plan))

    def plan_of(self, member: Member) -> Any:
        return member.plan or self._toolbox.decode(member.individual)

    def _is_new(self, point: tuple[float, ...]) -> bool:
        return not any(_covers(old, point) for old in self.members)

    def _add(self, point: tuple[float, ...], member: Member) -> None:
        self.members = {old: own for old, own in self.members.items() if not _covers(point, old)}
        self.members[point] = member


def _covers(first: Sequence[float], second: Sequence[float]) -> bool:
    return all(a <= b + _margin(b) / 2 for a, b in zip(first, second))


def _margin(value: float) -> float:
    return TOLERANCE * max(1.0, abs(value))


class Specialist(Protocol):
    """Another search, which offers its plans to the archive."""

    #: Of the budget, for each objective's best plan.
    ends_share: float

    def find_end(self, position: int, run: Run) -> None: ...

    def takes_step(self, toolbox: Toolbox, origin: Member, run: Run) -> bool:
        """Whether it has searched from there, in place of the usual walk."""


def trace_front(
    archive: Archive, steer: Steering, objectives: int, run: Run, specialist: Specialist | None
) -> None:
    """Find each objective's best plan; then, again and again, ask for a point between two."""
    for position in range(objectives):
        part = part_of(run, (specialist.ends_share if specialist else _ENDS_SHARE) / objectives)
        if specialist:
            specialist.find_end(position, part)
        else:
            for individual in eaMemetic([], steer(position, None, None), part)[0]:
                archive.offer(individual)
        run.evaluations += part.evaluations
        if run.evaluations_left <= 0 or run.is_stopped:
            return
    while not run.done:
        position = random.randrange(objectives)
        caps, spans, origin = _next_box(archive, position, objectives)
        toolbox, part = steer(position, caps, spans), part_of(run, 1 / _FEWEST_WALKS)
        if not (specialist and origin and specialist.takes_step(toolbox, origin, part)):
            archive.offer(_walk(toolbox, origin, part))
        run.evaluations += part.evaluations


def _walk(toolbox: Toolbox, origin: Member | None, run: Run) -> Any:
    if origin is None:
        start = toolbox.construct()
    else:
        start = toolbox.encode(origin.plan) if origin.plan else toolbox.clone(origin.individual)
    del start.fitness.values
    (start,) = run.evaluate(toolbox, [start])
    seconds = max(run.seconds_left, 1e-6) if run.max_evaluations is None else math.inf
    length = max(1, min(toolbox.pace().walk // 4, run.evaluations_left))
    heat = random.choice((0.0, 0.4, 0.4, 0.7))
    return anneal_walks(toolbox, [start], [heat], run, evaluations=length, seconds=seconds)[0]


def _next_box(
    archive: Archive, position: int, objectives: int
) -> tuple[list[float], list[float], Member | None]:
    """Caps just short of known points on the other objectives, and a member to start from."""
    points = list(archive.members)
    if not points:
        return [math.inf] * objectives, [1.0] * objectives, None
    columns = list(zip(*points))
    spans = [max(own) - min(own) or max(1.0, 0.1 * abs(own[0])) for own in columns]
    caps = [math.inf] * objectives
    for other, own in enumerate(columns):
        if other != position:
            # Half of the caps fall evenly along the range, which fills its wide gaps first.
            edge = (
                random.choice([*own, math.inf])
                if random.random() < 0.5
                else random.uniform(min(own), max(own))
            )
            caps[other] = max(
                min(own) + _margin(min(own)) / 2, edge - 2 * _margin(min(edge, max(own)))
            )

    def merit(point: tuple[float, ...]) -> tuple[float, float]:
        return sum(max(0, v - cap) / span for v, cap, span in zip(point, caps, spans)), point[
            position
        ]

    return caps, spans, archive.members[min(points, key=merit)]
