"""Workbooks: their cells, the values of their formulas, and the .xlsx file."""
