"""The program as vectorised machine code."""
