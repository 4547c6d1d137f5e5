"""Declaring models and claims, reading what is printed, solving and proving."""
