"""Immutable data and the table of primitives. No engine."""
