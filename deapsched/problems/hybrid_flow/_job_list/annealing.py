"""Annealing on the job list.

A change upsets all that follows it, so a long list is tuned from its start. A window moves along
it, which is hot at its front and cold at its back, and sees no job beyond.
"""

import math
from typing import NamedTuple

from deapsched._kernels.arrays import copy
from deapsched._kernels.chance import Cooling, Stream, exponential, random_lane, temperature
from deapsched._kernels.jit import helper, inline, long_kernel
from deapsched._kernels.lanes import WIDTH, bits, load
from deapsched._model.values import Floats
from deapsched.problems._general.control import Control, sample, stiffness
from deapsched.problems.hybrid_flow._job_list import tuning
from deapsched.problems.hybrid_flow._job_list.line import Line
from deapsched.problems.hybrid_flow._job_list.moves import draw_move, make_move, standstill
from deapsched.problems.hybrid_flow._job_list.placing import Plans
from deapsched.problems.hybrid_flow._job_list.sweeping import (
    CHANGE,
    Choices,
    Workspace,
    accept,
    sweep,
)


class Window(NamedTuple):
    #: The position of its front when the epoch starts, and when it ends.
    first_front: float
    last_front: float
    size: int
    #: The temperature at its back, as a share of that at its front.
    chill: float


@helper
def retime(
    line: Line, plans: Plans, space: Workspace, state: Choices, start: int, stop: int
) -> None:
    if start < stop:
        sweep(line, plans, space, state.order[:stop], standstill(start), math.inf)
        accept(line, plans, space, state, start, stop, 0)


@inline
def _keep(state: Choices, best: Choices) -> None:
    copy(state.order, best.order)
    for k in range(len(state.order)):
        copy(state.machine[k], best.machine[k])


@long_kernel
def anneal_list(
    line: Line,
    plans: Plans,
    space: Workspace,
    first_slope: Floats,
    state: Choices,
    best: Choices,
    control: Control,
    cooling: Cooling,
    window: Window,
    rng: Stream,
) -> None:
    """Make `cooling.moves` sweeps, and leave the best whole plan that it passes in `best`.

    The order must keep the links. `first_slope` is work space like `space.slope`.
    """
    jobs, prices = len(state.order), space.prices[0]
    retime(line, plans, space, state, 0, jobs)
    if prices.is_max:
        prices.threshold = space.worth[-1] - tuning.MARGIN * line.mean_run
        retime(line, plans, space, state, 0, jobs)
    lowest, heat, front, low, seen = space.worth[-1], 0.0, 0.0, 0, jobs
    _keep(state, best)
    copy(space.slope, first_slope)
    for turn in range(cooling.moves):
        if turn % 16 == 0:
            heat = stiffness(control) * temperature(cooling, turn)
            progress, timed = turn / cooling.moves, seen
            front = window.first_front + progress * (window.last_front - window.first_front)
            seen = min(jobs, int(front))
            low = max(0, min(seen - WIDTH, int(front) - window.size))
            retime(line, plans, space, state, timed, seen)
            prices.unseen_slope = tuning.UNSEEN_SHARE * (first_slope[-1] - first_slope[seen])
        move = draw_move(line, state.order[:seen], low, rng)
        depth = min(1.0, (front - move.origin) / window.size)
        limit = exponential(rng, heat * window.chill**depth)
        is_measuring = heat == 0 or turn % tuning.MEASURING_INTERVAL == 0
        bound = math.inf if is_measuring else limit
        passed = sweep(line, plans, space, state.order[:seen], move, bound)
        if move.first <= move.origin < move.first + WIDTH:
            passed &= ~(1 << (move.origin - move.first))
        if is_measuring:
            for lane in range(WIDTH):
                if passed >> lane & 1:
                    change, noise = space.reals[CHANGE, lane], 1e-3 * line.mean_run
                    sample(control, state.order[move.origin], change, noise)
            passed &= bits(load(space.reals, CHANGE) <= limit)
        if passed:
            lane = random_lane(rng, passed)
            make_move(state.order, move, lane)
            accept(line, plans, space, state, min(move.origin, move.first + lane), seen, lane)
            if seen == jobs and space.worth[-1] < lowest:
                lowest = space.worth[-1]
                _keep(state, best)
    retime(line, plans, space, state, seen, jobs)
    if space.worth[-1] < lowest:
        _keep(state, best)
