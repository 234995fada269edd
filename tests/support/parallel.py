"""Tiny parallel shops, brute force for them, and a plain-Python decoder."""

import math
import random
from functools import cache

import deapsched
from tests.support import (
    base_setup,
    cell,
    random_dates,
    random_row,
    random_table,
    remembered,
    worths,
)

TIMES = [0, 0, 0.5, 1, 2, 3, 4, 5, 7, 9]


@cache
def tiny_shop(seed):
    draw = random.Random(seed)
    jobs, machines, workers = draw.choice([1, 3, 4, 4, 4]), draw.randint(1, 3), draw.randint(0, 2)
    fields = random_dates(draw, jobs, 14)
    kinds = jobs
    if draw.random() < 0.3:
        kinds, fields["families"] = 2, ["A", "B"]
        fields["family"] = random_table(draw, "AB", jobs)
    if draw.random() < 0.8:
        fields["setup"] = random_table(draw, TIMES, machines, kinds, kinds)
    if draw.random() < 0.7:
        fields["first_setup"] = random_table(draw, TIMES, machines, kinds)
    if workers:
        fields["workers"] = [f"W{i}" for i in range(workers)]
        fields["setup_factor"] = [random_row(draw, [0.5, 1, 2], machines) for _ in range(workers)]
        if draw.random() < 0.3:
            fields["worker_setup"] = random_table(draw, TIMES, workers, jobs, machines)
    if draw.random() < 0.3:
        fields["horizon"] = draw.randint(6, 25)
    return deapsched.ParallelShop(
        [random_row(draw, TIMES, machines) for _ in range(jobs)], **fields
    )


def options(data, job, last, ready, free):
    """Every (end, machine, worker, setup start, setup end) open to a job."""
    for machine, run in enumerate(data["processing"][job]):
        if run is None:
            continue
        base = base_setup(data, machine, last[machine], job)
        nobody = not free or (base == 0 and "worker_setup" not in data)
        for worker in [None] if nobody else range(len(free)):
            start, length = ready[machine], base
            if worker is not None:
                factor = cell(data, "setup_factor", worker, machine, default=1)
                if factor is None:
                    continue
                length = base * factor + cell(data, "worker_setup", worker, job, machine)
                start = max(start, free[worker]) if length else start
            end = max(start + length, cell(data, "release", job)) + run
            yield end, machine, worker, start, start + length


def earliest_completion(data, order):
    """The makespan of a job order."""
    machines = len(data["machines"])
    last, ready, free = [None] * machines, [0] * machines, [0] * len(data.get("workers", []))
    for job in order:
        choices = options(data, job, last, ready, free)
        end, machine, worker, start, done = min(
            choices, key=lambda o: (o[0], o[1], o[4]), default=[None] * 5
        )
        if end is None:
            return math.inf
        last[machine], ready[machine] = job, end
        if worker is not None and done > start:
            free[worker] = done
    return max(ready)


@cache
@remembered
def outcomes(shop):
    """The objective values of every left-shifted plan."""
    data, found = shop.to_dict(), set()

    def extend(ends, last, ready, free, setups):
        if None not in ends:
            found.add(worths(data, ends, ready, setups))
        for job in (job for job, end in enumerate(ends) if end is None):
            for end, machine, worker, start, done in options(data, job, last, ready, free):
                if end <= data.get("horizon", math.inf):
                    busy = free if worker is None or done == start else put(free, worker, done)
                    state = put(ends, job, end), put(last, machine, job), put(ready, machine, end)
                    extend(*state, busy, setups + done - start)

    machines = len(shop.machines)
    extend([None] * len(shop.jobs), [None] * machines, [0] * machines, [0] * len(shop.workers), 0)
    return found


def put(items, index, value):
    return [*items[:index], value, *items[index + 1 :]]
