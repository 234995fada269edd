"""What a walk measures about its shop, and hands from one epoch to the next.

Temperatures are multiples of the stiffness: the mean, over the jobs, of the cheapest move uphill
among a few that were tried. So they suit any objective in any unit, without a constant for each.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from deapsched._kernels.arrays import record
from deapsched._kernels.jit import helper, inline, unsigned
from deapsched._kernels.references import by_reference
from deapsched._model.values import Floats
from deapsched.problems._general import tuning

_STATUS = record(whole=("samples", "measurements"), real=("stiffness", "congestion"))
_OWN = record(real=("multiplier", "accepted", "guessed", "trial"))


@by_reference
class Control(NamedTuple):
    status: Any
    #: `[job]`: its cheapest move uphill since the last measurement.
    cheapest: Floats
    #: See `prices_of`.
    multipliers: Floats
    #: For each own term: its multiplier, and its latest values.
    own: Any


def new_control(jobs: int, terms: int, own_terms: int = 0) -> Control:
    own = np.zeros(own_terms, _OWN)
    own["multiplier"] = 1.0
    return Control(np.zeros(1, _STATUS), np.full(jobs, math.inf), np.full(terms, 3.0), own)


@inline
def sample(control: Control, job: int, change: float, noise: float) -> None:
    """Note what a move of the job would add to the cost."""
    control.status[0].samples += 1
    if noise < change < control.cheapest[unsigned(job)]:
        control.cheapest[unsigned(job)] = change


@helper
def stiffness(control: Control) -> float:
    """Measured anew if there are enough samples; 0 before the first time."""
    status = control.status[0]
    if status.samples >= tuning.SAMPLES_PER_JOB * len(control.cheapest):
        # Forbidden moves are dear beyond measure, so each job counts only up to a ceiling.
        known = status.stiffness or math.inf
        for _ in range(1 if status.stiffness else 20):
            total, count = 0.0, 0
            for change in control.cheapest:
                if change < math.inf:
                    total, count = total + min(change, tuning.STIFFNESS_CEILING * known), count + 1
            known = total / count if count else status.stiffness
        status.measurements += 1
        weight = max(tuning.STIFFNESS_SMOOTHING, 2 / (status.measurements + 1))
        status.stiffness += weight * (known - status.stiffness)
        status.samples = 0
        for job in range(len(control.cheapest)):
            control.cheapest[job] = math.inf
    return status.stiffness
