"""Tiny splitting shops, and brute force over placements with a linear program for each."""

import math
import random
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog

import deapsched
from tests.support import base_setup, random_row, random_table, remembered


@cache
def tiny_shop(seed):
    """Some setups break the triangle inequality, so that an all but empty lot can pay."""
    draw = random.Random(seed)
    jobs, machines = draw.choice([(1, 3), (2, 2), (2, 3), (3, 2), (3, 1)])
    fields, kinds = {}, jobs
    if draw.random() < 0.5:
        kinds, fields = 2, {"families": ["A", "B"], "family": random_table(draw, "AB", jobs)}
    if draw.random() < 0.8:
        fields["setup"] = random_table(draw, [1, 1.5, 2, 7], machines, kinds, kinds)
        if draw.random() < 0.6:
            fields["first_setup"] = random_table(draw, [1, 1.5, 2], machines, kinds)
    if draw.random() < 0.5:
        fields["horizon"] = draw.randint(5, 16)
    times = [random_row(draw, [0, 2.5, 4, 5, 7, 9, 9, 12], machines) for _ in range(jobs)]
    return deapsched.SplittingShop(times, operator=random_table(draw, "PQRS", machines), **fields)


def setup_time(data, machine, queue):
    return sum(base_setup(data, machine, a, b) for a, b in pairwise([None, *queue]))


def best_sizes(data, queues, setups, weights=None):
    """The least makespan or, with a weight for each machine, the least weighted load."""
    lots = [(job, machine) for machine, queue in enumerate(queues) for job in queue]
    work = np.array(
        [[data["processing"][j][m] * (m == k) for j, m in lots] for k in range(len(queues))]
    )
    attends = np.array(
        [[own == name for own in data["operator"]] for name in set(data["operator"])]
    )
    result = linprog(
        [0] * len(lots) + [1] if weights is None else [*(weights @ work), 0],
        np.c_[attends @ work, -np.ones(len(attends))],
        -(attends @ setups),
        [[j == job for j, _ in lots] + [0] for job in range(len(data["jobs"]))],
        [1] * len(data["jobs"]),
        [(0, 1)] * len(lots) + [(0, data.get("horizon"))],
    )
    return result.fun + (0 if weights is None else weights @ setups) if result.success else math.inf


@cache
@remembered
def outcomes(shop):
    """For each placement, the best of each objective on its own."""
    data, machines, found = shop.to_dict(), range(len(shop.machines)), set()
    places = [
        [
            subset
            for size in machines
            for subset in combinations(machines, size + 1)
            if all(row[m] is not None for m in subset)
        ]
        for row in data["processing"]
    ]
    ranks = {
        tuple(
            sum(data["operator"][k] == data["operator"][m] for k in order[order.index(m) :])
            for m in machines
        )
        for order in permutations(machines)
    }
    for placement in product(*places):
        queues = [[job for job, subset in enumerate(placement) if m in subset] for m in machines]
        setups = np.array(
            [min(setup_time(data, m, q) for q in permutations(queues[m])) for m in machines], float
        )
        if (makespan := best_sizes(data, queues, setups)) < math.inf:
            machine_time = min(best_sizes(data, queues, setups, np.array(rank)) for rank in ranks)
            found.add((makespan, machine_time, setups.sum()))
    return found
