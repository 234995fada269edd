"""One function for each layout. A layout that does not say the kind of shop gives no `problem`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from deapsched._errors import InputError
from deapsched._files import limits
from deapsched._files.json_files import Document
from deapsched._files.layouts.words import Words

JOB_SHOP = (
    "is a job shop, which deapsched does not plan: all jobs must pass the machines in one order."
)


class JobShopError(InputError):
    """The layout is understood, and no other need be tried."""


def _sizes(words: Words) -> tuple[int, int]:
    return words.count("jobs", limits.JOBS), words.count("machines", limits.MACHINES)


def _pairs(words: Words, jobs: int, machines: int) -> tuple[Any, Any]:
    """Times by job and machine, and each job's order of machines. These count from 0 or from 1."""
    first = words.taken
    pairs = words.numbers("the processing times", jobs, machines, 2)
    order, base = pairs[:, :, 0], int(pairs[0, :, 0].min() >= 1)
    misnumbered = (np.sort(order) != np.arange(machines) + base).any(axis=1)
    if misnumbered.any():
        message = f"each job must list the machines {base} to {machines - 1 + base} once."
        raise words.error(first + int(misnumbered.argmax()) * machines * 2, message)
    return np.take_along_axis(pairs[:, :, 1], order.argsort(), axis=1), (order - base).astype(int)


def _flow_pairs(words: Words) -> Document:
    processing, order = _pairs(words, *_sizes(words))
    if (order != order[0]).any() and not words.left:
        raise JobShopError(JOB_SHOP)
    names = [f"M{machine + 1}" for machine in order[0]]
    return {"problem": "group_flow", "processing": processing[:, order[0]], "machines": names}


def _vallada(words: Words) -> Document:
    jobs, machines = _sizes(words)
    words.expect("1")
    words.expect(str(machines))
    processing, _ = _pairs(words, jobs, machines)
    words.expect("SSD")
    base, setup = int(words.peek() == "M1"), []
    for machine in range(base, machines + base):
        words.expect(f"M{machine}")
        setup.append(words.numbers(f"the setups of M{machine}", jobs, jobs))
    return {"problem": "parallel", "processing": processing, "setup": np.array(setup)}


def _rabadi(words: Words) -> Document:
    machines, jobs = words.count("machines", limits.MACHINES), words.count("jobs", limits.JOBS)
    processing = words.numbers("the processing times", jobs, machines)
    setup = words.numbers("the setups", machines, jobs, jobs)
    first = setup.diagonal(axis1=1, axis2=2)
    return {"problem": "parallel", "processing": processing, "setup": setup, "first_setup": first}


def _taillard(words: Words) -> Document:
    jobs, machines = _sizes(words)
    words.numbers("the seed and bounds", 3)
    processing = words.numbers("the processing times", machines, jobs).T
    return {"problem": "group_flow", "processing": processing}


def _ruiz_sdst(words: Words) -> Document:
    jobs, machines = _sizes(words)
    processing = words.numbers("the processing times", jobs, machines)
    setup = words.numbers("the setups", machines, jobs, jobs)
    return {"problem": "group_flow", "processing": processing, "setup": setup}


def _hybrid(words: Words, by_job: bool) -> Document:
    jobs, stages = words.count("jobs", limits.JOBS), words.count("stages", limits.MACHINES)
    widths = [words.count("machines at a stage", limits.MACHINES) for _ in range(stages)]
    times = words.numbers("the processing times", *((jobs, stages) if by_job else (stages, jobs)))
    limits.require_at_most(sum(widths), limits.MACHINES, "machines")
    names = [f"S{stage + 1}" for stage in range(stages)]
    return {
        "problem": "hybrid_flow",
        "processing": (times if by_job else times.T).repeat(widths, axis=1),
        "stages": names,
        "stage": np.repeat(names, widths).tolist(),
    }


