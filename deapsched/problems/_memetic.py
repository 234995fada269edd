"""The default algorithm: feasibility first, then each ranked objective in turn."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from deapsched._kernels.scoring import Cap
from deapsched._model.measures import value_error, value_of, worth_of_delay
from deapsched._model.objectives import OBJECTIVES, SETUP_TIME
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched.algorithms import eaMemetic
from deapsched.algorithms._run import Run, Toolbox, part_of, reserving
from deapsched.problems._common_algorithms import by_due_date
from deapsched.problems._family import Algorithm, Search
from deapsched.problems._parameters import Size
from deapsched.problems._reinsertion.walks import reinsert, share_for

Opening = Callable[[Search, Toolbox, list[Any]], list[Any]]

# Shares of the budget: at most, to find a plan within a tight horizon; for all named lower ranks;
# and for each objective that breaks ties unasked.
_FEASIBILITY_SHARE, _LOWER_RANKS_SHARE, _TIE_BREAKER_SHARE = 0.5, 0.35, 0.03
# With more jobs, lower ranks get less: the first is far from settled, and rarely tied. If it meets
# its bound, they get all that is left.
_FEW_JOBS = 40
# Once the bound is met, breaking ties unasked takes this long, or as many epochs, and full walks.
_TIE_BREAKING_SECONDS, _TIE_BREAKING_EPOCHS, _TIE_BREAKING_WALKS = 1.2, 20, 6


def memetic_algorithm(
    tidy: Callable[[Shop, Sequence[Task]], tuple[Task, ...]] | None = None,
    reinsertion_share: Callable[[Shop, str], float] = lambda shop, objective: 0.0,
    opening: Opening = lambda search, toolbox, given: given,
) -> Algorithm:
    """`tidy` gives a family's plans their last touch, and worsens no objective.

    `reinsertion_share` is how much of the budget the reinsertion search usually gets, at its end.
    `opening` may spend a part of it on a start, and returns that with the `given` ones.
    """

    def memetic(search: Search, *, population_size: Size = 16, specialists: bool = True) -> None:
        share = reinsertion_share(search.shop, search.objective) if specialists else 0.0
        _search_ranks(search, population_size, specialists, share, opening)
        if tidy is None or SETUP_TIME.name not in search._all_ranks or search._has_own_functions:
            return
        if tasks := search.best_tasks():
            neat = tidy(search.shop, tasks)
            if neat != tasks and search.is_valid(neat):
                search._tasks = ()
                search.offer(neat)

    summary = "Genetic algorithm around a compiled local search (the default)"
    return Algorithm(summary, memetic, takes_ranks=True, _uses_threads=True)


def _search_ranks(
    search: Search,
    population_size: int,
    specialists: bool,
    reinsertion_share: float,
    opening: Opening,
) -> None:
    run, ranks, named = search.run, search._all_ranks, 1 + len(search.lower_ranks)
    make_toolbox = partial(search.toolbox, _uses_specialists=specialists)
    toolbox = make_toolbox()
    if reinsertion_share:
        reinsertion_share = share_for(toolbox, reinsertion_share, run)
    lower_share = _LOWER_RANKS_SHARE * min(1.0, max(0.25, _FEW_JOBS / len(search.shop.jobs)))
    shares = [lower_share / max(1, named - 1)] * (named - 1)
    shares += [_TIE_BREAKER_SHARE] * (len(ranks) - named)
    with reserving(run, sum(shares) + reinsertion_share * (1 - sum(shares))):
        warm = _warm_start(search, toolbox)
        _offer_due_date_order(search, toolbox)
        given = warm or _within_horizon(search, toolbox, make_toolbox)
        given = _within_constraints(search, toolbox, make_toolbox, given)
        if specialists:
            given = opening(search, toolbox, given) or _opened(search, toolbox)
        eaMemetic(given, toolbox, run, population_size=population_size, processes=search.processes)
    has_budget = not search.satisfied() and run.evaluations_left > 0 and run.seconds_left > 0
    if reinsertion_share and search.value == math.inf and has_budget:
        # It needs a valid plan to start from, so its budget goes into finding one.
        run._last_gain = run.generation
        _search_ranks(search, population_size, specialists, 0.0, opening)
        return
    if reinsertion_share and search.value < math.inf:
        with reserving(run, sum(shares)):
            _reinsert(search, toolbox, is_warm=bool(warm))
    search._stops_at_bound = False
    if search.value == math.inf:
        if has_budget and shares:
            eaMemetic([], toolbox, run, population_size=population_size, processes=search.processes)
        return
    best = None
    if not reinsertion_share:
        is_offered = search._value < run.value
        best = toolbox.encode(Plan(tasks=search._tasks)) if is_offered else run.best
    search.best_tasks()
    for rank in range(1, len(ranks)):
        if search.satisfied() or run.evaluations_left <= 0 or run.seconds_left <= 0:
            break
        share = shares[rank - 1] / sum(shares[rank - 1 :])
        best = _break_ties(search, make_toolbox, best, rank, share)


def _warm_start(search: Search, toolbox: Toolbox) -> list[Any]:
    """The user's plan as an individual, if it beats a greedy one.

    What is given is heated only gently, so a poor start would end worse than none.
    """
    if not (warm := search.population(toolbox, 0)):
        return []
    _, *greedy = search.run.evaluate(toolbox, [*warm, toolbox.construct()])
    at_start = min(search._value, warm[0].fitness.values[0])
    return [] if greedy and greedy[0].fitness.values[0] <= at_start else warm


def _offer_due_date_order(search: Search, toolbox: Toolbox) -> None:
    """So that a short run never loses to the rule that a planner would use by hand."""
    own = toolbox._encoding
    if OBJECTIVES[search.objective].needs_due and search.run.evaluations_left > 1:
        search.run.evaluate(toolbox, [own.wrap(by_due_date(own))])


def _reinsert(search: Search, toolbox: Toolbox, is_warm: bool) -> None:
    run = search.run
    run._last_gain = run.generation  # Stagnation is counted anew for this search.
    if not run.done:
        reinsert(toolbox, search.best_tasks(), run, is_warm=is_warm, processes=search.processes)


def _opened(search: Search, toolbox: Toolbox) -> list[Any]:
    """The evaluated individuals of the encoding's constructive specialist, if one suits."""
    own, individuals = toolbox._encoding, []
    for found in own._openings(search.run):
        if isinstance(found, Plan) and search.is_valid(found.tasks):
            search.offer(found.tasks)  # Its genes may not give it back exactly.
        individual = own.encode(found) if isinstance(found, Plan) else own.wrap(found)
        individuals += search.run.evaluate(toolbox, [individual])
        search.run.record(individuals, ends_generation=False)
    return individuals


