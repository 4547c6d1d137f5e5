"""Life tables, read from files as their publishers lay them out."""
