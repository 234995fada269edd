"""From a shop to a checked plan."""

import dataclasses
import math
import secrets
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from contextvars import Context
from functools import lru_cache, partial
from typing import Any, NamedTuple

from deapsched._cluster.hosts import Hosts
from deapsched._cluster.pool import Pool
from deapsched._errors import InputError, located
from deapsched._kernels import threads as threading
from deapsched._model.as_of import aligned, in_context
from deapsched._model.measures import keeps
from deapsched._model.own_functions import OwnFunction, TimetableFunction, require_constraints
from deapsched._model.plan import Plan
from deapsched._model.randomness import is_foreign, seeded, set_aside
from deapsched._model.ranks import Ranks, require_ranks
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._solving.checking import keeps_rules
from deapsched._solving.conclusion import conclude, report_fault
from deapsched._solving.own_algorithms import AlgorithmChoice, algorithm_for
from deapsched._solving.own_code import name_of
from deapsched._solving.surroundings import Interrupted, deferred_interrupt, watcher
from deapsched._solving.toolboxes import make_toolbox, toolbox_maker
from deapsched.algorithms._run import Run, require_limits, require_whole
from deapsched.problems._family import Algorithm, Search
from deapsched.problems._parameters import require_parameters
from deapsched.problems._plant.validation import warn_of_unheld_links
from deapsched.problems._registry import family_of


class Progress(NamedTuple):
    """How a search stands. `value` is None until it has a plan."""

    fraction: float
    seconds: float
    evaluations: int
    value: float | None
    lower_bound: float