def _matrix(words: Words, by_job: bool) -> Document:
    jobs, machines = _sizes(words)
    times = words.numbers(
        "the processing times", *((jobs, machines) if by_job else (machines, jobs))
    )
    return {"processing": times if by_job else times.T}


def _no_wait(words: Words) -> Document:
    document = _matrix(words, by_job=True)
    names = [f"S{stage + 1}" for stage in range(document["processing"].shape[1])]
    stages = {"stages": names, "stage": names, "max_wait": [0] * (len(names) - 1)}
    return {"problem": "hybrid_flow", **document, **stages}


def _flow_tardiness(words: Words) -> Document:
    jobs, machines = _sizes(words)
    due = words.numbers("the due dates", jobs)
    times = words.numbers("the processing times", jobs, machines)
    return {
        "problem": "group_flow",
        "objective": "total_tardiness",
        "processing": times,
        "due": due,
    }


def _weighted_tardiness(times: Any, weight: Any, due: Any, machines: int = 1) -> Document:
    return {
        "problem": "parallel",
        "objective": "total_tardiness",
        "processing": times[:, None].repeat(machines, axis=1),
        "weight": weight,
        "due": due,
    }


def _parallel_tardiness(words: Words) -> Document:
    jobs, machines = _sizes(words)
    times, weight, due = words.numbers("the jobs", jobs, 3).T
    return _weighted_tardiness(times, weight, due, machines)


def _orlib_wt(words: Words) -> Document:
    times, weight, due = words.numbers("the jobs", 3, max(1, words.left // 3))
    return _weighted_tardiness(times, weight, due)


def _cicirello(words: Words) -> Document:
    def skip_to(*label: str) -> None:
        while words.peek() not in (label[0], None):
            words.taken += 1
        for word in label:
            words.expect(word)

    skip_to("Size:")
    jobs = words.count("jobs", limits.JOBS)
    limits.require_at_most(jobs**2, limits.TABLE_CELLS, "setups")
    lists = []
    for label in (("Process", "Times:"), ("Weights:",), ("Duedates:",)):
        skip_to(*label)
        lists.append(words.numbers(f"the {' '.join(label)[:-1].lower()}", jobs))
    skip_to("Setup", "Times:")
    first = words.taken
    origin, target, time = words.numbers("the setups", jobs * jobs, 3, least=-1).T
    setup = np.full((jobs + 1, jobs), np.nan)
    is_known = (origin < jobs) & (target >= 0) & (target < jobs)
    setup[origin[is_known].astype(int), target[is_known].astype(int)] = time[is_known]
    np.fill_diagonal(setup, 0)
    for previous, job in np.argwhere(np.isnan(setup))[:1]:
        start = -1 if previous == jobs else previous
        raise words.error(first, f"no setup is given from job {start} to job {job}. Add it.")
    for word in ("End", "Problem", "Specification"):
        words.expect(word)
    return _weighted_tardiness(*lists) | {"setup": setup[None, :-1], "first_setup": setup[-1:]}


LAYOUTS: dict[str, Callable[[Words], Document]] = {
    "vallada": _vallada,
    "rabadi": _rabadi,
    "taillard": _taillard,
    "ruiz-sdst": _ruiz_sdst,
    "naderi-hybrid": lambda words: _hybrid(words, by_job=True),
    "carlier-neron": lambda words: _hybrid(words, by_job=False),
    "pairs": _flow_pairs,
    "matrix-by-job": lambda words: _matrix(words, by_job=True),
    "matrix-by-machine": lambda words: _matrix(words, by_job=False),
    "flow-tardiness": _flow_tardiness,
    "parallel-tardiness": _parallel_tardiness,
    "cicirello": _cicirello,
    "orlib-wt": _orlib_wt,
    "unrelated": lambda words: {"problem": "parallel"} | _matrix(words, by_job=True),
    "no-wait": _no_wait,
}
#: Nothing in such a file tells it from one of another layout.
ONLY_BY_NAME = ("orlib-wt", "unrelated", "no-wait")
