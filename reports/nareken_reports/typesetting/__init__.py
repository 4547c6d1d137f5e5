"""How blocks look in LaTeX, PDF and HTML."""
