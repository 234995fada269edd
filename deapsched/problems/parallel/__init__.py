"""Unrelated parallel machines with setups and scarce, differently skilled setup workers."""

from deapsched.problems.parallel._rules import ParallelShop

__all__ = ["ParallelShop"]
