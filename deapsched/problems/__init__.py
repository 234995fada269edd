"""The shop families, one folder each."""
