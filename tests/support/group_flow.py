"""Tiny group flow shops, and brute force for them."""

import math
import random
from functools import cache
from itertools import groupby, permutations

import deapsched
from tests.support import (
    base_setup,
    cell,
    family,
    random_dates,
    random_row,
    random_table,
    remembered,
    worths,
)
from tests.support.parallel import TIMES


@cache
def tiny_shop(seed):
    draw = random.Random(seed)
    jobs, machines = draw.choice([1, 3, 4, 4, 5]), draw.randint(1, 3)
    fields, kinds = random_dates(draw, jobs, 30), jobs
    if draw.random() < 0.7:
        kinds, fields["families"] = 3, ["A", "B", "C"]
        fields["family"] = random_table(draw, "ABC", jobs)
    if draw.random() < 0.7:
        fields["setup"] = random_table(draw, TIMES, machines, kinds, kinds)
    if draw.random() < 0.6:
        fields["first_setup"] = random_table(draw, TIMES, machines, kinds)
    if draw.random() < 0.6:
        workers = machines + draw.randint(0, 1)
        fields["workers"] = [f"W{i}" for i in range(workers)]
        fields["setup_factor"] = [random_row(draw, [0.5, 1, 2], machines) for _ in range(workers)]
        for machine, worker in enumerate(draw.sample(range(workers), machines)):
            fields["setup_factor"][worker][machine] = 1.5
    if draw.random() < 0.3:
        fields["horizon"] = draw.randint(10, 45)
    times = TIMES if draw.random() < 0.5 else [0, 1, 4, 6, 9]
    return deapsched.GroupFlowShop(random_table(draw, times, jobs, machines), **fields)


def timing(data, order, factors):
    free, ends, setups = [0] * len(factors), [0] * len(order), 0
    for previous, job in zip([None, *order], order):
        time = cell(data, "release", job)
        for machine, factor in enumerate(factors):
            same = previous is not None and family(data, previous) == family(data, job)
            setup = 0 if same else factor * base_setup(data, machine, previous, job)
            time = free[machine] = (
                max(time, free[machine] + setup) + data["processing"][job][machine]
            )
            setups += setup
        ends[job] = time
    return worths(data, ends, free, setups)


@cache
@remembered
def outcomes(shop):
    data, machines = shop.to_dict(), len(shop.machines)
    crews = [
        [
            cell(data, "setup_factor", worker, machine, default=1)
            for machine, worker in enumerate(crew)
        ]
        for crew in permutations(range(len(shop.workers) or machines), machines)
    ]
    found = set()
    for order in permutations(range(len(shop.jobs))):
        blocks = [key for key, _ in groupby(family(data, job) for job in order)]
        if len(blocks) == len(set(blocks)):
            found |= {timing(data, order, factors) for factors in crews if None not in factors}
    return {outcome for outcome in found if outcome[0] <= data.get("horizon", math.inf)}
