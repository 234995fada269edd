"""The two searches that price a flow line by its heads: what they support, and running them."""

from functools import cached_property
from typing import Any

import numpy as np

from deapsched._kernels import scoring
from deapsched._kernels.chance import cooling_between, stream
from deapsched._kernels.scoring import Goal
from deapsched._model.objectives import COMPLETION_TIME, MAKESPAN
from deapsched._model.shop import Shop
from deapsched.algorithms._walk import Epoch, Pace
from deapsched.problems._general import tuning as general_tuning
from deapsched.problems._general.control import Control
from deapsched.problems._specialist import Specialist
from deapsched.problems.group_flow import _tuning as tuning
from deapsched.problems.group_flow._greedy import State, construct, iterated_greedy
from deapsched.problems.group_flow._line import new_line
from deapsched.problems.group_flow._line_annealing import anneal_line, new_timing
from deapsched.problems.group_flow._own_annealing import Workspace, anneal_own_line
from deapsched.problems.group_flow._screening import can_screen, new_screen, setups_in_lanes
from deapsched.problems.group_flow._tables import Tables, in_whole_numbers, is_plain

_LINE = frozenset({"horizon", "setup", "first_setup", "workers", "setup_factor"})
ITERATED_GREEDY = Specialist(_LINE, (MAKESPAN,))
LINE_ANNEALING = Specialist(_LINE | {"release"}, takes_caps=True)
BEAM_SEARCH = Specialist(frozenset({"horizon"}), (MAKESPAN, COMPLETION_TIME))


def neh(tables: Tables, state: State) -> State:
    """Insert the groups in the order given, and then their jobs."""
    compact = in_whole_numbers(tables)
    construct(compact, new_line(compact), state, state.sequence.copy())
    return state


class _LineSearch:
    def __init__(self, shop: Shop, tables: Tables, goal: Goal) -> None:
        self.shop, self.tables, self.goal = shop, tables, goal
        self.unit = float(tables.processing.mean() + tables.setup[:-1].std()) or 1.0
        self.jobs, self.machines = tables.processing.shape
        #: The longest list that is to be put in order.
        self.places = max(int(tables.group.max()) + 1, int(np.bincount(tables.group).max()))


class IteratedGreedy(_LineSearch):
    def pace(self) -> Pace:
        speed = 10 if self._screens else 1
        return Pace(
            walk=speed * 15 * self.places**2 * self.jobs * self.machines + 20_000,
            epoch=speed * 3_000_000 // (self.machines + 5) + min(20 * self.jobs**2, 20_000_000),
            reheat=tuning.BEAM_REHEAT,
        )

    def __call__(self, origin: State, epoch: Epoch) -> tuple[State, State, int]:
        last, best, spare = (State(origin.sequence.copy(), origin.crew.copy()) for _ in range(3))
        hot, cold = tuning.GREEDY_HOT * self.unit, tuning.GREEDY_COLD * self.unit
        if is_plain(self.tables):
            hot, cold = tuning.PLAIN_HOT * self.unit, tuning.PLAIN_COLD * self.unit
        elif self._screens:
            hot, cold = tuning.SCREENED_HOT * self.unit, tuning.SCREENED_COLD * self.unit
        cooling = cooling_between(epoch.evaluations, hot, cold, epoch.start, epoch.stop)
        pool, turns = np.zeros((2, self.jobs), np.int64)
        compact, most = self._compact, int(min(epoch.most_evaluations, 2**62))
        spent = iterated_greedy(
            compact,
            new_line(compact),
            new_screen(compact, self._setups),
            last,
            best,
            spare.crew,
            pool,
            turns,
            cooling,
            most,
            stream(epoch.seed),
        )
        return last, best, spent

    @cached_property
    def _compact(self) -> Tables:
        return in_whole_numbers(self.tables)

    @cached_property
    def _screens(self) -> bool:
        return can_screen(self._compact)

    @cached_property
    def _setups(self) -> Any:
        return setups_in_lanes(self._compact)


class LineAnnealing(_LineSearch):
    def pace(self) -> Pace:
        epoch = 10_000_000 // (self.jobs * self.machines + 50) + 1
        return Pace(walk=10 * self.places**2 * self.jobs + 5000, epoch=epoch)

    def __call__(self, origin: State, epoch: Epoch) -> tuple[State, State, int]:
        last, best, spare = (State(origin.sequence.copy(), origin.crew.copy()) for _ in range(3))
        (hot, cold), term = scoring.heat(self.goal, self.unit), self.goal.terms[0]
        is_sum = term.of_jobs and not (term.is_max or term.counts)
        size = self.jobs / (self.tables.group.max() + 1)
        hot *= size ** (tuning.SUM_HEAT_POWER if is_sum else tuning.OTHER_HEAT_POWER)
        cooling = cooling_between(epoch.evaluations, hot, cold, epoch.start, epoch.stop)
        timetable = scoring.new_timetable(self.shop, 0)
        anneal_line(
            self.tables,
            scoring.softened(self.goal, epoch.start),
            timetable,
            new_timing(self.tables),
            last,
            best,
            spare,
            cooling,
            stream(epoch.seed),
        )
        return last, best, epoch.evaluations


class OwnLineAnnealing(LineAnnealing):
    """For any objective, also a user's function, on the shops of LINE_ANNEALING."""

    def __init__(self, shop: Shop, tables: Tables, goal: Goal, *, reads_tasks: bool) -> None:
        super().__init__(shop, tables, goal)
        self._task_count = self.jobs * self.machines * reads_tasks

    def search(self, state: State, control: Control, epoch: Epoch) -> State:
        """Change `state` in place, and return the best that it passed."""
        best, trial = (State(state.sequence.copy(), state.crew.copy()) for _ in range(2))
        timetable = scoring.line_timetable(self.shop, self._task_count, self.machines)
        space = Workspace(new_timing(self.tables), trial, timetable, timetable.tasks.copy())
        heat = general_tuning.SEQUENCE_HOT, general_tuning.SEQUENCE_COLD
        cooling = cooling_between(epoch.evaluations, *heat, epoch.start, epoch.stop)
        anneal_own_line(
            self.tables, self.goal, space, state, best, control, cooling, stream(epoch.seed)
        )
        return best
