"""The functions that work on a shop of any family."""