def solve(
    shop: Shop,
    *,
    algorithm: AlgorithmChoice = "memetic",
    objective: Ranks | None = None,
    constraints: Sequence[TimetableFunction] = (),
    time_limit: float | None = None,
    evaluations: int | None = None,
    stagnation: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    start: Plan | None = None,
    processes: int | None = None,
    hosts: Hosts | None = None,
    threads: int = 1,
    parameters: Mapping[str, Any] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Search for a good plan, check it, and say how good it is.

    The search ends at the first of its limits, or at the lower bound. Without a limit, the
    algorithm's own budget applies. The same `seed` and `evaluations` give the same plan on any
    number of threads or processes. The caller's `random` state is left as it was.

    Args:
        shop: The shop.
        algorithm: A name; or your own, as a function of a `Search` or as "module:function".
        objective: A name, a function of a `Timetable`, or a list of them. By default the shop's
            own. Each in a list breaks the ties of those before it.
        constraints: Functions of a `Timetable` that return how much they are violated; 0 if they
            hold.
        time_limit: Seconds of search. Reading, compiling and the bound do not count.
        evaluations: The most plans or moves to try.
        stagnation: The most generations in a row without a better plan.
        target: A value that is good enough.
        seed: Makes a run with a budget of evaluations repeatable. By default one is drawn.
        start: A plan to build on. The result is never worse than a valid one.
        processes: How many SCOOP workers share the work.
        hosts: Where they run, as for `Pool`.
        threads: How many threads share the work, in place of processes.
        parameters: Changes to the algorithm's settings.
        progress: It is called often, with a `Progress`.

    Returns:
        A checked plan; or, if there is none, one without tasks whose `status` says why.

    Raises:
        Interrupted: On Ctrl-C, with the best plan so far.
    """
    family = family_of(shop)
    chosen, label = algorithm_for(shop, algorithm), name_of(algorithm)
    goal, *lower_ranks = require_ranks(shop, objective)
    rules = require_constraints(constraints)
    settings = chosen.defaults | dict(parameters or {})
    with located(label):
        require_parameters(chosen.function, settings)
    seed = secrets.randbelow(2**31) if seed is None else seed
    require_whole("seed", seed, 0)
    require_limits(time_limit, evaluations, stagnation, target)
    _require_cores(chosen, label, processes, hosts, threads)
    if start is not None:
        make_toolbox(shop).encode(start)  # Refuses a plan that has nothing to do with the shop.
        start = aligned(shop, dataclasses.replace(start, now=None))[1]
    if lower_ranks and not chosen.takes_ranks:
        warnings.warn(
            f"{label} minimises {goal} only, and just reports {', '.join(lower_ranks)}. "
            "memetic and mip search every rank.",
            stacklevel=2,
        )
    warn_of_unheld_links(shop)
    if time_limit is None and evaluations is None and stagnation is None:
        time_limit, evaluations = default_budget(shop, chosen)

    with_module = is_foreign(family.shop) or is_foreign(chosen.function)
    # Others' code draws from the one `random` module, and Python functions take turns anyway.
    functions = [
        own.function for own in (goal, *lower_ranks, *rules) if isinstance(own, OwnFunction)
    ]
    is_serial = with_module or not all(hasattr(own, "py_func") for own in functions)
    team = threads if chosen._uses_threads and not is_serial and threading.ARE_SAFE else 1

    def best_plan() -> Plan:
        plan = in_context(conclude(search, reason), shop)
        return dataclasses.replace(plan, algorithm=label, seed=int(seed))

    @lru_cache(maxsize=1)
    def is_checked(tasks: tuple[Task, ...]) -> bool:
        return keeps_rules(shop, tasks) and keeps(shop, tasks, rules)

    def is_valid(tasks: Sequence[Task]) -> bool:
        return is_checked(tuple(tasks))

    def should_stop(run: Run) -> bool:
        watcher.get().stands_at(search.value, best_plan)
        if progress is not None:
            value = search.value if search.value < math.inf else None
            with set_aside(with_module=with_module):
                fraction = min(1.0, run.progress * run._share)
                progress(
                    Progress(fraction, run.seconds, run.evaluations, value, search.lower_bound)
                )
        return pressed.is_set() or (search._stops_at_bound and search._is_proven)

    def toolbox(*arguments: Any, **settings: Any) -> Any:
        made = toolbox_maker(shop, (goal, *lower_ranks), rules)(*arguments, **settings)
        if pool is not None:
            made.register("map", _spread, pool)
        elif team > 1:
            made.register("map", threading.spread)
        return made

    reason, bound = _bound(shop, goal)
    warm_up = partial(_warm_up, shop, algorithm=algorithm, objective=goal, constraints=rules)
    with _workers(
        processes if chosen.spreads else None, hosts if chosen.spreads else None, warm_up
    ) as pool:
        run = Run(
            time_limit=time_limit,
            evaluations=evaluations,
            stagnation=stagnation,
            target=target,
            stop=should_stop,
        )
        search = Search(shop, goal, run, toolbox, is_valid, _constraints=rules)
        search.start, search.lower_bound, search.lower_ranks = start, bound, tuple(lower_ranks)
        if start is not None and search.is_valid(start.tasks):
            search.offer(start.tasks)
        search.processes = team if pool is None else pool.size
        with (
            threading.using(team),
            seeded(int(seed), with_module=with_module),
            deferred_interrupt(lambda: search.value < math.inf or run.evaluations > 0) as pressed,
        ):
            try:
                if search.lower_bound < math.inf:
                    chosen.function(search, **settings)
            except Exception:
                # The signal that stops this process may have ended the workers too.
                if not pressed.is_set():
                    with suppress(Exception):
                        watcher.get().failed_with(best_plan())
                    raise
            plan = best_plan()
    if pressed.is_set():
        raise Interrupted(plan)
    return plan


def _require_cores(
    chosen: Algorithm, label: str, processes: int | None, hosts: Hosts | None, threads: int
) -> None:
    """Warns of those that the algorithm will leave idle."""
    if processes is not None:
        require_whole("processes", processes, 1)
    require_whole("threads", threads, 1)
    has_pool = hosts is not None or processes not in (None, 1)
    if threads > 1 and has_pool:
        raise InputError("threads cannot be combined with processes or hosts. Give one of them.")
    if threads > 1 and not chosen._uses_threads:
        warnings.warn(f"{label} runs in one thread; the others are not started.", stacklevel=3)
    if has_pool and not chosen.spreads:
        warnings.warn(f"{label} runs in one process; the others are not started.", stacklevel=3)


def _warm_up(shop: Shop, **settings: Any) -> Plan:
    """Load a search's kernels. Some run only under a time limit, and some only late in a run."""
    solve(shop, time_limit=0.03, seed=0, **settings)
    return solve(shop, evaluations=300, time_limit=1, seed=0, **settings)


def _bound(shop: Shop, objective: str) -> tuple[str | None, float]:
    """Why there is no plan, if that is evident, and the lower bound."""
    family = family_of(shop)
    try:
        reason = family.obstacle(shop)
        if callable(objective) and not reason:
            return None, -math.inf
        return reason, math.inf if reason else family.lower_bound(shop, objective)
    except InputError:
        raise
    except Exception as error:  # A plan is worth having without its bound.
        report_fault(f"the lower bound failed with {error!r}, and is left out")
        return None, -math.inf


def _workers(
    processes: int | None, hosts: Hosts | None, warm_up: Callable[[], Plan]
) -> AbstractContextManager[Pool | None]:
    if hosts is None and processes in (None, 1):
        return nullcontext()
    Context().run(warm_up)  # Compile once here, unwatched, rather than in every worker.
    return Pool(processes, hosts=hosts, warm_up=warm_up)


def _spread(pool: Pool, function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    return pool.map(function, items) if len(items) > 1 else list(map(function, items))


def default_budget(shop: Shop, algorithm: Algorithm) -> tuple[float | None, int | None]:
    if algorithm.seconds or algorithm.evaluations or algorithm.ends_by_itself:
        return algorithm.seconds, algorithm.evaluations
    return default_seconds(shop), None


def default_seconds(shop: Shop) -> float:
    return min(10.0, round(1 + len(shop.jobs) / 25, 1))
