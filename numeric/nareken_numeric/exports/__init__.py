"""Writing the program to files, and comparing those files with mpmath."""
