"""From claims to results: a module for each kind of claim, and the processes that run them."""
