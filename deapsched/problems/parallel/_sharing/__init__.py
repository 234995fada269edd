"""Sharing jobs out among machines without setups, where only the longest load counts."""
