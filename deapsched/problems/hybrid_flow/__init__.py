"""Stages of unrelated machines, with batches, limits on waiting, and downtime."""

from deapsched.problems.hybrid_flow._rules import HybridFlowShop

__all__ = ["HybridFlowShop"]
