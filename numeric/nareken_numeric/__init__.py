"""Fast functions and exported code from a solution; life tables."""
