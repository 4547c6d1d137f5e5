"""The program as source text, one module for each language."""
