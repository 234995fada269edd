"""Spreading work over processes and hosts with SCOOP."""
