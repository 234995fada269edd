"""Charts. Each takes an optional `ax`, returns the Axes that it drew on, and needs no display."""

from deapsched.plots._figures import save
from deapsched.plots._gantt import gantt

__all__ = ["gantt", "save"]
