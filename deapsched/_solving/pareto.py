"""Plans that trade several objectives against each other."""

import dataclasses
import secrets
from collections.abc import Callable, Sequence
from typing import NamedTuple

from deapsched._errors import InputError
from deapsched._kernels.scoring import Cap
from deapsched._model.as_of import in_context
from deapsched._model.measures import keeps, value_error, value_of
from deapsched._model.own_functions import TimetableFunction, require_constraints
from deapsched._model.plan import Plan
from deapsched._model.randomness import is_foreign, seeded, set_aside
from deapsched._model.ranks import require_ranks
from deapsched._model.shop import Shop
from deapsched._solving.checking import require_valid
from deapsched._solving.plant_front import PlantFront
from deapsched._solving.solve import default_seconds
from deapsched._solving.surroundings import deferred_interrupt
from deapsched._solving.toolboxes import make_toolbox, toolbox_of
from deapsched.algorithms._front import Archive, trace_front
from deapsched.algorithms._run import Run, Toolbox, require_whole
from deapsched.problems._encoding import Encoding
from deapsched.problems._plant.validation import warn_of_unheld_links
from deapsched.problems._registry import family_of


class Tradeoff(NamedTuple):
    """A point of a Pareto front: each objective's value, and the plan that has them."""

    values: dict[str, float]
    plan: Plan


class InterruptedFront(KeyboardInterrupt):
    def __init__(self, front: list[Tradeoff]) -> None:
        super().__init__()
        self.front = front


def pareto(
    shop: Shop,
    objectives: Sequence[str | TimetableFunction],
    *,
    constraints: Sequence[TimetableFunction] = (),
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    progress: Callable[[float, int], None] | None = None,
) -> list[Tradeoff]:
    """Find plans of which none is as good as another in all objectives.

    Args:
        shop: The shop.
        objectives: Two or more names, or functions of a `Timetable`.
        constraints: Functions of a `Timetable` that return how much they are violated; 0 if they
            hold.
        time_limit: Seconds of search.
        evaluations: The most plans or moves to try.
        seed: Makes a run with a budget of evaluations repeatable. By default one is drawn.
        progress: It is called often, with the share of the budget that is spent and the number of
            points.

    Returns:
        Checked plans, sorted by the first objective; an empty list if none was found.

    Raises:
        KeyboardInterrupt: On Ctrl-C, with the points found so far as its `front`.
    """
    family, names = family_of(shop), require_ranks(shop, objectives)
    if len(names) < 2:
        raise InputError("a front needs two or more objectives. For one, use solve.")
    seed = secrets.randbelow(2**31) if seed is None else seed
    require_whole("seed", seed, 0)
    if time_limit is None and evaluations is None:
        time_limit = 2 * default_seconds(shop)

    with_module = is_foreign(family.shop)

    def should_stop(run: Run) -> bool:
        if progress is not None:
            with set_aside(with_module=with_module):
                progress(min(1.0, run.progress), len(archive.members))
        return pressed.is_set()

    run = Run(time_limit=time_limit, evaluations=evaluations, stop=should_stop)
    if family.obstacle(shop):
        return []
    warn_of_unheld_links(shop)
    rules = require_constraints(constraints)
    own = tuple(str(name) for name in names if callable(name))
    bound = None if own or rules else family.lower_bound(shop, names[0])
    toolbox = make_toolbox(shop, objective=names, constraints=rules)
    archive = Archive(toolbox)
    specialist = PlantFront(toolbox._encoding, archive) if PlantFront.suits(shop) else None
    with (
        seeded(int(seed), with_module=with_module),
        deferred_interrupt(lambda: bool(archive.members)) as pressed,
    ):
        trace_front(archive, _Steering(toolbox._encoding), len(names), run, specialist)
    front = []
    for point in sorted(archive.members):
        plan = archive.plan_of(archive.members[point])
        if not keeps(shop, plan.tasks, rules):
            continue
        is_proven = bound is not None and plan.value <= bound + value_error(shop, names[0], bound)
        plan = dataclasses.replace(
            in_context(plan, shop),
            lower_bound=None if bound is None else min(bound, plan.value),
            status="optimal" if is_proven else "feasible",
            algorithm="pareto",
            seed=int(seed),
            evaluations=run.evaluations,
        )
        front.append(
            Tradeoff(
                {str(name): value_of(shop, plan.tasks, name) for name in names},
                require_valid(shop, plan),
            )
        )
    if pressed.is_set():
        raise InterruptedFront(front)
    return front


class _Steering:
    """Toolboxes that minimise one objective while others stay under caps."""

    def __init__(self, whole: Encoding) -> None:
        self._whole, self._names = whole, whole.objectives

    def __call__(
        self, position: int, caps: Sequence[float] | None, spans: Sequence[float] | None
    ) -> Toolbox:
        name = self._names[position]
        encoding = type(self._whole)(self._whole.shop, (name,))
        encoding._constraints = self._whole._constraints
        if caps is None or spans is None:
            return toolbox_of(encoding)
        encoding._caps = {
            other: Cap(cap, spans[position] / span)
            for other, cap, span in zip(self._names, caps, spans)
            if other != name
        }
        return toolbox_of(encoding)
