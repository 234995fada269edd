"""A DEAP GA with pure-Python decoders on nested lists, as one would write it without deapsched."""

import math
import random
import time
from functools import partial

from deap import algorithms, base, creator, tools

creator.create("PlainFitness", base.Fitness, weights=(-1.0,))
creator.create("PlainOrder", list, fitness=creator.PlainFitness)
# Added to the makespan of a plan in which a job waits too long.
INFEASIBLE = 1e9


def setup_time(shop: dict, machine: int, previous: int | None, job: int) -> float:
    kind = shop["kind"]
    if previous is None:
        return shop["first_setup"][machine][kind[job]] if "first_setup" in shop else 0
    return shop["setup"][machine][kind[previous]][kind[job]] if "setup" in shop else 0


def parallel(shop: dict, order: list[int]) -> float:
    """Each job goes to the machine and worker that end it first."""
    machines, factors = len(shop["machines"]), shop.get("setup_factor", [])
    ready, last, free = [0] * machines, [None] * machines, [0] * len(factors)
    for job in order:
        best = (math.inf,)
        for m, run in enumerate(shop["processing"][job]):
            if run is not None:
                done, worker = ready[m] + (setup := setup_time(shop, m, last[m], job)), None
                if factors:
                    done, worker = min(
                        (max(ready[m], free[w]) + setup * own[m], w)
                        for w, own in enumerate(factors)
                    )
                best = min(best, (done + run, m, done, worker))
        end, m, done, worker = best
        ready[m], last[m] = end, job
        if factors:
            free[worker] = done
    return max(ready)


def group_flow(shop: dict, order: list[int]) -> float:
    """A group runs where its first job stands; the workers take the machines in turn."""
    kind, place = shop["kind"], {}
    order = sorted(order, key=lambda job: place.setdefault(kind[job], len(place)))
    free = [0] * len(shop["machines"])
    for previous, job in zip([None, *order], order):
        end, changes = 0, previous is None or kind[previous] != kind[job]
        for m, run in enumerate(shop["processing"][job]):
            factor = shop["setup_factor"][m][m] if "setup_factor" in shop else 1
            setup = factor * setup_time(shop, m, previous, job) if changes else 0
            end = free[m] = max(end, free[m] + setup) + run
    return free[-1]


def hybrid_flow(shop: dict, order: list[int]) -> float:
    """Stage by stage in order of arrival, on the machine that ends the job first."""
    arrival, excess = [0] * len(order), 0
    for stage, name in enumerate(shop["stages"]):
        batches = {m: (0, 0, None, 0) for m, own in enumerate(shop["stage"]) if own == name}
        limit = shop["max_wait"][stage - 1] if stage and "max_wait" in shop else None
        order = sorted(order, key=arrival.__getitem__)
        for job in order:
            end, start, size, m = min(
                _slot(shop, job, arrival[job], m, last) for m, last in batches.items()
            )
            excess += 0 if limit is None else max(0, start - arrival[job] - limit)
            batches[m], arrival[job] = (start, end, shop["kind"][job], size), end
    return max(arrival) + (INFEASIBLE + 10 * excess if excess else 0)


def _slot(shop: dict, job: int, arrival: float, machine: int, last: tuple) -> tuple:
    start, end, kind, size = last
    if (
        "capacity" in shop
        and kind == shop["kind"][job]
        and start >= arrival
        and size < shop["capacity"][machine]
    ):
        return end, start, size + 1, machine
    start, run = max(arrival, end), shop["processing"][job][machine] or math.inf
    for down, up in sorted(shop["downtime"][machine]) if "downtime" in shop else ():
        if start < up and start + run > down:
            start = up
    return start + run, start, 1, machine


DECODERS = {"parallel": parallel, "group_flow": group_flow, "hybrid_flow": hybrid_flow}


def trace(shop: dict, seconds: float, seed: int) -> list[tuple[float, float]]:
    """The times at which the best feasible makespan fell, and its values."""
    jobs = range(len(shop["jobs"]))
    shop["kind"] = (
        [shop["families"].index(name) for name in shop["family"]] if "family" in shop else jobs
    )
    random.seed(seed)
    decode, found, began = partial(DECODERS[shop["problem"]], shop), [], time.perf_counter()

    def evaluate(order: list[int]) -> tuple[float]:
        value, now = decode(order), time.perf_counter() - began
        if now <= seconds and value < (found[-1][1] if found else INFEASIBLE):
            found.append((now, value))
        return (value,)

    toolbox = base.Toolbox()
    toolbox.register("evaluate", evaluate)
    toolbox.register("mate", tools.cxOrdered)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=2 / len(jobs))
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [creator.PlainOrder(random.sample(jobs, len(jobs))) for _ in range(100)]
    while time.perf_counter() - began < seconds:
        algorithms.eaSimple(population, toolbox, 0.7, 0.3, 1, verbose=False)
    return found
