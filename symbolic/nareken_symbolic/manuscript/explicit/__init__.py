"""One side of a formula with nothing left to convention, so that the grammar can read it.

Each name becomes one token, each script that varies an argument, and each product gets its sign.
"""
