"""Annealing in vector lanes, for shops whose plan is one list of jobs and has no setups."""
