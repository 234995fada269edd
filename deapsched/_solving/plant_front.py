"""Points of a Pareto front from the searches that plant rules need, which work on whole plans."""

from collections.abc import Sequence

from deapsched._model.measures import keeps
from deapsched._model.randomness import random
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._solving.checking import keeps_rules
from deapsched._solving.toolboxes import toolbox_maker
from deapsched.algorithms._front import Archive, Member
from deapsched.algorithms._run import Run, Toolbox
from deapsched.problems._encoding import Encoding
from deapsched.problems._family import Search
from deapsched.problems._general.lowering import PLANT_RULES
from deapsched.problems._registry import family_of
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.walks import is_able, reinsert

# Of the steps between the ends. The others anneal genes, and so get further from their start.
_REINSERTION_SHARE = 0.5


class PlantFront:
    ends_share = 0.5

    def __init__(self, whole: Encoding, archive: Archive) -> None:
        """`whole` has all the objectives, and the constraints."""
        shop = self._shop = whole.shop
        self._whole, self._archive = whole, archive
        has_free_order = not (shop.splits_jobs or shop._keeps_blocks)
        self._reinserts = has_free_order and is_able(shop, tuning.FEWEST_WAVE_TASKS)

    @staticmethod
    def suits(shop: Shop) -> bool:
        has_rules = bool(shop._features & PLANT_RULES - {"downtime"})
        return has_rules and "memetic" in family_of(shop).algorithms

    def find_end(self, position: int, run: Run) -> None:
        shop, name, rules = self._shop, self._whole.objectives[position], self._whole._constraints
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
        return keeps_rules(self._shop, tasks) and keeps(self._shop, tasks, self._whole._constraints)

    def _offer(self, tasks: tuple[Task, ...]) -> None:
        if tasks:
            self._archive.offer_plan(self._whole._plan_of(tasks))
