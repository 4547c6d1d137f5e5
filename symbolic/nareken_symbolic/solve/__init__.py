"""From equations to a solution: ordering into blocks, and solving each."""
