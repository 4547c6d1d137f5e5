"""Following a LaTeX manuscript as TeX would: its files, macros and environments."""
