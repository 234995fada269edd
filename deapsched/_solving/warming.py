"""Compiling a family's kernels ahead of their first use."""

from collections.abc import Iterator

from deapsched._model.randomness import seeded
from deapsched._model.shop import Shop
from deapsched._solving.solve import solve
from deapsched._solving.toolboxes import make_toolbox
from deapsched.problems._family import Family


def compile_kernels(family: Family) -> None:
    """Run every encoding and search briefly, on shops that take each of the paths."""
    for shop in _shops(family):
        for objective in ("makespan", "total_machine_time"):
            solve(shop, objective=objective, evaluations=3000, seed=0)
        for encoding in family.encodings:
            toolbox = make_toolbox(shop, encoding=encoding)
            with seeded(0):
                (individual,) = toolbox.improve(toolbox.construct(), 20)
            if (plan := toolbox.decode(individual)).tasks:
                toolbox.encode(plan)


def _shops(family: Family) -> Iterator[Shop]:
    for generator in list(family.generators.values())[:1]:
        shop = generator()
        yield shop
        # Without its optional rules, a shop may have a specialised search.
        for jobs in (6, 24):
            times = [[1 + (7 * job) % 11] * len(shop.machines) for job in range(jobs)]
            kept = {
                name: getattr(shop, name) for name in ("machines", "stages", "stage", "operator")
            }
            yield type(shop)(times, **kept)