def _within_horizon(search: Search, toolbox: Toolbox, make_toolbox: Any) -> list[Any]:
    """A feasible individual to start from, where a tight horizon makes those rare.

    A search for the makespan finds one sooner than a penalty on another objective does.
    """
    shop, run = search.shop, search.run
    if shop.horizon is None or search.objective == "makespan" or run.evaluations_left < 2:
        return []
    if toolbox.feasible(toolbox.construct()):
        return []
    part = part_of(run, _FEASIBILITY_SHARE, until=lambda part: part.best is not None)
    population, _ = eaMemetic([], make_toolbox(objective="makespan"), part)
    run.evaluations += part.evaluations
    del population[0].fitness.values
    return population[:1]


def _within_constraints(
    search: Search, toolbox: Toolbox, make_toolbox: Any, given: list[Any]
) -> list[Any]:
    """The same for a user's constraints: each is minimised in turn, while the earlier ones hold."""
    run, rules = search.run, search._constraints
    if (
        not rules
        or run.evaluations_left < 2
        or toolbox.feasible((given or [toolbox.construct()])[0])
    ):
        return given
    for count, rule in enumerate(rules):
        part = part_of(run, _FEASIBILITY_SHARE / len(rules), until=lambda part: part.value <= 0)
        population, _ = eaMemetic(
            given, make_toolbox(objective=rule, _constraints=rules[:count]), part
        )
        run.evaluations += part.evaluations
        given = population[:1]
        for individual in given:
            del individual.fitness.values
    return given


def _break_ties(search: Search, make_toolbox: Any, origin: Any, rank: int, share: float) -> Any:
    """Minimise one rank while none before it gets worse. Returns the individual to go on from.

    Without an `origin`, it is the reinsertion search that does so.
    """
    shop, run, ranks, before = search.shop, search.run, search._all_ranks, search.value
    objective, tasks = ranks[rank], search._tasks
    is_sum = not OBJECTIVES[objective].is_max and OBJECTIVES[objective].subject != "timetable"
    if is_sum and value_of(shop, tasks, objective) == 0:
        return origin
    caps = {}
    for name in ranks[:rank]:
        value = value_of(shop, tasks, name)
        rate = worth_of_delay(shop, objective) / worth_of_delay(shop, name)
        caps[name] = Cap(value + value_error(shop, name, value), rate)
    leading = next(
        (name for name in ranks if OBJECTIVES[name].subject in ("jobs", "machines")), None
    )
    toolbox = make_toolbox(objective=objective, _caps=caps, _leading=leading)
    toolbox.register("map", map)  # This is over too soon for other processes to help.
    part = _budget(search, toolbox, share, is_asked=rank <= len(search.lower_ranks))
    if origin is None:
        reinsert(toolbox, tasks, part)
    else:
        start = toolbox.clone(origin)
        del start.fitness.values
        eaMemetic([start], toolbox, part)
    run.evaluations += part.evaluations
    if part.best is not None:
        search.offer(part.toolbox.decode(part.best).tasks)
    if search.value < before:
        search._record()
    return origin if origin is None or search._tasks is tasks else part.best


def _budget(search: Search, toolbox: Toolbox, share: float, is_asked: bool) -> Run:
    run, pace = search.run, toolbox.pace()
    seconds, evaluations, enough = run.seconds_left, run.evaluations_left, math.inf
    if not is_asked and search._is_proven:
        seconds = min(seconds, _TIE_BREAKING_SECONDS)
        evaluations = min(evaluations, _TIE_BREAKING_EPOCHS * pace.epoch)
        enough = _TIE_BREAKING_WALKS * pace.walk

    def stop(part: Run) -> bool:
        return run.is_stopped or run.seconds_left <= 0 or part.evaluations >= enough

    if run.max_evaluations is not None:
        return Run(evaluations=max(1, int(min(evaluations * share, enough))), stop=stop)
    if run.time_limit is not None:
        return Run(time_limit=max(seconds * share, 1e-6), stop=stop)
    return Run(stagnation=run.stagnation if is_asked else 1, stop=stop)
