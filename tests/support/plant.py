"""Tiny shops with random plant rules, and a brute force that steps through time by whole units."""

import contextlib
import dataclasses
import random

import deapsched
from deapsched import InputError, Plan, Task
from tests.support import cell, family, random_row, random_table, worths

PROBLEMS = ["parallel", "group_flow", "hybrid_flow", "splitting"]
_PERIOD, _LATEST = 8, 90
_SHIFTS = [None, [[1, 6]], [[5, 11]], [[0, 3], [4, 7]]]


def tiny_shop(problem, seed, *, pauses=True):
    """Each rule is in about two shops of five. Contradictory draws are thrown away."""
    draw = random.Random(f"{problem} {seed}")
    while True:
        with contextlib.suppress(InputError):
            shop = deapsched.from_dict(_drawn(problem, draw, pauses))
            return _replanned(shop, draw) if draw.random() < 0.4 else shop


def _drawn(problem, draw, pauses):
    jobs, machines = ["A", "B", "C"], ["X", "Y", "Z"][: 2 + (problem == "hybrid_flow")]
    count, crew = len(machines), ["V", "W"]

    def spans():
        return [
            [start, start + draw.randint(1, 3)]
            for start in draw.sample(range(15), draw.randint(0, 2))
        ]

    data = {
        "problem": problem,
        "jobs": jobs,
        "machines": machines,
        "families": ["F", "G"],
        "family": draw.choices("FG", k=3),
        "processing": random_table(draw, [1, 2, 2, 3, 4], 3, count),
        "due": random_table(draw, range(12), 3),
    }
    rules = {
        "setup": random_table(draw, [0, 1, 2], count, 2, 2),
        "first_setup": random_table(draw, [0, 1, 3], count, 2),
        "release": random_table(draw, [0, 0, 3], 3),
        "weight": random_table(draw, [1, 2], 3),
        "downtime": [spans() for _ in machines],
        "now": draw.randint(1, 4),
        "mounted": draw.choices(["F", "G", None], k=count),
    }
    if pauses:
        data["period"] = _PERIOD
        rules |= {"shifts": draw.choices(_SHIFTS, k=count), "holidays": spans()}
        rules["no_pause"] = draw.choices([True, False], k=count)
    if problem != "splitting" and draw.random() < 0.6:
        data["workers"] = crew
        rules["setup_factor"] = [random_row(draw, [1, 2], count), [1] * count]
        if pauses:
            rules |= {"worker_shifts": draw.choices(_SHIFTS, k=2), "absence": [spans(), spans()]}
    if problem in ("parallel", "hybrid_flow"):
        rules["after"] = [[], draw.choice([[], ["C"]]), draw.choice([[], ["A"]])]
    if problem == "parallel":
        data["processing"] = [random_row(draw, [1, 2, 3, 4], 2) for _ in jobs]
        rules["tool"] = draw.choices(["T", "T", "U", None], k=3)
    if problem == "hybrid_flow":
        data |= {
            "stages": ["S1", "S2"],
            "stage": draw.choice([["S1", "S1", "S2"], ["S2", "S1", "S2"]]),
        }
        data["processing"][0][0] = draw.choice([0, 2, 2])
        rules |= {"capacity": random_table(draw, [1, 2], 3), "max_wait": [draw.choice([0, 2])]}
        rules["skip"] = draw.choices([[], [], ["S1"], ["S2"]], k=3)
    if problem == "splitting":
        rules |= {"operator": ["O", "O"], "min_share": draw.choices([0, 0.3, 1], k=3)}
    return data | {name: rule for name, rule in rules.items() if draw.random() < 0.45}


