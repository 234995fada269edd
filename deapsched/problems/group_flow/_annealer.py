"""Runs the compiled searches: picks the kernel, temperatures and work space."""

import numpy as np

from deapsched._kernels import scoring
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.scoring import Goal
from deapsched._model.shop import Shop
from deapsched.algorithms._walk import Leg, Pace
from deapsched.problems.group_flow._greedy import State, construct, iterate
from deapsched.problems.group_flow._line import new_line
from deapsched.problems.group_flow._tables import Tables, in_whole_numbers
from deapsched.problems.group_flow._wandering import wander


class Annealer:
    def __init__(self, shop: Shop, tables: Tables, goal: Goal) -> None:
        self.shop, self.tables, self.goal = shop, tables, goal
        self.compact = in_whole_numbers(tables)
        self.accelerated = goal.code == scoring.MAKESPAN and not tables.release.any()
        self.unit = float(tables.processing.mean() + tables.setup[:-1].std()) or 1.0

    def pace(self) -> Pace:
        jobs, machines = self.tables.processing.shape
        groups = max(int(self.tables.group.max()) + 1, int(np.bincount(self.tables.group).max()))
        if self.accelerated:
            return Pace(
                walk=15 * groups**2 * jobs * machines + 20_000,
                leg=3_000_000 // (machines + 5) + 20 * jobs**2,
            )
        return Pace(walk=10 * groups**2 * jobs + 5000, leg=10_000_000 // (jobs * machines + 50) + 1)

    def construct(self, state: State) -> State:
        construct(self.compact, new_line(self.compact), state, state.sequence.copy())
        return state

    def __call__(self, origin: State, leg: Leg) -> tuple[State, State, int]:
        last, best, spare = (State(origin.sequence.copy(), origin.crew.copy()) for _ in range(3))
        rng, spent = stream(leg.seed), leg.evaluations
        if self.accelerated:
            cooling = cooling_between(
                leg.evaluations,
                0.1 * self.unit,
                0.025 * self.unit,
                leg.start,
                leg.stop,
            )
            pool, turns = np.zeros((2, len(last.sequence)), np.int64)
            spent = iterate(
                self.compact,
                new_line(self.compact),
                last,
                best,
                spare.crew,
                pool,
                turns,
                cooling,
                int(min(leg.most_evaluations, 2**62)),
                rng,
            )
        else:
            hot, cold = scoring.heat(self.goal, self.unit)
            # Moving a group shifts many jobs by much, so that needs far more heat than a job does.
            size = len(self.tables.group) / (self.tables.group.max() + 1)
            hot *= size ** (
                1.5 if self.goal.primary in (scoring.COMPLETION_TIME, scoring.TARDINESS) else 0.5
            )
            cooling = cooling_between(leg.evaluations, hot, cold, leg.start, leg.stop)
            wander(
                self.tables,
                self.goal,
                scoring.new_timetable(self.shop, 0),
                last,
                best,
                spare,
                cooling,
                rng,
            )
        return last, best, spent
