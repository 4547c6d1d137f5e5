"""Sets of points, and what can be told about them quickly."""
