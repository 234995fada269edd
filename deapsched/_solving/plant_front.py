"""Points of a Pareto front from the searches that plant rules need, which work on whole plans."""

from collections.abc import Sequence

from deapsched._model.measures import keeps, value_of
from deapsched._model.own_functions import OwnFunction
from deapsched._model.plan import Plan
from deapsched._model.randomness import random
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.values import Names
from deapsched._solving.checking import keeps_rules
from deapsched._solving.toolboxes import toolbox_maker
from deapsched.algorithms._front import Archive, Member
from deapsched.algorithms._run import Run, Toolbox
from deapsched.problems._family import Search
from deapsched.problems._general.lowering import PLANT_RULES
from deapsched.problems._registry import family_of
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.walks import is_able, reinsert

# Of the steps between the ends. The others anneal genes, and so get further from their start.
_REINSERTION_SHARE = 0.5


class PlantFront:
    ends_share = 0.5

    def __init__(
        self, shop: Shop, names: Names, constraints: tuple[OwnFunction, ...], archive: Archive
    ) -> None:
        self._shop, self._names, self._constraints = shop, names, constraints
        self._archive = archive
        has_free_order = not (shop.splits_jobs or shop._keeps_blocks)
        self._reinserts = has_free_order and is_able(shop, tuning.FEWEST_WAVE_TASKS)

    @staticmethod
    def suits(shop: Shop) -> bool:
        has_rules = bool(shop._features & PLANT_RULES - {"downtime"})
        return has_rules and "memetic" in family_of(shop).algorithms

    def find_end(self, position: int, run: Run) -> None:
        shop, name, rules = self._shop, self._names[position], self._constraints
        toolbox = toolbox_maker(shop, (name,), rules)
        search = Search(shop, name, run, toolbox, self._is_valid, _constraints=rules)
        family_of(shop).algorithm("memetic").function(search)
        self._offer(search.best_tasks())

    def takes_step(self, toolbox: Toolbox, origin: Member, run: Run) -> bool:
        if not (self._reinserts and random.random() < _REINSERTION_SHARE):
            return False
        reinsert(toolbox, self._archive.plan_of(origin).tasks, run)
        if run.best is not None:
            self._offer(run.toolbox.decode(run.best).tasks)
        return True

    def _is_valid(self, tasks: Sequence[Task]) -> bool:
        return keeps_rules(self._shop, tasks) and keeps(self._shop, tasks, self._constraints)

    def _offer(self, tasks: tuple[Task, ...]) -> None:
        if not tasks:
            return
        first = str(self._names[0])
        values = {str(name): value_of(self._shop, tasks, name) for name in self._names}
        plan = Plan(
            problem=self._shop.problem,
            objective=first,
            own_objectives=tuple(str(name) for name in self._names if callable(name)) or None,
            value=values[first],
            values=values,
            tasks=tasks,
        )
        self._archive.offer_plan(tuple(values.values()), plan)
