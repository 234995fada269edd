"""The value that ties a family's parts together, and the state that its algorithms work on."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from deapsched._errors import unknown
from deapsched._model.measures import is_better, keeps, value_error, value_of
from deapsched._model.objectives import meets
from deapsched._model.own_functions import OwnFunction
from deapsched._model.plan import Plan
from deapsched._model.plant_fields import PLANT_FIELDS
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.values import Names
from deapsched.algorithms._run import Run, Toolbox
from deapsched.problems._encoding import Encoding


@dataclass(frozen=True)
class Algorithm:
    """A named way to solve a family's shops.

    `function(search, **parameters)` does the work. Its keyword arguments are the parameters that
    users may set, and `preset` overrides their defaults. `evaluations` and `seconds` are the
    budget when the user names none; with neither, and unless it `ends_by_itself`, a few seconds
    are chosen by the shop's size.
    """

    summary: str
    function: Callable[..., None]
    preset: Mapping[str, Any] = field(default_factory=dict)
    evaluations: int | None = None
    seconds: float | None = None
    ends_by_itself: bool = False
    #: Whether it hands enough to `toolbox.map` for other processes to have work.
    spreads: bool = True
    #: Whether it searches `Search.lower_ranks` too. If not, `solve` says so.
    takes_ranks: bool = False
    #: Whether its time goes into kernels that let other threads run.
    _uses_threads: bool = False

    @property
    def defaults(self) -> dict[str, Any]:
        signature = inspect.signature(self.function).parameters.values()
        named = [p for p in signature if p.kind is p.KEYWORD_ONLY and p.default is not p.empty]
        return {p.name: p.default for p in named} | {**self.preset}


@dataclass(frozen=True)
class Family:
    """A kind of shop. The first encoding is the default and the one that `memetic` searches."""

    shop: type[Shop]
    encodings: Mapping[str, type[Encoding]]
    algorithms: Mapping[str, Algorithm]
    #: The rules that a plan's tasks break, in words.
    violations: Callable[[Any, Sequence[Task]], Iterable[str]]
    #: A value of the named objective that no plan can beat.
    lower_bound: Callable[[Any, str], float]
    #: Why no plan can exist, where a simple argument shows it.
    obstacle: Callable[[Any], str | None]
    #: Where the MILP is, as "module:Class", so that python-mip loads only when it is needed.
    formulation: str | None = None
    generators: Mapping[str, Callable[..., Shop]] = field(default_factory=dict)

    def encoding(self, name: str | None) -> type[Encoding]:
        if name is not None and name not in self.encodings:
            raise unknown(f"{self.shop.problem} encoding", name, self.encodings)
        return self.encodings[name or next(iter(self.encodings))]

    def _default_encoding(
        self, shop: Shop, objectives: Names, uses_specialists: bool = True
    ) -> str | None:
        """The first, unless it would ignore a rule of the shop; then the last, the general one."""
        first = self.encoding(None)
        if first._is_specialist and not (uses_specialists and first._serves(shop, objectives)):
            return list(self.encodings)[-1]
        return None

    def algorithm(self, name: str) -> Algorithm:
        if name not in self.algorithms:
            raise unknown(f"{self.shop.problem} algorithm", name, self.algorithms)
        return self.algorithms[name]


@dataclass
class Search:
    """What `solve` hands to an algorithm, and what the algorithm leaves behind.

    An algorithm evaluates individuals, or offers finished tasks.

    Attributes:
        shop: The shop.
        objective: The name of what to minimise.
        run: The budget, the best individual and the logbook.
        toolbox: Makes a toolbox for the named encoding, or for the default one.
        is_valid: Says whether these tasks pass the check.
        lower_bound: An algorithm may raise it. Infinity means that it proved there is no plan.
        start: The plan to build on, if one was given.
        processes: How many processes or threads `toolbox.map` has.
        lower_ranks: The objectives that break the ties of `objective`, in order.
    """

    shop: Shop
    objective: str
    run: Run
    toolbox: Callable[..., Toolbox]
    is_valid: Callable[[tuple[Task, ...]], bool]
    lower_bound: float = -math.inf
    start: Plan | None = None
    processes: int = 1
    lower_ranks: tuple[str, ...] = ()
    #: Off while lower ranks are searched.
    _stops_at_bound: bool = True
    _constraints: tuple[OwnFunction, ...] = ()
    _tasks: tuple[Task, ...] = ()
    _value: float = math.inf

    def population(self, toolbox: Toolbox, size: int) -> list[Any]:
        """`size` random individuals, led by the warm start if there is one."""
        warm = [] if self.start is None else [toolbox.encode(self.start)]
        return warm + toolbox.population(n=max(0, size - len(warm)))

    def offer(self, tasks: Sequence[Task]) -> None:
        """Keep these feasible tasks if nothing better is known."""
        if not keeps(self.shop, tasks, self._constraints):
            return
        if not self._tasks or is_better(self.shop, self._all_ranks, tasks, self._tasks):
            self._tasks, self._value = tuple(tasks), value_of(self.shop, tasks, self.objective)

    @property
    def _all_ranks(self) -> tuple[str, ...]:
        """The named objectives, and then what makes a plan look right among its equals."""
        return tuple(dict.fromkeys([self.objective, *self.lower_ranks, *tie_breakers(self.shop)]))

    @property
    def _has_own_functions(self) -> bool:
        ranks = (self.objective, *self.lower_ranks, *self._constraints)
        return any(isinstance(name, OwnFunction) for name in ranks)

    @property
    def _is_proven(self) -> bool:
        return self.value <= self.lower_bound + value_error(self.shop, self.objective, self.value)

    @property
    def value(self) -> float:
        """The best value so far; infinite without a plan."""
        return min(self._value, self.run.value)

    def satisfied(self) -> bool:
        """Whether to stop whatever is left of the budget: at the bound, the target or Ctrl-C."""
        return self.run.is_stopped or (
            self.run.target is not None and meets(self.value, self.run.target)
        )

    def _record(self) -> None:
        """Log a plan that did not come through `run`."""
        run, value = self.run, self.value
        run.logbook.record(
            gen=run.generation,
            evaluations=run.evaluations,
            seconds=run.seconds,
            best=value,
            min=value,
            avg=value,
        )

    def best_tasks(self) -> tuple[Task, ...]:
        """Those of the best plan so far; none without a plan."""
        if self.run.best is not None and self.run.value < self._value:
            self.offer(self.run.toolbox.decode(self.run.best).tasks)
        return self._tasks


def tie_breakers(shop: Shop) -> list[str]:
    is_relevant = {
        "total_tardiness": shop.due is not None and bool((shop.due < math.inf).any()),
        "total_setup_time": bool(shop._features & {"setup", "first_setup", "worker_setup"}),
        "makespan": True,
        # Else a machine may stand idle for a whole shift, where that costs nothing above.
        "total_completion_time": bool(shop._features & PLANT_FIELDS - {"downtime"}),
    }
    return [name for name in is_relevant if is_relevant[name] and name in shop.objectives]
