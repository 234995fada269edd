"""Timetables that hold only the most urgent jobs, and one epoch on them."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from deapsched._model.values import Floats, Ints
from deapsched.algorithms._walk import Epoch, Walk
from deapsched.problems._general.model import NONE, open_jobs
from deapsched.problems._reinsertion import tuning
from deapsched.problems._reinsertion.admission import Newcomers
from deapsched.problems._reinsertion.genes import TimetableGenes
from deapsched.problems._reinsertion.layout import PLAN_FIELDS
from deapsched.problems._reinsertion.tuning import Settings
from deapsched.problems._representation import Genes

_MACHINE, _SETUP_TIME, _END = map(PLAN_FIELDS.index, ("machine", "setup_time", "end"))
_ORDER = len(PLAN_FIELDS)


class WaveGenes(TimetableGenes):
    """An absent task has no machine. Two more lists hold the order of admission, and the chill.

    The chill is a factor on temperatures. While jobs are absent, the fitness includes side prices,
    which stand for the room left to them.
    """

    @cached_property
    def jobs(self) -> Ints:
        """Those with open work."""
        return open_jobs(self.model)

    def empty(self) -> Genes:
        count = self.task_count()
        nowhere = ([NONE if name in ("machine", "worker") else 0.0] * count for name in PLAN_FIELDS)
        return [*nowhere, self.jobs.tolist(), [1.0]]

    def order(self, individual: Any) -> Ints:
        """The `jobs`, with those that it holds first, as they were admitted."""
        return np.array(individual[_ORDER], np.int64)

    def present(self, individual: Any) -> int:
        """How many of the `jobs` it holds."""
        machines = np.array(individual[_MACHINE])
        return int(np.count_nonzero(machines[self.model.first_operation[self.jobs]] != NONE))

    def admitted(self, individual: Any, order: Ints, size: int, attempts: int, seed: int) -> Genes:
        """With the first `size` jobs of the `order`, up to one for which no place was found."""
        settings = self._wave_settings(tuning.JUDGING_PRICES, individual[-1][0], is_whole=False)
        newcomers = Newcomers(order[self.present(individual) : size], attempts)
        epoch = Epoch(0, 1.0, 1.0, math.inf, seed)
        last, _ = self._annealed(individual, epoch, self._urgency, settings, 1.0, newcomers)
        return [*last, order.tolist(), individual[-1]]

    def chill_for(self, individual: Any) -> float:
        """The chill that suits what it costs now.

        Where next to nothing is late, the usual heat and side prices would drown what is. Where
        much is, any push costs more.
        """
        timetable = self.timetable(individual)
        cost = self.fitness_of(timetable)[0]
        np.minimum(timetable.completion, self._earliest_ends, out=timetable.completion)
        avoidable = (cost - self.fitness_of(timetable)[0]) / (self._unit * self._worth)
        chill = min(1.0, (1 + avoidable) / tuning.LOW_COST)
        return chill * max(1.0, avoidable / tuning.HIGH_COST) ** tuning.WARMING

    def chilled(self, individual: Any, chill: float) -> Any:
        """It evaluated anew. Only fitnesses of one chill can be compared."""
        return self._evaluated([*individual[:-1], [chill]])

    def temperature_between_walks(self, chill: float) -> float:
        """By how much, on average, a walk may end worse than it began and still be gone on from."""
        return tuning.BETWEEN_WALKS * self._unit * self._worth * self._heat * chill

    def emphasis(self, individual: Any) -> Floats:
        """`[operation]`: a factor on weights, which spares settled jobs the heat of later waves.

        A job that heat has made late by a shift seldom gets its place back. But where the newer
        jobs bear the cost, or nobody does yet, the settled ones must be free to give way.
        """
        operations, count = self.model.operations, self.present(individual)
        reachable = np.maximum(operations["due"], self._earliest_ends[operations["job"]])
        costs = operations["is_last"] * operations["weight"]
        costs *= np.maximum(0.0, np.array(individual[_END]) - reachable)
        rank = self._rank(individual)
        is_settled = rank < tuning.SETTLED_JOBS * count
        settled, newer = float(costs[is_settled].sum()), float(costs[~is_settled].sum())
        if not settled:
            return np.ones(len(operations))
        rest = tuning.NEWER_COST_FACTOR * newer + tuning.SLIGHT_COST * self._unit * self._worth
        seniority = np.clip((1 - rank / count) / (1 - tuning.SETTLED_JOBS), 0, 1)
        return tuning.EMPHASIS ** (seniority * settled / (settled + rest))

    def cost(self, individual: Any) -> float:
        """Of the jobs that it holds, without side prices."""
        return super().evaluate(individual)[0]

    def evaluate(self, individual: Any) -> tuple[float, ...]:
        cost = self.cost(individual)
        if NONE not in individual[_MACHINE]:
            return (cost,)
        # A small loss is seldom made good later, so where little is late these only break ties.
        prices = self._wave_settings(tuning.JUDGING_PRICES, individual[-1][0] ** 2, is_whole=False)
        cost += prices.setup_price * sum(individual[_SETUP_TIME])
        return (cost + prices.end_price * sum(individual[_END]),)

    def anneal(self, step: tuple[Walk, Epoch]) -> Walk:
        """Its `best` is that of this epoch alone, so a walk returns from where it has cooled."""
        walk, epoch = step
        current, urgency = walk.current, self._urgency.copy()
        is_whole = NONE not in current[_MACHINE]
        reach = 1.0 if is_whole else tuning.WAVE_STOP
        coldness = (epoch.start + epoch.stop) / 2
        emphasis: Floats | float = 1.0
        if (count := self.present(current)) > tuning.FIRST_WAVE:
            fading = min(1.0, (1 - coldness) / tuning.EMPHASIS_FADE) if is_whole else 1.0
            emphasis = self.emphasis(current) ** fading
            attention = tuning.SETTLED_ATTENTION ** (1 - coldness if is_whole else 1)
            urgency["attention"][self._rank(current) < tuning.SETTLED_JOBS * count] = attention
        chill = current[-1][0] ** np.interp(coldness, [0.3, 0.8], [tuning.EARLY_CHILL, 1])
        settings = self._wave_settings(reach * coldness, chill, is_whole)
        # The kernel's record is one of the objective alone.
        record = epoch.record if is_whole else math.inf
        own = epoch._replace(start=reach * epoch.start, stop=reach * epoch.stop, record=record)
        last, found = self._annealed(current, own, urgency, settings, chill, emphasis=emphasis)
        last += current[_ORDER:]
        passed = [[*found, *current[_ORDER:]], *[list(last)] * (not is_whole)]
        lowest = min(map(self._evaluated, passed), key=lambda one: one.fitness.values)
        return Walk(last, lowest, epoch.evaluations, lowest.fitness.values[0])

    def _evaluated(self, genes: Genes) -> Any:
        individual = self.wrap(genes)
        individual.fitness.values = self.evaluate(individual)
        return individual

    def _wave_settings(self, coldness: float, chill: float, is_whole: bool) -> Settings:
        usual = self._settings(coldness, tuning.WAVE_SETTINGS)
        if is_whole:
            prices, ends = usual, 1.0
        else:
            prices = self._settings(min(coldness, tuning.LOWEST_PRICES), tuning.WAVE_SETTINGS)
            ends = tuning.WAVE_END_PRICE
        return usual._replace(
            setup_price=float(chill * prices.setup_price),
            run_price=float(chill * prices.run_price),
            end_price=float(chill * prices.end_price * ends),
        )

    def _rank(self, individual: Any) -> Ints:
        """`[operation]`: where its job stands in the order of admission."""
        rank = np.zeros(self.job_count, np.int64)
        rank[self.order(individual)] = np.arange(len(self.jobs))
        return rank[self.model.operations["job"]]

    @cached_property
    def _earliest_ends(self) -> Floats:
        """`[job]`, if it had the shop to itself around the clock."""
        operations, ends = self.model.operations, self.model.fixed_end.copy()
        start = np.maximum(operations["release"], self.model.machines["ready"].min())
        np.maximum.at(ends, operations["job"], start + self._quickest + operations["tail"])
        return ends
