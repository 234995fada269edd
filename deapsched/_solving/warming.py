"""Compiling a family's kernels ahead of their first use."""

import random
from collections.abc import Iterator

from deapsched._model.randomness import seeded
from deapsched._model.shop import Shop
from deapsched._solving.solve import solve
from deapsched._solving.toolboxes import make_toolbox
from deapsched.problems._family import Family

_OBJECTIVES = frozenset({"makespan", "total_machine_time", "total_completion_time"})


def compile_kernels(family: Family) -> None:
    """Run every encoding and search briefly, on shops that take each of the paths."""
    for shop in _shops(family):
        for objective in _OBJECTIVES.intersection(shop.objectives):
            solve(shop, objective=objective, evaluations=50_000, seed=0)
        for encoding in family.encodings:
            if not family.encoding(encoding)._serves(shop, ("makespan",)):
                continue
            toolbox = make_toolbox(shop, encoding=encoding, objective="makespan")
            with seeded(0):
                child, _ = toolbox.mate(toolbox.construct(), toolbox.individual())
                (individual,) = toolbox.improve(child, 20)
            if (plan := toolbox.decode(individual)).tasks:
                toolbox.encode(plan)


def _shops(family: Family) -> Iterator[Shop]:
    generators = list(family.generators.values())
    yield from (generator() for generator in generators[1:][-1:])  # One with plant rules.
    for generator in generators[:1]:
        shop = generator()
        yield shop
        # Without its optional rules, a shop may have a specialised search, in one of several types.
        kept = {name: getattr(shop, name) for name in ("machines", "stages", "stage", "operator")}
        for jobs, unit in ((6, 1), (42, 1), (42, 0.37), (42, 1000)):
            times = [[unit * (1 + 7 * job % 11)] * len(shop.machines) for job in range(jobs)]
            yield type(shop)(times, **kept)
        if "beam" in family.algorithms:  # A line that is long, and does not meet its bound at once.
            draw = random.Random(0)
            yield type(shop)([draw.choices(range(1, 100), k=15) for _ in range(60)])
        if "max_wait" in shop.extra_fields:
            yield type(shop)([[1, 2], [3, 1]], stages=["A", "B"], stage=["A", "B"], max_wait=[0])
        if "min_share" in shop.extra_fields:  # Large enough for a start without splits.
            yield generators[-1](jobs=60)
        if "worker_setup" in shop.extra_fields:  # Setups that are many, and those that are few.
            yield generator(jobs=100)
            yield generators[-1](jobs=60)
            yield shop.replace(workers=None, setup_factor=None)
