"""References that the tests judge the package by. They share no code with it."""

import math
from pathlib import Path

import deapsched

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
OBJECTIVES = [
    "makespan", "total_machine_time", "total_setup_time", "total_completion_time",
    "total_tardiness", "tardy_jobs", "max_lateness",
]  # fmt: skip


def sample(name):
    return deapsched.load(ROOT / "problems" / f"{name}.json")


def cell(data, field, *path, default=0):
    value = data.get(field)
    if value is None:
        return default
    for index in path:
        value = value[index]
    return value


def family(data, job):
    return data["families"].index(data["family"][job]) if "family" in data else job


def base_setup(data, machine, previous, job):
    if previous is None:
        return cell(data, "first_setup", machine, family(data, job))
    return cell(data, "setup", machine, family(data, previous), family(data, job))


def worths(data, ends, machine_ends, setup_time):
    """Every objective's value, in the order of OBJECTIVES."""
    weights = [cell(data, "weight", job, default=1) for job in range(len(ends))]
    dues = [cell(data, "due", job, default=None) for job in range(len(ends))]
    late = [(end - due, w) for end, due, w in zip(ends, dues, weights) if due is not None]
    return (
        max(ends),
        sum(machine_ends),
        setup_time,
        sum(end * w for end, w in zip(ends, weights)),
        sum(max(0, delay) * w for delay, w in late),
        sum(w for delay, w in late if delay > 1e-9),
        max((delay for delay, _ in late), default=0),
    )


def objectives_of(shop):
    """Those that the brute force of its family knows."""
    return OBJECTIVES[:3] if shop.splits_jobs else OBJECTIVES


def optimum(outcomes, objective):
    return min((outcome[OBJECTIVES.index(objective)] for outcome in outcomes), default=math.inf)


def random_dates(draw, jobs, span):
    dues = [draw.choice([None, draw.randint(0, span), draw.randint(0, span)]) for _ in range(jobs)]
    fields = {"due": [draw.randint(0, span), *dues[1:]]}
    if draw.random() < 0.5:
        fields["release"] = [draw.choice([0, draw.randint(0, span // 2)]) for _ in range(jobs)]
    if draw.random() < 0.5:
        fields["weight"] = [draw.choice([0, 1, 1, 2, 3.5]) for _ in range(jobs)]
    return fields


def random_table(draw, choices, *shape):
    if not shape:
        return draw.choice(choices)
    return [random_table(draw, choices, *shape[1:]) for _ in range(shape[0])]


def random_row(draw, choices, size):
    """A row in which some entries are None, but never all."""
    row = [draw.choice(choices) if draw.random() < 0.8 else None for _ in range(size)]
    row[draw.randrange(size)] = draw.choice(choices)
    return row


def remembered(outcomes):
    """Brute force is slow, and many tests use the same tiny shops."""
    known = {}

    def recalled(shop):
        if (key := repr(shop.to_dict())) not in known:
            known[key] = list(outcomes(shop))
        return known[key]

    return recalled
