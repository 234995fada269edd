"""The parts of lower bounds that families share."""

import math

import numpy as np

from deapsched._model.measures import value_error
from deapsched._model.objectives import OBJECTIVES, Outcome
from deapsched._model.shop import Shop, table_or
from deapsched._model.task import setup_span
from deapsched._model.times import after
from deapsched._model.values import Floats

_DENOMINATORS = (1, 2, 4, 5, 10, 20, 100)


def data_grain(shop: Shop) -> float:
    """A step that every time in the shop is a multiple of, or 0 if none is known."""
    plain = _denominator(*_plain_times(shop))
    setups = _denominator(shop.setup, shop.first_setup) * _denominator(shop.setup_factor)
    return 1 / math.lcm(plain, setups) if plain and setups else 0.0


def _plain_times(shop: Shop) -> list[Floats | None]:
    """All but the setups that workers' factors multiply."""
    lists = (shop.downtime, shop.shifts, shop.worker_shifts, shop.absence, [shop.holidays])
    dates = [time for own in lists for spans in own or () for span in spans or () for time in span]
    dates += [time for task in shop.fixed or () for time in (*setup_span(task), task.end)]
    others = np.array([*dates, shop.period or 0, shop.now or 0])
    return [shop.processing, shop.worker_setup, shop.release, shop.max_wait, others]


def coarsest_grain(shop: Shop) -> float:
    """The largest multiple of a known `grain` that is one too, as 15 may be among minutes."""
    step, factors = grain(shop), np.unique(table_or(shop.setup_factor, 1, 1))
    setups = [np.unique(own) for own in (shop.setup, shop.first_setup) if own is not None]
    staffed = [np.outer(own, factors[np.isfinite(factors)]) for own in setups]
    tables = [own for own in (*_plain_times(shop), *setups, *staffed) if own is not None]
    times = np.concatenate([own[np.isfinite(own)] for own in tables])
    return step * (int(np.gcd.reduce((times / step).round().astype(np.int64))) or 1)


def grain(shop: Shop) -> float:
    """A step that every time in a left-shifted plan is a multiple of, or 0 if none is known.

    To keep a waiting limit, a run may have to end just after a pause, by however little.
    """
    is_open_ended = "max_wait" in shop._features and shop._features & {"shifts", "holidays"}
    return 0.0 if is_open_ended else data_grain(shop)


def objective_grain(shop: Shop, objective: str) -> float:
    """A step that the optimum is a multiple of, or 0."""
    if shop.splits_jobs and objective != "total_setup_time":
        return 0.0
    time = round(1 / step) if (step := grain(shop)) else 0
    dated = math.lcm(time, _denominator(shop.due))
    weight = _denominator(shop.weight)
    denominator = {
        "total_completion_time": time * weight,
        "total_tardiness": dated * weight,
        "tardy_jobs": weight,
        "max_lateness": dated,
    }.get(objective, time)
    return 1 / denominator if denominator else 0.0


def rounded_up(bound: float, shop: Shop, objective: str) -> float:
    """The next value that the objective can take, allowing for rounding error in the bound."""
    step = objective_grain(shop, objective)
    if not step or not math.isfinite(bound):
        return float(bound)
    denominator = round(1 / step)
    least = bound - value_error(shop, objective, bound) - 1e-6 * step
    return math.ceil(least * denominator) / denominator


def _denominator(*tables: Floats | None) -> int:
    """The smallest listed number that makes every entry whole, or 0."""
    entries = [table[np.isfinite(table)] for table in tables if table is not None]
    for denominator in _DENOMINATORS:
        scaled = (values * denominator for values in entries)
        if all((abs(values - values.round()) <= 1e-15 * values).all() for values in scaled):
            return denominator
    return 0


def dated_bound(
    shop: Shop, objective: str, earliest: Floats, makespan: float, ranked: Floats | None = None
) -> float:
    """A bound on an objective over job completions.

    No job ends before its `earliest`, the last not before `makespan`, and the k-th to end not
    before `ranked[k]`.
    """
    count = len(shop.jobs)
    due, weight = table_or(shop.due, math.inf, count), table_or(shop.weight, 1, count)
    ends = np.sort(earliest) if ranked is None else np.maximum(np.sort(earliest), ranked)
    ends[-1] = max(ends[-1], makespan)

    def worth(completion: Floats, due: Floats, weight: Floats) -> float:
        outcome = Outcome(completion.tolist(), [], 0.0, due.tolist(), weight.tolist())
        return float(OBJECTIVES[objective].of(outcome))

    alone = worth(earliest, due, weight)
    if objective == "total_completion_time":
        return max(alone, worth(ends, due, np.sort(weight)[::-1]))
    if objective == "tardy_jobs":
        on_time = 0
        for date in np.sort(due):
            on_time += not after(ends[on_time], date)
        return max(alone, float(np.sort(weight)[: count - on_time].sum()))
    # Matching ends to dates in order is the best case for these convex objectives.
    return max(alone, worth(ends, np.sort(due), np.full(count, weight.min())))


def horizon_obstacle(shop: Shop, earliest: Floats, makespan: float) -> str | None:
    """Why the horizon cannot be met, given bounds on each job's end and on the last end."""
    if shop.horizon is None:
        return None
    job, when = int(earliest.argmax()), shop._timeline.when
    horizon = f"and the horizon is {when(shop.horizon)}"
    if after(earliest[job], shop.horizon):
        return (
            f"{shop.jobs[job]} cannot end before {when(earliest[job])} even on its own, {horizon}"
        )
    if after(makespan, shop.horizon):
        need = "until" if shop.start_date else "at least"
        return f"the jobs together need {need} {when(makespan)}, {horizon}"
    return None
