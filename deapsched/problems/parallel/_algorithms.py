"""The published algorithms for parallel shops. docs/algorithms.md gives their sources."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, Literal

from deap import tools

from deapsched import operators as op
from deapsched._model.individual import Individual
from deapsched._model.objectives import MAKESPAN, OBJECTIVES, SETUP_TIME, TARDINESS
from deapsched._model.plant_fields import PAUSE_FIELDS
from deapsched._model.shop import Shop
from deapsched.algorithms import eaElitist
from deapsched.algorithms._run import Toolbox
from deapsched.problems._common_algorithms import by_processing, edd, one_shot
from deapsched.problems._family import Algorithm, Search
from deapsched.problems._memetic import memetic_algorithm
from deapsched.problems._parameters import Count, PopulationSize, Probability, Size
from deapsched.problems._plant.plain_opening import PlainOpening
from deapsched.problems._reinsertion import tuning as reinsertion
from deapsched.problems._reinsertion.walks import is_able
from deapsched.problems._tidying import tidied
from deapsched.problems.parallel._encodings import Assignment
from deapsched.problems.parallel._rules import BASIC_FEATURES


def _genetic(
    search: Search, encoding: str, mate: Callable[..., Any], mutate: Callable[..., Any] = op.mutSwap
) -> Toolbox:
    toolbox = search.toolbox(encoding)
    toolbox.register("mate", mate)
    toolbox.register("mutate", mutate)
    toolbox.register("select", op.selRouletteMin)
    return toolbox


def pga(
    search: Search,
    *,
    population_size: PopulationSize = 100,
    cxpb: Probability = 0.8,
    mutpb: Probability = 0.2,
    elites: Count = 2,
) -> None:
    toolbox = _genetic(search, "order", op.cxPositionBased)
    eaElitist(
        search.population(toolbox, population_size), toolbox, search.run, cxpb, mutpb, elites=elites
    )


def hga(
    search: Search,
    *,
    switch: Probability = 0.25,
    order_population_size: PopulationSize = 100,
    population_size: PopulationSize = 50,
    cxpb: Probability = 0.8,
    mutpb: Probability = 0.2,
    machine_cxpb: Probability = 0.5,
    worker_cxpb: Probability = 0.5,
    machine_mutpb: Probability = 0.05,
    worker_mutpb: Probability = 0.05,
    nonzero: Probability = 0.01,
    elites: Count = 2,
) -> None:
    """PGA until `switch` of the budget is spent, then MGA. With a switch of 0 it is MGA."""
    shop, run = search.shop, search.run
    limits = len(shop.machines), len(shop.workers)
    first = _genetic(search, "order", op.cxPositionBased)
    if switch > 0:
        orders = search.population(first, order_population_size)
        orders, _ = eaElitist(
            orders, first, run, cxpb, mutpb, elites=elites, until=lambda run: run.progress >= switch
        )
        if run.done:
            return
        orders = tools.selBest(orders, population_size)
    else:
        orders = search.population(first, population_size)
    population = []
    for rank, order in enumerate(orders):
        share = 0 if switch > 0 and rank < elites else nonzero
        population.append(
            Individual([list(order), *(op.initSparse(len(order), up, share) for up in limits)])
        )
    crossovers = [
        partial(op.cxParts, mate=mate, parts=[part], indpb=chance)
        for part, (mate, chance) in enumerate(
            [(op.cxPositionBased, cxpb), (op.cxUniform, machine_cxpb), (op.cxUniform, worker_cxpb)]
        )
    ]
    redraws: list[Callable[..., Any]] = [partial(op.mutUniform, low=0, up=up) for up in limits]
    mutations = [
        partial(op.mutParts, mutate=mutate, parts=[part], indpb=chance)
        for part, (mutate, chance) in enumerate(
            zip([op.mutSwap, *redraws], [mutpb, machine_mutpb, worker_mutpb])
        )
    ]
    second = _genetic(
        search,
        "assignment",
        partial(op.applyAll, operators=crossovers),
        partial(op.applyAll, operators=mutations),
    )
    eaElitist(population, second, run, cxpb=1, mutpb=1, elites=elites)


def ga_dr(
    search: Search,
    *,
    encoding: Literal["dispatch-p", "dispatch-c", "dispatch-s"] = "dispatch-p",
    population_size: PopulationSize | None = None,
    generations: Size | None = None,
    cxpb: Probability = 0.8,
    mutpb: Probability = 0.2,
    elites: Count = 2,
) -> None:
    """By default twice as many individuals as jobs and, without another limit, 1000 generations."""
    toolbox = _genetic(search, encoding, op.cxOnePointOrder)
    population = search.population(toolbox, population_size or 2 * len(search.shop.jobs))
    last = generations or (None if search.run.is_limited else 1000)
    eaElitist(
        population,
        toolbox,
        search.run,
        cxpb,
        mutpb,
        elites=elites,
        until=lambda run: last is not None and run.generation > last,
    )


def ga(
    search: Search,
    *,
    population_size: PopulationSize = 100,
    cxpb: Probability = 0.8,
    mutpb: Probability = 0.2,
    elites: Count = 2,
) -> None:
    toolbox = search.toolbox("sequences")
    toolbox.register("mate", op.applyOne, operators=[op.cxSubsequenceExchange, op.cxJobBasedOrder])
    eaElitist(
        search.population(toolbox, population_size), toolbox, search.run, cxpb, mutpb, elites=elites
    )


_BUDGET = 10_000


def _reinsertion_share(shop: Shop, objective: str) -> float:
    """The search on queues does better wherever its estimates are good."""
    features, subject = shop._features, OBJECTIVES[objective].subject
    has_long_queues = len(shop.jobs) >= reinsertion.LONG_QUEUE * len(shop.machines)
    if subject not in ("jobs", "timetable") and not (subject == "machines" and has_long_queues):
        return 0.0
    if features & {"after", "tool"}:
        is_minor = objective == TARDINESS.name and is_able(shop) and not _is_hard_to_estimate(shop)
        return reinsertion.LOOSE_LINKS_SHARE if is_minor else reinsertion.SHARE
    if not (shop.workers and features & PAUSE_FIELDS):
        return 0.0
    return reinsertion.SHARE if _crew_has_own_shifts(shop) else reinsertion.COMMON_SHIFTS_SHARE


def _crew_has_own_shifts(shop: Shop) -> bool:
    pairs = product(range(len(shop.machines)), range(len(shop.workers)))
    return len({shop._calendar(*pair) for pair in pairs}) > 1


def _is_hard_to_estimate(shop: Shop) -> bool:
    """Whether jobs wait much for tools, or for workers whose setups come in bursts."""
    tools = [tool for tool in shop.tool or () if tool is not None]
    jobs_per_tool = len(tools) / (len(set(tools)) or 1)
    if jobs_per_tool > reinsertion.BUSY_TOOL * len(shop.jobs) / len(shop.machines):
        return True
    has_bursts = shop.families is not None or "worker_shifts" in shop._features
    return bool(shop.workers) and (has_bursts or _crew_has_own_shifts(shop))


_OPENING = PlainOpening(BASIC_FEATURES, estimated=(MAKESPAN, SETUP_TIME))
ALGORITHMS = {
    "memetic": memetic_algorithm(
        partial(tidied, shares_workers=True), _reinsertion_share, _OPENING
    ),
    "pga": Algorithm("GA on the job order", pga, evaluations=_BUDGET),
    "mga": Algorithm("GA on the order, machines and workers", hga, {"switch": 0.0}, _BUDGET),
    **{
        f"hga{share}": Algorithm(
            f"pga for {share}% of the budget, then mga", hga, {"switch": share / 100}, _BUDGET
        )
        for share in (25, 50, 75)
    },
    **{
        f"ga-dr-{letter}": Algorithm(
            f"GA that dispatches by {what}",
            ga_dr,
            {"encoding": f"dispatch-{letter}"},
            ends_by_itself=True,
        )
        for letter, what in (
            ("p", "processing time"),
            ("c", "completion time"),
            ("s", "machine sequence"),
        )
    },
    "ga": Algorithm("GA on machine sequences", ga, evaluations=_BUDGET),
    "spt": one_shot(
        "Shortest processing time first",
        lambda own: own.genes_in_order(by_processing(own.shop, 1)),
    ),
    "lpt": one_shot(
        "Longest processing time first",
        lambda own: own.genes_in_order(by_processing(own.shop, -1)),
    ),
    "lp-rounding": one_shot(
        "Each job where the linear relaxation prices it lowest", Assignment.lp_rounding
    ),
    "edd": edd(),
}
