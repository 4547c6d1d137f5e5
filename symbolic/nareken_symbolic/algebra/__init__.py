"""Exact algebra and rigorous evaluation, with no knowledge of models or claims."""
