"""A start for a slow search, from a quick one on a simpler shop that stands in for the real one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched.algorithms import eaMemetic
from deapsched.algorithms._run import Run, Toolbox, part_of
from deapsched.problems._family import Search
from deapsched.problems._registry import family_of

#: The share of the budget for the trial of each of the two searches.
TRIAL_SHARE = 0.04
# This often a plan is passed on meanwhile, for whoever watches or saves the run.
_REPORTS = 5


@dataclass(frozen=True)
class StandIn:
    """`memetic` on the simpler `shop`, whose plans become individuals of the `toolbox`."""

    search: Search
    toolbox: Toolbox
    shop: Shop
    #: The real shop's tasks for those of the simpler one. Only their order and places count.
    translated: Callable[[Sequence[Task]], Sequence[Task]]
    #: The last four are in the simpler shop's terms.
    lower_bound: float
    start: tuple[Task, ...] = ()
    target: float | None = None
    lower_ranks: tuple[str, ...] = ()

    def searched(self, share: float) -> list[Any]:
        """The best after that share of what is left of the run, evaluated; or none."""
        search, run, shop, reported, reports = self.search, self.search.run, self.shop, math.inf, 0
        family = family_of(shop)

        def is_over(part: Run) -> bool:
            nonlocal reported, reports
            if inner.value < reported and part.progress * part._share * _REPORTS >= reports:
                reported, reports = inner.value, reports + 1
                if tasks := self.toolbox.decode(self._individual(inner.best_tasks())).tasks:
                    search.offer(tasks)
                    search._record()
            return (inner._stops_at_bound and inner._is_proven) or search.satisfied()

        part = part_of(run, share * max(1e-6, 1 - run.progress), until=is_over)
        part.target = self.target
        inner = Search(
            shop,
            search.objective,
            part,
            partial(search.toolbox, _shop=shop),
            lambda tasks: not any(family.violations(shop, tasks)),
            self.lower_bound,
            Plan(tasks=self.start) if self.start else None,
            search.processes,
            self.lower_ranks,
        )
        family.algorithm("memetic").function(inner)
        run.evaluations += part.evaluations
        tasks = inner.best_tasks()
        return run.evaluate(self.toolbox, [self._individual(tasks)] if tasks else [])

    def loses(self, trial: Any, given: list[Any]) -> bool:
        """Whether the real shop's search beats the `trial` individual in as long a trial."""
        run = self.search.run
        part = part_of(run, TRIAL_SHARE)
        (rival, *_), _ = eaMemetic(map(self.toolbox.clone, given), self.toolbox, part)
        run.evaluations += part.evaluations
        run.offer(self.toolbox, rival)
        return bool(rival.fitness.values < trial.fitness.values)

    def _individual(self, tasks: Sequence[Task]) -> Any:
        own = self.toolbox._encoding
        return own.wrap(own.genes_of(self.translated(tasks)))
