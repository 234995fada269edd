"""What it costs the search that a shop goes home at night.

    python scripts/benchmark_same_hours.py [--time-limit 2] [--seeds 4]

Each shop is solved as it is, and with one shift for everyone. Values count working time only.
"""

import argparse
import math
import statistics
from collections.abc import Iterator

import mixed_shops

import deapsched

_SHIFT, _DAY = 960, 1440


def shops() -> Iterator[tuple[str, deapsched.Shop]]:
    mixed = dict(mixed_shops.shops(1))
    undated = dict.fromkeys(("due", "release", "weight", "objective"))
    yield "presses", mixed["presses-dated"].replace(**undated)
    yield "line", mixed["line-dated"].replace(**undated)
    yield "line-dated", mixed["line-dated"]
    yield "no-wait-dated", mixed["no-wait-dated"]


def with_nights(shop: deapsched.Shop) -> deapsched.Shop:
    times = {name: getattr(shop, name) for name in ("due", "release") if shop.due is not None}
    fields = {name: own + own // _SHIFT * (_DAY - _SHIFT) for name, own in times.items()}
    return shop.replace(period=_DAY, shifts=[[(0, _SHIFT)]] * len(shop.machines), **fields)


def value_in_working_time(shop: deapsched.Shop, plan: deapsched.Plan) -> float:
    """The makespan or weighted tardiness of a plan `with_nights`, without the nights."""
    ends = {
        task.job: task.end - math.floor(task.end / _DAY) * (_DAY - _SHIFT)
        for task in sorted(plan.tasks, key=lambda task: task.end)
    }
    if shop.due is None:
        return max(ends.values())
    return sum(w * max(0, ends[job] - due) for job, due, w in zip(shop.jobs, shop.due, shop.weight))


def mean_values(shop: deapsched.Shop, seconds: float, seeds: range) -> Iterator[float]:
    """Around the clock; with nights; and with nights but no specialists."""
    yield statistics.mean(deapsched.solve(shop, time_limit=seconds, seed=s).value for s in seeds)
    for parameters in ({}, {"specialists": False}):
        plans = (
            deapsched.solve(with_nights(shop), time_limit=seconds, seed=s, parameters=parameters)
            for s in seeds
        )
        yield statistics.mean(value_in_working_time(shop, plan) for plan in plans)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=2)
    parser.add_argument("--seeds", type=int, default=4)
    options = parser.parse_args()
    print("| Shop | Around the clock | With nights | With nights, general search |")
    for name, shop in shops():
        values = mean_values(shop, options.time_limit, range(1, options.seeds + 1))
        print(f"| `{name}` |", *(f"{value:,.0f} |" for value in values), flush=True)


if __name__ == "__main__":
    main()
