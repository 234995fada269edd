"""Taking back the moves of a new plan that gain next to nothing over the old one."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from deapsched._kernels.scoring import Cap
from deapsched._model.measures import keeps, value_error, value_of, worth_of_delay
from deapsched._model.own_functions import OwnFunction
from deapsched._model.plan import Plan
from deapsched._model.shop import Shop
from deapsched._model.task import Task
from deapsched._model.values import Names
from deapsched._solving.checking import keeps_rules
from deapsched._solving.replanning.old_setups import with_old_setups
from deapsched._solving.toolboxes import toolbox_of
from deapsched.algorithms import eaMemetic
from deapsched.algorithms._run import Run, part_of
from deapsched.problems._family import tie_breakers
from deapsched.problems._own_terms import Displacement
from deapsched.problems._plant.tidying import with_late_setups
from deapsched.problems._registry import family_of

Tasks = tuple[Task, ...]
# Holding jobs back may take this many evaluations, divided by the number of tasks.
_HOLDING_EFFORT = 300_000
# Old setups are tried machine by machine only if that checks at most this many tasks.
_CHECKING_EFFORT = 10_000
_NEGLIGIBLE = 1e-7
# For each task that it displaces, a plan must gain this share of a typical task's time.
_LEAST_GAIN = 0.01
_FROM_OLD_SHARE = 0.6


class Steadying:
    def __init__(
        self,
        shop: Shop,
        old: Tasks,
        found: Tasks,
        ranks: Names,
        constraints: tuple[OwnFunction, ...],
    ) -> None:
        """`old` are the fixed tasks, and the other old tasks of jobs that are still to be done."""
        self._shop, self._old, self._found = shop, old, found
        self._constraints = constraints
        self._value = cache(partial(value_of, shop))
        self._keeps_rules = cache(partial(keeps_rules, shop))
        values = {name: self._value(found, name) for name in ranks}
        #: Each objective's value in the new plan, and what would be too little to move for.
        self._values = {
            name: (value, value_error(shop, name, value) + _NEGLIGIBLE * abs(value))
            for name, value in values.items()
        }
        self._former = _former_starts(shop, old)
        self._measure = OwnFunction("displacement", Displacement(self._former))

    def _is_valid(self, tasks: Tasks) -> bool:
        return tasks is self._found or (
            self._keeps_rules(tasks) and keeps(self._shop, tasks, self._constraints)
        )

    def _beats(self, tasks: Tasks, nearer: Tasks) -> bool:
        """Whether the further moves gain enough, at the first rank at which the two differ."""
        shop = self._shop
        moves = max(0.0, self._value(tasks, self._measure) - self._value(nearer, self._measure))
        typical = float(np.median(shop.processing.min(axis=1)))
        for name, (_, margin) in self._values.items():
            gain = self._value(nearer, name) - self._value(tasks, name)
            if abs(gain) > margin:
                price = (
                    0.0 if callable(name) else _LEAST_GAIN * typical * worth_of_delay(shop, name)
                )
                return gain > price * moves
        return False

    def nearest(self, run: Run | None) -> Tasks:
        candidates = [self._old] if self._is_valid(self._old) else []
        if candidates and not self._beats(self._found, self._old):
            return self._old
        if run is not None and self._old:
            candidates += self._searched(run)
        candidates.append(self._found)
        candidates.sort(key=lambda tasks: self._value(tasks, self._measure))
        best: Tasks = ()
        for tasks in candidates:
            if (not best or self._beats(tasks, best)) and self._is_valid(tasks):
                best = tasks
        return self._tidied(best)

    def _searched(self, run: Run) -> Iterator[Tasks]:
        """From the old plan towards the new values, and from the new plan towards the old one."""
        toolbox = self._toolbox()
        starts = [toolbox.encode(Plan(tasks=tasks)) for tasks in (self._old, self._found)]
        if held := self._held_back(toolbox._encoding, starts[0]):
            yield held
            if self._value(held, self._measure) == 0 and not self._beats(self._found, held):
                return
        for share, start in zip((_FROM_OLD_SHARE, 1.0), starts):
            if not run.done:
                part = part_of(run, share * (1 if run.max_evaluations else 1 - run.progress))
                eaMemetic([start], toolbox, part)
                run.evaluations += part.evaluations
                if part.best is not None:
                    yield self._held_back(toolbox._encoding, part.best)

    def _toolbox(self) -> Any:
        shop, family, names = self._shop, family_of(self._shop), (self._measure,)
        encoding = family.encoding(family._default_encoding(shop, names, False))(shop, names)
        # Without a limit, the others just break ties, such as where a new job goes.
        caps = {name: Cap(np.inf, 1.0) for name in tie_breakers(shop)}
        for name, (value, margin) in self._values.items():
            caps.pop(name, None)
            caps[name] = Cap(value + margin, 1.0)
        vars(encoding).update(_caps=caps, _constraints=self._constraints, _uses_specialists=False)
        return toolbox_of(encoding)

    def _held_back(self, encoding: Any, individual: Any) -> Tasks:
        """The builder starts all as early as it can. Here jobs wait for their old start instead."""
        if not hasattr(encoding, "model"):
            return tuple(encoding.decode(individual).tasks)
        operations = encoding.model.operations
        release, lowest = operations["release"].copy(), encoding.evaluate(individual)
        stage_of = {m: stage for stage, own in enumerate(self._shop._stages()) for m in own}
        starts = np.where(np.isnan(self._former), np.inf, self._former)
        stage = np.array([stage_of[machine] for machine in range(len(stage_of))])
        wanted = np.where(
            stage == operations["stage"][:, None], starts[operations["job"]], np.inf
        ).min(axis=1, initial=np.inf)
        firsts = np.flatnonzero(
            (operations["previous"] < 0) & (wanted < np.inf) & (wanted > release)
        )
        pending = [firsts[(-wanted[firsts]).argsort(kind="stable")]]
        try:
            for _ in range(max(30, _HOLDING_EFFORT // (len(operations) + 100))):
                if not pending or not len(group := pending.pop(0)):
                    break
                operations["release"][group] = wanted[group]
                if (worth := encoding.evaluate(individual)) <= lowest:
                    lowest = worth
                else:
                    operations["release"][group] = release[group]
                    pending += np.array_split(group, 2) if len(group) > 1 else []
            return tuple(encoding.decode(individual).tasks)
        finally:
            operations["release"] = release

    def _if_good(self, tasks: Tasks, changed: Tasks) -> Tasks:
        is_good = changed != tasks and not self._beats(tasks, changed) and self._is_valid(changed)
        return changed if is_good else tasks

    def _tidied(self, tasks: Tasks) -> Tasks:
        """Setups go just before their runs, or else back to where they were."""
        shop = self._shop
        tasks = self._if_good(tasks, with_late_setups(shop, tasks))
        whole = self._if_good(tasks, wanted := with_old_setups(tasks, self._old))
        is_small = len(shop.machines) * len(tasks) <= _CHECKING_EFFORT
        for machine in shop.machines if whole != wanted and is_small else ():
            old = [task for task in self._old if task.machine == machine]
            whole = self._if_good(whole, with_old_setups(whole, old))
        return whole


def _former_starts(shop: Shop, old: Tasks) -> Any:
    """See `own_terms.displacement`."""
    job, machine = ({name: i for i, name in enumerate(own)} for own in (shop.jobs, shop.machines))
    former, fixed = np.full(shop.processing.shape, np.inf), set(shop.fixed or ())
    former[[job[task.job] for task in old]] = np.nan
    # A job that is split may have a fixed lot and a free one on a machine.
    for task in sorted(old, key=lambda task: task not in fixed):
        if task.machine in machine:
            former[job[task.job], machine[task.machine]] = task.start
    return former
