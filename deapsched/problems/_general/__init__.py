"""The operation-level model, the schedule builder, and the search that takes any shop."""
