"""Charts. Each takes an optional `ax`, returns the Axes that it drew on, and needs no display."""

from deapsched.plots._figures import save
from deapsched.plots._gantt import gantt
from deapsched.plots._results import convergence, front, means, workforce

__all__ = ["convergence", "front", "gantt", "means", "save", "workforce"]
