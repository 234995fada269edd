"""Tiny hybrid flow shops with whole times, and brute force over every start time."""

import random
from functools import cache
from itertools import product

import deapsched
from tests.support import cell, family, random_dates, random_row, random_table, remembered, worths


@cache
def tiny_shop(seed):
    """Each has a horizon, which keeps the enumeration finite."""
    draw = random.Random(seed)
    jobs, widths = draw.choice(
        [(1, [2, 1]), (3, [2]), (3, [1, 1]), (3, [1, 2]), (3, [2, 1]), (2, [2, 1, 2])]
    )
    stages = [f"S{i}" for i in range(len(widths))]
    stage = [name for name, width in zip(stages, widths) for _ in range(width)]
    times = {
        kind: [t for w in widths for t in random_row(draw, [0, 1, 1, 2, 2, 2, 3, 3, 4], w)]
        for kind in "AB"
    }
    kinds = random_table(draw, "AAB", jobs)
    fields = random_dates(draw, jobs, 7)
    if draw.random() < 0.8:
        fields["capacity"] = random_table(draw, [1, 2, 3], len(stage))
    if draw.random() < 0.7:
        fields["max_wait"] = random_table(draw, [0, 0, 1, None], len(stages) - 1)
    if draw.random() < 0.6:
        starts = [draw.sample(range(7), draw.randint(0, 2)) for _ in stage]
        fields["downtime"] = [
            [[start, start + draw.randint(0, 3)] for start in own] for own in starts
        ]
    shuffle = draw.sample(range(len(stage)), len(stage))
    return deapsched.HybridFlowShop(
        [[times[kind][m] for m in shuffle] for kind in kinds],
        stages=stages,
        stage=[stage[m] for m in shuffle],
        family=kinds,
        horizon=draw.choice([7, 9, 10, 10]),
        **fields,
    )


def routes(data, job, stage=0, arrival=None):
    """Every way through the remaining stages, as lists of (machine, start, end)."""
    if stage == len(data["stages"]):
        yield []
        return
    first = cell(data, "release", job) if arrival is None else arrival
    limit = cell(data, "max_wait", stage - 1, default=None) if stage else None
    for machine, time in enumerate(data["processing"][job]):
        if time is None or data["stage"][machine] != data["stages"][stage]:
            continue
        last = (
            data["horizon"] - time if limit is None else min(data["horizon"] - time, first + limit)
        )
        for start in range(first, last + 1):
            stops = cell(data, "downtime", machine, default=[]) if time else []
            if all(start + time <= down or start >= up for down, up in stops):
                for rest in routes(data, job, stage + 1, start + time):
                    yield [(machine, start, start + time), *rest]


def fits(data, placed, job, route):
    for machine, start, end in route:
        batch = 1
        for other, (own, other_start, other_end) in (
            (j, v) for j, r in enumerate(placed) for v in r
        ):
            if own == machine and max(start, other_start) < min(end, other_end):
                batch += 1
                if start != other_start or family(data, job) != family(data, other):
                    return False
        if batch > cell(data, "capacity", machine, default=1):
            return False
    return True


@cache
@remembered
def outcomes(shop):
    data, plans = shop.to_dict(), [[]]
    for job in range(len(shop.jobs)):
        options = list(routes(data, job))
        plans = [
            [*placed, route]
            for placed, route in product(plans, options)
            if fits(data, placed, job, route)
        ]
    shapes = set()
    for plan in plans:
        machine_ends = [0] * len(shop.machines)
        for machine, _, end in (visit for route in plan for visit in route):
            machine_ends[machine] = max(machine_ends[machine], end)
        shapes.add((tuple(route[-1][2] for route in plan), tuple(machine_ends)))
    return {worths(data, ends, machine_ends, 0) for ends, machine_ends in shapes}
