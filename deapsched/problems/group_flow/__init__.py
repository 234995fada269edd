"""Flow lines that run product families in blocks, with a skilled worker on each machine."""

from deapsched.problems.group_flow._generators import team
from deapsched.problems.group_flow._rules import GroupFlowShop

__all__ = ["GroupFlowShop", "team"]
