"""Dynare files as systems and claims. Nothing in a file is run."""
