"""A document with no model: its formulas as premises and steps, and what each symbol is."""
