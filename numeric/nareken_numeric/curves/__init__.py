"""Yield curves, from the files that supervisors publish or from two columns."""