def larger_shop(problem, draw, *, jobs, unit):
    """A parallel or hybrid shop with each rule in about half of the draws. It may be refused."""
    names, count = [f"J{job}" for job in range(jobs)], 3 if problem == "parallel" else 5

    def times(choices, *shape):
        return random_table(draw, [unit * time for time in choices], *shape)

    def spans():
        starts = draw.sample(range(40), draw.randint(0, 3))
        return [[unit * start, unit * (start + draw.randint(1, 4))] for start in starts]

    def shifts(number):
        drawn = draw.choices(_SHIFTS, k=number)
        return [own and [[unit * edge for edge in span] for span in own] for own in drawn]

    data = {
        "problem": problem,
        "jobs": names,
        "machines": [f"M{machine}" for machine in range(count)],
        "families": ["F", "G", "H"],
        "family": draw.choices("FGH", k=jobs),
        "processing": times([1, 2, 2, 2, 3], jobs, count),
        "due": times(range(40), jobs),
        "period": unit * _PERIOD,
    }
    rules = {
        "setup": times([0, 1, 2], count, 3, 3),
        "first_setup": times([0, 1, 3], count, 3),
        "release": times([0, 0, 9], jobs),
        "downtime": [spans() for _ in range(count)],
        "mounted": draw.choices(["F", "G", None], k=count),
        "shifts": shifts(count),
        "holidays": spans(),
        "no_pause": draw.choices([True, False], k=count),
        "after": [
            draw.sample(names[:job], min(job, draw.choice([0, 0, 1, 2]))) for job in range(jobs)
        ],
    }
    if draw.random() < 0.7:
        data["workers"] = ["V", "W"]
        rules["setup_factor"] = [random_row(draw, [0, 1, 2], count), [1] * count]
        rules |= {"worker_shifts": shifts(2), "absence": [spans(), spans()]}
    if problem == "parallel":
        rules["tool"] = draw.choices(["T", "T", "U", None], k=jobs)
        if "workers" in data and draw.random() < 0.4:
            rules["worker_setup"] = times([0, 0, 1], 2, jobs, count)
    else:
        data |= {"stages": ["A", "B", "C"], "stage": ["A", "A", "B", "C", "C"]}
        rules["capacity"] = random_table(draw, [1, 2, 3], count)
        rules["max_wait"] = [draw.choice([None, 0, 3 * unit]) for _ in range(2)]
        rules["skip"] = draw.choices([[], [], ["A"], ["B"], ["C"]], k=jobs)
    return deapsched.from_dict(
        data | {name: own for name, own in rules.items() if draw.random() < 0.6}
    )


def _replanned(shop, draw):
    """What has begun in some plan is fixed, and may have taken less time than planned."""
    toolbox, now = deapsched.make_toolbox(shop), draw.randint(2, 9)
    individual = toolbox._encoding.genes_in_order(draw.sample(range(3), 3))
    begun = [task for task in toolbox.decode(individual).tasks if task.start < now]
    if begun and shop.problem != "hybrid_flow" and draw.random() < 0.3:
        begun[-1] = dataclasses.replace(begun[-1], end=begun[-1].start + 1)
    if begun and shop.splits_jobs and draw.random() < 0.5:
        begun[0] = dataclasses.replace(begun[0], share=0.5)
    return shop.replace(fixed=begun, now=draw.choice([None, now]))


def _is_open(data, time, machine, worker=None):
    lists = [(cell(data, "shifts", machine, default=None), data.get("holidays", []))]
    if worker is not None:
        shifts = cell(data, "worker_shifts", worker, default=None)
        lists.append((shifts, cell(data, "absence", worker, default=[])))
    return all(
        (shifts is None or any((time - a) % _PERIOD < b - a for a, b in shifts))
        and not any(a <= time < b for a, b in closed)
        for shifts, closed in lists
    )


def first_span(data, ready, length, machine, worker=None, busy=(), whole=False):
    for start in range(int(ready), _LATEST):
        end, left = start, length
        while left > 0 and end < _LATEST and (end > start or _is_open(data, end, machine, worker)):
            end, left = end + 1, left - _is_open(data, end, machine, worker)
        taken = [*cell(data, "downtime", machine, default=[]), *busy] if length else []
        is_clear = not any(a < end and start < b for a, b in taken)
        if left <= 0 and is_clear and not (whole and end - start > length):
            return start, end
    return None


