"""Search loops. They know a toolbox, not a shop."""

from deapsched.algorithms._generational import eaElitist
from deapsched.algorithms._memetic import eaMemetic
from deapsched.algorithms._run import Run
from deapsched.algorithms._single import clonalSelection, simulatedAnnealing
from deapsched.algorithms._steady_state import eaSteadyState
from deapsched.algorithms._swarm import particleSwarm

__all__ = [
    "Run",
    "clonalSelection",
    "eaElitist",
    "eaMemetic",
    "eaSteadyState",
    "particleSwarm",
    "simulatedAnnealing",
]
