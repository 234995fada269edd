"""A start for a plant's search, from the far quicker searches for its plain shop."""

import math
from dataclasses import dataclass
from typing import Any

from deapsched._model.objectives import LATENESS, OBJECTIVES, Objective
from deapsched._model.plant_fields import PLANT_FIELDS
from deapsched.algorithms._run import Toolbox
from deapsched.problems._family import Search
from deapsched.problems._plant.plain_shop import Simplification, unbegun_jobs
from deapsched.problems._stand_in import TRIAL_SHARE, StandIn

# Shares of the budget: where the plain shop has the same plans, and where it is an estimate.
_EXACT_SHARE, _ESTIMATE_SHARE = 0.85, 0.6
# With fewer jobs the plant's own search does as well, and with fewer evaluations a trial is void.
_FEWEST_JOBS, _FEWEST_EVALUATIONS = 15, 1000
# With more changeovers, copying them takes too much time and memory.
_MOST_CHANGEOVERS = 5_000_000


@dataclass(frozen=True)
class PlainOpening:
    #: The features of the family's plain shops.
    features: frozenset[str]
    #: The objectives for which it is used, and those for which even an estimate is worth a trial.
    objectives: tuple[Objective, ...] = tuple(OBJECTIVES.values())
    estimated: tuple[Objective, ...] = ()

    def __call__(self, search: Search, toolbox: Toolbox, given: list[Any]) -> list[Any]:
        """The `given` individuals, after evaluated ones from the plain shop that promise more."""
        if not self._suits(search, toolbox):
            return given
        run, own, objective = search.run, toolbox._encoding, OBJECTIVES[search.objective]
        timetable = own.timetable(given[0] if given else toolbox.construct())
        simplification = Simplification(search.shop, own.model, search.objective, timetable)
        is_exact = simplification.is_exact
        plain = simplification.plain_shop() if is_exact or objective in self.estimated else None
        if plain is None:
            return given
        jobs, tasks = set(plain.jobs), own.tasks_of(timetable) if given else ()
        stand_in = StandIn(
            search,
            toolbox,
            plain,
            translated=lambda tasks: tasks,
            lower_bound=-math.inf if objective is LATENESS else 0.0,
            start=tuple(task for task in tasks if task.job in jobs),
        )
        # The quick searches gain by the second, but not always by the evaluation.
        if is_exact and run.max_evaluations is None:
            return [*stand_in.searched(_EXACT_SHARE), *given]
        trial = stand_in.searched(TRIAL_SHARE)
        if not trial or run.done:
            return [*trial, *given]
        if stand_in.loses(trial[0], given):
            return given
        return [*stand_in.searched(_ESTIMATE_SHARE), *trial, *given]

    def _suits(self, search: Search, toolbox: Toolbox) -> bool:
        shop, run = search.shop, search.run
        return (
            not (search._has_own_functions or run.done or shop._features <= self.features)
            and shop._features <= self.features | PLANT_FIELDS
            and OBJECTIVES[search.objective] in self.objectives
            and run.evaluations_left >= _FEWEST_EVALUATIONS
            and len(unbegun_jobs(toolbox._encoding.model)) >= _FEWEST_JOBS
            and (shop.setup is None or shop.setup.size <= _MOST_CHANGEOVERS)
        )
