"""Search loops. They know a toolbox, not a shop."""

from deapsched.algorithms._generational import eaElitist
from deapsched.algorithms._memetic import eaMemetic
from deapsched.algorithms._run import Run

__all__ = ["Run", "eaElitist", "eaMemetic"]
