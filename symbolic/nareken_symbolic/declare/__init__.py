"""Models and papers as a user declares them in Python."""
