"""Shops, plans and objectives: the types that every other layer speaks in."""
