"""Closed forms at any precision, with mpmath and without the lowered program."""
