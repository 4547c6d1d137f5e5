"""Readers of what papers print: formulas, numbers, tables and manuscripts."""
