"""Sums, integrals, expectations and limits in closed form."""
