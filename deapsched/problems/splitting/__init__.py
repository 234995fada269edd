"""Jobs cut into lots on parallel machines, whose operators attend one machine at a time."""

from deapsched.problems.splitting._rules import SplittingShop

__all__ = ["SplittingShop"]