def _next_tasks(data, tasks, job, machine):
    """The job's earliest task there, alone and whole, with each worker."""
    name, place = data["jobs"][job], data["machines"][machine]
    index = {own: k for key in ("jobs", "machines") for k, own in enumerate(data[key])}
    tool = cell(data, "tool", job, default=None)
    left = 1 - sum(t.share or 1 for t in tasks if t.job == name and data["problem"] == "splitting")
    length = -(-data["processing"][job][machine] * left // 1)
    waited = [t.end for t in tasks if t.job in cell(data, "after", job, default=[])]
    waited += [t.end for t in tasks if t.job == name and data["problem"] != "splitting"]
    ready = max(cell(data, "release", job), cell(data, "now"), *waited)
    here = [t for t in tasks if t.machine == place]
    users = [t for t in tasks if tool and data["tool"][index[t.job]] == tool]
    free = max(
        [cell(data, "now"), *(t.end for t in (tasks if "operator" in data else here + users))]
    )
    runs = [t for t in here if t.end > t.start or data["problem"] != "hybrid_flow"]
    mounted, first = (
        cell(data, "mounted", machine, default=None),
        cell(data, "first_setup", machine, family(data, job)),
    )
    origin = family(data, index[runs[-1].job]) if runs else mounted and "FG".index(mounted)
    base = first if origin is None else cell(data, "setup", machine, origin, family(data, job))
    if runs and runs[-1] in users[:-1]:
        base = max(base, first)
    if (data["problem"] == "group_flow" and origin == family(data, job)) or not length:
        base = 0
    for worker in range(len(data["workers"])) if base and "workers" in data else [None]:
        factor = 1 if worker is None else cell(data, "setup_factor", worker, machine, default=1)
        who = None if worker is None else data["workers"][worker]
        busy = [
            (t.setup_start, t.setup_end) for t in tasks if who and t.worker == who and t.setup_end
        ]
        setup = factor and first_span(data, free, base * factor, machine, worker, busy)
        whole = cell(data, "no_pause", machine)
        if run := setup and first_span(data, max(ready, setup[1]), length, machine, whole=whole):
            times = {"setup_start": setup[0], "setup_end": setup[1]} if base else {}
            share = left if data["problem"] == "splitting" else None
            task = Task(
                job=name, machine=place, worker=who, start=run[0], end=run[1], share=share, **times
            )
            yield task, base * factor


def _routes(data, job):
    machines = range(len(data["machines"]))
    if data["problem"] == "group_flow":
        return [[machine] for machine in machines]
    if data["problem"] != "hybrid_flow":
        return [[m for m in machines if data["processing"][job][m] is not None]]
    stages = [own for own in data["stages"] if own not in cell(data, "skip", job, default=[])]
    return [[m for m in machines if data["stage"][m] == stage] for stage in stages]


def outcomes(shop):
    """The objectives of valid plans that place one job after another. The optimum is no higher."""
    data, found = shop.to_dict(), {}
    fixed = sorted(shop.fixed or (), key=lambda task: (task.start, task.end))
    done = [sum(t.share or 1 for t in fixed if t.job == name) for name in shop.jobs]
    routes = {job: _routes(data, job)[int(done[job]) :] for job in range(3)}
    past = sum(
        _is_open(data, time, shop.machines.index(t.machine), t.worker and "VW".index(t.worker))
        for t in fixed
        for time in range(int(t.setup_start or 0), int(t.setup_end or 0))
    )

    def extend(tasks, setups, routes, current):
        if not any(routes.values()):
            ends = [max(t.end for t in tasks if t.job == name) for name in shop.jobs]
            lasts = [max([0, *(t.end for t in tasks if t.machine == m)]) for m in shop.machines]
            found.setdefault(worths(data, ends, lasts, setups), []).append(tasks)
        for job in [current] if routes.get(current) else filter(routes.get, routes):
            for machine in routes[job][0]:
                for task, setup in _next_tasks(data, tasks, job, machine):
                    extend([*tasks, task], setups + setup, routes | {job: routes[job][1:]}, job)

    extend(fixed, past, routes, None)
    return [
        outcome
        for outcome, plans in found.items()
        if any(not deapsched.check(shop, Plan(tasks=tuple(tasks))) for tasks in plans[:3])
    ]
