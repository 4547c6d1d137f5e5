"""How each kind of claim becomes questions about relations, a file each."""
